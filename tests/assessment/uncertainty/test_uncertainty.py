from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import headrace

Z90, Z95 = NormalDist().inv_cdf(0.9), NormalDist().inv_cdf(0.95)
KEYS = ("speed", "discharge", "head", "rating", "performance", "year_to_year", "record_length")
OF_THE_RECORD = {"year_to_year": None, "record_length": None}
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
    speeds = np.cbrt([0.8, 1.2] * 30)
    results = assess(velocity=years_of(speeds), uncertainty={"persistence": 0})
    sizes = by_source(results, "uncertainty_size")
    assert sizes["Year to year"] == pytest.approx(0.2, rel=0.1)
    assert sizes["Record length"] == pytest.approx(sizes["Year to year"] / 60**0.5, rel=0.005)


def test_years_that_persist_leave_the_mean_less_certain():
    mixed, in_spells = (
        ratios(assess(velocity=years_of(np.cbrt(order)), uncertainty=only(**OF_THE_RECORD)))
        for order in ([0.8, 1.2] * 10, [0.8] * 10 + [1.2] * 10)
    )
    assert 1 - in_spells[2] > 1.5 * (1 - mixed[2])
    assert in_spells[1] < mixed[1]


def test_a_given_persistence_follows_hursts_law():
    # A correlation of √2 − 1 is a Hurst exponent of 3/4, so 16 years halve the spread.
    keys = only(year_to_year=0.1, record_length=None, persistence=2**0.5 - 1)
    sizes = by_source(assess(velocity=years_of([2] * 16), uncertainty=keys), "uncertainty_size")
    assert sizes["Record length"] == pytest.approx(0.05, rel=1e-3)


def test_one_year_of_a_few_storms_is_less_certain_than_one_of_many():
    def storms(every):
        speeds = 1 + np.exp(-(np.arange(365) % every) / 3)
        return {"values": speeds.tolist(), "start": "2001-01-01", "step": "1 d"}

    wet, dry = (ratios(assess(velocity=storms(days)))[0] for days in (7, 70))
    assert dry < 0.8 * wet


def test_a_rated_site_varies_as_its_discharge_does():
    def spread(exponent):
        points = [[100, 1], [1000, 10**exponent]]
        velocity = {"rating": {"points": points, "units": ["m3/s", "m/s"]}, "fit": "power_law"}
        return by_source(assess(velocity=velocity, discharge=300), "uncertainty_size")[
            "Year to year"
        ]

    assert spread(0.6) == pytest.approx(3 * spread(0.2))


def test_a_head_that_follows_the_discharge_moves_with_its_error():
    head = {"rating": {"points": [[10, 3], [30, 1]], "units": ["m3/s", "m"]}}
    weir = {"velocity": None, "head": head, "discharge": 20, "uncertainty": only(discharge=0.1)}
    results = assess({"model": "vortex", "design_flow": 0.5, "outlet_diameter": 1}, **weir)
    assert ratios(results)[0] == pytest.approx(2 - np.exp(0.1 * Z90), rel=0.01)


def test_all_that_can_be_measured_has_its_advice():
    rating = {"rating": {"points": [[100, 1], [400, 2]], "units": ["m3/s", "m/s"]}}
    advice = by_source(assess(velocity=rating, discharge=300), "uncertainty_measurement")
    assert [label for label, words in advice.items() if not words] == ["Year to year"]
    assert "gauge" in advice["Discharge measurement"]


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
    assert sizes["Discharge measurement"] == pytest.approx(0.05 * 0.5)


def test_a_weirs_discharge_error_spares_the_environmental_flow():
    weir = {"velocity": None, "head": 2, "discharge": 3, "environmental_flow": 2}
    results = assess({"model": "vortex", "design_flow": 5}, **weir, uncertainty=only(discharge=0.1))
    assert ratios(results)[0] == pytest.approx(3 * np.exp(-0.1 * Z90) - 2)
    assert "Speed measurement" not in results["uncertainty_source"]


def test_no_energy_has_no_shares():
    results = assess(velocity=0)
    assert results["p90"] == results["energy_high"] == 0
    assert results["uncertainty_share"].isnull().all()
