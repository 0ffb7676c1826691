"""The fuel and the cost of one design, against sums that are worked by hand."""

import numpy as np
import pytest

YEAR = 8766
FREE_MONEY = {"discount_rate": 0, "lifetime": 10}
PRICED = {"cost": {"capital": 200_000, "yearly": 1000}}


def test_the_cost_and_the_break_even_price(supplied):
    run = supplied("1 m/s", "25 kW", turbine=PRICED, finance=FREE_MONEY)
    assert run.supply["cost_per_kwh"] == pytest.approx((21_000 + 15 * YEAR) / (25 * YEAR))
    assert run.supply["diesel_only_cost_per_kwh"] == pytest.approx(1)
    assert run.supply["break_even_fuel_price"] == pytest.approx(21_000 / (10 * YEAR))
    # Nothing is spilled, so the fuel that is saved at the P90 is all of that energy.
    assert run.supply["fuel_saved_p90_l"] == pytest.approx(float(run.own["lifetime_p90"]))
    assert run.supply["cost_p90_per_kwh"] > run.supply["cost_per_kwh"]


def test_both_cost_the_same_at_the_break_even_price(supplied, series):
    def supply(price):
        diesel = {"fuel_price": price, "idle_fuel": 0.05, "cost": {"capital": "500 per kW"}}
        return supplied(
            series([0.5, 3] * 183, "1 d"), "25 kW", turbine=PRICED, diesel=diesel
        ).supply

    even = supply(supply(None)["break_even_fuel_price"])
    assert even["cost_per_kwh"] == pytest.approx(even["diesel_only_cost_per_kwh"])


def test_worn_turbines_leave_more_to_the_diesel(supplied):
    run = supplied("1 m/s", "25 kW", turbine=PRICED, finance=FREE_MONEY | {"degradation": "2%"})
    power = 10 * np.mean(0.98 ** np.arange(10))
    assert run.supply["cost_per_kwh"] == pytest.approx((21_000 / YEAR + 25 - power) / 25)


def test_a_battery_is_bought_again_when_its_cycles_run_out(supplied, series):
    battery = {"capacity": "10 kWh", "min_charge": 0, "round_trip_efficiency": 1}
    battery |= {"cost": {"capital": "300 per kWh"}, "life_cycles": 4 * 365.25}
    days = series(([2] * 12 + [0] * 12) * 20, "1 h")
    run = supplied(days, "10 kW", demand={"battery": battery}, finance=FREE_MONEY)
    parts = dict(zip(run.own["supply_part_name"].values, run.own["supply_part_cost"], strict=True))
    # One cycle a day: three batteries in ten years, and half of the last is left.
    assert parts["Battery"] == pytest.approx(2.5 * 3000 / (100 * YEAR))


def test_turbines_with_no_cost_are_not_free(supplied):
    supply = supplied("1 m/s", "25 kW").supply
    assert supply["cost_per_kwh"] is supply["break_even_fuel_price"] is None
    assert supply["fuel_saved_l"] == pytest.approx(10 * YEAR)


def test_a_battery_with_no_cost_is_warned_of(supplied):
    run = supplied("1 m/s", "25 kW", turbine=PRICED, demand={"battery": {"capacity": "9 kWh"}})
    assert run.findings["no_battery_cost"]["effect"] == "doubt"


def test_with_no_diesel_the_share_is_of_the_whole_load(supplied):
    run = supplied("1 m/s", "25 kW", diesel=None, turbine=PRICED, finance=FREE_MONEY)
    assert run.supply["renewable_share"] == pytest.approx(0.4)
    assert run.supply["unmet_kwh"] == pytest.approx(15 * YEAR)
    assert run.supply["cost_per_kwh"] == pytest.approx(21_000 / (10 * YEAR))
    assert run.supply["fuel_l"] is None
    assert run.findings["load_unmet"]["level"] == "warning"


def test_a_diesel_at_its_lowest_load_pushes_the_turbines_out(supplied):
    supply = supplied("2 m/s", "25 kW", diesel={"min_load": "20%"}).supply
    assert supply["renewable_share"] == pytest.approx(5 / 25)
    assert supply["spilled_kwh"] == pytest.approx(15 * YEAR)


def test_a_saving_that_is_the_batterys_is_not_credited_to_the_turbines(supplied):
    battery = {"capacity": "100 kWh", "cost": {"capital": "100 per kWh"}}
    keys = {"diesel": {"min_load": "40%"}, "demand": {"battery": battery}, "turbine": PRICED}
    assert "battery_alone_cheaper" in supplied("0.1 m/s", "10 kW", **keys).findings
    assert "battery_alone_cheaper" not in supplied("0.9 m/s", "10 kW", **keys).findings


def test_a_fuel_curve_that_turns_the_answer_is_named(supplied):
    """They save 10 kW at 0.246 to 0.273 litres a kWh, and cost 0.26 for each kWh."""
    turbine = {"cost": {"capital": 0.26 * 10 * YEAR * 10}}
    diesel = {"idle_fuel": None, "fuel_rate": None}
    run = supplied("1 m/s", "25 kW", turbine=turbine, diesel=diesel, finance=FREE_MONEY)
    assert run.findings["fuel_curve_decides"]["level"] == "warning"
    typical = 0.4234 * 100**-0.1012
    assert run.own["fuel_curve_saved"].values == pytest.approx(
        np.array([typical, 0.273, 0.246]) * 10 * YEAR
    )


def test_every_model_supplies_a_load_at_a_weir(summary_of, series):
    summary = summary_of(
        head="3 m",
        discharge=series([2] * 180 + [6] * 185, "1 d", "m3/s"),
        demand={"load": "10 MW", "diesel": {"rated_power": "10 MW", "fuel_rate": 1}},
    )
    assessed = [turbine for turbine in summary["turbines"] if turbine["status"] == "ok"]
    assert len(assessed) >= 4
    for turbine in assessed:
        saved, uncertain = turbine["supply"], turbine["uncertainty"]
        assert saved["fuel_saved_l"] == pytest.approx(turbine["annual_energy_kwh"], rel=0.002)
        assert saved["fuel_saved_p90_l"] == pytest.approx(uncertain["lifetime_p90_kwh"], rel=0.002)


def test_the_weeks(supplied, series):
    speeds = np.full(365, 0.5)
    speeds[100:107], speeds[200:300] = 0, 1
    run = supplied(series(speeds, "1 d"), "10 kW")
    assert run.own["worst_week_start"] == "2021-04-11"
    typical = run.own["typical_week_turbines"].mean() / 10e3
    assert typical == pytest.approx(run.supply["renewable_share"], abs=1 / 28)


def test_a_turbine_that_leaves_the_village_dark_loses_to_one_that_does_not(summary_of):
    rotor = {"model": "hydrokinetic", "diameter": 2}
    small = rotor | {"name": "small", "cost": {"capital": 1000}}
    large = rotor | {"name": "large", "count": 5, "cost": {"capital": 9000}}
    summary = summary_of(velocity=2, demand={"load": "10 kW"}, turbines=[small, large])
    costs = [turbine["supply"]["cost_per_kwh"] for turbine in summary["turbines"]]
    assert costs[0] < costs[1]
    assert summary["recommended"] == "large"
