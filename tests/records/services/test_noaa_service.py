"""NOAA's data API against a server on loopback."""

import json
import threading
from datetime import datetime, timedelta

import numpy as np
import pytest

from headrace.common.errors import DataError
from headrace.records.services import retries

HOURS = 91 * 24


@pytest.fixture(autouse=True)
def _three_months(service, today):
    today("2020-03-31")
    start = datetime(2020, 1, 1, 0, 59)
    service.currents = [(start + timedelta(hours=n), n % 100, n % 360) for n in range(HOURS)]


def test_months_are_joined_with_no_row_lost_or_repeated(service, noaa):
    series = noaa()
    assert series.values == pytest.approx(np.arange(HOURS) % 100 / 100)
    assert series.direction == pytest.approx(np.arange(HOURS) % 360)
    assert series.source.dropped == {}
    assert [request["bin"] for request in service.requests] == ["4"] * 4


def test_the_direction_is_a_series_too(noaa):
    assert noaa("direction").values == pytest.approx(np.arange(HOURS) % 360)


@pytest.mark.parametrize("status", [200, 400])
def test_a_month_without_data_is_a_gap(service, noaa, shared, status):
    service.faults = {2: (status, {}, (shared / "data/noaa/error_no_data.json").read_text())}
    assert len(noaa().values) == HOURS - 28 * 24


@pytest.mark.parametrize("status", [200, 400])
def test_any_other_error_stops_the_record(service, noaa, waits, status):
    service.faults = {1: (status, {}, json.dumps({"error": {"message": " Wrong Bin Number"}}))}
    with pytest.raises(
        DataError, match=r's08010, bin 4: the service answered .*"Wrong Bin Number"'
    ):
        noaa()
    assert waits == []


@pytest.mark.parametrize(
    "fault",
    [
        (504, {}, ""),
        (429, {"Retry-After": "2"}, ""),
        (200, {}, ""),
        (200, {}, '{"metadata": {"id": "s08010"}}'),
        (200, {}, '{"data": [{"t": "2020-02-'),
        (200, {"Content-Length": 9000}, '{"data": ['),
    ],
)
def test_a_later_month_that_fails_is_an_error_and_the_next_run_resumes(service, noaa, fault):
    service.faults = dict.fromkeys((3, 4, 5, 6), fault)
    with pytest.raises(DataError, match="lacks 35 of the 91 days, from 2020-02-26"):
        noaa()
    with pytest.raises(DataError, match="lacks 35 of the 91 days"):
        noaa(offline=True)
    assert len(noaa().values) == HOURS
    assert service.requests[6]["begin_date"] == "20200226 00:00"


def test_a_service_that_hangs_is_timed_out(service, noaa, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(retries, "TIMEOUT", 0.05)
    service.down = (200, {}, lambda: released.wait(30) and "")
    with pytest.raises(DataError, match="did not answer in time"):
        noaa()
    released.set()


def test_a_station_that_has_closed_is_pointed_out(noaa, today):
    today("2020-06-01")
    noaa()
    today("2020-06-04")
    (finding,) = noaa().findings
    assert finding.code == "period_short"
    assert "end on 2020-03-31" in finding.message


@pytest.mark.parametrize("item", [None, {"time": "2020-02-01 00:00"}, {"t": "soon", "s": "1"}])
def test_a_month_of_unreadable_items_is_not_a_gap(service, noaa, item):
    service.faults = {2: (200, {}, json.dumps({"data": [item]}))}
    with pytest.raises(DataError, match="items without a time and a speed"):
        noaa()


def test_requests_are_spaced_and_a_throttle_is_waited_out(service, noaa, waits):
    service.faults = {2: (403, {}, '{"message": "Forbidden"}')}
    assert len(noaa().values) == HOURS
    assert waits == [0.5, 15, 0.5, 0.5]


def test_a_throttle_that_lasts_is_not_blamed_on_the_keys(service, noaa):
    service.down = (403, {}, '{"message": "Forbidden"}')
    with pytest.raises(DataError, match=r"limiting the requests.*try again later"):
        noaa()


def test_no_data_in_an_outage_is_asked_for_again_by_the_next_run(service, noaa):
    service.faults = {2: (200, {}, '{"error": {"message": "No data was found."}}')}
    (finding,) = noaa().findings
    assert finding.code == "service_blank"
    assert "28 days, from 2020-01-29" in finding.message
    healed = noaa()
    assert (len(healed.values), healed.findings) == (HOURS, ())


def test_a_true_gap_is_asked_for_at_waits_that_double(service, noaa, today):
    service.currents = service.currents[: 28 * 24]
    asked = []
    for day in range(1, 18):
        today(f"2021-01-{day:02}")
        before = len(service.requests)
        noaa(end="2020-02-25")
        asked += [day] * (len(service.requests) > before)
    assert asked == [1, 2, 3, 5, 9, 17]
