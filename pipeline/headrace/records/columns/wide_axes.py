"""A header that counts through the hours of a day, the days of a month or the months of a year."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from headrace.records.cells.dates import read_stamps
from headrace.records.cells.headings import Heading
from headrace.records.cells.shapes import NINES, plain
from headrace.records.cells.vocabulary import BIN, STATION, TIME_PARTS, month_number, words
from headrace.records.layout.separators import SPACES, kind_of, kinds, split
from headrace.records.layout.table import Grid
from headrace.records.layout.table_start import is_blank

Across = Literal["hour", "day", "month"]

_NUMBERED = re.compile(r"(\D*?)[ _]?(\d\d?)(?:\.0|\.|st|nd|rd|th)?(?![\d.,])[ _]?(.*)")
_CLOCK = re.compile(r"(\d\d?)[:h](\d\d)(?::00)?(?: ?[-–] ?\d\d?[:h]\d\d)?")
_LOOKED_AT = 6
# With a word for its unit, a run need not be whole.
_FEWEST_NAMED = 3
_PARTS: tuple[Across, ...] = ("day", "hour", "month")


@dataclass(frozen=True)
class Axis:
    """A header's `cells` and its runs of columns, with the `titles` above it and the offset of the
    lines below. Each run has a name, which may be empty, and the column of each hour, day or month.
    """

    across: Across
    cells: list[str]
    runs: dict[str, dict[float, int]]
    titles: list[str]
    start: int

    @property
    def columns(self) -> set[int]:
        return {index for run in self.runs.values() for index in run.values()}


def find_axis(grid: Grid) -> Axis | None:
    """The axis, if there is one. A header of bare numbers may have passed for the first row."""
    if len(grid.columns) <= _FEWEST_NAMED:
        return None
    separator = SPACES if grid.dialect.is_spaced else grid.dialect.separator
    for line, above, start in _headers(grid):
        cells = [plain(cell) for cell in split(line.lstrip(b"#"), separator)]
        if grid.dialect.is_spaced and len(cells) == len(grid.columns) - 1:
            cells.insert(0, "")
        found = list(_runs(cells))
        measured = [item for item in found if _may_be_series(item[1])]
        if measured:
            across, _, own = measured[0]
            runs = {name: run for part, name, run in found if run.keys() == own.keys()}
            return Axis(across, cells, runs, [plain(title) for title in above], start)
    return None


def _headers(grid: Grid) -> Iterator[tuple[bytes, list[bytes], int]]:
    """Each line that may be the header, with the lines above it and the offset of the rows."""
    filled = [line for line in grid.above if not is_blank(line)]
    for at in range(len(filled))[: -_LOOKED_AT - 1 : -1]:
        yield filled[at], [*filled[:at], *filled[at + 1 :]], grid.start
    first = grid.sample.line(0)
    if grid.named <= _FEWEST_NAMED and "date" not in kinds(first, grid.dialect.separator):
        at = grid.data.find(first, grid.start)
        yield first, [*filled, *grid.data[grid.start : at].split(b"\n")], at + len(first) + 1


def _kind(cell: str) -> str:
    return kind_of(cell.encode().translate(NINES).decode())


def _may_be_series(name: str) -> bool:
    """Numbered speeds and directions are a profiler's bins."""
    heading = Heading(0, name)
    is_other = heading.quantity in ("note", "velocity", "direction", "other")
    return not is_other and not heading.has(BIN | STATION)


def _runs(cells: list[str]) -> Iterator[tuple[Across, str, dict[float, int]]]:
    months: dict[float, int] = {month_number(cell): at for at, cell in enumerate(cells) if cell}
    if len(months.keys() - {0}) == 12:
        yield "month", "", {month: at for month, at in months.items() if month}
    clocks = {hour: at for at, cell in enumerate(cells) if (hour := _hour(cell)) is not None}
    if len(clocks) >= _FEWEST_NAMED and list(clocks)[:-1] == sorted(list(clocks)[:-1]):
        # A day that ends with "00:00" ends at the next midnight.
        yield (
            "hour",
            "",
            {24 if not h and at > min(clocks.values()) else h: at for h, at in clocks.items()},
        )
        return
    by_name: dict[str, dict[float, int]] = {}
    for at, cell in enumerate(cells):
        if found := _NUMBERED.fullmatch(cell):
            by_name.setdefault(f"{found[1]} {found[3]}".strip(), {})[int(found[2])] = at
    for name, run in by_name.items():
        if across := _counted(name, list(run)):
            yield across, name, run


def _hour(cell: str) -> float | None:
    if found := _CLOCK.fullmatch(cell):
        return int(found[1]) + int(found[2]) / 60
    if _kind(cell) == "clock":
        return float(read_stamps(np.array([cell.encode()])).clock[0] / np.timedelta64(1, "h"))
    return None


def _counted(name: str, numbers: list[float]) -> Across | None:
    """What a run of numbers counts, by the word that goes with them, or by where they end."""
    first, last, said = int(min(numbers)), int(max(numbers)), words(name)
    for part, most in zip(_PARTS, (31, 24, 12), strict=True):
        # A lone letter, as in "H1" and "D1", may as well number gauges.
        is_named = any(
            word in TIME_PARTS[part] and not (word.isascii() and len(word) < 2) for word in said
        )
        if is_named and len(numbers) >= _FEWEST_NAMED and last <= most:
            return part
    if len(numbers) != last - first + 1:
        return None
    if (first, last) == (1, 12):
        return "month"
    if numbers != sorted(numbers):
        return None
    if first == 1 and 28 <= last <= 31:
        return "day"
    return "hour" if (first, last) in ((0, 23), (1, 24)) else None
