"""Flood frequency analysis: the 50-year discharge or speed, from annual maxima or given peaks."""

import math
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist
from typing import Literal, Self

import numpy as np

from headrace.common import units
from headrace.common.errors import DataError
from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.common.unit_table import DAY
from headrace.records.curves import Column, read_table
from headrace.records.series import TableData
from headrace.resource.calendar import Calendar
from headrace.resource.dataset import Resource
from headrace.resource.figures import SERIES_UNITS, FloodFrequency
from headrace.resource.rating import TYPICAL_EXPONENT
from headrace.site.kinds import WATER_BODIES
from headrace.site.schema import Site

RETURN_YEARS = 50
# The standard deviation of the logarithm of a river's annual maximum discharge, before its own are
# seen, and the degrees of freedom that it counts for. docs/long-term.md gives their source.
RIVER_SPREAD, _PRIOR_WEIGHT = 0.47, 4
# The same where the usual flood is known to be this many m³/s, and its bounds at other sizes.
_SIZED_SPREAD, _SIZE, _SIZED_BOUNDS = 0.44, 250.0, (0.28, 0.6)
# A year without a flood says nothing of large ones, so none counts as less than this of the mean.
_LOW_YEAR = 0.25
_TRIALS = 4000

# A year gives a maximum if its data cover this share of the season of floods.
_SEASON_COVERED = 0.8
# Less than this is a spot reading, and no part of a season.
_SHORTEST = 28 * DAY
# More than this is a daily record, given in the wrong place.
_MOST_PEAKS = 300
_HEADINGS = ("peak va", "annual peak", "maximum", "max")
# The given peaks' median over that of the record's maxima, outside which they are of two rivers.
_LIKE_THE_RECORD = (0.8, 5.0)


def student_t_quantile(share: float, freedom: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(freedom, share))


def spread_by_size(discharges: Floats) -> float:
    """The prior spread for a river with these annual maxima. Small rivers vary more."""
    usual = math.exp(_logs(discharges, 1).mean())
    return float(np.clip(_SIZED_SPREAD * (usual / _SIZE) ** -0.2, *_SIZED_BOUNDS))


def _logs(maxima: Floats, exponent: float) -> Floats:
    return np.asarray(np.log(np.maximum(maxima, _LOW_YEAR**exponent * maxima.mean())))


def spread_for(margin: float) -> float:
    """The prior spread at which a single year's maximum gives a 50-year level `margin` higher."""
    quantile = student_t_quantile(1 - 1 / RETURN_YEARS, _PRIOR_WEIGHT)
    return math.log1p(margin) / quantile / math.sqrt(2)


@dataclass(frozen=True)
class LogNormalFit:
    """Log-normal annual `maxima`, whose `spread` is their own pooled with a prior one."""

    maxima: Floats
    centre: float
    spread: float

    @classmethod
    def of(cls, maxima: Floats, prior: float, exponent: float = 1.0) -> Self:
        """`prior` is for a discharge, and the maxima go as its power `exponent`."""
        logs = _logs(maxima, exponent)
        squares = _PRIOR_WEIGHT * (prior * exponent) ** 2 + len(logs) * logs.var()
        return cls(np.sort(maxima), float(logs.mean()), math.sqrt(squares / _freedom(len(logs))))

    def level(self, period: float = RETURN_YEARS) -> float:
        """The level that is exceeded once in `period` years, allowing for the error of the fit."""
        count = len(self.maxima)
        reach = student_t_quantile(1 - 1 / period, _freedom(count)) * math.sqrt(1 + 1 / count)
        return math.exp(self.centre + self.spread * reach)

    def estimate(self) -> Floats:
        """The 50-year level, and the 90% confidence interval of the true one."""
        ends = np.exp(self.centre + self.spread * np.array(_interval_factors(len(self.maxima))))
        return np.array([self.level(), *ends])


def _freedom(count: int) -> int:
    return _PRIOR_WEIGHT + count - 1


@lru_cache
def _interval_factors(count: int) -> Floats:
    """The 5% and 95% quantiles of the true level, in spreads above the centre, by seeded draws."""
    random = np.random.default_rng(0)
    spread = np.sqrt(_freedom(count) / random.chisquare(_freedom(count), _TRIALS))
    z = random.normal(NormalDist().inv_cdf(1 - 1 / RETURN_YEARS), count**-0.5, _TRIALS)
    return _ends(spread * z)


def _ends(trials: Floats) -> Floats:
    return np.sort(trials)[[len(trials) // 20, -len(trials) // 20]]


@dataclass(frozen=True)
class Gumbel:
    """A Gumbel distribution of block maxima, fitted by L-moments to `count` of them."""

    location: Floats
    scale: Floats
    count: int

    @classmethod
    def of(cls, maxima: Floats) -> Self:
        """The fit along the last axis."""
        count = maxima.shape[-1]
        scale = np.sort(maxima) @ np.linspace(-1, 1, count) / count / np.log(2)
        return cls(maxima.mean(axis=-1) - np.euler_gamma * scale, scale, count)

    def level(self, period: float) -> Floats:
        """The value that is exceeded once in `period` blocks."""
        return np.asarray(self.location - self.scale * np.log(-np.log(1 - 1 / period)))

    def estimate(self, period: float) -> Floats:
        """The level, and the two ends of its 90% interval."""
        errors = np.array([0, *_errors(self.count, period)])
        return np.asarray(self.level(period) + self.scale * errors)


@lru_cache
def _errors(count: int, period: float) -> Floats:
    """The 5% and 95% quantiles of a level's error, over the fitted scale.

    They do not depend on the true parameters, so they come from fits to seeded standard samples.
    """
    trials = Gumbel.of(np.random.default_rng(0).gumbel(size=(_TRIALS // 4, count)))
    return _ends((-np.log(-np.log(1 - 1 / period)) - trials.level(period)) / trials.scale)


@dataclass(frozen=True)
class Maxima:
    """One maximum for each year. "part_years" do not cover a whole flood season."""

    values: Floats
    origin: Literal["annual_maxima", "part_years", "annual_peaks"]


def annual_maxima(resource: Resource, values: Floats) -> Maxima | None:
    """The highest of the record's `values` in each water year, if it is one that has floods.

    A water year begins with the month of least flow, so that no flood counts in two years.
    """
    if "time" not in resource.record or resource.is_predicted or not np.ptp(values):
        return None
    calendar = Calendar.of(resource.record)
    held = calendar.held
    if held.sum() < _SHORTEST:
        return None
    usual = calendar.integral(values).sum(axis=0) / np.maximum(held.sum(axis=0), 1)
    first = int(usual.argmin())

    def by_water_year(table: Floats) -> Floats:
        return np.pad(table.ravel(), (12 - first, first)).reshape(-1, 12)

    # Squaring gives the months of high water most of the say. A month that no year has seen may
    # be the one of floods, and counts as an average one.
    is_seen = held.any(axis=0)
    importance = np.where(is_seen, usual, usual[is_seen].mean()) ** 2
    shares = np.roll(importance, -first) / importance.sum()
    seen = by_water_year(np.minimum(held / calendar.length, 1)) @ shares
    peaks = by_water_year(calendar.reduce(np.maximum, values)).max(axis=1)
    start, end = np.flatnonzero(seen)[[0, -1]]
    if start != end and seen[[start, end]].min() < _SEASON_COVERED:
        # A record that begins or ends in mid-season makes one year of its two ends.
        seen[start], peaks[start] = seen[[start, end]].sum(), peaks[[start, end]].max()
        seen[end] = 0
    is_whole = seen.max() >= _SEASON_COVERED and not resource.is_typical_year
    kept = peaks[seen >= _SEASON_COVERED * (1 if is_whole else seen.max())]
    origin: Literal["annual_maxima", "part_years"] = "annual_maxima" if is_whole else "part_years"
    return Maxima(kept, origin) if kept.any() else None


def peaks_are_of(site: Site) -> str:
    """What the site's annual peaks measure."""
    return "speed" if site.velocity and not site.discharge else "discharge"


def read_peaks(site: Site) -> TableData | None:
    """The site's annual peaks in SI, under "peak". Raises DataError."""
    if (table := site.annual_peaks) is None:
        return None
    name = peaks_are_of(site)
    others = ("velocity",) if name == "speed" else ("flow",)
    dimension = units.SPEED if name == "speed" else units.DISCHARGE
    peak = Column("peak", dimension, (f"peak {name}", *_HEADINGS, name, *others))
    has_years = bool(table.points) and len((table.points or [()])[0]) > 1 and not table.columns
    read = read_table(table, [Column("year", units.RATIO), peak] if has_years else [peak])
    peaks, origin = read.numbers["peak"], read.source.origin
    if len(peaks) > _MOST_PEAKS:
        raise DataError(
            f"{origin} has {len(peaks):,} peaks, too many for one a year; give each year's highest"
        )
    if peaks.min() < 0 or not peaks.any():
        raise DataError(
            f"{origin} has a peak of {peaks.min():g}; give each year's highest {name}, and name "
            'any code for a lost one under "missing"'
        )
    return read


@dataclass(frozen=True)
class Flood:
    """The fit to the maxima of the flow's variable `name`. `origin` is that of the maxima."""

    name: str
    origin: str
    fit: LogNormalFit

    @property
    def count(self) -> int:
        return len(self.fit.maxima)

    @property
    def rests_on(self) -> str:
        count, plural = ("one", "") if self.count == 1 else (str(self.count), "s")
        if self.origin == "annual_peaks":
            return f"{count} given annual peak{plural}"
        kind = "part" if self.origin == "part_years" else "water"
        return f"the highest {self.name}{plural} of {count} {kind} year{plural}"

    def frequency(self) -> FloodFrequency | None:
        """The maxima and the fit, to draw, if the maxima are of whole years."""
        if self.origin == "part_years":
            return None
        # Gringorten's plotting position.
        ranked = (self.count + 0.12) / (np.arange(self.count, 0, -1) - 0.44)
        periods = 1 + np.geomspace(min(ranked[0] - 1, 0.1), max(ranked[-1], RETURN_YEARS) - 1, 40)
        at_ranks, curve = (np.array([*map(self.fit.level, item)]) for item in (ranked, periods))
        return FloodFrequency(
            SERIES_UNITS[self.name], self.fit.maxima, ranked, at_ranks, periods, curve
        )


def fitted(name: str, maxima: Maxima, *, is_river: bool) -> Flood:
    """Fit the maxima. The prior was measured on rivers; elsewhere it follows the default margin."""
    prior = spread_for(WATER_BODIES["canal"].design_margin) / TYPICAL_EXPONENT
    if is_river:
        prior = spread_by_size(maxima.values) if name == "discharge" else RIVER_SPREAD
    exponent = TYPICAL_EXPONENT if name == "speed" else 1.0
    return Flood(name, maxima.origin, LogNormalFit.of(maxima.values, prior, exponent))


def flood_of(
    site: Site, resource: Resource, name: str, peaks: Floats | None, findings: list[Finding]
) -> Flood | None:
    """The flood fit: from the given peaks if they are of `name`, unless the record's is better."""
    own = None
    if resource.basis == "record" and name in resource.record:
        maxima = annual_maxima(resource, resource.record[name].values)
        own = fitted(name, maxima, is_river=site.water.is_river) if maxima else None
    if peaks is None or peaks_are_of(site) != name:
        return own
    if ratio := site.discharge and site.discharge.catchment_ratio:
        message = "The annual peaks are taken to be the gauge's, and are scaled as its flow is."
        findings.append(Finding("info", "peaks_scaled", message))
    is_river = site.water.is_river or bool(site.river_floods)
    given = fitted(name, Maxima(peaks * (ratio or 1), "annual_peaks"), is_river=is_river)
    return _better(given, own, findings) if own and own.origin == "annual_maxima" else given


def _better(given: Flood, own: Flood, findings: list[Finding]) -> Flood:
    usual, recorded = (float(np.median(flood.fit.maxima)) for flood in (given, own))
    # A few years may all be wet or dry.
    slack = np.exp(2 * given.fit.spread / np.sqrt(min(given.count, own.count)))
    low, high = _LIKE_THE_RECORD
    is_unlike = not low / slack * recorded <= usual <= high * slack * recorded
    if is_unlike:
        unit = SERIES_UNITS[given.name]
        message = (
            f"The given annual peaks are usually {{usual:{unit}}}, but the record's years reach "
            f"{{recorded:{unit}}}, so the two do not look like one river's."
        )
        remedy = 'Check the column, the unit and the station of "annual_peaks".'
        values = {"usual": usual, "recorded": recorded}
        findings.append(Finding("warning", "peaks_unlike_record", message, remedy, values=values))
    if (is_unlike or own.count >= given.count) and own.fit.level() > given.fit.level():
        message = "The record's own maxima give a higher flood than the given peaks, and are used."
        findings.append(Finding("info", "peaks_below_record", message))
        return own
    return given
