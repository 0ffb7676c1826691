"""A Kaplan and a propeller on ten years of daily discharge, beside HydroGenerate.

Each side reads the same CSV and gives the mean power of both machines, once as a whole process and
then again inside it. Headrace also works out the P90, the floods and the seasons, and HydroGenerate
its cost estimate. HydroGenerate's crossflow departs from its own manual, so it is left out.
"""

import json
import sys

import pandas as pd
from harness import Bench, Result, side_by_side

RECORD = "data/rivers/ca_04JD005_Daily_Flow_ts.csv"
MACHINES = ("kaplan", "propeller")
HEAD, DESIGN_FLOW, GENERATOR = 3, 10, 0.98

HEADRACE = f"""
import headrace

def powers(path):
    keys = dict(design_flow={DESIGN_FLOW}, bearing_efficiency=1, generator_efficiency={GENERATOR})
    turbines = [dict(model=name, **keys) for name in {MACHINES}]
    site = dict(kind="river", head={HEAD}, discharge=dict(file=path, unit="m3/s"))
    return (headrace.assess(dict(site, turbines=turbines))["mean_power"].values / 1e3).tolist()
"""

HYDROGENERATE = f"""
import pandas as pd
from HydroGenerate.hydropower_potential import calculate_hp_potential

def powers(path):
    table = pd.read_csv(path, index_col=0, parse_dates=True).rename_axis("dateTime")
    keys = dict(
        head={HEAD}, design_flow={DESIGN_FLOW}, generator_efficiency={GENERATOR * 100}, units="SI",
        hydropower_type="Diversion", flow_column="Flow", annual_caclulation=True,
    )
    runs = (calculate_hp_potential(table.copy(), turbine_type=name, **keys) for name in {MACHINES})
    return [float(run.power.mean()) for run in runs]
"""

ONCE = "import json, sys; print(json.dumps(powers(sys.argv[1])))"
AGAIN = """
import statistics, sys, timeit
print(statistics.median(timeit.repeat(lambda: powers(sys.argv[1]), number=1, repeat=11)))
"""


def measure(bench: Bench) -> list[Result]:
    rows = pd.read_csv(bench.shared / RECORD, usecols=["Date", "Flow"], dtype=str)
    path = bench.work / "ten_years.csv"
    rows[rows["Date"].str.startswith("199", na=False)].to_csv(path, index=False)
    sides = ((sys.executable, HEADRACE), (bench.peers, HYDROGENERATE))
    ours, theirs = side_by_side(*([python, "-c", code + ONCE, path] for python, code in sides))
    warm = side_by_side(*([python, "-c", code + AGAIN, path] for python, code in sides), repeats=1)
    own, peer = (float(cost.output) for cost in warm)
    powers = zip(MACHINES, json.loads(ours.output), json.loads(theirs.output), strict=True)
    energies = [
        Result(
            f"A {name} on ten years: difference in energy from HydroGenerate, in percent",
            f"{power:.2f} kW against {other:.2f} kW",
            100 * abs(power / other - 1),
            0.5,
        )
        for name, power, other in powers
    ]
    detail = (
        f"{ours.seconds:.2f} s against {theirs.seconds:.2f} s; after the imports, "
        f"{own * 1e3:.0f} ms against {peer * 1e3:.0f} ms"
    )
    case = "Both machines, as a whole process: time over HydroGenerate's"
    return [*energies, Result(case, detail, ours.seconds / theirs.seconds, 1)]
