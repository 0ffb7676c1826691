"""What one turbine does for the load: the fuel that it saves, and what a kWh then costs."""

from functools import cache, partial

import numpy as np

from headrace.assessment.energy.net_power import power_with
from headrace.assessment.money.cash_flow import Outlay, cash_flow
from headrace.assessment.money.costs import outlay_of
from headrace.assessment.money.figures import support_mass
from headrace.assessment.money.sizes import turbine_sizes
from headrace.assessment.money.years import ProjectYears, years_of
from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.supply.cautions import (
    battery_cautions,
    curve_cautions,
    demand_cautions,
    storage_cautions,
    unmet_cautions,
)
from headrace.assessment.supply.costs import Bill, FuelCurve, bill_of, break_even_price
from headrace.assessment.supply.earnings import earnings_of
from headrace.assessment.supply.periods import Course, period_figures
from headrace.assessment.supply.timeline import Timeline, order_fault
from headrace.assessment.supply.totals import (
    Totals,
    flows_of,
    summed,
    without_losses,
    without_turbines,
    worn_totals,
)
from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.site.blocks.demand import Diesel
from headrace.site.blocks.economics import Finance
from headrace.site.schema import Site
from headrace.variables import Variables, text, variable

# In kg for each litre of diesel.
CO2 = 2.7
_PER_KWH = "currency/kWh"
# The flows that are tried, as shares of the site's, on the way down to the P90.
_LOWER_FLOWS = (0.95, 0.9, 0.8, 0.7, 0.6)
_OTHER_CURVES = {
    "HOMER's 50 kW example": FuelCurve(0.033, 0.273),
    "High idling fuel": FuelCurve(0.08145, 0.246),
}


def load_figures(site: Site, timeline: Timeline | None, findings: list[Finding]) -> Variables:
    """The figures of the load itself, which all the turbines share."""
    if timeline is None:
        return {}
    findings += demand_cautions(site, timeline)
    return {
        "mean_load": variable(timeline.weight @ timeline.load, "W", "mean load"),
        "peak_load": variable(timeline.load.max(), "W", "highest load of any step"),
        "supply_step": variable(timeline.step, "s", "length of a step of the supply"),
        "supply_span": variable(len(timeline.time) * timeline.step, "s", "time that is followed"),
        "supply_is_dated": variable(float(timeline.is_dated), "1", "1 if its years are real ones"),
        "supply_zone": text(str(timeline.zone), "time zone of the weeks"),
    }


def supply_figures(
    timeline: Timeline | None,
    case: Case,
    capacity: float | None,
    figures: Variables,
    findings: list[Finding],
) -> Variables:
    """The turbine's supply, with a battery of `capacity` J in place of the demand's own."""
    if timeline is None:
        return {}
    if fault := order_fault(case):
        findings.append(fault)
        return {}
    demand, years = timeline.demand, years_of(case.site.finance)
    if capacity is None and demand.battery:
        capacity = demand.battery.capacity
    energy, size = float(figures["annual_energy"]), capacity or 0.0
    finance = case.site.finance or Finance()
    lower = ("lifetime_p90", "p90") if finance.debt else ("lifetime_p90",)
    levels = _levels(case, [float(figures[name]) / energy if energy else 1.0 for name in lower])
    powers = [timeline.stepped(level) for level in levels]
    power = np.column_stack(powers)
    flows = flows_of(timeline, power, np.full(len(powers), size))
    totals = summed(timeline, flows, power)
    findings += unmet_cautions(demand, float(totals.unmet[0]), float(totals.load[0]))

    outlay = outlay_of(case.installation.cost, turbine_sizes(case, support_mass(figures)))
    worn = worn_totals(timeline, powers, size, years) or totals
    bill = bill_of(demand, cash_flow(years, outlay), size, totals, worn)
    cost = float(bill.cost()[0])
    findings += battery_cautions(demand, capacity, cost)
    result = _energy(totals) | _costs(bill)
    result["battery_capacity"] = variable(capacity, "J", "capacity of the battery")
    if demand.diesel:
        result |= _against_diesel(timeline, demand.diesel, years, totals, bill, findings)
        # Only a diesel that is held above its load has anything to store.
        if size and demand.diesel.min_load and cost < float(result["diesel_only_cost"]):
            findings += storage_cautions(cost, _alone(timeline, years, size)[1].cost()[0])
    alone = _alone(timeline, years, 0.0)[1] if demand.diesel else None
    result |= earnings_of(bill, alone, finance.price).figures()
    course = Course.of(timeline, power, flows)
    return result | period_figures(course, float(totals.renewable_share[0]))


def _levels(case: Case, ratios: list[float]) -> list[Floats]:
    """The power at each sample at the P50, and with each of the `ratios` of its energy: a P90.

    That comes from less flow, as far as it can. A share off every sample would come mostly out of
    the hours at full power, when much is spilled anyway.
    """
    case = without_losses(case)
    driver = "speed" if case.rotor else "discharge" if case.inflow.has("discharge") else "head"
    with_flow, mean = cache(partial(power_with, case, driver)), case.inflow.mean
    central = with_flow(1.0)

    def lowered(target: float) -> Floats:
        above = central
        for below in map(with_flow, _LOWER_FLOWS):
            if mean(below) <= target:
                part = (mean(above) - target) / (mean(above) - mean(below))
                return above + (below - above) * part
            above = below
        return above * target / mean(above)

    return [central, *(central if r >= 1 else lowered(r * mean(central)) for r in ratios)]


def _levelled(name: str, values: Floats, units: str, about: str) -> Variables:
    return {
        name: variable(values[0], units, f"{about}, at P50"),
        f"{name}_p90": variable(values[1], units, f"{about}, at the lifetime P90"),
    }


def _energy(totals: Totals) -> Variables:
    return {
        **_levelled("renewable_share", totals.renewable_share, "1", "load that the turbines meet"),
        **_levelled("spilled_energy", totals.spilled, "kWh", "energy that is spilled in a year"),
        **_levelled("unmet_energy", totals.unmet, "kWh", "load that is not met in a year"),
    }


def _costs(bill: Bill) -> Variables:
    parts = {name: part[0] for name, part in bill.parts.items()}
    if bill.diesel:
        parts["Fuel"] = bill.fuel()[0]
    dims = ("supply_part",)
    return _levelled("supply_cost", bill.cost(), _PER_KWH, "cost of a kWh that is served") | {
        "supply_part_name": text(list(parts), "part of the cost of a kWh", dims),
        "supply_part_cost": variable(list(parts.values()), _PER_KWH, "that part, at P50", dims),
    }


def _alone(timeline: Timeline, years: ProjectYears, capacity: float) -> tuple[Totals, Bill]:
    totals = without_turbines(timeline, capacity)
    return totals, bill_of(timeline.demand, cash_flow(years, Outlay(0.0)), capacity, totals, totals)


def _against_diesel(
    timeline: Timeline,
    diesel: Diesel,
    years: ProjectYears,
    totals: Totals,
    bill: Bill,
    findings: list[Finding],
) -> Variables:
    """Beside the same diesel alone, with neither turbines nor battery."""
    before, alone = _alone(timeline, years, 0.0)
    own = FuelCurve.of(diesel)
    fuel, fuel_before = (
        own.litres(diesel.rated_power, t.hours, t.diesel) for t in (totals, before)
    )
    # With no power, all that is left of the difference is rounding.
    saved, even = (fuel_before - fuel).round(6) + 0.0, break_even_price(bill, alone)
    figures = {
        **_levelled("fuel", fuel, "L", "fuel that is burnt in a year"),
        **_levelled("fuel_saved", saved, "L", "fuel that is saved in a year"),
        **_levelled("co2_saved", saved * CO2, "kg", "CO2 that is saved in a year"),
        **_levelled("diesel_hours", totals.hours, "h", "running hours of a year"),
        **_levelled("break_even_fuel_price", even, "currency/L", "price above which it pays"),
        "supply_fuel_rate": variable(bill.litres()[0], "L/kWh", "levelised fuel for a kWh"),
        "supply_fixed_cost": variable(bill.fixed[0], _PER_KWH, "cost of a kWh with free fuel"),
    }
    rows = {
        "fuel": (fuel_before, "L", "fuel of a year"),
        "hours": (before.hours, "h", "running hours of a year"),
        "unmet": (before.unmet, "kWh", "load that is not met in a year"),
        "cost": (alone.cost(), _PER_KWH, "cost of a kWh"),
        "fuel_rate": (alone.litres(), "L/kWh", "fuel for a kWh"),
        "fixed_cost": (alone.fixed, _PER_KWH, "cost of a kWh with free fuel"),
    }
    for name, (values, units, about) in rows.items():
        figures[f"diesel_only_{name}"] = variable(values[0], units, f"{about} on diesel alone")
    return figures | _by_curve(diesel, (totals, before), (bill, alone), findings)


def _by_curve(
    diesel: Diesel, totals: tuple[Totals, Totals], bills: tuple[Bill, Bill], findings: list[Finding]
) -> Variables:
    """The answer on other fuel curves. They change no dispatch, so nothing is run again."""
    named = {"Typical for its size": FuelCurve.typical(diesel.rated_power)} | _OTHER_CURVES
    own = FuelCurve.of(diesel)
    curves = {"This set": own} | {name: curve for name, curve in named.items() if curve != own}

    def row(curve: FuelCurve) -> tuple[float, ...]:
        after, before = (curve.litres(diesel.rated_power, t.hours, t.diesel)[0] for t in totals)
        costs = (bill.cost(curve)[0] for bill in bills)
        return curve.idle, curve.rate, before - after, *costs, break_even_price(*bills, curve)[0]

    idle, rate, saved, cost, alone, even = np.array([row(curve) for curve in curves.values()]).T
    findings += curve_cautions(diesel, alone - cost)
    dims = ("fuel_curve",)
    return {
        "fuel_curve_name": text(list(curves), "name of a fuel curve", dims),
        "fuel_curve_idle": variable(idle, "L/(h kW)", "its idling fuel", dims),
        "fuel_curve_rate": variable(rate, "L/kWh", "its fuel for each kWh", dims),
        "fuel_curve_saved": variable(saved, "L", "fuel that is saved in a year on it", dims),
        "fuel_curve_cost": variable(cost, _PER_KWH, "cost of a kWh on it", dims),
        "fuel_curve_diesel_only": variable(alone, _PER_KWH, "the same on diesel alone", dims),
        "fuel_curve_break_even": variable(even, "currency/L", "break-even fuel price on it", dims),
    }
