"""Sweeps through whole runs. A design's expected figures are those of a run by itself."""

import itertools
import json

import numpy as np
import pytest
import xarray as xr
from pydantic import field_validator
from typer.testing import CliRunner

import headrace
from headrace.assessment.run import assess_study
from headrace.assessment.study import load_study
from headrace.assessment.sweeps import grid
from headrace.cli import app
from headrace.contracts.registry import load_registry
from headrace.output.summary import summarise

DAYS = np.arange(365)
ROTOR = {"model": "hydrokinetic", "diameter": 3}
COST = {"capital": {"rotor": "900 per m2", "generator": "2000 per kW", "grid": "2e4 per project"}}


def daily(values, unit):
    return {"values": list(values), "unit": unit, "start": "2025-01-01", "step": "1 day"}


RIVER = {
    "kind": "river",
    "velocity": daily(1.6 + np.sin(DAYS / 58) + 0.3 * np.sin(DAYS), "m/s"),
    "direction": daily(100 + 8 * np.sin(DAYS / 3).round(), "deg"),
    "depth": daily(7 + np.sin(DAYS / 58), "m"),
    "measured_at": "surface",
    "width": 40,
    "losses": {"downtime": [0.3, 0.2, 0, 0, 0, 0.1, 0, 0, 0, 0, 0, 0.4]},
}
WEIR = {"kind": "river", "head": 2, "discharge": daily(4 + 3 * np.sin(DAYS / 58), "m3/s")}
STEADY = {"kind": "river", "velocity": 2, "depth": 6}


def run(site, entry):
    results = headrace.assess(site | {"turbines": [entry]})
    return results, described(results)


def described(results):
    summary = summarise(results)
    return summary["turbines"][0] | {
        "findings": {f["code"]: f["message"] for f in summary["findings"]}
    }


def with_value(entry, key, value):
    first, _, rest = key.partition(".")
    return entry | {first: with_value(entry[first], rest, value) if rest else value}


GRID = {"rows": 2, "row_spacing": "6 D", "column_spacing": "2 D"}
SWEEPS = {
    "size and rating": (RIVER, ROTOR, {"rated_power": ["2 kW", "9 kW"], "diameter": [2, "13 ft"]}),
    "core keys": (
        RIVER,
        ROTOR | {"rated_power": "8 kW"},
        {"cut_in": [0, 1.2], "generator_efficiency": ["70%", 0.95], "drag_coefficient": [0.2]},
    ),
    "default height": (RIVER, {"model": "helical"}, {"diameter": [1, 3], "hub_height": [2, 4]}),
    "wakes and blockage": (
        RIVER,
        ROTOR | {"layout": GRID, "blockage_correction": True, "drag_coefficient": 0.5},
        {"count": [3, 6], "rated_power": ["3 kW", "12 kW"], "cut_in": [1.1], "cut_out": [2.3]},
    ),
    "spacing": (RIVER, ROTOR | {"layout": GRID}, {"layout.row_spacing": ["4 D", "12 D"]}),
    "yaw": (RIVER, ROTOR | {"yaw": "fixed"}, {"axis": [100, 140], "rated_power": ["5 kW"]}),
    "head": (WEIR, {"model": "vortex"}, {"count": [1, 3], "rated_power": ["9 kW", "40 kW"]}),
    "cost": (STEADY, ROTOR, {"cost.capital": [1e4, 2e4]}),
    "pitch in wakes": (
        RIVER | {"waves": {"height": 0.5, "period": "4 s"}},
        ROTOR | {"control": "pitch", "layout": GRID | {"columns": 2}, "rotors": 2, "rotor_gap": 0},
        {"rated_power": ["3 kW", "30 kW"], "diameter": [2, 3]},
    ),
    "floating": (
        RIVER,
        ROTOR | {"control": "stall", "rated_power": "4 kW", "limits": {"max_design_load": "1 MN"}},
        {"hub_depth": [1.6, 3, 4.4]},
    ),
    "bases": (
        STEADY,
        ROTOR | {"layout": {"columns": 2, "column_spacing": 4}, "support": {}},
        {"diameter": [2, 3.9], "support.base_width": [1, 3.5, 4.5]},
    ),
    "the water's power": (
        STEADY | {"discharge": 22},
        ROTOR | {"layout": {"rows": 2, "row_spacing": "5 D"}},
        {"diameter": [2, 3], "rated_power": ["1 kW", "20 kW"]},
    ),
}


@pytest.mark.parametrize(("site", "entry", "axes"), SWEEPS.values(), ids=SWEEPS)
def test_every_design_equals_its_own_run(site, entry, axes):
    entry = entry | {"cost": COST if "diameter" in entry else {"capital": 5e4, "yearly": "3%"}}
    designs = []
    for values in itertools.product(*axes.values()):
        design = entry | {"name": str(values)}
        for key, value in zip(axes, values, strict=True):
            design = with_value(design, key, value)
        designs.append(design)
    results = headrace.assess(site | {"turbines": [entry | {"sweep": axes}, *designs]})
    assert (results["status"] == "ok").all()
    alone = results.isel(turbine=slice(1, None))
    for name in ("annual_energy", "capacity_factor", "anchor_load", "lcoe"):
        expected = alone[name].values if name in alone else np.nan
        assert results[f"design0_{name}"].values.ravel() == pytest.approx(expected, nan_ok=True)
    for name in ("design_load", "support_mass"):
        if f"design0_{name}" in results:
            assert results[f"design0_{name}"].values.ravel() == pytest.approx(alone[name].values)
    assert results["design0_feasible"].values.ravel().tolist() == alone["buildable"].values.tolist()


def test_a_limit_on_the_design_load():
    """At the design speed of 3 m/s the drag is 3.534 kN times the diameter squared."""
    keys = {"sweep": {"diameter": [2, 2.9, 3, 4]}, "limits": {"max_design_load": "30 kN"}}
    _, turbine = run(STEADY, {"model": "hydrokinetic"} | keys)
    assert turbine["sweep"]["best"]["diameter"] == 2.9
    assert turbine["sweep"]["best"]["design_load_kn"] == pytest.approx(29.72, rel=0.001)
    assert "2 over the design load of 30 kN" in turbine["findings"]["best_design"]


def test_ballast_is_priced_as_in_a_run():
    cost = {"capital": {"machine": 5e4, "ballast": "3000 per tonne"}}
    keys = {"cost": cost, "sweep": {"diameter": [2, 3]}}
    _, turbine = run(STEADY, {"model": "hydrokinetic"} | keys)
    best = turbine["sweep"]["best"]
    assert best["lcoe_per_kwh"] == pytest.approx(turbine["economics"]["lcoe_per_kwh"])


def test_a_design_above_betz_loses_to_a_sound_one():
    """The curve's 8 kW at 2 m/s pass Betz on any rotor under 2.07 m."""
    curve = {"points": [[1, 1], [2, 8], [3, 8]], "units": ["m/s", "kW"]}
    entry = {"model": "power_curve", "curve": curve, "cost": {"capital": "900 per m2"}}
    _, turbine = run(STEADY, entry | {"sweep": {"diameter": [1, 2, 2.1, 3]}})
    assert turbine["sweep"]["best"]["diameter"] == 2.1
    assert "Passed over: 2" in turbine["findings"]["best_design"]


def test_lowest_cost_wins_and_repeats_by_itself():
    axes = {
        "diameter": {"from": "2 m", "to": "8 m", "steps": 7},
        "rated_power": {"from": "2 kW", "to": "60 kW", "steps": 30},
    }
    results, turbine = run(RIVER, ROTOR | {"cost": COST, "sweep": axes})
    best = turbine["sweep"]["best"]
    assert turbine["sweep"]["designs"] == 210
    assert best["diameter"] == 5  # the lowest depth of 6 m, less a tenth of the rotor on each side
    assert 2000 < best["rated_power"] < 60_000
    assert best["lcoe_per_kwh"] == results["design0_lcoe"].sel(sweep0_diameter=slice(5)).min()
    assert "best_at_edge" not in turbine["findings"]
    _, alone = run(
        RIVER, ROTOR | {"cost": COST, "diameter": 5, "rated_power": f"{best['rated_power']} W"}
    )
    for key in ("mean_power_kw", "annual_energy_kwh", "capacity_factor", "anchor_load_kn"):
        assert best[key] == pytest.approx(alone[key])
    assert best["lcoe_per_kwh"] == pytest.approx(alone["economics"]["lcoe_per_kwh"])


def test_most_energy_wins_without_costs_and_the_edge_is_flagged():
    _, turbine = run(STEADY, ROTOR | {"sweep": {"diameter": [4, 2, 5]}})
    assert turbine["sweep"]["best"]["diameter"] == 5
    assert turbine["sweep"]["best"]["lcoe_per_kwh"] is None
    assert "diameter 5 m is the highest" in turbine["findings"]["best_at_edge"]


def test_the_best_design_has_its_own_warnings():
    _, turbine = run(STEADY | {"width": 20}, ROTOR | {"sweep": {"diameter": [3, 5]}})
    assert "flow_disturbed" not in turbine["findings"]
    assert "14.5%" in turbine["findings"]["best_flow_disturbed"]  # 8/9 × 19.6 m² / 120 m²


@pytest.mark.parametrize(("diameter", "is_over"), [(3, False), (5, True)])
def test_an_entry_that_breaks_its_own_limits_is_a_warning(diameter, is_over):
    keys = {"sweep": {"diameter": [2, 4]}, "limits": {"max_anchor_load": "30 kN"}}
    _, turbine = run(STEADY, ROTOR | keys | {"diameter": diameter})
    assert ("entry_outside_limits" in turbine["findings"]) == is_over


def test_equal_energy_goes_to_the_smaller_rating():
    """The rotor gives 8.14 kW."""
    ratings = ["5 kW", "10 kW", "20 kW", "30 kW"]
    _, turbine = run(STEADY, ROTOR | {"sweep": {"rated_power": ratings}})
    assert turbine["sweep"]["best"]["rated_power"] == 10_000


def test_limits():
    """The drag is 1.571 kN times the diameter squared, and the power 0.905 kW times it."""
    axes = {"diameter": [2, 3, 4, 5], "rated_power": ["10 kW", "14 kW", "20 kW"]}
    limits = {"max_anchor_load": "30 kN", "min_capacity_factor": "80%"}
    results, turbine = run(STEADY, ROTOR | {"sweep": axes, "limits": limits})
    assert results["design0_feasible"].values.tolist() == [
        [0, 0, 0],
        [1, 0, 0],
        [1, 1, 0],
        [0, 0, 0],
    ]
    assert (turbine["sweep"]["best"]["diameter"], turbine["sweep"]["best"]["rated_power"]) == (
        4,
        14e3,
    )
    assert json.loads(results["sweep_grid"].item())["best"] == [2, 1]


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"sweep": {"diameter": [7, 8]}}, "2 too large for the depth"),
        ({"sweep": {"cut_in": [3, 4]}}, "2 without any energy"),
        ({"sweep": {"count": [1]}, "limits": {"min_capacity_factor": 0.2}}, '"rated_power"'),
    ],
)
def test_no_feasible_design(keys, reason):
    _, turbine = run(STEADY, ROTOR | keys)
    assert turbine["status"] == "ok"
    assert turbine["sweep"]["best"] is None
    assert reason in turbine["findings"]["no_feasible_design"]


def test_a_layout_must_fit_the_width():
    entry = ROTOR | {
        "layout": {"rows": 1, "column_spacing": 5},
        "sweep": {"count": [1, 2, 3, 4, 5]},
    }
    _, turbine = run(STEADY | {"width": 15}, entry)
    assert turbine["sweep"]["best"]["count"] == turbine["count"] == 3


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"cut_in": 1, "sweep": {"cut_out": [3, 0.5]}}, "cut_out is not above cut_in"),
        ({"layout": {"columns": 2, "column_spacing": 4}, "sweep": {"diameter": [3, 5]}}, "overlap"),
    ],
)
def test_an_invalid_design_is_infeasible(keys, reason):
    results, turbine = run(STEADY, ROTOR | keys)
    assert np.isnan(results["design0_annual_energy"]).sum() == 1
    assert turbine["sweep"]["feasible"] == 1
    assert reason in turbine["findings"]["designs_invalid"]


def test_own_figures_are_as_written_but_for_keys_of_the_sweep_alone():
    axes = {"diameter": [4, 5], "rated_power": ["2 kW", "6 kW"]}
    results, turbine = run(STEADY, ROTOR | {"sweep": axes})
    assert (results["diameter"].item(), turbine["mean_power_kw"]) == (3, pytest.approx(6))
    assert "rated_power 6 kW from the best design" in turbine["findings"]["sweep_entry"]


def test_a_best_value_that_does_not_suit_the_entry_is_left_out():
    _, turbine = run(STEADY, ROTOR | {"cut_in": 2.5, "sweep": {"cut_in": [1], "cut_out": [2.2]}})
    assert turbine["status"] == "ok"
    assert "cannot take cut_out 2.2 m/s" in turbine["findings"]["sweep_entry"]


def test_with_no_valid_design_and_no_size_the_reason_is_the_designs():
    entry = {"model": "betz", "layout": {"columns": 2, "column_spacing": 4}}
    _, turbine = run({"kind": "river", "velocity": 2}, entry | {"sweep": {"diameter": [5, 6]}})
    assert turbine["status"] == "failed"
    assert "rotors overlap" in turbine["reason"]


def test_a_site_that_lacks_an_input_skips_the_turbine():
    _, turbine = run(WEIR, ROTOR | {"sweep": {"diameter": [1, 2]}})
    assert turbine["status"] == "skipped"


def test_too_much_work_is_refused(monkeypatch):
    monkeypatch.setattr(grid, "MAX_WORK", 1000)
    _, turbine = run(RIVER, ROTOR | {"sweep": {"diameter": [1, 2, 3]}})
    assert turbine["status"] == "failed"
    assert "take at most 2 combinations" in turbine["reason"]


def test_two_sweeps_keep_their_own_dimensions(tmp_path):
    entries = [ROTOR | {"name": str(n), "sweep": {"diameter": [*range(1, n)]}} for n in (3, 5)]
    (tmp_path / "two.yaml").write_text(json.dumps(STEADY | {"turbines": entries}))
    arguments = ["run", str(tmp_path / "two.yaml"), "--out", str(tmp_path / "out"), "--no-report"]
    assert CliRunner().invoke(app, arguments).exit_code == 0
    with xr.open_dataset(tmp_path / "out/two/results.nc") as results:
        assert results["design0_feasible"].sizes == {"sweep0_diameter": 2}
        assert results["design1_anchor_load"]["sweep1_diameter"].values.tolist() == [1, 2, 3, 4]


class Bladed(headrace.Rotor):
    """A plugin with a required whole number, a key that it converts, and a fault at five blades."""

    name = "bladed"
    blades: int
    percent: float = 0.1

    @field_validator("percent")
    @classmethod
    def _as_a_share(cls, value):
        return value / 100

    def compute(self, flow):
        Bladed.calls.append(len(flow))
        share = np.nan if self.blades == 5 else self.percent * self.blades
        return self.from_coefficients(flow, share, 0.8)


@pytest.fixture
def run_plugin(monkeypatch):
    monkeypatch.setattr(Bladed, "calls", [], raising=False)
    registry = load_registry()
    registry.models["bladed"] = Bladed

    def assessed(**keys):
        site = STEADY | {"turbines": [{"model": "bladed", "diameter": 2, **keys}]}
        return described(assess_study(load_study(site, registry)))

    return assessed


def test_a_plugins_own_keys(run_plugin):
    turbine = run_plugin(percent=10, sweep={"blades": {"from": 2, "to": 5, "steps": 4}})
    assert turbine["sweep"]["best"]["blades"] == 4
    assert turbine["mean_power_kw"] == pytest.approx(0.5 * np.pi * 8 * 0.4 * 0.81)
    assert "With blades 5: compute returned NaN" in turbine["findings"]["designs_failed"]


def test_core_keys_share_one_run_of_the_model(run_plugin):
    run_plugin(blades=3, sweep={"rated_power": ["5 kW"], "cut_in": [0]})
    for_one = len(Bladed.calls)
    ratings = {"from": "1 kW", "to": "5 kW", "steps": 50}
    run_plugin(blades=3, sweep={"rated_power": ratings, "cut_in": [0, 1, 1.5]})
    assert len(Bladed.calls) == 2 * for_one
