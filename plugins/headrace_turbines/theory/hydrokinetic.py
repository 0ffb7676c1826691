"""Hecker and Allen, "How to evaluate hydrokinetic turbine performance and loads"."""

import numpy as np
from numpy.typing import ArrayLike

from headrace_turbines.theory._arrays import Floats, positive, within


def disc_area(diameter: ArrayLike) -> Floats:
    """The area in m² that an axial rotor sweeps."""
    return np.pi / 4 * within(diameter, "diameter") ** 2


def available_power(speed: ArrayLike, area: ArrayLike, density: ArrayLike = 1000.0) -> Floats:
    """The power in W that the stream carries through an area: eq. 3."""
    return disc_drag(speed, area, density) * within(speed, "speed")


def electrical_power(
    speed: ArrayLike,
    area: ArrayLike,
    density: ArrayLike = 1000.0,
    *,
    limit: ArrayLike = 16 / 27,
    rotor_efficiency: ArrayLike = 0.6,
    bearing_efficiency: ArrayLike = 0.9,
    generator_efficiency: ArrayLike = 0.9,
) -> Floats:
    """The power in W that is left after the limit, N_R, N_B and N_G: eq. 4."""
    return (
        available_power(speed, area, density)
        * within(limit, "limit", 0, 1)
        * within(rotor_efficiency, "rotor_efficiency", 0, 1)
        * within(bearing_efficiency, "bearing_efficiency", 0, 1)
        * within(generator_efficiency, "generator_efficiency", 0, 1)
    )


def disc_drag(
    speed: ArrayLike, area: ArrayLike, density: ArrayLike = 1000.0, coefficient: ArrayLike = 1.0
) -> Floats:
    """The force in N on a solid disc, a high estimate of what the anchor holds: eq. 6."""
    pressure = 0.5 * positive(density, "density") * within(speed, "speed") ** 2
    return within(coefficient, "coefficient") * within(area, "area") * pressure


def scale_factor(diameter_ratio: ArrayLike, count: ArrayLike = 1) -> Floats:
    """What power and load are multiplied by, for `count` larger units that do not interfere."""
    return within(diameter_ratio, "diameter_ratio") ** 2 * within(count, "count")


def rotor_speed(speed: ArrayLike, diameter: ArrayLike, tip_speed_ratio: ArrayLike) -> Floats:
    """The shaft's speed in rad/s."""
    tip_speed = within(tip_speed_ratio, "tip_speed_ratio") * within(speed, "speed")
    return 2 * tip_speed / positive(diameter, "diameter")


def synchronous_speed(frequency: ArrayLike = 60.0, poles: ArrayLike = 4) -> Floats:
    """The speed in rad/s near which an induction generator runs, on a grid of `frequency` Hz."""
    return 4 * np.pi * positive(frequency, "frequency") / positive(poles, "poles")


def gear_ratio(shaft_speed: ArrayLike, generator_speed: ArrayLike) -> Floats:
    """The generator's turns for each turn of the rotor. Both speeds are in one unit."""
    return positive(generator_speed, "generator_speed") / positive(shaft_speed, "shaft_speed")
