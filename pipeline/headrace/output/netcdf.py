"""The results as a NetCDF 3 file, in the classic format of Unidata's specification.

The bytes are laid out here because importing a library that writes them takes longer than
assessing a site, and xarray's encoders take half as long as the assessment for each further one.
"""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from headrace.variables import Variable

_TYPES = {"|i1": 1, "|S1": 2, ">i4": 4, ">f8": 6}
_DIMENSIONS, _VARIABLES, _ATTRIBUTES = 10, 11, 12
_TIME_UNITS = {
    "h": "hours",
    "m": "minutes",
    "s": "seconds",
    "ms": "milliseconds",
    "us": "microseconds",
}


@dataclass(frozen=True)
class _Stored:
    """A variable in one of the file's own types."""

    dims: tuple[str, ...]
    data: NDArray[Any]
    attributes: Mapping[Any, Any]


def netcdf_bytes(results: xr.Dataset) -> bytes:
    """The content of a file that a plain `xarray.open_dataset` reads."""
    # The format has room for one dimension of length 0: the unlimited one, which must lead.
    empty = [str(dim) for dim, size in results.sizes.items() if size == 0]
    unlimited = "turbine" if "turbine" in empty else next(iter(empty), None)
    stored = {
        str(name): _stored(item)
        for name, item in results.variables.items()
        if item.size or (item.dims[0] == unlimited and all(item.shape[1:]))
    }
    attributes = dict(results.attrs)
    if others := [str(name) for name in results.coords if name not in results.dims]:
        attributes["coordinates"] = " ".join(others)
    return _file(dict(sorted(stored.items(), key=lambda pair: not pair[1].data.size)), attributes)


def _stored(item: Variable) -> _Stored:
    dims, values = tuple(map(str, item.dims)), np.asarray(item.values)
    if values.dtype.kind in "OUT":
        return _text(dims, values, item.attrs)
    if values.dtype.kind == "M":
        return _times(dims, values, item.attrs)
    marks = {"dtype": "bool"} if values.dtype.kind == "b" else {}
    return _Stored(dims, _numbers(values), item.attrs | marks)


def _numbers(values: NDArray[Any]) -> NDArray[Any]:
    kind = values.dtype.kind
    if kind not in "biuf":
        raise TypeError(f"NetCDF 3 has no type for {values.dtype}")
    if kind in "iu" and np.abs(values).max(initial=0) < 2**31:
        return values.astype(">i4")
    return values.astype("i1" if kind == "b" else ">f8")


def _text(dims: tuple[str, ...], values: NDArray[Any], attributes: Mapping[Any, Any]) -> _Stored:
    words = [_utf8(word) if isinstance(word, str) else b"" for word in values.ravel().tolist()]
    width = max(map(len, words), default=0) or 1
    letters = np.array(words, f"S{width}").view("S1").reshape(*values.shape, width)
    return _Stored((*dims, f"string{width}"), letters, {**attributes, "_Encoding": "utf-8"})


def _times(dims: tuple[str, ...], values: NDArray[Any], attributes: Mapping[Any, Any]) -> _Stored:
    """Whole numbers of the coarsest unit that holds them, with NaN for no time."""
    known = values[~np.isnat(values)]
    origin = (known.min() if known.size else np.datetime64("1970-01-01")).astype("M8[D]")
    unit = next((u for u in _TIME_UNITS if (known.astype(f"M8[{u}]") == known).all()), "us")
    counts = (values.astype(f"M8[{unit}]") - origin) / np.timedelta64(1, unit)  # type: ignore[call-overload]
    marks = {"units": f"{_TIME_UNITS[unit]} since {origin}", "calendar": "proleptic_gregorian"}
    whole = np.asarray(counts, np.int64 if known.size == values.size else float)
    return _Stored(dims, _numbers(whole), {**attributes, **marks})


def _file(stored: Mapping[str, _Stored], attributes: Mapping[Any, Any]) -> bytes:
    sizes = {
        dim: size
        for item in stored.values()
        for dim, size in zip(item.dims, item.data.shape, strict=True)
    }
    dimensions = _listed(_DIMENSIONS, [_name(dim) + _ints(size) for dim, size in sizes.items()])
    start = b"CDF\x01" + _ints(0) + dimensions + _attributes(attributes)
    places = {dim: place for place, dim in enumerate(sizes)}
    entries = [
        _name(name)
        + _ints(len(item.dims), *(places[dim] for dim in item.dims))
        + _attributes(item.attributes)
        + _ints(_TYPES[item.data.dtype.str], _room(item.data))
        for name, item in stored.items()
    ]
    # Each entry ends with the offset of its data.
    offset = len(start) + 8 + sum(len(entry) + 4 for entry in entries)
    for index, item in enumerate(stored.values()):
        entries[index] += _ints(offset)
        offset += _room(item.data)
    data = (_padded(item.data.tobytes()) for item in stored.values())
    return b"".join([start, _listed(_VARIABLES, entries), *data])


def _room(data: NDArray[Any]) -> int:
    """The padded size of a variable, or of one record if it has none."""
    size = data.nbytes or data.itemsize * int(np.prod(data.shape[1:]))
    return size + -size % 4


def _attributes(attributes: Mapping[Any, Any]) -> bytes:
    return _listed(_ATTRIBUTES, [_name(name) + _value(item) for name, item in attributes.items()])


def _value(value: object) -> bytes:
    if isinstance(value, str):
        return _ints(_TYPES["|S1"]) + _name(value)
    numbers = _numbers(np.asarray(value))
    return _ints(_TYPES[numbers.dtype.str], numbers.size) + _padded(numbers.tobytes())


def _listed(tag: int, entries: Sequence[bytes]) -> bytes:
    return _ints(tag if entries else 0, len(entries)) + b"".join(entries)


def _name(text: str) -> bytes:
    raw = _utf8(text)
    return _ints(len(raw)) + _padded(raw)


def _utf8(text: str) -> bytes:
    return text.encode("utf-8", "backslashreplace")


def _ints(*values: int) -> bytes:
    return struct.pack(f">{len(values)}i", *values)


def _padded(raw: bytes) -> bytes:
    return raw + b"\0" * (-len(raw) % 4)
