"""The room that one unit takes in the flow, with all its rotors."""

import math
from dataclasses import dataclass
from typing import Literal

from headrace.contracts.model import Rotor, capture_area, declared_size
from headrace.site.blocks.installation import Installation

# From tip to tip of rotors on one support, as a share of a rotor's width.
_GAP = 0.1


@dataclass(frozen=True)
class Outline:
    """A unit as the flow meets it, in m and m².

    `diameter` is the runner's. `width` and `height` are of one rotor's capture area, which is a
    circle for a disc and else a rectangle, and `spacing` is from one rotor's centre to the next.
    The areas are of all rotors: what the runners sweep, what the unit takes its power from, and
    what counts as solid.
    """

    form: Literal["disc", "upright", "horizontal"]
    diameter: float
    width: float
    height: float
    rotors: int
    spacing: float
    swept_area: float
    capture_area: float
    solid_area: float

    @classmethod
    def of(cls, rotor: Rotor, installation: Installation) -> "Outline":
        """The outline of an entry. A capture area has the shape of its runner."""
        form: Literal["disc", "upright", "horizontal"] = "disc"
        width = height = rotor.diameter
        if rotor.cross_flow_height and installation.orientation == "horizontal":
            form, width = "horizontal", rotor.cross_flow_height
        elif rotor.cross_flow_height:
            form, height = "upright", rotor.cross_flow_height
        captured, count = capture_area(rotor), installation.rotors
        scale = math.sqrt(captured / rotor.area)
        width, height = width * scale, height * scale
        gap = _GAP * width if installation.rotor_gap is None else installation.rotor_gap
        solid = (captured > rotor.area and declared_size(rotor, "solid_area")) or captured
        areas = (count * area for area in (rotor.area, captured, solid))
        return cls(form, rotor.diameter, width, height, count, width + gap, *areas)

    @property
    def span(self) -> float:
        """The width of the whole unit across the flow."""
        return self.width + (self.rotors - 1) * self.spacing
