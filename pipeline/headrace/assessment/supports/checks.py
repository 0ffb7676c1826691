"""Checks on a unit's loads and support: what they assume, and whether the support can be built."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from headrace.assessment.rotors.farm import FarmGeneration
from headrace.assessment.rotors.layout import ArrayLayout
from headrace.assessment.rotors.unit import RotorUnit
from headrace.assessment.supports import loads
from headrace.assessment.supports.sizing import GravityBase, Mooring, SizedSupport, line_bearings
from headrace.common.errors import quoted
from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats
from headrace.common.text import listed, percent

_SET_CONTROL = 'Set "control" to pitch or stall to have them counted.'

_APART = "Widen the layout's spacing"

# In kg for each W. MeyGen's ballast and frame come to about 1, and the RivGen's anchor to 0.09.
_BUILT, _FAR_HEAVIER = 1.0, 2.5
# Under this many kg a support is an ordinary lift, whatever it holds.
_ORDINARY_LIFT = 50e3
# Judgements of the heaviest that can be bought: a chain in kg/m, and a drag anchor in t.
_HEAVIEST_CHAIN, _HEAVIEST_ANCHOR = 600.0, 100.0


def load_findings(unit: RotorUnit) -> Iterator[Finding]:
    """Report what the load cases assume or omit."""
    if unit.installation.control != "none":
        yield from _control(unit)
        yield from _turbulence(unit)
        yield from _waves(unit)
    elif not unit.model.is_limit:
        yield from _uncounted(unit)


def _control(unit: RotorUnit) -> Iterator[Finding]:
    control = unit.control
    if unit.rating is None:
        message = "It has no rating, so its control sheds no thrust."
        yield Finding("warning", "control_unused", message, 'Add "rated_power".', effect="none")
    elif control is None:
        message = "It is under its rating up to the design speed, so its control sheds no thrust."
        yield Finding("info", "control_unused", message)
    elif control.is_models_own or control.models_thrust(unit.at_speed(control.speed)) is not None:
        message = "Its model has its own thrust above the rating, which is kept."
        yield Finding("info", "own_thrust_kept", message)


def _turbulence(unit: RotorUnit) -> Iterator[Finding]:
    if unit.site.turbulence_intensity is None:
        intensity = loads.turbulence(unit)
        message = (
            f"The turbulence intensity is taken as {intensity:.0%}, so a gust adds "
            f"{loads.GUST_PEAK * intensity:.0%} to the speed of the running load."
        )
        yield Finding("info", "turbulence_assumed", message, 'Give "turbulence_intensity".')


def _waves(unit: RotorUnit) -> Iterator[Finding]:
    waves, depth = unit.site.waves, unit.resource.lowest_depth
    if waves is None:
        if not unit.site.water.is_inland:
            message = "No waves are given, so its support is sized for a calm sea."
            yield Finding("info", "no_waves", message, 'Add "waves".')
    elif not depth:
        message = "With no depth, the waves are left out of its loads."
        yield Finding("warning", "waves_not_counted", message, 'Add "depth".')
    elif number := loads.wave_number(waves.period, depth):
        largest, highest = loads.LARGEST_WAVE * waves.height, loads.breaking_height(number, depth)
        if largest > highest:
            yield Finding(
                "warning",
                "waves_break",
                "The largest wave, of {largest:m}, would break, and is taken as {highest:m}. "
                "Linear theory leaves out the blow of a breaker, so the real load may be higher.",
                'Check the "height" and the "period" of the "waves".',
                values={"largest": largest, "highest": highest},
            )


def _uncounted(unit: RotorUnit) -> Iterator[Finding]:
    """Flag keys that are given, but apply only to a controlled rotor."""
    site, installation = unit.site, unit.installation
    if site.waves:
        message = "It has no control, so its support is sized for a solid disc, without the waves."
        yield Finding("warning", "waves_not_counted", message, _SET_CONTROL)
    keys = {
        "turbulence_intensity": site.turbulence_intensity,
        "parked_drag_coefficient": installation.parked_drag_coefficient,
        "drag_area": installation.support.drag_area,
    }
    if idle := [quoted(key) for key, value in keys.items() if value is not None]:
        message = "It has no control, so gusts and the drag of its parts are not in its loads."
        remedy = f'Without "control", nothing uses {listed(idle)}.'
        yield Finding("info", "load_keys_unused", message, remedy)


def control_saving(kind: str, uncontrolled: float, load: float) -> Finding:
    """How far a control of this `kind` would lower the design load, in N."""
    saving = percent(1 - load / uncontrolled) if load < uncontrolled else "nothing"
    return Finding(
        "info",
        "control_would_save",
        "Its support is sized for {whole:kN}, as it sheds no thrust above its rating and is "
        "parked as a solid disc. With {kind} control it would be sized for {load:kN}, gusts "
        "included, which saves {saving}.",
        f'If the machine has it, set "control: {kind}".',
        values={"whole": uncontrolled / 1e3, "kind": kind, "load": load / 1e3, "saving": saving},
    )


def weight_findings(generation: FarmGeneration, support: SizedSupport) -> Iterator[Finding]:
    """Flag a support that is heavy for the unit's rating, or else for its highest power."""
    unit, mass = generation.unit, support.anchor.support_mass if support.anchor else 0.0
    power = unit.rating or generation.unwaked.power.max()
    if power and mass > max(_FAR_HEAVIER * power, _ORDINARY_LIFT):
        changes = '"control", ' * (unit.installation.control == "none")
        yield Finding(
            "warning",
            "support_heavy",
            "Its support needs {mass:t} for {power:kW}. That is {times:.1f} times as much for its "
            "power as MeyGen's gravity bases, which are among the heaviest built.",
            f'Try {changes}a denser ballast, or another "type" of support.',
            values={"mass": mass / 1000, "power": power / 1000, "times": mass / power / _BUILT},
        )


def shape_findings(unit: RotorUnit, support: SizedSupport) -> Iterator[Finding]:
    """Flag a base, block, chain or anchor that cannot be built at its size."""
    built, anchor, width = support.structure, support.anchor, unit.site.width
    if isinstance(built, GravityBase):
        if 0 <= support.bed_clearance < built.base_height:
            yield Finding(
                "warning",
                "base_reaches_rotor",
                "Its gravity base is {thick:m} thick, and would reach up into the rotor.",
                'Raise "hub_height" or "base_width".',
                # The same ballast would do in a wider base, unless the width is the user's.
                effect="rules_out" if support.keys.given("base_width") else "doubt",
                values={"thick": built.base_height},
            )
        message = "Its gravity base is {found:m} wide, in a channel of {most:m}."
        remedy = 'Give a narrower "base_width", or a pile.'
        yield from _oversize(built.base_width, width, message, remedy)
    if not (isinstance(built, Mooring) and anchor):
        return
    message = (
        "Its anchors spread {found:m} across the flow, in a channel of {most:m}. Anchors on the "
        "banks are not sized here."
    )
    remedy = 'Give one or two "lines", or shorter ones: a deadweight with a "line_length".'
    aside = built.mooring_radius * np.sin(line_bearings(int(built.mooring_lines)))
    yield from _oversize(float(np.ptp(aside)), width, message, remedy)
    message = "Its anchor is a block of {found:m} on each side, in water {most:m} deep."
    side, depth = (anchor.ballast_volume or 0) ** (1 / 3), unit.resource.lowest_depth
    yield from _oversize(side, depth, message, "Give a denser ballast, or a drag anchor.")
    message = "Its chain weighs {found:kg/m}, and none is made much above {most:kg/m}."
    remedy = 'Give a stronger grade as "chain_strength", more "lines", or "control".'
    yield from _oversize(built.chain_mass, _HEAVIEST_CHAIN, message, remedy)
    if built.anchor_type == "drag":
        message = "Its drag anchor weighs {found:t}, and none is made much above {most:t}."
        remedy = 'Give a modern anchor\'s "holding_capacity", or more "lines".'
        yield from _oversize(anchor.anchor_mass / 1000, _HEAVIEST_ANCHOR, message, remedy)


def _oversize(found: float, most: float | None, message: str, remedy: str) -> Iterator[Finding]:
    if found > (most or math.inf):
        values = {"found": found, "most": most}
        yield Finding("warning", "support_shape", message, remedy, values=values)


def clash_findings(
    unit: RotorUnit, plan: ArrayLayout | None, support: SizedSupport
) -> Iterator[Finding]:
    """Flag bases or moorings that interfere with those of other units."""
    if plan is None:
        return
    along, across = plan.offsets()
    apart, built = np.hypot(along, across), support.structure
    if isinstance(built, GravityBase):
        width = built.base_width
        if (clash := np.maximum(np.abs(along), np.abs(across)) < width * (1 - 1e-9)).any():
            yield Finding(
                "warning",
                "bases_overlap",
                "Its gravity bases are {width:m} wide and stand {apart:m} apart, so they overlap.",
                f'{_APART}, or give a narrower "base_width" or a pile.',
                effect="rules_out",
                values={"width": width, "apart": apart[clash].min()},
            )
    if not isinstance(built, Mooring):
        return
    radius, lines = built.mooring_radius, int(built.mooring_lines)
    span, length = unit.outline.span, built.line_length
    if lines == 1 and (plan.current.reverses or unit.site.water.is_tidal):
        clash, how = apart < radius + span, "swing through"
        if not clash.any() and (apart < 2 * radius + span).any():
            yield _circles_overlap(radius, float(apart.min()))
    else:
        clash = _crossing(along, across, radius, lines, span)
        how, nearest = "cross the lines or the rotors of", np.abs(along[clash]).min(initial=radius)
        # A chain that never swings may pass below the rotor of the unit upstream.
        height = np.interp(radius - nearest, built.line_x, built.line_z)
        if lines == 1 and clash.any() and height < support.bed_clearance:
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
