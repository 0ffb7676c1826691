"""Simulates the supply of a load by many designs at once: energy, fuel and the cost of supply."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from headrace.assessment.economics.cash_flow import CashFlow, Outlay, ProjectYears, cash_flow
from headrace.assessment.economics.costs import outlay_of
from headrace.assessment.economics.estimates import Sizes
from headrace.assessment.economics.income import YIELDS, Savings
from headrace.assessment.supply.dispatch import Dispatch, Microgrid, dispatch
from headrace.assessment.supply.timeline import Timeline
from headrace.common.numeric import KILOWATT_HOUR, Floats, annual_kwh
from headrace.common.unit_table import HOUR, YEAR
from headrace.site.blocks.demand import Battery, Diesel
from headrace.site.blocks.economics import Spending

# Steps × designs that are held at once.
_BATCH = 2**19

# In kW. The fit by size is 41% efficient here, and would pass 50% at a few MW, which no set does.
_LARGEST_FITTED = 500
TURBINES, BATTERY, DIESEL = "Turbines", "Battery", "Diesel set"
# What a design offers: its available power, and its costs.
Offer: TypeAlias = tuple[Floats, Outlay]


@dataclass(frozen=True)
class DieselSet:
    """A set of `rating` W whose fuel has a `price` for each litre, NaN if that is not known.

    While running it burns `idle` litres an hour for each kW of rating, plus `rate` for each kWh.
    """

    rating: float = 0.0
    price: float = 0.0
    idle: float = 0.0
    rate: float = 0.0

    @classmethod
    def of(cls, keys: Diesel | None) -> "DieselSet":
        """The set that a site describes. A site without one gets a set that burns nothing."""
        if keys is None:
            return cls()
        price = math.nan if keys.fuel_price is None else keys.fuel_price
        typical = cls(keys.rated_power, price).with_typical_curve()
        idle = typical.idle if keys.idle_fuel is None else keys.idle_fuel
        return replace(typical, idle=idle, rate=keys.fuel_rate or typical.rate)

    def with_typical_curve(self) -> "DieselSet":
        """The same set with PGMcpp's fuel curve for its size."""
        size = min(self.rating / 1000, _LARGEST_FITTED)
        return replace(self, idle=0.0940 * size**-0.2735, rate=0.4234 * size**-0.1012)

    def litres(self, hours: Floats, energy: Floats) -> Floats:
        """The fuel burnt in these running `hours` to generate `energy` in kWh."""
        return self.idle * self.rating / 1000 * hours + self.rate * energy


@dataclass(frozen=True)
class AnnualSupply:
    """Each design's energy balance in kWh for a long-term year, and the diesel's running `hours`.

    `dumped` is the part of `curtailed` that the diesel generated at its minimum load. `cycled` is
    the battery's throughput: the mean of its charge and discharge.
    """

    load: Floats
    diesel: Floats
    hours: Floats
    curtailed: Floats
    dumped: Floats
    unmet: Floats
    cycled: Floats

    @property
    def renewable_share(self) -> Floats:
        """The share of the load that the turbines meet, directly or through the battery."""
        return np.clip(1 - (self.diesel - self.dumped + self.unmet) / self.load, 0, 1)


def annual_supply(
    timeline: Timeline, powers: Sequence[Floats], capacities: Floats
) -> tuple[AnnualSupply, Dispatch]:
    """Dispatch each of the turbines' `powers` with each battery capacity, which varies fastest.

    The dispatch that is returned covers only the first batch of designs.
    """
    table, count = np.column_stack(powers), len(powers) * len(capacities)
    diesel, size, kwh = timeline.demand.diesel, max(_BATCH // len(timeline.time), 1), annual_kwh(1)
    totals = AnnualSupply(*np.zeros((len(fields(AnnualSupply)), count)))

    def mean(rows: np.ndarray) -> Floats:
        # A matrix product would wake the threads of BLAS, which cost more than they save here.
        return np.asarray(np.einsum("s,sd->d", timeline.weight, rows))

    totals.load[:] = kwh * mean(timeline.load[:, None])
    for designs in reversed(np.array_split(np.arange(count), -(-count // size))):
        power = table.take(designs // len(capacities), axis=1)
        grid = Microgrid.of(timeline.demand, capacities[designs % len(capacities)])
        flows = dispatch(timeline.load[:, None] - power, grid, timeline.step)
        totals.diesel[designs] = kwh * mean(flows.diesel)
        totals.hours[designs] = mean(flows.diesel > 0) * YEAR / HOUR
        totals.curtailed[designs] = kwh * mean(flows.curtailed)
        totals.unmet[designs] = kwh * mean(flows.unmet)
        totals.cycled[designs] = kwh * mean(np.abs(flows.battery)) / 2
        if diesel and diesel.min_load:
            totals.dumped[designs] = kwh * mean(flows.dumped(power))
    return totals, flows


@dataclass(frozen=True)
class Simulation:
    """The supply by each of several designs: its first `year`, and each component's cash flow.

    `served` and `generated` are the kWh that the load takes and that the diesel gives. They and
    the diesel's `hours` are by design and project year.
    """

    year: AnnualSupply
    dispatch: Dispatch
    diesel: DieselSet
    tables: dict[str, CashFlow]
    served: Floats
    generated: Floats
    hours: Floats

    @cached_property
    def parts(self) -> dict[str, Floats]:
        """Each component's levelised cost for each kWh served, without fuel."""
        return {name: replace(cash, energy=self.served).lcoe for name, cash in self.tables.items()}

    @property
    def fuel(self) -> Floats:
        """The litres burnt in the first year."""
        return self.diesel.litres(self.year.hours, self.year.diesel)

    @property
    def fuel_by_year(self) -> Floats:
        return self.diesel.litres(self.hours, self.generated)

    @property
    def fuel_rate(self) -> Floats:
        """The levelised litres for each kWh served."""
        burnt, served = map(self.tables[TURBINES].present, (self.fuel_by_year, self.served))
        return np.asarray(burnt / np.where(served > 0, served, np.nan))

    @property
    def fixed_cost(self) -> Floats:
        return np.asarray(sum(self.parts.values()))

    @property
    def cost(self) -> Floats:
        """The cost of supply, or NaN where the fuel has no price or the turbines no cost."""
        return self.fixed_cost + self.diesel.price * self.fuel_rate

    def fuel_saved(self, baseline: "Simulation") -> Floats:
        # Rounding makes the saving exactly zero where the turbines give no power.
        return (baseline.fuel - self.fuel).round(6) + 0.0

    def break_even_price(self, baseline: "Simulation") -> Floats:
        """The fuel price above which it is cheaper: 0 if it always is, NaN if no fuel is saved."""
        saved, dearer = baseline.fuel_rate - self.fuel_rate, self.fixed_cost - baseline.fixed_cost
        return np.maximum(dearer / np.where(saved > 1e-12, saved, np.nan), 0)

    def later_costs(self, component: str) -> tuple[Floats, Floats]:
        """A component's yearly O&M, and its other costs after the initial capital."""
        nothing = np.zeros_like(self.served)
        if (cash := self.tables.get(component)) is None:
            return nothing, nothing
        return (running := nothing + cash.yearly + cash.overhaul), cash.later_costs - running


def _outlay(cost: Spending | None, sizes: Sizes) -> Outlay:
    """Equipment with no capital cost is taken to exist already."""
    outlay = outlay_of(cost, sizes)
    return outlay if cost and cost.capital else replace(outlay, capital=0.0)


def _diesel(diesel: Diesel, years: ProjectYears, hours: Floats) -> CashFlow:
    outlay = _outlay(diesel.cost, Sizes(rating=diesel.rated_power, running_hours=hours))
    return cash_flow(years, outlay, life=diesel.life_hours / np.maximum(hours, 1e-9))


def _battery(battery: Battery, years: ProjectYears, capacity: Floats, cycled: Floats) -> CashFlow:
    # A battery of no size has none of the costs, not even those for the project.
    exists = capacity > 0
    sizes = Sizes(capacity=capacity, rating=capacity * battery.c_rate / HOUR)
    outlay = _outlay(battery.cost, sizes)
    kinds = ("capital", "yearly", "overhaul", "removal")
    outlay = replace(outlay, **{kind: getattr(outlay, kind) * exists for kind in kinds})
    by_cycles = battery.life_cycles * capacity / KILOWATT_HOUR / np.maximum(cycled, 1e-9)
    return cash_flow(years, outlay, life=np.minimum(battery.life_years, by_cycles))


def simulate(
    timeline: Timeline, years: ProjectYears, designs: Sequence[Offer], capacities: Floats
) -> Simulation:
    """Simulate each design, given its power in each step, with each battery capacity in J."""
    powers, left, demand = [power for power, _ in designs], years.output[-1], timeline.demand
    first, flows = annual_supply(timeline, powers, capacities)
    degraded = [power * left for power in powers] if left < 1 else None
    last = annual_supply(timeline, degraded, capacities)[0] if degraded else first
    progress = (1 - years.output) / ((1 - left) or 1)

    def by_year(new: Floats, old: Floats) -> Floats:
        """Interpolate between the first year and the last, following the degradation."""
        return np.asarray((new[:, None] + (old - new)[:, None] * progress) * years.operating)

    own = [cash_flow(years, outlay) for _, outlay in designs]
    rows = ([getattr(table, row.name) for table in own] for row in fields(CashFlow)[1:])
    tables = {TURBINES: CashFlow(years, *(np.repeat(row, len(capacities), axis=0) for row in rows))}
    hours, generated = by_year(first.hours, last.hours), by_year(first.diesel, last.diesel)
    if demand.battery:
        cycled = by_year(first.cycled, last.cycled).sum(axis=-1) / years.lifetime
        tables[BATTERY] = _battery(demand.battery, years, np.tile(capacities, len(designs)), cycled)
    if demand.diesel:
        tables[DIESEL] = _diesel(demand.diesel, years, hours.sum(axis=-1) / years.lifetime)
    served = by_year(first.load - first.unmet, last.load - last.unmet)
    return Simulation(first, flows, DieselSet.of(demand.diesel), tables, served, generated, hours)


def savings_of(run: Simulation, baseline: Simulation | None, price: float) -> Savings:
    """The savings against a diesel-only `baseline`, or else the energy served at its `price`.

    The designs of `run` are one plant at each yield. Load that the baseline leaves unmet is valued
    at its cost of supply, so the NPV is zero exactly where the two costs of supply are equal.
    """
    running, replacements = run.later_costs(BATTERY)
    capital = float(run.tables[BATTERY].capital[0].sum()) if BATTERY in run.tables else 0.0
    unit, amount, other = "kWh", run.served, -running
    if baseline:
        unit, price, amount = "L", run.diesel.price, baseline.fuel_by_year - run.fuel_by_year
        before, after = baseline.later_costs(DIESEL), run.later_costs(DIESEL)
        other = other + before[0] - after[0] + (run.served - baseline.served) * baseline.cost
        replacements = replacements + after[1] - before[1]
    # Rounding makes a difference between equal terms exactly zero.
    amount, other, replacements = (row.round(6) + 0.0 for row in (amount, other, replacements))
    return Savings(price, capital, unit, amount, other, replacements, YIELDS[: len(amount)])
