"""Field types for quantities in any fitting unit, and for dates, times and time zones."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone, tzinfo
from functools import cache
from pathlib import Path
from typing import Annotated, Any, get_args
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, GetCoreSchemaHandler, GetJsonSchemaHandler, ValidationInfo
from pydantic.fields import FieldInfo
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema, core_schema

from headrace.common import units
from headrace.common.errors import quoted
from headrace.common.numeric import MONTH_NAMES
from headrace.common.units import Dimension, parse_quantity
from headrace.site.fields.strict import reading

_CLOCK = r"(?:[ ,T]+(?P<hour>\d\d?)(?P<rest>:\d\d.*))?"
_FORMS = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    r"(?P<day>\d\d?)(?P<mark>[-/.]) ?(?P<month>\d\d?)(?P=mark) ?(?P<year>\d{4})",
    r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- ](?P<month>[a-z]{3,9})\.?,?[- ](?P<year>\d{4})",
    r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})",
)
# Hours east of Greenwich. CST and AST are the North American ones; IST, which could be India,
# Ireland or Israel, is left out.
ABBREVIATIONS = {
    **dict.fromkeys(("UTC", "UT", "GMT", "Z", "TU", "WET"), 0.0),
    **dict.fromkeys(("CET", "MEZ", "BST", "WEST"), 1.0),
    **dict.fromkeys(("CEST", "MESZ", "EET", "SAST"), 2.0),
    **{"EEST": 3.0, "AWST": 8.0, "JST": 9.0, "KST": 9.0, "ACST": 9.5, "ACDT": 10.5},
    **{"AEST": 10.0, "AEDT": 11.0, "NZST": 12.0, "NZDT": 13.0, "BRT": -3.0},
    **{"NST": -3.5, "NDT": -2.5, "AST": -4.0, "ADT": -3.0, "EST": -5.0, "EDT": -4.0},
    **{"CST": -6.0, "CDT": -5.0, "MST": -7.0, "MDT": -6.0, "PST": -8.0, "PDT": -7.0},
    **{"AKST": -9.0, "AKDT": -8.0, "HST": -10.0},
}
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+]?) ?(\d\d?)(?::?([0-5]\d)|(\.\d+))?")


@dataclass(frozen=True)
class Quantity:
    """Marks a float field as a quantity, with its range in the dimension's own unit.

    In a site file, a bare number follows the dimension's rule. From Python, it is always in the
    unit that the field holds.
    """

    dimension: Dimension
    above: float | None = None
    least: float | None = None
    most: float | None = None

    def parse(self, value: object, *, in_file: bool = True) -> float:
        """The value in SI. Raises ValueError, with the remedy, if it does not fit."""
        if value is None or isinstance(value, dict | list):
            raise ValueError(f'give {self.dimension}, such as "{self.dimension.example}"')
        in_python = not in_file and isinstance(value, int | float)
        number = parse_quantity(
            f"{value} {self.dimension.unit}" if in_python and self._has_unit else value,
            self.dimension,
        )
        if not self._holds(number):
            remedy = f"give a value {self.range_text()}"
            is_bare_ratio = self.dimension is units.RATIO and "%" not in str(value)
            if is_bare_ratio and self._holds(number / 100):
                remedy += f', or write "{value}%"'
            raise ValueError(f"{quoted(value)} is out of range; {remedy}")
        return number

    def range_text(self) -> str:
        """The range in words, or the empty string where there is none."""
        unit = f" {self.dimension.unit}" if self._has_unit else ""
        scale = 1.0
        if self.dimension is units.ANGLE:  # a user types an angle in degrees
            unit, scale = " deg", 180 / math.pi
        bounds = (("above", self.above), ("at least", self.least), ("at most", self.most))
        return " and ".join(
            f"{words} {bound * scale:g}{unit}" for words, bound in bounds if bound is not None
        )

    @property
    def _has_unit(self) -> bool:
        return self.dimension.unit != "1"

    def _holds(self, number: float) -> bool:
        return (
            (self.above is None or number > self.above)
            and (self.least is None or number >= self.least)
            and (self.most is None or number <= self.most * (1 + 1e-12))
        )

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        def validate(value: object, info: ValidationInfo) -> float:
            return self.parse(value, in_file=reading(info) is not None)

        return core_schema.with_info_before_validator_function(validate, handler(source))

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> JsonSchemaValue:
        return {
            "type": ["number", "string"] if self.dimension.bare else "string",
            "examples": [self.dimension.example],
            "x-dimension": self.dimension.name,
            "x-unit": self.dimension.unit,
            "x-range": self.range_text(),
        }


def quantity_of(field: FieldInfo) -> Quantity | None:
    """The Quantity that marks a field, also where the field is optional."""
    nested = [mark for part in get_args(field.annotation) for mark in get_args(part)]
    return next((mark for mark in (*field.metadata, *nested) if isinstance(mark, Quantity)), None)


def _existing_file(path: Path, info: ValidationInfo) -> Path:
    context = reading(info)
    folder = context.folder if context else Path()
    # A site file that was written on Windows is read everywhere.
    for spelling in (path, Path(str(path).replace("\\", "/"))):
        found = folder / spelling.expanduser()
        try:
            exists = found.is_file()
        except OSError:
            exists = False
        if exists:
            if context:
                context.files.append(found)
            return found
    raise ValueError(f"there is no file {folder / path}; give its path from the site file's folder")


Length = Annotated[float, Quantity(units.LENGTH, above=0)]
Speed = Annotated[float, Quantity(units.SPEED, least=0)]
Discharge = Annotated[float, Quantity(units.DISCHARGE, least=0)]
Power = Annotated[float, Quantity(units.POWER, above=0)]
Force = Annotated[float, Quantity(units.FORCE, above=0)]
Duration = Annotated[float, Quantity(units.DURATION, above=0)]
Angle = Annotated[float, Quantity(units.ANGLE)]
Bearing = Annotated[float, Quantity(units.BEARING, least=-360, most=360)]
RotationalSpeed = Annotated[float, Quantity(units.ROTATION, above=0)]
Fraction = Annotated[float, Quantity(units.RATIO, least=0, most=1)]
Efficiency = Annotated[float, Quantity(units.RATIO, above=0, most=1)]
Coefficient = Annotated[float, Quantity(units.RATIO, least=0)]
InputFile = Annotated[Path, AfterValidator(_existing_file)]


def instant(value: object) -> datetime:
    """Such as 2024-03-14 08:00, 14.03.2024 or 14 Mar 2024. Raises ValueError, with the remedy."""
    text = value.isoformat() if isinstance(value, date) else " ".join(str(value).split())
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    found = (re.fullmatch(form + _CLOCK, text, re.IGNORECASE) for form in _FORMS)
    readings = {time for match in found if match for time in _readings(match.groupdict())}
    if len(readings) > 1:
        both = " or ".join(f'"{time:%Y-%m-%d}"' for time in sorted(readings))
        raise ValueError(f"{quoted(value)} has two readings; write {both}")
    if not readings:
        raise ValueError(
            f'{quoted(value)} is not a day or time; write it as "2026-01-31" or "2026-01-31 14:30"'
        )
    return readings.pop()


def _readings(parts: dict[str, str]) -> list[datetime]:
    day, month = int(parts["day"]), _month(parts["month"])
    # With dots the day comes first everywhere. With slashes or hyphens that depends on the country.
    orders = [(month, day), *([(day, month)] if parts.get("mark") in ("/", "-") else [])]
    clock = f"T{int(parts['hour']):02}{parts['rest']}" if parts["hour"] else ""
    times = []
    for first, second in orders:
        with suppress(ValueError):
            times.append(datetime.fromisoformat(f"{parts['year']}-{first:02}-{second:02}{clock}"))
    return times


def _month(text: str) -> int:
    named = (at for at, name in enumerate(MONTH_NAMES, 1) if name.startswith(text.capitalize()))
    return int(text) if text.isdigit() else next(named, 0)


def zone_named(name: str) -> tzinfo:
    """The zone "Europe/Vienna", "UTC+1", "-05:00" or "PST". The last three never change."""
    text = name.strip().upper().replace("−", "-")
    if text in ABBREVIATIONS:
        return timezone(timedelta(hours=ABBREVIATIONS[text]))
    if match := _OFFSET.fullmatch(text):
        hours = int(match[2]) + int(match[3] or 0) / 60 + float(match[4] or 0)
        if hours <= 14:
            return timezone(timedelta(hours=-hours if match[1] == "-" else hours))
    try:
        return ZoneInfo(name.strip())
    except (KeyError, ValueError, OSError):
        if known := _by_capitals().get(text.replace(" ", "_")):
            return ZoneInfo(known)
    raise ValueError(
        f'{quoted(name)} is not a time zone; give a name such as "Europe/Vienna", or an offset '
        'such as "UTC+1"'
    )


@cache
def _by_capitals() -> dict[str, str]:
    return {name.upper(): name for name in available_timezones()}
