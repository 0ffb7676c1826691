"""One turbine's cash flow as a sheet of live formulae, each with Headrace's own value cached."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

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
from headrace.output.workbook.book import Book, Formula, Names, Sheet, column_letters
from headrace.site.blocks.economics import Debt

_OPERATING = "({age}>0)"
_OUTPUT = "IF({age}>0,(1-{degradation})^({age}-1),0)"
_LATER = "{yearly}-{overhaul}-{removal}"
_ALL_LATER = "{yearly:all}+{overhaul:all}+{removal:all}"
_SAVED = "{amount_@}*{price}+{other_@}"
_LABELS = {"p50": "P50", "p90": "P90", "p90_one_year": "P90 of one year"}
_NEVER = "not in its life"

_KINDS = {
    "capital": "Capital",
    "yearly": "Yearly cost",
    "overhaul": "Each overhaul",
    "removal": "Removal",
}
_ABOUT = (
    "Change a blue figure, and all that follows from it changes too. Money is in constant prices "
    "and before tax. Year 0 is the first payment. The years of building and of operation set the "
    "table's rows, so change those in the site file. P90 is that of the lifetime, but the debt "
    "cover is tried at the P90 of one year."
)
_EARNED = {
    "L": "The earnings are what the turbines and any battery save against the diesel alone.",
    "kWh": "The earnings are the energy that the load takes, at its price.",
}
_FOLLOWED = (
    "The table's blue columns come from following the load through time. The first year's energy "
    "and the degradation do not change them, and so move only the cost of energy."
)
_WIDTH = 13


@dataclass(frozen=True)
class CashColumn:
    """A column of the cash flow. One with no `formula` is an input."""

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
    """Rebuild the project from the results. Keys that 0.1.0 lacked take their defaults."""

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
        due = _OPERATING + "*({age}<={debt_years})"
        service = f"PMT({{debt_rate}},{{debt_years}},-{owed})*{due}"
        yield CashColumn("service", "Interest and repayment", service, loan.service)
    if project.savings:
        yield from _supply_columns(project.savings)
    for level in YIELDS[:2]:
        yield from _level_columns(project, level)
    if project.debt:
        yield from _cover_columns(project, project.debt)


def _supply_columns(savings: Savings) -> Iterator[CashColumn]:
    """Inputs that come from the dispatch simulation, which no formula can reproduce."""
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
        own = formula.replace("@", level)
        yield CashColumn(f"cover_{level}", heading, own, cover, "hundredths")


def _level_columns(project: Financed, level: Yield) -> Iterator[CashColumn]:
    table, total = project.table(level), np.cumsum(project.table(level).net)

    def column(name: str, heading: str, formula: str, values: Floats) -> CashColumn:
        heading = f"{heading}, {level.upper()}"
        return CashColumn(f"{name}_{level}", heading, formula.replace("@", level), values)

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
    yield replace(column("paid", "Paid back in year", formula, when), style="hundredths")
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


def add_cash_sheet(book: Book, name: str, view: View, turbine: TurbineFigures) -> None:
    """The inputs, then the results, then the years. What lacks an input is left out."""
    project, names = stored_project(view, turbine), Names()
    sheet = book.sheet(name, [34, *[_WIDTH] * 9])
    sheet.add([f"Cash flow: {turbine.label}"], "title")
    sheet.add_paragraph(_ABOUT, "note")
    if turbine.is_ruled_out:
        sheet.add_paragraph("This design cannot be built as it is written. See Findings.", "bold")
    if turbine["cost_estimate"]:
        sheet.add_paragraph(f"The costs are an estimate from {turbine['cost_estimate']}.", "bold")
    if project.savings:
        sheet.add_paragraph(f"{_EARNED[project.savings.unit]} {_FOLLOWED}", "bold")
    sheet.add()
    sheet.add(["Inputs", "", ""], "heading")
    _add_terms(sheet, names, project, view)
    _add_costs(sheet, names, project, view, turbine)
    table = _placed(project, names)
    p50, p90 = (results(project, level, view.currency, view.per_kwh) for level in YIELDS[:2])
    pairs = zip(p50, p90, strict=True)
    figures = [pair for pair in pairs if names.knows(pair[0].formula.replace("@", "p50"))]
    names.first = sheet.row + len(figures) + 4
    names.last = names.first + len(project.years.number) - 1

    sheet.add()
    sheet.add_headings(["Results", "At P50", "At P90"])
    for pair in figures:
        cells = [
            names.formula(template, result.value, result.otherwise)
            if names.knows(template := result.formula.replace("@", level))
            else None
            for level, result in zip(("p50", "p90"), pair, strict=True)
        ]
        style = f"bold right {pair[0].style}"
        sheet.add([pair[0].label, *cells, pair[0].unit], ["", style, style, "note item"])
    sheet.add()
    _add_table(sheet, names, project, table)


def _add_terms(sheet: Sheet, names: Names, project: Financed, view: View) -> None:
    years, energies, debt = project.years, project.energies, project.debt
    savings = project.savings
    price = ("Price", project.income.price, view.per_kwh)
    if savings and savings.unit == "L":
        price = ("Price of fuel", savings.price, f"{view.currency} for a litre".strip())
    battery = savings.equipment_capital if savings else None
    rows = [
        ("energy_p50_sum", "First year's energy, P50", energies["p50"], "kWh", "input whole"),
        ("energy_p90_sum", "The same, lifetime P90", energies["p90"], "kWh", "input whole"),
        ("degradation", "Degradation", years.degradation, "a year", "input share"),
        ("price", *price, "input fine"),
        ("rate", "Discount rate", years.rate, "real", "input share"),
        ("charge", "Fixed charge rate", project.charge, "for the cost of energy", "input share"),
        ("build", "Years of building", years.build, "", "year"),
        ("lifetime", "Years of operation", years.lifetime, "", "year"),
    ]
    if debt and not savings:
        poor = energies["p90_one_year"]
        label = "The same, P90 of one year"
        rows.insert(2, ("energy_p90_one_year_sum", label, poor, "kWh", "input whole"))
    if debt:
        rows += [
            ("debt_share", "Debt", debt.share, "of the capital", "input share"),
            ("debt_rate", "Interest", debt.rate, "real", "input share"),
            ("debt_years", "Years of repayment", debt.years, "at most its life", "input year"),
        ]
    every = project.outlay.overhaul_every
    rows.append(("every", "Years from overhaul to overhaul", every, "", "input year"))
    rows.append(("battery_sum", "Battery's capital", battery, view.currency, "input whole"))
    for name, label, value, unit, style in rows:
        if value is not None and math.isfinite(value):
            names.cells[name] = f"$B${sheet.row + 1}"
            sheet.add([label, value, unit], ["", style, "note item"])


def _add_costs(
    sheet: Sheet, names: Names, project: Financed, view: View, turbine: TurbineFigures
) -> None:
    """Each kind's sum over its items. An item that is a share of the capital follows that."""
    items = turbine.rows(*(f"cost_item_{part}" for part in ("name", "kind", "total", "share")))
    for kind, label in _KINDS.items():
        if not math.isfinite(total := getattr(project.outlay, kind)):
            continue
        own, first = [item for item in items if item[1] == kind], sheet.row + 2
        names.cells[f"{kind}_sum"] = f"$B${first - 1}"
        if not own:
            sheet.add([label, 0, "none is given"], ["bold", "input whole", "note item"])
            continue
        summed = Formula(f"SUM(B{first}:B{first + len(own) - 1})", total)
        sheet.add([label, summed, view.currency], ["bold", "bold whole", "note item"])
        for name, _, amount, share in own:
            name = "As given" if name == kind else name
            if share is None:
                sheet.add([name, amount], ["item", "input whole"])
            else:
                part = names.formula(f"C{sheet.row + 1}*{{capital_sum}}", amount)
                styles = ["item", "whole", "input share", "note item"]
                sheet.add([name, part, share, "of the capital"], styles)


def _placed(project: Financed, names: Names) -> list[CashColumn]:
    """The columns whose inputs are all known, each with its place in `names`."""
    names.columns["year"] = column_letters(0)
    placed = []
    for column in columns(project):
        if names.knows(column.formula):
            placed.append(column)
            names.columns[column.name] = column_letters(len(placed))
    return placed


def _add_table(sheet: Sheet, names: Names, project: Financed, table: list[CashColumn]) -> None:
    sheet.page.set_column(1, max(len(table), 9), _WIDTH)
    sheet.add_headings(["Year", *(column.heading for column in table)], 0)
    styles = ["year", *(column.style for column in table)]
    for at, year in enumerate(project.years.number):
        pairs = ((column.formula, float(column.values[at])) for column in table)
        cells = (names.formula(f, value, row=sheet.row) if f else value for f, value in pairs)
        sheet.add([int(year), *cells], styles)
