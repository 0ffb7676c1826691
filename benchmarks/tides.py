"""Prediction of 18.61 years at ten minutes with 68 constituents, beside UTide's `reconstruct`."""

import sys

import numpy as np
from harness import Bench, Result, run_once

# UTide fits 500 synthetic days, in both components, and both sides predict from that fit.
FIT = """
import pickle, sys
import numpy as np, utide
time = np.datetime64("2024-01-01") + np.arange(24 * 500) * np.timedelta64(1, "h")
hours, random = np.arange(len(time)), np.random.default_rng(0)
sizes = {"M2": 1.6, "S2": 0.5, "N2": 0.3, "K2": 0.14, "K1": 0.6, "O1": 0.4, "P1": 0.2, "M4": 0.1}
tide = sum(
    size * np.exp(1j * (2 * np.pi * utide.cycles_per_hour[name] * hours + random.uniform(0, 6)))
    for name, size in sizes.items()
)
east, north = (part + random.normal(0, 0.1, len(time)) for part in (tide.real, 0.2 * tide.imag))
fit = utide.solve(time, east, north, lat=48, trend=False, conf_int="linear", verbose=False)
assert len(fit.name) == 68, len(fit.name)
with open(sys.argv[1] + "/fit.pickle", "wb") as file:
    pickle.dump(fit, file)
turn = np.exp(-1j * np.radians(fit.g))
cosine, sine = np.cos(np.radians(fit.theta)), np.sin(np.radians(fit.theta))
np.savez(
    sys.argv[1] + "/fit.npz",
    names=fit.name.astype(str),
    east=(fit.Lsmaj * cosine + 1j * fit.Lsmin * sine) * turn,
    north=(fit.Lsmaj * sine - 1j * fit.Lsmin * cosine) * turn,
    mean=fit.umean + 1j * fit.vmean,
)
"""

# A year at a time, since its memory grows with the length.
PEER = """
import pickle, sys, time
import numpy as np, utide
with open(sys.argv[1] + "/fit.pickle", "rb") as file:
    fit = pickle.load(file)
times = np.datetime64("2026-01-01") + np.arange(978_812) * np.timedelta64(10, "m")
began = time.perf_counter()
parts = [
    utide.reconstruct(part, fit, min_SNR=0, verbose=False) for part in np.array_split(times, 19)
]
print(time.perf_counter() - began)
np.save(sys.argv[1] + "/peer.npy", np.concatenate([part.u + 1j * part.v for part in parts]))
"""

OURS = """
import sys, time
import numpy as np, utide
from headrace.resource.tides.harmonics import Tide
fit = np.load(sys.argv[1] + "/fit.npz")
tide = Tide(tuple(fit["names"]), fit["east"], fit["north"], complex(fit["mean"]), 48)
began = time.perf_counter()
current = tide.cycle
print(time.perf_counter() - began)
np.save(sys.argv[1] + "/ours.npy", current)
"""


def measure(bench: Bench) -> list[Result]:
    """Both sides are timed after their imports. Memory is the whole process's."""
    run_once([bench.peers, "-c", FIT, bench.work])
    peer = run_once([bench.peers, "-c", PEER, bench.work])
    runs = [run_once([sys.executable, "-c", OURS, bench.work]) for _ in range(3)]
    ours = sorted(runs, key=lambda cost: float(cost.output))[1]
    theirs, mine = float(peer.output), float(ours.output)
    apart = np.abs(np.load(bench.work / "ours.npy") - np.load(bench.work / "peer.npy")).max()
    case = "Tide, 18.61 years at ten minutes"
    return [
        Result(
            f"{case}: times as fast",
            f"{mine:.2f} s; UTide's `reconstruct` {theirs:.1f} s",
            theirs / mine,
            50,
            at_least=True,
        ),
        Result(f"{case}: mm/s from UTide", "largest difference", 1000 * float(apart), 5),
        Result(
            f"{case}: MB", f"UTide, a year at a time, {peer.megabytes:.0f} MB", ours.megabytes, 500
        ),
    ]
