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
    """A design's revenue. The base class stands for a revenue that is not known."""

    price: float = math.nan
    # The capital cost of any equipment other than the turbines, such as storage.
    equipment_capital: float = 0.0

    @property
    def sale_price(self) -> float:
        """The price of every kWh generated, or NaN if that depends on how it is used."""
        return math.nan

    @property
    def is_known(self) -> bool:
        return False

    @property
    def commodity(self) -> str:
        """What the `price` is for."""
        return "energy"

    def added_to(self, turbines: CashFlow, level: Yield) -> CashFlow:
        """The project's cash flow, from that of the `turbines` alone."""
        return turbines

    def findings(self, table: CashFlow) -> Iterator[Finding]:
        """Findings on the project's cash flow at the P50."""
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
    """Income from supplying a load: the fuel saved, or else the energy served."""

    price: float = figure(MONEY, "Price of a litre or a kWh", dims="")
    equipment_capital: float = figure(MONEY, "Battery's capital cost", name="battery_cost", dims="")
    unit: str = figure(TEXT, "What earns: L of fuel saved, or kWh served", dims="")
    amount: Floats = figure(VARIES, "Fuel saved or energy served in each year")
    other: Floats = figure(MONEY, "Other savings, less the battery's O&M")
    renewals: Floats = figure(MONEY, "Replacements, less salvage and those that are avoided")
    levels: Sequence[str] = figure(TEXT, "Yield level", name="cash_level", dims="cash_level")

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
    """The inputs of a design's cash flows. `energies` are the first year's kWh at each yield."""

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
