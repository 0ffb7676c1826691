"""Brings a feed's cache up to date, and decides what may be used when that fails."""

import time
from collections.abc import Iterator
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path

import numpy as np

from headrace.common.errors import DataError
from headrace.common.findings import Finding
from headrace.common.numeric import Times
from headrace.records.services.cache import Entry, entry_path, load, locked, save, taken, within
from headrace.records.services.feed import Columns, Feed
from headrace.records.services.notices import copy_used, unwritable
from headrace.records.services.retries import ServiceError, rest, with_retries

_DAY = np.timedelta64(1, "D")
# Provisional values are approved, and holes filled, many months later.
_SECOND_LOOK = 30 * _DAY
# An outage has been seen to last for over a day.
_OUTAGE = 2 * _DAY
_SHORT = 30 * _DAY
# Fetching this many days that are held already costs less than a second request.
_BRIDGE = 60 * _DAY
_SAVE_EVERY = 20.0
_USUAL_YEARS = np.timedelta64(30, "Y")


def now() -> np.datetime64:
    """The time in UTC."""
    return np.datetime64(datetime.now(UTC).replace(tzinfo=None), "s")


def current_rows(
    feed: Feed, start: date | None, end: date | None, *, offline: bool
) -> tuple[Columns, list[Finding]]:
    """The rows from `start` to `end`: all of them, or all that there were at a stated time."""
    moment = now()
    today = moment.astype("datetime64[D]")
    last = min(np.datetime64(end), today) if end else today
    first = np.datetime64(start) if start else last.astype("datetime64[Y]") - _USUAL_YEARS
    days = np.arange(first, last + _DAY, dtype=today.dtype)
    if not len(days):
        raise DataError(f'{start} has not come yet; give an earlier "start"')
    path, findings = entry_path(feed.identity), list[Finding]()
    entry, failure = (load(path), None) if offline else _updated(feed, days, path, moment, findings)
    if offline or failure:
        held = _held_days(entry, days, failure)
        checked = entry.checked[np.searchsorted(entry.days, held[-1])]
        is_behind = len(held) < len(days)
        checked = min(checked, entry.up_to_date) if is_behind else checked
        findings.append(copy_used(feed.origin, checked, moment, failure, is_behind=is_behind))
        days = held
    rows = taken(entry.rows, days)
    if not len(rows["time"]):
        raise DataError(f"there are no values from {days[0]} to {days[-1]}; {feed.remedy}")
    findings += _shortfall(feed, rows["time"].astype(days.dtype), days)
    return rows, findings + _unconfirmed_gaps(feed, entry, days)


def _unconfirmed_gaps(feed: Feed, entry: Entry, days: Times) -> list[Finding]:
    """The days that were blank each time, but not yet for longer than an outage lasts."""
    is_new = entry.checked - entry.blank_since < _OUTAGE
    blank = entry.days[is_new & np.isin(entry.days, days)]
    if not feed.is_blank_in_outage or len(blank) <= feed.overlap:
        return []
    message = (
        f"The service for {feed.origin} had no data for {len(blank):,} days, from {blank[0]}. It "
        "says the same when it is out of order, so later runs ask again."
    )
    return [Finding("warning", "service_blank", message, "Run it again later.", effect="none")]


def _shortfall(feed: Feed, found: Times, days: Times) -> list[Finding]:
    """A station that has closed still answers. The words stay the same from run to run."""
    ends = {"begin on": (found.min(), days[0]), "end on": (found.max(), days[-1])}
    short = [f"{words} {day}" for words, (day, asked) in ends.items() if abs(day - asked) > _SHORT]
    message = (
        f"The values of {feed.origin} {' and '.join(short)}, so they cover less than the period "
        "that is asked for."
    )
    return [Finding("info", "period_short", message)] if short else []


def _updated(
    feed: Feed, days: Times, path: Path, moment: np.datetime64, findings: list[Finding]
) -> tuple[Entry, ServiceError | None]:
    with locked(path) as fault:
        entry, failure = load(path), None
        windows = list(_windows(_due(entry, days, feed.overlap, moment), feed.span))
        saved_at = time.monotonic()
        for number, window in enumerate(windows):
            if number and feed.pause:
                rest(feed.pause)
            try:
                failure = _download(feed, entry, window, moment) or failure
            except ServiceError as error:
                failure = error
                break
            # A first download can be long, and one that is stopped should not begin again.
            if time.monotonic() - saved_at > _SAVE_EVERY:
                fault, saved_at = fault or _saved(entry, path), time.monotonic()
        if failure is None and days[-1] == moment.astype(days.dtype):
            entry.up_to_date = moment
        fault = fault or (_saved(entry, path) if windows else None)
    if fault:
        findings.append(unwritable(path, fault))
    return entry, failure


def _saved(entry: Entry, path: Path) -> OSError | None:
    """A record with no rows at all is more likely a mistake or an outage, and is not kept."""
    try:
        if len(entry.rows["time"]):
            save(entry, path)
    except OSError as error:
        return error
    return None


def _due(entry: Entry, days: Times, overlap: int, moment: np.datetime64) -> Times:
    """The days that are not held, were still new when they were fetched, or are worth a look."""
    was_new = entry.checked < entry.days + (overlap + 1) * _DAY
    # A blank may be an outage, so it is asked for again at once, and then at waits that double.
    wait = np.fmin(entry.checked - entry.blank_since, _SECOND_LOOK)
    is_worth_a_look = entry.doubtful & (moment - entry.checked >= wait)
    return days[~np.isin(days, entry.days[~was_new & ~is_worth_a_look])]


def _windows(due: Times, span: int) -> Iterator[Times]:
    """Runs of at most `span` days that cover those which are due."""
    for part in np.split(due, np.flatnonzero(np.diff(due) > _BRIDGE) + 1):
        while len(part):
            count = int(np.searchsorted(part, part[0] + span * _DAY))
            yield np.arange(part[0], part[count - 1] + _DAY)
            part = part[count:]


def _download(feed: Feed, entry: Entry, days: Times, moment: np.datetime64) -> ServiceError | None:
    """An empty reply never erases what is held. That is a failure, but not one to stop at."""
    rows = taken(with_retries(partial(feed.download, days[0].item(), days[-1].item())), days)
    if not len(rows["time"]) and within(entry.rows, days).any():
        return ServiceError("sent nothing for days that it had values for")
    entry.put(days, rows, moment)
    return None


def _held_days(entry: Entry, days: Times, failure: ServiceError | None) -> Times:
    """All the days, or all that had come when the cache was last up to date. Never fewer."""
    for held in (days, days[days <= entry.up_to_date]):
        if len(held) and np.isin(held, entry.days).all():
            return held
    lacking = days[~np.isin(days, entry.days)]
    gap = f"the cache lacks {len(lacking):,} of the {len(days):,} days, from {lacking[0]}"
    if failure is None:
        raise DataError(f"{gap}; run once without --offline")
    raise DataError(f"the service {failure}, and {gap}; {failure.remedy}")
