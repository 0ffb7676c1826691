"""The download cache: its files, their refresh, and what may be used when a service fails."""

import hashlib
import os
import re
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from headrace.common.errors import DataError
from headrace.common.findings import Effect, Finding
from headrace.common.numeric import Flags, Times
from headrace.records.reader import Readings
from headrace.records.series import Series
from headrace.records.services.retries import ServiceError, rest, with_retries

# Arrays of one length. "time" is among them, and "provisional" flags values that may be revised.
Columns: TypeAlias = dict[str, NDArray[Any]]

_OLD = np.timedelta64(7, "D")

# Each format has its own folder, so that two versions of Headrace can share a cache.
FORMAT = 1
NEVER = np.datetime64("NaT", "s")
_ROWS = "rows."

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

_Value = TypeVar("_Value")


class Feed(ABC):
    """One record of one station, which can be downloaded by whole days.

    `origin` names it for the user, and `identity` is all that decides what a download holds.
    `span` is the most days in one download, and `overlap` the days for which new values change.
    `remedy` is what to check when the service has nothing. `pause` is the seconds between two
    downloads. One that `is_blank_in_outage` says that it has no data when it is out of order.
    """

    origin: str
    identity: tuple[str, ...]
    span: int
    overlap: int
    remedy: str
    pause = 0.0
    is_blank_in_outage = False

    @abstractmethod
    def download(self, first: date, last: date) -> Columns:
        """All rows of these days, or else a ServiceError."""

    @abstractmethod
    def readings(self, rows: Columns) -> Readings:
        """The series that the site asks for."""


def with_checksum(series: Series) -> Series:
    """Add a checksum of the data alone, independent of how and when it was downloaded."""
    digest = hashlib.sha256(series.time.astype("<i8").tobytes())
    bins = (series.profile.speed, series.profile.distance) if series.profile else ()
    for values in (series.values, series.ice, series.direction, series.depth, *bins):
        if values is not None:
            digest.update(np.nan_to_num(values.astype("<f8"), nan=np.inf).tobytes())
    return replace(series, source=replace(series.source, checksum=digest.hexdigest()))


def copy_used(
    origin: str,
    checked: np.datetime64,
    moment: np.datetime64,
    failure: ServiceError | None,
    *,
    is_behind: bool,
) -> Finding:
    """The finding for using the cache, offline or after a `failure`. `is_behind` means it lacks
    days."""
    age = moment - checked
    copy = (
        f"the copy downloaded on {checked.astype('datetime64[D]')} is used, which is "
        f"{_in_words(age)} old. It lacks any later values and revisions."
    )
    # A few days more or less do not change a long-term figure, and so not a verdict.
    is_stale = bool(is_behind and age > _OLD)
    if failure:
        message = f"The service for {origin} {failure}, so {copy}"
        effect: Effect = "doubt" if is_stale else "none"
        return Finding(
            "warning", "service_down", message, f"{failure.remedy}.".capitalize(), effect=effect
        )
    message = f"The run is offline, so for {origin} {copy}"
    if is_stale:
        return Finding("warning", "cache_used", message, "Run it once without --offline.")
    return Finding("info", "cache_used", message)


def unwritable(path: Path, fault: OSError) -> Finding:
    """The finding for a cache file that cannot be written."""
    message = (
        f"Downloads cannot be kept in {path.parent} ({fault.strerror}), so each run fetches them "
        "again."
    )
    remedy = "Set HEADRACE_CACHE to a folder that can be written."
    return Finding("warning", "cache_unwritable", message, remedy, effect="none")


def _in_words(age: np.timedelta64) -> str:
    hours = int(age / np.timedelta64(1, "h"))
    if hours < 2:
        return "under 2 hours"
    return f"{hours} hours" if hours < 48 else f"{hours // 24:,} days"


@dataclass
class Entry:
    """The `rows` of the `days` that were downloaded, with when each day was last `checked`.

    `doubtful` marks the days that may yet be revised or filled in. `blank_since` is when the
    service first had nothing for a day's whole download, or NaT. `up_to_date` is the last time
    that a run had all its days up to the present.
    """

    rows: Columns = field(default_factory=lambda: {"time": np.array([], "datetime64[us]")})
    days: Times = field(default_factory=lambda: np.array([], "datetime64[D]"))
    checked: Times = field(default_factory=lambda: np.array([], "datetime64[s]"))
    doubtful: Flags = field(default_factory=lambda: np.array([], bool))
    up_to_date: np.datetime64 = NEVER
    blank_since: Times = field(default_factory=lambda: np.array([], "datetime64[s]"))

    def put(self, days: Times, rows: Columns, now: np.datetime64) -> None:
        """Replace a run of days with their rows."""
        kept = ~within(self.rows, days)
        if kept.any():
            rows_now = {key: np.concatenate([self.rows[key][kept], rows[key]]) for key in rows}
        else:
            rows_now = rows
        unsure = rows["time"][rows["provisional"]] if "provisional" in rows else rows["time"][:0]
        doubtful = np.isin(days, unsure.astype(days.dtype)) | (len(rows["time"]) == 0)
        others = ~np.isin(self.days, days)
        every = np.concatenate([self.days[others], days])
        order = np.argsort(every)
        blank_since = np.full(len(days), NEVER if len(rows["time"]) else now)
        if not len(rows["time"]):
            blank_since[np.isin(days, self.days)] = np.fmin(self.blank_since[~others], now)
        self.blank_since = np.concatenate([self.blank_since[others], blank_since])[order]
        self.rows, self.days = rows_now, every[order]
        self.checked = np.concatenate([self.checked[others], np.full(len(days), now)])[order]
        self.doubtful = np.concatenate([self.doubtful[others], doubtful])[order]


def within(rows: Columns, days: Times) -> Flags:
    """Which rows fall in a run of days."""
    return np.asarray(
        (rows["time"] >= days[0]) & (rows["time"] < days[-1] + np.timedelta64(1, "D"))
    )


def taken(rows: Columns, days: Times) -> Columns:
    """The rows of a run of days."""
    inside = within(rows, days)
    return {key: values[inside] for key, values in rows.items()}


def entry_path(identity: tuple[str, ...]) -> Path:
    """A name that a person can read, made unique by a hash of the whole identity."""
    import platformdirs

    folder = os.environ.get("HEADRACE_CACHE") or platformdirs.user_cache_dir("headrace")
    readable = re.sub(r"[^\w-]", "_", "-".join(identity[:-1]))[:80]
    digest = hashlib.sha256("\n".join(identity).encode()).hexdigest()[:12]
    return Path(folder).expanduser() / f"downloads-v{FORMAT}" / f"{readable}-{digest}.npz"


def load(path: Path) -> Entry:
    """The entry, or an empty one if its file is missing or fails its checksum."""
    try:
        with path.open("rb") as file, np.load(file) as stored:
            arrays = {key: stored[key] for key in stored.files if key != "allow_pickle"}
        if arrays.pop("checksum") != _checksum(arrays):
            return Entry()
    except Exception:  # damage can surface as an error of zipfile, zlib, NumPy or the tokenizer
        return Entry()
    rows = {key.removeprefix(_ROWS): arrays[key] for key in arrays if key.startswith(_ROWS)}
    blank_since = arrays.get("blank_since", np.full(len(arrays["days"]), NEVER))
    days, checked, doubtful = arrays["days"], arrays["checked"], arrays["doubtful"]
    return Entry(rows, days, checked, doubtful, arrays["up_to_date"][0], blank_since)


@contextmanager
def locked(path: Path) -> Iterator[OSError | None]:
    """Lock an entry, so that workers share one download. Yields the error if locking failed."""
    from filelock import FileLock

    with ExitStack() as stack:
        fault = None
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(path.with_suffix(".lock")))
        except OSError as error:
            fault = error
        yield fault


def save(entry: Entry, path: Path) -> None:
    """Replace the file in one step. The caller holds the entry's lock."""
    arrays: Columns = {f"{_ROWS}{key}": values for key, values in entry.rows.items()}
    arrays |= {"days": entry.days, "checked": entry.checked, "doubtful": entry.doubtful}
    arrays |= {"up_to_date": np.array([entry.up_to_date]), "blank_since": entry.blank_since}
    contents: dict[str, Any] = {"checksum": _checksum(arrays), **arrays}
    partial = path.with_suffix(".part")
    try:
        with partial.open("wb") as file:
            # NumPy 2.1 would store "allow_pickle" as one more array. Loading never unpickles.
            np.savez_compressed(file, **contents)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _checksum(arrays: Columns) -> str:
    digest = hashlib.sha256()
    for key in sorted(arrays):
        digest.update(f"{key} {arrays[key].dtype.str}".encode() + arrays[key].tobytes())
    return digest.hexdigest()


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
    """Report a record that begins late or ends early, in the same words on every run."""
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
    """Save the entry, unless it is empty, which suggests a mistake or an outage."""
    try:
        if len(entry.rows["time"]):
            save(entry, path)
    except OSError as error:
        return error
    return None


def _due(entry: Entry, days: Times, overlap: int, moment: np.datetime64) -> Times:
    """The days to download: those that are missing, were still provisional, or are due a check."""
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
    """Download the due days. An empty reply is a failure, but erases nothing and stops nothing."""
    rows = taken(with_retries(partial(feed.download, days[0].item(), days[-1].item())), days)
    if not len(rows["time"]) and within(entry.rows, days).any():
        return ServiceError("sent nothing for days that it had values for")
    entry.put(days, rows, moment)
    return None


def _held_days(entry: Entry, days: Times, failure: ServiceError | None) -> Times:
    """The days that the cache must cover: all, or those up to its last complete update."""
    for held in (days, days[days <= entry.up_to_date]):
        if len(held) and np.isin(held, entry.days).all():
            return held
    lacking = days[~np.isin(days, entry.days)]
    gap = f"the cache lacks {len(lacking):,} of the {len(days):,} days, from {lacking[0]}"
    if failure is None:
        raise DataError(f"{gap}; run once without --offline")
    raise DataError(f"the service {failure}, and {gap}; {failure.remedy}")


@dataclass(frozen=True)
class WholeDownload(Generic[_Value]):
    """Something to `download` and `read`. `origin` and `identity` are as a Feed's.

    A copy that is younger than `fresh_days` is used without a request.
    """

    origin: str
    identity: tuple[str, ...]
    download: Callable[[], Columns]
    read: Callable[[Columns], _Value]
    fresh_days: int = 0

    def current(self, *, offline: bool) -> tuple[_Value, list[Finding]]:
        """What the service has now, or else the cache's copy, with a finding that says so."""
        path, moment = entry_path(self.identity), now()
        if offline:
            return self._copy(load(path), moment, None)
        with locked(path) as fault:
            if self.fresh_days:
                entry = load(path)
                if moment - entry.up_to_date < np.timedelta64(self.fresh_days, "D"):
                    return self.read(entry.rows), []
            try:
                rows = self.download()
            except ServiceError as failure:
                return self._copy(load(path), moment, failure)
            return self._fresh(rows, path, moment, fault)

    def _fresh(
        self, rows: Columns, path: Path, moment: np.datetime64, fault: OSError | None
    ) -> tuple[_Value, list[Finding]]:
        """Download and read it. An unreadable reply never replaces the cached copy."""
        try:
            result = self.read(rows)
        except DataError as error:
            why = str(error).removeprefix(self.origin).lstrip(": ").partition(";")[0][:200]
            failure = ServiceError(f"sent a reply that cannot be read ({why})", retryable=False)
            with suppress(DataError):
                return self._copy(load(path), moment, failure)
            raise error from None
        try:
            if not fault:
                save(Entry(rows, up_to_date=moment), path)
        except OSError as error:
            fault = error
        return result, [unwritable(path, fault)] if fault else []

    def _copy(
        self, entry: Entry, moment: np.datetime64, failure: ServiceError | None
    ) -> tuple[_Value, list[Finding]]:
        if not np.isnat(entry.up_to_date):
            is_behind = not self.fresh_days
            finding = copy_used(self.origin, entry.up_to_date, moment, failure, is_behind=is_behind)
            return self.read(entry.rows), [finding]
        if failure is None:
            raise DataError(f"{self.origin}: the cache has no copy; run once without --offline")
        raise DataError(
            f"{self.origin}: the service {failure}, and the cache has no copy; {failure.remedy}"
        ) from None
