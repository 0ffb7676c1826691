"""A whole run on one million rows, then on ten million."""

import subprocess
import sys
from pathlib import Path

from harness import Bench, Result, side_by_side

SITE = """\
kind: river
depth: 6 m
velocity: {{file: {name}.csv}}
turbines:
  - {{model: hydrokinetic, diameter: 3 m, cut_in: 0.7 m/s, rated_power: 10 kW}}
  - {{model: helical, diameter: 2 m}}
"""


def write_record(path: Path, rows: int) -> None:
    """A synthetic speed for each minute."""
    import numpy as np
    import pandas as pd

    minutes = np.arange(rows)
    noise = np.random.default_rng(0).normal(0, 0.05, rows)
    speed = np.round(1.5 + 0.8 * np.sin(minutes * 2 * np.pi / 525_960) + noise, 3)
    time = np.datetime64("2000-01-01") + minutes.astype("m8[m]")
    pd.DataFrame({"time": time, "speed (m/s)": speed}).to_csv(path, index=False)


def measure(bench: Bench) -> list[Result]:
    commands = []
    for name, rows in (("short", 10**6), ("long", 10**7)):
        # A child starts from its parent's peak memory, so the records are made elsewhere.
        subprocess.run(
            [sys.executable, __file__, bench.work / f"{name}.csv", str(rows)], check=True
        )
        site = bench.work / f"{name}.yaml"
        site.write_text(SITE.format(name=name))
        commands.append([bench.headrace, "run", site, "--force", "--out", bench.work / name])
    short, long = side_by_side(*commands, repeats=2)
    times = f"{long.seconds:.1f} s against {short.seconds:.1f} s"
    report = (bench.work / "short/short/report.html").stat().st_size / 1e6
    return [
        Result(
            "Ten million rows against one million: time", times, long.seconds / short.seconds, 11
        ),
        Result("Ten million rows: memory in GB", "the whole run", long.megabytes / 1000, 2),
        Result("One million rows: report in MB", "two turbines", report, 1.5),
    ]


if __name__ == "__main__":
    write_record(Path(sys.argv[1]), int(sys.argv[2]))
