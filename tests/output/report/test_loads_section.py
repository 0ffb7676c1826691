"""The loads and the drawings of each arrangement."""

import pytest

import headrace
from headrace.output.display import Display
from headrace.output.report.sections.loads import support_drawings
from headrace.output.report.view import View

TWIN = {
    "name": "twin",
    "model": "hydrokinetic",
    "diameter": 4,
    "rotors": 2,
    "hub_depth": 3,
    "control": "pitch",
    "rated_power": "20 kW",
    "support": {"type": "moored", "lines": 4},
}
DEPTH = {"values": [8, 10], "unit": "m", "start": "2026-01-01", "step": "1 h"}


@pytest.fixture(scope="module")
def results():
    turbines = [TWIN, {"name": "plain", "model": "hydrokinetic", "diameter": 2}]
    return headrace.assess({"kind": "river", "velocity": 2, "depth": DEPTH, "turbines": turbines})


def test_each_case_is_listed_and_the_governing_one_is_marked(rendered, results):
    text = rendered(results).section("loads").text
    # Running at 3 m/s with a Ct of 8/9, parked as a disc, a raft at 1.8, and the log.
    assert "plain 12.6 kN governs 14.1 kN 25.4 kN 98.6 kN" in text
    assert "twin governs" in text
    assert "Running governs" in text
    assert "The support is sized for the design load" in text
    assert "These limits are a judgement" in text


def test_a_floating_twin_is_drawn_to_scale_at_high_water(results):
    twin, plain = support_drawings(View(results, Display()))
    side, front = twin.elevation, twin.front
    assert (side.surface, side.hub) == (10, 7)
    assert side.chain[-1][1] == pytest.approx(side.y(10), abs=0.1)
    assert front.centres[1] - front.centres[0] == pytest.approx(4.4 * front.scale, abs=0.2)
    assert len(twin.anchors) == 4
    assert (plain.front, plain.anchors) == (None, [])
