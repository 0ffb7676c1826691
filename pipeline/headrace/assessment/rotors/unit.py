"""A rotor in a free stream: its outline, its place in the water column, and its control."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from headrace.assessment.unit import Operation, Unit, site_flow
from headrace.common.errors import MissingInputError
from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.contracts.flow import VARIABLES, Flow
from headrace.contracts.model import (
    Rotor,
    capture_area,
    checked_performance,
    checked_sizing,
    declared_size,
    has_placeholder_diameter,
)
from headrace.contracts.turbine import Turbine
from headrace.resource.basis import speed_per_discharge
from headrace.resource.dataset import Resource
from headrace.resource.profile import RotorExtent, has_profile, rotor_speed
from headrace.results.declaration import TEXT, Result, figure
from headrace.site.blocks.installation import NO_LIMITS, Installation
from headrace.site.schema import Site
from headrace.site.series.forms import Constant

# A model controls its own thrust if its Ct falls to this fraction at this multiple of the rated
# speed. A constant thrust would give 0.64.
_FALLEN, _BEYOND = 0.85, 1.25

# From tip to tip of rotors on one support, as a share of a rotor's width.
_GAP = 0.1

# How far past the design speed a rating is looked for, since the P90 tries faster flows.
_HEADROOM = 1.25
RotorForm = Literal["disc", "upright", "horizontal"]


@dataclass(frozen=True)
class Control:
    """Power control of one rotor above its rated `speed`, where it reaches the shaft `power`.

    `thrust` and `coefficient` are the model's at that speed. `is_models_own` says that the model's
    thrust already falls above it.
    """

    kind: Literal["pitch", "stall"]
    rotor: Rotor
    power: float
    speed: float
    thrust: float
    coefficient: float
    is_models_own: bool

    @classmethod
    def of(
        cls,
        kind: Literal["pitch", "stall"],
        rotor: Rotor,
        power: float,
        flow_at: Callable[[Floats], Flow],
        top_speed: float,
    ) -> "Control | None":
        """The control of a rotor, or None if it does not reach `power` by `top_speed`."""
        low, high = 0.0, top_speed
        for _ in range(4):
            speeds = np.linspace(low, high, 129)
            held = np.minimum(checked_performance(rotor, flow_at(speeds))[0], power)
            first = int(np.argmax(held >= held.max() * (1 - 1e-12)))
            low, high = speeds[max(first - 1, 0)], speeds[min(first + 1, len(speeds) - 1)]
        if held[first] < power * (1 - 1e-3):
            return None
        flow = flow_at(speeds[first] * np.array([1, _BEYOND]))
        _, thrust = checked_performance(rotor, flow)
        rated, beyond = thrust / (0.5 * flow.density * capture_area(rotor) * flow.speed**2)
        # A curve that ends just past its rating has no thrust there, which is no sign of control.
        is_own = bool(0 < beyond < _FALLEN * rated)
        return cls(kind, rotor, power, float(speeds[first]), float(thrust[0]), float(rated), is_own)

    def shed(self, flow: Flow, thrust: Floats) -> Floats:
        """Reduce the model's `thrust` above the rated speed."""
        above = flow.speed > self.speed
        if not above.any():
            return thrust
        if self.is_models_own:
            left = thrust
        elif self.kind == "stall":
            left = np.minimum(thrust, self.thrust)
        else:
            kept = (self.speed / flow.speed[above]) ** 3
            left = thrust.copy()
            left[above] *= pitched_share(self.coefficient, kept)
        if (own := self.models_thrust(flow)) is not None:
            left = np.where(np.isfinite(own) & (own >= 0), own, left)
        return np.where(above, left, thrust)

    def models_thrust(self, flow: Flow) -> Floats | None:
        """The model's own thrust under this control, if it gives one."""
        with np.errstate(all="ignore"):
            return self.rotor.thrust_under_control(flow, self.kind, self.power)


def pitched_share(coefficient: float, kept: Floats) -> Floats:
    """The fraction of Ct that an actuator disc retains at the fraction `kept` of its Cp.

    The induction a is the smaller root of 4a(1 - a)² = Cp, and Ct = 4a(1 - a).
    """
    if coefficient <= 0:
        return np.ones(len(kept))
    rated = (1 - math.sqrt(1 - min(coefficient, 8 / 9))) / 2
    power = 4 * rated * (1 - rated) ** 2 * kept
    induction = 2 / 3 * (1 - np.cos(np.arccos(np.maximum(1 - 27 / 8 * power, -1)) / 3))
    return np.asarray(induction * (1 - induction) / (rated * (1 - rated)))


class Outline(Result):
    """A unit's frontal outline. A capture area is a circle for a disc, and otherwise a rectangle.

    `spacing` is between rotor centres, and `solid_area` is what counts as solid for drag.
    """

    form: RotorForm = figure(TEXT, "Rotor form: disc, upright or horizontal", name="rotor_form")
    diameter: float = figure("m", "Rotor diameter")
    width: float = figure("m", "Width of one rotor's capture area", name="rotor_width")
    height: float = figure("m", "Height of one rotor's capture area", name="rotor_height")
    rotors: int = figure("1", "Number of rotors on one support")
    spacing: float
    span: float = figure("m", "Width of one unit across the flow", name="unit_width")
    swept_area: float = figure("m2", "Swept area of one unit", name="rotor_area")
    capture_area: float = figure("m2", "Area that one unit takes its power from")
    solid_area: float

    @classmethod
    def of(cls, rotor: Rotor, installation: Installation) -> "Outline":
        """The outline of an entry. A capture area has the shape of its runner."""
        form: RotorForm = "disc"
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
        span = width + (count - 1) * (width + gap)
        return cls(form, rotor.diameter, width, height, count, width + gap, span, *areas)


@dataclass(frozen=True)
class RotorUnit(Unit):
    """One unit in a free stream. The speed of its inflow is that over the rotor."""

    kind = "rotor"
    measured, measured_key = "speed", "velocity"
    stops_for_ice = follows_tide = True

    model: Rotor
    # The outline that set its place. A model may change its own size once it knows its inflow.
    placed_as: Outline | None = None

    @classmethod
    def place(cls, site: Site, resource: Resource, turbine: Turbine) -> Self:
        """The unit at the site. Raises MissingInputError if the site lacks what it needs."""
        assert isinstance(turbine.model, Rotor)
        flow, findings = site_flow(site, resource, turbine.model), list[Finding]()
        rotor = _with_diameter(turbine.model, resource, findings)
        unit = cls(site, resource, turbine.installation, rotor, flow)
        installation, outline = unit.settled(turbine.installation), unit.outline
        if has_profile(site, resource):
            if installation.hub_height is None:
                raise MissingInputError('its height is not known; add "depth" or "hub_height"')
            draught = installation.hub_depth if installation.floats else None
            is_disc = outline.form == "disc"
            extent = RotorExtent(installation.hub_height, outline.height, is_disc, draught)
            flow = flow.replace(speed=rotor_speed(site, resource, extent, findings))
        rotor = checked_sizing(rotor, flow)
        return cls(site, resource, installation, rotor, flow, (*findings,), outline)

    def settled(self, installation: Installation) -> Installation:
        """The entry with its clearances, and its hub's height in the lowest depth."""
        outline, depth = self.placed_as or self.outline, self.resource.lowest_depth
        gap = self.site.water.clearance * outline.height
        limits = installation.limits or NO_LIMITS
        limits = limits.with_defaults(min_bed_clearance=gap, min_surface_clearance=gap)
        defaults: dict[str, Any] = {"yaw": "bidirectional"} if outline.form == "horizontal" else {}
        if installation.hub_depth is not None:
            if depth is None:
                raise MissingInputError('its "hub_depth" needs the depth of the water; add "depth"')
            defaults["hub_height"] = depth - installation.hub_depth
        elif depth is not None:
            # Half-way, or as near to that as unequal clearances allow.
            lowest = outline.height / 2 + (limits.min_bed_clearance or 0)
            highest = depth - outline.height / 2 - (limits.min_surface_clearance or 0)
            fits = lowest <= highest * (1 + 1e-9)
            defaults["hub_height"] = min(max(depth / 2, lowest), highest) if fits else depth / 2
        placed = installation.model_copy(update={"limits": limits}).with_defaults(**defaults)
        return super().settled(placed)

    def limited(self, flow: Flow, shaft: Floats, thrust: Floats) -> Operation:
        """A parked rotor has no thrust. Without control, a rated one conservatively keeps it."""
        entry = self.installation
        if self.control:
            thrust = self.control.shed(flow, thrust)
        if entry.rotors > 1:
            shaft, thrust = shaft * entry.rotors, thrust * entry.rotors
        run = super().limited(flow, shaft, thrust)
        if entry.cut_in is None and entry.cut_out is None:
            return run
        # A speed that equals a limit, but for the rounding of a unit conversion, is inside it.
        low, high = (entry.cut_in or 0) * (1 - 1e-12), (entry.cut_out or np.inf) * (1 + 1e-12)
        running = (flow.speed >= low) & (flow.speed <= high)
        return Operation(shaft, run.power * running, thrust * running)

    def discharge_error(self, share: float) -> tuple[float, str] | None:
        if (rating := self.resource.ratings.get("velocity")) is None:
            return None
        discharge = self.resource.arrays["discharge"]
        every = slice(None, None, len(discharge) // 100_000 + 1)
        exponent = speed_per_discharge(rating, discharge[every], self.inflow.weight[every])
        return share * exponent, "speed"

    def thrust_coefficient(self, thrust: Floats, speed: Floats) -> Floats:
        """Ct on the unit's capture area and the water's `speed`. It is zero in still water."""
        force = 0.5 * self.site.density * self.outline.capture_area * speed**2
        return np.divide(thrust, force, out=np.zeros(len(force)), where=force > 0)

    def at_speed(self, speed: ArrayLike) -> Flow:
        """A flow at these speeds, with the depth and all else as at the fastest sample."""
        return Flow(density=self.inflow.density, **self._fastest | {"speed": speed})

    def over_rotor(self, speed: float) -> float:
        """Convert an extreme site speed to the rotor, by the ratio at the fastest sample."""
        measured = float(self.resource.arrays["speed"].max())
        return speed * (float(self._fastest["speed"]) / measured) if measured else speed

    @property
    def driver(self) -> str:
        return "speed"

    @property
    def family(self) -> str:
        return "cross_flow" if self.model.cross_flow_height else "axial"

    @property
    def swept_area(self) -> float:
        return self.outline.swept_area

    @property
    def speed_range(self) -> tuple[float, float] | None:
        return self.model.speed_range

    @property
    def informative_resource(self) -> Resource:
        """A constant speed gains no information from the other series' record."""
        if not isinstance(self.site.velocity, Constant):
            return self.resource
        flow = self.resource.flow.drop_vars("time", errors="ignore")
        resource = replace(self.resource, basis="constant", flow=flow, record=flow)
        return replace(resource, stated_years=None, uncertainties=())

    @cached_property
    def outline(self) -> Outline:
        return Outline.of(self.model, self.installation)

    @cached_property
    def control(self) -> Control | None:
        """The control, if it has one and reaches its rating."""
        kind = self.installation.control
        if kind == "none" or self.rating is None:
            return None
        held = self.ceiling / self.drivetrain / self.installation.rotors
        top = _HEADROOM * max(self.design_speed, float(self._fastest["speed"]))
        return Control.of(kind, self.model, held, self.at_speed, top)

    @cached_property
    def design_speed(self) -> float:
        """The speed over the rotor that its support is sized for."""
        return self.over_rotor(self.resource.design_speed or 0.0)

    @property
    def clearances(self) -> tuple[float | None, float | None]:
        """From the rotor to the bed and to the lowest surface in m, as far as they are known."""
        hub, depth = self.installation.hub_height, self.resource.lowest_depth
        if hub is None:
            return None, None
        half = self.outline.height / 2
        return hub - half, None if depth is None else depth - hub - half

    @property
    def fits(self) -> bool:
        return all(gap is None or gap >= -5e-10 * self.outline.height for gap in self.clearances)

    @cached_property
    def _fastest(self) -> dict[str, Any]:
        fastest = int(np.argmax(self.inflow.speed))
        return {name: self.inflow[name][fastest] for name in VARIABLES if self.inflow.has(name)}


def _with_diameter(rotor: Rotor, resource: Resource, findings: list[Finding]) -> Rotor:
    if not has_placeholder_diameter(rotor):
        return rotor
    if diameter := declared_size(rotor, "fitted_diameter"):
        message = "No diameter is given, so it has one that fits its curve: {diameter:m}."
        remedy = 'Give the maker\'s "diameter", on which its loads and its support rest.'
        values = {"diameter": diameter}
        findings.append(Finding("info", "diameter_assumed", message, remedy, values=values))
        return rotor.with_defaults(diameter=diameter)
    if not resource.lowest_depth:
        raise MissingInputError('it needs a size; add its "diameter", or a "depth" above zero')
    diameter = resource.lowest_depth / 2
    message = "No diameter is given, so it is half the lowest depth: {diameter:m}."
    findings.append(Finding("info", "diameter_assumed", message, values={"diameter": diameter}))
    return rotor.with_defaults(diameter=diameter)


class Placement(Result):
    """A unit's place in the water column."""

    hub_height: float | None = figure("m", "Hub height above the bed, at its lowest")
    hub_depth: float | None = figure("m", "Hub depth of a floating unit")
    min_bed_clearance: float | None = figure("m", "Required clearance from the bed")
    min_surface_clearance: float | None = figure("m", "Required clearance from the surface")


def placement_of(unit: RotorUnit) -> Placement:
    entry, limits = unit.installation, unit.installation.limits or NO_LIMITS
    clearances = limits.min_bed_clearance, limits.min_surface_clearance
    return Placement(entry.hub_height, entry.hub_depth if entry.floats else None, *clearances)
