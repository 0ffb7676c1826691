"""Ratings from the days on which a site's own short record overlaps a long discharge."""

import math
from dataclasses import replace

import numpy as np

from headrace.numeric import Floats
from headrace.records.series import Series
from headrace.resource.extension.overlap import LEAST_CORRELATION, Overlap, UnusableError, offset_of
from headrace.resource.rating import EXPONENT_ERROR, TYPICAL_EXPONENT, Looseness, Rating

# A river's days are so alike that this many of them tell as much as one on its own.
_DAYS_ALIKE = 10
# A speed that stays this close to its curve needs no correlation: the river hardly changed.
_CLOSE = 0.1


def speed_rating(speeds: Series, discharge: Series) -> tuple[Rating, Overlap]:
    """A power law that keeps the overlap's energy. Raises UnusableError.

    Its exponent leans towards the typical one as far as the overlap leaves it open.
    """
    overlap = _flowing(replace(speeds, values=np.abs(speeds.values)), discharge, power=3)
    flow, speed = _logarithms(overlap)
    independent = max(overlap.days / _DAYS_ALIKE, 1)
    exponent, error, scatter = TYPICAL_EXPONENT, EXPONENT_ERROR, _CLOSE
    if overlap.days >= _DAYS_ALIKE:
        seen, scatter = _regression(flow, speed)
        if overlap.correlation < LEAST_CORRELATION and scatter > _CLOSE:
            raise overlap.poor()
        evidence = independent * flow.var() / max(scatter, 1e-6) ** 2
        error = 1 / math.sqrt(evidence + EXPONENT_ERROR**-2)
        exponent += (seen - TYPICAL_EXPONENT) * evidence * error**2
    if exponent < 0:
        raise UnusableError("the speed falls as the discharge rises, as it does in a backwater")
    scale = math.cbrt(np.mean(overlap.own**3) / np.mean(overlap.long ** (3 * exponent)))
    looseness = Looseness(
        "Speeds fitted to the gauge",
        "",
        "Go on measuring the speed until the record holds both a flood and a low flow.",
        scatter / math.sqrt(independent),
        error,
        math.exp(flow.mean()),
    )
    order = np.argsort(overlap.long)
    rows = overlap.long[order], overlap.own[order]
    rating = Rating(*rows, "power_law", speeds.source, (scale, exponent), scatter)
    return replace(rating, looseness=looseness), overlap


def level_rating(levels: Series, discharge: Series, name: str) -> Rating:
    """A depth as a power law, or a head as a straight line. Raises UnusableError."""
    overlap = _flowing(levels, discharge)
    if overlap.days < _DAYS_ALIKE or abs(overlap.correlation) < LEAST_CORRELATION:
        raise overlap.poor()
    order = np.argsort(overlap.long)
    rows = overlap.long[order], overlap.own[order]
    flow, level = _logarithms(overlap)
    exponent, scatter = _regression(flow, level)
    if name == "depth" and exponent > 0:
        scale = math.exp(level.mean() - exponent * flow.mean())
        return Rating(*rows, "power_law", levels.source, (scale, exponent), scatter)
    slope, start = np.polyfit(*rows, 1)
    return Rating(*rows, "polynomial", levels.source, (float(start), float(slope)), scatter)


def _flowing(own: Series, discharge: Series, power: int = 1) -> Overlap:
    overlap = Overlap.of(own, discharge, power)
    flows = overlap.long > 0
    if not overlap.own[flows].any():
        raise UnusableError("the water is still on all the days that the two have in common")
    return Overlap(overlap.own[flows], overlap.long[flows], overlap.lag)


def _logarithms(overlap: Overlap) -> tuple[Floats, Floats]:
    return np.log(overlap.long), np.log(overlap.own + offset_of(overlap.own))


def _regression(x: Floats, y: Floats) -> tuple[float, float]:
    """The slope by least squares, and the scatter about it."""
    x, y = x - x.mean(), y - y.mean()
    slope = float(x @ y / (x @ x)) if np.ptp(x) else 0.0
    return slope, float(np.std(y - slope * x, ddof=2))
