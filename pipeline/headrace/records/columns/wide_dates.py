"""The date of each row of a wide table, but for the part that its columns count."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from headrace.common.findings import Finding
from headrace.common.numeric import Flags
from headrace.records.cells.date_order import settle_times
from headrace.records.cells.dates import PLAIN, UNREAD, read_stamps
from headrace.records.cells.headings import Heading
from headrace.records.cells.shapes import Cells, distinct, plain
from headrace.records.cells.vocabulary import (
    BIN,
    PARAMETER,
    STATION,
    TIME,
    TIME_PARTS,
    month_number,
    words,
)
from headrace.records.columns.numeric_times import part_columns
from headrace.records.columns.wide_axes import WideAxis
from headrace.records.layout.splitting import Block
from headrace.records.layout.stated_times import title_year
from headrace.records.layout.table import Grid
from headrace.records.questions import MissingKeyError
from headrace.site.series.files import FileSeries

_Parts: TypeAlias = dict[str, NDArray[np.integer]]
_WATER_YEAR = (("water", "year"), ("hydrological", "year"), ("hydrologic", "year"), ("wy",))
_SUMMARY = re.compile(r"[^\dA-Za-z]*[A-Za-z]\D*|\D*|.*\d{4} ?(?:-|to) ?\d{4}.*")
_LABELS = STATION | PARAMETER | BIN
_RANGES = {"year": (1600, 2299), "month": (1, 12), "day": (1, 31)}
_MONTH_AND_YEAR = re.compile(r"([^\W\d_]{3,10})\.?[-/ ](\d\d)")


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
