"""Numbers and sentences as a reader sees them: three significant figures, in SI or US units."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import PureWindowsPath
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from headrace.common.errors import HeadraceError, quoted
from headrace.common.numeric import DAY, MONTH_NAMES, YEAR
from headrace.common.unit_table import FOOT, POUND, POUND_FORCE

MISSING = "–"
SPACE = "\N{NO-BREAK SPACE}"

# For each unit of the results, the units to show it in: (name, its size, where it takes over).
_Ladder: TypeAlias = tuple[tuple[str, float, float], ...]
_TIMES = (("year", YEAR), ("day", DAY), ("hour", 3600), ("minute", 60), ("second", 1))


def _prefixed(*names: str, first: float = 1.0) -> _Ladder:
    return tuple((name, first * 1e3**at, first * 1e3**at) for at, name in enumerate(names))


def _only(name: str, size: float = 1.0) -> _Ladder:
    return ((name, size, 0.0),)


def _large(small: str, large: str, size: float, ratio: float = 1e3) -> _Ladder:
    return ((small, size, 0.0), (large, ratio * size, 10 * ratio * size))


_SI: dict[str, _Ladder] = {
    "W": _prefixed("W", "kW", "MW", "GW", "TW"),
    "kWh": _prefixed("Wh", "kWh", "MWh", "GWh", "TWh", first=1e-3),
    "N": _prefixed("N", "kN", "MN", "GN"),
    "N m": _prefixed("N·m", "kN·m", "MN·m", "GN·m"),
    "W/m2": _prefixed("W/m²", "kW/m²"),
    "kg": _prefixed("kg", "t"),
    "m": _only("m"),
    "m2": _only("m²"),
    "m3": _only("m³"),
    "L": _only("L"),
    "m/s": _only("m/s"),
    "m2/s": _only("m²/s"),
    "m3/s": _only("m³/s"),
    "kg/m": _only("kg/m"),
    "kg/m3": _only("kg/m³"),
    "N/m": _prefixed("N/m", "kN/m"),
    "N m/kg": _prefixed("N per kg/m", "kN per kg/m"),
    "degree": _only("°"),
    "rad": _only("°", math.pi / 180),
    "rad/s": _only("rpm", math.pi / 30),
    "s": (("s", 1, 0), ("min", 60, 60), ("h", 3600, 3600), ("days", 86400, 2 * 86400)),
    "share": _only("%", 0.01),
    "1": _only(""),
}
_US: dict[str, _Ladder] = _SI | {
    "N": _large("lbf", "kip", POUND_FORCE),
    "N m": _large("lbf·ft", "kip·ft", POUND_FORCE * FOOT),
    "W/m2": _only("W/ft²", FOOT**-2),
    "kg": _large("lb", "short tons", POUND, 2000),
    "m": _only("ft", FOOT),
    "m2": _only("ft²", FOOT**2),
    "m3": _only("ft³", FOOT**3),
    "L": _only("US gal", 3.785411784),
    "m/s": _only("ft/s", FOOT),
    "m2/s": _only("ft²/s", FOOT**2),
    "m3/s": _only("ft³/s", FOOT**3),
    "kg/m": _only("lb/ft", POUND / FOOT),
    "kg/m3": _only("lb/ft³", POUND / FOOT**3),
    "N/m": _only("lbf/ft", POUND_FORCE / FOOT),
    "N m/kg": _only("lbf per lb/ft", POUND_FORCE * FOOT / POUND),
}
# Other spellings, as a plugin or a sentence may give them: the unit above, and the size in it.
_SPELLINGS: dict[str, tuple[str, float]] = {
    **{
        name: (unit, size)
        for table in (_US, _SI)
        for unit, ladder in table.items()
        for name, size, _ in ladder
        if unit not in ("s", "rad")
    },
    **{unit: (unit, 1.0) for unit in _SI},
    **dict.fromkeys(("Nm", "N*m", "N.m"), ("N m", 1.0)),
    **dict.fromkeys(("kNm", "kN m", "kN*m", "kN.m"), ("N m", 1e3)),
    "MN m": ("N m", 1e6),
    "J": ("kWh", 1 / 3.6e6),
    "N*m/kg": ("N m/kg", 1.0),
    **dict.fromkeys(("deg", "degrees"), ("degree", 1.0)),
    **dict.fromkeys(("tonne", "tonnes"), ("kg", 1e3)),
    **{"mm": ("m", 1e-3), "cm": ("m", 1e-2), "km": ("m", 1e3), "kW/m2": ("W/m2", 1e3)},
}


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
    """A ratio, such as a debt cover, to two decimals."""
    return f"{value:.2f}".replace("-", "−") if math.isfinite(value) else MISSING


def with_unit(number: str, unit: str) -> str:
    """A number and its unit, which stay on one line."""
    if number == MISSING or not unit:
        return number
    return f"{number}{unit}" if unit in ("%", "°") else f"{number}{SPACE}{unit}"


@dataclass(frozen=True)
class Scale:
    """A unit to show values in, and what takes a value to it."""

    unit: str
    factor: float

    def number(self, value: float | None) -> str:
        """The value in this unit, without the unit."""
        return significant(None if value is None else value * self.factor)

    def __call__(self, value: float | None) -> str:
        """The value with the unit."""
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
        """A value that someone chose, as they would write it: "10 ft" or "28.28 m".

        One that is no round number, since it was derived or converted, has three figures.
        """
        scale = self.scale(value, unit)
        shown = value * scale.factor
        is_round = math.isclose(float(f"{shown:.8g}"), shown, rel_tol=1e-12)
        return with_unit(significant(shown, 8, trim=True), scale.unit) if is_round else scale(value)

    def scale(self, values: ArrayLike | None, unit: str) -> Scale:
        """The one unit that suits the largest of `values`, for an axis or a column."""
        if unit not in _SPELLINGS:
            return Scale(unit, 1.0)
        base, size = _SPELLINGS[unit]
        ladder = (_US if self.system == "us" else _SI)[base]
        sizes = np.abs(np.asarray(values, float)).ravel()
        # What rounds up to 1,000 takes the next prefix.
        top = size * float(sizes[np.isfinite(sizes)].max(initial=0)) / 0.9995
        fitting = [step for step in ladder if step[2] <= (top or 1.0)]
        name, step, _ = fitting[-1] if fitting else ladder[0]
        return Scale(name, size / step)


def money_scale(values: ArrayLike | None, currency: str) -> Scale:
    """Money in whole units, millions or billions, whichever suits the largest of `values`."""
    sizes = np.abs(np.asarray(values, float)).ravel()
    top = float(sizes[np.isfinite(sizes)].max(initial=0)) / 0.9995
    word, size = ("billion", 1e9) if top >= 1e9 else ("million", 1e6) if top >= 1e6 else ("", 1)
    return Scale(f"{word} {currency}".strip(), 1 / size)


def money(value: float | None, currency: str) -> str:
    """A sum of money, such as "13.9 million USD"."""
    return money_scale(value, currency)(value)


def file_name(path: str) -> str:
    """A file's name without its folders, which mean nothing to the reader and may be private."""
    return PureWindowsPath(path).name


def capitalised(text: str) -> str:
    """The text with its first letter raised, and the rest as it was."""
    return text[:1].upper() + text[1:]


def shown_parts(parts: Iterable[Any], show: Display) -> str:
    """A sentence that was stored in parts, with its figures in the reader's units."""
    return "".join(part if isinstance(part, str) else _amount(part, show) for part in parts)


def _amount(part: Mapping[str, Any], show: Display) -> str:
    scale = show.scale(part["value"], part["unit"])
    return with_unit(significant(part["value"] * scale.factor, trim=True), scale.unit)


def statement(finding: Mapping[str, Any], show: Display) -> str:
    """What a stored finding says, without its turbines' names or its remedy."""
    if "parts" in finding:
        return shown_parts(finding["parts"], show)
    # Results of 0.1.0 hold only the finished message.
    return str(finding["message"]).removeprefix(f"{', '.join(finding['turbines'])}: ")


def for_author(finding: Mapping[str, Any], show: Display) -> str:
    """A stored finding in full, for the one who can change the site file."""
    about = f"{', '.join(finding['turbines'])}: " if finding["turbines"] else ""
    return f"{about}{statement(finding, show)} {finding.get('remedy', '')}".rstrip()


@dataclass(frozen=True)
class Prose:
    """Words a text of the results for the report.

    One that is among the `sentences`, which hold their parts, gets the reader's units. Each of
    `paths` is cut down to its file's name. All else stays as it is.
    """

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


def duration(seconds: float | None) -> str:
    """A length of time in the unit that suits it, such as "10 minutes" or "1 day"."""
    if seconds is None:
        return MISSING
    name, size = next((step for step in _TIMES if seconds >= step[1]), _TIMES[-1])
    number = significant(seconds / size, trim=True)
    return with_unit(number, name if number == "1" else f"{name}s")
