"""The search over a turbine's designs: which are feasible, and which is best."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
from pydantic import ValidationError

from headrace.assessment.arrays.plan import plan_of
from headrace.assessment.energy.cautions import cautions
from headrace.assessment.energy.net_power import produce
from headrace.assessment.energy.totals import coefficient_figures
from headrace.assessment.operation.placed_turbine import prepare
from headrace.assessment.supports.loads import anchor_load
from headrace.assessment.sweeps.designs import (
    RATING,
    Choice,
    Trials,
    changes,
    error_text,
    try_designs,
)
from headrace.assessment.sweeps.grids import design_grids, grid_guide, sweep_summary
from headrace.assessment.sweeps.ranking import TIE, Ranking
from headrace.errors import HeadraceError
from headrace.findings import Finding, listed
from headrace.numeric import Flags, Floats, annual_kwh
from headrace.resource.dataset import Resource
from headrace.site.blocks.sweep import Limits
from headrace.site.schema import Site
from headrace.turbines.sweep import Designs
from headrace.turbines.turbine import Turbine
from headrace.variables import Variables, text, variable

# Runs × samples × units in a layout. One core does this in some minutes.
MAX_WORK = 10**10
# A blockage correction takes as long as this many units.
_CORRECTION_WORK = 20
# The warnings that one design may have and another not.
_DESIGN_WARNINGS = (
    *("flow_disturbed", "near_wake", "wider_than_channel", "blockage_outside_validity"),
    *("above_betz", "above_available_power"),
)


@dataclass(frozen=True)
class Search:
    """`turbine` is the entry to assess. `figures` are stacked along the turbines with its others,
    and `grids`, whose dimensions are its own, go to the results as they are."""

    turbine: Turbine
    figures: Variables = field(default_factory=dict)
    grids: Variables = field(default_factory=dict)


def search(
    site: Site, resource: Resource, turbine: Turbine, index: int, findings: list[Finding]
) -> Search:
    """Try every design of the turbine at position `index` in the site."""
    designs, limits = turbine.designs, turbine.installation.limits or Limits()
    if designs is None:
        return Search(turbine)
    _check_work(turbine, designs, resource.flow.sizes["sample"])
    trials = try_designs(site, resource, designs)
    valid = np.isfinite(trials.figures["mean_power"])
    if not valid.any():
        _check_entry(site, resource, trials)
    breaches = {words: valid & out for words, out in _breaches(trials, limits)}
    feasible = valid & ~np.any(list(breaches.values()), axis=0)
    ranking = Ranking.of(trials, feasible)
    best = ranking.best(designs)
    findings += _failures(trials)
    findings.append(_outcome(trials, ranking, best, breaches))
    if best is not None:
        findings += _edges(trials, ranking, best)
        if any(designs.is_written(key) for key in best):
            findings += _best_warnings(site, resource, designs, best)
    stand_in = best or Ranking.of(trials, valid).best(designs)
    entry = _entry(site, resource, turbine, stand_in, findings, is_best=best is not None)
    broken = _broken_limits(site, resource, entry)
    if broken:
        findings.append(_outside_limits(broken))
    figures = {
        "within_limits": variable(float(not broken), "1", "0 if the entry breaks its own limits"),
        "sweep_summary": text(sweep_summary(trials, ranking, best), "the best design, as JSON"),
        "sweep_grid": text(
            grid_guide(designs, index, ranking, best, limits),
            "where the sweep's grids are, as JSON",
        ),
    }
    return Search(entry, figures, design_grids(trials, index, feasible))


def _check_work(turbine: Turbine, designs: Designs, samples: int) -> None:
    sizes = {axis.key: axis.values for axis in designs.axes}
    runs = math.prod(len(values) for key, values in sizes.items() if key != RATING)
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
            f"work; take at most {int(MAX_WORK / each):,} combinations of the keys other than "
            f'"{RATING}"'
        )


def _check_entry(site: Site, resource: Resource, trials: Trials) -> None:
    """With no valid design to complete it, an entry that cannot stand alone fails as they did."""
    try:
        _built(site, resource, trials.designs, {})
    except (ValidationError, HeadraceError) as error:
        failure = trials.invalid or trials.broken
        reason = failure.reason if failure else error_text(error)
        raise HeadraceError(f"no design of its sweep can be assessed: {reason}") from error


def _breaches(trials: Trials, limits: Limits) -> Iterator[tuple[str, Flags]]:
    """Each way to be infeasible, in words that follow a count, and the designs that are."""
    figures = trials.figures
    yield "too large for the depth", figures["fits_depth"] == 0
    yield "wider than the channel", figures["fits_width"] == 0
    yield "without any energy", figures["mean_power"] == 0
    yield from _over_limits(figures, limits)


def _over_limits(figures: Mapping[str, Floats], limits: Limits) -> Iterator[tuple[str, Flags]]:
    if limits.max_anchor_load is not None:
        words = f"over the anchor load of {limits.max_anchor_load / 1000:,.6g} kN"
        yield words, figures["anchor_load"] > limits.max_anchor_load * (1 + TIE)
    if limits.min_capacity_factor is not None:
        words = f"under the capacity factor of {limits.min_capacity_factor * 100:.4g}%"
        yield words, figures["capacity_factor"] < limits.min_capacity_factor * (1 - TIE)
        words = f'without the "{RATING}" that a capacity factor needs'
        yield words, np.isnan(figures["capacity_factor"])


def _described(designs: Designs, choice: Choice) -> str:
    parts = [axis.describe(choice[axis.key]) for axis in designs.axes if axis.key in choice]
    return listed(parts)


def _failures(trials: Trials) -> Iterator[Finding]:
    total = trials.figures["mean_power"].size
    for failure in filter(None, (trials.invalid, trials.broken)):
        where = _described(trials.designs, failure.first)
        example = f"With {where}: {failure.reason}." if where else f"The reason: {failure.reason}."
        count = f"{failure.designs:,} of the sweep's {total:,} designs"
        if failure is trials.broken:
            yield Finding("warning", "designs_failed", f"Its model failed for {count}. {example}")
        else:
            yield Finding("info", "designs_invalid", f"{count} cannot be built. {example}")


def _outcome(
    trials: Trials, ranking: Ranking, best: Choice | None, breaches: dict[str, Flags]
) -> Finding:
    counts = [f"{out.sum():,} {words}" for words, out in breaches.items() if out.any()]
    ruled_out = f" Ruled out: {'; '.join(counts)}." if counts else ""
    total = ranking.score.size
    if best is None:
        message = (
            f"None of the sweep's {total:,} designs is feasible.{ruled_out} Change its ranges or "
            "its limits."
        )
        return Finding("warning", "no_feasible_design", message)
    place = trials.index(best)
    energy = f"{annual_kwh(float(trials.figures['mean_power'][place])):,.0f} kWh a year"
    if ranking.objective == "lcoe":
        cost = trials.figures["lcoe"][place]
        merit = f"It has the lowest cost of energy, {cost:.3g} for each kWh, on"
    else:
        merit = "With no cost of energy to judge by, it wins on energy:"
    message = (
        f"The best of the sweep's {total:,} designs has {_described(trials.designs, best)}. "
        f"{merit} {energy}.{ruled_out}"
    )
    return Finding("info", "best_design", message)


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
            edges.append(
                f"{axis.describe(position)} is the {'highest' if position else 'lowest'} value"
            )
    if edges:
        message = (
            f"The best design is at the edge of the sweep: {' and '.join(edges)}. A "
            "better one may lie beyond."
        )
        yield Finding("warning", "best_at_edge", message)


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
            message = f"For the sweep's best design: {finding.message}"
            yield Finding("warning", f"best_{finding.code}", message)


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
            message += f" That cannot take {_described(designs, taken)}: {error_text(error)}."
        else:
            message = (
                f"Its other figures are for {source}."
                if len(taken) == len(choice)
                else f"Its other figures are for the entry as written, with "
                f"{_described(designs, taken)} from {source}."
            )
    if is_best or taken:
        findings.append(Finding("info", "sweep_entry", message))
    return turbine


def _broken_limits(site: Site, resource: Resource, entry: Turbine) -> list[str]:
    """The words for each of its `limits` that the entry does not keep to."""
    if (limits := entry.installation.limits) is None:
        return []
    case = prepare(site, resource, entry, [])
    production = produce(case, [])
    full = (case.rating or np.nan) * case.installation.count
    figures = {
        "anchor_load": np.array(anchor_load(case, production.unit.thrust) if case.rotor else 0.0),
        "capacity_factor": np.array(case.inflow.mean(production.net) / full),
    }
    return [words for words, is_out in _over_limits(figures, limits) if is_out]


def _outside_limits(broken: list[str]) -> Finding:
    message = (
        f"The entry as written, whose figures are given, is {' and '.join(broken)}. The sweep's "
        "best design keeps to its limits; remove the swept keys from the entry to assess that."
    )
    return Finding("warning", "entry_outside_limits", message, effect="rules_out")


def _built(site: Site, resource: Resource, designs: Designs, choice: Choice) -> Turbine:
    """The entry with these values. Raises if it cannot be assessed."""
    values = changes(designs, choice)
    turbine = Turbine(designs.installation(values), designs.model(values), designs)
    plan_of(prepare(site, resource, turbine, []), [])
    return turbine
