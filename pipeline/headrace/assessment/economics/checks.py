"""Checks on a turbine's costs, its financial terms and its loan."""

import math
from collections.abc import Iterator

import numpy as np

from headrace.assessment.economics.cash_flow import CashFlow, years_of
from headrace.assessment.economics.costs import CostLine
from headrace.assessment.economics.estimates import ESTIMATES, Sizes
from headrace.common.findings import Finding, level_if
from headrace.site.blocks.economics import Cost, Finance, Spending
from headrace.site.fields.sums import CostItem

# By cost basis: the size that it needs, the words for its absence, and the remedy.
_NEEDS = {
    "kW": ("rating", "no rating", 'Add "rated_power".'),
    "m2": ("area", "no rotor", "Give it per unit."),
    "tonne": ("support_mass", "no ballast or anchor whose mass is known", "Give it per unit."),
}
# A sum this small, beside a capital this large, is more likely a percentage without its sign.
_LARGEST_PERCENTAGE, _LARGE_CAPITAL = 20, 1000


def cost_findings(cost: Spending, finance: Finance | None) -> Iterator[Finding]:
    """Flag costs that are valid as typed, but probably not what was meant."""
    is_large = any(item.amount >= _LARGE_CAPITAL for item in cost.capital)
    for kind, items in cost.items_by_kind().items():
        for item in items if kind != "capital" else ():
            is_small = item.amount < 1 or (is_large and item.amount <= _LARGEST_PERCENTAGE)
            if item.per == "unit" and item.amount and is_small:
                yield _meant_as_share(kind, item)
    lifetime = years_of(finance).lifetime
    if cost.overhaul and cost.overhaul.every >= lifetime:
        yield Finding(
            "warning",
            "no_overhaul",
            "No overhaul falls due before its life of {lifetime} years ends, so none is counted.",
            'Lower "every", or remove "overhaul".',
            effect="none",
            values={"lifetime": lifetime},
        )


def _meant_as_share(kind: str, item: CostItem) -> Finding:
    percentage = item.amount * 100 if item.amount < 1 else item.amount
    return Finding(
        "warning",
        "cost_looks_like_share",
        "Its {kind} cost of {amount:g} is counted as that sum of money, which is next to nothing.",
        f'If {percentage:g}% of the capital is meant, write "{percentage:g}%".',
        values={"kind": kind, "amount": item.amount},
    )


def term_findings(finance: Finance, cost: Cost) -> Iterator[Finding]:
    """Flag an assumed discount rate, a fixed charge rate, and a missing O&M cost."""
    years = years_of(finance)
    terms = f"{years.rate:.1%} over {years.lifetime} years"
    if finance.fixed_charge_rate is None and finance.discount_rate is None:
        message = f"No rate is given, so money is discounted at {terms}."
        remedy = 'Set "discount_rate" under "finance".'
        yield Finding("warning", "discount_rate_assumed", message, remedy)
    elif finance.fixed_charge_rate is not None and finance.price is not None:
        how = "as given" if finance.discount_rate is not None else "which matches that rate"
        message = (
            f"The cost of energy uses the fixed charge rate. Present values use {terms}, {how}."
        )
        if years.rate < 0:
            message += " A rate below zero flatters them."
            remedy = 'Add "discount_rate" and "lifetime".'
            yield Finding("warning", "fixed_charge_rate_used", message, remedy)
        else:
            yield Finding("info", "fixed_charge_rate_used", message)
    if not (cost.yearly or cost.estimate):
        message = "No yearly cost is given, so its money figures allow nothing for upkeep."
        remedy = 'Add "yearly" under "cost".'
        yield Finding(level_if(cost.capital), "no_yearly_cost", message, remedy)


def estimate_findings(cost: Cost, sizes: Sizes, *, is_swept: bool) -> Iterator[Finding]:
    """Report a cost estimate and its assumptions, or why it was refused."""
    if cost.estimate is None:
        return
    estimate = ESTIMATES[cost.estimate]
    if is_swept:
        template = "The estimate is for {scope}, so a swept design outside that has no cost."
        yield Finding("info", "estimate_limits_sweep", template, values={"scope": estimate.scope})
    remedy = 'Give a supplier\'s "capital" and "yearly" costs in place of "estimate".'
    if misfit := estimate.misfit(sizes):
        template = "It has no costs, since the estimate from {source} is refused. {misfit}"
        values = {"source": estimate.source, "misfit": misfit}
        yield Finding("warning", "estimate_refused", template, remedy, values=values)
        return
    message = f"Its costs are an estimate from {estimate.credit}"
    if cost.exchange_rate:
        message += f", converted at {cost.exchange_rate:g} to the dollar. "
    else:
        message += ", with nothing added for inflation. "
    if cost.capital or cost.yearly:
        message += "The costs that were given are added to it. "
    yield Finding("warning", "cost_estimated", message + estimate.caution, remedy)
    for assumed, key in estimate.assumptions(cost, sizes):
        yield Finding("info", "estimate_assumed", assumed, f'Set "{key}" to change that.')


def lcoe_findings(lines: list[CostLine], sizes: Sizes, table: CashFlow) -> Iterator[Finding]:
    """Explain a missing LCOE."""
    bases = {line.item.per for line in lines if line.item}
    lacking = [
        (basis, lack, remedy)
        for basis, (size, lack, remedy) in _NEEDS.items()
        if basis in bases and math.isnan(getattr(sizes, size))
    ]
    for basis, lack, remedy in lacking:
        message = f"It has a cost per {basis} but {lack}, so it has no cost of energy."
        yield Finding("warning", "no_lcoe", message, remedy)
    if not (lacking or any(line.kind == "capital" for line in lines)):
        shown = " The capital at which it pays is shown." if table.break_even_capital > 0 else ""
        message = f"No capital cost is given, so it has no cost of energy.{shown}"
        yield Finding("info", "no_lcoe", message)
    elif not (lacking or table.energy.any()):
        yield Finding("warning", "no_lcoe", "It gives no energy, so it has no cost of energy.")


def debt_findings(cover: float, table: CashFlow) -> Iterator[Finding]:
    """Flag a DSCR below 1, or a loan that cannot be assessed."""
    if not np.isfinite(table.net).all():
        message = "Without both a price and a capital cost, nothing can be said of its loan."
        remedy = 'Give both, or remove "debt".'
        yield Finding("warning", "debt_unused", message, remedy, effect="none")
    elif cover < 1:
        lumps = {"overhauls": table.overhaul, "renewals": table.replacement}
        due = " or ".join(name for name, row in lumps.items() if row.max() > 0)
        reserve = f" No reserve is kept for {due}." if due else ""
        left = f"only {min(cover, 0.99):.0%} of" if cover >= 0.005 else "nothing for"
        message = (
            f"At the P90 yield, its worst year leaves {left} what is due on the loan.{reserve}"
        )
        remedy = 'Lower the debt\'s "share", or raise its "years".' * (cover > 0)
        yield Finding("warning", "debt_not_covered", message, remedy)
