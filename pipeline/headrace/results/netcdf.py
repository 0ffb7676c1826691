"""The results as a NetCDF 3 file, written by xarray."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

_TIME_UNITS = {
    "h": "hours",
    "m": "minutes",
    "s": "seconds",
    "ms": "milliseconds",
    "us": "microseconds",
}
# From version 93 of the CF table, which has no name for a head, a turbine's power or a load.
_AT_SEA = {
    "speed": "sea_water_speed",
    "direction": "sea_water_velocity_to_direction",
    "depth": "sea_floor_depth_below_sea_surface",
    "density": "sea_water_density",
    "hub_height": "height_above_sea_floor",
}
_INLAND = {"discharge": "water_volume_transport_in_river_channel"}
# The variables that hold a quantity, such as "mean_speed", and what is taken of it over time.
_FORMS = {
    **dict.fromkeys(("{}", "record_{}", "{}_duration", "flood_{}", "ebb_{}"), ""),
    **{"mean_{}": "time: mean", "max_{}": "time: maximum", "lowest_{}": "time: minimum"},
}


def netcdf_bytes(results: xr.Dataset) -> bytes:
    """The content of a file that a plain `xarray.open_dataset` reads."""
    # The format has room for one dimension of length 0: the unlimited one, which must lead.
    empty = [str(dim) for dim, size in results.sizes.items() if size == 0]
    unlimited = ["turbine"] if "turbine" in empty else empty[:1]
    unwritable = [
        name
        for name, item in results.variables.items()
        if not (item.size or (item.dims[0] in unlimited and all(item.shape[1:])))
    ]
    stored, marks = results.drop_vars(unwritable).copy(), _cf_attributes(results.attrs.get("kind"))
    stored.attrs = {key: _encodable(value) for key, value in results.attrs.items()}
    labels = {}
    for name, item in stored.variables.items():
        values = _storable(item.values)
        item.attrs |= marks.get(str(name), {})
        # NaN needs no mark, and marking it would copy each variable.
        item.encoding = {"_FillValue": None}
        item.encoding |= _time_encoding(values) if values.dtype.kind == "M" else {}
        if name not in stored.dims:
            item.data = values
        elif values.dtype.kind == "U" and (values != item.values).any():
            index = pd.Index(values, dtype=object)
            labels[name] = xr.Variable(item.dims, index, item.attrs, item.encoding)
    stored = stored.assign_coords(labels) if labels else stored
    return bytes(stored.to_netcdf(engine="scipy", unlimited_dims=unlimited))


def _cf_attributes(kind: object) -> dict[str, dict[str, str]]:
    """By variable. CF names a speed and a depth only for the sea, and a discharge for a river."""
    names = {"time": "time"} | (_AT_SEA if kind in ("tidal", "ocean") else _INLAND)
    return {
        form.format(key): {"standard_name": name} | ({"cell_methods": taken} if taken else {})
        for key, name in names.items()
        for form, taken in _FORMS.items()
    }


def _storable(values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind == "O":
        texts = [_encodable(text) if isinstance(text, str) else "" for text in values.flat]
        return np.array(texts, str).reshape(values.shape)
    is_large = values.dtype.kind in "iu" and np.abs(values).max(initial=0) >= 2**31
    return values.astype(float) if is_large else values


def _time_encoding(times: NDArray[Any]) -> dict[str, Any]:
    """Whole numbers of the coarsest unit that holds them. The format has no 64-bit integer."""
    known = times[~np.isnat(times)]
    origin = (known.min() if known.size else np.datetime64("1970-01-01")).astype("M8[D]")
    unit = next((u for u in _TIME_UNITS if (known.astype(f"M8[{u}]") == known).all()), "us")
    return {"units": f"{_TIME_UNITS[unit]} since {origin}", "dtype": "float64"}


def _encodable(value: object) -> object:
    """A file's name may hold bytes that are no UTF-8."""
    return value.encode("utf-8", "backslashreplace").decode() if isinstance(value, str) else value
