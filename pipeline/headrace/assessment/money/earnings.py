"""What the turbines and a battery earn beside a load, where a kWh pays only if it is needed."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from headrace.assessment.money.cash_flow import CashFlow
from headrace.common.numeric import Floats
from headrace.variables import Variables, text, variable

# The yields, in the order of the rows. The last is the P90 of one year, which only a loan needs.
LEVELS = ("p50", "p90", "poor")


@dataclass(frozen=True)
class Earnings:
    """Each row is (level, year). The `amount` that has the `price` is in `unit`: "L" of fuel that
    is saved, or "kWh" that are served.

    `other` is what else is saved in running, less the battery's upkeep. `renewals` is what the
    battery's replacements cost, less those of the diesel set that are put off, net of salvage.
    """

    unit: str
    price: float
    battery: float
    amount: Floats
    other: Floats
    renewals: Floats

    @classmethod
    def stored(cls, read: Callable[[str], Any]) -> "Earnings | None":
        """From a turbine's figures, of which `read` gives one by name, or None."""
        if read("earning_unit") is None:
            return None
        price, amount = read("earning_price"), np.asarray(read("earning_amount"))
        # A row that is all NaN may be read as None.
        rows = (read(f"earning_{name}") for name in ("other", "renewals"))
        return cls(
            str(read("earning_unit")),
            math.nan if price is None else float(price),
            float(read("battery_cost")),
            amount,
            *(amount * math.nan if row is None else np.asarray(row) for row in rows),
        )

    def figures(self) -> Variables:
        """As the results hold them."""
        dims = ("cash_level", "cash_row")
        at = "at P50, the lifetime P90 and, with a loan, the P90 of one year"
        return {
            "earning_unit": text(self.unit, "L of fuel that is saved, or kWh that are served"),
            "earning_price": variable(self.price, "currency", "price of one of those"),
            "battery_cost": variable(self.battery, "currency", "capital cost of the battery"),
            "earning_amount": variable(self.amount, self.unit, f"how many, {at}", dims),
            "earning_other": variable(self.other, "currency", f"other net savings, {at}", dims),
            "earning_renewals": variable(self.renewals, "currency", f"net renewals, {at}", dims),
        }

    def added_to(self, turbines: CashFlow, level: str) -> CashFlow:
        """The project's table, from that of the `turbines` alone."""
        at = LEVELS.index(level)
        return replace(
            turbines,
            revenue=self.amount[at] * self.price + self.other[at],
            capital=turbines.capital + self.battery * turbines.years.building,
            replacement=self.renewals[at],
        )
