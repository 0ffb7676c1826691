"""The Betz limit."""

from headrace import Flow, Model, Performance, Rotor, hookimpl

HEADRACE_API = 1


class Betz(Rotor):
    """The most that a disc can take from an open stream."""

    name = "betz"
    is_limit = True

    def compute(self, flow: Flow) -> Performance:
        return self.from_coefficients(flow, 16 / 27, 8 / 9)


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [Betz]
