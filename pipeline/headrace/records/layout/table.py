"""A table in a file of any kind, ready to be read a column at a time."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from headrace.common.errors import DataError, choices, quoted
from headrace.common.findings import Finding
from headrace.records.cells.headings import Heading
from headrace.records.cells.numbers import Convention, NumberReader
from headrace.records.cells.shapes import NINES, Cells, plain
from headrace.records.layout import repairs
from headrace.records.layout.header_lines import find_header
from headrace.records.layout.splitting import SPACES, WIDE, Block, Dialect, Kind, is_comment, kinds
from headrace.records.layout.table_start import TableStart, find_table
from headrace.records.questions import MissingKeyError
from headrace.records.sources.archives import MAX_ROWS, check_rows
from headrace.records.sources.encodings import Decoded, to_utf8
from headrace.records.sources.json_tables import is_json, json_sheets
from headrace.records.sources.workbooks import SheetText, sheets_of
from headrace.site.series.files import FileKeys, FileOptions

_PREVIEWED = 12
_SEPARATED = {
    "\t": "tab",
    ";": "semicolon",
    "|": "bar",
    ",": "comma",
    WIDE: "space",
    SPACES: "space",
}
# The line below an RDB header, such as "5s 15s 10d".
_COLUMN_WIDTHS = re.compile(rb"(?:\d+[sdn]\W*)+")
_NOT_TABLES = (
    (rb"(?i)\s*<(?:!doctype html|html|head|body)", "a web page, perhaps a server's error message"),
    (rb"\s*<\?xml", "XML of a kind that Headrace does not know"),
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
    """Find the table in a text file, JSON, a workbook or a Parquet file."""
    sheets = sheets_of(data, path, options.sheet)
    if sheets is None:
        decoded = to_utf8(data, path, options.encoding)
        if is_json(decoded.data):
            return _only_table(json_sheets(decoded.data, path, options.sheet), path, options)
        if options.sheet is not None:
            raise DataError(f'{path}: it is not a workbook, so it has no sheets; remove "sheet"')
        return _text_grid(decoded, path, options)
    return _only_table(sheets, path, options)


def _only_table(sheets: list[SheetText], path: str, options: FileOptions) -> Grid:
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
        names = choices(map(quoted, grids))
        raise MissingKeyError(
            f'{path}: several sheets or lists hold a table; add "sheet" with one of: {names}',
            sheet=next(iter(grids)),
        )
    if not grids:
        raise faults[0] if faults else DataError(f"{path}: the workbook is empty; export it again")
    return next(iter(grids.values()))


def _sheet_grid(sheet: SheetText, path: str, options: FileOptions) -> Grid:
    text = repairs.without_blank_columns(sheet.text)
    table = find_table(text, path, sheet.separator)
    grid = grid_of(text, table, path, sheet.format, sheet.decimal or options.decimal)
    return replace(grid, findings=sheet.findings)


def _text_grid(decoded: Decoded, path: str, options: FileOptions) -> Grid:
    for pattern, what in _NOT_TABLES:
        if re.match(pattern, decoded.data[:200]):
            raise DataError(f"{path}: this is {what}; download or export the data as CSV")
    text = repairs.untangled(decoded.data)
    if len(text) > 2 * MAX_ROWS:
        check_rows(text.count(b"\n"), path)
    is_untimed = isinstance(options, FileKeys) and bool(options.step) and options.decimal == ","
    table = find_table(text, path, is_untimed=is_untimed)
    encoding = "" if decoded.encoding == "utf-8" else f" ({decoded.encoding})"
    name = f"{_SEPARATED[table.separator]}-separated text{encoding}"
    grid = grid_of(text, table, path, name, options.decimal)
    if grid.dialect.is_spaced:
        text = repairs.spaced_cells_mended(text, table)
    elif table.separator == options.decimal:
        text = repairs.decimal_commas_quoted(text, table, grid.named)
    if text is grid.data:
        return grid
    return grid_of(text, find_table(text, path, table.separator), path, name, options.decimal)


def grid_of(data: bytes, table: TableStart, path: str, name: str, decimal: str | None) -> Grid:
    """The grid of a text whose table has been found. `name` is its format."""
    dialect = Dialect(table.separator)
    rows = Counter(kinds(line, table.separator) for line in table.sample)
    if dialect.is_spaced:
        dialect = _with_gutters(table.sample, dialect)
        whole = Counter({row: count for row, count in rows.items() if len(row) >= dialect.width})
        rows = whole or rows
    columns = _usual_kinds(rows)
    header = find_header(table.above, dialect, columns)
    columns += ["empty"] * (len(header.headings) - len(columns))
    above, start = _without_damaged_rows(table, max(header.lines, default=len(table.above)))
    sample = Block(b"\n".join([*table.sample, b""]), dialect)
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


def _without_damaged_rows(table: TableStart, header_end: int) -> tuple[list[bytes], int]:
    """The lines above the table and its offset. A first row that is damaged is still a row, and
    is counted with those that are dropped."""
    above, start = list(table.above), table.start
    while len(above) > header_end + 1 and (
        is_comment(above[-1])
        or (b"9" in above[-1].translate(NINES) and not _COLUMN_WIDTHS.fullmatch(above[-1]))
    ):
        start -= len(above.pop()) + 1
    if all(map(is_comment, table.above[len(above) :])):
        return table.above, table.start
    return above, start


def _usual_kinds(rows: Counter[tuple[Kind, ...]]) -> list[Kind]:
    found: defaultdict[int, Counter[Kind]] = defaultdict(Counter)
    for row, count in rows.items():
        for index, kind in enumerate(row):
            if kind != "empty":
                found[index][kind] += count
    width = max(map(len, rows))
    return [_usual_kind(found[index]) if index in found else "empty" for index in range(width)]


def _usual_kind(found: Counter[Kind]) -> Kind:
    """A column's kind. Words count as missing values, so a few numbers make it numeric."""
    if found["text"] < 20 * (found.total() - found["text"]):
        del found["text"]
    return found.most_common(1)[0][0]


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
