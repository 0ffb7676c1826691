"""Findings on a support that is unlike any that has been built."""

import math
from collections.abc import Iterator

import numpy as np

from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.supports.anchors import line_bearings
from headrace.common.findings import Finding
from headrace.variables import Variables

# In kg for each W. MeyGen's ballast and frame come to about 1, and the RivGen's anchor to 0.09.
_BUILT, _FAR_HEAVIER = 1.0, 2.5
# Under this many kg a support is an ordinary lift, whatever it holds.
_ORDINARY_LIFT = 50e3
# Judgements of the heaviest that can be bought: a chain in kg/m, and a drag anchor in t.
_HEAVIEST_CHAIN, _HEAVIEST_ANCHOR = 600.0, 100.0


def weight_findings(case: Case, support: Variables, peak_power: float) -> Iterator[Finding]:
    """A warning of a heavy support. `peak_power` in W stands in for a rating that is not given."""
    mass, power = float(support.get("support_mass", 0)), case.rating or peak_power
    if power and mass > max(_FAR_HEAVIER * power, _ORDINARY_LIFT):
        changes = '"control", ' * (case.installation.control == "none")
        yield Finding(
            "warning",
            "support_heavy",
            "Its support needs {mass:t} for {power:kW}. That is {times:.1f} times as much for its "
            "power as MeyGen's gravity bases, which are among the heaviest built.",
            f'Try {changes}a denser ballast, or another "type" of support.',
            values={"mass": mass / 1000, "power": power / 1000, "times": mass / power / _BUILT},
        )


def shape_findings(case: Case, support: Variables) -> Iterator[Finding]:
    """Warnings of a base, a block, a chain or an anchor that cannot be built as it is sized."""

    def size(name: str) -> float:
        return float(support.get(name, 0))

    if 0 <= size("bed_clearance") < size("base_height"):
        # The same ballast would do in a wider base, unless the width is the user's.
        is_fixed = case.installation.support.given("base_width")
        yield Finding(
            "warning",
            "base_reaches_rotor",
            "Its gravity base is {thick:m} thick, and would reach up into the rotor.",
            'Raise "hub_height" or "base_width".',
            effect="rules_out" if is_fixed else "doubt",
            values={"thick": size("base_height")},
        )
    is_block = "line_length" in support
    block, anchor = size("ballast_volume") ** (1 / 3), size("anchor_mass")
    aside = size("mooring_radius") * np.sin(line_bearings(int(size("mooring_lines")) or 1))
    for found, most, message, remedy in (
        (
            size("base_width"),
            case.site.width,
            "Its gravity base is {found:m} wide, in a channel of {most:m}.",
            'Give a narrower "base_width", or a pile.',
        ),
        (
            float(np.ptp(aside)),
            case.site.width,
            "Its anchors spread {found:m} across the flow, in a channel of {most:m}. Anchors on "
            "the banks are not sized here.",
            'Give one or two "lines", or shorter ones: a deadweight with a "line_length".',
        ),
        (
            block * is_block,
            case.resource.lowest_depth,
            "Its anchor is a block of {found:m} on each side, in water {most:m} deep.",
            "Give a denser ballast, or a drag anchor.",
        ),
        (
            size("chain_mass"),
            _HEAVIEST_CHAIN,
            "Its chain weighs {found:kg/m}, and none is made much above {most:kg/m}.",
            'Give a stronger grade as "chain_strength", more "lines", or "control".',
        ),
        (
            anchor / 1000 * ("ballast_volume" not in support),
            _HEAVIEST_ANCHOR,
            "Its drag anchor weighs {found:t}, and none is made much above {most:t}.",
            'Give a modern anchor\'s "holding_capacity", or more "lines".',
        ),
    ):
        if found > (most or math.inf):
            values = {"found": found, "most": most}
            yield Finding("warning", "support_shape", message, remedy, values=values)
