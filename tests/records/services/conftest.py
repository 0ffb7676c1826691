"""A stand-in for the USGS and NOAA on loopback, whose replies have the shapes of the real ones."""

import json
import threading
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np
import pytest

from headrace.batch import portfolio
from headrace.batch.task import perform
from headrace.records.formats import headrace_readers
from headrace.records.services import cache as downloads
from headrace.records.services import fetch_series, retries
from headrace.records.services.web.address import fetch_address
from headrace.site.series.services import NoaaSeries, UrlSeries, UsgsSeries

NO_DATA = (
    "No data was found. This product may not be offered at this station at the requested time."
)


class Service:
    """Serves `items` as the USGS does and `currents` as NOAA does.

    `faults` maps a request's number, from 1, to its (status, headers, body); `down` is the reply
    to every request. A Content-Length among the headers cuts a reply off.
    """

    def __init__(self):
        self.items, self.currents, self.requests, self.headers = [], [], [], []
        self.gaugings = []
        self.faults, self.down, self.page_size, self.address = {}, None, 50_000, ""

    def add_days(self, first, values, **properties):
        """Synthetic daily discharges."""
        for index, value in enumerate(values):
            self.add(str(np.datetime64(first) + np.timedelta64(index, "D")), value, **properties)

    def add(self, time, value, **properties):
        item = {
            "approval_status": "Approved",
            "monitoring_location_id": "USGS-01646500",
            "parameter_code": "00060",
            "qualifier": None,
            "statistic_id": "00011" if "T" in time else "00003",
            "time": time,
            "time_series_id": "90a0ea0b",
            "unit_of_measure": "ft^3/s",
            "value": None if value is None else str(value),
        }
        self.items.append(item | properties)

    def reply(self, url, headers):
        path, query = urlsplit(url).path, dict(parse_qsl(urlsplit(url).query))
        self.requests.append(query | {"path": path})
        self.headers.append(headers)
        if fault := self.down or self.faults.get(len(self.requests)):
            return fault
        if path.endswith("/collections/channel-measurements/items"):
            features = [
                {"type": "Feature", "id": str(index), "geometry": None, "properties": item}
                for index, item in enumerate(self.gaugings)
            ]
            return 200, {}, json.dumps({"features": features, "numberReturned": len(features)})
        body = self._currents(query) if path == "/api/prod/datagetter" else self._page(path, query)
        return 200, {}, json.dumps(body)

    def _page(self, path, query):
        first, last = (part.rstrip("Z") for part in query["time"].split("/"))
        keys = {"monitoring_location_id", "parameter_code", "statistic_id"} & set(query)
        found = [
            item
            for item in reversed(self.items)  # the service keeps no order
            if first <= item["time"][:19] <= last
            and ("T" in item["time"]) == path.endswith("/collections/continuous/items")
            and all(item[key] == query[key] for key in keys)
        ]
        start = int(query.get("cursor", 0))
        end = start + self.page_size
        wanted = query["properties"].split(",")
        features = [
            {"type": "Feature", "id": f"{start}-{index}", "geometry": None}
            | {"properties": {key: item[key] for key in wanted}}
            for index, item in enumerate(found[start:end])
        ]
        link = {"rel": "next", "href": f"{self.address}{path}?{urlencode(query | {'cursor': end})}"}
        return {
            "type": "FeatureCollection",
            "features": features,
            "numberReturned": len(features),
            "links": [link] if end < len(found) else [],
        }

    def _currents(self, query):
        first, last = (
            datetime.strptime(query[key], "%Y%m%d %H:%M") for key in ("begin_date", "end_date")
        )
        if last - first > timedelta(days=31):
            return {"error": {"message": "Range Limit Exceeded: The size limit is 31 days"}}
        scale = 1 if query["units"] == "metric" else 1 / 51.444
        data = [
            {"t": f"{time:%Y-%m-%d %H:%M}", "s": f"{speed * scale}", "d": f"{heading}", "b": "4"}
            for time, speed, heading in self.currents
            if first <= time <= last and query["time_zone"] == "gmt"
        ]
        metadata = {"id": query["station"], "name": "Synthetic", "lat": "37.9", "lon": "-122.4"}
        return {"metadata": metadata, "data": data} if data else {"error": {"message": NO_DATA}}


@contextmanager
def serving():
    state = Service()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, headers, body = state.reply(self.path, dict(self.headers))
            content = body() if callable(body) else body
            content = content.encode() if isinstance(content, str) else content
            self.send_response_only(status)
            for key, value in ({"Content-Length": len(content)} | headers).items():
                self.send_header(key, str(value))
            with suppress(ConnectionError):  # a client that timed out has gone
                self.end_headers()
                self.wfile.write(content)

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    state.address = f"http://127.0.0.1:{server.server_port}"
    thread = threading.Thread(target=server.serve_forever, args=(0.01,))
    thread.start()
    yield state
    server.shutdown()
    server.server_close()
    thread.join()


@pytest.fixture(autouse=True)
def service(monkeypatch):
    """Every test here has it, so that none can reach a real service."""
    with serving() as state:
        for name in ("HEADRACE_USGS_URL", "HEADRACE_NOAA_URL"):
            monkeypatch.setenv(name, state.address)
        for name in ("NO_PROXY", "no_proxy"):
            monkeypatch.setenv(name, "127.0.0.1")
        monkeypatch.delenv("API_USGS_PAT", raising=False)
        yield state


@pytest.fixture(autouse=True)
def _no_workers(monkeypatch):
    """Beside the server's thread a worker cannot fork, and would take seconds to start afresh."""

    def in_turn(jobs, *_):
        yield from ((job, perform(job)) for job in jobs)

    monkeypatch.setattr(portfolio, "run_locally", in_turn)


@pytest.fixture
def other_host():
    """A second server on loopback, to which no secret may be sent."""
    with serving() as state:
        yield state


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The pauses between tries, which are noted and not slept."""
    noted = []
    monkeypatch.setattr(retries, "time", SimpleNamespace(sleep=noted.append))
    return noted


@pytest.fixture(autouse=True)
def today(monkeypatch):
    """Sets the day on which a run happens, at noon. No test here sees the real one."""

    def set_day(day):
        monkeypatch.setattr(downloads, "now", lambda: np.datetime64(f"{day}T12:00:00"))

    set_day("2026-01-15")
    return set_day


@pytest.fixture
def usgs():
    def fetch(name="discharge", *, offline=False, **keys):
        spec = UsgsSeries(**{"usgs": "01646500", "start": "2020-01-01"} | keys)
        return fetch_series(spec, name, offline=offline)

    return fetch


@pytest.fixture
def noaa():
    def fetch(name="velocity", *, offline=False, **keys):
        spec = NoaaSeries(**{"noaa": "s08010", "bin": 4, "start": "2020-01-01"} | keys)
        return fetch_series(spec, name, offline=offline)

    return fetch


@pytest.fixture
def address(service):
    """Fetch a discharge from the server, which gives these replies to its next requests."""

    def fetch(*replies, path="/flow", offline=False, **keys):
        for number, reply in enumerate(replies, len(service.requests) + 1):
            status, headers, body = reply if isinstance(reply, tuple) else (200, {}, reply)
            body = json.dumps(body) if isinstance(body, dict | list) else body
            service.faults[number] = (status, headers, body)
        spec = UrlSeries(**{"url": service.address + path, "unit": "m3/s"} | keys)
        return fetch_address(spec, "discharge", headrace_readers(), offline=offline)

    return fetch
