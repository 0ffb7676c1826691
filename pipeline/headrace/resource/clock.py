"""The time that each sample of a record stands for, and where its gaps are."""

from dataclasses import dataclass

import numpy as np

from headrace.common.numeric import Flags, Floats, Times, seconds
from headrace.common.unit_table import YEAR

# An interval is a gap when it is this many times the usual one on both sides of it.
GAP_FACTOR = 1.5
_NEIGHBOURS = 7
# Rounds of readings may be this many times slower than the water changes: monthly, on a river.
_SLOWEST_ROUND = 32
_CHUNK = 200_000


@dataclass(frozen=True)
class SampleSpans:
    """Each sample, at `at`, stands for the time from `start` to `end`, in seconds since 1970.

    `gap` has one entry for each interval between two samples.
    """

    at: Floats
    start: Floats
    end: Floats
    gap: Flags


def sample_spans(time: Times, steady_for: float) -> SampleSpans:
    """Give each sample half the interval on either side, or half a usual step beside a gap.

    `steady_for` is the longest interval in seconds over which the flow changes little. Intervals up
    to that, and regular rounds of readings, count as sampling and not as gaps if they hold most of
    the record's time.
    """
    at = seconds(time)
    if len(at) == 1:
        return SampleSpans(at, at - 0.5, at + 0.5, np.zeros(0, bool))
    interval = np.diff(at)
    typical = float(np.quantile(interval, 0.5, method="lower"))
    floor = max(_prevailing(interval, steady_for), min(float(interval.min()), YEAR))
    suspects = np.flatnonzero(interval > GAP_FACTOR * floor)
    padded = np.pad(interval, _NEIGHBOURS, constant_values=typical)
    # No sample stands for more than a year, though it has only one other to be compared with.
    padded[padded > GAP_FACTOR * YEAR] = YEAR
    before = _window_median(padded, suspects)
    after = _window_median(padded, suspects + _NEIGHBOURS + 1)
    is_gap = interval[suspects] > GAP_FACTOR * np.maximum(before, after)
    gaps = suspects[is_gap]

    start, end = np.empty_like(at), np.empty_like(at)
    end[:-1] = start[1:] = at[:-1] + interval / 2
    end[gaps] = at[gaps] + before[is_gap] / 2
    start[gaps + 1] = at[gaps + 1] - after[is_gap] / 2
    first, last = _window_median(padded, np.array([_NEIGHBOURS, len(interval)]))
    start[0], end[-1] = at[0] - first / 2, at[-1] + last / 2
    gap = np.zeros(len(interval), bool)
    gap[gaps] = True
    return SampleSpans(at, start, end, gap)


def _prevailing(interval: Floats, steady_for: float) -> float:
    """The median interval by time, among those that are short or regular, if it recurs."""
    usable = interval <= 1.05 * steady_for
    slow = np.flatnonzero(~usable & (interval <= _SLOWEST_ROUND * steady_for))
    # An outage has quick readings on both sides, while one round follows another.
    pairs = slow[:-1][np.diff(slow) == 1]
    pairs = pairs[np.abs(interval[pairs + 1] / interval[pairs] - 1) < 0.15]
    usable[pairs] = usable[pairs + 1] = True
    short = np.sort(interval[usable])
    if not len(short):
        return 0.0
    held = np.cumsum(short)
    median = float(short[np.searchsorted(held, held[-1] / 2)])
    return median if len(short) - np.searchsorted(short, median / GAP_FACTOR) >= 10 else 0.0


def _window_median(padded: Floats, first: np.ndarray) -> Floats:
    windows = np.lib.stride_tricks.sliding_window_view(padded, _NEIGHBOURS)
    chunks = np.array_split(first, len(first) // _CHUNK + 1)
    return np.concatenate([np.sort(windows[chunk])[:, _NEIGHBOURS // 2] for chunk in chunks])


def resample(clock: SampleSpans, values: Floats, at: Floats, *, circular: bool = False) -> Floats:
    """`values` at other times: linear between samples, and NaN in a gap or outside the record.

    Beside a gap, a sample holds for the time that it stands for. `circular` is for degrees.
    """
    if np.array_equal(clock.at, at):
        return values
    source = np.unwrap(values, period=360) if circular else values
    result = np.interp(at, clock.at, source)
    nearest = nearest_sample(clock, at)
    # The interval that each time lies in; the two ends count as gaps.
    in_gap = np.pad(clock.gap, 1, constant_values=True)[np.searchsorted(clock.at, at)]
    result[in_gap] = source[nearest[in_gap]]
    result[nearest < 0] = np.nan
    return result % 360 if circular else result


def nearest_sample(clock: SampleSpans, at: Floats) -> np.ndarray:
    """The index of the sample that stands for each time, or -1 where none does."""
    index = np.searchsorted(clock.start, at, side="right") - 1
    return np.where((index >= 0) & (at <= clock.end[index]), index, -1)
