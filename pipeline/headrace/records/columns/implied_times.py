"""Times that the rows do not spell out: a date given once for many rows, or a start and a step."""

from dataclasses import dataclass, fields, replace
from datetime import datetime

import numpy as np
import pandas as pd

from headrace.common.errors import DataError
from headrace.common.findings import Finding
from headrace.common.numeric import TIME_TYPE, Flags
from headrace.common.units import DURATION, unit_factor
from headrace.records.cells.dates import PLAIN, UNREAD, Stamps, duration, read_stamps
from headrace.records.cells.headings import Heading
from headrace.records.cells.numbers import plain_numbers
from headrace.records.cells.shapes import plain
from headrace.records.cells.vocabulary import TIME
from headrace.records.columns.numeric_times import (
    TimeColumns,
    date_in_parts,
    is_plain_time,
    part_columns,
)
from headrace.records.layout import preamble
from headrace.records.layout.splitting import Block, is_gap_row
from headrace.records.layout.table import Grid
from headrace.records.layout.table_start import is_blank
from headrace.site.fields.quantities import zone_named
from headrace.site.series.files import FileSeries

_DATE_PARTS = ("year", "month", "day", "style")
_OPENING, _LONGEST_MONTH = 8192, 31
_DAY, _HOUR = np.timedelta64(1, "D"), np.timedelta64(1, "h")


class RunningDate:
    """Gives a row that has only a time of day the last date above it.

    Where the clock passes midnight and no date says so, a day is added.
    """

    def __init__(self, opening: Stamps, first: Stamps | None = None) -> None:
        timed = ~np.isnat(opening.clock)
        steps = (np.diff(opening.clock[timed]) / _HOUR)[opening.style[timed][1:] == UNREAD]
        self._way = -1 if (steps < 0).sum() > 2 * (steps > 0).sum() else 1
        self._last = first or Stamps.blank(1)
        self._last.clock[0] = np.timedelta64("NaT", "us")
        self._days = 0

    def fill(self, stamps: Stamps, lacking: Flags) -> Stamps:
        """Date the rows that are `lacking` one, in place, from those before them."""
        is_dated = stamps.style != UNREAD
        rows = np.flatnonzero(is_dated | (lacking & ~np.isnat(stamps.clock)))
        if not len(rows):
            return stamps
        is_dated = np.append(True, is_dated[rows])
        source = np.maximum.accumulate(np.where(is_dated, np.arange(len(is_dated)), 0))
        for part in _DATE_PARTS:
            column = getattr(stamps, part)
            column[rows] = np.append(getattr(self._last, part), column[rows])[source[1:]]
        # When the clocks go back, the time falls by an hour at most.
        turns = self._way * np.diff(np.append(self._last.clock, stamps.clock[rows])) < -_HOUR
        passed = np.cumsum(np.append(0, turns))
        days = passed - passed[source] + self._days * (source == 0)
        self._days = int(days[-1])
        self._last = Stamps(*(getattr(stamps, item.name)[rows[-1:]] for item in fields(Stamps)))
        stamps.clock[rows] += self._way * days[1:] * _DAY
        return stamps


def once_a_day(grid: Grid, columns: TimeColumns) -> TimeColumns:
    """The same columns, with a date that a row leaves out taken from the rows above."""
    held = [grid.columns[item.index] for item in columns.headings]
    if held[:2] == ["date", "clock"] or (held == ["date"] and _has_bare_clocks(grid, columns)):
        return _with_running_date(grid, columns)
    if len(held) < 2 or held[-1] not in ("number", "clock"):
        return columns
    *coarser, finest = (item.index for item in columns.headings)
    above = dict.fromkeys(coarser, b"")

    def read(block: Block) -> Stamps:
        rows = np.strings.isdigit(block.cells(finest).astype("S1")) & ~block.comments()
        for column in coarser:
            above[column] = block.fill_down(column, rows, above[column])
        return columns.read(block)

    return replace(columns, read=read)


def _opening(grid: Grid) -> Block:
    """The first lines, with those that the sample leaves out for their lack of a date."""
    lines = grid.data[grid.start : grid.start + _OPENING].rsplit(b"\n", 1)[0]
    return Block(lines + b"\n", grid.dialect)


def _has_bare_clocks(grid: Grid, columns: TimeColumns) -> bool:
    stamps = columns.read(_opening(grid))
    return bool(((stamps.style == UNREAD) & ~np.isnat(stamps.clock)).any())


def _with_running_date(grid: Grid, columns: TimeColumns) -> TimeColumns:
    running = RunningDate(columns.read(_opening(grid)))

    def read(block: Block) -> Stamps:
        stamps, lacking = columns.read(block), ~block.comments()
        stamps.style[~lacking] = UNREAD
        if len(columns.headings) > 1:
            lacking &= np.isin(block.cells(columns.headings[0].index), (b"", b"-", b"--"))
        return running.fill(stamps, lacking)

    return replace(columns, read=read)


def year_from_above(grid: Grid, pool: list[Heading], options: FileSeries) -> TimeColumns | None:
    """A column of days, whose year and perhaps month are in the title, or in "start"."""
    parts = part_columns(pool, ["month", "day"])
    start, lines = options.start, grid.preamble
    fixed = {"year": start.year if start else preamble.title_year(lines) or 0}
    if "month" not in parts:
        fixed["month"] = start.month if start else preamble.title_month(lines) or 0
    if "day" not in parts or not all(fixed.values()):
        return None
    days = plain_numbers(grid.sampled(parts["day"]))
    if not ((days >= 1) & (days <= _LONGEST_MONTH)).all():
        return None
    period = "-".join(f"{number:02}" for number in fixed.values())
    message = f"The rows of {grid.path} have no year. They were dated {period}."
    note = Finding("info", "date_from_title", message, 'If that is wrong, give "start".')
    return replace(date_in_parts(grid, parts, fixed, pool, []), findings=(note,))


def dated_from_above(grid: Grid, pool: list[Heading], options: FileSeries) -> TimeColumns | None:
    """A column of times of day, whose date is in the title, on lines between, or in "start"."""
    clock = next((i for i in pool if grid.columns[i.index] == "clock" and is_plain_time(i)), None)
    opening = (0, plain(grid.data[grid.start : grid.start + 300].partition(b"\n")[0]))
    title = preamble.title_date([opening]) or preamble.title_date(grid.preamble)
    title = f"{options.start:%Y-%m-%d}" if options.start else title
    if clock is None or not title:
        return None
    running = RunningDate(read_stamps(grid.sampled(clock)), _stamp(title))

    def read(block: Block) -> Stamps:
        stamps = read_stamps(block.cells(clock.index))
        is_row = (stamps.style == UNREAD) & ~np.isnat(stamps.clock) & ~block.comments()
        stamps.style[:], stamps.clock[~is_row] = UNREAD, np.timedelta64("NaT", "us")
        for row in np.flatnonzero(~is_row & (block.line_ends > block.line_starts)).tolist():
            if date := preamble.title_date([(0, plain(block.line(row)))]):
                for part in _DATE_PARTS:
                    getattr(stamps, part)[row] = getattr(_stamp(date), part)[0]
        return running.fill(stamps, is_row)

    message = f"The rows of {grid.path} have only a time of day. The first are dated {title}."
    note = Finding("info", "date_from_title", message, 'If that is wrong, add "start".')
    return TimeColumns([clock], read, example=title, findings=() if options.start else (note,))


def _stamp(text: str) -> Stamps:
    return read_stamps(np.array([text.encode()]))


@dataclass
class _Steps:
    """Counts the rows of a table that has no times. A row of gaps takes its step too."""

    grid: Grid
    step: float
    done: int = 0

    def elapsed(self, block: Block) -> np.ndarray:
        numbers = [plain_numbers(block.cells(item.index)) for item in self.grid.holding("number")]
        is_row = np.isfinite(numbers).any(axis=0) & ~block.comments()
        if self.grid.columns[0] == "number":  # "Mean, 1.2" is no row
            is_row &= np.isfinite(numbers[0]) | (block.cells(0) == b"")
        for row in np.flatnonzero(~is_row & ~block.comments()).tolist():
            is_row[row] = self._is_gap(block.line(row), block.counts[row])
        counts = self.done + np.cumsum(is_row) - 1
        self.done += int(is_row.sum())
        return np.where(is_row, counts * self.step, np.nan)

    def _is_gap(self, line: bytes, cells: int) -> bool:
        if not is_blank(line):
            return is_gap_row(line, self.grid.dialect.separator)
        if len(self.grid.columns) > 1:
            return bool(cells == len(self.grid.columns))
        # A lone column's empty cell is an empty line, unless every other line is one.
        opening = self.grid.data[self.grid.start : self.grid.start + 4096]
        return opening.count(b"\n\n") < 0.4 * opening.count(b"\n")


def from_start(grid: Grid, pool: list[Heading], options: FileSeries) -> TimeColumns | None:
    """A start, in the site file or the header, with a step or a column of elapsed time."""
    start, written = _start(grid, options)
    step = options.step or preamble.stated_step(grid.preamble)
    counter = next((item for item in pool if _is_elapsed(grid, item)), None)
    counter = None if options.step else counter
    if start is None or not (step or counter):
        return None
    if not counter and (options.station or options.bin or options.where):
        raise DataError(
            f"{grid.path}: it has no times, so its rows cannot be picked out by station, bin or "
            '"where"; put the series in a file of its own'
        )
    steps = _Steps(grid, step or 0.0)

    def read(block: Block) -> Stamps:
        if counter:
            size = unit_factor(counter.unit, DURATION)
            return _after(start, plain_numbers(block.cells(counter.index)) * size, options)
        return _after(start, steps.elapsed(block), options)

    pace = f"by {counter}" if counter else f"at steps of {step:,.10g} s"
    message = f"{grid.path} has no dates. Its rows run from {written} {pace}."
    note = Finding(
        "info", "times_from_start", message, 'If that is wrong, give "start" and "step".'
    )
    is_given = bool(options.start and options.step)
    return TimeColumns([counter] if counter else [], read, findings=() if is_given else (note,))


def _is_elapsed(grid: Grid, heading: Heading) -> bool:
    is_named = heading.has(TIME | {"elapsed"}) or not heading.name
    return is_named and bool(heading.fits(DURATION)) and grid.columns[heading.index] == "number"


def _start(grid: Grid, options: FileSeries) -> tuple[datetime | None, str]:
    """The first row's time, and how it was written. A header's must leave no doubt."""
    if options.start:
        return options.start, f"{options.start:%Y-%m-%d %H:%M}"
    written, zone = preamble.stated_start(grid.preamble)
    stamp = _stamp(written)
    year, month, day = (int(getattr(stamp, part)[0]) for part in _DATE_PARTS[:3])
    if stamp.style[0] > PLAIN and month > 12:
        month, day = day, month
    elif stamp.style[0] > PLAIN and month != day <= 12:
        return None, ""
    try:
        start = datetime(year, month, day) + stamp.clock[0].item()
    except (ValueError, TypeError):
        return None, ""
    zone = "UTC" if stamp.zoned[0] else zone
    return start.replace(tzinfo=zone_named(zone) if zone else None), written


def _after(start: datetime, elapsed: np.ndarray, options: FileSeries) -> Stamps:
    """Steps are even whatever the clocks do, so local times are found by way of UTC."""
    zone = zone_named(options.timezone or "UTC")
    first = pd.Timestamp(start if start.tzinfo else start.replace(tzinfo=zone)).tz_convert(None)
    time = first.to_datetime64().astype(TIME_TYPE) + duration(elapsed)
    if start.tzinfo is None and options.timezone:
        local = pd.DatetimeIndex(time).tz_localize("UTC").tz_convert(zone).tz_localize(None)
        time = np.array(local, TIME_TYPE)
    return Stamps.of(time, zoned=start.tzinfo is not None)
