"""A sweep's trade-offs, and its best design beside the one that was assessed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from markupsafe import Markup

from headrace.assessment.ranking import OBJECTIVES
from headrace.common.text import capitalised
from headrace.output.charts.pens import Pen
from headrace.output.charts.plots import Axis, Mark, Plot
from headrace.output.report.view import TurbineFigures, View, paragraph
from headrace.site.blocks.demand import SWEPT_BATTERY

_MAX_CHARTED = 3
_MAX_DOTS = 500
_CELLS = 45
_RULED_OUT = Pen("#aab2ba", (2, 2.5), 1.6)
_COSTS = {"lcoe": "Cost of energy", "supply_cost": "Cost of a kWh"}
_OTHERS = {
    "annual_energy": Axis("Annual energy", "kWh"),
    "anchor_load": Axis("Anchor load", "N"),
    "design_load": Axis("Design load", "N"),
    "renewable_share": Axis("Renewable share", "share"),
}
# For each objective, what it is traded against, and how to read that chart.
_TRADES = {
    "supply_cost": ("renewable_share", "The lower edge is the cheapest way to each share."),
    "lcoe": ("annual_energy", "The lower edge is the cheapest way to each yield."),
    "annual_energy": ("anchor_load", "The upper edge is the most energy that each load allows."),
}


@dataclass(frozen=True)
class SweepView:
    """One turbine's sweep.

    `keys` holds, for each swept key: its label, its range, its value as assessed, and its best.
    """

    turbine: TurbineFigures
    summary: dict[str, Any]
    introduction: Markup
    keys: list[tuple[str, str, str, str]]
    plots: list[Plot]
    assessed_is_best: bool


def sweep_views(view: View) -> Iterator[SweepView]:
    """Every sweep. The best few turbines' have charts."""
    for rank, turbine in enumerate(t for t in view.ranked if t["sweep_grid"]):
        grid = turbine.parsed("sweep_grid")
        summary, is_best = turbine.parsed("sweep_summary"), _is_best(view, turbine, grid)
        yield SweepView(
            turbine,
            summary,
            _introduction(view, summary, grid["limits"], is_best=is_best),
            [_key(view, turbine, grid, at) for at in range(len(grid["axes"]))],
            list(_plots(view, turbine, grid)) if rank < _MAX_CHARTED else [],
            is_best,
        )


def _introduction(
    view: View, summary: dict[str, Any], limits: dict[str, Any], *, is_best: bool
) -> Markup:
    total, feasible = summary["designs"], summary["feasible"]
    built = "all" if feasible == total > 1 else f"{feasible:,}" if feasible else "none"
    text = f"Of {total:,} design{'s' * (total != 1)}, {built} can be built here"
    for key, words in (("max_anchor_load", "an anchor load"), ("max_design_load", "a design load")):
        if limits.get(key) is not None:
            text += f", within {words} of {view.show(limits[key], 'N')}"
    if (least := limits["min_capacity_factor"]) is not None:
        text += f", with a capacity factor of at least {view.show.exact(least, 'share')}"
    objective = next(item for item in OBJECTIVES if item.name == summary["objective"])
    merit = f"{'lowest' if objective.is_cost else 'most'} {objective.words}"
    best, about = "", "the design below"
    if summary["best"]:
        best = f"The best is the one with the {merit}."
        about = "that design" if is_best else "another design, which stands beside it below"
    return paragraph(f"{text}.", best, f"The rest of this report is about {about}.")


def _is_best(view: View, turbine: TurbineFigures, grid: dict[str, Any]) -> bool:
    """Whether the design that the report is about is the sweep's best."""
    if not grid["best"]:
        return False
    energy = view.site[f"{grid['prefix']}_annual_energy"][tuple(grid["best"])]
    pairs = [(turbine["annual_energy"], energy)] + [
        (_assessed(view, turbine, axis), view.site[axis["dimension"]][at])
        for axis, at in zip(grid["axes"], grid["best"], strict=True)
        # A spacing in diameters is not stored as a number, but it shows in the energy.
        if axis["unit"] != "D"
    ]
    return all(isinstance(a, int | float) and math.isclose(a, b, rel_tol=1e-6) for a, b in pairs)


def _assessed(view: View, turbine: TurbineFigures, axis: dict[str, str]) -> Any:
    is_battery = axis["key"] == SWEPT_BATTERY
    return turbine["battery_capacity"] if is_battery else view.setting(axis["key"], turbine.name)


def _label(axis: dict[str, str]) -> str:
    if axis["key"] == SWEPT_BATTERY:
        return "Battery"
    return capitalised(axis["key"].rpartition(".")[2].replace("_", " "))


def _key(
    view: View, turbine: TurbineFigures, grid: dict[str, Any], at: int
) -> tuple[str, str, str, str]:
    axis = grid["axes"][at]
    values, assessed = view.site[axis["dimension"]], _assessed(view, turbine, axis)

    def shown(value: Any) -> str:
        return value if isinstance(value, str) else view.show.exact(value, axis["unit"])

    span = " to ".join(dict.fromkeys(map(shown, values[[0, -1]])))
    if axis["unit"] == "D" and isinstance(assessed, float):
        assessed = view.show.exact(assessed, "m")
    best = shown(values[grid["best"][at]]) if grid["best"] else "–"
    return _label(axis), span, "–" if assessed is None else shown(assessed), best


def _plots(view: View, turbine: TurbineFigures, grid: dict[str, Any]) -> Iterator[Plot]:
    names = (*_COSTS, *_OTHERS, "feasible")
    grids = {name: view.site[f"{grid['prefix']}_{name}"] for name in names}
    objective = grids[grid["objective"]]
    if objective is None or objective.size < 2 or not np.nanmax(objective) > 0:
        return
    pick = np.nanargmin if grid["objective"] in _COSTS else np.nanargmax
    through = tuple(map(int, grid["best"] or np.unravel_index(pick(objective), objective.shape)))
    for at in range(objective.ndim):
        if objective.shape[at] > 1:
            yield _slice(view, turbine, grid, grids, through, at)
    across = _TRADES[grid["objective"]][0]
    if across == "anchor_load" and grid["limits"].get("max_design_load"):
        across = "design_load"
    if grids[across] is not None:
        yield _trade_off(view, turbine, grid, grids, across)


def _axis(view: View, name: str, values: np.ndarray) -> Axis:
    if name in _OTHERS:
        return _OTHERS[name]
    # A design that hardly turns costs thousands of times the best, and would flatten the rest.
    ceiling = 6 * np.nanmin(values)
    return Axis(_COSTS[name], view.per_kwh, 0, ceiling if np.nanmax(values) > ceiling else None)


def _slice(
    view: View,
    turbine: TurbineFigures,
    grid: dict[str, Any],
    grids: dict[str, Any],
    through: tuple[int, ...],
    at: int,
) -> Plot:
    axis, cut = grid["axes"][at], (*through[:at], slice(None), *through[at + 1 :])
    x, y = view.site[axis["dimension"]], grids[grid["objective"]][cut]
    allowed, upright = grids["feasible"][cut] > 0, _axis(view, grid["objective"], y)
    marks = [] if allowed.all() else [Mark(x, y, _RULED_OUT, "Ruled out")]
    kept = np.where(allowed, y, np.nan)
    if allowed.any():
        marks.append(Mark(x, kept, turbine.pen, "Allowed", "points" if len(x) <= 25 else "line"))
    what = f"{upright.title} against {_label(axis).lower()}"
    caption = "No design is allowed."
    if grid["best"]:
        marks.append(Mark([x[through[at]]], [y[through[at]]], turbine.pen, "Best", "ring"))
        caption = f"The best is {view.show.exact(x[through[at]], axis['unit'])}"
        is_at_edge = through[at] in (0, len(x) - 1) and any(
            finding["code"] == "best_at_edge" and turbine.name in finding["turbines"]
            for finding in view.findings
        )
        caption += ", at the end of the range, so a better one may lie beyond" * is_at_edge + "."
        caption += " The other choices are held at their best." * (len(grid["axes"]) > 1)
    return Plot(what, Axis(_label(axis), axis["unit"], None), upright, marks, caption)


def _trade_off(
    view: View, turbine: TurbineFigures, grid: dict[str, Any], grids: dict[str, Any], across: str
) -> Plot:
    x, y, allowed = grids[across], grids[grid["objective"]], grids["feasible"] > 0
    along, upright = _axis(view, across, x), _axis(view, grid["objective"], y)
    valid = np.isfinite(x) & (y <= (upright.high or np.inf))
    groups = (valid & ~allowed, _RULED_OUT, "Ruled out"), (valid & allowed, turbine.pen, "Allowed")
    marks = [Mark(*_thinned(x[at], y[at]), pen, n, "dots") for at, pen, n in groups if at.any()]
    if grid["best"]:
        best = tuple(grid["best"])
        marks.append(Mark([x[best]], [y[best]], turbine.pen, "Best", "ring"))
    caption = "Each dot is a design. " + _TRADES[grid["objective"]][1]
    caption += " The dearest are left off." * (upright.high is not None)
    what = f"{upright.title[0].lower()}{upright.title[1:]} against {along.title.lower()}"
    return Plot(f"The trade-off: {what}", along, upright, marks, caption)


def _thinned(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One design from each cell of a grid, which keeps the cloud's outline."""
    if len(x) <= _MAX_DOTS:
        return x, y
    cells = [np.round((v - v.min()) / (np.ptp(v) or 1) * _CELLS) for v in (x, y)]
    _, kept = np.unique(cells[0] * (_CELLS + 1) + cells[1], return_index=True)
    return x[kept], y[kept]
