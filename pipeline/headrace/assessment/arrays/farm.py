"""All the units of one turbine together in the flow, with their wakes and their channel."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from headrace.assessment.arrays.channel import Fence
from headrace.assessment.arrays.disc import Gain
from headrace.assessment.arrays.plan import Plan, plan_of
from headrace.assessment.arrays.wakes import Output, waked_powers
from headrace.assessment.operation.drivetrain import Operation
from headrace.assessment.operation.facing import facing_flow
from headrace.assessment.operation.placed_turbine import Case
from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.contracts.flow import Flow


@dataclass(frozen=True)
class Farm:
    """`water` is the undisturbed flow, and `flow` the part of it that drives a rotor."""

    case: Case
    water: Flow
    flow: Flow
    plan: Plan | None
    fence: Fence | None

    @classmethod
    def of(cls, case: Case, findings: list[Finding], speed_factor: float = 1.0) -> "Farm":
        """The case's units, with every speed multiplied by `speed_factor`."""
        water, flow = case.inflow, facing_flow(case, findings)
        if speed_factor != 1 and flow.has("speed"):
            water, flow = (item.replace(speed=item.speed * speed_factor) for item in (water, flow))
        plan = plan_of(case, findings)
        fence = Fence.of(case, plan) if case.rotor else None
        return cls(case, water, flow, plan, fence)

    def running(self, alone: Operation) -> "Running":
        """The farm, given what one unit does in open water."""
        fence, gains = self.fence, {}
        if fence and fence.is_corrected:
            sizes = np.unique(fence.abreast).tolist()
            gains = {size: fence.gain(size, self.water, alone.thrust) for size in sizes}
        return Running(self, alone, gains)


@dataclass(frozen=True)
class Running:
    """A farm at work. With a blockage correction, `gains` has one for each number abreast."""

    farm: Farm
    alone: Operation
    gains: dict[int, Gain]

    @property
    def unit(self) -> Operation:
        """An unwaked unit of the fullest row. Its `shaft` is still the model's own."""
        if not self.gains:
            return self.alone
        size = max(self.gains)
        thrust = self.alone.thrust * self.gains[size].thrust
        return replace(self.alone, power=self.unwaked(size), thrust=thrust)

    def unwaked(self, abreast: int) -> Floats:
        """The power of a unit that stands in no wake, with so many in its cross-section."""
        return self._confined(self.alone.power, self.gains[abreast].power)

    def gross(self) -> Floats:
        """The power of all units before wakes."""
        count, fence = self.farm.case.installation.count, self.farm.fence
        if not (fence and self.gains):
            return self.alone.power * count
        shares = {size: float(np.mean(fence.abreast == size)) for size in self.gains}
        return np.asarray(count * sum(share * self.unwaked(size) for size, share in shares.items()))

    def gross_means(self) -> Floats:
        """Each unit's mean power before wakes."""
        flow, fence = self.farm.flow, self.farm.fence
        if not (fence and self.gains):
            return np.full(self.farm.case.installation.count, flow.mean(self.alone.power))
        means = {size: flow.mean(self.unwaked(size)) for size in self.gains}
        return np.resize([means[size] for size in fence.abreast], self.farm.case.installation.count)

    def outputs(self) -> Iterator[Output]:
        """The units' powers after wakes, in batches that together cover the flow."""
        farm, case = self.farm, self.farm.case
        if farm.plan is None or farm.fence is None:
            yield Output(slice(None), self.unit.power[None], case.installation.count)
            return
        for output in waked_powers(case, farm.plan, farm.flow, farm.water.speed):
            for size, gain in self.gains.items():
                row = farm.fence.abreast == size
                output.power[row] = self._confined(output.power[row], gain.power[output.samples])
            yield output

    def _confined(self, power: Floats, gain: Floats) -> Floats:
        """The power with its gain, which passes neither the rating nor the top of a curve."""
        return np.maximum(np.minimum(power * gain, self.farm.case.ceiling), power)
