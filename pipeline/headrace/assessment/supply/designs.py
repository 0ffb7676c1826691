"""The supply of many designs at once, for a sweep."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from headrace.assessment.energy.net_power import produce
from headrace.assessment.money.cash_flow import CashFlow, Outlay, cash_flow
from headrace.assessment.money.years import years_of
from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.supply.costs import FuelCurve, bill_of
from headrace.assessment.supply.timeline import Timeline
from headrace.assessment.supply.totals import (
    totals_of,
    without_losses,
    without_turbines,
    worn_totals,
)
from headrace.common.numeric import Floats

FIGURES = ("supply_cost", "renewable_share", "unmet_share", "fuel_saved")


def design_figures(
    timeline: Timeline, cases: Sequence[Case], outlays: Sequence[Outlay], capacities: Floats
) -> dict[str, Floats]:
    """The FIGURES by (case, battery), where each case has its outlay and each battery its J."""
    years, diesel = years_of(cases[0].site.finance), timeline.demand.diesel
    powers = [timeline.stepped(produce(without_losses(case), []).net) for case in cases]
    totals = totals_of(timeline, powers, capacities)
    worn = worn_totals(timeline, powers, capacities, years) or totals
    tables = _repeated([cash_flow(years, outlay) for outlay in outlays], len(capacities))
    costs = bill_of(timeline.demand, tables, np.tile(capacities, len(cases)), totals, worn).cost()
    saved = np.full(len(totals.load), np.nan)
    if diesel:
        alone = without_turbines(timeline, 0.0)
        curve = FuelCurve.of(diesel)
        saved = curve.litres(
            diesel.rated_power, alone.hours - totals.hours, alone.diesel - totals.diesel
        )
    rows = costs, totals.renewable_share, totals.unmet / totals.load, saved
    return {
        name: np.reshape(row, (len(cases), -1)) for name, row in zip(FIGURES, rows, strict=True)
    }


def _repeated(tables: Sequence[CashFlow], count: int) -> CashFlow:
    """One table for all the designs, with each of `tables` so many times over."""
    rows = ([getattr(table, row.name) for table in tables] for row in fields(CashFlow)[1:])
    return CashFlow(tables[0].years, *(np.repeat(row, count, axis=0) for row in rows))
