"""Raw readings to a series in SI and UTC: sorted, without duplicates, and with drops counted."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from headrace.common.errors import DataError, quoted
from headrace.common.findings import MATERIAL, Finding, level_if
from headrace.common.numeric import TIME_TYPE, Flags, Floats, Indices
from headrace.common.text import percent
from headrace.common.units import Dimension, UnitError, dimension_of, unit_advice, unit_factor
from headrace.records.cells.numbers import clear_undeclared_codes, is_sentinel
from headrace.records.checks.plausibility import in_one_unit, spike_rows
from headrace.records.checks.zones import to_utc, without_daylight_saving
from headrace.records.questions import MissingKeyError
from headrace.records.reader import Readings
from headrace.records.series import Series, Source
from headrace.records.sources.archives import check_rows
from headrace.site.fields.quantities import zone_named
from headrace.site.series.files import FileSeries
from headrace.site.series.forms import SERIES

# Beyond this share of instants with readings that disagree, the rows are not one series,
# unless the rows to spare are fewer than _FEW.
_MIXED = 0.3
_FEW = 3

_SKIPPED = "a time that the clocks skipped"
_BESIDE = ("ice", "direction", "depth")


def merge_repeats(
    rows: dict[str, Any], name: str, origin: str, always: bool, findings: list[Finding]
) -> dict[str, Any]:
    """Sort the arrays in `rows` by "time", and average the readings that share an instant.

    Unless `always` is set, a record in which many instants have readings that disagree is refused.
    """
    time = rows["time"]
    ticks = time.view(np.int64)
    if (ticks[1:] > ticks[:-1]).all():
        return rows
    if (ticks[1:] < ticks[:-1]).all():
        return {key: np.ascontiguousarray(rows.pop(key)[::-1]) for key in list(rows)}
    order = np.argsort(time, kind="stable")
    time = time[order]
    first = np.concatenate([[True], time[1:] != time[:-1]])
    if first.all():
        return {key: time if key == "time" else rows.pop(key)[order] for key in list(rows)}

    shared = ~first | np.append(~first[1:], False)
    members, starts = order[shared], np.flatnonzero(first[shared])
    values = rows["values"][members]
    differs = np.fmax.reduceat(values, starts) > np.fmin.reduceat(values, starts)
    if differs.any():
        example = np.datetime_as_string(time[shared][starts[differs][0]], "s").replace("T", " ")
        surplus = int((np.diff(starts, append=len(values))[differs] - 1).sum())
        counts = int(differs.sum()), int(first.sum())
        if not always and counts[0] > _MIXED * counts[1] and surplus >= _FEW:
            raise _mixture(*counts, example, origin)
        findings.append(_disagreement(*counts, example, name, always))
    merged = {"time": time[first]}
    for key, column in rows.items():
        if key != "time":
            merged[key] = column[order[first]]
            circular = key == "direction" or (key == "values" and name == "direction")
            merged[key][shared[first]] = _combined(column[members], starts, circular=circular)
    return merged


def _mixture(count: int, instants: int, example: str, origin: str) -> DataError:
    return DataError(
        f"{origin}: {count:,} of its {instants:,} times have several readings that differ, the "
        f'first at {example}. If it mixes stations, places or depths, choose one with "station" or '
        '"where"; if the time of day is in another column, name both in "time"; if they are all '
        'one series, add "repeats: average"'
    )


def _disagreement(count: int, instants: int, example: str, name: str, always: bool) -> Finding:
    message = (
        f"The {name} record has readings that differ for the same time, at {count:,} of its "
        f"{instants:,} times, the first at {example} UTC. Their mean is used."
    )
    is_material = not always and count > MATERIAL * instants
    return Finding(level_if(is_material), "repeated_times", message)


def _combined(values: Any, starts: Indices, *, circular: bool) -> Any:
    if values.dtype == bool:
        return np.logical_or.reduceat(values, starts)
    low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    if circular:
        angle = np.radians(values)
        east, north = _mean(np.sin(angle), starts), _mean(np.cos(angle), starts)
        mean = np.degrees(np.arctan2(east, north)).round(9) % 360
    else:
        mean = _mean(values, starts)
    return np.where(low == high, low, mean)


def _mean(values: Floats, starts: Indices) -> Floats:
    if values.ndim == 1:  # a sum's last digit depends on its order
        group = np.searchsorted(starts, np.arange(len(values)), side="right")
        values = values[np.lexsort((values, group))]
    count = np.add.reduceat(~np.isnan(values), starts, dtype=np.intp)
    total = np.add.reduceat(np.nan_to_num(values), starts)
    return np.asarray(np.where(count > 0, total / np.maximum(count, 1), np.nan))


def to_series(
    readings: Readings, name: str, origin: str, options: FileSeries | None = None
) -> Series:
    """The series `name` from what a reader or a service gave. `origin` names it in messages."""
    options = options or FileSeries.model_construct()
    check_rows(len(readings.time), origin)
    findings = list(readings.findings)
    dropped = Counter(readings.dropped)
    rows = _rows(readings)
    total = (readings.kept or len(readings.time)) + dropped.total()

    unit, factor = settle_unit(
        readings.unit or ("deg" if name == "direction" and not options.unit else ""),
        options.unit,
        SERIES[name].dimension,
        f"{origin}: the {name}" + (f" in {quoted(readings.column)}" if readings.column else ""),
        findings,
    )
    marked = _to_si(rows, factor, [*options.missing, *readings.missing], name, findings)
    if "ice" in rows and (options.ice == "ignore" or not rows["ice"].any()):
        del rows["ice"]

    untimed = np.isnat(rows["time"])
    dropped["no readable time"] += _count(untimed)
    zone = _settle_zone(rows, readings.zone, options.timezone, name, dropped, findings)
    timed = ~(np.isnat(rows["time"]) if dropped[_SKIPPED] else untimed)
    empty = np.isnan(rows["values"]) & timed
    if "ice" in rows:
        empty &= ~rows["ice"]
    dropped["a missing-value code"] += _count(empty & marked)
    dropped["no value"] += _count(empty & ~marked)
    rows = _taken(rows, timed & ~empty)
    if np.isnan(rows["values"]).all():
        raise DataError(
            f"{origin}: no row has both a time and a {name} ({_reasons(+dropped) or 'no rows'}); "
            'check "column" and "time"'
        )
    before = len(rows["time"])
    rows = merge_repeats(rows, name, origin, options.repeats == "average", findings)
    dropped["a repeated time"] += before - len(rows["time"])

    series = _series(rows, readings, Source(origin, readings.format, readings.column, unit, zone))
    if options.unit_jumps == "scale" and name != "direction" and series.profile is None:
        series = in_one_unit(series, name, findings)
    if options.spikes == "drop":
        spikes = spike_rows(series, name)
        series, dropped["a spike"] = series.without(spikes), len(spikes)
    findings += dropped_findings(+dropped, total, f"{name} record")
    kept = readings.kept or _count(np.isfinite(series.values))
    source = replace(series.source, kept=kept, dropped=dict(+dropped))
    return replace(series, source=source, findings=tuple(findings))


def _to_si(
    rows: dict[str, Any],
    factor: float,
    codes: Sequence[str | float],
    name: str,
    findings: list[Finding],
) -> Flags:
    """Convert the rows, with NaN for each code of a missing reading. Returns where those were."""
    marked = is_sentinel(rows["values"], codes)
    rows["values"] = rows["values"].copy()
    rows["values"][marked] = np.nan
    marked |= clear_undeclared_codes(rows["values"], name, findings)
    rows["values"] *= factor
    _clean_companions(rows, factor, codes)
    return marked


def _series(rows: dict[str, Any], readings: Readings, source: Source) -> Series:
    profile = readings.profile and replace(
        readings.profile,
        speed=rows["bin_speed"],
        distance=rows.get("bin_distance", readings.profile.distance),
    )
    beside: dict[str, Any] = {key: rows.get(key) for key in _BESIDE}
    time, values = rows["time"], rows["values"]
    return Series(time, values, source, profile=profile, predicted=readings.predicted, **beside)


def settle_unit(
    stated: str,
    given: str | None,
    dimension: Dimension,
    subject: str,
    findings: list[Finding],
    key: str = "unit",
) -> tuple[str, float]:
    """The unit to use and its factor. The site file's overrules the data's, but never silently."""
    if not stated and not given:
        raise MissingKeyError(
            f'{subject} has no unit; add "{key}" with {unit_advice(dimension)}', unit=dimension.unit
        )
    try:
        factor = unit_factor(given or stated, dimension)
    except UnitError as error:
        raise DataError(
            f'{subject} has a unit that cannot be used: {error}, under "{key}"'
        ) from None
    if given and stated:
        try:
            agrees = abs(unit_factor(stated, dimension) / factor - 1) < 1e-4
        except UnitError:
            # A spelling that is merely unknown is what the key is for; a factor is not.
            agrees = dimension_of(stated) is None and not re.search(
                r"\d\d|(?i:thousand|million)", stated
            )
        if not agrees:
            message = (
                f"{subject} is stated to be in {stated}, but the site file says {given}, which "
                "was used."
            )
            remedy = "If the data file is right, remove the unit from the site file."
            findings.append(Finding("warning", "unit_conflict", message, remedy))
    return given or stated, factor


def dropped_findings(dropped: Mapping[str, int], total: int, subject: str) -> list[Finding]:
    """The account of the rows that were left out of `total`."""
    lost = sum(dropped.values())
    if not lost:
        return []
    message = (
        f"{lost:,} of the {total:,} rows of the {subject} ({percent(lost / total)}) "
        f"{'was' if lost == 1 else 'were'} left out: {_reasons(dropped)}."
    )
    harmless = dropped.get("a repeated time", 0)
    return [Finding(level_if((lost - harmless) / total > MATERIAL), "rows_dropped", message)]


def _reasons(dropped: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} with {reason}" for reason, count in dropped.items())


def _rows(readings: Readings) -> dict[str, Any]:
    """Every array that has one entry for each row."""
    rows: dict[str, Any] = {
        "time": np.asarray(readings.time).astype(TIME_TYPE, copy=False),
        "values": np.asarray(readings.values, float),
    }
    for key in _BESIDE:
        if (values := getattr(readings, key)) is not None:
            rows[key] = np.asarray(values, bool if key == "ice" else float)
    if profile := readings.profile:
        rows["bin_speed"] = np.asarray(profile.speed, float)
        if np.ndim(profile.distance) == 2:
            rows["bin_distance"] = np.asarray(profile.distance, float)
    for key, values in rows.items():
        if values.ndim != (2 if key.startswith("bin_") else 1) or len(values) != len(rows["time"]):
            raise ValueError(f"{key} has the shape {values.shape}, for {len(rows['time'])} times")
    return rows


def _clean_companions(rows: dict[str, Any], factor: float, codes: Sequence[str | float]) -> None:
    if "direction" in rows:
        direction = rows["direction"]
        bad = is_sentinel(direction, codes) | (direction > 360) | (direction < -360)
        rows["direction"] = np.where(bad, np.nan, direction)
        rows["direction"] %= 360
    if "depth" in rows:
        bad = is_sentinel(rows["depth"], codes) | (rows["depth"] <= 0)
        rows["depth"] = np.where(bad, np.nan, rows["depth"])
    if "bin_speed" in rows:
        speed = rows["bin_speed"]
        rows["bin_speed"] = np.where(is_sentinel(speed, codes), np.nan, speed) * factor


def _settle_zone(
    rows: dict[str, Any],
    stated: str | None,
    given: str | None,
    name: str,
    dropped: Counter[str],
    findings: list[Finding],
) -> str:
    zone = stated or given
    if "UTC" not in (stated, given) and zone_named(zone or "UTC").utcoffset(None) is not None:
        rows["time"] = without_daylight_saving(
            rows["time"], rows["values"], name, is_assumed=zone is None, findings=findings
        )
    if zone is None:
        return "UTC (assumed)"
    if stated and given and zone_named(stated) != zone_named(given):
        message = f"The {name} record states its own time zone, so {given} was not applied to it."
        findings.append(Finding("info", "timezone_unused", message))
    converted = to_utc(rows["time"], zone, rows["values"])
    rows["time"] = converted.time
    if converted.skipped:
        dropped[_SKIPPED] += converted.skipped
        message = (
            f"The {name} record has times that do not exist in {zone}, where the clocks go forward."
        )
        remedy = 'If the logger kept one time all year, give its offset from UTC as the "timezone".'
        findings.append(Finding("warning", "timezone_doubtful", message, remedy))
    if converted.unsure:
        message = (
            f"{converted.unsure:,} of the {name} record's times fall in the hour that comes twice "
            f"when the clocks go back in {zone}, and may be placed an hour out."
        )
        findings.append(Finding("info", "time_ambiguous", message))
    return zone


def _taken(rows: dict[str, Any], keep: Flags) -> dict[str, Any]:
    return rows if keep.all() else {key: rows.pop(key)[keep] for key in list(rows)}


def _count(flags: Flags) -> int:
    return int(np.count_nonzero(flags))
