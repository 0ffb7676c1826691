"""Checks on a rotor: its clearances, its curve, its power coefficient and its time in ice."""

from collections.abc import Iterator

import numpy as np

from headrace.assessment.energy import Generation
from headrace.assessment.losses import ICE
from headrace.assessment.rotors.unit import RotorUnit
from headrace.assessment.unit import Operation
from headrace.common.findings import MATERIAL, Finding, level_if
from headrace.common.numeric import Floats, annual_kwh
from headrace.common.text import percent, worded
from headrace.contracts.model import BETZ_LIMIT
from headrace.results.declaration import Result, figure
from headrace.site.blocks.installation import NO_LIMITS

_ABOVE_BETZ = BETZ_LIMIT * (1 + 1e-6)


def fit_findings(unit: RotorUnit) -> Iterator[Finding]:
    """Rule out a rotor that does not fit the depth, or lacks a clearance."""
    if not unit.fits:
        yield _does_not_fit(unit)
        return
    limits = unit.installation.limits or NO_LIMITS
    for side, found in zip(("bed", "surface"), unit.clearances, strict=True):
        least = getattr(limits, key := f"min_{side}_clearance") or 0.0
        if found is None or found >= least - 1e-9 * unit.outline.height:
            continue
        message = "Its rotor clears the {side} by {found:m}, and needs {least:m}."
        remedy = f'Give it a smaller size, or another "{_place_key(unit)}".'
        if not limits.given(key):
            message += " That clearance is Headrace's judgement, not a rule."
            remedy += f' "limits: {{{key}: ...}}" sets your own.'
        side_words = "bed" if side == "bed" else "lowest surface"
        values = {"side": side_words, "found": max(found, 0), "least": least}
        code = f"{side}_clearance"
        yield Finding("warning", code, message, remedy, effect="rules_out", values=values)


def _place_key(unit: RotorUnit) -> str:
    return "hub_depth" if unit.installation.given("hub_depth") else "hub_height"


def _does_not_fit(unit: RotorUnit) -> Finding:
    installation, depth = unit.installation, unit.resource.lowest_depth
    place = "below the surface" if installation.given("hub_depth") else "above the bed"
    water = "above the bed" if depth is None else "in the lowest depth of {depth:m}"
    centre = getattr(installation, _place_key(unit))
    return Finding(
        "warning",
        "rotor_does_not_fit",
        "A rotor {height:m} high, with its centre {centre:m} "
        f"{place}, does not fit {water}. Its energy is counted as if it were always under water.",
        f'Give it a smaller size, or another "{_place_key(unit)}".',
        effect="rules_out",
        values={"height": unit.outline.height, "centre": centre, "depth": depth},
    )


def unused_key_findings(unit: RotorUnit) -> Iterator[Finding]:
    """Keys that are given, but change nothing for this rotor."""
    installation = unit.installation
    if installation.orientation and unit.outline.form == "disc":
        message = "It is an axial rotor, whose axis lies along the flow in any case."
        remedy = '"orientation" applies to a cross-flow rotor; remove it.'
        yield Finding("warning", "orientation_unused", message, remedy, effect="none")
    if installation.rotor_gap is not None and installation.rotors == 1:
        message = "It has one rotor, so the gap between rotors changes nothing."
        yield Finding("info", "rotor_gap_unused", message, 'Add "rotors", or remove "rotor_gap".')
    if installation.hub_depth is not None and not installation.floats:
        message = "It stands on the bed, so its hub's depth is taken from the lowest surface."
        remedy = 'For a floating unit, set the support\'s "type" to moored.'
        yield Finding("info", "hub_does_not_float", message, remedy)


def off_curve_findings(unit: RotorUnit) -> Iterator[Finding]:
    """Flag speeds that the model has no data for."""
    flow, ends = unit.inflow, unit.speed_range
    if ends is None or not flow.speed.any():
        return
    cubes, sides = flow.speed**3, {"below": flow.speed < ends[0], "above": flow.speed > ends[1]}
    for edge, (side, outside) in zip(ends, sides.items(), strict=True):
        if outside.any():
            share = flow.mean(cubes * outside) / flow.mean(cubes)
            message = (
                f"The speed is {side} its curve, which stops at {{edge:m/s}}, for "
                f"{percent(flow.mean(outside))} of the time. That flow carries {percent(share)} of "
                "the water's energy, and is counted as no power."
            )
            yield Finding(level_if(share > MATERIAL), "outside_curve", worded(message, edge=edge))


class PowerCoefficients(Result):
    """A rotor's Cp in open water: its model's, and at the generator's terminals.

    Only the second can be compared between turbines, since a maker's curve holds its drivetrain.
    """

    share_above_betz: float = figure("1", "Share of the model's energy with Cp above Betz's limit")
    max_power_coefficient: float = figure("1", "Highest power coefficient (Cp) of the model")
    mean_power_coefficient: float = figure("1", "The model's energy over the water's")
    max_electrical_coefficient: float = figure("1", "Highest electrical power coefficient")
    mean_electrical_coefficient: float = figure("1", "Electrical energy over the water's")


def power_coefficients(unit: RotorUnit, run: Operation) -> PowerCoefficients | None:
    """The coefficients of a unit that faces its inflow, from its operation there."""
    flow, water = unit.inflow, unit.water_power(unit.inflow)
    if water is None or not water.any():
        return None
    # Near slack water the ratio is of two tiny numbers, and means nothing.
    moving = water > 1e-6 * water.max()

    def best_and_mean(power: Floats) -> tuple[float, float]:
        best = np.divide(power, water, out=np.zeros(len(power)), where=moving).max()
        return float(best), flow.mean(power) / flow.mean(water)

    over = flow.mean(run.shaft * (moving & (run.shaft > _ABOVE_BETZ * water)))
    share = over / flow.mean(run.shaft) if over else 0.0
    return PowerCoefficients(share, *best_and_mean(run.shaft), *best_and_mean(run.power))


def exceeds_betz(unit: RotorUnit, speed: Floats, shaft: Floats) -> bool:
    """Whether one rotor's `shaft` power is ever above the Betz limit at the `speed` it faces."""
    area = unit.outline.capture_area / unit.installation.rotors
    limit = _ABOVE_BETZ * 0.5 * unit.site.density * area
    return bool((shaft > limit * speed * speed * speed).any())


def betz_findings(found: PowerCoefficients | None) -> Iterator[Finding]:
    if found is None or not (share := found.share_above_betz):
        return
    message = (
        f"Its power coefficient reaches {found.max_power_coefficient:.3g}, above the "
        "Betz limit of 0.593, which no bare rotor in open water has been shown to pass. "
        f"Such speeds give {percent(share)} of its energy."
    )
    remedy = "Check its diameter and its units. For a ducted rotor, give the duct's diameter."
    # A curve that is drawn straight from zero passes Betz in water that carries next to nothing.
    if share > 0.01:
        yield Finding("warning", "above_betz", message, remedy, effect="unsound")
    else:
        yield Finding("info", "above_betz", message, remedy)


def ice_findings(generation: Generation) -> Iterator[Finding]:
    """The gross energy that is lost while ice stops the rotors."""
    unit = generation.unit
    if ICE not in unit.resource.arrays:
        return
    flow, ice = unit.inflow, unit.resource.arrays[ICE] > 0
    rows = generation.before_wakes(lambda power: (power * np.stack([ice, ~ice])) @ flow.weight)
    lost, in_open_water = rows.mean(axis=0) * unit.installation.count
    stopped = flow.mean(ice)
    # Ice with no reading counts as still water, which would put its cost at nothing.
    unread = flow.mean(ice & (flow.speed == 0))
    guessed = unread * in_open_water / (flow.mean(~ice) or 1)
    whole, cost = lost + in_open_water + guessed, lost + guessed
    message = worded(
        "It is stopped by ice for {stopped} of the time. That costs {about}{energy:kWh} a year, "
        "{share} of what it would give with no ice.",
        stopped=percent(stopped),
        about="up to about " if guessed else "",
        energy=annual_kwh(cost),
        share=percent(cost / whole if whole else 0),
    )
    if guessed:
        message += " Ice with no reading is valued at the mean power of the open season."
    yield Finding("warning", "ice_downtime", message, '"ice: ignore" turns this off.')
