"""The data basis of a flow: what it was estimated from, and the uncertainty that this adds."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.resource.dataset import FlowUncertainty, Resource
from headrace.resource.figures import Extension, ExtensionLine
from headrace.resource.rating import Rating, water_energy

_NUDGE = 1.05


@dataclass
class DataBasis:
    """Collects what each step of the estimate adds to the Resource's fields of the same names.

    `record` replaces the default description of a record, and `rests_on` is appended to it.
    """

    findings: list[Finding]
    uncertainties: list[FlowUncertainty] = field(default_factory=list)
    record: str = ""
    rests_on: list[str] = field(default_factory=list)
    extension: list[Extension] = field(default_factory=list)
    extension_lines: dict[str, ExtensionLine] = field(default_factory=dict)

    def added_to(self, resource: Resource) -> Resource:
        """The resource with these additions, and with the uncertainty of its estimated ratings."""
        ratings = (rating.uncertainty for rating in resource.ratings.values())
        phrases = [item.phrase for item in ratings if item and item.phrase]
        seen = [part for item in self.uncertainties for part in _by_turbine(item, resource)]
        return replace(
            resource,
            uncertainties=(*seen, *_rating_uncertainties(resource)),
            rests_on=(*resource.rests_on, *self.rests_on, *phrases),
            extension=self.extension,
            extension_lines=self.extension_lines,
        )


def _flow(resource: Resource) -> tuple[Floats, Floats]:
    return resource.flow["discharge"].values, resource.flow["weight"].values


def speed_per_discharge(rating: Rating, discharge: Floats, weight: Floats) -> float:
    """The energy-weighted exponent of the speed against the discharge."""
    low, high = (float(weight @ rating(discharge * factor) ** 3) for factor in (1, _NUDGE))
    return abs(math.log(high / low)) / 3 / math.log(_NUDGE) if low and high else 0.0


def _by_turbine(component: FlowUncertainty, resource: Resource) -> Iterator[FlowUncertainty]:
    """Split a discharge error by kind of turbine: a rotor sees it only through a rating."""
    if component.of != "discharge":
        yield replace(component, applies_to="rotor") if component.of == "speed" else component
        return
    yield replace(component, applies_to="head")
    if rating := resource.ratings.get("velocity"):
        power = speed_per_discharge(rating, *_flow(resource))
        size, in_floods = component.size * power, component.in_floods * power
        yield replace(component, size=size, of="speed", applies_to="rotor", in_floods=in_floods)


def _rating_uncertainties(resource: Resource) -> Iterator[FlowUncertainty]:
    """The energy-weighted error of each estimated rating."""
    for name, rating in resource.ratings.items():
        if not rating.uncertainty:
            continue
        discharge, weight = _flow(resource)
        if not (energy := weight * water_energy(name, rating(discharge), discharge)).any():
            continue
        size = math.sqrt(np.average(rating.error(discharge) ** 2, weights=energy))
        label, advice = rating.uncertainty.label, rating.uncertainty.measurement
        if name == "velocity":
            flood = resource.extreme.value if resource.extreme else discharge.max()
            in_floods = float(rating.error(np.array([flood]))[0])
            yield FlowUncertainty(label, size, "speed", advice, "rotor", in_floods)
        else:
            yield FlowUncertainty(label, size, "head", advice, "head")
