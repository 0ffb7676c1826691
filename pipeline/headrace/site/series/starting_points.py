"""The forms for a site that has no record of its own."""

import math
import re
from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from headrace.common import units
from headrace.site.fields.quantities import Bearing, Length, Quantity
from headrace.site.fields.strict import Strict
from headrace.site.series.base import Form, UnitName, in_one_unit, series_dimension
from headrace.site.series.files import Table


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
        """A mean may be typed with a unit of its own."""
        dimension, means = series_dimension(info), isinstance(keys, dict) and keys.get("monthly")
        if not (dimension and isinstance(means, list) and str in map(type, means)):
            return keys
        read = in_one_unit(means, keys.get("unit"), dimension)
        return keys | {"monthly": read["values"], "unit": read["unit"]}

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
