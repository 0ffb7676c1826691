"""Beside a load, only what it uses earns anything."""

import json

import numpy as np
import pytest

import headrace

# It gives its rating at every yield, which is twice the load.
ROTOR = {"model": "hydrokinetic", "diameter": 6, "rated_power": "20 kW"}
COST = {"capital": 200_000, "yearly": 5000}
LOAN = {"share": "50%", "rate": 0, "years": 10}
TERMS = {"discount_rate": "5%", "lifetime": 20, "price": 0.4, "debt": LOAN}
DIESEL = {"rated_power": "20 kW", "fuel_price": 2, "idle_fuel": 0.05, "fuel_rate": 0.25}
ANNUITY = (1 - 1.05**-20) / 0.05
HOURS = 8766


def assessed(velocity=3, finance=TERMS, **demand):
    site = {"kind": "river", "velocity": velocity, "depth": 12, "finance": finance}
    demand = {"load": {"mean": "10 kW"}} | demand
    site |= {"demand": demand, "turbines": [ROTOR | {"cost": COST}]}
    return headrace.assess(site).isel(turbine=0)


def codes(results):
    return {row["code"] for row in json.loads(results.attrs["findings"])}


def test_they_earn_the_fuel_and_the_upkeep_that_the_diesel_no_longer_needs():
    found = assessed(diesel=DIESEL | {"cost": {"yearly": "0.5 per hour"}})
    saved = HOURS * ((0.05 * 20 + 0.25 * 10) * 2 + 0.5)
    assert found.revenue == pytest.approx(saved)
    assert found.npv == pytest.approx((saved - 5000) * ANNUITY - 200_000)
    assert found.min_debt_cover == pytest.approx((saved - 5000) / 10_000)
    assert "price_beside_demand" in codes(found)


def test_with_no_diesel_what_is_spilled_earns_nothing_and_the_battery_is_paid_for():
    battery = {"capacity": "10 kWh", "life_years": 10, "cost": {"capital": 8000, "yearly": 100}}
    found, earned = assessed(battery=battery), 10 * HOURS * 0.4 - 100
    assert found.spilled_energy > 0.9 * 10 * HOURS
    assert found.npv == pytest.approx((earned - 5000) * ANNUITY - 208_000 - 8000 / 1.05**10)
    assert found.break_even_capital == pytest.approx(float(found.npv) + 200_000)
    assert found.debt == pytest.approx(104_000)
    assert found.min_debt_cover == pytest.approx((earned - 5000 - 8000) / 10_400)
    assert found.lcoe == pytest.approx((200_000 / ANNUITY + 5000) / float(found.annual_energy))


@pytest.mark.parametrize("rating", ["20 kW", "12 kW"])
def test_the_net_present_value_is_zero_at_the_break_even_price_of_fuel(rating):
    diesel = DIESEL | {"rated_power": rating, "cost": {"capital": 9000, "yearly": "0.2 per hour"}}
    keys = {
        "velocity": 1.2,
        "finance": TERMS | {"degradation": "1%", "build_years": 2},
        "load": {"mean": "10 kW", "hourly": [1] * 12 + [3] * 12},
        "battery": {"capacity": "20 kWh", "cost": {"capital": "400 per kWh"}},
    }
    found = assessed(diesel=diesel, **keys)
    assert found.min_debt_cover_p90 < found.min_debt_cover
    for suffix in ("", "_p90"):
        price = float(found["break_even_fuel_price" + suffix])
        even = assessed(diesel=diesel | {"fuel_price": price}, **keys)
        assert even["npv" + suffix] == pytest.approx(0, abs=0.01)


def test_a_load_that_cannot_be_followed_gives_no_earnings():
    table = {"points": [[1, 3], [50, 2], [99, 1]], "units": ["%", "m/s"]}
    found = assessed({"duration": table}, diesel=DIESEL)
    assert {"no_supply", "no_earnings"} <= codes(found)
    assert np.isnan([found.npv, found.irr, found.break_even_capital]).all()
    assert "could not be followed" in found.verdict_why.item()
