"""Whether one turbine pays: cost of energy, returns, break-even and sensitivity."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from headrace.assessment.energy.net_power import mean_power_with
from headrace.assessment.money.formulae import (
    annuity,
    charge_rate,
    discount_rate,
    item_total,
    project_costs,
    rate_for_annuity,
)
from headrace.assessment.operation.losses import kept_shares
from headrace.assessment.operation.placed_turbine import Case
from headrace.findings import Finding
from headrace.numeric import annual_kwh
from headrace.site.blocks.money import Cost, Finance
from headrace.variables import Variables, text, variable

_MONEY = "currency"


@dataclass(frozen=True)
class Project:
    """The whole project's costs, annual energy in kWh and terms. What is not known is NaN."""

    capital: float
    yearly: float
    energy: float
    price: float
    rate: float
    charge: float
    years: int

    @property
    def lcoe(self) -> float:
        if not self.energy > 0:
            return math.nan
        return (self.capital * self.charge + self.yearly) / self.energy

    @property
    def income(self) -> float:
        """Each year's earnings less its costs."""
        return self.price * self.energy - self.yearly

    @property
    def break_even(self) -> float:
        """The capital at which the net present value is zero."""
        return self.income * annuity(self.rate, self.years)

    @property
    def irr(self) -> float:
        if not (self.income > 0 and self.capital > 0):
            return math.nan
        return rate_for_annuity(self.capital / self.income, self.years)

    @property
    def payback(self) -> float:
        """Years until the undiscounted income has met the capital, if that is within its life."""
        years = self.capital / self.income if self.income > 0 else math.nan
        return years if years <= self.years else math.nan

    def at_rate(self, change: float) -> "Project":
        """The project at another discount rate, with the charge rate moved to match."""
        rate = max(self.rate + change, -0.5)
        scale = annuity(self.rate, self.years) / annuity(rate, self.years)
        return replace(self, rate=rate, charge=self.charge * scale)


def economics_figures(case: Case, figures: Variables, findings: list[Finding]) -> Variables:
    """The turbine's money at its P50 and its lifetime P90. No cost is ever invented."""
    finance, cost = case.site.finance or Finance(), case.installation.cost
    if cost is None and (finance.price is None or case.model.is_limit):
        return {}
    cost = cost or Cost()
    sizes = (
        case.installation.count,
        case.rating or math.nan,
        case.rotor.area if case.rotor else math.nan,
    )
    capital, yearly = map(float, project_costs(cost, *sizes))
    project = Project(
        capital,
        yearly,
        energy=float(figures["annual_energy"]),
        price=math.nan if finance.price is None else finance.price,
        rate=discount_rate(finance),
        charge=charge_rate(finance),
        years=finance.lifetime,
    )
    findings += _assumptions(finance, cost, project)
    findings += _outcomes(case, cost, project)
    result = {
        "capital_cost": variable(capital, _MONEY, "capital cost of the project"),
        "yearly_cost": variable(yearly if cost.yearly else None, _MONEY, "its yearly cost"),
        "discount_rate": variable(project.rate, "1", "real discount rate"),
        "charge_rate": variable(project.charge, "1", "share of the capital charged to a year"),
        "lifetime": variable(project.years, "year", "life of the project"),
    }
    result |= _returns(project, "", "P50") | _items(cost, sizes, capital)
    cautious = replace(project, energy=float(figures["lifetime_p90"]))
    return result | _returns(cautious, "_p90", "the lifetime P90") | _sensitivity(case, project)


def _returns(project: Project, suffix: str, level: str) -> Variables:
    rows = {
        "lcoe": (project.lcoe, f"{_MONEY}/kWh", "levelised cost of energy"),
        "revenue": (project.price * project.energy, _MONEY, "yearly earnings"),
        "npv": (project.break_even - project.capital, _MONEY, "net present value"),
        "irr": (project.irr, "1", "internal rate of return"),
        "payback": (project.payback, "year", "simple payback"),
        "break_even_capital": (project.break_even, _MONEY, "capital at which it just pays"),
    }
    return {
        name + suffix: variable(value, units, f"{description} at {level}")
        for name, (value, units, description) in rows.items()
    }


def _items(cost: Cost, sizes: tuple[int, float, float], capital: float) -> Variables:
    rows = [(kind, item) for kind, items in cost for item in items]
    if not rows:
        return {}
    dims = ("cost_item",)
    totals = [item_total(item, *sizes, capital) for _, item in rows]
    bases = [str(replace(item, name="")) for _, item in rows]
    return {
        "cost_item_name": text([item.name or kind for kind, item in rows], "name", dims),
        "cost_item_kind": text([kind for kind, _ in rows], "capital or yearly", dims),
        "cost_item_basis": text(bases, "the cost as it was given", dims),
        "cost_item_total": variable(totals, _MONEY, "the item for the whole project", dims),
    }


def _sensitivity(case: Case, project: Project) -> Variables:
    metric = "lcoe" if math.isfinite(project.lcoe) else "break_even"
    if not (math.isfinite(getattr(project, metric)) and project.energy > 0):
        return {}

    def scaled(factor: float) -> Project:
        return replace(project, energy=project.energy * factor)

    driver = "speed" if case.rotor else "head" if "head" in case.model.needs else "discharge"
    powers = [mean_power_with(case, driver, factor) for factor in (0.9, 1.1)]
    flows = [replace(project, energy=annual_kwh(power)) for power in powers]
    available = case.inflow.mean(math.prod(kept_shares(case).values(), start=np.ones(1)))
    shares = max(available - 0.05, 0), min(available + 0.05, 1)
    rows = {driver.capitalize(): ("−10%", "+10%", *flows)}
    if metric == "lcoe":
        dearer = [replace(project, capital=project.capital * factor) for factor in (0.8, 1.2)]
        rows["Capital cost"] = ("−20%", "+20%", *dearer)
    rates = project.at_rate(-0.02), project.at_rate(0.02)
    rows["Discount rate"] = (f"{rates[0].rate:.1%}", f"{rates[1].rate:.1%}", *rates)
    rows["Availability"] = (
        *(f"{share:.0%}" for share in shares),
        *(scaled(share / available) for share in shares),
    )
    dims, units = ("factor",), f"{_MONEY}/kWh for lcoe, else {_MONEY}"
    figures = {
        "sensitivity_metric": text(
            "lcoe" if metric == "lcoe" else "break_even_capital", "the figure that is varied"
        ),
        "sensitivity_factor": text(list(rows), "the input that is changed", dims),
    }
    for index, side in enumerate(("low", "high")):
        labels = [str(row[index]) for row in rows.values()]
        values = [getattr(row[index + 2], metric) for row in rows.values()]
        figures[f"sensitivity_{side}_label"] = text(labels, f"the input's {side} value", dims)
        figures[f"sensitivity_{side}"] = variable(values, units, f"with the input {side}", dims)
    return figures


def _assumptions(finance: Finance, cost: Cost, project: Project) -> Iterator[Finding]:
    terms = f"{project.rate:.1%} over {project.years} years"
    if finance.fixed_charge_rate is None and finance.discount_rate is None:
        message = f'No rate is given, so money is discounted at {terms}. Set it under "finance".'
        yield Finding("warning", "discount_rate_assumed", message)
    elif finance.fixed_charge_rate is not None and finance.price is not None:
        how = "as given" if finance.discount_rate is not None else "which matches that rate"
        message = (
            f"The cost of energy uses the fixed charge rate. Present values use {terms}, {how}."
        )
        if project.rate < 0:
            message += ' A rate below zero flatters them: add "discount_rate" and "lifetime".'
        yield Finding("warning" if project.rate < 0 else "info", "fixed_charge_rate_used", message)
    if not cost.yearly:
        message = "No yearly cost is given, so its money figures allow nothing for upkeep."
        yield Finding("warning" if cost.capital else "info", "no_yearly_cost", message)


def _outcomes(case: Case, cost: Cost, project: Project) -> Iterator[Finding]:
    bases = {item.per for item in (*cost.capital, *cost.yearly)}
    if "kW" in bases and not case.rating:
        message = (
            'It has a cost per kW but no rating, so it has no cost of energy. Add "rated_power".'
        )
        yield Finding("warning", "no_lcoe", message)
    elif "m2" in bases and not case.rotor:
        message = (
            "It has a cost per m2 but no rotor, so it has no cost of energy. Give it per unit."
        )
        yield Finding("warning", "no_lcoe", message)
    elif not cost.capital:
        shown = " The capital at which it pays is shown." if project.break_even > 0 else ""
        yield Finding(
            "info", "no_lcoe", f"No capital cost is given, so it has no cost of energy.{shown}"
        )
    elif not project.energy > 0:
        yield Finding("warning", "no_lcoe", "It gives no energy, so it has no cost of energy.")
    if project.break_even < project.capital:
        never = " It does not pay back within its life." if math.isnan(project.payback) else ""
        message = f"At the given price its net present value is below zero.{never}"
        yield Finding("warning", "does_not_pay", message)
    elif project.income < 0:
        message = "At the given price it earns less than its yearly cost, so no capital is repaid."
        yield Finding("warning", "does_not_pay", message)
