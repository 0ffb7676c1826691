"""One turbine at one site, with every default settled."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from headrace.assessment.operation.control import Control
from headrace.assessment.operation.licence import usable_discharge
from headrace.assessment.operation.outline import Outline
from headrace.common.errors import MissingInputError
from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.contracts.flow import VARIABLES, Flow
from headrace.contracts.model import (
    Model,
    Rotor,
    declared_size,
    has_placeholder_diameter,
    needed_variables,
    water_power,
)
from headrace.contracts.performance import checked_sizing
from headrace.contracts.turbine import Turbine
from headrace.resource.dataset import Resource
from headrace.resource.profile import RotorExtent, has_profile, rotor_speed
from headrace.site.blocks.installation import NO_LIMITS, Installation
from headrace.site.schema import Site

# The default clearance from bed and surface, as a share of the rotor's height. It is a judgement.
_CLEARANCE = {"tidal": 0.25, "ocean": 0.25, "river": 0.1, "canal": 0.1}
# How far past the design speed a rating is looked for, since the P90 tries faster flows.
_HEADROOM = 1.25


@dataclass(frozen=True)
class Case:
    """`inflow` is the undisturbed long-term flow at one unit, with its speed over the rotor."""

    site: Site
    resource: Resource
    installation: Installation
    model: Model
    inflow: Flow

    @property
    def rotor(self) -> Rotor | None:
        """The model, if it stands in a free stream."""
        return self.model if isinstance(self.model, Rotor) else None

    @cached_property
    def outline(self) -> Outline:
        """The room that a unit in a free stream takes."""
        if self.rotor is None:
            raise TypeError("a machine that is driven by head has no outline")
        return Outline.of(self.rotor, self.installation)

    @property
    def swept_area(self) -> float:
        """What all the runners of one unit sweep in m², or NaN under a head."""
        return self.outline.swept_area if self.rotor else math.nan

    @property
    def drivetrain(self) -> float:
        """N_B × N_G."""
        return self.installation.bearing_efficiency * self.installation.generator_efficiency

    @property
    def rating(self) -> float | None:
        """One unit's rated power in W: the one given, or else the peak of the model's curve."""
        return self.installation.rated_power or self._peak

    @property
    def ceiling(self) -> float:
        """The most that one unit can give in W, by its rating and by the model's curve."""
        return min(self.installation.rated_power or math.inf, self._peak or math.inf)

    @property
    def _peak(self) -> float | None:
        peak = self.model.peak_power
        return peak * self.drivetrain * self.installation.rotors if peak else None

    @cached_property
    def control(self) -> Control | None:
        """How each rotor sheds thrust, if it has a control and reaches its rating."""
        kind = self.installation.control
        if self.rotor is None or kind == "none" or self.rating is None:
            return None
        held = self.ceiling / self.drivetrain / self.installation.rotors
        top = _HEADROOM * max(self.design_speed, float(self.inflow.speed.max()))
        return Control.of(kind, self.rotor, held, self.at_speed, top)

    @property
    def fits(self) -> bool:
        """Whether the rotor is between bed and surface at the lowest depth, as far as is known."""
        hub, depth = self.installation.hub_height, self.resource.lowest_depth
        if self.rotor is None or hub is None:
            return True
        half = self.outline.height / 2 * (1 - 1e-9)
        return half <= hub and (depth is None or hub + half <= depth)

    @cached_property
    def design_speed(self) -> float:
        """The speed over the rotor that its support is sized for."""
        return self.over_rotor(self.resource.design_speed or 0.0)

    @cached_property
    def _at_fastest(self) -> dict[str, Any]:
        fastest = int(np.argmax(self.inflow.speed))
        return {name: self.inflow[name][fastest] for name in VARIABLES if self.inflow.has(name)}

    def at_speed(self, speed: ArrayLike) -> Flow:
        """A flow at these speeds, with the depth and all else as at the fastest sample."""
        return Flow(density=self.inflow.density, **self._at_fastest | {"speed": speed})

    def water_power(self, flow: Flow) -> Floats | None:
        """What the water brings to one unit in W."""
        power = water_power(self.model, flow)
        return None if power is None else power * self.installation.rotors

    def over_rotor(self, speed: float) -> float:
        """An extreme of the site's velocity, carried to the rotor as the fastest flow is."""
        measured = float(self.resource.flow.variables["speed"].values.max())
        return speed * (float(self.inflow.speed.max()) / measured) if measured else speed


def prepare(site: Site, resource: Resource, turbine: Turbine, findings: list[Finding]) -> Case:
    """Fill in what the entry leaves to the site. Raises MissingInputError where that cannot be."""
    installation, model = turbine.installation, turbine.model
    if model.is_limit or model.is_electrical:
        installation = installation.with_defaults(bearing_efficiency=1.0, generator_efficiency=1.0)
    known = resource.flow.variables
    arrays: dict[str, Any] = {name: known[name].values for name in VARIABLES if name in known}
    inflow = Flow(density=site.density, weight=known["weight"].values, **arrays)
    for name in needed_variables(model):
        inflow[name]  # raises for a variable that the site lacks

    if isinstance(model, Rotor):
        model = _with_diameter(model, resource, findings)
        outline = Outline.of(model, installation)
        installation = _placed(installation, outline, site, resource.lowest_depth)
        if has_profile(site, resource):
            if installation.hub_height is None:
                raise MissingInputError('its height is not known; add "depth" or "hub_height"')
            draught = installation.hub_depth if installation.floats else None
            span = RotorExtent(
                installation.hub_height, outline.height, outline.form == "disc", draught
            )
            inflow = inflow.replace(speed=rotor_speed(site, resource, span, findings))
    elif inflow.has("discharge"):
        usable = usable_discharge(site, resource) / installation.count
        inflow = inflow.replace(discharge=usable)
    return Case(site, resource, installation, checked_sizing(model, inflow), inflow)


def along(flow: Flow, name: str, values: Floats) -> Flow:
    """A flow in which one variable takes `values`, and the others stay at their means."""
    means: dict[str, Any] = {key: flow.mean(flow[key]) for key in VARIABLES if flow.has(key)}
    return Flow(density=flow.density, **(means | {name: values}))


def _placed(
    installation: Installation, outline: Outline, site: Site, depth: float | None
) -> Installation:
    """The entry with its clearances, and its hub's height in the lowest `depth`."""
    room = _CLEARANCE[site.kind] * outline.height
    limits = installation.limits or NO_LIMITS
    limits = limits.with_defaults(min_bed_clearance=room, min_surface_clearance=room)
    defaults: dict[str, object] = {"yaw": "bidirectional"} if outline.form == "horizontal" else {}
    if installation.hub_depth is not None:
        if depth is None:
            raise MissingInputError('its "hub_depth" needs the depth of the water; add "depth"')
        defaults["hub_height"] = depth - installation.hub_depth
    elif depth is not None:
        # Half-way, or as near to that as unequal clearances allow.
        lowest = outline.height / 2 + (limits.min_bed_clearance or 0)
        highest = depth - outline.height / 2 - (limits.min_surface_clearance or 0)
        is_room = lowest <= highest * (1 + 1e-9)
        defaults["hub_height"] = min(max(depth / 2, lowest), highest) if is_room else depth / 2
    return installation.model_copy(update={"limits": limits}).with_defaults(**defaults)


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
