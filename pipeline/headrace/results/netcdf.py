"""The results as a NetCDF 3 file, written by xarray."""

import io
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import ScipyDataStore

from headrace.results.dataset import Variable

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
    marks = _cf_attributes(results.attrs.get("kind"))
    variables = {
        name: _storable(item, marks.get(str(name), {}))
        for name, item in results.variables.items()
        if item.size or (item.dims[0] in unlimited and all(item.shape[1:]))
    }
    attributes = {key: _encodable(value) for key, value in results.attrs.items()}
    if others := [str(name) for name in results.coords if name not in results.dims]:
        attributes["coordinates"] = " ".join(others)
    # `to_netcdf` comes to the same call, but first imports Dask's cluster client if it is there,
    # and copies and questions each variable.
    file = io.BytesIO()
    store = ScipyDataStore(file, mode="w")
    store.store(variables, attributes, unlimited_dims=unlimited)  # type: ignore[no-untyped-call, unused-ignore]
    store.close()
    return file.getvalue()


def _cf_attributes(kind: object) -> dict[str, dict[str, str]]:
    """By variable. CF names a speed and a depth only for the sea, and a discharge for a river."""
    names = {"time": "time"} | (_AT_SEA if kind in ("tidal", "ocean") else _INLAND)
    return {
        form.format(key): {"standard_name": name} | ({"cell_methods": taken} if taken else {})
        for key, name in names.items()
        for form, taken in _FORMS.items()
    }


def _storable(item: Variable, marks: dict[str, str]) -> Variable:
    values = item.values
    # NaN needs no mark, and marking it would copy each variable.
    encoding: dict[str, Any] = {"_FillValue": None}
    if values.dtype.kind == "O":
        texts = [_encodable(text) if isinstance(text, str) else "" for text in values.flat]
        values = np.array(texts, str).reshape(values.shape)
    elif values.dtype.kind == "M":
        encoding |= _time_encoding(values)
    elif values.dtype.kind in "iu" and np.abs(values).max(initial=0) >= 2**31:
        values = values.astype(float)
    return xr.Variable(item.dims, values, item.attrs | marks, encoding, fastpath=True)


def _time_encoding(times: NDArray[Any]) -> dict[str, Any]:
    """Whole numbers of the coarsest unit that holds them. The format has no 64-bit integer."""
    known = times[~np.isnat(times)]
    origin = (known.min() if known.size else np.datetime64("1970-01-01")).astype("M8[D]")
    unit = next((u for u in _TIME_UNITS if (known.astype(f"M8[{u}]") == known).all()), "us")
    return {"units": f"{_TIME_UNITS[unit]} since {origin}", "dtype": "float64"}


def _encodable(value: object) -> object:
    """A file's name may hold bytes that are no UTF-8."""
    return value.encode("utf-8", "backslashreplace").decode() if isinstance(value, str) else value
