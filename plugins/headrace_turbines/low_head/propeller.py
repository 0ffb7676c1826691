"""A propeller turbine, whose blades are fixed."""

from headrace import Model, hookimpl
from headrace_turbines.low_head.axial import Axial
from headrace_turbines.theory._arrays import Floats
from headrace_turbines.theory.low_head import propeller_efficiency

HEADRACE_API = 1


class Propeller(Axial):
    """A propeller turbine with fixed blades, at a weir. It is good only near its full flow."""

    name = "propeller"
    title = "a propeller turbine"

    def own_efficiency(self, share: Floats) -> Floats:
        return propeller_efficiency(share, self.peak_efficiency)


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [Propeller]
