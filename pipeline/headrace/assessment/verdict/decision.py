"""Whether to go on: go, doubtful or no."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from headrace.assessment.verdict.recommendation import Candidate, Recommendation
from headrace.common.findings import bears_on_verdict
from headrace.variables import Variables, text


def decision_figures(choice: Recommendation, findings: Sequence[Mapping[str, Any]]) -> Variables:
    """The verdict and its reason, given every finding as the results hold it."""
    name = choice.best.name if choice.best else None
    verdict, why = _decide(choice, sum(bears_on_verdict(row, name) for row in findings))
    return {
        "verdict": text(verdict, "go, doubtful or no"),
        "verdict_why": text(why, "the reason for the verdict"),
    }


def margins(turbine: Candidate) -> tuple[float, float]:
    """What it gains at the P50 and at the lifetime P90, in any unit. NaN where it is not known."""
    if math.isnan(turbine["npv"]) and turbine["break_even_capital"] < 0:
        return -math.inf, -math.inf
    if math.isfinite(turbine["renewable_share"]):
        # Only what the load uses earns anything. With no diesel set, that is worth its price.
        price = turbine["earning_price"]
        worth = turbine["diesel_only_cost"] if math.isfinite(turbine["fuel_saved"]) else price
        return worth - turbine["supply_cost"], worth - turbine["supply_cost_p90"]
    return turbine["npv"], turbine["npv_p90"]


def _decide(choice: Recommendation, warnings: int) -> tuple[str, str]:
    if not choice.real:
        return "doubtful", "There is no real turbine to judge."
    if choice.best is None:
        return "no", "Not one of the designs can be built as it is written."
    central, cautious = margins(choice.best)
    against = " against diesel alone" * math.isfinite(choice.best["diesel_only_cost"])
    if central < 0:
        return "no", f"The best design does not pay{against}, even at its central yield (P50)."
    bearing = "one warning bears" if warnings == 1 else f"{warnings} warnings bear"
    also = f" Besides, {bearing} on it." if warnings else ""
    if math.isnan(central):
        return "doubtful", f"{_lack(choice.best)}, so it is not known whether it pays.{also}"
    if not cautious >= 0:
        why = f"It pays{against} at its central yield (P50), but not at the lifetime P90."
        return "doubtful", why + also
    if warnings:
        return "doubtful", f"It pays{against} at the lifetime P90, but {bearing} on that."
    return "go", f"It pays{against} at the lifetime P90, and no warning bears on that."


def lacks_supply(turbine: Candidate) -> bool:
    """Whether there is a load, and no figures for supplying it."""
    return any(finding.code == "no_earnings" for finding in turbine.findings)


def _lack(turbine: Candidate) -> str:
    if lacks_supply(turbine):
        return "The load could not be followed through time"
    if math.isfinite(turbine["lcoe"]):
        is_fuel = math.isfinite(turbine["fuel_saved"])
        return f"No price is given for the {'fuel' if is_fuel else 'energy'}"
    is_partly_given = math.isfinite(turbine["capital_cost"]) or turbine["yearly_cost"] > 0
    return "The costs are not complete" if is_partly_given else "No costs are given"
