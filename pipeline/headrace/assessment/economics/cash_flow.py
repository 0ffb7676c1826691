"""The cash flow, from which every economic figure comes.

Year 0 is the first payment. The capital is paid in equal parts at the start of each year of
construction. All else falls at the end of a year of operation, in constant money.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from headrace.common.numeric import Floats
from headrace.site.blocks.economics import Debt, Finance

DEFAULT_DISCOUNT_RATE = 0.08
# Where a rate of return is first looked for, as shares of the widest logarithm of 1 + r.
_SCAN = np.sinh(np.linspace(-8, 8, 257)) / math.sinh(8)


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
        """The discount factor of each year."""
        return np.asarray((1 + self.rate) ** -self.number)

    def every(self, interval: int) -> Floats:
        """1 after each `interval` years of operation, but not at the end of its life."""
        return np.asarray((self.operating - self.last) * (self.age % interval == 0))

    def replacements(self, life: ArrayLike) -> tuple[Floats, Floats]:
        """For equipment that lasts `life` years: how many are replaced in each year, and the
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

    def worth(log: ArrayLike) -> Floats:
        return np.asarray((np.exp(-np.multiply.outer(log, years)) * flows).sum(axis=-1))

    gains = np.flatnonzero(worth(logs) > 0)
    if not len(gains) or gains[-1] == len(logs) - 1:
        return math.nan
    from scipy.optimize import brentq

    low, high = logs[gains[-1]], logs[gains[-1] + 1]
    return math.expm1(brentq(lambda log: float(worth(log)), low, high, xtol=1e-15))


@dataclass(frozen=True)
class Outlay:
    """The whole project's sums, for one design or for many. One that is not known is NaN."""

    capital: ArrayLike
    yearly: ArrayLike = 0.0
    overhaul: ArrayLike = 0.0
    removal: ArrayLike = 0.0
    overhaul_every: int = 1


@dataclass(frozen=True)
class CashFlow:
    """Each row has the years along its last axis, and any designs along those before it.

    Costs are above zero, and `energy` is in kWh.
    """

    years: ProjectYears
    energy: Floats
    revenue: Floats
    capital: Floats
    yearly: Floats
    overhaul: Floats
    removal: Floats
    replacement: Floats
    salvage: Floats

    def present(self, row: Floats) -> Floats:
        """A row's present value."""
        return np.asarray(row @ self.years.discount)

    @property
    def later_costs(self) -> Floats:
        """All but the first capital."""
        return self.yearly + self.overhaul + self.removal + self.replacement - self.salvage

    @property
    def net(self) -> Floats:
        return self.revenue - self.later_costs - self.capital

    @property
    def lcoe(self) -> Floats:
        """The present costs over the present energy, or NaN where there is no energy."""
        costs = self.present(self.capital * self.years.capital_weight + self.later_costs)
        energy = self.present(self.energy)
        return np.asarray(costs / np.where(energy > 0, energy, np.nan))

    @property
    def npv(self) -> Floats:
        return self.present(self.net)

    @property
    def break_even_capital(self) -> Floats:
        """The capital at which the net present value is zero, with the other costs unchanged."""
        return self.present(self.revenue - self.later_costs) / self.present(self.years.building)

    @property
    def irr(self) -> float:
        """One design's internal rate of return."""
        return rate_of_return(self.net)

    @property
    def payback(self) -> float:
        """Years from one design's first payment until its running total stays above zero."""
        net = self.net
        total = np.cumsum(net)
        if not (total[-1] >= 0 and net.max() > 0):
            return math.nan
        short = np.flatnonzero(total < 0)
        return float(short[-1] - total[short[-1]] / net[short[-1] + 1]) if len(short) else 0.0


def cash_flow(
    years: ProjectYears,
    outlay: Outlay,
    energy: ArrayLike = 0.0,
    price: float = math.nan,
    life: ArrayLike | None = None,
) -> CashFlow:
    """The table for a first year's `energy` in kWh.

    Equipment with a `life` in years is replaced whenever it wears out, and what is left of the
    last one is credited in a straight line. Without one, it lasts just as long as the project.
    """
    replacement = salvage = np.zeros(len(years.number))
    if life is not None:
        bought, left = years.replacements(life)
        replacement = _spread(outlay.capital, bought)
        salvage = _spread(np.multiply(outlay.capital, left), years.last)
    output = _spread(energy, years.output)
    return CashFlow(
        years,
        output,
        output * price,
        _spread(outlay.capital, years.building),
        _spread(outlay.yearly, years.operating),
        _spread(outlay.overhaul, years.every(outlay.overhaul_every)),
        _spread(outlay.removal, years.last),
        replacement,
        salvage,
    )


def _spread(amount: ArrayLike, shares: Floats) -> Floats:
    return np.asarray(np.asarray(amount, float)[..., None] * shares)


@dataclass(frozen=True)
class Loan:
    """One design's debt in each year. `cover` is NaN in a year with nothing to pay."""

    drawn: Floats
    service: Floats
    equity: Floats
    cover: Floats

    @property
    def lowest_cover(self) -> float:
        known = self.cover[np.isfinite(self.cover)]
        return float(known.min()) if len(known) else math.nan


def loan_on(table: CashFlow, debt: Debt) -> Loan:
    """The loan is drawn as the capital is paid, and gathers interest while the project is built.

    It is repaid in equal sums from the first year of operation.
    """
    age, drawn = table.years.age, debt.share * table.capital
    owed = drawn @ (1 + debt.rate) ** -age
    service = owed / annuity(debt.rate, debt.years) * ((age > 0) & (age <= debt.years))
    # A replacement has to be paid for, but one that is put off is no cash to count on.
    available = table.revenue - table.yearly - table.overhaul - np.maximum(table.replacement, 0)
    cover = available / np.where(service > 0, service, np.nan)
    return Loan(drawn, service, table.net + drawn - service, cover)
