"""A tide as a sum of constituents, on UTide's astronomical arguments and nodal corrections.

A current is a complex number: its real part runs along the flood, and its imaginary part 90°
clockwise from that. Times are seconds since 1970.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from headrace.common.numeric import MONTH_DAYS, TIME_TYPE, Floats, Indices, Times, month_index
from headrace.common.unit_table import DAY, YEAR

Currents: TypeAlias = NDArray[np.complex128]

NODAL_CYCLE = 18.61 * YEAR
# Every prediction starts on 1 January 2026, so no figure depends on the day of the run.
START = 20_454 * DAY
STEP = 600.0

# Nodal factors are held for this long, which moves a 1 m/s constituent by under 1 mm/s.
_BLOCK = 3 * DAY
_UTIDE_DAY_OF_1970 = 719_163
# UTide's corrections are singular at the equator. It holds them at 5°, but for 0° itself.
_LEAST_LATITUDE = 5.0
# The flow keeps every 26th step, 4 h 20 min apart. That rate, 5.54 a day, and its double lie
# between the tide's species, so the samples fall evenly over its phases within each year.
STRIDE = 26
GOLDEN = (np.sqrt(5) - 1) / 2
_CLASSES = 50
_LEAST_IN_CLASS = 30


def catalogue() -> Any:
    """UTide's table of constituents: `name`, `freq`, `doodsonamp` and more."""
    from utide import ut_constants

    return ut_constants.const


def rows_of(names: tuple[str, ...]) -> list[int]:
    """The rows of these constituents in the catalogue."""
    return list(map(list(catalogue().name).index, names))


def frequencies(names: tuple[str, ...]) -> Floats:
    """In cycles a second."""
    return np.asarray(catalogue().freq[rows_of(names)] / 3600)


def waves(names: tuple[str, ...], latitude: float, at: Floats) -> Currents:
    """f·exp(i(V + u)) for each time and constituent."""
    blocks, block = np.unique(np.round(at / _BLOCK), return_inverse=True)
    centres = blocks * _BLOCK
    return _exact(names, latitude, centres)[block] * _turned(names, at - centres[block])


def _exact(names: tuple[str, ...], latitude: float, at: Floats) -> Currents:
    from utide.harmonics import FUV

    latitude = math.copysign(max(abs(latitude), _LEAST_LATITUDE), latitude)
    days = at / DAY + _UTIDE_DAY_OF_1970
    factor, shift, argument = FUV(days, days[0], rows_of(names), latitude, [False] * 4)
    return np.asarray(factor * np.exp(2j * np.pi * (shift + argument)))


def _turned(names: tuple[str, ...], elapsed: Floats) -> Currents:
    return np.asarray(np.exp(2j * np.pi * np.outer(elapsed, frequencies(names))))


@dataclass(frozen=True)
class Tide:
    """`along` and `across` hold A·exp(−ig) in m/s for each constituent, g its Greenwich phase."""

    names: tuple[str, ...]
    along: Currents
    across: Currents
    mean: complex
    latitude: float

    def predict(self, start: float, count: int, step: float = STEP) -> Currents:
        """The current at `count` even steps.

        Every block of days turns through the same angles from its centre, so the whole sum is
        one matrix product for each component.
        """
        length = max(int(_BLOCK // step), 1)
        offsets = np.asarray((np.arange(length) - length // 2) * step, float)
        centres = start - offsets[0] + np.arange(-(-count // length)) * length * step
        at_centres = _exact(self.names, self.latitude, centres)
        turned = _turned(self.names, offsets)
        within = np.hstack([turned.real, -turned.imag]).T
        current = np.full(count, self.mean, complex)
        for part, amplitudes in ((current.real, self.along), (current.imag, self.across)):
            if amplitudes.any():
                scaled = at_centres * amplitudes
                part += (np.hstack([scaled.real, scaled.imag]) @ within).ravel()[:count]
        return current

    def at(self, times: Floats) -> Currents:
        """The current at any rising times, to about 1 mm/s. The cost is linear in their number."""
        current = np.empty(len(times), complex)
        years = np.flatnonzero(np.diff(times // YEAR)) + 1
        for part, moments in zip(np.split(current, years), np.split(times, years), strict=True):
            grid = np.arange(moments[0], moments[-1] + STEP, STEP / 2)
            part[:] = np.interp(moments, grid, self.predict(grid[0], len(grid), STEP / 2))
        return current

    @cached_property
    def cycle(self) -> Currents:
        """The current at every `STEP` of one nodal cycle from `START`."""
        return self.predict(START, round(NODAL_CYCLE / STEP))

    @cached_property
    def top_speed(self) -> float:
        """The highest astronomical current."""
        return float(np.abs(self.cycle).max())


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
    """The flow's times and weights, corrected for the part year at the end of the cycle."""
    time = as_times(at)
    month = month_index(time)
    weight = (MONTH_DAYS / MONTH_DAYS.sum() / np.bincount(month))[month]
    return {"time": time, "weight": weight, "duration": STRIDE * STEP, "after_gap": False}


def analogues(fitted: Floats, residual: Floats, weight: Floats, predicted: Floats) -> Indices:
    """For each predicted current, choose a recorded sample with a similar tide.

    Residuals depend on the state of the tide, so each is reused only in its own class of fitted
    current. The classes hold equal time, and assign their residuals in a golden-ratio sequence,
    which is even and deterministic.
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
