"""The ideal axial turbine, which loses only the swirl in its wake."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Annotated

from headrace import (
    RATIO,
    Description,
    Finding,
    Flow,
    Model,
    Performance,
    Quantity,
    Rotor,
    hookimpl,
)
from headrace_turbines.theory import ideal_machines

HEADRACE_API = 1


class IdealRotor(Rotor):
    """An axial rotor with no friction and countless blades. Swirl keeps it just below Betz."""

    name = "ideal_rotor"
    is_limit = True
    citation = "Koronowicz and Szantyr, the ideal axial turbine, eqs. 51, 54 and 55"

    tip_speed_ratio: Annotated[float, Quantity(RATIO, above=0, most=100)] = 4.0
    """The speed of the blade tips over that of the water."""
    core_radius: Annotated[float, Quantity(RATIO, least=0, most=0.9)] = 0.0
    """The radius of the hub vortex, as a share of the wake's radius."""

    def compute(self, flow: Flow) -> Performance:
        _, power, thrust = _best(self.tip_speed_ratio, self.core_radius)
        return self.from_coefficients(flow, power, thrust)

    def describe(self, flow: Flow) -> Description:
        induction, power, thrust = _best(self.tip_speed_ratio, self.core_radius)
        details = {
            "power_coefficient": power,
            "thrust_coefficient": thrust,
            "tip_speed_ratio": self.tip_speed_ratio,
            "wake_speed_deficit": induction,
        }
        return Description(details, {"Ideal rotor with swirl": power}, list(self._findings()))

    def _findings(self) -> Iterator[Finding]:
        if self.core_radius == 0:
            message = (
                "Its thrust is from the water's axial momentum alone. The suction of the swirl, "
                "which the theory gives only for a rotor with a core, is left out."
            )
            remedy = 'A "core_radius" above zero counts it.'
            yield Finding("info", "swirl_thrust_left_out", message, remedy)
        if self.tip_speed_ratio < 1:
            message = (
                "Below a tip-speed ratio of 1 the theory keeps its power only by a wake that "
                "nearly stops and spreads very wide. No rotor so slow comes near this figure."
            )
            yield Finding("warning", "tip_speed_ratio_low", message)


@lru_cache(maxsize=4096)
def _best(tip_speed_ratio: float, core_radius: float) -> tuple[float, float, float]:
    """The best induction, with its power and thrust coefficients."""
    induction = ideal_machines.best_turbine_induction(tip_speed_ratio)
    power = ideal_machines.turbine_power_coefficient(induction, tip_speed_ratio, core_radius)
    if core_radius > 0:
        thrust = ideal_machines.turbine_thrust_coefficient(induction, tip_speed_ratio, core_radius)
    else:
        thrust = ideal_machines.brake_thrust_coefficient(induction)
    return float(induction), float(power), float(thrust)


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [IdealRotor]
