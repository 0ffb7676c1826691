"""A portfolio of 1,000 river sites, each with ten synthetic years of daily discharge."""

import shutil
import statistics
from pathlib import Path

import numpy as np
from harness import Bench, Cost, Result, median_cost, run_once, side_by_side

SITES = 1000
FEWER = 100
ROUNDS = 4

SITE = """\
name: Synthetic reach {number}
kind: river
location: {{latitude: {latitude:.3f}, longitude: {longitude:.3f}}}
depth: 7 m
discharge: {{file: ../data/{number}.csv, unit: m3/s}}
velocity:
  rating: {{points: [[50, 0.4], [400, 1.1], [1200, 1.8], [4000, 2.9]], units: [m3/s, m/s]}}
turbines:
  - name: catalogue
    model: power_curve
    diameter: 1.5 m
    curve: {{points: [[0.7, 0.05], [1.5, 0.6], [2.2, 1.9], [3.2, 4.5]], units: [m/s, kW]}}
  - {{name: generic, model: hydrokinetic, diameter: 3 m}}
"""


def write_sites(folder: Path, count: int) -> list[Path]:
    """Site files in `folder`/sites, each with a record of its own."""
    random = np.random.default_rng(7)
    days = np.arange("2010-01-01", "2020-01-01", dtype="M8[D]").astype(str)
    season = np.sin(2 * np.pi * np.arange(len(days)) / 365.25)
    for part in ("sites", "data"):
        (folder / part).mkdir(parents=True)
    for number in range(count):
        flows = random.uniform(300, 900) * np.exp(0.7 * season + random.normal(0, 0.2, len(days)))
        rows = "".join(f"{day},{flow:.1f}\n" for day, flow in zip(days, flows, strict=True))
        (folder / "data" / f"{number}.csv").write_text(f"date,discharge\n{rows}")
        place = {"latitude": random.uniform(60, 66), "longitude": random.uniform(-160, -142)}
        (folder / "sites" / f"{number:04}.yaml").write_text(SITE.format(number=number, **place))
    return sorted((folder / "sites").iterdir())


def measure(bench: Bench) -> list[Result]:
    """The cost of a further site, two workers against two runs, a rerun, and the memory."""
    sites = write_sites(bench.work, SITES)

    def command(out: str, *arguments: object) -> list[object]:
        flags = ("--no-report", "--quiet", "--out", bench.work / out)
        return [bench.headrace, "run", *arguments, *flags]

    (cold,) = side_by_side(command("cold", sites[0], "--force"))
    both = command("two", bench.work / "sites", "--jobs", 2)
    # Two runs that share nothing show what this machine's second core can give at most.
    halves = [command(f"half{half}", *sites[half::2], "--jobs", 1) for half in (0, 1)]

    def afresh(*commands: list[object]) -> Cost:
        for line in commands:
            shutil.rmtree(str(line[-1]), ignore_errors=True)
        return run_once(*commands)

    one = afresh(command("one", bench.work / "sites", "--jobs", 1))
    sides, pairs = ([both], halves), []
    for turn in range(ROUNDS):
        # Each side goes first as often as the other, so that a drift in speed favours neither.
        order = 1 if turn % 2 else -1
        pairs.append([afresh(*side) for side in sides[::order]][::order])
    two, apart = map(median_cost, zip(*pairs, strict=True))
    (again,) = side_by_side(both, repeats=3)
    fewer = run_once(command("fewer", *sites[:FEWER], "--jobs", 2))
    further = (one.seconds - cold.seconds) / (SITES - 1)
    return [
        Result(
            "Each further site, against a cold one-site run",
            f"{1000 * further:.1f} ms on one worker, against {cold.seconds:.2f} s",
            further / cold.seconds,
            0.08,
        ),
        Result(
            f"Two workers on {SITES:,} sites, against two separate runs of half: time",
            f"{two.seconds:.1f} s against {apart.seconds:.1f} s; one takes {one.seconds:.1f} s",
            statistics.median(pooled.seconds / split.seconds for pooled, split in pairs),
            1.1,
        ),
        Result(
            "An unchanged rerun, against the first run on two workers",
            f"{again.seconds:.2f} s against {two.seconds:.1f} s",
            again.seconds / two.seconds,
            0.1,
        ),
        Result(
            f"Peak memory of the largest process, {SITES:,} sites against {FEWER}",
            f"{two.megabytes:.0f} MB against {fewer.megabytes:.0f} MB",
            two.megabytes / fewer.megabytes,
            1.1,
        ),
    ]
