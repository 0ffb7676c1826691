"""Whether the bases or the moorings of a layout's units get in each other's way."""

import itertools
from collections.abc import Iterator

import numpy as np

from headrace.assessment.arrays.plan import Plan
from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.supports.anchors import line_bearings
from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats
from headrace.variables import Variables

_APART = "Widen the layout's spacing"


def clash_findings(case: Case, plan: Plan, support: Variables) -> Iterator[Finding]:
    """The clashes between the units of a plan, on the `support` that was sized for each."""
    along, across = plan.offsets()
    apart = np.hypot(along, across)
    if "base_width" in support:
        width = float(support["base_width"])
        if (clash := np.maximum(np.abs(along), np.abs(across)) < width * (1 - 1e-9)).any():
            yield Finding(
                "warning",
                "bases_overlap",
                "Its gravity bases are {width:m} wide and stand {apart:m} apart, so they overlap.",
                f'{_APART}, or give a narrower "base_width" or a pile.',
                effect="rules_out",
                values={"width": width, "apart": apart[clash].min()},
            )
    if "mooring_radius" not in support:
        return
    radius, lines = float(support["mooring_radius"]), int(support["mooring_lines"])
    span, length = case.outline.span, float(support["line_length"])
    if lines == 1 and (plan.current.reverses or case.site.water.is_tidal):
        clash, how = apart < radius + span, "swing through"
        if not clash.any() and (apart < 2 * radius + span).any():
            yield _circles_overlap(radius, float(apart.min()))
    else:
        clash, how = (
            _crossing(along, across, radius, lines, span),
            "cross the lines or the rotors of",
        )
        if lines == 1 and clash.any() and _lies_low(support, float(np.abs(along[clash]).min())):
            yield _chain_beneath(length, float(apart[clash].min()))
            return
    if clash.any():
        yield Finding(
            "warning",
            "moorings_overlap",
            "Its chains of {length:m} {how} units that stand {apart:m} away.",
            f'{_APART}, or give shorter lines: a deadweight with a "line_length".',
            effect="rules_out",
            values={"length": length, "how": how, "apart": apart[clash].min()},
        )


def _lies_low(support: Variables, upstream: float) -> bool:
    """Whether a chain that never swings is below a rotor's underside, this far from its unit."""
    distance, height = support["line_x"].values, support["line_z"].values
    return float(np.interp(distance[-1] - upstream, distance, height)) < float(
        support["bed_clearance"]
    )


def _chain_beneath(length: float, apart: float) -> Finding:
    return Finding(
        "warning",
        "chain_beneath_unit",
        "Its chains of {length:m} pass beneath the units that stand {apart:m} upstream, and lie "
        "along theirs. They may foul each other.",
        f"{_APART}, or stagger the rows.",
        values={"length": length, "apart": apart},
    )


def _circles_overlap(radius: float, apart: float) -> Finding:
    return Finding(
        "warning",
        "swing_circles_overlap",
        "Its units swing {radius:m} round anchors that are {apart:m} apart. They clear each other "
        "only if all swing together as the flow turns.",
        f'{_APART}, or hold each in place with several "lines".',
        values={"radius": radius, "apart": apart},
    )


def _crossing(along: Floats, across: Floats, radius: float, lines: int, span: float) -> Flags:
    """For each offset between two units, whether a line of one meets the other or its lines."""
    offset = along + 1j * across
    legs = radius * np.exp(1j * line_bearings(lines))
    # Lines that run opposite ways meet end to end.
    reach = 2 if lines % 2 == 0 else 1
    clash = np.zeros(len(offset), bool)
    for leg in legs:
        nearest = np.clip((offset / leg).real, 0, reach) * leg
        clash |= np.abs(offset - nearest) < span / 2
    for first, second in itertools.combinations(legs, 2):
        if abs(turn := (first / second).imag) > 1e-9:
            # The offset as so much out along one line, and so much back along the other.
            out, back = (offset / second).imag / turn, (offset / first).imag / turn
            clash |= (np.minimum(out, back) >= 0) & (np.maximum(out, back) <= 1)
    return clash
