"""An array in its channel: the blockage, its correction, and the share of the power it takes.

The actuator disc under a free surface is Houlsby's. Its speeds are over the upstream speed: b in
the bypass, w in the wake and t at the disc. B is the blockage, and F the Froude number squared.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from headrace.assessment.rotors.layout import ArrayLayout
from headrace.assessment.rotors.unit import RotorUnit
from headrace.assessment.unit import Operation
from headrace.common.errors import quoted
from headrace.common.findings import MATERIAL, Finding, level_if
from headrace.common.numeric import GRAVITY, Flags, Floats, Indices
from headrace.common.text import listed, percent, worded
from headrace.contracts.flow import Flow
from headrace.results.declaration import SHARE, Result, figure
from headrace.site.schema import Site

# Past this, at an induction of 0.4, a rotor's wake is turbulent and momentum theory fails.
MAX_THRUST_COEFFICIENT = 0.96
# Garrett and Cummins (2005) find 0.20 to 0.24, by how much of the head goes into friction.
_CHANNEL_COEFFICIENT = 0.22
_NO_THRUST = 1e-6
_ITERATIONS = 40
_TOLERANCE = 1e-9
_CHUNK = 16_384

# Where only the exit's loss holds the flow back, taking this share costs about 15% of the power.
MAX_CHANNEL_SHARE = 0.1


@dataclass(frozen=True)
class Gain:
    """Factors on open-water `power` and `thrust`. They are 1 where the theory is not `valid`."""

    power: Floats
    thrust: Floats
    valid: Flags


def tidal_channel_power(density: float, peak_head: float, peak_discharge: float) -> float:
    """The most mean power in W that turbines can take from a channel between two seas."""
    return _CHANNEL_COEFFICIENT * density * GRAVITY * peak_head * peak_discharge


def disc_speed(thrust_coefficient: ArrayLike, blockage: ArrayLike, froude: ArrayLike) -> Floats:
    """t at this thrust coefficient, so that Cp = Ct t. It is NaN where there is no valid flow."""
    return _solve(lambda thrust, _: thrust, *_arrays(thrust_coefficient, blockage, froude))


def blockage_gain(thrust_coefficient: ArrayLike, blockage: ArrayLike, froude: ArrayLike) -> Gain:
    """The blockage gain of a rotor with this open-water thrust coefficient.

    Power assumes a constant Ct, and thrust a constant resistance Ct / t². Each is the conservative
    choice for its purpose.
    """
    thrust, *channel = _arrays(thrust_coefficient, blockage, froude)
    gain = Gain(np.ones(len(thrust)), np.ones(len(thrust)), thrust <= _NO_THRUST)
    loaded = np.flatnonzero(~gain.valid & (thrust <= MAX_THRUST_COEFFICIENT * (1 + 1e-9)))
    for start in range(0, len(loaded), _CHUNK):
        part = loaded[start : start + _CHUNK]
        own, others = thrust[part], [values[part] for values in channel]
        open_water = (1 + np.sqrt(1 - own)) / 2
        held = disc_speed(own, *others) / open_water
        free = _solve(lambda ct, t: ct / t**2, own / open_water**2, *others) / open_water
        found = np.isfinite(held + free)
        part = part[found]
        gain.power[part], gain.thrust[part], gain.valid[part] = held[found], free[found] ** 2, True
    return gain


def _arrays(*values: ArrayLike) -> tuple[Floats, ...]:
    return np.broadcast_arrays(*(np.atleast_1d(np.asarray(item, float)) for item in values))


def _speeds(x: Floats, blockage: Floats, f: Floats) -> tuple[Floats, Floats, Floats]:
    """b, w and t where b = 1 + B x. With Ct = b² - w², the momentum balance is a quadratic in w."""
    b = 1 + blockage * x
    half = x * (1 - f * b * (b + 1) / 2)
    w = np.sqrt(half**2 + b**2 - blockage * x**2 * (1 - f * (b + 1) ** 2 / 4)) - half
    return b, w, w * half / (b - w)


def _solve(
    measure: Callable[[Floats, Floats], Floats], target: Floats, blockage: Floats, froude: Floats
) -> Floats:
    """t where `measure(Ct, t)` first reaches `target`, by secants from the unloaded disc."""
    f = froude**2
    before, miss_before, x = np.zeros(len(target)), -target, target / 8
    with np.errstate(all="ignore"):
        for _ in range(_ITERATIONS):
            b, w, t = _speeds(x, blockage, f)
            miss = measure(b**2 - w**2, t) - target
            is_open = np.abs(miss) > _TOLERANCE * target
            if not is_open.any():
                break
            step = np.clip(miss * (before - x) / (miss - miss_before), -x / 2, x)
            before, miss_before, x = x, miss, np.where(is_open, x + step, x)
        # The bypass is subcritical while b² F is under its depth, 1 + F (1 - b²) / 2.
        is_subcritical = f * (3 * b**2 - 1) < 2
        is_ordered = (w > 0) & (w < t) & (t < 1) & (x > 0) & (blockage < 1)
    return np.where(~is_open & is_ordered & is_subcritical, t, np.nan)


@dataclass(frozen=True)
class Fence:
    """The units in the channel's cross-section. `span` is their width across the flow in m.

    `abreast` is the number that share a section: for each unit of a layout, or else one for all.
    """

    unit: RotorUnit
    abreast: Indices
    span: float

    @classmethod
    def of(cls, unit: RotorUnit, plan: ArrayLayout | None) -> "Fence":
        """The units of a plan, or without one all of them in one row."""
        count, outline = unit.installation.count, unit.outline
        if plan is None:
            return cls(unit, np.array([count]), count * outline.span)
        _, across = plan.along_and_across(plan.current.main)
        return cls(unit, plan.abreast(outline.diameter), float(np.ptp(across)) + outline.span)

    @property
    def is_too_wide(self) -> bool:
        return self.span > (self.unit.site.width or np.inf) * (1 + 1e-9)

    @property
    def fits(self) -> bool:
        """Whether it fits the width. Without a layout, only a single unit has to."""
        if self.unit.installation.layout:
            return not self.is_too_wide
        return self.unit.outline.span <= (self.unit.site.width or np.inf)

    @property
    def is_corrected(self) -> bool:
        return self.unit.installation.blockage_correction and self.has_section

    @property
    def has_section(self) -> bool:
        inflow = self.unit.inflow
        return bool(self.unit.site.width and inflow.has("depth") and inflow.depth.any())

    def blockage(self, abreast: int, depth: Floats | float) -> Floats:
        """The blockage ratio of this many units, or NaN where the channel is dry."""
        section = np.asarray(depth * (self.unit.site.width or 0.0))
        covered = abreast * self.unit.outline.capture_area
        return np.asarray(covered / np.where(section > 0, section, np.nan))

    def gain(self, abreast: int, flow: Flow, thrust: Floats) -> Gain:
        """The gain of a unit with this open-water thrust in `flow`, the water's own speed."""
        installation = self.unit.installation
        # A floating rotor needs the depth down to its foot, and a standing one up to its crown.
        centre = installation.hub_depth if installation.floats else installation.hub_height
        top = (centre or 0) + self.unit.outline.height / 2
        is_inside = (flow.depth >= top * (1 - 1e-9)) & (not self.is_too_wide)
        blockage = np.where(is_inside, self.blockage(abreast, flow.depth), np.nan)
        coefficient = self.unit.thrust_coefficient(thrust, flow.speed)
        return blockage_gain(coefficient, blockage, froude_number(flow))


def froude_number(flow: Flow) -> Floats:
    """The depth Froude number, or zero where the channel is dry."""
    wave = np.sqrt(GRAVITY * flow.depth)
    return np.divide(flow.speed, wave, out=np.zeros(len(flow)), where=wave > 0)


class Blockage(Result):
    """The array in a channel whose width is given."""

    channel_width: float = figure("m", "Width of the channel")
    array_width: float = figure("m", "Width of the array across the flow")
    fits_width: bool = figure("1", "0 if the array cannot stand in the channel's width")
    blockage: float | None = figure(SHARE, "Blockage ratio at the mean depth", default=None)
    max_blockage: float | None = figure(SHARE, "Blockage ratio at the lowest depth", default=None)
    froude_number: float | None = figure("1", "Highest undisturbed Froude number", default=None)


def blockage_of(fence: Fence) -> Blockage | None:
    """The blockage and the Froude number, where the site gives a `width`."""
    water, width = fence.unit.inflow, fence.unit.site.width
    if width is None:
        return None
    if not fence.has_section:
        return Blockage(width, fence.span, fence.fits)
    abreast, is_wet = int(fence.abreast.max()), water.depth > 0
    lowest = fence.unit.resource.lowest_depth or float(water.depth[is_wet].min())
    depths = water.mean(water.depth) / (water.mean(is_wet) or 1), lowest
    mean, highest = (float(fence.blockage(abreast, depth)) for depth in depths)
    return Blockage(width, fence.span, fence.fits, mean, highest, froude_number(water).max())


def section_findings(fence: Fence) -> Iterator[Finding]:
    """Report that blockage cannot be assessed without the channel's width and depth."""
    unit = fence.unit
    if fence.has_section:
        return
    has_depth = unit.inflow.has("depth") and unit.inflow.depth.any()
    lacking = ["width"] * (not unit.site.width) + ["depth"] * (not has_depth)
    needs = f"since it needs the channel's {listed(lacking)}."
    remedy = f"Add {listed([quoted(key) for key in lacking])}."
    if unit.installation.blockage_correction:
        message = f"No blockage correction is made, {needs}"
        yield Finding("warning", "blockage_not_corrected", message, remedy)
    elif unit.site.width:
        yield Finding("info", "blockage_unknown", f"The blockage is not checked, {needs}", remedy)


def width_findings(fence: Fence) -> Iterator[Finding]:
    if not fence.is_too_wide:
        return
    template = "{span:m} across the flow, and the channel is {width:m} wide."
    size = worded(template, span=fence.span, width=fence.unit.site.width)
    if fence.fits:
        message = "Side by side its units take " + size
        message += " They would need several rows, whose wakes are not counted."
        yield Finding("warning", "wider_than_channel", message, 'Add a "layout".')
    else:
        message = "It takes " + size + " Its energy is counted as if it fitted."
        yield Finding("warning", "wider_than_channel", message, effect="rules_out")


def blockage_findings(fence: Fence, found: Blockage | None) -> Iterator[Finding]:
    if found is None or (blockage := found.blockage) is None:
        return
    installation = fence.unit.installation
    if installation.count == 1:
        subject = "It covers"
    else:
        subject = "Its fullest row covers" if installation.layout else "In one row, its units cover"
    message = (
        f"{subject} {percent(blockage)} of the channel's cross-section, and the Froude number "
        f"reaches {found.froude_number:.2g}."
    )
    if blockage <= MATERIAL or installation.blockage_correction:
        yield Finding("info", "blockage", message)
        return
    message += " That raises power and thrust above the open-water figures that are given here."
    yield Finding("warning", "blockage", message, '"blockage_correction: true" counts it.')


def correction_findings(
    unit: RotorUnit, fence: Fence, alone: Operation, gain: Gain, added: float
) -> Iterator[Finding]:
    """Report the blockage correction, given a unit `alone` and the fullest row's `gain`."""
    if (gain.power > 1).any():
        message = (
            f"The blockage correction adds {percent(added)} to its gross energy, and up to "
            f"{percent(float(gain.thrust.max()) - 1)} to its thrust. It takes the speed upstream "
            "to be unchanged by the turbines."
        )
        yield Finding(level_if(added > MATERIAL), "blockage_corrected", message)
    water, outside = unit.inflow, ~gain.valid
    if not outside.any():
        yield from _at_design_speed(unit, fence)
        return
    coefficient = fence.unit.thrust_coefficient(alone.thrust, water.speed)[outside].max()
    if fence.is_too_wide:
        reason = "the units are wider than the channel"
    elif coefficient > MAX_THRUST_COEFFICIENT * (1 + 1e-9):
        reason = f"its thrust coefficient reaches {coefficient:.3g}, above {MAX_THRUST_COEFFICIENT}"
    elif not fence.unit.fits:
        reason = "the rotor is not wholly under water"
    else:
        reason = "the blockage and the Froude number are so high that the flow would choke"
    message = (
        f"The blockage correction does not hold for {percent(water.mean(outside))} of the time, "
        f"because {reason}. No gain is counted then, and the real thrust may be higher."
    )
    yield Finding("warning", "blockage_outside_validity", message)


def _at_design_speed(unit: RotorUnit, fence: Fence) -> Iterator[Finding]:
    """A warning if the correction, which holds in the long term, fails by the design speed."""
    flow = unit.at_speed(min(unit.design_speed, unit.installation.cut_out or np.inf))
    if not fence.gain(int(fence.abreast.max()), flow, unit.operate(flow).thrust).valid.all():
        message = (
            "The blockage correction does not hold at the design speed, so the design load has no "
            "gain there. The real load may be higher."
        )
        yield Finding("warning", "blockage_at_design_speed", message)


@dataclass(frozen=True)
class ChannelPower:
    """The channel's mean `power` in W, and a phrase for its `basis`.

    A site's discharge and cross-section need not agree; `least` is the lower of their two powers.
    """

    power: float
    least: float
    basis: str

    @classmethod
    def of(cls, site: Site, water: Flow) -> Self | None:
        """None where the site gives neither a discharge nor a cross-section."""
        discharges = [water.discharge] if water.has("discharge") else []
        if site.width and water.has("depth"):
            discharges.insert(0, site.width * water.depth * water.speed)
        if not discharges:
            return None
        if site.water.is_tidal and water.has("head") and water.head.any():
            power = tidal_channel_power(water.density, water.head.max(), discharges[0].max())
            basis = "the most that the channel can yield by Garrett and Cummins, from its head"
            return cls(power, power, basis)
        powers = [0.5 * water.density * water.mean(item * water.speed**2) for item in discharges]
        return cls(powers[0], min(powers), "the kinetic power of the whole channel")

    def share(self, taken: float) -> float | None:
        """The share of it that is `taken` by the thrust of all units, in W."""
        return taken / self.power if self.power > 0 else None

    def findings(self, taken: float) -> Iterator[Finding]:
        """An array that would slow the channel, or take more than it carries."""
        if taken > self.least:
            yield Finding(
                "warning",
                "more_than_water_carries",
                "It would take {taken:kW} from a stream that carries {carried:kW}, so the flow "
                "that its energy rests on could not last.",
                'Take fewer or smaller rotors, or check "discharge", "width" and "depth".',
                effect="rules_out",
                values={"taken": taken / 1000, "carried": self.least / 1000},
            )
        if (share := self.share(taken) or 0) > MAX_CHANNEL_SHARE:
            message = (
                f"With the mixing of its wakes, it takes {percent(share)} of {self.basis}. Above "
                f"{MAX_CHANNEL_SHARE:.0%}, turbines slow the flow or raise the water upstream, so "
                "the undisturbed flow no longer holds and the energy is likely overstated."
            )
            remedy = "Confirm it with a hydraulic model of the channel."
            yield Finding("warning", "flow_disturbed", message, remedy)
