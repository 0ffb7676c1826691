"""What has been downloaded of a feed, and its file in the cache."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from headrace.common.numeric import Flags, Times
from headrace.records.services.feed import Columns

# Each format has its own folder, so that two versions of Headrace can share a cache.
FORMAT = 1
NEVER = np.datetime64("NaT", "s")
_ROWS = "rows."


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
    """Makes a second worker wait for the first one's download. It gives what kept it from that."""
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
