"""Local times to UTC, through the changes of daylight saving."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from headrace.common.numeric import TIME_TYPE, Flags, Indices, Times
from headrace.site.fields.times import zone_named

_DAY = 86_400_000_000
_PART = 1 << 20
_HOUR = np.timedelta64(1, "h")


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
