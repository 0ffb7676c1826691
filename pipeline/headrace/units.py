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

FOOT, _GALLON, POUND = 0.3048, 0.003785411784, 0.45359237
POUND_FORCE = POUND * 9.80665


def _spelt(*sizes: tuple[float, str]) -> dict[str, float]:
    return {name: size for size, names in sizes for name in names.split(",")}


# The usual units, in lower case and with the field's own spellings. They spare a run the loading
# of Pint, which also lacks some and would misread others: to it, "cms" is centimetres.
_LENGTHS = _spelt(
    (1, "m,meter,meters,metre,metres,metro,metros,mètres"),
    (0.01, "cm,centimeter,centimeters,centimetre,centimetres"),
    (0.001, "mm,millimeter,millimeters,millimetre,millimetres"),
    (1000, "km,kilometer,kilometers,kilometre,kilometres"),
    (FOOT, "ft,foot,feet,'"),
    (FOOT / 12, "in,inch,inches"),
)
_DURATIONS = _spelt(
    (1, "s,sec,secs,second,seconds,sek,seg"),
    (60, "min,minute,minutes"),
    (3600, "h,hr,hour,hours"),
    (86_400, "d,day,days"),
)
_VOLUMES = {
    **{
        form.format(name): size**3
        for name, size in _LENGTHS.items()
        for form in ("{}3", "cubic {}", "cu {}")
    },
    **_spelt(
        (1, "cbm,mc"),
        (0.001, "l,liter,liters,litre,litres"),
        (1000, "megalitre,megalitres,megaliter,megaliters"),
        (_GALLON, "gal,gallon,gallons"),
        (43_560 * FOOT**3, "acre-ft,acre-feet,acre ft,acre feet,ac-ft,af"),
    ),
}
_RATES = {"m/s": _LENGTHS, "m3/s": _VOLUMES}
_USUAL = {
    "m": _LENGTHS,
    "m2": {"m2": 1.0, "ft2": FOOT**2, "km2": 1e6},
    "m/s": _spelt(
        (1, "mps"),
        (FOOT, "fps"),
        (1852 / 3600, "kt,kts,knot,knots,knoten,noeuds,nudos"),
        (1 / 3.6, "kmh,kph"),
        (0.44704, "mph"),
    ),
    "m3/s": _spelt(
        (1, "cms,cumec,cumecs,m3s,m3ps"),
        (FOOT**3, "cfs,cusec,cusecs,ft3s"),
        (1000 * FOOT**3, "kcfs"),
        (0.001, "lps"),
        (_GALLON / 60, "gpm"),
        (1e6 * _GALLON / 86_400, "mgd"),
    ),
    "kg/m3": {"kg/m3": 1.0},
    "W": _spelt((1, "w,watt,watts"), (1000, "kw,kwe,kilowatt,kilowatts")),
    "N": _spelt((1, "n,newton,newtons"), (POUND_FORCE, "lbf")),
    "kg": _spelt((1, "kg"), (1000, "t,tonne,tonnes"), (POUND, "lb")),
    "s": _DURATIONS,
    "rad": _spelt(
        (1, "rad,radian,radians"),
        (math.pi / 180, "deg,degs,degree,degrees,°,grad,degrés,grados,graus"),
        (math.pi / 180, "degt,deg t,deg true,degree true,degrees true,°t,° true,true"),
    ),
    "rad/s": {"rad/s": 1.0, "rpm": math.pi / 30},
    "1": _spelt((1, ",-,1,fraction,dimensionless"), (0.01, "%,percent,pct")),
}
# Here the case of a letter changes the unit.
_BY_CASE = {
    "m/s": {"kn": 1852 / 3600},
    "m3/s": {f"{litres}/{day}": 1000 / 86_400 for litres in ("ML", "Ml") for day in ("d", "day")},
    "W": {"MW": 1e6},
    "N": {"kN": 1e3, "KN": 1e3, "kn": 1e3, "MN": 1e6},
}
_MULTIPLE = re.compile(r"(10\^-?\d|10+|0\.0*1) ?(?:x )?([^\d.].*)")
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


@dataclass(frozen=True)
class CommonUnit:
    """What a usual unit measures, and its size in that dimension's own unit."""

    dimension: Dimension
    factor: float


@lru_cache(maxsize=4096)
def _tidied(unit: str) -> str:
    """One spelling for "m³·s⁻¹", "m^3 per s", "m3_s" and their like."""
    text = unicodedata.normalize("NFKC", _mended(unit).replace("º", "°")).replace("−", "-")
    text = " ".join(re.sub(r"(?<=[^\W\d])(?:\^|\*\*)|[{}]", "", text).replace("_", " ").split())
    text = re.sub(r"(?i)[ .*·⋅]?(s|sec|h|d|day)-1$", r"/\1", text)
    text = re.sub(r"(?i) ?/ ?| (?:per|pro|par|por|a) | (?=(?:s|sec)$)", "/", text)
    return re.sub(r"(?<=[a-z])\.", "", text) if text.lower().startswith("cu") else text


def _mended(unit: str) -> str:
    """Undo UTF-8 that was read as a Western code page, as in "mÂ³/s"."""
    return unit.replace("Ã‚", "").replace("Â", "")


def _usual_size(text: str, held: str) -> float | None:
    if text in _BY_CASE.get(held, ()):
        return _BY_CASE[held][text]
    if text.startswith("Mm"):  # megametres, or a million cubic metres
        return None
    text = text.lower()
    if text in _USUAL.get(held, ()):
        return _USUAL[held][text]
    amount, _, time = text.partition("/")
    if amount in _RATES.get(held, ()) and time in _DURATIONS:
        return _RATES[held][amount] / _DURATIONS[time]
    return None


@lru_cache(maxsize=4096)
def common_unit(unit: str, dimension: Dimension | None = None) -> CommonUnit | None:
    """A usual unit, of `dimension` if one is given. Ordinary words are not taken for units, as
    they would be by Pint."""
    if len(unit) > 60:
        return None
    text, multiple = _tidied(unit), 1.0
    if found := _MULTIPLE.fullmatch(text):
        text, multiple = found[2], float(found[1].replace("10^", "1e"))
    for known in (dimension,) if dimension else _DIMENSIONS:
        held, scale = ("rad", 180 / math.pi) if known.unit == "deg" else (known.unit, 1.0)
        # "10 m" is a height or a depth, and no unit.
        if (size := _usual_size(text, held)) is not None and (multiple <= 1 or held != "m"):
            return CommonUnit(
                known, 1.0 if math.isclose(size * scale * multiple, 1) else size * scale * multiple
            )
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
        root = registry.Quantity(1.0, text).to_root_units()
    except Exception:  # Pint raises many unrelated types for text that it cannot parse
        return None
    return float(root.magnitude), root.units


def _factor(unit: str, dimension: Dimension) -> float | None:
    if unit == dimension.unit:
        return 1.0
    if usual := common_unit(unit, dimension):
        return usual.factor
    if (usual := common_unit(unit)) and (dimension.unit in _USUAL or dimension is BEARING):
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
    if unit == to:
        return value
    if target := common_unit(to):
        return value * unit_factor(unit, target.dimension) / target.factor
    return value * unit_factor(unit, Dimension(to, to, f"1 {to}"))
