"""One unit of a design at a site, with its defaults settled."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.contracts.flow import VARIABLES, Flow
from headrace.contracts.model import Model, checked_performance, needed_variables, water_power
from headrace.resource.dataset import Resource
from headrace.site.blocks.installation import Installation
from headrace.site.schema import Site


@dataclass(frozen=True)
class Operation:
    """One unit's `shaft` power, and its electrical `power` and `thrust` within its limits."""

    shaft: Floats
    power: Floats
    thrust: Floats


@dataclass(frozen=True)
class Unit(ABC):
    """The interface that the stages use for both rotors and plants under a head.

    `inflow` is the undisturbed long-term flow at the unit. `findings` arose in placing it.
    """

    kind: ClassVar[Literal["rotor", "head"]]
    # The flow variable that is measured or rated for it, and the site file's key for that.
    measured: ClassVar[str]
    measured_key: ClassVar[str]
    stops_for_ice: ClassVar[bool] = False
    # Beside a predicted tide, only the speed keeps its order in time.
    follows_tide: ClassVar[bool] = False

    site: Site
    resource: Resource
    installation: Installation
    model: Model
    inflow: Flow
    findings: tuple[Finding, ...] = ()

    @property
    @abstractmethod
    def driver(self) -> str:
        """The flow variable that varies with the river or the tide."""

    @abstractmethod
    def discharge_error(self, share: float) -> tuple[float, str] | None:
        """The size and variable of the inflow's error, for this relative error in discharge."""

    def settled(self, installation: Installation) -> Installation:
        """Fill in the defaults that follow from this model and site."""
        if not (self.model.is_limit or self.model.is_electrical):
            return installation
        return installation.with_defaults(bearing_efficiency=1.0, generator_efficiency=1.0)

    def operate(self, flow: Flow) -> Operation:
        return self.limited(flow, *checked_performance(self.model, flow))

    def limited(self, flow: Flow, shaft: Floats, thrust: Floats) -> Operation:
        """Apply the drivetrain and the operating limits to the model's answer for `flow`."""
        power = shaft * self.drivetrain
        if self.installation.rated_power is not None:
            np.minimum(power, self.installation.rated_power, out=power)
        return Operation(shaft, power, thrust)

    def water_power(self, flow: Flow) -> Floats | None:
        """The power in W that the water brings to the unit."""
        power = water_power(self.model, flow)
        return None if power is None else power * self.installation.rotors

    @property
    def drivetrain(self) -> float:
        """N_B × N_G."""
        return self.installation.bearing_efficiency * self.installation.generator_efficiency

    @property
    def rating(self) -> float | None:
        """The rated power in W: the one given, or else the peak of the model's curve."""
        return self.installation.rated_power or self._peak

    @property
    def ceiling(self) -> float:
        """The highest power in W that the rating and the model's curve allow."""
        return min(self.installation.rated_power or math.inf, self._peak or math.inf)

    @property
    def _peak(self) -> float | None:
        peak = self.model.peak_power
        return peak * self.drivetrain * self.installation.rotors if peak else None

    @property
    def family(self) -> str:
        return self.kind

    @property
    def fits(self) -> bool:
        return True

    @property
    def swept_area(self) -> float:
        return math.nan

    @property
    def mean_head(self) -> float:
        return math.nan

    @property
    def speed_range(self) -> tuple[float, float] | None:
        """The speeds in m/s that its model has data for, if they are limited."""
        return None

    @property
    def informative_resource(self) -> Resource:
        """The resource, without any record that is irrelevant to this unit's inflow."""
        return self.resource


def site_flow(site: Site, resource: Resource, model: Model | None = None) -> Flow:
    """The long-term flow. Raises MissingInputError if it lacks a variable that `model` needs."""
    arrays = {name: resource.arrays[name] for name in VARIABLES if name in resource.arrays}
    flow = Flow(density=site.density, weight=resource.arrays["weight"], **arrays)
    for name in needed_variables(model) if model else ():
        flow[name]
    return flow
