"""The positions of a layout's units, and the directions of the flow through them."""

from dataclasses import dataclass

import numpy as np

from headrace.assessment.rotors.unit import RotorUnit
from headrace.common.errors import HeadraceError
from headrace.common.findings import MATERIAL, Finding
from headrace.common.numeric import Floats, Indices
from headrace.resource.directions import stated_flood
from headrace.site.blocks.installation import Layout

EAST = 90.0


@dataclass(frozen=True)
class FlowDirections:
    """Flow directions in degrees clockwise from north. `main` carries the most power.

    Each of the equally likely `courses` has a direction for every sample. An unsigned tide has two.
    """

    main: float
    courses: tuple[Floats, ...]
    reverses: bool


@dataclass(frozen=True)
class ArrayLayout:
    """`places` has each unit's east and north in m. Without a compass, east is downstream."""

    layout: Layout
    places: Floats
    current: FlowDirections
    has_compass: bool

    def along_and_across(self, direction: Floats | float) -> tuple[Floats, Floats]:
        """Each unit's place downstream and sideways in m, with a row for each direction."""
        angle = np.radians(np.atleast_1d(direction))[:, None]
        east, north = (self.places - self.places[0]).T
        return (
            east * np.sin(angle) + north * np.cos(angle),
            north * np.sin(angle) - east * np.cos(angle),
        )

    def offsets(self) -> tuple[Floats, Floats]:
        """From each unit to every other in m: along the main flow, and across it."""
        (along,), (across,) = self.along_and_across(self.current.main)
        others = ~np.eye(len(along), dtype=bool)
        return (along[:, None] - along)[others], (across[:, None] - across)[others]

    def abreast(self, diameter: float) -> Indices:
        """For each unit, how many share its cross-section: those under a diameter up or down."""
        (along,), _ = self.along_and_across(self.current.main)
        return np.asarray((np.abs(along[:, None] - along) < diameter * (1 - 1e-6)).sum(axis=1))


def layout_of(unit: RotorUnit, findings: list[Finding]) -> ArrayLayout | None:
    """The units on the map, if there is a layout. Raises HeadraceError if rotors overlap."""
    layout, count = unit.installation.layout, unit.installation.count
    if layout is None:
        if count > 1:
            message = "The units are taken not to interfere: none stands in another's wake."
            findings.append(Finding("info", "no_wakes", message, 'Add a "layout" to count wakes.'))
        return None
    if overlap := layout.overlap(count, unit.model.diameter):
        raise HeadraceError("in its layout, " + overlap)
    current = _current(unit, layout)
    if count > 1:
        findings += _assumptions(unit, layout, current)
    direction = current.main if layout.direction is None else layout.direction
    has_compass = unit.inflow.has("direction") or _flood(unit, layout) is not None
    places = layout.positions(count, unit.model.diameter, direction)
    plan = ArrayLayout(layout, places, current, has_compass)
    findings += _wide_units(unit, plan)
    return plan


def _wide_units(unit: RotorUnit, plan: ArrayLayout) -> list[Finding]:
    """Rule out units that are a diameter apart, but overlap because they are wider than that."""
    outline = unit.outline
    if outline.span <= outline.diameter:
        return []
    along, across = np.abs(plan.offsets())
    apart, span = np.hypot(along, across), outline.span * (1 - 1e-6)
    turns = unit.installation.yaw == "free" and outline.form != "upright"
    clash = apart < span if turns else (across < span) & (along < outline.diameter)
    if not clash.any():
        return []
    message = "Its units are {span:m} wide and stand {apart:m} apart, so they overlap."
    remedy = "Widen the layout's spacing. \"D\" is the diameter of one rotor, not the unit's width."
    values = {"span": outline.span, "apart": apart[clash].min()}
    return [Finding("warning", "units_overlap", message, remedy, effect="rules_out", values=values)]


def _flood(unit: RotorUnit, layout: Layout) -> float | None:
    """Where the flow goes by the site file, for a site with no series of directions."""
    stated = stated_flood(unit.site)
    return layout.direction if stated is None else stated


def _current(unit: RotorUnit, layout: Layout) -> FlowDirections:
    flow, signs = unit.inflow, unit.resource.flow.variables.get("sign")
    if flow.has("direction"):
        direction = flow.direction
    else:
        flood = _flood(unit, layout)
        direction = np.broadcast_to(EAST if flood is None else flood, len(flow))
        direction = direction if signs is None else direction + 180.0 * (signs.values < 0)
    if (direction != direction[0]).any():
        return _turning_current(direction, flow.weight * flow.speed**3)
    # One direction beside a tide's changing speeds is only its axis.
    is_signed = signs is not None or unit.resource.basis == "harmonic"
    is_stated = is_signed or (flow.has("direction") and len(flow) == 1)
    if unit.site.water.is_tidal and not is_stated:
        return FlowDirections(direction[0] % 360, (direction, direction + 180), reverses=True)
    return FlowDirections(direction[0] % 360, (direction,), reverses=False)


def _turning_current(direction: Floats, power: Floats) -> FlowDirections:
    # Doubling the angles makes flood and ebb count for one axis.
    doubled = np.radians(2 * direction)
    axis = float(np.degrees(np.arctan2(power @ np.sin(doubled), power @ np.cos(doubled)))) / 2
    forward = float(power @ ((direction - axis + 90) % 360 < 180))
    backward = float(power.sum()) - forward
    main = round(axis if forward >= backward else axis + 180, 9) % 360
    reverses = min(forward, backward) > MATERIAL * (forward + backward)
    return FlowDirections(main, (direction,), reverses)


def _assumptions(unit: RotorUnit, layout: Layout, current: FlowDirections) -> list[Finding]:
    findings = []
    if unit.inflow.has("direction") or stated_flood(unit.site) is not None:
        if layout.coordinates and layout.direction is not None:
            message = "The site gives the direction of the flow, so the layout's own is unused."
            remedy = 'Remove "direction" from the layout.'
            findings.append(Finding("info", "layout_direction_unused", message, remedy))
    elif layout.coordinates and layout.direction is None:
        message = (
            "The site gives no direction, so the flow is taken to run east, along the layout's "
            "first coordinate. The wakes depend on that."
        )
        remedy = 'Add "direction" to the layout or the site.'
        findings.append(Finding("warning", "flow_direction_assumed", message, remedy))
    else:
        course = "the layout's direction" if layout.coordinates else "a line square to the rows"
        message = f"The site gives no direction, so for wakes the flow keeps exactly to {course}."
        findings.append(Finding("info", "flow_direction_assumed", message))
    if len(current.courses) > 1:
        message = (
            "The velocity does not tell flood from ebb, so for wakes each speed is taken to run "
            "half the time one way and half the other."
        )
        findings.append(Finding("info", "flood_and_ebb_assumed", message))
    return findings
