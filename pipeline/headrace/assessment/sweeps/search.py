"""Searches a turbine's sweep: the feasible designs, the best one, and the one to report."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np
import xarray as xr
from pydantic import ValidationError

from headrace.assessment.evaluation.stages import Evaluation
from headrace.assessment.ranking import TIE, Ranking, Scores, limit_breaches
from headrace.assessment.supply.checks import STORAGE_NOT_SIZED
from headrace.assessment.sweeps.grid import Choice, DesignGrid, each_score, error_text
from headrace.common.errors import HeadraceError
from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats
from headrace.common.text import joined, listed, worded
from headrace.contracts.sweep import Designs
from headrace.results.dataset import Variable
from headrace.results.declaration import JSON, VARIES, Result, figure, part
from headrace.results.summary import summary_of
from headrace.site.blocks.installation import NO_LIMITS, Limits

# Warnings that depend on the design, and so are repeated for a sweep's best.
_DESIGN_WARNINGS = (
    *("flow_disturbed", "near_wake", "wider_than_channel", "blockage_outside_validity"),
    "above_betz",
)

# By a finding's code, the words that follow a count of the designs that it ruled out.
_RULED_OUT = {
    "rotor_does_not_fit": "too large for the depth",
    "bed_clearance": "too near the bed",
    "surface_clearance": "too near the surface",
    "wider_than_channel": "wider than the channel",
    "units_overlap": "whose units overlap",
    "bases_overlap": "whose bases overlap",
    "moorings_overlap": "whose moorings clash",
    "base_reaches_rotor": "whose base reaches the rotor",
    "more_than_water_carries": "taking more than the water carries",
    "no_energy": "without any energy",
    "above_available_power": "giving more than the falling water has",
}


class SweptKey(Result):
    """An axis of a sweep. Its tag is the turbine's position and the key."""

    unit: str
    values: Floats = figure(VARIES, "Value of a swept key", name="sweep{tag}", dims="sweep{tag}")


class SweepGrids(Result):
    """A sweep's designs. Its tag is the turbine's position, and its dimensions are its own."""

    axes: Mapping[str, SweptKey] = part("<N>_<key>")
    scores: Scores = part()
    feasible: Variable = figure("1", "1 if the design is feasible", name="design{tag}_feasible")


class Search(Result):
    """The result of a turbine's sweep and limits. `evaluation` is of the design to report."""

    evaluation: Evaluation
    findings: Sequence[Finding] = ()
    best: Scores | None = None
    grids: SweepGrids | None = None
    within_limits: bool | None = figure("1", "0 if the entry breaks its limits", default=None)
    sweep_summary: dict[str, Any] | None = figure(
        JSON, "The sweep's counts and best design", "sweep", default=None
    )
    sweep_grid: dict[str, Any] | None = figure(JSON, "The sweep's grids and axes", default=None)


def search(base: Evaluation, position: int) -> Search:
    """Try every design of the turbine that is at `position` in the site."""
    designs, limits = base.turbine.designs, base.turbine.installation.limits or NO_LIMITS
    if designs is None:
        return _held_to_limits(Search(base))
    grid = DesignGrid(base, designs)
    if not grid.valid.any():
        _check_entry(grid)
    excluded = {words: grid.valid & out for words, out in _breaches(grid, limits)}
    feasible = grid.valid & ~np.any([np.zeros_like(grid.valid), *excluded.values()], axis=0)
    for words, out in base.offtake.breaches(grid.scores.supply, feasible).items():
        excluded[words], feasible = out, feasible & ~out
    ranking, choice = grid.ranking(feasible)
    findings, best, design = list(_failures(grid)), None, None
    if designs.site_axis and ranking.objective.name != "supply_cost":
        findings.append(STORAGE_NOT_SIZED)
    findings.append(_outcome(grid, ranking, choice, excluded, feasible))
    if choice:
        best = each_score(grid.scores, itemgetter(grid.index(choice)))
        design = {axis.key: axis.setting(choice[axis.key]) for axis in designs.axes}
        design |= summary_of(best)
        findings += _edges(grid, ranking, choice)
        if any(designs.is_written(key, base.site) for key in choice):
            findings += _best_warnings(grid.evaluation(choice))
    entry = _entry(grid, choice or grid.ranking(grid.valid)[1], findings, is_best=bool(choice))
    axes = {f"{position}_{axis.key.replace('.', '_')}": axis for axis in designs.axes}
    counts = {"designs": feasible.size, "feasible": int(feasible.sum())}
    summary = counts | {"objective": ranking.objective.name, "best": design}
    guide = {
        "prefix": f"design{position}",
        "objective": ranking.objective.name,
        "best": choice and list(choice.values()),
        "axes": [{"key": a.key, "dimension": f"sweep{n}", "unit": a.unit} for n, a in axes.items()],
        "limits": dict(limits),
    }
    stored = partial(xr.Variable, [f"sweep{tag}" for tag in axes])
    keys = {tag: SweptKey(axis.unit, np.array(axis.values, float)) for tag, axis in axes.items()}
    grids = SweepGrids(keys, each_score(grid.scores, stored), stored(feasible.astype(np.int8)))
    return _held_to_limits(Search(entry, findings, best, grids, True, summary, guide))


def _held_to_limits(found: Search) -> Search:
    """Add the findings on the reported design's limits of load and capacity factor."""
    entry, findings = found.evaluation, list(found.findings)
    limits = entry.turbine.installation.limits or NO_LIMITS
    if not any(map(limits.given, ("max_anchor_load", "max_design_load", "min_capacity_factor"))):
        return found
    if broken := [words for words, is_out in limit_breaches(entry.scores, limits) if is_out]:
        message = "The entry as written, whose figures are given, is " + listed(broken) + "."
        remedy = 'Change it, or its "limits".'
        if found.best:
            message += " The sweep's best design keeps to its limits."
            remedy = "Remove the swept keys from the entry to assess that."
        code = "entry_outside_limits"
        findings.append(Finding("warning", code, message, remedy, effect="rules_out"))
    most = limits.max_anchor_load if limits.max_design_load is None else None
    if most is not None and entry.support_load() > most * (1 + TIE):
        message = (
            "Its support is sized for a design load of {load:kN}. The limit of {limit:kN} is on "
            "the anchor load, which is only the load at the highest speed in the flow."
        )
        remedy = 'Give "max_design_load" to limit what the support has to hold.'
        values = {"load": entry.support_load() / 1000, "limit": most / 1000}
        code = "limit_is_not_design_load"
        findings.append(Finding("warning", code, message, remedy, values=values))
    return replace(found, findings=findings, within_limits=not broken)


def _breaches(grid: DesignGrid, limits: Limits) -> Iterator[tuple[str, Flags]]:
    """Yield each constraint, in words that follow a count, and the designs that break it."""
    for code, designs in sorted(grid.ruled_out.items(), key=lambda item: item[0] == "no_energy"):
        yield _RULED_OUT.get(code, f"with the finding {code}"), designs
    yield from limit_breaches(grid.scores, limits)


def _placed(grid: DesignGrid, choice: Choice) -> Evaluation:
    """The entry with these values. Raises if they are invalid, or if its units cannot be placed."""
    evaluation = grid.evaluation(choice)
    evaluation.place()
    return evaluation


def _check_entry(grid: DesignGrid) -> None:
    """With no valid design, raise the designs' error unless the entry can be placed as written."""
    try:
        _placed(grid, {})
    except (ValidationError, HeadraceError) as error:
        failure = grid.invalid or grid.broken
        reason = failure.reason if failure else error_text(error)
        raise HeadraceError("no design of its sweep can be assessed: " + reason) from error


def _described(designs: Designs, choice: Choice) -> str:
    return listed([axis.describe(choice[axis.key]) for axis in designs.axes if axis.key in choice])


def _failures(grid: DesignGrid) -> Iterator[Finding]:
    total = grid.unsound.size
    for failure in filter(None, (grid.invalid, grid.broken)):
        where = _described(grid.designs, failure.first)
        example = ("With " + where if where else "The reason") + ": " + failure.reason + "."
        count = f"{failure.designs:,} of the sweep's {total:,} designs"
        if failure is grid.broken:
            yield Finding("warning", "designs_failed", f"Its model failed for {count}. " + example)
        else:
            yield Finding("info", "designs_invalid", f"{count} cannot be built. " + example)


def _outcome(
    grid: DesignGrid,
    ranking: Ranking,
    best: Choice | None,
    excluded: dict[str, Flags],
    feasible: Flags,
) -> Finding:
    counts = [f"{out.sum():,} " + words for words, out in excluded.items() if out.any()]
    aside = " Ruled out: " + joined("; ", counts) + "." if counts else ""
    total = ranking.score.size
    if best is None:
        message = f"None of the sweep's {total:,} designs is feasible." + aside
        return Finding("warning", "no_feasible_design", message, "Change its ranges or its limits.")
    place = grid.index(best)
    if (unsound := (feasible & grid.unsound).sum()) and not grid.unsound[place]:
        aside += f" Passed over: {unsound:,} whose figures are implausible."
    if ranking.objective.is_cost:
        cost = ranking.score[place]
        merit = f"It has the lowest {ranking.objective.words}, {cost:.3g} for each kWh, on"
    else:
        merit = "With no cost of energy to judge by, it wins on energy:"
    message = worded(
        "The best of the sweep's {total:,} designs has {design}. {merit} {energy:kWh} a year.",
        total=total,
        design=_described(grid.designs, best),
        merit=merit,
        energy=grid.scores.annual_energy[place],
    )
    return Finding("info", "best_design", message + aside)


def _edges(grid: DesignGrid, ranking: Ranking, best: Choice) -> Iterator[Finding]:
    """Flag a best design at the end of a range that was still improving."""
    ties, edges = ranking.ties(), []
    for axis in grid.designs.axes:
        position, last = best[axis.key], len(axis.values) - 1
        # Two values are a comparison and not a range, and nothing lies below one unit or zero.
        is_floor = axis.values[0] == 0 or (isinstance(axis.values[0], int) and axis.values[0] == 1)
        if last < 2 or position not in (0, last) or (position == 0 and is_floor):
            continue
        if not ties[grid.index({**best, axis.key: last - 1 if position else 1})]:
            end = "highest" if position else "lowest"
            edges.append(axis.describe(position) + f" is the {end} value")
    if edges:
        message = "The best design is at the edge of the sweep: " + listed(edges)
        message += ". A better one may lie beyond."
        yield Finding("warning", "best_at_edge", message, "Widen its range.", effect="none")


def _best_warnings(best: Evaluation) -> Iterator[Finding]:
    """The warnings of the best design, when the report is about another."""
    for finding in (item for check in best.power_checks() for item in check.findings()):
        if finding.code in _DESIGN_WARNINGS:
            message = "For the sweep's best design: " + finding.message
            yield Finding("warning", f"best_{finding.code}", message, finding.remedy, effect="none")


def _entry(
    grid: DesignGrid, choice: Choice | None, findings: list[Finding], *, is_best: bool
) -> Evaluation:
    """The entry as written, with the chosen value for each key that only the sweep gives."""
    designs, entry = grid.designs, grid.base
    taken = {k: at for k, at in (choice or {}).items() if not designs.is_written(k, entry.site)}
    source = "the best design" if is_best else "the best of the infeasible designs"
    what = "the entry as written, not for the sweep's best design"
    if taken:
        values = _described(designs, taken)
        try:
            entry = _placed(grid, taken)
            partly = "the entry as written, with " + values + f" from {source}"
            what = source if taken == choice else partly
        except (ValidationError, HeadraceError) as error:
            what += ". That cannot take " + values + ": " + error_text(error)
    if is_best or taken:
        findings.append(Finding("info", "sweep_entry", "Its other figures are for " + what + "."))
    return entry
