import json

import numpy as np
import pandas as pd
import pytest
import utide

import headrace
from headrace.resource.tides.constituents import read_constituents
from headrace.resource.tides.harmonics import START, STEP, Tide
from headrace.site.series.forms import Constituents

KNOT = 1852 / 3600
NOAA_37 = (
    "M2 S2 N2 K1 M4 O1 M6 MK3 S4 MN4 NU2 S6 MU2 2N2 OO1 LAM2 S1 M1 J1 MM SSA SA MSF MF RHO Q1 T2 "
    "R2 2Q1 P1 2SM2 M3 L2 2MK3 K2 M8 MS4"
)


def table(*rows, unit="m/s"):
    return {"points": [list(row) for row in rows], "units": ["", unit, "degrees"]}


def tide_of(keys, mean=0.0):
    read = read_constituents(Constituents(constituents=keys))
    along = read.numbers["amplitude"] * np.exp(-1j * np.radians(read.numbers["phase"]))
    return Tide(read.texts["name"], along, 0 * along, mean, 48.0)


def test_prediction_agrees_with_utides_reconstruct():
    random = np.random.default_rng(0)
    time = pd.date_range("2024-01-01", periods=1000, freq="7h13min").to_numpy()
    names = ["M2", "S2", "N2", "L2", "K2", "K1", "O1", "NO1", "OO1", "MF", "MO3", "M8"]
    fit = utide.solve(
        time, 9 * random.normal(size=1000), lat=48, constit=names, trend=False, verbose=False
    )
    along = fit.A * np.exp(-1j * np.radians(fit.g))
    tide = Tide(tuple(fit.name), along, 0 * along, fit.mean, 48.0)
    steps = np.sort(random.integers(len(tide.cycle), size=2000))
    at = START + steps * STEP
    expected = utide.reconstruct(at.astype("datetime64[s]"), fit, min_SNR=0, verbose=False).h
    assert np.abs(expected).max() > 3
    assert tide.cycle[steps].real == pytest.approx(expected, abs=0.005)
    assert tide.at(at[:200] + 0.5).real == pytest.approx(expected[:200], abs=0.005)


def test_puget_constituents_give_noaas_events(shared):
    station = json.loads((shared / "data/noaa/PUG1741_constituents_and_events.json").read_text())
    rows = [(row["name"], row["amplitude"], row["phase"]) for row in station["constituents"]]
    tide = tide_of(table(*rows, unit="knots"), station["offset"] * KNOT)
    at = np.array([pd.Timestamp(event["time"]).timestamp() for event in station["events"]])
    expected = [event["speed"] for event in station["events"]]
    assert len(expected) == 17
    assert tide.at(at).real / KNOT == pytest.approx(expected, abs=0.05)


def test_puget_constituents_site(shared_results):
    results = shared_results("puget-constituents")
    assert results["basis"] == "harmonic"
    assert results["samples"] == 25
    assert float(results["mean_power_density"]) == pytest.approx(354, rel=0.02)
    assert float(results["flood_direction"]) == pytest.approx(31.2)
    assert float(results["ebb_direction"]) == pytest.approx(211.2)
    assert "max_measured_speed" not in results


def test_the_example_site_is_the_same_station(root):
    results = headrace.assess(root / "sites/tide-from-constituents.yaml")
    assert float(results["mean_power_density"]) == pytest.approx(354, rel=0.02)


def test_a_solar_tide_is_not_aliased_and_stands_as_long_as_its_sine_says(tidal):
    turbines = [
        {"name": "cut", "model": "betz", "diameter": 2, "cut_in": 1},
        {"name": "one-way", "model": "betz", "diameter": 2, "cut_in": 1, "yaw": "fixed"},
        {"name": "never", "model": "betz", "diameter": 2, "cut_in": 3},
    ]
    results, _ = tidal({"constituents": table(("S2", 2, 17))}, turbines=turbines)
    # The mean of |sin|³ is 4/3π, and |sin| is under a half for 2 of every 6 hours.
    assert float(results["mean_power_density"]) == pytest.approx(512.5 * 32 / 3 / np.pi, rel=0.002)
    hours = results["longest_spell"].values / 3600
    assert hours[:2] == pytest.approx([2, 8], abs=0.2)
    assert hours[2] == pytest.approx(18.61 * 8766, rel=1e-3)
    assert float(results["monthly_energy"][0].sum()) == pytest.approx(results["p50"].values[0])


def test_the_years_follow_the_nodal_cycle(tidal):
    results, _ = tidal({"constituents": table(("M2", 2, 0))})
    yearly = results["yearly_energy"][0].to_series() / float(results["p50"][0])
    # M2 is 3.7% weak when the moon's node is at 0°, early in 2025, and 3.7% strong in 2034.
    assert yearly[2034] == pytest.approx(1.037**3, abs=0.01)
    assert yearly[2043] == pytest.approx(0.963**3, abs=0.01)
    assert results["driest_year"].values[0] == 2043
    assert np.isnan(yearly[2044])


def test_a_month_of_shutdown_is_a_spell(tidal):
    results, _ = tidal({"constituents": table(("M2", 2, 0))}, losses={"fish": {"jul": "100%"}})
    assert results["longest_spell"].values[0] / 86400 == pytest.approx(31, abs=0.3)


def test_all_of_noaas_names_are_known():
    assert len(tide_of(table(*((name.lower(), 0.1, 0) for name in NOAA_37.split()))).names) == 37


@pytest.mark.parametrize(("name", "peak"), [("SA", "2030-03-22 12:00"), ("S1", "2030-06-01 12:00")])
def test_noaas_phase_of_zero_is_at_the_mean_equinox_and_at_noon(name, peak):
    tide = tide_of(table((name, 1, 0), ("RHO", 0, 0)))
    around = pd.Timestamp(peak).timestamp() + {"SA": 30 * 86400, "S1": 7200}[name] * np.arange(
        -1, 2
    )
    before, top, after = tide.at(around).real
    assert top == pytest.approx(1, abs=0.04)
    assert before == pytest.approx(after, abs=0.06)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("M22", 1, 0)], 'did you mean "M2"'),
        ([("M2", 1, 0), ("m2", 1, 0)], "M2 stands twice"),
        ([("2MK3", 1, 0), ("MO3", 1, 0)], "MO3 stands twice"),
        ([("Z0", 1, 0)], 'give it as "mean"'),
        ([("M2", -1, 0)], "negative amplitude"),
        ([("M2", 160, 0)], "no tide reaches"),
    ],
)
def test_a_bad_table_is_refused(tidal, rows, message):
    with pytest.raises(headrace.SiteError, match=message):
        tidal({"constituents": table(*rows)})


def test_a_bent_channel_and_a_missing_latitude(tidal):
    keys = {"constituents": table(("M2", 1, 0)), "flood_direction": 10, "ebb_direction": 210}
    results, findings = tidal(keys, location=None)
    assert float(results["direction_asymmetry"]) == pytest.approx(20)
    assert "45° north" in findings["latitude_assumed"]["message"]
    with pytest.raises(headrace.SiteError, match="within 90°"):
        tidal(keys | {"ebb_direction": 40})


def test_still_water(tidal):
    results, _ = tidal({"constituents": table(("M2", 0, 0))}, location={"latitude": 0})
    assert results["p90"].values[0] == results["design_speed"] == 0


@pytest.mark.parametrize(
    ("headings", "phase", "codes"),
    [
        ("majorPhase,majorPhaseGMT,minorPhaseGMT", 312, []),
        ("phase_local,phase_GMT,speed", 312, []),
        ("majorPhase,minorPhase,azi", 80, ["local_phases"]),
    ],
)
def test_noaas_greenwich_phase_is_taken_before_its_local_one(tmp_path, headings, phase, codes):
    path = tmp_path / "harcon.csv"
    path.write_text(
        f"constituentName,majorAmplitude (cm/s),{headings}\nM2,80,80,312,5\nK1,40,9,7,5\n"
    )
    read = read_constituents(Constituents(constituents={"file": str(path)}))
    assert read.numbers["phase"][0] == phase
    assert [finding.code for finding in read.findings] == codes
