"""NetCDF 3 and 4, by the CF conventions or as DOLfYN writes it."""

import io
import warnings
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from headrace.common.errors import DataError, quoted
from headrace.common.findings import Finding
from headrace.common.numeric import Floats, Times
from headrace.common.units import SPEED, is_unit, unit_factor
from headrace.records.formats import profiler
from headrace.records.formats.common import (
    part_of_current,
    with_accounts,
    without_flagged,
    without_marks,
)
from headrace.records.formats.netcdf import variables
from headrace.records.formats.netcdf.places import at_location, at_station, check_one_station
from headrace.records.formats.netcdf.vertical import placed_bins, vertical_variable, water_depth
from headrace.records.reader import Reader, Readings, Request

_HDF5 = b"\x89HDF\r\n\x1a\n"
_CLASSIC = (b"CDF\x01", b"CDF\x02")
_CDF5 = b"CDF\x05"


@dataclass(frozen=True)
class _Axes:
    """A variable's dimensions: its `clock`, and after that in `sizes` its bins, if it has any."""

    dataset: xr.Dataset
    time: Times
    clock: dict[Hashable, int]
    sizes: dict[Hashable, int]
    missing: tuple[str, ...]
    findings: list[Finding]

    def good(self, variable: xr.DataArray) -> Floats:
        """The values by (sample, bin), with NaN where their flags reject them."""
        values = variables.laid_out(variables.unpacked(variable), self.sizes)
        bad = variables.flagged(self.dataset, variable, self.sizes)
        return without_flagged(values, bad, self.findings).reshape(len(self.time), -1)

    def part(self, variable: xr.DataArray, name: str = "velocity") -> Floats:
        """As `good`, for what is to be combined with other values."""
        return without_marks(self.good(variable), self.missing, self.findings, name)


def read_cf(dataset: xr.Dataset, request: Request) -> Readings:
    """The series that is asked for, at one station."""
    series, column = request.series, request.options.column
    findings: list[Finding] = []
    dataset = at_station(dataset, request.options.station, findings)
    # A profiler's depth follows from its pressure, and is found with its currents.
    is_derived = series == "depth" and not column and not variables.candidates(dataset, series)
    sought = "velocity" if is_derived and variables.candidates(dataset, "velocity") else series
    choice = variables.chosen(dataset, sought, column)
    check_one_station(dataset, choice.variable)
    if (cell := at_location(dataset, choice, request, findings)) is not None:
        dataset, choice = (
            cell,
            variables.VariableChoice(*(cell[part.name] for part in choice.parts)),
        )
    axes = _axes(dataset, choice.variable, request.options.missing, findings)
    if sought == "velocity" or choice.northward is not None:
        readings = part_of_current(_current(axes, choice, request), series)
    else:
        readings = _scalar(axes, choice.variable, request)
    return with_accounts(readings, findings)


def _axes(
    dataset: xr.Dataset, variable: xr.DataArray, missing: tuple[str, ...], findings: list[Finding]
) -> _Axes:
    time = variables.time_variable(dataset, variable)
    if time is None or sum(size > 1 for size in time.shape) > 1:
        raise DataError(f"{quoted(variable.name)} does not run along one axis of times")
    along = max(time.dims, key=lambda dim: time.sizes[dim])
    clock = {along: time.size}
    others = {dim: size for dim, size in variable.sizes.items() if dim != along and size > 1}
    if len(others) > 1:
        raise _not_one_place(variable, others)
    if not time.size:
        raise DataError("it holds no samples; check the period that it was made for")
    return _Axes(dataset, variables.decoded_times(time), clock, clock | others, missing, findings)


def _not_one_place(variable: xr.DataArray, dimensions: dict[Hashable, int]) -> DataError:
    extent = " and ".join(f"{size:,} along {quoted(dim)}" for dim, size in dimensions.items())
    return DataError(
        f"{quoted(variable.name)} has many values for each time, {extent}; give as "
        '"station" a place along the axis, from 1, or cut the file down to the site\'s own point'
    )


def _scalar(axes: _Axes, variable: xr.DataArray, request: Request) -> Readings:
    is_direction = request.series == "direction"
    values = _going_to(axes, variable) if is_direction else axes.good(variable)
    name, unit = (
        str(variable.name),
        "deg" if is_direction else variables.attribute(variable, "units"),
    )
    if request.series == "depth" and variables.attribute(variable, "standard_name") == "depth":
        message = (
            f"The depth is taken from {quoted(name)}, which by its standard name is how deep the "
            "instrument was, not the water."
        )
        remedy = 'Remove "column", and the depth of the water is worked out.'
        axes.findings.append(Finding("warning", "instrument_depth", message, remedy))
    if values.shape[1] == 1:
        return Readings(axes.time, values[:, 0], unit, "UTC", name)
    if not is_direction:
        raise _not_one_place(variable, dict(list(axes.sizes.items())[1:]))
    currents = profiler.Currents(axes.time, np.ones(values.shape), values, "", name)
    number = request.options.bin
    return part_of_current(
        profiler.one_bin(currents, number) if number else profiler.mean_readings(currents),
        "direction",
    )


def _going_to(axes: _Axes, direction: xr.DataArray) -> Floats:
    """Convert a direction to the degrees that the water flows towards."""
    values = axes.part(direction, "direction")
    if variables.attribute(direction, "units").startswith("rad"):
        values = np.degrees(values)
    is_origin = "from_direction" in variables.attribute(direction, "standard_name")
    return np.where(np.abs(values) <= 360, (values + 180 * is_origin) % 360, np.nan)


def _currents(axes: _Axes, choice: variables.VariableChoice) -> profiler.Currents:
    speed, direction = axes.part(choice.variable), None
    unit = variables.attribute(choice.variable, "units")
    if choice.northward is not None:
        north, other = axes.part(choice.northward), variables.attribute(choice.northward, "units")
        if other != unit and is_unit(other, SPEED) and is_unit(unit, SPEED):
            north = north * unit_factor(other, SPEED) / unit_factor(unit, SPEED)
        # The x of a model's grid need not point east.
        if "_x_" not in variables.attribute(choice.variable, "standard_name"):
            direction = profiler.bearing(speed, north)
        speed = np.hypot(speed, north)
    elif (beside := variables.direction_beside(axes.dataset, choice.variable)) is not None:
        direction = _going_to(axes, beside)
    return profiler.Currents(axes.time, speed, direction, unit, str(choice))


def _current(axes: _Axes, choice: variables.VariableChoice, request: Request) -> Readings:
    currents, number = _currents(axes, choice), request.options.bin
    along = list(axes.sizes)[-1]
    vertical = vertical_variable(axes.dataset, along, axes.sizes)
    has_bins = len(axes.sizes) > 1
    if has_bins and number:
        return profiler.one_bin(currents, number)
    if has_bins and vertical is None:
        raise _not_one_place(choice.variable, {along: axes.sizes[along]})
    # A table with a row for each time and depth, as ERDDAP serves it, repeats its times.
    if vertical is None or not (has_bins or len(np.unique(axes.time)) <= len(axes.time) / 2):
        return replace(
            profiler.mean_readings(currents), depth=water_depth(axes.dataset, axes.clock)
        )
    metres = variables.in_metres(vertical)
    if metres is None:
        raise DataError(
            f'its levels, {quoted(vertical.name)}, are not in a unit of length; take one with "bin"'
        )
    level, clock = variables.laid_out(metres, axes.sizes), axes.clock
    if not has_bins:
        stack = profiler.Stacking.of(axes.time)
        direction = None if currents.direction is None else stack(currents.direction[:, 0])
        speed = stack(currents.speed[:, 0])
        currents = replace(currents, time=stack.time, speed=speed, direction=direction)
        currents, level = profiler.by_level(currents, stack(level))
        clock = {"sample": len(stack.time)}
        if number:
            return profiler.one_bin(currents, number)
    height = request.options.instrument_height
    placed = placed_bins(axes.dataset, vertical, level, clock, height, axes.findings)
    return profiler.profile_readings(currents, placed)


class NetCdf(Reader):
    """The record of one place, station or cell of a grid."""

    name = "NetCDF"

    def recognises(self, request: Request) -> bool:
        return request.data.startswith((_HDF5, *_CLASSIC, _CDF5))

    def read(self, request: Request) -> Readings:
        from headrace.records.formats.netcdf.dolfyn import is_dolfyn, read_dolfyn
        from headrace.records.formats.netcdf.files import read_cf

        with warnings.catch_warnings():
            # xarray remarks on attributes that it then handles, such as two fill values.
            warnings.simplefilter("ignore", xr.SerializationWarning)
            with _opened(request.data) as dataset:
                if is_dolfyn(dataset, request):
                    return replace(read_dolfyn(dataset, request), format="NetCDF from DOLfYN")
                return read_cf(dataset, request)


def _opened(data: bytes) -> xr.Dataset:
    """Open the file without unpacking values, since a valid range applies to the packed ones."""
    if data.startswith(_CDF5):
        raise DataError('this is the CDF-5 kind of NetCDF; convert it with "nccopy -k nc4"')
    is_hdf5 = data.startswith(_HDF5)
    try:
        return xr.open_dataset(
            io.BytesIO(data),
            engine="h5netcdf" if is_hdf5 else "scipy",
            backend_kwargs={"phony_dims": "sort"} if is_hdf5 else None,
            mask_and_scale=False,
            decode_times=False,
            decode_timedelta=False,
            decode_coords=False,
        )
    except (OSError, ValueError, TypeError, IndexError, KeyError):
        raise DataError("this NetCDF file is damaged or cut off; copy it again") from None
