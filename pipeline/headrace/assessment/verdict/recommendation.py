"""Which of the real turbines to recommend, and why."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from headrace.findings import MATERIAL, Finding, percent
from headrace.variables import Variables, text

_TIE = "level with"
_SAME = 0.001
# A turbine for which one of these is zero cannot be built as it is written.
_CONDITIONS = ("fits", "fits_width", "within_limits", "annual_energy")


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
        if all(float(figures.get(condition, 1)) for condition in _CONDITIONS)
    ]
    costed = sorted((c for c in candidates if math.isfinite(c.lcoe)), key=lambda c: c.lcoe)
    ranked = costed or sorted(candidates, key=lambda c: -c.energy)
    if len(ranked) > 1:
        findings += _closeness(ranked[0], ranked[1], by_cost=bool(costed))
    findings += _better_designs(real, ranked[0] if ranked else None)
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
        return "No real turbine, as it is written, fits the site and its limits and gives energy."
    among = "" if len(candidates) == real else " that fits and gives energy"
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
    lead = _lead(best.energy / second.energy)
    size = ", and favours the larger rotor" if best.area > 1.1 * second.area else ""
    return (
        f"It gives the most energy of any real turbine{among}, {lead} {second.name}. With no cost "
        f"of energy, the choice rests on energy alone{size}."
    )


def _better_designs(real: Mapping[str, Variables], chosen: _Candidate | None) -> Iterator[Finding]:
    """The verdict is on the entries as written, and another's sweep may have found a winner."""
    for name, figures in real.items():
        best = "sweep_summary" in figures and json.loads(str(figures["sweep_summary"].data))["best"]
        if not best or (chosen and chosen.name == name):
            continue
        lcoe, energy = best["lcoe_per_kwh"], best["annual_energy_kwh"]
        if chosen is None:
            merit = "fits and gives energy"
        elif lcoe is not None and lcoe < chosen.lcoe * (1 - _SAME):
            merit = f"has a cost of energy {percent(1 - lcoe / chosen.lcoe)} below {chosen.name}"
        elif math.isnan(chosen.lcoe) and energy > chosen.energy * (1 + _SAME):
            merit = f"gives {_lead(energy / chosen.energy)} {chosen.name}"
        else:
            continue
        message = (
            f"The best design in the sweep of {name} {merit}. The "
            "verdict is on the entries as written; remove the swept keys from that entry to have "
            "its best design judged."
        )
        yield Finding("warning", "better_design", message)


def _lead(ratio: float) -> str:
    if ratio == 1:
        return _TIE
    return f"{ratio:.3g} times as much as" if ratio >= 2 else f"{percent(ratio - 1)} more than"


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
