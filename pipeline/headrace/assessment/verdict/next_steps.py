"""What to do next, in order of worth. A step states only what the study was given or found."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from headrace.assessment.verdict.decision import lacks_supply, margins
from headrace.assessment.verdict.defaults import STEP, Sway
from headrace.assessment.verdict.recommendation import Candidate, Recommendation
from headrace.common.findings import bears_on_verdict
from headrace.common.text import listed, percent
from headrace.site.schema import Site
from headrace.variables import Variables, text

_MOST_DEFAULTS = 3
_NOTICEABLE = 0.01
_NOT_STUDIED = (
    "Look into what this study has not: {grid}consents, fish and other wildlife, navigation, and "
    "sediment. Any of them can stop a project or change its cost."
)
_SPELT_OUT = {"min": "lowest", "max": "highest"}


def next_step_figures(
    site: Site,
    choice: Recommendation,
    sways: Sequence[Sway],
    findings: Sequence[Mapping[str, Any]],
) -> Variables:
    """The steps, given how far the recommended turbine's defaults move its answer."""
    if best := choice.best:
        warnings = sum(bears_on_verdict(row, best.name) for row in findings)
        steps = [*_obstacles(best, warnings), *_refinements(site, best, sways)]
    else:
        steps = [*_for_none(choice)]
    steps.append(_NOT_STUDIED.format(grid="" if site.demand else "the grid connection, "))
    return {"next_steps": text(steps, "what to do next", ("next_step",))}


def _for_none(choice: Recommendation) -> Iterator[str]:
    if choice.real:
        yield "Change the design until nothing rules it out, and assess it again."
    else:
        yield "Assess a real turbine, with the inputs that it needs."


def _obstacles(best: Candidate, warnings: int) -> Iterator[str]:
    central, _ = margins(best)
    if central < 0:
        yield "Before spending on measurements, find a design or terms that pay." + _gap(best)
        return
    other = ""
    if math.isnan(central):
        yield _what_is_lacking(best)
    elif best["min_debt_cover_p90"] < 1:
        yield "Find terms for the loan, or a reserve, with which a poor year can pay what is due."
        warnings, other = warnings - 1, "other "
    if warnings > 0:
        which = "warning that bears" if warnings == 1 else "warnings that bear"
        yield f"Settle the {other}{which} on the verdict."


def _refinements(site: Site, best: Candidate, sways: Sequence[Sway]) -> Iterator[str]:
    yield from _measurement(best)
    yield from _defaults([sway for sway in sways if sway.share >= _NOTICEABLE][:_MOST_DEFAULTS])
    if not site.losses:
        yield "Estimate the losses to downtime, fouling and the cable, which are not counted."


def _what_is_lacking(best: Candidate) -> str:
    if lacks_supply(best):
        return "Get the flow and the load in their order in time, to learn how much can be used."
    priced = "fuel" if math.isfinite(best["fuel_saved"]) else "energy"
    lacking = f"a price for the {priced}" if best["lcoe"] > 0 else "quotations for the costs"
    return f"Get {lacking}, to learn whether it pays."


def _defaults(sways: Sequence[Sway]) -> Iterator[str]:
    alike: dict[str, list[str]] = {}
    for sway in sways:
        effect = f"moves the {sway.figure} by {percent(sway.share)}"
        words = (_SPELT_OUT.get(word, word) for word in sway.key.split("_"))
        alike.setdefault(effect, []).append(f"the {' '.join(words)}")
    if alike:
        effects = [f"in {_either(keys)} {effect}" for effect, keys in alike.items()]
        yield (
            f"Replace the defaults that matter most with real figures. A change of {STEP:.0%} "
            f"{'; one '.join(effects)}."
        )


def _either(keys: Sequence[str]) -> str:
    return " or ".join(filter(None, (", ".join(keys[:-1]), keys[-1])))


def _gap(best: Candidate) -> str:
    share = best["break_even_capital"] / (best["capital_cost"] or math.nan)
    if not 0 < share < 1:
        return ""
    cost = "turbines' capital cost" if best["battery_cost"] > 0 else "capital cost"
    return f" At the given price, the {cost} would have to fall by {percent(1 - share)}."


def _measurement(best: Candidate) -> Iterator[str]:
    """The advice of the sources that, together, are the largest part of the lifetime's variance."""
    advice, labels, shares = (
        best.figures[name].values
        for name in ("uncertainty_measurement", "uncertainty_source", "lifetime_uncertainty_share")
    )
    totals = {words: float(shares[advice == words].sum()) for words in advice if words}
    if totals and totals[words := max(totals, key=lambda key: np.nan_to_num(totals[key]))] > 0:
        sources = listed([label[0].lower() + label[1:] for label in labels[advice == words]])
        yield words + (
            f" That would narrow the P90 most: {percent(totals[words])} of the variance in the "
            f"lifetime's energy comes from {sources}."
        )
