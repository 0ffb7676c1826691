import numpy as np
import pytest
from headrace_drag_cups import DragCups

import headrace


def test_keeps_the_contract():
    headrace.check_model(DragCups)


def test_matches_a_search_over_the_cups_speed():
    water, cup_area = 2.0, 0.5 * 3
    cups = np.linspace(0, water, 100_001)
    driving = 1.33 * 500 * cup_area * (water - cups) ** 2
    returning = 0.34 * 500 * cup_area * (water + cups) ** 2
    power = (driving - returning) * cups

    found = DragCups(diameter=1, height=3).compute(headrace.Flow(speed=water, density=1000))
    assert found.power[0] == pytest.approx(power.max())
    assert found.thrust[0] == pytest.approx((driving + returning)[power.argmax()], rel=1e-4)


def test_cups_with_the_same_drag_on_both_sides_give_nothing():
    assert DragCups(convex_drag=1.33).compute(headrace.Flow(speed=2)).power[0] == 0
