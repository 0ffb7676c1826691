"""The gravity vortex as a potential flow: Ünsalan, Izet-Ünsalan and Gürsel (2020).

Water enters a round pool of radius R₀ along its wall, at `speed` V₀, through an inlet of width b,
and leaves by a sink at the centre. The flow is then known from its `circulation` Γ and its `sink`
strength q, both in m²/s. Lengths are in m, angles in radians and shaft speeds in rad/s.
"""

import numpy as np
from numpy.typing import ArrayLike

from headrace import GRAVITY
from headrace_turbines.theory._arrays import Floats, positive, within

INLET_SHARE = 0.347
"""b/R₀ by eq. 33: ln √2, so that water from the wall nears the runner in one turn."""
OUTLET_SHARE = 1 / 6
"""The outlet's diameter over the pool's. Not in the paper: a recalled rule, of 14 to 18%."""
_ORIFICE = 0.61


def inlet_speed(head: ArrayLike) -> Floats:
    """V₀ = √(2gH), in m/s."""
    return np.sqrt(2 * GRAVITY * within(head, "head"))


def inlet_width(pool_radius: ArrayLike) -> Floats:
    """The width b at which the jet does not meet itself: eq. 33."""
    return INLET_SHARE * positive(pool_radius, "pool_radius")


def inlet_flow(speed: ArrayLike, width: ArrayLike, pool_depth: ArrayLike) -> Floats:
    """The discharge in m³/s of an inlet as high as the pool is deep: eqs. 8 and 9."""
    return sink_strength(speed, width) * positive(pool_depth, "pool_depth")


def outlet_flow(diameter: ArrayLike, head: ArrayLike) -> Floats:
    """The discharge in m³/s of the outlet, as a sharp orifice. The paper has no such limit."""
    return _ORIFICE * np.pi / 4 * positive(diameter, "diameter") ** 2 * inlet_speed(head)


def effective_radius(pool_radius: ArrayLike, width: ArrayLike) -> Floats:
    """The radius of the middle of the inlet, which is no wider than the pool's radius: eq. 11."""
    radius = positive(pool_radius, "pool_radius")
    return radius * (1 - within(np.asarray(width) / radius, "width over pool_radius", 0, 1) / 2)


def circulation(speed: ArrayLike, pool_radius: ArrayLike, width: ArrayLike) -> Floats:
    """Γ, as the mean over the inlet: eq. 7."""
    return 2 * np.pi * within(speed, "speed") * effective_radius(pool_radius, width)


def sink_strength(speed: ArrayLike, width: ArrayLike) -> Floats:
    """q, the discharge for each metre of depth: eq. 9."""
    return within(speed, "speed") * positive(width, "width")


def tangential_velocity(radius: ArrayLike, circulation: ArrayLike) -> Floats:
    """The swirl in m/s: eq. 3."""
    return within(circulation, "circulation") / (2 * np.pi * positive(radius, "radius"))


def radial_velocity(radius: ArrayLike, sink: ArrayLike) -> Floats:
    """In m/s, and negative because it is inward: eq. 4."""
    return -within(sink, "sink") / (2 * np.pi * positive(radius, "radius"))


def vertical_velocity(radius: ArrayLike, circulation: ArrayLike, sink: ArrayLike) -> Floats:
    """Of water on the free surface, in m/s, and negative because it is down: eqs. 21 and 24."""
    slope = -2 * surface_level(radius, circulation, sink) / positive(radius, "radius")
    return radial_velocity(radius, sink) * slope


def surface_level(radius: ArrayLike, circulation: ArrayLike, sink: ArrayLike) -> Floats:
    """The height of the free surface over that of still water, so negative: eq. 20.

    Nothing in the theory keeps it above the pool's floor.
    """
    squared = tangential_velocity(radius, circulation) ** 2 + radial_velocity(radius, sink) ** 2
    return -squared / (2 * GRAVITY)


def particle_radius(
    angle: ArrayLike, start: ArrayLike, circulation: ArrayLike, sink: ArrayLike
) -> Floats:
    """The radius of water that has gone round by `angle` from the radius `start`: eq. 32."""
    rate = within(sink, "sink") / positive(circulation, "circulation")
    return np.asarray(positive(start, "start") * np.exp(-rate * np.asarray(angle, float)))


def runner_radius(pool_radius: ArrayLike, width: ArrayLike) -> Floats:
    """The radius at which eq. 16 reaches 1: eq. 29. The paper's text calls it the diameter."""
    return effective_radius(pool_radius, width) / 2**0.5


def torque(
    shaft_speed: ArrayLike,
    runner_radius: ArrayLike,
    circulation: ArrayLike,
    discharge: ArrayLike,
    density: ArrayLike = 1000.0,
) -> Floats:
    """Euler's torque in N·m: eq. 12. It is negative on a runner that outruns the water."""
    radius = positive(runner_radius, "runner_radius")
    slip = tangential_velocity(radius, circulation) - within(shaft_speed, "shaft_speed") * radius
    return positive(density, "density") * within(discharge, "discharge") * slip * radius


def power(
    shaft_speed: ArrayLike,
    runner_radius: ArrayLike,
    circulation: ArrayLike,
    discharge: ArrayLike,
    density: ArrayLike = 1000.0,
) -> Floats:
    """The shaft's power in W: eq. 13."""
    moment = torque(shaft_speed, runner_radius, circulation, discharge, density)
    return np.asarray(moment * np.asarray(shaft_speed, float))


def best_shaft_speed(runner_radius: ArrayLike, circulation: ArrayLike) -> Floats:
    """Half the water's own rate of turn: eq. 14. Eq. 30 is √2 times this, and is not the best."""
    radius = positive(runner_radius, "runner_radius")
    return tangential_velocity(radius, circulation) / (2 * radius)


def available_power(discharge: ArrayLike, head: ArrayLike, density: ArrayLike = 1000.0) -> Floats:
    """ρgQH in W, which is the power of the jet at the inlet."""
    weight = positive(density, "density") * GRAVITY
    return weight * within(discharge, "discharge") * within(head, "head")


def euler_efficiency(runner_radius: ArrayLike, effective_radius: ArrayLike) -> Floats:
    """The best power over the jet's: eq. 16. Above 1, the runner is too small to be physical."""
    ratio = positive(effective_radius, "effective_radius") / positive(
        runner_radius, "runner_radius"
    )
    return ratio**2 / 2


def efficiency(
    runner_radius: ArrayLike, speed: ArrayLike, circulation: ArrayLike, sink: ArrayLike
) -> Floats:
    """What is left when the inward and downward speeds at the runner are lost: eqs. 17, 18, 24.

    Eqs. 25, 26 and 28 drop a square, and so give nearly 1. Below 0, the flow is not physical.
    """
    inward = radial_velocity(runner_radius, sink)
    downward = vertical_velocity(runner_radius, circulation, sink)
    return 1 - (inward**2 + downward**2) / positive(speed, "speed") ** 2


def blade_angle(pool_radius: ArrayLike, width: ArrayLike) -> Floats:
    """The angle from the tangent at which water meets a blade, at the best speed: eq. 31."""
    return np.arctan(positive(width, "width") / (np.pi * effective_radius(pool_radius, width)))
