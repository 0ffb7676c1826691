"""One turbine at one site, with every default settled."""

from dataclasses import dataclass
from typing import Any

from headrace.assessment.operation.licence import usable_discharge
from headrace.errors import MissingInputError
from headrace.findings import Finding
from headrace.numeric import Floats
from headrace.resource.dataset import Resource
from headrace.resource.profile import Span, has_profile, rotor_speed
from headrace.site.blocks.installation import Installation
from headrace.site.schema import Site
from headrace.turbines.flow import VARIABLES, Flow
from headrace.turbines.model import (
    Model,
    Rotor,
    has_placeholder_diameter,
    needed_variables,
    rotor_height,
)
from headrace.turbines.performance import checked_sizing
from headrace.turbines.turbine import Turbine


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

    @property
    def drivetrain(self) -> float:
        """N_B × N_G."""
        return self.installation.bearing_efficiency * self.installation.generator_efficiency

    @property
    def rating(self) -> float | None:
        """One unit's rated power in W: the one given, or else the peak of the model's curve."""
        peak = self.model.peak_power
        return self.installation.rated_power or (peak * self.drivetrain if peak else None)

    @property
    def fits(self) -> bool:
        """Whether the rotor is between bed and surface at the lowest depth, as far as is known."""
        hub, depth = self.installation.hub_height, self.resource.lowest_depth
        if self.rotor is None or hub is None:
            return True
        half = rotor_height(self.rotor) / 2 * (1 - 1e-9)
        return half <= hub and (depth is None or hub + half <= depth)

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
        if resource.lowest_depth is not None:
            installation = installation.with_defaults(hub_height=resource.lowest_depth / 2)
        if has_profile(site, resource):
            if installation.hub_height is None:
                raise MissingInputError('its height is not known; add "depth" or "hub_height"')
            span = Span(installation.hub_height, rotor_height(model), not model.cross_flow_height)
            inflow = inflow.replace(speed=rotor_speed(site, resource, span, findings))
    elif inflow.has("discharge"):
        usable = usable_discharge(site, resource) / installation.count
        inflow = inflow.replace(discharge=usable)
    return Case(site, resource, installation, checked_sizing(model, inflow), inflow)


def along(flow: Flow, name: str, values: Floats) -> Flow:
    """A flow in which one variable takes `values`, and the others stay at their means."""
    means: dict[str, Any] = {key: flow.mean(flow[key]) for key in VARIABLES if flow.has(key)}
    return Flow(density=flow.density, **(means | {name: values}))


def _with_diameter(rotor: Rotor, resource: Resource, findings: list[Finding]) -> Rotor:
    if not has_placeholder_diameter(rotor):
        return rotor
    if not resource.lowest_depth:
        raise MissingInputError('it needs a size; add its "diameter", or a "depth" above zero')
    diameter = resource.lowest_depth / 2
    message = "No diameter is given, so it is half the lowest depth: {diameter:m}."
    findings.append(Finding("info", "diameter_assumed", message, values={"diameter": diameter}))
    return rotor.with_defaults(diameter=diameter)
