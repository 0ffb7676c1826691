"""NOAA's predicted currents: at even steps, or as the events of slack, flood and ebb."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from headrace.common.errors import DataError, quoted
from headrace.common.findings import Finding
from headrace.common.numeric import TIME_TYPE, Flags, Floats, Times, seconds
from headrace.records.checks.zones import to_utc
from headrace.records.formats.common import (
    is_json,
    json_of,
    numbers,
    opening,
    part_of_current,
    table_of,
    without_marks,
    written_times,
)
from headrace.records.formats.noaa.currents import require_unit, rows_of_bin
from headrace.records.reader import Reader, Readings, Request
from headrace.site.fields.quantities import zone_named

STEP_MINUTES = 10
# A diurnal tide can take half a day from one event to the next. Beyond that, events are missing.
_LONGEST_ARC = 15 * 3600.0

_EVENT = re.compile(
    r'^[ "]*(\d[-/.\d]{5,9}[ T,;\t]+\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?)[ ",;\t]+'
    r'(?:max(?:imum)? ?)?(slack|flood|ebb)(?: water)?[ ",;\t]*([^\s",;]*)[ ",;\t]*$',
    re.MULTILINE | re.IGNORECASE,
)
_API_HEADER = re.compile(r"Time,.*\bVelocity_Major\b|Time, ?Depth, ?Speed, ?Direction, ?Bin")
_UNIT = re.compile(r"\b(knots|cm/s(?:ec)?|m/s)\b", re.IGNORECASE)
_ZONE = re.compile(r"\b(LST[_/]LDT|LST|GMT|UTC)\b")
# Where events are not labelled, slack water is this near to zero, as a share of the top speed.
_SLACK = 0.02


def sine_arcs(time: Times, velocity: Floats, slack: Flags) -> tuple[Times, Floats]:
    """The velocity at even steps, from two or more events in rising order.

    It follows a quarter of a sine wave between slack water and a peak, and half a wave between
    two peaks. Nothing is given beside an event whose velocity is NaN, or where events are missing.
    """
    at = seconds(time)
    step = STEP_MINUTES * 60
    grid = np.arange(np.ceil(at[0] / step), np.floor(at[-1] / step) + 1) * step
    before = np.clip(np.searchsorted(at, grid, side="right") - 1, 0, len(at) - 2)
    after = before + 1
    length = at[after] - at[before]
    angle = (grid - at[before]) / length * np.pi / 2
    progress = np.select(
        [slack[before] & ~slack[after], ~slack[before] & slack[after]],
        [np.sin(angle), 1 - np.cos(angle)],
        np.sin(angle) ** 2,
    )
    values = velocity[before] + (velocity[after] - velocity[before]) * progress
    known = np.isfinite(values) & (length <= _LONGEST_ARC)
    return (grid[known].astype(np.int64) * 1_000_000).view(TIME_TYPE), values[known]


@dataclass(frozen=True)
class _Predictions:
    """`slack` is None unless the rows are events. `bearings` are those of flood and ebb."""

    readings: Readings
    slack: Flags | None = None
    bearings: tuple[float, float] = (np.nan, np.nan)
    clock: str = ""


class NoaaPredictions(Reader):
    """A table from NOAA's web pages, or a reply of the data API as CSV or JSON."""

    name = "NOAA CO-OPS current predictions"

    def recognises(self, request: Request) -> bool:
        start = opening(request)
        if is_json(request):
            return '"current_predictions"' in start
        if "slack" not in start.lower():
            return bool(_API_HEADER.match(start))
        events = [event.lower() for _, event, _ in _EVENT.findall(start)]
        # A record whose every sample is labelled with the state of the tide has few slacks.
        return events.count("slack") > len(events) / 4 or bool(_API_HEADER.match(start))

    def read(self, request: Request) -> Readings:
        is_reply = is_json(request) or _API_HEADER.match(opening(request))
        findings: list[Finding] = []
        found = (_from_api if is_reply else _from_table)(request, findings)
        if not found.readings.unit:
            require_unit(request)
        zone = request.options.timezone
        readings = _in_utc(found.readings, found.clock, zone)
        if found.slack is not None:
            readings = _between_events(readings, found.slack)
        readings = _on_local_clock(readings, zone)
        if np.isfinite(found.bearings).all():
            flood, ebb = found.bearings
            readings = replace(readings, direction=np.where(readings.values < 0, ebb, flood))
        readings = replace(readings, predicted=True, findings=(*findings, *readings.findings))
        return part_of_current(readings, request.series)


def _from_table(request: Request, findings: list[Finding]) -> _Predictions:
    text = request.text()
    first = _EVENT.search(text)
    assert first is not None
    preamble, body = text[: first.start()], text[first.start() :]
    rows = pd.DataFrame(_EVENT.findall(body), columns=["time", "event", "speed"])
    event = rows["event"].str.lower().to_numpy()
    velocity = without_marks(numbers(rows["speed"]), request.options.missing, findings)
    # An asterisk is NOAA's sign for a current that is weak and variable.
    velocity[((event == "slack") & np.isnan(velocity)) | (rows["speed"] == "*").to_numpy()] = 0
    if not (velocity < 0).any():
        velocity[event == "ebb"] *= -1
    unread = len(re.findall(r'^[ "]*\d', body, re.MULTILINE)) - len(rows)
    stamps = rows["time"].str.replace(r"[ ,;\t]+", " ", regex=True)
    readings = Readings(
        written_times(stamps, request, findings)[0],
        velocity,
        _unit(preamble),
        dropped={"no readable event": unread},
    )
    flood, ebb = (
        float(_found(rf"(?i){tide} Dir\w*:?\s*(\d+\.?\d*)", preamble) or "nan")
        for tide in ("Flood", "Ebb")
    )
    return _Predictions(readings, event == "slack", (flood, ebb), _found(_ZONE, preamble))


def _from_api(request: Request, findings: list[Finding]) -> _Predictions:
    if is_json(request):
        reply = json_of(request)["current_predictions"]
        if isinstance(words := reply.get("cp"), str) and words.strip():
            raise DataError(
                f"it holds no predictions, but NOAA's words {quoted(words.strip())}; a current "
                "that is too weak to predict drives no turbine, so try another station or bin"
            )
        frame, unit = pd.DataFrame(reply.get("cp") or []), _unit(reply.get("units") or "")
    else:
        frame, unit = table_of(request.text(), skipinitialspace=True), ""
    if frame.empty:
        raise DataError("it holds no predictions; check the station, the bin and the period")
    frame = frame.rename(columns=str.strip)
    if "Bin" in frame:
        frame = frame[rows_of_bin(numbers(frame["Bin"]), request.options.bin)]
    time = written_times(frame["Time"], request, findings)[0]
    if "Velocity_Major" not in frame:
        speed, direction = numbers(frame["Speed"]), numbers(frame["Direction"])
        return _Predictions(Readings(time, speed, unit, column="Speed", direction=direction))
    velocity = without_marks(numbers(frame["Velocity_Major"]), request.options.missing, findings)
    flood, ebb = (
        float(numbers(frame.get(key, [None]))[0]) for key in ("meanFloodDir", "meanEbbDir")
    )
    readings = Readings(time, velocity, unit, column="Velocity_Major")
    return _Predictions(readings, _slack_rows(frame, time, velocity), (flood, ebb))


def _slack_rows(frame: pd.DataFrame, time: Times, velocity: Floats) -> Flags | None:
    """Which rows are slack water, or None where they are samples: NOAA's are hourly at most."""
    if len(time) < 2 or np.median(np.abs(np.diff(seconds(time)))) <= 3600:
        return None
    if "Type" in frame:
        return frame["Type"].str.contains("slack", case=False).to_numpy(bool)
    return np.asarray(np.abs(velocity) <= _SLACK * np.nanmax(np.abs(velocity)))


def _found(pattern: str | re.Pattern[str], text: str) -> str:
    match = re.search(pattern, text)
    return match[1] if match else ""


def _unit(text: str) -> str:
    return _found(_UNIT, text).lower()


def _in_utc(readings: Readings, clock: str, given: str | None) -> Readings:
    """Convert to UTC. NOAA marks local times, but does not give the station's zone."""
    if clock in ("GMT", "UTC"):
        return replace(readings, zone="UTC")
    if clock == "LST" and given:
        day = datetime(2020, 1, 15, tzinfo=zone_named(given))
        standard = (day.utcoffset() or timedelta()) - (day.dst() or timedelta())
        return replace(readings, time=readings.time - np.timedelta64(standard))
    if given:
        return replace(readings, time=to_utc(readings.time, given).time)
    message = (
        "The predictions are in the station's local time, and are read as UTC. That shifts them "
        "against other records, and any daylight saving spoils a tidal fit."
    )
    remedy = 'Add "timezone", such as America/New_York.'
    doubt = Finding("warning", "timezone_doubtful", message, remedy)
    return replace(readings, findings=(doubt,)) if clock else readings


def _on_local_clock(readings: Readings, given: str | None) -> Readings:
    """Convert back to local times, since the caller applies the user's zone."""
    if readings.zone or not given:
        return readings
    local = pd.DatetimeIndex(readings.time, tz="UTC").tz_convert(zone_named(given))
    return replace(readings, time=local.tz_localize(None).to_numpy())


def _between_events(events: Readings, slack: Flags) -> Readings:
    time = events.time
    timed = np.flatnonzero(~np.isnat(time))
    rows = timed[np.unique(time[timed], return_index=True)[1]]
    valid = int(np.isfinite(events.values[rows]).sum())
    if valid < 2:
        raise DataError("fewer than two of its events have a time and a speed; download it again")
    grid, velocity = sine_arcs(time[rows], events.values[rows], slack[rows])
    message = (
        f"The velocity is drawn through {valid:,} predicted times of slack, flood and ebb by sine "
        f"arcs, every {STEP_MINUTES} minutes. The true curve between them can be fuller or leaner."
    )
    dropped = {
        "no readable time": len(time) - len(timed),
        "a repeated time": len(timed) - len(rows),
        "no value": len(rows) - valid,
    }
    return replace(
        events,
        time=grid,
        values=velocity,
        kept=valid,
        format="NOAA CO-OPS slack, flood and ebb events",
        dropped={**events.dropped, **dropped},
        findings=(*events.findings, Finding("info", "sine_arcs", message)),
    )
