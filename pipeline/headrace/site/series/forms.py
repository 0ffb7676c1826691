"""The forms that a series takes in a site file, and the choice between them."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import (
    BeforeValidator,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema, core_schema

from headrace.common import units
from headrace.common.errors import suggest
from headrace.site.fields.quantities import Bearing, Duration, Length, Quantity, instant
from headrace.site.fields.strict import Reading, Strict, reading
from headrace.site.series.base import Form, UnitName, in_one_unit
from headrace.site.series.files import FileSeries, Table
from headrace.site.series.services import NoaaSeries, RatingTable, UrlSeries, UsgsSeries

# What each series measures, and the range of a value that is typed into the site file.
SERIES = {
    "velocity": Quantity(units.SPEED),
    "direction": Quantity(units.BEARING, least=-360, most=360),
    "depth": Quantity(units.LENGTH, above=0),
    "head": Quantity(units.LENGTH, least=0),
    "discharge": Quantity(units.DISCHARGE, least=0),
    "load": Quantity(units.POWER, above=0),
}
_ONLY_FOR = {
    "gross": ("head",),
    "distribution": ("velocity",),
    "constituents": ("velocity",),
    "rating": ("velocity", "depth", "head"),
    "duration": ("velocity", "discharge"),
    "monthly": ("velocity", "discharge"),
    "channel": ("velocity",),
    "spring": ("velocity",),
    **dict.fromkeys(("usgs", "noaa"), tuple(name for name in SERIES if name != "load")),
}


class Summary(Form):
    """Figures that sum up a record which is not at hand."""

    years: Annotated[float, Field(ge=1, le=200)] | None = None
    """The years of record that they were made from. Default: one, for the P90."""


class DurationTable(Summary):
    """Discharges or speeds, each with the share of the time that it is exceeded."""

    duration: Table
    """Rows of exceedance and value."""


class MonthlyMeans(Summary):
    """The mean discharge or speed of each month."""

    monthly: tuple[float, ...]
    """Twelve means, from January."""
    unit: UnitName | None = None
    """The unit of the means. Default: SI."""

    @model_validator(mode="before")
    @classmethod
    def _in_one_unit(cls, keys: Any, info: ValidationInfo) -> Any:
        return in_one_unit(keys, "monthly", info)

    @field_validator("monthly")
    @classmethod
    def _a_year(cls, means: tuple[float, ...]) -> tuple[float, ...]:
        if len(means) != 12:
            raise ValueError(f"it has {len(means)} values; give twelve, from January")
        if min(means) < 0 or not any(means):
            raise ValueError("a mean is negative, or all are zero; give means from 0 up")
        return means


class Channel(Strict):
    """A channel of the site's `width` with upright banks, in uniform flow."""

    slope: Annotated[float, Quantity(units.RATIO, above=0, most=0.1)]
    """The fall of the water's surface over its length, such as 0.0005, 0.05% or 1 in 2000."""
    roughness: Annotated[float, Quantity(units.RATIO, least=0.008, most=0.25)]
    """Manning's n: about 0.015 for concrete, 0.03 for a clean river and 0.05 among boulders."""

    @field_validator("slope", mode="wrap")
    @classmethod
    def _as_surveyors_write_it(cls, slope: object, read: Callable[[object], float]) -> float:
        run = re.fullmatch(r"1\s*(?:in|:|/)\s*([1-9]\d*(?:,\d{3})*)", str(slope).strip())
        return read(1 / int(run[1].replace(",", "")) if run else slope)


class Surveyed(Form):
    """The speed by Manning's equation, from the `discharge` or else the `depth`."""

    channel: Channel
    """The channel's slope and roughness."""


class SpringNeap(Form):
    """A tidal stream from the rates on a chart."""

    spring: Annotated[float, Quantity(units.SPEED, above=0)]
    """The peak rate of a mean spring tide."""
    neap: Annotated[float, Quantity(units.SPEED, least=0)]
    """The peak rate of a mean neap tide. It is often about half the spring rate."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.neap > self.spring:
            raise ValueError('"neap" is faster than "spring"; swap them, or check their units')
        return self


class Tailwater(Form):
    """A head that falls in a straight line as the discharge rises, until the weir is drowned."""

    gross: Length
    """The head at low water."""
    flood_head: Annotated[float, Quantity(units.LENGTH, least=0)]
    """The head that is left in a flood."""
    at_discharge: Annotated[float, Quantity(units.DISCHARGE, above=0)]
    """The river's discharge in that flood."""

    @model_validator(mode="after")
    def _head_falls(self) -> Self:
        if self.flood_head > self.gross:
            raise ValueError(
                '"flood_head" is above "gross", but a rising tailwater takes head away; swap them, '
                'or give a "rating" of head against discharge'
            )
        return self


class Constituents(Form):
    """A tidal current predicted from harmonic constituents."""

    constituents: Table
    """Rows of name, amplitude and Greenwich phase."""
    mean: Annotated[float, Quantity(units.SPEED)] = 0.0
    """The steady current, flood positive."""
    flood_direction: Bearing | None = None
    """Where the flood goes, clockwise from north."""
    ebb_direction: Bearing | None = None
    """Where the ebb goes. Default: opposite the flood."""

    @model_validator(mode="after")
    def _streams_are_opposed(self) -> Self:
        flood, ebb = self.flood_direction, self.ebb_direction
        if flood is not None and ebb is not None and math.cos(math.radians(flood - ebb)) > -1e-9:
            raise ValueError(
                "ebb_direction is within 90° of flood_direction; give where each stream goes"
            )
        return self


class Constant(Form):
    """A value that never changes. Alone, it can be written without the braces."""

    value: Annotated[float, Field(json_schema_extra={"type": ["number", "string"]})]
    """The value, with its unit."""


class Inline(Form):
    """Values at even steps, written out."""

    values: tuple[float | None, ...]
    """The values. `null` is a gap."""
    unit: UnitName | None = None
    """The unit of the values. Default: SI, or degrees."""
    start: Annotated[datetime, BeforeValidator(instant)]
    """The time of the first value, such as 2026-01-01. With no zone it is UTC."""
    step: Duration
    """The time between values, such as "1 h" or "daily"."""

    @model_validator(mode="before")
    @classmethod
    def _in_one_unit(cls, keys: Any, info: ValidationInfo) -> Any:
        return in_one_unit(keys, "values", info)


class Rated(Form):
    """A series that follows from the discharge."""

    rating: RatingTable
    """Rows of discharge and value."""
    fit: Literal["interpolate", "power_law", "polynomial"] | None = None
    """How the rows become a curve. Default: interpolate, or a power law for scattered rows."""
    degree: int = Field(default=2, ge=1, le=5)
    """The degree of a polynomial fit."""
    exponent: Annotated[float, Quantity(units.RATIO, above=0, most=1)] | None = None
    """For one gauging or a few: the power of the discharge that the value follows. Default: 0.4
    where there is only one."""

    @model_validator(mode="after")
    def _keys_apply(self) -> Self:
        if self.exponent is not None and self.fit not in (None, "power_law"):
            raise ValueError('"exponent" makes the rating a power law; remove it, or remove "fit"')
        if self.given("degree") and self.fit != "polynomial":
            raise ValueError('"degree" is for a polynomial; add "fit: polynomial", or remove it')
        return self


class Distribution(Form):
    """Speeds with the share of time at each."""

    distribution: Table
    """Rows of speed and probability."""


Measured: TypeAlias = Inline | FileSeries | UrlSeries | UsgsSeries | NoaaSeries
Scalar: TypeAlias = Constant | Measured | Rated | DurationTable | MonthlyMeans | Tailwater
Velocity: TypeAlias = Scalar | Distribution | Constituents | Surveyed | SpringNeap

_FORMS: dict[str, type[Form]] = {
    "file": FileSeries,
    "url": UrlSeries,
    "values": Inline,
    "rating": Rated,
    "gross": Tailwater,
    "usgs": UsgsSeries,
    "noaa": NoaaSeries,
    "distribution": Distribution,
    "constituents": Constituents,
    "duration": DurationTable,
    "monthly": MonthlyMeans,
    "channel": Surveyed,
    "spring": SpringNeap,
    "value": Constant,
}


@dataclass(frozen=True)
class SeriesOf:
    """Marks a field as a series. The form is chosen by its leading key, so errors name one form."""

    name: str

    def validate(self, value: object, _: object, info: ValidationInfo) -> Form | None:
        if value is None or isinstance(value, Form):
            return value
        quantity = SERIES[self.name]
        if isinstance(value, list | tuple):
            means = len(value) == 12 and self.name in _ONLY_FOR["monthly"]
            raise ValueError(
                "a list has no times; write {values: [...], unit:, start:, step:}"
                + ", or {monthly: [...], unit:} for twelve monthly means" * means
            )
        keys = dict(value) if isinstance(value, Mapping) else {"value": value}
        form = self._form(keys)
        if form is Constant:
            keys["value"] = quantity.parse(keys["value"])
        context = replace(reading(info) or Reading(Path()), dimension=quantity.dimension)
        if keys.get("catchment_ratio") is not None and self.name != "discharge":
            raise ValueError('"catchment_ratio" scales a discharge; move it under "discharge"')
        if keys.get("extend_with") is not None:
            keys["extend_with"] = self._longer(form, keys["extend_with"], context)
        series = form.model_validate(keys, context=context)
        if isinstance(series, Inline):
            self._check_values(series)
        return series

    def _longer(self, form: type[Form], written: object, context: Reading) -> Form:
        """The series under `extend_with`. It measures what the one above it does."""
        if self.name not in _LONGER:
            raise ValueError(f'"extend_with" is for a discharge or a velocity, not a {self.name}')
        if not issubclass(form, Measured):
            raise ValueError('"extend_with" needs a dated record to extend; give one, or remove it')
        keys = {"extend_with": written}
        longer: Form = _LONGER[self.name].model_validate(keys, context=context).extend_with
        if not isinstance(longer, Measured):
            raise ValueError('"extend_with" takes a dated record, such as {file: gauge.csv}')
        if idle := [key for key in Form.model_fields if longer.given(key)]:
            raise ValueError(
                f'"{idle[0]}" does nothing under "extend_with", since the fit scales that record '
                "to this one; remove it"
            )
        return longer

    def _form(self, keys: Mapping[str, object]) -> type[Form]:
        allowed = [key for key in _FORMS if self.name in _ONLY_FOR.get(key, SERIES)]
        found = [key for key in _FORMS if key in keys]
        if len(found) > 1:
            raise ValueError(f"{' and '.join(found)} are different forms; keep one")
        if not found and "neap" in keys and "spring" in allowed:
            return SpringNeap
        if not found:
            remedies = [suggest(key, allowed) for key in keys or [""]]
            raise ValueError(f"no key says where the values come from; {min(remedies)}")
        if found[0] not in allowed:
            raise ValueError(f'"{found[0]}" cannot give the {self.name}; {suggest("", allowed)}')
        return _FORMS[found[0]]

    def _check_values(self, series: Inline) -> None:
        values = [value for value in series.values if value is not None]
        if not values:
            raise ValueError("it has no values, or only nulls; give at least one number")
        if self.name in ("depth", "head") and min(values) < 0:
            raise ValueError(f"the value {min(values):g} is negative; give a {self.name} from 0 up")

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.with_info_wrap_validator_function(self.validate, handler(source))

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> JsonSchemaValue:
        constant = SERIES[self.name].__get_pydantic_json_schema__(schema, handler)
        return {"anyOf": [constant, *handler(schema)["anyOf"]], "x-series": True}


class _LongerDischarge(Strict):
    extend_with: Annotated[Any, SeriesOf("discharge")]


class _LongerVelocity(Strict):
    extend_with: Annotated[Any, SeriesOf("velocity")]


# As a key of a block, the longer record has its faults placed at their own lines.
_LONGER: dict[str, type[_LongerDischarge | _LongerVelocity]] = {
    "discharge": _LongerDischarge,
    "velocity": _LongerVelocity,
}
