"""An axis's range and ticks: round numbers in the reader's units, or round dates."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from headrace.output.charts.plots import Axis
from headrace.output.display import Display, significant

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MAX_LETTERS = 40


@dataclass(frozen=True)
class DrawnAxis:
    """An axis as it is drawn. Its places are in the units of the results."""

    title: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]


def ruler(
    axis: Axis, series: Sequence[ArrayLike], show: Display, *, snug: bool = False
) -> DrawnAxis:
    """The axis that holds all of `series`. Unless it is `snug`, it ends on a tick."""
    low, high = _range(axis, series)
    if axis.ticks:
        return DrawnAxis(axis.title, low, high, axis.ticks)
    if axis.unit in ("time", "calendar"):
        return _dates(axis, low, high)
    from matplotlib.ticker import MaxNLocator

    scale = show.scale([low, high], axis.unit)
    locator = MaxNLocator(5, steps=[1, 2, 2.5, 5, 10])
    shown = np.asarray(locator.tick_values(low * scale.factor, high * scale.factor))
    if not snug:
        low = min(low, shown[0] / scale.factor)
        high = shown[-1] / scale.factor if axis.high is None else high
    slack = 1e-9 * (high - low)
    ticks = [
        (at, significant(value if abs(at) > slack else 0, 9, trim=True))
        for value, at in zip(shown, shown / scale.factor, strict=True)
        if low - slack <= at <= high + slack
    ]
    return DrawnAxis(f"{axis.title} ({scale.unit})" if scale.unit else axis.title, low, high, ticks)


def _range(axis: Axis, series: Sequence[ArrayLike]) -> tuple[float, float]:
    values = np.concatenate([np.asarray(part, float).ravel() for part in series])
    values = values[np.isfinite(values)]
    least, most = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    low = least if axis.low is None else min(axis.low, least)
    high = most if axis.high is None else axis.high
    if high - low > 1e-12 * abs(high):
        return low, high
    margin = 0.1 * abs(high) or 1.0
    return (low - margin if axis.low is None else low), high + margin


def _dates(axis: Axis, low: float, high: float) -> DrawnAxis:
    from matplotlib.dates import AutoDateLocator

    start, end = (_EPOCH + timedelta(days) for days in (low, high))
    locator: Any = AutoDateLocator
    places = locator(UTC, minticks=2, maxticks=7).tick_values(start, end)
    inside = [at for at in places if low <= at <= high] or [low, high]
    times = [_EPOCH + timedelta(seconds=round(at * 86400)) for at in inside]
    if axis.unit == "calendar":
        return DrawnAxis(axis.title, low, high, [*zip(inside, _labels(times, "%b"), strict=True)])
    # The title gives what the ticks leave out.
    if any(time.hour or time.minute or time.second for time in times):
        form = "%H:%M:%S" if any(time.second for time in times) else "%H:%M"
        title = f"Time (UTC), from {start.day} {start:%B %Y}"
    elif any(time.day > 1 for time in times):
        form, title = "%d %b", "–".join(dict.fromkeys([str(start.year), str(end.year)]))
    else:
        form, title = "%b %Y" if any(time.month > 1 for time in times) else "%Y", axis.title
    ticks = [*zip(inside, _labels(times, form), strict=True)]
    is_crowded = sum(len(label) for _, label in ticks) > _MAX_LETTERS
    return DrawnAxis(title, low, high, ticks[:: 2 if is_crowded else 1])


def _labels(times: Sequence[datetime], form: str) -> list[str]:
    labels = [time.strftime(form) for time in times]
    return [label.lstrip("0") for label in labels] if form.startswith("%d") else labels
