"""Who meets the load in each step: the turbines, the battery, then the diesel.

Powers are in W and energies in J. Arrays are (step, design), so designs run side by side.
"""

from dataclasses import dataclass

import numpy as np

from headrace.numeric import Floats

# A step of the loop costs the same for one number as for about this many.
_WIDTH = 1024
# A battery is full or empty, and so forgets its start, well within this many steps.
_SHORTEST_STRETCH = 1000
_CHECK_EVERY = 24
# A shortfall of a microwatt is rounding, and starts no diesel.
_TRACE = 1e-6


@dataclass(frozen=True)
class Plant:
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
    `shortfall` where power is spilled. `charge` is what the battery holds above its lowest as the
    step begins."""

    diesel: Floats
    battery: Floats
    shortfall: Floats
    charge: Floats

    @property
    def unmet(self) -> Floats:
        return np.where(self.shortfall > _TRACE, self.shortfall, 0.0)

    @property
    def spilled(self) -> Floats:
        return np.maximum(-self.shortfall, 0)


def dispatch(need: Floats, plant: Plant, step: float) -> Flows:
    """Meet `need`, the load less the turbines' power, in steps of `step` seconds."""
    if plant.room.any():
        diesel, battery, charge = _in_order(need, plant, step)
    else:
        charge = np.zeros_like(need)
        diesel, battery, _ = _one_step(need, charge, plant, step)
    return Flows(diesel, battery, need - diesel - battery, charge)


def _one_step(
    need: Floats, charge: Floats, plant: Plant, step: float
) -> tuple[Floats, Floats, Floats]:
    """The diesel's power, the battery's, and its charge after the step."""
    spending, storing = (1 + plant.loss) * step, (1 - plant.loss) * step
    can_give = np.minimum(charge / spending, plant.power)
    can_take = np.minimum((plant.room - charge) / storing, plant.power)
    left = need - can_give
    diesel = np.minimum(np.maximum(left, plant.lowest), plant.rating) * (left > _TRACE)
    battery = np.maximum(np.minimum(need - diesel, can_give), -can_take)
    after = charge - np.maximum(battery * spending, battery * storing)
    return diesel, battery, np.minimum(np.maximum(after, 0), plant.room)


def _in_order(need: Floats, plant: Plant, step: float) -> list[Floats]:
    """The diesel's power, the battery's and its charge, as one pass through time gives them.

    Time is cut into stretches that run side by side. Each then runs again from the charge that
    the one before it ended with, but only until it meets its own earlier course.
    """
    count, designs = need.shape
    stretches = max(min(_WIDTH // designs, count // _SHORTEST_STRETCH), 1)
    length = -(-count // stretches)
    if spare := stretches * length - count:
        need = np.pad(need, ((0, spare), (0, 0)))
    need = need.reshape(stretches, length, designs)
    diesel, battery, held = (np.empty_like(need) for _ in range(3))
    # The charge at each cut, and at both ends.
    cuts = np.tile(plant.first, (stretches + 1, 1))
    near = plant.room * 1e-12
    for settled in range(stretches):
        charge = cuts[settled:-1].copy()
        for at in range(length):
            now = np.s_[settled:, at]
            if settled and at % _CHECK_EVERY == 0 and (abs(held[now] - charge) <= near).all():
                break
            held[now] = charge
            diesel[now], battery[now], charge = _one_step(need[now], charge, plant, step)
        else:
            cuts[settled + 1 :] = charge
    return [item.reshape(-1, designs)[:count] for item in (diesel, battery, held)]
