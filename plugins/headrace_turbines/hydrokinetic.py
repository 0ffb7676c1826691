"""An axial rotor by Hecker and Allen's chain of efficiencies."""

from functools import lru_cache
from typing import Annotated, Literal

from pydantic import ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from headrace import (
    Coefficient,
    Description,
    Efficiency,
    Finding,
    Flow,
    Model,
    Performance,
    Rotor,
    hookimpl,
)
from headrace_turbines import betz, ggs
from headrace_turbines.theory import ideal_machines, kirchhoff

HEADRACE_API = 1

_LABELS: dict[object, str] = {"betz": "Betz limit", "ggs": "GGS limit"}


def _one_message(value: object, handler: ValidatorFunctionWrapHandler) -> object:
    """Left alone, pydantic gives an error for each side of the union."""
    try:
        return handler(value.lower() if isinstance(value, str) else value)
    except ValidationError:
        raise ValueError(
            f'"{value}" is not a limit; use betz, ggs, or a share above 0 and at most 1, such as '
            '0.45 or "45%"'
        ) from None


class Hydrokinetic(Rotor):
    """An axial rotor that reaches a share of a theoretical limit."""

    name = "hydrokinetic"
    citation = "Hecker and Allen, How to evaluate hydrokinetic turbine performance and loads, eq. 4"

    limit: Annotated[Literal["betz", "ggs"] | Efficiency, WrapValidator(_one_message)] = "betz"
    """The share of the flux that a perfect rotor would take: `betz`, `ggs` or a number."""
    rotor_efficiency: Efficiency = 0.6
    """N_R, the share of the limit that the rotor reaches."""
    thrust_coefficient: Coefficient | None = None
    """Thrust over ½ρAV². Default: that of an ideal disc at the limit, which is 8/9 for `betz`."""

    def _coefficients(self) -> tuple[float, float]:
        limit, thrust = _ideal(self.limit)
        return limit, thrust if self.thrust_coefficient is None else self.thrust_coefficient

    def compute(self, flow: Flow) -> Performance:
        limit, thrust = self._coefficients()
        return self.from_coefficients(flow, limit * self.rotor_efficiency, thrust)

    def describe(self, flow: Flow) -> Description:
        limit, thrust = self._coefficients()
        details = {
            "limit": limit,
            "rotor_efficiency": self.rotor_efficiency,
            "power_coefficient": limit * self.rotor_efficiency,
            "thrust_coefficient": thrust,
        }
        stages = {
            _LABELS.get(self.limit, "Given limit"): limit,
            "Rotor, N_R": self.rotor_efficiency,
        }
        findings = []
        # The margin lets the limit through as it is usually rounded.
        if limit > round(betz.POWER_COEFFICIENT, 3):
            message = (
                f"Its limit of {limit:.3g} is above the Betz limit of 0.593, which holds for a "
                "bare rotor in open water."
            )
            findings.append(Finding("warning", "limit_above_betz", message, effect="unsound"))
        return Description(details, stages, findings)


@lru_cache(maxsize=4096)
def _ideal(limit: Literal["betz", "ggs"] | float) -> tuple[float, float]:
    """The limit as a number, and the thrust coefficient of an ideal machine that reaches it."""
    if limit == "betz":
        return betz.POWER_COEFFICIENT, betz.THRUST_COEFFICIENT
    if limit == "ggs":
        return ggs.coefficients(kirchhoff.best_angle())
    if limit >= betz.POWER_COEFFICIENT:
        # No open disc takes this much, so the thrust keeps its ratio to the power at Betz.
        return limit, limit * betz.THRUST_COEFFICIENT / betz.POWER_COEFFICIENT
    induction = ideal_machines.brake_induction(limit)
    return limit, float(ideal_machines.brake_thrust_coefficient(induction))


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [Hydrokinetic]
