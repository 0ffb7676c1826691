"""The search over a turbine's designs: which are feasible, and which is best."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from pydantic import ValidationError

from headrace.assessment.arrays.plan import plan_of
from headrace.assessment.energy.cautions import cautions
from headrace.assessment.energy.net_power import produce
from headrace.assessment.energy.totals import coefficient_figures
from headrace.assessment.operation.placed_turbine import prepare
from headrace.assessment.supply.timeline import Timeline
from headrace.assessment.sweeps.designs import (
    Choice,
    Trials,
    changes,
    error_text,
)
from headrace.assessment.sweeps.grids import design_grids, grid_guide, sweep_summary
from headrace.assessment.sweeps.limits import breaches, entry_findings, has_own_limits
from headrace.assessment.sweeps.ranking import COSTS, Ranking
from headrace.assessment.sweeps.supplying import battery_findings, leaves_unmet, try_beside_load
from headrace.assessment.sweeps.trial import RATING, is_coupled_to_rating
from headrace.common.errors import HeadraceError
from headrace.common.findings import Finding
from headrace.common.numeric import Flags, annual_kwh
from headrace.common.text import joined, listed, worded
from headrace.contracts.sweep import Designs, SweepAxis
from headrace.contracts.turbine import Turbine
from headrace.resource.dataset import Resource
from headrace.site.blocks.installation import NO_LIMITS
from headrace.site.schema import Site
from headrace.variables import Variables, text, variable

# Runs × samples × units in a layout. One core does this in some minutes.
MAX_WORK = 10**10
# A blockage correction takes as long as this many units.
_CORRECTION_WORK = 20
# The warnings that one design may have and another not.
_DESIGN_WARNINGS = (
    *("flow_disturbed", "near_wake", "wider_than_channel", "blockage_outside_validity"),
    "above_betz",
)


@dataclass(frozen=True)
class Search:
    """`turbine` is the entry to assess. `figures` are stacked along the turbines with its others,
    and `grids`, whose dimensions are its own, go to the results as they are."""

    turbine: Turbine
    figures: Variables = field(default_factory=dict)
    grids: Variables = field(default_factory=dict)


def search(
    site: Site,
    resource: Resource,
    timeline: Timeline | None,
    turbine: Turbine,
    index: int,
    findings: list[Finding],
) -> Search:
    """Try every design of the turbine at position `index` in the site."""
    designs, limits = turbine.designs, turbine.installation.limits or NO_LIMITS
    if designs is None:
        return Search(turbine, _limit_figures(site, resource, turbine, findings, has_best=False))
    if site.demand and site.demand.battery and site.demand.battery.capacity is not None:
        designs = replace(designs, has_own_battery=True)
        turbine = replace(turbine, designs=designs)
    _check_work(turbine, designs.without_battery(), resource.flow.sizes["sample"])
    trials = try_beside_load(site, resource, timeline, designs)
    valid = np.isfinite(trials.figures["mean_power"])
    if not valid.any():
        _check_entry(site, resource, trials)
    put_out = {words: valid & out for words, out in breaches(trials, limits)}
    feasible = valid & ~np.any(list(put_out.values()), axis=0)
    put_out["leaving too much of the load unmet"] = short = leaves_unmet(site, trials, feasible)
    feasible &= ~short
    ranking = Ranking.of(trials, feasible)
    best = ranking.best(designs)
    findings += [*_failures(trials), *battery_findings(designs, ranking.objective)]
    findings.append(_outcome(trials, ranking, best, put_out, feasible))
    if best is not None:
        findings += _edges(trials, ranking, best)
        if any(designs.is_written(key) for key in best):
            findings += _best_warnings(site, resource, designs, best)
    stand_in = best or Ranking.of(trials, valid).best(designs)
    entry = _entry(site, resource, turbine, stand_in, findings, is_best=best is not None)
    figures = _limit_figures(site, resource, entry, findings, has_best=best is not None) | {
        "sweep_summary": text(
            sweep_summary(trials, ranking, best, feasible), "the best design, as JSON"
        ),
        "sweep_grid": text(
            grid_guide(designs, index, ranking, best, limits),
            "where the sweep's grids are, as JSON",
        ),
    }
    return Search(entry, figures, design_grids(trials, index, feasible))


def _limit_figures(
    site: Site, resource: Resource, entry: Turbine, findings: list[Finding], *, has_best: bool
) -> Variables:
    limits, found = entry.installation.limits or NO_LIMITS, []
    if has_own_limits(limits):
        found = list(entry_findings(prepare(site, resource, entry, []), limits, has_best=has_best))
    elif entry.designs is None:
        return {}
    findings += found
    is_within = all(finding.effect != "rules_out" for finding in found)
    return {"within_limits": variable(float(is_within), "1", "0 if the entry breaks its limits")}


def _check_work(turbine: Turbine, designs: Designs, samples: int) -> None:
    sizes = {axis.key: axis.values for axis in designs.axes}
    free = None if is_coupled_to_rating(turbine.installation) else RATING
    runs = math.prod(len(values) for key, values in sizes.items() if key != free)
    units, layout = 1.0, turbine.installation.layout
    if layout:
        rows, columns = (
            np.mean(sizes.get(f"layout.{key}", getattr(layout, key) or 1))
            for key in ("rows", "columns")
        )
        units = float(max(rows * columns, np.mean(sizes.get("count", turbine.installation.count))))
    each = samples * (units + _CORRECTION_WORK * turbine.installation.blockage_correction)
    if runs * each > MAX_WORK:
        raise HeadraceError(
            f"its sweep needs {runs:,} runs over {samples:,} samples, which is over the limit on "
            f"work; take at most {int(MAX_WORK / each):,} combinations of the keys"
            + (f' other than "{free}"' if free else "")
        )


def _check_entry(site: Site, resource: Resource, trials: Trials) -> None:
    """With no valid design to complete it, an entry that cannot stand alone fails as they did."""
    try:
        _built(site, resource, trials.designs, {})
    except (ValidationError, HeadraceError) as error:
        failure = trials.invalid or trials.broken
        reason = failure.reason if failure else error_text(error)
        raise HeadraceError("no design of its sweep can be assessed: " + reason) from error


def _described(designs: Designs, choice: Choice) -> str:
    return listed([_value(axis, choice[axis.key]) for axis in designs.axes if axis.key in choice])


def _value(axis: SweepAxis, position: int) -> str:
    """A key with one of its values, as a figure where a reader may want it in other units."""
    if axis.unit not in ("m", "m2", "m/s", "m3/s", "kg", "kg/m", "kg/m3"):
        return axis.describe(position)
    return worded(f"{{key}} {{value:{axis.unit}}}", key=axis.key, value=axis.values[position])


def _failures(trials: Trials) -> Iterator[Finding]:
    total = trials.figures["mean_power"].size
    for failure in filter(None, (trials.invalid, trials.broken)):
        where = _described(trials.designs, failure.first)
        example = ("With " + where if where else "The reason") + ": " + failure.reason + "."
        count = f"{failure.designs:,} of the sweep's {total:,} designs"
        if failure is trials.broken:
            yield Finding("warning", "designs_failed", f"Its model failed for {count}. " + example)
        else:
            yield Finding("info", "designs_invalid", f"{count} cannot be built. " + example)


def _outcome(
    trials: Trials,
    ranking: Ranking,
    best: Choice | None,
    put_out: dict[str, Flags],
    feasible: Flags,
) -> Finding:
    counts = [f"{out.sum():,} " + words for words, out in put_out.items() if out.any()]
    aside = " Ruled out: " + joined("; ", counts) + "." if counts else ""
    total = ranking.score.size
    if best is None:
        message = f"None of the sweep's {total:,} designs is feasible." + aside
        return Finding("warning", "no_feasible_design", message, "Change its ranges or its limits.")
    place = trials.index(best)
    if (unsound := (feasible & trials.unsound).sum()) and not trials.unsound[place]:
        aside += f" Passed over: {unsound:,} whose figures are implausible."
    if ranking.objective in COSTS:
        cost = trials.figures[ranking.objective][place]
        merit = f"It has the lowest {COSTS[ranking.objective]}, {cost:.3g} for each kWh, on"
    else:
        merit = "With no cost of energy to judge by, it wins on energy:"
    message = worded(
        "The best of the sweep's {total:,} designs has {design}. {merit} {energy:kWh} a year.",
        total=total,
        design=_described(trials.designs, best),
        merit=merit,
        energy=annual_kwh(float(trials.figures["mean_power"][place])),
    )
    return Finding("info", "best_design", message + aside)


def _edges(trials: Trials, ranking: Ranking, best: Choice) -> Iterator[Finding]:
    """Where the designs were still getting better when a range ended."""
    ties, edges = ranking.ties(), []
    for axis in trials.designs.axes:
        position, last = best[axis.key], len(axis.values) - 1
        # Two values are a comparison and not a range, and nothing lies below one unit or zero.
        is_floor = axis.values[0] == 0 or (isinstance(axis.values[0], int) and axis.values[0] == 1)
        if last < 2 or position not in (0, last) or (position == 0 and is_floor):
            continue
        if not ties[trials.index({**best, axis.key: last - 1 if position else 1})]:
            end = "highest" if position else "lowest"
            edges.append(_value(axis, position) + f" is the {end} value")
    if edges:
        message = "The best design is at the edge of the sweep: " + listed(edges)
        message += ". A better one may lie beyond."
        yield Finding("warning", "best_at_edge", message, "Widen its range.", effect="none")


def _best_warnings(
    site: Site, resource: Resource, designs: Designs, best: Choice
) -> Iterator[Finding]:
    """What a run of the best design would warn of, where the entry as written is another."""
    case = prepare(site, resource, _built(site, resource, designs, best), [])
    found: list[Finding] = []
    production = produce(case, found)
    found += cautions(case, production, coefficient_figures(case))
    for finding in found:
        if finding.code in _DESIGN_WARNINGS:
            message = "For the sweep's best design: " + finding.message
            yield Finding("warning", f"best_{finding.code}", message, finding.remedy, effect="none")


def _entry(
    site: Site,
    resource: Resource,
    turbine: Turbine,
    choice: Choice | None,
    findings: list[Finding],
    *,
    is_best: bool,
) -> Turbine:
    """The entry as written, with the chosen value for each key that only the sweep gives."""
    designs = turbine.designs
    message = "Its other figures are for the entry as written, not for the sweep's best design."
    if designs is None or choice is None:
        return turbine
    taken = {key: position for key, position in choice.items() if not designs.is_written(key)}
    if taken:
        source = "the best design" if is_best else "the best of the infeasible designs"
        try:
            turbine = _built(site, resource, designs, taken)
        except (ValidationError, HeadraceError) as error:
            message += (
                " That cannot take " + _described(designs, taken) + ": " + error_text(error) + "."
            )
        else:
            message = (
                f"Its other figures are for {source}."
                if len(taken) == len(choice)
                else "Its other figures are for the entry as written, with "
                + _described(designs, taken)
                + f" from {source}."
            )
    if is_best or taken:
        findings.append(Finding("info", "sweep_entry", message))
    return turbine


def _built(site: Site, resource: Resource, designs: Designs, choice: Choice) -> Turbine:
    """The entry with these values. Raises if it cannot be assessed."""
    values = changes(designs, choice)
    axis = designs.battery
    battery = axis.values[choice[axis.key]] if axis and axis.key in choice else None
    turbine = Turbine(designs.installation(values), designs.model(values), designs, battery)
    plan_of(prepare(site, resource, turbine, []), [])
    return turbine
