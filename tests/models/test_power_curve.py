import math

import pytest

import headrace
from headrace import Flow
from headrace_turbines.power_curve import PowerCurve

# A disc of 2 m², on which the dynamic pressure is 1 kN at 1 m/s.
DIAMETER = math.sqrt(8 / math.pi)


def performance(points, speeds, units=("m/s", "W"), **keys):
    model = PowerCurve(diameter=DIAMETER, curve={"points": points, "units": units}, **keys)
    return model.compute(Flow(speed=speeds))


def test_it_is_linear_between_rows_and_parked_outside_them():
    found = performance([[1, 100], [2, 900]], [0.99, 1, 1.5, 2, 2.01])
    assert found.power == pytest.approx([0, 100, 500, 900, 0])
    assert found.thrust == pytest.approx([0, 800, 1800, 3200, 0])


def test_rows_may_be_unsorted_and_repeated():
    points = [[2, 800], [1, 100], [3, 1000], [2, 1000], [1, 100]]
    assert performance(points, [1.5, 2, 2.5]).power == pytest.approx([500, 900, 950])


@pytest.mark.parametrize("order", [1, -1])
def test_a_speed_given_twice_at_cut_in_or_cut_out_is_a_step(order):
    points = [[0, 0], [1, 0], [1, 100], [2, 900], [3, 900], [3, 0], [4, 0]][::order]
    found = performance(points, [0.9, 1, 1.5, 2.9, 3, 3.1])
    assert found.power == pytest.approx([0, 100, 500, 900, 900, 0])
    assert (found.thrust[0], found.thrust[-1]) == (0, 0)


def test_the_last_row_counts_in_any_unit(run):
    curve = {"points": [[1, 0.1], [7, 2]], "units": ["ft/s", "kW"]}
    turbine = run({"model": "power_curve", "diameter": 2, "curve": curve}, velocity="84 in/s")
    assert turbine["mean_power_kw"] == pytest.approx(2)


@pytest.mark.parametrize(("unit", "thrust"), [("kN", 700), ("1", 0.7 * 2250)])
def test_a_thrust_column_is_a_force_or_a_coefficient(unit, thrust):
    found = performance([[1, 100, 0.6], [2, 900, 0.8]], [1.5, 3], ("m/s", "W", unit))
    assert found.thrust == pytest.approx([thrust, 0])


@pytest.mark.parametrize(
    ("heading", "thrust"), [("thrust (kN)", 0.7), ("Ct", 0.7 * 2.25), ("Cp", 0.8 * 2.25)]
)
def test_a_files_third_column_is_known_by_its_heading(run, tmp_path, heading, thrust):
    file = tmp_path / "curve.csv"
    file.write_text(f"speed (m/s),power (kW),{heading}\n1,0.1,0.6\n2,0.9,0.8\n")
    entry = {"model": "power_curve", "diameter": DIAMETER, "curve": {"file": str(file)}}
    turbine = run(entry, velocity=1.5)
    assert (turbine["mean_power_kw"], turbine["max_thrust_kn"]) == pytest.approx((0.5, thrust))
    assert ("thrust_assumed" in turbine["findings"]) == (heading == "Cp")


def test_what_was_changed_in_the_curve_is_reported(run):
    curve = {"points": [[0.5, -10], [1, 100], [1, 120], [2, 900]], "units": ["m/s", "W"]}
    turbine = run({"model": "power_curve", "diameter": 2, "curve": curve}, velocity=0.5)
    assert turbine["mean_power_kw"] == 0
    assert {"curve_rows_averaged", "negative_power_dropped"} <= set(turbine["findings"])


@pytest.mark.parametrize(
    ("points", "fault"),
    [
        ([[1, 5], [1, 6]], "only one speed"),
        ([[-1, 5], [1, 6]], "negative speed"),
        ([[0, 1], [5, 2]], "power in still water"),
    ],
)
def test_an_unusable_curve_is_refused(run, points, fault):
    entry = {"model": "power_curve", "curve": {"points": points, "units": ["m/s", "kW"]}}
    with pytest.raises(headrace.SiteError, match=rf"turbines\[0\].curve: .*{fault}"):
        run(entry, velocity=1, depth=4)
