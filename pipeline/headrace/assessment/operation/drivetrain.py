"""One unit in a flow: the model's answer, checked, then the drivetrain and the operating limits."""

from dataclasses import dataclass

import numpy as np

from headrace.assessment.operation.placed_turbine import Case
from headrace.common.numeric import Flags, Floats
from headrace.contracts.flow import Flow
from headrace.contracts.performance import checked_performance


@dataclass(frozen=True)
class Operation:
    """For each sample: the `shaft` power that the model offers, and the unit's electrical `power`
    and `thrust` within its limits. A parked rotor has no thrust. A rated one with no control
    keeps the model's, which errs on the safe side for loads and wakes."""

    shaft: Floats
    power: Floats
    thrust: Floats


def operate(case: Case, flow: Flow) -> Operation:
    """Run one unit in `flow`."""
    return limited(case, flow, *checked_performance(case.model, flow))


def limited(case: Case, flow: Flow, shaft: Floats, thrust: Floats) -> Operation:
    """What the drivetrain and the operating limits make of the model's answer for `flow`."""
    if case.control:
        thrust = case.control.shed(flow, thrust)
    if (rotors := case.installation.rotors) > 1:
        shaft, thrust = shaft * rotors, thrust * rotors
    power = shaft * case.drivetrain
    if case.installation.rated_power is not None:
        np.minimum(power, case.installation.rated_power, out=power)
    if (running := _running(case, flow)) is not None:
        power, thrust = power * running, thrust * running
    return Operation(shaft, power, thrust)


def _running(case: Case, flow: Flow) -> Flags | None:
    cut_in, cut_out = case.installation.cut_in, case.installation.cut_out
    if cut_in is None and cut_out is None:
        return None
    # A speed that equals a limit, but for the rounding of a unit conversion, is inside it.
    low, high = (cut_in or 0) * (1 - 1e-12), (cut_out or np.inf) * (1 + 1e-12)
    return (flow.speed >= low) & (flow.speed <= high)


def thrust_coefficient(case: Case, thrust: Floats, speed: Floats) -> Floats:
    """Ct on the unit's capture area and the water's `speed`. It is zero in still water."""
    force = 0.5 * case.site.density * case.outline.capture_area * speed**2
    return np.divide(thrust, force, out=np.zeros(len(force)), where=force > 0)
