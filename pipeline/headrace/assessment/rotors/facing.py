"""The part of the current that a rotor faces."""

import numpy as np

from headrace.assessment.rotors.unit import RotorUnit
from headrace.common.errors import MissingInputError
from headrace.common.findings import MATERIAL, Finding, level_if
from headrace.common.numeric import Floats
from headrace.common.text import percent
from headrace.contracts.flow import Flow
from headrace.resource.directions import turns


def facing_flow(unit: RotorUnit, findings: list[Finding]) -> Flow:
    """The inflow, with the speed that drives the rotor given its `yaw` and `axis`.

    A rotor that cannot yaw is driven by the speed along its axis, so its power falls with the
    cube of the cosine. The default axis depends on the flow alone.
    """
    inflow, yaw, axis = unit.inflow, unit.installation.yaw, unit.installation.axis
    if unit.outline.form == "upright" or yaw == "free":
        findings += _unused_keys(unit)
        return inflow
    direction, is_compass = _direction(unit, findings)
    if direction is None:
        return inflow
    if axis is not None and not is_compass:
        raise MissingInputError(
            'its "axis" is a compass direction and the flow has only a sign; add "flood_direction"'
        )
    energy = inflow.weight * inflow.speed**3
    axis = _best_axis(direction, energy, yaw) if axis is None else axis
    faced = _faced(direction - axis, yaw)
    if energy.any():
        lost = max(1 - float(energy @ (faced * faced * faced) / energy.sum()), 0.0)
        way = f"{axis % 360:.0f}°" if is_compass else "the ebb" if axis else "the flood"
        findings.append(_facing_finding(unit, way, lost))
    return inflow.replace(speed=inflow.speed * faced)


def _unused_keys(unit: RotorUnit) -> list[Finding]:
    installation = unit.installation
    if installation.yaw == "free" and installation.axis is None:
        return []
    if unit.outline.form == "upright":
        message = "It takes flow from any side, so the way that it faces changes nothing."
        return [Finding("info", "axis_unused", message, 'Remove "yaw" and "axis".')]
    message = "It turns into the flow, so the axis that is given changes nothing."
    return [Finding("warning", "axis_unused", message, 'Set "yaw" to hold it on its "axis".')]


def _direction(unit: RotorUnit, findings: list[Finding]) -> tuple[Floats | None, bool]:
    """Each sample's direction in degrees, and whether these are from north or from the flood."""
    flow = unit.resource.flow
    if turns(flow):
        return unit.inflow.direction, True
    if "sign" in flow:
        return np.where(flow["sign"].values < 0, 180.0, 0.0), False
    reverses = unit.site.water.is_tidal and unit.resource.basis != "harmonic"
    if reverses and unit.installation.yaw == "fixed":
        raise MissingInputError(
            "it faces one way, and nothing says when the tide runs that way; give a record of the "
            '"direction", or a signed velocity'
        )
    if unit.inflow.has("direction"):
        return unit.inflow.direction, True
    message = "The flow has no direction, so it is taken to run along the rotor's axis."
    findings.append(Finding(level_if(unit.installation.axis), "no_direction", message))
    return None, False


def _faced(angle: Floats, yaw: str) -> Floats:
    # Rounding keeps a flow at right angles from leaving a trace of power.
    cosine = np.round(np.cos(np.radians(angle)), 12)
    return np.asarray(np.abs(cosine) if yaw == "bidirectional" else np.maximum(cosine, 0))


def _best_axis(direction: Floats, energy: Floats, yaw: str) -> float:
    """The axis along which the water carries the most energy."""
    sector = np.round(direction).astype(np.intp) % 360
    by_sector = np.bincount(sector, energy, 360)
    response = _faced(np.arange(360.0), yaw) ** 3
    yields = np.fft.irfft(np.fft.rfft(by_sector) * np.fft.rfft(response))
    return float(np.argmax(yields >= yields.max() * (1 - 1e-9)))


def _facing_finding(unit: RotorUnit, way: str, lost: float) -> Finding:
    installation = unit.installation
    sides = " and the opposite way" if installation.yaw == "bidirectional" else " only"
    chosen = ", which has the most energy" if installation.axis is None else ""
    message = (
        f"It does not yaw, and takes flow towards {way}{sides}{chosen}. It misses "
        f"{percent(round(lost, 9))} of the water's energy."
    )
    if installation.axis is not None and lost > 0.5 + MATERIAL:
        remedy = 'Check that "axis" is where the water goes, not where it comes from.'
        return Finding("warning", "fixed_axis", message, remedy)
    return Finding("info", "fixed_axis", message)
