"""One turbine's cash flow, as a sheet whose figures follow from its inputs."""

import math

from headrace.assessment.economics.income import YIELDS
from headrace.output.report.view import TurbineFigures, View
from headrace.output.workbook.book import Book, Formula, Names, Sheet, column_letters
from headrace.output.workbook.cash_formulae import (
    CashColumn,
    Financed,
    columns,
    results,
    stored_project,
)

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
    figures = [
        pair
        for pair in zip(
            *(results(project, level, view.currency, view.per_kwh) for level in YIELDS[:2]),
            strict=True,
        )
        if names.knows(pair[0].formula.replace("@", "p50"))
    ]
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
        rows.insert(
            2, ("energy_p90_one_year_sum", "The same, P90 of one year", poor, "kWh", "input whole")
        )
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
        cells = (
            names.formula(c.formula, c.values[at], row=sheet.row)
            if c.formula
            else float(c.values[at])
            for c in table
        )
        sheet.add([int(year), *cells], styles)
