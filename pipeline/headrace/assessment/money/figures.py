"""Whether one turbine pays: its table of years, and the figures that follow from it."""

import math

import numpy as np

from headrace.assessment.money.cash_flow import CashFlow, loan_on
from headrace.assessment.money.cautions import (
    cost_cautions,
    debt_cautions,
    estimate_cautions,
    loss_cautions,
    outcome_cautions,
    term_cautions,
    unfollowed_load,
)
from headrace.assessment.money.costs import CostLine, cost_lines, outlay_of
from headrace.assessment.money.earnings import LEVELS, Earnings
from headrace.assessment.money.estimates import ESTIMATES
from headrace.assessment.money.project import Project, energies_of
from headrace.assessment.money.sensitivity import sensitivity_figures
from headrace.assessment.money.sizes import turbine_sizes
from headrace.assessment.money.years import rate_of_return, years_of
from headrace.assessment.operation.placed_turbine import Case
from headrace.common.findings import Finding
from headrace.site.blocks.economics import Cost, Debt, Finance
from headrace.variables import Variables, text, variable

_MONEY = "currency"
_YEARS = ("cash_row",)


def economics_figures(case: Case, figures: Variables, findings: list[Finding]) -> Variables:
    """The turbine's money at its P50 and its lifetime P90. No cost is ever invented."""
    finance, cost = case.site.finance or Finance(), case.installation.cost
    earnings = Earnings.stored(lambda name: figures[name].values if name in figures else None)
    is_sold = case.site.demand is None
    price = earnings.price if earnings else math.nan if finance.price is None else finance.price
    if not (is_sold or earnings or case.model.is_limit):
        findings.append(unfollowed_load())
        price = math.nan
    if cost is None and (math.isnan(price) or case.model.is_limit):
        return {}
    cost, years = cost or Cost(), years_of(finance)
    sizes = turbine_sizes(case, support_mass(figures))
    outlay, lines = outlay_of(cost, sizes), cost_lines(cost, sizes)
    sale = price if is_sold else math.nan
    project = Project(years, outlay, sale, energies_of(lambda name: figures[name].data), earnings)
    own, table = project.turbines("p50"), project.table("p50")
    findings += [*cost_cautions(cost, finance), *term_cautions(finance, cost)]
    findings += estimate_cautions(cost, sizes, is_swept=case.installation.sweep is not None)
    findings += outcome_cautions(lines, sizes, table)
    if is_sold:  # with a load to supply, that cost says whether it pays
        findings += loss_cautions(table)

    kinds = {line.kind for line in lines}
    sums = {"capital": "capital cost of the project", "yearly": "its yearly cost"}
    sums |= {"overhaul": "cost of each overhaul", "removal": "cost of its removal"}
    result = {
        f"{kind}_cost": variable(getattr(outlay, kind) if kind in kinds else None, _MONEY, about)
        for kind, about in sums.items()
    }
    result |= {
        "discount_rate": variable(years.rate, "1", "real discount rate"),
        "charge_rate": variable(years.charge_rate, "1", "share of the capital charged to a year"),
        "lifetime": variable(years.lifetime, "year", "life of the project"),
    }
    if cost.estimate and np.isfinite(outlay.capital):
        result["cost_estimate"] = text(ESTIMATES[cost.estimate].credit, "source of the estimate")
    result |= _returns(project, "p50", "", "P50")
    result |= _returns(project, "p90", "_p90", "the lifetime P90")
    result |= _items(lines) | _rows(table) | sensitivity_figures(case, outlay, own, sale)
    if finance.debt and (is_sold or earnings):
        result |= _debt(finance.debt, *map(project.table, LEVELS))
        findings += debt_cautions(float(result["min_debt_cover_p90"]), table)
    return result


def support_mass(figures: Variables) -> float:
    """The mass in kg of one unit's ballast or anchors, or NaN where none is sized."""
    return float(figures.get("support_mass", math.nan))


def _returns(project: Project, level: str, suffix: str, words: str) -> Variables:
    table, even = project.table(level), project.break_even_capital(level)
    rows = {
        "lcoe": (project.turbines(level).lcoe, f"{_MONEY}/kWh", "levelised cost of energy"),
        "revenue": (table.revenue[table.years.build + 1], _MONEY, "first year's earnings"),
        "npv": (table.npv, _MONEY, "net present value"),
        "irr": (table.irr, "1", "internal rate of return"),
        "payback": (table.payback, "year", "simple payback"),
        "break_even_capital": (even, _MONEY, "capital at which it just pays"),
    }
    return {
        name + suffix: variable(value, units, f"{description} at {words}")
        for name, (value, units, description) in rows.items()
    }


def _items(lines: list[CostLine]) -> Variables:
    if not lines:
        return {}
    dims, totals = ("cost_item",), [line.total for line in lines]
    return {
        "cost_item_name": text([line.name or line.kind for line in lines], "name", dims),
        "cost_item_kind": text([line.kind for line in lines], "the key that it is under", dims),
        "cost_item_basis": text([line.basis for line in lines], "the cost as it was given", dims),
        "cost_item_share": variable([line.share for line in lines], "1", "of the capital", dims),
        "cost_item_total": variable(totals, _MONEY, "the item for the whole project", dims),
    }


def _rows(table: CashFlow) -> Variables:
    rows = {
        "year": (table.years.number, "year", "years since the first payment"),
        "energy": (table.energy, "kWh", "energy of the year at P50"),
        "revenue": (table.revenue, _MONEY, "earnings of the year at P50"),
        "capital": (table.capital, _MONEY, "capital paid in the year"),
        "yearly": (table.yearly, _MONEY, "yearly cost"),
        "overhaul": (table.overhaul, _MONEY, "cost of an overhaul in the year"),
        "removal": (table.removal, _MONEY, "cost of removal in the year"),
        "renewals": (table.replacement, _MONEY, "net renewals of a battery and a diesel set"),
        "net": (table.net, _MONEY, "earnings less all costs at P50, before any loan"),
    }
    return {f"cash_{name}": variable(*row, _YEARS) for name, row in rows.items()}


def _debt(debt: Debt, table: CashFlow, cautious: CashFlow, poor_years: CashFlow) -> Variables:
    """A payment has to be met in its own year, so the cover is tried at the P90 of one year."""
    loan, poor = loan_on(table, debt), loan_on(poor_years, debt)
    low_return = rate_of_return(loan_on(cautious, debt).equity)
    return {
        "debt": variable(loan.drawn.sum(), _MONEY, "sum that is borrowed"),
        "debt_service": variable(loan.service.max(), _MONEY, "yearly interest and repayment"),
        "equity_irr": variable(rate_of_return(loan.equity), "1", "return on equity at P50"),
        "equity_irr_p90": variable(low_return, "1", "return on equity at the lifetime P90"),
        "min_debt_cover": variable(loan.lowest_cover, "1", "lowest debt cover at P50"),
        "min_debt_cover_p90": variable(poor.lowest_cover, "1", "the same at the P90 of one year"),
        "cash_loan": variable(loan.drawn - loan.service, _MONEY, "borrowed less repaid", _YEARS),
        "cash_equity": variable(loan.equity, _MONEY, "what is left to the owners at P50", _YEARS),
        "cash_cover_p90": variable(poor.cover, "1", "debt cover at the P90 of one year", _YEARS),
    }
