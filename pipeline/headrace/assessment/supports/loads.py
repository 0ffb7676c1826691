"""The force on one unit, with no safety factor."""

import numpy as np

from headrace.assessment.energy.net_power import Production, thrust_at
from headrace.assessment.operation.facing import facing_flow
from headrace.assessment.operation.placed_turbine import Case
from headrace.numeric import Floats
from headrace.variables import Variables, variable


def disc_drag(case: Case, speed: float) -> float:
    """The drag in N of the rotor as a solid disc: Hecker and Allen, eq. 6."""
    area = case.rotor.area if case.rotor else 0.0
    return 0.5 * case.site.density * case.installation.drag_coefficient * area * speed**2


def _top_rotor_speed(case: Case) -> float:
    """The highest speed over the rotor, in the long-term flow or among the rows that were read."""
    return max(case.over_rotor(case.resource.top_speed or 0.0), float(case.inflow.speed.max()))


def _max_thrust(case: Case, thrust: Floats) -> float:
    """The highest of the flow's `thrust`, and of that at any faster speed that was read."""
    highest, top, in_flow = float(thrust.max()), _top_rotor_speed(case), case.inflow.speed.max()
    if top <= in_flow * (1 + 1e-9):
        return highest
    faced = facing_flow(case, []).speed.max() / in_flow if in_flow else 1.0
    return max(highest, float(thrust_at(case, top * faced).max()))


def anchor_load(case: Case, thrust: Floats) -> float:
    """The larger of the highest thrust and the solid-disc drag at the highest speed."""
    return max(_max_thrust(case, thrust), disc_drag(case, _top_rotor_speed(case)))


def load_figures(case: Case, production: Production) -> Variables:
    """The loads at the highest speed and at the design speed."""
    if case.rotor is None:
        return {}
    speed = _top_rotor_speed(case)
    thrust, drag = _max_thrust(case, production.unit.thrust), disc_drag(case, speed)
    return _design_figures(case, production) | {
        "max_rotor_speed": variable(speed, "m/s", "highest speed over the rotor"),
        "max_thrust": variable(thrust, "N", "highest thrust of one running unit"),
        "disc_drag": variable(drag, "N", "solid-disc drag of one unit at the highest speed"),
        "anchor_load": variable(max(thrust, drag), "N", "larger of thrust and drag, unfactored"),
    }


def _design_figures(case: Case, production: Production) -> Variables:
    """The load at the design speed: parked as a solid disc, or running at any speed up to it."""
    speed = case.over_rotor(case.resource.design_speed or 0.0)
    stop = min(speed, case.installation.cut_out or speed)
    on_grid = thrust_at(case, np.linspace(0, stop, 401))
    # The flow may meet a peak between the grid's speeds, or more blockage at another depth.
    in_flow = production.unit.thrust.max(initial=0, where=case.inflow.speed <= speed * (1 + 1e-9))
    running, parked = float(max(on_grid.max(), in_flow)), disc_drag(case, speed)
    return {
        "design_rotor_speed": variable(speed, "m/s", "design speed over the rotor"),
        "running_load": variable(running, "N", "highest thrust up to the design speed"),
        "parked_load": variable(parked, "N", "solid-disc drag at the design speed"),
        "design_load": variable(max(running, parked), "N", "the larger of the two, unfactored"),
    }
