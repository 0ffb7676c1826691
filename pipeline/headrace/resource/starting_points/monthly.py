"""Twelve monthly means, with the spread of days about them that rivers show.

docs/starting-points.md has the measurements behind the constants.
"""

import math

import numpy as np

from headrace.findings import Finding
from headrace.numeric import MONTH_DAYS, Floats
from headrace.records.series import Source
from headrace.resource.dataset import Doubt, Rarest
from headrace.resource.rating import TYPICAL_EXPONENT
from headrace.resource.starting_points.undated import SHOWN, Undated, normal_score, unit_of
from headrace.site.series.forms import SERIES
from headrace.site.series.starting_points import MonthlyMeans
from headrace.units import unit_factor
from headrace.variables import variable

_CLASSES = 40
_ENERGY_ERROR = {"discharge": 0.16, "velocity": 0.3}
# A speed does not show the river's size, so that is taken to be the gauges' median, in m3/s.
_USUAL_DISCHARGE = 20.0


def read_monthly(spec: MonthlyMeans, name: str, kind: str) -> Undated:
    """Each month as log-normal days that keep its mean. Only a river's discharge is spread."""
    shown, unit = SHOWN.get(name, name), spec.unit or unit_of(name)
    means = np.array(spec.monthly) * unit_factor(unit, SERIES[name].dimension)
    spread, flood = _river(means, name) if kind == "river" else (0.0, 1.0)
    days = np.exp(spread * normal_score((np.arange(_CLASSES) + 0.5) / _CLASSES))
    findings = [_account(shown, spread)]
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
            Doubt(
                "Monthly means",
                _ENERGY_ERROR[name],
                "energy",
                advice,
                "rotor" if name == "velocity" else "both",
            ),
        ),
        Rarest(name, highest, how, is_flood=True) if kind == "river" else None,
        np.repeat(np.arange(12), _CLASSES),
        {"month": variable(np.arange(1, 13, dtype=np.int32), "1", "month", ("month",))},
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


def _account(shown: str, spread: float) -> Finding:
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
