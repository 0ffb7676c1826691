"""WaterML 1.0, 1.1 and 2.0, as the USGS and many other agencies serve them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np
import pandas as pd

from headrace.common.errors import DataError, quoted
from headrace.common.units import is_unit
from headrace.records.formats.common import iso_times, numbers, opening
from headrace.records.formats.usgs.files import chosen_readings
from headrace.records.formats.usgs.tracks import Rows, Track, coded_rows
from headrace.records.reader import Reader, Readings, Request
from headrace.site.series.forms import SERIES

# The tree takes about ten times the room of its text.
MAX_BYTES = 200_000_000
_MARK = re.compile(r"(?i)cuahsi\.org/waterml/1|opengis\.net/waterml/2|<(?:\w+:)?timeSeriesResponse")
# What a series must be called, where its unit does not settle it or is not stated.
_NAMES = {
    "discharge": r"discharge|flow",
    "velocity": r"velocity|speed",
    "direction": r"direction",
    "depth": r"water.?depth|^depth$",
    "head": r"\bhead\b",
}
_NOT_THE_WATER = re.compile(r"(?i)wind|gust|wave|sound|precip|rain|evapo|sensor depth")
_UCUM = {"[ft_i]": "ft", "[cft_i]": "ft3", "[mi_i]": "mi", "[kn_i]": "knots"}
_EXTREMES = {"max": "00001", "min": "00002"}


class WaterMl(Reader):
    """Time series of values. A document that could define entities is not parsed at all."""

    name = "WaterML"

    def recognises(self, request: Request) -> bool:
        return opening(request).startswith("<") and bool(_MARK.search(request.start))

    def read(self, request: Request) -> Readings:
        root = _parsed(request)
        first = [track for series in root.iter("timeseries") for track in _first_tracks(series)]
        observations = list(root.iter("om_observation")) or [root]
        second = [track for item in observations for track in _second_tracks(item)]
        readings = chosen_readings(first or second, request, [])
        return replace(readings, format=f"{self.name} {1 if first else 2}")


def _parsed(request: Request) -> Element:
    """The tree, with every name in lower case and without its namespace."""
    if len(request.data) > MAX_BYTES:
        raise DataError(f"WaterML may hold {MAX_BYTES / 1e6:,.0f} MB at most; download it as CSV")
    text = request.text().lstrip("\ufeff \t\n")
    if "<!DOCTYPE" in text or "\0" in text:
        raise DataError(
            "it has a DOCTYPE, which WaterML does not use, and whose entities are never expanded; "
            "remove that, or download it again"
        )
    try:
        root = fromstring(text)
    except ParseError as error:
        raise DataError(f"the XML is broken or cut off ({error}); download it again") from None
    for element in root.iter():
        element.tag = _local(element.tag)
        element.attrib = {_local(key): value for key, value in element.items()}
    return root


def _local(name: str) -> str:
    return name.rpartition("}")[2].lower()


def _first(element: Element, *places: str) -> str:
    """The first text that is found. A place is a path, with @ before an attribute's name."""
    for place in places:
        path, _, key = place.partition("@")
        for found in element.iterfind(path or "."):
            if text := ((found.get(key) if key else found.text) or "").strip():
                return text
    return ""


def _first_tracks(series: Element) -> Iterator[Track]:
    """WaterML 1. One block of values can mix methods and levels of checking."""
    code, name = _first(series, ".//variablecode"), _first(series, ".//variablename")
    vocabulary = _first(series, ".//variablecode@vocabulary") or "NWIS"
    is_usgs = bool(re.fullmatch(r"\d{5}", code) and re.search("NWIS|USGS", vocabulary))
    unit = _first(
        series,
        *("variable/unit/unitcode", "variable/unit/unitabbreviation"),
        *("variable/units@unitsabbreviation", "variable/units", "values@unitsabbreviation"),
    )
    statistic = _first(series, "variable/options/option@optioncode")
    no_data = numbers([_first(series, ".//nodatavalue")])
    for block in series.iterfind("values"):
        groups = defaultdict(list)
        for value in block.iterfind("value"):
            keys = ("methodid", "methodcode", "qualitycontrollevelcode", "offsetvalue")
            groups[" ".join(filter(None, map(value.get, keys)))].append(value)
        for group, values in groups.items():
            times = [value.get("datetime", "") + value.get("timeoffset", "") for value in values]
            if all(value.get("datetimeutc") for value in values):
                times = [f"{value.get('datetimeutc', '').removesuffix('Z')}Z" for value in values]
            codes = [value.get("qualifiers", "") for value in values]
            rows = _rows(times, [value.text or "" for value in values], codes, is_usgs=is_usgs)
            rows.values[rows.values == no_data] = np.nan
            about = _first(series, ".//variabledescription") or name
            yield Track(
                _first(series, "sourceinfo/sitecode"),
                group or _first(block, "method@methodid"),
                code or name,
                statistic or _EXTREMES.get(_first(series, "variable/datatype")[:3].lower(), ""),
                unit,
                rows,
                ", ".join(filter(None, (about, _first(block, "method/methoddescription")))),
                "" if is_usgs else _series_of(name, unit),
            )


def _second_tracks(observation: Element) -> Iterator[Track]:
    """WaterML 2. What a point does not say of itself is in its series' defaults."""
    link = _first(observation, "observedproperty@href")
    name = _first(observation, "observedproperty@title") or link.rpartition("/")[2]
    usgs = re.search(r"(?i)usgs.*\b(?:parm|parameter)_?cd=(\d{5})", link)
    station = _first(
        observation, *("featureofinterest" + end for end in ("//identifier", "@href", "@title"))
    )
    for series in observation.iter("measurementtimeseries"):
        points = series.findall("point/*")
        if not points:
            continue
        default = series.find("defaultpointmetadata")
        default = Element("none") if default is None else default
        units = {_unit(point) or _unit(default) for point in points}
        if len(units) > 1:
            raise DataError(f"the unit of {quoted(name)} changes along it; export it in one unit")
        unit, usual = units.pop(), _codes(default)
        cells = [_first(point, "value") for point in points]
        codes = [_codes(point) or usual for point in points]
        kind = _first(default, ".//interpolationtype@href").rpartition("/")[2][:3].lower()
        statistic = re.search(r"\.\d{5}\.(0000\d)\b", series.get("id", "")) if usgs else None
        yield Track(
            re.split("[/=#]", station)[-1],
            series.get("id", ""),
            usgs[1] if usgs else name,
            statistic[1] if statistic else _EXTREMES.get(kind, ""),
            unit,
            _rows(_times(series, points), cells, codes, is_usgs=bool(usgs)),
            name,
            "" if usgs else _series_of(name, unit),
        )


def _unit(element: Element) -> str:
    unit = _first(element, ".//uom@code", ".//uom@title", "value@uom")
    return re.sub(r"\[\w+\]", lambda found: _UCUM.get(found[0], found[0]), unit)


def _codes(element: Element) -> str:
    links = [item.get("href", "").rpartition("/")[2] for item in element.iter("quality")]
    codes = [_first(item, ".//value", "@title") for item in element.iter("qualifier")]
    return " ".join([*links, *codes])


def _times(series: Element, points: list[Element]) -> list[str]:
    """The points' times, from the series' own start and step if they have none."""
    start, spacing = _first(series, ".//basetime"), _first(series, ".//spacing")
    times = [_first(point, "time") for point in points]
    if any(times) or not (start and spacing):
        return times
    if re.match(r"P[^T]*[1-9]\d*[YM]", spacing):
        raise DataError(f"its step, {quoted(spacing)}, is months or years; download daily values")
    step = pd.Timedelta(re.sub(r"^P(?:0Y)?(?:0M)?", "P", spacing))
    return [time.isoformat() for time in pd.date_range(start, periods=len(points), freq=step)]


def _rows(times: list[str], cells: list[str], codes: list[str], *, is_usgs: bool) -> Rows:
    """The rows with their qualifiers. Single-letter ice codes count only at the USGS."""
    words = pd.Series(codes, dtype="str")
    words = words if is_usgs else words.str.replace(r"\b[A-Za-z]\b", "", regex=True)
    rejected = words.str.contains(r"(?i)\b(?:missing|bad|suspect)\b")
    return coded_rows(*iso_times(times), pd.Series(cells, dtype="str").mask(rejected), words)


def _series_of(name: str, unit: str) -> str:
    """The series that a parameter gives, if any. Water levels and wind speeds give none."""
    for series, pattern in _NAMES.items():
        fits = is_unit(unit, SERIES[series].dimension)
        is_named = bool(re.search(pattern, name, re.IGNORECASE))
        is_it = (fits and series == "discharge") or (is_named and (fits or not unit))
        if is_it and not _NOT_THE_WATER.search(name):
            return series
    return ""
