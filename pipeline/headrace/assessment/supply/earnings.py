"""The earnings of each year, as the difference between two bills."""

import math

import numpy as np

from headrace.assessment.money.cash_flow import CashFlow
from headrace.assessment.money.earnings import Earnings
from headrace.assessment.supply.costs import BATTERY, DIESEL, Bill
from headrace.common.numeric import Floats


def earnings_of(bill: Bill, alone: Bill | None, price: float | None) -> Earnings:
    """What is saved against the diesel `alone`, or else the energy that is served at its `price`.

    Load that the diesel alone leaves unmet is worth its cost of a kWh. So the net present value is
    zero just where a kWh costs the same with and without the turbines.
    """
    upkeep, renewals = _later_costs(bill, BATTERY)
    battery = float(bill.tables[BATTERY].capital.sum()) if BATTERY in bill.tables else 0.0
    unit, amount, other = "kWh", bill.served, -upkeep
    if alone and alone.diesel:
        unit, price, amount = "L", alone.diesel.fuel_price, alone.burnt - bill.burnt
        before, after = _later_costs(alone, DIESEL), _later_costs(bill, DIESEL)
        other = other + before[0] - after[0] + (bill.served - alone.served) * alone.cost()
        renewals = renewals + after[1] - before[1]
    # Where nothing differs, all that is left of a difference is rounding.
    rows = (row.round(6) + 0.0 for row in (amount, other, renewals))
    return Earnings(unit, math.nan if price is None else price, battery, *rows)


def _later_costs(bill: Bill, part: str) -> tuple[Floats, Floats]:
    """A part's upkeep, and the rest of what it costs after its first capital."""
    nothing = np.zeros_like(bill.served)
    table: CashFlow | None = bill.tables.get(part)
    if table is None:
        return nothing, nothing
    upkeep = nothing + table.yearly + table.overhaul
    return upkeep, table.later_costs - upkeep
