"""The table of years, against sums that are written out year by year."""

import json

import numpy as np
import pytest
from scipy.optimize import brentq

import headrace
from headrace.assessment.economics.cash_flow import Outlay, ProjectYears, cash_flow, rate_of_return
from headrace.output.summary import summarise

# Two units that are held at their rating.
ENERGY = 2 * 5 * 8766
ROTOR = {"model": "hydrokinetic", "diameter": 4, "rated_power": "5 kW", "count": 2}
TERMS = {"discount_rate": "8%", "lifetime": 15, "price": 0.4, "degradation": "1%", "build_years": 2}
LOAN = {"share": "70%", "rate": "6%", "years": 12}
COST = {"capital": 60_000, "yearly": 1500, "overhaul": {"cost": 4000, "every": 5}, "removal": "10%"}


def assessed(finance=TERMS, cost=COST, site=(), **turbine):
    site = {"kind": "river", "velocity": 2, "depth": 9, "finance": finance, **dict(site)}
    return headrace.assess({**site, "turbines": [{**ROTOR, "cost": cost, **turbine}]})


def codes(results):
    return {row["code"]: row["message"] for row in json.loads(results.attrs["findings"])}


def worth(flows, rate=0.08):
    return sum(flow / (1 + rate) ** year for year, flow in enumerate(flows))


def by_hand(energy):
    """Each year's kWh and costs. Half the capital is paid in each of two years of building."""
    made, spent = [0, 0, 0], [60_000, 60_000, 0]
    for age in range(1, 16):
        made.append(energy * 0.99 ** (age - 1))
        spent.append(3000 + 8000 * (age in (5, 10)) + 12_000 * (age == 15))
    return np.array(made), np.array(spent, float)


def test_building_degradation_overhauls_and_removal():
    found, (made, spent) = assessed().isel(turbine=0), by_hand(ENERGY)
    net = 0.4 * made - spent
    assert found["cash_net"].values == pytest.approx(net)
    assert found["npv"].item() == pytest.approx(worth(net))
    assert found["lcoe"].item() == pytest.approx(worth(spent) / worth(made))
    assert found["irr"].item() == pytest.approx(brentq(lambda rate: worth(net, rate), 0, 1))
    assert found["payback"].item() == pytest.approx(5 + (120_000 - net[3:6].sum()) / net[6])
    even = found["break_even_capital"].item()
    assert worth([-even / 2, -even / 2, *net[2:]]) == pytest.approx(0, abs=1e-6)


def test_a_fixed_charge_rate_still_breaks_even_at_its_own_cost_of_energy():
    terms = {"fixed_charge_rate": "12%", "build_years": 3, "degradation": "1%"}
    price = assessed(terms)["lcoe"].item()
    assert assessed(terms | {"price": price})["npv"].item() == pytest.approx(0, abs=1e-5)


def test_a_loan_gathers_interest_while_building_and_is_tried_on_a_poor_year():
    varied = {"velocity": {"values": [0.9, 2] * 30, "start": "2020-01-01", "step": "7 days"}}
    varied["velocity"]["unit"] = "m/s"
    results = assessed(TERMS | {"debt": LOAN, "price": 0.5}, site=varied)

    def left_after(payment):
        owed = (42_000 * 1.06 + 42_000) * 1.06
        for _ in range(12):
            owed = owed * 1.06 - payment
        return owed

    payment = brentq(left_after, 0, 1e6)
    made, spent = by_hand(results["annual_energy"].item())
    equity = 0.5 * made - spent + [42_000, 42_000, 0, *[-payment] * 12, 0, 0, 0]
    assert results["p90"].item() < 0.99 * results["lifetime_p90"].item()
    poor, _ = by_hand(results["p90"].item())
    economics = summarise(results)["turbines"][0]["economics"]
    assert economics["capital"] == 120_000
    assert economics["equity_irr"] == pytest.approx(brentq(lambda r: worth(equity, r), 0, 2))
    # The second overhaul, in the tenth year of operation, is the leanest.
    assert economics["min_debt_cover_p90"] == pytest.approx((0.5 * poor[12] - 11_000) / payment)


def test_a_loan_that_every_year_can_pay_gets_no_warning():
    assert "debt_not_covered" not in codes(assessed(TERMS | {"debt": LOAN}))


@pytest.mark.parametrize(
    ("finance", "cost", "code"),
    [
        (TERMS | {"debt": LOAN | {"years": 3}}, COST, "debt_not_covered"),
        ({"discount_rate": "8%", "debt": LOAN}, COST, "debt_unused"),
        (TERMS, COST | {"overhaul": {"cost": 4000, "every": 15}}, "no_overhaul"),
        (TERMS, {"yearly": 30_000}, "does_not_pay"),
    ],
)
def test_what_is_weak_or_idle_is_said(finance, cost, code):
    assert code in codes(assessed(finance, cost))


def test_a_loan_cannot_outlast_the_project():
    with pytest.raises(headrace.SiteError, match="outlast the lifetime of 15"):
        assessed(TERMS | {"debt": LOAN | {"years": 16}})


def test_a_cost_at_the_end_gives_the_higher_root_and_can_undo_the_payback():
    # −100 + 230x − 132x² has its roots at 10% and 20%.
    assert rate_of_return(np.array([-100.0, 230, -132])) == pytest.approx(0.2)
    assert np.isnan(rate_of_return(np.array([-100.0, 230, -140])))
    table = cash_flow(ProjectYears(0, 4, 0.05), Outlay(100, removal=150), energy=60, price=1)
    assert np.isnan(table.payback)


@pytest.mark.parametrize(("rate", "years"), [(-0.999, 1), (-0.2, 20), (0.07, 200), (5000, 20)])
def test_a_rate_of_return_is_found_over_a_wide_range(rate, years):
    capital = sum((1 + rate) ** -year for year in range(1, years + 1))
    assert rate_of_return(np.array([-capital, *[1.0] * years])) == pytest.approx(rate)


def test_replacements_are_discounted_as_on_their_own_day_and_salvage_is_straight():
    lives = np.array([0.3, 1.7123, 5, 15, 25, 40, np.inf])
    table = cash_flow(ProjectYears(0, 25, 0.05), Outlay(1000), life=lives)
    days = [np.arange(life, 25 - 1e-9, life) if life < 25 else np.array([]) for life in lives]
    exact = [1000 * (1.05**-own).sum() for own in days]
    assert table.present(table.replacement) == pytest.approx(exact, rel=4e-4)
    left = [2 / 3, 15 - 25 / 1.7123, 0, 1 / 3, 0, 15 / 40, 1]
    assert table.salvage[:, -1] == pytest.approx(1000 * np.array(left), abs=1e-6)


def test_ballast_is_priced_by_the_tonne_and_a_pile_has_none():
    cost = {"capital": {"machine": 9000, "ballast": "300 per tonne"}}
    found = assessed(cost=cost)
    expected = 2 * (9000 + 0.3 * found["anchor_mass"].item())
    assert found["capital_cost"].item() == pytest.approx(expected)
    piled = assessed(cost=cost, support={"type": "pile"})
    assert np.isnan(piled["lcoe"].item())
    assert "per tonne" in codes(piled)["no_lcoe"]


def test_a_sweep_feels_the_cost_of_a_large_rotors_ballast():
    def best(capital):
        results = assessed(cost={"capital": capital}, rated_power="20 kW", sweep=sweep)
        return summarise(results)["turbines"][0]["sweep"]["best"]

    # The rating caps what a larger rotor gives, but not its load.
    sweep, ballasted = {"diameter": [3, 4, 5]}, {"machine": 100, "ballast": "300 per tonne"}
    assert best(100)["diameter"] > best(ballasted)["diameter"]
    chosen = best(ballasted)
    alone = assessed(cost={"capital": ballasted}, rated_power="20 kW", diameter=chosen["diameter"])
    assert chosen["lcoe_per_kwh"] == pytest.approx(alone["lcoe"].item())


def test_a_sweep_has_the_cost_of_energy_of_a_run():
    sweep = {"rated_power": ["5 kW", "9 kW", "60 kW"]}
    cost = COST | {"capital": {"machine": 40_000, "generator": "3000 per kW"}}
    best = summarise(assessed(cost=cost, sweep=sweep))["turbines"][0]["sweep"]["best"]
    alone = assessed(cost=cost, rated_power=f"{best['rated_power']} W")
    assert best["lcoe_per_kwh"] == pytest.approx(alone["lcoe"].item())
