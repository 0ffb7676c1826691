import math

import pytest

from headrace.common import units
from headrace.common.units import UnitError, parse_quantity

FOOT = 0.3048


@pytest.mark.parametrize(
    ("text", "dimension", "expected"),
    [
        ("10 ft", units.LENGTH, 10 * FOOT),
        ("4,5 m", units.LENGTH, 4.5),
        ("0,180 m", units.LENGTH, 0.18),
        ("1.500 m", units.LENGTH, 1.5),
        ("1\xa0500\xa0kW", units.POWER, 1.5e6),
        ("1.250,5 W", units.POWER, 1250.5),
        ("1,250,000 W", units.POWER, 1.25e6),
        ("Daily", units.DURATION, 86_400),
        ("5 Mm/s", units.SPEED, 0.005),
        ("500 ms", units.DURATION, 0.5),
        ("7 ML/week", units.DISCHARGE, 1000 / 86_400),
        ("3m", units.LENGTH, 3),
        (3, units.LENGTH, 3),
        ("1e3 mm", units.LENGTH, 1),
        ("3.5 knots", units.SPEED, 3.5 * 1852 / 3600),
        ("2 kt", units.SPEED, 2 * 1852 / 3600),
        ("120 cm s-1", units.SPEED, 1.2),
        ("2 M/S", units.SPEED, 2),
        ("−0.5 m/s", units.SPEED, -0.5),
        ("150 cfs", units.DISCHARGE, 150 * FOOT**3),
        ("1 kcfs", units.DISCHARGE, 1000 * FOOT**3),
        ("2 m3/s", units.DISCHARGE, 2),
        ("2 m³/s", units.DISCHARGE, 2),
        ("2 cms", units.DISCHARGE, 2),
        ("80 l/s", units.DISCHARGE, 0.08),
        ("86.4 ML/d", units.DISCHARGE, 1),
        ("1 cubic feet per second", units.DISCHARGE, FOOT**3),
        ("2 slug/ft^3", units.DENSITY, 2 * 14.593903 / FOOT**3),
        ("1.5 MW", units.POWER, 1.5e6),
        ("10 KW", units.POWER, 1e4),
        ("1000 lbf", units.FORCE, 4448.2216),
        ("90%", units.RATIO, 0.9),
        (67.5, units.ANGLE, 3 * math.pi / 8),
        ("60 rpm", units.ROTATION, 2 * math.pi),
    ],
)
def test_quantities_become_si(text, dimension, expected):
    assert parse_quantity(text, dimension) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "dimension", "says"),
    [
        ("3 kW", units.LENGTH, '"3 kW" is a power; give a length, such as "3 m"'),
        (10, units.POWER, "has no unit"),
        ("6,000 W", units.POWER, "two readings; write 6000 or 6"),
        ("1,5,0 m", units.LENGTH, "decimal point"),
        ("1 50 kW", units.POWER, "more than one number"),
        ("5 ml/Day", units.DISCHARGE, "megalitres"),
        ("5 ml/week", units.DISCHARGE, "megalitres"),
        ("5 MM3/DAY", units.DISCHARGE, "million cubic metres"),
        ("5 nm/h", units.SPEED, "give a speed"),
        ("5 mW", units.POWER, "megawatts"),
        ("90%", units.ANGLE, "give an angle"),
        ("50 Hz", units.ROTATION, "rotational speed"),
        ("9 m**9**9**9", units.LENGTH, "give a length"),
        ("1e999 m", units.LENGTH, "not a number"),
        ("nan", units.LENGTH, "not a number"),
        (True, units.LENGTH, "not a number"),
    ],
)
def test_what_would_be_a_guess_is_refused(text, dimension, says):
    with pytest.raises(UnitError, match=says):
        parse_quantity(text, dimension)
