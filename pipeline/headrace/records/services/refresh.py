"""Brings a feed's cache up to date, and decides what may be used when that fails."""

import time
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path

import numpy as np

from headrace.errors import DataError
from headrace.findings import Finding
from headrace.numeric import Times
from headrace.records.services.cache import Entry, entry_path, load, save, taken, within
from headrace.records.services.feed import Columns, Feed
from headrace.records.services.retries import ServiceError, with_retries

_DAY = np.timedelta64(1, "D")
# Provisional values are approved, and holes filled, many months later.
_SECOND_LOOK = 30 * _DAY
_OLD = 7 * _DAY
_SHORT = 30 * _DAY
# Fetching this many days that are held already costs less than a second request.
_BRIDGE = 60 * _DAY
_SAVE_EVERY = 20.0


def now() -> np.datetime64:
    """The time in UTC."""
    return np.datetime64(datetime.now(UTC).replace(tzinfo=None), "s")


def current_rows(
    feed: Feed, start: date, end: date | None, *, offline: bool
) -> tuple[Columns, list[Finding]]:
    """The rows from `start` to `end`: all of them, or all that there were at a stated time."""
    moment = now()
    today = moment.astype("datetime64[D]")
    last = min(np.datetime64(end), today) if end else today
    days = np.arange(np.datetime64(start), last + _DAY)
    if not len(days):
        raise DataError(f'{start} has not come yet; give an earlier "start"')
    path, findings = entry_path(feed.identity), list[Finding]()
    entry, failure = (load(path), None) if offline else _updated(feed, days, path, moment, findings)
    if offline or failure:
        held = _held_days(entry, days, failure)
        findings += _age_findings(feed, entry, held, days, failure, moment)
        days = held
    rows = taken(entry.rows, days)
    if not len(rows["time"]):
        raise DataError(f"there are no values from {days[0]} to {days[-1]}; {feed.remedy}")
    return rows, findings + _shortfall(feed, rows["time"].astype(days.dtype), days)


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
    """The lock makes a second worker wait for the first one's download, and not repeat it."""
    from filelock import FileLock

    with ExitStack() as stack:
        fault: OSError | None = None
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(path.with_suffix(".lock")))
        except OSError as error:
            fault = error
        entry, failure = load(path), None
        windows = list(_windows(_due(entry, days, feed.overlap, moment), feed.span))
        saved_at = time.monotonic()
        for window in windows:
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
        message = (
            f"Downloads cannot be kept in {path.parent} ({fault.strerror}), so each run fetches "
            "them again. Set HEADRACE_CACHE to a folder that can be written."
        )
        findings.append(Finding("warning", "cache_unwritable", message))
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
    is_worth_a_look = entry.doubtful & (moment - entry.checked >= _SECOND_LOOK)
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
    remedy = "try again later" if failure.may_pass else "check the site's keys and the settings"
    raise DataError(f"the service {failure}, and {gap}; {remedy}")


def _age_findings(
    feed: Feed,
    entry: Entry,
    held: Times,
    days: Times,
    failure: ServiceError | None,
    moment: np.datetime64,
) -> list[Finding]:
    checked = entry.checked[np.searchsorted(entry.days, held[-1])]
    checked = checked if len(held) == len(days) else min(checked, entry.up_to_date)
    age = moment - checked
    copy = (
        f"the copy downloaded on {checked.astype('datetime64[D]')} is used, which is "
        f"{_in_words(age)} old. It lacks any later values and revisions."
    )
    if failure:
        message = f"The service for {feed.origin} {failure}, so {copy}"
        return [Finding("warning", "service_down", message)]
    is_behind = age > _OLD and len(held) < len(days)
    message = f"The run is offline, so for {feed.origin} {copy}"
    return [Finding("warning" if is_behind else "info", "cache_used", message)]


def _in_words(age: np.timedelta64) -> str:
    hours = int(age / np.timedelta64(1, "h"))
    if hours < 2:
        return "under 2 hours"
    return f"{hours} hours" if hours < 48 else f"{hours // 24:,} days"
