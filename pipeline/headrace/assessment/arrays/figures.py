"""What an array and its channel add to a turbine's results."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from headrace.assessment.arrays.channel import channel_figures, correction_findings, share_figures
from headrace.assessment.arrays.farm import Running
from headrace.assessment.arrays.plan import Plan
from headrace.assessment.arrays.wakes import nearest_wake
from headrace.assessment.operation.outline import Outline
from headrace.common.findings import Finding
from headrace.common.numeric import Floats, annual_kwh
from headrace.variables import Variables, text, variable

# In rotor diameters. Nearer than this a wake has not yet mixed, as Jensen's model takes it to have.
NEAR_WAKE = 3
_SUMMARY = (
    "wake_loss",
    "blockage",
    "max_blockage",
    "froude_number",
    "blockage_gain",
    "channel_share",
)
_UNIT_SUMMARY = {
    "x_m": "unit_x",
    "y_m": "unit_y",
    "annual_energy_kwh": "unit_energy",
    "wake_loss": "unit_wake_loss",
}


@dataclass(frozen=True)
class Yields:
    """Each unit's mean power in W: `gross`, then `waked`, then `net` of losses."""

    gross: Floats
    waked: Floats
    net: Floats
    is_saturated: bool


def array_figures(running: Running, yields: Yields | None, findings: list[Finding]) -> Variables:
    """The layout's and the channel's figures, as far as they apply."""
    farm, fence = running.farm, running.farm.fence
    if fence is None:
        return {}
    case, water = farm.case, farm.water
    figures = channel_figures(fence, water, findings)
    if running.gains:
        alone = water.mean(running.alone.power)
        added = running.gross_means().mean() / alone - 1 if alone else 0.0
        gain = running.gains[max(running.gains)]
        findings += correction_findings(fence, water, running.alone, gain, added)
        figures["blockage_gain"] = variable(added, "1", "share that blockage adds to gross energy")
    if farm.plan and yields:
        figures |= _plan_figures(farm.plan, yields)
        findings += _wake_findings(case.outline, farm.plan, yields)
    figures |= share_figures(case, water, taken_power(running, yields), findings)
    if farm.plan or case.site.width:
        figures["array_summary"] = text(_summary(figures), "the array's figures, as JSON")
    return figures


def taken_power(running: Running, yields: Yields | None = None) -> float:
    """The mean power in W that the thrust of all units takes from the flow, by their `yields`."""
    water, count = running.farm.water, running.farm.case.installation.count
    left = yields.waked.sum() / (yields.gross.sum() or 1) if yields else 1.0
    return float(water.mean(running.alone.thrust * water.speed) * count * left)


def _plan_figures(plan: Plan, yields: Yields) -> Variables:
    dims, current = ("unit",), plan.current
    energy = yields.net * annual_kwh(1)
    loss = _lost(np.asarray(yields.gross.sum()), np.asarray(yields.waked.sum()))
    return {
        "unit_x": variable(plan.places[:, 0], "m", "place of each unit, east", dims),
        "unit_y": variable(plan.places[:, 1], "m", "place of each unit, north", dims),
        "unit_energy": variable(energy, "kWh", "net annual energy of each unit", dims),
        "unit_wake_loss": variable(
            _lost(yields.gross, yields.waked), "1", "share that each unit loses to wakes", dims
        ),
        "wake_loss": variable(loss, "1", "share of the gross energy that is lost to wakes"),
        "wake_decay": variable(plan.layout.wake_decay, "1", "Jensen's k"),
        "array_direction": variable(current.main, "degree", "where the main flow goes"),
        "array_reverses": variable(float(current.reverses), "1", "1 if it also runs the other way"),
        "array_has_compass": variable(
            float(plan.has_compass), "1", "0 if east is only the way of the flow"
        ),
    }


def _lost(gross: Floats, waked: Floats) -> Floats:
    # Rounding leaves an unwaked unit's loss at exactly zero.
    return np.asarray(np.round(1 - waked / np.where(gross > 0, gross, np.nan), 12) + 0.0)


def _wake_findings(outline: Outline, plan: Plan, yields: Yields) -> Iterator[Finding]:
    nearest = nearest_wake(outline, plan) / outline.diameter
    if nearest < NEAR_WAKE * (1 - 1e-6):
        message = (
            f"A unit stands {nearest:.2g} diameters behind another. Within {NEAR_WAKE} diameters "
            "Jensen's wake model does not hold, and the loss may be greater."
        )
        yield Finding("warning", "near_wake", message)
    if yields.is_saturated and len(plan.places) > 1:
        message = (
            "Its thrust coefficient passes 1 at some speeds. Its wake is then taken at a "
            "coefficient of 1, the deepest that Jensen's model has."
        )
        yield Finding("info", "wake_thrust_limited", message)


def _summary(figures: Variables) -> str:
    def number(name: str, place: int | tuple[()] = ()) -> float | None:
        value = float(figures[name].data[place]) if name in figures else math.nan
        return value if math.isfinite(value) else None

    count = figures["unit_x"].size if "unit_x" in figures else 0
    units = [
        {key: number(name, place) for key, name in _UNIT_SUMMARY.items()} for place in range(count)
    ]
    return json.dumps({name: number(name) for name in _SUMMARY} | {"units": units or None})
