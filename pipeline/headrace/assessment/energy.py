"""The power of all units at each sample, and the energy by unit, month and loss stage."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np
import xarray as xr

from headrace.assessment.unit import Operation, Unit
from headrace.common.findings import Finding
from headrace.common.numeric import Floats, Indices, annual_kwh, exceeded
from headrace.common.text import percent
from headrace.contracts.flow import VARIABLES, Flow
from headrace.contracts.model import Description
from headrace.resource.description import EXCEEDANCE
from headrace.results.dataset import labelled
from headrace.results.declaration import SHARE, TEXT, Result, WholeNumbers, figure

# The stages before the losses, and the one after them.
OPEN_WATER, GROSS, WAKES, NET = "open_water", "gross", "wakes", "net"
# Hecker and Allen's mean draw of one home, in W.
HOME = 1300.0
_CURVE_POINTS = 201


@dataclass(frozen=True)
class Output:
    """The `power` in W, by unit and sample, at some `samples` of the flow.

    `share` is its weight: the probability of its flow directions, or the number of identical units
    that a row represents. `is_saturated` says that a wake's Ct exceeded 1.
    """

    samples: Indices | slice
    power: Floats
    share: float
    is_saturated: bool = False


@dataclass(frozen=True)
class Generation:
    """The power of identical units before losses. Each operates as one does `alone`."""

    unit: Unit
    alone: Operation

    def outputs(self) -> Iterator[Output]:
        """The units' powers after any wakes, in batches that together cover the flow."""
        yield Output(slice(None), self.alone.power[None], self.unit.installation.count)

    def before_wakes(self, total: Callable[[Floats], Floats]) -> Floats:
        """Apply `total` to the gross power of each row of an output."""
        return total(self.alone.power)[None]

    def capped_means(self, weight: Floats, ratings: Floats) -> Floats:
        """The mean power of all units when capped at each of the sorted `ratings`, in one pass."""
        time, energy = np.zeros((2, len(ratings) + 1))
        for output in self.outputs():
            shares = np.tile(output.share * weight[output.samples], len(output.power))
            power = output.power.ravel()
            passed = np.searchsorted(ratings, power)
            time += np.bincount(passed, shares, len(time))
            energy += np.bincount(passed, shares * power, len(time))
        return np.asarray(np.cumsum(energy)[:-1] + ratings * np.cumsum(time[::-1])[-2::-1])


@dataclass(frozen=True)
class Production:
    """The power in W of all units at each sample: after wakes, and `net` of losses too."""

    waked: Floats
    net: Floats
    is_saturated: bool

    @classmethod
    def of(cls, outputs: Iterable[Output], kept: Floats | float, samples: int) -> Self:
        """Sum the outputs. `kept` is the fraction that passes the losses."""
        waked, is_saturated = np.zeros(samples), False
        for output in outputs:
            power = output.power[0] if len(output.power) == 1 else output.power.sum(axis=0)
            waked[output.samples] += output.share * power
            is_saturated |= output.is_saturated
        is_lossless = isinstance(kept, float) and kept == 1
        return cls(waked, waked if is_lossless else waked * kept, is_saturated)


class Energy(Result):
    """The energy in a year of 8,766 hours. Each total is a reduction of the array `energy`."""

    energy: xr.DataArray = figure("kWh", "AEP after each loss stage", dims="unit month loss_stage")
    unit: WholeNumbers = figure("1", "Number of the unit, from 1", dims="unit")
    unit_count: Floats = figure("1", "Identical units that the entry stands for", dims="unit")
    loss_stage: list[str] = figure(TEXT, "Stage from open water to the meter", dims="loss_stage")
    mean_power: float = figure("W", "Mean power, net of losses", "mean_power_kw")
    annual_energy: float = figure("kWh", "Net annual energy production (AEP)", "annual_energy_kwh")
    gross_energy: float = figure("kWh", "AEP before wakes and losses", "gross_energy_kwh")
    rated_power: float | None = figure("W", "Rated power of one unit", "rated_power_kw")
    capacity_factor: float | None = figure(SHARE, "Capacity factor", "capacity_factor")
    homes: float = figure("1", "Homes of 1.3 kW that the mean power equals", "homes")
    power_duration: Floats = figure("W", "Duration curve of the net power", dims="exceedance")
    # The mean power in W after each loss stage.
    stage_powers: dict[str, float]


def energy_of(
    generation: Generation, shares: Mapping[str, Floats | float]
) -> tuple[Energy, Production]:
    """Compute the energy and the production in one pass, given each loss stage's `shares`."""
    unit, weight = generation.unit, generation.unit.inflow.weight
    months = unit.resource.months

    def by_month(power: Floats, samples: Indices | slice = slice(None)) -> Floats:
        if months is None:
            return np.atleast_1d(power @ weight[samples])
        return np.asarray(np.bincount(months[samples], power * weight[samples], 12))

    gross = generation.before_wakes(by_month)
    each = unit.installation.count / len(gross)
    after = np.zeros((len(shares) + 1, *gross.shape))

    def tallied() -> Iterator[Output]:
        for output in generation.outputs():
            power, part, left = output.power, np.zeros(0), 1.0
            for stage, kept in enumerate([1.0, *shares.values()]):
                if isinstance(kept, np.ndarray):
                    power = power * (left * kept[output.samples])
                if stage == 0 or isinstance(kept, np.ndarray):
                    part, left = np.array([by_month(row, output.samples) for row in power]), 1.0
                else:
                    left *= kept
                after[stage] += output.share * left * part
            yield output

    production = Production.of(tallied(), math.prod(shares.values(), start=1.0), len(weight))
    alone = np.broadcast_to(by_month(generation.alone.power), gross.shape)
    values = np.stack([each * alone, each * gross, *after, after[-1]], axis=-1) * annual_kwh(1)
    stages, numbers = ([OPEN_WATER, GROSS, WAKES, *shares, NET], range(1, len(gross) + 1))
    if months is None:
        array = labelled(values[:, 0], unit=numbers, loss_stage=stages)
    else:
        array = labelled(values, unit=numbers, month=range(1, 13), loss_stage=stages)
    summed = array.sum(array.dims[:-1], skipna=False)
    totals = dict(zip(stages, summed.values.tolist(), strict=True))
    mean_power, rating = totals[NET] / annual_kwh(1), unit.rating
    return Energy(
        energy=array,
        unit=numbers,
        unit_count=np.full(len(numbers), each),
        loss_stage=stages,
        mean_power=mean_power,
        annual_energy=totals[NET],
        gross_energy=totals[GROSS],
        rated_power=rating,
        capacity_factor=mean_power / (rating * unit.installation.count) if rating else None,
        homes=mean_power / HOME,
        power_duration=exceeded(production.net, weight, EXCEEDANCE),
        stage_powers={stage: total / annual_kwh(1) for stage, total in totals.items()},
    ), production


class ChainStage(Result, stored_as="stage_{field}", dims="stage"):
    """A step of the efficiency chain from the water to the meter, for all units."""

    name: str = figure(TEXT, "Stage of the efficiency chain")
    power: float = figure("W", "Mean power left after the stage")
    share: float = figure(SHARE, "Share that the stage passes on")


def efficiency_chain(
    generation: Generation, description: Description, energy: Energy, labels: Mapping[str, str]
) -> list[ChainStage]:
    """The efficiency chain. `labels` name the loss stages that apply to this kind of unit."""
    unit, flow = generation.unit, generation.unit.inflow
    installation, available = unit.installation, unit.water_power(flow)
    shaft = flow.mean(generation.alone.shaft) * installation.count
    own = math.prod(description.stages.values())
    # Not a mapping, since a plugin may give a stage the label of another.
    left: list[tuple[str, float]] = []
    if available is not None:
        left.append(("In the water", flow.mean(available) * installation.count))
    if description.stages and own > 0:
        level = shaft / own
        if not (left and math.isclose(level, left[0][1], rel_tol=1e-6)):
            left.append(("Reaching the turbine" if left else "In the water", level))
        for label, share in description.stages.items():
            left.append((str(label), level := level * share))
    else:
        left.append(("Turbine", shaft))
    level = shaft
    drivetrain = installation.bearing_efficiency, installation.generator_efficiency
    for label, share in zip(("Bearings and gears, N_B", "Generator, N_G"), drivetrain, strict=True):
        if share != 1:
            left.append((label, level := level * share))
    labels = {**labels, **{f"losses.{name}": f"Loss: {name}" for name in unit.site.losses}}
    for stage, after in energy.stage_powers.items():
        is_idle = stage == OPEN_WATER and math.isclose(after, level, rel_tol=1e-9)
        if stage in labels and not is_idle:
            left.append((labels[stage], after))
    steps = pairwise(left[:1] + left)
    return [ChainStage(name, now, now / (before or math.nan)) for (_, before), (name, now) in steps]


class UnitCurve(Result, stored_as="curve_{field}", dims="point"):
    """One unit's power against its driving variable, with the others at their means."""

    variable: str = figure(TEXT, "Variable along the power curve", dims="")
    power: Floats = figure("W", "Electrical power of one unit")
    thrust: Floats | None = figure("N", "Thrust of one unit", default=None)
    speed: Floats | None = figure("m/s", "Speed at one unit", default=None)
    discharge: Floats | None = figure("m3/s", "Discharge of one unit", default=None)
    head: Floats | None = figure("m", "Head at one unit", default=None)


def unit_curve(unit: Unit) -> UnitCurve | None:
    """The power curve, up to a little beyond the flows that the unit meets."""
    flow, name = unit.inflow, unit.driver
    if not flow.has(name):
        return None
    top = flow.exceeded(name, 0.05) if name == "discharge" else float(flow[name].max())
    grid = {name: np.linspace(0, 1.1 * top or 1.0, _CURVE_POINTS)}
    means: dict[str, Any] = {key: flow.mean(flow[key]) for key in VARIABLES if flow.has(key)}
    run = unit.operate(Flow(density=flow.density, **means | grid))
    return UnitCurve(name, run.power, run.thrust if name == "speed" else None, **grid)


def off_rating_findings(unit: Unit, net: Floats) -> Iterator[Finding]:
    """Report the share of the energy that relies on an extrapolated rating curve."""
    flow, rating = unit.inflow, unit.resource.ratings.get(unit.measured_key)
    if rating is None or (total := flow.mean(net)) == 0:
        return
    below, above = rating.outside(unit.resource.arrays["discharge"])
    if (outside := below | above).any():
        message = (
            f"The discharge is outside the {unit.measured_key} rating for "
            f"{percent(flow.mean(outside))} of the time, which gives "
            f"{percent(flow.mean(net * outside) / total)} of its energy."
        )
        yield Finding("info", "energy_outside_rating", message)
