"""The keys of a tide that is given by its constituents."""

from typing import Annotated

from headrace import units
from headrace.site.files import Table
from headrace.site.form import Form
from headrace.site.quantities import Bearing, Quantity


class Constituents(Form):
    """A tidal current predicted from harmonic constituents."""

    constituents: Table
    """Rows of name, amplitude and Greenwich phase."""
    mean: Annotated[float, Quantity(units.SPEED)] = 0.0
    """The steady current, flood positive."""
    flood_direction: Bearing | None = None
    """Where the flood goes, clockwise from north."""
