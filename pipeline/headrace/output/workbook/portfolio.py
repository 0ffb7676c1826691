"""`summary.xlsx`: the rows of `summary.csv`, for a spreadsheet."""

from collections.abc import Iterable, Mapping

from headrace.output.portfolio.summary_csv import COLUMNS
from headrace.output.workbook.book import Book

_WIDTHS = {"site": 30, "turbine": 22, "model": 14, "reason": 40, "assessed": 21, "folder": 20}
_STYLES = {
    **dict.fromkeys(("capacity_factor", "coverage", "irr"), "share"),
    **dict.fromkeys(("latitude", "longitude", "lcoe_per_kwh"), "fine"),
    **dict.fromkeys(("npv", "anchor_mass_kg", "p50_kwh", "p90_kwh"), "whole"),
    **dict.fromkeys(("annual_energy_kwh", "gross_energy_kwh"), "whole"),
}


def summary_workbook(rows: Iterable[Mapping[str, object]]) -> bytes:
    """The file, from rows with the keys of `summary.csv`. A number stays one, and text is text."""
    rows = list(rows)
    book = Book(max((str(row["assessed"]) for row in rows if row.get("assessed")), default=None))
    widths = [_WIDTHS.get(key, max(len(key) + 5, 12)) for key in COLUMNS]
    sheet = book.sheet("Summary", widths, one_page_wide=False)
    sheet.add(COLUMNS, "heading")
    for row in rows:
        cells = {key: row.get(key) for key in COLUMNS}
        sheet.add(cells.values(), [_style(key, cell) for key, cell in cells.items()])
    sheet.page.freeze_panes(1, 1)
    sheet.page.autofilter(0, 0, len(rows), len(COLUMNS) - 1)
    return book.finished()


def _style(key: str, cell: object) -> str:
    return _STYLES.get(key, "hundredths") if isinstance(cell, float) else ""
