"""Dates, times and time zones as they are typed in a site file."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from headrace.common.errors import quoted
from headrace.common.numeric import MONTH_NAMES

_CLOCK = r"(?:[ ,T]+(?P<hour>\d\d?)(?P<rest>:\d\d.*))?"
_FORMS = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    r"(?P<day>\d\d?)(?P<mark>[-/.]) ?(?P<month>\d\d?)(?P=mark) ?(?P<year>\d{4})",
    r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- ](?P<month>[a-z]{3,9})\.?,?[- ](?P<year>\d{4})",
    r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})",
)
# Hours east of Greenwich. CST and AST are the North American ones; IST, which could be India,
# Ireland or Israel, is left out.
ABBREVIATIONS = {
    **dict.fromkeys(("UTC", "UT", "GMT", "Z", "TU", "WET"), 0.0),
    **dict.fromkeys(("CET", "MEZ", "BST", "WEST"), 1.0),
    **dict.fromkeys(("CEST", "MESZ", "EET", "SAST"), 2.0),
    **{"EEST": 3.0, "AWST": 8.0, "JST": 9.0, "KST": 9.0, "ACST": 9.5, "ACDT": 10.5},
    **{"AEST": 10.0, "AEDT": 11.0, "NZST": 12.0, "NZDT": 13.0, "BRT": -3.0},
    **{"NST": -3.5, "NDT": -2.5, "AST": -4.0, "ADT": -3.0, "EST": -5.0, "EDT": -4.0},
    **{"CST": -6.0, "CDT": -5.0, "MST": -7.0, "MDT": -6.0, "PST": -8.0, "PDT": -7.0},
    **{"AKST": -9.0, "AKDT": -8.0, "HST": -10.0},
}
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+]?) ?(\d\d?)(?::?([0-5]\d)|(\.\d+))?")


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


def zone_named(name: str) -> tzinfo:
    """The zone "Europe/Vienna", "UTC+1", "-05:00" or "PST". The last three never change."""
    text = name.strip().upper().replace("−", "-")
    if text in ABBREVIATIONS:
        return timezone(timedelta(hours=ABBREVIATIONS[text]))
    if match := _OFFSET.fullmatch(text):
        hours = int(match[2]) + int(match[3] or 0) / 60 + float(match[4] or 0)
        if hours <= 14:
            return timezone(timedelta(hours=-hours if match[1] == "-" else hours))
    try:
        return ZoneInfo(name.strip())
    except (KeyError, ValueError, OSError):
        if known := _by_capitals().get(text.replace(" ", "_")):
            return ZoneInfo(known)
    raise ValueError(
        f'{quoted(name)} is not a time zone; give a name such as "Europe/Vienna", or an offset '
        'such as "UTC+1"'
    )


@cache
def _by_capitals() -> dict[str, str]:
    return {name.upper(): name for name in available_timezones()}
