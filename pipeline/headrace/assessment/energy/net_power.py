"""What all the units of one turbine give at each sample, from the inflow to the meter."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from headrace.assessment.arrays.channel import Fence
from headrace.assessment.arrays.farm import Farm, Running
from headrace.assessment.arrays.figures import Yields, array_figures
from headrace.assessment.arrays.plan import plan_of
from headrace.assessment.operation.drivetrain import Operation, operate
from headrace.assessment.operation.licence import usable_discharge
from headrace.assessment.operation.losses import kept_shares
from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.operation.staging import staged
from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.variables import Variables


@dataclass(frozen=True)
class Production:
    """Powers in W for all units, at each sample of the long-term flow.

    `unit` is one unit in no wake; its power and thrust have any blockage gain. `open_water` is
    before that gain, `gross` before wakes and losses, and `net` after them. `steps` is the mean
    power that is left after each step from open water to net, by its label. `figures` are what
    arrays and blockage add to the results.
    """

    unit: Operation
    open_water: Floats
    gross: Floats
    net: Floats
    steps: dict[str, float]
    figures: Variables


def produce(case: Case, findings: list[Finding], speed_factor: float = 1.0) -> Production:
    """Run the turbine over the long term, with every speed multiplied by `speed_factor`."""
    farm = Farm.of(case, findings, speed_factor)
    flow, shares = farm.flow, kept_shares(case)
    running = farm.running(staged(case, flow))
    net = gross = open_water = running.gross()
    steps, yields = {}, None
    if running.gains:
        open_water = running.alone.power * case.installation.count
        steps["Blockage gain"] = flow.mean(gross)
    if farm.plan:
        net, yields = after_wakes(running, flow.weight * math.prod(shares.values()))
        steps["Wakes"] = flow.mean(net)
    for label, kept in shares.items():
        net = net * kept
        steps[label] = flow.mean(net)
    figures = array_figures(running, yields, findings)
    return Production(running.unit, open_water, gross, net, steps, figures)


def mean_power_with(case: Case, name: str, factor: float) -> float:
    """The mean net power in W with the site's speed, head or discharge multiplied by `factor`."""
    return case.inflow.mean(power_with(case, name, factor))


def power_with(case: Case, name: str, factor: float) -> Floats:
    """The same at each sample."""
    if name == "speed":
        return produce(case, [], factor).net
    values = case.inflow[name] * factor
    if name == "discharge":
        values = usable_discharge(case.site, case.resource, factor) / case.installation.count
    changed = replace(case, inflow=case.inflow.replace(**{name: values}))
    return produce(changed, []).net


def after_wakes(running: Running, kept: Floats) -> tuple[Floats, Yields]:
    """The power of all units, and the mean of each. `kept` is the weight that losses leave."""
    farm, count = running.farm, running.farm.case.installation.count
    total, waked, net, is_saturated = np.zeros(len(kept)), np.zeros(count), np.zeros(count), False
    for output in running.outputs():
        total[output.samples] += output.share * output.power.sum(axis=0)
        waked += output.share * (output.power @ farm.flow.weight[output.samples])
        net += output.share * (output.power @ kept[output.samples])
        is_saturated |= output.is_saturated
    return total, Yields(running.gross_means(), waked, net, is_saturated)


def thrust_at(case: Case, speed: ArrayLike) -> Floats:
    """One unit's thrust in N at each speed, with any blockage gain, and zero where it is parked.

    The depth and all else are as at the fastest sample.
    """
    flow = case.at_speed(speed)
    thrust = operate(case, flow).thrust
    if case.rotor and case.installation.blockage_correction:
        fence = Fence.of(case, plan_of(case, []))
        if fence.has_section:
            return thrust * fence.gain(int(fence.abreast.max()), flow, thrust).thrust
    return thrust
