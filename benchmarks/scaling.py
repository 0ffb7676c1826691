"""A whole run on one million rows, then on ten million."""

from harness import Bench, Result, side_by_side
from reader import write_tide

SITE = """\
kind: tidal
depth: 6 m
velocity: {{file: {name}.csv}}
turbines:
  - {{model: hydrokinetic, diameter: 3 m, cut_in: 0.7 m/s, rated_power: 10 kW}}
  - {{model: helical, diameter: 2 m}}
"""


def measure(bench: Bench) -> list[Result]:
    commands = []
    for name, rows in (("short", 10**6), ("long", 10**7)):
        write_tide(bench.work / f"{name}.csv", rows)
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
