"""The gaugings of a USGS station, from the channel measurements of the Water Data API."""

import hashlib
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from headrace.records.formats.usgs.gaugings import PROPERTIES, gaugings_table
from headrace.records.series import TableData
from headrace.records.services.copies import Whole
from headrace.records.services.feed import Columns
from headrace.records.services.retries import with_retries
from headrace.records.services.usgs import station_id, usgs_address

# A station is gauged every month or two.
_FRESH_DAYS = 7


def fetch_gaugings(station: str, name: str, *, offline: bool) -> TableData:
    """Rows of the discharge, and of the velocity or the depth that `name` asks for."""
    station = station_id(station)
    origin = "{} station {}, gaugings".format(*station.split("-", 1))

    def read(rows: Columns) -> TableData:
        return gaugings_table(pd.DataFrame(rows), name, origin, "USGS Water Data API")

    identity = ("usgs", station, "gaugings", usgs_address())
    whole = Whole(origin, identity, partial(_download, station), read, _FRESH_DAYS)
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
