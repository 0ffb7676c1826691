"""A continuous current from the times of slack water and of the strongest flood and ebb."""

import numpy as np

from headrace.common.numeric import TIME_TYPE, Flags, Floats, Times, seconds

STEP_MINUTES = 10
# A diurnal tide can take half a day from one event to the next. Beyond that, events are missing.
_LONGEST_ARC = 15 * 3600.0


def sine_arcs(time: Times, velocity: Floats, slack: Flags) -> tuple[Times, Floats]:
    """The velocity at even steps, from two or more events in rising order.

    It follows a quarter of a sine wave between slack water and a peak, and half a wave between
    two peaks. Nothing is given beside an event whose velocity is NaN, or where events are missing.
    """
    at = seconds(time)
    step = STEP_MINUTES * 60
    grid = np.arange(np.ceil(at[0] / step), np.floor(at[-1] / step) + 1) * step
    before = np.clip(np.searchsorted(at, grid, side="right") - 1, 0, len(at) - 2)
    after = before + 1
    length = at[after] - at[before]
    angle = (grid - at[before]) / length * np.pi / 2
    progress = np.select(
        [slack[before] & ~slack[after], ~slack[before] & slack[after]],
        [np.sin(angle), 1 - np.cos(angle)],
        np.sin(angle) ** 2,
    )
    values = velocity[before] + (velocity[after] - velocity[before]) * progress
    known = np.isfinite(values) & (length <= _LONGEST_ARC)
    return (grid[known].astype(np.int64) * 1_000_000).view(TIME_TYPE), values[known]
