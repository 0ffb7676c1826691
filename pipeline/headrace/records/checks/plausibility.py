"""Checks for implausible values: impossible ranges, spikes, and jumps of unit within a record."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from headrace.common.findings import MATERIAL, Finding, level_if
from headrace.common.numeric import Flags, Floats, Indices, Times
from headrace.common.text import Amount, Sentence, percent
from headrace.records.cells.headings import Heading
from headrace.records.cells.vocabulary import EXTREME, MEAN
from headrace.records.series import Series, when
from headrace.site.series.forms import SERIES

REMEDY = 'If they are faults, delete them from the file, or add "spikes: drop" beside "file".'
_WINDOW = 7
_FEWEST, _FEWEST_ALONE = 5, 20
_PART = 1 << 19
_JUDGED = 20_000
# A flood can rise as fast as a spike, but it falls slowly, so a discharge must stand much higher:
# above the record's high water, above its neighbours, or else above every other sample.
_FACTORS = {"discharge": (3.0, 8.0, 3.0), "velocity": (1.3, 2.0, 1.25)}
_OTHER_FACTORS = (1.3, 2.0, np.inf)
_LONGEST_SMOOTH_STEP = np.timedelta64(3, "h")

# In powers of ten. Half of one is left for the water's own change.
_THOUSANDFOLD, _SLACK = 3, 0.5
_SHORTEST = 3
_MOST_JUMPS = 2000
_SEAMLESS = 0.1
# Pieces that fit the processor's cache. They overlap, so that a jump across zeros is seen.
_PIECE, _OVERLAP = 32_768, 1024
# What became of such a stretch, and the remedy.
_KEPT = (
    "They are kept, so the mean is {mean}; in line with the rest it would be {mended}.",
    "Find out which part is in the stated unit, and correct the other in the file.",
)
_SCALED = (
    "They are scaled to join the rest, so the mean is {mended}; as written it is {mean}.",
    'Check which part is in the stated unit. "unit_jumps: keep" reads them as they are.',
)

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


def spike_rows(series: Series, name: str) -> Indices:
    """Where a measured series has spikes. Flow under ice is estimated, and has none."""
    if series.predicted or name in ("direction", "load"):
        return np.zeros(0, np.intp)
    if series.ice is None:
        return _spike_rows(series.time, series.values, name)
    rows = np.flatnonzero(~series.ice)
    return rows[_spike_rows(series.time[rows], series.values[rows], name)]


def _spike_rows(time: Times, values: Floats, name: str) -> Indices:
    if len(values) < _FEWEST:
        return np.zeros(0, np.intp)
    judged = np.arange(0, len(values), max(len(values) // _JUDGED, 1))
    high = float(np.quantile(np.abs(values[judged]), 0.9, method="lower"))
    over_high, over_neighbours, over_all = _FACTORS.get(name, _OTHER_FACTORS)
    margin = _margin(time, values, judged, high) if name == "velocity" else np.inf
    found = [_lone_peak(values, over_all)]
    for start in range(0, len(values) if high else 0, _PART):
        part = np.abs(values[start : start + _PART])
        leaps = np.abs(np.diff(part, prepend=part[0], append=part[-1])) > margin
        rows = start + np.flatnonzero((part > over_high * high) | leaps[1:] | leaps[:-1])
        size, beside = np.abs(values[rows]), _beside(values, rows)
        is_high = (size > over_high * high) & (size > over_neighbours * beside)
        found.append(rows[is_high | (size - beside > margin)])
    return np.unique(np.concatenate(found))


def _beside(values: Floats, rows: Indices) -> Floats:
    """The second highest of each row's six neighbours, since a spike may last for two samples."""
    width = min(_WINDOW, len(values))
    around = (rows - _WINDOW // 2).clip(0, len(values) - width)[:, None] + np.arange(width)
    sizes = np.where(around == rows[:, None], 0, np.abs(values[around]))
    return np.asarray(np.sort(sizes)[:, -2])


def _margin(time: Times, values: Floats, judged: Indices, high: float) -> float:
    """How far above its neighbours no sound sample of a closely logged current lies."""
    steps = time[judged[1:]] - time[judged[1:] - 1]
    if len(values) < 10 * _FEWEST_ALONE or np.sort(steps)[len(steps) // 2] > _LONGEST_SMOOTH_STEP:
        return np.inf
    usual = float(np.quantile(np.abs(values[judged]) - _beside(values, judged), 0.99))
    return max(4 * usual, high / 4)


def _lone_peak(values: Floats, factor: float) -> Indices:
    peak = max(int(values.argmax()), int(values.argmin()), key=lambda row: abs(values[row]))
    bound = abs(values[peak]) / factor
    rivals = np.count_nonzero(values >= bound) + np.count_nonzero(values <= -bound)
    return np.array([peak] if rivals == 1 and len(values) >= _FEWEST_ALONE else [], np.intp)


def described(series: Series, name: str, rows: Indices) -> Finding:
    """The spikes at `rows`, with what they add to the record's total and to its peak."""
    values, unit = series.values, SERIES[name].dimension.unit
    worst = int(rows[np.abs(values[rows]).argmax()])
    power = 3 if name == "velocity" else 1
    sizes = np.nan_to_num(np.abs(values))
    own = float((sizes[rows] ** power).sum())
    sizes[rows] = 0
    rest = float(sizes.max())
    share = own / (own + float(np.power(sizes, power, out=sizes).sum()))
    template = (
        "The {name} record has {count}, far above the readings on both sides; the highest is "
        f"{{value:{unit}}} on {{when}}. Spikes are kept, and hold {{share}} of the {{total}}."
    )
    if sets_peak := abs(values[worst]) > rest:
        template += f" The highest sets the loads; without them the peak is {{rest:{unit}}}."
    figures = {
        "name": name,
        "count": "one spike" if len(rows) == 1 else f"{len(rows):,} spikes",
        "value": values[worst],
        "when": when(series.time[worst]),
        "share": percent(share),
        "total": "energy in the flow" if power == 3 else "total",
        "rest": rest,
    }
    is_material = sets_peak or share > MATERIAL
    return Finding(level_if(is_material), "spikes", template, REMEDY, values=figures)


def unit_jumps(time: Times, values: Floats, name: str) -> Iterator[Finding]:
    """Detect a change of unit within a record: a lasting thousandfold step."""
    if not _may_jump(values):
        return
    rows, level, lasting = _levels(values)
    if paired := _paired(lasting):
        yield _finding(time[rows], level, _offsets(paired, len(level)), name, _KEPT)
        return
    # A jump that is never undone may be the end of a drought, so the whole record must bear it out.
    for jump in lasting:
        off = _offsets([jump], len(level))
        apart = np.median(level[off != 0]) - np.median(level[off == 0])
        if abs(apart - off[off != 0][0]) < 2 * _SLACK:
            yield _finding(time[rows], level, off, name, _KEPT)
            return


def in_one_unit(series: Series, name: str, findings: list[Finding]) -> Series:
    """The series with its stretches scaled, where a thousand joins each to the rest at both ends.

    A canal that is shut also falls and rises in a step, but not by just that factor.
    """
    if not _may_jump(series.values):
        return series
    rows, level, lasting = _levels(series.values)
    if not lasting or _paired(lasting) != lasting or max(j.misfit for j in lasting) > _SEAMLESS:
        return series
    off, values = _offsets(lasting, len(level)), series.values.copy()
    findings.append(_finding(series.time[rows], level, off, name, _SCALED))
    values[rows] /= 10.0**off
    return replace(series, values=values)


def _may_jump(values: Floats) -> bool:
    """A quick look, which clears most records: whether any size is far from the one before it."""
    for start in range(0, len(values), _PIECE):
        sizes = np.abs(values[max(start - _OVERLAP, 0) : start + _PIECE])
        sizes = sizes[sizes > 0]
        steps = sizes[1:] / sizes[:-1]
        if len(steps) and max(steps.max(), 1 / steps.min()) > 10 ** (_THOUSANDFOLD - _SLACK):
            return True
    return False


def _levels(values: Floats) -> tuple[Flags | slice, Floats, list["_Jump"]]:
    """The rows that have a size, its logarithm, and the jumps in that."""
    sizes = np.abs(values, dtype=np.float32)
    rows = slice(None) if (has_size := sizes > 0).all() else has_size
    level = np.log10(sizes[rows])
    jumps = np.flatnonzero(np.abs(np.diff(level)) > _THOUSANDFOLD - _SLACK) + 1
    return rows, level, list(_lasting(level, jumps[:_MOST_JUMPS]))


class _Jump(NamedTuple):
    """The level moves by `power` powers of ten at a row, give or take `misfit`."""

    row: int
    power: int
    misfit: float


def _lasting(level: Floats, rows: Indices) -> Iterator[_Jump]:
    """The jumps across which the usual level moves too."""
    edges = [0, *rows.tolist(), len(level)]
    for before, at, after in zip(edges, edges[1:], edges[2:], strict=False):
        earlier, later = level[max(before, at - _WINDOW) : at], level[at : min(after, at + _WINDOW)]
        if min(len(earlier), len(later)) >= _SHORTEST:
            change = float(np.median(later) - np.median(earlier))
            if abs(change) > _THOUSANDFOLD - 2 * _SLACK:
                power = _THOUSANDFOLD * round(change / _THOUSANDFOLD)
                yield _Jump(at, power, abs(float(level[at] - level[at - 1]) - power))


def _paired(jumps: list[_Jump]) -> list[_Jump]:
    """The jumps that the next one undoes, with that one. The cleanest pairs come first."""
    pairs = [pair for pair in pairwise(jumps) if pair[0].power == -pair[1].power]
    taken: set[_Jump] = set()
    for pair in sorted(pairs, key=lambda pair: pair[0].misfit + pair[1].misfit):
        if taken.isdisjoint(pair):
            taken.update(pair)
    return sorted(taken)


def _offsets(jumps: list[_Jump], count: int) -> Indices:
    """By how many powers of ten each sample is off the level that most samples have."""
    powers = np.cumsum([0, *(jump.power for jump in jumps)])
    lengths = np.diff([0, *(jump.row for jump in jumps), count])
    usual = max(dict.fromkeys(powers), key=lambda power: lengths[powers == power].sum())
    return np.repeat(powers - usual, lengths)


def _finding(time: Times, level: Floats, off: Indices, name: str, fate: tuple[str, str]) -> Finding:
    rows, unit = np.flatnonzero(off), SERIES[name].dimension.unit
    is_daily = np.median(np.diff(time[:100]) / np.timedelta64(1, "D")) == 1
    return Finding(
        "warning",
        "unit_jump",
        "The {name} is about {factor:,} times too {way} for the rest of its record in {count:,} "
        "{samples} between {first} and {last}, as if the unit had changed. " + fate[0],
        fate[1],
        values={
            "name": name,
            "factor": 10 ** abs(int(off[rows[0]])),
            "way": "high" if off[rows[0]] > 0 else "low",
            "count": len(rows),
            "samples": "days" if is_daily else "samples",
            "first": when(time[rows[0]]),
            "last": when(time[rows[-1]]),
            "mean": Sentence([Amount(float(np.mean(10.0**level)), unit)]),
            "mended": Sentence([Amount(float(np.mean(10.0 ** (level - off))), unit)]),
        },
    )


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
    """Check the values' range. Only a record, which has no `weight`, can hold missing codes."""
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
    remedy, figures = f"Check those rows, and {_MISSING}.", {"lowest": values.min()}
    yield Finding(level_if(not is_slight), f"negative_{name}", message, remedy, values=figures)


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
    figures = {"value": values[first[longest]]}
    yield Finding(level_if(share > MATERIAL), "stuck_sensor", message, values=figures)


def extremes_only(heading: Heading, name: str, path: str) -> list[Finding]:
    """Warn of a column of maxima or minima. The "min" of "15 min flow" is not one."""
    words = heading.name
    said = (word for before, word in zip(("", *words), words, strict=False) if not before.isdigit())
    if EXTREME.isdisjoint(said) or heading.has(MEAN - {"daily"}):
        return []
    message = f"The {name} in {path} is taken from {heading}, which holds extremes and not means."
    remedy = 'Use a record of means. If this column is the one that you want, name it as "column".'
    return [Finding("warning", "extremes_only", message, remedy)]
