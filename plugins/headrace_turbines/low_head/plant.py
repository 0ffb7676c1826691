"""What all machines under a head share: a design flow, a lowest flow, a rating and a range."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import PrivateAttr

from headrace import (
    DISCHARGE,
    GRAVITY,
    Finding,
    Flow,
    Fraction,
    Length,
    MissingInputError,
    Model,
    Performance,
    Quantity,
    percent,
)
from headrace_turbines.theory._arrays import Floats

DESIGN_EXCEEDANCE = 0.3
SHARES = np.linspace(0, 1, 1001)
_MATERIAL = 0.05
_SLACK = 1e-9
# A design head this many times beyond the usual range is of no machine of the kind.
_FAR = 2.0


class Plant(Model):
    """A machine that takes what it is given, from its lowest flow up to its full flow."""

    title: ClassVar[str]
    """What a sentence calls it, with its article."""
    usual_head: ClassVar[tuple[float, float]]
    """The heads in m that it is built for."""
    most_units: ClassVar[int] = 6
    """A river that would need more units than this is left to a larger kind of machine."""

    design_flow: Annotated[float, Quantity(DISCHARGE, above=0)] | None = None
    """The most that one unit takes. Default: its share of the usable flow that is exceeded 30% of
    the time, up to the largest usual unit."""
    design_head: Length | None = None
    """The head that it is sized for. Default: the mean head while there is water."""
    min_flow: Fraction = 0.1
    """The share of its full flow below which a unit stops."""

    _peak: float | None = PrivateAttr(None)
    _is_mostly_dry: bool = PrivateAttr(False)

    @abstractmethod
    def full_flow(self, head: Floats) -> Floats:
        """The most that one unit passes under each head."""

    @abstractmethod
    def efficiency(self, share: Floats) -> Floats:
        """Its power over ρgQH at each share of the full flow."""

    @abstractmethod
    def usual_flow(self, head: float) -> tuple[float, float]:
        """The design flows of the smallest and the largest usual unit."""

    @abstractmethod
    def _sized(self, flow: Flow) -> Self:
        """The model with its size settled. Its `design_head` already is, if there is any head."""

    def sized_for(self, flow: Flow) -> Self:
        sized = self.with_defaults(design_head=_mean_head(flow) or None)._sized(flow)
        sized._peak = None
        sized._is_mostly_dry = flow.has("discharge") and not flow.exceeded(
            "discharge", DESIGN_EXCEEDANCE
        )
        powers = [sized.compute(flow).power]
        if sized.design_head:
            full = sized.full_flow(np.array(sized.design_head))
            rated = Flow(density=flow.density, head=sized.design_head, discharge=SHARES * full)
            powers.append(sized.compute(rated).power)
        sized._peak = float(max(power.max() for power in powers)) or None
        return sized

    def units_to_compare(self, flow: Flow) -> int:
        head, (low, high) = _mean_head(flow), self.usual_head
        if not low * (1 - _SLACK) <= head <= high * (1 + _SLACK):
            raise lack(
                "{title} suits heads of {low:m} to {high:m}, and this one is {head:m}",
                title=self.title,
                low=low,
                high=high,
                head=head,
            )
        if not flow.has("discharge"):
            return 1
        wanted, (least, most) = _wanted_flow(flow), self.usual_flow(head)
        if not least <= wanted <= self.most_units * most:
            raise lack(
                "under this head {title} suits {least:m3/s} to {most:m3/s} a unit, and the flow to "
                "design for is {wanted:m3/s}",
                title=self.title,
                least=least,
                most=most,
                wanted=wanted,
            )
        return math.ceil(wanted / most)

    @property
    def peak_power(self) -> float | None:
        return self._peak

    def _running(self, flow: Flow) -> tuple[Floats, Floats]:
        """The discharge that it takes, and its efficiency."""
        full = self.full_flow(flow.head)
        taken = np.minimum(full, flow.discharge) if flow.has("discharge") else full
        share = np.divide(taken, full, out=np.zeros(len(flow)), where=full > 0)
        efficiency = self.efficiency(share) * (share >= self.min_flow * (1 - _SLACK))
        return taken * (efficiency > 0) * (flow.head > 0), efficiency

    def discharge_taken(self, flow: Flow) -> Floats:
        return self._running(flow)[0]

    def compute(self, flow: Flow) -> Performance:
        taken, efficiency = self._running(flow)
        power = efficiency * flow.density * GRAVITY * taken * flow.head
        return Performance(np.minimum(power, self._peak or np.inf))

    def _given(self, key: str) -> float | None:
        return getattr(self, key) if self.given(key) else None

    def _head_to_size_for(self) -> float:
        if not self.design_head:
            raise MissingInputError('there is never a head to size it for; check "head"')
        return self.design_head

    def _flow_to_size_for(self, flow: Flow) -> float | None:
        if self.given("design_flow") or not flow.has("discharge"):
            return self._given("design_flow")
        return min(_wanted_flow(flow), self.usual_flow(self._head_to_size_for())[1])

    def _flow_basis(self) -> str:
        """Where a design flow that was not given comes from."""
        if self.design_flow == self.usual_flow(self._head_to_size_for())[1]:
            return "that of the largest usual unit, though the river has more"
        when = " that there is any" * self._is_mostly_dry
        return f"one unit's share of the usable flow that is exceeded for 30% of the time{when}"

    def _site_findings(self, flow: Flow) -> Iterator[Finding]:
        taken = self.discharge_taken(flow)
        yield from self._head_findings(flow, taken)
        if not flow.has("discharge"):
            yield Finding(
                "warning",
                "discharge_assumed",
                "The site gives no discharge, so {flow:m3/s} is taken to be there for each unit "
                "all year.",
                'Add "discharge" to check that.',
                values={"flow": flow.mean(taken)},
            )
        elif not taken.any() and (flow.discharge * flow.head).any():
            yield Finding(
                "warning",
                "below_lowest_flow",
                "It never starts: the most that it may take, {most:m3/s}, is under its lowest "
                "flow.",
                'Give it a smaller size or "design_flow".',
                values={"most": flow.discharge.max()},
            )

    def _head_findings(self, flow: Flow, taken: Floats) -> Iterator[Finding]:
        low, high = self.usual_head
        outside = (flow.head < low * (1 - _SLACK)) | (flow.head > high * (1 + _SLACK))
        if not (time := flow.mean(outside & (taken > 0))):
            return
        energy = taken * flow.head
        share = flow.mean(energy * outside) / flow.mean(energy)
        is_far = not low / _FAR <= _mean_head(flow) <= high * _FAR
        yield Finding(
            "warning" if share > _MATERIAL or is_far else "info",
            "head_out_of_range",
            "The head is {far}outside the usual range for {title}, {low:m} to {high:m}, for {time} "
            "of the time, which gives {share} of its energy.",
            effect="rules_out" if is_far else None,
            values={
                "far": "far " * is_far,
                "title": self.title,
                "low": low,
                "high": high,
                "time": percent(time),
                "share": percent(share),
            },
        )


def lack(template: str, **values: object) -> MissingInputError:
    """A reason to be skipped. A finding words it, so that its figures keep their units."""
    return MissingInputError(Finding("info", "skipped", template, values=values).message)


def _wanted_flow(flow: Flow) -> float:
    running = flow.mean(flow.discharge > 0)
    if not running:
        raise MissingInputError(
            'no water is left above the environmental flow to size it for; check "discharge" and '
            '"environmental_flow"'
        )
    # A stream that is dry for most of the year is sized on the time that it runs.
    return flow.exceeded("discharge", DESIGN_EXCEEDANCE) or flow.exceeded(
        "discharge", DESIGN_EXCEEDANCE * running
    )


def _mean_head(flow: Flow) -> float:
    """The mean head while there is one, and water too if there ever is. With no head it is 0."""
    running = flow.head > 0
    if flow.has("discharge") and flow.discharge[running].any():
        running &= flow.discharge > 0
    share = flow.mean(running)
    # Rounding keeps a constant head on the edge of a range from falling to either side of it.
    return round(flow.mean(flow.head * running) / share, 9) if share else 0.0
