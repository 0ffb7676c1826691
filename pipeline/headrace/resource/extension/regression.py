"""Regressions of a short record on a long one, over the days that they have in common.

A record of the same kind is extended by MOVE.1 in logarithms, which keeps the variance that least
squares would shrink. A speed, a depth or a head gets a rating curve on the discharge.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from headrace.common.numeric import Floats, Indices
from headrace.common.unit_table import DAY
from headrace.records.series import Series
from headrace.resource.rating import EXPONENT_ERROR, TYPICAL_EXPONENT, Rating, RatingUncertainty
from headrace.resource.record import usual_step

# Below this, a far gauge made one year's energy no better on the MOPEX rivers.
LEAST_CORRELATION = 0.7
_LAGS = (-3, -2, -1, 1, 2, 3)
# A lag is taken only from this many days, and where it leaves this share of the misfit or less.
_DAYS_FOR_LAG, _LAG_GAIN = 30, 0.9
# Added to a dry record's values, as a share of their mean, so that each has a logarithm.
_OFFSET = 0.01
_FEWEST_DAYS = 12
# The weight of each cause of error, chosen on half of the MOPEX regions; see docs/extension.md.
_WEIGHT = 0.5
_LEAST_ERROR = 0.02
# By judgement: water that is a day apart has met other streams and other rain on its way.
_ERROR_OF_A_DAYS_LAG = 0.02
# A river's days are so alike that this many of them tell as much as one on its own.
_DAYS_ALIKE = 10
# A speed that stays this close to its curve needs no correlation: the river hardly changed.
_CLOSE = 0.1


class UnusableError(Exception):
    """The long record cannot extend the short one. The text is the reason, as a clause."""


def day_numbers(series: Series) -> Indices:
    """Each sample's day since 1970, in UTC."""
    return series.time.astype("datetime64[D]").astype(np.intp)


def days_held(series: Series) -> float:
    """About how many days a record stands for."""
    step = usual_step(series.time) / DAY if len(series.time) > 1 else 1.0
    return len(np.unique(day_numbers(series))) * max(step, 1.0)


def _daily(series: Series, power: int) -> tuple[Indices, Floats]:
    """The days of open water, and the mean of each: of the values, or of their cubes."""
    is_open = np.isfinite(series.values) & (True if series.ice is None else ~series.ice)
    days, place, counts = np.unique(
        day_numbers(series)[is_open], return_inverse=True, return_counts=True
    )
    sums = np.bincount(place, series.values[is_open].clip(0) ** power, len(days))
    return days, (sums / counts) ** (1 / power)


def offset_of(values: Floats) -> float:
    """What is added before a logarithm is taken. It is nothing, unless the river nearly dries."""
    offset = _OFFSET * float(values.mean()) or 1.0
    return offset if values.min() < offset else 0.0


@dataclass(frozen=True)
class Overlap:
    """Daily means in pairs. The site's day comes `lag` days after the long record's."""

    own: Floats
    long: Floats
    lag: int = 0

    @classmethod
    def of(cls, own: Series, long: Series, power: int = 1) -> "Overlap":
        """The pairs at the lag that fits best. Raises UnusableError if there are none."""
        if (step := usual_step(long.time) / DAY) > 2:
            raise UnusableError(f"it has a value only every {step:,.0f} days, and not daily")
        (own_days, own_means), (days, means) = _daily(own, power), _daily(long, 1)

        def at(lag: int) -> "Overlap":
            _, here, there = np.intersect1d(own_days, days + lag, True, return_indices=True)
            return cls(own_means[here], means[there], lag)

        plain = at(0)
        if not plain.days:
            raise UnusableError("the two have no day of open water in common")
        if plain.days < _DAYS_FOR_LAG:
            return plain
        lagged = [item for item in map(at, _LAGS) if item.days > plain.days / 2]
        best = min(lagged, key=lambda item: item.misfit, default=plain)
        return best if best.misfit < _LAG_GAIN * plain.misfit - 1e-9 else plain

    @property
    def misfit(self) -> float:
        """Zero where the two follow each other exactly, even as a head falls in a flood."""
        return 1 - abs(self.correlation)

    @property
    def days(self) -> int:
        return len(self.own)

    @property
    def logarithms(self) -> tuple[Floats, Floats]:
        """Of the long record's values, and of the site's."""
        return np.log(self.long + offset_of(self.long)), np.log(self.own + offset_of(self.own))

    @property
    def correlation(self) -> float:
        """Of the logarithms. It is zero where either never changes."""
        if self.days < 3 or not (np.ptp(self.own) and np.ptp(self.long)):
            return 0.0
        return float(np.clip(np.corrcoef(*self.logarithms)[0, 1], -1, 1))

    def beyond(self, long: Series) -> float:
        """The share of the long record that lies outside the values that the fit saw."""
        _, means = _daily(long, 1)
        return float(np.mean((means < self.long.min()) | (means > self.long.max())))

    def poor(self) -> UnusableError:
        """The error for records that do not move together."""
        return UnusableError(
            f"over their {self.days:,} days in common the two hardly move together: their "
            f"correlation is {self.correlation:.2f}, and {LEAST_CORRELATION} is needed"
        )


@dataclass(frozen=True)
class Move1Line:
    """The site's value from the long record's: straight in the logarithms of their overlap."""

    overlap: Overlap
    slope: float

    @classmethod
    def of(cls, own: Series, long: Series) -> Self:
        """The line of two records. Raises UnusableError if it would mislead."""
        overlap = Overlap.of(own, long)
        if overlap.days < _FEWEST_DAYS:
            raise UnusableError(
                f"a fit needs {_FEWEST_DAYS} days in common, and the two have {overlap.days}"
            )
        if overlap.correlation < LEAST_CORRELATION:
            raise overlap.poor()
        there, here = overlap.logarithms
        return cls(overlap, float(here.std() / there.std()))

    def __call__(self, values: Floats) -> Floats:
        there, here = self.overlap.logarithms
        ratio = (values.clip(0) + offset_of(self.overlap.long)) / np.exp(there.mean())
        estimate = np.exp(here.mean()) * ratio**self.slope - offset_of(self.overlap.own)
        return np.asarray(np.maximum(estimate, 0))

    @property
    def scatter(self) -> float:
        """The standard deviation of a day's logarithm about the line."""
        _, here = self.overlap.logarithms
        return float(here.std()) * math.sqrt(2 * (1 - self.overlap.correlation))

    def error(self, values: Floats) -> float:
        """The standard deviation that the fit leaves in the logarithm of the long-term flow."""
        overlap, (there, _) = self.overlap, self.overlap.logarithms
        level = np.log(values[values > 0] + offset_of(overlap.long))
        of_scatter = self.scatter * math.sqrt(365 / overlap.days)
        # A slope that is off matters as far as the overlap was wetter or drier than the long term.
        of_slope = abs(level.mean() - there.mean()) * math.sqrt(1 - overlap.correlation**2)
        of_range = float(np.abs(level - level.clip(there.min(), there.max())).mean())
        fit = _WEIGHT * math.hypot(of_scatter, self.slope * of_slope, self.slope * of_range)
        return math.hypot(fit, _ERROR_OF_A_DAYS_LAG * overlap.lag, _LEAST_ERROR)


def speed_rating(speeds: Series, discharge: Series) -> tuple[Rating, Overlap]:
    """A power law that keeps the overlap's energy. Raises UnusableError.

    Its exponent leans towards the typical one as far as the overlap leaves it open.
    """
    overlap = _flowing(replace(speeds, values=np.abs(speeds.values)), discharge, power=3)
    flow, speed = _logs_of(overlap)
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
    uncertainty = RatingUncertainty(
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
    return replace(rating, uncertainty=uncertainty), overlap


def level_rating(levels: Series, discharge: Series, name: str) -> Rating:
    """A depth as a power law, or a head as a straight line. Raises UnusableError."""
    overlap = _flowing(levels, discharge)
    if overlap.days < _DAYS_ALIKE or abs(overlap.correlation) < LEAST_CORRELATION:
        raise overlap.poor()
    order = np.argsort(overlap.long)
    rows = overlap.long[order], overlap.own[order]
    flow, level = _logs_of(overlap)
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


def _logs_of(overlap: Overlap) -> tuple[Floats, Floats]:
    return np.log(overlap.long), np.log(overlap.own + offset_of(overlap.own))


def _regression(x: Floats, y: Floats) -> tuple[float, float]:
    """The slope by least squares, and the scatter about it."""
    x, y = x - x.mean(), y - y.mean()
    slope = float(x @ y / (x @ x)) if np.ptp(x) else 0.0
    return slope, float(np.std(y - slope * x, ddof=2))
