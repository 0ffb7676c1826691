"""20 numbers of turbines by 20 batteries for the island of Ouessant, beside Microgrids.py.

Each side is timed inside its process, after its imports. Neither time has the reading of the files:
that of Microgrids.py is its calls, and Headrace's is what the sweep adds to an `assess` of one
design. Both get the same hours, so that their fuel can be compared for every design.
"""

import csv
import json
import statistics
import sys
from datetime import datetime, timedelta
from pathlib import Path

from harness import Bench, Result, run_once

TIDE = "data/tidal/PUG1527_tacoma_narrows_year.csv"
CURVE = "data/turbines/rm1_power_curve.csv"
LOAD = "data/village/Ouessant_data_2016.csv"
COUNTS, BATTERIES = list(range(1, 21)), list(range(0, 10_000, 500))
REPEATS = 3

HEADRACE = """
import json, sys, time
import headrace

def timed(site):
    began = time.perf_counter()
    return headrace.assess(site), time.perf_counter() - began

timed(sys.argv[2])  # brings in what is imported on first use
(results, whole), (_, single) = timed(sys.argv[1]), timed(sys.argv[2])
# Headrace's year has 8,766 hours.
fuel = (results["diesel_only_fuel"].item() - results["design0_fuel_saved"].values) * 8760 / 8766
print(json.dumps([(whole - single) / fuel.size, fuel.ravel().tolist(), whole]))
"""

MICROGRIDS = f"""
import json, sys, time
import microgrids as mg
import numpy as np

speed = np.loadtxt(sys.argv[1], delimiter=",", skiprows=3, usecols=5)
curve = np.loadtxt(sys.argv[2], delimiter=",", skiprows=1)
load = np.loadtxt(sys.argv[3], delimiter=",", skiprows=1, usecols=1)
rating = curve[:, 1].max()
share = np.interp(speed, *curve.T) / rating
diesel = mg.DispatchableGenerator(1800, 0.08145, 0.246, 1, 400, 0.02, 15000)
fuel, began = [], time.perf_counter()
for count in {COUNTS}:
    turbines = dict(tide=mg.WindPower(count * rating, share, 5000, 150, 25))
    for capacity in {BATTERIES}:
        battery = mg.Battery(capacity, 350, 10, 15, 3000, SoC_min=0.2, SoC_ini=0.2)
        year, costs = mg.Microgrid(mg.Project(), load, diesel, battery, turbines).simulate()
        fuel.append(year.gen_fuel)
print(json.dumps([(time.perf_counter() - began) / len(fuel), fuel]))
"""


def _write_load(bench: Bench) -> Path:
    """The load's 365 days in a common year, as the tide's are."""
    with (bench.shared / LOAD).open() as file:
        rows = list(csv.reader(file))[2:]
    start, path = datetime(2001, 1, 1), bench.work / "load.csv"
    lines = (f"{start + timedelta(hours=at)},{row[1]}\n" for at, row in enumerate(rows))
    path.write_text("time,load (kW)\n" + "".join(lines))
    return path


def _site(bench: Bench, load: Path, counts: list[int], batteries: list[int]) -> dict[str, object]:
    diesel = {"rated_power": "1800 kW", "idle_fuel": 0.08145, "fuel_rate": 0.246, "fuel_price": 1}
    battery = {"round_trip_efficiency": 0.95 / 1.05}
    turbine = {
        "model": "power_curve",
        "diameter": "28.28 m",
        "curve": {"file": str(bench.shared / CURVE)},
        "cost": {"capital": "5000 per kW", "yearly": "150 per kW"},
        "sweep": {"count": counts, "demand.battery.capacity": [f"{b} kWh" for b in batteries]},
    }
    return {
        "kind": "tidal",
        "velocity": {"file": str(bench.shared / TIDE), "column": "Speed", "unit": "m/s"},
        "finance": {"discount_rate": "5%", "lifetime": 25},
        "demand": {
            "load": {"file": str(load)},
            "diesel": diesel | {"cost": {"capital": "400 per kW", "yearly": "0.02 per kW/h"}},
            "battery": battery | {"cost": {"capital": "350 per kWh", "yearly": "10 per kWh"}},
        },
        "turbines": [turbine],
    }


def measure(bench: Bench) -> list[Result]:
    site, single, load = bench.work / "all.yaml", bench.work / "one.yaml", _write_load(bench)
    site.write_text(json.dumps(_site(bench, load, COUNTS, BATTERIES)))
    single.write_text(json.dumps(_site(bench, load, [2], [2000])))
    commands = (
        [sys.executable, "-c", HEADRACE, site, single],
        [bench.peers, "-c", MICROGRIDS, bench.shared / TIDE, bench.shared / CURVE, load],
    )
    rounds = [[json.loads(run_once(line).output) for line in commands] for _ in range(REPEATS)]
    ours, theirs = (statistics.median(run[0] for run in side) for side in zip(*rounds, strict=True))
    (_, our_fuel, whole), (_, their_fuel) = rounds[-1]
    apart = max(abs(one - other) for one, other in zip(our_fuel, their_fuel, strict=True))
    case = f"Supply of a load by {len(our_fuel)} designs"
    times = (
        f"{ours * 1e3:.2f} ms against {theirs * 1e3:.1f} ms a design; the whole assessment takes "
        f"{whole:.2f} s"
    )
    litres = f"at most {apart:,.0f} L a year, of {min(their_fuel):,.0f} to {max(their_fuel):,.0f}"
    worst = max(abs(one / other - 1) for one, other in zip(our_fuel, their_fuel, strict=True))
    return [
        Result(f"{case}: times as fast as Microgrids.py", times, theirs / ours, 30, at_least=True),
        Result(f"{case}: largest difference in fuel, in %", litres, 100 * worst, 0.5),
    ]
