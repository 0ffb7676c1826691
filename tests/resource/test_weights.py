"""The answer must not depend on how the record was sampled."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from headrace.common.numeric import month_index
from headrace.common.unit_table import DAY
from headrace.resource.clock import sample_spans
from headrace.resource.record import seasonal_weights

ROTOR = [{"model": "hydrokinetic", "diameter": 2}]


def seasonal(times):
    """A speed whose cube has the yearly mean 1.5³ + 1.5 × 1.5 × 0.8²."""
    return 1.5 + 0.8 * np.cos(2 * np.pi * (times.day_of_year + times.hour / 24 - 200) / 365.25)


SEASONAL_DENSITY = 500 * (1.5**3 + 1.5 * 1.5 * 0.8**2)


@pytest.fixture
def assess(summary_of, record):
    def assess(times, values, **keys):
        return summary_of(velocity=record(times, values), turbines=ROTOR, **keys)

    return assess


def codes(summary):
    return {finding["code"]: finding for finding in summary["findings"]}


def test_shuffled_rows_give_the_same_result(assess):
    times = pd.date_range("2020-01-01", periods=500)
    order = np.random.default_rng(0).permutation(500)
    plain, shuffled = assess(times, seasonal(times)), assess(times[order], seasonal(times[order]))
    assert shuffled["turbines"] == plain["turbines"]
    assert shuffled["resource"] == plain["resource"]


def test_one_summer_logged_hourly_does_not_move_the_tanana(shared, summary_of, record):
    daily = pd.read_csv(shared / "data/tanana/discharge_daily.csv", index_col=0, parse_dates=True)
    daily = daily.iloc[:, 0].astype(float)
    summer = daily["2014-06-01":"2014-08-31"].resample("h").interpolate()
    mixed = pd.concat([daily.drop(summer.index, errors="ignore"), summer]).sort_index()
    rating = {"file": str(shared / "data/tanana/discharge_velocity.csv"), "units": ["m3/s", "m/s"]}
    plain, dense = (
        summary_of(
            discharge=record(series.index, series.to_numpy(), "cfs"),
            velocity={"rating": rating},
            turbines=ROTOR,
        )
        for series in (daily, mixed)
    )
    energy = plain["turbines"][0]["annual_energy_kwh"]
    assert dense["turbines"][0]["annual_energy_kwh"] == pytest.approx(energy, rel=0.001)
    assert dense["resource"]["coverage"] == 1


def test_floods_logged_quickly_between_daily_readings_keep_their_share(assess):
    days = pd.date_range("2021-01-01", periods=365)
    floods = [pd.date_range(day, periods=96, freq="15min") for day in days[2::4]]
    times = days.union(pd.DatetimeIndex(np.concatenate(floods)))
    # One day in four is in flood, and is logged from its first minute to its last.
    summary = assess(times, np.where(times.normalize().isin(days[2::4]), 3.0, 1.0))
    assert summary["resource"]["coverage"] == 1
    assert summary["resource"]["mean_speed_m_s"] < 2 < times.normalize().isin(days[2::4]).mean() * 3


@pytest.mark.parametrize("kind", ["river", "tidal"])
def test_a_gap_is_neither_zero_nor_the_last_value(assess, kind):
    hours = pd.date_range("2026-03-01", periods=960, freq="h")
    times = hours[:240].union(hours[720:])
    summary = assess(times, [1.0] * 240 + [2.0] * 240, kind=kind)
    assert summary["resource"]["mean_speed_m_s"] == pytest.approx(1.5)
    assert summary["resource"]["coverage"] == pytest.approx(0.5)
    assert "50.0%" in codes(summary)["gaps"]["message"]


def test_single_missing_days_count_against_coverage(assess):
    times = pd.date_range("2025-01-01", periods=365).delete(range(5, 360, 10))
    assert assess(times, seasonal(times))["resource"]["coverage"] == pytest.approx(329 / 365)


@pytest.mark.parametrize("start", ["2020-04-01", "2020-10-17"])
@pytest.mark.parametrize("step", ["6h", "D", "7D"])
def test_eighteen_months_do_not_count_a_season_twice(assess, start, step):
    times = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(days=547), freq=step)
    summary = assess(times, seasonal(times))
    assert abs(500 * np.mean(seasonal(times) ** 3) / SEASONAL_DENSITY - 1) > 0.15
    density = summary["resource"]["mean_power_density_w_m2"]
    assert density == pytest.approx(SEASONAL_DENSITY, rel=0.005)
    assert "missing_seasons" not in codes(summary)


def test_a_summer_full_of_holes_keeps_its_share_of_the_year(assess):
    times = pd.date_range("2025-01-01", periods=365)
    times = times[~(times.month.isin([6, 7, 8]) & (times.day > 8) & (times.day < 24))]
    density = assess(times, seasonal(times))["resource"]["mean_power_density_w_m2"]
    assert density == pytest.approx(SEASONAL_DENSITY, rel=0.01)


@pytest.mark.parametrize(("latitude", "season"), [(50, "winter"), (-40, "summer")])
def test_missing_seasons_are_named(assess, latitude, season):
    times = pd.date_range("2025-03-01", "2025-11-30")
    finding = codes(assess(times, seasonal(times), location={"latitude": latitude}))[
        "missing_seasons"
    ]
    assert finding["level"] == "warning"
    assert f"January, February and December, so it lacks the {season}" in finding["message"]


def test_a_typical_year_is_whole_in_any_row_order(assess):
    year = pd.date_range("2001-01-01", "2001-12-31")
    labels = [2009, 1998, 2013, 2013, 2006, 1999, 2011, 2014, 2002, 2010, 2005, 2007]
    times = pd.DatetimeIndex([day.replace(year=labels[day.month - 1]) for day in year])[::-1]
    summary = assess(times, seasonal(times))
    assert summary["resource"]["coverage"] == 1
    assert "typical_year" in codes(summary)


@given(st.lists(st.integers(1, 3_000_000), min_size=1, max_size=60))
def test_any_clock_gives_positive_weights_that_sum_to_one(steps):
    time = np.datetime64("1890-01-01", "us") + np.cumsum(steps).astype("m8[s]")
    clock = sample_spans(time, DAY)
    assert (clock.start[1:] >= clock.end[:-1]).all()
    weight = seasonal_weights(clock.start, clock.end, month_index(time))
    assert weight.min() > 0
    assert weight.sum() == pytest.approx(1)


@pytest.mark.parametrize("step", ["3D", "7D"])
def test_floods_logged_hourly_between_rounds_of_readings_keep_their_share(assess, step):
    def speed(times):
        days = np.asarray((times - times[0]) / pd.Timedelta(days=1))
        return 1 + 2 * np.exp(-(((days % 30 - 15) / 1.5) ** 2))

    hours = pd.date_range("2001", "2002", freq="h")
    times = pd.date_range("2001", "2002", freq=step).union(hours[speed(hours) > 1.02])
    resource = assess(times, speed(times))["resource"]
    assert resource["coverage"] == 1
    expected = 500 * np.mean(speed(hours) ** 3)
    assert resource["mean_power_density_w_m2"] == pytest.approx(expected, rel=0.005)


def test_outages_that_recur_are_still_gaps(assess):
    days = pd.date_range("2021-01-01", periods=728)
    times = days[np.arange(728) % 28 < 8]
    summary = assess(times, seasonal(times))
    assert summary["resource"]["coverage"] == pytest.approx(208 / 708)
    assert "even steps" in codes(summary)["gaps"]["message"]


def test_two_readings_are_not_ten_years_of_record(assess):
    summary = assess(pd.DatetimeIndex(["2001-01-01", "2011-01-01"]), [1.0, 2.0])
    assert summary["resource"]["coverage"] == pytest.approx(2 / 11, abs=0.001)


@pytest.mark.parametrize(("step", "is_coarse"), [("MS", True), ("7D", False)])
def test_monthly_values_get_a_warning(assess, step, is_coarse):
    times = pd.date_range("2020", "2023", freq=step)
    assert ("coarse_record" in codes(assess(times, seasonal(times)))) is is_coarse
