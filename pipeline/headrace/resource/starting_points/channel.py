"""A surveyed channel: its speed and depth in uniform flow, by Manning's equation."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from headrace.common.errors import DataError
from headrace.common.findings import MATERIAL, Finding
from headrace.common.numeric import GRAVITY, Floats
from headrace.records.series import Source
from headrace.resource.basis import DataBasis
from headrace.resource.dataset import FlowUncertainty
from headrace.resource.rating import Rating, RatingUncertainty
from headrace.site.schema import Site
from headrace.site.series.forms import Channel

# A roughness that is read from a table is about this far off.
_ROUGHNESS_ERROR = 0.2
# So, by judgement, is the speed at one place from the mean of a section that is no rectangle.
_PLACE_ERROR = 0.1
_DEPTHS = np.concatenate([[0], np.geomspace(1e-3, 300, 1500)])
_SOURCE = Source("the site file", "Manning's equation", kept=1)
_LABEL, _PHRASE = "Speed by Manning's equation", "with speeds by Manning's equation"
_ADVICE = "Measure the speed at the turbine's place at a low, a middling and a high flow."


def manning_speed(channel: Channel, width: float, depth: Floats) -> Floats:
    """The mean speed of a rectangular section: R^(2/3) √S / n."""
    radius = width * depth / (width + 2 * depth)
    return np.asarray(radius ** (2 / 3) * np.sqrt(channel.slope) / channel.roughness)


def channel_ratings(site: Site, channel: Channel) -> dict[str, Rating]:
    """The velocity, and the depth where none is given, from the discharge if there is one."""
    if site.width is None:
        raise DataError('a channel needs its width; add "width" to the site')
    if site.discharge is None and site.depth is None:
        raise DataError('a channel needs its flow; add "discharge" or "depth" to the site')
    if site.discharge is None:
        return {}
    speed = manning_speed(channel, site.width, _DEPTHS)
    velocity = Rating(speed * site.width * _DEPTHS, speed, "manning", _SOURCE)
    # At a known discharge a rougher channel is also deeper, which takes back part of the error.
    error = float(np.hypot(0.6 * _ROUGHNESS_ERROR, _PLACE_ERROR))
    estimated = replace(velocity, uncertainty=RatingUncertainty(_LABEL, _PHRASE, _ADVICE, error))
    depth = {} if site.depth else {"depth": replace(velocity, values=_DEPTHS)}
    return {"velocity": estimated} | depth


def apply_channel(
    site: Site, channel: Channel, arrays: dict[str, Any], data_basis: DataBasis
) -> Iterator[Finding]:
    """Derive the velocity and the discharge from the depth if need be, and yield the caveats."""
    width = site.width or 0.0
    if "velocity" not in arrays:
        depth = np.maximum(arrays["depth"], 0)
        arrays["velocity"] = manning_speed(channel, width, depth)
        arrays["discharge"] = arrays["velocity"] * width * depth
        error = float(np.hypot(_ROUGHNESS_ERROR, _PLACE_ERROR))
        component = FlowUncertainty(_LABEL, error, "speed", _ADVICE, "rotor", error)
        data_basis.uncertainties.append(component)
        data_basis.rests_on.append(_PHRASE)
    yield Finding(
        "warning",
        "manning_channel",
        "The speed is not measured. It is the mean of a rectangular channel {width:m} wide, by "
        "Manning's equation, and a roughness that is a fifth higher takes {cost} off the "
        "water's power. Pools, bends and backwater are not in it.",
        'Measure the speed once, and give that as a "rating".',
        values={"width": width, "cost": "28%" if site.discharge else "42%"},
    )
    is_supercritical = np.abs(arrays["velocity"]) ** 3 * width > GRAVITY * arrays["discharge"]
    if (share := float(arrays["weight"] @ is_supercritical)) > MATERIAL:
        message = (
            f"On this slope the flow is supercritical for {share:.0%} of the time. Natural "
            "channels seldom are, and a rotor in such flow would raise a hydraulic jump."
        )
        yield Finding("warning", "supercritical_channel", message, 'Check "slope" and "roughness".')
