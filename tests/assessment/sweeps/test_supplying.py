"""A sweep beside a load."""

import numpy as np
import pytest

import headrace
from headrace.output.summary import summarise

BATTERY = "demand.battery.capacity"
DIESEL = {"rated_power": "40 kW", "fuel_price": 2, "min_load": "20%"}


def site(turbine, diesel=DIESEL, capacity=None):
    """Twenty days on which the water runs for 14 hours and stands for 10."""
    speeds = np.tile([2.0] * 14 + [0.0] * 10, 20).tolist()
    entry = {"model": "hydrokinetic", "diameter": 2, "cost": {"capital": 40_000}}
    return {
        "kind": "canal",
        "velocity": {"values": speeds, "start": "2021-01-01", "step": "1 h"},
        "losses": {"cable": "3%"},
        "finance": {"degradation": "1%"},
        "demand": {
            "load": "10 kW",
            "diesel": diesel,
            "battery": {"capacity": capacity, "cost": {"capital": "300 per kWh"}},
        },
        "turbines": [entry | turbine],
    }


def first(keys):
    return summarise(headrace.assess(keys))["turbines"][0]


def test_every_design_costs_what_it_does_alone_and_the_cheapest_is_assessed():
    counts, batteries = [1, 5, 12], ["0 kWh", "140 kWh", "600 kWh"]
    results = headrace.assess(site({"sweep": {BATTERY: batteries, "count": counts}}))
    alone = [[first(site({"count": n}, capacity=b))["supply"] for b in batteries] for n in counts]
    for grid, key in (("supply_cost", "cost_per_kwh"), ("fuel_saved", "fuel_saved_l")):
        expected = [[supply[key] for supply in row] for row in alone]
        np.testing.assert_allclose(results[f"design0_{grid}"], expected, rtol=1e-9)

    turbine = summarise(results)["turbines"][0]
    assert turbine["sweep"]["objective"] == "supply_cost"
    assert (turbine["count"], turbine["supply"]["battery_kwh"]) == (5, 140)
    cheapest = min(supply["cost_per_kwh"] for row in alone for supply in row)
    assert turbine["sweep"]["best"]["cost_per_kwh"] == pytest.approx(cheapest)
    assert turbine["supply"]["cost_per_kwh"] == pytest.approx(cheapest)


def test_a_battery_that_the_site_sizes_stays_as_written():
    turbine = first(site({"count": 5, "sweep": {BATTERY: ["0 kWh", "140 kWh"]}}, capacity="9 kWh"))
    assert turbine["supply"]["battery_kwh"] == 9
    assert turbine["sweep"]["best"][BATTERY] == 140 * 3.6e6


def test_with_no_diesel_the_best_design_serves_the_load():
    sweep = {"count": [1, 8], BATTERY: ["0 kWh", "200 kWh"]}
    turbine = first(site({"sweep": sweep}, diesel=None))
    assert turbine["sweep"]["feasible"] == 1
    assert turbine["supply"]["unmet_kwh"] == 0


def test_a_battery_is_not_chosen_without_costs():
    summary = summarise(headrace.assess(site({"cost": None, "sweep": {BATTERY: ["0 Wh", "9 Wh"]}})))
    assert "battery_not_chosen" in [finding["code"] for finding in summary["findings"]]


@pytest.mark.parametrize(
    ("key", "battery", "words"),
    [("battery", {"capacity": "1 kWh"}, f'write "{BATTERY}"'), (BATTERY, {}, "a free battery")],
)
def test_faults(key, battery, words):
    keys = site({"sweep": {key: ["1 kWh", "2 kWh"]}})
    keys["demand"]["battery"] = battery
    with pytest.raises(headrace.SiteError, match=words):
        headrace.assess(keys)
