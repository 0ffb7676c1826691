"""Local times to UTC, and the detection of daylight saving in times with a fixed offset."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from headrace.common.findings import Effect, Finding
from headrace.common.numeric import TIME_TYPE, Flags, Floats, Indices, Times
from headrace.site.fields.quantities import zone_named

_DAY = 86_400_000_000
_PART = 1 << 20
_HOUR = np.timedelta64(1, "h")

# One zone for each rule of when the clocks change.
_RULES = (
    *("Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York", "Australia/Sydney"),
    *("Pacific/Auckland", "America/Santiago", "America/Sao_Paulo", "America/Mexico_City"),
)
_NONE = np.timedelta64(0, "us")
_REMEDY = (
    'If the times follow daylight saving, give the place\'s zone as "timezone", in the form '
    'Continent/City. If they are UTC, add "timezone: UTC".'
)
# The chance below which an hour's gap on that very night is no accident.
_CHANCE = 0.002
_ORDINALS = ("first", "second", "third", "fourth")


@dataclass(frozen=True)
class Converted:
    """Times in UTC. `skipped` counts those that the zone's clocks jumped over, which are NaT.
    `unsure` counts those in the hour that comes twice which could be either."""

    time: Times
    skipped: int = 0
    unsure: int = 0


def to_utc(time: Times, zone: str, values: np.ndarray | None = None) -> Converted:
    """Convert times that are in the order of their file.

    In the hour that comes twice, that order says which is which. Where the rows have no order,
    `values` settle it, so that any shuffle gives the same series.
    """
    time = time.astype(TIME_TYPE, copy=False)
    found = zone_named(zone)
    if (offset := found.utcoffset(None)) is not None:
        return Converted(time - np.timedelta64(offset) if offset else time)

    def localised(local: Times, ambiguous: Flags | None, nonexistent: str = "NaT") -> Times:
        index = pd.DatetimeIndex(local).tz_localize(
            found,
            ambiguous="NaT" if ambiguous is None else ambiguous,
            nonexistent=nonexistent,  # type: ignore[arg-type]
        )
        return np.array(index.tz_convert(None), TIME_TYPE)

    result = np.empty_like(time)
    for start in range(0, len(time), _PART):
        result[start : start + _PART] = localised(time[start : start + _PART], None)
    odd = np.flatnonzero(np.isnat(result) & ~np.isnat(time))
    if not len(odd):
        return Converted(result)
    one, other = (localised(time[odd], np.full(len(odd), flag)) for flag in (True, False))
    twice = ~np.isnat(one)
    second, unsure = _second_pass(time, odd[twice], values)
    result[odd[twice]] = np.where(
        second, np.maximum(one, other)[twice], np.minimum(one, other)[twice]
    )
    # Some zones change at midnight, and a date alone still names that day.
    jumped = odd[~twice]
    is_daily = bool(len(jumped)) and not (time.view(np.int64) % _DAY != 0).any(
        where=~np.isnat(time)
    )
    if is_daily:
        result[jumped] = localised(time[jumped], None, "shift_forward")
    return Converted(result, 0 if is_daily else len(jumped), unsure)


def _second_pass(time: Times, rows: Indices, values: np.ndarray | None) -> tuple[Flags, int]:
    """Which of the ambiguous `rows` came after the clocks went back, and how many are guesses."""
    rising, falling = (time[1:] > time[:-1]).sum(), (time[1:] < time[:-1]).sum()
    is_ordered = min(rising, falling) <= 0.1 * (rising + falling) + 1
    if is_ordered or values is None:
        order = np.arange(len(rows))[:: 1 if rising >= falling else -1]
    else:
        order = np.lexsort((values[rows], time[rows]))
    local = time[rows[order]]
    second, unsure = np.zeros(len(rows), bool), 0
    nights = (local + 12 * _HOUR).astype("datetime64[D]")
    for night in np.unique(nights):
        part = np.flatnonzero(nights == night)
        back = np.flatnonzero(local[part][1:] < local[part][:-1])
        if len(back) == 1:
            later = np.arange(len(part)) > back[0]
        else:
            later = pd.Index(local[part]).duplicated()
            unsure += len(part) - 2 * int(later.sum()) if is_ordered else len(part)
        second[order[part]] = later
    return second, max(unsure, 0)


@dataclass(frozen=True)
class _ClockChanges:
    """Which of some local times come `twice` in a zone, and which `never`."""

    twice: Flags
    never: Flags

    @classmethod
    def among(cls, time: Times, zone: str) -> "_ClockChanges":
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
    shares = {zone: _ClockChanges.among(repeated, zone).twice.mean() for zone in _RULES}
    zone = max(shares, key=lambda zone: shares[zone])
    fits = shares[zone] > 0.5 and not _ClockChanges.among(ordered, zone).never.any()
    return zone if fits else None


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
        hits = (
            _ClockChanges.among(first, zone).never
            & _ClockChanges.among(ordered[gaps + 1] - step, zone).never
        )
        is_telling = hits.any() and ((~hits).sum() / hours) ** hits.sum() < _CHANCE
        if is_telling and not _ClockChanges.among(ordered, zone).never.any():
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
