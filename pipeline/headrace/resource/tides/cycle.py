"""The flow of one nodal cycle: a tide, with the non-tidal part of a record laid over it."""

from typing import Any

import numpy as np

from headrace.numeric import MONTH_DAYS, TIME_TYPE, Floats, Indices, Times, month_index
from headrace.resource.tides.harmonics import START, STEP, Currents, Tide

# The flow keeps every 26th step, 4 h 20 min apart. That rate, 5.54 a day, and its double lie
# between the tide's species, so the samples fall evenly over its phases within each year.
STRIDE = 26
GOLDEN = (np.sqrt(5) - 1) / 2
_CLASSES = 50
_LEAST_IN_CLASS = 30


def as_times(at: Floats) -> Times:
    """Seconds since 1970 as times."""
    return np.round(at * 1e6).astype(np.int64).view(TIME_TYPE)


def sampled(tide: Tide) -> tuple[Floats, Currents]:
    """The times and currents of the flow's samples. One of them is the highest current."""
    steps = np.arange(np.abs(tide.cycle).argmax() % STRIDE, len(tide.cycle), STRIDE)
    return START + steps * STEP, tide.cycle[steps]


def stream(tide: Tide) -> Floats:
    """The speed at every step of the cycle, negative on the ebb."""
    return np.asarray(np.copysign(np.abs(tide.cycle), tide.cycle.real))


def clock_arrays(at: Floats) -> dict[str, Any]:
    """The flow's times and weights. The cycle ends in an August, yet no month counts extra."""
    time = as_times(at)
    month = month_index(time)
    weight = (MONTH_DAYS / MONTH_DAYS.sum() / np.bincount(month))[month]
    return {"time": time, "weight": weight, "duration": STRIDE * STEP, "after_gap": False}


def analogues(fitted: Floats, residual: Floats, weight: Floats, predicted: Floats) -> Indices:
    """For each predicted current, a sample of the record at which the tide was about the same.

    What the fit misses depends on the state of the tide, so a residual is only used where it was
    seen. The record is cut into classes of equal time by its fitted current. Each class hands out
    its residuals in a golden-ratio sequence, which is even and needs no random numbers.
    """
    count = int(np.clip(len(fitted) // _LEAST_IN_CLASS, 1, _CLASSES))
    order = np.argsort(fitted, kind="stable")
    cuts = np.searchsorted(np.cumsum(weight[order]), np.arange(1, count) / count * weight.sum())
    cuts = np.unique(cuts[cuts > 0])
    wanted = np.searchsorted(fitted[order[cuts]], predicted, side="right")
    chosen = np.empty(len(predicted), np.intp)
    for index, members in enumerate(np.split(order, cuts)):
        ranked = members[np.argsort(residual[members], kind="stable")]
        held = np.cumsum(weight[ranked])
        places = np.flatnonzero(wanted == index)
        levels = (0.5 + np.arange(len(places)) * GOLDEN) % 1
        chosen[places] = ranked[np.searchsorted(held, levels * held[-1])]
    return chosen
