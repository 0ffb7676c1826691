"""A workbook in which text is always text, and only a `Formula` is a formula."""

import io
import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from string import Formatter
from typing import Any

from headrace.common.text import NOT_XML

_LONGEST_TEXT = 32_000
_LINE_HEIGHT = 15.0
_HIGHEST_ROW = 400.0
_A4 = 9
_STYLES: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True, "bottom": 1, "bg_color": "#e3e8ec", "text_wrap": True},
    "bold": {"bold": True},
    "item": {"align": "left", "indent": 1},
    "note": {"font_color": "#566573"},
    "wrap": {"text_wrap": True},
    "left": {"align": "left"},
    "right": {"align": "right"},
    "input": {"font_color": "#0000ff"},
    "whole": {"num_format": "#,##0"},
    "year": {"num_format": "0"},
    "tenths": {"num_format": "#,##0.0"},
    "hundredths": {"num_format": "#,##0.00"},
    "fine": {"num_format": "#,##0.0000"},
    "share": {"num_format": "0.00%"},
}


@dataclass(frozen=True)
class Formula:
    """A formula of Headrace's own, with the `value` for viewers that do not calculate."""

    text: str
    value: float | str


class Book:
    """Sheets, in the order in which they are made. The same content gives the same bytes."""

    def __init__(self, created: str | None) -> None:
        from xlsxwriter import Workbook

        self._file = io.BytesIO()
        self._book = Workbook(self._file, {"in_memory": True})
        when = datetime.fromisoformat((created or "1980-01-01")[:19])
        self._book.set_properties({"author": "Headrace", "created": when})
        self._formats: dict[str, Any] = {}

    def sheet(self, name: str, widths: Sequence[float], *, one_page_wide: bool = True) -> "Sheet":
        """A new sheet, whose columns are so many letters wide."""
        page = self._book.add_worksheet(name)
        for column, width in enumerate(widths):
            page.set_column(column, column, width)
        page.set_landscape()
        page.set_paper(_A4)
        if one_page_wide:
            page.fit_to_pages(1, 0)
        return Sheet(self, page, widths)

    def format(self, styles: str, *, is_quoted: bool = False) -> Any:
        """The format that has each of the styles, whose names are set apart by spaces."""
        if (key := f"{styles} {is_quoted}") not in self._formats:
            chosen = {name: on for style in styles.split() for name, on in _STYLES[style].items()}
            base = {"valign": "top", "quote_prefix": is_quoted}
            self._formats[key] = self._book.add_format(base | chosen)
        return self._formats[key]

    def finished(self) -> bytes:
        self._book.close()
        return self._file.getvalue()


class Sheet:
    """A sheet that is filled from the top. `row` is the next free one, from 0."""

    def __init__(self, book: Book, page: Any, widths: Sequence[float]) -> None:
        self._book, self.page, self._widths = book, page, widths
        self.row = 0

    def add(self, cells: Iterable[object] = (), styles: str | Sequence[str] = "") -> None:
        """The next row, with one style for all its cells or one for each."""
        lines = 1
        for column, cell in enumerate(cells):
            style = styles if isinstance(styles, str) else styles[column]
            self.put(self.row, column, cell, style)
            if isinstance(cell, str) and {"wrap", "heading"} & {*style.split()}:
                lines = max(lines, _lines(cell, self._widths[min(column, len(self._widths) - 1)]))
        self._end_row(lines)

    def _end_row(self, lines: int) -> None:
        # Not every spreadsheet makes a row as high as its wrapped text needs.
        if lines > 1:
            self.page.set_row(self.row, min(_LINE_HEIGHT * lines, _HIGHEST_ROW))
        self.row += 1

    def add_headings(self, headings: Sequence[str], text_columns: int = 1) -> None:
        """A row of headings. Those after the `text_columns` stand over numbers."""
        self.add(headings, ["heading"] * text_columns + ["heading right"] * len(headings))

    def add_paragraph(self, text: str, styles: str = "") -> None:
        """Text across all the columns."""
        self.page.merge_range(self.row, 0, self.row, len(self._widths) - 1, "")
        self.put(self.row, 0, text, f"wrap {styles}")
        self._end_row(_lines(text, sum(self._widths)))

    def put(self, row: int, column: int, cell: object, styles: str = "") -> None:
        """One cell. None and NaN leave it empty."""
        look = self._book.format(styles)
        if isinstance(cell, Formula):
            self.page.write_formula(row, column, f"={cell.text}", look, cell.value)
        elif isinstance(cell, bool):
            self.page.write_boolean(row, column, cell, look)
        elif isinstance(cell, int | float) and math.isfinite(cell):
            self.page.write_number(row, column, cell, look)
        elif cell is None or cell == "" or isinstance(cell, float):
            self.page.write_blank(row, column, None, look)
        else:
            self._put_text(row, column, str(cell), styles)

    def _put_text(self, row: int, column: int, text: str, styles: str) -> None:
        text = NOT_XML.sub("\ufffd", text[:_LONGEST_TEXT])
        # The mark keeps it text even after someone edits the cell.
        look = self._book.format(styles, is_quoted=text.lstrip().startswith((*"=+-@",)))
        if text.startswith("<r>"):
            # XlsxWriter would take this for the XML of its own rich text, and not escape it.
            self.page.write_rich_string(row, column, text[:1], look, text[1:], look)
        else:
            self.page.write_string(row, column, text, look)


def _lines(text: str, width: float) -> int:
    return len(textwrap.wrap(text[:_LONGEST_TEXT], int(width)))


def column_letters(column: int) -> str:
    """The name of a column that is counted from 0, such as AB."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


@dataclass
class Names:
    """Where single `cells` are, and the `columns` of a table from the `first` row to the `last`.

    A column's name stands for its cell in the formula's own row. With a format it stands for
    "all" its cells, for those "so_far", or for the "last".
    """

    cells: dict[str, str] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    first: int = 0
    last: int = 0

    def knows(self, template: str) -> bool:
        """Whether all that the formula refers to is on the sheet."""
        names = (name for _, name, _, _ in Formatter().parse(template) if name)
        return all(name in self.cells or name in self.columns for name in names)

    def formula(self, template: str, value: float, otherwise: str = "", row: int = 0) -> Formula:
        """The formula in `row`, which shows `otherwise` where its `value` is NaN."""
        pieces = (
            literal + (self._reference(name, part or "", row) if name else "")
            for literal, name, part, _ in Formatter().parse(template)
        )
        return Formula("".join(pieces), float(value) if math.isfinite(value) else otherwise)

    def _reference(self, name: str, part: str, row: int) -> str:
        if name in self.cells:
            return self.cells[name]
        column = self.columns[name]
        own = f"{column}{row + 1}"
        first, last = f"{column}${self.first + 1}", f"{column}${self.last + 1}"
        return {"": own, "all": f"{first}:{last}", "so_far": f"{first}:{own}", "last": last}[part]
