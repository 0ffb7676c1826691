"""The simulation of many designs beside a load: a year's energy, and the cost of supply."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from headrace.assessment.economics.cash_flow import CashFlow, Outlay, ProjectYears, cash_flow
from headrace.assessment.economics.costs import outlay_of
from headrace.assessment.economics.estimates import Sizes
from headrace.assessment.economics.income import YIELDS, Savings
from headrace.assessment.supply.dispatch import Dispatch, Microgrid, dispatch
from headrace.assessment.supply.timeline import Timeline
from headrace.common.numeric import KILOWATT_HOUR, Floats, annual_kwh
from headrace.common.unit_table import HOUR, YEAR
from headrace.site.blocks.demand import Battery, Demand, Diesel
from headrace.site.blocks.economics import Spending

# Steps × designs that are held at once.
_BATCH = 2**19

# In kW. The fit by size is 41% efficient here, and would pass 50% at a few MW, which no set does.
_LARGEST_FITTED = 500
BATTERY, DIESEL = "Battery", "Diesel set"


@dataclass(frozen=True)
class FuelCurve:
    """Litres an hour for each kW of the rating while running, and litres for each kWh."""

    idle: float
    rate: float

    @classmethod
    def typical(cls, rating: float) -> "FuelCurve":
        """The fit by size in PGMcpp, for a set of `rating` W."""
        size = min(rating / 1000, _LARGEST_FITTED)
        return cls(0.0940 * size**-0.2735, 0.4234 * size**-0.1012)

    @classmethod
    def of(cls, diesel: Diesel) -> "FuelCurve":
        """The set's own curve, as far as it is given."""
        typical = cls.typical(diesel.rated_power)
        idle = typical.idle if diesel.idle_fuel is None else diesel.idle_fuel
        return cls(idle, diesel.fuel_rate or typical.rate)

    def litres(self, rating: float, hours: Floats, energy: Floats) -> Floats:
        """What a set of `rating` W burns in so many running `hours`, to give `energy` in kWh."""
        return self.idle * rating / 1000 * hours + self.rate * energy


@dataclass(frozen=True)
class AnnualSupply:
    """For each design, the kWh of a long-term year, and the diesel's running `hours`.

    `dumped` is the part of `curtailed` that the diesel gave at its minimum load, and `cycled` is
    the mean of what the battery took and gave.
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

    def fuel(self, diesel: Diesel, curve: FuelCurve | None = None) -> Floats:
        """The litres of a year, on the set's own fuel curve or on another."""
        return (curve or FuelCurve.of(diesel)).litres(diesel.rated_power, self.hours, self.diesel)


def annual_supply(
    timeline: Timeline, powers: Sequence[Floats], capacities: Floats
) -> tuple[AnnualSupply, Dispatch]:
    """The year of each of the turbines' `powers` with each battery, which varies fastest.

    The dispatch is of the first few of those designs.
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
class SupplyCost:
    """For each design and each kWh that is served: the levelised cost of each of the `parts` but
    the fuel, and the diesel's running `hours` and `energy`, levelised alike.

    They come from the parts' `tables`, and the kWh `served` and the litres `burnt` in each year.
    """

    diesel: Diesel | None
    parts: dict[str, Floats]
    hours: Floats
    energy: Floats
    tables: dict[str, CashFlow]
    served: Floats
    burnt: Floats

    @property
    def fixed(self) -> Floats:
        """The cost with free fuel."""
        return np.asarray(sum(self.parts.values()))

    def litres(self, curve: FuelCurve | None = None) -> Floats:
        """The fuel for each kWh, on the set's own curve or on another."""
        if self.diesel is None:
            return np.zeros_like(self.energy)
        curve = curve or FuelCurve.of(self.diesel)
        return curve.litres(self.diesel.rated_power, self.hours, self.energy)

    def fuel(self, curve: FuelCurve | None = None) -> Floats:
        """The fuel's part of the cost, or NaN where it has no price."""
        price = self.diesel.fuel_price if self.diesel else 0.0
        return (math.nan if price is None else price) * self.litres(curve)

    def total(self, curve: FuelCurve | None = None) -> Floats:
        """The cost of supply, or NaN where the fuel has no price or the turbines no cost."""
        return self.fixed + self.fuel(curve)


def supply_cost(
    demand: Demand,
    turbines: CashFlow,
    capacity: ArrayLike,
    new: AnnualSupply,
    degraded: AnnualSupply,
) -> SupplyCost:
    """The cost of supply with the `turbines`' cash flow and a battery of `capacity` J.

    `new` and `degraded` are the first year and the last. Those between follow the degradation.
    """
    years = turbines.years
    progress = (1 - years.output) / ((1 - years.output[-1]) or 1)

    def by_year(first: Floats, last: Floats) -> Floats:
        return np.asarray((first[:, None] + (last - first)[:, None] * progress) * years.operating)

    served = by_year(new.load - new.unmet, degraded.load - degraded.unmet)
    hours, cycled = by_year(new.hours, degraded.hours), by_year(new.cycled, degraded.cycled)
    tables = {"Turbines": turbines}
    if demand.battery:
        usual = cycled.sum(axis=-1) / years.lifetime
        tables[BATTERY] = _battery(demand.battery, years, np.asarray(capacity, float), usual)
    given, burnt = by_year(new.diesel, degraded.diesel), np.zeros_like(served)
    if diesel := demand.diesel:
        tables[DIESEL] = _diesel(diesel, years, hours.sum(axis=-1) / years.lifetime)
        burnt = FuelCurve.of(diesel).litres(diesel.rated_power, hours, given)
    parts = {name: replace(table, energy=served).lcoe for name, table in tables.items()}
    present = turbines.present(served)
    present = np.where(present > 0, present, np.nan)
    hours, given = (turbines.present(row) / present for row in (hours, given))
    return SupplyCost(diesel, parts, hours, given, tables, served, burnt)


def break_even_price(cost: SupplyCost, alone: SupplyCost, curve: FuelCurve | None = None) -> Floats:
    """The price of a litre above which the `cost` is below that of the diesel `alone`.

    It is zero where it is below at any price, and NaN where no fuel is saved.
    """
    saved = alone.litres(curve) - cost.litres(curve)
    return np.maximum((cost.fixed - alone.fixed) / np.where(saved > 1e-12, saved, np.nan), 0)


def _outlay(cost: Spending | None, sizes: Sizes) -> Outlay:
    """A diesel set or a battery with no capital cost is there already."""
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


@dataclass(frozen=True)
class Simulation:
    """Some designs' first `year` and their `cost`, and the dispatch of the first few."""

    year: AnnualSupply
    cost: SupplyCost
    dispatch: Dispatch


def simulate(
    timeline: Timeline,
    years: ProjectYears,
    designs: Sequence[tuple[Floats, Outlay]],
    capacities: Floats,
) -> Simulation:
    """Each design's power in each step and its costs, with a battery of each capacity in J."""
    powers, left = [power for power, _ in designs], years.output[-1]
    year, flows = annual_supply(timeline, powers, capacities)
    degraded = year
    if left < 1:
        degraded, _ = annual_supply(timeline, [power * left for power in powers], capacities)
    tables = [cash_flow(years, outlay) for _, outlay in designs]
    rows = ([getattr(table, row.name) for table in tables] for row in fields(CashFlow)[1:])
    turbines = CashFlow(years, *(np.repeat(row, len(capacities), axis=0) for row in rows))
    sizes = np.tile(capacities, len(designs))
    return Simulation(year, supply_cost(timeline.demand, turbines, sizes, year, degraded), flows)


def savings_of(cost: SupplyCost, alone: SupplyCost | None, price: float | None) -> Savings:
    """What is saved against the diesel `alone`, or else the energy that is served at its `price`.

    The designs of `cost` are one plant at each yield. Load that the diesel alone leaves unmet is
    worth its cost of supply, so the NPV is zero just where the two costs of supply are equal.
    """
    upkeep, replacements = _later_costs(cost, BATTERY)
    battery = float(cost.tables[BATTERY].capital[0].sum()) if BATTERY in cost.tables else 0.0
    unit, amount, other = "kWh", cost.served, -upkeep
    if alone and alone.diesel:
        unit, price, amount = "L", alone.diesel.fuel_price, alone.burnt - cost.burnt
        before, after = _later_costs(alone, DIESEL), _later_costs(cost, DIESEL)
        other = other + before[0] - after[0] + (cost.served - alone.served) * alone.total()
        replacements = replacements + after[1] - before[1]
    # Where nothing differs, all that is left of a difference is rounding.
    amount, other, replacements = (row.round(6) + 0.0 for row in (amount, other, replacements))
    price = math.nan if price is None else price
    return Savings(
        unit=unit,
        amount=amount,
        other=other,
        renewals=replacements,
        levels=YIELDS[: len(amount)],
        price=price,
        equipment_capital=battery,
    )


def _later_costs(cost: SupplyCost, part: str) -> tuple[Floats, Floats]:
    """A part's O&M, and the rest of what it costs after its first capital."""
    nothing = np.zeros_like(cost.served)
    table: CashFlow | None = cost.tables.get(part)
    if table is None:
        return nothing, nothing
    upkeep = nothing + table.yearly + table.overhaul
    return upkeep, table.later_costs - upkeep
