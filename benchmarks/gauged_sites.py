"""A rotor and a weir at each MOPEX gauge, for judging an estimate by the gauge's whole record."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import headrace

SHARED = Path(__file__).resolve().parents[2] / "shared"
MACHINES = ("rotor", "weir")
NO_INSTRUMENT_ERROR = dict.fromkeys(("speed", "discharge", "head", "rating", "performance"), 0)


def read_gauges(shared: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The daily discharges, and the stations. The methods were chosen on the odd USGS regions."""
    folder = shared / "data/rivers"
    flows = pd.read_csv(folder / "mopex_daily.csv.gz", index_col=0, parse_dates=True)
    stations = pd.read_csv(folder / "mopex_gauges.csv", dtype={"station": str}, index_col=0)
    stations["is_unseen"] = stations.index.str[:2].astype(int) % 2 == 0
    return flows, stations


def distances(stations: pd.DataFrame) -> pd.DataFrame:
    """In km between all stations, and infinite from each to itself."""
    north, east = (np.radians(stations[key].to_numpy()) for key in ("latitude", "longitude"))
    across = (east[:, None] - east) * np.cos(north[:, None])
    apart = 6371 * np.hypot(north[:, None] - north, across)
    np.fill_diagonal(apart, np.inf)
    return pd.DataFrame(apart, stations.index, stations.index)


def written(daily: pd.Series, path: Path) -> dict[str, Any]:
    """A daily discharge in a file, and the keys that read it."""
    daily.dropna().to_csv(path, header=["discharge (m3/s)"])
    return {"file": str(path)}


@dataclass(frozen=True)
class River:
    """A site whose machines are sized on its whole record, so that only the flow is in doubt."""

    flow: pd.Series

    def speed(self, discharge: Any) -> Any:
        """The rating that the site has."""
        return 1.5 * (discharge / self.flow.median()) ** 0.35

    def assess(self, discharge: dict[str, Any], **keys: Any) -> xr.Dataset:
        """A rotor that runs from 0.8 m/s and is rated at 2.2 m/s, and a Kaplan sized for Q30."""
        points = [[flow, self.speed(flow)] for flow in (1.0, 100.0)]
        curve = [[speed, min(speed, 2.2) ** 3] for speed in (*np.arange(0.8, 2.21, 0.05), 50)]
        table = {"points": np.array(curve).tolist(), "units": ["m/s", "kW"]}
        site = {
            "kind": "river",
            "discharge": discharge,
            "velocity": {
                "rating": {"points": points, "units": ["m3/s", "m/s"]},
                "fit": "power_law",
            },
            "head": 5,
            "environmental_flow": float(self.flow.quantile(0.05)),
            "uncertainty": NO_INSTRUMENT_ERROR,
            "turbines": [
                {"name": "rotor", "model": "power_curve", "diameter": 3, "curve": table},
                {"name": "weir", "model": "kaplan", "design_flow": float(self.flow.quantile(0.7))},
            ],
        }
        return headrace.assess(site | keys)

    def judged(self, results: xr.Dataset, truth: xr.Dataset) -> dict[str, float]:
        """Each machine's error, its interval's width and whether that holds, and the share of the
        years whose flood passes the design speed."""
        floods = self.flow.groupby(self.flow.index.year).max().dropna()
        row = {"floods": float((self.speed(floods) > results["design_speed"].item()).mean())}
        for name in MACHINES:
            own, true = results.sel(turbine=name), truth["p50"].sel(turbine=name).item()
            low, high = own["energy_low"].item(), own["energy_high"].item()
            row |= {
                f"{name} error": own["p50"].item() / true - 1,
                f"{name} width": (high - low) / true,
                f"{name} holds": float(low <= true <= high),
            }
        return row


def table_rows(title: str, groups: Sequence[tuple[str, pd.DataFrame]]) -> Iterator[str]:
    """A Markdown table of judged estimates. Each cell is for the rotor, and then the weir."""
    yield f"| {title} | Cases | Bias | Mean error | Width | It holds | Floods that pass |"
    yield "|---" * 7 + "|"
    for label, rows in groups:
        errors, widths, holds = (
            rows[[f"{name} {column}" for name in MACHINES]]
            for column in ("error", "width", "holds")
        )
        cells = (
            " / ".join(format(value, form) for value in figures)
            for figures, form in (
                (errors.mean(), "+.0%"),
                (errors.abs().mean(), ".1%"),
                (widths.median(), ".0%"),
                (holds.mean(), ".0%"),
            )
        )
        yield f"| {label} | {len(rows)} | {' | '.join(cells)} | {rows['floods'].mean():.1%} |"
