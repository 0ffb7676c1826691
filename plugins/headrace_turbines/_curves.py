"""Measured curves, whose rows come in any order and may repeat."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from headrace import Finding
from headrace_turbines.theory._arrays import Floats


@dataclass(frozen=True, eq=False)
class Line:
    """A curve that is linear between its points. `x` rises."""

    x: Floats
    y: Floats

    @classmethod
    def through(cls, x: Floats, y: Floats) -> "Line":
        """The rows in order, with the mean of those that share an `x`."""
        points, group = np.unique(x, return_inverse=True)
        return cls(points, np.bincount(group, y) / np.bincount(group))

    @property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest `x`."""
        return float(self.x[0]), float(self.x[-1])

    def covers(self, x: ArrayLike, slack: float = 1e-12) -> NDArray[np.bool_]:
        """Whether `x` is in the span. The default `slack` is for the rounding of units."""
        x = np.asarray(x)
        return np.asarray((x >= self.x[0] * (1 - slack)) & (x <= self.x[-1] * (1 + slack)))

    def at(self, x: ArrayLike, outside: float = 0.0, slack: float = 1e-12) -> Floats:
        """The curve's value, or `outside` where it has none."""
        return np.where(self.covers(x, slack), np.interp(np.asarray(x), self.x, self.y), outside)


def disagree(x: Floats, y: Floats) -> bool:
    """Whether any rows with one `x` differ in `y`."""
    return len(np.unique(x + 1j * y)) > len(np.unique(x))


def refuse_negative(values: Floats, name: str) -> None:
    """Raise ValueError, which the core places in the site file, if any value is below zero."""
    if values.min() < 0:
        raise ValueError(f"has a negative {name}; give values of 0 or more")


def thrust_findings(*, is_measured: bool, is_given: bool, coefficient: float) -> Iterator[Finding]:
    """What to say of a "thrust_coefficient" that the curve makes idle, or that is only assumed."""
    if is_measured and is_given:
        message = "Its curve gives the thrust, so the coefficient that is given is not used."
        yield Finding("info", "thrust_coefficient_unused", message, 'Remove "thrust_coefficient".')
    elif not (is_measured or is_given):
        message = (
            f"Its curve gives no thrust, so a thrust coefficient of {coefficient:g} is assumed."
        )
        yield Finding("info", "thrust_assumed", message)
