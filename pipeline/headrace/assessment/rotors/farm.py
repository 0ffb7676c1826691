"""All the units of an array together in the flow, with their wakes and their channel."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from headrace.assessment.energy import (
    GROSS,
    NET,
    OPEN_WATER,
    WAKES,
    Energy,
    Generation,
    Output,
    Production,
)
from headrace.assessment.rotors.channel import Blockage, Fence, Gain, blockage_of
from headrace.assessment.rotors.facing import facing_flow
from headrace.assessment.rotors.layout import ArrayLayout, layout_of
from headrace.assessment.rotors.unit import Outline, RotorUnit
from headrace.assessment.rotors.wakes import nearest_wake, waked_powers
from headrace.assessment.unit import Operation
from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.contracts.flow import Flow
from headrace.results.declaration import JSON, SHARE, Result, figure, part

# In rotor diameters. Nearer than this a wake has not yet mixed, as Jensen's model takes it to have.
NEAR_WAKE = 3


@dataclass(frozen=True)
class Farm:
    """An array in the undisturbed `water`. `flow` is the component of it that drives a rotor."""

    water: Flow
    flow: Flow
    plan: ArrayLayout | None
    fence: Fence
    findings: Sequence[Finding]

    @classmethod
    def of(cls, unit: RotorUnit) -> Self:
        """The array of such units. Raises HeadraceError if their rotors overlap."""
        findings: list[Finding] = []
        flow, plan = facing_flow(unit, findings), layout_of(unit, findings)
        return cls(unit.inflow, flow, plan, Fence.of(unit, plan), findings)

    def scaled(self, factor: float) -> Self:
        """The same array with every speed times `factor`."""
        water = self.water.replace(speed=self.water.speed * factor)
        flow = water if self.flow is self.water else water.replace(speed=self.flow.speed * factor)
        return replace(self, water=water, flow=flow)


@dataclass(frozen=True)
class FarmGeneration(Generation):
    """The power of an array. `alone` is one unit's in open water."""

    unit: RotorUnit
    farm: Farm

    @cached_property
    def gains(self) -> dict[int, Gain]:
        """With a blockage correction, the gain for each number of units abreast."""
        fence = self.farm.fence
        sizes = np.unique(fence.abreast).tolist() if fence.is_corrected else []
        return {size: fence.gain(size, self.farm.water, self.alone.thrust) for size in sizes}

    @cached_property
    def unwaked(self) -> Operation:
        """An unwaked unit in the fullest row, with any blockage gain on power and thrust."""
        if not self.gains:
            return self.alone
        gain, alone = self.gains[max(self.gains)], self.alone
        power = self._confined(alone.power, gain.power)
        return Operation(alone.shaft, power, alone.thrust * gain.thrust)

    def outputs(self) -> Iterator[Output]:
        farm = self.farm
        if farm.plan is None:
            yield Output(slice(None), self.unwaked.power[None], self.unit.installation.count)
            return
        for output in waked_powers(self.unit, farm.plan, farm.flow, farm.water.speed):
            for size, gain in self.gains.items():
                row = farm.fence.abreast == size
                output.power[row] = self._confined(output.power[row], gain.power[output.samples])
            yield output

    def before_wakes(self, total: Callable[[Floats], Floats]) -> Floats:
        abreast, power = self.farm.fence.abreast.tolist(), self.alone.power
        if not self.gains:
            return np.tile(total(power), (len(abreast), 1))
        rows = {size: total(self._confined(power, gain.power)) for size, gain in self.gains.items()}
        return np.array([rows[size] for size in abreast])

    def thrust_at(self, speed: ArrayLike) -> Floats:
        """One unit's thrust in N at each speed, with any blockage gain, and zero when parked."""
        flow, fence = self.unit.at_speed(speed), self.farm.fence
        thrust = self.unit.operate(flow).thrust
        if not fence.is_corrected:
            return thrust
        return thrust * fence.gain(int(fence.abreast.max()), flow, thrust).thrust

    def taken_power(self, production: Production | None = None) -> float:
        """The mean power in W that the thrust of all units takes from the flow.

        Wakes lower it as they do the power, if the `production` is given.
        """
        water = self.farm.water
        taken = water.mean(self.alone.thrust * water.speed) * self.unit.installation.count
        if production is None or self.farm.plan is None:
            return taken
        gross = self.before_wakes(lambda power: power @ water.weight).sum()
        return float(taken * water.mean(production.waked) / (gross or 1))

    def _confined(self, power: Floats, gain: Floats) -> Floats:
        """Apply a blockage gain, up to the rating or the peak of the curve."""
        return np.maximum(np.minimum(power * gain, self.unit.ceiling), power)


class Wakes(Result):
    """The units of a layout, and what they lose to each other's wakes."""

    unit_x: Floats = figure("m", "Position of each unit, east", dims="unit")
    unit_y: Floats = figure("m", "Position of each unit, north", dims="unit")
    unit_energy: Floats = figure("kWh", "AEP of each unit", dims="unit")
    unit_wake_loss: Floats = figure(SHARE, "Wake loss of each unit", dims="unit")
    wake_loss: float = figure(SHARE, "Wake loss, as a share of the gross energy")
    wake_decay: float = figure("1", "Jensen's wake decay constant")
    array_direction: float = figure("degree", "Direction of the main flow")
    array_reverses: bool = figure("1", "1 if the flow also runs the other way")
    array_has_compass: bool = figure("1", "0 if east only stands for the direction of the flow")


class ArrayFigures(Result):
    """What a layout and a channel add to a turbine's results."""

    wakes: Wakes | None = part()
    channel: Blockage | None = part()
    blockage_gain: float | None = figure(SHARE, "Gross energy added by blockage", default=None)
    channel_share: float | None = figure(SHARE, "Share of the channel's power", default=None)
    array_summary: dict[str, Any] | None = figure(JSON, "Array summary", "array", default=None)


def array_figures(generation: FarmGeneration, energy: Energy, share: float | None) -> ArrayFigures:
    """The figures that apply, given the `share` of the channel's power that the array takes."""
    farm, powers, gain, units = generation.farm, energy.stage_powers, None, None
    wakes = _wakes(farm.plan, energy.energy) if farm.plan else None
    channel = blockage_of(farm.fence)
    if generation.gains:
        gain = powers[GROSS] / powers[OPEN_WATER] - 1 if powers[OPEN_WATER] else 0.0
    if wakes:
        columns = wakes.unit_x, wakes.unit_y, wakes.unit_energy, wakes.unit_wake_loss
        keys = "x_m", "y_m", "annual_energy_kwh", "wake_loss"
        units = [dict(zip(keys, map(_number, row), strict=True)) for row in np.transpose(columns)]
    summary = {
        "wake_loss": _number(wakes and wakes.wake_loss),
        "blockage": channel and channel.blockage,
        "max_blockage": channel and channel.max_blockage,
        "froude_number": channel and channel.froude_number,
        "blockage_gain": gain,
        "channel_share": share,
        "units": units,
    }
    return ArrayFigures(wakes, channel, gain, share, summary if wakes or channel else None)


def _number(value: Any) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _wakes(plan: ArrayLayout, energy: xr.DataArray) -> Wakes:
    by_unit = energy.sum("month", skipna=False) if "month" in energy.dims else energy
    gross, waked, net = by_unit.sel(loss_stage=[GROSS, WAKES, NET]).values.T

    def lost(before: Floats, after: Floats) -> Floats:
        # Rounding leaves an unwaked unit's loss at exactly zero.
        return np.asarray(np.round(1 - after / np.where(before > 0, before, np.nan), 12) + 0.0)

    return Wakes(
        unit_x=plan.places[:, 0],
        unit_y=plan.places[:, 1],
        unit_energy=net,
        unit_wake_loss=lost(gross, waked),
        wake_loss=float(lost(gross.sum(), waked.sum())),
        wake_decay=plan.layout.wake_decay,
        array_direction=plan.current.main,
        array_reverses=plan.current.reverses,
        array_has_compass=plan.has_compass,
    )


def wake_findings(
    outline: Outline, plan: ArrayLayout | None, production: Production
) -> Iterator[Finding]:
    """Flag use of the wake model outside its range."""
    if plan is None:
        return
    nearest = nearest_wake(outline, plan) / outline.diameter
    if nearest < NEAR_WAKE * (1 - 1e-6):
        message = (
            f"A unit stands {nearest:.2g} diameters behind another. Within {NEAR_WAKE} diameters "
            "Jensen's wake model does not hold, and the loss may be greater."
        )
        yield Finding("warning", "near_wake", message)
    if production.is_saturated and len(plan.places) > 1:
        message = (
            "Its thrust coefficient passes 1 at some speeds. Its wake is then taken at a "
            "coefficient of 1, the deepest that Jensen's model has."
        )
        yield Finding("info", "wake_thrust_limited", message)
