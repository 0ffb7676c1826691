"""A table in a file of any kind, ready to be read a column at a time."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from headrace.errors import DataError
from headrace.findings import Finding
from headrace.records.cells.headings import Heading
from headrace.records.cells.numbers import Convention, NumberReader
from headrace.records.cells.shapes import NINES, Cells, plain
from headrace.records.layout.header_lines import find_header
from headrace.records.layout.separators import SPACES, WIDE, Kind, is_comment, kinds
from headrace.records.layout.splitting import Block, Dialect
from headrace.records.layout.table_start import TableStart, find_table
from headrace.records.questions import MissingKeyError
from headrace.records.sources.encodings import to_utf8
from headrace.records.sources.limits import MAX_ROWS, check_rows
from headrace.records.sources.workbooks import Sheet, sheets_of
from headrace.site.series.files import FileOptions

_PREVIEWED = 12
_SEPARATED = {
    "\t": "tab",
    ";": "semicolon",
    "|": "bar",
    ",": "comma",
    WIDE: "space",
    SPACES: "space",
}
_BROKEN_CELL = re.compile(rb'(^|[,;\t])("[^"\n]{0,200}(?:\n[^"\n]{0,200}){1,4}")(?=[,;\t]|$)', re.M)
_QUOTED_LINE = re.compile(rb'^"((?:[^"\n]|"")*)"[,;]*$', re.M)
_NOT_TABLES = (
    (rb"(?i)\s*<(?:!doctype html|html|head|body)", "a web page, perhaps a server's error message"),
    (rb"\s*<\?xml", "XML of a kind that Headrace does not know"),
    (rb'\s*(?:\{\s*"|\[\s*[{\[])', "JSON of a kind that Headrace does not know"),
    (rb"%PDF", "a PDF document"),
    (rb"version https://git-lfs", "a Git LFS pointer, and not the data itself"),
)


@dataclass(frozen=True)
class Grid:
    """A table that begins at the offset `start` of `data`, below the lines `above`.

    `columns` says what each column mostly holds in `sample`, which has rows from all through the
    table. `named` is how many columns the header names, on its `header_lines`, and `header_notes`
    are what it says after their names.
    """

    path: str
    format: str
    data: bytes
    start: int
    above: list[bytes]
    dialect: Dialect
    headings: list[Heading]
    header_lines: list[int]
    header_notes: tuple[str, ...]
    named: int
    columns: list[Kind]
    sample: Block
    decimal: str | None
    findings: tuple[Finding, ...] = ()

    def sampled(self, heading: Heading) -> Cells:
        """A column's cells in the sample."""
        return self.sample.cells(heading.index)

    def holding(self, *wanted: Kind) -> list[Heading]:
        """The columns that hold one of these kinds."""
        return [heading for heading in self.headings if self.columns[heading.index] in wanted]

    @cached_property
    def preamble(self) -> list[tuple[int, str]]:
        """The lines above the table, but for its header, with their numbers."""
        lines = [
            (number + 1, plain(line)[:2000])
            for number, line in enumerate(self.above)
            if number not in self.header_lines
        ]
        return lines + [(self.header_lines[0] + 1, note) for note in self.header_notes]

    def preview(self) -> str:
        """The first rows with their columns' numbers, for a message that asks for a key."""
        filled = [item for item in self.headings if self.columns[item.index] != "empty"]
        shown = [
            f"{item.index + 1}{f' {item}' * bool(item.text)}: "
            + " | ".join(plain(cell)[:30] for cell in self.sampled(item)[:2])
            for item in filled[:_PREVIEWED]
        ]
        more = f"; and {len(filled) - _PREVIEWED:,} more" * (len(filled) > _PREVIEWED)
        return f"Its first rows, by column number, are {'; '.join(shown)}{more}"

    def convention(self) -> Convention:
        """What the file as a whole shows of its decimal mark."""
        reader = NumberReader()
        for heading in self.holding("number")[:50]:
            reader.read(self.sampled(heading))
        is_padded = self.dialect.separator.encode() + b"  " in self.sample.data
        return Convention(self.decimal, reader.marks, self.dialect.separator, is_padded)


def open_grid(data: bytes, path: str, options: FileOptions) -> Grid:
    """Find the table in a text file, a workbook or a Parquet file."""
    sheets = sheets_of(data, path, options.sheet)
    if sheets is None:
        if options.sheet is not None:
            raise DataError(f'{path}: it is not a workbook, so it has no sheets; remove "sheet"')
        return _text_grid(data, path, options)
    grids, faults = {}, []
    for sheet in sheets:
        try:
            grids[sheet.name] = _sheet_grid(sheet, path, options)
        except DataError as error:
            faults.append(error)
    # A sheet of notes may have a number here and there.
    tables = {name: grid for name, grid in grids.items() if len(grid.holding("number", "date")) > 1}
    grids = tables or grids
    if len(grids) > 1:
        names = ", ".join(f'"{name}"' for name in grids)
        raise MissingKeyError(
            f'{path}: several sheets hold a table; add "sheet" with one of: {names}',
            sheet=next(iter(grids)),
        )
    if not grids:
        raise faults[0] if faults else DataError(f"{path}: the workbook is empty; export it again")
    return next(iter(grids.values()))


def _sheet_grid(sheet: Sheet, path: str, options: FileOptions) -> Grid:
    layout = find_table(sheet.text, path, sheet.separator)
    return grid_of(sheet.text, layout, path, sheet.format, sheet.decimal or options.decimal)


def _text_grid(data: bytes, path: str, options: FileOptions) -> Grid:
    decoded = to_utf8(data, path, options.encoding)
    for pattern, what in _NOT_TABLES:
        if re.match(pattern, decoded.data[:200]):
            raise DataError(f"{path}: this is {what}; download or export the data as CSV")
    text = _unwrapped(decoded.data)
    if len(text) > 2 * MAX_ROWS:
        check_rows(text.count(b"\n"), path)
    layout = find_table(text, path)
    if layout.separator == SPACES and (glued := _dates_glued(text, layout)) is not text:
        text, layout = glued, find_table(glued, path, SPACES)
    encoding = "" if decoded.encoding == "utf-8" else f" ({decoded.encoding})"
    name = f"{_SEPARATED[layout.separator]}-separated text{encoding}"
    return grid_of(text, layout, path, name, options.decimal)


def _unwrapped(text: bytes) -> bytes:
    """Undo what spreadsheets do: line breaks within a cell, and quotes around a whole line."""
    if b'"' not in text[:20_000]:
        return text
    lines = [line for line in text[:20_000].split(b"\n")[:-1][:100] if line and line[:1] != b"#"]
    if (
        sum(line.startswith(b'"') and bool(_QUOTED_LINE.match(line)) for line in lines)
        > len(lines) * 0.8
    ):
        return _QUOTED_LINE.sub(lambda line: line[1].replace(b'""', b'"'), text)
    if any(line.count(b'"') % 2 for line in lines):
        return _BROKEN_CELL.sub(_on_one_line, text)
    return text


def _on_one_line(cell: re.Match[bytes]) -> bytes:
    # Two stray quotes some rows apart must not swallow the rows between them.
    if re.search(rb"\n[^\n]*\d[,;\t]|\n\d+[-/.]\d", cell[2]):
        return cell[0]
    return cell[1] + cell[2].replace(b"\n", b" ")


def _dates_glued(text: bytes, layout: TableStart) -> bytes:
    """Where spaces part the cells, keep "1 Jan 2020" and "10:00 PM" whole."""
    for pattern, whole in (
        (rb"\b(\d\d?)\.? ([A-Za-z]{3,9})\.? (\d{4})\b", rb"\1-\2-\3"),
        (rb"\b([A-Za-z]{3,9})\.? (\d\d?),? (\d{4})\b", rb"\2-\1-\3"),
        (rb"(:\d\d) ([AaPp][Mm])\b", rb"\1\2"),
    ):
        row = re.sub(pattern, whole, layout.sample[0])
        if kinds(row, SPACES).count("text") < kinds(layout.sample[0], SPACES).count("text"):
            text = re.sub(pattern, whole, text)
    return text


def grid_of(data: bytes, layout: TableStart, path: str, name: str, decimal: str | None) -> Grid:
    """The grid of a text whose layout is known. `name` is its format."""
    dialect = Dialect(layout.separator)
    rows = Counter(kinds(line, layout.separator) for line in layout.sample)
    if dialect.is_spaced:
        dialect = _with_gutters(layout.sample, dialect)
        whole = Counter({row: count for row, count in rows.items() if len(row) >= dialect.width})
        rows = whole or rows
    columns = [_usual_kind(rows, index) for index in range(max(map(len, rows)))]
    header = find_header(layout.above, dialect, columns)
    columns += ["empty"] * (len(header.headings) - len(columns))

    # A first row that is damaged is still a row, and is counted with those that are dropped.
    above, start = list(layout.above), layout.start
    last = max(header.lines, default=len(above))
    while len(above) > last + 1 and (is_comment(above[-1]) or b"9" in above[-1].translate(NINES)):
        start -= len(above.pop()) + 1
    if len(above) < len(layout.above) and all(map(is_comment, layout.above[len(above) :])):
        above, start = layout.above, layout.start
    sample = Block(b"\n".join([*layout.sample, b""]), dialect)
    return Grid(
        path=path,
        format=name,
        data=data,
        start=start,
        above=above,
        dialect=dialect,
        headings=header.headings,
        header_lines=header.lines,
        header_notes=header.notes,
        named=header.width,
        columns=columns,
        sample=sample,
        decimal=decimal,
    )


def _usual_kind(rows: Counter[tuple[Kind, ...]], index: int) -> Kind:
    """Words among numbers are missing values, so a few numbers make a column of numbers."""
    found = Counter[Kind]()
    for row, count in rows.items():
        if index < len(row) and row[index] != "empty":
            found[row[index]] += count
    if found["text"] < 20 * (found.total() - found["text"]):
        del found["text"]
    return found.most_common(1)[0][0] if found else "empty"


def _with_gutters(lines: list[bytes], dialect: Dialect) -> Dialect:
    """Find the strips that are blank in every line, if the columns are aligned."""
    block = Block(b"\n".join([*lines, b""]), dialect)
    line = np.repeat(np.arange(len(block)), block.counts)
    starts, ends = block.starts - block.line_starts[line], block.ends - block.line_starts[line]
    size = int(ends.max()) + 1
    inked = np.cumsum(np.bincount(starts, minlength=size) - np.bincount(ends, minlength=size)) > 0
    edges = np.flatnonzero(np.diff(inked, prepend=False))
    widest = int(block.counts.max())
    # With single spaces, rows of equal length line up by chance and a blank cell leaves no room.
    is_padded = any(b"  " in text.strip() for text in lines)
    if len(edges) // 2 >= widest and is_padded:
        gutters = (edges[1:-1:2] + edges[2::2]) / 2
        if len(edges) // 2 == widest:
            return replace(dialect, width=widest, gutters=tuple(gutters))
    return replace(dialect, width=int(np.bincount(block.counts).argmax()))
