"""Thrust above the rating, beside NREL's computed table for one 20 m rotor of the RM1."""

import math

import numpy as np
import pytest

import headrace

# By speed in m/s, in kN: pitched, slowed into stall, and with Ct unchanged.
TABLE = {2.5: (292, 335, 768), 3.0: (240, 314, 1106), 3.5: (210, 318, 1506)}
RATED_THRUST, FLUX = 491.6, 0.5 * 1025 * math.pi * 100
SHAFT = {"diameter": 20, "bearing_efficiency": 1, "generator_efficiency": 1}
RM1 = SHAFT | {"model": "rotor_curve", "curve": {"points": [[6, 0.44], [7, 0.4471], [8, 0.44]]}}
RM1 |= {"thrust_coefficient": 0.7634, "rated_power": "575.9 kW"}
SPEEDS = np.linspace(0, 2, 21).tolist()
MAKERS = [[speed, 0.4471 * FLUX * speed**3] for speed in SPEEDS] + [[5, 0.4471 * FLUX * 8]]
MODELS = {
    "rotor_curve": RM1,
    "hydrokinetic": SHAFT
    | {"model": "hydrokinetic", "limit": 0.4471, "rotor_efficiency": 1}
    | {"thrust_coefficient": 0.7634, "rated_power": "575.9 kW"},
    "power_curve": SHAFT
    | {"model": "power_curve", "curve": {"points": MAKERS, "units": ["m/s", "W"]}}
    | {"thrust_coefficient": 0.7634},
}


def assessed(speed, entry, controls=("pitch", "stall", "none")):
    turbines = [entry | {"name": control, "control": control} for control in controls]
    return headrace.assess({"kind": "ocean", "velocity": speed, "depth": 60, "turbines": turbines})


@pytest.mark.parametrize("speed", TABLE)
@pytest.mark.parametrize("entry", MODELS.values(), ids=MODELS)
def test_a_model_with_no_table_sheds_thrust_as_the_table_does(entry, speed):
    results = assessed(speed, entry)
    pitched, stalled, unchanged = results["max_thrust"].values / 1000
    assert TABLE[speed][0] <= pitched <= 1.25 * TABLE[speed][0]
    assert TABLE[speed][1] <= stalled <= RATED_THRUST * 1.001
    assert unchanged == pytest.approx(TABLE[speed][2], rel=0.005)
    assert results["mean_power"].values == pytest.approx(575.9e3, rel=0.001)
    assert results["anchor_load"].values == pytest.approx(FLUX * speed**2)


def test_below_the_rating_control_changes_nothing():
    assert assessed(1.5, RM1)["max_thrust"].values == pytest.approx(0.7634 * FLUX * 1.5**2)


def test_the_anchor_load_knows_no_control():
    results = assessed(3, RM1 | {"drag_coefficient": 0.1})
    assert results["anchor_load"].values == pytest.approx(1106e3, rel=0.005)


def test_a_makers_thrust_curve_is_kept():
    rows = [[1, 70, 120], [2, 570, 490], [4, 570, 1900]]
    curve = {"points": rows, "units": ["m/s", "kW", "kN"]}
    results = assessed(3, SHAFT | {"model": "power_curve", "curve": curve})
    assert results["max_thrust"].values == pytest.approx(1195e3)
    assert "own_thrust_kept" in results.attrs["findings"]


def test_a_rotor_with_a_table_stalls_along_it():
    """At twice the rated speed it needs an eighth of its best Cp, which it has at a ratio of 2."""
    curve = {"points": [[1, 0.01, 0.1], [2, 0.05, 0.15], [7, 0.4, 0.8]]}
    entry = SHAFT | {"model": "rotor_curve", "curve": curve, "rated_power": f"{0.4 * FLUX} W"}
    assert assessed(2, entry, ["stall"])["max_thrust"].item() == pytest.approx(0.15 * FLUX * 4)


def test_a_pitched_rotor_leaves_a_shallower_wake():
    """At 3 m/s the disc keeps (2/3)³ of its Cp, so a = 0.0462, and the deficit is 2a/4."""
    layout = {"rows": 2, "row_spacing": "10 D"}
    entry = RM1 | {"layout": layout, "cut_in": 2.9}
    pitched, unchanged = assessed(3, entry, ["pitch", "none"])["wake_loss"].values
    assert (pitched, unchanged) == (0, 0.5)  # 2.93 m/s reaches the second unit, or 2.61 m/s
    assert assessed(3, entry | {"cut_in": 2.94}, ["pitch"])["wake_loss"].item() == 0.5


def test_control_with_no_rating_is_pointed_out(summary_of):
    entry = {"model": "hydrokinetic", "control": "pitch"}
    findings = summary_of(velocity=2, depth=6, turbines=[entry])["findings"]
    assert any(f["code"] == "control_unused" and "rated_power" in f["message"] for f in findings)
