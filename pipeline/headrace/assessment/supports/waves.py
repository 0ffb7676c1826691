"""The speed of the water under a wave on a uniform current, by linear theory. All is in SI."""

import math
from functools import lru_cache

import numpy as np

from headrace.common.numeric import GRAVITY

# The largest of a thousand waves over the significant height, by Rayleigh's distribution.
LARGEST_WAVE = 1.86
# Miche's limit on height over length, in deep water.
_STEEPEST = 0.142


@lru_cache(maxsize=4096)
def wave_number(period: float, depth: float, current: float = 0.0) -> float | None:
    """The k of (ω - kU)² = gk tanh(kh), for a period as it is seen from the bed.

    The current is positive with the waves. It is None where an opposing one stops them.
    """
    frequency = 2 * math.pi / period
    still = max(frequency**2 / GRAVITY, frequency / math.sqrt(GRAVITY * depth))
    numbers = still * np.geomspace(0.01, 20, 200)
    # Against a current there are two roots. The first is the wave that came from still water.
    for _ in range(4):
        reached = np.sqrt(GRAVITY * numbers * np.tanh(numbers * depth)) + numbers * current
        first = int(np.argmax(reached >= frequency))
        if reached[first] < frequency:
            return None
        numbers = np.linspace(numbers[max(first - 1, 0)], numbers[first], 200)
    return float(numbers[-1])


def breaking_height(number: float, depth: float) -> float:
    """The highest wave of this wave number that the depth carries."""
    return _STEEPEST * 2 * math.pi / number * math.tanh(number * depth)


def orbital_speed(
    height: float, period: float, depth: float, above_bed: float, current: float = 0.0
) -> float:
    """The amplitude of the level speed under one wave, which is no higher than it can stand."""
    number = wave_number(period, depth, current)
    if number is None:
        return 0.0
    amplitude = min(height, breaking_height(number, depth)) / 2
    # cosh(kz)/sinh(kh), in a form that does not overflow in deep water.
    decay = math.exp(number * (above_bed - depth)) + math.exp(-number * (above_bed + depth))
    decay /= -math.expm1(-2 * number * depth)
    return amplitude * (2 * math.pi / period - number * current) * decay
