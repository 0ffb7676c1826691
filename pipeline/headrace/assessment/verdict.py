"""Which of the real turbines to recommend, and why."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from headrace.findings import MATERIAL, Finding, percent
from headrace.variables import Variables, text

_TIE = "level with"


@dataclass(frozen=True)
class _Candidate:
    name: str
    energy: float
    lcoe: float
    area: float


def verdict_figures(assessed: Mapping[str, Variables], findings: list[Finding]) -> Variables:
    """The verdict over the turbines that were assessed, by name. A limit is never recommended."""
    real = {name: figures for name, figures in assessed.items() if not float(figures["is_limit"])}
    candidates = [
        _Candidate(
            name,
            float(figures["annual_energy"]),
            float(figures.get("lcoe", math.nan)),
            float(figures.get("rotor_area", math.nan)),
        )
        for name, figures in real.items()
        if float(figures["fits"]) and float(figures["annual_energy"]) > 0
    ]
    costed = sorted((c for c in candidates if math.isfinite(c.lcoe)), key=lambda c: c.lcoe)
    ranked = costed or sorted(candidates, key=lambda c: -c.energy)
    if len(ranked) > 1:
        findings += _closeness(ranked[0], ranked[1], by_cost=bool(costed))
    names = [candidate.name for candidate in ranked[:2]] + ["", ""]
    return {
        "recommended": text(names[0], "the recommended turbine, if any"),
        "runner_up": text(names[1], "the next best, if any"),
        "verdict_basis": text("lcoe" if costed else "energy" if ranked else "", "lcoe or energy"),
        "verdict_reason": text(_reason(len(real), candidates, ranked, bool(costed)), "why"),
    }


def _reason(
    real: int, candidates: list[_Candidate], ranked: list[_Candidate], by_cost: bool
) -> str:
    if not real:
        return "No real turbine was assessed. A limit only frames the comparison."
    if not candidates:
        return "No real turbine both fits the depth and gives energy here."
    among = "" if len(candidates) == real else " that fits the depth and gives energy"
    if len(candidates) == 1:
        return f"It is the only real turbine{among or ' that was assessed'}."
    if len(ranked) == 1:
        return "It is the only one with costs, so the others could not be compared with it on cost."
    best, second = ranked[:2]
    if by_cost:
        uncosted = (
            " Those without costs were not compared." if len(ranked) < len(candidates) else ""
        )
        lead = f"{percent(1 - best.lcoe / second.lcoe)} below" if best.lcoe < second.lcoe else _TIE
        return (
            f"It has the lowest cost of energy of any real turbine{among}, {lead} "
            f"{second.name}.{uncosted}"
        )
    ratio = best.energy / second.energy
    lead = f"{ratio:.3g} times as much as" if ratio >= 2 else f"{percent(ratio - 1)} more than"
    lead = _TIE if ratio == 1 else lead
    size = ", and favours the larger rotor" if best.area > 1.1 * second.area else ""
    return (
        f"It gives the most energy of any real turbine{among}, {lead} {second.name}. With no costs "
        f"given, the choice rests on energy alone{size}."
    )


def _closeness(best: _Candidate, second: _Candidate, *, by_cost: bool) -> list[Finding]:
    smaller, larger = (best.lcoe, second.lcoe) if by_cost else (second.energy, best.energy)
    if smaller < larger * (1 - MATERIAL):
        return []
    message = (
        f"{best.name} and {second.name} are within {MATERIAL:.0%} of each other in "
        f"{'cost of energy' if by_cost else 'energy'}. A small change in the inputs could swap "
        "them."
    )
    return [Finding("warning", "close_call", message)]
