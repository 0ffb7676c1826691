"""Measured currents from the data API of NOAA CO-OPS."""

import os
from dataclasses import replace
from datetime import date

import numpy as np

from headrace.records.formats.common import part_of_current
from headrace.records.formats.noaa.currents import current_columns, current_readings
from headrace.records.reader import Readings
from headrace.records.services import retries
from headrace.records.services.cache import Columns, Feed
from headrace.site.series.services import NoaaSeries

ADDRESS = "https://api.tidesandcurrents.noaa.gov"
_PATH = "/api/prod/datagetter"
# The seconds to wait when NOAA throttles, which it does with HTTP 403 and no Retry-After.
_THROTTLED = 15.0


class NoaaFeed(Feed):
    """One bin of one station. NOAA's metric unit for currents is cm/s."""

    # NOAA serves a month at a time, which no February can fall short of.
    span = 28
    overlap = 7
    pause = 0.5
    is_blank_in_outage = True
    remedy = 'check the station, "bin" and "start" at tidesandcurrents.noaa.gov'

    def __init__(self, spec: NoaaSeries, name: str) -> None:
        self._spec, self._name = spec, name
        self._address = (os.environ.get("HEADRACE_NOAA_URL") or ADDRESS).rstrip("/")
        self.origin = f"NOAA station {spec.noaa}" + (f", bin {spec.bin}" if spec.bin else "")
        self.origin += ", direction" if name == "direction" else ""
        self.identity = ("noaa", spec.noaa, str(spec.bin or "usual"), self._address)

    def download(self, first: date, last: date) -> Columns:
        import httpx

        query = {
            "product": "currents",
            "station": self._spec.noaa,
            **({"bin": str(self._spec.bin)} if self._spec.bin else {}),
            "begin_date": f"{first:%Y%m%d} 00:00",
            "end_date": f"{last:%Y%m%d} 23:59",
            "units": "metric",
            "time_zone": "gmt",
            "format": "json",
            "application": "headrace",
        }
        try:
            response = httpx.get(
                self._address + _PATH,
                params=query,
                timeout=httpx.Timeout(retries.TIMEOUT, connect=10),
                follow_redirects=True,
                verify=retries.certificates(),
            )
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise retries.unreachable(error) from None
        reply = retries.reply_of(response)
        complaint = retries.complaint_in(reply)
        if response.is_success and reply and isinstance(reply.get("data"), list):
            return _columns(reply["data"])
        if response.status_code in (200, 400) and complaint.startswith("No data was found"):
            return current_columns([])
        if response.status_code == 403:
            raise retries.ServiceError(
                "is limiting the requests from here (HTTP 403)", wait=_THROTTLED
            )
        raise retries.failure_of(response, complaint)

    def readings(self, rows: Columns) -> Readings:
        current = current_readings(rows, self._spec.bin)
        current = replace(current, unit="cm/s", zone="UTC", format="NOAA CO-OPS API")
        return part_of_current(current, self._name)


def _columns(items: list[object]) -> Columns:
    """The reply's columns. Unreadable times are an error, and not days without data."""
    if all(isinstance(item, dict) and "s" in item for item in items):
        columns = current_columns(items)
        if not np.isnat(columns["time"]).any():
            return columns
    raise retries.ServiceError("sent items without a time and a speed", retryable=False)
