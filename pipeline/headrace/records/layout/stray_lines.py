"""Lines of a table that are not what they seem: shifted cells, a second table, a cut-off end."""

import re

import numpy as np

from headrace.common.errors import DataError, quoted
from headrace.common.numeric import Flags
from headrace.common.units import Dimension, common_unit
from headrace.records.cells.headings import Heading
from headrace.records.cells.shapes import NINES, plain
from headrace.records.cells.vocabulary import STATION, names_time, words
from headrace.records.layout.commas_in_numbers import check_long_rows, check_thousands
from headrace.records.layout.preamble import labelled_units
from headrace.records.layout.separators import is_comment, split
from headrace.records.layout.splitting import Block
from headrace.records.layout.table import Grid
from headrace.records.layout.table_start import is_blank

# Each of the lines that are not rows is looked at by itself, up to this many.
_MOST_LOOKS = 20_000
_FEWEST_ALIKE = 20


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


class Strays:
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
        """Note that a row has come, so that what was seen before it is no footer."""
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
