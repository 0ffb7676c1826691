"""The ways in which a project earns: by selling its energy, or by supplying a load."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

from headrace.assessment.economics.cash_flow import CashFlow, Outlay, ProjectYears, cash_flow
from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.results.declaration import MONEY, TEXT, VARIES, Result, figure

# The yields at which a project is valued: the P50, the lifetime P90, and for a loan the P90 of one
# year.
Yield = Literal["p50", "p90", "p90_one_year"]
YIELDS: tuple[Yield, ...] = get_args(Yield)


class Income:
    """What one design earns. The base class is for an income that is not known."""

    price: float = math.nan
    # What is bought beside the turbines, such as a battery.
    equipment_capital: float = 0.0

    @property
    def sale_price(self) -> float:
        """What each kWh that is generated earns, or NaN where that depends on its use."""
        return math.nan

    @property
    def is_known(self) -> bool:
        """Whether it is known how much of the energy earns anything."""
        return False

    @property
    def commodity(self) -> str:
        """What has the `price`."""
        return "energy"

    def added_to(self, turbines: CashFlow, level: Yield) -> CashFlow:
        """The project's cash flow, from that of the `turbines` alone."""
        return turbines

    def findings(self, table: CashFlow) -> Iterator[Finding]:
        """What to say of the project's cash flow at the P50."""
        yield from ()


@dataclass(frozen=True)
class Sales(Income):
    """All the energy is sold at one price."""

    price: float

    @property
    def sale_price(self) -> float:
        return self.price

    @property
    def is_known(self) -> bool:
        return True

    def findings(self, table: CashFlow) -> Iterator[Finding]:
        if table.npv < 0:
            never = " It does not pay back within its life." if math.isnan(table.payback) else ""
            message = f"At the given price its net present value is below zero.{never}"
            yield Finding("warning", "does_not_pay", message)
        elif table.break_even_capital < 0:
            message = "At the given price it earns less than it costs to run, so no capital is "
            yield Finding("warning", "does_not_pay", message + "repaid.")


class Savings(Income, Result, stored_as="earning_{field}", dims="cash_level cash_row"):
    """What the turbines and a battery earn beside a load: fuel that is saved, or energy served."""

    unit: str = figure(TEXT, "What earns: L of fuel saved, or kWh served", dims="")
    amount: Floats = figure(VARIES, "Fuel saved or energy served in each year")
    other: Floats = figure(MONEY, "Other savings, less the battery's O&M")
    renewals: Floats = figure(MONEY, "Replacements, less salvage and those that are avoided")
    levels: Sequence[str] = figure(
        TEXT, "Yield that is valued", name="cash_level", dims="cash_level"
    )
    price: float = figure(MONEY, "Price of a litre or a kWh", dims="")
    equipment_capital: float = figure(
        MONEY, "Capital cost of the battery", name="battery_cost", dims=""
    )

    @property
    def is_known(self) -> bool:
        return True

    @property
    def commodity(self) -> str:
        return "fuel" if self.unit == "L" else "energy"

    def added_to(self, turbines: CashFlow, level: Yield) -> CashFlow:
        at = YIELDS.index(level)
        return replace(
            turbines,
            revenue=self.amount[at] * self.price + self.other[at],
            capital=turbines.capital + self.equipment_capital * turbines.years.building,
            replacement=self.renewals[at],
        )


@dataclass(frozen=True)
class Project:
    """All that one design's cash flows are made from, for the results and the workbook alike.

    `energies` are the first year's kWh at each yield.
    """

    years: ProjectYears
    outlay: Outlay
    energies: Mapping[Yield, float]
    income: Income

    def turbines(self, level: Yield) -> CashFlow:
        """The cash flow of the turbines alone, which gives their LCOE."""
        return cash_flow(self.years, self.outlay, self.energies[level], self.income.sale_price)

    def table(self, level: Yield) -> CashFlow:
        """The cash flow of the whole project."""
        return self.income.added_to(self.turbines(level), level)

    def break_even_capital(self, level: Yield) -> float:
        """The most that the turbines can cost, once any other equipment is paid for."""
        return float(self.table(level).break_even_capital) - self.income.equipment_capital
