"""The baseline: MHKiT's river module takes the Tanana record to its annual energy."""

import sys
from pathlib import Path

import pandas as pd
from mhkit import river

folder = Path(sys.argv[1])
discharge = pd.read_csv(folder / "discharge_daily.csv", index_col=0, parse_dates=True) * 0.3048**3
rating = pd.read_csv(folder / "discharge_velocity.csv")
curve = pd.read_csv(folder / "power_curve.csv")
to_speed, _ = river.resource.polynomial_fit(rating.D, rating.V, 2)
to_power, _ = river.resource.polynomial_fit(curve.V, curve.P, 2)
speed = river.resource.discharge_to_velocity(discharge, to_speed)
power = river.resource.velocity_to_power(speed, to_power, curve.V.min(), curve.V.max())
print(river.resource.energy_produced(power, 8766 * 3600) / 3600, "kWh")
