"""Which of the real turbines to recommend, and why."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from headrace.assessment.evaluation.figures import Assessed, RotorFigures
from headrace.assessment.ranking import Objective, Ranking, Scores
from headrace.assessment.supply.offtake import Valuation
from headrace.common.findings import MATERIAL, Finding
from headrace.common.text import percent

_TIE = "level with"
_SAME = 0.001


@dataclass(frozen=True)
class Candidate:
    """An assessed turbine. `best_design` has the scores of its sweep's best, if it has one."""

    name: str
    figures: Assessed
    scores: Scores
    valuation: Valuation
    findings: Sequence[Finding]
    best_design: Scores | None

    @property
    def is_buildable(self) -> bool:
        """Whether no finding rules it out."""
        return all(finding.effect != "rules_out" for finding in self.findings)

    @property
    def is_sound(self) -> bool:
        """Whether no finding discredits its figures."""
        return all(finding.effect != "unsound" for finding in self.findings)

    @property
    def rotor_area(self) -> float:
        """The swept area of one unit, or NaN."""
        machine = self.figures.machine
        return machine.geometry.rotor_area if isinstance(machine, RotorFigures) else math.nan


@dataclass(frozen=True)
class Recommendation:
    """The `real` turbines, and those that are `ranked` from the best by the `objective`."""

    real: Sequence[Candidate]
    ranked: Sequence[Candidate]
    objective: Objective

    @classmethod
    def among(cls, assessed: Iterable[Candidate]) -> Self:
        """The ranking of the turbines. A theoretical limit is never recommended."""
        real = [item for item in assessed if not item.figures.is_limit]
        ranking = Ranking.of(
            lambda objective: [objective.value(item.scores) for item in real],
            np.array([item.is_buildable for item in real], bool),
            np.array([not item.is_sound for item in real], bool),
        )
        return cls(real, [real[at] for at in ranking.order()], ranking.objective)

    @property
    def best(self) -> Candidate | None:
        """The recommended turbine."""
        return self.ranked[0] if self.ranked else None

    def findings(self) -> Iterator[Finding]:
        """What could change the choice."""
        values = sorted(self.objective.value(item.scores) for item in self.ranked[:2])
        if len(values) > 1 and values[0] >= values[1] * (1 - MATERIAL):
            message = (
                f"{self.ranked[0].name} and {self.ranked[1].name} are within {MATERIAL:.0%} of "
                f"each other in {self.objective.words}. A small change in the inputs could swap "
                "them."
            )
            # Either of them would get the same verdict.
            yield Finding("warning", "close_call", message, effect="none")
        for item in self.real:
            if (
                item.best_design
                and item is not self.best
                and (merit := self._merit(item.best_design))
            ):
                message = (
                    f"The best design in the sweep of {item.name} {merit}. The verdict is on the "
                    "entries as written."
                )
                remedy = "Remove the swept keys from that entry to have its best design judged."
                yield Finding("warning", "better_design", message, remedy)

    def _merit(self, design: Scores) -> str | None:
        """How a design beats the recommended turbine, if it does."""
        if (best := self.best) is None:
            return "fits and gives energy"
        value, theirs = self.objective.value(design), self.objective.value(best.scores)
        if not self.objective.is_cost:
            return (
                f"gives {_lead(value / theirs)} {best.name}"
                if value > theirs * (1 + _SAME)
                else None
            )
        if not value < theirs * (1 - _SAME):
            return None
        return f"has a {self.objective.words} {percent(1 - value / theirs)} below {best.name}"

    def reason(self) -> str:
        """Why the best is the one that is recommended, or why none is."""
        if not self.real:
            return "No real turbine was assessed. A limit only frames the comparison."
        if (best := self.best) is None:
            return (
                "No real turbine, as it is written, fits the site and its limits and gives energy."
            )
        buildable = [item for item in self.real if item.is_buildable]
        rivals = [item for item in buildable if item.is_sound == best.is_sound]
        among = "" if len(buildable) == len(self.real) else " that can be built"
        among = among if len(rivals) == len(buildable) else " whose figures are sound"
        if len(rivals) == 1:
            return f"It is the only real turbine{among or ' that was assessed'}."
        if len(self.ranked) == 1:
            return "It is the only one with costs, so the others could not be compared on cost."
        second = self.ranked[1]
        own, other = (self.objective.value(item.scores) for item in (best, second))
        if self.objective.is_cost:
            lead = f"{percent(1 - own / other)} below" if own < other else _TIE
            uncosted = " Those without costs were not compared." * (len(self.ranked) < len(rivals))
            return (
                f"It has the lowest {self.objective.words} of any real turbine{among}, {lead} "
                f"{second.name}.{uncosted}"
            )
        size = ", and favours the larger rotor" * (best.rotor_area > 1.1 * second.rotor_area)
        return (
            f"It gives the most energy of any real turbine{among}, {_lead(own / other)} "
            f"{second.name}. With no cost of energy, the choice rests on energy alone{size}."
        )


def _lead(ratio: float) -> str:
    if ratio <= 1:
        return _TIE
    return f"{ratio:.3g} times as much as" if ratio >= 2 else f"{percent(ratio - 1)} more than"
