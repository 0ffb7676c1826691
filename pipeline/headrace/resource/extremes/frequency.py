"""How often a level is passed, from the highest values of some years or weeks."""

import math
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist
from typing import Self

import numpy as np

from headrace.common.numeric import Floats

RETURN_YEARS = 50
# The standard deviation of the logarithm of a river's annual maximum discharge, before its own are
# seen, and the degrees of freedom that it counts for. docs/long-term.md gives their source.
RIVER_SPREAD, _PRIOR_WEIGHT = 0.47, 4
# The same where the usual flood is known to be this many m³/s, and its bounds at other sizes.
_SIZED_SPREAD, _SIZE, _SIZED_BOUNDS = 0.44, 250.0, (0.28, 0.6)
# A year without a flood says nothing of large ones, so none counts as less than this of the mean.
_LOW_YEAR = 0.25
_TRIALS = 4000


def student(share: float, freedom: float) -> float:
    """The quantile of Student's t with these degrees of freedom."""
    from scipy.special import stdtrit

    return float(stdtrit(freedom, share))


def spread_by_size(discharges: Floats) -> float:
    """The prior spread of a river with these annual maxima. Small floods vary more than great."""
    usual = math.exp(_logs(discharges, 1).mean())
    return float(np.clip(_SIZED_SPREAD * (usual / _SIZE) ** -0.2, *_SIZED_BOUNDS))


def _logs(maxima: Floats, exponent: float) -> Floats:
    return np.asarray(np.log(np.maximum(maxima, _LOW_YEAR**exponent * maxima.mean())))


def spread_for(margin: float) -> float:
    """The prior spread with which one year's maximum gives a 50-year level `margin` above it."""
    return math.log1p(margin) / student(1 - 1 / RETURN_YEARS, _PRIOR_WEIGHT) / math.sqrt(2)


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
        """What a further year passes once in `period`, allowing for the error of the fit."""
        count = len(self.maxima)
        reach = student(1 - 1 / period, _freedom(count)) * math.sqrt(1 + 1 / count)
        return math.exp(self.centre + self.spread * reach)

    def estimate(self) -> Floats:
        """The 50-year level, and the 90% interval of the one that an endless record would give."""
        ends = np.exp(self.centre + self.spread * np.array(_reaches(len(self.maxima))))
        return np.array([self.level(), *ends])


def _freedom(count: int) -> int:
    return _PRIOR_WEIGHT + count - 1


@lru_cache
def _reaches(count: int) -> Floats:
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
        """The value that is passed once in `period` blocks."""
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
