import numpy as np
import pandas as pd
import pytest

import headrace

HOURS = pd.date_range("2026-05-01", periods=24 * 30, freq="h")
DAYS = pd.date_range("2026-05-01", periods=31)


def assess(**keys):
    return headrace.assess(
        {"kind": "river", "turbines": [{"model": "betz", "diameter": 1}], **keys}
    )


def test_a_slower_series_is_interpolated_onto_the_velocitys_clock(record):
    results = assess(
        velocity=record(HOURS, np.ones(720)), depth=record(DAYS, 2 + np.arange(31) / 10, "m")
    )
    assert results["depth"].values == pytest.approx(2 + np.arange(720) / 240)


def test_nothing_is_carried_across_another_series_gap(record):
    days = DAYS.delete(range(10, 20))
    results = assess(velocity=record(HOURS, np.ones(720)), depth=record(days, [3.0] * 21, "m"))
    times = pd.DatetimeIndex(results["time"].values)
    assert not ((times > "2026-05-10 12:00") & (times < "2026-05-20 12:00")).any()
    assert float(results["coverage"]) == pytest.approx(2 / 3, abs=0.005)
    assert "not_aligned" in results.attrs["findings"]


def test_a_peak_that_alignment_drops_still_sets_the_anchor_load(record):
    speeds = np.where(HOURS == "2026-05-15", 3.0, 1.0)
    depth = record(DAYS.delete(range(10, 20)), [3.0] * 21, "m")
    results = assess(velocity=record(HOURS, speeds), depth=depth)
    assert results["anchor_load"].item() == pytest.approx(500 * np.pi / 4 * 9)


def test_directions_are_interpolated_through_north(record):
    direction = record(HOURS[::2], [350, 10] * 180, "deg")
    results = assess(velocity=record(HOURS, np.ones(720)), direction=direction)
    assert np.cos(np.radians(results["direction"].values[1:-1:2])) == pytest.approx(1)


def test_records_of_different_periods_are_refused(record):
    depth = record(DAYS - pd.Timedelta(days=400), [3.0] * 31, "m")
    with pytest.raises(headrace.SiteError, match="no time in common"):
        assess(velocity=record(HOURS, np.ones(720)), depth=depth)


def test_inline_values_in_any_unit_with_a_gap_and_a_sign():
    velocity = {"values": [2, None, -4], "unit": "knots", "start": "2026-01-01", "step": "1 h"}
    results = assess(velocity=velocity)
    assert float(results["mean_speed"]) == pytest.approx(3 * 1852 / 3600)
    assert int(results["samples"]) == 2


def test_a_distribution_in_percent_is_scaled_and_empty_bins_carry_no_load():
    points = [[1, 75], [2, 25], [9, 0]]
    results = assess(velocity={"distribution": {"points": points, "units": ["m/s", ""]}})
    assert float(results["mean_power_density"]) == pytest.approx(500 * (0.75 + 0.25 * 8))
    assert float(results["max_speed"]) == 2


def test_ice_with_no_reading_is_reported_and_is_not_a_dry_river(tmp_path):
    rows = [f"{day:%F},{'Ice' if day.day < 9 else 200}" for day in DAYS]
    (tmp_path / "q.csv").write_text("\n".join(["date,flow (m3/s)", *rows, ""]))
    results = assess(
        discharge={"file": tmp_path / "q.csv"},
        velocity={"rating": {"points": [[100, 1], [300, 2]]}},
        depth={"rating": {"points": [[100, 5], [300, 6]]}},
    )
    assert float(results["lowest_depth"]) == pytest.approx(5.5)
    assert "8 discharge samples (25.8%) are flagged as ice" in results.attrs["findings"]


def test_a_depth_that_is_carried_over_blanks_is_reported(tmp_path):
    rows = [f"{day:%F},1.5,{'' if day.day > 21 else 4}" for day in DAYS]
    (tmp_path / "v.csv").write_text("\n".join(["date,speed (m/s),water depth (m)", *rows, ""]))
    results = assess(velocity={"file": tmp_path / "v.csv"})
    assert "10 velocity samples (32.3%) have no depth" in results.attrs["findings"]


@pytest.mark.parametrize("step", [pd.Timedelta(hours=2), np.timedelta64(7_200 * 10**9, "ns")])
def test_a_mapping_may_hold_numpy_and_pandas_values(step):
    velocity = {"values": pd.Series([1, 2, np.nan, 3]), "start": HOURS.values[0], "step": step}
    results = assess(velocity=velocity, losses={"debris": np.full(12, 0.1)}, depth=np.int64(4))
    assert list(results["time"].values) == list(HOURS.values[[0, 2, 6]])
    assert float(results["mean_speed"]) == pytest.approx(2)
