"""Gorlov's helical cross-flow rotor."""

from headrace import Coefficient, Efficiency, Flow, Length, Model, Performance, Rotor, hookimpl

HEADRACE_API = 1


class Helical(Rotor):
    """A helical cross-flow rotor, which takes flow from any side."""

    name = "helical"

    height: Length | None = None
    """The rotor's height. Default: its diameter."""
    power_coefficient: Efficiency = 0.35
    """Shaft power over the flux through diameter × height."""
    thrust_coefficient: Coefficient = 0.9
    """Cross-flow rotors measure 0.84 to 0.96 in a tow tank."""

    @property
    def cross_flow_height(self) -> float:
        return self.height or self.diameter

    def compute(self, flow: Flow) -> Performance:
        return self.from_coefficients(flow, self.power_coefficient, self.thrust_coefficient)


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [Helical]
