"""The names of time zones."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from headrace.errors import quoted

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
