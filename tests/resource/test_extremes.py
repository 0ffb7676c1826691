import json

import numpy as np
import pandas as pd
import pytest

import headrace
from headrace.resource.extremes import Gumbel

RATING = {"rating": {"points": [[100, 1], [400, 2]], "units": ["m3/s", "m/s"]}}


def river(peaks, start="2000-01-01", end=None, day="06-15", **keys):
    """A steady 50 m³/s, with a wet month and one flood in each year from 2000."""
    days = pd.date_range("2000-01-01", f"{1999 + len(peaks)}-12-31")
    discharge = pd.Series(np.where(days.month == int(day[:2]), 150.0, 50.0), days)
    for index, peak in enumerate(peaks):
        discharge[f"{2000 + index}-{day}"] = peak
    series = {"values": discharge[start:end].tolist(), "start": start, "step": "1 d"}
    return assess(**{"discharge": series, "velocity": RATING} | keys)


def assess(**keys):
    site = {"kind": "river", "turbines": [{"model": "betz", "diameter": 1}], **keys}
    return headrace.assess({key: value for key, value in site.items() if value is not None})


def test_tananas_50_year_discharge(shared_results):
    results = shared_results("tanana")
    assert float(results["design_discharge"]) == pytest.approx(3100, rel=0.1)
    assert results.sizes["maximum"] == 10
    assert 2.86 < results["design_speed_low"] < results["design_speed"]
    assert results["design_speed"] < results["design_speed_high"]
    assert "Daily means miss the peak" in str(results["design_method"].values)


def test_the_interval_holds_the_true_level_nine_times_in_ten():
    truth = 100 - 20 * np.log(-np.log(0.98))
    samples = np.random.default_rng(7).gumbel(100, 20, (400, 10))
    level, low, high = np.array([Gumbel.of(sample).estimate(50) for sample in samples]).T
    assert level.mean() == pytest.approx(truth, rel=0.02)
    assert np.mean((low < truth) & (truth < high)) == pytest.approx(0.9, abs=0.04)


def test_the_flood_goes_through_the_rating():
    # The second L-moment of 200 to 600 is 100, so the scale is 100/ln 2.
    expected = 400 + 100 / np.log(2) * (3.9019 - 0.5772)
    results = river([200, 500, 300, 600, 400])
    assert float(results["design_discharge"]) == pytest.approx(expected, rel=1e-4)
    assert float(results["design_speed"]) == pytest.approx(np.sqrt(expected / 100), rel=1e-4)


def test_a_year_that_missed_its_floods_gives_no_maximum():
    results = river([200, 500, 300, 600, 400, 250], start="2000-08-01")
    assert list(results["annual_maximum"].values) == [250, 300, 400, 500, 600]


def test_a_flood_at_new_year_counts_once():
    days = pd.date_range("2000-07-01", "2006-06-30")
    apart = np.minimum(days.day_of_year, 366 - days.day_of_year)
    discharge = 50 + np.exp(-apart / 40) * 100 * ((days + pd.Timedelta(days=184)).year - 2000)
    series = {"values": list(discharge), "start": "2000-07-01", "step": "1 d"}
    maxima = assess(discharge=series, velocity=RATING)["annual_maximum"].values
    assert maxima == pytest.approx(50 + 100 * np.arange(1, 7), rel=0.03)


def test_it_is_never_below_the_highest_speed():
    results = river([200] * 11 + [4900])
    assert results["design_discharge"] < 4900
    assert float(results["design_speed"]) == float(results["design_speed_low"]) == pytest.approx(7)


def test_a_weir_has_a_design_discharge_and_no_design_speed():
    results = river(
        [200, 500, 300, 600, 400], velocity=None, head=2, turbines=[{"model": "vortex"}]
    )
    assert results["design_discharge"] > 600
    assert np.isnan(results["design_speed"])


@pytest.mark.parametrize(
    ("results", "expected"),
    [
        (lambda: river([200, 400, 300]), 2 * 1.5),
        (lambda: assess(velocity=2, kind="canal"), 2 * 1.25),
        (lambda: assess(velocity=2, design_margin="10%"), 2 * 1.1),
    ],
)
def test_too_little_data_takes_a_stated_margin(results, expected):
    results = results()
    assert float(results["design_speed"]) == pytest.approx(expected)
    assert np.isnan(results["design_speed_high"])
    assert "plus a margin of" in results.attrs["findings"]


@pytest.mark.parametrize(("given", "warns"), [(1.5, True), (2.1, False)])
def test_a_given_design_speed_stands(given, warns):
    results = assess(velocity=2, design_speed=given)
    codes = [finding["code"] for finding in json.loads(results.attrs["findings"])]
    assert results["design_speed"] == given
    assert ("design_speed_too_low" in codes) == warns
