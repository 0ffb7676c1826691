"""The load cases of a controlled rotor, worked by hand."""

import json
import math

import pytest
from scipy.optimize import brentq

import headrace
from headrace.assessment.supports.loads import orbital_speed

AREA, HALF_DENSITY = math.pi * 100, 512.5
# It reaches its rating at 2 m/s, with a Ct of 8/9.
RATING = f"{HALF_DENSITY * AREA * 8 * 16 / 27 * 0.6 * 0.81} W"
PITCHED = {"model": "hydrokinetic", "diameter": 20, "rated_power": RATING, "control": "pitch"}
SEA = {"kind": "ocean", "velocity": 2.5, "design_speed": 3, "depth": 40}
WAVES = {"height": 4, "period": 10}
# The nacelle's share of the disc, and a column 2 m wide up to the hub.
NACELLE, COLUMN = 0.03 * AREA, 40


def assessed(entry=PITCHED, **site):
    return headrace.assess(SEA | site | {"turbines": [entry]}).isel(turbine=0)


def findings(results):
    return {item["code"]: item for item in json.loads(results.attrs["findings"])}


@pytest.mark.parametrize(("current", "speed"), [(0, 0.6491), (2, 0.7212), (-2, 0.5237)])
def test_the_orbital_speed_under_a_wave_on_a_current(current, speed):
    assert orbital_speed(4, 10, 40, 20, current) == pytest.approx(speed, rel=0.001)


def test_the_limits_of_linear_theory():
    assert orbital_speed(4, 10, 40, 20, -4.5) == 0  # the current stops the wave
    assert orbital_speed(1, 5, 4000, 4000) == pytest.approx(math.pi / 5)  # deep water
    assert orbital_speed(0.1, 30, 2, 1) == pytest.approx(0.05 * math.sqrt(9.81 / 2), rel=0.005)
    assert orbital_speed(8, 10, 5, 2) == orbital_speed(16, 10, 5, 2)  # both would break


def test_a_gust_at_the_rated_speed_governs():
    found = assessed()
    pressure = HALF_DENSITY * 4 * 1.69
    expected = [pressure * 8 / 9 * AREA, pressure * NACELLE, pressure * COLUMN]
    assert found["part_load"].sel(load_case="running").values == pytest.approx(expected, rel=1e-4)
    assert found["design_load"] == pytest.approx(sum(expected), rel=1e-4)
    assert found["governing_load_case"] == "running"
    assert {"turbulence_assumed", "no_waves"} <= findings(found).keys()
    calm = assessed(turbulence_intensity="0%")
    assert calm["running_load"] == pytest.approx(sum(expected) / 1.69, rel=1e-4)


def test_parked_blades_are_no_solid_disc():
    """NREL's table for the RM1 gives 107 kN at 3 m/s with its blades almost stopped."""
    parked = assessed()["part_load"].sel(load_case="parked")
    assert parked.sel(load_part="rotor") == pytest.approx(107e3, rel=0.02)
    assert parked.sum() == pytest.approx(HALF_DENSITY * 9 * (0.075 * AREA + NACELLE + COLUMN))


def test_a_parked_unit_meets_the_largest_wave_and_no_gust():
    keys = {"cut_out": 1, "parked_drag_coefficient": 0.2, "support": {"drag_area": 10}}
    found = assessed(PITCHED | keys, waves=WAVES, design_speed=2, velocity=0.9)
    speed = 2 + 1.86 * 0.7212
    expected = HALF_DENSITY * speed**2 * (0.2 * AREA + NACELLE + 10)
    assert found["parked_load"] == pytest.approx(expected, rel=0.001)
    found = assessed(PITCHED | keys, waves=WAVES, design_speed=4, velocity=0.9)
    assert found["governing_load_case"] == "parked"
    assert found["design_load"] == found["parked_load"]


@pytest.mark.parametrize(("keys", "height"), [({}, 4), ({"operating_height": 1}, 1)])
def test_a_running_unit_meets_a_gust_and_the_operating_wave(keys, height):
    found = assessed(waves=WAVES | keys)
    speed = 2.6 + 0.7212 * height / 4
    expected = HALF_DENSITY * speed**2 * (8 / 9 * AREA + NACELLE + COLUMN)
    assert found["running_load"] == pytest.approx(expected, rel=0.001)


def test_near_the_surface_a_wave_against_the_current_is_worse():
    def mismatch(k):
        return math.sqrt(9.80665 * k * math.tanh(40 * k)) - 2 * k - math.pi / 5

    k = brentq(mismatch, 0.01, 0.2)
    expected = 1.86 * (math.pi / 5 + 2 * k) * math.cosh(38 * k) / math.sinh(40 * k)
    entry = PITCHED | {"diameter": 2, "hub_depth": 2}
    found = assessed(entry, waves=WAVES | {"height": 2}, velocity=1, design_speed=2)
    assert found["case_wave"].sel(load_case="parked") == pytest.approx(expected, rel=1e-4)


def test_with_no_control_the_solid_disc_stays_and_the_saving_is_told():
    found = assessed(PITCHED | {"control": "none"}, design_speed=4, waves=WAVES)
    disc, pitched = HALF_DENSITY * AREA * 16, assessed(design_speed=4, waves=WAVES)["design_load"]
    assert found["design_load"] == pytest.approx(disc)
    assert (
        f"saves {1 - pitched.item() / disc:.1%}" in findings(found)["control_would_save"]["message"]
    )
    assert findings(found)["waves_not_counted"]["effect"] == "doubt"


def test_a_river_has_a_raft_and_a_log_beside_the_design_load():
    found = assessed(kind="river", velocity=1.5, design_speed=2)
    assert found["log_impact"] == pytest.approx(65.7e3, rel=0.001)
    assert found["debris_load"] == pytest.approx(1.8 * 500 * AREA * 4)
    assert found["design_load"] < found["debris_load"]
    assert "debris_load" not in assessed()


def test_waves_need_a_current_and_a_depth():
    with pytest.raises(headrace.SiteError, match="waves: affects the loads"):
        headrace.assess({"kind": "river", "head": 2, "waves": WAVES})
    assert "waves_not_counted" in findings(assessed(waves=WAVES, depth=None))
    assert "waves_break" in findings(assessed(PITCHED | {"diameter": 3}, waves=WAVES, depth=6))
