"""The project cash flow, and the LCOE, NPV, IRR and payback that follow from it.

Year 0 is the first payment. Capital is paid in equal parts at the start of each construction year.
Everything else falls at the end of a year of operation, in real terms.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from headrace.common.numeric import Floats
from headrace.results.declaration import MONEY, Result, figure
from headrace.site.blocks.economics import Debt, Finance

DEFAULT_DISCOUNT_RATE = 0.08
# The grid on which the IRR is bracketed, as fractions of the largest log(1 + r).
_SCAN = np.sinh(np.linspace(-8, 8, 257)) / math.sinh(8)


@dataclass(frozen=True)
class ProjectYears:
    """The project's years of construction and operation, and its discount `rate`.

    `capital_weight` is the fixed charge rate divided by the capital recovery factor.
    """

    build: int
    lifetime: int
    rate: float
    degradation: float = 0.0
    capital_weight: float = 1.0

    @property
    def charge_rate(self) -> float:
        """The fixed charge rate."""
        return self.capital_weight / annuity(self.rate, self.lifetime)

    @cached_property
    def number(self) -> Floats:
        """Years since the first payment."""
        return np.arange(self.build + self.lifetime + 1.0)

    @cached_property
    def age(self) -> Floats:
        """Completed years of operation."""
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
        return np.asarray((1 + self.rate) ** -self.number)

    def every(self, interval: int) -> Floats:
        """1 after each `interval` years of operation, but not at the end of its life."""
        return np.asarray((self.operating - self.last) * (self.age % interval == 0))

    def replacements(self, life: ArrayLike) -> tuple[Floats, Floats]:
        """Replacements in each year for equipment of this `life`, and the salvage fraction.

        A replacement within a year is interpolated between that year's ends, so that its present
        cost is continuous in `life`.
        """
        life = np.clip(life, 1e-6, 1e12)
        count = np.maximum(np.ceil(self.lifetime / life - 1e-9) - 1, 0)
        ages = np.arange(-self.build - 1.0, self.lifetime + 2)
        done = np.clip(np.floor(ages / life[..., None]), 0, count[..., None])
        # The second difference of the total time since all replacements interpolates them.
        since = done * (ages - life[..., None] * (done + 1) / 2)
        return np.diff(since, 2), count + 1 - self.lifetime / life


@lru_cache(maxsize=32)
def years_of(finance: Finance | None) -> ProjectYears:
    """The project's years. The rate is the one given, the fixed charge rate's, or the default."""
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
    """The internal rate of return (IRR) of yearly `flows`, or NaN if there is none.

    A final cost, such as decommissioning, gives the NPV a second root. The higher root is the IRR.
    """
    if not (flows[0] < 0 and np.isfinite(flows).all()):
        return math.nan
    years, flows = np.arange(len(flows)), flows / np.abs(flows).max()
    # Any wider, and the last year's factor would overflow.
    logs = np.where(_SCAN < 0, min(600 / len(flows), 30), 30) * _SCAN

    def npv(log: ArrayLike) -> Any:
        return (np.exp(-np.multiply.outer(log, years)) * flows).sum(axis=-1)

    gains = np.flatnonzero(npv(logs) > 0)
    if not len(gains) or gains[-1] == len(logs) - 1:
        return math.nan
    from scipy.optimize import brentq

    return math.expm1(brentq(npv, logs[gains[-1]], logs[gains[-1] + 1], xtol=1e-15))


@dataclass(frozen=True)
class Outlay:
    """Project totals of CAPEX, O&M, overhaul and decommissioning, for one design or many."""

    capital: ArrayLike
    yearly: ArrayLike = 0.0
    overhaul: ArrayLike = 0.0
    removal: ArrayLike = 0.0
    overhaul_every: int = 1


class CashFlow(Result, stored_as="cash_{field}", dims="cash_row"):
    """Yearly rows, with costs positive. Years run along the last axis, and designs along any
    others."""

    years: ProjectYears
    energy: Floats = figure("kWh", "Energy of the year")
    revenue: Floats = figure(MONEY, "Revenue or savings")
    capital: Floats = figure(MONEY, "Capital paid in the year")
    yearly: Floats = figure(MONEY, "O&M cost")
    overhaul: Floats = figure(MONEY, "Overhaul cost")
    removal: Floats = figure(MONEY, "Decommissioning cost")
    replacement: Floats = figure(MONEY, "Net cost of replacements", name="cash_renewals")
    salvage: Floats

    def present(self, row: Floats) -> Floats:
        """A row's present value."""
        return np.asarray(row @ self.years.discount)

    @property
    def later_costs(self) -> Floats:
        """All costs after the initial capital."""
        return self.yearly + self.overhaul + self.removal + self.replacement - self.salvage

    @property
    def net(self) -> Floats:
        return self.revenue - self.later_costs - self.capital

    @property
    def lcoe(self) -> Floats:
        """Discounted costs over discounted energy, or NaN where there is no energy."""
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
        return rate_of_return(self.net)

    @property
    def payback(self) -> float:
        """Simple payback: years until the cumulative cash flow stays above zero."""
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
    """The cash flow for a first-year `energy` in kWh.

    Equipment with a `life` in years is replaced when it expires, with straight-line salvage at the
    end. Otherwise it lasts as long as the project.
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
    """A loan's yearly rows. `cover` is the DSCR, and NaN in a year without debt service."""

    drawn: Floats
    service: Floats
    equity: Floats
    cover: Floats

    @property
    def lowest_cover(self) -> float:
        known = self.cover[np.isfinite(self.cover)]
        return float(known.min()) if len(known) else math.nan


def loan_on(table: CashFlow, debt: Debt) -> Loan:
    """An annuity loan, drawn with the capital. Interest accrues during construction."""
    age, drawn = table.years.age, debt.share * table.capital
    owed = drawn @ (1 + debt.rate) ** -age
    service = owed / annuity(debt.rate, debt.years) * ((age > 0) & (age <= debt.years))
    # Replacements reduce the cash available for debt service; avoided ones do not add to it.
    available = table.revenue - table.yearly - table.overhaul - np.maximum(table.replacement, 0)
    cover = available / np.where(service > 0, service, np.nan)
    return Loan(drawn, service, table.net + drawn - service, cover)
