"""Momentum theory of turbines in a channel, as pure functions.

The actuator disc under a free surface is Houlsby's. Its speeds are over the upstream speed: b in
the bypass, w in the wake and t at the disc. B is the blockage, and F the Froude number squared.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from headrace.common.numeric import GRAVITY, Flags, Floats

# Past this, at an induction of 0.4, a rotor's wake is turbulent and momentum theory fails.
MAX_THRUST_COEFFICIENT = 0.96
# Garrett and Cummins (2005) find 0.20 to 0.24, by how much of the head goes into friction.
_CHANNEL_COEFFICIENT = 0.22
_NO_THRUST = 1e-6
_ITERATIONS = 40
_TOLERANCE = 1e-9
_CHUNK = 16_384


@dataclass(frozen=True)
class Gain:
    """Factors on open-water `power` and `thrust`. They are 1 where the theory is not `valid`."""

    power: Floats
    thrust: Floats
    valid: Flags


def tidal_channel_power(density: float, peak_head: float, peak_discharge: float) -> float:
    """The most mean power in W that turbines can take from a channel between two seas."""
    return _CHANNEL_COEFFICIENT * density * GRAVITY * peak_head * peak_discharge


def disc_speed(thrust_coefficient: ArrayLike, blockage: ArrayLike, froude: ArrayLike) -> Floats:
    """t at this thrust coefficient, so that Cp = Ct t. It is NaN where there is no valid flow."""
    return _solve(lambda thrust, _: thrust, *_arrays(thrust_coefficient, blockage, froude))


def blockage_gain(thrust_coefficient: ArrayLike, blockage: ArrayLike, froude: ArrayLike) -> Gain:
    """What a channel adds to a rotor that has this thrust coefficient in open water.

    The power is that of a rotor that keeps its Ct. The thrust is that of one that keeps its
    resistance, Ct / t², and so pushes harder. Each is the safer of the two for its purpose.
    """
    thrust, *channel = _arrays(thrust_coefficient, blockage, froude)
    gain = Gain(np.ones(len(thrust)), np.ones(len(thrust)), thrust <= _NO_THRUST)
    loaded = np.flatnonzero(~gain.valid & (thrust <= MAX_THRUST_COEFFICIENT * (1 + 1e-9)))
    for start in range(0, len(loaded), _CHUNK):
        part = loaded[start : start + _CHUNK]
        own, others = thrust[part], [values[part] for values in channel]
        open_water = (1 + np.sqrt(1 - own)) / 2
        held = disc_speed(own, *others) / open_water
        free = _solve(lambda ct, t: ct / t**2, own / open_water**2, *others) / open_water
        found = np.isfinite(held + free)
        part = part[found]
        gain.power[part], gain.thrust[part], gain.valid[part] = held[found], free[found] ** 2, True
    return gain


def _arrays(*values: ArrayLike) -> tuple[Floats, ...]:
    return np.broadcast_arrays(*(np.atleast_1d(np.asarray(item, float)) for item in values))


def _speeds(x: Floats, blockage: Floats, f: Floats) -> tuple[Floats, Floats, Floats]:
    """b, w and t where b = 1 + B x. With Ct = b² - w², the momentum balance is a quadratic in w."""
    b = 1 + blockage * x
    half = x * (1 - f * b * (b + 1) / 2)
    w = np.sqrt(half**2 + b**2 - blockage * x**2 * (1 - f * (b + 1) ** 2 / 4)) - half
    return b, w, w * half / (b - w)


def _solve(
    measure: Callable[[Floats, Floats], Floats], target: Floats, blockage: Floats, froude: Floats
) -> Floats:
    """t where `measure(Ct, t)` first reaches `target`, by secants from the unloaded disc."""
    f = froude**2
    before, miss_before, x = np.zeros(len(target)), -target, target / 8
    with np.errstate(all="ignore"):
        for _ in range(_ITERATIONS):
            b, w, t = _speeds(x, blockage, f)
            miss = measure(b**2 - w**2, t) - target
            is_open = np.abs(miss) > _TOLERANCE * target
            if not is_open.any():
                break
            step = np.clip(miss * (before - x) / (miss - miss_before), -x / 2, x)
            before, miss_before, x = x, miss, np.where(is_open, x + step, x)
        # The bypass is subcritical while b² F is under its depth, 1 + F (1 - b²) / 2.
        is_subcritical = f * (3 * b**2 - 1) < 2
        is_ordered = (w > 0) & (w < t) & (t < 1) & (x > 0) & (blockage < 1)
    return np.where(~is_open & is_ordered & is_subcritical, t, np.nan)
