"""The wet cell of a model's grid that lies nearest to the site."""

import re
from collections.abc import Hashable

import numpy as np
import xarray as xr

from headrace.common.errors import DataError, quoted
from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats, Indices
from headrace.records.cells.gap_codes import is_sentinel
from headrace.records.formats.netcdf.choice import VariableChoice
from headrace.records.formats.netcdf.variables import (
    attribute,
    every_variable,
    time_variable,
    unpacked,
)
from headrace.records.reader import Request

_EARTH_RADIUS = 6_371_000.0
_AXES = (("latitude", r"degrees?_?N(?:orth)?"), ("longitude", r"degrees?_?E(?:ast)?"))
# Water is looked for in this many of the nearest cells, at this many times.
_CELLS, _TIMES = 2000, 24
# Within this distance in m, a cell may well stand for the site.
_NEAR = 1000.0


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
    """Along great circles, in m."""
    up, along = np.radians(north - latitude), np.radians(east - longitude)
    narrowing = np.cos(np.radians(north)) * np.cos(np.radians(latitude))
    haversine = np.sin(up / 2) ** 2 + narrowing * np.sin(along / 2) ** 2
    return np.asarray(2 * _EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1))))


def _check_inside(north: Floats, east: Floats, distance: float) -> None:
    """A wrong sign would otherwise give the current at the grid's edge."""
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
    """Land is written as a fill value or as zero, and a cell that mostly dries is no site."""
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
        "warning" if is_doubtful else "info",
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
