"""The chapter on loads: the load cases, the flood frequency curve, and each support to scale.

Positions in a drawing are in its own units, with y downwards.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from markupsafe import Markup

from headrace.assessment.supports.sizing import line_bearings
from headrace.output.charts.pens import SECOND, WATER
from headrace.output.charts.plots import Axis, Mark, Plot
from headrace.output.report.view import TurbineFigures, View, html, paragraph

_RETURN_PERIODS = (1.1, 2, 5, 10, 20, 50, 100)
_DESIGN_PERIOD = 50

# The part of the drawing that the structure may fill. Forces and dimensions stand around it.
_LEFT, _RIGHT, _TOP, _TALLEST = 28.0, 262.0, 26.0, 200.0
_LINE_HEIGHT = 14.0
_MIDDLE, _PLAN_MIDDLE, _PLAN_RADIUS = 200.0, 100.0, 90.0


@dataclass(frozen=True)
class LoadsView:
    """The chapter on the `rotors`. `cases` are the columns of their table of load cases."""

    rotors: list[TurbineFigures]
    introduction: list[Markup]
    cases: list[tuple[str, str]]
    governing: dict[str, str]
    note: Markup


def loads_view(view: View) -> LoadsView | None:
    """The chapter, if a rotor was assessed."""
    if not (rotors := view.having("anchor_load")):
        return None
    show, site, method = view.show, view.site, view.site["design_method"] or ""
    controlled = sum(turbine.is_controlled for turbine in rotors)
    speed = html("Supports are sized for a <b>design speed of {}</b>", site.shown("design_speed"))
    if site["design_speed_low"] is not None and "interval" not in method:
        low, high = site.shown("design_speed_low"), site.shown("design_speed_high")
        speed += f", with a 90% interval of {low} to {high}"
    scope = html(
        "<b>This is feasibility sizing, without waves.</b> Turbulence, debris, ice loads, scour "
        "and fatigue are also left to the detailed design."
    )
    if controlled:
        scope = html(
            "<b>This is feasibility sizing.</b> A rotor with pitch or stall control is sized for "
            "gusts{}{}. Debris, ice loads, scour and fatigue are left to the detailed design.",
            " and waves" if view.setting("waves.height") else ", without waves",
            ", and one with no control for a steady current alone" * (controlled < len(rotors)),
        )
    cases = [("Running", "running_load"), ("Parked", "parked_load")]
    debris = [("Raft of debris", "debris_load"), ("Blow of a log", "log_impact")]
    debris = view.applying(debris, rotors)
    note = paragraph(
        "The design load is the worse of running and parked.",
        controlled < len(rotors)
        and "With no control, a rotor runs with its full thrust up to the design speed, and is "
        "parked as a solid disc.",
        controlled
        and "A controlled rotor runs at its worst speed, in a gust and any operating wave. Parked, "
        "its blades, nacelle and support meet the design speed and any largest wave.",
        debris
        and html(
            "The raft covers the rotor, and the log weighs {}. Both come at the design speed, and "
            "<b>the support is sized for neither</b>.",
            show(450, "kg"),
        ),
    )
    governing = {t.name: max(("running_load", "parked_load"), key=t.__getitem__) for t in rotors}
    introduction = [paragraph(speed + ".", view.prose(method)), scope]
    return LoadsView(rotors, introduction, cases + debris, governing, note)


def flood_plots(view: View) -> Iterator[Plot]:
    """The annual maxima on Gumbel paper, with the fit that gives the 50-year level."""
    site = view.site
    if site["annual_maximum"] is None:
        return
    is_discharge = view.results["annual_maximum"].attrs["units"] == "m3/s"
    name, unit = ("discharge", "m3/s") if is_discharge else ("speed", "m/s")
    at, (along, levels) = _gumbel(site["annual_maximum_period"]), _curve(view)
    level = np.interp(_gumbel(_DESIGN_PERIOD), along, levels)
    level = site["design_discharge"] if is_discharge else level
    marks = [
        Mark(along, levels, SECOND, "Fit"),
        Mark(at, site["annual_maximum"], WATER, "Highest of each year", "dots"),
        Mark([_gumbel(_DESIGN_PERIOD)], [level], WATER, "50-year level", "ring"),
    ]
    low, high = min(at[0], _gumbel(1.1)) - 0.2, along[-1] + 0.3
    ticks = [(_gumbel(years), f"{years:g}") for years in _RETURN_PERIODS if _gumbel(years) < high]
    years = "one year" if len(at) == 1 else f"each of {len(at)} years"
    result = f"a 50-year {name} of {view.show(level, unit)}"
    caption = f"The highest {name} of {years} leads to {result}."
    if site["flood_level"] is not None:
        caption += (
            " The fit allows for floods that so few years may have missed, so it rises above the "
            "dots, and the more so the fewer they are."
        )
    x = Axis("Return period (years)", low=low, high=high, ticks=ticks)
    yield Plot("Floods and their return period", x, Axis(name.capitalize(), unit), marks, caption)


def _curve(view: View) -> tuple[np.ndarray, np.ndarray]:
    site = view.site
    if site["flood_level"] is not None:
        return _gumbel(site["flood_period"]), site["flood_level"]
    # The results of 0.1.0 hold a Gumbel fit, which is straight on this paper.
    at, fit = _gumbel(site["annual_maximum_period"]), site["annual_maximum_fit"]
    ends = np.array([at[0], max(at[-1], _gumbel(_DESIGN_PERIOD))])
    return ends, fit[0] + (fit[-1] - fit[0]) * (ends - at[0]) / (at[-1] - at[0])


def _gumbel(years: Any) -> Any:
    return -np.log(-np.log(1 - 1 / years))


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
class DimensionLine:
    """An upright dimension, and the height of its label."""

    top: float
    bottom: float
    label: str
    label_y: float


@dataclass(frozen=True)
class Elevation:
    """One unit from the side. `scale` is the drawing's units to a metre.

    `hub` and `surface` are heights in m. A floating unit is drawn at the highest water.
    """

    turbine: TurbineFigures
    scale: float
    x: float
    bed: float
    hub: float
    surface: float | None
    is_high_water: bool

    def y(self, height: float) -> float:
        """Where a height above the bed is drawn."""
        return round(self.bed - self.scale * height, 1)

    @property
    def top(self) -> float:
        """The drawing's upper edge, which leaves room for an arrow above the unit."""
        return min(self.y(self.turbine["support_height"]) - 54, 0) if self.chain else 0

    @property
    def bottom(self) -> float:
        return max(self.bed + 46, self.y(self.hub - self.turbine["rotor_height"] / 2) + 6)

    @property
    def chain(self) -> list[tuple[float, float]]:
        """The points of a mooring line, from the anchor."""
        points = self.turbine.rows("line_x", "line_z")
        return [(round(self.x - self.scale * (points[-1][0] - x), 1), self.y(z)) for x, z in points]


@dataclass(frozen=True)
class Front:
    """One unit from upstream. `runner` is the runner's size over that of the capture area."""

    scale: float
    centres: list[float]
    hub: float
    surface: float | None
    bed: float
    runner: float


@dataclass(frozen=True)
class SupportDrawing:
    """A side elevation with its forces and clearances, and any front view and plan.

    `anchors` are a spread mooring's positions in the plan, where the unit has this `half_width`.
    """

    elevation: Elevation
    forces: list[Force]
    spans: list[DimensionLine]
    front: Front | None
    anchors: list[tuple[float, float]]
    half_width: float
    clearances: str
    note: str

    @property
    def caption(self) -> Markup:
        return paragraph(
            f"Side view, to scale, with the flow from the left. {self.clearances}",
            self.elevation.is_high_water
            and "It floats, and is drawn at the highest water, which sets its lines.",
            self.anchors and "Only the worst line is drawn.",
            "The shapes of the rotor and its mount are schematic, and so are the arrows' lengths.",
        )


def support_drawings(view: View) -> Iterator[SupportDrawing]:
    """The drawing for the report's subject, and for the best turbine of each other arrangement."""
    seen: set[tuple[object, ...]] = set()
    for turbine in view.ranked:
        kind = _arrangement(turbine)
        if turbine["design_load"] and kind not in seen and not (turbine.is_limit and seen):
            seen.add(kind)
            side = _elevation(view, turbine)
            forces, spans = [*_forces(side)], _spans(view, side)
            words = _clearances(turbine), _clearance_limits(view, turbine)
            yield SupportDrawing(side, forces, spans, _front(side), *_spread(turbine), *words)


def _clearances(turbine: TurbineFigures) -> str:
    if not turbine["fits"]:
        return "The rotor does not fit the water."
    surface = f" and the lowest surface by {turbine.shown('surface_clearance')}"
    surface *= turbine["surface_clearance"] is not None
    return f"The rotor clears the bed by {turbine.shown('bed_clearance')}{surface}."


def _clearance_limits(view: View, turbine: TurbineFigures) -> str:
    if turbine["min_bed_clearance"] is None:
        return ""
    keys = "min_bed_clearance", "min_surface_clearance"
    bed, surface = map(turbine.shown, keys)
    first, second = (view.is_given(f"limits.{key}", turbine.name) for key in keys)
    which = "The second limit is" if first else "The first limit is" if second else ""
    origin = f"{which or 'These limits are'} a judgement, not a rule."
    origin = "Both limits were given." if first and second else origin
    return f"The rotor must clear the bed by {bed} and the surface by {surface}. {origin}"


def _arrangement(turbine: TurbineFigures) -> tuple[object, ...]:
    names = "support_type", "anchor_type", "mooring_lines", "control", "rotors"
    is_fixed, is_level = turbine["hub_depth"] is None, turbine["rotor_form"] == "horizontal"
    is_bare = turbine["capture_area"] == turbine["rotor_area"]
    return *(turbine[name] for name in names), is_fixed, is_level, is_bare


def _elevation(view: View, turbine: TurbineFigures) -> Elevation:
    held, lowest = turbine["support_height"], view.site["lowest_depth"]
    floats = turbine["hub_depth"] is not None
    hub, surface = (held - turbine["hub_depth"], held) if floats else (held, lowest)
    tallest = max(hub + turbine["rotor_height"] / 2, surface or 0)
    drum = turbine["diameter"] * (turbine["family"] == "cross_flow")
    half = max(turbine["base_width"] or 0, drum) / 2
    upstream = max(half, np.nanmax(turbine["line_x"]) if turbine["line_length"] else 0)
    scale = min(_TALLEST / tallest, (_RIGHT - _LEFT) / (upstream + half or 1e-9))
    x = (_LEFT + _RIGHT) / 2 + scale * (upstream - half) / 2
    bed = round(_TOP + max(scale * tallest, 36), 1)
    return Elevation(turbine, scale, round(x, 1), bed, hub, surface, floats and held > lowest)


def _front(side: Elevation) -> Front | None:
    """The view from upstream, if the side view does not show the unit's form."""
    turbine = side.turbine
    if turbine["rotors"] is None:
        return None
    runner = math.sqrt(turbine["rotor_area"] / turbine["capture_area"])
    if turbine["rotors"] == 1 and runner >= 1 and turbine["rotor_form"] != "horizontal":
        return None
    tallest = max(side.hub + turbine["rotor_height"] / 2, side.surface or 0)
    widest = max(turbine["unit_width"], turbine["base_width"] or 0)
    scale = min(_TALLEST * 0.8 / tallest, 1.7 * _MIDDLE / widest)
    reach = scale * (turbine["unit_width"] - turbine["rotor_width"]) / 2
    centres = _MIDDLE + np.linspace(-reach, reach, int(turbine["rotors"]))
    bed = round(_TOP / 2 + scale * tallest, 1)
    surface = None if side.surface is None else round(bed - scale * side.surface, 1)
    hub = round(bed - scale * side.hub, 1)
    return Front(scale, centres.round(1).tolist(), hub, surface, bed, runner)


def _spread(turbine: TurbineFigures) -> tuple[list[tuple[float, float]], float]:
    """A spread mooring's anchors from above, and half the unit's width at that scale."""
    if (lines := turbine.lines) == 1:
        return [], 0.0
    scale = _PLAN_RADIUS / max(turbine["mooring_radius"], turbine["unit_width"] / 2)
    legs = scale * turbine["mooring_radius"] * np.exp(1j * line_bearings(lines))
    anchors = [(round(_MIDDLE - leg.real, 1), round(_PLAN_MIDDLE + leg.imag, 1)) for leg in legs]
    return anchors, round(max(scale * turbine["unit_width"] / 2, 2), 1)


def _forces(elevation: Elevation) -> Iterator[Force]:
    turbine, x = elevation.turbine, elevation.x
    top, anchor = elevation.y(turbine["support_height"]), (elevation.chain or [(x, 0)])[0][0]
    for letter, name, meaning, across, down, angle in (
        ("F", "design_load", "design load", x, elevation.y(elevation.hub), 0.0),
        ("W", "submerged_weight", "weight under water", anchor, elevation.bed - 2, 90.0),
        ("U", "uplift", "uplift", anchor, elevation.bed, -90.0),
        ("B", "buoyancy", "spare buoyancy", x, top, -90.0),
        ("T", "line_tension", "line tension", x, top, 180 - np.degrees(turbine["line_angle"] or 0)),
    ):
        if turbine[name]:
            yield Force(letter, across, down, angle, f"{meaning} {turbine.shown(name)}")


def _spans(view: View, elevation: Elevation) -> list[DimensionLine]:
    turbine, depth = elevation.turbine, elevation.surface
    foot = elevation.hub - turbine["rotor_height"] / 2
    crown = foot + turbine["rotor_height"]
    levels = [(0.0, foot), (foot, crown), *([] if depth is None else [(crown, depth)])]
    spans, lowest = [], math.inf
    for low, high in levels:
        # In a shallow drawing the labels would overlap, so each stands above the one before.
        lowest = min(elevation.y((low + high) / 2) + 4, lowest - _LINE_HEIGHT, elevation.bed + 4)
        label = view.show(high - low, "m")
        spans.append(DimensionLine(elevation.y(high), elevation.y(low), label, lowest))
    return spans
