"""The offtake: where a site's energy goes. It is sold, or it supplies a load away from a grid."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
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
    FuelCurveCase,
    FuelYear,
    LoadProfile,
    Supply,
    SupplyPart,
    SupplyScores,
    SupplyYear,
    periods_of,
)
from headrace.assessment.supply.simulation import Offer, Simulation, savings_of, simulate
from headrace.assessment.supply.timeline import NoOrderError, Timeline, timeline_of
from headrace.assessment.unit import Unit
from headrace.common.errors import HeadraceError
from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats, Indices
from headrace.records.series import Series
from headrace.resource.dataset import Resource
from headrace.site.schema import Site

# In kg for each litre of diesel.
CO2 = 2.7
# The flow factors between which the P90 yield is interpolated.
_LOWER_FLOWS = (0.95, 0.9, 0.8, 0.7, 0.6)
_OTHER_CURVES = {"HOMER's 50 kW example": (0.033, 0.273), "High idling fuel": (0.08145, 0.246)}

# Designs × steps. One core does this in some minutes.
MAX_WORK = 5 * 10**9
# Limits on a batch: time steps of power, and cash flows.
_HELD_STEPS, _HELD_DESIGNS = 2**21, 2000


@dataclass(frozen=True)
class Valuation:
    """The value of one design's energy to the offtake.

    `margins` are its gains at the P50 and the lifetime P90, if the verdict is not to use the NPV.
    `baseline` is a phrase for what they are measured against.
    """

    income: Income
    findings: Sequence[Finding] = ()
    supply: Supply | None = None
    scores: SupplyScores | None = None
    margins: tuple[float, float] | None = None
    baseline: str = ""


class Producer(Protocol):
    """The part of an evaluation that an offtake needs."""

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
    # The start of the list of topics that a study of such a site leaves out.
    not_studied = ""

    @abstractmethod
    def value(self, design: Producer) -> Valuation:
        """Value one design."""

    def batch_size(self, unit: Unit, sizes: int) -> int:
        """How many designs of a sweep to `score` at once, or 0 if there is nothing to score."""
        return 0

    def score(self, site: Site, designs: Sequence[Offer], sizes: Floats | None) -> SupplyScores:
        """Scores by (design, size), where `sizes` are of any equipment that the sweep varies."""
        raise NotImplementedError

    def breaches(self, scores: SupplyScores | None, among: Flags) -> dict[str, Flags]:
        """The designs `among` a sweep's that fail its own constraints, by the words for each."""
        return {}

    def check_work(self, designs: int) -> None:
        """Raise HeadraceError if a sweep of so many designs would take too long."""
        return


class Sale(Offtake):
    """All the energy is sold to the grid."""

    not_studied = "the grid connection, "

    def value(self, design: Producer) -> Valuation:
        return Valuation(Sales(_price(design.unit.site)))


class UnknownUse(Offtake):
    """A load that cannot be matched to the flow in time."""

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
        if not _is_chronological(design.unit):
            reason = "the head and the discharge beside a predicted tide have no order in time"
            error = NoOrderError(reason, 'Add "long_term: record" to follow the record itself.')
            return Valuation(Income(), [error.finding(), *UnknownUse().value(design).findings])
        years, capacity = years_of(site.finance), _capacity(site)
        levels = YIELDS if site.finance and site.finance.debt else YIELDS[:2]
        offers = [(self.timeline.stepped(_power_at(design, at)), design.outlay) for at in levels]
        run = simulate(self.timeline, years, offers, np.array([capacity or 0.0]))
        year, costs = run.year, run.cost
        findings = [*unmet_findings(demand, float(year.unmet[0]), float(year.load[0]))]
        findings += battery_findings(demand, capacity, costs[0])
        parts = [SupplyPart(name, cost[0]) for name, cost in run.parts.items()]
        alone = comparison = None
        if demand.diesel:
            comparison = _against_diesel(run, alone := self._baseline(years))
            parts.append(SupplyPart("Fuel", run.diesel.price * run.fuel_rate[0]))
            gains = np.array([curve.diesel_only - curve.cost for curve in comparison.curves])
            findings += fuel_curve_findings(demand.diesel, gains)
            # Without turbines, only a diesel with a minimum load has a surplus to store.
            if capacity and demand.diesel.min_load and costs[0] < alone.cost[0]:
                findings += storage_findings(costs[0], self._baseline(years, capacity).cost[0])
        p50, p90, *_ = map(SupplyYear, year.renewable_share, year.curtailed, year.unmet, costs)
        savings = savings_of(run, alone, _price(site))
        periods = periods_of(self.timeline, offers[0][0], run.dispatch, p50.renewable_share)
        supply = Supply(p50, p90, capacity, parts, comparison, savings, periods)
        # Only the energy served has a value: the diesel's cost of supply, or else the price.
        worth = alone.cost[0] if alone else savings.price
        margins, scores = (worth - costs[0], worth - costs[1]), self._scores(run, years, 0)
        baseline = " against diesel alone" if alone and math.isfinite(worth) else ""
        return Valuation(savings, findings, supply, scores, margins, baseline)

    def batch_size(self, unit: Unit, sizes: int) -> int:
        most = min(_HELD_STEPS // len(self.timeline.time), _HELD_DESIGNS // sizes)
        return max(most, 1) if _is_chronological(unit) else 0

    def score(self, site: Site, designs: Sequence[Offer], sizes: Floats | None) -> SupplyScores:
        years = years_of(site.finance)
        sizes = np.array([_capacity(site) or 0.0]) if sizes is None else sizes
        stepped = [(self.timeline.stepped(power), outlay) for power, outlay in designs]
        places = np.arange(len(designs) * len(sizes)).reshape(len(designs), -1)
        return self._scores(simulate(self.timeline, years, stepped, sizes), years, places)

    def breaches(self, scores: SupplyScores | None, among: Flags) -> dict[str, Flags]:
        # The cost of supply alone would favour a plant that serves very little of the load.
        if not (scores and among.any()):
            return {}
        least, allowed = scores.unmet_share[among].min(), self.timeline.demand.max_unmet
        most = allowed if least <= allowed else least + allowed
        return {"leaving too much of the load unmet": among & (scores.unmet_share > most)}

    def check_work(self, designs: int) -> None:
        if designs * (steps := len(self.timeline.time)) > MAX_WORK:
            raise HeadraceError(
                f"its sweep would follow the load through {steps:,} steps for each of "
                f"{designs:,} designs; take at most {MAX_WORK // steps:,} designs"
            )

    def _scores(self, run: Simulation, years: ProjectYears, at: Indices | int) -> SupplyScores:
        year, diesel = run.year, self.timeline.demand.diesel
        saved = run.fuel_saved(self._baseline(years)) if diesel else year.load * np.nan
        rows = run.cost, year.renewable_share, year.unmet / year.load, saved
        return SupplyScores(*(row[at] for row in rows))

    def _baseline(self, years: ProjectYears, capacity: float = 0.0) -> Simulation:
        """The supply with no turbines, which all the designs share."""
        if (key := (years, capacity)) not in self._baselines:
            nothing = [(np.zeros(len(self.timeline.time)), Outlay(0.0))]
            self._baselines[key] = simulate(self.timeline, years, nothing, np.array([capacity]))
        return self._baselines[key]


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


def _price(site: Site) -> float:
    return math.nan if site.finance is None or site.finance.price is None else site.finance.price


def _is_chronological(unit: Unit) -> bool:
    if unit.follows_tide or not unit.resource.prediction:
        return True
    flow = unit.inflow
    return not any(flow.has(name) and np.ptp(flow[name]) for name in ("head", "discharge"))


def _power_at(design: Producer, level: Yield) -> Floats:
    """The available power at each sample, at one yield.

    A lower yield is produced by lowering the flow where possible. Scaling every sample instead
    would take most from the hours at full power, when much is curtailed anyway.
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


def _against_diesel(run: Simulation, alone: Simulation) -> DieselComparison:
    own, saved, even = run.diesel, run.fuel_saved(alone), run.break_even_price(alone)
    p50, p90, *_ = map(FuelYear, run.fuel, saved, saved * CO2, run.year.hours, even)
    others = {"Typical for its size": own.with_typical_curve()}
    others |= {name: replace(own, idle=f0, rate=f1) for name, (f0, f1) in _OTHER_CURVES.items()}
    curves = []
    for name, diesel in ({"This set": own} | others).items():
        if diesel is own or (diesel.idle, diesel.rate) != (own.idle, own.rate):
            new, old = replace(run, diesel=diesel), replace(alone, diesel=diesel)
            found = new.fuel_saved(old), new.cost, old.cost, new.break_even_price(old)
            curves.append(FuelCurveCase(name, diesel.idle, diesel.rate, *(row[0] for row in found)))
    year = alone.year
    rows = alone.fuel, year.hours, year.unmet, alone.cost, alone.fuel_rate, alone.fixed_cost
    diesel_only = DieselOnly(*(row[0] for row in rows))
    return DieselComparison(p50, p90, diesel_only, curves, run.fuel_rate[0], run.fixed_cost[0])
