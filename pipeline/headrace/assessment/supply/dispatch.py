"""Who meets the load in each step: the turbines, the battery, then the diesel.

Powers are in W and energies in J. Arrays are (step, design), so designs run side by side.
"""

from dataclasses import dataclass

import numpy as np

from headrace.common.numeric import Floats

# A step of the loop costs the same for one number as for about this many.
_WIDTH = 2048
# Most batteries are full or empty, and so forget their start, within this many steps.
_SHORTEST_STRETCH = 250
# One that never forgets needs a pass for each stretch.
_MOST_STRETCHES = 128
_CHECK_EVERY = 24
# A shortfall of a milliwatt is rounding, and starts no diesel.
_TRACE = 1e-3


@dataclass(frozen=True)
class Microgrid:
    """The diesel, from its `lowest` power to its `rating`, and each design's battery.

    A battery has `room` above its lowest charge, holds `first` of that at the start, and takes or
    gives at most `power`. It stores 1 − `loss` of what it takes, and spends 1 + `loss` of what it
    gives.
    """

    rating: float
    lowest: float
    room: Floats
    first: Floats
    power: Floats
    loss: float


@dataclass(frozen=True)
class Flows:
    """The mean powers of each step. The `battery`'s is negative while it charges, and the
    `shortfall` where power is spilled. The `reserve` is the power that the battery's charge, as the
    step begins, would give through the whole of it."""

    diesel: Floats
    battery: Floats
    shortfall: Floats
    reserve: Floats

    @property
    def unmet(self) -> Floats:
        return self.shortfall * (self.shortfall > _TRACE)

    @property
    def spilled(self) -> Floats:
        return -self.shortfall * (self.shortfall < -_TRACE)


def dispatch(need: Floats, plant: Microgrid, step: float) -> Flows:
    """Meet `need`, the load less the turbines' power, in steps of `step` seconds."""
    if plant.room.any():
        diesel, battery, reserve = _in_order(need, plant, step)
    else:
        reserve = np.zeros_like(need)
        diesel, battery, _ = _Rule(plant, step, 1)(need, reserve)
    return Flows(diesel, battery, need - diesel - battery, reserve)


class _Rule:
    """One step, for so many `rows` of the plant's designs."""

    def __init__(self, plant: Microgrid, step: float, rows: int) -> None:
        def spread(value: Floats | float) -> Floats:
            # NumPy is about twice as quick with arrays of one shape as with a scalar.
            return np.full((rows, len(plant.room)), value)

        spending, efficiency = (1 + plant.loss) * step, (1 - plant.loss) / (1 + plant.loss)
        self.full, self.first = spread(plant.room / spending), spread(plant.first / spending)
        self.most_out, self.most_in = spread(plant.power), spread(-plant.power)
        self.lowest, self.rating = spread(plant.lowest), spread(plant.rating)
        self.efficiency = spread(efficiency)

    def __call__(self, need: Floats, reserve: Floats) -> tuple[Floats, Floats, Floats]:
        """The diesel's power, the battery's, and its reserve after the step."""
        can_give = np.minimum(reserve, self.most_out)
        can_take = np.maximum((reserve - self.full) / self.efficiency, self.most_in)
        left = need - can_give
        diesel = np.minimum(np.maximum(left, self.lowest), self.rating) * (left > _TRACE)
        battery = np.maximum(np.minimum(need - diesel, can_give), can_take)
        return diesel, battery, reserve - np.maximum(battery, battery * self.efficiency)


def _in_order(need: Floats, plant: Microgrid, step: float) -> list[Floats]:
    """The diesel's power, the battery's and its reserve, as one pass through time gives them.

    Time is cut into stretches that run side by side. Each then runs again from the reserve that
    the one before it ended with, but only until it meets its own earlier course.
    """
    count, designs = need.shape
    stretches = max(min(_WIDTH // designs, count // _SHORTEST_STRETCH, _MOST_STRETCHES), 1)
    length = -(-count // stretches)
    need = np.pad(need, ((0, stretches * length - count), (0, 0)))
    need = need.reshape(stretches, length, designs)
    diesel, battery, held = (np.empty_like(need) for _ in range(3))
    courses = [rows.reshape(-1, designs)[:count] for rows in (diesel, battery, held)]
    rule = _Rule(plant, step, stretches)
    start, near = rule.first, rule.full * 1e-12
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
