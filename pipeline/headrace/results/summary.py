"""The summary's keys from declared figures: units in the key, and null for what is absent."""

import json
import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from headrace.common.unit_table import SIZE, split_key
from headrace.results.declaration import JSON, TEXT, Figure, Result, figure_values

# Beside those that `split_key` knows, a summary's keys have these endings.
_ENDINGS = {"_days": "days", "_t": "t"}


def summary_block(
    figures: Sequence[Figure], values: Mapping[str, NDArray[Any]], at: int | tuple[()] = ()
) -> dict[str, Any]:
    """Nest the `values` of `figures` under their keys, taking position `at` from each array.

    A whole block is null if none of the results that declare its keys has a value.
    """
    keyed = [(*figure.key.rpartition("."), figure) for figure in figures if figure.key]
    owners = {figure.owner for *_, figure in keyed}
    found = {
        item.name: values[item.name][at]
        for item in figures
        if item.owner in owners and item.name in values
    }
    owners = {item.owner for item in figures if item.name in found and _is_known(found[item.name])}
    applying = {"", *(path for path, _, _, figure in keyed if figure.owner in owners)}
    summary: dict[str, Any] = {}
    for path, _, key, figure in keyed:
        block, value = summary, _plain(figure, found.get(figure.name))
        if path not in applying:
            (path, _, key), value = path.rpartition("."), None
        for name in filter(None, path.split(".")):
            block = block.setdefault(name, {})
        block[key] = value
    return summary


def summary_of(result: Result) -> dict[str, Any]:
    """The keys of one result."""
    return {item.key: _plain(item, value) for item, value in figure_values(result) if item.key}


def _is_known(value: Any) -> bool:
    if value is None or np.ndim(value):
        return value is not None and np.size(value) > 0 and _is_known(np.ravel(value)[0])
    return bool(value) if isinstance(value, str) else bool(value == value)


def _plain(figure: Figure, value: Any) -> Any:
    if figure.unit == TEXT and figure.dims:
        return [str(text) for text in (() if value is None else value)]
    if not _is_known(value):
        return None
    if figure.unit in (TEXT, JSON):
        return json.loads(value) if figure.unit == JSON else str(value)
    number = float(np.ravel(value)[0]) * _factor(figure.unit, figure.key)
    if not math.isfinite(number):
        return None
    return int(number) if figure.kind is int else bool(number) if figure.kind is bool else number


@cache
def _factor(unit: str, key: str) -> float:
    """From a figure's unit to the one that its key ends in."""
    ending = split_key(key)[1] or _ENDINGS.get(key[key.rfind("_") :], "")
    return SIZE[unit] / SIZE[ending] if ending and unit in SIZE and unit != "1" else 1.0
