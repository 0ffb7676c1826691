"""Aligns dated series on one time base, and weights each sample by its share of a year."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from headrace.common import text
from headrace.common.errors import DataError
from headrace.common.findings import MATERIAL, Finding, level_if
from headrace.common.numeric import (
    MONTH_DAYS,
    MONTH_NAMES,
    Flags,
    Floats,
    Times,
    month_index,
    seconds,
)
from headrace.common.text import listed, percent
from headrace.common.unit_table import DAY, HOUR, YEAR
from headrace.records.series import Series
from headrace.resource.clock import SampleSpans, nearest_sample, resample, sample_spans
from headrace.site.schema import Site

_LOW_COVERAGE = 0.9
_MANY_GAPS = 10
# The northern names, from December.
_SEASONS = ("winter", "spring", "summer", "autumn")
# A month with less than this share of its days in the record is too thin to pass in silence.
_THIN = 0.25
_COARSE = 9 * DAY


@dataclass(frozen=True)
class Record:
    """Arrays under the site file's names, with `weight`, `time`, `duration` and `after_gap`."""

    arrays: dict[str, Any]
    samples: int
    coverage: float
    is_typical_year: bool

    @property
    def span(self) -> float:
        """The seconds from its start to its end, with its gaps."""
        first, last = seconds(self.arrays["time"][[0, -1]])
        return float(last - first + self.arrays["duration"][[0, -1]].mean())


def combine(site: Site, records: dict[str, Series], findings: list[Finding]) -> Record:
    """Put the series on the clock of the one that drives the power.

    A sample at which another series has a gap is left out: nothing is carried across a gap.
    """
    steady_for = site.water.steady_for
    lead_name = _leading(records)
    folded = as_typical_year(records, findings)
    records = folded or records
    lead = records[lead_name]
    clock = sample_spans(lead.time, steady_for)

    arrays: dict[str, Any] = {"time": lead.time, lead_name: lead.values}
    arrays |= _companions(site, lead, clock, findings) if lead_name == "velocity" else {}
    known = np.ones(len(lead.time), bool)
    ice = lead.ice
    for name, series in records.items():
        if name == lead_name:
            continue
        own = (
            clock
            if np.array_equal(series.time, lead.time)
            else sample_spans(series.time, steady_for)
        )
        values = np.nan_to_num(series.values)  # NaN is ice with no reading: no flow is credited
        arrays[name] = resample(own, values, clock.at, circular=name == "direction")
        known &= _overlap(arrays[name], name, lead_name, findings)
        if series.ice is not None:
            iced = series.ice[nearest_sample(own, clock.at)]
            ice = iced if ice is None else ice | iced
    if not known.any():
        raise DataError("the series have no time in common; give records of the same period")
    if ice is not None and ice.any():
        arrays["ice"], arrays[lead_name] = ice, np.nan_to_num(lead.values)

    arrays["after_gap"] = np.concatenate([[False], clock.gap | ~known[:-1]])
    if not known.all():
        arrays = {name: values[known] for name, values in arrays.items()}
        clock = replace(clock, start=clock.start[known], end=clock.end[known])
    coverage = _add_weights(site, arrays, clock, findings)
    if ice is not None:
        findings += _unmeasured_ice(records)
    return Record(arrays, lead.source.kept, coverage, folded is not None)


def _leading(records: dict[str, Series]) -> str:
    """The series to align on: the velocity, whose cube interpolates badly, or else the finest."""
    if "velocity" in records:
        return "velocity"
    driving = [name for name in records if name in ("discharge", "head")] or list(records)
    return min(driving, key=lambda name: usual_step(records[name].time))


def usual_step(time: Times) -> float:
    """The median interval in seconds."""
    return float(np.median(np.diff(seconds(time)))) if len(time) > 1 else np.inf


def _unmeasured_ice(records: dict[str, Series]) -> Iterator[Finding]:
    for name, series in records.items():
        if count := int(np.isnan(series.values).sum()):
            share = count / len(series.values)
            message = (
                f"{count:,} {name} samples ({percent(share)}) are flagged as ice and have no "
                f"reading. The {name} is taken as zero then, in its mean and for every turbine, "
                "also one under a head."
            )
            yield Finding(
                level_if(share > MATERIAL),
                "ice_unmeasured",
                message,
                'With "ice: ignore" they are gaps.',
            )


def _companions(
    site: Site, velocity: Series, clock: SampleSpans, findings: list[Finding]
) -> dict[str, Floats]:
    """What the velocity's own file gives beside it, where the site file does not."""
    arrays = {}
    for name, values in (("direction", velocity.direction), ("depth", velocity.depth)):
        if getattr(site, name) is None and values is not None and np.isfinite(values).any():
            # The blanks are slack water and lost pings; the last reading serves for them.
            known = np.isfinite(values)
            last = np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax()))
            arrays[name] = values[last]
            stale = np.abs(clock.at - clock.at[last]) > HOUR if not known.all() else ~known
            if count := int((stale & (np.abs(velocity.values) > 0)).sum()):
                share = count / len(stale)
                message = (
                    f"{count:,} velocity samples ({percent(share)}) have no {name} beside them, "
                    "and take the last one read."
                )
                remedy = f'A "{name}" in the site file would outrank it.'
                findings.append(
                    Finding(level_if(share > MATERIAL), f"{name}_carried", message, remedy)
                )
    if profile := velocity.profile:
        arrays["bin_speed"] = profile.speed
        distance = np.broadcast_to(profile.distance, profile.speed.shape)
        arrays[f"bin_from_{profile.reference}"] = distance
    return arrays


def _overlap(values: Floats, name: str, lead_name: str, findings: list[Finding]) -> Flags:
    known = np.isfinite(values)
    if not known.any():
        raise DataError(
            f"the {name} and the {lead_name} have no time in common; give records of the same "
            f"period, or a constant {name}"
        )
    if lost := int((~known).sum()):
        share = lost / len(known)
        message = (
            f"{lost:,} {lead_name} samples ({percent(share)}) fall where the {name} record has no "
            "data, and are left out."
        )
        remedy = f"With a constant {name} they would all count."
        findings.append(Finding(level_if(share > MATERIAL), "not_aligned", message, remedy))
    return known


def _add_weights(
    site: Site, arrays: dict[str, Any], clock: SampleSpans, findings: list[Finding]
) -> float:
    duration = arrays["duration"] = clock.end - clock.start
    if site.water.is_tidal:
        arrays["weight"] = duration / duration.sum()
    else:
        month = month_index(arrays["time"])
        arrays["weight"] = seasonal_weights(clock.start, clock.end, month)
        latitude = site.location.latitude if site.location else None
        findings += season_findings(duration, month, latitude)
        findings += step_findings(duration)
    gaps = int(arrays["after_gap"][1:].sum())
    coverage = min(float(duration.sum() / (clock.end[-1] - clock.start[0])), 1.0) if gaps else 1.0
    if gaps:
        longest = float((clock.start[1:] - clock.end[:-1]).max())
        message = (
            f"The record covers {percent(coverage)} of its span. It has "
            f"{'one gap of' if gaps == 1 else f'{gaps:,} gaps, the longest'} "
            f"{text.duration(longest)}. A gap counts neither as still water nor as the last "
            "reading: it is left out."
        )
        remedy = ""
        if gaps >= _MANY_GAPS and coverage < 0.5:
            message += (
                " If the logger writes only when the flow is high or changes, the figures are "
                "biased."
            )
            remedy = "If so, export the record at even steps."
        findings.append(Finding(level_if(coverage < _LOW_COVERAGE), "gaps", message, remedy))
    return coverage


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
