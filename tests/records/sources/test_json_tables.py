"""Lists in JSON. The documents are made up, in the shapes that services use."""

import json

import numpy as np
import pytest

from headrace.records.files import read_series
from headrace.site.series.files import FileSeries

DAYS, FLOWS = ["2020-01-13", "2020-01-14", "2020-01-15"], [987.5, 1.012, 1100]
ROWS = [list(row) for row in zip(DAYS, FLOWS, strict=True)]
RECORDS = [{"date": day, "value": flow} for day, flow in ROWS]
UNIT = {"unit": "m3/s"}
DOCUMENTS = {
    "records": [record | UNIT for record in RECORDS],
    "records in an object": {"meta": UNIT, "links": [{"rel": "self", "n": 1}], "items": RECORDS},
    "features": {
        "features": [
            {"geometry": {"coordinates": [4.5, 50.1]}, "properties": record | UNIT}
            for record in RECORDS
        ]
    },
    "numbers as text": UNIT | {"data": [{"t": day, "q": str(flow)} for day, flow in ROWS]},
    "decimal commas": UNIT
    | {"data": [{"t": day, "q": str(flow).replace(".", ",")} for day, flow in ROWS]},
    "milliseconds": {
        "parameter": UNIT,
        "value": [
            {"date": 1578873600000 + 86_400_000 * n, "value": flow} for n, flow in enumerate(FLOWS)
        ],
    },
    "rows": UNIT | {"data": ROWS},
    "rows with a header": [["Date", "Flow (m3/s)"], *ROWS],
    "rows with their names beside them": [
        {"ts_unitsymbol": "m³/s", "columns": "Timestamp,Value", "data": ROWS}
    ],
    "rows with names and units": {
        "table": {"columnNames": ["time", "x"], "columnUnits": ["UTC", "m3 s-1"], "rows": ROWS}
    },
    "columns": {
        "latitude": 50.1,
        "daily_units": {"time": "iso8601", "river_discharge": "m³/s"},
        "daily": {"time": DAYS, "river_discharge": FLOWS},
    },
    "a value under each date": UNIT | {"flow": dict(ROWS)},
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_each_shape_gives_the_same_record(series_in, name):
    series = series_in(json.dumps(DOCUMENTS[name], indent=1))
    assert series.values.tolist() == FLOWS
    assert (series.time == np.array(DAYS, "datetime64[us]")).all()
    assert [finding for finding in series.findings if finding.level != "info"] == []


def test_a_record_on_each_line_and_a_null(series_in):
    lines = [*RECORDS, {"date": "2020-01-16", "value": None}]
    series = series_in("\n".join(map(json.dumps, lines)), unit="m3/s")
    assert (series.values.tolist(), series.source.dropped) == (FLOWS, {"no value": 1})


def test_several_lists_are_asked_about(series_in, refusal_of):
    text = json.dumps({"sites": [{"data": RECORDS}, {"data": RECORDS[:1]}]})
    assert '"sites.1.data", "sites.2.data"' in refusal_of(text, unit="m3/s")
    assert series_in(text, unit="m3/s", sheet="sites.2.data").values.tolist() == FLOWS[:1]


def test_one_page_of_a_longer_reply_is_a_warning(series_in):
    series = series_in(json.dumps({"next": "page=2", "data": RECORDS}), unit="m3/s")
    assert [(item.level, item.code) for item in series.findings] == [("warning", "one_page")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (json.dumps(RECORDS)[:-9], "cut off"),
        ('{"error": "no such station", "items": []}', "no such station"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=["cut", "error", "deep"],
)
def test_what_holds_no_list_is_refused(refusal_of, text, words):
    assert words in refusal_of(text)


@pytest.mark.parametrize(
    ("file", "list_key", "value_key"),
    [
        ("uk_readings_discharge.json", "items", "value"),
        ("hubeau_1011000101_QmnJ.json", "data", "resultat_obs_elab"),
        ("eccc_05BH004_daily_latest5.json", "features", "DISCHARGE"),
    ],
)
def test_the_replies_of_real_services(shared, file, list_key, value_key):
    path = shared / "data/services" / file
    records = json.loads(path.read_bytes())[list_key]
    expected = [record.get("properties", record)[value_key] for record in records]
    series = read_series(FileSeries(file=path, unit="m3/s"), "discharge", ())
    assert sorted(series.values) == pytest.approx(sorted(expected))
