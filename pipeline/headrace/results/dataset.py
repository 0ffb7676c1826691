"""Typed results to one Dataset, with units on each variable and a coordinate on each dimension."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from headrace.common.text import Sentence, stored_parts
from headrace.results.declaration import JSON, TEXT, TIME, Figure, Result, figure_values

# Only some of the supported versions of xarray make this class generic.
Variable: TypeAlias = "xr.Variable[Any]"  # type: ignore[type-arg, unused-ignore]

TURBINE = "turbine"


class _StoredFigure(NamedTuple):
    figure: Figure
    dims: tuple[str, ...]
    values: NDArray[Any]

    @property
    def is_labels(self) -> bool:
        """Whether it is only the coordinate of its dimension."""
        return self.dims == (self.figure.name,)


def labelled(values: ArrayLike, **labels: Iterable[object]) -> xr.DataArray:
    """An array whose dimensions have these labels, in this order."""
    # Given anything but an index, xarray imports Pint to see whether it is one of its arrays.
    coordinates = {dim: _index(np.array([*names])) for dim, names in labels.items()}
    return xr.DataArray(np.asarray(values), coordinates, tuple(labels))


def _index(labels: NDArray[Any]) -> Any:
    return pd.Index(labels, dtype=object) if labels.dtype.kind in "OU" else pd.Index(labels)


def to_dataset(site: Result, turbines: Sequence[Result], attrs: dict[str, Any]) -> xr.Dataset:
    """The site's figures, and each turbine's along the dimension `turbine`.

    The attribute `sentences` keeps the parts of each text that holds a quantity.
    """
    columns = [*_columns(site), *_stacked([_columns(turbine) for turbine in turbines])]
    attrs = attrs | {"sentences": json.dumps(dict(_sentences(columns)))}
    data, coordinates = {}, {}
    for column in columns:
        figure, dims, values = column
        about = {} if figure.unit == TIME else {"units": figure.stored_unit}
        about["long_name"] = figure.label
        if column.is_labels or (figure.indexes and len(dims) == 1):
            coordinates[dims[0]] = xr.Variable(dims, _index(values), about)
        if figure.unit == TIME:
            coordinates[figure.name] = xr.Variable(dims, values, about, fastpath=True)
        elif not column.is_labels:
            # Without fastpath, xarray sends each array of strings through pandas.
            data[figure.name] = xr.Variable(dims, values, about, fastpath=True)
    for _, dims, values in columns:
        for dim, size in zip(dims, values.shape, strict=True):
            if dim not in coordinates:
                about = {"units": "1", "long_name": "Position, from 0"}
                coordinates[dim] = xr.Variable(dim, _index(np.arange(size, dtype=np.int32)), about)
    return xr.Dataset(data, coordinates, attrs)


def _columns(result: Result) -> list[_StoredFigure]:
    return [
        _StoredFigure(figure, getattr(value, "dims", figure.dims), _array(figure, value))
        for figure, value in figure_values(result)
        if not (figure.is_optional and _is_blank(value))
    ]


def _is_blank(value: Any) -> bool:
    if isinstance(value, list):
        return all(cell is None for cell in value)
    return value is None or (isinstance(value, xr.Variable) and np.isnan(value.values).all())


def _array(figure: Figure, value: Any) -> NDArray[Any]:
    if figure.unit == JSON:
        return np.array(json.dumps(value), object)
    if figure.unit == TEXT:
        return np.array("" if value is None else value, object)
    kind = np.int32 if figure.kind is int else float if figure.kind in (float, bool) else None
    return np.asarray(np.nan if value is None else getattr(value, "values", value), kind)


def _stacked(turbines: Sequence[list[_StoredFigure]]) -> Iterator[_StoredFigure]:
    """Stack the turbines' figures along `turbine`, padded with NaN or "".

    Labelled dimensions are outer-joined on their labels. Others are padded at the end.
    """
    labels = [
        {item.dims[0]: item for item in columns if item.is_labels or item.figure.indexes}
        for columns in turbines
    ]
    joined: dict[str, list[object]] = {}
    for dim, item in {dim: item for own in labels for dim, item in own.items()}.items():
        joined[dim] = _union(own[dim].values.tolist() for own in labels if dim in own)
        shared = np.array(joined[dim], item.values.dtype)
        yield _StoredFigure(replace(item.figure, name=dim), (dim,), shared)
    by_name: dict[str, dict[int, _StoredFigure]] = {}
    sizes = {dim: len(names) for dim, names in joined.items()}
    for index, columns in enumerate(turbines):
        for item in (item for item in columns if not item.is_labels):
            by_name.setdefault(item.figure.name, {})[index] = item
            for dim, size in zip(item.dims, item.values.shape, strict=True):
                sizes[dim] = max(size, sizes.get(dim, 0))
    places = [
        {dim: [*map(joined[dim].index, item.values.tolist())] for dim, item in own.items()}
        for own in labels
    ]
    for items in by_name.values():
        figure, dims, first = next(iter(items.values()))
        shape = (len(turbines), *(sizes[dim] for dim in dims))
        stacked = np.full(shape, "", object) if first.dtype == object else np.full(shape, np.nan)
        for index, (_, _, values) in items.items():
            at = map(places[index].get, dims, map(range, values.shape))
            is_joined = not places[index].keys().isdisjoint(dims)
            stacked[(index, *(np.ix_(*at) if is_joined else map(slice, values.shape)))] = values[()]
        yield _StoredFigure(figure, (TURBINE, *dims), stacked)


def _union(sequences: Iterable[list[object]]) -> list[object]:
    """Merge label sequences, inserting each new label after its predecessor."""
    merged: list[object] = []
    for sequence in sequences:
        at = 0
        for label in sequence:
            if label not in merged:
                merged.insert(at, label)
            at = merged.index(label) + 1
    return merged


def _sentences(columns: Iterable[_StoredFigure]) -> Iterator[tuple[str, list[Any]]]:
    """Yield each text that holds quantities, with its parts, and replace it with a plain string."""
    for texts in (item.values for item in columns if item.values.dtype == object):
        for place, sentence in np.ndenumerate(texts):
            if isinstance(sentence, Sentence):
                texts[place] = plain = "".join(sentence)
                yield plain, stored_parts(sentence)
