"""What limits a vortex plant's flow, and where its ideal design stops being physical."""

from collections.abc import Iterator, Mapping

from headrace import Finding

WIDE_OUTLET = 1 / 4
"""The share of the pool's diameter above which an outlet is unlike a built one."""
_SAME = 1 - 1e-3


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
