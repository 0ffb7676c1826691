"""The table of years as a spreadsheet's formulae, each beside the value that Headrace gives it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from headrace.assessment.money.cash_flow import CashFlow, Outlay, cash_flow, loan_on
from headrace.assessment.money.years import Years, annuity, rate_of_return
from headrace.numeric import Floats
from headrace.output.report.view import TurbineFigures, View
from headrace.site.blocks.money import Debt

_OPERATING = "({age}>0)"
_OUTPUT = "IF({age}>0,(1-{degradation})^({age}-1),0)"
_LATER = "{yearly}-{overhaul}-{removal}"
_ALL_LATER = "{yearly:all}+{overhaul:all}+{removal:all}"
_NEVER = "not in its life"


@dataclass(frozen=True)
class Column:
    name: str
    heading: str
    formula: str
    values: Floats
    style: str = "whole"


@dataclass(frozen=True)
class Result:
    """A figure for the whole life, which reads `otherwise` where it does not exist."""

    label: str
    unit: str
    style: str
    formula: str
    value: float
    otherwise: str = "none"


@dataclass(frozen=True)
class Project:
    """What a turbine's table of years was made from, as its results hold it."""

    years: Years
    outlay: Outlay
    price: float
    charge: float | None
    debt: Debt | None
    energies: dict[str, float]

    def table(self, level: str) -> CashFlow:
        return cash_flow(self.years, self.outlay, self.energies[level], self.price)


def stored_project(view: View, turbine: TurbineFigures) -> Project:
    """Results of 0.1.0 lack the later keys, and those take their defaults."""

    def known(value: float | None) -> float:
        return math.nan if value is None else value

    def total(kind: str) -> float:
        return known(turbine[f"{kind}_cost"]) if kind in (turbine["cost_item_kind"] or ()) else 0.0

    rate, lifetime = turbine["discount_rate"], int(turbine["lifetime"])
    years = Years(
        view.setting("finance.build_years") or 0,
        lifetime,
        rate,
        view.setting("finance.degradation") or 0.0,
        turbine["charge_rate"] * annuity(rate, lifetime),
    )
    every = view.setting("cost.overhaul.every", turbine.name) or lifetime
    capital = known(turbine["capital_cost"])
    loan = {key: view.setting(f"finance.debt.{key}") for key in Debt.model_fields}
    levels = {"p50": "annual_energy", "p90": "lifetime_p90", "poor": "p90"}
    return Project(
        years,
        Outlay(capital, total("yearly"), total("overhaul"), total("removal"), every),
        known(view.setting("finance.price")),
        view.setting("finance.fixed_charge_rate"),
        Debt(**loan) if loan["share"] else None,
        {level: known(turbine[name]) for level, name in levels.items()},
    )


def columns(project: Project) -> Iterator[Column]:
    """The columns after the year. Each refers only to the inputs and to those before it."""
    years, table = project.years, project.table("p50")
    yield Column("age", "Year of operation", "MAX({year}-{build},0)", np.maximum(years.age, 0))
    yield Column("discount", "Discount factor", "(1+{rate})^-{year}", years.discount, "fine")
    paid = "{capital_sum}*({year}<MAX({build},1))/MAX({build},1)"
    yield Column("capital", "Capital", paid, table.capital)
    yield Column("yearly", "Yearly cost", "{yearly_sum}*" + _OPERATING, table.yearly)
    due = "IF(AND({age}>0,{age}<{lifetime},{every}>0),{overhaul_sum}*(MOD({age},{every})=0),0)"
    yield Column("overhaul", "Overhaul", due, table.overhaul)
    yield Column("removal", "Removal", "{removal_sum}*({age}={lifetime})", table.removal)
    if project.debt:
        loan = loan_on(table, project.debt)
        yield Column("drawn", "Loan drawn", "{debt_share}*{capital}", loan.drawn)
        owed = "SUMPRODUCT({drawn:all},(1+{debt_rate})^({build}-{year:all}))"
        service = (
            f"PMT({{debt_rate}},{{debt_years}},-{owed})*{_OPERATING}*({{age}}<={{debt_years}})"
        )
        yield Column("service", "Interest and repayment", service, loan.service)
    for level in ("p50", "p90"):
        yield from _level_columns(project, level)
    if project.debt:
        yield from _cover_columns(project, project.debt)


def _cover_columns(project: Project, debt: Debt) -> Iterator[Column]:
    for level, label in (("p50", "P50"), ("poor", "P90 of one year")):
        available = f"{{energy_{level}_sum}}*{_OUTPUT}*{{price}}-{{yearly}}-{{overhaul}}"
        formula = f'IF({{service}}>0,({available})/{{service}},"")'
        cover = loan_on(project.table(level), debt).cover
        yield Column(f"cover_{level}", f"Debt cover, {label}", formula, cover, "hundredths")


def _level_columns(project: Project, level: str) -> Iterator[Column]:
    table, total = project.table(level), np.cumsum(project.table(level).net)

    def column(
        name: str, heading: str, formula: str, values: Floats, style: str = "whole"
    ) -> Column:
        heading = f"{heading}, {level.upper()}"
        return Column(f"{name}_{level}", heading, formula.replace("@", level), values, style)

    yield column("energy", "Energy (kWh)", "{energy_@_sum}*" + _OUTPUT, table.energy)
    yield column("revenue", "Earnings", "{energy_@}*{price}", table.revenue)
    yield column("net", "Net cash", "{revenue_@}-{capital}-" + _LATER, table.net)
    yield column("total", "Running total", "SUM({net_@:so_far})", total)
    turns = (total >= 0) & (total < table.net)
    when = project.years.number - total / np.where(turns, table.net, np.nan)
    formula = 'IF(AND({total_@}>=0,{total_@}<{net_@}),{year}-{total_@}/{net_@},"")'
    yield column("paid", "Paid back in year", formula, when, "hundredths")
    if project.debt:
        equity = loan_on(table, project.debt).equity
        yield column("equity", "Owners' cash", "{net_@}+{drawn}-{service}", equity)


def results(project: Project, level: str, money: str, per_kwh: str) -> Iterator[Result]:
    """The figures at "p50" or at "p90". An "@" in a formula stands for that level."""
    table = project.table(level)
    weight = "*{charge}*PV({rate},{lifetime},-1)" if project.charge else ""
    costs = f"SUMPRODUCT({{discount:all}},{{capital:all}}{weight}+{_ALL_LATER})"
    lcoe = f'IFERROR({costs}/SUMPRODUCT({{discount:all}},{{energy_@:all}}),"none")'
    yield Result("Cost of energy", per_kwh, "fine", lcoe, float(table.lcoe))
    npv = "SUMPRODUCT({discount:all},{net_@:all})"
    yield Result("Net present value", money, "whole", npv, float(table.npv))
    yield _rate_result("Internal rate of return", "{net_@:all}", table.irr)
    payback = f'IF({{total_@:last}}>=0,MAX({{paid_@:all}}),"{_NEVER}")'
    yield Result("Simple payback", "years", "hundredths", payback, table.payback, _NEVER)
    worth = f"SUMPRODUCT({{discount:all}},{{revenue_@:all}}-({_ALL_LATER}))"
    paid = "SUMPRODUCT({discount:all}*({year:all}<MAX({build},1)))/MAX({build},1)"
    even = float(table.break_even_capital)
    yield Result("Break-even capital", money, "whole", f"{worth}/({paid})", even)
    if project.debt:
        equity = loan_on(table, project.debt).equity
        yield _rate_result("Return on equity", "{equity_@:all}", rate_of_return(equity))
        own = "poor" if level == "p90" else level
        cover = loan_on(project.table(own), project.debt).lowest_cover
        lowest = f'IF(COUNT({{cover_{own}:all}})>0,MIN({{cover_{own}:all}}),"none")'
        yield Result("Lowest debt cover", "", "hundredths", lowest, cover)


def _rate_result(label: str, flows: str, rate: float) -> Result:
    # A cost at the end gives two roots. Starting from Headrace's keeps to the same one.
    found = f"IRR({flows},{rate if math.isfinite(rate) else 0.1:.6f})"
    return Result(label, "", "share", f'IFERROR(IF({found}>-1,{found},"none"),"none")', rate)
