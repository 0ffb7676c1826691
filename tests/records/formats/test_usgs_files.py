"""RDB, WaterServices JSON, and Water Data JSON and CSV."""

import json

import numpy as np
import pytest

from headrace.common.errors import DataError

CFS = 0.3048**3
OGC_HEADER = (
    "x,y,time_series_id,monitoring_location_id,parameter_code,statistic_id,time,value,"
    "unit_of_measure,qualifier\n"
)


def rdb(columns, *rows, station="01646500", comments=""):
    """A synthetic block of an RDB file, whose cells are given with bars between them."""
    header = f"agency_cd|site_no|datetime|{columns}"
    widths = "|".join(["5s"] * (header.count("|") + 1))
    lines = ["# retrieved", comments or "#", header, widths, *(f"USGS|{station}|{r}" for r in rows)]
    return "\n".join(lines).replace("|", "\t") + "\n"


@pytest.mark.parametrize(
    ("file", "name", "rows", "highest"),
    [
        ("dv_03335000_wildcat_eqp.rdb", "discharge", 23_967, 625.8),
        ("iv_03287500.rdb", "discharge", 6_599, 1840.6),
        ("iv_01103025_velocity.rdb", "velocity", 35_064, 1.027),
        ("iv_08313000.json", "discharge", 2_972, 18.15),
        ("ogc_daily.csv", "discharge", 35, 74.19),
    ],
)
def test_the_reference_files(read, shared, file, name, rows, highest):
    series = read(shared / "data/usgs" / file, name)
    assert series.source.kept == len(series.values) == rows
    assert np.abs(series.values).max() == pytest.approx(highest, rel=0.001)
    assert series.source.format.startswith("USGS")


def test_of_two_stations_the_one_with_a_discharge_is_taken(read, shared):
    path = shared / "data/usgs/dv_two_sites_colorado.rdb"
    series = read(path, "discharge")
    assert len(series.values) == 4018  # the days of 2000 to 2010
    assert series.values[0] == pytest.approx(820 * CFS)
    with pytest.raises(DataError, match=r"no discharge for 09071750.*Temperature"):
        read(path, "discharge", station="09071750")


def test_offsets_in_json_give_utc(read, shared):
    series = read(shared / "data/usgs/iv_08313000.json", "discharge")
    assert series.time[0] == np.datetime64("2019-01-01T07:00")


def test_each_row_has_its_own_zone(read):
    rows = ("2020-11-01 01:30|EDT|1", "2020-11-01 01:30|EST|2", "2020-11-01 21:00|GST|3")
    series = read(rdb("tz_cd|7_00060", *rows), "discharge")
    assert series.time.astype("datetime64[m]").astype(str).tolist() == [
        "2020-11-01T05:30",
        "2020-11-01T06:30",
        "2020-11-01T11:00",
    ]


def test_an_unknown_zone_is_asked_for(read):
    text = rdb("tz_cd|7_00060", "2020-01-01 00:00|QQT|1")
    with pytest.raises(DataError, match=r'"QQT" is not known; add "timezone"'):
        read(text, "discharge")
    assert read(text, "discharge", timezone="UTC-2").time[0] == np.datetime64("2020-01-01T02:00")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_ice_is_downtime_dry_is_zero_and_a_fault_is_a_gap(read, codes, encoding):
    cells = ("10|A", "Ice|P", "|P:Ice", "20|P Ice", "Eqp|P", "Dry|P", "30|A:e", "99|X", "40|A:C")
    rows = (f"2020-01-0{day}|{cell}" for day, cell in enumerate(cells, 1))
    text = rdb("7_00060_00003|7_00060_00003_cd", *rows).replace("\n", "\r\n")
    series = read(text.encode(encoding), "discharge")
    assert series.values / CFS == pytest.approx([10, np.nan, np.nan, 20, 0, 30, 40], nan_ok=True)
    assert series.ice.tolist() == [False, True, True, True, False, False, True]
    assert series.source.dropped == {"no value": 2}
    assert {"zero_flow", "estimated"} <= codes(series).keys()


def test_stations_are_chosen_with_or_without_their_zeros(read):
    text = rdb("1_00060", "2020-01-01|1") + rdb("2_00060", "2020-01-01|2", station="01646502")
    with pytest.raises(DataError, match='add "station", one of: 01646500, 01646502'):
        read(text, "discharge")
    for station in ("01646502", 1646502, "USGS-01646502"):
        assert read(text, "discharge", station=station).values == pytest.approx([2 * CFS])
    with pytest.raises(DataError, match='no station "5"'):
        read(text, "discharge", station=5)


def test_downloads_of_one_series_may_follow_each_other(read):
    text = rdb("1_00060", "2020-01-01|1") + rdb("1_00060", "2020-01-01|1", "2020-01-02|2")
    assert read(text, "discharge").values / CFS == pytest.approx([1, 2])


def test_the_daily_mean_is_preferred_and_an_extreme_is_warned_of(read, codes):
    text = rdb("1_00060_00001|2_00060_00003|3_72137_00003", "2020-01-01|9|5|1")
    assert read(text, "discharge").values == pytest.approx([5 * CFS])
    highest = read(text, "discharge", column="00060_00001")
    assert highest.values == pytest.approx([9 * CFS])
    assert codes(highest) == {"daily_extreme": "warning"}


def test_two_velocities_are_listed_and_the_wind_is_none(read):
    comments = "#  1  72254  Sensor velocity, feet per second\n#  2  72294  Mean, miles per hour"
    text = rdb("1_72254|2_72294|3_00035", "2020-01-01|1|2|30", comments=comments)
    with pytest.raises(DataError, match=r'"column": 1_72254 \(Sensor.*2_72294 \([^)]*\)$'):
        read(text)
    for column in ("2_72294", 72294, "mean"):
        assert read(text, column=column).values == pytest.approx([2 * 0.44704])


def test_a_gage_height_is_a_depth_only_on_request(read, codes):
    text = rdb("1_00060|2_00065", "2020-01-01|1|10")
    with pytest.raises(DataError, match="it has no depth"):
        read(text, "depth")
    series = read(text, "depth", column="00065")
    assert series.values == pytest.approx([3.048])
    assert codes(series) == {"gage_height": "warning"}


def test_annual_peaks_are_not_a_record(read):
    with pytest.raises(DataError, match="highest flood"):
        read(rdb("peak_va", "2020-03-01|9000").replace("datetime", "peak_dt"), "discharge")


def test_daily_json_with_ice_and_a_cut_off_copy(read, shared):
    document = json.loads((shared / "data/usgs/iv_08313000.json").read_text())
    document["value"]["timeSeries"][0]["values"][0]["value"] = [
        {"value": value, "qualifiers": flags, "dateTime": f"2019-01-0{day}T00:00:00.000"}
        for day, value, flags in [(1, "5", ["A"]), (2, "-999999", ["P", "Ice"]), (3, "-999999", [])]
    ]
    series = read(json.dumps(document), "discharge")
    assert series.ice.tolist() == [False, True]
    assert series.time[0] == np.datetime64("2019-01-01")
    with pytest.raises(DataError, match="cut off"):
        read(json.dumps(document)[:-50], "discharge")


def test_water_data_json_and_a_warning_that_it_is_one_page(read, shared, codes):
    page = json.loads((shared / "data/usgs/ogc_fixtures.json").read_text())["daily"]
    series = read(json.dumps(page, indent=2), "discharge")
    assert (series.values / CFS, codes(series)) == (pytest.approx([20.2, 27.1]), {})
    page["links"] = [{"rel": "next", "href": "items?cursor=2"}]
    assert codes(read(json.dumps(page), "discharge")) == {"partial_download": "warning"}


def test_water_data_csv_of_several_parameters(read):
    text = OGC_HEADER + (
        ",,a,USGS-01646500,00060,00011,2024-01-01 03:00:00+00:00,100,ft^3/s,\n"
        ",,b,USGS-01646500,00065,00011,2024-01-01 03:00:00+00:00,4,ft,\n"
        ",,a,USGS-01646500,00060,00011,2024-01-01 03:15:00+00:00,,ft^3/s,\"['ESTIMATED', 'ICE']\"\n"
    )
    series = read(text, "discharge")
    assert series.values == pytest.approx([100 * CFS, np.nan], nan_ok=True)
    assert (series.ice.tolist(), series.source.zone) == ([False, True], "UTC")


@pytest.mark.parametrize("text", [rdb("1_00060"), OGC_HEADER])
def test_a_download_with_no_rows_says_so(read, text):
    with pytest.raises(DataError, match="holds no values"):
        read(text, "discharge")


def test_an_rdb_that_a_spreadsheet_has_saved(read):
    rows = ("1/13/2020 0:00|EST|1|A", "1/13/2020 0:15|EST|2|A")
    series = read(rdb("tz_cd|7_00060|7_00060_cd", *rows, station="1646500"), "discharge")
    assert series.time[1] == np.datetime64("2020-01-13T05:15")


def test_a_row_that_is_cut_off_is_not_read_as_a_smaller_value(read, codes):
    text = rdb("7_00060|7_00060_cd", "2020-01-01|1200|A", "2020-01-02|1300|A")
    assert len(read(text.rstrip(), "discharge").values) == 2
    series = read(text[:-5], "discharge")
    assert series.values == pytest.approx([1200 * CFS])
    assert codes(series) == {"partial_download": "warning"}


def test_a_column_by_its_position(read):
    text = rdb("1_00060|2_00060", "2020-01-01|1|2")
    assert read(text, "discharge", column=5).values == pytest.approx([2 * CFS])


def water_data(*series):
    rows = [f"2020-01-01T00:00Z,{value},{code},{unit}" for code, unit, value in series]
    return "\n".join(["time,value,parameter_code,unit_of_measure", *rows, ""])


@pytest.mark.parametrize(
    ("name", "code", "unit"),
    [
        ("discharge", "72138", "m^3/s"),
        ("discharge", "72139", "m^3/s"),
        ("velocity", "72168", "m/s"),
        ("velocity", "72169", "m/s"),
    ],
)
def test_each_tidally_filtered_code_is_a_last_resort(read, codes, name, code, unit):
    assert codes(read(water_data((code, unit, 1)), name))["tidally_filtered"] == "warning"
    plain = {"discharge": "30208", "velocity": "72190"}[name]
    assert read(water_data((code, unit, 1), (plain, unit, 2)), name).values.tolist() == [2]


@pytest.mark.parametrize(
    ("code", "unit", "speed"),
    [
        ("70232", "", 0.51444),
        ("72321", "", 0.44704),
        ("72322", "", 0.3048),
        ("72190", "m/s", 1),
        ("72323", "m/s", 1),
    ],
)
def test_rarer_velocities_are_read_and_give_way_to_the_mean(read, code, unit, speed):
    assert read(water_data((code, unit, 1))).values == pytest.approx([speed], rel=1e-4)
    both = water_data((code, unit, 1), ("72255", "ft/s", 10))
    assert read(both).values == pytest.approx([3.048])
