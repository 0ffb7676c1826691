from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import headrace

Z90, Z95 = NormalDist().inv_cdf(0.9), NormalDist().inv_cdf(0.95)
KEYS = ("speed", "discharge", "head", "rating", "performance", "year_to_year", "record_length")
BETZ = {"model": "betz", "diameter": 2}


def assess(turbine=BETZ, **keys):
    site = {"kind": "river", "velocity": 2, "turbines": [turbine], **keys}
    return headrace.assess({k: v for k, v in site.items() if v is not None}).isel(turbine=0)


def only(**sizes):
    """No uncertainty but these. None leaves a source at its default."""
    return {key: size for key, size in (dict.fromkeys(KEYS, 0) | sizes).items() if size is not None}


def ratios(results):
    names = ("p90", "lifetime_p90", "energy_low", "energy_high")
    return np.array([float(results[name] / results["p50"]) for name in names])


def by_source(results, name):
    return dict(zip(results["uncertainty_source"].values, results[name].values, strict=True))


def years_of(speeds):
    days = pd.date_range("2001-01-01", f"{2000 + len(speeds)}-12-31")
    return {
        "values": np.array(speeds)[days.year - 2001].tolist(),
        "start": "2001-01-01",
        "step": "1 d",
    }


def test_a_speed_error_is_cubed():
    expected = np.exp(3 * 0.05 * np.array([-Z90, -Z90, -Z95, Z95]))
    assert ratios(assess(uncertainty=only(speed=0.05))) == pytest.approx(expected)


def test_a_speed_error_passes_through_the_real_curve():
    speed = only(speed=0.05)
    assert ratios(assess(BETZ | {"rated_power": "1 kW"}, uncertainty=speed)) == pytest.approx(1)
    for limit in ({"cut_in": 1.95}, {"cut_out": 2.05}):
        assert list(ratios(assess(BETZ | limit, uncertainty=speed))[:3]) == [0, 0, 0]


def test_no_error_lifts_a_turbine_above_its_rating():
    assert float(assess(BETZ | {"rated_power": "1 kW"})["energy_high"]) == pytest.approx(8766)


def test_the_sum_matches_a_monte_carlo():
    sizes = only(speed=0.04, performance=0.05, year_to_year=0.2, record_length=0.06)
    results = assess(uncertainty=sizes, finance={"lifetime": 10})
    random = np.random.default_rng(0)
    mean = np.exp(np.array([3 * 0.04, 0.05, 0.06]) @ random.normal(size=(3, 100_000)))
    sigma = np.sqrt(np.log(1.04))
    years = random.lognormal(-(sigma**2) / 2, sigma, (10, 100_000))
    expected = [
        np.quantile(mean * years[0], 0.1),
        np.quantile(mean * years.mean(axis=0), 0.1),
        *np.quantile(mean, [0.05, 0.95]),
    ]
    assert ratios(results) == pytest.approx(expected, rel=0.01)
    shares = by_source(results, "lifetime_uncertainty_share")
    assert sum(shares.values()) == pytest.approx(1)
    assert shares["Speed measurement"] / shares["Turbine performance"] == pytest.approx(2.4**2)


def test_the_records_years_give_the_spread():
    speeds = np.cbrt([0.8, 1.2] * 10)
    sizes = by_source(assess(velocity=years_of(speeds)), "uncertainty_size")
    assert sizes["Year to year"] == pytest.approx(0.2052 * 1.328 / Z90, rel=0.005)  # Student's t
    assert sizes["Record length"] == pytest.approx(sizes["Year to year"] / 20**0.5, rel=0.005)


def test_years_without_power_make_the_p90_nothing():
    results = assess(velocity=years_of([1.0, 1.0, 0.0, 1.0, 1.0] * 2))
    assert results["p90"] == 0 < results["lifetime_p90"]


def test_a_shorter_record_is_less_certain():
    lows = [
        ratios(assess(velocity={"values": [2] * days, "start": "2001-01-01", "step": "1 d"}))[2]
        for days in (30, 180, 365, 1400)
    ]
    assert np.all(np.diff(lows) > 0)


def test_a_ratings_scatter_and_the_gauges_error_count():
    discharge = np.repeat([100, 200, 400, 800], 2)
    speed = 0.1 * discharge**0.5 * np.exp([0.1, -0.1] * 4)
    rating = {"points": np.column_stack([discharge, speed]).tolist(), "units": ["m3/s", "m/s"]}
    sizes = by_source(assess(velocity={"rating": rating}, discharge=300), "uncertainty_size")
    assert sizes["Rating scatter"] == pytest.approx(0.1 * np.sqrt(8 / 6))
    assert sizes["Discharge measurement"] == pytest.approx(1.05**0.5 - 1)


def test_a_weirs_discharge_error_spares_the_environmental_flow():
    weir = {"velocity": None, "head": 2, "discharge": 3, "environmental_flow": 2}
    results = assess({"model": "vortex", "design_flow": 5}, **weir, uncertainty=only(discharge=0.1))
    assert ratios(results)[0] == pytest.approx(3 * np.exp(-0.1 * Z90) - 2)
    assert "Speed measurement" not in results["uncertainty_source"]


def test_no_energy_has_no_shares():
    results = assess(velocity=0)
    assert results["p90"] == results["energy_high"] == 0
    assert results["uncertainty_share"].isnull().all()
