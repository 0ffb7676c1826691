"""The force on one unit, with no safety factor."""

import xarray as xr

from headrace.assessment.case import Case
from headrace.assessment.production import Production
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
        "anchor_load": variable(max(thrust, drag), "N", "larger of thrust and drag, unfactored"),
    }
