"""USGS time series in any format: choosing one, and interpreting its qualifier codes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from headrace.common.errors import DataError, choices, quoted
from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats, Indices, Times
from headrace.common.text import percent
from headrace.common.units import dimension_of, is_unit
from headrace.records.formats.common import numbers
from headrace.records.reader import Readings
from headrace.site.series.forms import SERIES

DAILY_MEAN = "00003"
ROW_ARRAYS = ("time", "values", "ice", "still", "estimated")
_NO_DATA = -999_999
_TIDALLY_FILTERED = ("72137", "72138", "72139", "72168", "72169")
_AT_SURFACE = ("72322", "72323")
# These are taken only where a station has nothing better. The worse kind comes first.
_LAST_RESORTS = (_TIDALLY_FILTERED, ("70232", "72190", "72321", *_AT_SURFACE))
_GAGE_HEIGHTS = ("00065", "30207")
# The series that a parameter gives, or None where it must be asked for by name, and its unit.
# Where that is empty, only the unit that the data state is trusted.
PARAMETERS: dict[str, tuple[str | None, str]] = {
    **dict.fromkeys(("00060", "00061", "72137"), ("discharge", "ft3/s")),
    **dict.fromkeys(("30208", "30209"), ("discharge", "m3/s")),
    **dict.fromkeys(("72255", "72254", "00055", "81904", "72322"), ("velocity", "ft/s")),
    **dict.fromkeys(("72199", "00064"), ("depth", "ft")),
    **dict.fromkeys(("72294", "72321"), ("velocity", "mph")),
    **dict.fromkeys(("72138", "72139"), ("discharge", "")),
    **dict.fromkeys(("72168", "72169", "72190", "72323"), ("velocity", "")),
    "70232": ("velocity", "knots"),
    "72149": ("velocity", "m/s"),
    "82903": ("depth", "m"),
    "00065": (None, "ft"),
    "30207": (None, "m"),
}
_EXTREMES = {"00001": "maximum", "00002": "minimum"}


@dataclass(frozen=True)
class Rows:
    """Values with what their codes say. `still` marks a dry channel or a flow of zero."""

    time: Times
    values: Floats
    ice: Flags
    still: Flags
    estimated: Flags
    zone: str | None

    def arrays(self) -> dict[str, Any]:
        """The arrays that have one entry for each row."""
        return {key: getattr(self, key) for key in ROW_ARRAYS}


@dataclass(frozen=True)
class Track:
    """One time series of one station. What its source does not state is empty.

    `gives` is the series that it is, where its `parameter` is not one of the USGS's.
    """

    station: str
    identifier: str
    parameter: str
    statistic: str
    unit: str
    rows: Rows
    description: str = ""
    gives: str = ""

    def __str__(self) -> str:
        about = self.description or " ".join(filter(None, (self.parameter, self.unit)))
        return f"{self.identifier} ({about})" if self.identifier else about


def coded_rows(time: Times, zone: str | None, cells: pd.Series, codes: pd.Series) -> Rows:
    """Rows from their text. USGS puts a code such as Ice beside a value, or in its place."""
    values = numbers(cells)
    columns = [_words(cells.where(np.isnan(values))), _words(codes)]

    def flagged(*wanted: str) -> Flags:
        found = [np.array([not w.isdisjoint(wanted) for w in words])[at] for at, words in columns]
        return np.asarray(found[0] | found[1])

    # Of the letters that older files use, C is ice and X is a value that is known to be wrong.
    values[(values == _NO_DATA) | flagged("X")] = np.nan
    ice, still = flagged("ice", "C"), flagged("dry", "zfl", "zeroflow")
    return Rows(time, values, ice, still, flagged("e", "E", "estimate", "estimated"), zone)


def _words(cells: pd.Series) -> tuple[Indices, list[set[str]]]:
    """The words of each distinct cell, and which of these each row has. A letter keeps its case."""
    index, distinct = pd.factorize(cells)
    split = (re.findall(r"[a-zA-Z]+", str(text)) for text in (*distinct, ""))
    return index, [{word.lower() if len(word) > 1 else word for word in words} for words in split]


def station_number(station: str) -> str:
    """A station's number without its agency, as in USGS-01646500."""
    return station.strip().replace(":", "-").replace(" ", "-").rpartition("-")[2]


def choose(tracks: Sequence[Track], series: str, station: str | None, column: str | None) -> Track:
    """The one track that gives `series`, narrowed by the user's `station` and `column`."""
    if not tracks:
        raise DataError("it holds no values; check the station and the period of the download")
    tracks = _of_station(tracks, station)
    found = [track for track in tracks if _gives(track, series)]
    # The new API calls every series "value".
    if column and column.strip().lower() not in ("value", series):
        found = _named(tracks, column)
    if not found:
        wanted = f"{series} in {quoted(column)}" if column else series
        raise DataError(
            f'it has no {wanted}{f" for {station}" if station else ""}; give as "column" one '
            f"of: {choices(map(str, tracks))}"
        )
    found = [t for t in found if np.isfinite(t.rows.values).any()] or found
    if len(stations := {track.station for track in found}) > 1:
        raise DataError(
            f'several stations have a {series}; add "station", one of: {choices(sorted(stations))}'
        )
    found = [t for t in found if t.statistic == DAILY_MEAN] or found
    for parameters in _LAST_RESORTS:
        found = [t for t in found if t.parameter not in parameters] or found
    found = joined(found)
    if len(found) > 1:
        raise DataError(
            f'several series could be the {series}; add "column": {choices(map(str, found))}'
        )
    return found[0]


def _of_station(tracks: Sequence[Track], station: str | None) -> Sequence[Track]:
    if station is None or not any(track.station for track in tracks):
        return tracks
    number = station_number(station).lstrip("0")
    found = [track for track in tracks if track.station.lower() == station.lower()]
    found = found or [
        track for track in tracks if station_number(track.station).lstrip("0") == number
    ]
    if not found:
        known = choices(track.station for track in tracks)
        raise DataError(f'it has no station {quoted(station)}; give as "station" one of: {known}')
    return found


def _gives(track: Track, series: str) -> bool:
    if track.parameter:
        return PARAMETERS.get(track.parameter, (track.gives,))[0] == series
    return not track.unit or is_unit(track.unit, SERIES[series].dimension)


def _named(tracks: Sequence[Track], column: str) -> list[Track]:
    """The tracks that match an identifier, a parameter code, or words of the description."""
    name = column.strip().lower()
    for names in (
        lambda t: (t.identifier.lower(), t.identifier.partition("_")[0]),
        lambda t: (t.parameter, t.parameter.lstrip("0"), f"{t.parameter}_{t.statistic}"),
    ):
        if found := [track for track in tracks if name in names(track)]:
            return found
    return [t for t in tracks if not name.isdigit() and name in t.description.lower()]


def joined(tracks: Sequence[Track]) -> list[Track]:
    """One track where all are one series in parts, or follow each other as sensors do."""
    kinds = {(t.station, t.parameter, t.statistic, t.unit, t.rows.zone) for t in tracks}
    if len(tracks) < 2 or len(kinds) > 1:
        return list(tracks)
    if len({track.identifier for track in tracks}) > 1:
        read = (pd.Series(t.rows.time[np.isfinite(t.rows.values)]) for t in tracks)
        spans = sorted((time.min(), time.max()) for time in read if time.notna().any())
        if any(later[0] <= earlier[1] for earlier, later in pairwise(spans)):
            return list(tracks)
    arrays: dict[str, Any] = {
        key: np.concatenate([t.rows.arrays()[key] for t in tracks]) for key in ROW_ARRAYS
    }
    rows = replace(tracks[0].rows, **arrays)
    return [replace(tracks[0], rows=rows, identifier=choices(t.identifier for t in tracks))]


def readings_of(track: Track, series: str) -> Readings:
    """The track as readings of `series`, with a finding where it is not quite that."""
    rows = track.rows
    unit = track.unit or PARAMETERS.get(track.parameter, (None, ""))[1]
    if unit and dimension_of(unit) not in (None, SERIES[series].dimension):
        raise DataError(f"{track} is in {unit}, and so is not a {series}; choose another series")
    findings = _cautions(track, series)
    values = rows.values
    zeroed = rows.still & np.isnan(values)
    if series in ("discharge", "velocity") and zeroed.any():
        values = np.where(zeroed, 0.0, values)
        message = (
            f"USGS marks {zeroed.sum():,} of the {series} samples as dry or without flow, and "
            "gives no value. They count as zero, not as gaps."
        )
        findings.append(Finding("info", "zero_flow", message))
    # Ice with no value becomes a sample of no flow, which would be a false depth.
    ice = rows.ice if series in ("discharge", "velocity") else None
    return Readings(
        rows.time, values, unit, rows.zone, str(track), ice=ice, findings=tuple(findings)
    )


def _cautions(track: Track, series: str) -> list[Finding]:
    findings = []
    estimated = track.rows.estimated & ~track.rows.ice & np.isfinite(track.rows.values)
    if estimated.any():
        message = (
            f"The agency estimated {percent(estimated.mean())} of the {series} values. They are "
            "used as they are, though in winter an estimate often means ice, which stops a turbine."
        )
        findings.append(Finding("info", "estimated", message))
    if extreme := _EXTREMES.get(track.statistic):
        message = f"The {series} is each day's {extreme}, not its mean, which biases the energy."
        findings.append(Finding("warning", "daily_extreme", message, "Download the daily means."))
    if track.parameter in _GAGE_HEIGHTS:
        message = (
            f"The {series} is a USGS gage height, which is measured from a datum of the station's "
            f"own. It is the true {series} only if that datum is at the right level."
        )
        remedy = f"Check the station's datum against a measured {series}."
        findings.append(Finding("warning", "gage_height", message, remedy))
    if track.parameter in _TIDALLY_FILTERED:
        message = f"The {series} is tidally filtered, so it lacks the energy of the tide."
        remedy = "Download the continuous values that are not filtered."
        findings.append(Finding("warning", "tidally_filtered", message, remedy))
    if track.parameter in _AT_SURFACE:
        message = "The velocity was measured at the surface, where the water is fastest."
        remedy = 'Give "measured_at: surface", if the site file does not.'
        findings.append(Finding("info", "surface_velocity", message, remedy))
    return findings
