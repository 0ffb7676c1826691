"""A drag rotor of opposed cups, as a plugin in a package of its own."""

import math

from headrace import Coefficient, Description, Flow, Length, Model, Performance, Rotor, hookimpl

HEADRACE_API = 1


class DragCups(Rotor):
    """Two opposed cups on an upright shaft, turned by the difference in their drag."""

    name = "drag_cups"
    citation = "The drag coefficients of Hecker and Allen, on two cups that lie across the flow"

    height: Length | None = None
    """The cups' height. Default: the rotor's diameter."""
    concave_drag: Coefficient = 1.33
    """The drag coefficient of the cup that is open to the flow."""
    convex_drag: Coefficient = 0.34
    """The drag coefficient of the cup that returns against the flow."""

    @property
    def cross_flow_height(self) -> float:
        return self.height or self.diameter

    @property
    def speed_ratio(self) -> float:
        """The cups' speed over the water's at which the power is highest."""
        # The power goes as λ [concave (1 - λ)² - convex (1 + λ)²], whose slope is a quadratic.
        total, difference = (
            self.concave_drag + self.convex_drag,
            self.concave_drag - self.convex_drag,
        )
        if difference <= 0:
            return 0.0
        return difference / (2 * total + math.sqrt(4 * total**2 - 3 * difference**2))

    @property
    def coefficients(self) -> tuple[float, float]:
        """Of power and of thrust. Each cup has half of the rotor's area."""
        ratio = self.speed_ratio
        driving = self.concave_drag * (1 - ratio) ** 2 / 2
        returning = self.convex_drag * (1 + ratio) ** 2 / 2
        return ratio * (driving - returning), driving + returning

    def compute(self, flow: Flow) -> Performance:
        return self.from_coefficients(flow, *self.coefficients)

    def describe(self, flow: Flow) -> Description:
        power, thrust = self.coefficients
        details = {
            "cup_speed_ratio": self.speed_ratio,
            "power_coefficient": power,
            "thrust_coefficient": thrust,
        }
        return Description(details, stages={"Cups": power})


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [DragCups]
