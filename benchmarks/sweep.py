"""100 diameters by 100 ratings on the Tacoma Narrows year, beside SAM's tidal model.

Each side is timed inside its process, after its imports. Headrace's time is a whole `assess`, which
also reads the record and assesses the best design. SAM's is only its calls, for a tenth of the
designs. SAM serves for time alone: its time-series mode rounds speeds up.
"""

import json
import statistics
import sys

from harness import Bench, Result, run_once

RECORD = "data/tidal/PUG1527_tacoma_narrows_year.csv"
STEPS = 100
DIAMETERS, RATINGS = (5.0, 30.0), (50.0, 2000.0)
REPEATS = 5

HEADRACE = """
import sys, time
import headrace

# A small site of the same kind brings in what is imported on first use.
headrace.assess({"kind": "tidal", "velocity": "2 knots", "depth": 9})
began = time.perf_counter()
results = headrace.assess(sys.argv[1])
print((time.perf_counter() - began) / int(results["design0_lcoe"].count()))
"""

SAM = f"""
import csv, sys, time
import numpy as np
from PySAM import MhkTidal

with open(sys.argv[1]) as file:
    speeds = [float(row[5]) for row in list(csv.reader(file))[3:]]
model = MhkTidal.default("MEtidalLCOECalculator")
keys = model.MHKTidal
keys.tidal_resource_model_choice, keys.tidal_velocity, keys.number_devices = 1, speeds, 1
rows = np.linspace(0, 3.3, 34)
times = []
for diameter in np.linspace(*{DIAMETERS}, {STEPS})[::10]:
    power = 16 / 27 * 0.6 * 0.81 * 0.5 * 1.025 * np.pi / 4 * diameter**2 * rows**3
    for rating in np.linspace(*{RATINGS}, {STEPS}):
        curve = np.column_stack([rows, np.minimum(power, rating)]).tolist()
        began = time.perf_counter()
        keys.tidal_power_curve, keys.system_capacity = curve, rating
        model.execute()
        energy = model.Outputs.annual_energy
        times.append(time.perf_counter() - began)
        if not energy > 0:
            sys.exit("SAM gave no energy")
print(sum(times) / len(times))
"""


def _site(bench: Bench) -> dict[str, object]:
    def spread(ends: tuple[float, float], unit: str) -> dict[str, object]:
        return {"from": f"{ends[0]} {unit}", "to": f"{ends[1]} {unit}", "steps": STEPS}

    turbine = {
        "model": "hydrokinetic",
        "cost": {"capital": {"rotor": "3000 per m2", "drive": "1500 per kW", "base": 1e6}},
        "sweep": {"diameter": spread(DIAMETERS, "m"), "rated_power": spread(RATINGS, "kW")},
    }
    velocity = {"file": str(bench.shared.resolve() / RECORD), "column": "Speed", "unit": "m/s"}
    return {"kind": "tidal", "depth": "42.9 m", "velocity": velocity, "turbines": [turbine]}


def measure(bench: Bench) -> list[Result]:
    site = bench.work / "sweep.yaml"
    site.write_text(json.dumps(_site(bench)))
    commands = (
        [sys.executable, "-c", HEADRACE, site],
        [bench.peers, "-c", SAM, bench.shared / RECORD],
    )
    rounds = [[float(run_once(command).output) for command in commands] for _ in range(REPEATS)]
    ours, theirs = (statistics.median(times) for times in zip(*rounds, strict=True))
    whole = run_once([bench.headrace, "run", site, "--no-report", "--out", bench.work / "sweep"])
    detail = (
        f"{ours * 1e6:.0f} µs against {theirs * 1e6:,.0f} µs a design; the whole command takes "
        f"{whole.seconds:.1f} s"
    )
    case = f"Sweep of {STEPS} diameters by {STEPS} ratings: times as fast as SAM"
    return [Result(case, detail, theirs / ours, 10, at_least=True)]
