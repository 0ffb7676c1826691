"""All that one design's tables of years are made from, for the results and the workbook alike."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from headrace.assessment.money.cash_flow import CashFlow, Outlay, cash_flow
from headrace.assessment.money.earnings import LEVELS, Earnings
from headrace.assessment.money.years import ProjectYears

_ENERGIES = ("annual_energy", "lifetime_p90", "p90")


@dataclass(frozen=True)
class Project:
    """The `energies` by level are all sold at the `price`, unless a load gives `earnings`."""

    years: ProjectYears
    outlay: Outlay
    price: float
    energies: dict[str, float]
    earnings: Earnings | None

    def turbines(self, level: str) -> CashFlow:
        """The table of the turbines alone, which gives their cost of energy."""
        return cash_flow(self.years, self.outlay, self.energies[level], self.price)

    def table(self, level: str) -> CashFlow:
        """The table of the whole project."""
        own = self.turbines(level)
        return self.earnings.added_to(own, level) if self.earnings else own

    def break_even_capital(self, level: str) -> float:
        """The most that the turbines can cost, once any battery is paid for."""
        battery = self.earnings.battery if self.earnings else 0.0
        return float(self.table(level).break_even_capital) - battery


def energies_of(read: Callable[[str], Any]) -> dict[str, float]:
    """The first year's kWh at each level, from a turbine's figures."""
    return {level: float(read(name)) for level, name in zip(LEVELS, _ENERGIES, strict=True)}
