"""A support's side view, to scale. Places are in the drawing's units, with y downwards."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from headrace.output.report.view import TurbineFigures, View

# The part of the drawing that the structure may fill. Forces and dimensions stand around it.
_LEFT, _RIGHT, _TOP, _TALLEST = 28.0, 262.0, 26.0, 200.0
_LINE_HEIGHT = 14.0


@dataclass(frozen=True)
class Force:
    """An arrow from a point, at `angle` degrees clockwise from downstream, and its key."""

    letter: str
    x: float
    y: float
    angle: float
    meaning: str

    @property
    def label_place(self) -> tuple[float, float]:
        """Just past the arrow's head."""
        angle = math.radians(self.angle)
        return self.x + 42 * math.cos(angle), self.y + 42 * math.sin(angle) + 4


@dataclass(frozen=True)
class Span:
    """An upright dimension, and the height of its label."""

    top: float
    bottom: float
    label: str
    label_y: float


@dataclass(frozen=True)
class Elevation:
    """One unit on its support. `scale` is the drawing's units to a metre."""

    turbine: TurbineFigures
    scale: float
    x: float
    bed: float

    def y(self, height: float) -> float:
        """Where a height above the bed is drawn."""
        return round(self.bed - self.scale * height, 1)

    @property
    def top(self) -> float:
        """The drawing's upper edge, which leaves room for an arrow above the hub."""
        return min(self.y(self.turbine["support_height"]) - 54, 0) if self.chain else 0

    @property
    def bottom(self) -> float:
        """The drawing's lower edge."""
        return max(self.bed + 46, self.y(self.turbine["bed_clearance"]) + 6)

    @property
    def chain(self) -> list[tuple[float, float]]:
        """The points of a mooring line, from the anchor."""
        points = self.turbine.rows("line_x", "line_z")
        return [(round(self.x - self.scale * (points[-1][0] - x), 1), self.y(z)) for x, z in points]


@dataclass(frozen=True)
class SupportDrawing:
    """An elevation with its forces and clearances."""

    elevation: Elevation
    forces: list[Force]
    spans: list[Span]


def support_drawings(view: View) -> Iterator[SupportDrawing]:
    """The drawing for the report's subject, and for the best turbine on each other support."""
    seen: set[tuple[str, str | None]] = set()
    for turbine in view.ranked:
        kind = turbine["support_type"], turbine["anchor_type"]
        if turbine["design_load"] and kind not in seen and not (turbine.is_limit and seen):
            seen.add(kind)
            elevation = _elevation(view, turbine)
            yield SupportDrawing(elevation, [*_forces(view, elevation)], _spans(view, elevation))


def _elevation(view: View, turbine: TurbineFigures) -> Elevation:
    top = turbine["support_height"] + turbine["rotor_height"] / 2
    tallest = max(top, view.site["lowest_depth"] or 0)
    half = max(turbine["base_width"] or 0, turbine["diameter"] * _is_drum(turbine)) / 2
    upstream = max(half, np.nanmax(turbine["line_x"]) if turbine["line_length"] else 0)
    scale = min(_TALLEST / tallest, (_RIGHT - _LEFT) / (upstream + half or 1e-9))
    x = (_LEFT + _RIGHT) / 2 + scale * (upstream - half) / 2
    return Elevation(turbine, scale, round(x, 1), round(_TOP + max(scale * tallest, 36), 1))


def _is_drum(turbine: TurbineFigures) -> bool:
    return bool(turbine["family"] == "cross_flow")


def _forces(view: View, elevation: Elevation) -> Iterator[Force]:
    turbine, x = elevation.turbine, elevation.x
    hub, anchor = elevation.y(turbine["support_height"]), (elevation.chain or [(x, 0)])[0][0]
    arrows = [
        ("F", "design_load", "design load", x, hub, 0.0),
        ("W", "submerged_weight", "weight under water", anchor, elevation.bed - 2, 90.0),
        ("U", "uplift", "uplift", anchor, elevation.bed, -90.0),
        ("B", "buoyancy", "spare buoyancy", x, hub, -90.0),
        (
            "T",
            "line_tension",
            "line tension",
            x,
            hub,
            180 - math.degrees(turbine["line_angle"] or 0),
        ),
    ]
    for letter, name, meaning, *place in arrows:
        if turbine[name]:
            yield Force(
                letter, place[0], place[1], place[2], f"{meaning} {view.show(turbine[name], 'N')}"
            )


def _spans(view: View, elevation: Elevation) -> list[Span]:
    turbine, depth = elevation.turbine, view.site["lowest_depth"]
    foot = turbine["bed_clearance"]
    crown = foot + turbine["rotor_height"]
    levels = [(0.0, foot), (foot, crown), *([] if depth is None else [(crown, depth)])]
    spans, lowest = [], math.inf
    for low, high in levels:
        # In a shallow drawing the labels would overlap, so each stands above the one before.
        lowest = min(elevation.y((low + high) / 2) + 4, lowest - _LINE_HEIGHT, elevation.bed + 4)
        spans.append(Span(elevation.y(high), elevation.y(low), view.show(high - low, "m"), lowest))
    return spans
