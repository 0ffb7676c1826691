"""A paged reply is followed to its end, or refused."""

import json

import pytest

import headrace
from headrace.common.errors import DataError


def rows(*days):
    return [{"date": f"2020-01-{day:02}", "flow": day} for day in days]


def table(*days):
    return "# Synthetic\ndate,flow\n" + "".join(f"2020-01-{day:02},{day}\n" for day in days)


@pytest.fixture
def recorded(shared):
    return lambda name: json.loads((shared / f"data/services/{name}.json").read_text("utf-8"))


def test_hubeau_is_followed_through_its_206(service, address, recorded):
    whole = recorded("hubeau_1011000101_QmnJ")
    start = whole | {"data": whole["data"][:2], "next": f"{service.address}/flow?cursor=Ao"}
    keys = {"column": "resultat_obs_elab", "time": "date_obs_elab", "unit": "L/s"}
    series = address((206, {}, start), whole | {"data": whole["data"][2:]}, **keys)
    assert series.values == pytest.approx([0.764, 0.727, 0.732])
    assert service.requests[1]["cursor"] == "Ao"
    assert {finding.level for finding in series.findings} <= {"info"}


def test_canadas_link_gets_its_format_back_and_its_count_is_held_to(service, address, recorded):
    whole = recorded("eccc_05BH004_daily_latest5")
    links = [{"rel": "next", "href": f"{service.address}/items?offset=3&limit=3"}]
    start = whole | {"features": whole["features"][:3], "links": links}
    end = whole | {"features": whole["features"][3:], "links": []}
    keys = {"path": "/items?f=json&limit=3", "column": "DISCHARGE"}
    with pytest.raises(DataError, match="5 of its 41,305 rows"):
        address(start, end, **keys)
    series = address(start | {"numberMatched": 5}, end | {"numberMatched": 5}, **keys)
    assert series.values == pytest.approx([38.4, 38.2, 44.4, 44, 40.8])
    assert series.ice.all()
    assert service.requests[-1] == {"offset": "3", "limit": "3", "f": "json", "path": "/items"}


def test_the_environment_agencys_reply_is_refused_at_its_limit(address, recorded):
    whole = recorded("uk_readings_discharge")
    keys = {"column": "value", "time": "date"}
    with pytest.raises(DataError, match="its 31 rows reach its limit"):
        address(whole | {"meta": whole["meta"] | {"limit": 31}}, **keys)
    series = address(whole, **keys)
    assert series.values == pytest.approx([item["value"] for item in whole["items"]])


@pytest.mark.parametrize(
    "pages",
    [
        [(200, {"Link": '</flow?page=2>; rel="next"'}, table(1, 2)), table(3)],
        [(200, {"Link": '<?page=2>; rel="next"'}, rows(1, 2)), rows(3)],
        [{"value": rows(1, 2), "@iot.nextLink": "/flow?skip=2"}, {"value": rows(3)}],
        [{"a": {"b": rows(1, 2)}, "_links": {"next": {"href": "?p=2"}}}, {"a": {"b": rows(3)}}],
        [{"d": rows(1), "next": "?p=2"}, {"d": [], "next": "?p=3"}, {"d": rows(2, 3)}],
        [{"d": rows(1, 2), "next": "?p=2"}, (503, {}, ""), '{"d": [{"da', {"d": rows(3)}],
    ],
)
def test_pages_are_joined(service, address, pages):
    series = address(*pages)
    assert (series.values.tolist(), series.findings) == ([1, 2, 3], ())
    assert len(service.requests) == len(pages)


@pytest.mark.parametrize(
    "pages",
    [
        [{"d": rows(1, 2), "count": 3}],
        [{"d": rows(1, 2), "meta": {"total": 3}}],
        [{"d": rows(1, 2), "total_pages": 2}],
        [{"d": rows(1, 2), "has_more": True}],
        [{"d": rows(1, 2), "nextPageToken": "Ao"}],
        [{"d": rows(1, 2), "next": 2}],
        [(206, {}, table(1, 2))],
        [(200, {"X-Total-Count": "3"}, table(1, 2))],
        [table(1, 2, 3, 4, 5, 6, 7)],
        [{"d": rows(1), "next": "?p=2"}, {"d": rows(2), "next": "?p=2"}],
        [{"d": rows(1), "next": "?p=2"}, {"d": rows(1), "next": "?p=3"}],
        [{"d": rows(1, 2), "next": "?p=2", "total": 4}, {"d": rows(2, 3)}],
        ['<FeatureCollection next="?p=2"></FeatureCollection>'],
    ],
)
def test_part_of_a_record_is_refused_and_not_kept(address, pages):
    with pytest.raises(DataError, match="sent only part of the record"):
        address(*pages, path="/flow?_limit=7")
    with pytest.raises(DataError, match="the cache has no copy"):
        address(path="/flow?_limit=7", offline=True)


@pytest.mark.parametrize("later", [(500, {}, ""), "<html>Busy</html>", {"message": "Busy"}])
def test_a_later_page_that_fails_leaves_no_shorter_record(address, later):
    with pytest.raises(DataError, match="the cache has no copy"):
        address({"d": rows(1, 2), "next": "?p=2"}, *[later] * 4)


def test_a_round_number_of_rows_is_doubted_unless_it_is_vouched_for(address):
    items = [{"time": f"2020-01-01T{n // 60:02}:{n % 60:02}", "flow": 1} for n in range(500)]
    assert [finding.code for finding in address(items).findings] == ["round_reply"]
    assert address({"items": items, "total": 500}).findings == ()


@pytest.mark.parametrize(
    ("said", "headers"),
    [
        ({"pagination": {"page": 1, "pages": 3}}, {}),
        ({"hydra:totalItems": 9}, {}),
        ({"totalRowCount": 9}, {}),
        ({"numFound": 9}, {}),
        ({"more": True}, {}),
        ({}, {"X-Next-Page": "2"}),
        ({}, {"X-Pagination-Page-Count": "2"}),
    ],
)
def test_other_words_for_a_first_page(service, said, headers):
    rows = [{"date": f"2020-01-0{day}", "flow": day} for day in (1, 2)]
    service.down = (200, headers, json.dumps(said | {"data": rows}))
    with pytest.raises(headrace.SiteError, match="only part of the record"):
        headrace.assess(
            {"kind": "river", "head": 2, "discharge": {"url": service.address, "unit": "m3/s"}}
        )
