"""How the flow, the load and the losses are laid out in time."""

import numpy as np
import pandas as pd
import pytest

YEAR = 8766
EVENING = [0] * 18 + [1] * 6


def test_six_hours_by_hand_stand_for_a_year(supplied, series):
    battery = {"capacity": "20 kWh", "round_trip_efficiency": 0.95 / 1.05, "min_charge": 0}
    run = supplied(
        series([3, 2, 0.5, 0, 0, 0], "1 h"),
        series([10, 10, 10, 10, 10, 30], "1 h", "kW"),
        diesel={"rated_power": "20 kW", "idle_fuel": 0.08, "fuel_rate": 0.25},
        demand={"battery": battery},
    )
    figures = [run.supply[key] * 6 / YEAR for key in ("fuel_l", "spilled_kwh", "unmet_kwh")]
    assert figures == pytest.approx([9.6881, 8.9474, 10], abs=1e-4)
    assert {"supply_part_year", "load_unmet", "diesel_below_peak"} <= run.findings.keys()


def test_a_river_runs_through_each_year_with_its_ice(supplied, tmp_path):
    days = pd.date_range("2011-01-01", "2013-12-31")
    iced = days.day_of_year <= np.where(days.year == 2012, 120, 30)
    table = pd.DataFrame({"speed (m/s)": 2.0, "flag": np.where(iced, "Ice", "")}, days)
    table.to_csv(tmp_path / "river.csv", index_label="time")
    supply = supplied({"file": str(tmp_path / "river.csv")}, "10 kW").supply
    assert supply["diesel_hours"] == pytest.approx(60 * 24, rel=0.005)
    assert supply["worst_year"] == 2012
    assert supply["worst_year_fuel_l"] == pytest.approx(10 * YEAR * 120 / 366)


def test_a_gap_in_the_flow_is_not_still_water(supplied, series):
    speeds = np.full(730, 2.0)
    speeds[100:200] = np.nan
    assert supplied(series(speeds, "1 d"), "10 kW").supply["fuel_l"] == 0


def test_a_predicted_tide_has_its_slack_waters(supplied):
    waves = {"points": [["M2", 2.0, 0], ["S2", 0.6, 0]], "units": ["", "m/s", "deg"]}
    battery = {"capacity": "10 kWh", "round_trip_efficiency": 1, "min_charge": 0}
    run = supplied({"constituents": waves}, "10 kW", kind="tidal", demand={"battery": battery})
    hours = np.arange(0, 24 * 14.765 * 4, 1 / 30)
    speed = 2 * np.cos(2 * np.pi * hours / 12.4206) + 0.6 * np.cos(2 * np.pi * hours / 12)
    held = burnt = 0.0
    for surplus in ((10 * np.abs(speed) - 10) / 30).tolist():
        burnt, held = burnt + max(-held - surplus, 0), min(max(held + surplus, 0), 10)
    assert run.results["supply_step"] == 600
    assert run.supply["renewable_share"] == pytest.approx(1 - burnt * 3 / len(hours), abs=0.003)


@pytest.mark.parametrize(
    ("kind", "velocity", "words"),
    [
        (
            "river",
            {"distribution": {"points": [[1, 0.5], [2, 0.5]], "units": ["m/s", "1"]}},
            "order",
        ),
        ("river", {"monthly": [1, 2] * 6, "unit": "m/s"}, "no order in time"),
        ("tidal", {"spring": "3 m/s", "neap": "1.5 m/s"}, "no order in time"),
        ("tidal", "2 m/s", "no order in time"),
        ("tidal", {"values": [1, 2] * 200, "start": "2021-01-01", "step": "3 h"}, "every 3 hours"),
    ],
)
def test_a_flow_that_cannot_be_followed_has_no_supply(supplied, kind, velocity, words):
    run = supplied(velocity, "10 kW", kind=kind)
    assert run.supply is None
    assert words in run.findings["no_supply"]["message"]


@pytest.mark.parametrize(
    ("load", "keys", "share"),
    [
        ({}, {}, 0),
        ({"timezone": "UTC+12"}, {}, 1),
        ({"timezone": "UTC+9"}, {}, 0.5),
        ({}, {"location": {"latitude": 50, "longitude": 195}}, 5 / 6),
    ],
)
def test_a_daily_shape_is_in_local_time(supplied, series, load, keys, share):
    """The water runs from 06:00 to 12:00 UTC, and the lamps burn from 18:00 to 24:00."""
    mornings = series(([0] * 6 + [2] * 6 + [0] * 12) * 10, "1 h")
    run = supplied(mornings, {"mean": "2 kW", "hourly": EVENING} | load, **keys)
    assert run.supply["renewable_share"] == pytest.approx(share)


def test_shapes_keep_the_mean(supplied):
    run = supplied("1 m/s", {"mean": "40 kW", "hourly": EVENING, "monthly": [1, 9] + [1] * 10})
    assert run.results["mean_load"] == pytest.approx(40e3)
    assert run.results["peak_load"] == pytest.approx(40e3 * 4 * 9 / (1 + 8 * 28.25 / 365.25))


@pytest.mark.parametrize("missing", [np.nan, -5])
def test_a_gap_in_the_load_is_not_a_load_of_zero(supplied, series, missing):
    load = np.tile(20.0 + 40 * np.array(EVENING), 365)
    load[2000:4000] = missing
    run = supplied("1 m/s", series(load, "1 h", "kW"))
    assert run.supply["fuel_l"] == pytest.approx(20 * YEAR)
    assert run.findings["load_gaps"]["level"] == "warning"


def test_a_load_from_july_to_june_is_laid_on_the_calendar(supplied, series):
    hours = pd.date_range("1999-07-01", "2000-06-30 23:00", freq="h")
    load = series(np.where(hours.month == 1, 30, 5), "1 h", "kW", "1999-07-01")
    run = supplied(series([1] * 730, "1 d"), load)
    assert run.own["monthly_renewable_share"].values == pytest.approx([1 / 3] + [1] * 11)
    assert "load_gaps" not in run.findings


def test_a_week_of_load_is_repeated_whole(supplied, series):
    run = supplied("1 m/s", series(np.repeat([20] * 5 + [90] * 2, 96), "15 min", "kW"))
    assert run.results["mean_load"] == pytest.approx(40e3, rel=0.02)


def test_a_load_that_lacks_the_nights_is_not_made_up(supplied, series):
    run = supplied("1 m/s", series([10] * 8, "1 h", "kW"))
    assert run.supply is None
    assert "one whole day" in run.findings["no_supply"]["message"]


@pytest.mark.parametrize(
    ("losses", "demand", "hours"),
    [
        ({"downtime": "5%"}, {}, 0.05 * YEAR),
        ({"Ice": {"jan": "100%", "feb": "50%"}}, {}, (31 + 28.25 / 2) * 24),
        ({"cable price": "5%"}, {}, 0),
        ({"weed": "5%", "downtime": "9%"}, {"downtime": ["weed"]}, 0.05 * YEAR),
    ],
)
def test_downtime_stops_the_turbines_though_they_have_power_to_spare(
    supplied, losses, demand, hours
):
    run = supplied("3 m/s", "10 kW", losses=losses, demand=demand)
    assert run.supply["diesel_hours"] == pytest.approx(hours, rel=0.005)
    used = 10 * YEAR - run.supply["fuel_l"]
    assert used + run.supply["spilled_kwh"] == pytest.approx(
        float(run.own["annual_energy"]), rel=0.001
    )


def test_a_load_with_no_zone_beside_a_flow_with_one_is_warned_of(supplied, tmp_path):
    hours = pd.date_range("2021-01-01", periods=48, freq="h", name="time")
    pd.DataFrame({"speed (m/s)": 1.0, "load (kW)": 5.0}, hours).to_csv(tmp_path / "log.csv")
    plain = {"file": str(tmp_path / "log.csv")}
    zoned = plain | {"timezone": "America/Anchorage"}
    assert supplied(zoned, plain).findings["load_zone_assumed"]["level"] == "warning"
    assert "load_zone_assumed" not in supplied(zoned, zoned).findings
