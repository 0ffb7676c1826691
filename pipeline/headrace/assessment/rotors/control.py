"""How a controlled rotor sheds thrust above its rating."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from headrace.common.numeric import Floats
from headrace.contracts.flow import Flow
from headrace.contracts.model import Rotor, capture_area
from headrace.contracts.performance import checked_performance

# A model whose Ct has fallen to this share at so many times the rated speed controls itself. One
# that only held its thrust steady would be at 0.64.
_FALLEN, _BEYOND = 0.85, 1.25


@dataclass(frozen=True)
class Control:
    """One rotor under control, from the `speed` where it reaches the shaft `power` it holds.

    `thrust` and its `coefficient` are the model's at that speed. `is_models_own` says that the
    model's thrust already falls above it.
    """

    kind: Literal["pitch", "stall"]
    rotor: Rotor
    power: float
    speed: float
    thrust: float
    coefficient: float
    is_models_own: bool

    @classmethod
    def of(
        cls,
        kind: Literal["pitch", "stall"],
        rotor: Rotor,
        power: float,
        flow_at: Callable[[Floats], Flow],
        top_speed: float,
    ) -> "Control | None":
        """The control of a rotor, or None if it does not reach `power` by `top_speed`."""
        low, high = 0.0, top_speed
        for _ in range(4):
            speeds = np.linspace(low, high, 129)
            held = np.minimum(checked_performance(rotor, flow_at(speeds))[0], power)
            first = int(np.argmax(held >= held.max() * (1 - 1e-12)))
            low, high = speeds[max(first - 1, 0)], speeds[min(first + 1, len(speeds) - 1)]
        if held[first] < power * (1 - 1e-3):
            return None
        flow = flow_at(speeds[first] * np.array([1, _BEYOND]))
        _, thrust = checked_performance(rotor, flow)
        rated, beyond = thrust / (0.5 * flow.density * capture_area(rotor) * flow.speed**2)
        # A curve that ends just past its rating has no thrust there, which is no sign of control.
        is_own = bool(0 < beyond < _FALLEN * rated)
        return cls(kind, rotor, power, float(speeds[first]), float(thrust[0]), float(rated), is_own)

    def shed(self, flow: Flow, thrust: Floats) -> Floats:
        """What is left of the model's `thrust` in `flow`."""
        above = flow.speed > self.speed
        if not above.any():
            return thrust
        if self.is_models_own:
            left = thrust
        elif self.kind == "stall":
            left = np.minimum(thrust, self.thrust)
        else:
            kept = (self.speed / flow.speed[above]) ** 3
            left = thrust.copy()
            left[above] *= pitched_share(self.coefficient, kept)
        if (own := self.models_thrust(flow)) is not None:
            left = np.where(np.isfinite(own) & (own >= 0), own, left)
        return np.where(above, left, thrust)

    def models_thrust(self, flow: Flow) -> Floats | None:
        """What the model itself knows of its thrust under this control."""
        with np.errstate(all="ignore"):
            return self.rotor.thrust_under_control(flow, self.kind, self.power)


def pitched_share(coefficient: float, kept: Floats) -> Floats:
    """The share of its Ct that an actuator disc keeps when it `kept` only a share of its Cp.

    The induction a is the smaller root of 4a(1 - a)² = Cp, and Ct = 4a(1 - a).
    """
    if coefficient <= 0:
        return np.ones(len(kept))
    rated = (1 - math.sqrt(1 - min(coefficient, 8 / 9))) / 2
    power = 4 * rated * (1 - rated) ** 2 * kept
    induction = 2 / 3 * (1 - np.cos(np.arccos(np.maximum(1 - 27 / 8 * power, -1)) / 3))
    return np.asarray(induction * (1 - induction) / (rated * (1 - rated)))
