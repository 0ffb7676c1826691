"""Currents that NOAA CO-OPS measured, as CSV or as JSON."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from headrace.common.errors import DataError, choices
from headrace.common.numeric import Flags, Floats
from headrace.records.files import read_general
from headrace.records.formats.common import (
    is_json,
    iso_times,
    json_of,
    numbers,
    opening,
    part_of_current,
)
from headrace.records.reader import Reader, Readings, Request

_CSV_HEADER = re.compile(r"Date Time, ?Speed, ?Direction, ?(?:Bin|Direction, ?Gust)\b.*")
_ERROR = re.compile(r'\{\s*"error"\s*:\s*\{\s*"message"\s*:\s*"(.*?)"|.*\n+ *Error: *(.*)')
_JSON_KEYS = re.compile(r'"s"\s*:\s*(?:"[^"]*"\s*,\s*"[tdb]"|\{\s*"\d{12,13}")')


class NoaaCurrents(Reader):
    """A reply of the data API that was saved, or MHKiT's copy of one."""

    name = "NOAA CO-OPS currents"

    def recognises(self, request: Request) -> bool:
        start = opening(request)
        if is_json(request):
            return bool(_ERROR.match(start) or _JSON_KEYS.search(request.start))
        return bool(_CSV_HEADER.match(start))

    def read(self, request: Request) -> Readings:
        start = opening(request)
        if error := _ERROR.match(start):
            words = (error[1] or error[2] or "").strip()
            raise DataError(
                f'it holds no data, but NOAA\'s error "{words}"; download it again for another '
                "station, bin or period"
            )
        if re.search(r'Gust|"g"\s*:', start):
            raise DataError('it holds the wind; download the product "currents"')
        if request.series not in ("velocity", "direction"):
            raise DataError(f"it holds currents, which give no {request.series}")
        require_unit(request)
        if is_json(request):
            current = replace(_from_json(request), format=f"{self.name} JSON")
            return part_of_current(current, request.series)
        return replace(read_general(request), format=f"{self.name} CSV")


def require_unit(request: Request) -> None:
    """Require a unit from the site file, since most of NOAA's layouts state none."""
    if request.series == "velocity" and not request.options.unit:
        raise DataError(
            'NOAA states no unit in this file; add "unit: cm/s" if it was downloaded in metric '
            'units, or "unit: knots" if in English ones'
        )


def rows_of_bin(bins: Floats, wanted: int | None) -> Flags:
    """The rows of the bin that is `wanted`, or all of them if there is only one bin."""
    known = np.unique(bins[np.isfinite(bins)]).astype(int)
    if wanted is None and len(known) > 1:
        raise DataError(f'it holds several depth bins; add "bin", one of: {choices(known)}')
    if wanted is None or not len(known):
        return np.ones(len(bins), bool)
    if wanted not in known:
        raise DataError(f'it has no bin {wanted}; give as "bin" one of: {choices(known)}')
    return np.asarray(bins == wanted)


def current_columns(items: Any) -> dict[str, Any]:
    """The time, speed, direction and bin of the items under "data" in a reply."""
    frame = pd.DataFrame(items, columns=["t", "s", "d", "b"])
    return {
        "time": iso_times(frame["t"])[0],
        "speed": numbers(frame["s"]),
        "direction": numbers(frame["d"]),
        "bin": numbers(frame["b"]),
    }


def current_readings(columns: dict[str, Any], wanted_bin: int | None) -> Readings:
    """The velocity in one bin of `current_columns`."""
    rows = rows_of_bin(columns["bin"], wanted_bin)
    bins = columns["bin"][rows & np.isfinite(columns["bin"])]
    return Readings(
        columns["time"][rows],
        columns["speed"][rows],
        column=f"bin {bins[0]:.0f}" if len(bins) else "",
        direction=columns["direction"][rows],
    )


def _from_json(request: Request) -> Readings:
    document = json_of(request)
    if "data" in document:
        return current_readings(current_columns(document["data"]), request.options.bin)
    # MHKiT keeps each column apart, by milliseconds since 1970.
    frame = pd.DataFrame({key: document[key] for key in "sdb" if key in document})
    frame["t"] = pd.to_datetime(frame.index.astype(np.int64), unit="ms").astype(str)
    return replace(current_readings(current_columns(frame), request.options.bin), zone="UTC")
