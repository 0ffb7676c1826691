"""The Gorban-Gorlov-Silantyev (GGS) estimate for a plane propeller."""

import math
from functools import lru_cache
from typing import Annotated, Self

from headrace import (
    ANGLE,
    Description,
    Finding,
    Flow,
    Model,
    Performance,
    Quantity,
    Rotor,
    hookimpl,
)
from headrace_turbines.theory import kirchhoff

HEADRACE_API = 1


class Ggs(Rotor):
    """A conservative estimate for a plane propeller, about 30%. Real axial rotors can exceed it."""

    name = "ggs"
    is_limit = True
    citation = (
        "Gorban, Gorlov and Silantyev (2001), Limits of the turbine efficiency for free fluid "
        "flow; Gorban, Braverman and Silantyev (2002)"
    )

    pitch_angle: Annotated[float, Quantity(ANGLE, least=0, most=math.pi / 2)] | None = None
    """The angle at which water crosses the plate, from 0° (solid) to 90°. Default: the best."""

    @property
    def _angle(self) -> float:
        return kirchhoff.best_angle() if self.pitch_angle is None else self.pitch_angle

    def sized_for(self, flow: Flow) -> Self:
        return self.with_defaults(pitch_angle=self._angle)

    def compute(self, flow: Flow) -> Performance:
        return self.from_coefficients(flow, *coefficients(self._angle))

    def describe(self, flow: Flow) -> Description:
        power, thrust = coefficients(self._angle)
        details = {
            "power_coefficient": power,
            "thrust_coefficient": thrust,
            "pitch_angle_deg": math.degrees(self._angle),
            "through_flow": float(kirchhoff.through_flow(self._angle)),
        }
        findings = []
        if 0 < (degrees := details["pitch_angle_deg"]) < 1.58:
            message = f"Its pitch angle is {degrees:g}°, which is nearly a solid plate."
            remedy = (
                f'The papers give angles in radians; if that is meant, write "{degrees:g} rad".'
            )
            findings.append(Finding("warning", "pitch_angle_small", message, remedy))
        return Description(details, {"GGS limit": power}, findings)


@lru_cache(maxsize=4096)
def coefficients(angle: float) -> tuple[float, float]:
    """The power and thrust coefficients at a pitch angle in radians."""
    return float(kirchhoff.efficiency(angle)), float(kirchhoff.thrust_coefficient(angle))


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [Ggs]
