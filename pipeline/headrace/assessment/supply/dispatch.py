"""The dispatch of each step: the turbines meet the load, then the battery, then the diesel set.

Powers are in W and energies in J. Arrays are (step, design), so designs run side by side.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from headrace.common.numeric import Floats
from headrace.common.unit_table import HOUR
from headrace.site.blocks.demand import Battery, Demand

# A step of the loop costs the same for one number as for about this many.
_WIDTH = 2048
# Within this many steps most batteries fill or empty, which erases their initial state.
_SHORTEST_STRETCH = 250
# A battery that does neither needs one pass for each stretch.
_MOST_STRETCHES = 128
_CHECK_EVERY = 24
# A shortfall of a milliwatt is rounding, and starts no diesel.
_TRACE = 1e-3


@dataclass(frozen=True)
class Microgrid:
    """The diesel set's range of power, and each design's battery.

    `initial_charge` is part of the `usable_capacity`. The battery stores 1 − `loss` of its input,
    and draws 1 + `loss` for each unit of output.
    """

    rating: float
    lowest: float
    usable_capacity: Floats
    initial_charge: Floats
    max_power: Floats
    loss: float

    @classmethod
    def of(cls, demand: Demand, capacity: Floats) -> Self:
        """The demand's diesel set, with a battery of each `capacity` in J."""
        diesel, battery = demand.diesel, demand.battery or Battery()
        rating, lowest = (diesel.rated_power, diesel.min_load) if diesel else (0.0, 0.0)
        initial = (battery.initial_charge or battery.min_charge) - battery.min_charge
        efficiency = battery.round_trip_efficiency
        return cls(
            rating,
            rating * lowest,
            usable_capacity=capacity * (1 - battery.min_charge),
            initial_charge=capacity * initial,
            max_power=capacity * battery.c_rate / HOUR,
            loss=(1 - efficiency) / (1 + efficiency),
        )


@dataclass(frozen=True)
class Dispatch:
    """The mean powers of each step. `battery` is negative while charging.

    `shortfall` is negative where power is curtailed. `reserve` is the power that the stored energy
    could sustain for the whole step.
    """

    diesel: Floats
    battery: Floats
    shortfall: Floats
    reserve: Floats

    @property
    def unmet(self) -> Floats:
        return self.shortfall * (self.shortfall > _TRACE)

    @property
    def curtailed(self) -> Floats:
        return -self.shortfall * (self.shortfall < -_TRACE)

    def dumped(self, turbines: Floats) -> Floats:
        """Curtailment beyond the `turbines`' own power, which must have come from the diesel."""
        return np.maximum(-self.shortfall - turbines, 0)


def dispatch(need: Floats, grid: Microgrid, step: float) -> Dispatch:
    """Meet `need`, the load less the turbines' power, in steps of `step` seconds."""
    if grid.usable_capacity.any():
        diesel, battery, reserve = _in_order(need, grid, step)
    else:
        reserve = np.zeros_like(need)
        diesel, battery, _ = _Rule(grid, step, 1)(need, reserve)
    return Dispatch(diesel, battery, need - diesel - battery, reserve)


class _Rule:
    """The dispatch rule for one step, on `rows` copies of the designs."""

    def __init__(self, grid: Microgrid, step: float, rows: int) -> None:
        def spread(value: Floats | float) -> Floats:
            # NumPy is about twice as quick with arrays of one shape as with a scalar.
            return np.full((rows, len(grid.usable_capacity)), value)

        spending, efficiency = (1 + grid.loss) * step, (1 - grid.loss) / (1 + grid.loss)
        self.full = spread(grid.usable_capacity / spending)
        self.initial = spread(grid.initial_charge / spending)
        self.most_out, self.most_in = spread(grid.max_power), spread(-grid.max_power)
        self.lowest, self.rating = spread(grid.lowest), spread(grid.rating)
        self.efficiency = spread(efficiency)

    def __call__(self, need: Floats, reserve: Floats) -> tuple[Floats, Floats, Floats]:
        """The diesel's power, the battery's, and its reserve after the step."""
        can_give = np.minimum(reserve, self.most_out)
        can_take = np.maximum((reserve - self.full) / self.efficiency, self.most_in)
        left = need - can_give
        diesel = np.minimum(np.maximum(left, self.lowest), self.rating) * (left > _TRACE)
        battery = np.maximum(np.minimum(need - diesel, can_give), can_take)
        return diesel, battery, reserve - np.maximum(battery, battery * self.efficiency)


def _in_order(need: Floats, grid: Microgrid, step: float) -> list[Floats]:
    """The diesel's power, the battery's power and its reserve, as a sequential dispatch gives them.

    For speed, time is cut into stretches that run in parallel. Each is then rerun from the reserve
    that the previous one ended with, until it rejoins its earlier trajectory.
    """
    count, designs = need.shape
    stretches = max(min(_WIDTH // designs, count // _SHORTEST_STRETCH, _MOST_STRETCHES), 1)
    length = -(-count // stretches)
    need = np.pad(need, ((0, stretches * length - count), (0, 0)))
    need = need.reshape(stretches, length, designs)
    diesel, battery, held = (np.empty_like(need) for _ in range(3))
    courses = [rows.reshape(-1, designs)[:count] for rows in (diesel, battery, held)]
    rule = _Rule(grid, step, stretches)
    start, near = rule.initial, rule.full * 1e-12
    # Each pass settles at least one more stretch.
    for again in range(stretches):
        reserve = start
        for at in range(length):
            if again and at % _CHECK_EVERY == 0 and (abs(held[:, at] - reserve) <= near).all():
                return courses
            held[:, at] = reserve
            diesel[:, at], battery[:, at], reserve = rule(need[:, at].copy(), reserve)
        start = np.concatenate([start[:1], reserve[:-1]])
    return courses
