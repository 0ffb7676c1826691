"""The wakes of 100 units through a fitted tide, beside PyWake's Jensen model.

Both get the same speeds, directions and curves, and the same wake: a decay of 0.05, the induction
of momentum theory, overlap by area, and a sum in squares. Each is timed inside its process, for
one pass over the samples.
"""

import json
import statistics
import sys
from pathlib import Path

from harness import Bench, Result, run_once

RECORD = Path(__file__).resolve().parents[1] / "sites/data/tidal_currents.csv"
DIAMETER, DECAY, REPEATS = 16.0, 0.05, 3
# PyWake is faster in a few pieces than in one.
CHUNKS = 8

HEADRACE = """
import sys, time
import numpy as np
from headrace.assessment.evaluation.machines import evaluate
from headrace.assessment.study import load_study
from headrace.assessment.supply.offtake import Sale
from headrace.contracts.flow import Flow
from headrace.contracts.registry import load_registry
from headrace.resource.build import build_resource

study = load_study(sys.argv[1], load_registry())
resource = build_resource(study.site, study.inputs, [])
design = evaluate(study.site, resource, Sale(), study.turbines[0])
unit = design.unit
began = time.perf_counter()
wakes = design.array.wakes
elapsed = time.perf_counter() - began

flow, speeds = unit.inflow, np.linspace(0, 6, 1201)
run = unit.operate(Flow(density=flow.density, speed=speeds))
np.savez(
    sys.argv[2], speed=flow.speed, direction=flow.direction, weight=flow.weight, speeds=speeds,
    power=run.power, ct=unit.thrust_coefficient(run.thrust, speeds), x=wakes.unit_x, y=wakes.unit_y,
)
print(elapsed, wakes.wake_loss, len(flow))
"""

PYWAKE = f"""
import sys, time
import numpy as np
from py_wake.deficit_models import NOJDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.rotor_avg_models import AreaOverlapAvgModel
from py_wake.site import UniformSite
from py_wake.superposition_models import SquaredSum
from py_wake.wind_farm_models import PropagateDownwind
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

given = dict(np.load(sys.argv[1]))
curves = PowerCtTabular(given["speeds"], given["power"], "W", given["ct"])
wake = NOJDeficit(k={DECAY}, ct2a=ct2a_mom1d, rotorAvgModel=AreaOverlapAvgModel())
farm = PropagateDownwind(
    UniformSite(), WindTurbine("rotor", {DIAMETER}, 20, curves), wake, SquaredSum()
)
# Wind is named for where it comes from, and a current for where it goes.
wind = (given["direction"] + 180) % 360
began = time.perf_counter()
flow = dict(wd=wind, ws=given["speed"], time=True, wd_chunks={CHUNKS})
power = farm(given["x"], given["y"], **flow).Power.values
elapsed = time.perf_counter() - began
alone = np.interp(given["speed"], given["speeds"], given["power"]) @ given["weight"]
print(elapsed, 1 - power.mean(axis=0) @ given["weight"] / alone)
"""


def _site() -> dict[str, object]:
    grid = {"rows": 10, "columns": 10, "row_spacing": "10 D", "column_spacing": "3 D"}
    turbine = {"model": "hydrokinetic", "diameter": DIAMETER, "rated_power": "700 kW"}
    return {
        "kind": "tidal",
        "location": {"latitude": 50},
        "depth": 40,
        "velocity": {"file": str(RECORD)},
        "turbines": [turbine | {"layout": grid | {"wake_decay": DECAY}}],
    }


def measure(bench: Bench) -> list[Result]:
    site, inputs = bench.work / "array.yaml", bench.work / "array.npz"
    site.write_text(json.dumps(_site()))
    commands = (
        [sys.executable, "-c", HEADRACE, site, inputs],
        [bench.peers, "-c", PYWAKE, inputs],
    )
    rounds = [[run_once(line).output.split() for line in commands] for _ in range(REPEATS)]
    ours, theirs = (
        [statistics.median(map(float, column)) for column in zip(*side, strict=True)]
        for side in zip(*rounds, strict=True)
    )
    case = f"Wakes of 100 units over {ours[2]:,.0f} samples"
    times = f"{ours[0]:.2f} s against {theirs[0]:.1f} s"
    losses = f"{ours[1]:.3%} against {theirs[1]:.3%}"
    return [
        Result(f"{case}: times as fast as PyWake", times, theirs[0] / ours[0], 10, at_least=True),
        Result(f"{case}: points of loss from PyWake", losses, 100 * abs(ours[1] - theirs[1]), 1),
    ]
