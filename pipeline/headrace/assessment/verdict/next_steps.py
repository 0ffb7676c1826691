"""What to do next, in order of worth. A step states only what the study was given or found."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import numpy as np

from headrace.assessment.economics.appraisal import Economics
from headrace.assessment.economics.cash_flow import years_of
from headrace.assessment.economics.income import Income
from headrace.assessment.evaluation.stages import Evaluation
from headrace.assessment.supply.offtake import Offtake
from headrace.assessment.verdict.decision import profitability_of
from headrace.assessment.verdict.recommendation import Candidate, Recommendation
from headrace.common.text import listed, percent
from headrace.site.blocks.economics import Finance
from headrace.site.fields.strict import Strict

# Each default is lowered by this share. A fall keeps an efficiency in its range.
STEP = 0.1
_MOST_DEFAULTS = 3
_NOTICEABLE = 0.01
_NOT_STUDIED = (
    "Look into what this study has not: {grid}consents, fish and other wildlife, navigation, and "
    "sediment. Any of them can stop a project or change its cost."
)
_SPELT_OUT = {"min": "lowest", "max": "highest"}

_Block = TypeVar("_Block", bound=Strict)


def next_steps(
    choice: Recommendation, offtake: Offtake, warnings: int, best: Evaluation | None
) -> list[str]:
    """The steps, given the `warnings` that bear on the verdict and the `best`'s evaluation."""
    if choice.best and best:
        steps = [*_obstacles(choice.best, warnings), *_measurement(choice.best), *_defaults(best)]
        if not best.site.losses:
            steps.append(
                "Estimate the losses to downtime, fouling and the cable, which are not counted."
            )
    elif choice.real:
        steps = ["Change the design until nothing rules it out, and assess it again."]
    else:
        steps = ["Assess a real turbine, with the inputs that it needs."]
    return [*steps, _NOT_STUDIED.format(grid=offtake.not_studied)]


def _obstacles(best: Candidate, warnings: int) -> Iterator[str]:
    pays, economics, other = profitability_of(best), best.figures.economics, ""
    if economics and pays in ("no", "never"):
        gap = _gap(economics, best.valuation.income)
        yield "Before spending on measurements, find a design or terms that pay." + gap
        return
    if pays == "unknown":
        yield _what_is_lacking(best)
    elif economics and economics.financing and economics.financing.min_debt_cover_p90 < 1:
        yield "Find terms for the loan, or a reserve, with which a poor year can pay what is due."
        warnings, other = warnings - 1, "other "
    if warnings > 0:
        which = "warning that bears" if warnings == 1 else "warnings that bear"
        yield f"Settle the {other}{which} on the verdict."


def _gap(economics: Economics, income: Income) -> str:
    share = economics.p50.break_even_capital / (economics.capital_cost or math.nan)
    if not 0 < share < 1:
        return ""
    cost = "turbines' capital cost" if income.equipment_capital > 0 else "capital cost"
    return f" At the given price, the {cost} would have to fall by {percent(1 - share)}."


def _what_is_lacking(best: Candidate) -> str:
    if not (income := best.valuation.income).is_known:
        return "Get the flow and the load in their order in time, to learn how much can be used."
    lacking = (
        f"a price for the {income.commodity}"
        if best.scores.lcoe > 0
        else "quotations for the costs"
    )
    return f"Get {lacking}, to learn whether it pays."


def _measurement(best: Candidate) -> Iterator[str]:
    """The advice of the components that, together, hold most of the lifetime's variance."""
    budget = best.figures.exceedance.budget
    advice, labels, shares = budget.measurement, budget.source, budget.lifetime_share
    totals = {words: float(shares[advice == words].sum()) for words in advice if words}
    if totals and totals[words := max(totals, key=lambda key: np.nan_to_num(totals[key]))] > 0:
        sources = listed([label[0].lower() + label[1:] for label in labels[advice == words]])
        yield words + (
            f" That would narrow the P90 most: {percent(totals[words])} of the variance in the "
            f"lifetime's energy comes from {sources}."
        )


def _defaults(best: Evaluation) -> Iterator[str]:
    """The defaults that the answer is most sensitive to."""
    found = [item for item in _sensitivities(best) if item[2] >= _NOTICEABLE]
    alike: dict[str, list[str]] = {}
    for key, moved, share in sorted(found, key=lambda item: -round(item[2], 6))[:_MOST_DEFAULTS]:
        words = " ".join(_SPELT_OUT.get(word, word) for word in key.split("_"))
        alike.setdefault(f"moves the {moved} by {percent(share)}", []).append(f"the {words}")
    if alike:
        effects = [f"in {listed(keys, 'or')} {effect}" for effect, keys in alike.items()]
        yield (
            f"Replace the defaults that matter most with real figures. A change of {STEP:.0%} "
            f"{'; one '.join(effects)}."
        )


def _sensitivities(best: Evaluation) -> Iterator[tuple[str, str, float]]:
    """Each default, the figure that a step in it moves, and by what share."""
    settled, site, own = best.settled_turbine(), best.site, best.scores
    trials = [
        (key, best.varied(replace(settled, model=model))) for key, model in _lowered(settled.model)
    ]
    trials += [
        (key, best.with_keys(**{key: getattr(entry, key)}))
        for key, entry in _lowered(settled.installation)
        # A drivetrain that a maker's curve already holds is no assumption.
        if not (settled.model.is_electrical and key.endswith("_efficiency"))
    ]
    trials += [
        (key, best.varied(site=other)) for key, other in _lowered(site) if key == "shear_exponent"
    ]
    while trials:
        key, trial = trials.pop(0)
        # A plugin need not take a value that nobody gave it.
        with suppress(Exception, SystemExit):
            yield key, "energy", abs(trial.mean_power / own.mean_power - 1)
    finance = site.finance or Finance()
    if not own.lcoe > 0 or finance.given("fixed_charge_rate"):
        return
    rate, lifetime = years_of(finance).rate * (1 - STEP), round(finance.lifetime * (1 - STEP))
    for key, value in (("discount_rate", rate), ("lifetime", lifetime)):
        if not finance.given(key):
            terms = finance.model_copy(update={key: value})
            trial = best.varied(site=site.model_copy(update={"finance": terms}))
            yield key, "cost of energy", abs(trial.scores.lcoe / own.lcoe - 1)


def _lowered(block: _Block) -> Iterator[tuple[str, _Block]]:
    for key, value in block:
        if isinstance(value, float) and value and not block.given(key):
            yield key, block.model_copy(update={key: value * (1 - STEP)})
