"""Checks on a demand's keys, and on how one design supplies it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from headrace.assessment.economics.checks import cost_findings
from headrace.assessment.supply.simulation import DieselSet
from headrace.assessment.supply.timeline import Timeline
from headrace.common.findings import Finding, level_if
from headrace.common.numeric import Floats
from headrace.common.text import percent
from headrace.site.blocks.demand import Demand, Diesel
from headrace.site.schema import Site

# A set is sized at about one and a half times the peak.
_OVERSIZED = 4
STORAGE_NOT_SIZED = Finding(
    "warning",
    "battery_not_chosen",
    "The cost of supplying the load is not known, so the sweep could not choose a battery.",
    "That needs a capital cost, a price of fuel, and a flow with an order in time.",
)


def demand_findings(site: Site, timeline: Timeline) -> Iterator[Finding]:
    """The findings that hold for every turbine."""
    diesel, battery = timeline.demand.diesel, timeline.demand.battery
    if diesel:
        yield from _diesel_findings(diesel, float(timeline.load.max()))
    for name, part in (("diesel set", diesel), ("battery", battery)):
        for finding in cost_findings(part.cost, site.finance) if part and part.cost else ():
            yield replace(finding, message=f"For the {name}: " + finding.message)
    if diesel and site.finance and site.finance.price is not None:
        yield Finding(
            "info",
            "price_beside_demand",
            "The price of energy is not used. The load would be served anyway, so the earnings are "
            "what is saved against the diesel alone.",
            'Remove "price" under "finance".',
        )


def _diesel_findings(diesel: Diesel, peak: float) -> Iterator[Finding]:
    if diesel.idle_fuel is None or diesel.fuel_rate is None:
        curve = DieselSet.of(diesel)
        yield Finding(
            "info",
            "fuel_curve_assumed",
            f"The diesel's fuel curve is typical for its size: {curve.idle:.3g} litres an hour for "
            f"each kW of its rating, and {curve.rate:.3g} for each kWh.",
            'Give "idle_fuel" and "fuel_rate" from its data sheet or its log.',
        )
    if diesel.fuel_price is None:
        message = "The fuel has no price, so the cost of supplying the load is not known."
        yield Finding("warning", "no_fuel_price", message, 'Add "fuel_price" to the diesel.')
    if not diesel.cost:
        yield Finding(
            "info",
            "no_diesel_cost",
            "The diesel set costs only its fuel, so its fewer running hours save no upkeep.",
            'Add a "cost" to the diesel.',
        )
    if diesel.rated_power > _OVERSIZED * peak:
        yield Finding(
            "warning",
            "diesel_oversized",
            "The diesel's {rating:W} is far above the load's peak of {peak:W}, so it wastes fuel. "
            "A smaller set would make some of the same saving.",
            'Check its "rated_power" and the load\'s unit.',
            effect="none",
            values={"peak": peak, "rating": diesel.rated_power},
        )
    if peak > diesel.rated_power * (1 + 1e-9):
        yield Finding(
            "info",
            "diesel_below_peak",
            "The load reaches {peak:W}, above the diesel's {rating:W}. What the turbines add at "
            "such times meets more of the load, and saves no fuel.",
            values={"peak": peak, "rating": diesel.rated_power},
        )


def battery_findings(demand: Demand, capacity: float | None, cost: float) -> Iterator[Finding]:
    """Flag a battery with no capacity, or one that is free in the `cost` of supply."""
    is_free = demand.battery and not (demand.battery.cost and demand.battery.cost.capital)
    if demand.battery and capacity is None:
        message = "The battery has no capacity, so this turbine runs without one."
        yield Finding("info", "no_battery", message, 'Give the battery a "capacity".')
    elif capacity and is_free and np.isfinite(cost):
        yield Finding(
            "warning",
            "no_battery_cost",
            "The battery has no capital cost, so it counts as free in the cost of a kWh.",
            'Add "cost: {capital: 350 per kWh}" to the battery, with your own price.',
        )


def unmet_findings(demand: Demand, unmet: float, load: float) -> Iterator[Finding]:
    """Flag `unmet` load. Both arguments are in kWh a year."""
    if unmet > 0:
        is_large = unmet / load > demand.max_unmet
        larger = "a larger diesel" if demand.diesel else "a diesel"
        yield Finding(
            level_if(is_large),
            "load_unmet",
            "With it, {share} of the load is not met: {unmet:kWh} a year. The cost of a kWh counts "
            "only what is served.",
            f'Add units, a battery or {larger}, or raise "max_unmet".' * is_large,
            # Its cost of a kWh cannot be set beside that of a rival that meets the load.
            effect="unsound" if is_large else None,
            values={"share": percent(unmet / load), "unmet": unmet},
        )


def fuel_curve_findings(diesel: Diesel, gains: Floats) -> Iterator[Finding]:
    """Flag a saving whose sign depends on the fuel curve. The set's own is first in `gains`."""
    if np.isfinite(gains).all() and gains.min() < 0 <= gains.max():
        is_given = diesel.idle_fuel is not None and diesel.fuel_rate is not None
        yield Finding(
            "info" if is_given else "warning",
            "fuel_curve_decides",
            f"On another published fuel curve it would cost {'more' if gains[0] >= 0 else 'less'} "
            "than the diesel alone, so the answer rests on how this set really burns.",
            'Take "idle_fuel" and "fuel_rate" from the set\'s own log.',
        )


def storage_findings(cost: float, with_battery: float) -> Iterator[Finding]:
    """Flag a saving that the diesel would make `with_battery` and no turbines."""
    if with_battery < cost:
        yield Finding(
            "warning",
            "battery_alone_cheaper",
            "The saving is the battery's, which lets the diesel stop at low loads. With no "
            "turbines a kWh would cost less still: {other:.3g} against {cost:.3g}.",
            "Try the battery alone, or a smaller diesel set.",
            values={"other": with_battery, "cost": cost},
        )
