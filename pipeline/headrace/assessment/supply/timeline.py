"""A site's flow and load, side by side in even steps of time."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, tzinfo

import numpy as np

from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.supply.downtime import kept_in_steps
from headrace.assessment.supply.load import local_times, local_zone, recorded_load, shaped_load
from headrace.common.findings import Finding
from headrace.common.numeric import Floats, Indices, Times, month_index, seconds
from headrace.common.unit_table import DAY, HOUR
from headrace.records.series import Series
from headrace.resource.clock import clock_of, nearest_sample
from headrace.resource.dataset import Prediction, Resource
from headrace.resource.record import seasonal_weights
from headrace.resource.tides import harmonics
from headrace.resource.tides.harmonics import as_times
from headrace.site.blocks.demand import Demand, Shaped
from headrace.site.schema import Site

# Each divides an hour, so a step never lies across two hours of a shape.
_STEPS = (600.0, 900.0, 1200.0, 1800.0, HOUR)
_MOST_STEPS = 1_000_000
_COMMON_YEAR = 365 * DAY


class NoOrderError(Exception):
    """The flow cannot be followed through time. The arguments are the reason and the remedy."""


@dataclass(frozen=True, eq=False)
class Timeline:
    """Steps of `step` seconds that begin at `time`, in order. Those in a gap are left out.

    Each has the `sample` of the long-term flow that holds then, the share of the power that the
    named losses have `kept`, the `load` in W, and its `weight` in a long-term year. The years are
    real ones only where it `is_dated`.
    """

    demand: Demand
    step: float
    time: Times
    sample: Indices
    kept: Floats
    load: Floats
    weight: Floats
    zone: tzinfo
    is_dated: bool

    def stepped(self, power: Floats) -> Floats:
        """The power in each step, from that at each sample before the named losses."""
        return np.asarray(power[self.sample] * self.kept)


def timeline_of(
    site: Site, resource: Resource, record: Series | None, findings: list[Finding]
) -> Timeline | None:
    """The timeline for the site's demand, whose load is `record` unless it has shapes.

    It is None where there is no demand, or where a finding says why there can be none.
    """
    if (demand := site.demand) is None:
        return None
    notes: list[Finding] = []
    try:
        timeline = _timeline(site, demand, resource, record, notes)
    except NoOrderError as error:
        findings.append(_refusal(*error.args))
        return None
    findings += [*notes, *_cautions(site, resource, timeline, record)]
    return timeline


def order_fault(case: Case) -> Finding | None:
    """Why a turbine cannot follow the timeline that serves the others."""
    flow = case.inflow
    varies = any(flow.has(name) and np.ptp(flow[name]) for name in ("head", "discharge"))
    if case.rotor or not (case.resource.prediction and varies):
        return None
    return _refusal(
        "the head and the discharge beside a predicted tide have no order in time",
        'Add "long_term: record" to follow the record itself.',
    )


def _refusal(reason: str, remedy: str) -> Finding:
    """The finding that stands in place of the supply figures."""
    message = f"There are no figures for supplying the load, since {reason}."
    return Finding("warning", "no_supply", message, remedy)


def _timeline(
    site: Site, demand: Demand, resource: Resource, record: Series | None, findings: list[Finding]
) -> Timeline:
    step, at, sample = _steps(site, resource, record)
    time, zone = as_times(at), local_zone(site, demand)
    if record:
        load = recorded_load(record, time, step, findings)
    else:
        assert isinstance(demand.load, Shaped)
        load = shaped_load(demand.load, local_times(time, zone))
    if np.isnan(load).any():
        raise NoOrderError(
            "the load record lacks some hours of every day", "Give at least one whole day of load."
        )
    if not load.any():
        raise NoOrderError("the load is zero all the time", 'Check the "load".')
    weight = seasonal_weights(at, at + step, month_index(time))
    kept = kept_in_steps(site, demand, time, findings)
    is_dated = "time" in resource.flow and not (resource.prediction or resource.is_typical_year)
    return Timeline(demand, step, time, sample, kept, load, weight, zone, is_dated)


def _steps(site: Site, resource: Resource, load: Series | None) -> tuple[float, Floats, Indices]:
    """The length of a step, the start of each in seconds, and the flow's sample then."""
    if resource.prediction:
        return _predicted_year(resource, resource.prediction)
    is_tidal, finest = site.water.is_tidal, _usual_step(load.time) if load else HOUR
    if "time" in resource.flow:
        time = resource.flow["time"].values
        clock = clock_of(time, HOUR if is_tidal else DAY)
        if is_tidal:
            _check_resolves_tide(clock.end - clock.start)
        # A value that has only a date is for the whole of that day.
        lag = 0.0 if (clock.at % DAY).any() else DAY / 2
        step, at = _grid(clock.start[0] + lag, clock.end[-1] + lag, min(finest, _usual_step(time)))
        sample = nearest_sample(clock, at - lag)
        if (sample < 0).all():
            raise NoOrderError("the flow's record is too short", "Give a longer record.")
        return step, at[sample >= 0], sample[sample >= 0]
    if is_tidal or resource.flow.sizes["sample"] > 1:
        raise NoOrderError(
            "the flow has no order in time: nothing says when the power comes, or for how long it "
            "stays away",
            "Give a dated record of the flow"
            + (", or the tide's constituents." if is_tidal else "."),
        )
    step, at = _grid(*_years_of(load), finest)
    return step, at, np.zeros(len(at), np.intp)


def _usual_step(time: Times) -> float:
    return float(np.median(np.diff(seconds(time)))) if len(time) > 1 else HOUR


def _grid(start: float, end: float, finest: float) -> tuple[float, Floats]:
    """Steps about as fine as the data, from ten minutes to an hour."""
    wanted = max(finest / 1.05, (end - start) / _MOST_STEPS)
    step = next((step for step in _STEPS if step >= wanted), HOUR)
    return step, np.asarray(np.arange(np.ceil(start / step), np.ceil(end / step)) * step, float)


def _years_of(load: Series | None) -> tuple[float, float]:
    """The start and end of the load's calendar years. A time zone's few hours make no year."""
    if load is None:
        return harmonics.START, harmonics.START + _COMMON_YEAR
    inside = load.time[[0, -1]] + np.array([1, -1], "timedelta64[D]")
    first, last = inside.astype("datetime64[Y]")
    start, end = seconds(np.array([first, max(first, last) + 1]))
    return start, end


def _check_resolves_tide(duration: Floats) -> None:
    coarse = duration > 1.05 * HOUR
    if duration[coarse].sum() > duration.sum() / 10:
        raise NoOrderError(
            f"the tidal record has a value only every {np.median(duration[coarse]) / HOUR:.3g} "
            "hours, which is too coarse to show slack water",
            "Give a record at steps of an hour or less, or the tide's constituents.",
        )


def _predicted_year(resource: Resource, prediction: Prediction) -> tuple[float, Floats, Indices]:
    """The first year of the tide, at its own fine steps.

    Each step takes the sample that has the same rank in the long-term flow, from the fastest ebb to
    the fastest flood. So the year has the tide's own order, and the long term's energy, with its
    nodal cycle and whatever a record held beside the tide.
    """
    flow, count = resource.flow.variables, round(_COMMON_YEAR / harmonics.STEP)
    ranked = np.argsort(np.copysign(flow["speed"].values, prediction.along), kind="stable")
    reached = np.cumsum(flow["weight"].values[ranked])
    levels = (np.arange(count) + 0.5) / count * reached[-1]
    sample = np.empty(count, np.intp)
    sample[np.argsort(prediction.stream[:count])] = ranked[np.searchsorted(reached, levels)]
    return harmonics.STEP, harmonics.START + np.arange(count) * harmonics.STEP, sample


def _cautions(
    site: Site, resource: Resource, timeline: Timeline, record: Series | None
) -> Iterator[Finding]:
    load = timeline.demand.load
    if len(np.unique(month_index(timeline.time))) < 12:
        yield Finding(
            "warning",
            "supply_part_year",
            "The flow's record lacks some months, so the load is supplied only in the others, and "
            "the yearly figures take the rest of the year to be like them.",
            "Give a whole year of flow.",
        )
    if "time" not in resource.flow:
        message = "Beside the load, the flow is taken to be the same in every hour of the year."
        yield Finding("info", "supply_steady_flow", message)
    if isinstance(load, Shaped):
        yield Finding(
            "info",
            "load_shaped",
            "The load is the same on every day of a month, and has no short peaks."
            if load.hourly
            else "The load is flat through the day, which flatters the turbines' share.",
            "" if load.hourly else 'Give its shape under "hourly".',
        )
        is_assumed = bool(load.hourly) and not load.timezone
    else:
        is_assumed = record is not None and record.source.zone.endswith("(assumed)")
    if is_assumed and "time" in resource.flow:
        yield from _zone_assumed(site, resource, timeline)


def _zone_assumed(site: Site, resource: Resource, timeline: Timeline) -> Iterator[Finding]:
    """Where the flow changes within a day, the load's zone decides what meets its peak."""
    if _usual_step(resource.flow["time"].values) > DAY / 2:
        return
    flows = (site.velocity, site.discharge, site.head)
    is_at_odds = timeline.zone is UTC and any(getattr(item, "timezone", None) for item in flows)
    yield Finding(
        "warning" if is_at_odds else "info",
        "load_zone_assumed",
        "The load's hours are taken to be in {zone}. If they are not, its daily peak meets the "
        "wrong hours of the flow.",
        'Give the "timezone" of the load.',
        values={"zone": timeline.zone},
    )
