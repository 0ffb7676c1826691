"""Malformed lines: numbers split at a comma, shifted cells, a second table, a truncated end."""

import re

import numpy as np

from headrace.common.errors import DataError, quoted
from headrace.common.numeric import Flags, Indices
from headrace.common.units import Dimension, common_unit
from headrace.records.cells.headings import Heading
from headrace.records.cells.numbers import plain_numbers
from headrace.records.cells.shapes import NINES, Cells, plain
from headrace.records.cells.vocabulary import STATION, names_time, words
from headrace.records.layout.preamble import labelled_units
from headrace.records.layout.splitting import Block, is_comment, kinds, split
from headrace.records.layout.table import Grid
from headrace.records.layout.table_start import is_blank

_SPLIT_NUMBER = re.compile(rb"(?:^|,) *[-+]?\d+,\d+(?:\.\d+)? *(?:,|$)")
_MOST_CODES = 20

# Each of the lines that are not rows is looked at by itself, up to this many.
_MOST_LOOKS = 20_000
_FEWEST_ALIKE = 20


def check_long_rows(grid: Grid, block: Block, long: Flags) -> None:
    """Refuse a row that a split number has made longer than the header."""
    for row in np.flatnonzero(long)[:100]:
        if _SPLIT_NUMBER.search(block.line(row)) and _is_split(grid, block, row):
            raise DataError(
                f"{grid.path}:{block.first_line + row}: {quoted(plain(block.line(row)))} has "
                "more cells than the header, as if a comma in a number had split it; export the "
                'file with semicolons between cells, or add decimal: "," if it is a decimal mark'
            )


def _is_split(grid: Grid, block: Block, row: int) -> bool:
    """Whether adjacent integers are one split number, and not the parts of a date."""
    cells = split(block.line(row), ",")
    if _ends_in_a_remark(grid, block.line(row)):
        return False
    first = next((item.index for item in grid.headings if item.quantity or item.unit), 1)
    return bool(_SPLIT_NUMBER.search(b",".join(cells[min(first, grid.named - 1) :])))


def _ends_in_a_remark(grid: Grid, line: bytes) -> bool:
    """Whether an unusual row's cells are all in place up to words in the last column, so that the
    commas to spare are in those words."""
    found = kinds(line, ",")
    pairs = zip(found[: grid.named - 1], grid.columns, strict=False)
    is_in_place = all(kind == usual or kind in ("empty", "text") for kind, usual in pairs)
    is_unusual = len(found) > np.bincount(grid.sample.counts).argmax()
    is_quoted = b'"' in line and len(split(line.partition(b'"')[0], ",")) == grid.named
    is_words = found[grid.named - 1 : grid.named] == ("text",)
    return is_quoted or bool(is_in_place and is_unusual and is_words)


def check_thousands(grid: Grid, block: Block, rows: Flags, last_column: int) -> None:
    """Refuse an unquoted 1,234 whose tail has a column to fall into."""
    counts = block.counts[rows]
    for heading in grid.holding("number"):
        if heading.index > last_column or heading.index + 1 >= counts.max(initial=0):
            continue
        after = grid.headings[heading.index + 1 : heading.index + 2]
        is_note = any(item.quantity == "note" for item in after)
        if not is_note and counts.min() == counts.max():
            continue
        heads, tails = (block.cells(heading.index + step)[rows] for step in (0, 1))
        found = _split_thousands(heads, tails, counts)
        if found.any() and (is_note or not found.all()):
            row = int(np.flatnonzero(rows)[found.argmax()])
            raise DataError(
                f"{grid.path}:{block.first_line + row}: in {quoted(plain(block.line(row)))}, a "
                f"comma between thousands seems to have split the number under {heading}; export "
                "the file with semicolons between cells, or without thousands separators"
            )


def _split_thousands(heads: Cells, tails: Cells, counts: Indices) -> Flags:
    """The rows where two cells make more sense as one number than as a number and a code."""
    whole = np.strings.partition(tails, b".")[0]
    found: Flags = np.strings.isdigit(whole) & (np.strings.str_len(whole) == 3)
    found &= np.strings.isdigit(heads) & (np.strings.str_len(heads) <= 3) & (heads != b"0")
    if not found.any():
        return found
    if found.all():  # codes are few, and the ends of numbers are many
        return found & (len(np.unique(tails)) > _MOST_CODES)
    values = np.abs(plain_numbers(heads))
    others = np.flatnonzero(~found & (values > 0))
    if not len(others) or values[others].max() >= 1000:
        return np.zeros_like(found)
    near = others[np.maximum(np.searchsorted(others, np.flatnonzero(found)) - 1, 0)]
    joined = values[found] * 1000 + plain_numbers(tails[found])
    is_nearer = joined / values[near] < values[near] / values[found]
    return found & bool((is_nearer & (counts[found] > counts[near])).mean() > 0.5)


def shifted_rows(grid: Grid, block: Block, rows: Flags, last_column: int) -> Flags:
    """Which of `rows` have cells out of place, so that a column would give another's value."""
    if grid.dialect.is_spaced:
        numeric = [item.index for item in grid.holding("number")]
        if grid.dialect.gutters:
            return np.asarray(
                rows & (block.counts > grid.dialect.width) & _text_before(grid, last_column)
            )
        # A blank cell leaves no trace, so a short row does not say which value it lacks.
        needed = min(max(numeric, default=0) + 1, grid.dialect.width)
        too_long = (block.counts > grid.dialect.width) & _text_before(grid, last_column)
        return np.asarray(
            rows & (((block.counts < needed) & (block.counts > last_column)) | too_long)
        )
    if grid.dialect.separator == ",":
        check_thousands(grid, block, rows, last_column)
    if not grid.named or block.counts.max() <= grid.named:
        return np.zeros(len(block), bool)
    header = len(split(grid.above[grid.header_lines[0]], grid.dialect.separator))
    usual = max(header, grid.named, int(np.bincount(grid.sample.counts).argmax()))
    long = rows & ((block.counts > usual) | (block.cells(grid.named) != b""))
    if grid.dialect.separator == ",":
        check_long_rows(grid, block, long)
    return np.asarray(long & (block.counts > usual) & _text_before(grid, last_column))


def _text_before(grid: Grid, column: int) -> bool:
    """Whether a cell before `column` may hold words, and so a separator that moves the rest."""
    return "text" in grid.columns[:column]


class StrayLines:
    """Looks at the lines among the rows that are not rows.

    Comments, blanks, repeated headers and a footer are passed over. Other lines are rows that
    cannot be read, and are counted. A second table, unlike the first, is refused.
    """

    def __init__(self, grid: Grid, units: dict[Heading, tuple[str, Dimension]]) -> None:
        self._grid, self._units = grid, units
        self._known = {line.strip() for line in grid.above}
        self._stations = {_station_key(line) for line in grid.above} - {()}
        self._looks = 0
        self._pending = 0
        self._change: DataError | None = None
        self.count = 0

    def look(self, block: Block, rows: Flags, counted: Flags) -> None:
        """Take in a block, of which `rows` are read and `counted` are dropped already. What no row
        follows is the footer."""
        last = int(np.flatnonzero(rows)[-1]) if rows.any() else -1
        if last >= 0:
            self.confirm()
        strays = np.flatnonzero(~rows & ~counted & (block.line_ends > block.line_starts))
        for part in (strays[strays < last], strays[strays > last]):
            self._pending += max(len(part) - max(_MOST_LOOKS - self._looks, 0), 0)
            for row in part[: max(_MOST_LOOKS - self._looks, 0)]:
                self._look_at(block.line(row), block.first_line + int(row))
            if len(part) and part[0] < last:
                self.confirm()

    def confirm(self) -> None:
        """Record that a data row has followed, so the lines before it were not a footer."""
        if self._change:
            raise self._change
        self.count, self._pending = self.count + self._pending, 0

    def _look_at(self, line: bytes, number: int) -> None:
        if line.strip() in self._known or is_blank(line):
            return
        self._looks += 1
        if not self._change and self._starts_another_table(line):
            self._change = DataError(
                f"{self._grid.path}:{number}: {quoted(plain(line))} begins a second table, "
                "with another station, other columns or other units; put each table in a file of "
                "its own"
            )
        self._pending += not is_comment(line)

    def _starts_another_table(self, line: bytes) -> bool:
        if _station_key(line) in self._stations:
            return True
        cells = [plain(cell) for cell in split(line.lstrip(b"#% "), self._grid.dialect.separator)]
        names = {words(item.text) for item in self._grid.headings if item.text}
        is_header = len(cells) > 1 and any(
            words(cell) in names or names_time(cell) for cell in cells if cell
        )
        is_header &= not any(re.fullmatch(r"[-+\d.,:/ ]+", cell) for cell in cells)
        is_header &= len(cells) >= self._grid.named > 0
        for heading, (unit, dimension) in self._units.items():
            own = "".join(cells[heading.index : heading.index + 1])
            if is_header and not self._grid.dialect.is_spaced and words(own) != words(heading.text):
                return True
            ours = common_unit(unit, dimension) if unit else None
            stated = [common_unit(text, dimension) for _, text in labelled_units(plain(line))]
            factors = [found.factor for found in stated if found]
            if ours and factors and not np.isclose(factors, ours.factor).any():
                return True
        return False


def _station_key(line: bytes) -> tuple[str, ...]:
    """The words before the value, in a line such as "Station name: Mill Weir"."""
    key = words(re.split(r"[:=,;\t]", plain(line[:200]).lstrip('#,;" '), maxsplit=1)[0])
    return key if key and STATION.issuperset(set(key) - {"no", "number"}) else ()


def is_cut_off(grid: Grid, block: Block, column: int, *, is_row: bool) -> bool:
    """Whether the file ends within the last line of `block`, as a broken download does.

    `column` holds the values, and `is_row` says that the line has a readable time.
    """
    if grid.data.endswith(b"\n") or not grid.data.endswith(block.data[-300:-1]) or len(block) < 3:
        return False
    *before, last = (block.line(row).translate(NINES) for row in range(len(block))[-50:])
    counts = block.counts[-50:]
    if not is_row:  # it is the start of one, and no footer
        return b"9" in last and before[-1].startswith(last)
    if counts[-1] < counts[:-1].min():
        return True
    # Where every number has as many decimals, one with fewer has lost its end.
    *others, own = (
        re.sub(rb"^[-+9]*", b"", cell.translate(NINES)) for cell in block.cells(column)[-50:]
    )
    is_fixed = len(others) >= _FEWEST_ALIKE and len(set(others)) == 1 and b"9" in others[0]
    is_last = column == counts[-1] - 1
    return bool(is_fixed and is_last and own != others[0] and others[0].startswith(own))
