"""The figures that the results hold of the supply of a load."""

from typing import Any

from headrace.assessment.economics.income import Savings
from headrace.assessment.supply.periods import Periods
from headrace.common.numeric import Floats
from headrace.results.declaration import PER_KWH, TEXT, Result, figure, part


class LoadProfile(Result):
    """The load, which all the turbines share."""

    mean_load: float = figure("W", "Mean load")
    peak_load: float = figure("W", "Peak load")
    supply_step: float = figure("s", "Time step of the dispatch")
    supply_span: float = figure("s", "Time that is simulated")
    supply_is_dated: bool = figure("1", "1 if the simulated years are real ones")
    supply_zone: str = figure(TEXT, "Time zone of the load")


class SupplyYear(Result):
    """A year's supply at one yield."""

    renewable_share: float = figure("1", "Renewable share", key="supply.renewable_share")
    spilled_energy: float = figure("kWh", "Energy curtailed in a year", key="supply.spilled_kwh")
    unmet_energy: float = figure("kWh", "Unmet load in a year", key="supply.unmet_kwh")
    supply_cost: float = figure(PER_KWH, "Cost of supply", key="supply.cost{tag}_per_kwh")


class FuelYear(Result):
    """A year's fuel at one yield."""

    fuel: float = figure("L", "Fuel burnt in a year", key="supply.fuel_l")
    fuel_saved: float = figure("L", "Fuel saved in a year", key="supply.fuel_saved{tag}_l")
    co2_saved: float = figure("kg", "CO2 saved in a year", key="supply.co2_saved_t")
    diesel_hours: float = figure("h", "Diesel running hours in a year", key="supply.diesel_hours")
    break_even_fuel_price: float = figure(
        "currency/L", "Break-even fuel price", key="supply.break_even_fuel_price{tag}"
    )


class DieselOnly(Result, stored_as="diesel_only_{field}"):
    """The same load with neither turbines nor battery."""

    fuel: float = figure("L", "Fuel in a year", key="supply.diesel_only_fuel_l")
    hours: float = figure("h", "Running hours in a year")
    unmet: float = figure("kWh", "Unmet load in a year")
    cost: float = figure(PER_KWH, "Cost of supply", key="supply.diesel_only_cost_per_kwh")
    fuel_rate: float = figure("L/kWh", "Fuel for each kWh served")
    fixed_cost: float = figure(PER_KWH, "Cost of supply with free fuel")


class FuelCurves(Result, stored_as="fuel_curve_{field}", dims="fuel_curve"):
    """The answer on other fuel curves. They change no dispatch, so nothing is run again."""

    name: list[str] = figure(TEXT, "Name of the fuel curve", indexes=True)
    idle: Floats = figure("L/(h kW)", "Its no-load fuel for each kW of the rating")
    rate: Floats = figure("L/kWh", "Its fuel for each kWh")
    saved: Floats = figure("L", "Fuel saved in a year on it")
    cost: Floats = figure(PER_KWH, "Cost of supply on it")
    diesel_only: Floats = figure(PER_KWH, "Cost of supply on it by diesel alone")
    break_even: Floats = figure("currency/L", "Break-even fuel price on it")


class DieselComparison(Result):
    """A design beside the diesel set alone."""

    p50: FuelYear = part("", note="at the P50")
    p90: FuelYear = part("_p90", note="at the lifetime P90")
    alone: DieselOnly = part(note="on diesel alone")
    curves: FuelCurves = part()
    supply_fuel_rate: float = figure("L/kWh", "Levelised fuel for each kWh served")
    supply_fixed_cost: float = figure(PER_KWH, "Cost of supply with free fuel")


class Supply(Result):
    """What one design does for the load."""

    p50: SupplyYear = part("", note="at the P50")
    p90: SupplyYear = part("_p90", note="at the lifetime P90")
    battery_capacity: float | None = figure("J", "Battery capacity", key="supply.battery_kwh")
    supply_part_name: list[str] = figure(
        TEXT, "Part of the cost of supply", dims="supply_part", indexes=True
    )
    supply_part_cost: Floats = figure(PER_KWH, "That part at the P50", dims="supply_part")
    diesel: DieselComparison | None = part()
    savings: Savings = part()
    periods: Periods = part()


class SupplyScores(Result, stored_as="design{tag}_{field}"):
    """What designs are compared by beside a load. Each is a number, or a grid over a sweep."""

    supply_cost: Any = figure("1/kWh", "Cost of supply", key="cost_per_kwh", default=None)
    renewable_share: Any = figure("1", "Renewable share", key="renewable_share", default=None)
    unmet_share: Any = figure("1", "Unmet share of the load", key="unmet_share", default=None)
    fuel_saved: Any = figure("L", "Fuel saved in a year", key="fuel_saved_l", default=None)
