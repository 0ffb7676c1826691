"""Rows in order of time, with each instant once, whatever order they came in."""

from typing import Any

import numpy as np

from headrace.common.errors import DataError
from headrace.common.findings import MATERIAL, Finding
from headrace.common.numeric import Floats, Indices

# Beyond this share of instants with readings that disagree, the rows are not one series,
# unless the rows to spare are fewer than _FEW.
_MIXED = 0.3
_FEW = 3


def merge_repeats(
    rows: dict[str, Any], name: str, origin: str, always: bool, findings: list[Finding]
) -> dict[str, Any]:
    """Sort the arrays in `rows` by "time", and average the readings that share an instant.

    Unless `always` is set, a record in which many instants have readings that disagree is refused.
    """
    time = rows["time"]
    ticks = time.view(np.int64)
    if (ticks[1:] > ticks[:-1]).all():
        return rows
    if (ticks[1:] < ticks[:-1]).all():
        return {key: np.ascontiguousarray(rows.pop(key)[::-1]) for key in list(rows)}
    order = np.argsort(time, kind="stable")
    time = time[order]
    first = np.concatenate([[True], time[1:] != time[:-1]])
    if first.all():
        return {key: time if key == "time" else rows.pop(key)[order] for key in list(rows)}

    shared = ~first | np.append(~first[1:], False)
    members, starts = order[shared], np.flatnonzero(first[shared])
    values = rows["values"][members]
    differs = np.fmax.reduceat(values, starts) > np.fmin.reduceat(values, starts)
    if differs.any():
        example = np.datetime_as_string(time[shared][starts[differs][0]], "s").replace("T", " ")
        surplus = int((np.diff(starts, append=len(values))[differs] - 1).sum())
        counts = int(differs.sum()), int(first.sum())
        if not always and counts[0] > _MIXED * counts[1] and surplus >= _FEW:
            raise _mixture(*counts, example, origin)
        findings.append(_disagreement(*counts, example, name, always))
    merged = {"time": time[first]}
    for key, column in rows.items():
        if key != "time":
            merged[key] = column[order[first]]
            circular = key == "direction" or (key == "values" and name == "direction")
            merged[key][shared[first]] = _combined(column[members], starts, circular=circular)
    return merged


def _mixture(count: int, instants: int, example: str, origin: str) -> DataError:
    return DataError(
        f"{origin}: {count:,} of its {instants:,} times have several readings that differ, the "
        f'first at {example}. If it mixes stations, places or depths, choose one with "station" or '
        '"where"; if the time of day is in another column, name both in "time"; if they are all '
        'one series, add "repeats: average"'
    )


def _disagreement(count: int, instants: int, example: str, name: str, always: bool) -> Finding:
    message = (
        f"The {name} record has readings that differ for the same time, at {count:,} of its "
        f"{instants:,} times, the first at {example} UTC. Their mean is used."
    )
    is_material = not always and count > MATERIAL * instants
    return Finding("warning" if is_material else "info", "repeated_times", message)


def _combined(values: Any, starts: Indices, *, circular: bool) -> Any:
    if values.dtype == bool:
        return np.logical_or.reduceat(values, starts)
    low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    if circular:
        angle = np.radians(values)
        east, north = _mean(np.sin(angle), starts), _mean(np.cos(angle), starts)
        mean = np.degrees(np.arctan2(east, north)).round(9) % 360
    else:
        mean = _mean(values, starts)
    return np.where(low == high, low, mean)


def _mean(values: Floats, starts: Indices) -> Floats:
    if values.ndim == 1:  # a sum's last digit depends on its order
        group = np.searchsorted(starts, np.arange(len(values)), side="right")
        values = values[np.lexsort((values, group))]
    count = np.add.reduceat(~np.isnan(values), starts, dtype=np.intp)
    total = np.add.reduceat(np.nan_to_num(values), starts)
    return np.asarray(np.where(count > 0, total / np.maximum(count, 1), np.nan))
