"""The models with constant coefficients, from the site file to the summary."""

import math

import pytest

import headrace
from headrace.output.summary import summarise

# A disc of 1 m² at 2 m/s meets 4 kW, and a dynamic pressure of 2 kN.
DISC = {"diameter": math.sqrt(4 / math.pi)}


@pytest.fixture
def coefficients(run):
    def found(model, **keys):
        entry = {"model": model, "bearing_efficiency": 1, "generator_efficiency": 1}
        turbine = run(entry | DISC | keys, velocity=2)
        return turbine["mean_power_kw"] / 4, turbine["max_thrust_kn"] / 2

    return found


def test_hecker_and_allens_pilot_site(shared_results):
    turbines = {item["name"]: item for item in summarise(shared_results("alden-pilot"))["turbines"]}
    power = {"pilot": 6.587, "double": 4 * 6.587, "betz": 13.554, "ggs": 6.888, "helical": 2.222}
    assert {name: item["mean_power_kw"] for name, item in turbines.items()} == pytest.approx(
        power, rel=2e-4
    )
    assert turbines["pilot"]["homes"] == pytest.approx(5.07, abs=5e-3)
    assert turbines["pilot"]["anchor_load_kn"] == pytest.approx(12.507, rel=1e-4)
    assert turbines["double"]["anchor_load_kn"] == pytest.approx(4 * 12.507, rel=1e-4)
    assert turbines["betz"]["max_thrust_kn"] == pytest.approx(11.117, rel=1e-4)
    assert turbines["ggs"]["max_thrust_kn"] == pytest.approx(6.673, rel=1e-4)


@pytest.mark.parametrize(
    ("model", "keys", "power", "thrust"),
    [
        ("betz", {}, 16 / 27, 8 / 9),
        ("ggs", {}, 0.301143, 0.53355),
        ("ggs", {"pitch_angle": 67.5}, 0.30113, 0.53583),
        ("ggs", {"pitch_angle": "0 rad"}, 0, 0.87980),
        ("ggs", {"pitch_angle": "90 deg"}, 0, 0),
        ("hydrokinetic", {}, 0.6 * 16 / 27, 8 / 9),
        ("hydrokinetic", {"limit": "GGS"}, 0.6 * 0.301143, 0.53355),
        # An ideal disc with an induction factor of 0.2 has Cp = 0.512 and Ct = 0.64.
        ("hydrokinetic", {"limit": "51.2%", "rotor_efficiency": 0.5}, 0.256, 0.64),
        ("hydrokinetic", {"limit": 0.8}, 0.48, 1.2),
        ("hydrokinetic", {"thrust_coefficient": 0.7}, 0.6 * 16 / 27, 0.7),
        ("helical", {"diameter": 1}, 0.35, 0.9),
        ("helical", {"diameter": 0.5, "height": 2, "power_coefficient": 0.2}, 0.2, 0.9),
    ],
)
def test_coefficients(coefficients, model, keys, power, thrust):
    assert coefficients(model, **keys) == pytest.approx((power, thrust), abs=1e-5)


def test_the_ideal_rotor(coefficients):
    assert coefficients("ideal_rotor") == pytest.approx((0.5885, 8 / 9), abs=5e-3)
    assert coefficients("ideal_rotor", tip_speed_ratio=2)[0] == pytest.approx(0.5771, abs=5e-5)
    power, thrust = coefficients("ideal_rotor", core_radius=0.1)
    assert power == pytest.approx(0.5885 * 0.99, abs=5e-5)
    assert 8 / 9 < thrust < 1


@pytest.mark.parametrize(
    ("entry", "code"),
    [
        ({"model": "ggs", "pitch_angle": 1.178}, "pitch_angle_small"),
        ({"model": "ideal_rotor"}, "swirl_thrust_left_out"),
        ({"model": "ideal_rotor", "tip_speed_ratio": 0.5}, "tip_speed_ratio_low"),
        ({"model": "hydrokinetic", "limit": 0.7}, "limit_above_betz"),
        ({"model": "helical", "power_coefficient": 0.6}, "above_betz"),
    ],
)
def test_findings(run, entry, code):
    assert code in run(entry | DISC, velocity=2)["findings"]


def test_the_limits_are_not_above_betz(run):
    for model in ("betz", "ggs", "ideal_rotor"):
        assert "above_betz" not in run({"model": model} | DISC, velocity=2)["findings"]


def test_each_stage_of_the_chain_keeps_its_share():
    entry = {"model": "hydrokinetic", "limit": "ggs", "generator_efficiency": 0.8} | DISC
    results = headrace.assess({"kind": "river", "velocity": 2, "turbines": [entry]})
    assert results["stage_share"].values[0] == pytest.approx([1, 0.301143, 0.6, 0.9, 0.8], abs=1e-6)


@pytest.mark.parametrize("limit", ["bets", 0, 59, "3 m", None])
def test_a_bad_limit_gets_one_error_with_the_choices(run, limit):
    with pytest.raises(headrace.SiteError, match="use betz, ggs, or a share") as caught:
        run({"model": "hydrokinetic", "limit": limit} | DISC, velocity=2)
    assert [problem.key for problem in caught.value.problems] == ["turbines[0].limit"]
