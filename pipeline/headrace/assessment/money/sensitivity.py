"""How the cost of energy, or else the break-even capital, moves with one input at a time."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from headrace.assessment.energy.net_power import mean_power_with
from headrace.assessment.money.cash_flow import CashFlow, Outlay, cash_flow
from headrace.assessment.operation.losses import kept_shares
from headrace.assessment.operation.placed_turbine import Case
from headrace.common.numeric import annual_kwh
from headrace.variables import Variables, text, variable


def sensitivity_figures(case: Case, outlay: Outlay, table: CashFlow, price: float) -> Variables:
    """The figure at a low and a high value of each input, from the table with that one changed."""
    metric = "lcoe" if math.isfinite(table.lcoe) else "break_even_capital"
    years, energy = table.years, float(table.energy.max())
    if not (math.isfinite(getattr(table, metric)) and energy > 0):
        return {}
    with_energy = partial(cash_flow, years, outlay, price=price)

    driver = "speed" if case.rotor else "head" if "head" in case.model.needs else "discharge"
    energies = [annual_kwh(mean_power_with(case, driver, factor)) for factor in (0.9, 1.1)]
    rows = {driver.capitalize(): (["−10%", "+10%"], [*map(with_energy, energies)])}
    if metric == "lcoe":
        dearer = [replace(table, capital=table.capital * factor) for factor in (0.8, 1.2)]
        rows["Capital cost"] = (["−20%", "+20%"], dearer)
    rates = [max(years.rate + change, -0.5) for change in (-0.02, 0.02)]
    rows["Discount rate"] = (
        [f"{rate:.1%}" for rate in rates],
        [replace(table, years=replace(years, rate=rate)) for rate in rates],
    )
    available = case.inflow.mean(math.prod(kept_shares(case).values(), start=np.ones(1)))
    shares = max(available - 0.05, 0), min(available + 0.05, 1)
    rows["Availability"] = (
        [f"{share:.0%}" for share in shares],
        [with_energy(energy * share / available) for share in shares],
    )

    dims, units = ("factor",), "currency/kWh for lcoe, else currency"
    figures = {
        "sensitivity_metric": text(metric, "the figure that is varied"),
        "sensitivity_factor": text(list(rows), "the input that is changed", dims),
    }
    for index, side in enumerate(("low", "high")):
        labels = [names[index] for names, _ in rows.values()]
        values = [getattr(tables[index], metric) for _, tables in rows.values()]
        figures[f"sensitivity_{side}_label"] = text(labels, f"the input's {side} value", dims)
        figures[f"sensitivity_{side}"] = variable(values, units, f"with the input {side}", dims)
    return figures
