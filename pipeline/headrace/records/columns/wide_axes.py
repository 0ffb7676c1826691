"""A header that counts through hours, days, months or years."""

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

Across = Literal["hour", "day", "month", "year", "date"]
_Run = dict[float, int]

_NUMBERED = re.compile(r"(\D*?)[ _]?(\d\d?)(?:\.0|\.|st|nd|rd|th)?(?![\d.,])[ _]?(.*)")
_CLOCK = re.compile(r"(\d\d?)[:h](\d\d)(?::00)?(?: ?[-–] ?\d\d?[:h]\d\d)?")
_YEAR = re.compile(r"(?:1[89]|20)\d\d")
_HOURS = 24
_LOOKED_AT = 6
# With a word for its unit, a run need not be whole.
_FEWEST_NAMED = 3
# How many columns, of what, after how many others.
_COUNTS: tuple[tuple[int, Across, tuple[int, ...]], ...] = (
    (12, "month", (1,)),
    (31, "day", (1, 2)),
    (24, "hour", (1,)),
)
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_PARTS: tuple[Across, ...] = ("day", "hour", "month")


@dataclass(frozen=True)
class WideAxis:
    """A header's `cells` and its runs of columns, with the `titles` above it and the offset of the
    lines below. Each run has a name, which may be empty, and the column of each hour, day, month,
    year or date. It `is_guessed` where only the number of its columns suggests what they are.
    """

    across: Across
    cells: list[str]
    runs: dict[str, dict[float, int]]
    titles: list[str]
    start: int
    is_guessed: bool = False

    @property
    def columns(self) -> set[int]:
        return {index for run in self.runs.values() for index in run.values()}


def find_axis(grid: Grid) -> WideAxis | None:
    """The axis, if there is one. A header of bare numbers may have passed for the first row."""
    if len(grid.columns) <= _FEWEST_NAMED:
        return None
    separator = SPACES if grid.dialect.is_spaced else grid.dialect.separator
    for line, above, start in _headers(grid):
        cells = [plain(cell) for cell in split(line.lstrip(b"#"), separator)]
        if grid.dialect.is_spaced and len(cells) == len(grid.columns) - 1:
            cells.insert(0, "")
        found = [item for item in _runs(cells) if not _is_label(item[1])]
        measured = [item for item in found if Heading(0, item[1]).quantity != "note"]
        if measured:
            across, name, own = measured[0]
            runs = {name: run for _, name, run in found if run.keys() == own.keys()}
            # Numbered speeds and directions may be a profiler's bins.
            are_bins = Heading(0, name).quantity in ("velocity", "direction")
            return WideAxis(across, cells, runs, [plain(title) for title in above], start, are_bins)
    return _by_count(grid)


def _by_count(grid: Grid) -> WideAxis | None:
    """Twelve columns of words after a year are months in any language. With no header at all, so
    many days or hours are told in the same way."""
    filled = max(at for at, kind in enumerate(grid.columns) if kind != "empty") + 1
    for count, across, keys in _COUNTS:
        first = filled - count
        headings = grid.headings[max(first, 0) : filled]
        is_unsaid = not any(item.quantity or item.unit for item in headings)
        is_numbers = set(grid.columns[first:filled]) == {"number"}
        if first in keys and is_unsaid and is_numbers and (across == "month" or not grid.named):
            run: _Run = {number + 1: first + number for number in range(count)}
            cells, titles = [item.text for item in grid.headings], [t for _, t in grid.preamble]
            return WideAxis(across, cells, {"": run}, titles, grid.start, is_guessed=True)
    return None


def _headers(grid: Grid) -> Iterator[tuple[bytes, list[bytes], int]]:
    """Each line that may be the header, with the lines above it and the offset of the rows."""
    first = grid.sample.line(0)
    start = grid.data.find(first, grid.start)
    # A header of figures may have passed for a damaged row.
    lines = [*grid.above, *grid.data[grid.start : start].split(b"\n")]
    filled = [line for line in lines if not is_blank(line)]
    for at in range(len(filled))[: -_LOOKED_AT - 1 : -1]:
        is_row = at >= len([line for line in grid.above if not is_blank(line)])
        below = grid.data.find(filled[at], grid.start) + len(filled[at]) + 1
        yield filled[at], [*filled[:at], *filled[at + 1 :]], below if is_row else grid.start
    if "date" not in kinds(first, grid.dialect.separator) and not _is_headed(grid):
        yield first, filled, start + len(first) + 1


def _is_headed(grid: Grid) -> bool:
    return 2 * sum(bool(item.text) for item in grid.headings) > len(grid.headings)


def _kind(cell: str) -> str:
    return kind_of(cell.encode().translate(NINES).decode())


def _is_label(name: str) -> bool:
    heading = Heading(0, name)
    return heading.quantity == "other" or heading.has(BIN | STATION)


def _runs(cells: list[str]) -> Iterator[tuple[Across, str, _Run]]:
    months: _Run = {month: at for at, cell in enumerate(cells) if (month := _month(cell))}
    clocks = {hour: at for at, cell in enumerate(cells) if (hour := _hour(cell)) is not None}
    dates: _Run = {at: at for at, cell in enumerate(cells) if _kind(cell) == "date"}
    years: _Run = {int(cell): at for at, cell in enumerate(cells) if _YEAR.fullmatch(cell)}
    compact = [cell for cell in cells if re.fullmatch(r"[012]\d[0-5]\d", cell)]
    if len(months) == len(_ROMAN):
        yield "month", "", months
    elif len(clocks) >= _FEWEST_NAMED and list(clocks)[:-1] == sorted(list(clocks)[:-1]):
        # A day that ends with "00:00" ends at the next midnight.
        first = min(clocks.values())
        yield "hour", "", {h or 24 * (at > first): at for h, at in clocks.items()}
    elif len(dates) >= _FEWEST_NAMED and "number" not in map(_kind, cells):
        yield "date", "", dates
    elif len(years) >= _FEWEST_NAMED and set(np.abs(np.diff(list(years)))) == {1}:
        yield "year", "", years
    elif len(compact) >= _HOURS and compact[0] in ("0000", "0015", "0030", "0100"):
        yield from _runs([f"{cell[:2]}:{cell[2:]}" if cell in compact else cell for cell in cells])
    else:
        yield from _numbered(cells)


def _month(cell: str) -> int:
    return _ROMAN.index(cell) + 1 if cell in _ROMAN else month_number(cell)


def _numbered(cells: list[str]) -> Iterator[tuple[Across, str, _Run]]:
    by_name: dict[str, dict[float, int]] = {}
    for at, cell in enumerate(cells):
        if found := _NUMBERED.fullmatch(cell):
            by_name.setdefault(f"{found[1]} {found[3]}".strip(), {})[int(found[2])] = at
    for name, run in by_name.items():
        if across := _counted(name, list(run)):
            yield across, name, run
        elif list(run) in ([*range(1, 49)], [*range(1, 97)]):  # half and quarter hours
            yield "hour", name, {number * _HOURS / len(run): at for number, at in run.items()}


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
    # The day on which the clocks go back has a 25th hour.
    return "hour" if (first, last) in ((0, 23), (1, 24), (1, 25)) else None
