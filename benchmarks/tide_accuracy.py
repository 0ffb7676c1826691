"""Prints how close a short tidal record comes to the long term.

    python benchmarks/tide_accuracy.py [real|synthetic] [FOLDER OF REAL RECORDS]

Every figure comes from `headrace.assess` on a file. The truth of a generated tide comes from UTide.
"""

import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from utide import constit_index_dict
from utide.harmonics import ut_E

import headrace

ROOT = Path(__file__).resolve().parents[1]
DENSITY = 1025
LATITUDE = 37.9162
WINDOW = pd.Timedelta(days=35)
# The months in which the Sacramento's flood of 2019 ran through Cache Slough.
FLOOD = slice("2019-02", "2019-04")

# Synthetic tides: amplitudes in m/s and phases in degrees. P1 and K2 depart from inference.
TIDES = {
    "semidiurnal": {
        **{"M2": (1.8, 40), "S2": (0.62, 78), "N2": (0.35, 21), "K2": (0.18, 74)},
        **{"NU2": (0.08, 17), "MU2": (0.07, 150), "L2": (0.09, 50), "T2": (0.03, 70)},
        **{"K1": (0.09, 200), "O1": (0.08, 60), "P1": (0.03, 190)},
        **{"M4": (0.14, 300), "MS4": (0.09, 345), "M6": (0.05, 100)},
    },
    "mixed": {
        **{"M2": (1.0, 312), "S2": (0.25, 333), "N2": (0.22, 280), "K2": (0.085, 325)},
        **{"K1": (0.55, 202), "O1": (0.33, 170), "P1": (0.15, 195), "Q1": (0.05, 154)},
        **{"M4": (0.08, 326), "MK3": (0.06, 178), "MO3": (0.04, 64)},
    },
    "diurnal": {
        **{"K1": (0.9, 120), "O1": (0.75, 85), "P1": (0.27, 116), "Q1": (0.15, 66)},
        **{"M2": (0.25, 10), "S2": (0.1, 45), "N2": (0.05, 350), "K2": (0.03, 40)},
    },
    "without P1 and K2": {
        **{"M2": (1.5, 30), "S2": (0.5, 60), "N2": (0.3, 10), "K1": (0.3, 120), "O1": (0.2, 100)}
    },
}


def assess(record: pd.DataFrame, folder: Path, long_term: str = "auto") -> xr.Dataset:
    """The results for columns `Speed` in m/s and, if there is one, `Direction`."""
    path = folder / "record.csv"
    record.to_csv(path, index_label="Time")
    site = {
        "kind": "tidal",
        "location": {"latitude": LATITUDE},
        "long_term": long_term,
        "velocity": {"file": str(path), "column": "Speed", "unit": "m/s"},
        "uncertainty": {"speed": 0, "performance": 0},
        "turbines": [{"model": "betz", "diameter": 1}],
    }
    if "Direction" in record:
        site["direction"] = {"file": str(path), "column": "Direction"}
    return headrace.assess(site)


def southampton_shoal(shared: Path) -> pd.DataFrame:
    """NOAA's record of station s08010."""
    path = shared / "data" / "noaa" / "s08010_currents.csv"
    record = pd.read_csv(path, index_col=0, parse_dates=True, skipinitialspace=True)
    return record[["Speed", "Direction"]].assign(Speed=record["Speed"] / 100)


def cache_slough(shared: Path) -> pd.DataFrame:
    """The USGS's record of station 11455385, in the estuary of the Sacramento."""
    path = shared / "data" / "tidal" / "usgs_11455385_cache_slough.csv.gz"
    return pd.read_csv(path, index_col=0, parse_dates=True).set_axis(["Speed"], axis=1)


def windows(
    record: pd.DataFrame, length: pd.Timedelta = WINDOW, every: int | None = None, after: int = 0
) -> Iterator[pd.DataFrame]:
    """Windows with 1,200 samples that span six sevenths of them, from `after` days on.

    They begin `every` so many days, or else each as soon as the last has ended.
    """
    start = record.index[0] + pd.Timedelta(days=after)
    while start < record.index[-1]:
        window = record[(record.index >= start) & (record.index < start + length)]
        is_full = len(window) >= 1200 and window.index[-1] - window.index[0] >= length * 6 / 7
        if is_full:
            yield window
        start += length if is_full and not every else pd.Timedelta(days=every or 1)


def compare(results: xr.Dataset, truth: float) -> dict[str, float]:
    """The error in power density, and whether its 90% interval holds the truth."""
    error = float(results["mean_power_density"]) / truth - 1
    one = results.isel(turbine=0)
    low, high = (float(one[name] / one["p50"]) for name in ("energy_low", "energy_high"))
    return {"error": error, "interval": (high - low) / 2, "held": low <= 1 / (1 + error) <= high}


def window_table(record: pd.DataFrame, parts: Iterable[pd.DataFrame], folder: Path) -> pd.DataFrame:
    """Each part against the whole record, and its rows' plain mean against the whole's."""
    whole = float(assess(record, folder)["mean_power_density"])
    cube = (record["Speed"].abs() ** 3).mean()
    return pd.DataFrame(
        {"plain": (part["Speed"].abs() ** 3).mean() / cube - 1}
        | compare(assess(part, folder), whole)
        for part in parts
    )


def real_cases(shared: Path) -> Iterator[tuple[str, pd.DataFrame, Iterable[pd.DataFrame]]]:
    """Each case's name, its whole record and its windows."""
    slough, shoal = cache_slough(shared), southampton_shoal(shared)
    dry = slough.drop(slough.loc[FLOOD].index)
    for days in (35, 120, 365):
        length = pd.Timedelta(days=days)
        yield f"Cache Slough, {days} days", slough, windows(slough, length)
        yield f"Cache Slough outside the flood, {days} days", dry, windows(dry, length)
    yield "Southampton Shoal, 35 days", shoal, windows(shoal)
    others = (part for after in (5, 10) for part in windows(shoal, every=15, after=after))
    yield "Southampton Shoal, overlapping, other windows", shoal, others
    yield "Southampton Shoal, overlapping, chosen on", shoal, windows(shoal, every=15)


def generated(name: str, times: pd.DatetimeIndex) -> np.ndarray:
    """One of `TIDES` at these times, by UTide's own sum."""
    amplitude, phase = np.array(list(TIDES[name].values())).T
    rows = [constit_index_dict[item] for item in TIDES[name]]
    days = ((times - pd.Timestamp("1970-01-01")) / pd.Timedelta(days=1)).to_numpy() + 719_163
    waves = ut_E(days, days[0], np.zeros(len(rows)), rows, LATITUDE, [False] * 4, [])
    return (waves @ (amplitude * np.exp(-1j * np.radians(phase)))).real


def generated_table(
    name: str, folder: Path, records: int = 12, days: int = 35, step: str = "197min"
) -> pd.DataFrame:
    """Records with noise of 10% of the tide's root mean square, begun all over the nodal cycle.

    The truth is sampled at each `step` of that cycle.
    """
    random = np.random.default_rng(1)
    tide = generated(name, pd.date_range("2026-01-01", "2044-08-11", freq=step))
    noise = 0.1 * tide.std()
    shifts = noise * np.sqrt(3) * np.array([-1, 0, 1])
    # The noise is part of the flow. Three points of Gauss and Hermite's rule take its mean.
    truth = (
        DENSITY / 2 * np.average((abs(tide[:, None] + shifts) ** 3).mean(axis=0), None, [1, 4, 1])
    )
    rows = []
    for start in pd.date_range("2005-01-01", periods=records, freq=f"{6797 // records + 17}D"):
        times = pd.date_range(start, periods=days * 72, freq="20min")
        speed = generated(name, times) + random.normal(0, noise, len(times))
        plain = DENSITY / 2 * (abs(speed) ** 3).mean() / truth - 1
        rows.append(
            {"plain": plain} | compare(assess(pd.DataFrame({"Speed": speed}, times), folder), truth)
        )
    return pd.DataFrame(rows)


def summary(table: pd.DataFrame) -> str:
    """One line for a table."""
    error, plain = table["error"].abs(), table["plain"].abs()
    return (
        f"mean error {error.mean():.2%}, worst {error.max():.1%}, {(error <= 0.03).sum()} of "
        f"{len(table)} within 3% (plain mean {plain.mean():.1%} and {plain.max():.1%}); the 90% "
        f"interval for record length, ±{table['interval'].mean():.0%}, holds {table['held'].sum()}"
    )


def main(part: str = "real", shared: str | Path = ROOT.parent / "shared") -> None:
    with tempfile.TemporaryDirectory() as folder:
        if part == "real":
            for name, record, parts in real_cases(Path(shared)):
                print(f"{name}: {summary(window_table(record, parts, Path(folder)))}", flush=True)
            return
        for days in (35, 15):
            for name in TIDES:
                table = generated_table(name, Path(folder), days=days)
                print(f"Synthetic, {name}, {days} days: {summary(table)}")


if __name__ == "__main__":
    if sys.argv[1:2] not in ([], ["real"], ["synthetic"]):
        sys.exit(__doc__)
    main(*sys.argv[1:])
