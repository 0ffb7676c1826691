"""The appraisal of a project: its cash flow, and the LCOE, NPV and IRR that follow from it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from headrace.assessment.economics.cash_flow import CashFlow, loan_on, rate_of_return
from headrace.assessment.economics.checks import (
    cost_findings,
    debt_findings,
    estimate_findings,
    lcoe_findings,
    term_findings,
)
from headrace.assessment.economics.costs import CostLine, cost_lines
from headrace.assessment.economics.estimates import ESTIMATES, Sizes
from headrace.assessment.economics.income import YIELDS, Project, Yield
from headrace.assessment.unit import Unit
from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.results.declaration import MONEY, PER_KWH, TEXT, Result, figure, part
from headrace.site.blocks.economics import Cost, Debt, Finance


class Returns(Result):
    """The indicators at one yield."""

    lcoe: float = figure(
        PER_KWH, "Levelised cost of energy (LCOE)", key="economics.lcoe{tag}_per_kwh"
    )
    revenue: float = figure(MONEY, "First year's revenue or savings")
    npv: float = figure(MONEY, "Net present value (NPV)", key="economics.npv{tag}")
    irr: float = figure("1", "Internal rate of return (IRR)", key="economics.irr{tag}")
    payback: float = figure("year", "Simple payback", key="economics.payback{tag}_years")
    break_even_capital: float = figure(
        MONEY, "Break-even capital cost", key="economics.break_even_capital{tag}"
    )


class CostItems(Result, stored_as="cost_item_{field}", dims="cost_item"):
    """Each cost that was given or estimated."""

    label: list[str] = figure(
        TEXT, "Cost item: its name, with its kind if two share it", name="cost_item"
    )
    name: list[str] = figure(TEXT, "Name of the cost item")
    kind: list[str] = figure(TEXT, "Its kind: capital, yearly, overhaul or removal")
    basis: list[str] = figure(TEXT, "The cost as it was given")
    share: Floats = figure("1", "Its share of the capital, if it was given as one")
    total: Floats = figure(MONEY, "Its sum for the whole project")


class CashRows(Result, stored_as="cash_{field}", dims="cash_row"):
    """The cash flow at the P50, before any loan."""

    year: Floats = figure("year", "Years since the first payment", indexes=True)
    energy: Floats = figure("kWh", "Energy of the year")
    revenue: Floats = figure(MONEY, "Revenue or savings")
    capital: Floats = figure(MONEY, "Capital paid in the year")
    yearly: Floats = figure(MONEY, "O&M cost")
    overhaul: Floats = figure(MONEY, "Overhaul cost")
    removal: Floats = figure(MONEY, "Decommissioning cost")
    renewals: Floats = figure(MONEY, "Net replacements of a battery and a diesel set")
    net: Floats = figure(MONEY, "Net cash flow, before any loan")


class Financing(Result):
    """The loan. A payment is due in its own year, so the cover is tried at the one-year P90."""

    debt: float = figure(MONEY, "Sum borrowed")
    debt_service: float = figure(MONEY, "Yearly debt service")
    equity_irr: float = figure("1", "Equity IRR at the P50", key="economics.equity_irr")
    equity_irr_p90: float = figure("1", "Equity IRR at the lifetime P90")
    min_debt_cover: float = figure("1", "Minimum debt service cover ratio (DSCR) at the P50")
    min_debt_cover_p90: float = figure(
        "1", "Minimum DSCR at the one-year P90", key="economics.min_debt_cover_p90"
    )
    cash_loan: Floats = figure(MONEY, "Loan drawn, less debt service", dims="cash_row")
    cash_equity: Floats = figure(MONEY, "Cash flow to equity at the P50", dims="cash_row")
    cash_cover_p90: Floats = figure("1", "DSCR at the one-year P90", dims="cash_row")


_METRIC_UNIT = "currency/kWh for lcoe, else currency"


class Sensitivities(Result, stored_as="sensitivity_{field}", dims="factor"):
    """The LCOE, or else the break-even capital, with one input at a time low and high."""

    metric: str = figure(TEXT, "Figure that is varied: lcoe or break_even_capital", dims="")
    factor: list[str] = figure(TEXT, "Input that is changed")
    low_label: Sequence[str] = figure(TEXT, "Low value of the input")
    high_label: Sequence[str] = figure(TEXT, "High value of the input")
    low: Floats = figure(_METRIC_UNIT, "The figure with the input low")
    high: Floats = figure(_METRIC_UNIT, "The figure with the input high")


class Economics(Result):
    """A turbine's costs and returns."""

    findings: Sequence[Finding]
    capital_cost: float = figure(MONEY, "Capital cost (CAPEX)", key="economics.capital")
    yearly_cost: float = figure(MONEY, "Yearly O&M cost (OPEX)")
    overhaul_cost: float = figure(MONEY, "Cost of each overhaul")
    removal_cost: float = figure(MONEY, "Decommissioning cost")
    discount_rate: float = figure("1", "Real discount rate")
    charge_rate: float = figure("1", "Fixed charge rate")
    lifetime: float = figure("year", "Lifetime of the project")
    p50: Returns = part("", note="at the P50")
    p90: Returns = part("_p90", note="at the lifetime P90")
    items: CostItems | None = part()
    rows: CashRows = part()
    financing: Financing | None = part()
    sensitivities: Sensitivities | None = part()
    cost_estimate: str | None = figure(TEXT, "Source of the cost estimate", default=None)


def appraise(
    unit: Unit, project: Project, sizes: Sizes, sensitivities: Sensitivities | None
) -> Economics:
    """The economics of a project of such units. No cost is ever invented."""
    finance, cost = unit.site.finance or Finance(), unit.installation.cost or Cost()
    lines, table, outlay = cost_lines(cost, sizes), project.table("p50"), project.outlay
    findings = [*cost_findings(cost, finance), *term_findings(finance, cost)]
    findings += estimate_findings(cost, sizes, is_swept=unit.installation.sweep is not None)
    findings += [*lcoe_findings(lines, sizes, table), *project.income.findings(table)]
    financing = (
        _financing(finance.debt, project) if finance.debt and project.income.is_known else None
    )
    findings += debt_findings(financing.min_debt_cover_p90, table) if financing else ()

    def given(kind: str) -> float:
        return (
            float(getattr(outlay, kind)) if any(line.kind == kind for line in lines) else math.nan
        )

    return Economics(
        findings,
        capital_cost=given("capital"),
        yearly_cost=given("yearly"),
        overhaul_cost=given("overhaul"),
        removal_cost=given("removal"),
        discount_rate=project.years.rate,
        charge_rate=project.years.charge_rate,
        lifetime=project.years.lifetime,
        p50=_returns(project, "p50"),
        p90=_returns(project, "p90"),
        items=_items(lines) if lines else None,
        rows=CashRows(
            year=table.years.number,
            energy=table.energy,
            revenue=table.revenue,
            capital=table.capital,
            yearly=table.yearly,
            overhaul=table.overhaul,
            removal=table.removal,
            renewals=table.replacement,
            net=table.net,
        ),
        financing=financing,
        sensitivities=sensitivities,
        cost_estimate=ESTIMATES[cost.estimate].credit
        if cost.estimate and np.isfinite(outlay.capital)
        else None,
    )


def _returns(project: Project, level: Yield) -> Returns:
    table = project.table(level)
    return Returns(
        lcoe=float(project.turbines(level).lcoe),
        revenue=table.revenue[table.years.build + 1],
        npv=float(table.npv),
        irr=table.irr,
        payback=table.payback,
        break_even_capital=project.break_even_capital(level),
    )


def _items(lines: list[CostLine]) -> CostItems:
    names, labels = [line.name or line.kind for line in lines], list[str]()
    for label, line in zip(names, lines, strict=True):
        while label in labels:
            label += f" ({line.kind})"
        labels.append(label)
    kinds, bases = [line.kind for line in lines], [line.basis for line in lines]
    shares, totals = np.array([(line.share, line.total) for line in lines], float).T
    return CostItems(labels, names, kinds, bases, shares, totals)


def _financing(debt: Debt, project: Project) -> Financing:
    loan, cautious, poor_year = (loan_on(project.table(level), debt) for level in YIELDS)
    return Financing(
        debt=loan.drawn.sum(),
        debt_service=loan.service.max(),
        equity_irr=rate_of_return(loan.equity),
        equity_irr_p90=rate_of_return(cautious.equity),
        min_debt_cover=loan.lowest_cover,
        min_debt_cover_p90=poor_year.lowest_cover,
        cash_loan=loan.drawn - loan.service,
        cash_equity=loan.equity,
        cash_cover_p90=poor_year.cover,
    )


def sensitivities_of(
    project: Project, driver: str, power_ratio: Callable[[str, float], float], available: float
) -> Sensitivities | None:
    """The sensitivities to the flow variable `driver`, the capital, the rate and the losses.

    `power_ratio` is for that variable times a factor, and `available` is what the losses leave.
    """
    table, years, energy = project.turbines("p50"), project.years, project.energies["p50"]
    metric = "lcoe" if math.isfinite(table.lcoe) else "break_even_capital"
    if not (math.isfinite(getattr(table, metric)) and energy > 0):
        return None

    def with_energy(ratio: float) -> CashFlow:
        return replace(project, energies={"p50": energy * ratio}).turbines("p50")

    flows = [with_energy(power_ratio(driver, factor)) for factor in (0.9, 1.1)]
    rows = {driver.capitalize(): (["−10%", "+10%"], flows)}
    if metric == "lcoe":
        dearer = [replace(table, capital=table.capital * factor) for factor in (0.8, 1.2)]
        rows["Capital cost"] = ["−20%", "+20%"], dearer
    rates = [max(years.rate + change, -0.5) for change in (-0.02, 0.02)]
    discounted = [replace(table, years=replace(years, rate=rate)) for rate in rates]
    rows["Discount rate"] = [f"{rate:.1%}" for rate in rates], discounted
    shares = max(available - 0.05, 0), min(available + 0.05, 1)
    kept = [with_energy(share / available) for share in shares]
    rows["Availability"] = [f"{share:.0%}" for share in shares], kept
    labels = zip(*(names for names, _ in rows.values()), strict=True)
    values = np.array([[getattr(item, metric) for item in pair] for _, pair in rows.values()])
    return Sensitivities(metric, list(rows), next(labels), next(labels), *values.T)
