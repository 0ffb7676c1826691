"""Energy by month and by year, firm power, and spells without power."""

import numpy as np
import xarray as xr

from headrace.assessment.energy.net_power import Production
from headrace.assessment.operation.placed_turbine import Case
from headrace.common.findings import Finding
from headrace.common.numeric import (
    KILOWATT_HOUR,
    MONTH_DAYS,
    Flags,
    Floats,
    annual_kwh,
    exceeded,
    seconds,
)
from headrace.common.unit_table import DAY, YEAR
from headrace.resource.calendar import Calendar
from headrace.resource.dataset import Prediction
from headrace.resource.tides.harmonics import START, STEP, as_times
from headrace.variables import Variable, Variables, labelled, text, variable

FIRM = 0.95
_SPEED_CLASSES = 1000


def calendar_figures(case: Case, production: Production, findings: list[Finding]) -> Variables:
    """The turbine's figures through time."""
    net, calendar = production.net, case.resource.calendar
    firm = exceeded(net, case.inflow.weight, FIRM)
    figures = {"firm_power": variable(firm, "W", "net power that is exceeded 95% of the time")}
    if calendar is None:
        if (months := case.resource.months) is None:
            return figures
        # Monthly means show the seasons, but not the low days that set a firm power.
        energy = np.bincount(months, net * case.inflow.weight) * YEAR / KILOWATT_HOUR
        return {"monthly_energy": variable(energy, "kWh", "net energy of the month", ("month",))}
    monthly = monthly_energy(calendar, net, case.inflow.weight)
    figures["monthly_energy"] = labelled(monthly, "kWh", "net energy of the month")
    figures |= _spell_figures(case, production, calendar, findings)
    return figures if case.resource.is_typical_year else figures | _year_figures(calendar, net)


def _table(values: Floats) -> Variable:
    # Unlike a DataArray, a Variable has no indexes to align, which would take most of the time.
    return xr.Variable(("year", "month"), values)


def _sum(table: Variable, over: str | None = None) -> Variable:
    total: Variable = table.sum(over, skipna=False)
    return total


def monthly_energy(calendar: Calendar, power: Floats, weight: Floats) -> Variable:
    """The kWh of each calendar month in the long term, and NaN for one that has no data."""
    weighted, weights = (_table(calendar.reduce(np.add, item)) for item in (power * weight, weight))
    energy = _sum(weighted, "year") / _sum(weights, "year") * (MONTH_DAYS * DAY / KILOWATT_HOUR)
    # A tidal record is not weighted by season, so its months need not add up to its year.
    total = float(_sum(energy, "month"))
    monthly: Variable = energy * (annual_kwh(float(_sum(weighted))) / total if total > 0 else 1)
    return monthly


def yearly_energy(calendar: Calendar, power: Floats) -> Floats:
    """The kWh of each whole year, as one of 8,766 hours, and NaN for a part year.

    The little that a whole year lacks takes the mean power of the same month in all years.
    """
    energy, held = _table(calendar.integral(power)), _table(calendar.held)
    usual = _sum(energy, "year") / _sum(held, "year")
    usual.values = np.nan_to_num(usual.values, nan=float(_sum(energy) / _sum(held)))
    # A sample can stand for more than its own month, so the year says how much is missing, and
    # the months only say when.
    lacking = calendar.length - calendar.held
    missing, when = np.maximum(lacking.sum(axis=1), 0), _table(np.maximum(lacking, 1e-6))
    filled = _sum(energy, "month") + _sum(when * usual, "month") / _sum(when, "month") * missing
    yearly = filled / (_sum(held, "month") + missing) * (YEAR / KILOWATT_HOUR)
    return np.where(calendar.is_whole, yearly.values, np.nan)


def _year_figures(calendar: Calendar, net: Floats) -> Variables:
    yearly = xr.Variable("year", yearly_energy(calendar, net))
    recorded = _sum(_table(calendar.integral(net) / KILOWATT_HOUR), "month")
    year = least = None
    if calendar.is_whole.sum() >= 2 and net.any():
        least = float(yearly.min("year"))
        year = float(calendar.years[yearly.values == least][0])
    return {
        "yearly_energy": labelled(yearly, "kWh", "net energy of a whole year"),
        "yearly_recorded_energy": labelled(recorded, "kWh", "in the time that has data"),
        "driest_year": variable(year, "1", "whole year with the least energy"),
        "driest_year_energy": variable(least, "kWh", "net energy of that year"),
    }


def _spell_figures(
    case: Case, production: Production, calendar: Calendar, findings: list[Finding]
) -> Variables:
    flow, prediction = case.resource.flow.variables, case.resource.prediction
    if prediction and not case.rotor:
        # The head beside a predicted tide keeps the record's values, but not their order.
        return {}
    # The two ends of the record count as gaps.
    breaks = np.concatenate([[True], flow["after_gap"].values[1:], [True]])
    first, end = _longest(production.net <= 0, calendar.duration, breaks[:-1])
    length, start = float(calendar.duration[first:end].sum()), flow["time"].values[first]
    if prediction and length:
        idle = _idle_steps(case, production, prediction, calendar)
        first, end = _longest(idle, np.full(len(idle), STEP), np.zeros(len(idle), bool))
        # Where only the non-tidal part starts the turbine, the tide alone overstates the spell.
        if (end - first) * STEP <= length + calendar.duration[0]:
            length, start = (end - first) * STEP, as_times(np.array([START + first * STEP]))[0]
    elif length and breaks[[first, end]].any() and production.net.any():
        message = "Its longest spell without power meets a gap or an end of the record, so it "
        findings.append(Finding("info", "spell_cut_short", message + "may have been longer."))
    when = str(np.datetime_as_string(start, "s", "UTC")) if length else ""
    return {
        "longest_spell": variable(length, "s", "longest time without power"),
        "longest_spell_start": text(when, "its first sample"),
    }


def _longest(idle: Flags, duration: Floats, after_gap: Flags) -> tuple[int, int]:
    """The slice of the longest idle run, which is empty if there is none. A gap ends a run."""
    if not idle.any():
        return 0, 0
    firsts = np.flatnonzero(np.concatenate([[True], (idle[1:] != idle[:-1]) | after_gap[1:]]))
    best = np.argmax(np.add.reduceat(duration, firsts) * idle[firsts])
    return int(firsts[best]), int(np.append(firsts, len(idle))[best + 1])


def _idle_steps(
    case: Case, production: Production, prediction: Prediction, calendar: Calendar
) -> Flags:
    """Whether the turbine stands at each ten minutes of the astronomical tide.

    The flow's samples are hours apart, too far to show a spell. They do show at which speeds of
    the flood and of the ebb the turbine runs, and in which months it is shut down.
    """
    flow, stream = case.resource.flow.variables, prediction.stream
    steps = np.round((seconds(flow["time"].values) - START) / STEP).astype(np.intp)
    signed = np.copysign(flow["speed"].values, prediction.along)
    scale = _SPEED_CLASSES / (max(np.abs(signed).max(), stream.max(), -stream.min()) or 1.0)

    def speed_class(speed: Floats) -> np.ndarray:
        return (speed * scale + _SPEED_CLASSES).astype(np.intp)

    classes = speed_class(signed)
    seen = np.flatnonzero(counts := np.bincount(classes))
    running = np.bincount(classes, production.gross > 0)[seen] / counts[seen]
    idle = (np.interp(np.arange(2 * _SPEED_CLASSES + 2), seen, running) < 0.5)[speed_class(stream)]
    shut = (calendar.integral(production.net) == 0) & (calendar.integral(production.gross) > 0)
    edges = np.append(steps, len(stream))[calendar.first]
    for month in np.flatnonzero(shut):
        idle[edges[month] : edges[month + 1]] = True
    return np.asarray(idle)
