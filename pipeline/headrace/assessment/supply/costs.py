"""What a kWh of the load costs, on the project's table of years."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from headrace.assessment.money.cash_flow import CashFlow, Outlay, cash_flow
from headrace.assessment.money.costs import outlay_of
from headrace.assessment.money.sizes import Sizes
from headrace.assessment.money.years import ProjectYears
from headrace.assessment.supply.totals import Totals
from headrace.common.numeric import KILOWATT_HOUR, Floats
from headrace.common.unit_table import HOUR
from headrace.site.blocks.demand import Battery, Demand, Diesel
from headrace.site.blocks.economics import Spending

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
class Bill:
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

    def cost(self, curve: FuelCurve | None = None) -> Floats:
        """The whole cost, or NaN where the fuel has no price or the turbines no cost."""
        return self.fixed + self.fuel(curve)


def bill_of(
    demand: Demand, turbines: CashFlow, capacity: ArrayLike, new: Totals, worn: Totals
) -> Bill:
    """The bill for the `turbines`' table and a battery of `capacity` J.

    The totals are for the first year and the last. Those between follow the turbines' degradation.
    """
    years = turbines.years
    wear = (1 - years.output) / ((1 - years.output[-1]) or 1)

    def by_year(first: Floats, last: Floats) -> Floats:
        return np.asarray((first[:, None] + (last - first)[:, None] * wear) * years.operating)

    served = by_year(new.load - new.unmet, worn.load - worn.unmet)
    hours, cycled = by_year(new.hours, worn.hours), by_year(new.cycled, worn.cycled)
    tables = {"Turbines": turbines}
    if demand.battery:
        usual = cycled.sum(axis=-1) / years.lifetime
        tables[BATTERY] = _battery(demand.battery, years, np.asarray(capacity, float), usual)
    given, burnt = by_year(new.diesel, worn.diesel), np.zeros_like(served)
    if diesel := demand.diesel:
        tables[DIESEL] = _diesel(diesel, years, hours.sum(axis=-1) / years.lifetime)
        burnt = FuelCurve.of(diesel).litres(diesel.rated_power, hours, given)
    parts = {name: replace(table, energy=served).lcoe for name, table in tables.items()}
    present = turbines.present(served)
    present = np.where(present > 0, present, np.nan)
    hours, given = (turbines.present(row) / present for row in (hours, given))
    return Bill(diesel, parts, hours, given, tables, served, burnt)


def break_even_price(bill: Bill, alone: Bill, curve: FuelCurve | None = None) -> Floats:
    """The price of a litre above which the `bill` is below that of the diesel `alone`.

    It is zero where it is below at any price, and NaN where no fuel is saved.
    """
    saved = alone.litres(curve) - bill.litres(curve)
    return np.maximum((bill.fixed - alone.fixed) / np.where(saved > 1e-12, saved, np.nan), 0)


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
