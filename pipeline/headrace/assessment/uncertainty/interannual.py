"""The interannual variability of a turbine's energy, and its persistence from year to year.

A few years say little of their own spread, so it is pooled with a prior one. The figures were
fitted to gauged rivers: docs/long-term.md gives their source.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from headrace.assessment.unit import Unit
from headrace.common.numeric import Floats, seconds
from headrace.common.unit_table import DAY
from headrace.resource.extremes.frequency import student

# The prior spread on a river whose daily power has a coefficient of variation of 1 and the usual
# abruptness, and the power of that coefficient that it follows.
_PRIOR_SPREAD, _EXPONENT = {"rotor": 0.31, "head": 0.29}, 0.28
# On one river, a plant under a head varies less than a rotor, and its years persist as much.
_PRIOR_PERSISTENCE = {"rotor": 0.22, "head": 0.32}
_ABRUPTNESS, _USUAL_ABRUPTNESS = (1.5, 5.0), 2.5
# A power that varies less than this shows the turbine's limit, and nothing of the river.
_STEADY = 0.05
_FEWEST_DAYS = 200
# The years that the prior spread counts for, and those that the prior persistence does.
_SPREAD_WEIGHT, _PERSISTENCE_WEIGHT = 5, 40
_FEWEST_YEARS = 5
# The normal distribution's quantiles at 90% and 95%.
Z90, Z95 = 1.2815516, 1.6448536


@dataclass(frozen=True)
class Interannual:
    """`spread` is the coefficient of variation of a year's energy, widened for its own error.

    `persistence` is the correlation of one year with the next, and `fall` the share of the mean by
    which a year in ten falls short.
    """

    spread: float
    persistence: float
    fall: float

    @classmethod
    def of(cls, energies: Floats, prior: float, persistence: float) -> Self:
        """From the energies of the record's whole years, and a `prior` spread."""
        years = energies[np.isfinite(energies)]
        count, spread, freedom, fall = len(years), prior, 0.0, 0.0
        if count > 1 and years.any():
            freedom = (count - 1) * (1 - persistence**2) / (1 + persistence**2)
            # Interannual that persist lie closer to their own mean than to the long term's.
            seen = float(years.std() / years.mean()) / math.sqrt(
                1 - spread_of_mean(count, persistence) ** 2
            )
            spread = _pooled(prior, seen, freedom)
        if count >= _FEWEST_YEARS and years.any():
            fall = 1 - float(np.quantile(years, 0.1) / years.mean())
        spread *= student(0.9, _SPREAD_WEIGHT + freedom) / Z90
        # The tenth percentile of a gamma distribution, by Wilson and Hilferty's cube.
        tenth = max(1 - spread**2 / 9 - Z90 * spread / 3, 0.01) ** 3
        return cls(spread, persistence, max(fall, 1 - tenth))


def _pooled(prior: float, seen: float, freedom: float) -> float:
    """In logarithms, so that a long record overrules the prior in either direction."""
    if not max(prior, seen):
        return 0.0
    prior, seen = max(prior, seen / 10), max(seen, prior / 10)
    # A sample's logarithm is too low by about half over its degrees of freedom.
    total = _SPREAD_WEIGHT * math.log(prior) + freedom * math.log(seen) + 0.5
    return math.exp(total / (_SPREAD_WEIGHT + freedom))


def spread_of_mean(years: float, persistence: float) -> float:
    """The share of one year's spread that stays in the mean of so many, by Hurst's law."""
    return float(max(years, 1) ** ((math.log2(1 + persistence) - 1) / 2))


def river_spread(unit: Unit, net: Floats) -> float | None:
    """The spread between years that the days of a river's record point to, if they can.

    A river that lives on a few storms changes abruptly: the root mean square of the change from day
    to day is large beside its mean size. Its years differ more.
    """
    flow, mean = unit.resource.arrays, unit.inflow.mean(net)
    duration, at = flow["duration"], seconds(flow["time"])
    if not mean or duration.sum() < _FEWEST_DAYS * DAY:
        return None
    day = ((at - at[0]) / DAY + 0.25).astype(np.intp)
    held, weight = np.bincount(day, duration), np.bincount(day, unit.inflow.weight)
    daily = np.bincount(day, net * duration) / np.where(held > 0, held, np.nan) / mean
    variation = math.sqrt(np.nansum(weight * (daily - 1) ** 2))
    if variation < _STEADY:
        return None
    changes = np.abs(np.diff(daily))
    changes, abruptness = changes[np.isfinite(changes)], _USUAL_ABRUPTNESS
    if len(changes) >= _FEWEST_DAYS / 2 and changes.any():
        abruptness = np.clip(np.sqrt(np.mean(changes**2)) / changes.mean(), *_ABRUPTNESS)
    return float(_PRIOR_SPREAD[unit.kind] * variation**_EXPONENT * abruptness / _USUAL_ABRUPTNESS)


def river_persistence(unit: Unit, spread: float) -> float:
    """Rivers that vary more between years also have longer droughts."""
    usual = _PRIOR_PERSISTENCE[unit.kind]
    return float(np.clip(usual + 0.65 * math.log(spread / 0.25), 0.15, 0.55))


def pooled_persistence(energies: Floats, prior: float) -> float:
    """The prior, moved towards what the record's successive whole years show."""
    count = int(np.isfinite(energies).sum())
    if count < _FEWEST_YEARS:
        return prior
    apart = energies / (np.nanmean(energies) or 1) - 1
    if np.nanstd(apart) < 1e-6:
        return prior
    # A short series understates the correlation, by about the second term.
    seen = np.nansum(apart[1:] * apart[:-1]) / np.nansum(apart**2) + (1 + 3 * prior) / count
    pooled = (_PERSISTENCE_WEIGHT * prior + count * seen) / (_PERSISTENCE_WEIGHT + count)
    return float(np.clip(pooled, 0, 0.7))
