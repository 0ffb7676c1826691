"""Figures that are each plausible, but that no such water can have together."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from headrace.findings import Finding
from headrace.site.schema import Site

# A tide that never falls below this share of its top speed does not turn.
_STEADY = 0.8
# The deepest, fastest place of a natural section can overstate its discharge by this factor.
_APART = 2.0


def contradictions(site: Site, arrays: Mapping[str, Any]) -> Iterator[Finding]:
    """Warnings on a flow's arrays."""
    if "speed" not in arrays:
        return
    if site.kind == "tidal":
        yield from _steady_tide(arrays["speed"])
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


def _continuity(width: float, arrays: Mapping[str, Any]) -> Iterator[Finding]:
    weight = arrays["weight"]
    carried = float(weight @ (width * arrays["depth"] * arrays["speed"]))
    discharge = float(weight @ arrays["discharge"])
    if carried <= _APART * discharge and discharge <= _APART * carried:
        return
    message = "Width × depth × speed is {carried:m3/s}, but the discharge is {discharge:m3/s}"
    if min(carried, discharge) > 0:
        message += ": one is {ratio:,.3g} times the other"
    yield Finding(
        "warning",
        "discharge_contradicted",
        message + ". They cannot all be true of one section, and the energy rests on the speed.",
        'Check "width", "depth", "velocity" and "discharge", and their units.',
        values={
            "carried": carried,
            "discharge": discharge,
            "ratio": max(carried, discharge) / (min(carried, discharge) or 1),
        },
    )
