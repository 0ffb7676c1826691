"""The ADCP text files of NOAA's National Data Buoy Center, plain and expanded."""

import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from headrace.common.errors import DataError, choices
from headrace.common.findings import Finding
from headrace.common.numeric import TIME_TYPE, Floats, Times
from headrace.records.cells.numbers import is_sentinel
from headrace.records.formats.common import (
    numbers,
    opening,
    part_of_current,
    table_of,
    without_flagged,
    without_marks,
)
from headrace.records.formats.profiler import (
    Currents,
    PlacedBins,
    Stacking,
    by_level,
    one_bin,
    profile_readings,
)
from headrace.records.reader import Reader, Readings, Request

_HEADER = re.compile(
    r"(?:#?STN +)?#?YY(?:YY)? +MM +DD +hh +(?:mm +)?(?:DEP01 +DIR01 +SPD01|I +Bin +Depth +Dir)"
)
# The archive fills a field with nines. 99 is a true direction or speed, so it is not among them.
_NINES = (999, 999.9, 9999, 9999.9, 99999)
# The first digit of the expanded format's flags is the verdict: failed, suspect or missing.
_BAD_VERDICTS = ("1", "2", "9")


class NdbcAdcp(Reader):
    """Depth, direction and speed for each bin, down from the surface, in UTC."""

    name = "NDBC ADCP text"

    def recognises(self, request: Request) -> bool:
        return bool(_HEADER.match(opening(request)))

    def read(self, request: Request) -> Readings:
        frame = _of_station(_table(request.text()), request.options.station)
        findings: list[Finding] = []
        if "Bin" in frame:
            stack = Stacking.of(_times(frame))
            time = stack.time
            depth, direction = stack(_field(frame["Depth"])), stack(_field(frame["Dir"]))
            speed = stack(_passed_speeds(frame, findings))
        else:
            time = _times(frame)
            depth, direction, speed = (
                np.column_stack([_field(frame[key]) for key in frame.filter(regex=rf"^{kind}\d")])
                for kind in ("DEP", "DIR", "SPD")
            )
        speed = without_marks(speed, request.options.missing, findings)
        depth, direction = (
            np.where(is_sentinel(values, request.options.missing), np.nan, values)
            for values in (depth, direction)
        )
        currents, depth = by_level(Currents(time, speed, direction, "cm/s", "speed"), depth)
        if request.options.bin:
            readings = one_bin(currents, request.options.bin)
        else:
            readings = profile_readings(currents, PlacedBins(depth, from_bed=False))
        readings = replace(readings, findings=(*readings.findings, *findings))
        return part_of_current(readings, request.series)


def _table(text: str) -> pd.DataFrame:
    header, _, body = text.lstrip().partition("\n")
    names = header.replace("#", "").split()
    lines = [line for line in body.splitlines() if line.strip() and line.lstrip()[0] not in "#-"]
    if not lines:
        raise DataError("it has a header and no rows; check the station and the period")
    widest = max(len(line.split()) for line in lines)
    if "DEP01" in names:
        # A header can name fewer bins than the rows hold, and a row stops at its last good bin.
        names = names[: names.index("DEP01")]
        bins = range(max(math.ceil((widest - len(names)) / 3), 1))
        names += [f"{kind}{number}" for number in bins for kind in ("DEP", "DIR", "SPD")]
    names += [f"unnamed {number}" for number in range(len(names), widest)]
    return table_of("\n".join(lines), sep=r"\s+", names=names)


def _of_station(frame: pd.DataFrame, station: str | None) -> pd.DataFrame:
    if "STN" not in frame or (station is None and frame["STN"].nunique() == 1):
        return frame
    rows = frame[frame["STN"].str.upper() == (station or "").upper()]
    if rows.empty:
        raise DataError(f'give as "station" one of those that it holds: {choices(frame["STN"])}')
    return rows


def _times(frame: pd.DataFrame) -> Times:
    year = numbers(frame["YY" if "YY" in frame else "YYYY"])
    parts = {"year": np.where(year < 100, year + 1900, year)}
    for part, key in (("month", "MM"), ("day", "DD"), ("hour", "hh"), ("minute", "mm")):
        if key in frame:
            parts[part] = numbers(frame[key])
    return pd.to_datetime(pd.DataFrame(parts), errors="coerce").to_numpy(TIME_TYPE)


def _field(cells: pd.Series) -> Floats:
    values = numbers(cells)
    return np.where(np.isin(values, _NINES) | (values < 0), np.nan, values)


def _passed_speeds(frame: pd.DataFrame, findings: list[Finding]) -> Floats:
    speed = _field(frame["Speed"])
    if "Flags" in frame:
        bad = frame["Flags"].str.startswith(_BAD_VERDICTS).to_numpy(bool)
        speed = without_flagged(speed, bad, findings)
    return speed
