"""Times that are held as numbers: in parts over several columns, or as a count of days."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

import numpy as np

from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.common.unit_table import DAY
from headrace.common.units import DURATION
from headrace.records.cells import dates
from headrace.records.cells.headings import Heading
from headrace.records.cells.numbers import plain_numbers
from headrace.records.cells.shapes import Cells, distinct
from headrace.records.cells.vocabulary import EXTREME, TIME, TIME_PARTS, month_number, words
from headrace.records.layout.splitting import Block
from headrace.records.layout.table import Grid
from headrace.site.fields.quantities import ABBREVIATIONS

# Counts of time: their name, the range that they take in real records, zero, and one's length.
_COUNTS = (
    ("Excel's day numbers", 3_000, 80_000, "1899-12-30", DAY),
    ("MATLAB's day numbers", 690_000, 770_000, "-0001-12-31", DAY),
    ("Julian days", 2_400_000, 2_490_000, "-4713-11-24T12", DAY),
    ("seconds since 1970", 1e8, 4e9, "1970-01-01", 1.0),
    ("milliseconds since 1970", 1e11, 4e12, "1970-01-01", 1e-3),
    ("microseconds since 1970", 1e14, 4e15, "1970-01-01", 1e-6),
    ("nanoseconds since 1970", 1e17, 4e18, "1970-01-01", 1e-9),
)
_MODIFIED_JULIAN = re.compile(r"(?i)(?<![a-z])mjd(?![a-z])|modified julian")
_SINCE = re.compile(
    r"(?i)(?<![a-z])(day|hour|minute|second|millisecond)s?[ _]since[ _]"
    r"(\d{4})(?:-(\d\d?)-(\d\d?)(?:[ T](\d\d?):(\d\d)(?::(\d\d))?)?)?"
)
_SECONDS = {"day": DAY, "hour": 3600.0, "minute": 60.0, "second": 1.0, "millisecond": 1e-3}


@dataclass(frozen=True)
class TimeColumns:
    """The columns that hold the time, and the function that reads them. `counted_in` names the
    count, where the times are plain numbers. `example` is a date that no row holds."""

    headings: list[Heading]
    read: Callable[[Block], dates.Stamps]
    counted_in: str = ""
    example: str = ""
    findings: tuple[Finding, ...] = ()
    has_year_apart: bool = False


def is_plain_time(heading: Heading) -> bool:
    """Whether it may be the row's own time, and not that of a peak."""
    said = words(" ".join([heading.text, *heading.below]))
    return heading.quantity == "" and EXTREME.isdisjoint(said)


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


def with_clock_numbers(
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

    def read(block: Block) -> dates.Stamps:
        stamps = date.read(block)
        numbers = {part: plain_numbers(block.cells(item.index)) for part, item in parts.items()}
        stamps.clock = stamps.clock + dates.duration(_elapsed(numbers, style))
        return stamps

    return TimeColumns([*date.headings, *parts.values()], read, date.counted_in)


def _elapsed(numbers: dict[str, Floats], style: str) -> Floats:
    hour = numbers["hour"]
    minute, second = (numbers.get(part, np.zeros(len(hour))) for part in ("minute", "second"))
    if style == "hhmmss":
        hour, minute, second = hour // 10_000, hour // 100 % 100, hour % 100
    elif style in ("hhmm", "hh.mm"):
        hour, minute = np.divmod(hour if style == "hhmm" else np.rint(hour * 100), 100)
    elapsed = dates.time_of_day(hour * (24 if style == "day" else 1), minute, second)
    return elapsed if "second" in numbers else np.rint(elapsed)


def split_date(grid: Grid, pool: list[Heading], named: list[Heading]) -> TimeColumns | None:
    """A year, a month and a day in columns. With no month, days count from 1 January."""
    order = ["year", "month", "day"]
    parts = part_columns(pool, order)
    is_positional = "year" not in parts or len(parts) < 2
    if is_positional:
        if len(pool) < 3 or not (named or not grid.named):
            return None
        parts = dict(zip(order, pool, strict=False))
        sample = _read_parts(parts, {}, grid.sample)
        if np.isnat(dates.calendar_days(sample.year, sample.month, sample.day)).mean() > 0.1:
            return None
    return date_in_parts(grid, parts, {}, pool, named)


def date_in_parts(
    grid: Grid,
    parts: dict[str, Heading],
    fixed: dict[str, int],
    pool: list[Heading],
    named: list[Heading],
) -> TimeColumns:
    """A date whose `parts` are in columns, but for those that are `fixed`, with its time of day."""
    date = TimeColumns(list(parts.values()), partial(_read_parts, parts, fixed))
    rest = [item for item in pool if item not in date.headings]
    return replace(_with_time_of_day(grid, date, rest, named), has_year_apart=True)


def _read_parts(parts: dict[str, Heading], fixed: dict[str, int], block: Block) -> dates.Stamps:
    stamps = dates.Stamps.blank(len(block))
    numbers = {part: _part_numbers(block.cells(item.index), part) for part, item in parts.items()}
    numbers |= {part: np.full(len(block), float(number)) for part, number in fixed.items()}
    year, one = numbers["year"], np.ones(len(block))
    month, day = numbers.get("month", one), numbers.get("day", one)
    elapsed = np.zeros(len(block))
    if "month" not in numbers:
        length = 365 + ((year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0) | (year < 100)))
        elapsed = np.where((day >= 1) & (day < length + 1), np.rint((day - 1) * DAY), np.nan)
        day = one
    known = (year >= 0) & (year < 10_000) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    known &= (np.nan_to_num(year + month + day) % 1) == 0
    for part, values in ((stamps.year, year), (stamps.month, month), (stamps.day, day)):
        part[known] = values[known]
    stamps.style[known], stamps.clock = dates.PLAIN, dates.duration(elapsed)
    return stamps


def _part_numbers(cells: Cells, part: str) -> Floats:
    numbers = plain_numbers(cells)
    if part == "month" and np.isnan(numbers).any():
        for text, rows in distinct(cells):
            if month := month_number(text):
                numbers[rows] = month
    return numbers


def counted_time(grid: Grid, pool: list[Heading], named: list[Heading]) -> TimeColumns | None:
    """A count of days or seconds. Only its heading, or its place and order, can show that it is."""
    for heading in pool:
        numbers = plain_numbers(grid.sampled(heading))
        numbers = numbers[np.isfinite(numbers)]
        own = " ".join([heading.text, *heading.below])
        counts = _stated_count(own)
        steps = np.diff(numbers)
        is_leading = (
            heading == pool[0] and not heading.text and abs(np.sign(steps).sum()) == len(steps)
        )
        if not len(numbers) or not (named or counts or heading.has(TIME) or is_leading):
            continue
        counts = counts or _stated_count(" ".join(line for _, line in grid.preamble))
        for name, least, most, zero, length in counts or _COUNTS:
            is_elapsed = not counts and length == DAY and heading.fits(DURATION)
            if least <= numbers.min() and numbers.max() <= most and not is_elapsed:
                read = partial(_read_count, heading, np.datetime64(zero, "s"), length)
                date = TimeColumns([heading], read, name)
                rest = [item for item in pool if item != heading]
                is_date_alone = length == DAY and not (numbers % 1).any()
                return _with_time_of_day(grid, date, rest, named) if is_date_alone else date
    return None


def _stated_count(text: str) -> list[tuple[str, float, float, str, float]]:
    """The count that a text names, such as "days since 1950-01-01". No size can overrule it."""
    if _MODIFIED_JULIAN.search(text):
        return [("modified Julian days", 0, 100_000, "1858-11-17", DAY)]
    if not (found := _SINCE.search(text)):
        return []
    year, month, day, *clock = (int(part or 0) for part in found.groups()[1:])
    try:
        zero = datetime(year, month or 1, day or 1, clock[0], clock[1], clock[2]).isoformat()
    except ValueError:
        return []
    return [(found[0], -np.inf, np.inf, zero, _SECONDS[found[1].lower()])]


def _with_time_of_day(
    grid: Grid, date: TimeColumns, rest: list[Heading], named: list[Heading]
) -> TimeColumns:
    clocks = [item for item in rest if grid.columns[item.index] == "clock" and is_plain_time(item)]
    if not clocks:
        return with_clock_numbers(grid, date, rest, named)

    def read(block: Block) -> dates.Stamps:
        stamps, times = date.read(block), dates.read_stamps(block.cells(clocks[0].index))
        stamps.clock, stamps.zoned = stamps.clock + times.clock, times.zoned
        return stamps

    return TimeColumns([*date.headings, clocks[0]], read, date.counted_in)


def _read_count(heading: Heading, zero: np.datetime64, length: float, block: Block) -> dates.Stamps:
    elapsed = plain_numbers(block.cells(heading.index)) * length + zero.astype(np.int64)
    # A fraction of a day is seldom written to better than a second.
    elapsed = np.rint(elapsed) if length == DAY else elapsed
    is_unix = length != DAY and zero == np.datetime64(0, "s")
    return dates.Stamps.of(np.datetime64(0, "us") + dates.duration(elapsed), zoned=is_unix)
