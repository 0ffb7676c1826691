"""Series without times: a distribution of speeds, monthly means, or spring and neap rates.

docs/starting-points.md has the measurements behind the constants.
"""

import math
import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from headrace.common.errors import DataError
from headrace.common.findings import Finding
from headrace.common.numeric import MONTH_DAYS, Floats, Indices
from headrace.common.units import RATIO, SPEED, unit_factor
from headrace.records.curves.column_order import Column
from headrace.records.curves.reading import read_table
from headrace.records.series import Source, TableData
from headrace.resource.dataset import ExtremeEstimate, FlowUncertainty
from headrace.resource.rating import TYPICAL_EXPONENT
from headrace.site.kinds import WaterBody
from headrace.site.series.forms import SERIES, Distribution
from headrace.site.series.starting_points import MonthlyMeans, SpringNeap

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


@dataclass(frozen=True)
class Undated:
    """Two with one `basis` have the same samples, and go together rank by rank.

    `rests_on` completes "The figures rest on". `month` is each sample's, from 0 for January, where
    that is known. `extreme` is in the unit of the values. `rows` are a table's exceedances.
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
        """The same shares of the time at other values."""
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
        findings += (
            Finding(
                "info" if is_whole else "warning",
                "distribution_scaled",
                "The distribution's probabilities sum to {total:.4g}, and were scaled to 1.",
                'Each row must be the time at its speed. For the time above it, write "duration".'
                * (not is_whole),
                values={"total": total},
            ),
        )
    occurs, phrase = probability > 0, "a given distribution of speeds"
    weight = probability[occurs] / total
    return Undated("distribution", speed[occurs], weight, phrase, table.source, findings)


def _is_accumulated(spec: Distribution, table: TableData, *, is_whole: bool) -> bool:
    """By its heading, or else by shares that only rise or only fall, and overfill the year."""
    if _ACCUMULATED.search(table.source.column or ", ".join(spec.distribution.columns or ())):
        return True
    share = table.numbers["probability"][np.argsort(table.numbers["speed"])]
    steps = np.diff(share)
    is_monotone = len(share) > 2 and steps.any() and ((steps <= 0).all() or (steps >= 0).all())
    # Hours and counts may sum to anything, so bare numbers are percents only if they end near 100.
    whole = 1 if share.max() <= 1 else 100 if 85 <= share.max() <= 100 else np.inf
    return bool(is_monotone and not is_whole and share.sum() > _TOO_MUCH * whole)


def read_monthly(spec: MonthlyMeans, name: str, water: WaterBody) -> Undated:
    """Each month as log-normal days that keep its mean. Only a river's discharge is spread."""
    shown, unit = SHOWN.get(name, name), spec.unit or unit_of(name)
    means = np.array(spec.monthly) * unit_factor(unit, SERIES[name].dimension)
    spread, flood = _river(means, name) if water.is_river else (0.0, 1.0)
    days = np.exp(spread * normal_score((np.arange(_CLASSES) + 0.5) / _CLASSES))
    findings = [_monthly_finding(shown, spread)]
    if spec.unit is None:
        message = f"The monthly {shown}s have no unit, and are taken as {unit}."
        findings.append(Finding("info", "unit_assumed", message))
    advice = f"Get a daily record of the {shown}, or measure it daily for a year."
    highest = means.max() * max(flood, days.max() / days.mean())
    how = "what gauged rivers with such monthly means reach once in 50 years"
    return Undated(
        "monthly",
        np.outer(means, days / days.mean()).ravel(),
        np.repeat(MONTH_DAYS / MONTH_DAYS.sum() / _CLASSES, _CLASSES),
        f"twelve monthly means of the {shown}",
        Source("the site file", "monthly means", unit=unit, kept=12),
        tuple(findings),
        (
            FlowUncertainty(
                "Monthly means",
                _ENERGY_ERROR[name],
                "energy",
                advice,
                "rotor" if name == "velocity" else "both",
            ),
        ),
        ExtremeEstimate(name, highest, how, is_flood=True) if water.is_river else None,
        np.repeat(np.arange(12), _CLASSES),
    )


def _river(means: Floats, name: str) -> tuple[float, float]:
    """The standard deviation of a day's logarithm about its month's mean, and the 50-year flood
    over the highest mean."""
    if name == "discharge":
        return _from_discharges(means)
    like = means ** (1 / TYPICAL_EXPONENT)
    _, flood = _from_discharges(like * _USUAL_DISCHARGE / like.mean())
    # Speeds are left steady: through the cube, a spread that is too wide would invent energy.
    return 0.0, flood**TYPICAL_EXPONENT


def _from_discharges(means: Floats) -> tuple[float, float]:
    """A river is flashier the smaller it is and the more ragged its means, and calmer where one
    season of melt brings most of its water."""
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
