"""One design's supply in each month, in each year, and in two telling weeks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from headrace.assessment.supply.costs import FuelCurve
from headrace.assessment.supply.dispatch import Flows
from headrace.assessment.supply.load import local_times
from headrace.assessment.supply.timeline import Timeline
from headrace.assessment.supply.totals import dumped
from headrace.common.numeric import Floats, Indices, annual_kwh, month_index, seconds
from headrace.common.unit_table import DAY, HOUR, YEAR
from headrace.resource.calendar import WHOLE
from headrace.variables import Variables, text, variable

_WEEK = 7 * DAY


@dataclass(frozen=True)
class Course:
    """One design's powers in W at each step. `burnt` is what the diesel gave that was not spilled,
    and `battery` is negative while it charges."""

    timeline: Timeline
    turbines: Floats
    battery: Floats
    diesel: Floats
    burnt: Floats
    unmet: Floats

    @classmethod
    def of(cls, timeline: Timeline, power: Floats, flows: Flows) -> "Course":
        """The first design of a dispatch."""
        used = flows.diesel - dumped(flows, power)
        rows = power, flows.battery, flows.diesel, used, flows.unmet
        return cls(timeline, *(row[:, 0] for row in rows))

    def shares(self, period: Indices, count: int, weight: Floats) -> tuple[Floats, Floats]:
        """In each period, the shares of the load that the turbines meet, and that nothing does."""
        load, burnt, unmet = (
            np.bincount(period, row * weight, count)
            for row in (self.timeline.load, self.burnt, self.unmet)
        )
        load[load == 0] = np.nan
        return np.clip(1 - (burnt + unmet) / load, 0, 1), unmet / load


def period_figures(course: Course, share: float) -> Variables:
    """The figures through time, for a design whose renewable `share` over the years is known."""
    timeline, dims = course.timeline, ("supply_month",)
    month = month_index(local_times(timeline.time, timeline.zone)).astype(np.intp)
    # A time zone's few hours make no month.
    weight = timeline.weight * (np.bincount(month, timeline.weight, 12) > 0.01)[month]
    renewable, unmet = course.shares(month, 12, weight)
    figures = {
        "monthly_renewable_share": variable(renewable, "1", "load that the turbines meet", dims),
        "monthly_unmet_share": variable(unmet, "1", "load that is not met", dims),
    }
    for name, steps in _weeks(course, share):
        figures |= _week_figures(course, name, steps)
    return figures | (_year_figures(course) if timeline.is_dated else {})


def _year_figures(course: Course) -> Variables:
    """Whole years alone, each as one of 8,766 hours."""
    timeline, diesel = course.timeline, course.timeline.demand.diesel
    years, year = np.unique(timeline.time.astype("datetime64[Y]"), return_inverse=True)
    steps = np.bincount(year)
    if (is_whole := steps * timeline.step >= WHOLE * YEAR).sum() < 2:
        return {}

    def mean(values: Floats) -> Floats:
        return np.asarray(np.bincount(year, values) / steps)[is_whole]

    share = course.shares(year, len(years), np.ones(len(year)))[0][is_whole]
    rows = {
        "year": (years[is_whole].view(np.int64) + 1970.0, "1", "whole year of the record"),
        "renewable_share": (share, "1", "share of the load that the turbines meet"),
        "unmet": (mean(course.unmet) * annual_kwh(1), "kWh", "load that is not met"),
    }
    if diesel:
        hours, energy = mean(np.sign(course.diesel)) * YEAR / HOUR, mean(course.diesel)
        litres = FuelCurve.of(diesel).litres(diesel.rated_power, hours, energy * annual_kwh(1))
        rows["fuel"] = (litres, "L", "fuel that is burnt")
    worst, figures = int(np.argmin(np.nan_to_num(share, nan=2))), {}
    for name, (values, units, about) in rows.items():
        figures[f"yearly_supply_{name}"] = variable(values, units, about, ("supply_year",))
        figures[f"worst_supply_{name}"] = variable(values[worst], units, f"{about}, at its worst")
    return figures


def _weeks(course: Course, share: float) -> Iterator[tuple[str, slice]]:
    """Of the weeks with no gap that begin at a local midnight: the one whose share is nearest the
    long term's, and the one with the most unmet load, or else the most from the diesel."""
    timeline = course.timeline
    at, local = seconds(timeline.time), seconds(local_times(timeline.time, timeline.zone))
    length = round(_WEEK / timeline.step)
    first = np.flatnonzero(local[: max(len(at) - length + 1, 0)] % DAY < timeline.step)
    first = first[at[first + length - 1] - at[first] < _WEEK]
    if not len(first):
        return

    def summed(values: Floats) -> Floats:
        total = np.concatenate([[0], np.cumsum(values)])
        return np.asarray(total[first + length] - total[first])

    load, burnt, unmet = map(summed, (timeline.load, course.burnt, course.unmet))
    typical = np.argmin(np.abs(1 - (burnt + unmet) / np.maximum(load, 1e-9) - share))
    worst = np.lexsort((load, burnt.round(), unmet.round()))[-1]
    for name, week in (("typical", typical), ("worst", worst)):
        yield name, slice(first[week], first[week] + length)


def _week_figures(course: Course, name: str, steps: slice) -> Variables:
    timeline, dims = course.timeline, ("week_step",)
    rows = {
        "load": (timeline.load, "the load"),
        "turbines": (course.turbines, "what the turbines offer"),
        "battery": (course.battery, "what the battery gives, negative while it charges"),
        "diesel": (course.diesel, "what the diesel gives"),
        "unmet": (course.unmet, "load that is not met"),
    }
    start = np.datetime_as_string(local_times(timeline.time[steps][:1], timeline.zone)[0], "D")
    return {f"{name}_week_start": text(str(start), "its first day, in the load's zone")} | {
        f"{name}_week_{row}": variable(values[steps], "W", about, dims)
        for row, (values, about) in rows.items()
    }
