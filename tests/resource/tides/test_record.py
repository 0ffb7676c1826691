import numpy as np
import pandas as pd
import pytest
import utide
import xarray as xr

from headrace.resource.tides.fit import ConstituentSet, fit_tide


@pytest.fixture(scope="module")
def calm(tidal, tide, inline):
    """The results of 35 days of a pure tide."""
    return tidal(inline(tide()))[0]


def amplitude(results, name):
    return float(results["constituent_amplitude"][results["constituent_name"] == name][0])


def test_southampton_shoal(shared_results):
    results = shared_results("southampton-shoal")
    assert (results["basis"], results["samples"]) == ("harmonic", 18_890)
    assert results.attrs["start"].startswith("2016-11-08")
    assert float(results["max_measured_speed"]) == pytest.approx(1.325)
    assert float(results["max_speed"]) == pytest.approx(1.325)
    assert float(results["flood_direction"]) == pytest.approx(354, abs=3)
    assert float(results["ebb_direction"]) == pytest.approx(172, abs=3)
    assert amplitude(results, "M2") == pytest.approx(0.618, rel=0.02)
    assert amplitude(results, "K1") == pytest.approx(0.213, rel=0.02)
    assert 95 < results["mean_power_density"] < 108
    assert 104 < results["record_power_density"] < 110
    assert float(results["non_tidal_energy_share"]) == pytest.approx(0.1, abs=0.03)
    assert float(results["rose_share"].sum()) == pytest.approx(1)
    assert results["design_basis"] == "tide_and_residual"
    assert 1.325 < results["design_speed_low"] < results["design_speed"]


def test_the_fit_mends_the_southampton_shoal_windows_whose_plain_means_are_worst(
    accuracy, shared, shared_results, tmp_path
):
    record = accuracy.southampton_shoal(shared)
    parts = list(accuracy.windows(record, every=15))
    cubes = np.array([(part["Speed"] ** 3).mean() for part in parts])
    plain = np.abs(cubes / (record["Speed"] ** 3).mean() - 1)
    assert (len(parts), plain.mean()) == (14, pytest.approx(0.053, abs=0.001))
    whole, worst = (
        float(shared_results("southampton-shoal")["mean_power_density"]),
        plain.argsort()[-3:],
    )
    table = pd.DataFrame(
        accuracy.compare(accuracy.assess(parts[i], tmp_path), whole) for i in worst
    )
    assert table["error"].abs().mean() < 0.7 * plain[worst].mean()
    assert table["error"].abs().max() < 0.12
    assert table["held"].all()


def test_35_noisy_days_give_the_long_term(accuracy, tmp_path):
    table = accuracy.generated_table("mixed", tmp_path, records=2, step="1997min")
    assert table["error"].abs().max() < 0.03 < table["plain"].abs().max()


def test_a_long_record_gives_what_utide_solves(accuracy):
    times = pd.date_range("2020-01-01", periods=3000, freq="197min")
    current = accuracy.generated("semidiurnal", times)
    current += np.random.default_rng(0).normal(0.2, 0.1, len(times))
    names = list(accuracy.TIDES["semidiurnal"])
    peer = utide.solve(times, current, lat=38, constit=names, trend=False, verbose=False)
    at = times.to_numpy().astype("datetime64[s]").astype(float)
    weight = np.full(len(at), 1 / len(at))
    tide = fit_tide(at, current + 0j, weight, 38, ConstituentSet.standard(seasonal=True)).tide
    ours = tide.along[[tide.names.index(name) for name in peer.name]]
    assert ours == pytest.approx(peer.A * np.exp(-1j * np.radians(peer.g)), abs=0.005)
    assert tide.mean.real == pytest.approx(peer.mean, abs=0.002)


def test_a_short_record_infers_p1_and_k2(tidal, tide, inline):
    results, findings = tidal(inline(tide(20)))
    inferred = set(results["constituent_name"].values[results["constituent_inferred"] == 1])
    assert {"P1", "K2"} <= inferred
    assert not {"M2", "S2", "K1", "O1"} & inferred
    assert amplitude(results, "K2") == pytest.approx(0.18, rel=0.2)
    assert "P1, K2" in findings["tide_fitted"]["message"]


def test_a_drift_is_not_extrapolated(calm, tidal, tide, inline):
    drifting, _ = tidal(inline(tide() + np.linspace(-0.1, 0.1, 35 * 48)))
    last = [item["yearly_energy"].values[0, -2] for item in (calm, drifting)]
    assert last[0] == pytest.approx(last[1], rel=0.02)


def test_the_non_tidal_part_is_carried(calm, tidal, tide, inline):
    wind = np.random.default_rng(0).normal(0, 0.4, 35 * 48)
    windy, _ = tidal(inline(tide() + wind))
    # The mean of |u + e|³ is that of |u|³ + 3σ²|u|, to the second order.
    gain = 512.5 * 3 * 0.4**2 * float(calm["mean_speed"])
    assert windy["mean_power_density"] - calm["mean_power_density"] == pytest.approx(gain, rel=0.3)
    assert (
        windy["max_speed"] <= max(windy["max_measured_speed"], windy["astronomical_speed"]) + 1e-9
    )


def test_sign_and_direction_agree_and_runs_repeat(tidal, tide, inline):
    current = tide() + 0.2
    signed, _ = tidal(inline(current), flood_direction=100)
    direction = inline(np.where(current < 0, 280.0, 100.0))
    turning, _ = tidal(inline(np.abs(current)), direction=direction, flood_direction=120)
    for name in ("p50", "p90", "flood_direction", "ebb_direction", "flood_energy_share"):
        assert signed[name].values == pytest.approx(turning[name].values, rel=1e-3)
    assert float(signed["flood_direction"]) == pytest.approx(100)
    xr.testing.assert_equal(signed, tidal(inline(current), flood_direction=100)[0])


@pytest.mark.parametrize("location", [{"latitude": 0}, {"latitude": -90}, None])
def test_any_latitude_serves_for_fifteen_days(tidal, tide, inline, location):
    results, findings = tidal(inline(tide(15)), location=location)
    assert results["basis"] == "harmonic"
    assert amplitude(results, "M2") == pytest.approx(1.8, rel=0.05)
    assert ("latitude_assumed" in findings) == (location is None)


def with_gap(current):
    current[3 * 48 : 15 * 48 - 20] = np.nan
    return current[: 17 * 48]


@pytest.mark.parametrize(
    ("change", "step", "reason"),
    [
        (lambda current: current[: 14 * 48], "30 min", "shorter than the 15 days"),
        (np.abs, "30 min", "neither a direction nor a sign"),
        (np.zeros_like, "30 min", "neither a direction nor a sign"),
        (lambda current: np.abs(current) - 0.01, "30 min", "lost its sign"),
        (np.random.default_rng(0).permutation, "30 min", "explains only"),
        (lambda current: current[::12], "6 h", "hide the main constituents"),
        (with_gap, "30 min", "hide the main constituents"),
    ],
)
def test_a_record_that_cannot_bear_a_fit_stands_as_it_is(tidal, tide, inline, change, step, reason):
    current = change(tide())
    results, findings = tidal(inline(current, step))
    assert results["basis"] == "record"
    expected = 512.5 * np.nanmean(np.abs(current) ** 3)
    assert float(results["mean_power_density"]) == pytest.approx(expected)
    assert reason in findings["tide_not_fitted"]["message"]
    assert findings["short_record"]["level"] == "warning"


def test_still_water_with_a_direction(tidal, inline):
    results, findings = tidal(inline(np.zeros(1000)), direction=inline(np.arange(1000.0) % 360))
    assert results["p90"].values[0] == 0
    assert "never changes" in findings["tide_not_fitted"]["message"]


def test_long_term_says_whether_to_fit(tidal, tide, inline):
    assert tidal(inline(tide()), long_term="record")[0]["basis"] == "record"
    assert tidal(inline(tide()), kind="river")[0]["basis"] == "record"
    for velocity in (1.5, inline(np.abs(tide()))):
        results, findings = tidal(velocity, long_term="harmonic")
        assert results["basis"] != "harmonic"
        assert findings["tide_not_fitted"]["level"] == "warning"


def test_a_one_way_flow_is_fitted_on_request_and_its_mean_stays_uncertain(tidal, tide, inline):
    results, findings = tidal(inline(1.5 + tide() / 8), long_term="harmonic")
    assert results["basis"] == "harmonic"
    assert "ebb_mean_speed" not in results
    assert "1.5 m/s" in findings["steady_current"]["message"]
    assert results["p90"].values[0] < 0.6 * results["p50"].values[0]


def test_a_flow_that_is_hardly_tidal_is_not_as_certain_as_a_tide(tidal, tide, inline):
    shuffled = np.random.default_rng(0).permutation(tide())
    weak, strong = (tidal(inline(values))[0] for values in (shuffled, np.abs(shuffled)))
    assert weak["p50"] == strong["p50"]
    assert weak["p90"] < 0.9 * strong["p90"]


def test_a_depth_record_tells_the_flood_and_keeps_step_with_the_tide(tidal, tide, inline):
    current = tide()
    direction = inline(np.where(current < 0, 20.0, 200.0))
    keys = {"direction": direction, "depth": inline(20 + current), "head": inline(abs(current))}
    turbines = [{"model": "betz", "diameter": 2}, {"model": "vortex", "pool_diameter": 4}]
    results, findings = tidal(inline(abs(current)), **keys, turbines=turbines)
    assert list(results["status"].values) == ["ok", "ok"]
    assert float(results["flood_direction"]) == pytest.approx(200)
    assert "rising or high" in findings["flood_assumed"]["message"]
    along = results["speed"] * np.cos(np.radians(results["direction"] - 200))
    assert np.corrcoef(along, results["depth"])[0, 1] > 0.99


def test_the_tidal_design_speed_adds_the_residuals_extreme(tidal, tide, inline):
    noise = np.random.default_rng(0).gumbel(-0.02 * np.euler_gamma, 0.02, 200 * 48)
    current = tide(200)
    results, _ = tidal(inline(current + np.sign(current) * noise))
    # Half of the samples are of a strong tide, and the largest of n Gumbel draws is ln n higher.
    expected = 0.02 * (np.log(50 * 365.25 * 24) - np.euler_gamma)
    low, high = (
        results[f"design_speed_{end}"] - results["astronomical_speed"] for end in ("low", "high")
    )
    assert low < expected < high < 2 * expected
