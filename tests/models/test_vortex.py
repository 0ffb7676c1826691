import math

import pytest
from matplotlib.figure import Figure

import headrace
from headrace import Flow, SectionContext
from headrace.output.display import Display
from headrace_turbines.vortex import Vortex, headrace_sections

US = Display("us")
PLANT = {"model": "vortex", "pool_diameter": 4, "pool_depth": 1, "outlet_diameter": 2.34}
# The default chain, in kW for each m³/s and each metre of head.
CHAIN = 9.80665 * 0.6 * 0.9 * 0.9
INLET_FLOW = 0.694 * math.sqrt(2 * 9.80665 * 2)
# A sixth of that pool, as an orifice.
OUTLET_FLOW = 0.61 * math.pi / 9 * math.sqrt(2 * 9.80665 * 2)


def pool(model):
    return model.pool_diameter, model.pool_depth, model.inlet_width, model.outlet_diameter


def test_the_papers_plant(summary_of, root):
    summary = summary_of(root / "sites/unsalan-vortex.yaml")
    powers = [turbine["mean_power_kw"] for turbine in summary["turbines"]]
    assert powers == pytest.approx([CHAIN * 2 * OUTLET_FLOW, 41.43, 76.73], abs=5e-3)
    assert {turbine["anchor_load_kn"] for turbine in summary["turbines"]} == {None}


def test_a_pool_like_ober_grafendorfs_gives_what_that_plant_does(run):
    turbine = run({"model": "vortex", "pool_diameter": 4, "pool_depth": 2}, head=1.5, discharge=10)
    assert turbine["details"]["design_flow_m3_s"] == pytest.approx(1.16, rel=5e-3)
    assert turbine["mean_power_kw"] == pytest.approx(8.3, abs=0.05)
    assert "recalled" in turbine["findings"]["outlet_assumed"]["message"]
    assert "vortex_below_floor" not in turbine["findings"]


@pytest.mark.parametrize(
    ("outlet", "code"), [({}, "outlet_limits_flow"), ({"outlet_diameter": 2.34}, "outlet_wide")]
)
def test_a_finding_gives_the_papers_figure_beside_a_built_outlets(run, outlet, code):
    entry = {"model": "vortex", "pool_diameter": 4, "pool_depth": 1, "hydraulic_efficiency": 0.9}
    message = run(entry | outlet, head=2)["findings"][code]["message"]
    assert all(figure in message for figure in ("76.7 kW", "23.5 kW"))


@pytest.mark.parametrize(
    ("keys", "discharge", "taken"),
    [({}, 0.1, 0), ({}, 0.49, 0), ({}, 0.5, 0.5), ({"min_flow": "20%"}, 0.99, 0)],
)
def test_it_stops_below_its_lowest_flow(run, keys, discharge, taken):
    turbine = run({"model": "vortex", "design_flow": 5} | keys, head=2, discharge=discharge)
    assert turbine["mean_power_kw"] == pytest.approx(CHAIN * 2 * taken)
    assert ("below_lowest_flow" in turbine["findings"]) == (not taken)


def test_a_default_pool_stays_within_built_sizes_beside_a_large_river(run):
    turbine = run({"model": "vortex"}, head=2, discharge=500)
    assert turbine["details"]["pool_diameter_m"] == pytest.approx(10)
    assert not {"pool_large", "vortex_below_floor"} & set(turbine["findings"])


def test_design_details(run):
    turbine = run(PLANT, head=2)
    expected = {
        "inlet_width_m": 0.694,
        "design_flow_m3_s": 4.347,
        "runner_radius_m": 1.169,
        "blade_angle_deg": 7.61,
        "shaft_speed_rpm": 36.2,
        "gear_ratio": 1800 / 36.2,
        "available_power_kw": 85.25,
        "torque_knm": 0.6 * 85.25 / (36.2 * math.pi / 30),
        "surface_fall_m": 4.02,
    }
    assert {key: turbine["details"][key] for key in expected} == pytest.approx(expected, rel=1e-3)
    assert turbine["findings"]["vortex_below_floor"]["level"] == "warning"
    assert "4.35 m³/s" in turbine["findings"]["discharge_assumed"]["message"]
    assert not {"head_out_of_range", "pool_sized", "efficiency_high"} & set(turbine["findings"])


@pytest.mark.parametrize(
    ("keys", "site", "taken"),
    [
        ({}, {"discharge": 50}, INLET_FLOW),
        ({}, {"discharge": 3, "environmental_flow": 1}, 2),
        ({}, {"discharge": 1, "environmental_flow": 2}, 0),
        ({"count": 2}, {"discharge": 6}, 6),
        ({"count": 2}, {"discharge": 50}, 2 * INLET_FLOW),
        ({"design_flow": 3}, {"discharge": 50}, 3),
        ({"design_flow": 9}, {"discharge": 50}, INLET_FLOW),
    ],
)
def test_it_takes_the_least_of_river_inlet_and_design_flow(run, keys, site, taken):
    assert run(PLANT | keys, head=2, **site)["mean_power_kw"] == pytest.approx(CHAIN * 2 * taken)


def test_it_is_sized_for_the_flow_that_is_exceeded_30_percent_of_the_time(run, daily):
    discharge = daily([1.5] * 5 + [3.5] * 3 + [9] * 2, "m3/s")
    turbine = run({"model": "vortex"}, head=2, discharge=discharge, environmental_flow=0.5)
    assert turbine["details"]["design_flow_m3_s"] == pytest.approx(3)
    assert turbine["mean_power_kw"] == pytest.approx(CHAIN * 2 * (1 + 3) / 2)
    assert "3 m³/s" in turbine["findings"]["pool_sized"]["message"]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, (4, 2, 0.694, 4 / 6)),
        ({"pool_depth": 1}, (4, 1, 0.694, 4 / 6)),
        ({"pool_depth": OUTLET_FLOW / INLET_FLOW / 2}, (8, 0.153406, 1.388, 8 / 6)),
        ({"pool_diameter": 8}, (8, 4, 1.388, 8 / 6)),
        ({"inlet_width": 0.347}, (2, 1, 0.347, 2 / 6)),
        ({"outlet_diameter": 1}, (6, 3, 1.041, 1)),
        ({"pool_diameter": 4, "outlet_diameter": 2.34}, (4, 1, 0.694, 2.34)),
        ({"design_flow": OUTLET_FLOW / 4}, (2, 1, 0.347, 2 / 6)),
    ],
)
def test_sizing_fills_in_only_what_is_left_out(keys, expected):
    flow = Flow(head=2, discharge=OUTLET_FLOW)
    sized = Vortex(**keys).sized_for(flow)
    assert pool(sized) == pytest.approx(expected, rel=1e-3)
    assert sized.model_fields_set == set(keys)
    assert pool(Vortex(**keys).sized_for(Flow(head=1, discharge=9)).sized_for(flow)) == pool(sized)


def test_times_with_no_head_or_no_water_do_not_set_the_design_head():
    flow = Flow(head=[0, 1.5, 2.5, 6], discharge=[OUTLET_FLOW] * 3 + [0])
    assert pool(Vortex().sized_for(flow)) == pytest.approx((4, 2, 0.694, 4 / 6))


def test_a_stream_that_is_mostly_dry_is_sized_on_the_time_that_it_runs(run, daily):
    turbine = run({"model": "vortex"}, head=2, discharge=daily([0] * 8 + [2, 2], "m3/s"))
    assert turbine["mean_power_kw"] == pytest.approx(CHAIN * 2 * 2 * 0.2)
    assert "that there is any" in turbine["findings"]["pool_sized"]["message"]


@pytest.mark.parametrize(
    ("site", "reason"),
    [
        ({"head": 2}, "pool_diameter"),
        ({"velocity": 2}, "head"),
        ({"head": 0, "discharge": 3}, "never a head"),
        ({"head": 2, "discharge": 3, "environmental_flow": 3}, "environmental flow"),
    ],
)
def test_it_is_skipped_where_it_cannot_be_sized(run, site, reason):
    turbine = run({"model": "vortex"}, **site)
    assert (turbine["status"], turbine["mean_power_kw"]) == ("skipped", None)
    assert reason in turbine["reason"]


@pytest.mark.parametrize(
    ("keys", "site", "code"),
    [
        ({}, {"head": 0.5}, "head_out_of_range"),
        ({}, {"head": 3.5}, "head_out_of_range"),
        ({"pool_diameter": 30}, {"head": 2}, "pool_large"),
        ({"pool_depth": 6}, {"head": 2}, "pool_deep"),
        ({"design_flow": 9}, {"head": 2}, "inlet_too_small"),
        ({"design_flow": 2, "outlet_diameter": 0.7}, {"head": 2}, "outlet_too_small"),
    ],
)
def test_warnings(run, keys, site, code):
    assert run(PLANT | keys, **site)["findings"][code]["level"] == "warning"


def test_an_efficiency_that_no_plant_reaches_is_unsound(run):
    findings = run(PLANT | {"hydraulic_efficiency": 0.9}, head=2)["findings"]
    assert findings["efficiency_high"]["effect"] == "unsound"


def test_a_deep_pool_under_a_low_head_keeps_its_surface_above_the_floor(run):
    findings = run(PLANT | {"pool_depth": 2}, head=0.7)["findings"]
    assert not {"vortex_below_floor", "head_out_of_range"} & set(findings)


@pytest.mark.parametrize("keys", [{"inlet_width": 2.5}, {"design_flow": 0}, {"outlet_diameter": 4}])
def test_an_impossible_design_is_refused(run, keys):
    with pytest.raises(headrace.SiteError, match=next(iter(keys))):
        run(PLANT | keys, head=2)


@pytest.mark.parametrize(
    ("keys", "head", "verdict"),
    [
        ({}, 2, "below the floor across the whole pool"),
        ({"pool_depth": 2}, 2, "meets the floor 5.44 ft from the centre"),
        ({"pool_depth": 2, "inlet_width": 2}, 0.8, "stays above the floor"),
    ],
)
def test_the_sheet_is_to_scale_and_says_where_it_stops_being_physical(run, keys, head, verdict):
    details = run(PLANT | keys, head=head)["details"]
    (build,) = headrace_sections()
    context = SectionContext("weir", "vortex", details, None, "red", "ft", 1 / 0.3048, US)
    (sheet,) = build(context)
    assert verdict in " ".join(" ".join(sheet.paragraphs).split())
    assert headrace.Row("Pool diameter", 4, "m") in sheet.rows
    assert len(sheet.charts) == 2
    for chart in sheet.charts:
        chart.draw(figure := Figure())
        (axes,) = figure.axes
        assert axes.get_aspect() == 1
        assert axes.dataLim.x1 == pytest.approx(2 / 0.3048, rel=1e-3)


def test_other_models_get_no_sheet():
    (build,) = headrace_sections()
    assert not build(SectionContext("a", "betz", {"design_head_m": 2}, None, "red", "m", 1))
