"""Which way the water goes: flood and ebb, their asymmetry, and the current rose."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats, seconds
from headrace.resource.figures import CurrentRose, FloodAndEbb
from headrace.site.schema import Site

_SECTORS = 36
_CLASSES = 6
_CLASS_WIDTHS = (0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1.0, 2.0)
# The depth tells flood from ebb if it follows the current at least this closely.
_TELLING = 0.3


@dataclass(frozen=True)
class TidalAxis:
    """The line along which a tide runs. `flood` is its bearing, or None if it has only signs."""

    flood: float | None

    def currents(self, flow: xr.Dataset) -> np.ndarray:
        """Each sample as a complex number: along the flood, and 90° clockwise from it."""
        speed = _values(flow, "speed")
        if self.flood is None or "direction" not in flow:
            return np.asarray(np.where(self.is_flood(flow), speed, -speed) + 0j)
        return np.asarray(speed * np.exp(1j * np.radians(_values(flow, "direction") - self.flood)))

    def is_flood(self, flow: xr.Dataset) -> Flags:
        if self.flood is not None and "direction" in flow:
            return np.asarray(np.cos(np.radians(_values(flow, "direction") - self.flood)) >= 0)
        return _values(flow, "sign") > 0 if "sign" in flow else np.ones(flow.sizes["sample"], bool)


def _values(flow: xr.Dataset, name: str) -> Floats:
    return np.asarray(flow.variables[name].values)


def turns(flow: xr.Dataset) -> bool:
    """Whether the flow has a direction that varies."""
    return "direction" in flow and bool(np.ptp(_values(flow, "direction")) > 0)


def stated_flood(site: Site) -> float | None:
    """The flood's direction, if the site file gives it."""
    beside: float | None = getattr(site.velocity, "flood_direction", None)
    return site.flood_direction if beside is None else beside


def tidal_axis(site: Site, flow: xr.Dataset, findings: list[Finding]) -> TidalAxis | None:
    """The flow's main axis, or None if it has neither a sign nor a direction that varies."""
    if "speed" not in flow:
        return None
    if not turns(flow):
        return TidalAxis(None) if "sign" in flow else None
    direction = np.radians(_values(flow, "direction"))
    energy = _values(flow, "weight") * _values(flow, "speed") ** 2
    doubled = np.arctan2(energy @ np.sin(2 * direction), energy @ np.cos(2 * direction))
    northerly = float(np.degrees(doubled) / 2)
    agreement = _flood_agreement(site, flow, northerly, findings)
    return TidalAxis((northerly + (0 if agreement >= 0 else 180)) % 360)


def _flood_agreement(
    site: Site, flow: xr.Dataset, bearing: float, findings: list[Finding]
) -> float:
    """Positive if `bearing` is the flood's end of the axis, and negative if it is the ebb's."""
    if (stated := stated_flood(site)) is not None:
        return float(np.cos(np.radians(stated - bearing)))
    along = _values(flow, "speed") * np.cos(np.radians(_values(flow, "direction") - bearing))
    if "sign" in flow:
        return float(along @ _values(flow, "sign"))
    agreement = _with_the_rise(flow, along)
    if abs(agreement) >= _TELLING:
        reason = "The flood is taken to be the stream that runs while the water is rising or high."
    else:
        reason = "Nothing says which stream is the flood, so it is taken to be the more northerly."
        agreement = 1.0
    message = f"{reason} The energy does not depend on it."
    findings.append(Finding("info", "flood_assumed", message, '"flood_direction" settles it.'))
    return agreement


def _with_the_rise(flow: xr.Dataset, along: Floats) -> float:
    """The correlation of the current with the depth 1.5 hours later.

    The flood peaks at high water in a progressive wave, and 3 hours earlier in a standing one.
    """
    if "depth" not in flow or "time" not in flow:
        return 0.0
    at = seconds(flow.variables["time"].values)
    later = np.interp(at + 5400, at, _values(flow, "depth"))
    return float(np.corrcoef(along, later)[0, 1]) if np.ptp(later) and np.ptp(along) else 0.0


def flood_and_ebb(flow: xr.Dataset, axis: TidalAxis) -> FloodAndEbb | None:
    """The direction and strength of the flood and the ebb."""
    speed, weight = _values(flow, "speed"), _values(flow, "weight")
    energy, is_flood = weight * speed**3, axis.is_flood(flow)
    if not energy.any():
        return None
    means, bearings = np.full((2, 2), np.nan)
    for at, side in enumerate((is_flood, ~is_flood)):
        if energy[side].any():
            means[at] = np.average(speed[side], weights=weight[side])
            bearings[at] = _mean_bearing(flow, energy * side) if "direction" in flow else np.nan
    return FloodAndEbb(
        flood_mean_speed=means[0],
        ebb_mean_speed=means[1],
        flood_direction=bearings[0],
        ebb_direction=bearings[1],
        direction_asymmetry=abs((bearings[0] - bearings[1]) % 360 - 180),
        speed_asymmetry=means[0] / means[1],
        flood_energy_share=energy[is_flood].sum() / energy.sum(),
    )


def _mean_bearing(flow: xr.Dataset, weight: Floats) -> float:
    direction = np.radians(_values(flow, "direction"))
    bearing = np.degrees(np.arctan2(weight @ np.sin(direction), weight @ np.cos(direction)))
    return float(np.round(bearing, 6) % 360)


def rose_of(flow: xr.Dataset) -> CurrentRose | None:
    """The share of the time by direction and speed, if the direction varies."""
    if "speed" not in flow or not turns(flow) or not _values(flow, "speed").any():
        return None
    speed, weight = _values(flow, "speed"), _values(flow, "weight")
    sector = np.round(_values(flow, "direction") * (_SECTORS / 360)).astype(np.intp) % _SECTORS
    # Three times the root mean square leaves a stray spike out of the choice of classes.
    top = min(float(speed.max()), 3 * float(np.sqrt(weight @ speed**2)))
    width = next((item for item in _CLASS_WIDTHS if item * (_CLASSES + 1) >= top), top / _CLASSES)
    cell = sector * _CLASSES + np.minimum(speed / width, _CLASSES - 1).astype(np.intp)
    share = np.bincount(cell, weight, _SECTORS * _CLASSES).reshape(_SECTORS, _CLASSES)
    energy = np.bincount(sector, weight * speed**3, _SECTORS)
    centres = np.linspace(0, 360, _SECTORS, endpoint=False)
    edges = np.arange(_CLASSES, dtype=float) * width
    return CurrentRose(centres, edges, share.astype(float), energy / energy.sum())
