"""The years of a project, and how a sum in each is valued today.

Year 0 is the first payment. The capital is paid in equal parts at the start of each year of
building. All else falls at the end of a year of operation, in constant money.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from headrace.common.numeric import Floats
from headrace.site.blocks.economics import Finance

DEFAULT_DISCOUNT_RATE = 0.08
# Where a rate of return is first looked for, as shares of the widest logarithm of 1 + r.
_SCAN = np.sinh(np.linspace(-8, 8, 257)) / math.sinh(8)
_STEPS = np.linspace(0, 1, 65)


@dataclass(frozen=True)
class ProjectYears:
    """`capital_weight` is the fixed charge rate over the one that the discount `rate` implies."""

    build: int
    lifetime: int
    rate: float
    degradation: float = 0.0
    capital_weight: float = 1.0

    @property
    def charge_rate(self) -> float:
        """The share of the capital that each year's energy has to pay."""
        return self.capital_weight / annuity(self.rate, self.lifetime)

    @cached_property
    def number(self) -> Floats:
        """Years since the first payment."""
        return np.arange(self.build + self.lifetime + 1.0)

    @cached_property
    def age(self) -> Floats:
        """Years of operation that have ended."""
        return self.number - self.build

    @cached_property
    def building(self) -> Floats:
        """The share of the capital that is paid in each year."""
        parts = max(self.build, 1)
        return (self.number < parts) / parts

    @cached_property
    def operating(self) -> Floats:
        """1 in each year of operation."""
        return np.asarray(self.age > 0, float)

    @cached_property
    def output(self) -> Floats:
        """Each year's energy as a share of the first year's."""
        return self.operating * (1 - self.degradation) ** np.maximum(self.age - 1, 0)

    @cached_property
    def last(self) -> Floats:
        """1 in the last year."""
        return np.asarray(self.age == self.lifetime, float)

    @cached_property
    def discount(self) -> Floats:
        """What 1 in each year is worth in year 0."""
        return np.asarray((1 + self.rate) ** -self.number)

    def every(self, interval: int) -> Floats:
        """1 after each `interval` years of operation, but not at the end of its life."""
        return np.asarray((self.operating - self.last) * (self.age % interval == 0))

    def renewals(self, life: ArrayLike) -> tuple[Floats, Floats]:
        """For a thing that lasts `life` years: how many are bought again in each year, and the
        share of the last one's life that is left at the end.

        One that falls due within a year is shared between that year's two ends, by nearness. So
        the cost moves smoothly with the life, and is discounted as on its own day.
        """
        life = np.clip(life, 1e-6, 1e12)
        count = np.maximum(np.ceil(self.lifetime / life - 1e-9) - 1, 0)
        ages = np.arange(-self.build - 1.0, self.lifetime + 2)
        done = np.clip(np.floor(ages / life[..., None]), 0, count[..., None])
        # The time since each renewal, summed over them. Its second difference shares them out.
        since = done * (ages - life[..., None] * (done + 1) / 2)
        return np.diff(since, 2), count + 1 - self.lifetime / life


@lru_cache(maxsize=32)
def years_of(finance: Finance | None) -> ProjectYears:
    """A site's years. The rate is the one given, or the fixed charge rate's, or the default."""
    finance = finance or Finance()
    rate, charge, lifetime = finance.discount_rate, finance.fixed_charge_rate, finance.lifetime
    if rate is None and charge is not None:
        rate = rate_of_return(np.array([-1, *[charge] * lifetime]))
    rate = DEFAULT_DISCOUNT_RATE if rate is None else rate
    weight = 1.0 if charge is None else charge * annuity(rate, lifetime)
    return ProjectYears(finance.build_years, lifetime, rate, finance.degradation, weight)


def annuity(rate: float, years: int) -> float:
    """The present value of 1 at the end of each year."""
    return float(years if abs(rate) < 1e-12 else -np.expm1(-years * np.log1p(rate)) / rate)


def rate_of_return(flows: Floats) -> float:
    """The highest rate at which an investment's yearly `flows` are worth nothing, or NaN.

    A cost at the end gives a second, lower root, at which a higher rate would raise their worth.
    """
    if not (flows[0] < 0 and np.isfinite(flows).all()):
        return math.nan
    years, flows = np.arange(len(flows)), flows / np.abs(flows).max()
    # Any wider, and the last year's factor would overflow.
    logs = np.where(_SCAN < 0, min(600 / len(flows), 30), 30) * _SCAN
    gains = np.flatnonzero(np.exp(-np.outer(logs, years)) @ flows > 0)
    if not len(gains) or gains[-1] == len(logs) - 1:
        return math.nan
    low, high = logs[gains[-1]], logs[gains[-1] + 1]
    for _ in range(9):
        logs = low + (high - low) * _STEPS
        passed = int((np.exp(-np.outer(logs[1:-1], years)) @ flows > 0).sum())
        low, high = logs[passed], logs[passed + 1]
    return math.expm1((low + high) / 2)
