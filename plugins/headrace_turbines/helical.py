"""Gorlov's helical cross-flow rotor."""

from typing import Self

from headrace import (
    Coefficient,
    Description,
    Efficiency,
    Flow,
    Length,
    Model,
    Performance,
    Rotor,
    hookimpl,
)

HEADRACE_API = 1


class Helical(Rotor):
    """A helical cross-flow rotor, which takes flow from any side while it stands upright."""

    name = "helical"
    citation = "Gorban, Gorlov and Silantyev (2001), who report 35% from Gorlov's tests"

    height: Length | None = None
    """The rotor's height, or its length if it lies horizontal. Default: its diameter."""
    power_coefficient: Efficiency = 0.35
    """Shaft power over the flux through diameter × height."""
    thrust_coefficient: Coefficient = 0.9
    """Thrust over ½ρAV². Cross-flow rotors measure 0.84 to 0.96 in a tow tank."""

    @property
    def cross_flow_height(self) -> float:
        return self.height if self.height and self.given("height") else self.diameter

    def sized_for(self, flow: Flow) -> Self:
        return self.with_defaults(height=self.diameter)

    def compute(self, flow: Flow) -> Performance:
        return self.from_coefficients(flow, self.power_coefficient, self.thrust_coefficient)

    def describe(self, flow: Flow) -> Description:
        details = {
            "power_coefficient": self.power_coefficient,
            "thrust_coefficient": self.thrust_coefficient,
        }
        return Description(details, stages={"Helical rotor": self.power_coefficient})


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [Helical]
