"""A rotor by its measured coefficients of power and thrust against tip-speed ratio."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Annotated, ClassVar

import numpy as np
from pydantic import AfterValidator

from headrace import (
    RATIO,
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
    RotationalSpeed,
    Rotor,
    hookimpl,
    percent,
)
from headrace_turbines._curves import Line, disagree, refuse_negative, thrust_findings
from headrace_turbines._shaft import GENERATOR_SPEED, RPM
from headrace_turbines.theory import hydrokinetic
from headrace_turbines.theory._arrays import Floats

HEADRACE_API = 1

_RATIO = Column("tsr", RATIO, ("tip speed ratio", "tip_speed_ratio", "lambda", "λ"))
_POWER = Column("cp", RATIO, ("power coefficient", "power_coefficient", "c_p"))
_THRUST_NAMES = ("thrust coefficient", "thrust_coefficient", "c_t", "cd", "c_d", "drag coefficient")
_CURVE = Columns(_RATIO, _POWER, Column("ct", RATIO, _THRUST_NAMES, optional=True))
# Cp is asked for here too, so that a column with that heading is never taken for Ct.
_THRUST_CURVE = Columns(_RATIO, Column("ct", RATIO, _THRUST_NAMES), replace(_POWER, optional=True))
# Two curves from one test, read off two charts, end at ratios that differ a little.
_THRUST_SLACK = 0.02
# Above these, a column holds percentages or is another column. Ducts and narrow tanks stay below.
_HIGHEST = {"cp": 2, "ct": 5}


def _usable(curve: Curve) -> Curve:
    refuse_negative(curve["tsr"], "tip-speed ratio")
    if curve.has("ct"):
        refuse_negative(curve["ct"], "thrust coefficient")
    for name, highest in _HIGHEST.items():
        if curve.has(name) and curve[name].max() > highest:
            raise ValueError(
                f"has a {name.title()} of {curve[name].max():.3g}, which no rotor reaches; check "
                'its "columns", or give "%" in its "units" for a column of percentages'
            )
    if curve.has("cp") and not (curve["cp"][curve["tsr"] > 0] > 0).any():
        raise ValueError('has no Cp above 0 at a tip-speed ratio above 0; check its "columns"')
    if curve.has("cp") and (curve["cp"][curve["tsr"] == 0] > 0).any():
        raise ValueError("gives power at a tip-speed ratio of 0, where the rotor stands still")
    return curve


class RotorCurve(Rotor):
    """An axial or cross-flow rotor by its measured Cp and Ct against tip-speed ratio."""

    name = "rotor_curve"
    citation = "The measured rotor curves that the site file gives"
    example: ClassVar = {"curve": {"points": [[2, 0.2, 0.5], [4, 0.4, 0.8], [6, 0.3, 0.9]]}}

    height: Length | None = None
    """The height of a cross-flow rotor, such as a Darrieus. Without it the rotor is axial."""
    curve: Annotated[Curve, _CURVE, AfterValidator(_usable)]
    """Rows of tip-speed ratio and Cp, and optionally Ct."""
    thrust_curve: Annotated[Curve, _THRUST_CURVE, AfterValidator(_usable)] | None = None
    """Rows of tip-speed ratio and Ct, where these are in a table of their own."""
    thrust_coefficient: Coefficient = 0.9
    """Thrust over ½ρAV², if no curve gives Ct."""
    rotor_speed: RotationalSpeed | None = None
    """A fixed speed, as with an induction generator. Without it the rotor tracks its best ratio."""
    generator_speed: RotationalSpeed = GENERATOR_SPEED
    """The generator's speed, for the gear ratio. Default: 1800 rpm."""

    @property
    def cross_flow_height(self) -> float | None:
        return self.height

    @cached_property
    def _power(self) -> Line:
        return Line.through(self.curve["tsr"], self.curve["cp"])

    @cached_property
    def _thrust(self) -> Line | None:
        curve = self.thrust_curve or self.curve
        return Line.through(curve["tsr"], curve["ct"]) if curve.has("ct") else None

    @property
    def _best_ratio(self) -> float:
        return float(self._power.x[self._power.y.argmax()])

    @property
    def speed_range(self) -> tuple[float, float] | None:
        if self.rotor_speed is None:
            return None
        tip, (low, high) = self.rotor_speed * self.diameter / 2, self._power.span
        return tip / high, tip / low if low else math.inf

    def _ratio(self, flow: Flow) -> Floats:
        if self.rotor_speed is None:
            return np.array(self._best_ratio)
        with np.errstate(divide="ignore", over="ignore"):
            return self.rotor_speed * self.diameter / 2 / flow.speed

    def _coefficients(self, ratio: Floats) -> tuple[Floats, Floats]:
        power = np.maximum(self._power.at(ratio), 0)
        if self._thrust is None:
            return power, np.array(self.thrust_coefficient)
        # A fixed-speed rotor still turns where nothing was measured, so its load errs high.
        return power, self._thrust.at(ratio, float(self._thrust.y.max()), _THRUST_SLACK)

    def compute(self, flow: Flow) -> Performance:
        return self.from_coefficients(flow, *self._coefficients(self._ratio(flow)))

    def thrust_under_control(self, flow: Flow, control: str, power: float) -> Floats | None:
        """At a fixed speed its curves hold as they are. In stall it slows down along them."""
        if self._thrust is None:
            return None
        if self.rotor_speed is not None:
            return self.compute(flow).thrust
        if control != "stall":
            return None
        rising = self._power.x <= self._best_ratio
        reached = np.maximum.accumulate(self._power.y[rising])
        needed = power / self.from_coefficients(flow, 1, 0).power
        ratio = np.interp(needed, reached, self._power.x[rising], left=np.nan)
        return self.from_coefficients(flow, 0, self._thrust.at(ratio, np.nan)).thrust

    def describe(self, flow: Flow) -> Description:
        details: dict[str, float | str | None] = {
            "control": "variable speed" if self.rotor_speed is None else "fixed speed",
            "best_tip_speed_ratio": self._best_ratio,
            "best_power_coefficient": float(self._power.y.max()),
        }
        if cubes := flow.mean(flow.speed**3):
            details |= self._shaft(flow, flow.mean(flow.speed**4) / cubes)
        return Description(details, findings=list(self._findings(flow)))

    def _shaft(self, flow: Flow, reference: float) -> dict[str, float]:
        """At `reference`, the mean speed weighted by energy, and at the site's worst."""
        typical = Flow(speed=reference, density=flow.density)
        turning, torque = self._turning(typical)
        fastest, highest = self._turning(flow)
        ratio = self._ratio(typical)
        power, thrust = self._coefficients(ratio)
        return {
            "reference_speed_m_s": reference,
            "tip_speed_ratio": ratio.item(),
            "power_coefficient": power.item(),
            "thrust_coefficient": thrust.item(),
            "rotor_speed_rpm": turning / RPM,
            "torque_knm": torque / 1e3,
            "gear_ratio": float(hydrokinetic.gear_ratio(turning, self.generator_speed)),
            "max_rotor_speed_rpm": fastest / RPM,
            "max_torque_knm": highest / 1e3,
        }

    def _turning(self, flow: Flow) -> tuple[float, float]:
        """The highest shaft speed in rad/s and torque in N·m, with no rating or cut-out."""
        # Tracking, both rise with the flow's speed, so they are highest together.
        turning = self.rotor_speed or float(
            hydrokinetic.rotor_speed(flow.speed.max(), self.diameter, self._best_ratio)
        )
        return turning, float(self.compute(flow).power.max()) / turning

    def _findings(self, flow: Flow) -> Iterator[Finding]:
        if disagree(self.curve["tsr"], self.curve["cp"]):
            message = "Its curve gives more than one Cp at the same ratio. Their mean is used."
            yield Finding("info", "curve_rows_averaged", message)
        ratio = np.broadcast_to(self._ratio(flow), len(flow))
        if self.rotor_speed is None and self._best_ratio in self._power.span:
            message = "Its highest Cp is at the end of its curve, so its true best may be higher."
            yield Finding("info", "best_ratio_at_end", message)
        if share := flow.mean(self._power.at(ratio) < 0):
            message = (
                f"At its fixed speed it would draw power for {percent(share)} of the time. It "
                "is taken to be switched off then."
            )
            yield Finding("info", "negative_power_dropped", message)
        power, thrust = self._coefficients(np.array(self._best_ratio))
        if thrust <= power:
            message = (
                f"Its Ct of {thrust:.3g} is not above its Cp of {power:.3g}, which cannot be for a "
                "bare rotor."
            )
            remedy = "Check that the two are not swapped."
            yield Finding("warning", "thrust_below_power", message, remedy, effect="unsound")
        yield from self._thrust_findings(flow, ratio)

    def _thrust_findings(self, flow: Flow, ratio: Floats) -> Iterator[Finding]:
        yield from thrust_findings(
            is_measured=self._thrust is not None,
            is_given=self.given("thrust_coefficient"),
            coefficient=self.thrust_coefficient,
        )
        if self._thrust is None:
            return
        if share := flow.mean(~self._thrust.covers(ratio, _THRUST_SLACK) & (flow.speed > 0)):
            low, high = self._thrust.span
            message = (
                f"Its tip-speed ratio is outside the measured {low:.3g} to {high:.3g} for "
                f"{percent(share)} of the time. Its thrust there is from the highest measured "
                f"coefficient, {self._thrust.y.max():.3g}."
            )
            yield Finding("info", "thrust_outside_curve", message)


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [RotorCurve]
