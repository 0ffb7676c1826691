"""A gravity vortex plant: a round pool beside a low weir, with a runner over its drain."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Self

import numpy as np
from pydantic import ValidationInfo, field_validator

from headrace import (
    Description,
    Efficiency,
    Finding,
    Flow,
    Length,
    MissingInputError,
    Model,
    RotationalSpeed,
    Section,
    SectionBuilder,
    SectionContext,
    hookimpl,
)
from headrace_turbines._shaft import GENERATOR_SPEED, RPM
from headrace_turbines.low_head.plant import Plant
from headrace_turbines.theory import gravity_vortex as theory
from headrace_turbines.theory._arrays import Floats
from headrace_turbines.theory.hydrokinetic import gear_ratio

WIDE_OUTLET = 1 / 4
_SAME = 1 - 1e-3

HEADRACE_API = 1

# Depth over diameter: Ober-Grafendorf's pool is about 4 m by 2 m, and the paper's 4 m by 1 m.
_BUILT_DEPTH, _PAPERS_DEPTH = 1 / 2, 1 / 4
_WIDTH_SHARE = theory.INLET_SHARE / 2
_SMALL_POOL, _LARGE_POOL = 1.0, 10.0
_HOPEFUL_EFFICIENCY = 0.75
_SIZE_KEYS = ("pool_diameter", "pool_depth", "inlet_width", "outlet_diameter")

"""The share of the pool's diameter above which an outlet is unlike a built one."""


def design_findings(
    design: Mapping[str, float], wanted: float | None, *, is_given: bool
) -> Iterator[Finding]:
    """The findings on a plant's details. `wanted` is a design flow that was given.

    Unless a size of the pool `is_given`, the paper would only size another for the same flow.
    """
    full = design["design_flow_m3_s"]
    by_outlet = full < design["inlet_only_flow_m3_s"] * _SAME
    is_wide = design["outlet_diameter_m"] > WIDE_OUTLET * design["pool_diameter_m"]
    if by_outlet and is_given:
        yield Finding(
            "info",
            "outlet_limits_flow",
            "Its outlet passes at most {full:m3/s}, for {power:kW} at the shaft. The paper lets "
            "the inlet alone limit the flow, which would give {other:m3/s} and {other_power:kW}.",
            values=_beside(design, design["inlet_only_flow_m3_s"]),
        )
    if is_wide and design["usual_outlet_flow_m3_s"] < full:
        share = design["outlet_diameter_m"] / design["pool_diameter_m"]
        yield Finding(
            "warning",
            "outlet_wide",
            "Its outlet is {share:.0%} of the pool's diameter, so it takes {full:m3/s}, for "
            "{power:kW} at the shaft. Built plants have about a sixth, which would give "
            "{other:m3/s} and {other_power:kW}.",
            values=_beside(design, design["usual_outlet_flow_m3_s"]) | {"share": share},
        )
    if wanted and full < wanted * _SAME:
        part = "outlet" if by_outlet else "inlet"
        yield Finding(
            "warning",
            f"{part}_too_small",
            "Its {part} passes {full:m3/s}, less than the design flow of {wanted:m3/s}.",
            "Leave out the pool's sizes to have it sized for that flow.",
            values={"part": part, "full": full, "wanted": wanted},
        )
    if design["surface_fall_m"] > design["pool_depth_m"]:
        # Only where no usual outlet holds the flow back does the energy lean on this vortex.
        yield Finding(
            "warning" if is_wide else "info",
            "vortex_below_floor",
            "In the ideal vortex the surface falls {fall:m} at the runner, below the floor of a "
            "pool {depth:m} deep. So the runner's size and speed are only a first sketch.",
            values={"fall": design["surface_fall_m"], "depth": design["pool_depth_m"]},
        )


def _beside(design: Mapping[str, float], other: float) -> dict[str, float]:
    """The full flow and its power, beside another flow and the power of that."""
    full, power = design["design_flow_m3_s"], design["shaft_power_kw"]
    return {"full": full, "power": power, "other": other, "other_power": power * other / full}


class Vortex(Plant):
    """A gravity vortex plant at a low weir. It takes what its inlet and its outlet both pass."""

    name = "vortex"
    title = "a vortex plant"
    citation = (
        "Ünsalan, Izet-Ünsalan and Gürsel (2020), Parametric analysis of gravity vortex turbines"
    )
    usual_head = (0.7, 3.0)

    pool_diameter: Length | None = None
    """The pool's diameter. Default: six times that of the outlet which passes the design flow."""
    pool_depth: Length | None = None
    """The pool's depth. Default: half its diameter, or a quarter with an outlet over a quarter."""
    inlet_width: Length | None = None
    """The inlet's width. Default: 0.347 of the pool's radius."""
    outlet_diameter: Length | None = None
    """The diameter of the outlet in the floor. Default: a sixth of the pool's."""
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

    @field_validator("outlet_diameter")
    @classmethod
    def _outlet_fits(cls, outlet: float | None, info: ValidationInfo) -> float | None:
        diameter = info.data.get("pool_diameter")
        if outlet and diameter and outlet >= diameter:
            raise ValueError(
                f"an outlet {outlet:.3g} m across leaves no floor in a pool {diameter:.3g} m "
                "across; make it smaller, such as a sixth of the pool"
            )
        return outlet

    @property
    def _pool(self) -> tuple[float, float, float, float]:
        if not (self.pool_diameter and self.pool_depth and self.inlet_width):
            raise MissingInputError("its pool has no size yet; call sized_for first")
        outlet = self.outlet_diameter or theory.OUTLET_SHARE * self.pool_diameter
        return self.pool_diameter, self.pool_depth, self.inlet_width, outlet

    def usual_flow(self, head: float) -> tuple[float, float]:
        outlets = theory.OUTLET_SHARE * np.array([_SMALL_POOL, _LARGE_POOL])
        least, most = theory.outlet_flow(outlets, head)
        return float(least), float(most)

    def _sized(self, flow: Flow) -> Self:
        diameter, depth, width, outlet = map(self._given, _SIZE_KEYS)
        design_flow = self._given("design_flow")
        if not diameter and (width or outlet):
            diameter = max((width or 0) / _WIDTH_SHARE, (outlet or 0) / theory.OUTLET_SHARE)
        if not diameter:
            design_flow = self._flow_to_size_for(flow)
            diameter = self._diameter_for(design_flow, depth)
        is_wide = (outlet or 0) > WIDE_OUTLET * diameter
        return self.with_defaults(
            pool_diameter=diameter,
            pool_depth=diameter * (_PAPERS_DEPTH if is_wide else _BUILT_DEPTH),
            inlet_width=_WIDTH_SHARE * diameter,
            outlet_diameter=theory.OUTLET_SHARE * diameter,
            design_flow=design_flow,
        )

    def _diameter_for(self, design_flow: float | None, depth: float | None) -> float:
        if design_flow:
            head = self._head_to_size_for()
            by_outlet = math.sqrt(design_flow / theory.outlet_flow(theory.OUTLET_SHARE, head))
            # The inlet of a shallow pool may need a wider one than its outlet does.
            inlet = _WIDTH_SHARE * (depth or math.inf) * float(theory.inlet_speed(head))
            return max(by_outlet, design_flow / inlet)
        if depth:
            return depth / _BUILT_DEPTH
        raise MissingInputError(
            'it needs a size; add its "pool_diameter" or "design_flow", or a "discharge" to the '
            "site"
        )

    def _by_inlet(self, head: Floats) -> Floats:
        """The paper's flow, which the inlet alone limits."""
        _, depth, width, _ = self._pool
        passed = theory.inlet_flow(theory.inlet_speed(head), width, depth)
        return np.minimum(passed, self._given("design_flow") or np.inf)

    def full_flow(self, head: Floats) -> Floats:
        return np.minimum(self._by_inlet(head), theory.outlet_flow(self._pool[3], head))

    def efficiency(self, share: Floats) -> Floats:
        return np.full_like(share, self.hydraulic_efficiency)

    def describe(self, flow: Flow) -> Description:
        details = dict(zip((f"{key}_m" for key in _SIZE_KEYS), self._pool, strict=True))
        details["mean_flow_m3_s"] = flow.mean(self.discharge_taken(flow))
        findings = [*self._size_findings(), *self._site_findings(flow)]
        if self.hydraulic_efficiency > _HOPEFUL_EFFICIENCY:
            message = (
                f"Its hydraulic efficiency of {self.hydraulic_efficiency:.0%} is far above the 60% "
                "or so that built plants reach. Ask for test results before you rely on it."
            )
            findings.append(Finding("warning", "efficiency_high", message, effect="unsound"))
        if self.design_head:
            details |= self._design(self.design_head, flow.density)
            is_given = any(map(self.given, _SIZE_KEYS))
            findings += design_findings(details, self._given("design_flow"), is_given=is_given)
        return Description(details, {"Vortex and runner": self.hydraulic_efficiency}, findings)

    def _design(self, head: float, density: float) -> dict[str, float]:
        """The paper's ideal vortex in this pool, at its full flow under `head`."""
        diameter, depth, width, outlet = self._pool
        radius, full = diameter / 2, self.full_flow(np.array(head))
        speed = full / (width * depth)
        circulation = theory.circulation(speed, radius, width)
        sink = theory.sink_strength(speed, width)
        runner = np.minimum(theory.runner_radius(radius, width), outlet / 2)
        shaft = theory.best_shaft_speed(runner, circulation)
        available = theory.available_power(full, head, density)
        by_inlet = self._by_inlet(np.array(head))
        figures = {
            "design_head_m": head,
            "design_flow_m3_s": full,
            "lowest_flow_m3_s": self.min_flow * full,
            "inlet_only_flow_m3_s": by_inlet,
            "usual_outlet_flow_m3_s": theory.outlet_flow(theory.OUTLET_SHARE * diameter, head),
            "inlet_speed_m_s": speed,
            "effective_radius_m": theory.effective_radius(radius, width),
            "runner_radius_m": runner,
            "blade_angle_deg": np.degrees(theory.blade_angle(radius, width)),
            "shaft_speed_rpm": shaft / RPM,
            "gear_ratio": gear_ratio(shaft, self.generator_speed),
            "ideal_torque_knm": available / shaft / 1e3,
            "torque_knm": self.hydraulic_efficiency * available / shaft / 1e3,
            "available_power_kw": available / 1e3,
            "shaft_power_kw": self.hydraulic_efficiency * available / 1e3,
            "circulation_m2_s": circulation,
            "sink_strength_m2_s": sink,
            "surface_fall_m": -theory.surface_level(runner, circulation, sink),
        }
        return {key: float(np.asarray(value)) for key, value in figures.items()}

    def _size_findings(self) -> Iterator[Finding]:
        size = dict(zip(("diameter", "depth", "width", "outlet"), self._pool, strict=True))
        if not (self.given("pool_diameter") and self.given("pool_depth")):
            basis = "in the usual proportions"
            if self.design_flow and not any(map(self.given, {*_SIZE_KEYS} - {"pool_depth"})):
                basis = "for {flow:m3/s} under a head of {head:m}"
                basis += "" if self.given("design_flow") else f" ({self._flow_basis()})"
            yield Finding(
                "info",
                "pool_sized",
                f"Its pool is not given in full, so it is sized {basis}: "
                "{diameter:m} across and {depth:m} deep, with an inlet {width:m} wide.",
                values=size | {"flow": self.design_flow, "head": self.design_head},
            )
        if not self.given("outlet_diameter"):
            yield Finding(
                "info",
                "outlet_assumed",
                "Its outlet is taken to be a sixth of the pool, {outlet:m} across. That is a "
                "recalled rule for built plants, not checked at its source.",
                'Give "outlet_diameter" if it is known.',
                values=size,
            )
        if size["diameter"] > _LARGE_POOL * (1 + 1e-9):
            yield Finding(
                "warning",
                "pool_large",
                "Its pool is {diameter:m} across, where the published design is {published:m}. "
                "The efficiency is not known at this size.",
                'Share the flow with "count", or give a smaller "design_flow" or pool.',
                values=size | {"published": 4},
            )
        elif size["depth"] > size["diameter"]:
            yield Finding(
                "warning",
                "pool_deep",
                "Its pool is {depth:m} deep and only {diameter:m} across. The theory is for a "
                "shallow pool, so the efficiency is not known for this shape.",
                values=size,
            )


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
