"""A year's sums for many designs of turbines and battery, from their dispatch."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from headrace.assessment.money.years import ProjectYears
from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.supply.dispatch import Flows, Microgrid, dispatch
from headrace.assessment.supply.timeline import Timeline
from headrace.common.numeric import Floats, annual_kwh
from headrace.common.unit_table import HOUR, YEAR
from headrace.site.blocks.demand import Battery, Demand

# Steps × designs that are held at once.
_BATCH = 2**19


@dataclass(frozen=True)
class Totals:
    """For each design, the kWh of a long-term year, and the diesel's running `hours`.

    `dumped` is the part of `spilled` that the diesel gave, at its lowest load, and `cycled` is the
    mean of what the battery took and gave.
    """

    load: Floats
    diesel: Floats
    hours: Floats
    spilled: Floats
    dumped: Floats
    unmet: Floats
    cycled: Floats

    @classmethod
    def joined(cls, parts: Sequence["Totals"]) -> "Totals":
        """The designs of all the parts, in their order."""
        return cls(*(np.concatenate([getattr(p, row.name) for p in parts]) for row in fields(cls)))

    @property
    def renewable_share(self) -> Floats:
        """The share of the load that the turbines meet, directly or through the battery."""
        return np.clip(1 - (self.diesel - self.dumped + self.unmet) / self.load, 0, 1)


def without_losses(case: Case) -> Case:
    """The case without the named losses, which the timeline places. Ice and wakes stay."""
    return replace(case, site=case.site.model_copy(update={"losses": {}}))


def plant_of(demand: Demand, capacity: Floats) -> Microgrid:
    """The demand's diesel, with a battery of each `capacity` in J."""
    diesel, battery = demand.diesel, demand.battery or Battery()
    rating, lowest = (diesel.rated_power, diesel.min_load) if diesel else (0.0, 0.0)
    first = (battery.initial_charge or battery.min_charge) - battery.min_charge
    efficiency = battery.round_trip_efficiency
    return Microgrid(
        rating,
        rating * lowest,
        room=capacity * (1 - battery.min_charge),
        first=capacity * first,
        power=capacity * battery.c_rate / HOUR,
        loss=(1 - efficiency) / (1 + efficiency),
    )


def flows_of(timeline: Timeline, power: Floats, capacity: Floats) -> Flows:
    """The dispatch of the turbines' `power`, which is (step, design)."""
    plant = plant_of(timeline.demand, capacity)
    return dispatch(timeline.load[:, None] - power, plant, timeline.step)


def dumped(flows: Flows, power: Floats) -> Floats:
    """What is spilled beyond all the turbines' `power`, and so came from the diesel."""
    return np.maximum(-flows.shortfall - power, 0)


def summed(timeline: Timeline, flows: Flows, power: Floats) -> Totals:
    """The totals of a dispatch."""
    diesel, count = timeline.demand.diesel, power.shape[1]

    def mean(rows: np.ndarray) -> Floats:
        # A matrix product would wake the threads of BLAS, which cost more than they save here.
        return np.asarray(np.einsum("s,sd->d", timeline.weight, rows))

    kwh = annual_kwh(1)
    return Totals(
        load=np.repeat(kwh * mean(timeline.load[:, None]), count),
        diesel=kwh * mean(flows.diesel),
        hours=mean(flows.diesel > 0) * YEAR / HOUR,
        spilled=kwh * mean(flows.spilled),
        dumped=kwh * mean(dumped(flows, power)) if diesel and diesel.min_load else np.zeros(count),
        unmet=kwh * mean(flows.unmet),
        cycled=kwh * mean(np.abs(flows.battery)) / 2,
    )


def totals_of(timeline: Timeline, powers: Sequence[Floats], capacities: ArrayLike) -> Totals:
    """The totals of each of the turbines' `powers` with each battery, which varies fastest."""
    capacities = np.atleast_1d(np.asarray(capacities, float))
    table, count = np.column_stack(powers), len(powers) * len(capacities)
    parts = []
    size = max(_BATCH // len(timeline.time), 1)
    for designs in np.array_split(np.arange(count), -(-count // size)):
        power = table.take(designs // len(capacities), axis=1)
        flows = flows_of(timeline, power, capacities[designs % len(capacities)])
        parts.append(summed(timeline, flows, power))
    return Totals.joined(parts)


@lru_cache(maxsize=2)
def without_turbines(timeline: Timeline, capacity: float) -> Totals:
    """The totals of the diesel and a battery alone, which all of a site's turbines share."""
    return totals_of(timeline, [np.zeros(len(timeline.time))], capacity)


def worn_totals(
    timeline: Timeline, powers: Sequence[Floats], capacities: ArrayLike, years: ProjectYears
) -> Totals | None:
    """The same in the project's last year, if the turbines degrade."""
    left = years.output[-1]
    return totals_of(timeline, [power * left for power in powers], capacities) if left < 1 else None
