"""The files of the USGS: RDB, the JSON of WaterServices, and the JSON and CSV of Water Data."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from headrace.common.errors import DataError, quoted
from headrace.common.findings import Finding
from headrace.common.numeric import Times
from headrace.records.formats.common import (
    is_json,
    iso_times,
    json_of,
    opening,
    table_of,
    written_times,
)
from headrace.records.formats.usgs.tracks import Track, choose, coded_rows, readings_of
from headrace.records.reader import Reader, Readings, Request
from headrace.site.fields.quantities import ABBREVIATIONS

_RDB_HEADER = re.compile(r"^agency_cd\tsite_no\t(?:datetime|peak_dt)\t.*\n", re.MULTILINE)
_RDB_WIDTHS = re.compile(r"(?:\d*[sdn]\t)+\d*[sdn]\t*\n")
_RDB_COLUMN = re.compile(r"([^_]+)_(\d{5})(?:_(\d{5}))?")
_OFFSETS = ABBREVIATIONS | {"GST": 10, "CHST": 10, "SST": -11, "HAST": -10, "HADT": -9, "HDT": -9}
_UNIT_WORDS = {
    "cubic feet per second": "ft3/s",
    "cubic meters per second": "m3/s",
    "million gallons per day": "Mgal/d",
    "feet per second": "ft/s",
    "centimeters per second": "cm/s",
    "meters per second": "m/s",
    "miles per hour": "mph",
    "knots": "knots",
    "feet": "ft",
    "meters": "m",
}
_OGC_KEYS = (
    "monitoring_location_id",
    "time_series_id",
    "parameter_code",
    "statistic_id",
    "unit_of_measure",
)


def chosen_readings(
    tracks: Sequence[Track], request: Request, findings: list[Finding], headings: Sequence[str] = ()
) -> Readings:
    by_position = {str(position): heading for position, heading in enumerate(headings, 1)}
    column = by_position.get(request.options.column or "", request.options.column)
    track = choose(tracks, request.series, request.options.station, column)
    readings = readings_of(track, request.series)
    return replace(readings, findings=(*dict.fromkeys(findings), *readings.findings))


class UsgsRdb(Reader):
    """Tab-separated daily or instantaneous values, with a header for each station."""

    name = "USGS RDB"

    def recognises(self, request: Request) -> bool:
        return "agency_cd\t" in request.start and bool(_RDB_HEADER.search(request.start))

    def read(self, request: Request) -> Readings:
        text = request.text()
        headers = list(_RDB_HEADER.finditer(text))
        if "peak_dt" in headers[0][0]:
            raise DataError(
                "it holds each year's highest flood, not a record of the flow; download the "
                "station's daily values"
            )
        findings: list[Finding] = []
        whole, _, last = text.rpartition("\n")
        if last and last.count("\t") < whole.rpartition("\n")[2].count("\t"):
            text = whole
            message = (
                f"The {request.series} file ends in the middle of a row, which is left out. If "
                "the download broke off, part of the record is missing."
            )
            findings.append(Finding("warning", "partial_download", message, "Download it again."))
        comments = "\n".join(re.findall(r'^"?#.*', text, re.MULTILINE))
        ends = [*(header.start() for header in headers[1:]), len(text)]
        tracks: list[Track] = []
        for header, end in zip(headers, ends, strict=True):
            widths = _RDB_WIDTHS.match(text, header.end())
            block = header[0] + text[(widths or header).end() : end]
            tracks += _rdb_tracks(block, comments, request, findings)
        return chosen_readings(tracks, request, findings, headers[0][0].split())


def _rdb_tracks(
    block: str, comments: str, request: Request, findings: list[Finding]
) -> Iterator[Track]:
    frame = table_of(
        block,
        sep="\t",
        comment="#",
        usecols=lambda _: True,  # lets a row have stray tabs at its end
        quoting=csv.QUOTE_NONE,
    )
    for station, rows in frame.groupby("site_no", sort=False):
        time, zone = _rdb_times(rows, request, findings)
        for heading in rows.columns:
            if match := _RDB_COLUMN.fullmatch(heading):
                codes = rows.get(f"{heading}_cd", rows["agency_cd"])
                coded = coded_rows(time, zone, rows[heading], codes)
                about = _description(comments, *match.groups(""))
                unit = next((u for words, u in _UNIT_WORDS.items() if f", {words}" in about), "")
                yield Track(str(station), heading, match[2], match[3] or "", unit, coded, about)


def _rdb_times(
    rows: pd.DataFrame, request: Request, findings: list[Finding]
) -> tuple[Times, str | None]:
    time, zone = written_times(rows["datetime"], request, findings)
    if "tz_cd" not in rows:
        return time, zone
    codes = rows["tz_cd"].str.strip().str.upper()
    hours = codes.map(_OFFSETS)
    unknown = codes[hours.isna() & codes.notna() & ~np.isnat(time)]
    if len(unknown) and request.options.timezone:
        return time, None
    if len(unknown):
        raise DataError(f'its time zone {quoted(unknown.iloc[0])} is not known; add "timezone"')
    return time - pd.to_timedelta(hours.astype(float), unit="h").to_numpy(), "UTC"


def _description(comments: str, number: str, parameter: str, statistic: str) -> str:
    codes = rf"{re.escape(number)}[ \t]+{parameter}[ \t]+{statistic}"
    match = re.search(rf"#[ \t]+{codes}[ \t\d-]*(.*)", comments)
    return match[1].strip('\t" ') if match else ""


class UsgsJson(Reader):
    """The JSON of WaterServices, which is WaterML 1.1."""

    name = "USGS WaterServices JSON"

    def recognises(self, request: Request) -> bool:
        return is_json(request) and (
            "timeSeriesResponseType" in request.start
            or ('"timeSeries"' in request.start and '"sourceInfo"' in request.start)
        )

    def read(self, request: Request) -> Readings:
        document = json_of(request)
        every = document.get("value", document).get("timeSeries", [])
        return chosen_readings(
            [track for series in every for track in _waterml_tracks(series)], request, []
        )


def _waterml_tracks(series: dict[str, Any]) -> Iterator[Track]:
    variable = series["variable"]
    options = variable.get("options", {}).get("option") or [{}]
    for block in series["values"]:
        rows = pd.DataFrame(block["value"], columns=["dateTime", "value", "qualifiers"])
        if rows.empty:
            continue
        method = (block.get("method") or [{}])[0]
        coded = coded_rows(
            *iso_times(rows["dateTime"]), rows["value"], rows["qualifiers"].astype(str)
        )
        about = (variable.get("variableDescription"), method.get("methodDescription"))
        yield Track(
            station=series["sourceInfo"]["siteCode"][0]["value"],
            identifier=str(method.get("methodID", "")),
            parameter=variable["variableCode"][0]["value"],
            statistic=options[0].get("optionCode", ""),
            unit=variable.get("unit", {}).get("unitCode", ""),
            rows=coded,
            description=", ".join(filter(None, about)),
        )


class UsgsOgc(Reader):
    """Items of the Water Data API, as GeoJSON or as CSV."""

    name = "USGS Water Data"

    def recognises(self, request: Request) -> bool:
        if is_json(request):
            marks = (*_OGC_KEYS, "waterdata.usgs.gov")
            return '"features"' in request.start and any(mark in request.start for mark in marks)
        headings = set(opening(request).partition("\n")[0].replace('"', "").split(","))
        return {"time", "value"} <= headings and not headings.isdisjoint(_OGC_KEYS)

    def read(self, request: Request) -> Readings:
        findings: list[Finding] = []
        if is_json(request):
            kind, frame = "JSON", _features(request, findings)
        else:
            kind, frame = (
                "CSV",
                table_of(request.text()),
            )
        readings = chosen_readings(
            _ogc_tracks(frame, request, findings), request, findings, list(frame.columns)
        )
        return replace(readings, format=f"{self.name} {kind}")


def _features(request: Request, findings: list[Finding]) -> pd.DataFrame:
    document = json_of(request)
    if any(link.get("rel") == "next" for link in document.get("links", [])):
        message = (
            f"The {request.series} file is one page of a longer reply from the USGS, so it lacks "
            "part of the period."
        )
        remedy = 'Download it with a higher "limit", or give its address as "url".'
        findings.append(Finding("warning", "partial_download", message, remedy))
    return pd.DataFrame([item.get("properties") for item in document.get("features", [])])


def _ogc_tracks(frame: pd.DataFrame, request: Request, findings: list[Finding]) -> list[Track]:
    if len(frame) and not {"time", "value"} <= set(frame):
        raise DataError('its items have no "time" and "value"; download daily or continuous values')
    frame = frame.reindex(columns=[*_OGC_KEYS, "time", "value", "qualifier"])
    keys = [frame[key].astype("str").fillna("") for key in _OGC_KEYS]
    tracks = []
    for labels, rows in frame.groupby(keys):
        station, identifier, parameter, statistic, unit = map(str, labels)
        time, zone = written_times(rows["time"].astype(str), request, findings)
        coded = coded_rows(time, zone, rows["value"], rows["qualifier"].astype(str))
        # A spreadsheet drops the zeros that these codes begin with.
        parameter, statistic = (code and code.zfill(5) for code in (parameter, statistic))
        tracks.append(Track(station, identifier, parameter, statistic, unit, coded))
    return tracks
