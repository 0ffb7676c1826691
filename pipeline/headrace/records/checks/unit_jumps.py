"""Stretches of a record that are about a thousand times off the rest, as if in another unit."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats, Indices, Times
from headrace.common.text import Amount, Sentence
from headrace.records.series import Series, when
from headrace.site.series.forms import SERIES

# In powers of ten. Half of one is left for the water's own change.
_THOUSANDFOLD, _SLACK = 3, 0.5
_WINDOW = 7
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


def unit_jumps(time: Times, values: Floats, name: str) -> Iterator[Finding]:
    """A flood may rise a thousandfold in a step, but it does not stay there, nor fall in one."""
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
