"""Field types that take a number with any fitting unit and hold a plain SI float."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, get_args

from pydantic import AfterValidator, GetCoreSchemaHandler, GetJsonSchemaHandler, ValidationInfo
from pydantic.fields import FieldInfo
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema, core_schema

from headrace.common import units
from headrace.common.errors import quoted
from headrace.common.units import Dimension, parse_quantity
from headrace.site.fields.strict import reading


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
            if (
                self.dimension is units.RATIO
                and self._holds(number / 100)
                and "%" not in str(value)
            ):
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
