"""The screw, the Kaplan, the propeller and the crossflow."""

import pandas as pd
import pytest

import headrace

WATER = 9.80665
SHAFT = {"bearing_efficiency": 1, "generator_efficiency": 1}
CURVE = {"points": [[30, 60], [60, 80], [100, 70]], "units": ["%", "%"]}


def test_ten_years_of_a_river_give_the_reference_powers(shared, summary_of, tmp_path):
    rows = pd.read_csv(shared / "data/rivers/ca_04JD005_Daily_Flow_ts.csv", dtype=str)
    rows[rows["Date"].str.startswith("199", na=False)].to_csv(tmp_path / "q.csv", index=False)
    keys = {"design_flow": 10, "bearing_efficiency": 1, "generator_efficiency": 0.98}
    summary = summary_of(
        head=3,
        discharge={"file": str(tmp_path / "q.csv"), "unit": "m3/s", "ice": "ignore"},
        turbines=[{"model": name, **keys} for name in ("kaplan", "propeller", "crossflow")],
    )
    powers = [turbine["mean_power_kw"] for turbine in summary["turbines"]]
    assert powers == pytest.approx([159.5, 138.2, 158.9], rel=0.002)


# By hand from CANMET's equations: 10 m³/s under 3 m gives d = 1.3670 m and a peak of 0.79272.
@pytest.mark.parametrize(
    ("model", "discharge", "efficiency"),
    [
        ("kaplan", 7.5, 0.79272),
        ("kaplan", 3, 0.79272 * (1 - 3.5 * 0.6**6)),
        ("kaplan", 1.2, 0),
        ("propeller", 10, 0.79272),
        ("propeller", 5, 0.79272 * (1 - 1.25 * 0.5**1.13)),
        ("crossflow", 5, 0.715 - 1.37 / 2**14),
        ("crossflow", 1, 0.655 - 1.37 * 0.9**14),
        ("crossflow", 0.99, 0),
        ("screw", 2, 0.69),
        ("screw", 1.99, 0),
    ],
)
def test_efficiency_at_part_flow(run, model, discharge, efficiency):
    turbine = run({"model": model, "design_flow": 10, **SHAFT}, head=3, discharge=discharge)
    assert turbine["mean_power_kw"] == pytest.approx(WATER * 3 * discharge * efficiency, rel=1e-3)


@pytest.mark.parametrize(
    ("model", "flow", "diameter", "speed"),
    [
        ("screw", 1, 1.61, 36.4),
        ("screw", 5, 3.21, 22.98),
        ("screw", 10, 4.32, 18.85),
        ("kaplan", 10, 1.367, 333),
        ("propeller", 30, 2.049, 192.2),
        ("crossflow", 2, 0.634, 111.1),
    ],
)
def test_size_and_speed(run, model, flow, diameter, speed):
    details = run({"model": model, "design_flow": flow}, head=3, discharge=50)["details"]
    found = details["diameter_m"], details["shaft_speed_rpm"]
    assert found == pytest.approx((diameter, speed), rel=2e-3)


@pytest.mark.parametrize(
    ("keys", "efficiency"),
    [
        ({"model": "screw"}, 0.69),
        ({"model": "screw", "efficiency_curve": CURVE}, 0.7),
        ({"model": "screw", "efficiency_curve": CURVE, "curve_basis": "shaft"}, 0.7 * 0.81),
        ({"model": "kaplan", "efficiency_curve": CURVE}, 0.7 * 0.81),
        ({"model": "kaplan", "efficiency_curve": CURVE, "curve_basis": "water_to_wire"}, 0.7),
    ],
)
def test_the_generators_loss_is_counted_once(run, keys, efficiency):
    turbine = run(keys | {"design_flow": 4, "count": 2}, head=3, discharge=20)
    assert turbine["mean_power_kw"] == pytest.approx(WATER * 3 * 8 * efficiency)
    assert turbine["installed_power_kw"] == pytest.approx(turbine["mean_power_kw"])
    assert "drivetrain_counted_twice" not in turbine["findings"]


def test_a_generator_on_top_of_water_to_wire_is_warned_of(run):
    turbine = run({"model": "screw", "generator_efficiency": 0.9}, head=2, discharge=3)
    assert turbine["findings"]["drivetrain_counted_twice"]["level"] == "warning"


@pytest.mark.parametrize(("discharge", "efficiency"), [(4.5, 0.7), (3, 0.6), (2.9, 0)])
def test_a_makers_curve_serves_under_a_head_too_low_for_canmet(run, discharge, efficiency):
    entry = {"model": "kaplan", "design_flow": 10, **SHAFT}
    turbine = run(entry | {"efficiency_curve": CURVE}, head=1.6, discharge=discharge)
    assert turbine["mean_power_kw"] == pytest.approx(WATER * 1.6 * discharge * efficiency)
    assert "efficiency_uncertain" not in turbine["findings"]
    assert "efficiency_curve" in run(entry, head=1.6, discharge=discharge)["reason"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"efficiency_curve": {"points": [[1, 0.6], [4, 0.8]]}}, "shares"),
        ({"efficiency_curve": {"points": [[0.2, 0.6], [0.8, 0.8]]}}, "reach 100%"),
        ({"efficiency_curve": {"points": [[0.2, 60], [1, 80]]}}, "percentage"),
        ({"curve_basis": "shaft"}, "efficiency_curve"),
    ],
)
def test_a_curve_that_would_mislead_is_refused(run, keys, words):
    with pytest.raises(headrace.SiteError, match=words):
        run({"model": "kaplan"} | keys, head=3, discharge=4)


@pytest.mark.parametrize(
    ("keys", "head", "code", "effect"),
    [
        ({"model": "kaplan"}, 2.5, "efficiency_uncertain", "doubt"),
        ({"model": "crossflow"}, 2, "head_out_of_range", "doubt"),
        ({"model": "screw"}, 6, "head_out_of_range", "doubt"),
        ({"model": "screw"}, 20, "head_out_of_range", "rules_out"),
        ({"model": "screw", "design_flow": 20}, 3, "flow_out_of_range", "unsound"),
        (
            {"model": "screw", "efficiency_curve": {"points": [[0.2, 0.9], [1, 0.95]]}},
            3,
            "efficiency_high",
            "unsound",
        ),
    ],
)
def test_outside_its_range_it_is_warned_of(run, keys, head, code, effect):
    assert run(keys, head=head, discharge=20)["findings"][code]["effect"] == effect


def test_a_runner_passes_less_under_a_lower_head_and_a_screw_does_not(run):
    keys = {"design_flow": 4, "design_head": 4}
    taken = [
        run(keys | {"model": model}, head=3.24, discharge=9)["mean_flow_taken_m3_s"]
        for model in ("kaplan", "screw")
    ]
    assert taken == pytest.approx([4 * 0.9, 4])


@pytest.mark.parametrize(
    ("head", "discharge", "counts"),
    [
        (0.8, 2, {"vortex": 1}),
        (1.5, 20, {"vortex": 3, "screw": 2}),
        (3, 2, dict.fromkeys(("vortex", "screw", "kaplan", "propeller", "crossflow"), 1)),
        (3, 150, {"kaplan": 2, "propeller": 2}),
        (3, 900, {"kaplan": 9, "propeller": 9}),
        (12, 0.2, {"crossflow": 1}),
    ],
)
def test_with_no_turbines_those_that_suit_are_compared(summary_of, head, discharge, counts):
    summary = summary_of(head=head, discharge=discharge)
    compared = [turbine for turbine in summary["turbines"] if turbine["status"] == "ok"]
    assert {turbine["name"]: turbine["count"] for turbine in compared} == counts
    for turbine in compared:
        assert turbine["mean_flow_taken_m3_s"] == pytest.approx(discharge)
    assert not [item for item in summary["findings"] if item["code"].endswith("out_of_range")]


def test_a_site_with_no_head_is_not_told_of_them(summary_of):
    names = {turbine["name"] for turbine in summary_of(velocity=2, depth=4)["turbines"]}
    assert "hydrokinetic" in names
    assert not names & {"screw", "kaplan", "propeller", "crossflow"}


def test_a_sweep_finds_the_design_flow(run, daily):
    # Half the time 2 m³/s and half 6. The cost over the mean flow taken is least at 6.
    cost = {"capital": {"works": 400_000, "machine": "1000 per kW"}}
    entry = {"model": "screw", "cost": cost, "sweep": {"design_flow": [1, 2, 4, 6, 8, 12]}}
    turbine = run(entry, head=2, discharge=daily([2, 6], "m3/s"))
    assert turbine["sweep"]["best"]["mean_power_kw"] == pytest.approx(WATER * 2 * 4 * 0.69)
    assert turbine["details"]["design_flow_m3_s"] == 6


def test_a_sweep_prefers_units_of_a_size_that_is_built(run):
    entry = {"model": "screw", "sweep": {"design_flow": [5, 14, 40]}}
    assert run(entry, head=2, discharge=100)["details"]["design_flow_m3_s"] == 14
