"""A record that is put together from the months of different years."""

from dataclasses import replace
from typing import Any

import numpy as np

from headrace.findings import Finding
from headrace.numeric import YEAR, Times, month_index
from headrace.records.series import Series


def as_typical_year(
    records: dict[str, Series], findings: list[Finding]
) -> dict[str, Series] | None:
    """The series on one calendar year, if all are a typical year; else None."""
    folded = {}
    for name, series in records.items():
        time = _folded(series.time)
        if time is None or series.profile is not None:
            return None
        order = np.argsort(time)
        beside: dict[str, Any] = {
            key: None if (values := getattr(series, key)) is None else values[order]
            for key in ("ice", "direction", "depth")
        }
        folded[name] = replace(series, time=time[order], values=series.values[order], **beside)
    message = (
        "The record holds each part of the calendar once, under years that do not follow one "
        "another. It is read as one typical year, and the year that is shown is only a label."
    )
    findings.append(Finding("info", "typical_year", message))
    return folded


def _folded(time: Times) -> Times | None:
    """The times on one calendar year, if they are a typical year; else None.

    A typical year is put together from months of different years: it holds each moment of the
    calendar once, and nearly all of them, under years that do not follow one another.
    """
    span = (time[-1] - time[0]) / np.timedelta64(1, "s")
    if span < 2 * YEAR or len(time) < 300:
        return None
    step = np.median(np.diff(time[:1000])) / np.timedelta64(1, "s")
    if not 0.97 * YEAR < step * len(time) < 1.01 * YEAR:
        return None
    within_month = time - time.astype("datetime64[M]")
    month = month_index(time)
    leap = bool(((month == 1) & (within_month >= np.timedelta64(28, "D"))).any())
    folded = np.datetime64("2000-01" if leap else "2001-01") + month.astype("m8[M]") + within_month
    steps = np.diff(np.sort(folded)) / np.timedelta64(1, "s")
    return np.asarray(folded) if steps.min() > step / 2 else None
