"""Units under one head start one after another: as many run as give the most power."""

from dataclasses import replace

import numpy as np

from headrace.assessment.operation.drivetrain import Operation, operate
from headrace.assessment.operation.placed_turbine import Case
from headrace.common.numeric import Floats
from headrace.contracts.flow import VARIABLES, Flow

# Every number of units up to this is tried, and above it as many again in even ratios.
_TRIED = 100


def is_staged(case: Case) -> bool:
    """Whether several units draw on one discharge."""
    return case.rotor is None and case.installation.count > 1 and case.inflow.has("discharge")


def staged(case: Case, flow: Flow) -> Operation:
    """The mean of all units, of which each has an equal share of the discharge in `flow`."""
    return _best(case, flow)[0] if is_staged(case) else operate(case, flow)


def average_unit(case: Case) -> Flow:
    """The flow that a unit sees over the years, if the units take turns to stand idle."""
    flow = case.inflow
    if not is_staged(case) or ((running := _best(case, flow)[1]) == 1).all():
        return flow
    twice = {name: np.tile(flow[name], 2) for name in VARIABLES if flow.has(name)}
    twice["discharge"] = np.append(flow.discharge / running, np.zeros(len(flow)))
    weight = np.append(flow.weight * running, flow.weight * (1 - running))
    return Flow(density=flow.density, weight=weight, **twice)


def running_unit(case: Case) -> tuple[Flow, Floats]:
    """The flow at a unit that runs, and how many do."""
    flow, count = case.inflow, case.installation.count
    if not is_staged(case):
        return flow, np.full(len(flow), float(count))
    running = _best(case, flow)[1]
    return flow.replace(discharge=flow.discharge / running), running * count


def _best(case: Case, flow: Flow) -> tuple[Operation, Floats]:
    """The mean unit, and the share of the units that run. Those that do share the flow equally."""
    count = case.installation.count
    best, running = operate(case, flow), np.ones(len(flow))
    for share in _fewer(count) / count:
        unit = operate(case, flow.replace(discharge=flow.discharge / share))
        if (wins := unit.power * share > best.power * (1 + 1e-9)).any():
            best = replace(
                best,
                shaft=np.where(wins, unit.shaft * share, best.shaft),
                power=np.where(wins, unit.power * share, best.power),
            )
            running[wins] = share
    return best, running


def _fewer(count: int) -> Floats:
    sparse = np.geomspace(_TRIED, max(count, _TRIED), _TRIED).round()
    numbers = np.union1d(np.arange(1.0, _TRIED), sparse)
    return numbers[numbers < count][::-1]
