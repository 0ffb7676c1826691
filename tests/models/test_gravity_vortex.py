"""The plant of Ünsalan et al.: a head of 2 m, and a pool 4 m across and 1 m deep."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from headrace_turbines.theory import gravity_vortex as vortex

SPEED, WIDTH = vortex.inlet_speed(2), vortex.inlet_width(2)
FLOW = vortex.inlet_flow(SPEED, WIDTH, 1)
SWIRL, SINK = vortex.circulation(SPEED, 2, WIDTH), vortex.sink_strength(SPEED, WIDTH)
RUNNER = vortex.runner_radius(2, WIDTH)
RPM = np.pi / 30


def test_inlet():
    assert pytest.approx((6.263, 0.694, 4.347), abs=5e-4) == (SPEED, WIDTH, FLOW)


def test_runner():
    assert (vortex.effective_radius(2, WIDTH), RUNNER) == pytest.approx((1.653, 1.169), abs=5e-4)
    assert np.degrees(vortex.blade_angle(2, WIDTH)) == pytest.approx(7.61, abs=5e-3)


def test_the_best_speed_is_that_of_eq_14_and_takes_all_that_is_available():
    best = vortex.best_shaft_speed(RUNNER, SWIRL)
    assert (best / (SPEED / 2), best / RPM) == pytest.approx((1.210, 36.2), rel=1e-3)
    speeds = np.linspace(0, 2 * best, 1001)
    power = vortex.power(speeds, RUNNER, SWIRL, FLOW)
    assert speeds[power.argmax()] == pytest.approx(best)
    assert (power.max(), vortex.available_power(FLOW, 2)) == pytest.approx(
        (85_250, 85_250), rel=1e-4
    )
    assert vortex.euler_efficiency(RUNNER, 1.653) == pytest.approx(1)


def test_the_papers_own_speed_gives_less():
    eq_30 = 1.711 * SPEED / 2
    assert vortex.power(eq_30, RUNNER, SWIRL, FLOW) == pytest.approx(70_600, abs=50)
    assert vortex.power(51.1 * RPM, RUNNER, SWIRL, FLOW) == pytest.approx(70_600, rel=5e-3)


def test_a_held_runner_takes_all_the_inlets_angular_momentum():
    assert vortex.torque(0, RUNNER, SWIRL, FLOW) == pytest.approx(
        1000 * 4.347 * 6.263 * 1.653, rel=1e-3
    )


def test_efficiency_with_the_square_that_eq_25_drops():
    assert vortex.efficiency(RUNNER, SPEED, SWIRL, SINK) == pytest.approx(0.569, abs=5e-4)
    inward = vortex.radial_velocity(RUNNER, SINK)
    bracket = 1 + (2 * np.pi * 1.653 / WIDTH) ** 2
    froude = inward**2 / (9.80665 * RUNNER)
    assert 1 - (inward / SPEED) ** 2 * (1 + froude**2 * bracket) == pytest.approx(0.989, abs=5e-4)
    assert vortex.vertical_velocity(RUNNER, SWIRL, SINK) == pytest.approx(inward * froude * bracket)


def test_the_surface_falls_twice_the_head():
    assert vortex.surface_level(RUNNER, SWIRL, SINK) == pytest.approx(-4.02, abs=5e-3)


def test_the_path_follows_the_velocity_field():
    def slope(_, radius):
        inward = vortex.radial_velocity(radius, SINK)
        return radius * inward / vortex.tangential_velocity(radius, SWIRL)

    traced = solve_ivp(slope, (0, 2 * np.pi), [2.0], rtol=1e-9).y[0, -1]
    assert vortex.particle_radius(2 * np.pi, 2, SWIRL, SINK) == pytest.approx(traced, rel=1e-5)


def test_values_out_of_range_are_refused():
    with pytest.raises(ValueError, match="head must be at least 0"):
        vortex.inlet_speed([1, -1])
    with pytest.raises(ValueError, match="width over pool_radius"):
        vortex.effective_radius(2, 3)
