"""Wakes through whole runs, against closed forms and a slow calculation on a mesh."""

import numpy as np
import pytest

import headrace
from headrace.assessment.rotors import wakes

IN_LINE = {"rows": 2, "row_spacing": "10 D"}
BEHIND = (1 - 0.1382) ** 3


def rotor(thrust=0.8, **keys):
    """A 2 m cross-flow rotor, 2 m high, whose coefficients are constant."""
    return {"model": "helical", "diameter": 2, "thrust_coefficient": thrust, **keys}


def disc(**keys):
    """A 2 m disc with Ct = 0.8, whose power is 1 kW for each m/s."""
    curve = {"points": [[0, 0], [10, 10]], "units": ["m/s", "kW"]}
    return {"model": "power_curve", "diameter": 2, "curve": curve, **keys}


def hourly(values, unit="m/s"):
    return {"values": list(values), "unit": unit, "start": "2026-01-01", "step": "1 h"}


def run(turbine, **site):
    keys = {"kind": "river", "velocity": 2, "long_term": "record", "turbines": [turbine]}
    results = headrace.assess(keys | site).isel(turbine=0)
    assert results["status"] == "ok", results["reason"].item()
    return results


def kept(results):
    return 1 - results["unit_wake_loss"].values


def has(results, code):
    return f'"{code}"' in results.attrs["findings"]


def slow_speeds(places, direction, speed, thrust_coefficient, is_disc):
    """Each 2 m unit's speed, with overlaps counted on a mesh of points."""
    heading = np.exp(1j * np.radians(90 - direction))
    turned = np.array([complex(*place) for place in places]) / heading
    y, z = np.meshgrid(*[np.linspace(-1, 1, 501)[1::2]] * 2)
    face = np.hypot(y, z) <= 1 if is_disc else np.ones(y.shape, bool)
    speeds = {}
    for unit in np.argsort(turned.real):
        squares = 0
        for other, seen in speeds.items():
            gap = turned[unit] - turned[other]
            radius = 1 + 0.05 * gap.real
            inside = (np.hypot(y + gap.imag, z) if is_disc else np.abs(y + gap.imag)) <= radius
            deficit = (1 - np.sqrt(1 - thrust_coefficient(seen))) / radius**2
            squares += (deficit * inside[face].mean()) ** 2
        speeds[unit] = speed * (1 - np.sqrt(squares))
    return np.array([speeds[unit] for unit in range(len(places))])


def test_deficit_ten_diameters_behind():
    results = run(disc(layout=IN_LINE))
    assert results["unit_wake_loss"].values == pytest.approx([0, 0.1382], abs=5e-5)
    assert results["count"] == 2
    assert results["gross_energy"] == pytest.approx(2 * 2 * 8766)
    assert results["annual_energy"] == pytest.approx((2 - 0.1382) * 2 * 8766, rel=1e-4)


@pytest.mark.parametrize("is_disc", [True, False])
def test_scattered_units_in_a_turning_flow(is_disc):
    places = [[0, 0], [9, 1.3], [17, -0.8], [30, 2.5], [14, 6], [22, 9]]
    speeds, directions = [2, 1.5, 2.5, 1, 1.2], [90, 84.4, 265.7, 61, 359.8]
    results = run(
        (disc if is_disc else rotor)(layout={"coordinates": places}),
        velocity=hourly(speeds),
        direction=hourly(directions, "deg"),
    )
    power, weight = 1 if is_disc else 3, results["weight"].values
    seen = [
        slow_speeds(places, *pair, lambda _: 0.8, is_disc)
        for pair in zip(directions, speeds, strict=True)
    ]
    expected = weight @ np.array(seen) ** power / (weight @ np.array(speeds) ** power)
    assert expected.min() < 0.9
    assert kept(results) == pytest.approx(expected, abs=1e-3)


def test_thrust_is_taken_at_the_waked_speed():
    """The second unit is under its cut-in, so the third stands in the first one's wake alone."""
    results = run(disc(cut_in=1.8, layout={"rows": 3, "row_spacing": "10 D"}))
    assert kept(results) == pytest.approx([1, 0, 1 - (1 - np.sqrt(0.2)) / 9])


def test_a_parked_unit_leaves_no_wake():
    results = run(disc(cut_out=1.9, layout=IN_LINE))
    assert results["annual_energy"] == 0
    assert np.isnan(results["wake_loss"])


def test_a_tall_rotor_has_a_wake_that_recovers_more_slowly():
    deficit = (1 - np.sqrt(0.2)) * (2 * 6) / (4 * 8)
    assert kept(run(rotor(height=6, layout=IN_LINE)))[1] == pytest.approx((1 - deficit) ** 3)


def test_thrust_coefficient_above_one():
    results = run(rotor(thrust=1.3, layout=IN_LINE))
    assert kept(results)[1] == pytest.approx(0.75**3)
    assert has(results, "wake_thrust_limited")


def test_units_abreast_lose_nothing():
    results = run(rotor(layout={"columns": 5, "column_spacing": "1 D"}), direction=37)
    assert results["wake_loss"] == 0
    assert not has(results, "near_wake")


def test_rows_follow_the_flow_unless_they_are_given_a_direction():
    follows = run(rotor(layout=IN_LINE), direction=180)
    assert follows["unit_y"].values == pytest.approx([0, -20])
    assert kept(follows) == pytest.approx([1, BEHIND], rel=1e-4)
    assert run(rotor(layout=IN_LINE | {"direction": 90}), direction=180)["wake_loss"] == 0


def test_the_ebb_of_a_signed_velocity_shelters_the_other_unit():
    results = run(rotor(layout=IN_LINE), kind="tidal", velocity=hourly([2, -1, -1, 2]))
    assert kept(results) == pytest.approx([(8 + BEHIND) / 9, (8 * BEHIND + 1) / 9], rel=1e-3)
    assert results["array_reverses"] == 1
    assert not has(results, "flood_and_ebb_assumed")


@pytest.mark.parametrize("axis", [{}, {"direction": 20}])
def test_a_tide_without_signs_runs_both_ways(axis):
    results = run(rotor(layout=IN_LINE), kind="tidal", velocity=hourly([2, 1]), **axis)
    assert kept(results) == pytest.approx([(1 + BEHIND) / 2] * 2, rel=1e-4)
    assert has(results, "flood_and_ebb_assumed")


def test_coordinates_without_a_direction_say_what_is_assumed():
    results = run(rotor(layout={"coordinates": [[5e5, 6e6], [5e5 + 20, 6e6]]}))
    assert kept(results) == pytest.approx([1, BEHIND], rel=1e-4)
    assert has(results, "flow_direction_assumed")
    assert results["array_has_compass"] == 0


def test_flood_direction_places_a_tide_of_speeds_alone():
    turbine = rotor(layout={"coordinates": [[0, 0], [0, 20]]})
    results = run(turbine, kind="tidal", velocity=hourly([2, 1]), flood_direction=0)
    assert kept(results) == pytest.approx([(1 + BEHIND) / 2] * 2, rel=1e-4)
    assert not has(results, "flow_direction_assumed")


def test_a_rotor_that_faces_away_leaves_no_wake():
    """On the ebb neither runs. On the flood the first stands clear."""
    results = run(disc(yaw="fixed", layout=IN_LINE), kind="tidal", velocity=hourly([2, -1]))
    assert results["unit_wake_loss"].values == pytest.approx([0, 0.1382], abs=5e-5)


def test_count_alone_has_no_wakes_and_says_so():
    results = run(rotor(count=3))
    assert results["annual_energy"] == pytest.approx(3 * run(rotor())["annual_energy"].item())
    assert has(results, "no_wakes")


def test_a_near_wake_is_a_warning():
    assert has(run(rotor(layout={"rows": 2, "row_spacing": "2 D"})), "near_wake")


def test_units_sum_to_the_net_energy(summary_of):
    layout = {"rows": 2, "columns": 2, "row_spacing": 12, "column_spacing": 3, "staggered": True}
    (turbine,) = summary_of(
        velocity=hourly([1, 2, 3]),
        losses={"downtime": "10%"},
        turbines=[rotor(layout=layout, rated_power="5 kW")],
    )["turbines"]
    array, net = turbine["array"], turbine["annual_energy_kwh"]
    assert sum(unit["annual_energy_kwh"] for unit in array["units"]) == pytest.approx(net)
    assert net == pytest.approx(turbine["gross_energy_kwh"] * (1 - array["wake_loss"]) * 0.9)
    assert [(unit["x_m"], unit["y_m"]) for unit in array["units"]] == [
        (0, 0),
        (0, 3),
        (12, 1.5),
        (12, 4.5),
    ]


def test_batches_do_not_change_the_answer(monkeypatch):
    random = np.random.default_rng(1)
    site = {
        "velocity": hourly(random.uniform(0, 3, 300)),
        "direction": hourly(random.integers(-10, 10, 300) % 360, "deg"),
    }
    turbine = rotor(
        cut_in=1, layout={"rows": 3, "columns": 2, "row_spacing": 9, "column_spacing": 3}
    )
    whole = run(turbine, **site)
    monkeypatch.setattr(wakes, "_BATCH_VALUES", 100)
    assert run(turbine, **site)["power"].values == pytest.approx(whole["power"].values)


def test_rotors_sized_from_the_depth_may_not_overlap(summary_of):
    entry = {"model": "betz", "layout": {"columns": 2, "column_spacing": 3}}
    (turbine,) = summary_of(velocity=2, depth=10, turbines=[entry])["turbines"]
    assert turbine["status"] == "failed"
    assert "3 m apart, so their 5 m rotors overlap" in turbine["reason"]
