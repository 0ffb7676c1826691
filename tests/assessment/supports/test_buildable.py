"""Supports that clash or cannot be built, and designs that take more than the water carries."""

import json

import pytest

import headrace

RIVER = {"kind": "river", "velocity": 2, "depth": 12}
ROTOR = {"model": "hydrokinetic", "diameter": 4}
# Each anchor is about 29.4 m from the unit.
CHAIN = {"type": "moored", "anchor": "deadweight", "line_length": 30}


def effects(entry, **site):
    results = headrace.assess(RIVER | site | {"turbines": [entry]})
    return {item["code"]: item["effect"] for item in json.loads(results.attrs["findings"])}


def pair(east, north, support):
    return ROTOR | {"support": support, "layout": {"coordinates": [[0, 0], [east, north]]}}


@pytest.mark.parametrize(("place", "clash"), [((0, 7), 1), ((7, 7), 1), ((0, 8), 0), ((9, 2), 0)])
def test_square_bases(place, clash):
    found = effects(pair(*place, {"base_width": 8}))
    assert found.get("bases_overlap") == ("rules_out" if clash else None)


@pytest.mark.parametrize(
    ("kind", "lines", "place", "clash"),
    [
        ("river", 1, (0, 8), False),
        ("river", 1, (6, 1), True),
        ("river", 1, (25, 1), False),
        ("river", 1, (35, 0), False),
        ("tidal", 1, (0, 30), True),
        ("tidal", 1, (0, 36), False),
        ("tidal", 2, (0, 8), False),
        ("tidal", 2, (55, 0), True),
        ("tidal", 4, (0, 40), True),
        ("tidal", 4, (0, 43), False),
        ("tidal", 4, (40, 40), True),
        ("tidal", 4, (45, 45), False),
    ],
)
def test_moorings(kind, lines, place, clash):
    found = effects(pair(*place, CHAIN | {"lines": lines}), kind=kind)
    assert found.get("moorings_overlap") == ("rules_out" if clash else None)
    assert ("swing_circles_overlap" in found) == (place == (0, 36))
    # A taut chain falls 6 m in 29 m, so it is under the rotor's foot after 10 m.
    assert ("chain_beneath_unit" in found) == (place == (25, 1))


@pytest.mark.parametrize(("discharge", "is_over"), [(22, True), (23, False)])
def test_more_than_the_water_carries(discharge, is_over):
    """Its thrust takes 8/9 of the flux of the 25.1 m³/s that pass its disc."""
    for section in ({}, {"width": 50}):
        found = effects(ROTOR, discharge=discharge, **section)
        assert found.get("more_than_water_carries") == ("rules_out" if is_over else None)


@pytest.mark.parametrize(
    ("entry", "site", "code", "effect"),
    [
        ({}, {}, "support_heavy", None),
        ({}, {"design_speed": 5}, "support_heavy", "doubt"),
        ({"support": {"base_width": 2}}, {}, "base_reaches_rotor", "rules_out"),
        ({}, {"width": 5, "design_speed": 4}, "support_shape", "doubt"),
        ({"support": CHAIN}, {"depth": 5, "design_speed": 10}, "support_shape", "doubt"),
        ({"support": {"type": "moored", "chain_mass": "700 kg/m"}}, {}, "support_shape", "doubt"),
        ({"support": CHAIN}, {}, "support_shape", None),
        # Four lines at 45° put their anchors 29.4 √2 = 41.6 m apart.
        ({"support": CHAIN | {"lines": 4}}, {"width": 41}, "support_shape", "doubt"),
        ({"support": CHAIN | {"lines": 4}}, {"width": 42}, "support_shape", None),
        ({"support": CHAIN | {"lines": 2}}, {"width": 20}, "support_shape", None),
        ({"limits": {"max_design_load": "56 kN"}}, {}, "entry_outside_limits", "rules_out"),
        ({"limits": {"max_design_load": "57 kN"}}, {}, "entry_outside_limits", None),
        ({"limits": {"max_anchor_load": "56 kN"}}, {}, "limit_is_not_design_load", "doubt"),
        ({"limits": {"max_anchor_load": "57 kN"}}, {}, "limit_is_not_design_load", None),
    ],
)
def test_a_support_that_is_out_of_the_ordinary(entry, site, code, effect):
    """The design load is 56.5 kN, and the anchor load 25.1 kN."""
    assert effects(ROTOR | entry, **site).get(code) == effect
