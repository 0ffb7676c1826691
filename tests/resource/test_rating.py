import numpy as np
import pytest

from headrace import DataError
from headrace.resource.rating import read_rating
from headrace.site.series.forms import Rated


def rating(points, name="velocity", **keys):
    unit = "m/s" if name == "velocity" else "m"
    return read_rating(Rated(rating={"points": points, "units": ["m3/s", unit]}, **keys), name)


def test_a_table_is_linear_inside_and_a_power_law_beyond():
    curve = rating([[400, 2], [100, 1], [1600, 3]])
    beyond = 3 * 4 ** (np.log(1.5) / np.log(4))
    assert curve(np.array([0, 25, 250, 6400.0])) == pytest.approx([0, 0.5, 1.5, beyond])


def test_a_falling_head_stays_finite_as_the_river_dries():
    curve = rating([[10, 2], [20, 1.5]], "head")
    assert curve(np.array([0, 5, 100.0])) == pytest.approx([2.5, 2.25, 0])


def test_scattered_gaugings_get_a_power_law_with_its_scatter():
    random = np.random.default_rng(3)
    discharge = random.uniform(50, 900, 400)
    speed = 0.1 * discharge**0.45 * np.exp(random.normal(0, 0.08, 400))
    curve = rating(np.column_stack([discharge, speed]).tolist())
    assert curve.fit == "power_law"
    assert curve.coefficients == pytest.approx((0.1, 0.45), rel=0.06)
    assert curve.scatter == pytest.approx(0.08, rel=0.1)


def test_a_polynomial_does_not_turn_over_beyond_its_rows():
    points = [[q, 0.01 * q - 1e-5 * q**2] for q in (100, 200, 300, 400)]
    curve = rating(points, fit="polynomial")
    inside, beyond = curve(np.array([250, 2000.0]))
    assert inside == pytest.approx(1.875)
    assert beyond > 2.4


@pytest.mark.parametrize(
    ("points", "keys", "says"),
    [
        ([[1, 1]], {"fit": "interpolate"}, "add rows"),
        ([[1, 1], [1, 2], [2, 3]], {"fit": "interpolate"}, "two values at 1 m3/s"),
        ([[-1, 1], [2, 2]], {}, "negative"),
    ],
)
def test_a_table_that_is_no_curve_is_refused(points, keys, says):
    with pytest.raises(DataError, match=says):
        rating(points, **keys)


def test_flow_above_the_table_gets_its_share_of_time_and_energy(summary_of):
    summary = summary_of(
        discharge={
            "values": [100, 100, 100, 1600],
            "unit": "m3/s",
            "start": "2026-01-01",
            "step": "1 h",
        },
        velocity={"rating": {"points": [[100, 1], [400, 2]], "units": ["m3/s", "m/s"]}},
        turbines=[{"model": "betz", "diameter": 1}],
    )
    (finding,) = [item for item in summary["findings"] if item["code"] == "above_rating"]
    assert "25.0% of the time" in finding["message"]
    assert f"{64 / 67:.1%} of the water's energy" in finding["message"]
