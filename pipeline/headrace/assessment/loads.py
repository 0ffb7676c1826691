"""The force on one unit, with no safety factor."""

import numpy as np
import xarray as xr

from headrace.assessment.case import Case
from headrace.assessment.production import Production, thrust_at
from headrace.numeric import Floats
from headrace.variables import Variables, variable


def disc_drag(case: Case, speed: float) -> float:
    """The drag in N of the rotor as a solid disc: Hecker and Allen, eq. 6."""
    area = case.rotor.area if case.rotor else 0.0
    return 0.5 * case.site.density * case.installation.drag_coefficient * area * speed**2


def top_rotor_speed(case: Case) -> float:
    """The highest speed over the rotor, in the long-term flow or among the rows that were read."""
    in_flow = float(case.resource.flow["speed"].values.max())
    at_rotor = float(case.inflow.speed.max())
    seen = case.resource.top_speed or 0.0
    return max(at_rotor * seen / in_flow, at_rotor) if in_flow else seen


def design_loads(case: Case) -> Variables:
    """The load at the design speed: parked as a solid disc, or running at any speed up to it."""
    resource, inflow = case.resource, case.inflow
    speed = case.site.design_speed
    if speed is None:
        # The estimate is of the speed as it was measured, which need not be the rotor's.
        in_flow = float(resource.flow["speed"].values.max())
        speed = (resource.design_speed or 0.0) * (
            float(inflow.speed.max()) / in_flow if in_flow else 1
        )
    stop = min(speed, case.installation.cut_out or speed)
    in_use = thrust_at(case, np.linspace(0, stop, 401))
    running, parked = float(in_use.max()), disc_drag(case, speed)
    return {
        "design_rotor_speed": variable(speed, "m/s", "design speed over the rotor"),
        "running_load": variable(running, "N", "highest thrust up to the design speed"),
        "parked_load": variable(parked, "N", "solid-disc drag at the design speed"),
        "design_load": variable(max(running, parked), "N", "the larger of the two, unfactored"),
    }


def anchor_load(case: Case, thrust: Floats) -> float:
    """The larger of the highest thrust and the solid-disc drag at the highest speed."""
    return max(float(thrust.max()), disc_drag(case, top_rotor_speed(case)))


def load_figures(case: Case, production: Production) -> Variables:
    """The highest thrust, the solid-disc drag at the highest speed, and the larger of the two."""
    if case.rotor is None:
        return {}
    speed = top_rotor_speed(case)
    thrust = float(xr.Variable("sample", production.unit.thrust).max(skipna=False))
    drag = disc_drag(case, speed)
    return {
        "max_rotor_speed": variable(speed, "m/s", "highest speed over the rotor"),
        "max_thrust": variable(thrust, "N", "highest thrust of one running unit"),
        "disc_drag": variable(drag, "N", "solid-disc drag of one unit at the highest speed"),
        "anchor_load": variable(
            anchor_load(case, production.unit.thrust), "N", "larger of thrust and drag, unfactored"
        ),
    }
