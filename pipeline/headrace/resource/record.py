"""Several timed series on one clock, with weights."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from headrace.errors import DataError
from headrace.findings import MATERIAL, Finding, Level, percent
from headrace.numeric import DAY, Flags, Floats, Times, month_index, seconds
from headrace.records.series import Series
from headrace.resource.clock import Clock, clock_of, nearest_sample, resample
from headrace.resource.typical_year import as_typical_year
from headrace.resource.weights import season_findings, seasonal_weights, step_findings
from headrace.site.schema import Site

_HOUR = 3600.0
_LOW_COVERAGE = 0.9
_MANY_GAPS = 10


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
    steady_for = _HOUR if site.kind == "tidal" else DAY
    lead_name = _leading(records)
    folded = as_typical_year(records, findings)
    records = folded or records
    lead = records[lead_name]
    clock = clock_of(lead.time, steady_for)

    arrays: dict[str, Any] = {"time": lead.time, lead_name: lead.values}
    arrays |= _companions(site, lead, clock, findings) if lead_name == "velocity" else {}
    known = np.ones(len(lead.time), bool)
    ice = lead.ice
    for name, series in records.items():
        if name == lead_name:
            continue
        own = clock if np.array_equal(series.time, lead.time) else clock_of(series.time, steady_for)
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
    """The velocity if it is timed, since its cube suffers from interpolation; else the finest."""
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
            level: Level = "warning" if share > MATERIAL else "info"
            yield Finding(level, "ice_unmeasured", message, 'With "ice: ignore" they are gaps.')


def _companions(
    site: Site, velocity: Series, clock: Clock, findings: list[Finding]
) -> dict[str, Floats]:
    """What the velocity's own file gives beside it, where the site file does not."""
    arrays = {}
    for name, values in (("direction", velocity.direction), ("depth", velocity.depth)):
        if getattr(site, name) is None and values is not None and np.isfinite(values).any():
            # The blanks are slack water and lost pings; the last reading serves for them.
            known = np.isfinite(values)
            last = np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax()))
            arrays[name] = values[last]
            stale = np.abs(clock.at - clock.at[last]) > _HOUR if not known.all() else ~known
            if count := int((stale & (np.abs(velocity.values) > 0)).sum()):
                share = count / len(stale)
                message = (
                    f"{count:,} velocity samples ({percent(share)}) have no {name} beside them, "
                    "and take the last one read."
                )
                remedy = f'A "{name}" in the site file would outrank it.'
                level: Level = "warning" if share > MATERIAL else "info"
                findings.append(Finding(level, f"{name}_carried", message, remedy))
    if profile := velocity.profile:
        arrays["bin_speed"] = profile.speed
        arrays[f"bin_from_{profile.reference}"] = np.broadcast_to(
            profile.distance, profile.speed.shape
        )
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
        level: Level = "warning" if share > MATERIAL else "info"
        remedy = f"With a constant {name} they would all count."
        findings.append(Finding(level, "not_aligned", message, remedy))
    return known


def _add_weights(
    site: Site, arrays: dict[str, Any], clock: Clock, findings: list[Finding]
) -> float:
    duration = arrays["duration"] = clock.end - clock.start
    if site.kind == "tidal":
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
        length = (
            f"{longest / DAY:,.0f} days" if longest > 2 * DAY else f"{longest / _HOUR:.3g} hours"
        )
        length = "1 hour" if length == "1 hours" else length
        message = (
            f"The record covers {percent(coverage)} of its span. It has "
            f"{'one gap of' if gaps == 1 else f'{gaps:,} gaps, the longest'} {length}. A gap "
            "counts neither as still water nor as the last reading: it is left out."
        )
        remedy = ""
        if gaps >= _MANY_GAPS and coverage < 0.5:
            message += (
                " If the logger writes only when the flow is high or changes, the figures are "
                "biased."
            )
            remedy = "If so, export the record at even steps."
        level: Level = "warning" if coverage < _LOW_COVERAGE else "info"
        findings.append(Finding(level, "gaps", message, remedy))
    return coverage
