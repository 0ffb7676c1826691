"""A maker's electrical power curve."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, ClassVar

import numpy as np
from pydantic import AfterValidator, Field

from headrace import (
    FORCE,
    POWER,
    RATIO,
    SPEED,
    Coefficient,
    Column,
    Columns,
    Curve,
    Description,
    Finding,
    Flow,
    Length,
    Model,
    Performance,
    Rotor,
    hookimpl,
)
from headrace_turbines._curves import Line, disagree, refuse_negative, thrust_findings
from headrace_turbines.theory._arrays import Floats

HEADRACE_API = 1

_COLUMNS = Columns(
    Column("speed", SPEED, ("velocity", "current", "v", "u")),
    Column("power", POWER, ("output", "p")),
    Column("thrust", FORCE, ("drag", "force"), optional=True),
    Column("thrust_coefficient", RATIO, ("thrust coefficient", "ct", "cd"), optional=True),
)
# The electrical power coefficient of a good machine at its best, which sizes one with no diameter.
_TYPICAL_COEFFICIENT = 0.35
# Rows under this share of the peak are too coarsely rounded to size it by.
_TELLING = 0.02


def _usable(curve: Curve) -> Curve:
    speed, power = curve["speed"], curve["power"]
    for name in ("speed", "thrust", "thrust_coefficient"):
        if curve.has(name):
            refuse_negative(curve[name], name.replace("_", " "))
    if len(np.unique(speed)) < 2:
        raise ValueError("has only one speed; give rows for two or more")
    if (power[speed == 0] > 0).any():
        raise ValueError("gives power in still water; check that its columns are speed, then power")
    return curve


class PowerCurve(Rotor):
    """A maker's electrical curve: linear between its rows, and zero outside them."""

    name = "power_curve"
    is_electrical = True
    citation = "The power curve that the site file gives"
    example: ClassVar = {
        "diameter": "3 m",
        "curve": {"points": [[0.7, 0], [1, 1], [2, 8], [3, 10]], "units": ["m/s", "kW"]},
    }

    diameter: Length = Field(default_factory=lambda: 1.0)
    """The rotor's diameter. Default: that at which the curve's best power coefficient is 0.35."""
    curve: Annotated[Curve, _COLUMNS, AfterValidator(_usable)]
    """Rows of speed and electrical power, and optionally thrust, as a force or a coefficient."""
    thrust_coefficient: Coefficient = 0.8
    """Thrust over ½ρAV² while it gives power, if the curve has no thrust column."""

    @cached_property
    def _speeds(self) -> Floats:
        """Each row's speed. A speed that is given twice, at cut-in or at cut-out, is a step."""
        speed, running = self.curve["speed"], self.curve["power"] > 0
        if not running.any():
            return speed
        before = ~running & (speed == speed[running].min())
        after = ~running & ~before & (speed == speed[running].max())
        return np.asarray(speed * (1 - 1e-11 * before + 1e-11 * after))

    @cached_property
    def _lines(self) -> dict[str, Line]:
        names = [column.name for column in _COLUMNS.columns[1:] if self.curve.has(column.name)]
        return {name: Line.through(self._speeds, self.curve[name]) for name in names}

    @property
    def speed_range(self) -> tuple[float, float]:
        return self._lines["power"].span

    @property
    def peak_power(self) -> float | None:
        return max(float(self._lines["power"].y.max()), 0) or None

    @property
    def fitted_diameter(self) -> float | None:
        """The diameter that the core takes where none is given."""
        line = self._lines["power"]
        rows = line.y > _TELLING * (self.peak_power or math.inf)
        if not rows.any():
            return None
        area = (line.y[rows] / (0.5 * 1000 * line.x[rows] ** 3)).max() / _TYPICAL_COEFFICIENT
        return float(f"{math.sqrt(4 * area / math.pi):.3g}")

    def thrust_under_control(self, flow: Flow, control: str, power: float) -> Floats | None:
        return self.compute(flow).thrust if self._has_thrust else None

    def compute(self, flow: Flow) -> Performance:
        lines = self._lines
        power = np.maximum(lines["power"].at(flow.speed), 0)
        if "thrust" in lines:
            return Performance(power, lines["thrust"].at(flow.speed))
        if "thrust_coefficient" in lines:
            coefficient = lines["thrust_coefficient"].at(flow.speed)
        else:
            coefficient = np.where(power > 0, self.thrust_coefficient, 0.0)
        return Performance(power, self.from_coefficients(flow, 0, coefficient).thrust)

    def describe(self, flow: Flow) -> Description:
        low, high = self.speed_range
        details = {
            "lowest_speed_m_s": low,
            "highest_speed_m_s": high,
            "peak_power_kw": (self.peak_power or 0) / 1e3,
            "thrust_coefficient": None if self._has_thrust else self.thrust_coefficient,
        }
        return Description(details, findings=list(self._findings()))

    @property
    def _has_thrust(self) -> bool:
        return len(self._lines) > 1

    def _findings(self) -> Iterator[Finding]:
        if disagree(self._speeds, self.curve["power"]):
            message = "Its curve gives more than one power at the same speed. Their mean is used."
            yield Finding("info", "curve_rows_averaged", message)
        if self.curve["power"].min() < 0:
            message = "Its curve has negative power, which is counted as none."
            yield Finding("info", "negative_power_dropped", message)
        yield from thrust_findings(
            is_measured=self._has_thrust,
            is_given=self.given("thrust_coefficient"),
            coefficient=self.thrust_coefficient,
        )


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [PowerCurve]
