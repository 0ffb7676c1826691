"""The table of years from which every money figure comes."""

import math
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from headrace.assessment.money.years import ProjectYears, annuity, rate_of_return
from headrace.common.numeric import Floats
from headrace.site.blocks.economics import Debt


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

    Costs are above zero, and `energy` is in kWh. Tables over the same years can be added.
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

    def __add__(self, other: "CashFlow") -> "CashFlow":
        rows = (getattr(self, row.name) + getattr(other, row.name) for row in fields(self)[1:])
        return CashFlow(self.years, *rows)

    def present(self, row: Floats) -> Floats:
        """A row's worth in year 0."""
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

    A thing with a `life` in years is bought again whenever it wears out, and what is left of the
    last one is credited in a straight line. Without one, it lasts just as long as the project.
    """
    replacement = salvage = np.zeros(len(years.number))
    if life is not None:
        bought, left = years.renewals(life)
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
    # A renewal has to be paid for, but one that is put off is no cash to count on.
    available = table.revenue - table.yearly - table.overhaul - np.maximum(table.replacement, 0)
    cover = available / np.where(service > 0, service, np.nan)
    return Loan(drawn, service, table.net + drawn - service, cover)
