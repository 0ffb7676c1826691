"""Dates and times in any spelling, with the order of day and month judged on a whole column."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from headrace.common.errors import DataError, quoted
from headrace.common.findings import Finding
from headrace.common.numeric import MONTH_NAMES, TIME_TYPE, Flags, Floats, Indices, Times
from headrace.records.cells.shapes import Cells, Shape, shapes
from headrace.records.cells.vocabulary import month_number
from headrace.records.questions import MissingKeyError
from headrace.site.fields.quantities import ABBREVIATIONS

FIRST_YEAR, LAST_YEAR = 1600, 2299
# How a row's date was written: in an order that is plain, or as 01/02/2020, or as 01.02.2020.
UNREAD, PLAIN, SLASHED, DOTTED = range(4)

_NAME = r"(?P<name>[^\W\d_]{3,12})\.?"
_DAY = r"(?P<day>99?)(?:st|nd|rd|th|er|\.)?"
_YEAR = r"(?P<year>9999|99)"
_DATES = (
    r"(?P<year>9999)(?:[-/._年년] ?| )(?P<month>99?)(?:[-/._月월] ?| )(?P<day>99?)[.日일]?",
    rf"(?P<day>99?)(?P<open>[-/.]) ?(?P<month>99?)(?P=open) ?{_YEAR}\.?",
    r"(?P<day>99?)(?P<open> )(?P<month>99?) (?P<year>9999)",
    rf"{_DAY}[-/ ]?(?:de |of )?{_NAME},?[-/ ]?(?:de )?{_YEAR}",
    rf"{_NAME}[-/ ]?{_DAY}(?:, ?|[-/ ]){_YEAR}",
    rf"(?P<year>9999)[-/. ]?{_NAME}[-/ ]?(?P<day>99?)",
    r"(?P<year>9999)(?P<month>99)(?P<day>99)",
)
_MONTHS = (
    r"(?P<year>9999)[-/](?P<month>99)",
    r"(?P<month>99?)[-/](?P<year>9999)",
    rf"{_NAME}[-/ ](?P<year>9999)",
)
_FRACTION = r"(?:[.,](?P<fraction>9+))?"
_HALF = r"(?: ?(?P<half>[ap])\.? ?m\.?)"
_EASTERN_HALVES = {"오전": "a", "오후": "p", "上午": "a", "下午": "p", "午前": "a", "午後": "p"}
_HOURS = r"(?: ?(?:uhr|hrs?|h))"
_CLOCKS = (
    rf"(?P<hour>99?)[:h](?P<minute>99?)(?::(?P<second>99?){_FRACTION})?{_HALF}?{_HOURS}?",
    rf"(?P<hour>99?){_HALF}",
    r"(?P<hour>99?)[時时시](?: ?(?P<minute>99?)[分분](?: ?(?P<second>99?)[秒초])?)?",
    rf"(?P<half>{'|'.join(_EASTERN_HALVES)}) ?(?P<hour>99?):(?P<minute>99)(?::(?P<second>99))?",
)
# Alone, these would be numbers; after a date they are times.
_BARE_CLOCKS = (
    r"(?P<hour>99)(?:(?P<minute>99)(?P<second>99)?)?",
    rf"(?P<hour>99?)[.-](?P<minute>99)(?:[.-](?P<second>99){_FRACTION})?{_HALF}?",
    r"--:--",
)
_ZONE = (
    r"(?: ?\(?(?P<zone>[a-z]{1,4})?"
    r"(?: ?(?P<sign>[-+])(?P<hours>99?)(?::?(?P<minutes>99))?)?\)?(?:\[[\w/]+\])?)"
)
# A period is dated by its start. After a date, "-05:00" without its spaces may be a zone.
_PERIOD = re.compile(r"(.*9:99) [-–~] (?:[9./-]+ )?99?:99(?::99)?|(99?:99)[-–~]99?:99")
_WEEKDAY = r"(?:[^\W\d_]{2,10}\.?,? )??"
_BETWEEN = re.compile(r"t|_|:|,? +(?:at |um |à |- |kl\.? )?|,|-|")

_PART = 1 << 16
# A record with two-digit years is taken to end no later than this many years from now.
_YEARS_AHEAD = 10


@dataclass(frozen=True)
class DateForm:
    """Where the parts of a date or time lie in a shape, and the parts that are words."""

    spans: dict[str, tuple[int, int]]
    words: dict[str, str]

    @property
    def has_date(self) -> bool:
        return "year" in self.spans


@lru_cache(maxsize=4096)
def date_form(shape: str) -> DateForm | None:
    """How to read cells of this shape, or None if they hold neither a date nor a time of day."""
    text = shape.lower()
    if len(text) > 64 or len(text) != len(shape) or "9" not in text:
        return None
    if period := _PERIOD.fullmatch(text):
        text = period[1] or period[2]
    for matches in _readings(text):
        parts = {
            key: (match, value)
            for match in matches
            for key, value in match.groupdict().items()
            if value is not None
        }
        words = {key: value for key, (_, value) in parts.items() if "9" not in value}
        if (
            month_number(words.get("name", "jan"))
            and words.get("zone", "z").upper() in ABBREVIATIONS
        ):
            spans = {key: match.span(key) for key, (match, _) in parts.items() if key not in words}
            return DateForm(spans, words)
    return None


@cache
def _pattern(text: str) -> re.Pattern[str]:
    """Compiled only when it is reached, since most files need the first of each kind alone."""
    return re.compile(text)


def _readings(text: str) -> Iterator[list[re.Match[str]]]:
    """Each way to split the text into a date and a time of day."""
    for form in _DATES:
        if not (day := _pattern(_WEEKDAY + form).match(text)):
            continue
        if day.end() == len(text):
            yield [day]
        between = _BETWEEN.match(text, day.end())
        if between and (between[0] or text.startswith("9" * 10)):
            for clock in (*_CLOCKS, *_BARE_CLOCKS):
                if found := _pattern(clock + _ZONE).fullmatch(text, between.end()):
                    yield [day, found]
        if found := _pattern(_ZONE).fullmatch(text, day.end()):
            yield [day, found]
    for alone in (*(clock + _ZONE for clock in _CLOCKS), *_MONTHS):
        if found := _pattern(alone).fullmatch(text):
            yield [found]
    yield from _clock_first(text)


def _clock_first(text: str) -> Iterator[list[re.Match[str]]]:
    """As in "10:00 01/02/2020" and "Wed Jan 1 10:00:00 2020"."""
    if ":" not in text:
        return
    unix = rf"{_WEEKDAY}{_NAME} +{_DAY} {_CLOCKS[0]}{_ZONE} (?P<year>9999)"
    if found := _pattern(unix).fullmatch(text):
        yield [found]
    if clock := _pattern(_CLOCKS[0] + ",? ").match(text):
        days = (_pattern(date).fullmatch(text, clock.end()) for date in _DATES)
        yield from ([clock, day] for day in days if day)


@dataclass
class Stamps:
    """Times in parts, as they were written. Where `style` leaves the order open, `day` is the
    first number and `month` the second. `clock` is the time from midnight; where `zoned`, it has
    been brought to UTC."""

    year: NDArray[np.int16]
    month: NDArray[np.int8]
    day: NDArray[np.int8]
    style: NDArray[np.int8]
    clock: NDArray[np.timedelta64]
    zoned: Flags

    @classmethod
    def blank(cls, count: int) -> "Stamps":
        """Stamps of which none has been read."""
        month, day, style = (np.zeros(count, np.int8) for _ in range(3))
        clock = np.full(count, np.timedelta64("NaT", "us"))
        return cls(np.zeros(count, np.int16), month, day, style, clock, np.zeros(count, bool))

    @classmethod
    def of(cls, time: Times, *, zoned: bool = False) -> "Stamps":
        """Stamps for times that are known already."""
        ticks, ones = time.astype(TIME_TYPE, copy=False).view(np.int64), np.ones(len(time), np.int8)
        first, last = np.array([f"{FIRST_YEAR}", f"{LAST_YEAR + 1}"], TIME_TYPE).view(np.int64)
        style = ((ticks >= first) & (ticks < last)) * np.int8(PLAIN)
        year, clock = np.full(len(time), 1970, np.int16), ticks.view("timedelta64[us]")
        return cls(year, ones, ones, style, clock, np.full(len(time), zoned))

    @property
    def known(self) -> Flags:
        """Which rows have a date and a time of day, though the date may prove not to exist."""
        return np.asarray((self.style != UNREAD) & ~np.isnat(self.clock))


def read_stamps(cells: Cells) -> Stamps:
    """The dates and times in a column. A date alone is at midnight."""
    stamps = Stamps.blank(len(cells))
    for shape in shapes(cells):
        if not (found := date_form(shape.text)):
            continue
        parts = {key: shape.integer(*span) for key, span in found.spans.items()}
        if _ends_a_period(found, parts):
            found = DateForm(found.spans, {k: v for k, v in found.words.items() if k != "sign"})
        stamps.clock[shape.rows] = _clock(shape, found, parts)
        stamps.zoned[shape.rows] = "zone" in found.words or "sign" in found.words
        if found.has_date:
            name, between = found.words.get("name"), found.words.get("open")
            stamps.year[shape.rows] = parts["year"]
            stamps.month[shape.rows] = month_number(name) if name else parts["month"]
            stamps.day[shape.rows] = parts.get("day", 1)
            stamps.style[shape.rows] = {None: PLAIN, ".": DOTTED}.get(between, SLASHED)
    return stamps


def _ends_a_period(found: DateForm, parts: dict[str, Floats]) -> bool:
    """Whether "10:00-11:00" is no offset from UTC, since it keeps step with the time."""
    if found.words.get("sign") != "-" or not {"minute", "minutes"} <= parts.keys():
        return False
    end = 60 * parts["hours"] + parts["minutes"]
    length = (end - 60 * parts["hour"] - parts["minute"]) % 1440
    return bool(
        np.ptp(length) == 0 and np.ptp(end) > 0 and length[0] <= 360 and "second" not in parts
    )


def _clock(shape: Shape, found: DateForm, parts: dict[str, Floats]) -> NDArray[np.timedelta64]:
    zero = np.zeros(shape.digits.shape[1])
    hour, minute, second = (parts.get(key, zero) for key in ("hour", "minute", "second"))
    if half := found.words.get("half"):
        half = _EASTERN_HALVES.get(half, half)
        hour = np.where(hour <= 12, hour % 12 + 12 * (half == "p"), hour if half == "p" else np.nan)
    if "fraction" in parts:
        start, end = found.spans["fraction"]
        second = second + parts["fraction"] / 10.0 ** (end - start)
    elapsed = time_of_day(hour, minute, second)
    elapsed -= 3600 * ABBREVIATIONS[found.words.get("zone", "z").upper()]
    if sign := found.words.get("sign"):
        offset = 3600 * parts["hours"] + 60 * parts.get("minutes", zero)
        elapsed -= np.where(offset <= 14 * 3600, offset if sign == "+" else -offset, np.nan)
    return duration(elapsed)


def time_of_day(hour: Floats, minute: Floats, second: Floats) -> Floats:
    """Seconds from midnight, up to 24:00, or NaN."""
    elapsed = hour * 3600 + minute * 60 + second
    valid = (elapsed <= 86_400) & (minute < 60) & (second < 61)
    return np.where(valid & (hour >= 0) & (minute >= 0) & (second >= 0), elapsed, np.nan)


def duration(elapsed: Floats) -> NDArray[np.timedelta64]:
    """Seconds as a duration, with NaT for NaN."""
    known = np.abs(elapsed) < 1e11
    result = np.rint(np.where(known, elapsed, 0) * 1e6).astype(np.int64).view("timedelta64[us]")
    result[~known] = np.timedelta64("NaT", "us")
    return result


@cache
def _month_starts() -> Times:
    months = np.arange(f"{FIRST_YEAR}-01", f"{LAST_YEAR + 1}-02", dtype="datetime64[M]")
    return months.astype("datetime64[D]")


def calendar_days(
    year: NDArray[np.integer], month: NDArray[np.integer], day: NDArray[np.integer]
) -> Times:
    """The dates, with NaT for those that do not exist."""
    valid = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1)
    index = np.where(valid, (year.astype(np.intp) - FIRST_YEAR) * 12 + month - 1, 0)
    starts = _month_starts()
    days = starts[index] + (day.astype(np.int64) - 1).view("timedelta64[D]")
    days[~valid | (days >= starts[index + 1])] = np.datetime64("NaT", "D")
    return np.asarray(days)


def settle_times(
    stamps: Stamps, order: str | None, example: str, path: str, findings: list[Finding]
) -> Times:
    """The times. `order` is "dmy", "mdy" or "ymd" where the user or the file has said so."""
    undecided = stamps.style > PLAIN
    if undecided.any():
        order = order or _find_order(stamps, example, path, findings)
        other = {"dmy": None, "mdy": stamps.month, "ymd": stamps.year}[order]
        if other is not None:
            undecided &= other < 100
            other[undecided], stamps.day[undecided] = stamps.day[undecided], other[undecided]
    short = stamps.year < 100
    if short.any() and (short := short & stamps.known).any():
        years = stamps.year[short] = _full_years(stamps.year[short])
        message = (
            f"{path} gives its years with two digits. They were read as {years.min()} to "
            f"{years.max()}."
        )
        findings.append(Finding("info", "century_assumed", message))
    return _composed(stamps)


def _composed(stamps: Stamps) -> Times:
    """Add each date to its clock, in place and a part at a time, to spare memory."""
    time = stamps.clock.view(TIME_TYPE)
    for start in range(0, len(time), _PART):
        part = slice(start, start + _PART)
        year, month, day = stamps.year[part], stamps.month[part], stamps.day[part]
        if (year != 1970).any() or (month != 1).any() or (day != 1).any():
            time[part] = calendar_days(year, month, day) + stamps.clock[part]
    time[stamps.style < PLAIN] = np.datetime64("NaT", "us")
    return time


def _find_order(stamps: Stamps, example: str, path: str, findings: list[Finding]) -> str:
    undecided = stamps.style > PLAIN
    first, second, last = (part[undecided] for part in (stamps.day, stamps.month, stamps.year))
    day_first = int(((first > 12) & (second <= 12)).sum())
    month_first = int(((second > 12) & (first <= 12)).sum())
    if last.max() < 100 and _is_year_first(first, second, last):
        message = f"{path} has dates such as {example}, which were read as year, month and day."
        findings.append(Finding("info", "date_order_assumed", message))
        return "ymd"
    if min(day_first, month_first) > 0.01 * max(day_first, month_first):
        raise DataError(
            f"{path}: {day_first:,} of its dates have the day first and {month_first:,} have the "
            "month first, so the others cannot be told apart; write them all one way, best as "
            "2026-01-31"
        )
    if day_first or month_first or (first == second).all():
        return "mdy" if month_first > day_first else "dmy"
    if (stamps.style == DOTTED).any() and not (stamps.style == SLASHED).any():
        message = (
            f"{path} has dates such as {example}, which were read with the day first, as is the "
            "custom with dots."
        )
        remedy = 'If the month is first, add time_format: "%m.%d.%Y".'
        findings.append(Finding("info", "date_order_assumed", message, remedy))
        return "dmy"
    mark = "-" if "/" not in example else "/"
    rest = f"{mark}{'%Y' if last.max() > 99 else '%y'}{' %H:%M' if ':' in example else ''}"
    raise MissingKeyError(
        f"{path}: in dates such as {quoted(example)}, the day and the month cannot be told apart; "
        f'add time_format: "%d{mark}%m{rest}" if the day is first, or "%m{mark}%d{rest}" if the '
        "month is",
        time_format="dd/mm/yyyy",
    )


def _is_year_first(
    first: NDArray[np.integer], second: NDArray[np.integer], last: NDArray[np.integer]
) -> bool:
    """In 20-01-15, the year is the end that changes less often from row to row."""
    if (second > 12).any() or last.max() > 31 or last.min() < 1:
        return False
    if first.max() > 31 or first.min() < 1:
        return True
    changes = [np.count_nonzero(np.diff(part)) for part in (first, second, last)]
    if changes[2] > 2 * max(changes[:2]) + 2:
        return True
    return len(np.unique(last)) >= 28 and len(np.unique(first)) < 28


def _full_years(short: NDArray[np.int16]) -> NDArray[np.int16]:
    """The latest years that these could be, without cutting an unbroken record in two."""
    present = np.flatnonzero(np.bincount(short))
    latest = date.today().year + _YEARS_AHEAD
    end = latest % 100
    if end in present and (end + 1) % 100 in present:
        end = int(present[np.diff(present, append=present[0] + 100).argmax()])
    full_end = latest - (latest - end) % 100
    return np.asarray(full_end - (end - short) % 100, np.int16)


def carry_years(stamps: Stamps, path: str, *, is_first_year: bool) -> list[Finding]:
    """Mend the years in place. The one that was given `is_first_year`, or else a water year,
    which is named for the year in which it ends."""
    rows = np.flatnonzero(stamps.style != UNREAD)
    year, month, day = stamps.year[rows], stamps.month[rows], stamps.day[rows]
    is_same_year = np.diff(year) == 0
    falls = is_same_year & (np.diff(month) < 0)
    turns = falls & (np.diff(month) < -6) & (np.diff(day) <= 0)
    if not turns.any() or (falls != turns).any():
        return []
    if is_first_year:
        stamps.year[rows[1:]] += np.cumsum(turns, dtype=np.int16)
        message = "The rows of {path} pass a new year, so the later ones were dated in the next."
        return [Finding("info", "year_carried", message, values={"path": path})]
    opening = _opening_month(year.astype(np.intp), month.astype(np.intp), np.flatnonzero(turns))
    if not opening:
        return []
    stamps.year[rows[month >= opening]] -= 1
    message = (
        "The years in {path} run from {month}, as water years do. The months before January were "
        "dated in the year before."
    )
    values = {"path": path, "month": MONTH_NAMES[opening - 1]}
    return [Finding("info", "year_carried", message, values=values)]


def _opening_month(year: Indices, month: Indices, turns: Indices) -> int:
    """The month with which the years begin, or 0 if some month stands on both sides of a turn."""
    before, after = [], []
    for turn in turns:
        same = np.flatnonzero(year == year[turn])
        before.append(month[same[same <= turn]].min())
        after.append(month[same[same > turn]].max())
    return int(min(before)) if min(before) > max(after) else 0
