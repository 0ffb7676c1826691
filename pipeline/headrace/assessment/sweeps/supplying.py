"""Takes a sweep's designs beside the load, each with every battery."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from headrace.assessment.money.costs import outlay_of
from headrace.assessment.money.sizes import turbine_sizes
from headrace.assessment.operation.placed_turbine import Case, prepare
from headrace.assessment.supply.designs import FIGURES, design_figures
from headrace.assessment.supply.timeline import Timeline, order_fault
from headrace.assessment.sweeps.designs import Trials, changes, try_designs
from headrace.common.errors import HeadraceError
from headrace.common.findings import Finding
from headrace.common.numeric import Flags
from headrace.contracts.sweep import Designs
from headrace.contracts.turbine import Turbine
from headrace.resource.dataset import Resource
from headrace.site.schema import Site

# Designs × steps. One core does this in some minutes.
MAX_WORK = 5 * 10**9
# What is in memory at once: the steps of the turbines' powers, and the designs' tables of years.
_HELD_STEPS, _HELD_DESIGNS = 2**21, 2000


def try_beside_load(
    site: Site, resource: Resource, timeline: Timeline | None, designs: Designs
) -> Trials:
    """The figures of every design, with those of its supply where there is a timeline."""
    count = int(np.prod([len(axis.values) for axis in designs.axes]))
    if timeline and count * len(timeline.time) > MAX_WORK:
        raise HeadraceError(
            f"its sweep would follow the load through {len(timeline.time):,} steps for each of "
            f"{count:,} designs; take at most {MAX_WORK // len(timeline.time):,} designs"
        )
    trials = try_designs(site, resource, designs.without_battery())
    if timeline:
        _add_supply(site, resource, timeline, trials, designs)
    return _for_each_battery(trials, designs) if designs.battery else trials


def _add_supply(
    site: Site, resource: Resource, timeline: Timeline, trials: Trials, designs: Designs
) -> None:
    """Where the battery is swept, these grids have its axis already."""
    battery, own = designs.battery, timeline.demand.battery
    capacities = np.array(battery.values if battery else [(own and own.capacity) or 0.0])
    power, mass = trials.figures["mean_power"], trials.figures["support_mass"].ravel()
    grids = {name: np.full((power.size, len(capacities)), np.nan) for name in FIGURES}
    valid = np.flatnonzero(np.isfinite(power))
    size = max(min(_HELD_STEPS // len(timeline.time), _HELD_DESIGNS // len(capacities)), 1)
    for places in (valid[at : at + size] for at in range(0, len(valid), size)):
        cases = [_case(site, resource, trials, place) for place in places]
        if order_fault(cases[0]):
            return
        outlays = [
            outlay_of(case.installation.cost, turbine_sizes(case, mass[place]))
            for case, place in zip(cases, places, strict=True)
        ]
        for name, values in design_figures(timeline, cases, outlays, capacities).items():
            grids[name][places] = values
    shape = [len(axis.values) for axis in designs.axes]
    trials.figures |= {name: grid.reshape(shape) for name, grid in grids.items()}


def _case(site: Site, resource: Resource, trials: Trials, place: int) -> Case:
    designs, positions = trials.designs, np.unravel_index(place, trials.unsound.shape)
    choice = {axis.key: int(at) for axis, at in zip(designs.axes, positions, strict=True)}
    values = changes(designs, choice)
    return prepare(site, resource, Turbine(designs.installation(values), designs.model(values)), [])


def _for_each_battery(trials: Trials, designs: Designs) -> Trials:
    """The trials with the battery as their last axis, along which a turbine's figures repeat."""
    count = len(designs.axes[-1].values)

    def repeated(grid: np.ndarray) -> np.ndarray:
        return np.repeat(grid[..., None], count, -1) if grid.ndim < len(designs.axes) else grid

    wide = Trials(designs)
    wide.figures = {name: repeated(grid) for name, grid in trials.figures.items()}
    wide.ruled_out = {code: repeated(grid) for code, grid in trials.ruled_out.items()}
    wide.unsound = repeated(trials.unsound)
    wide.invalid, wide.broken = (
        failure and replace(failure, designs=failure.designs * count)
        for failure in (trials.invalid, trials.broken)
    )
    return wide


def leaves_unmet(site: Site, trials: Trials, among: Flags) -> Flags:
    """Those `among` the designs that leave too much of the load unmet.

    The cost of a kWh that is served would otherwise favour a plant that serves very few.
    """
    unmet = trials.figures.get("unmet_share")
    if site.demand is None or unmet is None or not among.any():
        return np.zeros_like(among)
    least, allowed = unmet[among].min(), site.demand.max_unmet
    return np.asarray(among & (unmet > (allowed if least <= allowed else least + allowed)))


def battery_findings(designs: Designs, objective: str) -> Iterator[Finding]:
    """A battery that was swept with nothing to choose it by."""
    if designs.battery and objective != "supply_cost":
        yield Finding(
            "warning",
            "battery_not_chosen",
            "The cost of supplying the load is not known, so the sweep could not choose a battery.",
            "That needs a capital cost, a price of fuel, and a flow with an order in time.",
        )
