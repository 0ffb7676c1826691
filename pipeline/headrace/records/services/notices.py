"""What a run says when it makes do with the cache, or without it."""

from pathlib import Path

import numpy as np

from headrace.common.findings import Effect, Finding
from headrace.records.services.retries import ServiceError

_OLD = np.timedelta64(7, "D")


def copy_used(
    origin: str,
    checked: np.datetime64,
    moment: np.datetime64,
    failure: ServiceError | None,
    *,
    is_behind: bool,
) -> Finding:
    """The run is offline, unless there is a `failure`. A copy that `is_behind` lacks days."""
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
    """The cache's file at `path` cannot be written."""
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
