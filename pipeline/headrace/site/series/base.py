"""What all forms of a series share."""

from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    GetPydanticSchema,
    PlainValidator,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
)
from pydantic_core import core_schema

from headrace.common import units
from headrace.common.errors import quoted
from headrace.common.units import NUMBER, is_number, read_number
from headrace.site.fields.quantities import Quantity
from headrace.site.fields.strict import Strict, reading


def series_dimension(info: ValidationInfo) -> units.Dimension | None:
    """What the series that is being validated measures."""
    context = reading(info)
    return context.dimension if context else None


def _fitting_unit(unit: str, info: ValidationInfo) -> str:
    if dimension := series_dimension(info):
        units.unit_factor(unit, dimension)
    return unit


def in_one_unit(keys: Any, key: str, info: ValidationInfo) -> Any:
    """Bring the list under `key` to one unit, where some values are text such as "1.2 m/s"."""
    dimension, values = series_dimension(info), isinstance(keys, dict) and keys.get(key)
    if not (dimension and isinstance(values, list) and str in map(type, values)):
        return keys
    unit, is_bare = keys.get("unit"), [not _is_typed(value) or is_number(value) for value in values]
    if unit is None and not all(is_bare):
        if any(bare and value is not None for bare, value in zip(is_bare, values, strict=True)):
            raise ValueError('only some values have a unit; give the others\' as "unit"')
        unit = dimension.unit
    size = units.unit_factor(str(unit or dimension.unit), dimension)

    def number(value: Any, bare: bool) -> Any:
        if not _is_typed(value):
            return value
        return read_number(value) if bare else units.parse_quantity(value, dimension) / size

    return keys | {key: list(map(number, values, is_bare)), "unit": unit}


def _is_typed(value: object) -> bool:
    return isinstance(value, str) and NUMBER.match(value) is not None


def _level(value: object) -> object:
    if value in ("rotor", "surface", "depth_average"):
        return value
    try:
        return Quantity(units.LENGTH, above=0).parse(value)
    except ValueError:
        raise ValueError(
            f"{quoted(value)} does not fit; use rotor, surface, depth_average, or a height above "
            'the bed such as "2 m"'
        ) from None


UnitName = Annotated[str, AfterValidator(_fitting_unit)]
Level = Annotated[
    Literal["rotor", "surface", "depth_average"] | float,
    PlainValidator(_level, json_schema_input_type=str | float),
]
ShearExponent = Annotated[float, Quantity(units.RATIO, least=0, most=1)]
# The series that holds it chooses its form and checks it.
_ALREADY_READ = GetPydanticSchema(lambda *_: core_schema.any_schema())


class Form(Strict):
    """One way to give a series."""

    measured_at: Level | None = None
    """For a velocity, the same as the site's `measured_at`."""
    shear_exponent: ShearExponent | None = None
    """For a velocity, the same as the site's `shear_exponent`."""
    catchment_ratio: Annotated[float, Quantity(units.RATIO, above=0)] | None = None
    """For a discharge from a gauge up or down the stream: the site's catchment over the gauge's."""
    extend_with: Annotated["Form", _ALREADY_READ, WithJsonSchema({"type": "object"})] | None = None
    """For a short record of discharge or speed: a long one nearby, in any dated form."""

    @field_validator("measured_at", "shear_exponent")
    @classmethod
    def _only_for_velocity(cls, value: object, info: ValidationInfo) -> object:
        if series_dimension(info) not in (None, units.SPEED):
            raise ValueError('this describes a velocity; move it under "velocity"')
        return value
