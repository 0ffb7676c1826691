"""The table of years as a spreadsheet's formulae, each beside the value that Headrace gives it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from headrace.assessment.economics.cash_flow import (
    Outlay,
    ProjectYears,
    annuity,
    loan_on,
    rate_of_return,
)
from headrace.assessment.economics.income import YIELDS, Project, Savings, Yield
from headrace.common.numeric import Floats
from headrace.output.report.view import TurbineFigures, View, known, stored_income
from headrace.site.blocks.economics import Debt

_OPERATING = "({age}>0)"
_OUTPUT = "IF({age}>0,(1-{degradation})^({age}-1),0)"
_LATER = "{yearly}-{overhaul}-{removal}"
_ALL_LATER = "{yearly:all}+{overhaul:all}+{removal:all}"
_SAVED = "{amount_@}*{price}+{other_@}"
_LABELS = {"p50": "P50", "p90": "P90", "p90_one_year": "P90 of one year"}
_NEVER = "not in its life"


@dataclass(frozen=True)
class CashColumn:
    """One with no `formula` is an input."""

    name: str
    heading: str
    formula: str
    values: Floats
    style: str = "whole"


@dataclass(frozen=True)
class Indicator:
    """A figure for the whole life, which reads `otherwise` where it does not exist."""

    label: str
    unit: str
    style: str
    formula: str
    value: float
    otherwise: str = "none"


@dataclass(frozen=True)
class Financed(Project):
    """A project with its fixed `charge` rate and its `debt`, if it has them."""

    charge: float | None
    debt: Debt | None

    @property
    def savings(self) -> Savings | None:
        """Its income, if that comes from supplying a load."""
        return self.income if isinstance(self.income, Savings) else None

    @property
    def spent(self) -> str:
        """The formula for a year's capital."""
        return "({capital}+{battery})" if self.savings else "{capital}"


def stored_project(view: View, turbine: TurbineFigures) -> Financed:
    """Results of 0.1.0 lack the later keys, and those take their defaults."""

    def total(kind: str) -> float:
        return known(turbine[f"{kind}_cost"]) if kind in (turbine["cost_item_kind"] or ()) else 0.0

    rate, lifetime = turbine["discount_rate"], int(turbine["lifetime"])
    years = ProjectYears(
        view.setting("finance.build_years") or 0,
        lifetime,
        rate,
        view.setting("finance.degradation") or 0.0,
        turbine["charge_rate"] * annuity(rate, lifetime),
    )
    every = view.setting("cost.overhaul.every", turbine.name) or lifetime
    capital = known(turbine["capital_cost"])
    loan = {key: view.setting(f"finance.debt.{key}") for key in Debt.model_fields}
    energies = [known(turbine[name]) for name in ("annual_energy", "lifetime_p90", "p90")]
    return Financed(
        years,
        Outlay(capital, total("yearly"), total("overhaul"), total("removal"), every),
        dict(zip(YIELDS, energies, strict=True)),
        stored_income(view, turbine),
        view.setting("finance.fixed_charge_rate"),
        Debt(**loan) if loan["share"] else None,
    )


def columns(project: Financed) -> Iterator[CashColumn]:
    """The columns after the year. Each refers only to the inputs and to those before it."""
    years, table = project.years, project.table("p50")
    yield CashColumn("age", "Year of operation", "MAX({year}-{build},0)", np.maximum(years.age, 0))
    yield CashColumn("discount", "Discount factor", "(1+{rate})^-{year}", years.discount, "fine")
    paid = "{capital_sum}*({year}<MAX({build},1))/MAX({build},1)"
    yield CashColumn("capital", "Capital", paid, project.turbines("p50").capital)
    if project.savings:
        bought = project.savings.equipment_capital * years.building
        yield CashColumn("battery", "Battery's capital", paid.replace("capital", "battery"), bought)
    yield CashColumn("yearly", "Yearly cost", "{yearly_sum}*" + _OPERATING, table.yearly)
    due = "IF(AND({age}>0,{age}<{lifetime},{every}>0),{overhaul_sum}*(MOD({age},{every})=0),0)"
    yield CashColumn("overhaul", "Overhaul", due, table.overhaul)
    yield CashColumn("removal", "Removal", "{removal_sum}*({age}={lifetime})", table.removal)
    if project.debt:
        loan = loan_on(table, project.debt)
        yield CashColumn("drawn", "Loan drawn", "{debt_share}*" + project.spent, loan.drawn)
        owed = "SUMPRODUCT({drawn:all},(1+{debt_rate})^({build}-{year:all}))"
        service = (
            f"PMT({{debt_rate}},{{debt_years}},-{owed})*{_OPERATING}*({{age}}<={{debt_years}})"
        )
        yield CashColumn("service", "Interest and repayment", service, loan.service)
    if project.savings:
        yield from _supply_columns(project.savings)
    for level in YIELDS[:2]:
        yield from _level_columns(project, level)
    if project.debt:
        yield from _cover_columns(project, project.debt)


def _supply_columns(savings: Savings) -> Iterator[CashColumn]:
    """What comes of following the load through time, which no formula can do."""
    rows = {
        "amount": ("Fuel saved (L)" if savings.unit == "L" else "Served (kWh)", savings.amount),
        "other": ("Other savings, less the battery's upkeep", savings.other),
        "renewals": ("Renewals, net", savings.renewals),
    }
    for at, level in enumerate(YIELDS[: len(savings.amount)]):
        for name, (heading, row) in rows.items():
            if np.isfinite(row[at]).all():
                heading = f"{heading}, {_LABELS[level]}"
                yield CashColumn(f"{name}_{level}", heading, "", row[at], "input whole")


def _cover_columns(project: Financed, debt: Debt) -> Iterator[CashColumn]:
    earned = "{energy_@_sum}*" + _OUTPUT + "*{price}"
    if project.savings:
        earned = _SAVED + "-MAX({renewals_@},0)"
    formula = "IF({service}>0,(" + earned + '-{yearly}-{overhaul})/{service},"")'
    for level in YIELDS[::2]:
        cover, heading = loan_on(project.table(level), debt).cover, f"Debt cover, {_LABELS[level]}"
        yield CashColumn(
            f"cover_{level}", heading, formula.replace("@", level), cover, "hundredths"
        )


def _level_columns(project: Financed, level: Yield) -> Iterator[CashColumn]:
    table, total = project.table(level), np.cumsum(project.table(level).net)

    def column(
        name: str, heading: str, formula: str, values: Floats, style: str = "whole"
    ) -> CashColumn:
        heading = f"{heading}, {level.upper()}"
        return CashColumn(f"{name}_{level}", heading, formula.replace("@", level), values, style)

    earned, later = "{energy_@}*{price}", _LATER
    if project.savings:
        earned, later = _SAVED, _LATER + "-{renewals_@}"
    yield column("energy", "Energy (kWh)", "{energy_@_sum}*" + _OUTPUT, table.energy)
    yield column("revenue", "Earnings", earned, table.revenue)
    yield column("net", "Net cash", f"{{revenue_@}}-{project.spent}-{later}", table.net)
    yield column("total", "Running total", "SUM({net_@:so_far})", total)
    turns = (total >= 0) & (total < table.net)
    when = project.years.number - total / np.where(turns, table.net, np.nan)
    formula = 'IF(AND({total_@}>=0,{total_@}<{net_@}),{year}-{total_@}/{net_@},"")'
    yield column("paid", "Paid back in year", formula, when, "hundredths")
    if project.debt:
        equity = loan_on(table, project.debt).equity
        yield column("equity", "Owners' cash", "{net_@}+{drawn}-{service}", equity)


def results(project: Financed, level: Yield, money: str, per_kwh: str) -> Iterator[Indicator]:
    """The figures at "p50" or at "p90". An "@" in a formula stands for that level."""
    table = project.table(level)
    weight = "*{charge}*PV({rate},{lifetime},-1)" if project.charge else ""
    costs = f"SUMPRODUCT({{discount:all}},{{capital:all}}{weight}+{_ALL_LATER})"
    lcoe = f'IFERROR({costs}/SUMPRODUCT({{discount:all}},{{energy_@:all}}),"none")'
    yield Indicator("Cost of energy", per_kwh, "fine", lcoe, float(project.turbines(level).lcoe))
    npv = "SUMPRODUCT({discount:all},{net_@:all})"
    yield Indicator("Net present value", money, "whole", npv, float(table.npv))
    yield _rate_result("Internal rate of return", "{net_@:all}", table.irr)
    payback = f'IF({{total_@:last}}>=0,MAX({{paid_@:all}}),"{_NEVER}")'
    yield Indicator("Simple payback", "years", "hundredths", payback, table.payback, _NEVER)
    others = _ALL_LATER + ("+{renewals_@:all}+{battery:all}" if project.savings else "")
    worth = f"SUMPRODUCT({{discount:all}},{{revenue_@:all}}-({others}))"
    paid = "SUMPRODUCT({discount:all}*({year:all}<MAX({build},1)))/MAX({build},1)"
    even = project.break_even_capital(level)
    yield Indicator("Break-even capital", money, "whole", f"{worth}/({paid})", even)
    if project.debt:
        equity = loan_on(table, project.debt).equity
        yield _rate_result("Return on equity", "{equity_@:all}", rate_of_return(equity))
        own: Yield = "p90_one_year" if level == "p90" else level
        cover = loan_on(project.table(own), project.debt).lowest_cover
        lowest = f'IF(COUNT({{cover_{own}:all}})>0,MIN({{cover_{own}:all}}),"none")'
        yield Indicator("Lowest debt cover", "", "hundredths", lowest, cover)


def _rate_result(label: str, flows: str, rate: float) -> Indicator:
    # A cost at the end gives two roots. Starting from Headrace's keeps to the same one.
    found = f"IRR({flows},{rate if math.isfinite(rate) else 0.1:.6f})"
    return Indicator(label, "", "share", f'IFERROR(IF({found}>-1,{found},"none"),"none")', rate)
