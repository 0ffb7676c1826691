"""A short record beside a long one. The site follows the gauge by a law that the tests choose."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from headrace import SiteError
from headrace.output.summary import summarise
from headrace.records.series import Series, Source
from headrace.resource.extension import Move1Line, UnusableError

DAYS = pd.date_range("2010-01-01", "2015-12-31")
LABEL = "Extension from a long record"
RATING = {"rating": {"points": [[1, 0.2], [100, 2]], "units": ["m3/s", "m/s"]}, "fit": "power_law"}


def weather(seed, memory=0.8):
    noise = np.random.default_rng(seed).standard_normal(len(DAYS))
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)


# 2012 is the wet year, and its spring the wet season.
LEVEL = 0.6 * np.sin(2 * np.pi * DAYS.day_of_year / 365.25) + 0.4 * (DAYS.year == 2012)
GAUGE = pd.Series(100 * np.exp(LEVEL + 0.4 * weather(1)), DAYS)
SITE, SPEED = 0.5 * GAUGE**0.9, 0.12 * GAUGE**0.5
SPRING = slice("2012-02", "2012-05")


def inline(series, unit="m3/s", **keys):
    step = f"{(series.index[1] - series.index[0]).total_seconds()} s"
    values = [None if np.isnan(value) else value for value in series.tolist()]
    return {"values": values, "unit": unit, "start": str(series.index[0]), "step": step, **keys}


@pytest.fixture(scope="module")
def extended(assessed):
    def extended(own, long=GAUGE, **keys):
        return assessed(discharge=inline(own, extend_with=inline(long)), velocity=RATING, **keys)

    return extended


def test_a_wet_year_takes_on_the_gauges_span(extended):
    results = extended(SITE["2012"])
    assert results["discharge"].values == pytest.approx(SITE.values)
    assert summarise(results)["resource"]["extension"] == {
        "overlap_days": 366,
        "correlation": pytest.approx(1),
        "years": pytest.approx(6, abs=0.01),
        "lag_days": 0,
        "beyond_share": pytest.approx(1 - GAUGE.between(*GAUGE["2012"].agg(["min", "max"])).mean()),
    }
    assert (
        results["rests_on"].item().startswith("1 year of measured discharge, extended to 6 years")
    )


def test_the_variance_is_kept_and_so_are_the_sites_own_days(extended):
    site = SITE * np.exp(0.35 * weather(2, 0))
    flow = pd.Series(extended(site[:"2012"])["discharge"].values, DAYS)
    assert flow[:"2012"].values == pytest.approx(site[:"2012"].values)
    # Least squares would give 0.84 of it.
    assert np.log(flow["2013":]).std() == pytest.approx(np.log(site["2013":]).std(), rel=0.06)


@pytest.mark.parametrize("lag", [-1, 2])
def test_a_lag_is_found_and_widens_the_interval(extended, source_size, finding, lag):
    late, prompt = extended(SITE.shift(lag)["2012"]), extended(SITE["2012"])
    assert late["extension_lag_days"] == lag
    assert late["extension_correlation"] == pytest.approx(1)
    assert ("2 days after" if lag > 0 else "1 day before") in finding(late, "record_extended")[
        "message"
    ]
    assert source_size(late, LABEL) > source_size(prompt, LABEL)


def test_scatter_a_short_overlap_and_unseen_flow_each_widen_it(extended, source_size):
    def size(scatter, days):
        return source_size(extended((SITE * np.exp(scatter * weather(2)))[days]), LABEL)

    assert size(0.25, "2011") > 2 * size(0.05, "2011")
    assert size(0.1, slice("2011-04", "2011-07")) > 1.5 * size(0.1, "2011")
    assert size(0, SPRING) > 2 * size(0, "2011")


@pytest.mark.parametrize(
    ("long", "says"),
    [
        (pd.Series(100 * np.exp(weather(3)), DAYS), "hardly move together"),
        (GAUGE * 0 + 5, "hardly move together"),
        (GAUGE["2013":], "no day of open water in common"),
        (GAUGE["2012-12-25":], "needs 12 days in common, and the two have 7"),
        (GAUGE[::30], "only every 30 days"),
        (GAUGE["2012-03":"2012-09"], "no day that the site's own record lacks"),
    ],
)
def test_a_poor_neighbour_is_not_used(extended, finding, long, says):
    results = extended(SITE["2012"], long)
    assert says in finding(results, "extension_not_used")["message"]
    assert results["discharge"].values == pytest.approx(SITE["2012"].values)
    assert summarise(results)["resource"]["extension"] is None


def test_an_hourly_logger_and_a_stream_that_dries(extended):
    gauge = (GAUGE - 60).clip(lower=0)
    hourly = (0.3 * gauge)["2012"].resample("h").ffill()
    results = extended(hourly, gauge)
    assert results["mean_discharge"] == pytest.approx(0.3 * gauge.mean(), rel=0.01)


def test_a_long_record_of_speed_extends_a_short_one(assessed):
    own = inline(1.3 * SPEED["2012"], "m/s", extend_with=inline(SPEED, "m/s"))
    assert assessed(velocity=own)["speed"].values == pytest.approx(1.3 * SPEED.values)


def test_a_wet_seasons_speeds_are_rated_against_the_whole_gauge(assessed, finding):
    measured = (SPEED * np.exp(0.03 * weather(4, 0)))[SPRING]
    keys = {"velocity": inline(measured, "m/s"), "discharge": inline(GAUGE)}
    results, alone = assessed(**keys), assessed(**keys, long_term="record")
    truth = 500 * (SPEED**3).mean()
    assert results["mean_power_density"] == pytest.approx(truth, rel=0.03)
    assert results["extension_overlap_days"] == 121
    assert finding(results, "below_rating")["level"] == "warning"
    assert alone["mean_power_density"] == pytest.approx(500 * (measured**3).mean(), rel=0.01)
    assert alone["mean_power_density"] > 2 * truth
    assert finding(alone, "gauge_not_used")


def test_a_few_days_of_speeds_take_the_typical_exponent(assessed, source_size):
    week, season = (
        assessed(velocity=inline(SPEED[days], "m/s"), discharge=inline(GAUGE))
        for days in (slice("2011-06-01", "2011-06-05"), slice("2011-04", "2011-09"))
    )
    assert week["speed_rating_coefficients"][1] == 0.4
    assert season["speed_rating_coefficients"][1] == pytest.approx(0.5)
    label = "Speeds fitted to the gauge"
    assert source_size(week, label) > 5 * source_size(season, label)


def test_speeds_that_ignore_the_discharge_are_used_alone(assessed, finding):
    speeds = pd.Series(1.5 * np.exp(0.3 * weather(5)), DAYS)[SPRING]
    results = assessed(velocity=inline(speeds, "m/s"), discharge=inline(GAUGE))
    assert "hardly move together" in finding(results, "extension_not_used")["message"]
    assert results["speed"].values == pytest.approx(speeds.values)


def test_other_short_records_do_not_cut_the_span_back(assessed, finding):
    results = assessed(
        velocity=inline(SPEED[SPRING], "m/s"),
        discharge=inline(GAUGE),
        depth=inline((0.5 * GAUGE**0.4)[SPRING], "m"),
        head=inline((3 - GAUGE / 1000)[SPRING], "m"),
        direction=inline(pd.Series(10 * weather(6) % 360, DAYS)[SPRING], "deg"),
    )
    assert results["depth"].values == pytest.approx(0.5 * GAUGE.values**0.4)
    assert results["head"].values == pytest.approx(3 - GAUGE.values / 1000)
    assert np.cos(np.radians(results["direction"])).min() > 0.99
    assert finding(results, "companion_averaged")


@pytest.mark.parametrize(
    ("discharge", "says"),
    [
        ({"value": 5, "extend_with": inline(GAUGE[:3])}, "needs a dated record to extend"),
        (inline(SITE[:3], extend_with=5), "takes a dated record"),
        (inline(SITE[:3], extend_with={"file": "no.csv"}), r"discharge\.extend_with\.file: there"),
        (inline(SITE[:3], extend_with=inline(GAUGE[:3], catchment_ratio=2)), "does nothing"),
        (inline(SITE[:3], extend_with=inline(GAUGE[:3], "m/s")), r"extend_with\.unit"),
    ],
)
def test_a_faulty_extension_is_refused_at_its_key(assessed, discharge, says):
    with pytest.raises(SiteError, match=says):
        assessed(discharge=discharge, velocity=1)


def test_a_neighbour_halves_the_error_of_a_year_on_real_rivers(shared):
    """The first six pairs of gauges within 30 km, in regions that the method did not see."""
    pairs = [
        ("02116500", "02118000"),
        ("02383500", "02387500"),
        ("02475000", "02478500"),
        ("04164000", "04165500"),
        ("04185000", "04191500"),
        ("08171000", "08171300"),
    ]
    path = shared / "data/rivers/mopex_daily.csv.gz"
    flows = pd.read_csv(path, index_col=0, parse_dates=True, usecols=["date", *np.ravel(pairs)])

    def series(daily):
        return Series(daily.index.values.astype("M8[us]"), daily.values, Source("", ""))

    def energy(flow, median):
        return np.minimum(np.asarray(flow) / median, 3).mean()

    alone, extended, held = [], [], []
    for own, long in pairs:
        both = flows[[own, long]].dropna()
        median = both[own].median()
        for year in both.index.year.unique()[1:-1:8]:
            short = both[own][str(year)]
            try:
                line, truth = (
                    Move1Line.of(series(short), series(both[long])),
                    energy(both[own], median),
                )
            except UnusableError:
                continue
            estimate, reach = line(both[long].values), np.exp(1.645 * line.error(both[long].values))
            alone.append(energy(short, median) / truth - 1)
            extended.append(energy(estimate, median) / truth - 1)
            held.append(energy(estimate / reach, median) < truth < energy(estimate * reach, median))
    assert len(held) > 30
    assert np.abs(extended).mean() < np.abs(alone).mean() / 2
    assert np.mean(held) > 0.8
