"""What a sweep may say in a site file."""

import numpy as np
import pytest

import headrace
from headrace.assessment.study import load_study
from headrace.contracts.registry import load_registry


def axis(key, form, **keys):
    entry = {"model": "hydrokinetic", "diameter": 3, "sweep": {key: form}} | keys
    study = load_study({"kind": "river", "velocity": 2, "turbines": [entry]}, load_registry())
    return study.turbines[0].designs.axes[0]


@pytest.mark.parametrize(
    ("key", "form", "values", "unit"),
    [
        ("diameter", {"from": "2 m", "to": "400 cm", "steps": 3}, (2, 3, 4), "m"),
        ("diameter", {"from": 0.3, "to": 0.1, "steps": 3}, (0.1, 0.2, 0.3), "m"),
        ("diameter", ["10 ft", 1, "3.048 m"], (1, 3.048), "m"),
        ("diameter", np.array([1.0, 2.0]), (1, 2), "m"),
        ("rated_power", {"from": "500 kW", "to": "1 MW", "steps": 2}, (5e5, 1e6), "W"),
        ("count", {"from": 1, "to": 3, "steps": 9}, (1, 2, 3), "1"),
        ("count", range(1, 3), (1, 2), "1"),
        ("rotor_efficiency", {"from": "50%", "to": 0.7, "steps": 3}, (0.5, 0.6, 0.7), "1"),
        ("limit", {"from": 0.3, "to": 0.5, "steps": 2}, (0.3, 0.5), "1"),
        ("axis", {"from": 0, "to": "90 deg", "steps": 2}, (0, 90), "deg"),
    ],
)
def test_values(key, form, values, unit):
    found = axis(key, form)
    assert (found.values, found.unit) == (values, unit)


def test_an_angle_is_in_degrees_when_bare():
    found = axis("pitch_angle", {"from": 30, "to": 60, "steps": 3}, model="ggs")
    assert found.values == pytest.approx(np.radians([30, 45, 60]))


def test_a_spacing_in_diameters():
    layout = {"rows": 2, "row_spacing": 30}
    found = axis("layout.row_spacing", {"from": "5 D", "to": "10 D", "steps": 3}, layout=layout)
    assert [found.setting(place) for place in range(3)] == ["5 D", "7.5 D", "10 D"]


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        ("diametre: [1, 2]", "diametre", 'did you mean "diameter"'),
        ("diameter: [1, 3 kW]", "diameter[1]", "is a power"),
        ("diameter: [1, -2]", "diameter[1]", "out of range"),
        ("diameter: 3", "diameter", "is one value"),
        ("diameter: []", "diameter", "is empty"),
        ("diameter: {from: 1, to: 2}", "diameter.steps", "is missing"),
        ("diameter: {from: 1, to: 2, steps: 0.1}", "diameter.steps", "whole number"),
        ("diameter: {from: 1, to: 2, steps: 1}", "diameter.steps", "at least 2"),
        ("rated_power: {from: 1, to: 2 kW, steps: 3}", "rated_power.from", "has no unit"),
        ("rated_power: [null]", "rated_power[0]", "not a number"),
        ("count: [0, 1]", "count[0]", "too small"),
        ("count: [true]", "count[0]", "not a number"),
        ("yaw: [free, fixed]", "yaw[0]", "not a number"),
        ("blockage_correction: [0, 1]", "blockage_correction[0]", "not a number"),
        ("layout.rows: [1, 2]", "layout.rows", 'no "layout" block'),
    ],
)
def test_faults_are_at_their_line(tmp_path, text, key, words):
    path = tmp_path / "site.yaml"
    path.write_text(f"kind: river\nvelocity: 2\nturbines:\n- model: betz\n  sweep:\n    {text}\n")
    with pytest.raises(headrace.SiteError) as raised:
        headrace.assess(path)
    problem = raised.value.problems[0]
    assert (problem.line, problem.key) == (6, f"turbines[0].sweep.{key}")
    assert words in problem.message


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"sweep": {"diameter": {"from": 1, "to": 2, "steps": 10**15}}}, "limit of 100,000"),
        ({"sweep": {"count": range(1, 401), "diameter": range(1, 401)}}, "400 × 400 = 160,000"),
        ({"sweep": {}}, "is empty"),
        ({"model": "vortex", "sweep": {"cut_in": [1]}}, "not to vortex"),
        (
            {"layout": {"rows": 2, "row_spacing": 9}, "sweep": {"layout.row_spacing": [9, "9 D"]}},
            "mixes lengths and diameters",
        ),
        ({"layout": {"rows": 1}, "sweep": {"row_spacing": [9]}}, '"layout.row_spacing"'),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(headrace.SiteError, match=words):
        headrace.assess({"kind": "river", "velocity": 2, "turbines": [{"model": "betz"} | keys]})
