"""Weights, anchors and chains as plain functions, in SI."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from headrace.common.numeric import GRAVITY, Floats

STEEL_DENSITY = 7850.0
# The anchor of 10,000 lb to which the holding power law refers.
_REFERENCE_MASS = 4536.0
# How far off the axis of a spread mooring the load may come.
_SWING = math.radians(15)


def ballast_mass(submerged_weight: float, ballast_density: float, water_density: float) -> float:
    """The mass in air of a block that weighs this much under water."""
    return submerged_weight / (GRAVITY * (1 - water_density / ballast_density))


def drag_anchor_mass(capacity: float, holding_capacity: float, exponent: float) -> float:
    """The mass at which H_R (mass / 4,536 kg)^b is the capacity: US Navy UFC 4-159-03."""
    return _REFERENCE_MASS * math.pow(capacity / holding_capacity, 1 / exponent)


def level_length(pull: float, height: float, weight: float) -> float:
    """The shortest chain, of submerged `weight` per metre, that leaves its anchor level."""
    return math.sqrt(height**2 + 2 * height * pull / weight)


@dataclass(frozen=True)
class Catenary:
    """A chain that does not stretch, from an anchor on a level bed up to a point at `height`.

    `pull` is the horizontal force, `weight` the submerged weight per metre, and `length` must be
    more than `height`.
    """

    pull: float
    height: float
    weight: float
    length: float

    @property
    def hanging(self) -> float:
        """The length that is off the bed."""
        return min(self.length, level_length(self.pull, self.height, self.weight))

    @property
    def uplift(self) -> float:
        """The upward force on the anchor."""
        if self.length >= level_length(self.pull, self.height, self.weight):
            return 0.0
        # Tension grows by weight × height along any catenary, which fixes the force at mid-length.
        slack = self.length**2 - self.height**2
        middle = self.height * math.sqrt(self.pull**2 / slack + self.weight**2 / 4)
        return max(middle - self.weight * self.length / 2, 0.0)

    @property
    def downward(self) -> float:
        """The downward force at the top, which the unit's buoyancy must carry."""
        return self.uplift + self.weight * self.hanging

    @property
    def tension(self) -> float:
        """The tension at the top, where it is highest."""
        return math.hypot(self.pull, self.downward)

    @property
    def angle(self) -> float:
        """The chain's angle to the horizontal at the top, in radians."""
        return math.atan2(self.downward, self.pull)

    def shape(self, points: int = 41) -> tuple[Floats, Floats]:
        """Points along it: the distance from the anchor, and the height above the bed."""
        vertical = self.uplift + self.weight * np.linspace(0, self.hanging, points - 1)
        reach = np.arcsinh(vertical / self.pull) * self.pull / self.weight
        rise = np.hypot(self.pull, vertical) / self.weight
        distance = self.length - self.hanging + reach - reach[0]
        return np.concatenate([[0], distance]), np.concatenate([[0], rise - rise[0]])


def line_bearings(lines: int) -> Floats:
    """The angle in radians from upstream to each line of a mooring, seen from above.

    Two run fore and aft. More are evenly spread, with the flow midway between two of them.
    """
    return (np.arange(lines) + 0.5 * (lines > 2)) * 2 * np.pi / lines


@cache
def worst_line_share(lines: int) -> float:
    """The highest level pull of one line over the load, which may come from ahead or astern.

    The lines are equally stiff, and a slack one carries nothing.
    """
    if lines < 3:
        return 1.0
    bearings = line_bearings(lines)
    drift = np.linspace(0, 2 * np.pi, 14_400, endpoint=False)
    pulls = np.maximum(np.cos(drift[:, None] - bearings), 0)
    load = pulls @ np.exp(1j * bearings)
    is_met = np.abs(load.imag) <= np.abs(load) * math.sin(_SWING) * (1 + 1e-9)
    return float((pulls.max(axis=1) / np.abs(load))[is_met].max())
