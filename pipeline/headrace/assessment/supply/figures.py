"""The results of supplying a load: for a year, by month and year, and for two sample weeks."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from headrace.assessment.economics.income import Savings
from headrace.assessment.supply.dispatch import Dispatch
from headrace.assessment.supply.simulation import DieselSet
from headrace.assessment.supply.timeline import Timeline, local_times
from headrace.common.numeric import Floats, Indices, annual_kwh, month_index, seconds
from headrace.common.unit_table import DAY, YEAR
from headrace.resource.calendar import WHOLE
from headrace.results.declaration import PER_KWH, SHARE, TEXT, Result, WholeNumbers, figure, part

_WEEK = 7 * DAY


class Week(Result, stored_as="{tag}_week_{field}", dims="week_step"):
    """The dispatch through one week."""

    start: str = figure(TEXT, "First day of the {tag} week, in the load's zone", dims="")
    load: Floats = figure("W", "Load in the {tag} week")
    turbines: Floats = figure("W", "Power available from the turbines in the {tag} week")
    battery: Floats = figure("W", "Battery power in the {tag} week, negative while it charges")
    diesel: Floats = figure("W", "Diesel power in the {tag} week")
    unmet: Floats = figure("W", "Unmet load in the {tag} week")


class RecordYear(Result, stored_as="yearly_supply_{field}", dims="supply_year"):
    """A whole year of a dated record, scaled to 8,766 hours."""

    year: float = figure("1", "Whole year of the record", indexes=True)
    renewable_share: float = figure(SHARE, "Renewable share of that year")
    unmet: float = figure("kWh", "Unmet load of that year")
    fuel: float | None = figure("L", "Fuel burnt in that year", default=None)


class WorstYear(Result, stored_as="worst_supply_{field}"):
    """The whole year with the lowest renewable share."""

    year: float = figure("1", "Year of the lowest renewable share", "supply.worst_year")
    renewable_share: float = figure(SHARE, "Its share", "supply.worst_year_renewable_share")
    unmet: float = figure("kWh", "Its unmet load")
    fuel: float | None = figure("L", "Its fuel", "supply.worst_year_fuel_l", default=None)


class Periods(Result, dims="supply_month"):
    """The supply through time."""

    supply_month: WholeNumbers = figure("1", "Calendar month, in the load's zone")
    monthly_renewable_share: Floats = figure(SHARE, "Renewable share of the month")
    monthly_unmet_share: Floats = figure(SHARE, "Unmet share of the month's load")
    weeks: Mapping[str, Week] = part("typical", "worst")
    years: list[RecordYear] = part()
    worst: WorstYear | None = part()


class _DispatchSeries:
    """The time series of a dispatch's first design. `used` is the diesel's power less dumping."""

    def __init__(self, timeline: Timeline, turbines: Floats, flows: Dispatch) -> None:
        self.timeline, self.turbines = timeline, turbines
        rows = flows.battery, flows.diesel, flows.unmet
        self.battery, self.diesel, self.unmet = (row[:, 0] for row in rows)
        self.used = self.diesel - flows.dumped(turbines[:, None])[:, 0]
        self.local = local_times(timeline.time, timeline.zone)

    def shares(self, period: Indices, count: int, weight: Floats | float) -> tuple[Floats, Floats]:
        """In each period, the renewable share and the unmet share of the load."""
        rows = self.timeline.load, self.used, self.unmet
        load, used, unmet = (np.bincount(period, row * weight, count) for row in rows)
        load[load == 0] = np.nan
        return np.clip(1 - (used + unmet) / load, 0, 1), unmet / load

    def week(self, at: slice) -> Week:
        start = str(np.datetime_as_string(self.local[at.start], "D"))
        rows = self.timeline.load, self.turbines, self.battery, self.diesel, self.unmet
        return Week(start, *(row[at].copy() for row in rows))


def periods_of(timeline: Timeline, turbines: Floats, flows: Dispatch, share: float) -> Periods:
    """Monthly, yearly and weekly figures of a dispatch with this long-term renewable `share`."""
    steps = _DispatchSeries(timeline, turbines, flows)
    month = month_index(steps.local).astype(np.intp)
    # Ignore a month that only the time zone's offset reaches into.
    weight = timeline.weight * (np.bincount(month, timeline.weight, 12) > 0.01)[month]
    weeks = {name: steps.week(at) for name, at in _weeks(steps, share)}
    years = _years(steps) if timeline.is_dated else []
    lowest = min(years, key=lambda year: np.nan_to_num(year.renewable_share, nan=2), default=None)
    worst = WorstYear(**vars(lowest)) if lowest else None
    return Periods(range(1, 13), *steps.shares(month, 12, weight), weeks, years, worst)


def _years(steps: _DispatchSeries) -> list[RecordYear]:
    timeline, diesel = steps.timeline, steps.timeline.demand.diesel
    years, year = np.unique(timeline.time.astype("datetime64[Y]"), return_inverse=True)
    counts = np.bincount(year)
    if len(whole := np.flatnonzero(counts * timeline.step >= WHOLE * YEAR)) < 2:
        return []
    # The kWh of a steady kW are the running hours.
    powers = steps.unmet, 1000 * np.sign(steps.diesel), steps.diesel
    unmet, hours, generated = (np.bincount(year, row) / counts * annual_kwh(1) for row in powers)
    share, numbers = steps.shares(year, len(years), 1.0)[0], years.astype(float) + 1970
    fuel = DieselSet.of(diesel).litres(hours, generated)
    return [RecordYear(numbers[n], share[n], unmet[n], fuel[n] if diesel else None) for n in whole]


def _weeks(steps: _DispatchSeries, share: float) -> Iterator[tuple[str, slice]]:
    """Choose a typical and a worst week, among those with no gap that begin at local midnight.

    The typical week's renewable share is nearest to `share`. The worst has the most unmet load, or
    else the most diesel generation.
    """
    timeline = steps.timeline
    at, local = seconds(timeline.time), seconds(steps.local)
    length = round(_WEEK / timeline.step)
    first = np.flatnonzero(local[: max(len(at) - length + 1, 0)] % DAY < timeline.step)
    first = first[at[first + length - 1] - at[first] < _WEEK]
    if not len(first):
        return

    def summed(values: Floats) -> Floats:
        total = np.concatenate([[0], np.cumsum(values)])
        return np.asarray(total[first + length] - total[first])

    load, used, unmet = map(summed, (timeline.load, steps.used, steps.unmet))
    typical = np.argmin(np.abs(1 - (used + unmet) / np.maximum(load, 1e-9) - share))
    worst = np.lexsort((load, used.round(), unmet.round()))[-1]
    for name, week in (("typical", typical), ("worst", worst)):
        yield name, slice(first[week], first[week] + length)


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

    renewable_share: float = figure(SHARE, "Renewable share", "supply.renewable_share")
    spilled_energy: float = figure("kWh", "Energy curtailed in a year", "supply.spilled_kwh")
    unmet_energy: float = figure("kWh", "Unmet load in a year", "supply.unmet_kwh")
    supply_cost: float = figure(PER_KWH, "Cost of supply", "supply.cost{tag}_per_kwh")


class FuelYear(Result):
    """A year's fuel at one yield."""

    fuel: float = figure("L", "Fuel burnt in a year", "supply.fuel_l")
    fuel_saved: float = figure("L", "Fuel saved in a year", "supply.fuel_saved{tag}_l")
    co2_saved: float = figure("kg", "CO2 saved in a year", "supply.co2_saved_t")
    diesel_hours: float = figure("h", "Diesel running hours in a year", "supply.diesel_hours")
    break_even_fuel_price: float = figure(
        "currency/L", "Break-even fuel price", "supply.break_even_fuel_price{tag}"
    )


class DieselOnly(Result, stored_as="diesel_only_{field}"):
    """The same load with neither turbines nor battery."""

    fuel: float = figure("L", "Fuel in a year", "supply.diesel_only_fuel_l")
    hours: float = figure("h", "Running hours in a year")
    unmet: float = figure("kWh", "Unmet load in a year")
    cost: float = figure(PER_KWH, "Cost of supply", "supply.diesel_only_cost_per_kwh")
    fuel_rate: float = figure("L/kWh", "Fuel for each kWh served")
    fixed_cost: float = figure(PER_KWH, "Cost of supply with free fuel")


class FuelCurveCase(Result, stored_as="fuel_curve_{field}", dims="fuel_curve"):
    """The result with another fuel curve, which does not change the dispatch."""

    name: str = figure(TEXT, "Name of the fuel curve", indexes=True)
    idle: float = figure("L/(h kW)", "Its no-load fuel for each kW of the rating")
    rate: float = figure("L/kWh", "Its fuel for each kWh")
    saved: float = figure("L", "Fuel saved in a year on it")
    cost: float = figure(PER_KWH, "Cost of supply on it")
    diesel_only: float = figure(PER_KWH, "Cost of supply on it by diesel alone")
    break_even: float = figure("currency/L", "Break-even fuel price on it")


class SupplyPart(Result, stored_as="supply_part_{field}", dims="supply_part"):
    name: str = figure(TEXT, "Part of the cost of supply", indexes=True)
    cost: float = figure(PER_KWH, "That part at the P50")


class DieselComparison(Result):
    """A design compared with the diesel set alone."""

    p50: FuelYear = part("", note="at the P50")
    p90: FuelYear = part("_p90", note="at the lifetime P90")
    alone: DieselOnly = part(note="on diesel alone")
    curves: list[FuelCurveCase] = part()
    supply_fuel_rate: float = figure("L/kWh", "Levelised fuel for each kWh served")
    supply_fixed_cost: float = figure(PER_KWH, "Cost of supply with free fuel")


class Supply(Result):
    """The supply of the load by one design."""

    p50: SupplyYear = part("", note="at the P50")
    p90: SupplyYear = part("_p90", note="at the lifetime P90")
    battery_capacity: float | None = figure("J", "Battery capacity", "supply.battery_kwh")
    parts: list[SupplyPart] = part()
    diesel: DieselComparison | None = part()
    savings: Savings = part()
    periods: Periods = part()


class SupplyScores(Result, stored_as="design{tag}_{field}"):
    """The scores of a design that supplies a load: numbers, or grids over a sweep."""

    supply_cost: Any = figure("1/kWh", "Cost of supply", "cost_per_kwh", default=None)
    renewable_share: Any = figure("1", "Renewable share", "renewable_share", default=None)
    unmet_share: Any = figure("1", "Unmet share of the load", "unmet_share", default=None)
    fuel_saved: Any = figure("L", "Fuel saved in a year", "fuel_saved_l", default=None)
