"""The variables of a NetCDF file as plain arrays, and the choice of those that give a series."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np
import xarray as xr

from headrace.common.errors import DataError, choices, quoted
from headrace.common.numeric import TIME_TYPE, Flags, Floats, Times
from headrace.common.units import LENGTH, is_unit, unit_factor
from headrace.records.sources.archives import check_size
from headrace.site.series.forms import SERIES

_NUMBER = r"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?"
_BAD_FLAG = re.compile(
    r"(?i)bad|fail|missing|suspect|question|doubt|invalid|erroneous|out_of|outside"
    r"|nonfunctional|spike$"
)
_FLAG_SUFFIXES = ("_quality_control", "_qc", "_qc_agg", "_flag", "_quality_flag")
# What NetCDF leaves where nothing was written. Bytes have no such value.
_UNWRITTEN = {
    "i2": -32_767,
    "u2": 65_535,
    "i4": -2_147_483_647,
    "u4": 4_294_967_295,
    "i8": -9_223_372_036_854_775_806,
    "u8": 18_446_744_073_709_551_614,
}
_IN_STORED_TYPE = (
    *("_FillValue", "missing_value", "valid_min", "valid_max", "valid_range"),
    *("flag_values", "flag_masks"),
)
_TIME_STEPS = {
    **dict.fromkeys(("d", "day"), "days"),
    **dict.fromkeys(("h", "hr", "hour"), "hours"),
    **dict.fromkeys(("min", "minute"), "minutes"),
    **dict.fromkeys(("s", "sec", "second"), "seconds"),
    **dict.fromkeys(("ms", "msec", "millisec", "millisecond"), "milliseconds"),
    **dict.fromkeys(("us", "microsecond"), "microseconds"),
    **dict.fromkeys(("ns", "nanosecond"), "nanoseconds"),
}

# The ellipsoid lies up to 100 m from the surface, so a depth below it is not the water's.
WATER_DEPTH = r"sea_floor_depth(?:_below_(?:sea_surface|(?:mean_)?sea_level|geoid))?"
_STANDARD_NAMES = {
    "velocity": r"(?:surface_)?sea_water_speed",
    "direction": r"direction_of_sea_water_velocity|sea_water_(?:velocity_)?(?:to|from)_direction",
    "discharge": r"water_volume_transport_(?:in_river_channel|into_sea_water_from_rivers)",
    "depth": WATER_DEPTH,
}
_USUAL_NAMES = {
    "velocity": r"(?:water_|current_?|flow_)?(?:speed|spd|vel|velocity)|cspd|cs_300",
    "direction": r"(?:water_|current_?|flow_)?(?:direction|dir)|cdir|cd_310",
    "discharge": r".*",
    "depth": r"water_?depth|total_depth",
    "head": r"(?:gross_|net_)?head",
    "load": r"load|demand|power",
}
# How the eastward component's name turns into the northward one's.
_STANDARD_PAIRS = (("eastward", "northward"), ("_x_", "_y_"))
_EASTWARD = r"\w*eastward_sea_water_velocity\w*|\w*sea_water_x_velocity"
_USUAL_PAIRS = (
    *(("u", "v"), ("uo", "vo"), ("ucur", "vcur"), ("water_u", "water_v"), ("ua", "va")),
    *(("ubar", "vbar"), ("east", "north"), ("east_vel", "north_vel"), ("u_1205", "v_1206")),
)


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
    """The data variables and the coordinates."""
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
    stored = variable.to_numpy()
    variable = _as_meant(variable.copy(deep=False, data=stored))
    raw = variable.to_numpy()
    bare = xr.Dataset({"values": (variable.dims, raw, variable.attrs)})
    decoded = xr.decode_cf(bare, decode_times=False, decode_timedelta=False, decode_coords=False)
    values = decoded["values"].to_numpy().astype(float)
    low, high = _valid_range(variable)
    # Writers often state the range of packed integers in unpacked units, as decimals.
    judged = values if raw.dtype.kind != "f" and isinstance(high, float | np.floating) else raw
    unwritten = stored == _UNWRITTEN.get(stored.dtype.str[1:], np.nan)
    unwritten |= raw == _UNWRITTEN.get(raw.dtype.str[1:], np.nan)
    if raw.dtype.str[1:] == "i2" and "add_offset" not in variable.attrs:
        unwritten |= raw == -32_768  # a current meter's mark, which no scale may disguise
    bad = (judged < low) | (judged > high) | unwritten | (np.abs(values) > 1e30)
    return xr.DataArray(np.where(bad, np.nan, values), dims=variable.dims, name=variable.name)


def _as_meant(variable: xr.DataArray) -> xr.DataArray:
    """Restore unsigned integers, which NetCDF 3 stores as signed ones with an attribute."""
    if variable.dtype.kind != "i" or attribute(variable, "_Unsigned").lower() != "true":
        return variable
    size = variable.dtype.itemsize
    attributes = {key: value for key, value in variable.attrs.items() if key != "_Unsigned"}
    for key in attributes.keys() & _IN_STORED_TYPE:
        if (value := np.asarray(attributes[key])).dtype.kind == "i":
            attributes[key] = value.astype(f"u{size}")[()]
    values = variable.to_numpy().astype(f"u{size}")
    return xr.DataArray(values, dims=variable.dims, name=variable.name, attrs=attributes)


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
        bad |= _rejected(_as_meant(flags), like)
    return bad


def _rejected(flags: xr.DataArray, like: dict[Hashable, int]) -> Flags:
    """By CF 3.5: a flag equals a value, shares a bit with a mask, or is a value under a mask."""
    codes, masks = (
        [int(float(code)) for code in re.findall(_NUMBER, " ".join(map(str, np.ravel(listed))))]
        for listed in (flags.attrs.get(key, ()) for key in ("flag_values", "flag_masks"))
    )
    meanings = attribute(flags, "flag_meanings").replace(",", " ").split()
    values = laid_out(flags, like)
    bits = np.nan_to_num(values).astype(np.int64)
    bad = np.zeros(values.shape, bool)
    for meaning, code, mask in zip_longest(meanings, codes, masks):
        if not _BAD_FLAG.search(meaning or ""):
            continue
        if mask is not None:
            bad |= bits & mask != 0 if code is None else bits & mask == code
        elif code is not None:
            bad |= values == code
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
    """Decode times to UTC, rounded to the millisecond to undo floating-point error."""
    unit = attribute(variable, "units")
    calendar = attribute(variable, "calendar").lower() or "standard"
    counts = unpacked(variable).to_numpy().ravel()
    word, since = re.split(r"(?i) +since +", unit, maxsplit=1)
    steps = _TIME_STEPS.get(word.lower()) or _TIME_STEPS.get(word.lower().removesuffix("s"))
    if steps is None:
        raise DataError(
            f"the times in {quoted(variable.name)} are counted in {quoted(word)}, which is no "
            "fixed length of time; write them in days, hours, minutes or seconds"
        )
    attributes = {"units": f"{steps} since {since}", "calendar": calendar}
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
    is_known = np.abs(elapsed) <= 1e15
    time = epoch + np.where(is_known, elapsed, 0).astype(np.int64).astype("timedelta64[ms]")
    return np.asarray(np.where(is_known, time, np.datetime64("NaT", "us")).astype(TIME_TYPE))


@dataclass(frozen=True)
class VariableChoice:
    """A variable, or an eastward one with its `northward` partner."""

    variable: xr.DataArray
    northward: xr.DataArray | None = None

    @property
    def parts(self) -> list[xr.DataArray]:
        return [part for part in (self.variable, self.northward) if part is not None]

    @property
    def lacks_partner(self) -> bool:
        """Whether it is one component of a velocity, alone."""
        name, standard = str(self.variable.name).lower(), attribute(self.variable, "standard_name")
        is_part = re.search(r"(?:east|north)ward_|_[xy]_velocity", standard) or any(
            name in pair for pair in _USUAL_PAIRS
        )
        return self.northward is None and bool(is_part)

    def __str__(self) -> str:
        return " and ".join(str(part.name) for part in self.parts)


def candidates(dataset: xr.Dataset, series: str) -> list[VariableChoice]:
    """The variables that could hold a series, by standard name or else by name and unit."""
    standard = with_standard_name(dataset, _STANDARD_NAMES.get(series, "(?!)"))
    usual = [
        variable
        for variable in every_variable(dataset)
        if re.fullmatch(_USUAL_NAMES[series], str(variable.name).lower())
        and _could_be(variable, series)
    ]
    is_vector = series in ("velocity", "direction")
    for found in (
        _standard_pairs(dataset) if is_vector else [],
        [VariableChoice(variable) for variable in standard],
        _usual_pairs(dataset) if is_vector else [],
        [VariableChoice(variable) for variable in usual],
    ):
        if timed := [item for item in found if time_variable(dataset, item.variable) is not None]:
            return timed
    return []


def chosen(dataset: xr.Dataset, series: str, column: str | None) -> VariableChoice:
    """The one candidate, or what `column` names. A component of a velocity brings its partner."""
    found = _named(dataset, series, column) if column else candidates(dataset, series)
    if len(found) == 1:
        return found[0]
    if found:
        names = choices(item.variable.name for item in found)
        raise DataError(f'several variables could be the {series}; add "column", one of: {names}')
    timed = [v.name for v in dataset.data_vars.values() if time_variable(dataset, v) is not None]
    if not timed:
        raise DataError('none of its variables runs along times in a unit such as "days since"')
    fault = f"it has no variable {quoted(column)}" if column else f"nothing in it is a {series}"
    raise DataError(f'{fault}; give as "column" one of: {choices(timed)}')


def direction_beside(dataset: xr.Dataset, speed: xr.DataArray) -> xr.DataArray | None:
    """The one direction that has the shape of a speed."""
    found = with_standard_name(dataset, _STANDARD_NAMES["direction"]) or [
        variable
        for variable in every_variable(dataset)
        if re.fullmatch(_USUAL_NAMES["direction"], str(variable.name).lower())
        and _could_be(variable, "direction")
    ]
    found = [variable for variable in found if variable.sizes == speed.sizes]
    return found[0] if len(found) == 1 else None


def _named(dataset: xr.Dataset, series: str, column: str) -> list[VariableChoice]:
    name = column.strip().lower()
    variables = list(every_variable(dataset))
    named = (
        [v for v in variables if v.name == column]
        or [v for v in variables if str(v.name).lower() == name]
        or [
            v
            for v in variables
            if name in (attribute(v, "standard_name").lower(), attribute(v, "long_name").lower())
        ]
    )
    is_vector = series in ("velocity", "direction")
    pairs = _standard_pairs(dataset) + _usual_pairs(dataset) if is_vector else []
    partnered = {part.name: pair for pair in reversed(pairs) for part in pair.parts}
    return [partnered.get(variable.name, VariableChoice(variable)) for variable in named]


def _could_be(variable: xr.DataArray, series: str) -> bool:
    about = f"{attribute(variable, 'standard_name')} {attribute(variable, 'long_name')}"
    if re.search(r"(?i)wind|wave|sound|platform|error|uncertain|\bice|_ice", about):
        return False
    if "ellipsoid" in about:
        return False
    unit = attribute(variable, "units")
    return is_unit(unit, SERIES[series].dimension) if unit else series != "discharge"


def _standard_pairs(dataset: xr.Dataset) -> list[VariableChoice]:
    pairs = []
    for east in with_standard_name(dataset, _EASTWARD):
        name = attribute(east, "standard_name")
        partner = name
        for old, new in _STANDARD_PAIRS:
            partner = partner.replace(old, new)
        # Several instruments can share the names; their components come in the same order.
        easts, norths = (
            {v.name: v for v in with_standard_name(dataset, wanted) if v.sizes == east.sizes}
            for wanted in (name, partner)
        )
        if len(easts) == len(norths):
            rank = sorted(easts, key=str).index(east.name)
            pairs.append(VariableChoice(east, norths[sorted(norths, key=str)[rank]]))
    return pairs


def _usual_pairs(dataset: xr.Dataset) -> list[VariableChoice]:
    named = {str(v.name).lower(): v for v in every_variable(dataset) if _could_be(v, "velocity")}
    return [
        VariableChoice(named[east], named[north])
        for east, north in _USUAL_PAIRS
        if east in named and north in named and named[east].sizes == named[north].sizes
    ]
