"""Numbers and sentences as a reader sees them: three significant figures, in SI or US units."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from headrace.common.errors import HeadraceError, quoted
from headrace.common.numeric import MONTH_NAMES
from headrace.common.unit_table import SIZE

MISSING = "–"
SPACE = "\N{NO-BREAK SPACE}"


# For each unit of the results: the units that it is shown in, from the smallest, in SI and in US
# units where those differ.
_SHOWN_AS = {
    "W": ("W,kW,MW,GW,TW",),
    "kWh": ("Wh,kWh,MWh,GWh,TWh",),
    "N": ("N,kN,MN,GN", "lbf,kip"),
    "N*m": ("N*m,kN*m,MN*m,GN*m", "lbf*ft,kip*ft"),
    "W/m2": ("W/m2,kW/m2", "W/ft2"),
    "kg": ("kg,t", "lb,short tons"),
    "L": ("L", "US gal"),
    **{f"m{power}": (f"m{power}", f"ft{power}") for power in ("", "2", "3", "/s", "2/s", "3/s")},
    **{f"kg/m{power}": (f"kg/m{power}", f"lb/ft{power}") for power in ("", "3")},
    "N/m": ("N/m,kN/m", "lbf/ft"),
    "N*m/kg": ("N per kg/m,kN per kg/m", "lbf per lb/ft"),
    "rad": ("°",),
    "rad/s": ("rpm",),
    "s": ("s,min,h,days",),
    "share": ("%",),
}
# The unit above that each convertible unit is shown like. A time is converted only from seconds.
_SHOWN_LIKE = {
    **{
        name: unit
        for unit, both in _SHOWN_AS.items()
        for name in ",".join(both).split(",")
        if unit != "s"
    },
    **{unit: unit for unit in _SHOWN_AS},
    **{"J": "kWh", "degree": "rad", "mm": "m", "cm": "m", "km": "m"},
}
# Other spellings, as a plugin or a sentence may give them.
_SYNONYMS = {
    **{f"{force}{sign}m": f"{force}*m" for force in ("N", "kN", "MN") for sign in ("", " ", ".")},
    **{"N m/kg": "N*m/kg", "deg": "degree", "degrees": "degree", "tonne": "t", "tonnes": "t"},
}
# A larger unit takes over at one of itself, but these at so many.
_TAKES_OVER_AT = {"kip": 10, "kip*ft": 10, "short tons": 10, "days": 2}
_TYPESET, _PLAIN = str.maketrans("23*", "²³·"), str.maketrans("²³·", "23*")


def significant(value: float | None, digits: int = 3, *, trim: bool = False) -> str:
    """`value` to so many figures, with commas between thousands. `trim` drops trailing zeros."""
    if value is None or not math.isfinite(value):
        return MISSING
    if value == 0:
        return "0"
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    exponent = int(power)
    if not -6 <= exponent < 15:
        return f"{mantissa}e{exponent}".replace("-", "−")
    text = f"{float(f'{mantissa}e{power}'):,.{max(digits - 1 - exponent, 0)}f}"
    if trim and "." in text:
        text = text.rstrip("0").rstrip(".")
    return text.replace("-", "−")


def hundredths(value: float) -> str:
    """A ratio, such as a DSCR, to two decimals."""
    return f"{value:.2f}".replace("-", "−") if math.isfinite(value) else MISSING


def with_unit(number: str, unit: str) -> str:
    """A number and its unit, which stay on one line."""
    if number == MISSING or not unit:
        return number
    return f"{number}{unit}" if unit in ("%", "°") else f"{number}{SPACE}{unit}"


@dataclass(frozen=True)
class Scale:
    """A display unit, and the factor that converts to it."""

    unit: str
    factor: float

    def number(self, value: float | None) -> str:
        return significant(None if value is None else value * self.factor)

    def __call__(self, value: float | None) -> str:
        return with_unit(self.number(value), self.unit)


@dataclass(frozen=True)
class Display:
    """Shows the results' numbers in one system of units.

    A unit is one that the results use, such as "W", "kWh", "N" or "m3/s", or "share" for a
    fraction to show as a percentage. Any other is shown as it is. None and NaN become a dash.
    """

    system: str = "si"

    def __post_init__(self) -> None:
        if self.system not in ("si", "us"):
            raise HeadraceError(f'{quoted(self.system)} is not a system of units; use "si" or "us"')

    def __call__(self, value: float | None, unit: str = "1") -> str:
        """One value with its unit, such as "28.1 MWh"."""
        return self.scale(value, unit)(value)

    def exact(self, value: float, unit: str = "1") -> str:
        """An input as it would be typed, such as "10 ft", or else to three figures."""
        scale = self.scale(value, unit)
        shown = value * scale.factor
        is_round = math.isclose(float(f"{shown:.8g}"), shown, rel_tol=1e-12)
        return with_unit(significant(shown, 8, trim=True), scale.unit) if is_round else scale(value)

    def scale(self, values: ArrayLike | None, unit: str) -> Scale:
        """The one unit that suits the largest of `values`, for an axis or a column."""
        symbol = _SYNONYMS.get(unit, unit.translate(_PLAIN))
        if symbol not in _SHOWN_LIKE:
            return Scale("" if unit == "1" else unit, 1.0)
        like = _SHOWN_LIKE[symbol]
        names = _SHOWN_AS[like][-1 if self.system == "us" else 0].split(",")
        size = SIZE.get(symbol, 1.0)
        top = size * _largest(values) or SIZE.get(like, 1.0)
        fitting = [name for name in names if SIZE[name] * _TAKES_OVER_AT.get(name, 1) <= top]
        name = fitting[-1] if fitting else names[0]
        return Scale(name.translate(_TYPESET), size / SIZE[name])


def _largest(values: ArrayLike | None) -> float:
    """The largest magnitude, raised so that what rounds up to 1,000 takes the next prefix."""
    sizes = np.abs(np.asarray(values, float)).ravel()
    return float(sizes[np.isfinite(sizes)].max(initial=0)) / 0.9995


def money_scale(values: ArrayLike | None, currency: str) -> Scale:
    """Money in whole units, millions or billions, whichever suits the largest of `values`."""
    top = _largest(values)
    word, size = ("billion", 1e9) if top >= 1e9 else ("million", 1e6) if top >= 1e6 else ("", 1)
    return Scale(f"{word} {currency}".strip(), 1 / size)


def money(value: float | None, currency: str) -> str:
    """A sum of money, such as "13.9 million USD"."""
    return money_scale(value, currency)(value)


def file_name(path: str) -> str:
    """A file's name without its folders, which mean nothing to the reader and may be private."""
    return PureWindowsPath(path).name


def shown_parts(parts: Iterable[Any], show: Display) -> str:
    """A sentence that was stored in parts, with its figures in the reader's units."""
    return "".join(part if isinstance(part, str) else _amount(part, show) for part in parts)


def _amount(part: Mapping[str, Any], show: Display) -> str:
    scale = show.scale(part["value"], part["unit"])
    return with_unit(significant(part["value"] * scale.factor, trim=True), scale.unit)


def statement(finding: Mapping[str, Any], show: Display) -> str:
    """A stored finding's message, without its turbines' names or its remedy."""
    if "parts" in finding:
        return shown_parts(finding["parts"], show)
    # Results of 0.1.0 hold only the finished message.
    return str(finding["message"]).removeprefix(f"{', '.join(finding['turbines'])}: ")


def for_author(finding: Mapping[str, Any], show: Display) -> str:
    """A stored finding in full, with its remedy."""
    about = f"{', '.join(finding['turbines'])}: " if finding["turbines"] else ""
    return f"{about}{statement(finding, show)} {finding.get('remedy', '')}".rstrip()


@dataclass(frozen=True)
class Prose:
    """Shows a stored text: `sentences` in the reader's units, and `paths` as file names."""

    show: Display
    sentences: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    paths: Iterable[str] = ()

    def __call__(self, text: str) -> str:
        text = shown_parts(self.sentences.get(text, [text]), self.show)
        for path in sorted(self.paths, key=len, reverse=True):
            text = text.replace(path, file_name(path))
        return text


def long_date(instant: str) -> str:
    """An ISO time as "1 August 2009"."""
    day = date.fromisoformat(instant[:10])
    return f"{day.day} {MONTH_NAMES[day.month - 1]} {day.year}"
