"""The scores of designs, and the one ranking that sweeps and the verdict share."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from headrace.assessment.supply.figures import SupplyScores
from headrace.common.numeric import Flags, Floats, Indices
from headrace.common.text import worded
from headrace.results.declaration import SHARE, Result, figure, part
from headrace.site.blocks.installation import Limits

# Designs that differ by less than this share are equally good, and the earlier one wins.
TIE = 1e-9


class Scores(Result, stored_as="design{tag}_{field}"):
    """The figures that a design is ranked and constrained by: numbers, or grids over a sweep.

    The design load and the support's mass are NaN unless a limit, a cost or a layout needs them.
    """

    mean_power: Any = figure("W", "Mean net power of each design", "mean_power_kw")
    annual_energy: Any = figure("kWh", "AEP of each design", "annual_energy_kwh")
    capacity_factor: Any = figure(SHARE, "Capacity factor of each design", "capacity_factor")
    anchor_load: Any = figure("N", "Anchor load of one unit", "anchor_load_kn")
    lcoe: Any = figure("1/kWh", "LCOE of each design", "lcoe_per_kwh")
    design_load: Any = figure("N", "Design load of one unit", "design_load_kn", default=None)
    support_mass: Any = figure("kg", "Mass of one unit's ballast or anchors", default=None)
    supply: SupplyScores | None = part(default=None)


@dataclass(frozen=True)
class Objective:
    """A figure to rank by: its stored `name`, its `words` in a sentence, and a getter."""

    name: str
    words: str
    value: Callable[[Scores], Any]
    is_cost: bool = True


def _supply_cost(scores: Scores) -> Any:
    return scores.supply.supply_cost if scores.supply else math.nan


# Designs are ranked by the first of these that any of them has.
OBJECTIVES = (
    Objective("supply_cost", "cost of supplying the load", _supply_cost),
    Objective("lcoe", "cost of energy", lambda scores: scores.lcoe),
    Objective("annual_energy", "energy", lambda scores: scores.annual_energy, is_cost=False),
)


@dataclass(frozen=True)
class Ranking:
    """Each design's `score` by an `objective`: lowest is best, and infinity is excluded."""

    objective: Objective
    score: Floats

    @classmethod
    def of(cls, values: Callable[[Objective], ArrayLike], among: Flags, unsound: Flags) -> Self:
        """Rank the designs `among`. Unsound ones are ranked only if there are no others."""
        if (sound := among & ~unsound).any():
            among = sound
        for objective in OBJECTIVES:
            score = np.asarray(values(objective), float) * (1 if objective.is_cost else -1)
            if (known := among & np.isfinite(score)).any():
                break
        return cls(objective, np.where(known, score, np.inf))

    def ties(self) -> Flags:
        """The designs that are as good as the best."""
        lowest = self.score.min(initial=np.inf)
        return np.asarray(np.isfinite(self.score) & (self.score <= lowest + abs(lowest) * TIE))

    def order(self) -> Indices:
        """The flat indices of the ranked designs, best first."""
        order = np.argsort(np.where(self.ties(), -np.inf, self.score), axis=None, kind="stable")
        return order[: np.isfinite(self.score).sum()]


def limit_breaches(scores: Scores, limits: Limits) -> Iterator[tuple[str, Flags]]:
    """Each of the user's limits, in words that follow a count, and the designs that break it."""
    for words, load, most in (
        ("anchor load", scores.anchor_load, limits.max_anchor_load),
        ("design load", scores.design_load, limits.max_design_load),
    ):
        if most is not None:
            over = worded("over the {words} of {most:kN}", words=words, most=most / 1000)
            yield over, load > most * (1 + TIE)
    if (least := limits.min_capacity_factor) is not None:
        factor = scores.capacity_factor
        yield f"under the capacity factor of {least * 100:.4g}%", factor < least * (1 - TIE)
        yield 'without the "rated_power" that a capacity factor needs', np.isnan(factor)
