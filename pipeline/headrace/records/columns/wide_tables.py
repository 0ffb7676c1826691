"""Tables with a column for each hour, day, month or year, unfolded to a row for each reading."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from headrace.common.errors import DataError
from headrace.common.findings import Finding
from headrace.common.numeric import Flags
from headrace.common.units import DURATION
from headrace.records.cells.dates import PLAIN, UNREAD, calendar_days, read_stamps, settle_times
from headrace.records.cells.headings import Heading, find_heading
from headrace.records.cells.shapes import NINES, Cells, distinct, plain
from headrace.records.cells.vocabulary import (
    BIN,
    EXTREME,
    PARAMETER,
    STATION,
    SUMMARY,
    TIME,
    TIME_PARTS,
    UNIT,
    VALUE,
    month_number,
    words,
)
from headrace.records.columns.numeric_times import part_columns
from headrace.records.layout.preamble import title_year
from headrace.records.layout.splitting import SPACES, Block, kind_of, kinds, split
from headrace.records.layout.table import Grid, grid_of
from headrace.records.layout.table_start import find_table, is_blank
from headrace.records.questions import MissingKeyError
from headrace.site.series.files import FileSeries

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

_Parts: TypeAlias = dict[str, NDArray[np.integer]]
_WATER_YEAR = (("water", "year"), ("hydrological", "year"), ("hydrologic", "year"), ("wy",))
_SUMMARY = re.compile(r"[^\dA-Za-z]*[A-Za-z]\D*|\D*|.*\d{4} ?(?:-|to) ?\d{4}.*")
_LABELS = STATION | PARAMETER | BIN
_RANGES = {"year": (1600, 2299), "month": (1, 12), "day": (1, 31)}
_MONTH_AND_YEAR = re.compile(r"([^\W\d_]{3,10})\.?[-/ ](\d\d)")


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


@dataclass(frozen=True)
class RowDates:
    """The year, month and day in `parts` are read from the columns `used`. A line that is neither
    a row nor one whose date is `damaged` is a title or a summary."""

    parts: _Parts
    used: list[Heading]
    is_row: Flags
    damaged: Flags
    findings: tuple[Finding, ...] = ()


def row_dates(
    grid: Grid, axis: WideAxis, body: Block, keys: list[Heading], options: FileSeries
) -> RowDates | None:
    """None if the rows are not the periods that the columns would divide."""
    named = part_columns(keys, ["year", "month", "day", "hour"])
    if water_years := [item for item in keys if item.name in _WATER_YEAR]:
        named.setdefault("year", water_years[0])
    dated = [item for item in keys if grid.columns[item.index] == "date"]
    has_clock = "hour" in named or any(grid.columns[item.index] == "clock" for item in keys)
    if axis.across == "date" and has_clock and not dated:
        is_row = ~_is_summary(body.cells(keys[-1].index)) & ~body.comments()
        return RowDates({}, [], is_row, np.zeros(len(body), bool))
    if not keys or has_clock or axis.across == "date":
        return None
    if axis.across == "year":
        return None if dated or "year" in named else _of_a_year(body, keys, named)
    if axis.across == "hour":
        return _of_days(body, keys, dated, named)
    found = _of_months(grid, body, dated[0] if dated else keys[-1])
    if found or dated:
        return found if axis.across == "day" else None
    if axis.across in named:
        return None
    return _from_numbers(grid, axis, body, keys, named, options)


def _of_days(
    body: Block, keys: list[Heading], dated: list[Heading], named: dict[str, Heading]
) -> RowDates | None:
    """The columns of a date are left as they are, for the reader of times."""
    key = dated[0] if dated else named.get("day")
    cells = body.cells(key.index if key else 0)
    stamps = read_stamps(cells)
    has_clock = (stamps.clock[stamps.known] != np.timedelta64(0, "us")).any()
    if has_clock or not (key or stamps.known.any() or keys[0].has(TIME)):
        return None
    is_row = ~_is_summary(cells) & ~body.comments()
    return RowDates({}, [], is_row, np.zeros(len(body), bool))


def _of_a_year(body: Block, keys: list[Heading], named: dict[str, Heading]) -> RowDates | None:
    """A month with or without a day: in two columns, or in one as "13 Jan" or "Jan"."""
    used = list(named.values()) if "month" in named else keys[-1:]
    parts: _Parts = {part: np.ones(len(body), int) for part in _RANGES}
    key = body.cells(used[0].index)
    stamps = read_stamps(np.strings.add(key, b" 2000"))
    if "month" in named and "day" in named:
        parts |= {part: _numbers(body.cells(named[part].index), part) for part in ("month", "day")}
    elif (stamps.style == PLAIN).any():
        parts |= {"month": stamps.month, "day": stamps.day}
    elif _is_mostly(key, "month"):
        parts["month"] = _numbers(key, "month")
    else:
        return None
    is_row = (parts["month"] > 0) & (parts["day"] > 0) & ~body.comments()
    return RowDates(parts, used, is_row, ~is_row & ~_is_summary(key) & ~body.comments())


def _of_months(grid: Grid, body: Block, key: Heading) -> RowDates | None:
    """Rows that are each dated a month, or its first day. Otherwise 31 columns may be stations."""
    cells = body.cells(key.index).astype("S40")
    for text, rows in distinct(cells.copy()):
        if found := _MONTH_AND_YEAR.fullmatch(text):  # "Jan-19", as a spreadsheet shows a month
            cells[rows] = f"1 {found[1]} {found[2]}".encode()
    stamps = read_stamps(cells)
    is_row = (stamps.style != UNREAD) & ~body.comments()
    day, month, style = stamps.day[is_row], stamps.month[is_row], stamps.style[is_row]
    is_swapped = ((month == 1) & (day <= 12) & (style > PLAIN)).all()
    if not is_row.any() or not ((day == 1).all() or is_swapped):
        return None
    findings: list[Finding] = []
    settle_times(stamps, "dmy" if (day == 1).all() else "mdy", "", grid.path, findings)
    parts: _Parts = {"year": stamps.year, "month": stamps.month, "day": stamps.day}
    damaged = ~is_row & ~_is_summary(cells) & ~body.comments()
    return RowDates(parts, [key], is_row, damaged, tuple(findings))


def _from_numbers(
    grid: Grid,
    axis: WideAxis,
    body: Block,
    keys: list[Heading],
    named: dict[str, Heading],
    options: FileSeries,
) -> RowDates | None:
    """A year, and a month or a day, in columns. Where they are not named, their range tells."""
    other = "month" if axis.across == "day" else "day"
    for part in ("year", other):
        free = [item for item in keys if item not in named.values() and _may_hold(item, part)]
        fitting = [item for item in free if _is_mostly(body.cells(item.index), part)]
        named = {part: fitting[-1]} | named if fitting else named
    if other not in named and (other == "month" or "year" not in named):
        return None
    parts: _Parts = {part: np.ones(len(body), int) for part in _RANGES}
    parts |= {part: _numbers(body.cells(item.index), part) for part, item in named.items()}
    key = named.get(other) or named["year"]
    is_row = (parts[other if other in named else "year"] > 0) & ~body.comments()
    findings: list[Finding] = []
    if "year" not in named:
        parts["year"] = _titled_years(grid, axis, body, is_row, options, findings)
    else:  # a year may be written on its first row alone
        parts["year"] = _carried(parts["year"], body.cells(named["year"].index) != b"")
    if axis.across == "day" and "year" not in named:
        parts["year"] = _years_passing(parts["year"], parts["month"], is_row, options)
    is_row &= parts["year"] > 0
    filled = np.strings.str_len(body.cells(min(axis.columns))) > 0
    damaged = ~is_row & filled & ~_is_summary(body.cells(key.index)) & ~body.comments()
    return RowDates(parts, list(named.values()), is_row, damaged, tuple(findings))


def _may_hold(heading: Heading, part: str) -> bool:
    """A column that is named as a label, such as a station's number, holds no part of a date."""
    return not heading.has(_LABELS) or heading.has(TIME_PARTS[part])


def _is_mostly(cells: Cells, part: str) -> bool:
    numbers, filled = _numbers(cells, part), ~_is_summary(cells)
    found = np.count_nonzero(numbers)
    return bool(found > 0.8 * np.count_nonzero(filled | (numbers > 0)))


def _numbers(cells: Cells, part: str) -> NDArray[np.integer]:
    """Each cell's year, month or day, as in "3", "Mar" or "3月", or 0."""
    numbers, (least, most) = np.zeros(len(cells), int), _RANGES[part]
    for text, rows in distinct(cells):
        said = [word for word in words(text.removesuffix(".0")) if word not in TIME_PARTS[part]]
        number = int(said[0]) if len(said) == 1 and said[0].isdecimal() else 0
        number = number or (month_number(text) if part == "month" else 0)
        numbers[rows] = number if least <= number <= most else 0
    return numbers


def _is_summary(cells: Cells) -> Flags:
    """Which cells are blank, a word such as "Mean", or a span of years."""
    result = np.zeros(len(cells), bool)
    for text, rows in distinct(cells):
        result[rows] = bool(_SUMMARY.fullmatch(text))
    return result


def _carried(values: NDArray[np.integer], is_given: Flags) -> NDArray[np.integer]:
    return values[np.maximum.accumulate(np.where(is_given, np.arange(len(values)), 0))]


def _titled_years(
    grid: Grid,
    axis: WideAxis,
    body: Block,
    is_row: Flags,
    options: FileSeries,
    findings: list[Finding],
) -> NDArray[np.integer]:
    """Each row's year, from the last title above it."""
    titles = list(enumerate([*axis.titles, axis.cells[0]]))
    year = options.start.year if options.start else title_year(titles)
    if year is None:
        raise MissingKeyError(
            f"{grid.path}: it has a column for each {axis.across}, but does not say which year "
            'it is of; give its first day as "start"',
            start=datetime(2000, 1, 1),
        )
    if options.start and axis.across == "month":  # a water year begins in the year before
        run = next(iter(axis.runs.values()))
        year += run.get(1, 0) > min(run.values())
    years = np.zeros(len(body), int)
    for row in np.flatnonzero(~is_row).tolist():
        text = plain(body.line(row))
        is_title = len(re.findall(r"\d+", text)) < len(axis.columns) / 2
        years[row] = title_year([(0, text if is_title else body.cell(row, 0))]) or 0
    years[0] = years[0] or year
    if not options.start:
        message = f"The year of the first rows of {grid.path} was taken from its title, as {year}."
        findings.append(Finding("info", "date_from_title", message, 'If it is wrong, add "start".'))
    return _carried(years, years > 0)


def _years_passing(
    years: NDArray[np.integer], months: NDArray[np.integer], is_row: Flags, options: FileSeries
) -> NDArray[np.integer]:
    """Under one title, the months before a January that follows them are of the year before."""
    titled, years = years, years.copy()
    for year in np.unique(titled[is_row]).tolist():
        rows = np.flatnonzero(is_row & (titled == year))
        turns = np.cumsum(np.append(0, (months[rows][:-1] == 12) & (months[rows][1:] == 1)))
        if turns[-1] == 1 and len(rows) <= 12:
            years[rows] += turns - (0 if options.start else 1)
    return years


def unfolded(grid: Grid, options: FileSeries) -> tuple[Grid, FileSeries]:
    """The same table with a row for each reading, and the keys as they apply to that."""
    axis = find_axis(grid) if options.unfold else None
    if axis is None or (axis.is_guessed and options.column):
        return grid, options
    wide = _WideTable.of(grid, axis)
    dates = row_dates(grid, axis, wide.body, wide.keys, options)
    chosen = _chosen(wide, options.column)
    if dates is None or (chosen and chosen.index > max(axis.columns)):
        return grid, options
    keys: dict[str, object] = {"time": (), "start": None} if dates.parts else {}
    if chosen:
        keys["column"] = next(
            (wide.name(name) for name, run in axis.runs.items() if chosen.index in run.values()),
            options.column,
        )
    findings = (*grid.findings, *dates.findings, _account(wide, chosen))
    return replace(wide.unfold(dates), findings=findings), options.model_copy(update=keys)


def _chosen(wide: "_WideTable", column: str | None) -> Heading | None:
    """The column that the user names, if it is one of the wide table's."""
    try:
        return find_heading(wide.headings, column, "", "column") if column else None
    except DataError:
        return None


def _account(wide: "_WideTable", chosen: Heading | None) -> Finding:
    axis = wide.axis
    first, *_, last = (wide.headings[index] for index in sorted(axis.columns))
    message = (
        f"In {wide.grid.path}, {first} to {last} were read as the {axis.across}s of one series."
    )
    if axis.is_guessed:
        message += " Only their number says so, and the first was taken as the earliest."
        remedy = 'If each is a series of its own, choose one with "column".'
        return Finding("warning", "unfolded", message, remedy)
    remedy = 'If each is a series of its own, add "unfold: false".'
    if chosen and chosen.index in axis.columns and len(axis.runs) == 1:
        remedy = f'"column" is not needed, so remove it. {remedy}'
        return Finding("warning", "unfolded", message, remedy, effect="none")
    return Finding("info", "unfolded", message, remedy)


@dataclass(frozen=True)
class _WideTable:
    """A wide table: its header's `headings`, and the lines below them as its `body`."""

    grid: Grid
    axis: WideAxis
    headings: list[Heading]
    body: Block

    @classmethod
    def of(cls, grid: Grid, axis: WideAxis) -> "_WideTable":
        is_header = [item.text for item in grid.headings[: len(axis.cells)]] == axis.cells
        headings = [
            Heading(at, text, grid.headings[at].below if is_header else ())
            for at, text in enumerate(axis.cells)
        ]
        return cls(grid, axis, headings, Block(grid.data[axis.start :] + b"\n", grid.dialect))

    @property
    def keys(self) -> list[Heading]:
        """The columns before the readings, which say when and where they are from."""
        return self.headings[: min(self.axis.columns)]

    def name(self, run: str) -> str:
        """What a run's column is headed once it is unfolded."""
        own, first = Heading(0, run), self.headings[min(self.axis.runs[run].values())]
        is_counter = own.has(TIME_PARTS.get(self.axis.across, TIME)) or len(self.axis.runs) == 1
        if own.quantity or own.has(VALUE) or not is_counter:
            return f"{run} ({first.unit})" if first.below and first.unit and not own.unit else run
        unit = first.unit if not first.fits(DURATION) else ""
        return f"value ({unit})" if unit else "value"

    def unfold(self, dates: RowDates) -> Grid:
        """The table with a row for each cell of the runs."""
        labels = [
            item for item in self.keys if item not in dates.used and not item.has(SUMMARY | EXTREME)
        ]
        labels = [item for item in labels if self._is_label(item) or not dates.parts]
        runs = {self.name(name): run for name, run in self.axis.runs.items()} | self._flags()
        names = [" ".join([item.text, *item.below]) for item in labels]
        header = [*names, "time" if self.axis.across == "hour" else "date", *runs]
        notes = [*self.axis.titles, *(item.text for item in dates.used if item.unit)]
        lines = [*(f"# {note}".replace("\t", " ") for note in notes), "\t".join(header)]
        rows = self._rows(dates, labels, list(runs.values()))
        text = b"\n".join([*(line.encode() for line in lines), *rows, b""])
        path, name = self.grid.path, f"{self.grid.format}, a column for each {self.axis.across}"
        decimal = self.grid.decimal or next(iter(self.grid.convention().elsewhere), None)
        return grid_of(text, find_table(text, path, "\t"), path, name, decimal)

    def _is_label(self, heading: Heading) -> bool:
        is_text = self.grid.columns[heading.index] == "text"
        return is_text or heading.has(STATION | PARAMETER | BIN | UNIT)

    def _flags(self) -> dict[str, dict[float, int]]:
        """The columns of flags that follow each reading with no number in their headings."""
        run = next(iter(self.axis.runs.values()))
        after = {
            number: item
            for number, at in run.items()
            for item in self.headings[at + 1 : at + 2]
            if item.index not in self.axis.columns and (not item.text or item.quantity == "note")
        }
        if len(after) < len(run) - 1:
            return {}
        name = re.sub(r"\d", "", next(iter(after.values())).text) or "remark"
        return {name: {number: item.index for number, item in after.items()}}

    def _rows(
        self, dates: RowDates, labels: list[Heading], runs: list[dict[float, int]]
    ) -> Iterator[bytes]:
        """In the order of time within each line, and without the days that do not exist."""
        numbers, blank = list(runs[0]), np.zeros(len(self.body), "S1")
        times = np.stack([self._times(dates, number) for number in numbers], axis=1)
        values = [
            np.stack([self.body.cells(run[n]) if n in run else blank for n in numbers], axis=1)
            for run in runs
        ]
        # A reading with no date is passed on, to be counted among the dropped rows.
        is_reading = np.strings.isdigit(values[0].astype("S1"))
        exists = (times != b"?") & (is_reading | (times != b"25:00"))
        kept = (exists & dates.is_row[:, None]) | (is_reading & dates.damaged[:, None])
        lines = np.nonzero(kept)[0]
        shared = [self.body.cells(item.index)[lines] for item in labels]
        yield from map(
            b"\t".join, zip(*shared, times[kept], *(v[kept] for v in values), strict=True)
        )

    def _times(self, dates: RowDates, number: float) -> Cells:
        if self.axis.across == "date":
            return np.full(len(self.body), self.axis.cells[int(number)].encode())
        if self.axis.across == "hour":
            clock = b"%02d:%02d" % divmod(round(number * 60), 60)
            return np.full(len(self.body), clock)
        run = next(iter(self.axis.runs.values()))
        # A water year is named for the year that it ends in.
        is_earlier = self.axis.across == "month" and run[number] < run.get(1, 0)
        parts = dates.parts | {self.axis.across: np.full(len(self.body), int(number))}
        days = calendar_days(parts["year"] - is_earlier, parts["month"], parts["day"])
        return np.where(np.isnat(days), b"?", days.astype("S10"))
