"""Which of day and month comes first, and which century is meant, judged on a whole column."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from headrace.common.errors import DataError, quoted
from headrace.common.findings import Finding
from headrace.common.numeric import TIME_TYPE, Times
from headrace.records.cells.dates import DOTTED, PLAIN, SLASHED, Stamps, calendar_days
from headrace.records.questions import MissingKeyError

_PART = 1 << 16
# A record with two-digit years is taken to end no later than this many years from now.
_YEARS_AHEAD = 10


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
