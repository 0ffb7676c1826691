"""Where weak evidence would give a figure that no engineer believes."""

import numpy as np
import pytest

GAUGING = {"rating": {"points": [[10, 1.2]], "units": ["m3/s", "m/s"]}}
TABLE = {"duration": {"points": [[5, 40], [50, 9], [95, 2]], "units": ["%", "m3/s"]}}


def daily(days, mean, unit="m3/s"):
    values = mean * (1 + 0.5 * np.sin(np.arange(days) / 9))
    return {"values": values.tolist(), "unit": unit, "start": "2010-01-01", "step": "1 d"}


def advice(results, label):
    first = results.isel(turbine=0)
    return first["uncertainty_measurement"].values[first["uncertainty_source"].values == label][0]


def test_only_a_slow_season_may_be_far_below_the_year(assessed):
    slow, swift = (assessed(velocity=daily(90, mean, "m/s")) for mean in (0.5, 2.2))
    above, below = (
        [(it["energy_high"] / it["p50"]).item() for it in (slow, swift)],
        [(it["p50"] / it["energy_low"]).item() for it in (slow, swift)],
    )
    assert above[0] > 2 * below[0]
    assert above[1] == pytest.approx(below[1]) == pytest.approx(below[0])


def test_a_constant_speed_gains_nothing_from_a_gauge_and_says_so(assessed, finding):
    alone, beside = assessed(velocity=1.5), assessed(velocity=1.5, discharge=daily(1500, 10))
    assert beside["p90"].item() == pytest.approx(alone["p90"].item())
    assert beside["design_method"] == alone["design_method"]
    assert finding(beside, "speed_ignores_discharge")["level"] == "warning"
    assert not finding(assessed(velocity=1.5, discharge=10), "speed_ignores_discharge")


def test_an_unknown_exponent_does_not_make_a_torrent(assessed, finding):
    results = assessed(velocity=GAUGING, discharge=TABLE)
    assert results["design_speed"].item() == pytest.approx(6)
    assert not finding(results, "design_speed_extreme")


def test_a_rating_that_makes_a_torrent_stands_with_a_warning(assessed, finding):
    keys = {"velocity": GAUGING | {"exponent": 0.8}, "discharge": TABLE}
    results = assessed(**keys)
    assert results["design_speed"] > 7
    assert finding(results, "design_speed_extreme")
    assert not finding(assessed(**keys, design_speed=7), "design_speed_extreme")


def test_the_user_can_set_the_uncertainty_of_the_estimates(assessed):
    others = ("speed", "discharge", "rating", "performance", "year_to_year", "record_length")
    keys = dict.fromkeys(others, 0) | {"estimates": "10%"}
    results = assessed(velocity=GAUGING, discharge=TABLE, uncertainty=keys)
    assert (results["p90"] / results["p50"]).item() == pytest.approx(np.exp(-0.12816), rel=1e-4)


def test_the_advice_is_not_what_has_been_done_or_cannot_be(assessed):
    results = assessed(
        discharge=daily(100, 8) | {"extend_with": daily(800, 10)},
        head={"gross": 4, "flood_head": 2, "at_discharge": 30},
        turbines=[{"model": "kaplan", "design_flow": 8}],
    )
    assert "more years of the long gauge" in advice(results, "Record length")
    assert "levels above and below" in advice(results, "Rating scatter")


@pytest.mark.parametrize("slope", ["1 in 2,000", "1:2000", "1/2000"])
def test_a_slope_as_surveyors_write_it(assessed, slope):
    results = assessed(velocity={"channel": {"slope": slope, "roughness": 0.03}}, width=50, depth=3)
    assert results["mean_speed"].item() == pytest.approx(1.4376, rel=1e-4)
