"""Typed numbers and quantities to plain SI floats. This is the only module that uses Pint."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from headrace.common.errors import quoted
from headrace.common.unit_table import USUAL, ambiguity_of, tidied, usual_size

if TYPE_CHECKING:
    import pint

_SPACERS = " \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}'’"
# Whatever may be meant as one number, at the start of a text.
NUMBER = re.compile(rf"[-+−]?[.,]?\d(?:[\d.,]|[{_SPACERS}](?=\d{{3}}(?!\d)))*(?:[eE][-+]?\d+)?")
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?")
_THREE_PLACES = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
# Groups of two before the last are India's.
_GROUPED = re.compile(
    rf"(?P<whole>[-+]?[1-9]\d{{0,2}}(?P<between>[.,{_SPACERS}])(?:\d{{3}}(?P=between)|\d\d,)*\d{{3}})"
    r"(?:(?!(?P=between))[.,](?P<places>\d+))?"
)

_MULTIPLE = re.compile(r"(10\^-?\d|10+|0\.0*1) ?(?:x )?([^\d.].*)")
_MULTIPLE_WORDS = re.compile(r"(?i)^(?:(thousand)|million|mio\.?|mill\.)s? (?:of )?")
# Any other prefix is a letter in the wrong case, or a unit that Pint lacks, such as "nm" at sea.
_PREFIXES = ("", "centi", "deci", "deca", "hecto", "kilo", "mega", "giga")
_SMALL_UNITS = ("meter", "second")
# Several to choose from, since one alone would be copied whether it is right or not.
_CHOICES = {
    "m": '"m", "cm" or "ft"',
    "m/s": '"m/s", "cm/s", "ft/s" or "knots"',
    "m3/s": '"m3/s", "L/s", "cfs" or "ML/d"',
    "W": '"W", "kW" or "MW"',
}
_STEPS = {"hourly": "1 h", "daily": "1 day", "weekly": "1 week", "monthly": "1 month"}
# Pint evaluates arithmetic, so only names with one-digit powers are let through to it.
_FACTOR = r"[^\W\d]+(?:\*\*-?\d)?"
_UNIT = re.compile(rf"{_FACTOR}(?:(?: ?[*/] ?| ){_FACTOR})*")


class WrittenFloat(float):
    """A decimal from a site file, which remembers that it was `written` as "40.000"."""

    written: str


def written_float(text: str) -> WrittenFloat:
    """The decimal that YAML reads in `text`."""
    number = WrittenFloat(text)
    number.written = text
    return number


def is_number(text: str) -> bool:
    """Whether the text has at least one reading as a number."""
    return any(form.fullmatch(text) for form in (_PLAIN, _DECIMAL_COMMA, _GROUPED))


def read_number(text: str, *, is_sum: bool = False) -> float:
    """Such as "4,5", "40 000" or "1.250,5". Raises ValueError, with the remedy.

    "6,000" has two readings, and "6.000" is six. A sum of money has no third decimal, so there
    "6,000" is six thousand, and "6.000" is asked about.
    """
    text = text.strip().replace("−", "-")
    if (found := _THREE_PLACES.fullmatch(text)) and found[1] == ("." if is_sum else ","):
        large, small = text.replace(found[1], ""), float(text.replace(",", "."))
        plainly = f"{small:g}" + "0" * (is_sum and not text.endswith("0"))
        raise ValueError(f"{quoted(text)} has two readings; write {large} or {plainly}")
    if _PLAIN.fullmatch(text):
        return float(text)
    if found := _GROUPED.fullmatch(text):
        return float(f"{re.sub(r'[^-0-9]', '', found['whole'])}.{found['places'] or 0}")
    if _DECIMAL_COMMA.fullmatch(text):
        return float(text.replace(",", "."))
    raise ValueError(
        f"{quoted(text)} is not a number; use a decimal point, and nothing between thousands"
    )


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity.

    `unit` is what it is held in. `bare` is the unit of a number that is written without one, or
    None where that would be a guess.
    """

    name: str
    unit: str
    example: str
    bare: str | None = None

    def __str__(self) -> str:
        return f"{'an' if self.name[0] in 'aeiou' else 'a'} {self.name}"


LENGTH = Dimension("length", "m", "3 m", "m")
AREA = Dimension("area", "m2", "7 m2", "m2")
SPEED = Dimension("speed", "m/s", "1.5 m/s", "m/s")
DISCHARGE = Dimension("discharge", "m3/s", "5 m3/s", "m3/s")
DENSITY = Dimension("density", "kg/m3", "1000 kg/m3", "kg/m3")
POWER = Dimension("power", "W", "10 kW")
ENERGY = Dimension("amount of energy", "J", "200 kWh")
FORCE = Dimension("force", "N", "12 kN")
MASS = Dimension("mass", "kg", "500 kg")
DURATION = Dimension("duration", "s", "1 h")
ANGLE = Dimension("angle", "rad", "45 deg", "deg")
BEARING = Dimension("direction", "deg", "170 deg", "deg")
ROTATION = Dimension("rotational speed", "rad/s", "30 rpm")
RATIO = Dimension("plain number or percentage", "1", "90%", "1")

_DIMENSIONS = (
    *(LENGTH, AREA, SPEED, DISCHARGE, DENSITY, POWER, ENERGY),
    *(FORCE, MASS, DURATION, ANGLE, ROTATION, RATIO),
)


class UnitError(ValueError):
    """A unit or a quantity that cannot be used; the text ends with the remedy."""


@dataclass(frozen=True)
class CommonUnit:
    """What a usual unit measures, and its size in that dimension's own unit."""

    dimension: Dimension
    factor: float


@lru_cache(maxsize=4096)
def common_unit(unit: str, dimension: Dimension | None = None) -> CommonUnit | None:
    """A usual unit, of `dimension` if one is given. Ordinary words are not taken for units, as
    they would be by Pint."""
    if len(unit) > 60:
        return None
    text = _MULTIPLE_WORDS.sub(lambda word: "10^3 " if word[1] else "10^6 ", tidied(unit))
    multiple = 1.0
    if found := _MULTIPLE.fullmatch(text):
        text, multiple = found[2], float(found[1].replace("10^", "1e"))
    for known in (dimension,) if dimension else _DIMENSIONS:
        held, scale = ("rad", 180 / math.pi) if known.unit == "deg" else (known.unit, 1.0)
        # "10 m" is a height or a depth, and no unit.
        if (size := usual_size(text, held)) is not None and (multiple <= 1 or held != "m"):
            factor = size * scale * multiple
            return CommonUnit(known, 1.0 if math.isclose(factor, 1) else factor)
    return None


@cache
def _registry() -> "pint.UnitRegistry[float]":
    import pint

    return pint.UnitRegistry()


def _for_pint(unit: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", unit).replace("−", "-").split())
    if text == "1":
        return "dimensionless"
    text = re.sub(r"(?<=[^\W\d])(?:\^|\*\*)?(-?\d)(?!\d)", r"**\1", text)
    return re.sub(r"[·⋅.](?=\w)", "*", text)


@lru_cache(maxsize=1024)
def _root(unit: str) -> tuple[float, object] | None:
    """The unit's size in root units. These keep radians, so an angle is not a plain number."""
    text = _for_pint(unit)
    if len(text) > 60 or not _UNIT.fullmatch(text):
        return None
    try:
        registry = _registry()
        written = registry.Quantity(1.0, text)
        root = written.to_root_units()
        parts = [registry.parse_unit_name(name)[0] for name, _ in written.unit_items()]
    except Exception:  # Pint raises many unrelated types for text that it cannot parse
        return None
    is_believable = all(_is_believable(prefix, name) for prefix, name, _ in parts)
    return (float(root.magnitude), root.units) if is_believable else None


def _is_believable(prefix: str, name: str) -> bool:
    if name in _SMALL_UNITS:
        return prefix == "milli" or prefix in _PREFIXES[:-2]
    return prefix in _PREFIXES


def _factor(unit: str, dimension: Dimension) -> float | None:
    if unit == dimension.unit:
        return 1.0
    if usual := common_unit(unit, dimension):
        return usual.factor
    if ambiguity_of(unit):
        return None
    if (usual := common_unit(unit)) and (dimension.unit in USUAL or dimension is BEARING):
        return None
    if usual:  # a unit of the field's own, for display in one that is not among ours
        scale = _factor_by_pint(usual.dimension.unit, dimension)
        return None if scale is None else scale * usual.factor
    return _factor_by_pint(unit, dimension)


def _factor_by_pint(unit: str, dimension: Dimension) -> float | None:
    target = _root(dimension.unit)
    for spelling in (unit, unit.lower()):
        found = _root(spelling)
        if found and target and found[1] == target[1]:
            return found[0] / target[0]
    return None


def is_unit(unit: str, dimension: Dimension) -> bool:
    """Whether `unit` measures `dimension`."""
    return _factor(unit.strip(), dimension) is not None


def dimension_of(unit: str) -> Dimension | None:
    """What `unit` measures, if it is one of the kinds that a site deals in."""
    return next((known for known in _DIMENSIONS if is_unit(unit, known)), None)


def unit_factor(unit: str, dimension: Dimension, written: object = None) -> float:
    """What a number in `unit` is multiplied by to be in the dimension's own unit."""
    unit = unit.strip()
    shown = quoted(unit if written is None else written)
    factor = _factor(unit, dimension)
    if factor is not None:
        return factor
    if remedy := ambiguity_of(unit):
        raise UnitError(f"{shown} is ambiguous; {remedy}")
    found = dimension_of(unit)
    fault = f"is {found}" if found else "has a unit that does not fit or is not known"
    if written is None and dimension.unit in _CHOICES:
        raise UnitError(f"{shown} {fault}; give {unit_advice(dimension)}")
    raise UnitError(f'{shown} {fault}; give {dimension}, such as "{dimension.example}"')


def unit_advice(dimension: Dimension) -> str:
    """What to ask for where the unit of some values is not known."""
    choices = _CHOICES.get(dimension.unit, f'"{dimension.unit}"')
    return f"the unit of {dimension.name} that the values are in, such as {choices}"


def parse_quantity(value: object, dimension: Dimension) -> float:
    """A number or a text such as "10 ft" or "4,5 m", in the dimension's own unit."""
    remedy = f'give {dimension}, such as "{dimension.example}"'
    text = str(value).strip()
    text = _STEPS.get(text.lower(), text) if dimension is DURATION else text
    found = NUMBER.match(text)
    try:
        number = read_number(found[0]) if found else math.nan
    except ValueError as error:
        raise UnitError(str(error)) from None
    if found is None or not math.isfinite(number):
        raise UnitError(f"{quoted(value)} is not a number with a unit; {remedy}")
    unit = text[found.end() :].strip() or dimension.bare
    if unit is None:
        raise UnitError(f"{quoted(value)} has no unit; {remedy}")
    if found.end() < len(text) and re.match(r"[_.]?\d", unit):
        raise UnitError(f"{quoted(value)} has more than one number; {remedy}")
    return number * unit_factor(unit, dimension, value)


def convert(value: float, unit: str, to: str) -> float:
    """`value` from one unit to another, for display."""
    if unit == to:
        return value
    if target := common_unit(to):
        return value * unit_factor(unit, target.dimension) / target.factor
    return value * unit_factor(unit, Dimension(to, to, f"1 {to}"))
