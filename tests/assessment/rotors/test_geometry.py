"""Floating units, several rotors, horizontal axes, capture areas and clearances."""

import json
import math

import numpy as np
import pytest
from scipy.integrate import quad

import headrace
from headrace.assessment.run import assess_study
from headrace.assessment.study import load_study
from headrace.contracts.registry import load_registry

RIVER = {"kind": "river", "velocity": 2, "depth": 10}
ROTOR = {"model": "hydrokinetic", "diameter": 4}
LYING = {"model": "helical", "diameter": 1.8, "height": 10, "orientation": "horizontal"}


def assessed(*entries, **site):
    named = [entry | {"name": str(place)} for place, entry in enumerate(entries)]
    return headrace.assess(RIVER | site | {"turbines": named})


def ruled_out(results):
    findings = json.loads(results.attrs["findings"])
    return {item["code"] for item in findings if item["effect"] == "rules_out"}


def hourly(values, unit):
    return {"values": values, "unit": unit, "start": "2026-01-01", "step": "1 h"}


def test_a_floating_hub_follows_the_surface():
    def cube(depth):
        def strip(z):
            return 2 * math.sqrt(4 - z**2) * (2 * ((depth - 3 + z) / depth) ** (1 / 7)) ** 3

        return quad(strip, -2, 2)[0]

    site = {"velocity": hourly([2, 2], "m/s"), "depth": hourly([6, 14], "m")}
    fixed = ROTOR | {"hub_depth": 3, "support": {"type": "pile"}}
    entries = ROTOR | {"hub_depth": 3}, fixed, ROTOR | {"hub_height": 3}
    results = assessed(*entries, **site, measured_at="surface")
    floating, standing, by_height = results["power"].values
    expected = [500 * cube(depth) * 16 / 27 * 0.6 * 0.81 for depth in (6, 14)]
    assert floating == pytest.approx(expected, rel=1e-3)
    assert standing == pytest.approx(by_height)
    assert standing[1] < 0.7 * floating[1]
    assert results["support_type"].values.tolist() == ["moored", "pile", "gravity"]
    assert results["support_height"].values.tolist() == [14, 3, 3]


def test_a_hub_has_one_place_and_a_floating_one_needs_the_depth():
    with pytest.raises(headrace.SiteError, match="keep one of them"):
        assessed(ROTOR | {"hub_depth": 3, "hub_height": 3})
    results = assessed(ROTOR | {"hub_depth": 3}, depth=None)
    assert 'add "depth"' in results["reason"].item()


def test_two_rotors_double_all_but_the_rating_and_the_coefficient():
    entry = ROTOR | {"cost": {"capital": "1000 per m2"}}
    twin = entry | {"rotors": 2}
    results = assessed(entry, twin, twin | {"rated_power": "20 kW"}, width=100)
    for name in ("mean_power", "anchor_load", "design_load", "blockage", "capital_cost"):
        assert results[name][1] == pytest.approx(2 * results[name][0].item())
    assert results["max_power_coefficient"].values == pytest.approx(16 / 27 * 0.6)
    assert results["mean_power"][2] == 20e3
    assert results["unit_width"].values == pytest.approx([4, 8.4, 8.4])


def test_a_twin_has_the_wakes_of_two_single_units():
    places = [[0, 0], [0, 5], [40, 2], [40, 7]]
    singles = ROTOR | {"layout": {"coordinates": places}}
    twins = ROTOR | {"rotors": 2, "rotor_gap": 1, "layout": {"coordinates": places[::2]}}
    apart, together = assessed(singles, twins)["wake_loss"].values
    assert apart > 0.1
    assert together == pytest.approx(apart, rel=0.02)


def test_a_horizontal_rotor_takes_width_in_place_of_depth():
    results = assessed(LYING, LYING | {"orientation": "vertical"}, depth=3)
    assert results["buildable"].values.tolist() == [1, 0]
    assert results["mean_power"].values == pytest.approx(500 * 18 * 8 * 0.35 * 0.81)
    assert ruled_out(assessed(LYING, width=9)) >= {"wider_than_channel"}


def test_a_horizontal_rotor_takes_flow_from_ahead_and_astern_only():
    site = {"velocity": hourly([2, 2, 2], "m/s"), "direction": hourly([0, 180, 60], "deg")}
    power = assessed(LYING | {"axis": 0}, **site)["power"].values[0]
    assert power / power[0] == pytest.approx([1, 1, 1 / 8])


@pytest.mark.parametrize(
    ("entry", "layout", "codes"),
    [
        (LYING, {"columns": 2, "column_spacing": 9}, {"units_overlap"}),
        (LYING, {"rows": 2, "row_spacing": 9}, set()),
        (ROTOR | {"rotors": 2}, {"columns": 2, "column_spacing": "2 D"}, {"units_overlap"}),
        (ROTOR | {"rotors": 2}, {"columns": 2, "column_spacing": "2.2 D"}, set()),
    ],
)
def test_wide_units_need_their_own_width(entry, layout, codes):
    assert ruled_out(assessed(entry | {"layout": layout, "support": {"type": "pile"}})) == codes


@pytest.mark.parametrize(
    ("kind", "keys", "codes"),
    [
        ("river", {"diameter": 10 / 1.2}, set()),
        ("river", {"diameter": 8.4}, {"bed_clearance", "surface_clearance"}),
        ("ocean", {"diameter": 10 / 1.5}, set()),
        ("ocean", {"diameter": 6.7}, {"bed_clearance", "surface_clearance"}),
        ("river", {"hub_height": 2.3}, {"bed_clearance"}),
        ("river", {"hub_depth": 2.3}, {"surface_clearance"}),
        ("river", {"hub_depth": 2, "limits": {"min_surface_clearance": 0}}, set()),
        ("river", {"hub_depth": 11}, {"rotor_does_not_fit"}),
        ("river", {"limits": {"min_surface_clearance": 5}}, set()),  # the hub moves down
        ("river", {"limits": {"min_surface_clearance": 5.7}}, {"surface_clearance"}),
    ],
)
def test_clearances(kind, keys, codes):
    results = assessed(ROTOR | keys, kind=kind)
    assert ruled_out(results) == codes
    assert bool(results["recommended"].item()) == (not codes)


@pytest.mark.parametrize("depth", [20, None])
def test_a_power_curve_takes_a_diameter_that_fits_it(depth):
    rows = [[speed, 500 * np.pi * speed**3 * 0.35] for speed in (0.5, 1, 2, 3)]
    entry = {"model": "power_curve", "curve": {"points": rows, "units": ["m/s", "W"]}}
    assert assessed(entry, depth=depth)["diameter"].item() == 2


class Ducted(headrace.Rotor):
    """It takes half the flux through its duct, which is one and a half times its runner's."""

    name = "ducted"

    @property
    def capture_area(self):
        return 3 * self.area

    def compute(self, flow):
        return self.from_coefficients(flow, 1.5, 2.4)


class Kite(Ducted):
    @property
    def solid_area(self):
        return 2.0


class Older(headrace.Rotor):
    """Its members only happen to have the names."""

    name = "older"
    capture_area: float = 900.0

    @property
    def solid_area(self):
        return 0.1

    def compute(self, flow):
        return self.from_coefficients(flow, 1.5, 0.8)


def plugged(kind):
    registry = load_registry()
    registry.models[kind.name] = kind
    site = RIVER | {"width": 100, "turbines": [{"model": kind.name, "diameter": 2}]}
    return assess_study(load_study(site, registry)).isel(turbine=0)


def test_a_ducted_rotor_is_held_to_betz_on_its_capture_area():
    headrace.check_model(Ducted)
    found = plugged(Ducted)
    assert found["max_power_coefficient"] == pytest.approx(0.5)
    assert "above_betz" not in found.attrs["findings"]
    assert found["rotor_height"] == pytest.approx(2 * math.sqrt(3))
    assert found["blockage"] == pytest.approx(3 * math.pi / 1000)
    assert found["disc_drag"] == pytest.approx(2000 * 3 * math.pi)
    assert plugged(Kite)["disc_drag"] == pytest.approx(2000 * 2)


def test_a_field_declares_nothing():
    with pytest.raises(AssertionError, match="capture_area property"):
        headrace.check_model(Older)
    found = plugged(Older)
    assert found["max_power_coefficient"] == pytest.approx(1.5)
    assert found["disc_drag"] == pytest.approx(2000 * math.pi)


def test_units_of_one_row_are_not_in_each_others_near_wake():
    layout = {"rows": 1, "columns": 3, "column_spacing": "1.5 D"}
    results = assessed(ROTOR | {"rotors": 2, "layout": layout})
    assert "units_overlap" in ruled_out(results)
    assert "near_wake" not in results.attrs["findings"]
