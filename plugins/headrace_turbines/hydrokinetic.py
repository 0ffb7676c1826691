"""An axial rotor by Hecker and Allen's chain of efficiencies."""

from headrace import Description, Efficiency, Flow, Model, Performance, Rotor, hookimpl

HEADRACE_API = 1


class Hydrokinetic(Rotor):
    """An axial rotor that reaches a share of a theoretical limit."""

    name = "hydrokinetic"

    rotor_efficiency: Efficiency = 0.6
    """N_R, the share of the limit that the rotor reaches."""

    def compute(self, flow: Flow) -> Performance:
        return self.from_coefficients(flow, 16 / 27 * self.rotor_efficiency, 8 / 9)

    def describe(self, flow: Flow) -> Description:
        return Description(stages={"Betz limit": 16 / 27, "Rotor, N_R": self.rotor_efficiency})


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [Hydrokinetic]
