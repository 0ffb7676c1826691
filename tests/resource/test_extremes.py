import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import headrace
from headrace.resource.extremes.floods import Gumbel, LogNormalFit, student_t_quantile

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


def predicted(maxima, prior=None):
    """The 98% point of the predictive distribution under a scaled inverse chi-squared prior."""
    logs, count = np.log(maxima), len(maxima)
    prior = prior or 0.44 * (250 / stats.gmean(maxima)) ** 0.2
    variance = (4 * prior**2 + ((logs - logs.mean()) ** 2).sum()) / (count + 3)
    return np.exp(stats.t.ppf(0.98, count + 3, logs.mean(), np.sqrt(variance * (1 + 1 / count))))


def found(results):
    return {item["code"]: item for item in json.loads(results.attrs["findings"])}


@pytest.mark.parametrize(
    ("share", "freedom", "tabulated"), [(0.9, 4, 1.533), (0.99, 4, 3.747), (0.1, 60, -1.296)]
)
def test_students_t_matches_the_published_table(share, freedom, tabulated):
    """From the NIST/SEMATECH e-Handbook of Statistical Methods, section 1.3.6.7.2."""
    assert student_t_quantile(share, freedom) == pytest.approx(tabulated, abs=5e-4)


@pytest.mark.parametrize("count", [1, 3, 10])
def test_one_further_year_in_fifty_passes_the_level(count):
    random = np.random.default_rng(3)
    spread = 0.47 * np.sqrt(4 / random.chisquare(4, 3000))
    # A small scale keeps the years clear of the floor under dry ones.
    samples = np.exp(random.normal(0, spread / 10, (count, 3000))).T
    level, low, high = (
        np.log([LogNormalFit.of(row, 0.047).estimate() for row in samples]).T * 10 / spread
    )
    assert stats.norm.sf(level).mean() == pytest.approx(0.02, abs=0.003)
    assert np.mean((low < 2.054) & (high > 2.054)) == pytest.approx(0.9, abs=0.02)


def test_the_design_speed_falls_smoothly_as_like_years_are_added():
    speeds = [float(river(([400, 300, 500] * 3)[:n])["design_speed"]) for n in range(3, 8)]
    assert np.abs(np.diff(np.log(speeds))).max() < 0.1
    assert speeds[-1] < speeds[0]


def test_a_year_without_a_flood_does_not_inflate_the_level():
    dry, drier = (LogNormalFit.of(np.array([400, 300, 500, low]), 0.47).level() for low in (50, 0))
    assert dry == pytest.approx(drier, rel=0.06)


def test_part_of_a_year_is_not_taken_for_safer_than_a_whole_one():
    part, whole = river([400], start="2000-06-10", end="2000-09-01"), river([400])
    assert float(part["design_speed"]) == pytest.approx(float(whole["design_speed"]))
    assert "rough figure" in found(part)["design_speed_part_years"]["message"]
    assert found(part)["floods_unseen"]["effect"] == "doubt"
    assert found(whole)["few_floods"]["level"] == "warning"
    assert "design_discharge" not in part


@pytest.mark.parametrize("form", ["list", "points", "file"])
def test_given_peaks_take_the_place_of_daily_means(form, tmp_path):
    peaks, path = [700, 450, 900, 520, 610], tmp_path / "peaks.txt"
    rows = "".join(
        f"USGS\t0123\t{2000 + n}-06-15\t{p / 0.3048**3}\t5.1\n" for n, p in enumerate(peaks)
    )
    path.write_text(
        f"# Peaks\nagency_cd\tsite_no\tpeak_dt\tpeak_va\tgage_ht\n5s\t15s\t10d\t8s\t8s\n{rows}"
    )
    given = {
        "list": [f"{peak} m3/s" for peak in peaks],
        "points": {"points": list(enumerate(peaks, 2000)), "units": ["m3/s"]},
        "file": {"file": str(path), "units": ["cfs"]},
    }
    results = river([500, 300, 600, 400], annual_peaks=given[form])
    assert results["design_basis"] == "annual_peaks"
    assert float(results["design_speed"]) == pytest.approx(np.sqrt(predicted(peaks) / 100), 1e-3)
    assert "Daily means" not in str(results["design_method"].values)


def test_peaks_in_the_wrong_unit_do_not_lower_the_flood():
    results = river([500, 300, 600], annual_peaks=[f"{peak} cfs" for peak in range(500, 900, 50)])
    assert found(results)["peaks_unlike_record"]["level"] == "warning"
    assert float(results["design_discharge"]) == pytest.approx(predicted([500, 300, 600]), 1e-3)


def test_peaks_are_speeds_where_there_is_no_discharge():
    results = assess(velocity=1.5, annual_peaks=["3 m/s", "2.6 m/s"])
    assert float(results["design_speed"]) == pytest.approx(predicted([3, 2.6], 0.47 * 0.4), 1e-3)


@pytest.mark.parametrize(
    ("peaks", "advice"),
    [(["500 kW"], ""), (["-999 m3/s"], "missing"), (["5 m3/s"] * 365, "too many")],
)
def test_bad_peaks_are_refused(peaks, advice):
    with pytest.raises(headrace.SiteError, match=f"annual_peaks.*{advice}"):
        river([400], annual_peaks=peaks)


def test_tananas_50_year_discharge(shared_results):
    results = shared_results("tanana")
    # A plain Gumbel fit gives about 3,100 m³/s, which is too low to design for.
    plain = Gumbel.of(results["annual_maximum"].values).level(50)
    assert plain == pytest.approx(3100, rel=0.1)
    assert plain < results["design_discharge"] < 1.5 * plain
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
    expected = predicted([200, 500, 300, 600, 400])
    results = river([200, 500, 300, 600, 400])
    assert float(results["design_discharge"]) == pytest.approx(expected, rel=1e-3)
    assert float(results["design_speed"]) == pytest.approx(np.sqrt(expected / 100), rel=1e-3)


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
        (lambda: river([200, 400, 300], design_margin="50%"), 2 * 1.5),
        (lambda: river([400], start="2000-06-10", end="2000-06-20"), 2 * 1.5),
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
