"""Series without times: duration tables, distributions, monthly means, and spring and neap rates.

docs/starting-points.md has the measurements behind the constants.
"""

import math
import re
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from headrace.common.errors import DataError
from headrace.common.findings import Finding, level_if
from headrace.common.numeric import MONTH_DAYS, Floats, Indices
from headrace.common.text import joined, worded
from headrace.common.unit_table import DAY, YEAR
from headrace.common.units import RATIO, SPEED, unit_factor
from headrace.records.curves import Column, read_table
from headrace.records.series import Source, TableData
from headrace.resource.dataset import ExtremeEstimate, FlowUncertainty
from headrace.resource.rating import ALIASES, TYPICAL_EXPONENT
from headrace.site.kinds import WaterBody
from headrace.site.series.forms import SERIES, Distribution, DurationTable, MonthlyMeans, SpringNeap

# What the flow and the report call the site file's velocity.
SHOWN = {"velocity": "speed"}
_COLUMNS = (
    Column("speed", SPEED, ("velocity", "v", "u", "current")),
    Column("probability", RATIO, ("frequency", "share", "occurrence", "fraction", "p")),
)
_ACCUMULATED = re.compile(
    r"exc[eé]d|exceed|cumul|kumul|percentile|quantile|\bc?cdf\b|d[ée]pass|berschreit|superad"
    r"|(?:time|%) +(?:above|below|over|under)|equall?ed|at least|[<>≥≤] *[a-z]",
    re.IGNORECASE,
)
# No rounding brings shares of one year to this sum.
_TOO_MUCH = 1.2
_CLASSES = 40
_ENERGY_ERROR = {"discharge": 0.16, "velocity": 0.3}
# A speed does not show the river's size, so that is taken to be the gauges' median, in m3/s.
_USUAL_DISCHARGE = 20.0
_PHASES_OF_TIDE, _PHASES_OF_FORTNIGHT = 144, 25
# On the mixed tide of Tacoma Narrows, two readings of the peaks gave 0.72 and 1.52 of the energy.
_SPEED_ERROR = 0.125
# In the equilibrium tide N2 is this share of M2, and K2 of S2. The nodal cycle adds to M2.
_N2, _K2, _NODAL = 0.19, 0.27, 0.037

_EXCEEDANCE = Column(
    "exceedance",
    RATIO,
    ("exceedence", "exceeded", "time exceeded", "percent", "time", "duration", "probability", "p"),
)
# Rows at 0% and 100% are the extremes of some decades of days, and lie this far from the ends.
_END = 1e-4
_EDGES = np.unique([*np.linspace(0, 1, 2001), 2 * _END, 1 - 2 * _END])
_DAY_IN_50_YEARS = DAY / (50 * YEAR)
_LEAST_ERROR = 0.02
# On log-probability paper: the distance between two rows that show a slope, the slopes that rivers'
# floods have, and the place of a day in three years, since a table may rest on no more.
_APART, _SLOPES, _RAREST_ROW = 0.3, (0.1, 1.6), 3.1


@dataclass(frozen=True)
class Undated:
    """An undated series. Two with the same `basis` have the same samples, paired by rank.

    `rests_on` describes the data basis. `month` is each sample's, from 0 for January, if that is
    known. `extreme` is in the unit of the values, and `rows` are a table's exceedances.
    """

    basis: str
    values: Floats
    weight: Floats
    rests_on: str
    source: Source
    findings: tuple[Finding, ...] = ()
    uncertainties: tuple[FlowUncertainty, ...] = ()
    extreme: ExtremeEstimate | None = None
    month: Indices | None = None
    rows: Floats | None = None

    def scaled(self, factor: float) -> Self:
        extreme = self.extreme and replace(self.extreme, value=self.extreme.value * factor)
        return replace(self, values=self.values * factor, extreme=extreme)


def unit_of(name: str) -> str:
    """The SI unit of a series."""
    return SERIES[name].dimension.unit


def normal_score(share: Floats) -> Floats:
    """The standard normal value that is exceeded for each share of the time."""
    from statistics import NormalDist

    return np.asarray(-np.vectorize(NormalDist().inv_cdf)(share))


def read_distribution(spec: Distribution) -> Undated:
    """The speeds that occur, with probabilities that sum to one."""
    table = read_table(spec.distribution, _COLUMNS)
    speed, probability = table.numbers["speed"], table.numbers["probability"]
    total, origin = float(probability.sum()), table.source.origin
    if probability.min() < 0 or total == 0:
        raise DataError(f"{origin}: a probability is negative, or all are zero; correct the table")
    is_whole = min(abs(total - 1), abs(total / 100 - 1)) < 0.02
    if _is_accumulated(spec, table, is_whole=is_whole):
        raise DataError(
            f"{origin}: its shares are of the time above or below each speed, and not at it; write "
            '"duration" in place of "distribution", with rows of [exceedance, speed]'
        )
    findings = table.findings
    if abs(total - 1) > 1e-6:
        message = f"The distribution's probabilities sum to {total:.4g}, and were scaled to 1."
        remedy = 'Each row must be the time at its speed. For the time above it, write "duration".'
        level, remedy = level_if(not is_whole), "" if is_whole else remedy
        findings += (Finding(level, "distribution_scaled", message, remedy),)
    occurs, phrase = probability > 0, "a given distribution of speeds"
    weight = probability[occurs] / total
    return Undated("distribution", speed[occurs], weight, phrase, table.source, findings)


def _is_accumulated(spec: Distribution, table: TableData, *, is_whole: bool) -> bool:
    """Whether the shares are cumulative: by their heading, or monotonic with too large a sum."""
    if _ACCUMULATED.search(table.source.column or ", ".join(spec.distribution.columns or ())):
        return True
    share = table.numbers["probability"][np.argsort(table.numbers["speed"])]
    steps = np.diff(share)
    is_monotone = len(share) > 2 and steps.any() and ((steps <= 0).all() or (steps >= 0).all())
    # Hours and counts may sum to anything, so bare numbers are percents only if they end near 100.
    whole = 1 if share.max() <= 1 else 100 if 85 <= share.max() <= 100 else np.inf
    return bool(is_monotone and not is_whole and share.sum() > _TOO_MUCH * whole)


def read_monthly(spec: MonthlyMeans, name: str, water: WaterBody) -> Undated:
    """Spread each month into log-normal days with its mean. Only a river's discharge is spread."""
    shown, unit = SHOWN.get(name, name), spec.unit or unit_of(name)
    means = np.array(spec.monthly) * unit_factor(unit, SERIES[name].dimension)
    spread, flood = _river(means, name) if water.is_river else (0.0, 1.0)
    days = np.exp(spread * normal_score((np.arange(_CLASSES) + 0.5) / _CLASSES))
    findings = [_monthly_finding(shown, spread)]
    if spec.unit is None:
        message = f"The monthly {shown}s have no unit, and are taken as {unit}."
        findings.append(Finding("info", "unit_assumed", message))
    advice = f"Get a daily record of the {shown}, or measure it daily for a year."
    error = FlowUncertainty("Monthly means", _ENERGY_ERROR[name], "energy", advice)
    highest = means.max() * max(flood, days.max() / days.mean())
    how = "what gauged rivers with such monthly means reach once in 50 years"
    return Undated(
        "monthly",
        np.outer(means, days / days.mean()).ravel(),
        np.repeat(MONTH_DAYS / MONTH_DAYS.sum() / _CLASSES, _CLASSES),
        f"twelve monthly means of the {shown}",
        Source("the site file", "monthly means", unit=unit, kept=12),
        tuple(findings),
        (replace(error, applies_to="rotor") if name == "velocity" else error,),
        ExtremeEstimate(name, highest, how, is_flood=True) if water.is_river else None,
        np.repeat(np.arange(12), _CLASSES),
    )


def _river(means: Floats, name: str) -> tuple[float, float]:
    """The log-normal spread of days within a month, and the 50-year flood over the top mean."""
    if name == "discharge":
        return _from_discharges(means)
    like = means ** (1 / TYPICAL_EXPONENT)
    _, flood = _from_discharges(like * _USUAL_DISCHARGE / like.mean())
    # Speeds are left steady: through the cube, a spread that is too wide would invent energy.
    return 0.0, flood**TYPICAL_EXPONENT


def _from_discharges(means: Floats) -> tuple[float, float]:
    """A river is flashier if it is small or its means are irregular, and steadier with snowmelt."""
    mean = float(np.average(means, weights=MONTH_DAYS))
    level = np.log(np.maximum(means, mean / 100))
    ragged = np.abs(level - (np.roll(level, 1) + np.roll(level, -1)) / 2).mean().clip(0.04, 0.6)
    size, season = max(mean, 0.2), means.max() / mean
    spread = float(np.clip(7.4 * size**-0.07 * season**-0.57 * ragged**0.69, 0.15, 2.5))
    return spread, float(86 * spread**1.46 * size**-0.25 * season**-1.1)


def _monthly_finding(shown: str, spread: float) -> Finding:
    message = "Monthly means hide the high and low days. "
    if spread:
        message += (
            "So each month's {shown} is spread about its mean as on gauged rivers, with two days "
            "in three within a factor of {factor:.1f}. This river may be steadier or flashier."
        )
    else:
        message += "The {shown} is taken to be steady within each month, so the energy may be off."
    remedy = "Give a daily record, or a duration table, if there is one."
    values = {"shown": shown, "factor": math.exp(spread)}
    return Finding("warning", "monthly_means", message, remedy, values=values)


def read_spring_neap(spec: SpringNeap, water: WaterBody) -> Undated:
    """M2 and S2 through all their phases. A chart gives no phase, so the stream has no dates."""
    if not water.is_tidal:
        raise DataError('"spring" and "neap" describe a tide; use "kind: tidal"')
    lunar, solar = (spec.spring + spec.neap) / 2, (spec.spring - spec.neap) / 2
    fortnight = np.linspace(0, np.pi, _PHASES_OF_FORTNIGHT)
    peaks = np.abs(lunar + solar * np.exp(1j * fortnight))
    tide = np.cos(2 * np.pi * np.arange(_PHASES_OF_TIDE) / _PHASES_OF_TIDE)
    # Half a fortnight is sampled, so springs and neaps stand for half as long as the rest.
    share = np.repeat([1, *[2] * (len(fortnight) - 2), 1], len(tide))
    finding = Finding(
        "warning",
        "spring_neap",
        "Spring and neap rates describe two equal tides a day. They mislead on a mixed tide, whose "
        "two differ: at one such site they gave from 0.7 to 1.5 times the true energy.",
        "Give a month of measured currents, or the stream's constituents.",
    )
    advice = "Measure the current at the turbine's place for 35 days."
    highest = lunar * (1 + _N2 + _NODAL) + solar * (1 + _K2)
    how = "the spring rate, with what perigee and the equinoxes usually add to it"
    return Undated(
        "spring_neap",
        np.outer(peaks, tide).ravel(),
        share / share.sum(),
        "a chart's spring and neap rates",
        Source("the site file", "spring and neap rates", kept=2),
        (finding,),
        (FlowUncertainty("Spring and neap rates", _SPEED_ERROR, "speed", advice, "rotor"),),
        ExtremeEstimate("velocity", highest, how, is_flood=False),
    )


@dataclass(frozen=True)
class _DurationCurve:
    """Rows by rising exceedance. A river's curve is nearly straight on log-probability paper."""

    share: Floats
    values: Floats

    def plain(self, share: Floats) -> Floats:
        """Interpolate linearly, and hold the end values beyond the rows."""
        return np.interp(share, self.share, self.values)

    def logarithmic(self, share: Floats) -> Floats:
        """Interpolate on log-probability paper, but linearly towards a row of zero."""
        wet = self.values > 0
        line = np.interp(-_score(share), -_score(self.share[wet]), np.log(self.values[wet]))
        return np.where(share > self.share[wet][-1], self.plain(share), np.exp(line))

    def above(self, share: Floats, *, is_river: bool) -> Floats:
        """Extrapolate above the first row, at the curve's slope there."""
        scores = _score(self.share)
        lower = np.flatnonzero((self.values > 0) & (scores < scores[0] - _APART))
        if not (is_river and lower.size):
            slope = _slope(self.share, self.values)
            return np.asarray(self.values[0] + slope * (share - self.share[0]))
        rows = [0, lower[0]]
        slope = float(np.clip(_slope(scores[rows], np.log(self.values[rows])), *_SLOPES))
        reach = _score(share) - min(scores[0], _RAREST_ROW)
        return np.asarray(self.values[0] * np.exp(slope * reach))


def _score(share: Floats) -> Floats:
    return normal_score(np.where(share <= 0, _END, np.where(share >= 1, 1 - _END, share)))


def _slope(x: Floats, y: Floats) -> float:
    return float((y[1] - y[0]) / (x[1] - x[0])) if x[1] != x[0] else 0.0


def read_duration(spec: DurationTable, name: str, water: WaterBody) -> Undated:
    """The table as equal shares of the year. Beyond its first and last rows it stays level."""
    shown, is_river = SHOWN.get(name, name), water.is_river
    column = Column(shown, SERIES[name].dimension, (name, *ALIASES[name]))
    table = read_table(spec.duration, (_EXCEEDANCE, column))
    curve, notes = _checked(table, shown)
    share, weight = (_EDGES[1:] + _EDGES[:-1]) / 2, np.diff(_EDGES)
    values = curve.logarithmic(share) if is_river else curve.plain(share)
    carried = np.where(share < curve.share[0], curve.above(share, is_river=is_river), values)

    def departure(other: Floats) -> float:
        """Of the mean that the energy follows: a discharge's, or a speed's cube."""
        power = 3 if name == "velocity" else 1
        return abs(math.log((weight @ other**power) / (weight @ values**power))) / power

    # The truth lies between the readings that a table allows, so half of each gap is its error.
    size = math.hypot(departure(carried) / 2, departure(curve.plain(share)) / 2, _LEAST_ERROR)
    advice = f"Get the daily record of the {shown} that the duration table was made from."
    of: Literal["speed", "discharge"] = "speed" if name == "velocity" else "discharge"
    return Undated(
        "duration",
        values,
        weight,
        f"a duration table of {len(curve.share):,} {shown}s",
        table.source,
        (*table.findings, *notes, _duration_finding(curve, shown, unit_of(name))),
        (FlowUncertainty("Duration table", size, of, advice),),
        _extreme_estimate(curve, name, is_river=is_river),
        rows=curve.share,
    )


def _checked(table: TableData, shown: str) -> tuple[_DurationCurve, list[Finding]]:
    origin, notes = table.source.origin, []
    share, values = np.unique([table.numbers["exceedance"], table.numbers[shown]], axis=1)
    if 1 < share.max() <= 100 and "%" not in table.source.unit:
        share = share / 100
        message = "The exceedances in the duration table have no unit, and are taken as percent."
        notes.append(Finding("info", "unit_assumed", message))
    if share.min() < 0 or share.max() > 1:
        raise DataError(
            f"{origin}: an exceedance is outside 0 to 100%; give rows of [exceedance, {shown}], "
            "and turn days of the year into percent"
        )
    if values.min() < 0 or not values.any():
        raise DataError(f"{origin}: a {shown} is negative, or all are zero; give them from 0 up")
    if len(share) < 2:
        raise DataError(f"{origin}: a duration table needs two rows or more; add rows")
    if (repeats := share[1:][np.diff(share) == 0]).size:
        raise DataError(f"{origin}: it has two {shown}s at {100 * repeats[0]:g}%; keep one")
    if (rises := np.flatnonzero(np.diff(values) > 0)).size:
        low, high = 100 * share[rises[0] : rises[0] + 2]
        raise DataError(
            f"{origin}: the {shown} rises from {low:g}% to {high:g}%, but a higher {shown} is "
            "exceeded less often; correct the row, or for percentiles give 100% less each"
        )
    if share[0] > 0.5 or share[-1] < 0.5:
        raise DataError(
            f"{origin}: its rows run only from {100 * share[0]:g}% to {100 * share[-1]:g}% of the "
            "time; add rows on both sides of 50%, such as at 5% and 95%"
        )
    return _DurationCurve(share, values), notes


def _duration_finding(curve: _DurationCurve, shown: str, unit: str) -> Finding:
    ends = (
        ("highest", curve.share[0], curve.values[0]),
        ("lowest", 1 - curve.share[-1], curve.values[-1]),
    )
    template = f"at {{value:{unit}}} for the {{side}} {{percent:.3g}}% of the time"
    tails = [
        worded(template, value=value, side=side, percent=100 * share)
        for side, share, value in ends
        if share > 0
    ]
    message = "A duration table says nothing of seasons, dry years or floods."
    if tails:
        message += " In the tails beyond its rows the {shown} is held {tails}."
    remedy = "Give the daily record that it was made from, if there is one."
    values = {"shown": shown, "tails": joined(", and ", tails)}
    return Finding("warning", "duration_table", message, remedy, values=values)


def _extreme_estimate(curve: _DurationCurve, name: str, *, is_river: bool) -> ExtremeEstimate:
    share = np.array([_DAY_IN_50_YEARS if is_river else 0.0])
    value = max(float(curve.above(share, is_river=is_river)[0]), float(curve.values[0]))
    end = "one day in 50 years" if is_river else "its end"
    how = f"the duration table's curve, carried on to {end}"
    return ExtremeEstimate(name, value, how, is_flood=is_river)
