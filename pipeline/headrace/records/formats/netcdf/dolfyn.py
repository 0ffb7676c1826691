"""The NetCDF that MHKiT's DOLfYN writes for current profilers and velocimeters."""

import re
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import xarray as xr

from headrace.common.errors import DataError, quoted
from headrace.common.findings import Finding
from headrace.common.numeric import Floats, seconds
from headrace.records.cells.numbers import is_sentinel
from headrace.records.formats import profiler
from headrace.records.formats.common import (
    part_of_current,
    with_accounts,
    without_flagged,
    without_marks,
)
from headrace.records.formats.netcdf import variables
from headrace.records.reader import Readings, Request

_LEAST_CORRELATION = 50
# DOLfYN also gives this name to a few centimetres that a Teledyne RDI adds to its first bin.
_LEAST_OFFSET = 0.25
# An instrument counts millibars of water in 32 bits, so a pressure just under zero wraps to here.
_WRAP = 2**32 / 1000
# The speed over the bed, in m/s, under which an instrument is at rest.
_AT_REST = 0.05


def is_dolfyn(dataset: xr.Dataset, request: Request) -> bool:
    """Whether the file is DOLfYN's, and its velocity is what is asked for."""
    return "coord_sys" in dataset.attrs and _velocity_name(dataset, request) is not None


def _velocity_name(dataset: xr.Dataset, request: Request) -> str | None:
    column = request.options.column
    if request.series == "depth" and column in ("depth", "depth_avg"):
        column = None
    names = [name for name in ("vel", "vel_avg") if name in dataset and column in (None, name)]
    return names[0] if names else None


def read_dolfyn(dataset: xr.Dataset, request: Request) -> Readings:
    """The velocity, or the direction or the depth that goes with it."""
    velocity = dataset[_velocity_name(dataset, request)]
    time = variables.time_variable(dataset, velocity)
    if time is None:
        raise DataError("its velocity has no times; write it with dolfyn.save")
    sizes = {time.dims[0]: time.size}
    sizes |= {dim: size for dim, size in velocity.sizes.items() if str(dim).startswith("range")}
    findings: list[Finding] = []
    speed, direction = _horizontal(dataset, velocity, sizes, request.options.missing, findings)
    speed = _correlated(dataset, str(velocity.name), speed, sizes, findings)
    unit = variables.attribute(velocity, "units") or "m/s"
    currents = profiler.Currents(
        variables.decoded_times(time), speed, direction, unit, str(velocity.name)
    )
    options = request.options
    findings += _cautions(dataset, currents, options.timezone)
    if len(sizes) == 1:
        readings = profiler.mean_readings(currents)
    elif options.bin:
        readings = profiler.one_bin(currents, options.bin)
    else:
        mount = _mount(dataset, sizes, options.instrument_height, findings)
        readings = profiler.profile_readings(
            currents, profiler.place(mount, options.instrument_height is not None)
        )
    # DOLfYN keeps the clock of the computer that set the instrument up, whose zone it cannot know.
    return part_of_current(with_accounts(replace(readings, zone=None), findings), request.series)


def _horizontal(
    dataset: xr.Dataset,
    velocity: xr.DataArray,
    sizes: dict[Hashable, int],
    missing: tuple[str, ...],
    findings: list[Finding],
) -> tuple[Floats, Floats | None]:
    """The speed by (sample, bin), and the direction where the axes are tied to the compass."""
    axes = variables.attribute(dataset, "coord_sys").lower()
    if axes not in ("earth", "principal", "inst", "ship"):
        raise DataError(
            f"its velocities are in {quoted(axes)} coordinates, which are not the water's speed; "
            'turn them with dolfyn.rotate2(ds, "earth"), and save the file again'
        )
    is_point = len(sizes) == 1  # a velocimeter may be mounted any way up
    count = 3 if is_point and axes in ("inst", "ship") else 2
    first, second, *third = (
        without_marks(
            variables.laid_out(variables.unpacked(part), sizes), missing, findings
        ).reshape(next(iter(sizes.values())), -1)
        for part in velocity[:count]
    )
    speed = np.hypot(first, second)
    heading = variables.numeric_attribute(dataset, "principal_heading")
    if axes == "earth":
        return speed, profiler.bearing(first, second)
    if axes == "principal":
        return speed, None if heading is None else (
            heading + profiler.bearing(-second, first)
        ) % 360
    message = (
        "The velocities are in the instrument's own axes, so the record has no direction"
        f"{'' if is_point else ', and the instrument is taken to be level'}."
    )
    remedy = "For a tidal fit, turn them to earth coordinates in DOLfYN."
    findings.append(Finding("info", "instrument_axes", message, remedy))
    return np.hypot(speed, third[0]) if third else speed, None


def _correlated(
    dataset: xr.Dataset, name: str, speed: Floats, sizes: dict[Hashable, int], found: list[Finding]
) -> Floats:
    correlation = dataset.get(name.replace("vel", "corr"))
    if correlation is None or not variables.fits(correlation[0], sizes):
        return speed
    beams = correlation[: int(variables.numeric_attribute(dataset, "n_beams") or len(correlation))]
    weakest = variables.laid_out(variables.unpacked(beams).min(correlation.dims[:1]), sizes)
    return without_flagged(speed, weakest.reshape(speed.shape) < _LEAST_CORRELATION, found)


def _cautions(dataset: xr.Dataset, currents: profiler.Currents, zone: str | None) -> list[Finding]:
    findings = []
    step = np.diff(seconds(currents.time))
    if len(step) and np.median(step) < 30:
        message = (
            "The velocity is single pings, not averages over some minutes. Turbulence and the "
            "instrument's noise then add to the power."
        )
        findings.append(Finding("warning", "raw_pings", message, "Average the record first."))
    if _moves(dataset):
        message = (
            "The profiler moved over the bed, as on a boat. Its velocities are used as they are, "
            "and are wrong unless the boat's own motion was taken out."
        )
        remedy = 'Subtract "vel_bt" from "vel" if that has not been done, and then drop "vel_bt".'
        findings.append(Finding("warning", "moving_instrument", message, remedy))
    if zone is None:
        message = (
            "The instrument's clock is in a zone that its file does not give, and is read as UTC."
        )
        remedy = 'If it was set to local time, give that offset from UTC as "timezone".'
        findings.append(Finding("info", "instrument_clock", message, remedy))
    if currents.direction is not None and not _has_declination(dataset):
        message = (
            "The instrument's file sets no declination, so its directions are from magnetic north. "
            "The speeds are not affected, but a turbine's heading must be magnetic too."
        )
        remedy = "For true north, call dolfyn.set_declination and save the file again."
        findings.append(Finding("info", "magnetic_north", message, remedy))
    return findings


def _moves(dataset: xr.Dataset) -> bool:
    """Whether bottom tracking shows a moving instrument that DOLfYN has not corrected for."""
    if "vel_bt" not in dataset or variables.numeric_attribute(dataset, "motion corrected"):
        return False
    track = variables.unpacked(dataset["vel_bt"]).to_numpy()[:2]
    known = np.abs(track[np.isfinite(track) & ~is_sentinel(track)])
    return bool(len(known) and known.mean() > _AT_REST)


def _has_declination(dataset: xr.Dataset) -> bool:
    """Whether a magnetic declination was applied, if only in a Nortek Signature's set-up."""
    own = re.search(r'"DECL": *(-?[\d.]+)', variables.attribute(dataset, "filehead_config"))
    return "declination" in dataset.attrs or bool(own and float(own[1]))


def _mount(
    dataset: xr.Dataset,
    sizes: dict[Hashable, int],
    given_height: float | None,
    findings: list[Finding],
) -> profiler.Mount:
    """The instrument's mounting. DOLfYN adds its height or its depth to range and depth."""
    along, bins = sizes
    clock, tag = {along: sizes[along]}, str(bins).removeprefix("range")
    ranges = variables.unpacked(dataset[bins]).to_numpy()
    offset = variables.numeric_attribute(dataset, "range_offset", "h_deploy") or 0.0
    if (first := variables.numeric_attribute(dataset, "bin1_dist_m")) is not None:
        offset = float(ranges[0]) - first
    offset = offset if offset >= _LEAST_OFFSET else 0.0
    angle = variables.numeric_attribute(dataset, "beam_angle") or profiler.USUAL_BEAM_ANGLE
    submergence = _lengths(dataset, f"pressure{tag}", clock, findings)
    if _looks_down(dataset):
        if submergence is None and offset:
            submergence = np.full(sizes[along], offset)
        return profiler.Mount(offset - ranges, submergence, given_height, angle)
    if (depth := _lengths(dataset, f"depth{tag}", clock, findings)) is not None:
        by_pressure = np.nan if submergence is None else submergence
        submergence = np.where(np.isnan(depth), by_pressure, depth - offset)
    height = offset if given_height is None else given_height
    return profiler.Mount(ranges - offset, submergence, height, angle)


def _lengths(
    dataset: xr.Dataset, name: str, clock: dict[Hashable, int], findings: list[Finding]
) -> Floats | None:
    """Read a length variable. Zeros mean that the instrument has no pressure sensor."""
    if name not in dataset or not variables.fits(dataset[name], clock):
        return None
    values = variables.laid_out(variables.unpacked(dataset[name]), clock)
    if name.startswith("pressure"):
        values = np.where(np.abs(values - _WRAP) < 20, 0, values) * profiler.METRES_PER_DECIBAR
    values = profiler.possible_depths(values, findings)
    return values if (values > 0.1).any() else None


def _looks_down(dataset: xr.Dataset) -> bool:
    stated = variables.attribute(dataset, "orientation").lower()
    matrix = dataset.get("orientmat", dataset.get("orientmat_avg"))
    upward = 1.0 if matrix is None else float(variables.unpacked(matrix[2, 2]).median())
    upward = {"up": 1.0, "down": -1.0, "horizontal": 0.0}.get(stated, upward)
    # Two beams span only a level plane, though the instrument that holds them stands upright.
    if abs(upward) < 0.5 or variables.numeric_attribute(dataset, "n_beams") == 2:
        raise DataError(
            'its profiler looks sideways, so its bins are no depths; take one with "bin"'
        )
    return upward < 0
