"""A machine that is bought for a design flow, with its own efficiency or its maker's curve."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import AfterValidator, model_validator

from headrace import (
    GRAVITY,
    RATIO,
    Column,
    Columns,
    Curve,
    Description,
    Finding,
    Flow,
    MissingInputError,
)
from headrace_turbines._curves import Line, disagree
from headrace_turbines.low_head.plant import SHARES, Plant
from headrace_turbines.theory._arrays import Floats

_COLUMNS = Columns(
    Column("flow", RATIO, ("share", "discharge", "load", "q")),
    Column("efficiency", RATIO, ("eta", "eff")),
)
# A maker's table may run on a little past the design flow.
_OVERLOAD = 1.5
# What the best gears and generators of this size pass on.
_BEST_DRIVETRAIN = 0.96


def _usable(curve: Curve) -> Curve:
    share, efficiency = curve["flow"], curve["efficiency"]
    if share.min() < 0 or not 1 - 1e-9 <= share.max() <= _OVERLOAD or len(set(share)) < 2:
        raise ValueError(
            f"has flows from {share.min():.0%} to {share.max():.0%} of the design flow; give two "
            "or more as shares of it, such as 25%, and reach 100%"
        )
    if efficiency.min() < 0 or not 0 < efficiency.max() <= 1:
        raise ValueError(
            f"has efficiencies from {efficiency.min():.0%} to {efficiency.max():.0%}; give each "
            "from 0 to 1, or as a percentage such as 82%"
        )
    return curve


class Machine(Plant):
    """The keys and the method of the screw, the Kaplan, the propeller and the crossflow."""

    yields_its_name: ClassVar[bool] = True
    is_listed_when_idle: ClassVar[bool] = False
    own_basis: ClassVar[str] = "shaft"
    """Where its own efficiency is measured."""
    best_efficiency: ClassVar[float]
    """The shaft efficiency above which a maker's figure is not believed."""

    efficiency_curve: Annotated[Curve, _COLUMNS, AfterValidator(_usable)] | None = None
    """A maker's rows of flow, as a share of the design flow, and efficiency, in place of the
    model's own. It stops below the first row, unless `min_flow` is higher."""
    curve_basis: Literal["shaft", "water_to_wire"] | None = None
    """Where the maker's curve is measured. From water to wire, N_B = N_G = 1 by default. Default:
    water_to_wire for a screw, else shaft."""

    @model_validator(mode="after")
    def _basis_has_a_curve(self) -> Self:
        if self.curve_basis and not self.efficiency_curve:
            raise ValueError('"curve_basis" is for an "efficiency_curve"; add one, or remove it')
        return self

    @abstractmethod
    def own_efficiency(self, share: Floats) -> Floats:
        """The published efficiency at each share of the full flow."""

    @abstractmethod
    def dimensions(self) -> dict[str, float]:
        """Its main size and its speed, as details."""

    def own_findings(self) -> Iterator[Finding]:
        """What its own efficiency rests on."""
        yield from ()

    @property
    def is_electrical(self) -> bool:  # type: ignore[override]
        return (self.curve_basis or self.own_basis) == "water_to_wire"

    @property
    def duty(self) -> tuple[float, float]:
        """The design flow and the design head."""
        if not self.design_flow:
            raise MissingInputError(
                'it needs a size; add its "design_flow", or a "discharge" to the site'
            )
        return self.design_flow, self._head_to_size_for()

    def _sized(self, flow: Flow) -> Self:
        sized = self.with_defaults(design_flow=self._flow_to_size_for(flow))
        if curve := self.efficiency_curve:
            return sized.with_defaults(
                min_flow=float(curve["flow"].min()), curve_basis=self.own_basis
            )
        return sized

    def full_flow(self, head: Floats) -> Floats:
        # With its gates wide open, a runner is an orifice.
        design_flow, design_head = self.duty
        return design_flow * np.sqrt(np.minimum(head / design_head, 1))

    def efficiency(self, share: Floats) -> Floats:
        if curve := self.efficiency_curve:
            return Line.through(curve["flow"], curve["efficiency"]).at(share, slack=1e-9)
        return self.own_efficiency(share)

    def describe(self, flow: Flow) -> Description:
        design_flow, design_head = self.duty
        curve = self.efficiency(SHARES) * (self.min_flow - 1e-9 <= SHARES)
        taken = self.discharge_taken(flow)
        water = flow.density * GRAVITY * flow.mean(taken * flow.head)
        mean = flow.mean(self.compute(flow).power) / water if water else None
        details = {
            "design_flow_m3_s": design_flow,
            "design_head_m": design_head,
            "lowest_flow_m3_s": design_flow * float(SHARES[np.argmax(curve > 0)]),
            "mean_flow_m3_s": flow.mean(taken),
            **self.dimensions(),
            "peak_efficiency": float(curve.max()),
            "mean_efficiency": mean,
        }
        findings = [*self._size_findings(), *self._site_findings(flow)]
        if self.efficiency_curve:
            findings += self._curve_findings(self.efficiency_curve)
        else:
            findings += self.own_findings()
        label = "From water to wire" if self.is_electrical else "Turbine"
        return Description(details, {label: mean} if mean else {}, findings)

    def _size_findings(self) -> Iterator[Finding]:
        design_flow, design_head = self.duty
        least, most = self.usual_flow(design_head)
        if not self.given("design_flow"):
            yield Finding(
                "info",
                "design_flow_assumed",
                "Its design flow is {flow:m3/s}: {basis}.",
                'Give "design_flow", or find it with a "sweep".',
                values={"flow": design_flow, "basis": self._flow_basis()},
            )
        if not least <= design_flow <= most:
            is_large = design_flow > most
            yield Finding(
                "warning",
                "flow_out_of_range",
                "Its design flow of {flow:m3/s} is outside the usual range for {title} under this "
                "head, {least:m3/s} to {most:m3/s}.",
                'Share the flow among more units with "count".' if is_large else "",
                effect="unsound" if is_large else "doubt",
                values={"flow": design_flow, "title": self.title, "least": least, "most": most},
            )

    def _curve_findings(self, curve: Curve) -> Iterator[Finding]:
        where = "from water to wire" if self.is_electrical else "at the shaft"
        if not self.given("curve_basis"):
            message = f"Its maker's efficiency is taken to be {where}."
            remedy = 'If it is not, set "curve_basis" to shaft or water_to_wire.'
            yield Finding("info", "curve_basis_assumed", message, remedy)
        if disagree(curve["flow"], curve["efficiency"]):
            message = "Its curve gives more than one efficiency at one flow. Their mean is used."
            yield Finding("info", "curve_rows_averaged", message)
        best = self.best_efficiency * (_BEST_DRIVETRAIN if self.is_electrical else 1)
        if (peak := curve["efficiency"].max()) > best:
            message = (
                f"Its efficiency reaches {peak:.0%} {where}, above the {best:.0%} or so that "
                f"{self.title} can be believed to give. Ask for test results."
            )
            yield Finding("warning", "efficiency_high", message, effect="unsound")
