"""The economic results of a design: costs, LCOE, NPV, IRR, DSCR and sensitivities."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import attrgetter

from headrace.assessment.economics import checks
from headrace.assessment.economics.cash_flow import CashFlow, loan_on, rate_of_return
from headrace.assessment.economics.costs import CostLine, cost_lines, total_of
from headrace.assessment.economics.estimates import ESTIMATES, Sizes
from headrace.assessment.economics.income import YIELDS, Project, Yield
from headrace.assessment.unit import Unit
from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.results.declaration import MONEY, PER_KWH, SHARE, TEXT, Result, figure, part
from headrace.site.blocks.economics import Cost, Debt, Finance


class Returns(Result):
    """The economic indicators at one yield."""

    lcoe: float = figure(PER_KWH, "Levelised cost of energy (LCOE)", "economics.lcoe{tag}_per_kwh")
    revenue: float = figure(MONEY, "First year's revenue or savings")
    npv: float = figure(MONEY, "Net present value (NPV)", "economics.npv{tag}")
    irr: float = figure(SHARE, "Internal rate of return (IRR)", "economics.irr{tag}")
    payback: float = figure("year", "Simple payback", "economics.payback{tag}_years")
    break_even_capital: float = figure(
        MONEY, "Break-even capital cost", "economics.break_even_capital{tag}"
    )


class ItemisedCost(Result, stored_as="cost_item_{field}", dims="cost_item"):
    """A cost that was given or estimated."""

    label: str = figure(TEXT, "Cost item: its name, and its kind if needed", name="cost_item")
    name: str = figure(TEXT, "Name of the cost item")
    kind: str = figure(TEXT, "Its kind: capital, yearly, overhaul or removal")
    basis: str = figure(TEXT, "The cost as it was given")
    share: float = figure(SHARE, "Its share of the capital, if it was given as one")
    total: Floats = figure(MONEY, "Its total for the project")


class Financing(Result):
    """The loan. Debt service is due every year, so the DSCR is tested at the one-year P90."""

    debt: float = figure(MONEY, "Sum borrowed")
    debt_service: float = figure(MONEY, "Yearly debt service")
    equity_irr: float = figure(SHARE, "Equity IRR at the P50", "economics.equity_irr")
    equity_irr_p90: float = figure(SHARE, "Equity IRR at the lifetime P90")
    min_debt_cover: float = figure("1", "Minimum debt service cover ratio (DSCR) at the P50")
    min_debt_cover_p90: float = figure(
        "1", "Minimum DSCR at the one-year P90", "economics.min_debt_cover_p90"
    )
    cash_loan: Floats = figure(MONEY, "Loan drawn, less debt service", dims="cash_row")
    cash_equity: Floats = figure(MONEY, "Cash flow to equity at the P50", dims="cash_row")
    cash_cover_p90: Floats = figure("1", "DSCR at the one-year P90", dims="cash_row")


class Sensitivity(Result, stored_as="sensitivity_{field}", dims="factor"):
    """The LCOE, or else the break-even capital, at a low and a high value of one input."""

    factor: str = figure(TEXT, "Input that is changed")
    low_label: str = figure(TEXT, "Low value of the input")
    high_label: str = figure(TEXT, "High value of the input")
    low: float = figure("currency/kWh for lcoe, else currency", "The figure with the input low")
    high: float = figure("currency/kWh for lcoe, else currency", "The figure with the input high")


class Economics(Result):
    """A turbine's costs and returns."""

    findings: Sequence[Finding]
    capital_cost: float = figure(MONEY, "Capital cost (CAPEX)", "economics.capital")
    yearly_cost: float = figure(MONEY, "Yearly O&M cost (OPEX)")
    overhaul_cost: float = figure(MONEY, "Cost of each overhaul")
    removal_cost: float = figure(MONEY, "Decommissioning cost")
    discount_rate: float = figure(SHARE, "Real discount rate")
    charge_rate: float = figure(SHARE, "Fixed charge rate")
    lifetime: float = figure("year", "Lifetime of the project")
    p50: Returns = part("", note="at the P50")
    p90: Returns = part("_p90", note="at the lifetime P90")
    items: list[ItemisedCost] = part()
    cash: CashFlow = part()
    cash_year: Floats = figure("year", "Year from the first payment", dims="cash_row", indexes=True)
    cash_net: Floats = figure(MONEY, "Net cash flow at the P50, before any loan", dims="cash_row")
    financing: Financing | None = part()
    sensitivities: list[Sensitivity] = part()
    sensitivity_metric: str | None = figure(TEXT, "lcoe or break_even_capital", default=None)
    cost_estimate: str | None = figure(TEXT, "Source of the cost estimate", default=None)


def appraise(
    unit: Unit, project: Project, sizes: Sizes, sensitivities: list[Sensitivity]
) -> Economics:
    """The economics of a project of such units. A cost that was not given is NaN."""
    finance, cost = unit.site.finance or Finance(), unit.installation.cost or Cost()
    lines, table, years = cost_lines(cost, sizes), project.table("p50"), project.years
    findings = [*checks.cost_findings(cost, finance), *checks.term_findings(finance, cost)]
    findings += checks.estimate_findings(cost, sizes, is_swept=unit.installation.sweep is not None)
    findings += [*checks.lcoe_findings(lines, sizes, table), *project.income.findings(table)]
    financing = None
    if finance.debt and project.income.is_known:
        financing = _financing(finance.debt, project)
        findings += checks.debt_findings(financing.min_debt_cover_p90, table)
    totals = {kind: float(total_of(lines, kind, math.nan)) for kind in cost.items_by_kind()}
    is_estimated = cost.estimate and math.isfinite(totals["capital"])
    return Economics(
        findings,
        capital_cost=totals["capital"],
        yearly_cost=totals["yearly"],
        overhaul_cost=totals["overhaul"],
        removal_cost=totals["removal"],
        discount_rate=years.rate,
        charge_rate=years.charge_rate,
        lifetime=years.lifetime,
        p50=_returns(project, "p50"),
        p90=_returns(project, "p90"),
        items=_items(lines),
        cash=table,
        cash_year=years.number,
        cash_net=table.net,
        financing=financing,
        sensitivities=sensitivities,
        sensitivity_metric=_metric(project.turbines("p50")) if sensitivities else None,
        cost_estimate=ESTIMATES[str(cost.estimate)].credit if is_estimated else None,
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


def _items(lines: list[CostLine]) -> list[ItemisedCost]:
    items: list[ItemisedCost] = []
    for line in lines:
        label = name = line.name or line.kind
        while any(item.label == label for item in items):
            label += f" ({line.kind})"
        basis = str(replace(line.item, name="")) if line.item else "estimate"
        share = line.item.amount if line.item and line.item.per == "capital" else math.nan
        items.append(ItemisedCost(label, name, line.kind, basis, share, line.total))
    return items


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


def _metric(table: CashFlow) -> str:
    return "lcoe" if math.isfinite(table.lcoe) else "break_even_capital"


def sensitivities_of(
    project: Project, driver: str, power_ratio: Callable[[str, float], float], available: float
) -> list[Sensitivity]:
    """The sensitivities to the flow variable `driver`, the capital, the rate and the losses.

    `power_ratio` is the response to scaling that variable, and `available` is net of all losses.
    """
    table, years, energy = project.turbines("p50"), project.years, project.energies["p50"]
    metric = attrgetter(_metric(table))
    if not (math.isfinite(metric(table)) and energy > 0):
        return []

    def with_energy(ratio: float) -> CashFlow:
        return replace(project, energies={"p50": energy * ratio}).turbines("p50")

    flows = [with_energy(power_ratio(driver, factor)) for factor in (0.9, 1.1)]
    rows = [Sensitivity(driver.capitalize(), "−10%", "+10%", *map(metric, flows))]
    if math.isfinite(table.lcoe):
        flows = [replace(table, capital=table.capital * factor) for factor in (0.8, 1.2)]
        rows.append(Sensitivity("Capital cost", "−20%", "+20%", *map(metric, flows)))
    low, high = (max(years.rate + change, -0.5) for change in (-0.02, 0.02))
    flows = [replace(table, years=replace(years, rate=rate)) for rate in (low, high)]
    rows.append(Sensitivity("Discount rate", f"{low:.1%}", f"{high:.1%}", *map(metric, flows)))
    low, high = max(available - 0.05, 0), min(available + 0.05, 1)
    flows = [with_energy(share / available) for share in (low, high)]
    return [*rows, Sensitivity("Availability", f"{low:.0%}", f"{high:.0%}", *map(metric, flows))]
