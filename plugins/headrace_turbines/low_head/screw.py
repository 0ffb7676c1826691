"""An Archimedes screw, which the weight of the water in its flights turns."""

from collections.abc import Iterator

import numpy as np

from headrace import Finding, Fraction, Model, hookimpl
from headrace_turbines._shaft import RPM
from headrace_turbines.low_head.machine import Machine
from headrace_turbines.theory import low_head as theory
from headrace_turbines.theory._arrays import Floats

HEADRACE_API = 1

WATER_TO_WIRE = 0.69


class Screw(Machine):
    """An Archimedes screw at a weir, at the mean efficiency of measured plants, water to wire."""

    name = "screw"
    title = "an Archimedes screw"
    citation = "YoosefDoost and Lubitz (2021) for its size; Lashofer et al. (2012) for efficiency"
    usual_head = (1.0, 5.0)
    own_basis = "water_to_wire"
    best_efficiency = 0.92

    min_flow: Fraction = 0.2
    """The share of its design flow below which a unit stops. The default is a seller's figure."""

    def usual_flow(self, head: float) -> tuple[float, float]:
        return 0.1, 14.5

    def full_flow(self, head: Floats) -> Floats:
        # Each turn carries the same volume, whatever the head.
        return np.full_like(head, self.duty[0])

    def own_efficiency(self, share: Floats) -> Floats:
        return np.full_like(share, WATER_TO_WIRE)

    def dimensions(self) -> dict[str, float]:
        diameter = float(theory.screw_diameter(self.duty[0]))
        speed = float(theory.screw_speed(diameter))
        return {"diameter_m": diameter, "shaft_speed_rpm": speed / RPM}

    def own_findings(self) -> Iterator[Finding]:
        message = (
            f"Its efficiency is {WATER_TO_WIRE:.0%} from water to wire, the mean of measured "
            "plants. For want of a measured curve, it is the same at every flow that it runs on."
        )
        yield Finding("info", "efficiency_assumed", message, 'Give a maker\'s "efficiency_curve".')


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [Screw]
