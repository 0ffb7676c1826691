"""The load in each step: from its shapes, or from a record that is laid on the calendar."""

from collections.abc import Iterator
from datetime import UTC, timedelta, timezone, tzinfo

import numpy as np
import pandas as pd

from headrace.common.findings import MATERIAL, Finding, Level
from headrace.common.numeric import MONTH_DAYS, Floats, Indices, Times, month_index, seconds
from headrace.common.text import percent
from headrace.common.unit_table import DAY, HOUR
from headrace.records.series import Series
from headrace.resource.clock import clock_of
from headrace.site.blocks.demand import Demand, Shaped
from headrace.site.fields.times import zone_named
from headrace.site.schema import Site

_LEAP_DAY = 59
# No village's peak is this many times its mean, unless a reading is wrong.
_SPIKE = 20
_COARSE = 3 * HOUR
_MANY_ZEROS = 0.01


def local_zone(site: Site, demand: Demand) -> tzinfo:
    """The zone that is given for the load, or else that of the site's longitude, or else UTC."""
    if named := getattr(demand.load, "timezone", None):
        return zone_named(named)
    longitude = site.location.longitude if site.location else None
    if longitude is None or not isinstance(demand.load, Shaped):
        return UTC
    return timezone(timedelta(hours=round(((longitude + 180) % 360 - 180) / 15)))


def local_times(time: Times, zone: tzinfo) -> Times:
    """What the clocks of the zone show at these times."""
    return np.asarray(pd.DatetimeIndex(time, tz=UTC).tz_convert(zone).tz_localize(None))


def shaped_load(load: Shaped, local: Times) -> Floats:
    """The load in W at these local times."""
    hourly, monthly = np.array(load.hourly or [1.0] * 24), np.array(load.monthly or [1.0] * 12)
    hour = local.astype("datetime64[h]").view(np.int64) % 24
    scale = load.mean / hourly.mean() / np.average(monthly, weights=MONTH_DAYS)
    return np.asarray(scale * hourly[hour] * monthly[month_index(local)])


def recorded_load(load: Series, time: Times, step: float, findings: list[Finding]) -> Floats:
    """The load in W in the steps that begin at `time`, or NaN at a time of day that it never has.

    A year that the record holds takes its own load, and the others take the record's years in turn.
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
        table[:, :, slot] = table[:, _stand_ins(np.isfinite(table[0, :, slot])), slot]
    findings += [*_pairing(float(is_own.mean()), unseen), *_doubts(load)]
    return np.asarray(table[place])


def _year(time: Times) -> Indices:
    return time.astype("datetime64[Y]").view(np.int64)


def _calendar_day(time: Times) -> Indices:
    """Each time's day from 0, as a leap year counts it."""
    month = time.astype("datetime64[M]")
    before = np.cumsum([0, *np.ceil(MONTH_DAYS[:-1])]).astype(np.intp)
    return np.asarray(before[month_index(time)] + (time.astype("datetime64[D]") - month).view(int))


def _one_year(load: Series, year: int, step: float) -> Floats:
    """The mean load by (day, step of the day), and NaN where most of a step has no reading.

    A reading holds until the next is due. One below zero is no load, and counts as a gap.
    """
    ends = np.array([year, year + 1], "datetime64[Y]")
    edges = np.arange(seconds(ends)[0], seconds(ends)[1] + step / 2, step)
    near = slice(*np.searchsorted(seconds(load.time), edges[[0, -1]] + [-400 * DAY, 400 * DAY]))
    table = np.full((366, round(DAY / step)), np.nan)
    if not len(values := load.values[near]):
        return table
    clock = clock_of(load.time[near], HOUR)
    length = 2 * (clock.end - clock.at)
    knots = np.column_stack([clock.at, clock.at + length]).ravel()

    def in_each_step(rate: Floats) -> Floats:
        total = np.concatenate([[0], np.cumsum(rate * length * (values >= 0))])
        return np.asarray(np.diff(np.interp(edges, knots, np.repeat(total, 2)[1:-1])))

    held = in_each_step(np.ones(len(values)))
    means = in_each_step(np.nan_to_num(values)) / np.where(held >= step / 2, held, np.nan)
    table[_calendar_day(np.arange(*ends.astype("datetime64[D]")))] = means.reshape(
        -1, table.shape[1]
    )
    return table


def _stand_ins(is_known: np.ndarray) -> Indices:
    """For each day, the known one that serves for it. A gap mirrors the days on its nearer side.

    So it keeps their ups and downs, which a mean would smooth away.
    """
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
            "warning" if unseen > MATERIAL else "info",
            "load_gaps",
            "The load record has no reading for {share} of the time, in any year. The same hours "
            "of the days beside each gap stand in for it.",
            "Give a whole year of load, or a mean with its shapes." * (unseen > MATERIAL),
            values={"share": percent(unseen)},
        )


def _doubts(load: Series) -> Iterator[Finding]:
    values, codes = load.values, 'List any code for a missing reading under "missing".'
    for share, least, code, what in (
        (np.mean(values < 0), 0.0, "negative_load", "below zero, and count as gaps"),
        (np.mean(values == 0), _MANY_ZEROS, "zero_load", "zero, and count as no load at all"),
    ):
        if share:
            level: Level = "warning" if share > least else "info"
            message = f"Of the load's readings, {percent(float(share))} are {what}."
            yield Finding(level, code, message, codes)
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
