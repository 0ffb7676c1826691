import numpy as np
import pytest

import headrace

# Two units that are held at their rating: 87,660 kWh a year in all.
ENERGY = 2 * 5 * 8766
ROTOR = {"model": "hydrokinetic", "diameter": 4, "rated_power": "5 kW", "count": 2}
TERMS = {"discount_rate": "8%", "lifetime": 20, "price": 0.2}
DISCOUNTS = 1.08 ** -np.arange(1, 21)


def money(finance=TERMS, velocity=2, **turbine):
    site = {"kind": "river", "velocity": velocity, "depth": 9, "finance": finance}
    return headrace.assess({**site, "turbines": [{**ROTOR, **turbine}]}).isel(turbine=0)


def test_discounted_cash_flow_against_a_year_by_year_sum():
    found = money(cost={"capital": 50_000, "yearly": 1500})
    income = 0.2 * ENERGY - 3000
    assert found["lcoe"].item() == pytest.approx(
        (100_000 + 3000 * DISCOUNTS.sum()) / (ENERGY * DISCOUNTS.sum())
    )
    assert found["npv"].item() == pytest.approx(income * DISCOUNTS.sum() - 100_000)
    assert found["payback"].item() == pytest.approx(100_000 / income)
    roots = np.roots([-100_000] + [income] * 20)
    assert found["irr"].item() == pytest.approx(roots[np.isreal(roots)].real.max() - 1)


def test_p90_is_the_same_sum_on_less_energy():
    found = money(cost={"capital": 50_000})
    energy = found["lifetime_p90"].item()
    assert energy < ENERGY
    assert found["npv_p90"].item() == pytest.approx(0.2 * energy * DISCOUNTS.sum() - 100_000)


def test_a_project_that_loses_money_has_a_negative_irr_and_no_payback():
    found = money(cost={"capital": 400_000})
    rate = found["irr"].item()
    assert rate < 0
    assert (0.2 * ENERGY * (1 + rate) ** -np.arange(1, 21.0)).sum() == pytest.approx(800_000)
    assert np.isnan(found["payback"].item())
    assert "does_not_pay" in found.attrs["findings"]


def test_a_fixed_charge_rate_breaks_even_at_its_own_cost_of_energy():
    lcoe = (0.1 * 100_000 + 3000) / ENERGY
    found = money(
        {"fixed_charge_rate": "10%", "price": lcoe}, cost={"capital": 50_000, "yearly": 1500}
    )
    assert found["lcoe"].item() == pytest.approx(lcoe)
    assert found["npv"].item() == pytest.approx(0, abs=1e-3)


def test_a_rate_of_zero_and_a_price_per_mwh():
    found = money({"discount_rate": 0, "price": "200 per MWh"}, cost={"capital": 50_000})
    assert found["npv"].item() == pytest.approx(0.2 * ENERGY * 20 - 100_000)


def test_items_are_for_each_unit_kilowatt_square_metre_or_the_project():
    capital = {
        "rotor": "100 per m2",
        "generator": "800 per kW",
        "base": 7000,
        "cable": "9000 per project",
    }
    found = money(cost={"capital": capital, "yearly": {"upkeep": "3%", "lease": "500 / project"}})
    total = 100 * 2 * 4 * np.pi + 800 * 10 + 14_000 + 9000
    assert found["capital_cost"].item() == pytest.approx(total)
    assert found["yearly_cost"].item() == pytest.approx(0.03 * total + 500)


def test_with_only_a_price_no_cost_is_invented():
    found = money()
    assert np.isnan([found[name].item() for name in ("lcoe", "npv", "irr", "payback")]).all()
    assert found["break_even_capital"].item() == pytest.approx(0.2 * ENERGY * DISCOUNTS.sum())


def test_a_cost_per_kilowatt_needs_a_rating():
    found = money(rated_power=None, cost={"capital": "4000 per kW"})
    assert np.isnan(found["lcoe"].item())
    assert "no rating" in found.attrs["findings"]


def test_sensitivity_passes_speed_through_the_power_curve():
    free, held = (money(velocity=speed, cost={"capital": 50_000}) for speed in (1, 2))
    assert list(free["sensitivity_factor"].values) == [
        "Speed",
        "Capital cost",
        "Discount rate",
        "Availability",
    ]
    at_six = DISCOUNTS.sum() / (1.06 ** -np.arange(1, 21)).sum()
    low = (free["sensitivity_low"] / free["lcoe"]).values
    assert low == pytest.approx([0.9**-3, 0.8, at_six, 1 / 0.95])
    assert held["sensitivity_low"].values[0] == pytest.approx(held["lcoe"].item())
