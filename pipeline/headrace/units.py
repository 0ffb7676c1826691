"""Text with units to plain SI numbers. This is the only module that uses Pint."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from headrace.errors import quoted

if TYPE_CHECKING:
    import pint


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
FORCE = Dimension("force", "N", "12 kN")
MASS = Dimension("mass", "kg", "500 kg")
DURATION = Dimension("duration", "s", "1 h")
ANGLE = Dimension("angle", "rad", "45 deg", "deg")
BEARING = Dimension("direction", "deg", "170 deg", "deg")
ROTATION = Dimension("rotational speed", "rad/s", "30 rpm")
RATIO = Dimension("plain number or percentage", "1", "90%", "1")

_DIMENSIONS = (
    *(LENGTH, AREA, SPEED, DISCHARGE, DENSITY, POWER),
    *(FORCE, MASS, DURATION, ANGLE, ROTATION, RATIO),
)

# The field's own spellings, by lower case. Pint lacks some, and would misread others: to it,
# "cms" is centimetres and "kt" may be a kilotonne.
_SPELLINGS = {
    **dict.fromkeys(("cfs", "cusec", "cusecs", "cu ft/s", "cu ft/sec"), "ft**3/s"),
    **dict.fromkeys(("cms", "cumec", "cumecs", "cbm/s", "cu m/s", "m3s", "m3s-1"), "m**3/s"),
    **dict.fromkeys(("kt", "kts", "knot", "knots"), "knot"),
    **dict.fromkeys(("degt", "deg t", "deg true", "degrees true", "degrees_true"), "degree"),
    **dict.fromkeys(("°", "°t", "degree_true", "true"), "degree"),
    **dict.fromkeys(("", "-", "1"), "dimensionless"),
    **{"kcfs": "kilofoot*ft**2/s", "mgd": "megagallon/day", "gpm": "gallon/min", "lps": "l/s"},
    **{"mps": "m/s", "ms-1": "m/s", "cms-1": "cm/s", "fps": "ft/s", "kmh": "km/h"},
    **{"kw": "kW", "w": "W", "%": "percent", "'": "ft"},
}
_AMBIGUOUS = {
    **dict.fromkeys(("ml/d", "ml/day"), 'write "ML/d" for megalitres a day'),
    **dict.fromkeys(("mw", "mW"), 'write "MW" for megawatts'),
    **dict.fromkeys(("ton", "tons"), 'write "tonne" or "short_ton"'),
}
# Pint evaluates arithmetic, so only names with one-digit powers are let through to it.
_FACTOR = r"[^\W\d]+(?:\*\*-?\d)?"
_UNIT = re.compile(rf"{_FACTOR}(?:(?: ?[*/] ?| ){_FACTOR})*")
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)


class UnitError(ValueError):
    """A unit or a quantity that cannot be used; the text ends with the remedy."""


@cache
def _registry() -> "pint.UnitRegistry[float]":
    import pint

    return pint.UnitRegistry()


def _for_pint(unit: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", unit).replace("−", "-").split())
    if text.lower() in _SPELLINGS:
        return _SPELLINGS[text.lower()]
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
        root = registry.Quantity(1.0, text).to_root_units()
    except Exception:  # Pint raises many unrelated types for text that it cannot parse
        return None
    return float(root.magnitude), root.units


def _factor(unit: str, dimension: Dimension) -> float | None:
    if unit == dimension.unit:
        return 1.0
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
    if unit in _AMBIGUOUS and (factor is not None or dimension is POWER):
        raise UnitError(f"{shown} is ambiguous; {_AMBIGUOUS[unit]}")
    if factor is not None:
        return factor
    found = dimension_of(unit)
    fault = f"is {found}" if found else "has a unit that does not fit or is not known"
    raise UnitError(f'{shown} {fault}; give {dimension}, such as "{dimension.example}"')


def parse_quantity(value: object, dimension: Dimension) -> float:
    """A number or a text such as "10 ft", in the dimension's own unit."""
    remedy = f'give {dimension}, such as "{dimension.example}"'
    match = _QUANTITY.fullmatch(str(value).strip().replace("−", "-"))
    if match is None or not math.isfinite(number := float(match[1])):
        raise UnitError(f"{quoted(value)} is not a number with a unit; {remedy}")
    if re.match(r"[,_.]?\d", match[2]):
        raise UnitError(
            f"{quoted(value)} has a separator in its number; use a decimal point, and nothing "
            "between thousands"
        )
    unit = match[2] or dimension.bare
    if unit is None:
        raise UnitError(f"{quoted(value)} has no unit; {remedy}")
    return number * unit_factor(unit, dimension, value)


def convert(value: float, unit: str, to: str) -> float:
    """`value` from one unit to another, for display."""
    return value if unit == to else value * unit_factor(unit, Dimension(to, to, f"1 {to}"))
