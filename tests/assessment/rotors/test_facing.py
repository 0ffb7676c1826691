import numpy as np
import pytest

import headrace

COS3 = np.cos(np.radians(30)) ** 3


def hourly(*values):
    return {"values": values, "start": "2026-01-01", "step": "1 h"}


def assess(turbine, **keys):
    """The turbine beside one that yaws. The flood is 2 m/s towards 30°, the ebb 1 m/s to 180°."""
    turbines = [{"model": "betz", "diameter": 2} | turbine]
    turbines.append({"name": "free", "model": turbines[0]["model"], "diameter": 2})
    site = {"kind": "tidal", "velocity": hourly(2, 1), "direction": hourly(30, 180)} | keys
    return headrace.assess({k: v for k, v in site.items() if v} | {"turbines": turbines})


def kept(turbine, **keys):
    own, free = assess(turbine, **keys)["annual_energy"].values
    return own / free


@pytest.mark.parametrize(
    ("turbine", "share"),
    [
        ({"yaw": "bidirectional", "axis": 0}, (8 * COS3 + 1) / 9),
        ({"yaw": "bidirectional", "axis": 210}, (8 + COS3) / 9),
        ({"yaw": "fixed", "axis": 180}, 1 / 9),
        ({"yaw": "fixed", "axis": 290}, 0),
        ({"yaw": "fixed"}, 8 / 9),
        ({"yaw": "fixed", "axis": 290, "model": "helical"}, 1),
    ],
)
def test_a_rotor_keeps_the_cube_of_the_cosine(turbine, share):
    assert kept(turbine) == pytest.approx(share)


def test_the_default_axis_is_the_best():
    axes = np.radians(np.arange(0, 180, 0.1))
    best = (8 * abs(np.cos(axes - np.pi / 6)) ** 3 + abs(np.cos(axes)) ** 3).max() / 9
    assert kept({"yaw": "bidirectional"}) == pytest.approx(best, rel=1e-3)


def test_a_sign_serves_for_a_direction():
    signed = {"velocity": hourly(1, -2), "direction": None}
    assert kept({"yaw": "fixed"}, **signed) == pytest.approx(8 / 9)
    assert kept({"yaw": "bidirectional"}, **signed) == pytest.approx(1)
    assert kept({"yaw": "fixed", "axis": 70}, **signed, flood_direction=70) == pytest.approx(1 / 9)
    assert "flood_direction" in assess({"yaw": "fixed", "axis": 70}, **signed)["reason"].values[0]


def test_speeds_alone_cannot_say_when_a_tide_runs_one_way():
    assert assess({"yaw": "fixed"}, direction=None)["status"].values[0] == "skipped"
    assert kept({"yaw": "fixed"}, direction=None, kind="river") == 1


def test_the_anchor_holds_a_rotor_that_faces_away():
    own, free = assess({"yaw": "fixed", "axis": 180})["anchor_load"].values
    assert own == free


def test_an_axis_without_a_fixed_yaw_is_pointed_out():
    assert "axis_unused" in assess({"axis": 90}).attrs["findings"]
