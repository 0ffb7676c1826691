"""A Kaplan turbine, whose blades and gates both move."""

from headrace import Model, hookimpl
from headrace_turbines.low_head.axial import Axial
from headrace_turbines.theory._arrays import Floats
from headrace_turbines.theory.low_head import kaplan_efficiency

HEADRACE_API = 1


class Kaplan(Axial):
    """A Kaplan turbine at a weir. It keeps its efficiency down to about a third of its flow."""

    name = "kaplan"
    title = "a Kaplan turbine"

    def own_efficiency(self, share: Floats) -> Floats:
        return kaplan_efficiency(share, self.peak_efficiency)


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [Kaplan]
