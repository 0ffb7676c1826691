"""The Water Data API, through dataretrieval, against a server on loopback."""

import json
import logging
import os
import traceback
from pathlib import Path

import numpy as np
import pytest

from headrace.common.errors import DataError

CFS = 0.3048**3
PAGE = {"type": "FeatureCollection", "features": [], "numberReturned": 0}
BROKEN = {
    "500": (500, {}, "<html>Internal Server Error</html>"),
    "429": (429, {}, ""),
    "no body": (200, {}, ""),
    "no items": (200, {}, "{}"),
    "a web page": (200, {}, "<html>Down for maintenance</html>"),
    "half the JSON": (200, {}, '{"type": "FeatureCollection", "features": [{"prop'),
    "a dropped line": (200, {"Content-Length": 9000}, '{"type": "FeatureCollection"'),
    "fewer than matched": (200, {}, json.dumps(PAGE | {"numberMatched": 10})),
}


@pytest.fixture(autouse=True)
def _ten_days(service, today):
    today("2020-01-10")
    service.add_days("2020-01-01", range(100, 110))


def test_pages_are_joined_in_order_and_in_si(service, usgs):
    service.page_size = 4
    service.add_days("2020-01-01", [999] * 10, statistic_id="00001")
    series = usgs()
    assert series.values == pytest.approx(np.arange(100, 110) * CFS)
    assert len(service.requests) == 3
    assert service.requests[0]["path"] == "/ogcapi/v1/collections/daily/items"
    assert service.requests[0]["monitoring_location_id"] == "USGS-01646500"


@pytest.mark.parametrize(
    ("collection", "keys", "name", "expected"),
    [
        ("daily", {"usgs": "05427718"}, "discharge", [20.2 * CFS, 27.1 * CFS]),
        ("continuous", {"usgs": "06904500", "parameter": 65}, "depth", [1.76 * 0.3048] * 2),
    ],
)
def test_real_replies_are_read(service, usgs, today, shared, collection, keys, name, expected):
    today("2026-04-01")
    replies = json.loads((shared / "data/usgs/ogc_fixtures.json").read_text())
    service.down = (200, {}, json.dumps(replies[collection]))
    series = usgs(name, start="2025-01-01", interval=collection, **keys)
    assert series.values == pytest.approx(expected)


def test_a_velocity_is_continuous_and_asked_for_a_year_at_a_time(service, usgs):
    speed = {"parameter_code": "72255", "unit_of_measure": "ft/sec"}
    for time, value in [("2016-01-01T00:00", 1), ("2016-12-31T23:45", -2), ("2019-06-01T00:15", 3)]:
        service.add(f"{time}:00+00:00", value, **speed)
    series = usgs("velocity", start="2016-01-01")
    assert series.values == pytest.approx([0.3048, -0.6096, 0.9144])
    assert series.time[1] == np.datetime64("2016-12-31T23:45")
    assert len(service.requests) == 5


@pytest.mark.parametrize("fault", BROKEN)
def test_a_later_page_that_fails_once_is_fetched_again(service, usgs, waits, fault):
    service.page_size, service.faults = 5, {2: BROKEN[fault]}
    assert len(usgs().values) == 10
    assert len(waits) == 1


@pytest.mark.parametrize("fault", BROKEN)
def test_a_later_page_that_keeps_failing_is_never_a_shorter_record(service, usgs, fault):
    service.page_size, service.faults = 5, dict.fromkeys((2, 4, 6, 8), BROKEN[fault])
    with pytest.raises(DataError, match=r"01646500.*the service .* lacks 10 of the 10 days"):
        usgs()
    with pytest.raises(DataError, match="without --offline"):
        usgs(offline=True)


def test_pages_that_go_round_in_a_circle_are_refused(service, usgs):
    item = {"id": "1", "properties": service.items[0]}
    link = {"rel": "next", "href": f"{service.address}/again"}
    service.down = (200, {}, json.dumps({"features": [item], "links": [link]}))
    with pytest.raises(DataError, match="only part of the record"):
        usgs()


def test_waits_double_and_then_it_gives_up(service, usgs, waits):
    service.down = BROKEN["500"]
    with pytest.raises(DataError, match="HTTP 500"):
        usgs()
    assert waits == pytest.approx([1, 2, 4], rel=0.26)


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_respected(service, usgs, waits, as_date):
    dated = {
        "Date": "Fri, 10 Jan 2020 23:59:00 GMT",
        "Retry-After": "Sat, 11 Jan 2020 00:00:40 GMT",
    }
    service.faults = {1: (429, dated if as_date else {"Retry-After": "100"}, "")}
    assert len(usgs().values) == 10
    assert waits == [100]


def test_with_no_start_daily_values_go_back_thirty_years(service, usgs):
    assert len(usgs(start=None).values) == 10
    assert service.requests[0]["time"] == "1990-01-01/2020-01-10"
    with pytest.raises(DataError, match='need a "start"'):
        usgs("velocity", start=None)


def test_a_long_pause_is_not_waited_for_or_cut_short(service, usgs):
    service.down = (429, {"Retry-After": "3600"}, "")
    with pytest.raises(DataError, match=r"60 minutes.*API_USGS_PAT"):
        usgs()
    assert len(service.requests) == 1


def test_a_station_with_nothing_is_an_error_and_is_asked_again(service, usgs):
    for _ in range(2):
        with pytest.raises(DataError, match=r"no values from 2020-01-01.*interval: continuous"):
            usgs(usgs="09999999", end="2020-01-05")
    assert len(service.requests) == 2


def test_the_key_is_not_shown_logged_stored_or_sent_elsewhere(service, usgs, monkeypatch, caplog):
    key = "made-up-key-" + "0123456789"
    monkeypatch.setenv("API_USGS_PAT", key)
    caplog.set_level(logging.DEBUG)
    service.faults = {1: (403, {}, json.dumps({"error": {"message": f"{key} is not valid"}}))}
    with pytest.raises(DataError, match=r"HTTP 403.*is not valid") as caught:
        usgs()
    series = usgs()
    files = list(Path(os.environ["HEADRACE_CACHE"]).rglob("*.npz"))
    with np.load(files[0]) as stored:
        cached = repr((files, dict(stored)))
    shown = "".join(traceback.format_exception(caught.value))
    assert key not in shown + caplog.text + repr(series) + cached + repr(service.headers)


def test_ice_is_downtime_unless_it_is_ignored(service, usgs):
    service.items[3] |= {"value": None, "qualifier": ["ICE"]}
    service.items[4] |= {"qualifier": ["ESTIMATED", "ICE"]}
    service.items[5] |= {"value": None, "qualifier": ["EQUIP"]}
    series = usgs()
    assert np.flatnonzero(series.ice).tolist() == [3, 4]
    assert (len(series.time), series.source.dropped) == (9, {"no value": 1})
    ignored = usgs(ice="ignore")
    assert (ignored.ice, len(ignored.time)) == (None, 8)


def test_sensors_that_overlap_must_be_chosen_between(service, usgs):
    service.add_days("2020-01-05", [7, 8], time_series_id="second")
    with pytest.raises(DataError, match=r'"time_series" one of: 90a0ea0b, second'):
        usgs()
    assert usgs(time_series="second").values == pytest.approx([7 * CFS, 8 * CFS])


def test_a_sensor_that_takes_over_continues_the_record(service, usgs, today):
    today("2020-01-12")
    service.add_days("2020-01-11", [7, 8], time_series_id="second")
    assert len(usgs().values) == 12


def test_a_parameter_of_another_dimension_is_refused(service, usgs):
    with pytest.raises(DataError, match="is not a depth"):
        usgs("depth", parameter="00060")
