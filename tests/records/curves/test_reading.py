"""Small tables: ratings, curves and constituents."""

import numpy as np
import pytest

from headrace.common.errors import DataError
from headrace.common.units import BEARING, DISCHARGE, FORCE, POWER, RATIO, SPEED
from headrace.records.curves import Column, read_table
from headrace.site.series.files import Table

RATING = (Column("discharge", DISCHARGE, ("flow", "q")), Column("velocity", SPEED, ("v",)))
CURVE = (
    Column("speed", SPEED),
    Column("power", POWER),
    Column("thrust", FORCE, optional=True),
    Column("thrust_coefficient", RATIO, ("ct",), optional=True),
)
ROTOR = (Column("tsr", RATIO), Column("cp", RATIO), Column("ct", RATIO, ("cd",), optional=True))
TIDE = (Column("name", None), Column("amplitude", SPEED), Column("phase", BEARING))
SI = ["m3/s", "m/s"]


@pytest.fixture
def table_in(data_file):
    def read(content, wanted, **keys):
        source = {"file": data_file(content)} if isinstance(content, str) else {"points": content}
        return read_table(Table(**source, **keys), wanted)

    return read


def lists(table):
    return {name: values.round(9).tolist() for name, values in table.numbers.items()}


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("Q (m3/s),V (m/s)\n100,0.8\n400,1.6\n", {}),
        ("V (cm/s);Q (l/s)\n80;100000\n160;400000\n", {}),
        ("Gaugings at the mill\n\nAbfluss;Geschwindigkeit\nm³/s;m/s\n100;0,8\n400;1,6\n", {}),
        ("a (m/s),b (m),c (m3/s)\n0.8,1,100\n1.6,2,400\n", {}),
        ("100 0.8\n400 1.6\n", {"units": SI}),
        ("0,8\t100\n1,6\t400\n", {"units": SI[::-1]}),
        ("V,Q\n0.8,100\n1.6,400\n", {"units": SI}),
        ("V,Q\n0.8,100\n1.6,400\n", {"units": SI[::-1]}),
        ("x,y\n100,0.8\n400,1.6\n", {"units": SI}),
        ("n,b,a\n1,0.8,100\n2,1.6,400\n", {"units": SI, "columns": ["a", 2]}),
        ("Date,Q (m3/s),V (m/s)\n2020-01-01,100,0.8\n2020-01-02,400,1.6\n", {}),
        ([[100, 0.8], [400, 1.6]], {"units": SI}),
        ([[0.8, 100], [1.6, 400]], {"units": SI[::-1]}),
        ([["100 m3/s", "80 cm/s"], ["4e5 l/s", "1.6 m/s"]], {}),
        ([[0.8, 100], [1.6, 400]], {"units": SI[::-1], "columns": ["v", "q"]}),
    ],
)
def test_a_rating_in_any_form(table_in, content, keys):
    table = table_in(content, RATING, **keys)
    assert lists(table) == {"discharge": [100, 400], "velocity": [0.8, 1.6]}
    assert table.findings == ()


@pytest.mark.parametrize(
    ("content", "columns", "keys", "words"),
    [
        ("Q,V\n100,0.8\n", RATING, {}, '"units"'),
        ("a,b,c\n1,2,3\n", RATING, {"units": SI}, '"columns"'),
        ("Q (m3/s),Stage (m)\n1,2\n", RATING, {}, "which column holds the velocity"),
        ("Q (m3/s),Stage\n1,2\n", RATING, {"units": SI}, "which column holds the velocity"),
        ("Q,V\n1,2\n", RATING, {"units": ["m3/s", "kW"]}, '"kW" does not fit'),
        ("Q,V\n1,2\n", RATING, {"units": ["m3/s"]}, "one for each"),
        ("speed (m/s),power (kW),ct\n1,2,0.8\n2,3,\n", CURVE, {}, r"csv:3: \"ct\""),
        ([[1, 2], [2, 3]], CURVE, {}, "power has no unit"),
        ([[1, 2], [2]], RATING, {}, "row 2"),
        ([[1, "fast"]], RATING, {}, "row 1"),
        ([["1 cfs", 1], [2, 2]], RATING, {}, "only some"),
        ([], RATING, {}, "empty"),
    ],
)
def test_a_table_that_would_take_a_guess_is_refused(table_in, content, columns, keys, words):
    with pytest.raises(DataError, match=words):
        table_in(content, columns, **keys)


def test_bare_points_are_si_and_say_so(table_in):
    table = table_in([[100, 0.8]], RATING)
    assert lists(table) == {"discharge": [100], "velocity": [0.8]}
    assert {(item.level, item.code) for item in table.findings} == {("info", "unit_assumed")}


def test_a_third_column_goes_where_its_unit_fits(table_in):
    assert lists(table_in([[1, 2, 3]], CURVE, units=["m/s", "kW", "kN"]))["thrust"] == [3000]
    assert lists(table_in([[1, 2, 3]], CURVE, units=["m/s", "kW", 1]))["thrust_coefficient"] == [3]
    table = table_in("speed (m/s),power (kW),efficiency (%)\n1,2,30\n", CURVE)
    assert lists(table) == {"speed": [1], "power": [2000]}


def test_percentages_and_rows_that_are_dropped(table_in):
    table = table_in("TSR,Cp (%)\n1,20\n2,\n3,-999\n4,40\n", ROTOR)
    assert lists(table) == {"tsr": [1, 4], "cp": [0.2, 0.4]}
    assert sum(table.source.dropped.values()) == 2
    assert [finding.code for finding in table.findings] == ["rows_dropped"]


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("No.,Name,Amplitude (cm/s),Phase\n1,M2,150,312\n2,2N2,5,10\n", {}),
        ("M2 150 312\n2N2 5 10\n", {"units": ["cm/s", "deg"]}),
        ([["M2", 150, 312], ["2N2", 5, 10]], {"units": ["", "cm/s", "deg"]}),
        ([["M2", 150, 312], ["2N2", 5, 10]], {"units": ["cm/s"]}),
    ],
)
def test_a_column_of_text(table_in, content, keys):
    table = table_in(content, TIDE, **keys)
    assert table.texts == {"name": ("M2", "2N2")}
    assert lists(table) == {"amplitude": [1.5, 0.05], "phase": [312, 10]}


def test_means_are_found_among_forty_columns(shared):
    file = shared / "data/turbines/rm2_Perf-1.2.csv"
    table = read_table(Table(file=file), ROTOR)
    expected = np.genfromtxt(file, delimiter=",", names=True)
    for name, heading in (("tsr", "mean_tsr"), ("cp", "mean_cp"), ("ct", "mean_cd")):
        assert table.numbers[name] == pytest.approx(expected[heading], rel=1e-14)


def test_brazilian_gaugings(shared):
    file = shared / "data/rivers/br_ana_49330000_gaugings.txt"
    table = read_table(Table(file=file, columns=["Vazao", "VelMedia"], units=SI), RATING)
    pairs = np.array([table.numbers["discharge"], table.numbers["velocity"]])
    pairs = pairs[:, (pairs > 0).all(axis=0)]
    exponent, logarithm = np.polyfit(*np.log(pairs), 1)
    assert pairs.shape[1] == 535
    assert (np.exp(logarithm), exponent) == pytest.approx((0.00638, 0.595), rel=0.01)
