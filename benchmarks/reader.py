"""The table reader against pandas.read_csv with date parsing, on the same clean files."""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Bench, Result, run_once

from headrace.records.files import read_series
from headrace.site.series.files import FileSeries

_READ = (
    "import sys; from headrace.records.files import FileSeries, read_series;"
    "print(len(read_series(FileSeries(file=sys.argv[1]), 'velocity', ()).values))"
)


def write_tide(path: Path, rows: int) -> Path:
    """A synthetic tide, one row a minute."""
    with path.open("wb") as file:
        file.write(b"time,speed (m/s)\n")
        for start in range(0, rows, 500_000):
            minutes = np.arange(start, min(start + 500_000, rows))
            times = (np.datetime64("2000-01-01T00:00:00") + 60 * minutes).astype("S19")
            speeds = np.abs(2.5 * np.sin(2 * np.pi * minutes / 745.2)).round(3).astype("S5")
            file.write(b"\n".join((times + b"," + speeds).tolist()) + b"\n")
    return path


def _against_pandas(path: Path, rows: int) -> Result:
    """CPU time in this process, since imports would hide the difference. The two take turns."""
    ours, theirs = [], []
    for _ in range(9):
        began = time.process_time()
        series = read_series(FileSeries(file=path), "velocity", ())
        between = time.process_time()
        frame = pd.read_csv(path, parse_dates=["time"])
        ours.append(between - began)
        theirs.append(time.process_time() - between)
    if not (
        np.array_equal(series.time, frame["time"]) and np.allclose(series.values, frame.iloc[:, 1])
    ):
        raise RuntimeError("the two readers disagree")
    detail = f"{np.median(ours):.3g} s against {np.median(theirs):.3g} s"
    ratio = float(np.median(ours) / np.median(theirs))
    return Result(f"Reading {rows:,} rows, over pandas.read_csv's time", detail, ratio, 2.0)


def measure(bench: Bench) -> list[Result]:
    results = [
        _against_pandas(write_tide(bench.work / f"tide-{rows}.csv", rows), rows)
        for rows in (100_000, 1_000_000)
    ]
    path = write_tide(bench.work / "tide-large.csv", 10_000_000)
    cost = run_once([sys.executable, "-c", _READ, path])
    detail = f"{int(cost.output):,} rows from {path.stat().st_size / 1e6:.0f} MB of text"
    path.unlink()
    return [*results, Result("Reading ten million rows, peak MB", detail, cost.megabytes, 2000)]
