import math

import pytest

ROTOR = {"model": "hydrokinetic", "diameter": 3}
AREA = math.pi * 1.5**2


def inline(values, unit="m/s"):
    return {"values": values, "unit": unit, "start": "2026-01-01", "step": "1 h"}


def test_a_given_design_speed_is_carried_to_the_rotor_as_the_velocity_is(summary_of):
    site = {"velocity": 2, "depth": 10, "measured_at": "1 m", "design_speed": 3}
    (turbine,) = summary_of(**site, turbines=[ROTOR | {"hub_height": 7}])["turbines"]
    expected = 0.5 * AREA * (3 * 7 ** (1 / 7)) ** 2
    assert turbine["support"]["design_load_kn"] == pytest.approx(expected, rel=0.005)
    assert turbine["anchor_load_kn"] == pytest.approx(expected * 4 / 9, rel=0.005)


def test_the_design_load_holds_a_narrow_peak_of_thrust_that_the_flow_meets(summary_of):
    rows = [[0.5, 0, 1], [1.7, 6, 9], [1.8, 6, 5], [3, 6, 4]]
    curve = {"points": rows, "units": ["m/s", "kW", "kN"]}
    entry = ROTOR | {"model": "power_curve", "curve": curve, "drag_coefficient": 0.05}
    (turbine,) = summary_of(velocity=1.7, turbines=[entry])["turbines"]
    assert turbine["support"]["design_load_kn"] == pytest.approx(9)


@pytest.mark.parametrize(("keys", "speed"), [({}, 3), ({"cut_out": 2.5}, 2)])
def test_a_fast_reading_that_alignment_drops_still_sets_the_thrust(summary_of, keys, speed):
    site = {"velocity": inline([1, 2, 1, 3]), "depth": inline([6, 6, 6], "m")}
    (turbine,) = summary_of(**site, turbines=[ROTOR | keys])["turbines"]
    assert turbine["max_thrust_kn"] == pytest.approx(0.5 * AREA * 8 / 9 * speed**2)
