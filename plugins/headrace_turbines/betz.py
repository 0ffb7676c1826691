"""The Betz limit."""

from headrace import Description, Flow, Model, Performance, Rotor, hookimpl
from headrace_turbines.theory import ideal_machines

HEADRACE_API = 1

POWER_COEFFICIENT = float(
    ideal_machines.brake_power_coefficient(ideal_machines.BEST_BRAKE_INDUCTION)
)
THRUST_COEFFICIENT = float(
    ideal_machines.brake_thrust_coefficient(ideal_machines.BEST_BRAKE_INDUCTION)
)


class Betz(Rotor):
    """The most that a disc can take from an open stream: 16/27 of the flux through it."""

    name = "betz"
    is_limit = True
    citation = "Betz's limit, as the ideal fluid brake of Koronowicz and Szantyr, eqs. 22 and 23"

    def compute(self, flow: Flow) -> Performance:
        return self.from_coefficients(flow, POWER_COEFFICIENT, THRUST_COEFFICIENT)

    def describe(self, flow: Flow) -> Description:
        return Description(
            {"power_coefficient": POWER_COEFFICIENT, "thrust_coefficient": THRUST_COEFFICIENT},
            stages={"Betz limit": POWER_COEFFICIENT},
        )


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [Betz]
