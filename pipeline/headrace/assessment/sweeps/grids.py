"""A sweep's designs and its best one, as the results hold them."""

import json
import math

import numpy as np

from headrace.assessment.sweeps.designs import Choice, Trials
from headrace.assessment.sweeps.ranking import Ranking
from headrace.common.numeric import Flags, annual_kwh
from headrace.contracts.sweep import Designs
from headrace.site.blocks.installation import Limits
from headrace.variables import Variables, variable

# The figures beside a load, each with its key in the summary, its unit and its meaning.
_SUPPLY = {
    "supply_cost": ("cost_per_kwh", "1/kWh", "cost of a kWh that is served"),
    "renewable_share": ("renewable_share", "1", "share of the load that the turbines meet"),
    "unmet_share": ("unmet_share", "1", "share of the load that is not met"),
    "fuel_saved": ("fuel_saved_l", "L", "fuel that is saved in a year"),
}


def sweep_summary(trials: Trials, ranking: Ranking, best: Choice | None, feasible: Flags) -> str:
    """The counts and the best design, as JSON."""
    design: dict[str, float | str | None] | None = None
    if best is not None:
        at = {name: float(grid[trials.index(best)]) for name, grid in trials.figures.items()}
        figures = {
            "mean_power_kw": at["mean_power"] / 1000,
            "annual_energy_kwh": annual_kwh(at["mean_power"]),
            "capacity_factor": at["capacity_factor"],
            "anchor_load_kn": at["anchor_load"] / 1000,
            "design_load_kn": at["design_load"] / 1000,
            "lcoe_per_kwh": at["lcoe"],
        }
        figures |= {key: at[name] for name, (key, _, _) in _SUPPLY.items() if name in at}
        design = {key: value if math.isfinite(value) else None for key, value in figures.items()}
        design = {axis.key: axis.setting(best[axis.key]) for axis in trials.designs.axes} | design
    counts = {"designs": ranking.score.size, "feasible": int(feasible.sum())}
    return json.dumps(counts | {"objective": ranking.objective, "best": design})


def _dimension(index: int, key: str) -> str:
    return f"sweep{index}_{key.replace('.', '_')}"


def grid_guide(
    designs: Designs, index: int, ranking: Ranking, best: Choice | None, limits: Limits
) -> str:
    """Where in the results the grids and their axes are, as JSON."""
    axes = [
        {"key": axis.key, "dimension": _dimension(index, axis.key), "unit": axis.unit}
        for axis in designs.axes
    ]
    return json.dumps(
        {
            "prefix": f"design{index}",
            "objective": ranking.objective,
            "best": best and list(best.values()),
            "axes": axes,
            "limits": dict(limits),
        }
    )


def design_grids(trials: Trials, index: int, feasible: Flags) -> Variables:
    """Each figure over all designs, for the turbine at position `index`."""
    axes, figures = trials.designs.axes, trials.figures
    dims = tuple(_dimension(index, axis.key) for axis in axes)
    grids: dict[str, tuple[np.ndarray, str, str]] = {
        "annual_energy": (figures["mean_power"] * annual_kwh(1), "kWh", "net annual energy"),
        "capacity_factor": (figures["capacity_factor"], "1", "mean power over rated power"),
        "anchor_load": (figures["anchor_load"], "N", "anchor load of one unit"),
        "lcoe": (figures["lcoe"], "1/kWh", "levelised cost of energy"),
        "feasible": (feasible.astype(np.int8), "1", "1 if it can be built within every limit"),
    }
    for name, unit, meaning in (
        ("design_load", "N", "load that one unit's support is sized for"),
        ("support_mass", "kg", "mass in air of one unit's ballast or anchors"),
        *((name, unit, meaning) for name, (_, unit, meaning) in _SUPPLY.items()),
    ):
        if np.isfinite(figures.get(name, np.nan)).any():
            grids[name] = (figures[name], unit, meaning)
    coordinates = {
        dim: variable(np.array(axis.values, float), axis.unit, f"{axis.key} of a design", (dim,))
        for dim, axis in zip(dims, axes, strict=True)
    }
    return coordinates | {
        f"design{index}_{name}": variable(*grid, dims) for name, grid in grids.items()
    }
