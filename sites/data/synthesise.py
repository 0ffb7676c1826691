"""Writes the synthetic records beside this file. They describe no real place."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

HERE = Path(__file__).parent
STARTERS = HERE.parents[1] / "templates/headrace_templates/starters/data"


def weather(random: np.random.Generator, count: int, memory: float) -> np.ndarray:
    """Noise of unit variance that keeps the share `memory` of each step."""
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.standard_normal(count))


def write(name: str | Path, title: str, table: pd.DataFrame) -> None:
    with (HERE / name).open("w", newline="") as file:
        file.write(f"# Synthetic: {title}. It describes no real place.\n")
        table.to_csv(file, lineterminator="\n")


def river() -> None:
    """A spring melt, wet and dry years, and floods."""
    random = np.random.default_rng(1)
    days = pd.date_range("2014-01-01", "2025-12-31", name="date")
    melt = 0.55 * np.cos(2 * np.pi * (days.day_of_year - 150) / 365.25)
    level = melt + 0.25 * weather(random, len(days), 0.95) + 0.1 * weather(random, len(days), 0.998)
    table = pd.DataFrame({"discharge (m3/s)": np.round(330 * np.exp(level))}, days).astype(int)
    write("river_discharge.csv", "twelve years of daily discharge", table)


def stream() -> None:
    """A small river that rain feeds, so that its floods are sudden."""
    random = np.random.default_rng(3)
    days = pd.date_range("2016-01-01", "2025-12-31", name="date")
    winter = 0.5 * np.cos(2 * np.pi * (days.day_of_year - 30) / 365.25)
    level = winter + 0.6 * weather(random, len(days), 0.9) + 0.2 * weather(random, len(days), 0.998)
    table = pd.DataFrame({"discharge (m3/s)": np.round(5 * np.exp(level), 2)}, days)
    write("stream_discharge.csv", "ten years of daily discharge", table)


def download() -> None:
    """The river's last ten years in cubic feet a second, laid out as a download from USGS is."""
    flow = pd.read_csv(HERE / "river_discharge.csv", comment="#", index_col=0).iloc[:, 0]["2016":]
    lines = [
        "# Synthetic: ten years of daily discharge. It describes no real place.",
        "#            TS   parameter     statistic     Description",
        "#             1       00060     00003     Discharge, cubic feet per second (Mean)",
        "agency_cd\tsite_no\tdatetime\t1_00060_00003\t1_00060_00003_cd",
        "5s\t15s\t20d\t14n\t10s",
        *(f"USGS\t00000000\t{day}\t{value / 0.3048**3:.0f}\tA" for day, value in flow.items()),
    ]
    (HERE / "gauge_download.txt").write_text("\n".join(lines) + "\n", newline="")


def own_records() -> None:
    """A year of discharge and a wet season's speeds at a site, for the starters too."""
    random = np.random.default_rng(3)
    gauge = pd.read_csv(HERE / "river_discharge.csv", comment="#", index_col=0)["2016":]
    own = (1.2 * gauge.shift(1) ** 0.92).loc["2024":"2025"]
    own *= np.exp(0.08 * weather(random, len(own), 0.8))[:, None]
    speed = 0.115 * gauge.iloc[:, 0]["2025-04":"2025-08"] ** 0.44
    speed *= np.exp(0.03 * weather(random, len(speed), 0.5))
    for folder in (HERE, STARTERS):
        write(folder / "own_discharge.csv", "a year of daily discharge", own.round(1))
        write(
            folder / "own_speeds.csv",
            "four months of speed",
            speed.round(2).to_frame("speed (m/s)"),
        )
    write(STARTERS / "gauge.csv", "ten years of daily discharge", gauge)


def tide() -> None:
    """Seven constituents, a quarter-diurnal skew, a slow residual and instrument noise."""
    random = np.random.default_rng(2)
    times = pd.date_range("2025-03-01", periods=45 * 72, freq="20min", name="time")
    hours = np.arange(len(times)) / 3
    waves = {12.4206: 1.95, 12.0: 0.55, 12.6583: 0.36, 11.9672: 0.15}
    waves |= {23.9345: 0.16, 25.8193: 0.12, 6.2103: 0.1}
    along = sum(
        amplitude * np.cos(2 * np.pi * (hours / period + random.random()))
        for period, amplitude in waves.items()
    )
    along += 0.05 + 0.06 * weather(random, len(hours), 0.99) + random.normal(0, 0.04, len(hours))
    current = (along + 1j * random.normal(0, 0.06, len(hours))) * np.exp(1j * np.radians(65))
    columns = {
        "speed (m/s)": np.round(np.abs(current), 2),
        "direction (deg)": np.round(np.degrees(np.angle(current))).astype(int) % 360,
    }
    write("tidal_currents.csv", "45 days of tidal current", pd.DataFrame(columns, times))


if __name__ == "__main__":
    river()
    stream()
    download()
    own_records()
    tide()
