"""Which columns of a table hold the time, and how they are read."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from headrace.errors import DataError, quoted
from headrace.numeric import DAY, TIME_TYPE, Floats
from headrace.records.blocks import Block
from headrace.records.cells import Cells, distinct, joined, plain
from headrace.records.dates import (
    PLAIN,
    Stamps,
    calendar_days,
    duration,
    read_stamps,
    time_of_day,
)
from headrace.records.grid import Grid
from headrace.records.headings import Heading, find_heading, listed
from headrace.records.numbers import plain_numbers
from headrace.records.vocabulary import TIME, TIME_PARTS, ZONE, month_number, word_set, words
from headrace.site.files import FileSeries
from headrace.site.zones import ABBREVIATIONS
from headrace.units import DURATION

# Counts of time: their name, the range that they take in real records, zero, and one's length.
_COUNTS = (
    ("Excel's day numbers", 3_000, 80_000, "1899-12-30", DAY),
    ("MATLAB's day numbers", 690_000, 770_000, "-0001-12-31", DAY),
    ("Julian days", 2_400_000, 2_490_000, "-4713-11-24T12", DAY),
    ("seconds since 1970", 1e8, 4e9, "1970-01-01", 1.0),
    ("milliseconds since 1970", 1e11, 4e12, "1970-01-01", 1e-3),
)
# A date that says when a row was edited, or when its peak came, is not the row's own.
_OTHER_DATES = word_set(
    "modified updated created retrieved issued inserted prod auftretens end to until bis fin"
)


@dataclass(frozen=True)
class TimeColumns:
    """The columns that hold the time, and the function that reads them. `counted_in` names the
    count, where the times are plain numbers."""

    headings: list[Heading]
    read: Callable[[Block], Stamps]
    counted_in: str = ""


def find_time(grid: Grid, options: FileSeries) -> TimeColumns:
    """The time columns that the user names, or else those that the table shows."""
    named = [find_heading(grid.headings, name, grid.path, "time") for name in options.time]
    pool = named or [item for item in grid.headings if grid.columns[item.index] != "empty"]
    found = _written(grid, pool, named) or _split(grid, pool, named) or _counted(grid, pool, named)
    if options.time_format and _needs_pattern(options.time_format, found, grid):
        timed = [item for item in pool if item.has(TIME)]
        return _by_pattern(grid, named or (found and found.headings) or timed or pool[:1], options)
    if found is None:
        first = pool[0]
        raise DataError(
            f"{grid.path}: no dates were found; {first} begins with "
            f"{quoted(grid.sample.cell(0, first.index))}. Name the column or columns that hold "
            f'them under "time" (of {listed(grid.headings)}), and give their "time_format", such '
            'as "%d/%m/%Y %H:%M"'
        )
    return found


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
    clocks = [item for item in clocks if named or _is_plain_time(item)]
    if clocks:
        nearest = min(clocks, key=lambda item: abs(item.index - date.index - 0.1))
        return _with_suffixes(grid, [date, nearest], rest)
    return _with_clock_numbers(
        grid, TimeColumns([date], partial(_read_text, [[date]])), rest, named
    )


def _own_date(columns: dict[Heading, Stamps], path: str) -> Heading:
    """Of several columns of dates that agree, the finest; of equals, one in UTC or the first."""
    if len(columns) == 1:
        return next(iter(columns))
    dates = [item for item in columns if not item.has(_OTHER_DATES)] or list(columns)
    dates = [item for item in dates if _variety(columns[item]) > 1] or dates
    if not all(_agree(columns[dates[0]], columns[other]) for other in dates[1:]):
        places = ", ".join(f"{item.index + 1} for {item}" for item in dates)
        raise DataError(
            f'{path}: several columns hold dates, and they differ; under "time", give the '
            f"position of the one that belongs to the values: {places}"
        )
    return max(
        dates,
        key=lambda item: (
            _variety(columns[item]),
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


def _is_plain_time(heading: Heading) -> bool:
    return heading.quantity == "" and {"max", "min", "maximum", "minimum", "peak"}.isdisjoint(
        heading.name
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


def part_columns(pool: list[Heading], parts: list[str]) -> dict[str, Heading]:
    """The columns that are headed as these parts of a time. "MM" is a month, and then a minute."""
    found: dict[str, Heading] = {}
    for heading in pool:
        name = [word for word in words(heading.text) if word.upper() not in ABBREVIATIONS]
        name = ["doy"] if name in (["day", "of", "year"], ["julian", "day"]) else name
        for part in parts:
            if part not in found and name and TIME_PARTS[part].issuperset(name):
                found[part] = heading
                break
    return found


def _with_clock_numbers(
    grid: Grid, date: TimeColumns, rest: list[Heading], named: list[Heading]
) -> TimeColumns:
    """Add the hour, minute and second, where they are numbers in columns of their own."""
    order = ["hour", "minute", "second"]
    numeric = [item for item in rest if grid.columns[item.index] == "number"]
    parts = dict(zip(order, numeric, strict=False)) if named else part_columns(numeric, order)
    if "hour" not in parts:
        return date
    hours = plain_numbers(grid.sampled(parts["hour"]))
    is_whole = bool((np.nan_to_num(hours) % 1 == 0).all())
    if not named and words(parts["hour"].text) == ("h",) and not (is_whole and "minute" in parts):
        return date  # H is also the water level
    top = np.nanmax(hours)
    cells = grid.sampled(parts["hour"])
    if is_whole and (top > 2400 or np.strings.str_len(cells).max() == 6):
        style = "hhmmss"
    elif is_whole and (top > 24 or np.strings.str_len(cells).max() == 4):
        style = "hhmm"
    elif not is_whole and top <= 1:
        style = "day"
    else:
        hundredths = np.rint(np.nan_to_num(hours) * 100) % 100
        is_dotted = (
            all(re.fullmatch(rb"\d\d?\.\d\d", cell) for cell in cells) and hundredths.max() < 60
        )
        style = "hh.mm" if is_dotted and set(hundredths) != {0, 50} else "hours"

    def read(block: Block) -> Stamps:
        stamps = date.read(block)
        numbers = {part: plain_numbers(block.cells(item.index)) for part, item in parts.items()}
        stamps.clock = stamps.clock + duration(_elapsed(numbers, style))
        return stamps

    return TimeColumns([*date.headings, *parts.values()], read, date.counted_in)


def _elapsed(numbers: dict[str, Floats], style: str) -> Floats:
    hour = numbers["hour"]
    minute, second = (numbers.get(part, np.zeros(len(hour))) for part in ("minute", "second"))
    if style == "hhmmss":
        hour, minute, second = hour // 10_000, hour // 100 % 100, hour % 100
    elif style in ("hhmm", "hh.mm"):
        hour, minute = np.divmod(hour if style == "hhmm" else np.rint(hour * 100), 100)
    elapsed = time_of_day(hour * (24 if style == "day" else 1), minute, second)
    return elapsed if "second" in numbers else np.rint(elapsed)


def _split(grid: Grid, pool: list[Heading], named: list[Heading]) -> TimeColumns | None:
    """A year, a month and a day in columns. With no month, days count from 1 January."""
    order = ["year", "month", "day"]
    parts = part_columns(pool, order)
    is_positional = "year" not in parts or len(parts) < 2
    if is_positional:
        if len(pool) < 3 or not (named or not grid.named):
            return None
        parts = dict(zip(order, pool, strict=False))
        sample = _read_parts(parts, grid.sample)
        if np.isnat(calendar_days(sample.year, sample.month, sample.day)).mean() > 0.1:
            return None
    date = TimeColumns(list(parts.values()), partial(_read_parts, parts))
    rest = [item for item in pool if item not in date.headings]
    return _with_time_of_day(grid, date, rest, named)


def _read_parts(parts: dict[str, Heading], block: Block) -> Stamps:
    stamps = Stamps.blank(len(block))
    numbers = {part: _part_numbers(block.cells(item.index), part) for part, item in parts.items()}
    year, one = numbers["year"], np.ones(len(block))
    month, day = numbers.get("month", one), numbers.get("day", one)
    elapsed = np.zeros(len(block))
    if "month" not in parts:
        length = 365 + ((year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0) | (year < 100)))
        elapsed, day = (
            np.where((day >= 1) & (day < length + 1), np.rint((day - 1) * DAY), np.nan),
            one,
        )
    known = (year >= 0) & (year < 10_000) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    known &= (np.nan_to_num(year + month + day) % 1) == 0
    stamps.year[known], stamps.month[known], stamps.day[known] = (
        year[known],
        month[known],
        day[known],
    )
    stamps.style[known], stamps.clock = PLAIN, duration(elapsed)
    return stamps


def _part_numbers(cells: Cells, part: str) -> Floats:
    numbers = plain_numbers(cells)
    if part == "month" and np.isnan(numbers).any():
        for text, rows in distinct(cells):
            if month := month_number(text):
                numbers[rows] = month
    return numbers


def _counted(grid: Grid, pool: list[Heading], named: list[Heading]) -> TimeColumns | None:
    """A count of days or seconds. Only its heading, or its place and order, can show that it is."""
    for heading in pool:
        numbers = plain_numbers(grid.sampled(heading))
        numbers = numbers[np.isfinite(numbers)]
        steps = np.diff(numbers)
        is_leading = (
            heading == pool[0] and not heading.text and abs(np.sign(steps).sum()) == len(steps)
        )
        if not len(numbers) or not (named or heading.has(TIME) or is_leading):
            continue
        for name, least, most, zero, length in _COUNTS:
            is_elapsed = length == DAY and heading.fits(DURATION)
            if least <= numbers.min() and numbers.max() <= most and not is_elapsed:
                read = partial(_read_count, heading, np.datetime64(zero, "s"), length)
                date = TimeColumns([heading], read, name)
                rest = [item for item in pool if item != heading]
                is_date_alone = length == DAY and not (numbers % 1).any()
                return _with_time_of_day(grid, date, rest, named) if is_date_alone else date
    return None


def _with_time_of_day(
    grid: Grid, date: TimeColumns, rest: list[Heading], named: list[Heading]
) -> TimeColumns:
    clocks = [item for item in rest if grid.columns[item.index] == "clock" and _is_plain_time(item)]
    if not clocks:
        return _with_clock_numbers(grid, date, rest, named)

    def read(block: Block) -> Stamps:
        stamps, times = date.read(block), read_stamps(block.cells(clocks[0].index))
        stamps.clock, stamps.zoned = stamps.clock + times.clock, times.zoned
        return stamps

    return TimeColumns([*date.headings, clocks[0]], read, date.counted_in)


def _read_count(heading: Heading, zero: np.datetime64, length: float, block: Block) -> Stamps:
    elapsed = plain_numbers(block.cells(heading.index)) * length + zero.astype(np.int64)
    # A fraction of a day is seldom written to better than a second.
    elapsed = np.rint(elapsed) if length == DAY else elapsed
    return Stamps.of(np.datetime64(0, "us") + duration(elapsed), zoned=length != DAY)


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
                'write it like "%d/%m/%Y %H:%M"'
            ) from None
        time = np.array(parsed.tz_convert(None), TIME_TYPE) + late * np.timedelta64(1, "D")
        return Stamps.of(time, zoned=is_zoned)

    return TimeColumns(headings, read)
