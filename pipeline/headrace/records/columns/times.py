"""Chooses the columns that hold a table's time, and reads them with their zone."""

import re
from dataclasses import fields
from datetime import datetime
from functools import partial

import numpy as np
import pandas as pd

from headrace.common.errors import DataError, quoted
from headrace.common.findings import Finding
from headrace.common.numeric import TIME_TYPE, Flags, Times
from headrace.records.cells.dates import (
    PLAIN,
    Stamps,
    calendar_days,
    carry_years,
    read_stamps,
    settle_times,
)
from headrace.records.cells.headings import Heading, find_heading
from headrace.records.cells.shapes import distinct, joined, plain
from headrace.records.cells.vocabulary import TIME, ZONE, word_set, words
from headrace.records.checks.zones import to_utc
from headrace.records.columns.implied_times import (
    dated_from_above,
    from_start,
    once_a_day,
    year_from_above,
)
from headrace.records.columns.numeric_times import (
    TimeColumns,
    counted_time,
    is_plain_time,
    part_columns,
    split_date,
    with_clock_numbers,
)
from headrace.records.layout import preamble
from headrace.records.layout.fast_path import CleanRows
from headrace.records.layout.splitting import Block, Parts
from headrace.records.layout.table import Grid
from headrace.records.questions import MissingKeyError
from headrace.site.fields.quantities import ABBREVIATIONS, zone_named
from headrace.site.series.files import FileSeries

# A date that says when a row was edited, or when its peak came, is not the row's own.
_OTHER_DATES = word_set(
    "modified updated created retrieved issued inserted prod auftretens end to until bis fin"
)
_START = 'the time of the first row as "start"'

_LOCAL = re.compile(r"(?i)(?<![a-z])(?:local|lokal|ortszeit|sommartid|[a-z][sd]t)(?![a-z])")


def find_time(grid: Grid, options: FileSeries) -> TimeColumns:
    """The time columns that the user names, or else those that the table shows."""
    named = [find_heading(grid.headings, name, grid.path, "time") for name in options.time]
    pool = named or [item for item in grid.headings if grid.columns[item.index] != "empty"]
    found = _written(grid, pool, named)
    if options.start or options.step:
        _refuse_own_dates(grid, found)
        return _implied(grid, pool, options)
    found = found or split_date(grid, pool, named) or counted_time(grid, pool, named)
    if options.time_format and _needs_pattern(options.time_format, found, grid):
        timed = [item for item in pool if item.has(TIME)]
        headings = named or (found and found.headings) or timed or pool[:1]
        if found or not grid.holding("clock") or len(headings) > 1:
            return _by_pattern(grid, headings, options)
    return once_a_day(grid, found) if found else _implied(grid, pool, options)


def _refuse_own_dates(grid: Grid, found: TimeColumns | None) -> None:
    parts = part_columns(grid.headings, ["year", "month", "day"])
    if own := found.headings[0] if found else parts.get("year"):
        raise DataError(f'{grid.path}: it has its own dates, in {own}; remove "start" and "step"')


def _implied(grid: Grid, pool: list[Heading], options: FileSeries) -> TimeColumns:
    ways = [from_start] if options.step else [year_from_above, dated_from_above, from_start]
    if found := next(filter(None, (way(grid, pool, options) for way in ways)), None):
        return found
    if options.start or options.step:
        missing = 'the time between rows as "step"' if options.start else _START
        remedy = f"give {missing}"
    elif grid.holding("clock") or "day" in part_columns(pool, ["day"]):
        remedy = 'its rows have only a day or a time of day, so give the first date as "start"'
    else:
        remedy = (
            'if columns hold them, name those under "time", and give their "time_format" in '
            f"strftime's codes; if it has no time column, give {_START} and the time between rows "
            'as "step"'
        )
    raise MissingKeyError(
        f"{grid.path}: no dates were found; {remedy}", start=datetime(2000, 1, 1), step=1.0
    )


def _written(grid: Grid, pool: list[Heading], named: list[Heading]) -> TimeColumns | None:
    """A date, with its time of day or beside it."""
    dates = [item for item in pool if grid.columns[item.index] == "date"]
    dates = dates or [item for item in pool if _is_compact(grid, item, bool(named))][:1]
    if not dates:
        return None
    stamps = {item: read_stamps(grid.sampled(item)) for item in dates}
    # A spreadsheet gives a time of day alone the first date of its calendar.
    dummies = [item for item in dates if set(stamps[item].year.tolist()) <= {0, 1899, 1900, 1904}]
    dummies = [item for item in dummies if len(set(stamps[item].day) - {0}) == 1]
    date = _own_date({i: stamps[i] for i in dates if i not in dummies} or stamps, grid.path)
    rest = [item for item in pool if item != date]
    if _has_clock(stamps[date]):
        return _with_suffixes(grid, [date], rest)
    clocks = [item for item in rest if grid.columns[item.index] == "clock" or item in dummies]
    # "Time of maximum" is no part of the row's time.
    clocks = [item for item in clocks if named or is_plain_time(item)]
    if clocks:
        nearest = min(clocks, key=lambda item: abs(item.index - date.index - 0.1))
        return _with_suffixes(grid, [date, nearest], rest)
    return with_clock_numbers(grid, TimeColumns([date], partial(_read_text, [[date]])), rest, named)


def _own_date(columns: dict[Heading, Stamps], path: str) -> Heading:
    """Of several columns of dates that agree, the finest; of equals, one in UTC or the first."""
    if len(columns) == 1:
        return next(iter(columns))
    own = [item for item in columns if is_plain_time(item) and not item.has(_OTHER_DATES)]
    dates = own or [item for item in columns if not item.has(_OTHER_DATES)] or list(columns)
    dates = [item for item in dates if _variety(columns[item]) > 1] or dates
    if not all(_agree(columns[dates[0]], columns[other]) for other in dates[1:]):
        places = ", ".join(f"{item.index + 1} for {item}" for item in dates)
        raise MissingKeyError(
            f'{path}: several columns hold dates, and they differ; under "time", give the '
            f"position of the one that belongs to the values: {places}",
            time=(str(dates[0].index + 1),),
        )
    return max(
        dates,
        key=lambda item: (
            _variety(columns[item]),
            item.has(TIME),
            _has_clock(columns[item]),
            "utc" in words(item.text),
        ),
    )


def _agree(one: Stamps, other: Stamps) -> bool:
    """Whether they are within a day or two, whichever of day and month comes first in each."""
    ways = [
        [
            calendar_days(item.year, item.month, item.day),
            calendar_days(item.year, item.day, item.month),
        ]
        for item in (one, other)
    ]
    apart = (np.abs(first - second) for first in ways[0] for second in ways[1])
    return any((days <= np.timedelta64(2, "D")).mean() > 0.8 for days in apart)


def _has_clock(stamps: Stamps) -> bool:
    return bool((stamps.clock[stamps.known] != np.timedelta64(0, "us")).any())


def _variety(stamps: Stamps) -> int:
    return len(
        set(zip(stamps.year, stamps.month, stamps.day, stamps.clock.view(np.int64), strict=True))
    )


def _is_compact(grid: Grid, heading: Heading, is_named: bool) -> bool:
    """Whether a column of numbers holds dates such as 20200131."""
    if grid.columns[heading.index] != "number" or len(grid.sampled(heading)[0]) < 8:
        return False
    stamps = read_stamps(grid.sampled(heading))
    valid = stamps.known & ~np.isnat(calendar_days(stamps.year, stamps.month, stamps.day))
    # A station's number may look like a date, but it does not change.
    return float(valid.mean()) > 0.9 and (is_named or heading.has(TIME) or _variety(stamps) > 1)


def _with_suffixes(grid: Grid, texts: list[Heading], rest: list[Heading]) -> TimeColumns:
    """Add the columns that hold AM or PM, or each row's zone."""
    suffixes = []
    for heading in rest:
        if grid.columns[heading.index] == "text" or heading.has(ZONE):
            found = {text.upper() for text, _ in distinct(grid.sampled(heading))} - {""}
            is_zone = heading.has(ZONE) or (
                heading.index == texts[-1].index + 1 and not heading.text
            )
            if found and (found <= {"AM", "PM"} or (is_zone and all(map(_is_offset, found)))):
                suffixes.append(heading)
    if read_stamps(grid.sampled(texts[-1])).zoned.any():
        suffixes = []
    columns = [*([item] for item in texts[:-1]), [texts[-1], *suffixes]]
    return TimeColumns([*texts, *suffixes], partial(_read_text, columns))


def _is_offset(text: str) -> bool:
    return text in ABBREVIATIONS or bool(re.fullmatch(r"(?:UTC|GMT)?[-+]\d\d?(?::?\d\d)?", text))


def _read_text(columns: list[list[Heading]], block: Block) -> Stamps:
    date, *clocks = (
        read_stamps(joined([block.cells(item.index) for item in group])) for group in columns
    )
    for clock in clocks:
        date.clock, date.zoned = clock.clock, clock.zoned
    return date


def _needs_pattern(pattern: str, found: TimeColumns | None, grid: Grid) -> bool:
    """Most formats say only which of day and month is first, and the usual reading serves."""
    if "%" not in pattern:
        return False
    if (
        found is None
        or found.counted_in
        or re.search(r"%[jUWV]|%[dmy]%[dmY]%[yYd]|%Y\W?%d", pattern)
    ):
        return True
    return bool(found.read(grid.sample).known.mean() < 0.9)


def _by_pattern(grid: Grid, headings: list[Heading], options: FileSeries) -> TimeColumns:
    pattern = re.sub(r"%-", "%", options.time_format or "")
    is_zoned = "%z" in pattern.lower()

    def read(block: Block) -> Stamps:
        texts = [plain(cell) for cell in joined([block.cells(item.index) for item in headings])]
        # A leading zero is lost where a spreadsheet has held 01022020 as a number.
        texts = [
            text.zfill(len(text) + len(text) % 2)
            if text.isdigit() and "%j" not in pattern
            else text
            for text in texts
        ]
        late = np.array([bool(re.search(r"(?<![\d:])24:00", text)) for text in texts])
        texts = [re.sub(r"(?<![\d:])24:00", "00:00", text) for text in texts]
        try:
            parsed = pd.to_datetime(texts, format=pattern, errors="coerce", utc=True)
        except (ValueError, re.error) as error:
            raise DataError(
                f'{grid.path}: the "time_format" {quoted(pattern)} cannot be used ({error}); '
                "write it in strftime's codes: %Y year, %m month, %d day, %H hour and %M minute"
            ) from None
        time = np.array(parsed.tz_convert(None), TIME_TYPE) + late * np.timedelta64(1, "D")
        return Stamps.of(time, zoned=is_zoned)

    return TimeColumns(headings, read)


class TimeReader:
    """Finds the columns that hold the time, which are its `headings`, and reads them."""

    def __init__(self, grid: Grid, options: FileSeries) -> None:
        self._grid, self._options = grid, options
        self._columns = find_time(grid, options)
        self.headings, self.read = self._columns.headings, self._columns.read
        self._parts = Parts()
        self._example = self._columns.example

    @property
    def plain_headings(self) -> list[Heading]:
        """Its columns, unless the user's format says that what looks like an ISO date is none."""
        return [] if "%Y-%d" in (self._options.time_format or "") else self.headings

    def take(self, part: Block | CleanRows, stamps: Stamps, keep: Flags) -> None:
        """Gather the `stamps` of the rows to `keep`."""
        if not self._example and isinstance(part, Block):
            undecided = keep & (stamps.style > PLAIN) & (stamps.day != stamps.month)
            if undecided.any():
                cells = part.joined([item.index for item in self.headings])
                self._example = plain(cells[undecided.argmax()])
        self._parts.add(keep, **{item.name: getattr(stamps, item.name) for item in fields(Stamps)})

    def finish(self, findings: list[Finding]) -> tuple[Times, str | None]:
        """The times, and the zone that the file states for them."""
        stamps = Stamps(*(self._parts.whole(item.name) for item in fields(Stamps)))
        headings = [" ".join([item.text, *item.below]) for item in self.headings]
        order = (
            preamble.date_order([self._options.time_format or ""])
            or preamble.date_order(headings)
            or preamble.date_order(line for _, line in self._grid.preamble)
        )
        if self._columns.has_year_apart:
            is_first_year = self._options.start is not None
            findings += carry_years(stamps, self._grid.path, is_first_year=is_first_year)
        time = settle_times(stamps, order, self._example, self._grid.path, findings)
        findings += self._columns.findings
        if self._columns.counted_in:
            path, count = self._grid.path, self._columns.counted_in
            message = f"The times in {path} are numbers, read as {count}."
            findings.append(Finding("info", "time_counted", message))
        return time, self._zone(time, stamps.zoned, " ".join(headings), findings)

    def _zone(
        self, time: Times, zoned: Flags, headings: str, findings: list[Finding]
    ) -> str | None:
        """Where only some times state a zone, the others are brought to UTC in place."""
        if zoned.all():
            return "UTC"
        path, given = self._grid.path, self._options.timezone
        zone = preamble.zone_in(headings) or self._preamble_zone(findings)
        if zoned.any():
            local = zone or given or "UTC"
            time[~zoned] = to_utc(time[~zoned], local).time
            message = f"Only some times in {path} state a zone. The others are taken as {local}."
            findings.append(Finding("info", "timezone_mixed", message))
            return "UTC"
        if not (zone or given) and _LOCAL.search(headings):
            message = f"{path} has local times, taken as UTC."
            findings.append(Finding("info", "timezone_assumed", message, 'Add "timezone".'))
        return zone

    def _preamble_zone(self, findings: list[Finding]) -> str | None:
        """A preamble may speak of another clock than the table's, so the user can overrule it."""
        stated, given = preamble.stated_zone(self._grid.preamble), self._options.timezone
        if stated and given and zone_named(stated) != zone_named(given):
            message = (
                f"{self._grid.path} gives its time zone as {stated}, but the site file says "
                f"{given}, which was used."
            )
            remedy = 'If the data file is right, remove "timezone".'
            findings.append(Finding("warning", "timezone_conflict", message, remedy))
        return None if given else stated
