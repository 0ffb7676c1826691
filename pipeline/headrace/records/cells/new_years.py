"""Rows that run on from December into January while their year stays the same."""

import numpy as np

from headrace.common.findings import Finding
from headrace.common.numeric import MONTH_NAMES, Indices
from headrace.records.cells.dates import UNREAD, Stamps


def carry_years(stamps: Stamps, path: str, *, is_first_year: bool) -> list[Finding]:
    """Mend the years in place. The one that was given `is_first_year`, or else a water year,
    which is named for the year in which it ends."""
    rows = np.flatnonzero(stamps.style != UNREAD)
    year, month, day = stamps.year[rows], stamps.month[rows], stamps.day[rows]
    is_same_year = np.diff(year) == 0
    falls = is_same_year & (np.diff(month) < 0)
    turns = falls & (np.diff(month) < -6) & (np.diff(day) <= 0)
    if not turns.any() or (falls != turns).any():
        return []
    if is_first_year:
        stamps.year[rows[1:]] += np.cumsum(turns, dtype=np.int16)
        message = "The rows of {path} pass a new year, so the later ones were dated in the next."
        return [Finding("info", "year_carried", message, values={"path": path})]
    if not (
        opening := _opening_month(
            year.astype(np.intp), month.astype(np.intp), np.flatnonzero(turns)
        )
    ):
        return []
    stamps.year[rows[month >= opening]] -= 1
    message = (
        "The years in {path} run from {month}, as water years do. The months before January were "
        "dated in the year before."
    )
    values = {"path": path, "month": MONTH_NAMES[opening - 1]}
    return [Finding("info", "year_carried", message, values=values)]


def _opening_month(year: Indices, month: Indices, turns: Indices) -> int:
    """The month with which the years begin, or 0 if some month stands on both sides of a turn."""
    before, after = [], []
    for turn in turns:
        same = np.flatnonzero(year == year[turn])
        before.append(month[same[same <= turn]].min())
        after.append(month[same[same > turn]].max())
    return int(min(before)) if min(before) > max(after) else 0
