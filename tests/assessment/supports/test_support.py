import math

import pytest
from moorpy.Catenary import catenary

import headrace
from headrace.assessment.supports.sizing import Catenary, drag_anchor_mass

# Hecker and Allen's pilot, whose solid-disc drag is 12.507 kN.
PILOT = {"kind": "ocean", "velocity": "6 ft/s", "design_speed": "6 ft/s", "depth": "60 ft"}
LOAD, HUB, BUOYED = 12_507, 9.144, 9.80665 * (1 - 1025 / 2400)


def support(keys, site=None, **turbine):
    entry = {"model": "hydrokinetic", "diameter": "10 ft", "support": keys, **turbine}
    return headrace.assess({**PILOT, **(site or {}), "turbines": [entry]}).isel(turbine=0)


def near(expected):
    return pytest.approx(expected, rel=0.001)


def test_the_default_gravity_base_is_sized_against_sliding():
    found = support({})
    assert found["anchor_mass"].item() == near(6678)
    assert found["overturning_moment"].item() == near(LOAD * HUB)
    assert "support_assumed" in found.attrs["findings"]


def test_a_narrow_base_is_sized_against_overturning():
    found = support({"type": "gravity", "base_width": 3})
    assert found["anchor_mass"].item() == near(1.5 * LOAD * HUB / 1.5 / BUOYED)
    assert found["governing_case"].item() == "overturning"


def test_the_bed_and_the_users_factors_are_used():
    assert support({}, {"bed": "rock"})["anchor_mass"].item() == near(6678 * 0.5 / 0.3)
    steel = support({"safety_factor": 2, "friction": 0.8, "ballast_density": 7850})
    assert steel["anchor_mass"].item() == near(2 * LOAD / 0.8 / 9.80665 / (1 - 1025 / 7850))


def test_a_pile_has_shear_and_moment_but_no_anchor():
    found = support({"type": "pile"}, hub_height=5)
    assert found["design_load"].item() == near(LOAD)
    assert found["factored_moment"].item() == near(1.5 * LOAD * 5)
    assert "anchor_mass" not in found


def test_the_worse_of_running_and_parked_governs():
    running = support({}, drag_coefficient=0.2, cut_out="4.5 ft/s")
    assert running["design_load"].item() == near(LOAD * 0.75**2 * 8 / 9)
    parked = support({}, {"design_speed": "12 ft/s"}, cut_out="4.5 ft/s")
    assert parked["design_load"].item() == near(4 * LOAD)


@pytest.mark.parametrize(("bed", "mass"), [("sand", 1250), ("clay", 2207)])
def test_the_danforth_reference(bed, mass):
    speed = math.sqrt(100e3 / (512.5 * math.pi * 1.524**2))
    found = support({"type": "moored", "anchor": "drag"}, {"bed": bed, "design_speed": speed})
    assert found["anchor_mass"].item() == near(mass)
    assert found["uplift"].item() == 0


def test_the_reference_anchor_holds_its_own_capacity():
    assert drag_anchor_mass(561e3, 561e3, 0.8) == 4536


def test_a_deadweight_also_carries_the_uplift_and_is_the_default_on_rock():
    found = support({"type": "moored"}, {"bed": "rock"})
    uplift = found["uplift"].item()
    assert uplift == pytest.approx(LOAD / math.sqrt(15), rel=0.1)  # nearly a straight line
    assert found["anchor_mass"].item() == near((1.5 * LOAD / 0.3 + uplift) / BUOYED)


def test_a_drag_anchors_chain_is_the_shortest_that_pulls_level():
    found = support({"type": "moored", "anchor": "drag", "chain_mass": "20 kg/m"})
    length, span = found["line_length"].item(), found["line_x"].values[-1]
    weight = 20 * 9.80665 * (1 - 1025 / 7850)
    pull, lift, top_pull, top_lift, info = catenary(span, HUB, length, 1e13, weight, Tol=1e-9)
    assert abs(pull) == near(LOAD)
    assert abs(lift) < 5
    assert info["LBot"] < 0.05
    assert found["line_tension"].item() == near(math.hypot(top_pull, top_lift))


@pytest.mark.parametrize("length", [25, 60, 200])
def test_the_catenary_agrees_with_moorpy(length):
    line = Catenary(pull=40e3, height=20, weight=300, length=length)
    distance, rise = line.shape()
    pull, lift, top_pull, top_lift, _ = catenary(distance[-1], 20, length, 1e14, 300, Tol=1e-10)
    assert rise[-1] == pytest.approx(20)
    assert abs(pull) == near(40e3)
    assert line.uplift == pytest.approx(abs(lift), rel=0.001, abs=1)
    assert line.tension == near(math.hypot(top_pull, top_lift))
    assert line.angle == near(math.atan(abs(top_lift / top_pull)))


def test_a_weak_chain_and_a_short_one_are_pointed_out():
    assert (
        "chain_too_weak" in support({"type": "moored", "chain_mass": "0.5 kg/m"}).attrs["findings"]
    )
    short = support({"type": "moored", "anchor": "deadweight", "line_length": 5})
    assert short["status"].item() == "failed"
    assert "line_length" in short["reason"].item()


def test_the_structures_own_weight_counts_towards_the_ballast():
    steel = 2000 * 9.80665 * (1 - 1025 / 7850)
    assert support({"own_weight": "2 t"})["anchor_mass"].item() == near(6678 - steel / BUOYED)
    assert support({"own_weight": "20 t"})["anchor_mass"].item() == 0
    light, heavy = (support({"type": "moored", "own_weight": f"{t} t"}) for t in (0, 2))
    assert (heavy["buoyancy"] - light["buoyancy"]).item() == near(steel)


@pytest.mark.parametrize(
    ("lines", "share"),
    # Two lines that hold a load 15° off the middle of them, by the rule of sines.
    [(2, 1), (3, math.sin(math.radians(75)) / math.sin(math.radians(120))), (4, math.sqrt(0.75))],
)
def test_a_spread_mooring_is_sized_for_its_worst_line(lines, share):
    found = support({"type": "moored", "lines": lines})
    assert found["design_load"].item() == near(LOAD)
    assert found["line_pull"].item() == near(share * LOAD)
    assert found["anchor_mass"].item() == near(4536 * (2 * share * LOAD / 561e3) ** 1.25)
    assert found["support_mass"].item() == near(lines * found["anchor_mass"].item())


def test_a_fluke_anchor_in_gravel_needs_its_holding_figures():
    fluke = {"type": "moored", "anchor": "drag"}
    figures = {"holding_capacity": "200 kN", "holding_exponent": 1}
    found = support(fluke | figures, {"bed": "gravel"})
    assert found["anchor_mass"].item() == near(4536 * 2 * LOAD / 200e3)
    with pytest.raises(headrace.SiteError, match="holding_capacity"):
        support(fluke, {"bed": "gravel"})
    with pytest.raises(headrace.SiteError, match="deadweight"):
        support(fluke | figures, {"bed": "rock"})
