"""A turbine's totals, its chain of efficiencies and its curves."""

import math

import numpy as np
import xarray as xr

from headrace.assessment.energy.net_power import Production
from headrace.assessment.operation.drivetrain import operate
from headrace.assessment.operation.placed_turbine import Case, along
from headrace.assessment.resource_figures import EXCEEDANCE
from headrace.common.numeric import Floats, annual_kwh, exceeded
from headrace.contracts.flow import DRIVER_UNITS
from headrace.contracts.model import BETZ_LIMIT, Description
from headrace.variables import Variables, text, variable

# Hecker and Allen's mean draw of one home, in W.
HOME = 1300.0
_CURVE_POINTS = 201


def energy_figures(case: Case, production: Production) -> Variables:
    """Power and energy for all units."""
    weight = case.resource.flow["weight"]
    net, gross = (
        float(xr.DataArray(power, dims="sample").dot(weight, dim="sample"))
        for power in (production.net, production.gross)
    )
    rating = case.rating
    factor = net / (rating * case.installation.count) if rating else None
    duration = exceeded(production.net, case.inflow.weight, EXCEEDANCE)
    return {
        "mean_power": variable(net, "W", "mean power of all units, net of losses"),
        "annual_energy": variable(annual_kwh(net), "kWh", "net energy in a year of 8,766 hours"),
        "gross_energy": variable(annual_kwh(gross), "kWh", "annual energy before wakes and losses"),
        "rated_power": variable(rating, "W", "rated power of one unit"),
        "capacity_factor": variable(factor, "1", "mean power over rated power"),
        "homes": variable(net / HOME, "1", "mean power over 1.3 kW"),
        "power_duration": variable(duration, "W", "net power that is exceeded", ("exceedance",)),
        "power": variable(production.net, "W", "net power of all units", ("sample",)),
    }


def chain_figures(case: Case, production: Production, description: Description) -> Variables:
    """The mean power of all units that is left after each stage, from the water to the meter."""
    flow, installation = case.inflow, case.installation
    shaft = flow.mean(production.unit.shaft) * installation.count
    available = case.water_power(flow)
    own = math.prod(description.stages.values())
    # Not a mapping, since a plugin may give a stage the label of another.
    left: list[tuple[str, float]] = []
    if available is not None:
        left.append(("In the water", flow.mean(available) * installation.count))
    if description.stages and own > 0:
        level = shaft / own
        if not (left and math.isclose(level, left[0][1], rel_tol=1e-6)):
            left.append(("Reaching the turbine" if left else "In the water", level))
        for label, share in description.stages.items():
            left.append((str(label), level := level * share))
    else:
        left.append(("Turbine", shaft))
    level = shaft
    for label, share in (
        ("Bearings and gears, N_B", installation.bearing_efficiency),
        ("Generator, N_G", installation.generator_efficiency),
    ):
        if share != 1:
            left.append((label, level := level * share))
    if not math.isclose(within := flow.mean(production.open_water), level, rel_tol=1e-9):
        left.append(("Cut-in, cut-out and rating" if case.rotor else "Rating", within))
    left += production.steps.items()

    labels, power = [label for label, _ in left], np.array([level for _, level in left])
    before = np.concatenate([power[:1], power[:-1]])
    shares = np.divide(power, before, out=np.full(len(power), np.nan), where=before > 0)
    return {
        "stage_name": text(labels, "stage of the efficiency chain", ("stage",)),
        "stage_power": variable(power, "W", "mean power left after the stage", ("stage",)),
        "stage_share": variable(shares, "1", "share that the stage passes on", ("stage",)),
    }


def curve_figures(case: Case) -> Variables:
    """One unit's power against its driving variable, with the others at their means."""
    inflow = case.inflow
    name = "speed" if case.rotor else "discharge" if inflow.has("discharge") else "head"
    if not inflow.has(name):
        return {}
    top = inflow.exceeded(name, 0.05) if name == "discharge" else float(inflow[name].max())
    grid = np.linspace(0, 1.1 * top or 1.0, _CURVE_POINTS)
    unit = operate(case, along(inflow, name, grid))
    figures = {
        "curve_variable": text(name, "the variable along the power curve"),
        f"curve_{name}": variable(grid, DRIVER_UNITS[name], f"{name} at one unit", ("point",)),
        "curve_power": variable(unit.power, "W", "electrical power of one unit", ("point",)),
    }
    if case.rotor:
        figures["curve_thrust"] = variable(unit.thrust, "N", "thrust of one unit", ("point",))
    return figures


def coefficient_figures(case: Case) -> Variables:
    """A rotor's best and mean power coefficient in open water: the model's, and at the wire.

    Only the second can be compared between turbines, since a maker's curve holds its drivetrain.
    """
    if case.rotor is None:
        return {}
    unit, water = operate(case, case.inflow), case.water_power(case.inflow)
    shaft = unit.shaft
    if water is None or not water.any():
        return {}
    # Near slack water the ratio is of two tiny numbers, and means nothing.
    moving = water > 1e-6 * water.max()

    def best_and_mean(power: Floats) -> tuple[float, float]:
        best = np.divide(power, water, out=np.zeros(len(power)), where=moving).max()
        return float(best), case.inflow.mean(power) / case.inflow.mean(water)

    (best, mean), at_wire = best_and_mean(shaft), best_and_mean(unit.power)
    over = case.inflow.mean(shaft * (moving & (shaft > BETZ_LIMIT * (1 + 1e-6) * water)))
    share = over / case.inflow.mean(shaft) if over else 0.0
    return {
        "share_above_betz": variable(share, "1", "share of the model's energy with Cp over Betz"),
        "max_power_coefficient": variable(best, "1", f"highest Cp; Betz is {BETZ_LIMIT:.3f}"),
        "mean_power_coefficient": variable(mean, "1", "model's energy over the water's"),
        "max_electrical_coefficient": variable(at_wire[0], "1", "highest share that is generated"),
        "mean_electrical_coefficient": variable(at_wire[1], "1", "mean share that is generated"),
    }
