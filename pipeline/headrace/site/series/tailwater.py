"""A head that shrinks as the river rises."""

from typing import Annotated, Self

from pydantic import model_validator

from headrace import units
from headrace.site.fields.quantities import Length, Quantity
from headrace.site.series.base import Form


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
