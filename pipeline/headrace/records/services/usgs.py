"""Time series and gaugings from the Water Data API of the USGS."""

import hashlib
import os
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from headrace.common.errors import DataError, choices, quoted
from headrace.common.findings import Finding
from headrace.common.text import percent
from headrace.records.formats.common import iso_times
from headrace.records.formats.usgs.gaugings import PROPERTIES, gaugings_table
from headrace.records.formats.usgs.tracks import (
    DAILY_MEAN,
    ROW_ARRAYS,
    Rows,
    Track,
    coded_rows,
    joined,
    readings_of,
)
from headrace.records.reader import Readings
from headrace.records.series import TableData
from headrace.records.services.cache import Columns, Feed, WholeDownload
from headrace.records.services.retries import ServiceError, with_retries
from headrace.site.series.services import UsgsSeries

_USUAL_PARAMETERS = {"discharge": "00060", "velocity": "72255", "depth": "72199"}
_PROPERTIES = ["time_series_id", "time", "value", "unit_of_measure", "approval_status", "qualifier"]

# A station is gauged every month or two.
_FRESH_DAYS = 7


def station_id(station: str) -> str:
    """A station as the service names it, such as USGS-01646500."""
    agency, _, number = station.partition("-") if "-" in station else ("USGS", "", station)
    return f"{agency.upper()}-{number}"


def usgs_address() -> str:
    """The address that takes the place of the service's own, if there is one."""
    return os.environ.get("HEADRACE_USGS_URL", "").rstrip("/")


class UsgsFeed(Feed):
    """One parameter of one station, from all the sensors that measure it."""

    overlap = 30

    def __init__(self, spec: UsgsSeries, name: str) -> None:
        parameter = spec.parameter or _USUAL_PARAMETERS.get(name)
        if parameter is None:
            raise DataError(f'the USGS has no usual code for a {name}; add "parameter"')
        self._spec, self._name, self._parameter = spec, name, parameter
        self._station = station_id(spec.usgs)
        agency, _, number = self._station.partition("-")
        # A daily mean would cancel a tide's flood against its ebb.
        self._interval = spec.interval or ("continuous" if name == "velocity" else "daily")
        self._address = usgs_address()
        is_daily = self._interval == "daily"
        if spec.start is None and not is_daily:
            raise DataError('continuous values need a "start"; add one, such as 2020-01-01')
        self.origin = f"{agency} station {number}, {self._interval} {parameter}"
        self.identity = ("usgs", self._station, self._interval, parameter, self._address)
        # The service allows three years of continuous values, but a retry repeats all its pages.
        self.span = 36_525 if is_daily else 366
        self.remedy = (
            'check the station, "parameter" and "start" at waterdata.usgs.gov, or try '
            f'"interval: {"continuous" if is_daily else "daily"}"'
        )

    def download(self, first: date, last: date) -> Columns:
        from headrace.records.services.usgs_client import items

        query = {"monitoring_location_id": self._station, "parameter_code": self._parameter}
        if self._interval == "daily":
            query |= {"statistic_id": DAILY_MEAN, "time": f"{first}/{last}"}
        else:
            query |= {"time": f"{first}T00:00:00Z/{last}T23:59:59Z"}
        frame = items(self._interval, query, _PROPERTIES, self._address)
        if len(frame) and not {"time", "value"} <= set(frame):
            raise ServiceError("sent items without a time and a value", retryable=False)
        return _columns(frame.reindex(columns=_PROPERTIES))

    def readings(self, rows: Columns) -> Readings:
        track = self._track(rows)
        readings = readings_of(track, self._name)
        findings = readings.findings
        if count := int(rows["provisional"].sum()):
            share = count / len(rows["time"])
            message = (
                f"{count:,} of the {self._name} values ({percent(share)}) are provisional, and "
                "the USGS may still revise them."
            )
            findings += (Finding("info", "provisional", message),)
        ice = readings.ice if self._spec.ice == "downtime" else None
        return replace(readings, format="USGS Water Data API", ice=ice, findings=findings)

    def _track(self, rows: Columns) -> Track:
        zone = None if self._interval == "daily" else "UTC"
        tracks = []
        for label in np.unique(rows["series"]):
            own = rows["series"] == label
            identifier, _, unit = label.decode().partition(" ")
            coded = Rows(**{key: rows[key][own] for key in ROW_ARRAYS}, zone=zone)
            tracks.append(Track(self._station, identifier, self._parameter, "", unit, coded))
        wanted = self._spec.time_series
        found = joined([track for track in tracks if wanted in (None, track.identifier)])
        if len(found) != 1:
            fault = "several sensors measure this" if found else f"it has no {quoted(wanted)}"
            known = choices(track.identifier for track in tracks)
            raise DataError(f'{fault}; give as "time_series" one of: {known}')
        return found[0]


def _columns(frame: pd.DataFrame) -> Columns:
    text = frame.astype(str).fillna("")
    rows = coded_rows(*iso_times(text["time"]), text["value"], text["qualifier"])
    if np.isnat(rows.time).any():
        raise ServiceError("sent times that cannot be read", retryable=False)
    series = (text["time_series_id"] + " " + text["unit_of_measure"]).str.encode("utf-8")
    return {
        **rows.arrays(),
        "series": np.array(series.tolist(), bytes),
        "provisional": text["approval_status"].str.contains("Provisional").to_numpy(bool),
    }


def fetch_gaugings(station: str, name: str, *, offline: bool) -> TableData:
    """Rows of the discharge, and of the velocity or the depth that `name` asks for."""
    station = station_id(station)
    origin = "{} station {}, gaugings".format(*station.split("-", 1))

    def read(rows: Columns) -> TableData:
        return gaugings_table(pd.DataFrame(rows), name, origin, "USGS Water Data API")

    identity = ("usgs", station, "gaugings", usgs_address())
    whole = WholeDownload(origin, identity, partial(_download, station), read, _FRESH_DAYS)
    table, findings = whole.current(offline=offline)
    pairs = np.unique(np.stack(list(table.numbers.values())), axis=1)
    source = replace(table.source, checksum=hashlib.sha256(pairs.tobytes()).hexdigest())
    return replace(table, source=source, findings=(*findings, *table.findings))


def _download(station: str) -> Columns:
    from headrace.records.services.usgs_client import items

    query = {"monitoring_location_id": station}
    frame = with_retries(partial(items, "channel", query, PROPERTIES, usgs_address()))
    text = frame.reindex(columns=PROPERTIES).astype(str).fillna("")
    return {key: np.array(text[key].tolist(), str) for key in PROPERTIES}
