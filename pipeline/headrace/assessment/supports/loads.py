"""The force on one unit, with no safety factor."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from headrace.assessment.arrays.farm import Farm
from headrace.assessment.energy.net_power import thrust_at
from headrace.assessment.operation.drivetrain import operate
from headrace.assessment.operation.facing import facing_flow
from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.supports.load_cases import LOAD_CASES, PARTS, LoadCases, disc_drag
from headrace.common.numeric import Floats
from headrace.variables import Variables, text, variable

# A raft's drag coefficient is from FHWA HEC-9. The log's mass in kg, and the stiffness in N/m of
# its contact, are from the US Army Corps of Engineers.
_RAFT_COEFFICIENT, _LOG_MASS, _LOG_STIFFNESS = 1.8, 450.0, 2.4e6


def with_control(case: Case, control: str) -> tuple[Case, Floats]:
    """The case under another control, and one unit's thrust in the long-term flow."""
    other = replace(case, installation=case.installation.model_copy(update={"control": control}))
    farm = Farm.of(other, [])
    return other, farm.running(operate(other, farm.flow)).unit.thrust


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
    """The larger of the highest thrust and the solid-disc drag at the highest speed.

    It is Hecker and Allen's figure, which knows no control.
    """
    if case.control:
        case, thrust = with_control(case, "none")
    return max(_max_thrust(case, thrust), disc_drag(case, _top_rotor_speed(case)))


def load_figures(case: Case, thrust: Floats, cases: LoadCases) -> Variables:
    """The loads at the highest speed and at the design speed."""
    speed = _top_rotor_speed(case)
    figures = {
        "max_rotor_speed": variable(speed, "m/s", "highest speed over the rotor"),
        "design_rotor_speed": variable(case.design_speed, "m/s", "design speed over the rotor"),
        "max_thrust": variable(_max_thrust(case, thrust), "N", "highest thrust of a running unit"),
        "disc_drag": variable(disc_drag(case, speed), "N", "solid-disc drag at the highest speed"),
        "anchor_load": variable(anchor_load(case, thrust), "N", "larger of thrust and drag"),
        "control": text(case.installation.control, "none, pitch or stall"),
    }
    if case.control:
        figures["rated_speed"] = variable(case.control.speed, "m/s", "where it reaches its rating")
    return figures | _case_figures(cases) | _debris_figures(case)


def load_labels() -> Variables:
    """The coordinates of the loads, which all turbines share."""
    return {
        "load_case": text(list(LOAD_CASES), "load case", ("load_case",)),
        "load_part": text(list(PARTS), "part of a unit", ("load_part",)),
    }


def _case_figures(cases: LoadCases) -> Variables:
    # From anything but an index, xarray would import Pint.
    labels = {name: pd.Index(item.data, dtype=item.dtype) for name, item in load_labels().items()}
    part_load = xr.DataArray(cases.forces, labels, tuple(labels))
    load = part_load.sum("load_part", skipna=False)
    design_load = load.max("load_case", skipna=False)
    governing = load.idxmax("load_case", skipna=False)

    dims, (running, parked) = ("load_case",), load.values
    return {
        "part_load": variable(part_load.values, "N", "load on each part", tuple(labels)),
        "case_load": variable(load.values, "N", "load on one unit", dims),
        "case_current": variable(np.array(cases.current), "m/s", "current over the rotor", dims),
        "case_gust": variable(np.array(cases.gust), "m/s", "what a gust adds to it", dims),
        "case_wave": variable(np.array(cases.wave), "m/s", "what a wave adds to it", dims),
        "running_load": variable(running, "N", "highest running load up to the design speed"),
        "parked_load": variable(parked, "N", "parked load at the design speed"),
        "design_load": variable(design_load.values, "N", "load that the support is sized for"),
        "governing_load_case": text(governing.item(), "the load case that gives the design load"),
    }


def _debris_figures(case: Case) -> Variables:
    if not case.site.water.is_river:
        return {}
    speed = case.design_speed
    raft = 0.5 * case.site.density * _RAFT_COEFFICIENT * case.outline.solid_area * speed**2
    log = speed * math.sqrt(_LOG_STIFFNESS * _LOG_MASS)
    return {
        "debris_load": variable(raft, "N", "drag of a raft over the rotor, at the design speed"),
        "log_impact": variable(log, "N", "blow of a log of 450 kg at the design speed"),
    }
