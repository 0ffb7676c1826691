"""Dates and times as they are typed in a site file."""

import re
from contextlib import suppress
from datetime import date, datetime

from headrace.errors import quoted
from headrace.numeric import MONTH_NAMES

_CLOCK = r"(?:[ ,T]+(?P<hour>\d\d?)(?P<rest>:\d\d.*))?"
_FORMS = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    r"(?P<day>\d\d?)(?P<mark>[-/.]) ?(?P<month>\d\d?)(?P=mark) ?(?P<year>\d{4})",
    r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- ](?P<month>[a-z]{3,9})\.?,?[- ](?P<year>\d{4})",
    r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})",
)


def instant(value: object) -> datetime:
    """Such as 2024-03-14 08:00, 14.03.2024 or 14 Mar 2024. Raises ValueError, with the remedy."""
    text = value.isoformat() if isinstance(value, date) else " ".join(str(value).split())
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    found = (re.fullmatch(form + _CLOCK, text, re.IGNORECASE) for form in _FORMS)
    readings = {time for match in found if match for time in _readings(match.groupdict())}
    if len(readings) > 1:
        both = " or ".join(f'"{time:%Y-%m-%d}"' for time in sorted(readings))
        raise ValueError(f"{quoted(value)} has two readings; write {both}")
    if not readings:
        raise ValueError(
            f'{quoted(value)} is not a day or time; write it as "2026-01-31" or "2026-01-31 14:30"'
        )
    return readings.pop()


def _readings(parts: dict[str, str]) -> list[datetime]:
    day, month = int(parts["day"]), _month(parts["month"])
    # With dots the day comes first everywhere. With slashes or hyphens that depends on the country.
    orders = [(month, day), *([(day, month)] if parts.get("mark") in ("/", "-") else [])]
    clock = f"T{int(parts['hour']):02}{parts['rest']}" if parts["hour"] else ""
    times = []
    for first, second in orders:
        with suppress(ValueError):
            times.append(datetime.fromisoformat(f"{parts['year']}-{first:02}-{second:02}{clock}"))
    return times


def _month(text: str) -> int:
    named = (at for at, name in enumerate(MONTH_NAMES, 1) if name.startswith(text.capitalize()))
    return int(text) if text.isdigit() else next(named, 0)
