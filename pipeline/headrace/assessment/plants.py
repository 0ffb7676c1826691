"""A plant under a head: its share of the discharge, the staging of its units, and what it takes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Self

import numpy as np

from headrace.assessment.energy import Generation
from headrace.assessment.licence import usable_discharge
from headrace.assessment.unit import Operation, Unit, site_flow
from headrace.common.findings import Finding
from headrace.common.numeric import Floats, exceeded
from headrace.contracts.flow import VARIABLES, Flow
from headrace.contracts.model import ModelError, checked_sizing
from headrace.contracts.turbine import Turbine
from headrace.resource.dataset import Resource
from headrace.resource.description import EXCEEDANCE
from headrace.results.declaration import Result, figure
from headrace.site.schema import Site

# Every number of running units up to this is tried, and as many above it in geometric steps.
_TRIED = 100


@dataclass(frozen=True)
class HeadUnit(Unit):
    """One unit under a head. Its inflow has an equal share of the discharge that may be taken."""

    kind = "head"
    measured = measured_key = "head"

    @classmethod
    def place(cls, site: Site, resource: Resource, turbine: Turbine) -> Self:
        """The unit at the site. Raises MissingInputError if the site lacks what it needs."""
        flow = site_flow(site, resource, turbine.model)
        if flow.has("discharge"):
            usable = usable_discharge(site, resource)
            flow = flow.replace(discharge=usable / turbine.installation.count)
        return cls(site, resource, turbine.installation, checked_sizing(turbine.model, flow), flow)

    @property
    def driver(self) -> str:
        return "discharge" if self.inflow.has("discharge") else "head"

    @property
    def mean_head(self) -> float:
        return self.inflow.mean(self.inflow.head) if self.inflow.has("head") else math.nan

    @property
    def is_staged(self) -> bool:
        """Whether several units draw on one discharge."""
        return self.installation.count > 1 and self.inflow.has("discharge")

    def discharge_error(self, share: float) -> tuple[float, str] | None:
        return (share, "discharge") if self.inflow.has("discharge") else None

    def scaled(self, name: str, factor: float, *, with_tailwater: bool) -> Self:
        """The unit with the river's discharge or head times `factor`.

        With `with_tailwater`, a head that has a rating curve moves with the discharge.
        """
        flow = self.inflow
        if name != "discharge":
            return replace(self, inflow=flow.replace(**{name: flow[name] * factor}))
        if with_tailwater and (rating := self.resource.ratings.get("head")):
            river = self.resource.arrays["discharge"]
            flow = flow.replace(head=(flow.head + rating(river * factor) - rating(river)).clip(0))
        usable = usable_discharge(self.site, self.resource, factor)
        return replace(self, inflow=flow.replace(discharge=usable / self.installation.count))


def for_comparison(site: Site, resource: Resource, turbine: Turbine) -> Turbine:
    """Choose the number of units for an unlisted model. Raises MissingInputError if unsuited."""
    flow = site_flow(site, resource)
    if flow.has("discharge"):
        flow = flow.replace(discharge=usable_discharge(site, resource))
    count = turbine.model.units_to_compare(flow)
    if not (isinstance(count, Integral) and count >= 1):
        raise ModelError(f"units_to_compare returned {count!r}; give a whole number from 1 up")
    return replace(turbine, installation=turbine.installation.with_defaults(count=int(count)))


@dataclass(frozen=True)
class Staging(Generation):
    """Staged units: at each sample, the number that gives most power share the flow equally.

    `alone` is the mean over all units, and `running` the fraction of them that run.
    """

    unit: HeadUnit
    running: Floats

    @classmethod
    def of(cls, unit: HeadUnit, best: Operation) -> Self:
        """Choose the staging, given a unit's operation when all of them run."""
        flow, count = unit.inflow, unit.installation.count
        running = np.ones(len(flow))
        for share in _fewer(count) / count if unit.is_staged else ():
            run = unit.operate(flow.replace(discharge=flow.discharge / share))
            if (wins := run.power * share > best.power * (1 + 1e-9)).any():
                shaft = np.where(wins, run.shaft * share, best.shaft)
                best = Operation(shaft, np.where(wins, run.power * share, best.power), best.thrust)
                running[wins] = share
        return cls(unit, best, running)

    def average_flow(self) -> Flow:
        """The flow that a unit sees over the years, if the units take turns to stand idle."""
        flow, running = self.unit.inflow, self.running
        if (running == 1).all():
            return flow
        twice = {name: np.tile(flow[name], 2) for name in VARIABLES if flow.has(name)}
        twice["discharge"] = np.append(flow.discharge / running, np.zeros(len(flow)))
        weight = np.append(flow.weight * running, flow.weight * (1 - running))
        return Flow(density=flow.density, weight=weight, **twice)


def _fewer(count: int) -> Floats:
    sparse = np.geomspace(_TRIED, max(count, _TRIED), _TRIED).round()
    numbers = np.union1d(np.arange(1.0, _TRIED), sparse)
    return numbers[numbers < count][::-1]


class PlantFigures(Result):
    """The installed power and the abstraction of a plant under a head, for all its units."""

    installed_power: float | None = figure("W", "Installed power", "installed_power_kw")
    river_power: Floats | None = figure(
        "W", "Gross power along the river's flow duration curve", dims="exceedance", default=None
    )
    river_taken: Floats | None = figure(
        "m3/s", "Discharge taken along that curve", dims="exceedance", default=None
    )
    mean_taken_discharge: float | None = figure(
        "m3/s", "Mean discharge taken", "mean_flow_taken_m3_s", default=None
    )
    max_taken_discharge: float | None = figure("m3/s", "Highest discharge taken", default=None)


def plant_figures(staging: Staging) -> PlantFigures:
    unit = staging.unit
    flow, count = unit.inflow, unit.installation.count
    installed = unit.rating and unit.rating * count
    if not flow.has("discharge"):
        return PlantFigures(installed)
    flow, units = flow.replace(discharge=flow.discharge / staging.running), staging.running * count
    run = unit.operate(flow) if unit.is_staged else staging.alone
    order = np.argsort(unit.resource.arrays["discharge"], kind="stable")
    ranks = np.arange(len(order), dtype=float)
    at = order[exceeded(ranks, flow.weight[order], EXCEEDANCE).astype(np.intp)]
    power = (run.power * units)[at]
    if (taken := unit.model.discharge_taken(flow)) is None:
        return PlantFigures(installed, power)
    most = flow.discharge * (1 + 1e-9)
    if np.shape(taken) != (len(flow),) or not ((taken >= 0) & (taken <= most)).all():
        raise ModelError("discharge_taken must give from 0 up to the discharge, for each sample")
    # A unit that is held at its rating closes its gates in proportion.
    offered = run.shaft * unit.drivetrain
    taken = taken * units * np.divide(run.power, offered, out=np.ones(len(flow)), where=offered > 0)
    return PlantFigures(installed, power, taken[at], flow.mean(taken), taken.max())


def drivetrain_findings(unit: HeadUnit) -> Iterator[Finding]:
    """Flag drivetrain losses on top of a water-to-wire efficiency."""
    if unit.model.is_electrical and unit.drivetrain < 1:
        yield Finding(
            "warning",
            "drivetrain_counted_twice",
            f"Its efficiency is already from water to wire, yet a further "
            f"{1 - unit.drivetrain:.0%} is taken off for its gears and generator.",
            'Remove "bearing_efficiency" and "generator_efficiency".',
        )


def sharing_findings(unit: HeadUnit) -> Iterator[Finding]:
    """How the discharge is shared with the river and among the units."""
    site, count = unit.site, unit.installation.count
    if not unit.inflow.has("discharge"):
        if site.environmental_flow:
            message = "With no discharge to take it from, the environmental flow is not counted."
            yield Finding("warning", "environmental_flow_unused", message, 'Add "discharge".')
    elif count > 1:
        message = (
            "Its units start one after another, as many as give the most power. Those that run "
            "share the usable discharge equally, and each has the whole head."
        )
        yield Finding("info", "discharge_shared", message)


def above_available(unit: HeadUnit, shaft: Floats) -> Iterator[Finding]:
    """Rule out a plant whose `shaft` power exceeds the hydraulic power."""
    water = unit.water_power(unit.inflow)
    if water is not None and (shaft > water * (1 + 1e-9)).any():
        message = "Its model gives more power than the falling water has. It cannot be right."
        yield Finding("warning", "above_available_power", message, effect="rules_out")
