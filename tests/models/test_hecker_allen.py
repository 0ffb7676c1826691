import numpy as np
import pytest

from headrace_turbines.theory import hydrokinetic

FOOT, POUND_FORCE = 0.3048, 4.448222
SPEED, AREA = 6 * FOOT, hydrokinetic.disc_area(10 * FOOT)


def test_the_pilot():
    assert hydrokinetic.electrical_power(SPEED, AREA, 1025) == pytest.approx(6587, abs=0.5)
    assert hydrokinetic.disc_drag(SPEED, AREA, 1025) == pytest.approx(12_507, abs=0.5)
    assert hydrokinetic.disc_drag(SPEED, AREA, 1025) / POUND_FORCE == pytest.approx(2812, abs=0.5)


def test_eq_5_is_eq_4_rounded_with_a_density_in_slugs():
    density = 2 * POUND_FORCE / FOOT**4
    power = hydrokinetic.electrical_power(SPEED, AREA, density, limit=0.59)
    coefficient = power / (FOOT * POUND_FORCE) / (10**2 * 6**3)
    assert coefficient == pytest.approx(0.2252, abs=5e-5)
    rounded = np.floor(coefficient * 100) / 100 * 10**2 * 6**3
    assert (rounded, rounded * FOOT * POUND_FORCE) == pytest.approx((4752, 6440), rel=1e-3)


def test_scaling_with_diameter_and_count():
    assert hydrokinetic.scale_factor([2, 3], [[1], [5]]).tolist() == [[4, 9], [20, 45]]


def test_gearing():
    generator = hydrokinetic.synchronous_speed([60, 50], 4)
    assert generator * 30 / np.pi == pytest.approx([1800, 1500])
    assert hydrokinetic.gear_ratio(15 * np.pi / 30, generator) == pytest.approx([120, 100])
    assert hydrokinetic.rotor_speed(2, 10, 4) == pytest.approx(1.6)
