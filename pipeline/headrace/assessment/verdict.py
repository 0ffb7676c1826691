"""The recommended turbine, the verdict (go, doubtful or no), and the next steps."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, Self, TypeVar

import numpy as np

from headrace.assessment.economics.appraisal import Economics
from headrace.assessment.economics.cash_flow import years_of
from headrace.assessment.economics.income import Income
from headrace.assessment.evaluation.figures import DesignFigures, RotorFigures
from headrace.assessment.evaluation.stages import Evaluation
from headrace.assessment.ranking import Objective, Ranking, Scores
from headrace.assessment.supply.offtake import Offtake, Valuation
from headrace.assessment.uncertainty.budget import Component
from headrace.common.findings import MATERIAL, Finding
from headrace.common.text import listed, percent
from headrace.results.declaration import TEXT, Result, figure
from headrace.site.blocks.economics import Finance
from headrace.site.fields.strict import Strict

_TIE = "level with"
_SAME = 0.001

Profitability = Literal["at_p90", "at_p50", "no", "never", "unknown"]

# The step by which each default is lowered. A rise could take an efficiency above 1.
STEP = 0.1
_MOST_DEFAULTS = 3
_NOTICEABLE = 0.01
_NOT_STUDIED = (
    "Look into what this study has not: {grid}consents, fish and other wildlife, navigation, and "
    "sediment. Any of them can stop a project or change its cost."
)
_SPELT_OUT = {"min": "lowest", "max": "highest"}

_Block = TypeVar("_Block", bound=Strict)


@dataclass(frozen=True)
class Candidate:
    """An assessed turbine. `best_design` has the scores of its sweep's best, if it has one."""

    name: str
    evaluation: Evaluation
    figures: DesignFigures
    scores: Scores
    valuation: Valuation
    findings: Sequence[Finding]
    best_design: Scores | None

    @property
    def is_buildable(self) -> bool:
        return all(finding.effect != "rules_out" for finding in self.findings)

    @property
    def is_sound(self) -> bool:
        return all(finding.effect != "unsound" for finding in self.findings)

    @property
    def rotor_area(self) -> float:
        """The swept area of one unit, or NaN."""
        machine = self.figures.machine
        return machine.outline.swept_area if isinstance(machine, RotorFigures) else math.nan


@dataclass(frozen=True)
class Recommendation:
    """The `real` turbines, and the feasible ones `ranked` from the best by the `objective`."""

    real: Sequence[Candidate]
    ranked: Sequence[Candidate]
    objective: Objective

    @classmethod
    def among(cls, assessed: Iterable[Candidate]) -> Self:
        """Rank the turbines. A theoretical limit is never recommended."""
        real = [item for item in assessed if not item.figures.is_limit]
        ranking = Ranking.of(
            lambda objective: [objective.value(item.scores) for item in real],
            np.array([item.is_buildable for item in real], bool),
            np.array([not item.is_sound for item in real], bool),
        )
        return cls(real, [real[at] for at in ranking.order()], ranking.objective)

    @property
    def best(self) -> Candidate | None:
        return self.ranked[0] if self.ranked else None

    def findings(self) -> Iterator[Finding]:
        """Flag a close runner-up, and a swept design that would beat the recommendation."""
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
            design = None if item is self.best else item.best_design
            if design and (merit := self._merit(design)):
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
        if self.objective.is_cost and value < theirs * (1 - _SAME):
            return f"has a {self.objective.words} {percent(1 - value / theirs)} below {best.name}"
        is_ahead = not self.objective.is_cost and value > theirs * (1 + _SAME)
        return f"gives {_lead(value / theirs)} {best.name}" if is_ahead else None

    def reason(self) -> str:
        """Explain the recommendation, or its absence."""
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


class Verdict(Result):
    """The verdict, the recommended turbine and the next steps."""

    verdict: str = figure(TEXT, "Verdict: go, doubtful or no", "verdict")
    verdict_why: str = figure(TEXT, "Reason for the verdict", "verdict_why")
    recommended: str = figure(TEXT, "Recommended turbine, if any", "recommended")
    runner_up: str = figure(TEXT, "Next best turbine, if any")
    verdict_basis: str = figure(TEXT, "What they are ranked by: supply_cost, lcoe or energy")
    verdict_reason: str = figure(TEXT, "Why that turbine is recommended")
    profitability: Profitability = figure(
        TEXT, "Whether it pays: at_p90, only at_p50, no, never even at no capital cost, or unknown"
    )
    next_steps: list[str] = figure(TEXT, "What to do next", "next_steps", dims="next_step")


def profitability(margins: tuple[float, float], break_even_capital: float) -> Profitability:
    """Classify a project by its margins at the P50 and the lifetime P90, NaN if unknown."""
    central, cautious = margins
    if central < 0 or (math.isnan(central) and break_even_capital < 0):
        return "never" if break_even_capital <= 0 else "no"
    return "unknown" if math.isnan(central) else "at_p90" if cautious >= 0 else "at_p50"


def profitability_of(turbine: Candidate | None) -> Profitability:
    if turbine is None or (economics := turbine.figures.economics) is None:
        return "unknown"
    margins = turbine.valuation.margins or (economics.p50.npv, economics.p90.npv)
    return profitability(margins, economics.p50.break_even_capital)


def decide(choice: Recommendation, warnings: int, offtake: Offtake) -> Verdict:
    """The verdict, given the number of open warnings."""
    pays, objective = profitability_of(choice.best), choice.objective
    verdict, why = _decision(choice, pays, warnings)
    best, second, *_ = [candidate.name for candidate in choice.ranked] + ["", ""]
    basis = (objective.name if objective.is_cost else "energy") if choice.ranked else ""
    steps = [*_next_steps(choice, warnings), _NOT_STUDIED.format(grid=offtake.not_studied)]
    return Verdict(verdict, why, best, second, basis, choice.reason(), pays, steps)


def _decision(choice: Recommendation, pays: Profitability, warnings: int) -> tuple[str, str]:
    if not choice.real:
        return "doubtful", "There is no real turbine to judge."
    if choice.best is None:
        return "no", "Not one of the designs can be built as it is written."
    against = choice.best.valuation.baseline
    if pays in ("no", "never"):
        return "no", f"The best design does not pay{against}, even at its central yield (P50)."
    bearing = "one warning bears" if warnings == 1 else f"{warnings} warnings bear"
    also = f" Besides, {bearing} on it." if warnings else ""
    if pays == "unknown":
        return "doubtful", f"{_lack(choice.best)}, so it is not known whether it pays.{also}"
    if pays == "at_p50":
        why = f"It pays{against} at its central yield (P50), but not at the lifetime P90."
        return "doubtful", why + also
    if warnings:
        return "doubtful", f"It pays{against} at the lifetime P90, but {bearing} on that."
    return "go", f"It pays{against} at the lifetime P90, and no warning bears on that."


def _lack(turbine: Candidate) -> str:
    income, costs = turbine.valuation.income, turbine.figures.economics
    if not income.is_known:
        return "The load could not be followed through time"
    if math.isfinite(turbine.scores.lcoe):
        return f"No price is given for the {income.commodity}"
    is_partly_given = costs and (math.isfinite(costs.capital_cost) or costs.yearly_cost > 0)
    return "The costs are not complete" if is_partly_given else "No costs are given"


def _next_steps(choice: Recommendation, warnings: int) -> Iterator[str]:
    if best := choice.best:
        yield from (*_obstacles(best, warnings), *_measurement(best), *_defaults(best.evaluation))
        if not best.evaluation.site.losses:
            yield "Estimate the losses to downtime, fouling and the cable, which are not counted."
    elif choice.real:
        yield "Change the design until nothing rules it out, and assess it again."
    else:
        yield "Assess a real turbine, with the inputs that it needs."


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
    price = f"a price for the {income.commodity}"
    lacking = price if best.scores.lcoe > 0 else "quotations for the costs"
    return f"Get {lacking}, to learn whether it pays."


def _measurement(best: Candidate) -> Iterator[str]:
    """Recommend the measurement whose components hold most of the lifetime variance."""
    groups: dict[str, list[Component]] = {}
    for item in best.figures.exceedance.budget:
        if item.measurement:
            groups.setdefault(item.measurement, []).append(item)
    shares = {words: sum(item.lifetime_share for item in group) for words, group in groups.items()}
    if shares and shares[words := max(shares, key=lambda key: np.nan_to_num(shares[key]))] > 0:
        sources = listed([item.label[0].lower() + item.label[1:] for item in groups[words]])
        yield words + (
            f" That would narrow the P90 most: {percent(shares[words])} of the variance in the "
            f"lifetime's energy comes from {sources}."
        )


def _defaults(best: Evaluation) -> Iterator[str]:
    """Name the default values that the result is most sensitive to."""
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
    """Yield each default's key, the figure that a step in it changes, and the relative change."""
    settled, site, own = best.settled_turbine(), best.site, best.scores
    models = _lowered(settled.model)
    trials = [(key, best.varied(replace(settled, model=model))) for key, model in models]
    trials += [
        (key, best.with_keys(**{key: getattr(entry, key)}))
        for key, entry in _lowered(settled.installation)
        # A drivetrain that a maker's curve already holds is no assumption.
        if not (settled.model.is_electrical and key.endswith("_efficiency"))
    ]
    trials += [(key, best.varied(site=to)) for key, to in _lowered(site) if key == "shear_exponent"]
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
