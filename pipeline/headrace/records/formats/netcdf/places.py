"""The station (CF chapter 9), or the nearest wet cell of a grid, that stands for the site."""

import re
from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd
import xarray as xr

from headrace.common.errors import DataError, choices, quoted
from headrace.common.findings import Finding, level_if
from headrace.common.numeric import Flags, Floats, Indices
from headrace.records.cells.numbers import is_sentinel
from headrace.records.formats.netcdf.variables import (
    VariableChoice,
    attribute,
    every_variable,
    time_variable,
    unpacked,
)
from headrace.records.formats.netcdf.vertical import vertical_variable
from headrace.records.reader import Request

_EARTH_RADIUS = 6_371_000.0
_AXES = (("latitude", r"degrees?_?N(?:orth)?"), ("longitude", r"degrees?_?E(?:ast)?"))
# Water is looked for in this many of the nearest cells, at this many times.
_CELLS, _TIMES = 2000, 24
# Within this distance in m, a cell may well stand for the site.
_NEAR = 1000.0

_STATION_NAMES = re.compile(r"(?i)(?:station|site|gauge|feature|reach)s?_?(?:id|name|no)?|id|rivid")
# For each ragged dimension: the dimension of its samples, and which entry each sample belongs to.
_Ragged = dict[Hashable, tuple[Hashable, Indices]]


def at_location(
    dataset: xr.Dataset, choice: VariableChoice, request: Request, findings: list[Finding]
) -> xr.Dataset | None:
    """The file cut down to one cell, or None if it is no grid."""
    variable, site = choice.variable, request.location
    time = time_variable(dataset, variable)
    found = None if time is None else _positions(dataset, variable, time)
    if time is None or found is None:
        return None
    if site is None or site.longitude is None:
        raise DataError(
            f"it is a grid of {found[0].size:,} cells; add the site's "
            '"location", with its "latitude" and "longitude", to take the nearest'
        )
    if request.series in ("velocity", "direction") and choice.lacks_partner:
        raise DataError(
            f"{quoted(variable.name)} is one component of the velocity, and the other is not on "
            "the same cells; bring both to the cells' centres in one file"
        )
    north, east = (axis.to_numpy().ravel() for axis in found)
    distance = _distances(north, east, site.latitude, site.longitude)
    nearest = np.argsort(distance, kind="stable")[: min(_CELLS, np.isfinite(distance).sum())]
    _check_inside(north[nearest], east[nearest], distance[nearest[0]])
    cells = dict(zip(found[0].dims, np.unravel_index(nearest, found[0].shape), strict=True))
    wet = _wet(choice, cells, time, request.options.missing)
    if not wet.any():
        raise DataError(
            f"none of its {len(nearest):,} cells nearest to the site holds water that moves; check "
            '"location"'
        )
    rank = int(wet.argmax())
    cell = nearest[rank]
    findings.append(_account(request.series, north[cell], east[cell], distance[cell], rank))
    return dataset.isel({dim: [index[rank]] for dim, index in cells.items()})


def _positions(
    dataset: xr.Dataset, variable: xr.DataArray, time: xr.DataArray
) -> tuple[xr.DataArray, ...] | None:
    """The latitude and the longitude of each cell, on a regular, curved or unstructured grid."""
    across = set(variable.dims) - set(time.dims)
    axes = []
    for name, unit in _AXES:
        found = [
            item
            for item in every_variable(dataset)
            if set(item.dims) <= across
            and item.dtype.kind in "fiu"
            # A rotated pole's own latitudes are not the Earth's.
            and not attribute(item, "standard_name").startswith("grid_")
            and (
                attribute(item, "standard_name") == name
                or re.fullmatch(unit, attribute(item, "units"), re.IGNORECASE)
                or re.fullmatch(rf"(?i)(?:nav_)?(?:{name}|{name[:3]})(?:c|_\w+)?", str(item.name))
            )
        ]
        if not found:
            return None
        axes.append(unpacked(max(found, key=lambda item: item.size)))
    positions = xr.broadcast(*axes)
    is_placed = np.isfinite(positions[0] + positions[1]).any()
    return positions if positions[0].size > 1 and is_placed else None


def _distances(north: Floats, east: Floats, latitude: float, longitude: float) -> Floats:
    """Great-circle distances in m."""
    up, along = np.radians(north - latitude), np.radians(east - longitude)
    narrowing = np.cos(np.radians(north)) * np.cos(np.radians(latitude))
    haversine = np.sin(up / 2) ** 2 + narrowing * np.sin(along / 2) ** 2
    return np.asarray(2 * _EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1))))


def _check_inside(north: Floats, east: Floats, distance: float) -> None:
    """Refuse a location outside the grid, such as one with the wrong sign."""
    neighbours = np.sort(_distances(north, east, north[0], east[0]))[:9]
    if distance > max(_NEAR, 2 * neighbours[-1]):
        raise DataError(
            f"the site lies outside its grid, {distance / 1000:,.0f} km from the nearest cell, at "
            f'{_place(north[0], east[0])}; check "location", in which west and south are negative'
        )


def _wet(
    choice: VariableChoice,
    cells: dict[Hashable, Indices],
    time: xr.DataArray,
    missing: tuple[str, ...],
) -> Flags:
    """Which cells are mostly wet. Land is written as a fill value or as zero."""
    box = {dim: np.unique(index) for dim, index in cells.items()}
    inside = {dim: xr.Variable("cell", np.searchsorted(box[dim], cells[dim])) for dim in cells}
    times = {
        dim: np.unique(np.linspace(0, size - 1, min(size, _TIMES)).astype(int))
        for dim, size in time.sizes.items()
    }
    parts = np.stack(
        [
            unpacked(part.isel(box | times)).isel(inside).transpose("cell", *times, ...).to_numpy()
            for part in choice.parts
        ]
    ).reshape(len(choice.parts), len(next(iter(cells.values()))), max(map(len, times.values())), -1)
    known = (np.isfinite(parts) & ~is_sentinel(parts, missing)).all(axis=0)
    moves = (known & (parts != 0).any(axis=0)).any(axis=(1, 2))
    count = known.any(axis=2).sum(axis=1) * moves
    return np.asarray(count > count.max() / 2)


def _account(series: str, north: float, east: float, distance: float, dry: int) -> Finding:
    is_doubtful = bool(dry or distance > _NEAR)
    return Finding(
        level_if(is_doubtful),
        "grid_cell",
        "The {series} is that of the grid's nearest wet cell, at {place}, which is {distance:m} "
        "from the site.{dry} A cell's mean can be far from the flow at one spot.",
        'Check "location", and measure the flow there or use a finer grid.' * is_doubtful,
        values={
            "series": series,
            "place": _place(north, east),
            "distance": round(distance),
            "dry": " The site's own cell is dry." * bool(dry),
        },
    )


def _place(north: float, east: float) -> str:
    east = (east + 180) % 360 - 180
    return f"{abs(north):.4f}° {'NS'[int(north < 0)]}, {abs(east):.4f}° {'EW'[int(east < 0)]}"


def at_station(dataset: xr.Dataset, station: str | None, findings: list[Finding]) -> xr.Dataset:
    """The part of a file that belongs to one station, with no array left ragged."""
    ragged = dict(_ragged(dataset))
    tops = [dim for dim in ragged if all(dim != samples for samples, _ in ragged.values())]
    labels = [label for label in every_variable(dataset) if _names_stations(label)]
    for dim in tops:
        if dim not in _timed(dataset) and all(label.dims != (dim,) for label in labels):
            labels += _labels_along(dataset, dim)
    others = list(_other_labels(dataset, labels)) if station else []
    for label in (*labels, *others) if station else ():
        if len(rows := _rows_named(label, station or "")):
            return _cut(dataset, label.dims[0], rows, ragged)
    if several := [label for label in (*labels, *others) if len(set(_texts(label))) > 1]:
        raise _which(several[0], station)
    if station:
        message = f"The file names no station {quoted(station)}, and its only record is used."
        remedy = 'Check that it is the right file, and remove "station".'
        findings.append(Finding("warning", "station_unused", message, remedy))
    return _cut(dataset, tops[0], np.arange(dataset.sizes[tops[0]]), ragged) if tops else dataset


def check_one_station(dataset: xr.Dataset, variable: xr.DataArray) -> None:
    """Refuse several named stations, which could pass for depth bins or grid cells."""
    time = time_variable(dataset, variable)
    for dim, size in variable.sizes.items():
        if size > 1 and (time is None or time.ndim > 1 or dim not in time.dims):
            label = _labels_along(dataset, dim)[0]
            if label.dtype.kind in "OSU" and not _is_vertical(dataset, dim, by_name=True):
                raise _which(label, None)


def _which(label: xr.DataArray, station: str | None) -> DataError:
    fault = f"it has no station {quoted(station)}" if station else "it holds several stations"
    return DataError(f'{fault}; give as "station" one of: {choices(_texts(label))}')


def _names_stations(variable: xr.DataArray) -> bool:
    return variable.ndim == 1 and bool(
        attribute(variable, "cf_role") in ("timeseries_id", "trajectory_id")
        or _STATION_NAMES.fullmatch(str(variable.name))
    )


def _timed(dataset: xr.Dataset) -> set[Hashable]:
    """The dimensions that times run along."""
    times = (time_variable(dataset, variable) for variable in every_variable(dataset))
    return {time.dims[-1] for time in times if time is not None}


def _is_vertical(dataset: xr.Dataset, dim: Hashable, *, by_name: bool = False) -> bool:
    """Whether a dimension is vertical. `by_name` looks only at its own coordinate."""
    vertical = vertical_variable(dataset, dim, {dim: dataset.sizes[dim]})
    return vertical is not None and (not by_name or vertical.name == dim)


def _other_labels(dataset: xr.Dataset, known: list[xr.DataArray]) -> Iterator[xr.DataArray]:
    """What could name the places along each axis of the records, whatever it is called."""
    timed, named = _timed(dataset), {label.dims[0] for label in known}
    records = [item for item in dataset.data_vars.values() if timed.intersection(item.dims)]
    bounds = {attribute(variable, "bounds") for variable in every_variable(dataset)}
    axes = dict.fromkeys(dim for item in records if item.name not in bounds for dim in item.dims)
    for dim in dict.fromkeys([*named, *axes]):
        for label in _labels_along(dataset, dim):
            if label.dtype.kind in "OSU":
                yield label
            elif not (dim in timed or dim in named or _is_vertical(dataset, dim, by_name=True)):
                is_place = not re.match(r"(?i)lat|lon", str(dim))
                yield from [label] * is_place


def _labels_along(dataset: xr.Dataset, dim: Hashable) -> list[xr.DataArray]:
    """The labels along a dimension: texts, numeric identifiers, or else positions from 1."""
    found = [
        variable
        for variable in every_variable(dataset)
        if variable.dims == (dim,)
        and (
            variable.dtype.kind in "OSU"
            or re.search(r"(?i)(?:^|_)(?:id|no|number|code)s?$", str(variable.name))
            or variable.name == dim
        )
    ]
    positions = xr.DataArray(np.arange(1, dataset.sizes[dim] + 1), dims=(dim,))
    return sorted(found, key=lambda variable: variable.dtype.kind not in "OSU") or [positions]


def _texts(label: xr.DataArray) -> list[str]:
    def text(item: object) -> str:
        if isinstance(item, bytes):
            return item.decode(errors="replace").strip()
        return str(item).removesuffix(".0") if label.dtype.kind == "f" else str(item).strip()

    return [text(item) for item in label.to_numpy().tolist()]


def _rows_named(label: xr.DataArray, station: str) -> Indices:
    """The rows with a name, allowing for the leading zeros that a numeric one has lost."""
    wanted = station.strip().lower()
    wanted = wanted if label.dtype.kind in "OSU" else wanted.lstrip("0") or "0"
    return np.flatnonzero(pd.Series(_texts(label), dtype="str").str.lower() == wanted)


def _ragged(dataset: xr.Dataset) -> Iterator[tuple[Hashable, tuple[Hashable, Indices]]]:
    for variable in every_variable(dataset):
        samples = attribute(variable, "sample_dimension")
        entries = attribute(variable, "instance_dimension")
        if variable.ndim != 1 or (samples or entries) not in dataset.sizes:
            continue
        numbers = np.nan_to_num(variable.to_numpy(), nan=-1).astype(np.intp)
        if entries:
            yield entries, (variable.dims[0], numbers)
            continue
        counts = numbers.clip(0)
        if counts.sum() > dataset.sizes[samples]:
            raise DataError(
                f"{quoted(variable.name)} counts more samples than the file holds; copy it again"
            )
        yield variable.dims[0], (samples, np.repeat(np.arange(len(counts)), counts))


def _cut(dataset: xr.Dataset, dim: Hashable, rows: Indices, ragged: _Ragged) -> xr.Dataset:
    """The rows along `dim`, with their samples. Each sample takes its own profile's time."""
    chain, last, kept = list[Hashable](), dim, rows
    while last in ragged and last not in chain:
        chain.append(last)
        last, owners = ragged[last]
        kept = np.flatnonzero(np.isin(owners, kept))
    picks: dict[Hashable, object] = {last: kept}
    for above in reversed(chain):
        kept = ragged[above][1][kept]
        is_single = above == dim and len(rows) == 1 and dim not in _timed(dataset)
        picks[above] = rows if is_single else xr.Variable((last,), kept)
    return dataset.isel(picks)
