"""Findings on values that no real water would give."""

from collections.abc import Iterator

import numpy as np

from headrace.findings import MATERIAL, Finding, percent
from headrace.numeric import Floats, Indices, Times
from headrace.records.series import Series
from headrace.site.series.forms import SERIES

# The fastest tidal races reach about 8 m/s at their peak, and few hold a median of 3 m/s.
_FASTEST, _FASTEST_USUAL = 8.0, 5.0
_SLOWEST_TOP = 0.05
# The Amazon in flood, and the deepest ocean.
_LARGEST = {"discharge": 400_000.0, "depth": 11_000.0, "head": 2_000.0}
_WINDOW = 3
_STUCK_SAMPLES = 12
_HOUR = np.timedelta64(1, "h")
_PART = 1 << 19


def plausibility(series: Series, name: str, kind: str) -> list[Finding]:
    """What looks wrong in the series `name` at a site of this kind. No value is changed."""
    time, values = series.time, series.values
    if series.ice is not None:  # flow under ice is estimated, often as one value for weeks
        time, values = time[~series.ice], values[~series.ice]
    if not len(values):
        return []
    if name == "direction":
        return list(_directions(values))
    check = f"Check that the unit really is {series.source.unit or SERIES[name].dimension.unit}"
    findings = [*_magnitude(values, name, check), *_negative(values, name, kind)]
    if not series.predicted and len(values) > 2 * _WINDOW:
        findings += [*_spikes(time, values, name), *_stuck(time, values, name, kind)]
    return findings


def stated_plausibility(values: Floats, weight: Floats, name: str) -> list[Finding]:
    """What looks wrong in a series that is no record: a constant, a rating's or a table's."""
    return list(_magnitude(values, name, f'Check the units under "{name}"', weight))


def _when(time: Times, index: int) -> str:
    return str(np.datetime_as_string(time[index], "m")).replace("T", " ").removesuffix(" 00:00")


def _directions(values: Floats) -> Iterator[Finding]:
    if count := int((np.abs(values) > 360).sum()):
        message = (
            f"{count:,} of the directions are beyond 360°, up to {np.abs(values).max():.4g}°. "
            'Check the column, and list any code for a missing reading under "missing".'
        )
        yield Finding("warning", "implausible_direction", message)
    elif len(values) >= 50 and 3 < np.abs(values).max() <= 2 * np.pi + 0.01:
        message = 'No direction is above 6.3°. If they are in radians, add "unit: rad".'
        yield Finding("warning", "implausible_direction", message)


def _magnitude(
    values: Floats, name: str, check: str, weight: Floats | None = None
) -> Iterator[Finding]:
    """A record's samples have no `weight` yet, and only they can hold a missing-value code."""
    top = float(max(values.max(), -values.min()))
    codes = ', and list any code for a missing reading under "missing"' * (weight is None)
    if name != "velocity":
        if top > _LARGEST[name]:
            message = (
                f"The {name} reaches {top:,.0f} {SERIES[name].dimension.unit}, which is more than "
                f"any site has. {check}{codes}."
            )
            yield Finding("warning", f"implausible_{name}", message)
        return
    if top > _FASTEST_USUAL:
        speeds = np.abs(values)
        fast = float(np.average(speeds > _FASTEST, weights=weight))
        if fast > 0.1 or np.average(speeds > _FASTEST_USUAL, weights=weight) > 0.5:
            message = (
                f"The speed averages {np.average(speeds, weights=weight):.3g} m/s and reaches "
                f"{top:.3g} m/s, which no river or tide keeps up. {check}: values in cm/s, ft/s or "
                "knots would look like this. Every figure rests on it."
            )
            yield Finding("warning", "implausible_speed", message)
        elif fast:
            often = (
                f"in {round(fast * len(values)):,} of {len(values):,} samples"
                if weight is None
                else f"for {percent(fast)} of the time"
            )
            message = (
                f"The speed is above {_FASTEST:g} m/s, which hardly any river or tide reaches, "
                f"{often}, and up to {top:.3g} m/s. {check}{codes}."
            )
            yield Finding("warning", "implausible_speed", message)
    elif 0 < top < _SLOWEST_TOP:
        message = f"The speed is never above {top:.2g} m/s, which is all but still water. {check}."
        yield Finding("warning", "implausible_speed", message)


def _negative(values: Floats, name: str, kind: str) -> Iterator[Finding]:
    count = int((values < 0).sum())
    is_signed = name in ("velocity", "discharge") and kind in ("tidal", "ocean")
    if not count or is_signed:
        return
    share = count / len(values)
    message = (
        f"The {name} is negative in {count:,} of {len(values):,} samples ({percent(share)}), down "
        f"to {values.min():.3g} {SERIES[name].dimension.unit}. That is "
        f"{'reverse flow' if name in ('velocity', 'discharge') else 'a level from another datum'}, "
        'a faulty sensor, or a code for a missing reading, which belongs under "missing".'
    )
    is_slight = name == "velocity" and share < MATERIAL and -values.min() <= values.max()
    yield Finding("info" if is_slight else "warning", f"negative_{name}", message)


def _spikes(time: Times, values: Floats, name: str) -> Iterator[Finding]:
    found = _spike_rows(values, name)
    if not len(found):
        return
    worst = int(found[np.abs(values[found]).argmax()])
    power = 3 if name == "velocity" else 1
    total = sum(
        float((np.abs(values[at : at + _PART]) ** power).sum())
        for at in range(0, len(values), _PART)
    )
    share = float((np.abs(values[found]) ** power).sum()) / total
    sets_peak = abs(values[worst]) >= max(values.max(), -values.min())
    message = (
        f"The {name} record has {'one spike' if len(found) == 1 else f'{len(found):,} spikes'}, "
        f"far above the readings on both sides; the highest is {values[worst]:.4g} "
        f"{SERIES[name].dimension.unit} on {_when(time, worst)}. Spikes are kept, and hold "
        f"{percent(share)} of the {'energy in the flow' if power == 3 else 'total'}."
        + (" The highest sets the loads, so check that it is real." if sets_peak else "")
    )
    yield Finding("warning" if sets_peak or share > MATERIAL else "info", "spikes", message)


def _spike_rows(values: Floats, name: str) -> Indices:
    """One or two samples that stand far above their neighbours, and above the record's high water.

    A flood can rise as fast, but it falls slowly, so a discharge must stand much higher.
    """
    step = max(len(values) // 100_000, 1)
    high = float(np.quantile(np.abs(values[::step]), 0.9, method="lower"))
    ratio = 8.0 if name == "discharge" else 2.0
    found = []
    for start in range(0, len(values), _PART):
        part = np.abs(values[start : start + _PART])
        rows = start + np.flatnonzero(part > (3.0 if name == "discharge" else 1.3) * high)
        around = rows[:, None] + np.array([-3, -2, -1, 1, 2, 3])
        around = np.where(
            (around < 0) | (around >= len(values)), 2 * rows[:, None] - around, around
        )
        second_highest = np.sort(np.abs(values[around.clip(0, len(values) - 1)]))[:, -2]
        found.append(rows[np.abs(values[rows]) > ratio * second_highest])
    return np.concatenate(found) if high > 0 else np.zeros(0, np.intp)


def _stuck(time: Times, values: Floats, name: str, kind: str) -> Iterator[Finding]:
    """Runs of one value that last longer than this water stays the same. A tide never rests,
    while a river's low flow is often published as one rounded figure for weeks."""
    same = np.concatenate([[False], values[1:] == values[:-1], [False]])
    edges = np.flatnonzero(same[1:] != same[:-1])
    first, last = edges[::2], edges[1::2]
    long = last - first + 1 >= _STUCK_SAMPLES
    if not long.any():
        return
    first, last = first[long], last[long]
    hours = (time[last] - time[first]) / _HOUR
    if name == "velocity":
        stuck = hours >= (3 if kind == "tidal" else 24)
    else:
        is_low = values[first] <= np.median(values[:: max(len(values) // 100_000, 1)])
        stuck = hours >= 24 * np.where(is_low, 60, 10)
    # A river may run dry, and a canal be shut.
    stuck &= (values[first] != 0) | (kind == "tidal" and name == "velocity")
    if not stuck.any():
        return
    longest = int(np.where(stuck, hours, 0).argmax())
    share = float((last - first + 1)[stuck].sum() / len(values))
    length = hours[longest]
    message = (
        f"The {name} stays at exactly {values[first[longest]]:.4g} {SERIES[name].dimension.unit} "
        f"for {f'{length / 24:,.0f} days' if length > 48 else f'{length:.0f} hours'} from "
        f"{_when(time, int(first[longest]))}, as it would with a stuck sensor or a filled gap. "
        f"Such spells are kept, and make up {percent(share)} of the samples."
    )
    yield Finding("warning" if share > MATERIAL else "info", "stuck_sensor", message)
