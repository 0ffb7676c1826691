"""`results.xlsx`: one site's results, for a lender."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from headrace.common.numeric import MONTH_NAMES
from headrace.common.text import capitalised
from headrace.output.display import Display, long_date
from headrace.output.portfolio.listing import figure_of
from headrace.output.report.sections.method import assumptions
from headrace.output.report.sections.quality import remarks
from headrace.output.report.view import TurbineFigures, View, stored_options
from headrace.output.summary import summarise
from headrace.output.workbook.book import Book, Formula, Sheet, column_letters
from headrace.output.workbook.cash_sheet import add_cash_sheet

# Each row of the summary: its label, unit, group and key in summary.json, and style.
_FIGURES = (
    ("Units", "", "", "count", "whole"),
    ("Rated power of one unit", "kW", "", "rated_power_kw", "tenths"),
    ("Mean power", "kW", "", "mean_power_kw", "hundredths"),
    ("Capacity factor", "", "", "capacity_factor", "share"),
    ("Annual energy before losses", "kWh", "", "gross_energy_kwh", "whole"),
    ("Annual energy, P50", "kWh", "", "annual_energy_kwh", "whole"),
    ("Annual energy, P90 of one year", "kWh", "uncertainty", "p90_kwh", "whole"),
    ("Annual energy, lifetime P90", "kWh", "uncertainty", "lifetime_p90_kwh", "whole"),
    ("Design load on one unit", "kN", "support", "design_load_kn", "tenths"),
    ("Ballast or anchors of one unit", "kg", "support", "support_mass_kg", "whole"),
    ("Capital", "{money}", "economics", "capital", "whole"),
    ("Cost of energy", "{per_kwh}", "economics", "lcoe_per_kwh", "fine"),
    ("Cost of energy, lifetime P90", "{per_kwh}", "economics", "lcoe_p90_per_kwh", "fine"),
    ("Net present value", "{money}", "economics", "npv", "whole"),
    ("Net present value, lifetime P90", "{money}", "economics", "npv_p90", "whole"),
    ("Internal rate of return", "", "economics", "irr", "share"),
    ("Simple payback", "years", "economics", "payback_years", "hundredths"),
    ("Break-even capital", "{money}", "economics", "break_even_capital", "whole"),
    ("Return on equity", "", "economics", "equity_irr", "share"),
    ("Lowest debt cover, P90 of one year", "", "economics", "min_debt_cover_p90", "hundredths"),
    ("Battery", "kWh", "supply", "battery_kwh", "whole"),
    ("Fuel burnt in a year", "L", "supply", "fuel_l", "whole"),
    ("Fuel saved in a year", "L", "supply", "fuel_saved_l", "whole"),
    ("CO₂ saved in a year", "t", "supply", "co2_saved_t", "tenths"),
    ("Renewable share", "", "supply", "renewable_share", "share"),
    ("The diesel's hours in a year", "h", "supply", "diesel_hours", "whole"),
    ("Energy spilled in a year", "kWh", "supply", "spilled_kwh", "whole"),
    ("Load unmet in a year", "kWh", "supply", "unmet_kwh", "whole"),
    ("Cost of supply", "{per_kwh}", "supply", "cost_per_kwh", "fine"),
    ("Cost of supply, lifetime P90", "{per_kwh}", "supply", "cost_p90_per_kwh", "fine"),
    ("Cost of supply by diesel alone", "{per_kwh}", "supply", "diesel_only_cost_per_kwh", "fine"),
    ("Break-even price of a litre of fuel", "{money}", "supply", "break_even_fuel_price", "fine"),
)
_TURBINE_WIDTH = 18


def results_workbook(results: xr.Dataset, *, units: str | None = None) -> bytes:
    """The file. `units` takes the place of the site's own in findings and assumptions."""
    options = stored_options(results)
    view = View(results, Display(units or options["units"]))
    book = Book(results.attrs["created"])
    _add_summary(book, view, summarise(results))
    _add_months(book, view)
    _add_years(book, view)
    _add_assumptions(book, view)
    valued = [turbine for turbine in view.ranked if turbine["discount_rate"] is not None]
    for number, turbine in enumerate(valued, 1):
        # A sheet's name stands in formulae, so no user's text goes into it.
        add_cash_sheet(book, "Cash flow" if number == 1 else f"Cash flow {number}", view, turbine)
    _add_findings(book, view)
    return book.finished()


def _turbine_sheet(book: Book, name: str, first: list[int], view: View) -> Sheet:
    return book.sheet(name, [*first, *[_TURBINE_WIDTH] * max(len(view.ranked), 3)])


def _add_summary(book: Book, view: View, summary: Mapping[str, Any]) -> None:
    sheet = _turbine_sheet(book, "Summary", [36, 12], view)
    sheet.add([summary["site"]], "title")
    sheet.add_paragraph(
        f"Assessed on {long_date(view.results.attrs['created'])}. These are the report's figures: "
        "a feasibility estimate, not a design or a guarantee of yield.",
        "note",
    )
    if view.site["verdict"]:
        why = view.prose(view.site["verdict_why"] or "")
        sheet.add_paragraph(f"Verdict: {view.site['verdict']}. {why}", "bold")
    chosen = f"{view.lead.name} is recommended." if view.lead else "No turbine is recommended."
    sheet.add_paragraph(f"{chosen} {view.prose(view.site['verdict_reason'] or '')}")
    sheet.add()
    rows = [summary["turbines"][turbine.index] for turbine in view.ranked]
    sheet.add_headings(["Turbine", "Unit", *(turbine.label for turbine in view.ranked)], 2)
    words = ["", "", *["right"] * len(rows)]
    sheet.add(["Model", "", *(row["model"] for row in rows)], words)
    if any(row["buildable"] is False for row in rows):
        answers = ({True: "yes", False: "no"}.get(row["buildable"]) for row in rows)
        sheet.add(["Can be built", "", *answers], words)
    for label, unit, group, key, style in _FIGURES:
        cells = [figure_of(row, group, key) if group else row[key] for row in rows]
        if any(cell is not None for cell in cells):
            unit = unit.format(money=view.currency, per_kwh=view.per_kwh)
            sheet.add([label, unit, *cells], ["", "note", *[style] * len(cells)])
    for turbine in view.having("cost_estimate"):
        note = f"The costs of {turbine.name} are an estimate from {turbine['cost_estimate']}."
        sheet.add_paragraph(note, "note")
    if affecting := [remark for remark in remarks(view) if remark.affects_verdict]:
        sheet.add()
        sheet.add(["What could change this"], "bold")
    for remark in affecting:
        sheet.add_paragraph(": ".join(filter(None, (remark.about, remark.message))))


def _energy_sheet(book: Book, view: View, name: str, variable: str) -> Sheet | None:
    """The sheet with its title, or None after saying that the site has no such figures."""
    sheet = _turbine_sheet(book, name, [14, 14], view)
    sheet.add([f"{name} (kWh)"], "title")
    if any(turbine[variable] is not None for turbine in view.ranked):
        return sheet
    sheet.add_paragraph(f"The site's flow is no dated record that could give its {name.lower()}.")
    return None


def _column(turbine: TurbineFigures, variable: str, length: int) -> list[float]:
    values = turbine[variable]
    return [np.nan] * length if values is None else [*map(float, values)]


def _add_months(book: Book, view: View) -> None:
    if not (sheet := _energy_sheet(book, view, "Monthly energy", "monthly_energy")):
        return
    sheet.add_paragraph("Net of losses, in an average year. An empty month has no data.", "note")
    sheet.add_headings(["Month", "", *(turbine.label for turbine in view.ranked)])
    first = sheet.row + 1
    columns = [_column(turbine, "monthly_energy", 12) for turbine in view.ranked]
    for name, *energies in zip(MONTH_NAMES, *columns, strict=True):
        sheet.add([name, None, *energies], "whole")
    totals = [
        Formula(f"SUM({column_letters(at)}{first}:{column_letters(at)}{sheet.row})", sum(column))
        if np.isfinite(column).all()
        else None
        for at, column in enumerate(columns, 2)
    ]
    sheet.add(["Year", None, *totals], "bold whole")


def _add_years(book: Book, view: View) -> None:
    if not (sheet := _energy_sheet(book, view, "Yearly energy", "yearly_recorded_energy")):
        return
    years = view.site["year"]
    kind = "predicted year" if view.site["basis"] == "harmonic" else "year of the record"
    note = f"Net of losses, in each {kind}, as one of 8,766 hours. A part year is left empty."
    sheet.add_paragraph(note, "note")
    sheet.add_headings(["Year", "Share covered", *(turbine.label for turbine in view.ranked)])
    columns = [_column(turbine, "yearly_energy", len(years)) for turbine in view.ranked]
    styles = ["year left", "share", *["whole"] * len(columns)]
    for year, share, *energies in zip(years, view.site["year_coverage"], *columns, strict=True):
        sheet.add([int(year), float(share), *energies], styles)
    means = [turbine["annual_energy"] for turbine in view.ranked]
    sheet.add(["Long term", None, *means], "bold whole")


def _add_assumptions(book: Book, view: View) -> None:
    sheet = book.sheet("Assumptions", [28, 22, 34, 9, 62])
    sheet.add(["Key", "Applies to", "Value", "From", "Meaning"], "heading")
    sheet.page.freeze_panes(1, 0)
    for of_turbines, everyone in ((False, "The site"), (True, "Each turbine")):
        for row in assumptions(view, of_turbines=of_turbines):
            for choice in row.choices:
                who, source = ", ".join(choice.turbines), "given" if choice.given else "default"
                sheet.add([row.key, who or everyone, choice.value, source, row.meaning], "wrap")


def _add_findings(book: Book, view: View) -> None:
    sheet = book.sheet("Findings", [10, 24, 110])
    sheet.add(["Level", "About", "Finding"], "heading")
    for remark in remarks(view):
        level = "Note" if remark.level == "info" else capitalised(remark.level)
        sheet.add([level, remark.about or "The site", remark.message], "wrap")
