"""A gravity vortex plant: a round pool beside a low weir, with a runner over its drain."""

import math
from collections.abc import Iterable, Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import ValidationInfo, field_validator

from headrace import (
    DISCHARGE,
    Description,
    Efficiency,
    Finding,
    Flow,
    Length,
    MissingInputError,
    Model,
    Performance,
    Quantity,
    RotationalSpeed,
    Section,
    SectionBuilder,
    SectionContext,
    hookimpl,
    percent,
)
from headrace_turbines._shaft import GENERATOR_SPEED, RPM
from headrace_turbines.theory import gravity_vortex as theory
from headrace_turbines.theory._arrays import Floats
from headrace_turbines.theory.hydrokinetic import gear_ratio

HEADRACE_API = 1

DESIGN_EXCEEDANCE = 0.3
USUAL_HEAD = (0.7, 3.0)
# The paper's plant is 4 m across and 1 m deep.
_DEPTH_SHARE = 1 / 4
_WIDTH_SHARE = theory.INLET_SHARE / 2
_LARGE_POOL = 10.0
_HOPEFUL_EFFICIENCY = 0.75
_MATERIAL = 0.05
_POOL_KEYS = ("pool_diameter", "pool_depth", "inlet_width")


class Vortex(Model):
    """A gravity vortex plant at a low weir. It takes as much water as its inlet passes."""

    name = "vortex"
    citation = (
        "Ünsalan, Izet-Ünsalan and Gürsel (2020), Parametric analysis of gravity vortex turbines"
    )

    pool_diameter: Length | None = None
    """The pool's diameter. Default: the one whose inlet passes the design flow."""
    pool_depth: Length | None = None
    """The pool's depth. Default: a quarter of its diameter, or what a given design flow needs."""
    inlet_width: Length | None = None
    """The inlet's width. Default: 0.347 of the pool's radius."""
    design_flow: Annotated[float, Quantity(DISCHARGE, above=0)] | None = None
    """The most that one unit takes. Default, to size a pool: the flow exceeded 30% of the time."""
    hydraulic_efficiency: Efficiency = 0.6
    """Shaft power over ρgQH. With N_B and N_G, 0.6 gives near a built plant's 50% in all."""
    generator_speed: RotationalSpeed = GENERATOR_SPEED
    """The generator's speed, for the gear ratio. Default: 1800 rpm."""

    @field_validator("inlet_width")
    @classmethod
    def _inlet_fits(cls, width: float | None, info: ValidationInfo) -> float | None:
        diameter = info.data.get("pool_diameter")
        if width and diameter and width > diameter / 2:
            raise ValueError(
                f"an inlet {width:.3g} m wide passes the centre of a pool {diameter:.3g} m across, "
                "so no vortex forms; make it narrower than the pool's radius"
            )
        return width

    def _given(self, key: str) -> float | None:
        return getattr(self, key) if self.given(key) else None

    @property
    def _pool(self) -> tuple[float, float, float]:
        if not (self.pool_diameter and self.pool_depth and self.inlet_width):
            raise MissingInputError("its pool has no size yet; call sized_for first")
        return self.pool_diameter, self.pool_depth, self.inlet_width

    def sized_for(self, flow: Flow) -> Self:
        diameter, depth, width = map(self._given, _POOL_KEYS)
        design_flow = self._given("design_flow")
        if width and not diameter:
            diameter = width / _WIDTH_SHARE
        if not diameter:
            design_flow = design_flow or _default_design_flow(flow)
            diameter = _diameter_for(design_flow, depth, flow)
        elif design_flow and not depth:
            depth = _inlet_area(design_flow, flow) / (width or _WIDTH_SHARE * diameter)
        return self.with_defaults(
            pool_diameter=diameter,
            pool_depth=depth or _DEPTH_SHARE * diameter,
            inlet_width=width or _WIDTH_SHARE * diameter,
            design_flow=design_flow,
        )

    def _taken(self, flow: Flow) -> Floats:
        _, depth, width = self._pool
        taken = theory.inlet_flow(theory.inlet_speed(flow.head), width, depth)
        if most := self._given("design_flow"):
            taken = np.minimum(taken, most)
        return np.minimum(taken, flow.discharge) if flow.has("discharge") else taken

    def compute(self, flow: Flow) -> Performance:
        available = theory.available_power(self._taken(flow), flow.head, flow.density)
        return Performance(self.hydraulic_efficiency * available)

    def describe(self, flow: Flow) -> Description:
        taken = self._taken(flow)
        details = dict(zip((f"{key}_m" for key in _POOL_KEYS), self._pool, strict=True))
        details["mean_flow_m3_s"] = flow.mean(taken)
        findings = [*self._size_findings(flow)]
        if self.hydraulic_efficiency > _HOPEFUL_EFFICIENCY:
            message = (
                f"Its hydraulic efficiency of {self.hydraulic_efficiency:.0%} is far above the 60% "
                "or so that built plants reach. Ask for test results before you rely on it."
            )
            findings.append(Finding("warning", "efficiency_high", message))
        if head := _design_head(flow):
            details |= self._design(head, flow.density)
            findings += [*_head_findings(flow, taken), *self._design_findings(details, flow)]
        return Description(details, {"Vortex and runner": self.hydraulic_efficiency}, findings)

    def _design(self, head: float, density: float) -> dict[str, float]:
        """The paper's ideal design for this pool, at its full flow under `head`."""
        diameter, _, width = self._pool
        radius, speed = diameter / 2, theory.inlet_speed(head)
        full = self._taken(Flow(head=head))[0]
        circulation = theory.circulation(speed, radius, width)
        sink = theory.sink_strength(speed, width)
        runner = theory.runner_radius(radius, width)
        shaft = theory.best_shaft_speed(runner, circulation)
        torque = theory.torque(shaft, runner, circulation, full, density)
        figures = {
            "design_head_m": head,
            "design_flow_m3_s": full,
            "inlet_speed_m_s": speed,
            "effective_radius_m": theory.effective_radius(radius, width),
            "runner_radius_m": runner,
            "blade_angle_deg": np.degrees(theory.blade_angle(radius, width)),
            "shaft_speed_rpm": shaft / RPM,
            "gear_ratio": gear_ratio(shaft, self.generator_speed),
            "ideal_torque_knm": torque / 1e3,
            "torque_knm": self.hydraulic_efficiency * torque / 1e3,
            "available_power_kw": theory.available_power(full, head, density) / 1e3,
            "shaft_power_kw": self.hydraulic_efficiency * torque * shaft / 1e3,
            "circulation_m2_s": circulation,
            "sink_strength_m2_s": sink,
            "surface_fall_m": -theory.surface_level(runner, circulation, sink),
        }
        return {key: float(np.asarray(value)) for key, value in figures.items()}

    def _size_findings(self, flow: Flow) -> Iterator[Finding]:
        diameter, depth, width = self._pool
        if not (self.given("pool_diameter") and self.given("pool_depth")):
            message = (
                f"Its pool is not given in full, so it is sized {self._size_basis(flow)}: "
                f"{diameter:.3g} m across and {depth:.3g} m deep, with an inlet {width:.3g} m wide."
            )
            yield Finding("info", "pool_sized", message)
        if diameter > _LARGE_POOL:
            message = (
                f"Its pool is {diameter:.3g} m across, where the published design is 4 m. The "
                'efficiency is not known at this size. Share the flow with "count", or give a '
                'smaller "design_flow" or pool.'
            )
            yield Finding("warning", "pool_large", message)
        elif depth > diameter:
            message = (
                f"Its pool is {depth:.3g} m deep and only {diameter:.3g} m across. The theory is "
                "for a shallow pool, so the efficiency is not known for this shape."
            )
            yield Finding("warning", "pool_deep", message)

    def _size_basis(self, flow: Flow) -> str:
        if self.design_flow is None or (self.given("pool_depth") and self.given("inlet_width")):
            return "in the proportions of the published design"
        basis = f"for {_flow_text(self.design_flow)} under a head of {_design_head(flow):.3g} m"
        if self.given("design_flow"):
            return basis
        when = "" if flow.exceeded("discharge", DESIGN_EXCEEDANCE) > 0 else " that there is any"
        return f"{basis} (one unit's usable flow that is exceeded for 30% of the time{when})"

    def _design_findings(self, details: dict[str, float], flow: Flow) -> Iterator[Finding]:
        fall, depth, full = (
            details[key] for key in ("surface_fall_m", "pool_depth_m", "design_flow_m3_s")
        )
        if fall > depth:
            message = (
                f"In the ideal vortex the surface falls {fall:.3g} m at the runner, below the "
                f"floor of a pool {depth:.3g} m deep. So the runner's size and speed are only a "
                "first sketch. The energy rests on the hydraulic efficiency, and not on them."
            )
            yield Finding("warning", "vortex_below_floor", message)
        if (wanted := self._given("design_flow")) and full < wanted * (1 - 1e-3):
            message = (
                f"Its inlet passes {_flow_text(full)}, less than the design flow of "
                f"{_flow_text(wanted)}."
            )
            yield Finding("warning", "inlet_too_small", message)
        if not flow.has("discharge"):
            yield Finding(
                "warning",
                "discharge_assumed",
                "The site gives no discharge, so {flow:m3/s} is taken to be there for each unit "
                "all year.",
                'Add "discharge" to check that.',
                values={"flow": details["mean_flow_m3_s"]},
            )


def _flow_text(discharge: float) -> str:
    return f"{discharge:.3g} m³/s" if discharge < 100 else f"{discharge:,.0f} m³/s"


def _default_design_flow(flow: Flow) -> float | None:
    if not flow.has("discharge"):
        return None
    # A stream that is dry for most of the year is sized on the time that it runs.
    running = flow.mean(flow.discharge > 0)
    if not running:
        raise MissingInputError(
            "no water is left above the environmental flow to size its pool for; check "
            '"discharge" and "environmental_flow"'
        )
    return flow.exceeded("discharge", DESIGN_EXCEEDANCE) or flow.exceeded(
        "discharge", DESIGN_EXCEEDANCE * running
    )


def _design_head(flow: Flow) -> float:
    """The mean head while there is one, and water too if there ever is. With no head it is 0."""
    running = flow.head > 0
    if flow.has("discharge") and flow.discharge[running].any():
        running &= flow.discharge > 0
    share = flow.mean(running)
    return flow.mean(flow.head * running) / share if share else 0.0


def _inlet_area(design_flow: float, flow: Flow) -> float:
    head = _design_head(flow)
    if not head:
        raise MissingInputError('there is never a head to size its pool for; check "head"')
    return design_flow / float(theory.inlet_speed(head))


def _diameter_for(design_flow: float | None, depth: float | None, flow: Flow) -> float:
    if design_flow:
        area = _inlet_area(design_flow, flow) / _WIDTH_SHARE
        return area / depth if depth else math.sqrt(area / _DEPTH_SHARE)
    if depth:
        return depth / _DEPTH_SHARE
    raise MissingInputError(
        'it needs a size; add its "pool_diameter" or "design_flow", or a "discharge" to the site'
    )


def _head_findings(flow: Flow, taken: Floats) -> Iterator[Finding]:
    low, high = USUAL_HEAD
    outside = (taken > 0) & ((flow.head < low * (1 - 1e-9)) | (flow.head > high * (1 + 1e-9)))
    if time := flow.mean(outside):
        energy = taken * flow.head
        share = flow.mean(energy * outside) / flow.mean(energy)
        message = (
            f"The head is outside the usual range for a vortex plant, {low:g} to {high:g} m, for "
            f"{percent(time)} of the time, which gives {percent(share)} of its energy."
        )
        yield Finding("warning" if share > _MATERIAL else "info", "head_out_of_range", message)


def _design_sheet(turbine: SectionContext) -> Iterable[Section]:
    if turbine.model != Vortex.name or "design_head_m" not in turbine.details:
        return []
    from headrace_turbines._vortex_sheet import design_sheet

    return [design_sheet(turbine)]


@hookimpl
def headrace_models() -> list[type[Model]]:
    return [Vortex]


@hookimpl
def headrace_sections() -> list[SectionBuilder]:
    return [_design_sheet]
