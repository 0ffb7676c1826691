"""Checks for inputs that are each plausible, but inconsistent with one another."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from headrace.common.findings import Finding, level_if
from headrace.site.schema import Site
from headrace.site.series.forms import Constant

# A flow that never falls below this share of its highest is steady.
_STEADY = 0.8
# The deepest, fastest place of a natural section can overstate its discharge by this factor.
_APART = 2.0


def contradictions(site: Site, arrays: Mapping[str, Any]) -> Iterator[Finding]:
    if "speed" not in arrays:
        return
    if site.water.is_tidal:
        yield from _steady_tide(arrays["speed"])
    elif isinstance(site.velocity, Constant) and "discharge" in arrays:
        yield from _unused_discharge(site, arrays)
    if site.width and site.discharge and "depth" in arrays:
        yield from _continuity(site.width, arrays)


def _steady_tide(speed: Any) -> Iterator[Finding]:
    if np.min(speed) > _STEADY * np.max(speed):
        yield Finding(
            "warning",
            "steady_tide",
            "No tide is steady, yet this one runs at about {speed:m/s} all the time. If that is "
            "the peak of a spring tide, the water has about a fifth of the power that is taken "
            "here. A chart's spring and neap rates would do far better.",
            "Write velocity: {spring: ..., neap: ...}, or give a record of the current.",
            values={"speed": np.mean(speed)},
        )


def _unused_discharge(site: Site, arrays: Mapping[str, Any]) -> Iterator[Finding]:
    low, high = np.min(arrays["discharge"]), np.max(arrays["discharge"])
    if low > _STEADY * high:
        return
    yield Finding(
        # A canal's gates may well hold its speed.
        level_if(site.water.is_river),
        "speed_ignores_discharge",
        "The discharge runs from {low:m3/s} to {high:m3/s}, but the speed is held at {speed:m/s}. "
        "So the discharge is left out of a rotor's energy and of the design speed.",
        "Give the speed with the discharge on the day that it was measured, as velocity: {rating: "
        "{points: [[discharge, speed]], units: [m3/s, m/s]}}.",
        values={"low": low, "high": high, "speed": np.max(arrays["speed"])},
    )


def _continuity(width: float, arrays: Mapping[str, Any]) -> Iterator[Finding]:
    weight = arrays["weight"]
    carried = float(weight @ (width * arrays["depth"] * arrays["speed"]))
    discharge = float(weight @ arrays["discharge"])
    if carried <= _APART * discharge and discharge <= _APART * carried:
        return
    message = "Width × depth × speed is {carried:m3/s}, but the discharge is {discharge:m3/s}"
    if (lower := min(carried, discharge)) > 0:
        message += f": one is {max(carried, discharge) / lower:,.3g} times the other"
    yield Finding(
        "warning",
        "discharge_contradicted",
        message + ". They cannot all be true of one section, and the energy rests on the speed.",
        'Check "width", "depth", "velocity" and "discharge", and their units.',
        values={"carried": carried, "discharge": discharge},
    )
