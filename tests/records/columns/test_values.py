"""The choice of column, its unit, its numbers and its flags."""

import itertools

import numpy as np
import pytest

CFS = 0.3048**3


def table(header, *rows, separator=";"):
    lines = [f"2020-01-{day + 1:02}{separator}{row}" for day, row in enumerate(rows)]
    return "\n".join([f"Date{separator}{header}", *lines, ""])


def codes(series):
    return {finding.code: finding.level for finding in series.findings}


@pytest.mark.parametrize(
    ("heading", "name", "factor"),
    [
        *((text, "discharge", CFS) for text in ("flow_cfs", "Q [ft^3/s]", "Flow in cfs")),
        *((text, "discharge", 1) for text in ("Q/m3/s", "Q (m3 s-1)", "flow_m3_s", "Q (mÂ³/s)")),
        ("Flow (mean) (l/s)", "discharge", 0.001),
        ("Flow (ML/day)", "discharge", 1000 / 86400),
        ("Flow (1000 cfs)", "discharge", 1000 * CFS),
        ("Flow (yd^3/s)", "discharge", 27 * CFS),
        *((text, "velocity", 0.01) for text in ("speed_cms", "Speed, cm/s", "vel_cm_s_avg")),
        *((text, "velocity", 1) for text in ("speed_ms", "Flow (m/s)", "U (m·s⁻¹)")),
        ("Speed (10 m) (m/s)", "velocity", 1),
        ("Wind River (cfs)", "discharge", CFS),
        ("Speed (kn)", "velocity", 1852 / 3600),
        ("depth_ft", "depth", 0.3048),
        ("Direction (rad)", "direction", 180 / np.pi),
    ],
)
def test_units_in_headings(series_in, heading, name, factor):
    assert series_in(table(heading, 2), name).values == pytest.approx([2 * factor])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("Flow", 2), '"m3/s", "L/s", "cfs"'),
        ("Mean flow 12 cfs\n" + table("Flow", 2), "no unit"),
        ("Flow in hundreds of cfs\n" + table("Flow", 2), "no unit"),
        ("Units: cfs or m3/s\n" + table("Flow", 2), "no unit"),
        ("Units: cfs for inflow, l/s for the rest\n" + table("Flow", 2), "no unit"),
        (table("Flow x1000 (cfs)", 2), "cannot be used"),
        (table("Flow (mm/day)", 2), "no column has"),
        (table("Temperature", 2), "no column has"),
        (table("Upper (m3/s);Lower (m3/s);Level (m)", "1;2;3"), 'one of: "Upper (m3/s)", "Lower'),
        (table("a;b", "1;2"), 'add "column"'),
    ],
)
def test_nothing_is_guessed(refusal_of, text, words):
    assert words in refusal_of(text)


def test_a_length_in_the_preamble_is_not_the_depths_unit(refusal_of):
    assert "no unit" in refusal_of("Altitude (m): 120\n" + table("Depth", 2), "depth")


def test_a_unit_that_conflicts_with_the_file_is_used_with_a_warning(series_in):
    series = series_in(table("Flow (m3/s)", 2), unit="cfs")
    assert series.values == pytest.approx([2 * CFS])
    assert codes(series) == {"unit_conflict": "warning"}
    assert codes(series_in(table("Flow (m3/s)", 2), unit="cumecs")) == {}


def test_rows_in_different_units_are_converted(series_in):
    text = table("Value;Unit", "2;m3/s", "3000;l/s", "-999;l/s")
    assert series_in(text).values == pytest.approx([2, 3])


def test_columns_by_name_or_position(series_in, refusal_of):
    text = table("Upper (m3/s);Lower (m3/s);Lower (cfs)", "1;2;3")
    for column in ("lower (M3/S)", 3):
        assert series_in(text, column=column).values.tolist() == [2]
    assert series_in(text, column="upper").values.tolist() == [1]
    assert "3 for" in refusal_of(text, column="Lower")
    assert '"Upper (m3/s)"' in refusal_of(text, column="Middle")


@pytest.mark.parametrize(
    ("separator", "cells", "keys", "expected"),
    [
        (";", ["1,234", "2,5"], {}, [1.234, 2.5]),
        (";", ["1,234", "0,234"], {}, [1.234, 0.234]),
        (";", ["1.234", "2,5"], {}, [1234, 2.5]),
        ("\t", ["1,234", "1,234,567"], {}, [1234, 1234567]),
        (",", ['"1,012"', "987"], {}, [1012, 987]),
        (",", ["1.012", "987"], {}, [1.012, 987]),
        ("\t", ["1,234", "2,345"], {"decimal": ","}, [1.234, 2.345]),
        ("\t", ["1,234", "2,345"], {"decimal": "."}, [1234, 2345]),
        (",", ['"1,115"', "119.308", "2.5"], {}, [1115, 119.308, 2.5]),
        (";", ["   78.000", "   79.000"], {}, [78, 79]),
        (";", ["1,23,456.5", "−2"], {}, [123456.5, -2]),
    ],
)
def test_decimal_marks(series_in, separator, cells, keys, expected):
    series = series_in(table("Q (m3/s)", *cells, separator=separator), **keys)
    assert series.values.tolist() == expected
    assert codes(series) == {}


def test_an_open_decimal_mark_is_asked_for_or_shown(series_in, refusal_of):
    assert "decimal:" in refusal_of(table("Q (m3/s)", "1,234", "2,345", separator="\t"))
    for cells, expected in ((["1.012", "987"], [1012, 987]), (["1.012", "1.987"], [1.012, 1.987])):
        series = series_in(table("Q (m3/s)", *cells))
        assert series.values.tolist() == expected
        assert codes(series) == {"decimal_assumed": "warning"}
    speeds = series_in(table("V (m/s)", "1,234", "2,345", separator="\t"), "velocity")
    assert speeds.values.tolist() == [1.234, 2.345]


@pytest.mark.parametrize(
    ("preamble", "cell", "keys"),
    [
        *(("", cell, {}) for cell in ("", "NaN", "#N/A", "--", "Lücke", "inf", "9.96921e36")),
        *(("", cell, {}) for cell in ("-999", "-9999.0", "-999999", "-999,9", "9999", "-99")),
        ("", "-1", {"missing": -1}),
        ("", "0", {"missing": [0, "x"]}),
        ("# Missing values are shown as -7\n", "-7", {}),
        ("#SANR9|*|RINVAL-777|*|\n", "-777", {}),
        ("Fehlwert: -777\n", "-777.0", {}),
    ],
)
def test_missing_values(series_in, preamble, cell, keys):
    series = series_in(preamble + table("Q (cfs)", 1, cell, 3), **keys)
    assert series.values == pytest.approx([CFS, 3 * CFS])
    assert sum(series.source.dropped.values()) == 1
    assert "rows_dropped" in codes(series)


def test_real_values_are_not_taken_for_codes(series_in):
    series = series_in(
        "Missing days: 12\nGaps are flagged 700 in the QC column\n"
        + table("Q (m3/s)", 12, 700, 999)
    )
    assert series.values.tolist() == [12, 700, 999]


def test_ice(series_in):
    text = table("Flow (m3/s);SYM", "1;", "2;B", ";B", "Ice;", "5;E")
    series = series_in(text)
    assert series.ice.tolist() == [False, True, True, True, False]
    assert np.isnan(series.values).tolist() == [False, False, True, True, False]
    assert (series.source.kept, series.source.dropped) == (3, {})
    ignored = series_in(text, ice="ignore")
    assert (ignored.ice, ignored.values.tolist()) == (None, [1, 2, 5])
    assert ignored.source.dropped == {"no value": 2}


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Flow (m3/s);Quality", "1;B"),
        ("Flow (m3/s);Remark", "1;ice free"),
        ("Level (m);SYM;Flow (m3/s);SYM", "1;B;2;"),
    ],
)
def test_other_flags_are_not_ice(series_in, header, cells):
    assert series_in(table(header, cells)).ice is None


def test_doubted_readings_are_reported(series_in):
    assert codes(series_in(table("Q (m3/s);quality", "1;Good", "2;Suspect"))) == {
        "flagged": "warning",
        "quality_codes": "info",
    }


@pytest.mark.parametrize(
    "header",
    ["East (cm/s);North (cm/s)", "u_cm_s;v_cm_s", "Eastward velocity [cm/s];vel_north [cm/s]"],
)
def test_components_give_speed_and_direction(series_in, header):
    text = table(header, "300;400", "-100;0", "-999;5")
    series = series_in(text, "velocity")
    assert series.values == pytest.approx([5, 1])
    assert series.direction == pytest.approx([36.8699, 270])
    assert series_in(text, "direction").values == pytest.approx([36.8699, 270])


def test_one_component_alone_is_a_warning(series_in):
    series = series_in(table("u (m/s);v (m/s)", "3;4"), "velocity", column="u")
    assert (series.direction, codes(series)) == (None, {"one_component": "warning"})


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("Dir", 10),
        ("Direction (deg from north)", 10),
        ("Direction from (deg)", 190),
        ("sea_water_from_direction", 190),
    ],
)
def test_a_direction_column_goes_with_the_speed(series_in, heading, expected):
    text = table(f"Speed (m/s);{heading};Wind direction", "1;10;77")
    assert series_in(text, "velocity").direction.tolist() == [expected]
    assert series_in(text, "direction").values.tolist() == [expected]


def test_each_speed_keeps_its_own_direction(series_in):
    text = table("Speed 1 (m/s);Dir 1;Speed 2 (m/s);Dir 2", "1;10;2;20")
    assert series_in(text, "velocity", column="Speed 2").direction.tolist() == [20]


@pytest.mark.parametrize(
    ("heading", "labels", "keys"),
    [
        ("Station", ("007", "008"), {"station": "008"}),
        ("site_no", ("Mill", "Weir"), {"station": "weir"}),
        ("Name", ("Mill", "Weir"), {"station": "Weir"}),
        ("Bin", (1, 2), {"bin": 2}),
    ],
)
def test_stations_and_bins_are_never_merged(series_in, refusal_of, heading, labels, keys):
    first, second = labels
    text = table(f"{heading};Q (m3/s)", f"{first};1", f"{first};2", f"{second};3")
    assert f'add "{next(iter(keys))}" with one of: "{first}", "{second}"' in refusal_of(text)
    assert series_in(text, **keys).values.tolist() == [3]
    assert "no row has" in refusal_of(text, **dict.fromkeys(keys, 9))


def test_series_that_share_their_times_are_never_merged(series_in, refusal_of):
    rows = [f"2020-01-{day:02};{z};{z * day}" for day in range(1, 9) for z in (2, 4)]
    text = "\n".join(["Date;z;Speed (m/s)", *rows])
    assert "several readings" in refusal_of(text, "velocity")
    assert series_in(text, "velocity", where={"z": 4}).values[0] == 4
    assert series_in(text, "velocity", repeats="average").values[0] == 3


def test_a_column_of_parameters_is_followed(series_in):
    text = table("Parameter;Value;Unit", "Water level;1;m", "Discharge;2;m3/s", "Discharge;3;m3/s")
    assert series_in(text).values.tolist() == [2, 3]


def test_repeated_instants_do_not_depend_on_the_order_of_rows(series_in):
    rows = ["2020-01-01,0.1,350", "2020-01-01,0.2,10", "2020-01-01,0.9,0", "2020-01-02,2,90"]
    results = set()
    for order in itertools.permutations(rows):
        series = series_in("\n".join(["Date,Speed (m/s),Direction", *order]), "velocity")
        results.add((*series.values, *series.direction))
    assert len(results) == 1
    assert results.pop() == pytest.approx((0.4, 2, 0, 90))
    assert set(codes(series)) == {"repeated_times", "rows_dropped"}


def test_a_dry_river_is_no_gap(series_in):
    series = series_in(table("Q (m3/s)", 1, "Dry", 3))
    assert (series.values.tolist(), codes(series)) == ([1, 0, 3], {"dry_rows": "info"})


def test_points_of_the_compass(series_in):
    series = series_in(table("Speed (m/s);Direction", "1;NNE", "1;W"), "velocity")
    assert series.direction.tolist() == [22.5, 270]


def test_a_file_of_something_else_does_not_pass_in_silence(series_in):
    series = series_in("Unit: cm\n" + table("Value", 120), unit="m3/s")
    assert codes(series) == {"unit_conflict": "warning"}


def test_coordinates_are_not_components(series_in):
    assert series_in(table("E;N;Speed (m/s)", "500000;6000000;1"), "velocity").direction is None


@pytest.mark.parametrize(
    ("mark", "keys"),
    [("-32.768", {}), ("-32.767", {}), ("99.99", {}), ("32.767", {}), ("-7", {"missing": -7})],
)
def test_a_mark_in_one_component_never_becomes_a_speed(series_in, mark, keys):
    rows = ("0.3,0.4", f"{mark},0.1", f"{mark},{mark}", "0.6,0.8")
    series = series_in(table("u (m/s),v (m/s)", *rows, separator=","), "velocity", **keys)
    assert series.values == pytest.approx([0.5, 1])
    assert series.source.dropped == {"a missing-value code": 2}


@pytest.mark.parametrize(
    "text",
    [
        "Speed in m/s\nTemperature in deg C\nDepth in m\n2020-01-01 1.5 7.5\n2020-01-02 1.5 7.5\n",
        "Unit: m/s\n" + table("Speed;Turb", "1.5;7.5"),
        table("Speed;Unit;Turb", "1.5;m/s;7.5"),
    ],
)
def test_a_unit_is_lent_only_to_its_own_column(refusal_of, text):
    assert "no unit" in refusal_of(text, "velocity", column=4 if ";Unit" in text else 3)


def test_a_unit_above_like_columns_is_that_of_each(series_in):
    text = "Unit: l/s\n" + table("Upper;Lower", "1000;2000")
    assert series_in(text, column="Lower").values.tolist() == [2]


def test_a_column_that_is_named_as_something_else_does_not_pass(series_in, refusal_of):
    text = table("Speed (m/s);Oxygen (ml/l)", "1;7")
    assert 'use one of: "Speed (m/s)"' in refusal_of(text, "velocity", column=3)
    assert "column_doubtful" in codes(series_in(text, "velocity", column=3, unit="m/s"))


@pytest.mark.parametrize("heading", ["Q (ML/Day)", "Q [Ml/d]", "Flow, ML/DAY", "flow_ML/day"])
def test_a_heading_keeps_the_case_of_its_unit(series_in, heading):
    assert series_in(table(heading, 86.4)).values == pytest.approx([1])


def test_a_column_of_degrees_is_a_direction(series_in):
    assert series_in(table("Knots;Degrees", "1;80"), "velocity").direction.tolist() == [80]


def test_many_places_at_one_instant_are_refused(series_in, refusal_of):
    text = "Time,Lat,Lon,Speed (m/s)\n2020-01-01 06:00,50.1,4,1\n2020-01-01 06:00,50.2,4,2\n"
    assert 'where: {"Lat": ..., "Lon": ...}' in refusal_of(text, "velocity")
    assert series_in(text, "velocity", where={"Lat": 50.2}).values.tolist() == [2]
    adrift = text.replace("06:00,50.2", "07:00,50.2")
    assert series_in(adrift, "velocity").values.tolist() == [1, 2]
    unnamed = "Time,Speed (m/s)\n" + "".join(f"2020-01-01 06:00,{n}\n" for n in range(4))
    assert "several readings" in refusal_of(unnamed, "velocity")
