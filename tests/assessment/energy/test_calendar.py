import numpy as np
import pandas as pd
import pytest

import headrace

# A 2 m Betz rotor at 1 m/s, in kW.
KILOWATTS = 16 / 27 * 0.5 * np.pi


def daily(start, end):
    return pd.Series(1.0, pd.date_range(start, end))


def assess(speed, step="1 d"):
    values = [None if np.isnan(value) else value for value in speed]
    site = {
        "kind": "river",
        "velocity": {"values": values, "start": speed.index[0].isoformat(), "step": step},
        "turbines": [{"model": "betz", "diameter": 2, "cut_in": 0.4}],
    }
    return headrace.assess(site).isel(turbine=0)


def test_a_part_year_does_not_pose_as_a_dry_one():
    speed = daily("2010-10-01", "2014-02-01")
    speed["2012"] = 0.5
    speed["2013-05-01":"2013-05-20"] = np.nan
    results = assess(speed)
    yearly = results["yearly_energy"].to_series() / (8766 * KILOWATTS)
    assert yearly[[2010, 2014]].isna().all()
    assert yearly[[2011, 2012]].tolist() == pytest.approx([1, 1 / 8])
    assert yearly[2013] == pytest.approx(1, abs=0.025)
    assert results["driest_year"] == 2012
    assert float(results["year_coverage"].sel(year=2010)) == pytest.approx(92 / 365)
    assert float(results["yearly_recorded_energy"][0]) == pytest.approx(92 * 24 * KILOWATTS)
    assert results["monthly_energy"].values.sum() == pytest.approx(float(results["p50"]), rel=0.005)
    assert "IEC TS 62600-301" in results.attrs["findings"]


def test_one_value_for_each_year_gives_each_year():
    speed = pd.Series([1.0, 2.0, 1.0], pd.date_range("2001-07-01", periods=3))
    yearly = assess(speed, step="365 d")["yearly_energy"].values
    assert yearly / (8766 * KILOWATTS) == pytest.approx([1, 8, 1], rel=0.01)


def test_a_month_without_data_has_no_energy():
    results = assess(daily("2020-03-01", "2020-04-30"))
    expected = np.array([np.nan, np.nan, 31, 30, *[np.nan] * 8]) * 24 * KILOWATTS
    assert results["monthly_energy"].values == pytest.approx(expected, nan_ok=True)
    assert np.isnan(results["driest_year"])
    assert results["longest_spell"] == 0


@pytest.mark.parametrize(("slow_days", "speed"), [(15, 1), (22, 0.5)])
def test_firm_power_is_exceeded_95_percent_of_the_time(slow_days, speed):
    record = daily("2021-01-01", "2021-12-31")
    record.iloc[100 : 100 + slow_days] = 0.5
    assert float(assess(record)["firm_power"]) == pytest.approx(1000 * KILOWATTS * speed**3)


def test_a_gap_is_no_spell_and_joins_none():
    speed = daily("2021-01-01", "2021-12-31")
    speed["2021-02-01":"2021-04-05"] = 0.1
    speed["2021-02-06":"2021-03-31"] = np.nan
    speed["2021-08-01":"2021-08-08"] = 0.1
    results = assess(speed)
    assert results["longest_spell"] == 8 * 86400
    assert results["longest_spell_start"] == "2021-08-01T00:00:00Z"
    assert "spell_cut_short" not in results.attrs["findings"]
    assert "spell_cut_short" in assess(speed[:"2021-07"]).attrs["findings"]


def test_tananas_years_match_pandas(shared, shared_results):
    results = shared_results("tanana").sel(turbine="generic")
    power = pd.Series(results["power"].values, results["time"].values)["2010":"2018"]
    expected = power.groupby(power.index.year).mean() * 8.766
    assert results["yearly_energy"].dropna("year").values == pytest.approx(expected.values)
    assert "short_record" not in results.attrs["findings"]


def test_a_typical_year_has_months_and_no_years(shared_results):
    results = shared_results("tacoma")
    assert results["monthly_energy"].notnull().all()
    assert "yearly_energy" not in results


def test_a_tidal_record_of_fourteen_months_counts_no_month_twice():
    speeds = {"values": [2] * 59 + [1] * 366, "unit": "m/s", "start": "2021-01-01", "step": "1 d"}
    site = {"kind": "tidal", "velocity": speeds, "turbines": [{"model": "betz", "diameter": 2}]}
    results = headrace.assess(site | {"losses": {"ice": {"jan": 1, "feb": 1}}}).isel(turbine=0)
    energy = float(results["annual_energy"])
    assert energy / float(results["gross_energy"]) == pytest.approx(1 - 59.25 / 365.25)
    assert float(results["monthly_energy"].sum()) == pytest.approx(energy)
