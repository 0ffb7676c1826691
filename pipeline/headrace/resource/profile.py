"""The speed over a rotor's area, from a measured or a power-law profile.

It is the cube root of the area-weighted mean of the cubed speed over horizontal slices, which is
the method of bins in IEC TS 62600-200.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from headrace.common.errors import MissingInputError
from headrace.common.findings import Finding, level_if
from headrace.common.numeric import Floats
from headrace.common.text import percent
from headrace.resource.dataset import Resource
from headrace.site.schema import Site

_SLICES = 48


@dataclass(frozen=True)
class RotorExtent:
    """A rotor in the water column: its centre above the bed and its height, in m.

    One that floats keeps its centre at `hub_depth` below the surface.
    """

    hub_height: float
    height: float
    is_disc: bool
    hub_depth: float | None = None

    def centre(self, flow: xr.Dataset) -> Floats:
        """The height of its centre above the bed: one for each sample, or one for all."""
        if self.hub_depth is None or "depth" not in flow or not np.ptp(flow["depth"].values):
            return np.array([self.hub_height])
        return np.asarray(flow["depth"].values - self.hub_depth)

    def slices(self, flow: xr.Dataset) -> Iterator[tuple[Floats, float]]:
        """The height of each slice above the bed, and its share of the area."""
        edges, centre = np.linspace(-1, 1, _SLICES + 1), self.centre(flow)
        below = edges * np.sqrt(1 - edges**2) + np.arcsin(edges) if self.is_disc else edges
        rises = (edges[1:] + edges[:-1]) * self.height / 4
        for rise, share in zip(rises, np.diff(below) / (below[-1] - below[0]), strict=True):
            yield np.maximum(centre + rise, 0), share


def has_profile(site: Site, resource: Resource) -> bool:
    """Whether the speed at a rotor depends on its place in the water column."""
    return "bin_speed" in resource.record or site.measured_at != "rotor"


def rotor_speed(
    site: Site, resource: Resource, span: RotorExtent, findings: list[Finding]
) -> Floats:
    """The speed over the rotor at each sample of the long-term flow."""
    flow, record = resource.flow, resource.record
    speed: Floats = flow["speed"].values
    if "bin_speed" not in record:
        return speed * _power_law_factor(site, flow, span)
    measured = _from_bins(record, span, site.shear_exponent, findings)
    if flow is record:
        return measured
    # A predicted tide has no bins, so it keeps the record's ratio of power at the rotor.
    weight = record["weight"].values
    whole = float(np.dot(weight, record["speed"].values ** 3))
    return speed * (float(np.cbrt(np.dot(weight, measured**3) / whole)) if whole else 1.0)


def _power_law_factor(site: Site, flow: xr.Dataset, span: RotorExtent) -> Floats:
    exponent = site.shear_exponent
    over_rotor = np.cbrt(sum(share * level ** (3 * exponent) for level, share in span.slices(flow)))
    if isinstance(site.measured_at, float):
        return np.asarray(over_rotor / site.measured_at**exponent)
    if "depth" not in flow:
        raise MissingInputError(f'a velocity measured as {site.measured_at} needs "depth"; add it')
    depth = flow["depth"].values
    to_surface = 1 + exponent if site.measured_at == "depth_average" else 1
    # No part of the rotor is faster than the surface, also where the water falls below its top.
    ratio = np.divide(over_rotor, depth**exponent, out=np.zeros(len(depth)), where=depth > 0)
    return np.asarray(to_surface * np.minimum(ratio, 1))


def _from_bins(
    record: xr.Dataset, span: RotorExtent, exponent: float, findings: list[Finding]
) -> Floats:
    speed, height = record["bin_speed"].values, record["bin_height"].values
    good = np.isfinite(speed) & (height > 0)
    if "depth" in record:
        good &= height <= record["depth"].values[:, None]
    if not good.any():
        raise MissingInputError('no bin of the profile lies in the water; check "depth"')
    height = np.where(good, height, np.inf)
    order = np.argsort(height, axis=1)
    speed, height = (np.take_along_axis(item, order, axis=1) for item in (speed, height))
    count, weight = good.sum(axis=1), record["weight"].values
    plain: Floats = record["speed"].values
    centre = np.broadcast_to(np.maximum(span.centre(record), 1e-3), len(count))
    speed[count == 0, 0], height[count == 0, 0] = plain[count == 0], centre[count == 0]
    rows, last = np.arange(len(count)), np.maximum(count - 1, 0)
    bottom, top = height[:, 0], height[rows, last]
    margin = np.where(count > 1, (top - bottom) / np.maximum(last, 1) / 2, 0)

    cubes, beyond = np.zeros(len(count)), 0.0
    for level, share in span.slices(record):
        upper = np.minimum((height < level[:, None]).sum(axis=1), last)
        lower = np.maximum(upper - 1, 0)
        inside = np.clip(level, bottom, top)
        rise = height[rows, upper] - height[rows, lower]
        part = np.divide(inside - height[rows, lower], rise, out=np.ones(len(rise)), where=rise > 0)
        value = speed[rows, lower] * (1 - part) + speed[rows, upper] * part
        cubes += share * (value * (level / inside) ** exponent) ** 3
        beyond += share * float(np.dot(weight, np.abs(level - inside) > margin))
    if beyond > 0.001:
        message = (
            f"On average {percent(beyond)} of the rotor lies outside the profile's valid bins. The "
            f"speed there follows a power law of exponent {exponent:.3g} from the nearest bin."
        )
        findings.append(Finding(level_if(beyond > 0.1), "beyond_bins", message))
    return np.cbrt(cubes)
