"""What all the units of one turbine give at each sample, from the inflow to the meter."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from headrace.assessment.case import Case
from headrace.assessment.facing import facing_flow
from headrace.assessment.losses import kept_shares
from headrace.assessment.unit import Operation, operate
from headrace.findings import Finding
from headrace.numeric import Floats
from headrace.turbines.flow import VARIABLES, Flow
from headrace.variables import Variables


@dataclass(frozen=True)
class Production:
    """Powers in W for all units, at each sample of the long-term flow.

    `unit` is one undisturbed unit. `gross` is before wakes and losses, and `net` after them.
    `steps` is the mean power that is left after each step from gross to net, by its label.
    `figures` are what arrays and blockage add to the results.
    """

    unit: Operation
    open_water: Floats
    gross: Floats
    net: Floats
    steps: dict[str, float]
    figures: Variables = field(default_factory=dict)


def produce(case: Case, findings: list[Finding], speed_factor: float = 1.0) -> Production:
    """Run the turbine over the long term, with every speed multiplied by `speed_factor`."""
    flow = facing_flow(case, findings)
    if speed_factor != 1 and flow.has("speed"):
        flow = flow.replace(speed=flow.speed * speed_factor)
    unit = operate(case, flow)
    net = gross = unit.power * case.installation.count
    steps = {}
    for label, kept in kept_shares(case).items():
        net = net * kept
        steps[label] = flow.mean(net)
    return Production(unit, gross, gross, net, steps)


def thrust_at(case: Case, speed: ArrayLike) -> Floats:
    """One unit's thrust in N at each speed. All else is as at the fastest sample."""
    inflow = case.inflow
    fastest = int(np.argmax(inflow.speed))
    others = {name: inflow[name][fastest] for name in VARIABLES if inflow.has(name)}
    return operate(case, Flow(density=inflow.density, **others | {"speed": speed})).thrust
