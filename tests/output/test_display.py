import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from headrace.common.errors import HeadraceError
from headrace.common.text import duration, listed, stored_parts, worded
from headrace.common.units import convert
from headrace.output.display import Display, Prose, long_date, money, significant

SI, US = Display("si"), Display("us")


def plain(text):
    return text.replace("\N{NO-BREAK SPACE}", " ")


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (1577.16, "1,580"),
        (3, "3.00"),
        (0.006381, "0.00638"),
        (-28.145, "−28.1"),
        (99.96, "100"),
        (0, "0"),
        (-0.0, "0"),
        (3.2e-9, "3.20e−9"),
        (None, "–"),
        (math.nan, "–"),
        (math.inf, "–"),
    ],
)
def test_three_significant_figures(value, expected):
    assert significant(value) == expected


@given(st.floats(1e-5, 1e14))
def test_a_number_reads_back_to_half_a_percent(value):
    assert float(significant(value).replace(",", "")) == pytest.approx(value, rel=0.005)


@pytest.mark.parametrize(
    ("value", "unit", "si", "us"),
    [
        (28_166, "kWh", "28.2 MWh", "28.2 MWh"),
        (0, "kWh", "0 kWh", "0 kWh"),
        (999.7, "W", "1.00 kW", "1.00 kW"),
        (999.4, "W", "999 W", "999 W"),
        (12_507, "N", "12.5 kN", "2,810 lbf"),  # Hecker and Allen's anchor load
        (1523, "kN", "1.52 MN", "342 kip"),
        (1.8288, "m/s", "1.83 m/s", "6.00 ft/s"),
        (6678, "kg", "6.68 t", "14,700 lb"),
        (90_718.474, "kg", "90.7 t", "100 short tons"),
        (math.pi / 4, "rad", "45.0°", "45.0°"),
        (0.527, "share", "52.7%", "52.7%"),
        (4.2, "furlong", "4.20 furlong", "4.20 furlong"),
        (None, "m", "–", "–"),
    ],
)
def test_a_fitting_unit(value, unit, si, us):
    assert (plain(SI(value, unit)), plain(US(value, unit))) == (si, us)


@pytest.mark.parametrize(
    ("unit", "in_pint"),
    [
        ("m", "ft"),
        ("m2", "ft2"),
        ("m3", "ft3"),
        ("m/s", "ft/s"),
        ("m2/s", "ft2/s"),
        ("m3/s", "ft3/s"),
        ("N", "lbf"),
        ("N*m", "lbf*ft"),
        ("N/m", "lbf/ft"),
        ("N*m/kg", "lbf*ft/lb"),
        ("kg", "lb"),
        ("kg/m", "lb/ft"),
        ("kg/m3", "lb/ft3"),
        ("W/m2", "W/ft2"),
        ("rad/s", "rpm"),
    ],
)
def test_us_factors_agree_with_pint(unit, in_pint):
    assert US.scale(1, unit).factor == pytest.approx(convert(1, unit, in_pint), rel=1e-9)


def test_a_chosen_value_keeps_its_digits_and_a_derived_one_has_three():
    assert plain(SI.exact(28.28, "m")) == "28.28 m"
    assert plain(US.exact(3.048, "m")) == "10 ft"
    assert plain(US.exact(3, "m")) == "9.84 ft"
    assert SI.exact(-122.54532, "deg") == "−122.54532°"


def test_money():
    assert plain(money(13_860_570, "USD")) == "13.9 million USD"
    assert plain(money(-60_000, "EUR")) == "−60,000 EUR"
    assert money(950, "") == "950"


def test_an_unknown_system_is_refused():
    with pytest.raises(HeadraceError, match='use "si" or "us"'):
        Display("imperial")


def test_a_sentence_is_worded_from_its_parts_and_users_text_stays():
    sentence = worded("{file} stops at {flow:m3/s}.", file="logger 2 m {deep}.csv", flow=515)
    prose = Prose(US, {sentence: stored_parts(sentence)})
    assert sentence == "logger 2 m {deep}.csv stops at 515 m³/s."
    assert plain(prose(sentence)) == "logger 2 m {deep}.csv stops at 18,200 ft³/s."
    assert prose("logger 2 m deep.csv") == "logger 2 m deep.csv"


def test_a_path_in_a_sentence_loses_its_folders():
    prose = Prose(SI, paths=["/home/someone/gauge.csv", r"C:\work\a.csv"])
    assert prose(r"/home/someone/gauge.csv and C:\work\a.csv") == "gauge.csv and a.csv"


def test_words():
    assert [listed(list(letters)) for letters in ("a", "ab", "abc")] == [
        "a",
        "a and b",
        "a, b and c",
    ]
    assert long_date("1887-11-01T00:00:00Z") == "1 November 1887"
    assert [plain(duration(time)) for time in (86_400, 600)] == ["1 day", "10 minutes"]
