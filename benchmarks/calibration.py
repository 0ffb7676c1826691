"""Prints how often the P90, its interval and the design speed come true on gauged rivers.

    python benchmarks/calibration.py [--regions unseen|chosen] [--windows N] [--shared FOLDER]

Each window of a record goes through `headrace.assess`, and is judged by the record's other years.
The method was chosen on the odd-numbered parts of the USGS's station numbers. The even ones are
unseen, and are the default.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from gauged_sites import NO_INSTRUMENT_ERROR, SHARED, read_gauges

import headrace

LENGTHS = (1, 3, 10)
MACHINES = {"rotor": "rotor", "plant": "plant under a head"}
# A rotor of 2 m that takes 30% of the flux reaches this power at 2.2 m/s.
RATED = 0.3 * 500 * np.pi * 2.2**3
# For each row of the table: the bounds at 1, 3 and 10 years.
TARGETS = {
    "P90": [(0.87, 0.94)] * 3,
    "interval": [(0.81, 0.95)] * 3,
    "flood": [(0, 0.035), (0, 0.035), (0.01, 0.03)],
}


def rivers(shared: Path, regions: str, every: int) -> Iterator[tuple[pd.Series, bool]]:
    """Each gauge's whole calendar years, and whether evaporation could take all its rain."""
    daily, gauges = read_gauges(shared)
    gauges = gauges[gauges["is_unseen"] == (regions == "unseen")]
    for station, dryness in gauges["dryness"].iloc[::every].items():
        flow = daily[station].asfreq("D")
        yield flow.where(flow.groupby(flow.index.year).transform("count") >= 365), dryness > 1


def machines(flow: pd.Series) -> dict:
    """The keys that all windows of a river share: its rating, and a machine of each family."""
    median = flow.median()
    points = [[median * ratio, 1.5 * ratio**0.35] for ratio in (0.01, 0.1, 1, 10, 100)]
    rotor = {"model": "hydrokinetic", "diameter": 2, "limit": 0.5, "cut_in": 0.8}
    rotor |= {"bearing_efficiency": 1, "generator_efficiency": 1, "rated_power": f"{RATED} W"}
    return {
        "kind": "river",
        "velocity": {"rating": {"points": points, "units": ["m3/s", "m/s"]}, "fit": "power_law"},
        "head": 2,
        "uncertainty": NO_INSTRUMENT_ERROR,
        "turbines": [rotor, {"model": "vortex", "design_flow": flow.quantile(0.7)}],
    }


def assess(flow: pd.Series, keys: dict) -> xr.Dataset:
    """The results for a daily discharge."""
    values = [None if np.isnan(value) else value for value in flow.tolist()]
    discharge = {"values": values, "unit": "m3/s", "start": flow.index[0].date(), "step": "1 d"}
    return headrace.assess(keys | {"discharge": discharge})


def windows(years: np.ndarray, length: int, most: int, random: np.random.Generator) -> np.ndarray:
    """The first years of up to `most` runs of whole years that do not overlap."""
    firsts = np.arange(years[0] + random.integers(length), years[-1], length)
    firsts = firsts[np.isin(firsts[:, None] + np.arange(length), years).all(axis=1)]
    return random.permutation(firsts)[:most]


def judge(flow: pd.Series, most: int, random: np.random.Generator) -> Iterator[dict]:
    """A row for each window and machine."""
    keys = machines(flow)
    peaks = flow.groupby(flow.index.year).max().dropna()
    floods, years = 1.5 * (peaks / flow.median()) ** 0.35, peaks.index.to_numpy()
    energy = assess(flow, keys)["yearly_energy"].sel(year=years).to_numpy()
    for length in LENGTHS:
        for first in windows(years, length, most, random):
            results = assess(flow[str(first) : str(first + length - 1)], keys)
            others = (years < first) | (years >= first + length)
            for index, machine in enumerate(MACHINES):
                p50, p90, low, high = (
                    results[name].values[index]
                    for name in ("p50", "p90", "energy_low", "energy_high")
                )
                yield {
                    "machine": machine,
                    "years": length,
                    "P90": np.mean(energy[index, others] >= p90),
                    "interval": low <= energy[index, others].mean() <= high,
                    "flood": np.mean(floods[others] > float(results["design_speed"])),
                    "P90 over P50": p90 / p50 if p50 else np.nan,
                    "high over low": high / low if low else np.nan,
                }


def trial(shared: Path, regions: str = "unseen", most: int = 4, every: int = 1) -> pd.DataFrame:
    """The rows of every `every`th gauge, from up to `most` seeded windows of each length."""
    random = np.random.default_rng(0)
    return pd.DataFrame(
        row | {"rivers": "dry" if is_dry else "wet", "station": flow.name}
        for flow, is_dry in rivers(shared, regions, every)
        for row in judge(flow, most, random)
    )


def table(rows: pd.DataFrame) -> Iterator[str]:
    """The lines of the table. The targets are for all rivers together."""
    yield "| From 1, 3 and 10 years | All rivers | Wet | Dry | Target | Met |"
    yield "|---|---|---|---|---|---|"
    lines = [
        *((f"Other years that pass the P90, {name}", "P90", key) for key, name in MACHINES.items()),
        *((f"Intervals that hold, {name}", "interval", key) for key, name in MACHINES.items()),
        ("Other years whose flood passes the design speed", "flood", "rotor"),
    ]
    for label, column, machine in lines:
        groups = [part[column].mean() for part in _groups(rows, machine)]
        bounds = TARGETS[column]
        met = all(
            low <= value <= high for value, (low, high) in zip(groups[0], bounds, strict=True)
        )
        target = ", then ".join(dict.fromkeys(f"{100 * a:g} to {100 * b:g}%" for a, b in bounds))
        cells = [", ".join(f"{value:.1%}" for value in group) for group in groups]
        yield f"| {label} | {' | '.join(cells)} | {target} | {'yes' if met else 'no'} |"
    for column in ("P90 over P50", "high over low"):
        for machine, name in MACHINES.items():
            groups = [part[column].median() for part in _groups(rows, machine)]
            cells = [", ".join(f"{value:.2f}" for value in group) for group in groups]
            yield f"| Median {column}, {name} | {' | '.join(cells)} | | |"


def _groups(rows: pd.DataFrame, machine: str) -> list:
    own = rows[rows["machine"] == machine]
    return [
        part.groupby("years") for part in (own, *(own[own["rivers"] == k] for k in ("wet", "dry")))
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--regions", choices=("unseen", "chosen"), default="unseen")
    parser.add_argument("--windows", type=int, default=4, help="of each length, for each gauge")
    parser.add_argument("--shared", type=Path, default=SHARED)
    options = parser.parse_args()
    rows = trial(options.shared, options.regions, options.windows)
    gauges = rows.groupby("rivers")["station"].nunique()
    counts = rows[rows["machine"] == "rotor"].groupby("years").size().tolist()
    print(f"{gauges['wet']} wet and {gauges['dry']} dry gauges; windows of each length: {counts}\n")
    print(*table(rows), sep="\n")


if __name__ == "__main__":
    main()
