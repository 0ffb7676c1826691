"""When the energy comes: by month and by year, firm power, and spells without power."""

from dataclasses import replace

import numpy as np

from headrace.assessment.energy import NET, Energy, Production
from headrace.assessment.unit import Unit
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
from headrace.resource.calendar import Calendar
from headrace.resource.dataset import Prediction
from headrace.resource.tides.harmonics import START, STEP, as_times
from headrace.results.declaration import TEXT, Result, figure

FIRM = 0.95
_SPEED_CLASSES = 1000


class Timing(Result):
    """Figures that depend on the timing of the flow, where it is known."""

    firm_power: float | None = figure("W", "Firm power, at 95%", "firm_power_kw", default=None)
    monthly_energy: Floats | None = figure("kWh", "Monthly net energy", dims="month", default=None)
    longest_spell: float | None = figure(
        "s", "Longest time without power", "longest_spell_days", default=None
    )
    longest_spell_start: str | None = figure(TEXT, "Start of that time", default=None)
    findings: tuple[Finding, ...] = ()


class YearlyEnergy(Result, dims="year"):
    """The energy of each year of a dated flow."""

    yearly_energy: Floats = figure("kWh", "Net energy of a whole year")
    yearly_recorded_energy: Floats = figure("kWh", "Net energy of the year's time with data")
    driest_year: float | None = figure("1", "Lowest-yield whole year", "driest_year", dims="")
    driest_year_energy: float | None = figure("kWh", "Its AEP", "driest_year_energy_kwh", dims="")


def timing_of(unit: Unit, energy: Energy, production: Production) -> Timing:
    resource, weight = unit.resource, unit.inflow.weight
    if resource.months is None:
        return Timing(float(exceeded(production.net, weight, FIRM)))
    net = energy.energy.sel(loss_stage=NET).variable.sum("unit", skipna=False)
    held = np.bincount(resource.months, weight, 12)
    monthly = net.values * MONTH_DAYS / MONTH_DAYS.sum() / np.where(held > 0, held, np.nan)
    # A tidal record is not weighted by season, so its months need not add up to its year.
    monthly *= energy.annual_energy / monthly.sum() if monthly.sum() > 0 else 1
    if resource.calendar is None:  # monthly means lack the low days that set a firm power
        return Timing(monthly_energy=monthly)
    timing = Timing(float(exceeded(production.net, weight, FIRM)), monthly)
    if resource.prediction and not unit.follows_tide:
        return timing
    return _with_spell(timing, unit, production, resource.calendar)


def yearly_energy(unit: Unit, net: Floats) -> YearlyEnergy | None:
    """The energy of each whole year, scaled to 8,766 hours. A part year is NaN.

    Small gaps in a whole year are filled with the long-term mean power of the same month.
    """
    calendar = unit.resource.calendar
    if calendar is None or unit.resource.is_typical_year:
        return None
    energy, held, gaps = calendar.integral(net), calendar.held, calendar.length - calendar.held
    recorded, by_month = energy.sum(axis=1), held.sum(axis=0)
    usual = energy.sum(axis=0) / np.where(by_month > 0, by_month, np.nan)
    usual = np.nan_to_num(usual, nan=energy.sum() / held.sum())
    # A sample can stand for more than its own month, so the year says how much is missing, and
    # the months only say when.
    missing, when = gaps.sum(axis=1).clip(0), gaps.clip(1e-6)
    filled = recorded + when @ usual / when.sum(axis=1) * missing
    whole = annual_kwh(1) * filled / np.where(calendar.is_whole, held.sum(axis=1) + missing, np.nan)
    year = least = None
    if calendar.is_whole.sum() >= 2 and net.any():
        year, least = float(calendar.years[np.nanargmin(whole)]), float(np.nanmin(whole))
    return YearlyEnergy(whole, recorded / KILOWATT_HOUR, year, least)


def _with_spell(timing: Timing, unit: Unit, production: Production, calendar: Calendar) -> Timing:
    flow, prediction, findings = unit.resource.arrays, unit.resource.prediction, []
    # The two ends of the record count as gaps.
    breaks = np.concatenate([[True], flow["after_gap"][1:], [True]])
    first, end = _longest(production.net <= 0, calendar.duration, breaks[:-1])
    length, start = float(calendar.duration[first:end].sum()), flow["time"][first]
    if prediction and length:
        idle = _idle_steps(unit, production, prediction, calendar)
        first, end = _longest(idle, np.full(len(idle), STEP), np.zeros(len(idle), bool))
        # Where only the non-tidal part starts the turbine, the tide alone overstates the spell.
        if (end - first) * STEP <= length + calendar.duration[0]:
            length, start = (end - first) * STEP, as_times(np.array([START + first * STEP]))[0]
    elif length and breaks[[first, end]].any() and production.net.any():
        message = "Its longest spell without power meets a gap or an end of the record, so it "
        findings.append(Finding("info", "spell_cut_short", message + "may have been longer."))
    when = str(np.datetime_as_string(start, "s", "UTC")) if length else ""
    return replace(timing, longest_spell=length, longest_spell_start=when, findings=(*findings,))


def _longest(idle: Flags, duration: Floats, after_gap: Flags) -> tuple[int, int]:
    """The slice of the longest idle run, which is empty if there is none. A gap ends a run."""
    if not idle.any():
        return 0, 0
    firsts = np.flatnonzero(np.concatenate([[True], (idle[1:] != idle[:-1]) | after_gap[1:]]))
    best = np.argmax(np.add.reduceat(duration, firsts) * idle[firsts])
    return int(firsts[best]), int(np.append(firsts, len(idle))[best + 1])


def _idle_steps(
    unit: Unit, production: Production, prediction: Prediction, calendar: Calendar
) -> Flags:
    """Whether the turbine is stopped at each ten-minute step of the astronomical tide.

    The flow's samples are hours apart, too coarse to show a spell. They give the signed speeds at
    which the turbine runs, and the months in which it is shut down.
    """
    flow, stream = unit.resource.arrays, prediction.stream
    steps = np.round((seconds(flow["time"]) - START) / STEP).astype(np.intp)
    signed = np.copysign(flow["speed"], prediction.along)
    scale = _SPEED_CLASSES / (max(np.abs(signed).max(), stream.max(), -stream.min()) or 1.0)

    def speed_class(speed: Floats) -> np.ndarray:
        return (speed * scale + _SPEED_CLASSES).astype(np.intp)

    classes = speed_class(signed)
    seen = np.flatnonzero(counts := np.bincount(classes))
    running = np.bincount(classes, production.waked > 0)[seen] / counts[seen]
    idle = (np.interp(np.arange(2 * _SPEED_CLASSES + 2), seen, running) < 0.5)[speed_class(stream)]
    shut = (calendar.integral(production.net) == 0) & (calendar.integral(production.waked) > 0)
    edges = np.append(steps, len(stream))[calendar.first]
    for month in np.flatnonzero(shut):
        idle[edges[month] : edges[month + 1]] = True
    return np.asarray(idle)
