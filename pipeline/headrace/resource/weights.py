"""The share of a long-term year that each sample of a record stands for."""

import numpy as np

from headrace.findings import Finding, listed
from headrace.numeric import DAY, MONTH_DAYS, MONTH_NAMES, Floats, month_index

# The northern names, from December.
_SEASONS = ("winter", "spring", "summer", "autumn")
# A month with less than this share of its days in the record is too thin to pass in silence.
_THIN = 0.25
_COARSE = 9 * DAY


def seasonal_weights(start: Floats, end: Floats, month: np.ndarray) -> Floats:
    """Weights in which each day of the calendar counts once, however many years hold it.

    Samples stand for `start` to `end`, in seconds, and lie in the calendar month `month`. Where
    all twelve months have samples, each month is also brought up to its share of the year.
    Otherwise what is missing stays out: it is not made up from its neighbours.
    """
    days = np.arange(np.floor(start[0] / DAY), np.ceil(end[-1] / DAY) + 1)
    edges = days * DAY
    covered = np.diff(_covered_until(start, end, edges)) / DAY

    dates = days[:-1].astype(np.int64).astype("datetime64[D]")
    day_month = month_index(dates).astype(np.intp)
    day_of_month = (dates - dates.astype("datetime64[M]")).astype(np.intp)
    # 29 February shares the 28th's place.
    place = day_month * 31 + np.where(day_month == 1, np.minimum(day_of_month, 27), day_of_month)
    factor = 1 / np.maximum(np.bincount(place, covered), 1)[place]
    held = np.bincount(day_month, covered * factor, minlength=12)
    if np.bincount(month, minlength=12).all() and held.all():
        factor *= (MONTH_DAYS / held)[day_month]

    until = np.concatenate([[0], np.cumsum(factor)])
    weight = np.interp(end, edges, until) - np.interp(start, edges, until)
    return np.asarray(weight / weight.sum())


def _covered_until(start: Floats, end: Floats, edges: Floats) -> Floats:
    """The time that the samples stand for, up to each edge."""
    before = np.concatenate([[0], np.cumsum(end - start)])
    index = np.maximum(np.searchsorted(start, edges, side="right") - 1, 0)
    return np.asarray(before[index] + np.clip(edges, start[index], end[index]) - start[index])


def season_findings(duration: Floats, month: np.ndarray, latitude: float | None) -> list[Finding]:
    """Warnings that name the months and seasons that a record lacks."""
    share = np.bincount(month, duration, minlength=12) / (MONTH_DAYS * DAY)
    absent, thin = share == 0, (share > 0) & (share < _THIN)
    findings = []
    if absent.any():
        message = (
            f"The record has no data for {_months(absent)}{_seasons(share < _THIN, latitude)}. "
            "The annual figures take the rest of the year to be like the months that it has, and "
            "may be far off."
        )
        findings.append(Finding("warning", "missing_seasons", message))
    elif thin.any():
        message = (
            f"The record has under a week of data for {_months(thin)}{_seasons(thin, latitude)}. "
            "Those few days stand for the whole month."
        )
        findings.append(Finding("warning", "thin_seasons", message))
    return findings


def step_findings(duration: Floats) -> list[Finding]:
    """A warning for a record that is mostly held by samples weeks apart."""
    coarse = duration[duration > _COARSE]
    if coarse.sum() <= duration.sum() / 2:
        return []
    message = (
        f"The record has a value only every {np.median(coarse) / DAY:,.0f} days or so. Means over "
        "so long hide floods and dry spells, so the energy may be far off and the loads too low."
    )
    remedy = 'Use daily values if there are any. Twelve long-term means go under "monthly".'
    return [Finding("warning", "coarse_record", message, remedy)]


def _months(chosen: np.ndarray) -> str:
    return listed([MONTH_NAMES[index] for index in np.flatnonzero(chosen)])


def _seasons(lacking: np.ndarray, latitude: float | None) -> str:
    whole = np.flatnonzero(np.roll(lacking, 1).reshape(4, 3).all(axis=1))
    if not len(whole):
        return ""
    shift = 2 if latitude is not None and latitude < 0 else 0
    names = listed([_SEASONS[(index + shift) % 4] for index in whole])
    return f", so it lacks the {'northern ' if latitude is None else ''}{names}"
