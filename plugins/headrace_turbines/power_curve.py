"""A maker's electrical power curve."""

from typing import Annotated

import numpy as np

from headrace import POWER, SPEED, Column, Columns, Curve, Flow, Model, Performance, Rotor, hookimpl

HEADRACE_API = 1


class PowerCurve(Rotor):
    """A maker's electrical curve: linear between its rows, and zero outside them."""

    name = "power_curve"
    is_electrical = True

    curve: Annotated[Curve, Columns(Column("speed", SPEED), Column("power", POWER))]
    """Rows of speed and electrical power."""

    @property
    def speed_range(self) -> tuple[float, float]:
        return float(self.curve["speed"].min()), float(self.curve["speed"].max())

    @property
    def peak_power(self) -> float:
        return float(self.curve["power"].max())

    def compute(self, flow: Flow) -> Performance:
        power = np.interp(flow.speed, self.curve["speed"], self.curve["power"], left=0, right=0)
        return Performance(power, self.from_coefficients(flow, 0, 0.8).thrust)


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [PowerCurve]
