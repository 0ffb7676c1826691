"""The order of a sweep's designs: by cost of energy, or else by energy."""

from dataclasses import dataclass

import numpy as np

from headrace.assessment.sweeps.designs import Choice, Trials
from headrace.numeric import Flags, Floats
from headrace.turbines.sweep import Designs

# Designs that differ by less than this share are equally good, and the one with lower values wins.
TIE = 1e-9


@dataclass(frozen=True)
class Ranking:
    """The `score` of each design. The lowest is best, and one that is out has infinity."""

    objective: str
    score: Floats

    @classmethod
    def of(cls, trials: Trials, among: Flags) -> "Ranking":
        if (sound := among & ~trials.unsound).any():
            among = sound
        cost = trials.figures["lcoe"]
        if (priced := among & np.isfinite(cost)).any():
            return cls("lcoe", np.where(priced, cost, np.inf))
        return cls("annual_energy", np.where(among, -trials.figures["mean_power"], np.inf))

    def ties(self) -> Flags:
        lowest = self.score.min()
        return np.asarray(np.isfinite(self.score) & (self.score <= lowest + abs(lowest) * TIE))

    def best(self, designs: Designs) -> Choice | None:
        found = np.argwhere(self.ties())
        keys = [axis.key for axis in designs.axes]
        return dict(zip(keys, found[0].tolist(), strict=True)) if len(found) else None
