import math

import pandas as pd
import pytest

import headrace
from headrace import Flow
from headrace_turbines.rotor_curve import RotorCurve

POINTS = [[4, 0.4, 0.8], [2, 0.2, 0.5], [6, 0.3, 0.9]]
ROTOR = {"model": "rotor_curve", "diameter": 2, "curve": {"points": POINTS}}


@pytest.fixture
def bahaj(shared):
    folder = shared / "data" / "turbines"
    return {
        "model": "rotor_curve",
        "diameter": 0.8,
        "curve": {"file": str(folder / "bahaj2007_cp.csv")},
        "thrust_curve": {"file": str(folder / "bahaj2007_ct.csv")},
    }


def test_bahajs_rotor_tracks_its_best_ratio(run, bahaj):
    turbine = run(bahaj, velocity=1.73)
    # Two rows share the best ratio. Ct is between the rows at 5.141066 and 5.376176.
    ratio, power = 5.371248, (0.454273 + 0.457871) / 2
    thrust = 0.740653 + (0.7727 - 0.740653) * (ratio - 5.141066) / (5.376176 - 5.141066)
    force, turning = 0.5 * math.pi * 0.4**2 * 1.73**2, ratio * 1.73 / 0.4
    assert turbine["mean_power_kw"] == pytest.approx(0.81 * power * force * 1.73)
    assert turbine["max_thrust_kn"] == pytest.approx(thrust * force)
    assert turbine["details"]["rotor_speed_rpm"] == pytest.approx(turning * 30 / math.pi)
    assert turbine["details"]["torque_knm"] == pytest.approx(power * force * 1.73 / turning)
    assert turbine["details"]["gear_ratio"] == pytest.approx(60 * math.pi / turning)


def test_bahajs_rotor_at_a_fixed_speed(run, bahaj):
    turbine = run(bahaj | {"rotor_speed": f"{7.014218 / 0.4} rad/s"}, velocity=1)
    assert turbine["mean_power_kw"] == pytest.approx(0.81 * 0.435382 * 0.5 * math.pi * 0.4**2)
    assert "thrust_outside_curve" not in turbine["findings"]


def test_the_rm2_cross_flow_rotor_from_its_tow_tank_file(run, shared):
    file = shared / "data" / "turbines" / "rm2_Perf-1.2.csv"
    best = pd.read_csv(file).nlargest(1, "mean_cp").iloc[0]
    entry = {"model": "rotor_curve", "diameter": 1.075, "height": 0.807}
    turbine = run(entry | {"curve": {"file": str(file)}}, velocity=1.2)
    force = 0.5 * 1.075 * 0.807 * 1.2**2
    assert turbine["details"]["best_tip_speed_ratio"] == pytest.approx(best["mean_tsr"])
    assert turbine["mean_power_kw"] == pytest.approx(0.81 * best["mean_cp"] * force * 1.2)
    assert turbine["max_thrust_kn"] == pytest.approx(best["mean_cd"] * force)


def test_outside_the_measured_ratios_there_is_no_power_and_the_highest_thrust():
    model = RotorCurve(diameter=2, curve={"points": POINTS}, rotor_speed=6)
    found = model.compute(Flow(speed=[0, 0.5, 1.2, 2, 4], density=2 / math.pi))
    assert found.power == pytest.approx([0, 0, 0.35 * 1.2**3, 0.3 * 2**3, 0])
    assert found.thrust == pytest.approx([0, 0.9 * 0.5**2, 0.85 * 1.2**2, 0.65 * 2**2, 0.9 * 4**2])


def test_a_fixed_speed_yields_less_and_says_where_it_leaves_the_curve(run, daily):
    velocity = daily([1, 1.5, 2, 4], "m/s")
    fixed = run(ROTOR | {"rotor_speed": "6 rad/s"}, velocity=velocity)
    tracking = run(ROTOR, velocity=velocity)
    assert fixed["mean_power_kw"] < tracking["mean_power_kw"]
    assert fixed["findings"]["outside_curve"]["level"] == "warning"
    assert "25.0% of the time" in fixed["findings"]["thrust_outside_curve"]["message"]
    assert not {"outside_curve", "thrust_outside_curve"} & set(tracking["findings"])
    assert tracking["details"]["max_rotor_speed_rpm"] == pytest.approx(16 * 30 / math.pi)
    assert tracking["details"]["max_torque_knm"] == pytest.approx(0.4 * 0.5 * math.pi * 4**3 / 16)


@pytest.mark.parametrize(
    ("points", "keys", "code"),
    [
        ([[2, 0.2], [4, 0.4], [6, 0.3]], {}, "thrust_assumed"),
        ([[2, 0.2], [4, 0.4]], {}, "best_ratio_at_end"),
        ([[0, 0], [4, 0.4], [8, -0.1]], {"rotor_speed": "8 rad/s"}, "negative_power_dropped"),
        ([[2, 0.2], [4, 0.7]], {}, "above_betz"),
        ([[2, 0.5, 0.2], [4, 0.55, 0.4]], {}, "thrust_below_power"),
        (POINTS, {"thrust_coefficient": 1}, "thrust_coefficient_unused"),
    ],
)
def test_findings(run, points, keys, code):
    assert code in run(ROTOR | {"curve": {"points": points}} | keys, velocity=1)["findings"]


@pytest.mark.parametrize(
    ("points", "fault"),
    [
        ([[2, 20], [4, 40]], "percentages"),
        ([[2, 0], [4, -0.1]], "no Cp above 0"),
        ([[0, 0.1], [4, 0.4]], "stands still"),
    ],
)
def test_an_unusable_curve_is_refused(run, points, fault):
    with pytest.raises(headrace.SiteError, match=fault):
        run(ROTOR | {"curve": {"points": points}}, velocity=1)


@pytest.mark.parametrize(("key", "other"), [("curve", "thrust_curve"), ("thrust_curve", "curve")])
def test_one_file_is_not_taken_for_the_other(run, bahaj, key, other):
    with pytest.raises(headrace.SiteError, match=rf"turbines\[0\].{key}: "):
        run(bahaj | {key: bahaj[other]}, velocity=1)
