"""Findings on values that no real water would give."""

from collections.abc import Iterator

import numpy as np

from headrace.common.findings import MATERIAL, Finding, Level
from headrace.common.numeric import Floats, Times
from headrace.common.text import percent
from headrace.records.checks.spikes import described, spike_rows
from headrace.records.checks.unit_jumps import unit_jumps
from headrace.records.series import Series, when
from headrace.site.series.forms import SERIES

# The fastest tidal races reach about 8 m/s at their peak, and few hold a median of 3 m/s.
_FASTEST, _FASTEST_USUAL = 8.0, 5.0
_SLOWEST_TOP = 0.05
# The Amazon in flood, and the deepest ocean.
_LARGEST = {"discharge": 400_000.0, "depth": 11_000.0, "head": 2_000.0}
# A litre a second is a trickle, though a laboratory may state less.
_LEAST_RECORDED, _LEAST_STATED = 1e-3, 1e-4
_STUCK_SAMPLES = 12
_HOUR = np.timedelta64(1, "h")
_MISSING = 'list any code for a missing reading under "missing"'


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
    if len(spikes := spike_rows(series, name)):
        findings.append(described(series, name, spikes))
    if not series.predicted:
        findings += [*unit_jumps(time, values, name), *_stuck(time, values, name, kind)]
    return findings


def stated_plausibility(values: Floats, weight: Floats, name: str) -> list[Finding]:
    """What looks wrong in a series that is no record: a constant, a rating's or a table's."""
    return list(_magnitude(values, name, f'Check the units under "{name}"', weight))


def _directions(values: Floats) -> Iterator[Finding]:
    top = np.abs(values).max()
    if count := int((np.abs(values) > 360).sum()):
        message = f"{count:,} of the directions are beyond 360°, up to {top:.4g}°."
        remedy = f"Check the column, and {_MISSING}."
        yield Finding("warning", "implausible_direction", message, remedy)
    elif len(values) >= 50 and 3 < top <= 2 * np.pi + 0.01:
        remedy = 'If they are in radians, add "unit: rad".'
        yield Finding("warning", "implausible_direction", "No direction is above 6.3°.", remedy)


def _magnitude(
    values: Floats, name: str, check: str, weight: Floats | None = None
) -> Iterator[Finding]:
    """A record's samples have no `weight` yet, and only they can hold a missing-value code."""
    top, unit = float(max(values.max(), -values.min())), SERIES[name].dimension.unit
    with_codes = f"{check}, and {_MISSING}." if weight is None else f"{check}."
    least = _LEAST_RECORDED if weight is None else _LEAST_STATED
    code = f"implausible_{'speed' if name == 'velocity' else name}"
    if name == "velocity" and top > _FASTEST_USUAL:
        yield from _too_fast(np.abs(values), weight, check, with_codes)
    elif name == "velocity" and 0 < top < _SLOWEST_TOP:
        message = "The speed is never above {top:m/s}, which is all but still water."
        yield Finding("warning", code, message, f"{check}.", values={"top": top})
    elif name == "discharge" and 0 < top < least:
        message = "The discharge is never above {top:m3/s}, which is a mere trickle."
        yield Finding("warning", code, message, f"{check}.", values={"top": top})
    elif top > _LARGEST.get(name, np.inf):
        message = f"The {name} reaches {{top:{unit}}}, which is more than any site has."
        yield Finding("warning", code, message, with_codes, values={"top": top})


def _too_fast(
    speeds: Floats, weight: Floats | None, check: str, with_codes: str
) -> Iterator[Finding]:
    fast = float(np.average(speeds > _FASTEST, weights=weight))
    figures = {"top": speeds.max(), "mean": np.average(speeds, weights=weight), "limit": _FASTEST}
    if fast > 0.1 or np.average(speeds > _FASTEST_USUAL, weights=weight) > 0.5:
        message = (
            "The speed averages {mean:m/s} and reaches {top:m/s}, which no river or tide keeps "
            "up. Every figure rests on it."
        )
        remedy = f"{check}: values in cm/s, ft/s or knots would look like this."
        yield Finding("warning", "implausible_speed", message, remedy, values=figures)
    elif fast:
        often = (
            f"in {round(fast * len(speeds)):,} of {len(speeds):,} samples"
            if weight is None
            else f"for {percent(fast)} of the time"
        )
        message = (
            "The speed is above {limit:m/s}, which hardly any river or tide reaches, "
            f"{often}, and up to {{top:m/s}}."
        )
        yield Finding("warning", "implausible_speed", message, with_codes, values=figures)


def _negative(values: Floats, name: str, kind: str) -> Iterator[Finding]:
    count = int((values < 0).sum())
    is_flow = name in ("velocity", "discharge")
    if not count or (is_flow and kind in ("tidal", "ocean")):
        return
    share = count / len(values)
    message = (
        f"The {name} is negative in {count:,} of {len(values):,} samples ({percent(share)}), down "
        f"to {{lowest:{SERIES[name].dimension.unit}}}. That is "
        f"{'reverse flow' if is_flow else 'a level from another datum'}, a faulty sensor, or a "
        "code for a missing reading."
    )
    is_slight = name == "velocity" and share < MATERIAL and -values.min() <= values.max()
    yield Finding(
        "info" if is_slight else "warning",
        f"negative_{name}",
        message,
        f"Check those rows, and {_MISSING}.",
        values={"lowest": values.min()},
    )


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
        f"The {name} stays at exactly {{value:{SERIES[name].dimension.unit}}} "
        f"for {f'{length / 24:,.0f} days' if length > 48 else f'{length:.0f} hours'} from "
        f"{when(time[first[longest]])}, as it would with a stuck sensor or a filled gap. "
        f"Such spells are kept, and make up {percent(share)} of the samples."
    )
    level: Level = "warning" if share > MATERIAL else "info"
    yield Finding(level, "stuck_sensor", message, values={"value": values[first[longest]]})
