"""The order of a sweep's designs: by what a kWh costs, or else by energy."""

from dataclasses import dataclass

import numpy as np

from headrace.assessment.sweeps.designs import Choice, Trials
from headrace.common.numeric import Flags, Floats
from headrace.contracts.sweep import Designs

# Designs that differ by less than this share are equally good, and the one with lower values wins.
TIE = 1e-9
# Designs are ranked by the first of these that any has.
COSTS = {"supply_cost": "cost of supplying the load", "lcoe": "cost of energy"}


@dataclass(frozen=True)
class Ranking:
    """The `score` of each design. The lowest is best, and one that is out has infinity."""

    objective: str
    score: Floats

    @classmethod
    def of(cls, trials: Trials, among: Flags) -> "Ranking":
        if (sound := among & ~trials.unsound).any():
            among = sound
        for name in COSTS:
            cost = trials.figures.get(name, np.nan)
            if (priced := among & np.isfinite(cost)).any():
                return cls(name, np.where(priced, cost, np.inf))
        return cls("annual_energy", np.where(among, -trials.figures["mean_power"], np.inf))

    def ties(self) -> Flags:
        lowest = self.score.min()
        return np.asarray(np.isfinite(self.score) & (self.score <= lowest + abs(lowest) * TIE))

    def best(self, designs: Designs) -> Choice | None:
        found = np.argwhere(self.ties())
        keys = [axis.key for axis in designs.axes]
        return dict(zip(keys, found[0].tolist(), strict=True)) if len(found) else None
