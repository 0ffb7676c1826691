"""The keys of a tide that is given by its constituents."""

import math
from typing import Annotated, Self

from pydantic import model_validator

from headrace import units
from headrace.site.fields.quantities import Bearing, Quantity
from headrace.site.series.base import Form
from headrace.site.series.files import Table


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
