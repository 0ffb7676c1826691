"""Who meets the load in each step: the turbines, the battery, then the diesel.

Powers are in W and energies in J. Arrays are (step, design), so designs run side by side.
"""

from dataclasses import dataclass, replace

import numpy as np

from headrace.numeric import Floats

# A step of the loop costs the same for one number as for about this many.
_WIDTH = 1024
# A battery is full or empty, and so forgets its start, well within this many steps.
_SHORTEST_STRETCH = 1000
_CHECK_EVERY = 24
# A shortfall of a milliwatt is rounding, and starts no diesel.
_TRACE = 1e-3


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
        return self.shortfall * (self.shortfall > _TRACE)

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
    need = np.pad(need, ((0, stretches * length - count), (0, 0)))
    need = need.reshape(stretches, length, designs).swapaxes(0, 1).reshape(length, -1)
    room, start, power = (np.tile(row, stretches) for row in (plant.room, plant.first, plant.power))
    plant = replace(plant, room=room, power=power)
    diesel, battery, held = (np.empty_like(need) for _ in range(3))
    # Each pass settles at least one more stretch.
    for again in range(stretches):
        charge = start
        for at in range(length):
            if again and at % _CHECK_EVERY == 0 and (abs(held[at] - charge) <= room * 1e-12).all():
                break
            held[at] = charge
            diesel[at], battery[at], charge = _one_step(need[at], charge, plant, step)
        else:
            start = np.concatenate([start[:designs], charge[:-designs]])
    return [
        rows.reshape(length, stretches, designs).swapaxes(0, 1).reshape(-1, designs)[:count]
        for rows in (diesel, battery, held)
    ]
