"""Daylight saving in times that were taken to keep one offset all year."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from headrace.common.findings import Effect, Finding
from headrace.common.numeric import TIME_TYPE, Flags, Floats, Times
from headrace.records.checks.zones import to_utc

# One zone for each rule of when the clocks change.
_RULES = (
    *("Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York", "Australia/Sydney"),
    *("Pacific/Auckland", "America/Santiago", "America/Sao_Paulo", "America/Mexico_City"),
)
_HOUR, _NONE = np.timedelta64(1, "h"), np.timedelta64(0, "us")
_REMEDY = (
    'If the times follow daylight saving, give the place\'s zone as "timezone", in the form '
    'Continent/City. If they are UTC, add "timezone: UTC".'
)
# The chance below which an hour's gap on that very night is no accident.
_CHANCE = 0.002
_ORDINALS = ("first", "second", "third", "fourth")


@dataclass(frozen=True)
class _Odd:
    """Which of some local times come `twice` in a zone, and which `never`."""

    twice: Flags
    never: Flags

    @classmethod
    def among(cls, time: Times, zone: str) -> "_Odd":
        index, found = pd.DatetimeIndex(time), ZoneInfo(zone)
        either = index.tz_localize(found, ambiguous="NaT", nonexistent="NaT").isna()
        twice = index.tz_localize(found, ambiguous="NaT", nonexistent="shift_forward").isna()
        return cls(np.asarray(twice), np.asarray(either) & ~np.asarray(twice))


def without_daylight_saving(
    time: Times, values: Floats, name: str, *, is_assumed: bool, findings: list[Finding]
) -> Times:
    """The times on the standard clock, where an hour that comes twice shows that they left it.

    An hour that is skipped may be a mere gap, so it is only pointed out, if the zone `is_assumed`.
    """
    ticks = np.diff(time.view(np.int64))
    if not len(ticks) or 0 < ticks.min() == ticks.max():
        return time
    del ticks
    ordered = time[~np.isnat(time)] if np.isnat(time).any() else time
    steps = np.diff(ordered)
    if (steps < _NONE).any():
        ordered = np.sort(ordered)
        steps = np.diff(ordered)
    repeated = ordered[1:][steps == _NONE]
    if len(repeated) and (zone := _zone_repeating(repeated, ordered)):
        findings.append(_warning(name, repeated[0], zone, "comes twice"))
        return _on_standard_clock(time, values, zone)
    if is_assumed and (skipped := _skipped_hour(ordered, steps)):
        findings.append(_warning(name, *skipped, "is missing"))
    return time


def _zone_repeating(repeated: Times, ordered: Times) -> str | None:
    """The zone whose autumn hour holds most of the repeats, and whose spring hour has no rows."""
    hour = repeated - repeated.astype("datetime64[D]")
    if ((hour < 4 * _HOUR) | (hour >= 23 * _HOUR)).mean() <= 0.5:
        return None
    shares = {zone: _Odd.among(repeated, zone).twice.mean() for zone in _RULES}
    zone = max(shares, key=lambda zone: shares[zone])
    return zone if shares[zone] > 0.5 and not _Odd.among(ordered, zone).never.any() else None


def _on_standard_clock(time: Times, values: Floats, zone: str) -> Times:
    first = pd.Timestamp(time[~np.isnat(time)][0]).to_pydatetime().replace(tzinfo=ZoneInfo(zone))
    offset, saving = first.utcoffset(), first.dst()
    assert offset is not None
    assert saving is not None
    return to_utc(time, zone, values).time + np.timedelta64(offset - saving)


def _skipped_hour(
    ordered: Times, steps: NDArray[np.timedelta64]
) -> tuple[np.datetime64, str] | None:
    """The first hour that is missing just when a zone's clocks go forward, if it is every year."""
    if len(steps) < 4:
        return None
    step = np.sort(steps[:: max(len(steps) // 1000, 1)])[min(len(steps), 1000) // 2]
    gaps = np.flatnonzero(steps == step + _HOUR)
    if not len(gaps) or not _NONE < step <= _HOUR:
        return None
    first = (ordered[gaps] + step).astype(TIME_TYPE)
    hours = (ordered[-1] - ordered[0]) / _HOUR
    for zone in _RULES:
        hits = _Odd.among(first, zone).never & _Odd.among(ordered[gaps + 1] - step, zone).never
        is_telling = hits.any() and ((~hits).sum() / hours) ** hits.sum() < _CHANCE
        if is_telling and not _Odd.among(ordered, zone).never.any():
            return first[hits][0], zone
    return None


def _warning(name: str, instant: np.datetime64, zone: str, what: str) -> Finding:
    day = pd.Timestamp(instant)
    which = "last" if day.day + 7 > day.days_in_month else _ORDINALS[(day.day - 1) // 7]
    outcome = (
        "The times were read as following daylight saving, and put on the standard clock."
        if what == "comes twice"
        else "The times were taken as UTC all the same, so those in summer may be an hour out."
    )
    message = (
        f"In the {name} record, {day:%H}:00-{day:%H}:59 {what} on {day:%Y-%m-%d}, the {which} "
        f"{day.day_name()} of {day.month_name()}, when the clocks change in {zone} and elsewhere. "
        f"{outcome}"
    )
    # An hour matters only to a tide.
    effect: Effect = "doubt" if name in ("velocity", "direction") else "none"
    return Finding("warning", "clock_change", message, _REMEDY, effect=effect)
