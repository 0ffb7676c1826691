"""The flow, the load and the downtime on one time axis with even steps."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, timedelta, timezone, tzinfo

import numpy as np
import pandas as pd

from headrace.common.findings import MATERIAL, Finding, level_if
from headrace.common.numeric import MONTH_DAYS, Flags, Floats, Indices, Times, month_index, seconds
from headrace.common.text import listed, percent
from headrace.common.unit_table import DAY, HOUR
from headrace.records.series import Series
from headrace.resource.clock import nearest_sample, sample_spans
from headrace.resource.dataset import Prediction, Resource
from headrace.resource.record import seasonal_weights, usual_step
from headrace.resource.tides import harmonics
from headrace.resource.tides.harmonics import GOLDEN, as_times
from headrace.site.blocks.demand import Demand, Shaped
from headrace.site.fields.quantities import zone_named
from headrace.site.schema import Site

_LEAP_DAY = 59
# No village's peak is this many times its mean, unless a reading is wrong.
_SPIKE = 20
_COARSE = 3 * HOUR
_MANY_ZEROS = 0.01

# Each divides an hour, so no step straddles two hours of a load shape.
_STEPS = (600.0, 900.0, 1200.0, 1800.0, HOUR)
_MOST_STEPS = 1_000_000
_COMMON_YEAR = 365 * DAY

_STOPS = re.compile(
    r"down|availab|outage|mainten|upkeep|repair|servic|shut|stop|debris|(?<![a-z])ice", re.I
)


def local_zone(site: Site, demand: Demand) -> tzinfo:
    """The zone that is given for the load, or else that of the site's longitude, or else UTC."""
    if named := getattr(demand.load, "timezone", None):
        return zone_named(named)
    longitude = site.location.longitude if site.location else None
    if longitude is None or not isinstance(demand.load, Shaped):
        return UTC
    return timezone(timedelta(hours=round(((longitude + 180) % 360 - 180) / 15)))


def local_times(time: Times, zone: tzinfo) -> Times:
    return np.asarray(pd.DatetimeIndex(time, tz=UTC).tz_convert(zone).tz_localize(None))


def shaped_load(load: Shaped, local: Times) -> Floats:
    """The load in W at these local times."""
    hourly, monthly = np.array(load.hourly or [1.0] * 24), np.array(load.monthly or [1.0] * 12)
    hour = local.astype("datetime64[h]").view(np.int64) % 24
    scale = load.mean / hourly.mean() / np.average(monthly, weights=MONTH_DAYS)
    return np.asarray(scale * hourly[hour] * monthly[month_index(local)])


def recorded_load(load: Series, time: Times, step: float, findings: list[Finding]) -> Floats:
    """The load in W in the steps that begin at `time`. A time of day that the record lacks is NaN.

    Years within the record take their own load. Other years cycle through the record's.
    """
    first, last = _year(load.time[[0, -1]]).tolist()
    table = np.stack([_one_year(load, year, step) for year in range(first, last + 1)])
    day = _calendar_day(time)
    place = (_year(time) - first) % len(table), day, (seconds(time) % DAY // step).astype(np.intp)
    is_own = np.isfinite(table[place]) & (_year(time) == first + place[0])
    for _ in table[1:]:
        table = np.where(np.isnan(table), np.roll(table, 1, axis=0), table)
    unseen = float(np.mean(np.isnan(table[place]) & (day != _LEAP_DAY)))
    for slot in range(table.shape[2]):
        table[:, :, slot] = table[:, _substitute_days(np.isfinite(table[0, :, slot])), slot]
    findings += [*_pairing(float(is_own.mean()), unseen), *_plausibility(load)]
    return np.asarray(table[place])


def _year(time: Times) -> Indices:
    return time.astype("datetime64[Y]").view(np.int64)


def _calendar_day(time: Times) -> Indices:
    """Each time's day from 0, as a leap year counts it."""
    month = time.astype("datetime64[M]")
    before = np.cumsum([0, *np.ceil(MONTH_DAYS[:-1])]).astype(np.intp)
    return np.asarray(before[month_index(time)] + (time.astype("datetime64[D]") - month).view(int))


def _one_year(load: Series, year: int, step: float) -> Floats:
    """The mean load by (day, step of the day), NaN where most of a step has no reading.

    Each reading holds until the next is due. Negative readings count as gaps.
    """
    ends = np.array([year, year + 1], "datetime64[Y]")
    edges = np.arange(seconds(ends)[0], seconds(ends)[1] + step / 2, step)
    near = slice(*np.searchsorted(seconds(load.time), edges[[0, -1]] + [-400 * DAY, 400 * DAY]))
    table = np.full((366, round(DAY / step)), np.nan)
    if not len(values := load.values[near]):
        return table
    clock = sample_spans(load.time[near], HOUR)
    length = 2 * (clock.end - clock.at)
    knots = np.column_stack([clock.at, clock.at + length]).ravel()

    def in_each_step(rate: Floats) -> Floats:
        total = np.concatenate([[0], np.cumsum(rate * length * (values >= 0))])
        return np.asarray(np.diff(np.interp(edges, knots, np.repeat(total, 2)[1:-1])))

    held = in_each_step(np.ones(len(values)))
    means = in_each_step(np.nan_to_num(values)) / np.where(held >= step / 2, held, np.nan)
    days = _calendar_day(np.arange(*ends.astype("datetime64[D]")))
    table[days] = means.reshape(len(days), -1)
    return table


def _substitute_days(is_known: np.ndarray) -> Indices:
    """The known day to use for each day. Mirroring a gap's nearer side keeps the variability."""
    known, days = np.flatnonzero(is_known), np.arange(len(is_known))
    if not len(known):
        return days
    after = np.searchsorted(known, days)
    since = (days - known[after - 1]) % len(days)
    until = (known[after % len(known)] - days) % len(days)
    mirrored = np.where(since <= until, after - since, after + until - 1) % len(known)
    return np.where(is_known, days, known[mirrored])


def _pairing(own: float, unseen: float) -> Iterator[Finding]:
    if own + unseen < 0.999:
        yield Finding(
            "info",
            "load_by_calendar",
            "For {share} of the time the load is that of the same date and hour in another year.",
            values={"share": percent(1 - own - unseen)},
        )
    if unseen:
        yield Finding(
            level_if(unseen > MATERIAL),
            "load_gaps",
            "The load record has no reading for {share} of the time, in any year. The same hours "
            "of the days beside each gap stand in for it.",
            "Give a whole year of load, or a mean with its shapes." * (unseen > MATERIAL),
            values={"share": percent(unseen)},
        )


def _plausibility(load: Series) -> Iterator[Finding]:
    values, codes = load.values, 'List any code for a missing reading under "missing".'
    for share, least, code, what in (
        (np.mean(values < 0), 0.0, "negative_load", "below zero, and count as gaps"),
        (np.mean(values == 0), _MANY_ZEROS, "zero_load", "zero, and count as no load at all"),
    ):
        if share:
            message = f"Of the load's readings, {percent(float(share))} are {what}."
            yield Finding(level_if(share > least), code, message, codes)
    if values.max() > _SPIKE * values.mean() > 0:
        message = "The load reaches {peak:W}, far above its mean of {mean:W}."
        figures = {"peak": values.max(), "mean": values.mean()}
        yield Finding("warning", "load_spike", message, codes, values=figures)
    if len(values) > 1 and np.median(np.diff(seconds(load.time))) > _COARSE:
        yield Finding(
            "warning",
            "coarse_load",
            "The load's readings are too far apart to show its peaks within a day, which flatters "
            "the turbines' share and hides unmet load.",
            'Give hourly readings, or a "mean" with "hourly" and "monthly" shapes.',
        )


class NoOrderError(Exception):
    """The flow has no chronological order. The arguments are the reason and the remedy."""

    def finding(self) -> Finding:
        message = f"There are no figures for supplying the load, since {self.args[0]}."
        return Finding("warning", "no_supply", message, self.args[1])


@dataclass(frozen=True, eq=False)
class Timeline:
    """Steps of `step` seconds that begin at `time`, without those in gaps.

    Each has its `sample` of the long-term flow, the fraction of power `kept` after the named
    losses, the `load` in W, and its `weight` in a long-term year. `is_dated` says that the years
    are real.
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
    site: Site, demand: Demand, resource: Resource, record: Series | None
) -> tuple[Timeline, list[Finding]]:
    """The timeline of a load, which is `record` unless it has shapes. Raises NoOrderError."""
    step, at, sample = _steps(site, resource, record)
    time, zone, findings = as_times(at), local_zone(site, demand), list[Finding]()
    if record:
        load = recorded_load(record, time, step, findings)
    else:
        assert isinstance(demand.load, Shaped)
        load = shaped_load(demand.load, local_times(time, zone))
    if np.isnan(load).any():
        reason = "the load record lacks some hours of every day"
        raise NoOrderError(reason, "Give at least one whole day of load.")
    if not load.any():
        raise NoOrderError("the load is zero all the time", 'Check the "load".')
    weight = seasonal_weights(at, at + step, month_index(time))
    kept = _kept_in_steps(site, demand, time, findings)
    is_dated = "time" in resource.flow and not (resource.prediction or resource.is_typical_year)
    timeline = Timeline(demand, step, time, sample, kept, load, weight, zone, is_dated)
    return timeline, [*findings, *_assumptions(site, resource, timeline, record)]


def _steps(site: Site, resource: Resource, load: Series | None) -> tuple[float, Floats, Indices]:
    """The length of a step, the start of each in seconds, and the flow's sample then."""
    if resource.prediction:
        return _predicted_year(resource, resource.prediction)
    is_tidal, finest = site.water.is_tidal, _step_of(load.time) if load else HOUR
    if "time" in resource.flow:
        time = resource.flow["time"].values
        clock = sample_spans(time, HOUR if is_tidal else DAY)
        if is_tidal:
            _check_resolves_tide(clock.end - clock.start)
        # A value that has only a date is for the whole of that day.
        lag = 0.0 if (clock.at % DAY).any() else DAY / 2
        step, at = _grid(clock.start[0] + lag, clock.end[-1] + lag, min(finest, _step_of(time)))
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


def _step_of(time: Times) -> float:
    return usual_step(time) if len(time) > 1 else HOUR


def _grid(start: float, end: float, finest: float) -> tuple[float, Floats]:
    """Steps about as fine as the data, from ten minutes to an hour."""
    wanted = max(finest / 1.05, (end - start) / _MOST_STEPS)
    step = next((step for step in _STEPS if step >= wanted), HOUR)
    return step, np.asarray(np.arange(np.ceil(start / step), np.ceil(end / step)) * step, float)


def _years_of(load: Series | None) -> tuple[float, float]:
    """The span of the load's calendar years, ignoring the overhang of a time zone's offset."""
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
    """The first year of a predicted tide, at ten-minute steps.

    Each step takes the long-term sample of the same rank in signed speed. So the year keeps the
    tide's chronology, and has the long-term energy, nodal cycle and non-tidal flow included.
    """
    flow, count = resource.flow.variables, round(_COMMON_YEAR / harmonics.STEP)
    ranked = np.argsort(np.copysign(flow["speed"].values, prediction.along), kind="stable")
    reached = np.cumsum(flow["weight"].values[ranked])
    levels = (np.arange(count) + 0.5) / count * reached[-1]
    sample = np.empty(count, np.intp)
    sample[np.argsort(prediction.stream[:count])] = ranked[np.searchsorted(reached, levels)]
    return harmonics.STEP, harmonics.START + np.arange(count) * harmonics.STEP, sample


def _assumptions(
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
    """Flag an assumed time zone where the flow varies within a day."""
    if _step_of(resource.flow["time"].values) > DAY / 2:
        return
    flows = (site.velocity, site.discharge, site.head)
    is_at_odds = timeline.zone is UTC and any(getattr(item, "timezone", None) for item in flows)
    yield Finding(
        level_if(is_at_odds),
        "load_zone_assumed",
        "The load's hours are taken to be in {zone}. If they are not, its daily peak meets the "
        "wrong hours of the flow.",
        'Give the "timezone" of the load.',
        values={"zone": timeline.zone},
    )


def _kept_in_steps(site: Site, demand: Demand, time: Times, findings: list[Finding]) -> Floats:
    """The fraction of the turbines' power that is left in each step after the named losses.

    Downtime is placed as whole days. Spread evenly, it would come mostly out of curtailed power.
    """
    stops = demand.downtime
    if stops is None:
        stops = tuple(name for name in site.losses if _STOPS.search(name))
    others = [name for name in site.losses if name not in stops]

    def kept(names: tuple[str, ...] | list[str]) -> Floats:
        shares = [1 - np.broadcast_to(site.losses[name], 12) for name in names]
        return np.asarray(np.prod([np.ones(12), *shares], axis=0)[month_index(time)])

    findings.append(_downtime_finding(list(stops), others))
    return kept(others) * ~_stopped(time, 1 - kept(stops))


def _stopped(time: Times, share: Floats) -> Flags:
    """Choose whole days to make up `share`. A golden-ratio sequence avoids tides and weekdays."""
    turn, stopped = seconds(time) // DAY * GOLDEN % 1, np.zeros(len(time), bool)
    for value in np.unique(share[share > 0]):
        steps = np.flatnonzero(share == value)
        order = steps[np.argsort(turn[steps], kind="stable")]
        stopped[order[: round(value * len(steps))]] = True
    return stopped


def _downtime_finding(stops: list[str], others: list[str]) -> Finding:
    message = "In supplying the load, no loss stops the turbines, so they never break down."
    if stops:
        message = (
            "In supplying the load, these losses stop all the units at once for whole days, "
            "spread evenly through the months in which they fall: {stops}."
        )
    if others:
        message += " These lower their power at every step: {others}."
    remedy = (
        'List the losses that stop them under "demand.downtime".'
        if others
        else 'Add "losses: {downtime: 5%}", or the share that you expect.' * (not stops)
    )
    values = {"stops": listed(stops), "others": listed(others)}
    return Finding("info", "downtime_placed", message, remedy, values=values)
