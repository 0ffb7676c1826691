"""A crossflow, or Banki, turbine: a drum of blades that a jet passes twice."""

from headrace import Model, hookimpl
from headrace_turbines._shaft import RPM
from headrace_turbines.low_head.machine import Machine
from headrace_turbines.theory import low_head as theory
from headrace_turbines.theory._arrays import Floats

HEADRACE_API = 1

# The runner turns in air above the tailwater, so a large one wastes much of a low head.
_SHARE_OF_HEAD = 1 / 3
_LARGEST_RUNNER = 1.25


class Crossflow(Machine):
    """A crossflow (Banki) turbine under a head. Its efficiency is modest, and nearly flat."""

    name = "crossflow"
    title = "a crossflow turbine"
    citation = "CANMET (2004), as HydroGenerate's manual gives its equations"
    usual_head = (2.5, 200.0)
    best_efficiency = 0.88

    def usual_flow(self, head: float) -> tuple[float, float]:
        return 0.02, float(theory.crossflow_flow(min(_SHARE_OF_HEAD * head, _LARGEST_RUNNER), head))

    def own_efficiency(self, share: Floats) -> Floats:
        return theory.crossflow_efficiency(share)

    def dimensions(self) -> dict[str, float]:
        diameter = float(theory.crossflow_diameter(*self.duty))
        return {
            "diameter_m": diameter,
            "width_m": theory.CROSSFLOW_WIDTH * diameter,
            "shaft_speed_rpm": float(theory.crossflow_speed(diameter, self.duty[1])) / RPM,
        }


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [Crossflow]
