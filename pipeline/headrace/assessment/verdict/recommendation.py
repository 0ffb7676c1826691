"""Which of the real turbines to recommend, and why."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from headrace.assessment.sweeps.ranking import COSTS
from headrace.common.findings import MATERIAL, Finding
from headrace.common.text import percent
from headrace.variables import Variables, text

_TIE = "level with"
_SAME = 0.001
# The key of each of the COSTS in a sweep's summary.
_SUMMARY_KEYS = {"supply_cost": "cost_per_kwh", "lcoe": "lcoe_per_kwh"}


@dataclass(frozen=True)
class Candidate:
    """An assessed turbine, with the findings that are about it."""

    name: str
    figures: Variables
    findings: Sequence[Finding]

    def __getitem__(self, name: str) -> float:
        """One of its figures, or NaN."""
        return float(self.figures.get(name, math.nan))

    @property
    def is_buildable(self) -> bool:
        """Whether no finding rules it out."""
        return all(finding.effect != "rules_out" for finding in self.findings)

    @property
    def is_sound(self) -> bool:
        """Whether no finding discredits its figures."""
        return all(finding.effect != "unsound" for finding in self.findings)


@dataclass(frozen=True)
class Recommendation:
    """The `real` turbines, and those `ranked` from the best by their `cost`, or else by energy."""

    real: Sequence[Candidate]
    ranked: Sequence[Candidate]
    cost: str | None

    @classmethod
    def among(cls, assessed: Iterable[Candidate]) -> "Recommendation":
        """A limit is never recommended, and an unsound turbine only where it has no sound rival."""
        real = [item for item in assessed if not item["is_limit"]]
        buildable = [item for item in real if item.is_buildable]
        field = [item for item in buildable if item.is_sound] or buildable
        for cost in COSTS:
            if costed := [item for item in field if math.isfinite(item[cost])]:
                return cls(real, sorted(costed, key=lambda item: item[cost]), cost)
        return cls(real, sorted(field, key=lambda item: -item["annual_energy"]), None)

    @property
    def best(self) -> Candidate | None:
        """The recommended turbine."""
        return self.ranked[0] if self.ranked else None

    @property
    def measure(self) -> str:
        """What they are ranked by, in words."""
        return COSTS[self.cost] if self.cost else "energy"

    def findings(self) -> Iterator[Finding]:
        """What could change the choice."""
        if len(self.ranked) > 1:
            yield from _closeness(self)
        yield from _better_designs(self)

    def figures(self) -> Variables:
        """The choice, as the results hold it."""
        names = [candidate.name for candidate in self.ranked[:2]] + ["", ""]
        basis = self.cost or ("energy" if self.ranked else "")
        return {
            "recommended": text(names[0], "the recommended turbine, if any"),
            "runner_up": text(names[1], "the next best, if any"),
            "verdict_basis": text(basis, "supply_cost, lcoe or energy"),
            "verdict_reason": text(_reason(self), "why it is the one recommended"),
        }


def _reason(choice: Recommendation) -> str:
    if not choice.real:
        return "No real turbine was assessed. A limit only frames the comparison."
    if not choice.ranked:
        return "No real turbine, as it is written, fits the site and its limits and gives energy."
    best, buildable = choice.ranked[0], [item for item in choice.real if item.is_buildable]
    rivals = [item for item in buildable if item.is_sound == best.is_sound]
    among = "" if len(buildable) == len(choice.real) else " that can be built"
    among = among if len(rivals) == len(buildable) else " whose figures are sound"
    if len(rivals) == 1:
        return f"It is the only real turbine{among or ' that was assessed'}."
    if len(choice.ranked) == 1:
        return "It is the only one with costs, so the others could not be compared with it on cost."
    second = choice.ranked[1]
    if choice.cost:
        share = 1 - best[choice.cost] / (second[choice.cost] or math.inf)
        lead = f"{percent(share)} below" if best[choice.cost] < second[choice.cost] else _TIE
        uncosted = " Those without costs were not compared." * (len(choice.ranked) < len(rivals))
        return (
            f"It has the lowest {choice.measure} of any real turbine{among}, {lead} "
            f"{second.name}.{uncosted}"
        )
    lead = _lead(best["annual_energy"] / second["annual_energy"])
    size = ", and favours the larger rotor" * (best["rotor_area"] > 1.1 * second["rotor_area"])
    return (
        f"It gives the most energy of any real turbine{among}, {lead} {second.name}. With no cost "
        f"of energy, the choice rests on energy alone{size}."
    )


def _better_designs(choice: Recommendation) -> Iterator[Finding]:
    """The verdict is on the entries as written, and another's sweep may have found a winner."""
    for item in choice.real:
        sweep = item.figures.get("sweep_summary")
        design = None if sweep is None else json.loads(str(sweep.data))["best"]
        if design and item is not choice.best and (merit := _merit(design, choice)):
            message = (
                f"The best design in the sweep of {item.name} {merit}. The verdict is on the "
                "entries as written."
            )
            remedy = "Remove the swept keys from that entry to have its best design judged."
            yield Finding("warning", "better_design", message, remedy)


def _merit(design: Mapping[str, float], choice: Recommendation) -> str | None:
    if (best := choice.best) is None:
        return "fits and gives energy"
    if choice.cost is None:
        ratio = design["annual_energy_kwh"] / best["annual_energy"]
        return f"gives {_lead(ratio)} {best.name}" if ratio > 1 + _SAME else None
    cost = design.get(_SUMMARY_KEYS[choice.cost])
    if cost is None or cost >= best[choice.cost] * (1 - _SAME):
        return None
    return f"has a {choice.measure} {percent(1 - cost / best[choice.cost])} below {best.name}"


def _lead(ratio: float) -> str:
    if ratio == 1:
        return _TIE
    return f"{ratio:.3g} times as much as" if ratio >= 2 else f"{percent(ratio - 1)} more than"


def _closeness(choice: Recommendation) -> Iterator[Finding]:
    best, second = choice.ranked[:2]
    smaller, larger = sorted(item[choice.cost or "annual_energy"] for item in (best, second))
    if smaller >= larger * (1 - MATERIAL):
        message = (
            f"{best.name} and {second.name} are within {MATERIAL:.0%} of each other in "
            f"{choice.measure}. A small change in the inputs could swap them."
        )
        # Either of them would get the same verdict.
        yield Finding("warning", "close_call", message, effect="none")
