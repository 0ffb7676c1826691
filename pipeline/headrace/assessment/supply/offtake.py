"""The offtake: where a site's energy goes. It is sold, or it supplies a load away from a grid."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from headrace.assessment.economics.cash_flow import Outlay, ProjectYears, years_of
from headrace.assessment.economics.income import YIELDS, Income, Sales, Yield
from headrace.assessment.supply.checks import (
    battery_findings,
    demand_findings,
    fuel_curve_findings,
    storage_findings,
    unmet_findings,
)
from headrace.assessment.supply.figures import (
    DieselComparison,
    DieselOnly,
    FuelCurves,
    FuelYear,
    LoadProfile,
    Supply,
    SupplyScores,
    SupplyYear,
    periods_of,
)
from headrace.assessment.supply.simulation import (
    FuelCurve,
    Simulation,
    break_even_price,
    savings_of,
    simulate,
)
from headrace.assessment.supply.timeline import NoOrderError, Timeline, timeline_of
from headrace.assessment.unit import Unit
from headrace.common.errors import HeadraceError
from headrace.common.findings import Finding
from headrace.common.numeric import Floats, Indices
from headrace.records.series import Series
from headrace.resource.dataset import Resource
from headrace.site.blocks.demand import Diesel
from headrace.site.blocks.economics import Finance
from headrace.site.schema import Site

# In kg for each litre of diesel.
CO2 = 2.7
# The flows that are tried, as shares of the site's, on the way down to the P90.
_LOWER_FLOWS = (0.95, 0.9, 0.8, 0.7, 0.6)
_OTHER_CURVES = {
    "HOMER's 50 kW example": FuelCurve(0.033, 0.273),
    "High idling fuel": FuelCurve(0.08145, 0.246),
}

# Designs × steps. One core does this in some minutes.
MAX_WORK = 5 * 10**9
# What is in memory at once: the steps of the turbines' powers, and the designs' cash flows.
_HELD_STEPS, _HELD_DESIGNS = 2**21, 2000


@dataclass(frozen=True)
class Valuation:
    """What an offtake makes of one design.

    `margins` are what it gains at the P50 and at the lifetime P90 where the NPV does not say so,
    and `baseline` is the phrase for what they are measured against.
    """

    income: Income
    findings: Sequence[Finding] = ()
    supply: Supply | None = None
    scores: SupplyScores | None = None
    margins: tuple[float, float] | None = None
    baseline: str = ""


class Producer(Protocol):
    """What an offtake asks of a design."""

    @property
    def unit(self) -> Unit: ...

    @property
    def outlay(self) -> Outlay: ...

    @property
    def energies(self) -> Mapping[Yield, float]: ...

    def available_power(self, factor: float = 1.0) -> Floats: ...


class Offtake(ABC):
    """Where the energy of a site's turbines goes."""

    profile: LoadProfile | None = None
    # What a study of such a site has not looked into, as the start of a list.
    not_studied = ""

    @abstractmethod
    def value(self, design: Producer) -> Valuation:
        """What one design earns."""

    def batch_size(self, unit: Unit, sizes: int) -> int:
        """How many designs of a sweep to `score` at once, or 0 if their energy says all."""
        return 0

    def score(
        self, site: Site, designs: Sequence[tuple[Floats, Outlay]], sizes: Floats | None
    ) -> SupplyScores:
        """The scores by (design, size) of these available powers and costs.

        `sizes` are those of the equipment that a sweep varies, if it does.
        """
        raise NotImplementedError

    def check_work(self, designs: int) -> None:
        """Raise HeadraceError if a sweep of so many designs would take too long."""
        return


class Sale(Offtake):
    """All the energy is sold."""

    not_studied = "the grid connection, "

    def value(self, design: Producer) -> Valuation:
        price = (design.unit.site.finance or Finance()).price
        return Valuation(Sales(math.nan if price is None else price))


class UnknownUse(Offtake):
    """A load that cannot be followed through time."""

    def value(self, design: Producer) -> Valuation:
        message = (
            "It is not known how much of its energy the load can use, so it has no earnings, net "
            "present value, return or debt cover."
        )
        remedy = 'If all of it can be sold, remove "demand".'
        finding = Finding("warning", "no_earnings", message, remedy, effect="none")
        return Valuation(Income(), [] if design.unit.model.is_limit else [finding])


class OffGrid(Offtake):
    """A load that the turbines supply with a battery and a diesel set, where it has them."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self._baselines = timeline, dict[tuple[ProjectYears, float], Simulation]()
        self.profile = LoadProfile(
            mean_load=float(timeline.weight @ timeline.load),
            peak_load=timeline.load.max(),
            supply_step=timeline.step,
            supply_span=len(timeline.time) * timeline.step,
            supply_is_dated=timeline.is_dated,
            supply_zone=str(timeline.zone),
        )

    def value(self, design: Producer) -> Valuation:
        site, demand = design.unit.site, self.timeline.demand
        if not _is_in_order(design.unit):
            reason = "the head and the discharge beside a predicted tide have no order in time"
            error = NoOrderError(reason, 'Add "long_term: record" to follow the record itself.')
            return Valuation(Income(), [error.finding(), *UnknownUse().value(design).findings])
        finance, capacity = site.finance or Finance(), _capacity(site)
        years, size = years_of(site.finance), capacity or 0.0
        levels = YIELDS if finance.debt else YIELDS[:2]
        powers = [self.timeline.stepped(_power_at(design, level)) for level in levels]
        run = simulate(
            self.timeline, years, [(power, design.outlay) for power in powers], np.array([size])
        )
        year, costs = run.year, run.cost.total()
        findings = [*unmet_findings(demand, float(year.unmet[0]), float(year.load[0]))]
        findings += battery_findings(demand, capacity, costs[0])
        parts = {name: cost[0] for name, cost in run.cost.parts.items()}
        alone = comparison = None
        if demand.diesel:
            alone, parts["Fuel"] = self._baseline(years), run.cost.fuel()[0]
            comparison = _against_diesel(demand.diesel, run, alone)
            gains = comparison.curves.diesel_only - comparison.curves.cost
            findings += fuel_curve_findings(demand.diesel, gains)
            # Only a diesel that is held above its load has anything to store.
            if size and demand.diesel.min_load and costs[0] < comparison.alone.cost:
                findings += storage_findings(costs[0], self._baseline(years, size).cost.total()[0])
        p50, p90, *_ = map(SupplyYear, year.renewable_share, year.curtailed, year.unmet, costs)
        savings = savings_of(run.cost, alone.cost if alone else None, finance.price)
        periods = periods_of(self.timeline, powers[0], run.dispatch, p50.renewable_share)
        supply = Supply(
            p50, p90, capacity, [*parts], np.array([*parts.values()]), comparison, savings, periods
        )
        # Only what the load uses earns anything. With no diesel set, that is worth its price.
        worth = comparison.alone.cost if comparison else savings.price
        baseline = " against diesel alone" if comparison and math.isfinite(worth) else ""
        scores = self._scores(run, years, 0)
        return Valuation(
            savings, findings, supply, scores, (worth - costs[0], worth - costs[1]), baseline
        )

    def batch_size(self, unit: Unit, sizes: int) -> int:
        most = min(_HELD_STEPS // len(self.timeline.time), _HELD_DESIGNS // sizes)
        return max(most, 1) if _is_in_order(unit) else 0

    def score(
        self, site: Site, designs: Sequence[tuple[Floats, Outlay]], sizes: Floats | None
    ) -> SupplyScores:
        years = years_of(site.finance)
        sizes = np.array([_capacity(site) or 0.0]) if sizes is None else sizes
        stepped = [(self.timeline.stepped(power), outlay) for power, outlay in designs]
        places = np.arange(len(designs) * len(sizes)).reshape(len(designs), -1)
        return self._scores(simulate(self.timeline, years, stepped, sizes), years, places)

    def check_work(self, designs: int) -> None:
        if designs * (steps := len(self.timeline.time)) > MAX_WORK:
            raise HeadraceError(
                f"its sweep would follow the load through {steps:,} steps for each of "
                f"{designs:,} designs; take at most {MAX_WORK // steps:,} designs"
            )

    def _scores(self, run: Simulation, years: ProjectYears, at: Indices | int) -> SupplyScores:
        year, diesel = run.year, self.timeline.demand.diesel
        saved = _fuel_saved(diesel, run, self._baseline(years)) if diesel else year.load * np.nan
        rows = run.cost.total(), year.renewable_share, year.unmet / year.load, saved
        return SupplyScores(*(row[at] for row in rows))

    def _baseline(self, years: ProjectYears, capacity: float = 0.0) -> Simulation:
        """The supply with no turbines, which all the designs share."""
        if (years, capacity) not in self._baselines:
            nothing = [(np.zeros(len(self.timeline.time)), Outlay(0.0))]
            self._baselines[years, capacity] = simulate(
                self.timeline, years, nothing, np.array([capacity])
            )
        return self._baselines[years, capacity]


def offtake_of(
    site: Site, resource: Resource, load: Series | None, findings: list[Finding]
) -> Offtake:
    """The site's offtake. `load` is the record of its demand, if that has one."""
    if site.demand is None:
        return Sale()
    try:
        timeline, notes = timeline_of(site, site.demand, resource, load)
    except NoOrderError as error:
        findings.append(error.finding())
        return UnknownUse()
    findings += [*notes, *demand_findings(site, timeline)]
    return OffGrid(timeline)


def _capacity(site: Site) -> float | None:
    return site.demand.battery.capacity if site.demand and site.demand.battery else None


def _is_in_order(unit: Unit) -> bool:
    if unit.follows_tide or not unit.resource.prediction:
        return True
    flow = unit.inflow
    return not any(flow.has(name) and np.ptp(flow[name]) for name in ("head", "discharge"))


def _power_at(design: Producer, level: Yield) -> Floats:
    """The available power at each sample for one yield.

    A lower yield comes from less flow, as far as it can. A share off every sample would come mostly
    out of the hours at full power, when much is curtailed anyway.
    """
    above, mean, energies = design.available_power(), design.unit.inflow.mean, design.energies
    if energies[level] >= energies["p50"]:
        return above
    target = mean(above) * energies[level] / energies["p50"]
    for below in map(design.available_power, _LOWER_FLOWS):
        if mean(below) <= target:
            return above + (below - above) * (mean(above) - target) / (mean(above) - mean(below))
        above = below
    return above * target / mean(above)


def _fuel_saved(
    diesel: Diesel, run: Simulation, alone: Simulation, curve: FuelCurve | None = None
) -> Floats:
    # With no power, all that is left of the difference is rounding.
    return (alone.year.fuel(diesel, curve) - run.year.fuel(diesel, curve)).round(6) + 0.0


def _against_diesel(diesel: Diesel, run: Simulation, alone: Simulation) -> DieselComparison:
    own, saved = FuelCurve.of(diesel), _fuel_saved(diesel, run, alone)
    even = break_even_price(run.cost, alone.cost)
    p50, p90, *_ = map(FuelYear, run.year.fuel(diesel), saved, saved * CO2, run.year.hours, even)
    named = {"Typical for its size": FuelCurve.typical(diesel.rated_power)} | _OTHER_CURVES
    curves = {"This set": own} | {name: curve for name, curve in named.items() if curve != own}

    def row(curve: FuelCurve) -> list[float]:
        costs = run.cost.total(curve), alone.cost.total(curve)
        found = (
            _fuel_saved(diesel, run, alone, curve),
            *costs,
            break_even_price(run.cost, alone.cost, curve),
        )
        return [curve.idle, curve.rate, *(values[0] for values in found)]

    diesel_only = DieselOnly(
        fuel=alone.year.fuel(diesel)[0],
        hours=alone.year.hours[0],
        unmet=alone.year.unmet[0],
        cost=alone.cost.total()[0],
        fuel_rate=alone.cost.litres()[0],
        fixed_cost=alone.cost.fixed[0],
    )
    table = FuelCurves([*curves], *np.array([*map(row, curves.values())]).T)
    return DieselComparison(p50, p90, diesel_only, table, run.cost.litres()[0], run.cost.fixed[0])
