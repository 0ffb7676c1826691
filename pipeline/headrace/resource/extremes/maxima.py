"""The highest value of each year: from a record, or from the user's list of peaks."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from headrace import units
from headrace.errors import DataError
from headrace.numeric import DAY, Floats
from headrace.records.curves.reading import Column, TableData, read_table
from headrace.resource.dataset import Resource
from headrace.resource.years import Calendar
from headrace.site.schema import Site

# A year gives a maximum if its data cover this share of the season of floods.
_SEASON_COVERED = 0.8
# Less than this is a spot reading, and no part of a season.
_SHORTEST = 28 * DAY
# More than this is a daily record, given in the wrong place.
_MOST_PEAKS = 300
_HEADINGS = ("peak va", "annual peak", "maximum", "max")


@dataclass(frozen=True)
class Maxima:
    """One value for each year. Those of "part_years" have not seen a whole season of floods."""

    values: Floats
    origin: Literal["annual_maxima", "part_years", "annual_peaks"]


def annual_maxima(resource: Resource, values: Floats) -> Maxima | None:
    """The highest of the record's `values` in each water year, if it is one that has floods.

    A water year begins with the month of least flow, so that no flood counts in two years.
    """
    if "time" not in resource.record or resource.is_predicted or not np.ptp(values):
        return None
    calendar = Calendar.of(resource.record)
    held = calendar.held
    if held.sum() < _SHORTEST:
        return None
    usual = calendar.integral(values).sum(axis=0) / np.maximum(held.sum(axis=0), 1)
    first = int(usual.argmin())

    def by_water_year(table: Floats) -> Floats:
        return np.pad(table.ravel(), (12 - first, first)).reshape(-1, 12)

    # Squaring gives the months of high water most of the say. A month that no year has seen may
    # be the one of floods, and counts as an average one.
    is_seen = held.any(axis=0)
    importance = np.where(is_seen, usual, usual[is_seen].mean()) ** 2
    shares = np.roll(importance, -first) / importance.sum()
    seen = by_water_year(np.minimum(held / calendar.length, 1)) @ shares
    peaks = by_water_year(calendar.reduce(np.maximum, values)).max(axis=1)
    start, end = np.flatnonzero(seen)[[0, -1]]
    if start != end and seen[[start, end]].min() < _SEASON_COVERED:
        # A record that begins or ends in mid-season makes one year of its two ends.
        seen[start], peaks[start] = seen[[start, end]].sum(), peaks[[start, end]].max()
        seen[end] = 0
    is_whole = seen.max() >= _SEASON_COVERED and not resource.is_typical_year
    kept = peaks[seen >= _SEASON_COVERED * (1 if is_whole else seen.max())]
    origin: Literal["annual_maxima", "part_years"] = "annual_maxima" if is_whole else "part_years"
    return Maxima(kept, origin) if kept.any() else None


def peaks_are_of(site: Site) -> str:
    """What the site's annual peaks measure."""
    return "speed" if site.velocity and not site.discharge else "discharge"


def read_peaks(site: Site) -> TableData | None:
    """The site's annual peaks in SI, under "peak". Raises DataError."""
    if (table := site.annual_peaks) is None:
        return None
    name = peaks_are_of(site)
    others = ("velocity",) if name == "speed" else ("flow",)
    dimension = units.SPEED if name == "speed" else units.DISCHARGE
    peak = Column("peak", dimension, (f"peak {name}", *_HEADINGS, name, *others))
    has_years = bool(table.points) and len((table.points or [()])[0]) > 1 and not table.columns
    read = read_table(table, [Column("year", units.RATIO), peak] if has_years else [peak])
    peaks, origin = read.numbers["peak"], read.source.origin
    if len(peaks) > _MOST_PEAKS:
        raise DataError(
            f"{origin} has {len(peaks):,} peaks, too many for one a year; give each year's highest"
        )
    if peaks.min() < 0 or not peaks.any():
        raise DataError(
            f"{origin} has a peak of {peaks.min():g}; give each year's highest {name}, and name "
            'any code for a lost one under "missing"'
        )
    return read
