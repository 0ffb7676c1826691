"""The days that a short record shares with a long one."""

from dataclasses import dataclass

import numpy as np

from headrace.numeric import DAY, Floats, Indices
from headrace.records.series import Series
from headrace.resource.record import usual_step

# Below this, a far gauge made one year's energy no better on the MOPEX rivers.
LEAST_CORRELATION = 0.7
_LAGS = (-3, -2, -1, 1, 2, 3)
# A lag is taken only from this many days, and where it leaves this share of the misfit or less.
_DAYS_FOR_LAG, _LAG_GAIN = 30, 0.9
# Added to a dry record's values, as a share of their mean, so that each has a logarithm.
_OFFSET = 0.01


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
