"""The verdict: go, doubtful or no."""

import math
from typing import Literal

from headrace.assessment.verdict.recommendation import Candidate, Recommendation
from headrace.results.declaration import TEXT, Result, figure

Profitability = Literal["at_p90", "at_p50", "no", "never", "unknown"]


class Verdict(Result):
    """Whether to go on, with which turbine, and what to do next."""

    verdict: str = figure(TEXT, "Verdict: go, doubtful or no", key="verdict")
    verdict_why: str = figure(TEXT, "Reason for the verdict", key="verdict_why")
    recommended: str = figure(TEXT, "Recommended turbine, if any", key="recommended")
    runner_up: str = figure(TEXT, "Next best turbine, if any")
    verdict_basis: str = figure(TEXT, "What they are ranked by: supply_cost, lcoe or energy")
    verdict_reason: str = figure(TEXT, "Why that turbine is recommended")
    profitability: Profitability = figure(
        TEXT, "Whether it pays: at_p90, only at_p50, no, never even at no capital cost, or unknown"
    )
    next_steps: list[str] = figure(TEXT, "What to do next", key="next_steps", dims="next_step")


def profitability(margins: tuple[float, float], break_even_capital: float) -> Profitability:
    """From what a project gains at the P50 and at the lifetime P90, which is NaN if not known."""
    central, cautious = margins
    if central < 0 or (math.isnan(central) and break_even_capital < 0):
        return "never" if break_even_capital <= 0 else "no"
    return "unknown" if math.isnan(central) else "at_p90" if cautious >= 0 else "at_p50"


def profitability_of(turbine: Candidate | None) -> Profitability:
    """Whether a turbine pays."""
    if turbine is None or (economics := turbine.figures.economics) is None:
        return "unknown"
    margins = turbine.valuation.margins or (economics.p50.npv, economics.p90.npv)
    return profitability(margins, economics.p50.break_even_capital)


def decide(choice: Recommendation, warnings: int, next_steps: list[str]) -> Verdict:
    """The verdict, given the number of findings that bear on it."""
    pays, objective = profitability_of(choice.best), choice.objective
    verdict, why = _decision(choice, pays, warnings)
    best, second, *_ = [candidate.name for candidate in choice.ranked] + ["", ""]
    basis = (objective.name if objective.is_cost else "energy") if choice.ranked else ""
    return Verdict(verdict, why, best, second, basis, choice.reason(), pays, next_steps)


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
