"""An array in its channel: the blockage, its correction, and the share of the power it takes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from headrace.assessment.arrays.disc import (
    MAX_THRUST_COEFFICIENT,
    Gain,
    blockage_gain,
    tidal_channel_power,
)
from headrace.assessment.arrays.plan import Plan
from headrace.assessment.operation.drivetrain import (
    Operation,
    operate,
    thrust_coefficient,
)
from headrace.assessment.operation.placed_turbine import Case
from headrace.common.errors import quoted
from headrace.common.findings import MATERIAL, Finding
from headrace.common.numeric import GRAVITY, Floats, Indices
from headrace.common.text import listed, percent, worded
from headrace.contracts.flow import Flow
from headrace.variables import Variables, variable

# Where only the exit's loss holds the flow back, taking this share costs about 15% of the power.
MAX_CHANNEL_SHARE = 0.1


@dataclass(frozen=True)
class Fence:
    """The units as the channel meets them.

    `abreast` is how many share a cross-section: for each unit of a layout, or else one number for
    all. `span` is their width across the flow in m.
    """

    case: Case
    abreast: Indices
    span: float

    @classmethod
    def of(cls, case: Case, plan: Plan | None) -> "Fence":
        """The units of a plan, or without one all of them in one row."""
        count, outline = case.installation.count, case.outline
        if plan is None:
            return cls(case, np.array([count]), count * outline.span)
        _, across = plan.along_and_across(plan.current.main)
        return cls(case, plan.abreast(outline.diameter), float(np.ptp(across)) + outline.span)

    @property
    def is_too_wide(self) -> bool:
        """Whether it is wider than the channel."""
        return self.span > (self.case.site.width or np.inf) * (1 + 1e-9)

    @property
    def fits(self) -> bool:
        """Without a layout the units need not stand in one row, so only one of them has to fit."""
        if self.case.installation.layout:
            return not self.is_too_wide
        return self.case.outline.span <= (self.case.site.width or np.inf)

    @property
    def is_corrected(self) -> bool:
        """Whether the correction is asked for, and the channel's section is known."""
        return self.case.installation.blockage_correction and self.has_section

    @property
    def has_section(self) -> bool:
        """Whether the channel's width and depth are known."""
        inflow = self.case.inflow
        return bool(self.case.site.width and inflow.has("depth") and inflow.depth.any())

    def blockage(self, abreast: int, depth: Floats | float) -> Floats:
        """The share of the cross-section that this many units cover. It is NaN where it is dry."""
        section = np.asarray(depth * (self.case.site.width or 0.0))
        covered = abreast * self.case.outline.capture_area
        return np.asarray(covered / np.where(section > 0, section, np.nan))

    def gain(self, abreast: int, flow: Flow, thrust: Floats) -> Gain:
        """The gain of a unit with this open-water thrust in `flow`, the water's own speed."""
        installation = self.case.installation
        # A floating rotor needs the depth down to its foot, and a standing one up to its crown.
        centre = installation.hub_depth if installation.floats else installation.hub_height
        top = (centre or 0) + self.case.outline.height / 2
        is_inside = (flow.depth >= top * (1 - 1e-9)) & (not self.is_too_wide)
        blockage = np.where(is_inside, self.blockage(abreast, flow.depth), np.nan)
        coefficient = thrust_coefficient(self.case, thrust, flow.speed)
        return blockage_gain(coefficient, blockage, froude_number(flow))


def froude_number(flow: Flow) -> Floats:
    """The speed over that of a long wave, and zero where it is dry."""
    wave = np.sqrt(GRAVITY * flow.depth)
    return np.divide(flow.speed, wave, out=np.zeros(len(flow)), where=wave > 0)


def channel_figures(fence: Fence, water: Flow, findings: list[Finding]) -> Variables:
    """The blockage and the Froude number, where the site gives a `width`."""
    case, width = fence.case, fence.case.site.width
    findings += _lacks(fence)
    if width is None:
        return {}
    figures = {
        "channel_width": variable(width, "m", "width of the channel"),
        "array_width": variable(fence.span, "m", "width of the units across the flow"),
        "fits_width": variable(float(fence.fits), "1", "0 if it cannot stand in that width"),
    }
    if fence.is_too_wide:
        findings.append(too_wide(fence, width))
    if not fence.has_section:
        return figures
    abreast, is_wet = int(fence.abreast.max()), water.depth > 0
    lowest = float(water.depth[is_wet].min())
    blockage = float(fence.blockage(abreast, water.mean(water.depth) / (water.mean(is_wet) or 1)))
    highest = float(fence.blockage(abreast, case.resource.lowest_depth or lowest))
    froude = float(froude_number(water).max())
    findings.append(_blockage(fence, blockage, froude))
    return figures | {
        "blockage": variable(blockage, "1", "share of the section covered, at the mean depth"),
        "max_blockage": variable(highest, "1", "share of the section covered, at the lowest depth"),
        "froude_number": variable(froude, "1", "highest Froude number of the undisturbed flow"),
    }


def _lacks(fence: Fence) -> Iterator[Finding]:
    case = fence.case
    if fence.has_section:
        return
    known = {
        "width": case.site.width,
        "depth": case.inflow.has("depth") and case.inflow.depth.any(),
    }
    lacking = [key for key, value in known.items() if not value]
    needs = f"since it needs the channel's {listed(lacking)}."
    remedy = f"Add {listed([quoted(key) for key in lacking])}."
    if case.installation.blockage_correction:
        message = f"No blockage correction is made, {needs}"
        yield Finding("warning", "blockage_not_corrected", message, remedy)
    elif case.site.width:
        yield Finding("info", "blockage_unknown", f"The blockage is not checked, {needs}", remedy)


def too_wide(fence: Fence, width: float) -> Finding:
    """What to say of units that are together wider than the channel."""
    size = worded(
        "{span:m} across the flow, and the channel is {width:m} wide.", span=fence.span, width=width
    )
    if fence.fits:
        message = "Side by side its units take " + size
        message += " They would need several rows, whose wakes are not counted."
        return Finding("warning", "wider_than_channel", message, 'Add a "layout".')
    message = "It takes " + size + " Its energy is counted as if it fitted."
    return Finding("warning", "wider_than_channel", message, effect="rules_out")


def _blockage(fence: Fence, blockage: float, froude: float) -> Finding:
    installation = fence.case.installation
    if installation.count == 1:
        subject = "It covers"
    else:
        subject = "Its fullest row covers" if installation.layout else "In one row, its units cover"
    message = (
        f"{subject} {percent(blockage)} of the channel's cross-section, and the Froude number "
        f"reaches {froude:.2g}."
    )
    if blockage <= MATERIAL or installation.blockage_correction:
        return Finding("info", "blockage", message)
    message += " That raises power and thrust above the open-water figures that are given here."
    return Finding("warning", "blockage", message, '"blockage_correction: true" counts it.')


def correction_findings(
    fence: Fence, water: Flow, unit: Operation, gain: Gain, added: float
) -> Iterator[Finding]:
    """What the correction did, given the open-water `unit` and the `gain` of the fullest row."""
    if (gain.power > 1).any():
        message = (
            f"The blockage correction adds {percent(added)} to its gross energy, and up to "
            f"{percent(float(gain.thrust.max()) - 1)} to its thrust. It takes the speed upstream "
            "to be unchanged by the turbines."
        )
        yield Finding("warning" if added > MATERIAL else "info", "blockage_corrected", message)
    outside = ~gain.valid
    if not outside.any():
        yield from _at_design_speed(fence)
        return
    coefficient = thrust_coefficient(fence.case, unit.thrust, water.speed)[outside].max()
    if fence.is_too_wide:
        reason = "the units are wider than the channel"
    elif coefficient > MAX_THRUST_COEFFICIENT * (1 + 1e-9):
        reason = f"its thrust coefficient reaches {coefficient:.3g}, above {MAX_THRUST_COEFFICIENT}"
    elif not fence.case.fits:
        reason = "the rotor is not wholly under water"
    else:
        reason = "the blockage and the Froude number are so high that the flow would choke"
    message = (
        f"The blockage correction does not hold for {percent(water.mean(outside))} of the time, "
        f"because {reason}. No gain is counted then, and the real thrust may be higher."
    )
    yield Finding("warning", "blockage_outside_validity", message)


def _at_design_speed(fence: Fence) -> Iterator[Finding]:
    """A warning if the correction, which holds in the long term, fails by the design speed."""
    case = fence.case
    flow = case.at_speed(min(case.design_speed, case.installation.cut_out or np.inf))
    if not fence.gain(int(fence.abreast.max()), flow, operate(case, flow).thrust).valid.all():
        message = (
            "The blockage correction does not hold at the design speed, so the design load has no "
            "gain there. The real load may be higher."
        )
        yield Finding("warning", "blockage_at_design_speed", message)


def channel_power(case: Case, water: Flow) -> tuple[float, float, str] | None:
    """The channel's mean power in W, the least that the site's keys give it, and what it is.

    A site may give a discharge as well as the section, and the two need not agree.
    """
    discharges = [water.discharge] if water.has("discharge") else []
    if case.site.width and water.has("depth"):
        discharges.insert(0, case.site.width * water.depth * water.speed)
    if not discharges:
        return None
    if case.site.water.is_tidal and water.has("head") and water.head.any():
        power = tidal_channel_power(water.density, water.head.max(), discharges[0].max())
        return (
            power,
            power,
            "the most that the channel can yield by Garrett and Cummins, from its head",
        )
    powers = [0.5 * water.density * water.mean(item * water.speed**2) for item in discharges]
    return powers[0], min(powers), "the kinetic power of the whole channel"


def share_figures(case: Case, water: Flow, taken: float, findings: list[Finding]) -> Variables:
    """The share of the channel's power that is `taken` by the thrust of all units, in W."""
    if (channel := channel_power(case, water)) is None:
        return {}
    power, least, basis = channel
    if taken > least:
        findings.append(_more_than_carried(taken, least))
    if power <= 0:
        return {}
    share = taken / power
    if share > MAX_CHANNEL_SHARE:
        message = (
            f"With the mixing of its wakes, it takes {percent(share)} of {basis}. Above "
            f"{MAX_CHANNEL_SHARE:.0%}, turbines slow the flow or raise the water upstream, so the "
            "undisturbed flow no longer holds and the energy is likely overstated."
        )
        remedy = "Confirm it with a hydraulic model of the channel."
        findings.append(Finding("warning", "flow_disturbed", message, remedy))
    return {"channel_share": variable(share, "1", "power taken from the flow over the channel's")}


def _more_than_carried(taken: float, carried: float) -> Finding:
    return Finding(
        "warning",
        "more_than_water_carries",
        "It would take {taken:kW} from a stream that carries {carried:kW}, so the flow that its "
        "energy rests on could not last.",
        'Take fewer or smaller rotors, or check "discharge", "width" and "depth".',
        effect="rules_out",
        values={"taken": taken / 1000, "carried": carried / 1000},
    )
