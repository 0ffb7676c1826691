"""Where the bins of a NetCDF profile lie in the water."""

import re
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import xarray as xr

from headrace.common.errors import DataError, quoted
from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.common.units import SPEED, is_unit
from headrace.records.formats import profiler
from headrace.records.formats.netcdf.variables import (
    WATER_DEPTH,
    attribute,
    every_variable,
    fits,
    in_metres,
    laid_out,
    numeric_attribute,
    unpacked,
    with_standard_name,
)

_VERTICAL = re.compile(r"(?i)depth|height|altitude|range|dist|^z$|^[hm]ab$|^deph$")
_FROM_BED = re.compile(
    r"(?i)(?:above|from)[_ ](?:the )?(?:sea[_ ]?)?(?:bed|floor|bottom)|\b[hm]ab\b"
)
_FROM_SENSOR = re.compile(r"(?i)sensor|transducer|instrument|adcp|range|dist")
_FROM_SURFACE = re.compile(r"(?i)depth|surface|sea[_ ]level|^deph\b")


def vertical_variable(
    dataset: xr.Dataset, along: Hashable, like: dict[Hashable, int]
) -> xr.DataArray | None:
    """The heights or depths that vary along a dimension."""
    found = [
        variable
        for variable in every_variable(dataset)
        if along in variable.dims
        and fits(variable, like)
        and variable.dtype.kind in "fiu"
        and not attribute(variable, "standard_name").startswith("sea_floor_depth")
        and "flag_meanings" not in variable.attrs
        and not is_unit(attribute(variable, "units"), SPEED)
        and (
            attribute(variable, "positive").lower() in ("up", "down")
            or attribute(variable, "axis") == "Z"
            or _VERTICAL.search(str(variable.name))
            or _VERTICAL.match(attribute(variable, "standard_name"))
        )
    ]
    return max(found, key=lambda v: (in_metres(v) is not None, v.name == along), default=None)


def placed_bins(
    dataset: xr.Dataset,
    vertical: xr.DataArray,
    level: Floats,
    clock: dict[Hashable, int],
    given_height: float | None,
    findings: list[Finding],
) -> profiler.PlacedBins:
    """Place the bins, whose `level` is the vertical variable in m, by what it is measured from."""
    keys = ("standard_name", "long_name", "reference_datum", "reference")
    about = " ".join([str(vertical.name), *(attribute(vertical, key) for key in keys)])
    positive = attribute(vertical, "positive").lower()
    depth = water_depth(dataset, clock)
    if _FROM_BED.search(about):
        return profiler.PlacedBins(np.abs(level), True, depth)
    is_from_surface = bool(_FROM_SURFACE.search(about))
    if _FROM_SENSOR.search(about) and not is_from_surface:
        orientation = attribute(dataset, "orientation") + attribute(dataset, "adcp_orientation")
        is_down = positive == "down" or "down" in orientation.lower()
        rise = -np.abs(level) if is_down else level
        mount = _mount(dataset, rise, clock, depth, findings)
        if given_height is not None:
            mount = replace(mount, height=given_height)
        return profiler.place(mount, given_height is not None)
    if np.nanmedian(level) < 0:
        return profiler.PlacedBins(-level, False, depth)
    if positive == "down" or (is_from_surface and positive != "up"):
        return profiler.PlacedBins(level, False, depth)
    raise DataError(
        f"{quoted(vertical.name)} does not say whether it is measured from the bed, the surface "
        'or the instrument; give it the standard name "height_above_sea_floor" or "depth", or '
        'take one bin with "bin"'
    )


def water_depth(dataset: xr.Dataset, clock: dict[Hashable, int]) -> Floats | None:
    """The depth of the water at each sample, where the file has it."""
    variables = with_standard_name(dataset, WATER_DEPTH)
    return _first_length(sorted(variables, key=lambda variable: -variable.size), clock)


def _first_length(variables: list[xr.DataArray], clock: dict[Hashable, int]) -> Floats | None:
    for variable in variables:
        metres = in_metres(variable) if fits(variable, clock) else None
        if metres is not None and np.isfinite(metres).any():
            return laid_out(metres, clock)
    return None


def _mount(
    dataset: xr.Dataset,
    rise: Floats,
    clock: dict[Hashable, int],
    depth: Floats | None,
    findings: list[Finding],
) -> profiler.Mount:
    submergence = _submergence(dataset, clock)
    if submergence is not None:
        submergence = profiler.possible_depths(submergence, findings)
        submergence = submergence if np.isfinite(submergence).any() else None
    height = numeric_attribute(dataset, "instrument_nominal_height", "instrument_height")
    if height is None and submergence is not None:
        stated = numeric_attribute(
            dataset, "site_depth_at_deployment", "site_nominal_depth", "water_depth"
        )
        if bed := stated if depth is None else float(np.nanmedian(depth)):
            height = max(bed - float(np.nanmedian(submergence)), 0.0)
    angle = numeric_attribute(dataset, "instrument_beam_angle", "beam_angle")
    return profiler.Mount(rise, submergence, height, angle or profiler.USUAL_BEAM_ANGLE)


def _submergence(dataset: xr.Dataset, clock: dict[Hashable, int]) -> Floats | None:
    """The instrument's depth as it was measured, or else as it was planned."""
    depths = with_standard_name(dataset, "depth")
    measured = _first_length([variable for variable in depths if variable.size > 1], clock)
    if measured is not None:
        return measured
    for pressure in with_standard_name(dataset, "sea_water_pressure_due_to_sea_water"):
        if fits(pressure, clock) and attribute(pressure, "units").startswith(("dbar", "decibar")):
            return laid_out(unpacked(pressure), clock) * profiler.METRES_PER_DECIBAR
    return _first_length(depths, clock)
