"""The variables of a NetCDF file as plain arrays: unpacked, masked, and on their clock."""

import re
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from headrace.errors import DataError, choices, quoted
from headrace.numeric import TIME_TYPE, Flags, Floats, Times
from headrace.records.sources.limits import check_size
from headrace.units import LENGTH, is_unit, unit_factor

_NUMBER = r"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?"
_BAD_FLAG = re.compile(
    r"(?i)bad|fail|missing|suspect|question|doubt|invalid|erroneous|out_of|nonfunctional|spike$"
)
_FLAG_SUFFIXES = ("_quality_control", "_qc", "_qc_agg", "_flag", "_quality_flag")
_STATION_NAMES = re.compile(r"(?i)(?:station|site|gauge|feature|reach)s?_?(?:id|name|no)?|id|rivid")


def attribute(variable: xr.DataArray | xr.Dataset, key: str) -> str:
    """An attribute as text, or nothing."""
    value = variable.attrs.get(key, "")
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()


def numeric_attribute(variable: xr.DataArray | xr.Dataset, *keys: str) -> float | None:
    """The first of these attributes that holds a number."""
    for key in keys:
        if match := re.match(_NUMBER, attribute(variable, key).lstrip("[")):
            return float(match[0])
    return None


def every_variable(dataset: xr.Dataset) -> Iterator[xr.DataArray]:
    """Data and coordinates alike."""
    return (dataset[name] for name in dataset.variables)


def with_standard_name(dataset: xr.Dataset, pattern: str) -> list[xr.DataArray]:
    """The variables whose standard name matches, leaving out their flags and errors."""
    return [
        dataset[name]
        for name, variable in dataset.variables.items()
        if re.fullmatch(pattern, str(variable.attrs.get("standard_name", "")).strip())
    ]


def unpacked(variable: xr.DataArray) -> xr.DataArray:
    """Scaled numbers, with NaN for fill values and outside the valid range."""
    check_size(variable.size * 8, quoted(variable.name))
    if variable.dtype.kind not in "fiu":
        raise DataError(f"{quoted(variable.name)} does not hold numbers")
    raw = variable.to_numpy()
    bare = xr.Dataset({"values": (variable.dims, raw, variable.attrs)})
    decoded = xr.decode_cf(bare, decode_times=False, decode_timedelta=False, decode_coords=False)
    values = decoded["values"].to_numpy().astype(float)
    low, high = _valid_range(variable)
    # Writers often state the range of packed integers in unpacked units, as decimals.
    judged = values if raw.dtype.kind != "f" and isinstance(high, float | np.floating) else raw
    unwritten = raw == {"i2": -32767, "i4": -2147483647}.get(raw.dtype.str[1:], np.nan)
    bad = (judged < low) | (judged > high) | unwritten | (np.abs(values) > 1e30)
    return xr.DataArray(np.where(bad, np.nan, values), dims=variable.dims, name=variable.name)


def _valid_range(variable: xr.DataArray) -> tuple[Any, Any]:
    limits = np.ravel(variable.attrs.get("valid_range", ()))
    low, high = limits if len(limits) == 2 else (None, None)
    low, high = variable.attrs.get("valid_min", low), variable.attrs.get("valid_max", high)
    return (
        low if isinstance(low, np.number | float | int) else -np.inf,
        high if isinstance(high, np.number | float | int) else np.iinfo(np.int64).max,
    )


def in_metres(variable: xr.DataArray) -> xr.DataArray | None:
    """A length, or None if its unit is not one."""
    unit = attribute(variable, "units")
    return unpacked(variable) * unit_factor(unit, LENGTH) if is_unit(unit, LENGTH) else None


def laid_out(values: xr.DataArray, like: dict[Hashable, int]) -> Floats:
    """An array with exactly these dimensions and sizes, in their order."""
    single = [dim for dim, size in values.sizes.items() if size == 1 and dim not in like]
    values = values.squeeze(single)
    values = values.expand_dims({dim: like[dim] for dim in like if dim not in values.dims})
    return np.asarray(values.transpose(*like).to_numpy())


def fits(variable: xr.DataArray, like: dict[Hashable, int]) -> bool:
    """Whether the variable varies along no dimension but these."""
    return all(dim in like or size == 1 for dim, size in variable.sizes.items())


def flagged(dataset: xr.Dataset, variable: xr.DataArray, like: dict[Hashable, int]) -> Flags:
    """Where the variable's quality flags, by their stated meanings, reject it."""
    names = attribute(variable, "ancillary_variables").replace(",", " ").lower().split()
    names += [f"{variable.name}{suffix}".lower() for suffix in _FLAG_SUFFIXES]
    bad = np.zeros(tuple(like.values()), bool)
    for flags in (dataset[name] for name in dataset.variables if str(name).lower() in names):
        if flags.dtype.kind not in "fiu" or not fits(flags, like):
            continue
        key = "flag_values" if "flag_values" in flags.attrs else "flag_masks"
        codes = re.findall(_NUMBER, " ".join(map(str, np.ravel(flags.attrs.get(key, ())))))
        meanings = attribute(flags, "flag_meanings").replace(",", " ").split()
        values = laid_out(flags, like)
        for code, meaning in zip(map(float, codes), meanings, strict=False):
            if _BAD_FLAG.search(meaning) and key == "flag_values":
                bad |= values == code
            elif _BAD_FLAG.search(meaning):
                bad |= np.nan_to_num(values).astype(np.int64) & int(code) != 0
    return bad


def time_variable(dataset: xr.Dataset, variable: xr.DataArray) -> xr.DataArray | None:
    """The times that run along one of the variable's dimensions."""
    found = [
        dataset[name]
        for name, other in dataset.variables.items()
        if " since " in str(other.attrs.get("units", "")).lower()
        and other.ndim
        and set(other.dims) <= set(variable.dims)
    ]
    return max(
        found,
        key=lambda time: (
            time.size,
            attribute(time, "standard_name") == "time",
            time.name in time.dims,
        ),
        default=None,
    )


def decoded_times(variable: xr.DataArray) -> Times:
    """UTC, to the millisecond: days since an epoch do not hold a round time exactly."""
    unit = attribute(variable, "units")
    calendar = attribute(variable, "calendar").lower() or "standard"
    counts = unpacked(variable).to_numpy().ravel()
    attributes = {"units": re.sub(r"^\w+ \w+", lambda m: m[0].lower(), unit), "calendar": calendar}
    coder = xr.coders.CFDatetimeCoder(use_cftime=False, time_unit="us")
    try:
        # Two counts give the epoch and the step; all of them would be held in nanoseconds.
        epoch, later = coder.decode(xr.Variable("time", np.array([0, 1000]), attributes)).to_numpy()
    except (ValueError, OverflowError, KeyError):
        raise DataError(
            f"the times in {quoted(variable.name)}, {quoted(unit)} in the {calendar} calendar, "
            "cannot be read; write them in the standard calendar, from an epoch after 1582"
        ) from None
    step = (later - epoch) / np.timedelta64(1000, "ms")
    elapsed = np.round(counts * step)
    elapsed[np.abs(elapsed) > 1e15] = np.nan
    return np.asarray((epoch + pd.to_timedelta(elapsed, unit="ms").to_numpy()).astype(TIME_TYPE))


def at_station(dataset: xr.Dataset, station: str | None) -> xr.Dataset:
    """The part of a file that belongs to one station, if it names several."""
    labels = [
        variable
        for variable in every_variable(dataset)
        if variable.ndim == 1
        and (
            attribute(variable, "cf_role") == "timeseries_id"
            or _STATION_NAMES.fullmatch(str(variable.name))
        )
    ]
    names = [_texts(label) for label in labels]
    if all(len(set(texts)) < 2 for texts in names):
        return dataset
    for label, texts in zip(labels, names, strict=True):
        if len(rows := np.flatnonzero(np.char.lower(texts) == (station or "\0").lower())):
            return dataset.isel({label.dims[0]: rows})
    fault = f"it has no station {quoted(station)}" if station else "it holds several stations"
    raise DataError(f'{fault}; give as "station" one of: {choices(names[0])}')


def _texts(variable: xr.DataArray) -> Any:
    return np.array(
        [
            (item.decode(errors="replace") if isinstance(item, bytes) else str(item)).strip()
            for item in variable.to_numpy()
        ]
    )
