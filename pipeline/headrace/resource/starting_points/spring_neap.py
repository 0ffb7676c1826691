"""A tidal stream from the spring and neap rates on a chart."""

import numpy as np

from headrace.errors import DataError
from headrace.findings import Finding
from headrace.records.series import Source
from headrace.resource.dataset import Doubt, Rarest
from headrace.resource.starting_points.undated import Undated
from headrace.site.series.starting_points import SpringNeap

_PHASES_OF_TIDE, _PHASES_OF_FORTNIGHT = 144, 25
# On the mixed tide of Tacoma Narrows, two readings of the peaks gave 0.72 and 1.52 of the energy.
_SPEED_ERROR = 0.125
# In the equilibrium tide N2 is this share of M2, and K2 of S2. The nodal cycle adds to M2.
_N2, _K2, _NODAL = 0.19, 0.27, 0.037


def read_spring_neap(spec: SpringNeap, kind: str) -> Undated:
    """M2 and S2 through all their phases. A chart gives no phase, so the stream has no dates."""
    if kind != "tidal":
        raise DataError('"spring" and "neap" describe a tide; use "kind: tidal"')
    lunar, solar = (spec.spring + spec.neap) / 2, (spec.spring - spec.neap) / 2
    fortnight = np.linspace(0, np.pi, _PHASES_OF_FORTNIGHT)
    peaks = np.abs(lunar + solar * np.exp(1j * fortnight))
    tide = np.cos(2 * np.pi * np.arange(_PHASES_OF_TIDE) / _PHASES_OF_TIDE)
    # Half a fortnight is sampled, so springs and neaps stand for half as long as the rest.
    share = np.repeat([1, *[2] * (len(fortnight) - 2), 1], len(tide))
    finding = Finding(
        "warning",
        "spring_neap",
        "Spring and neap rates describe two equal tides a day. They mislead on a mixed tide, whose "
        "two differ: at one such site they gave from 0.7 to 1.5 times the true energy.",
        "Give a month of measured currents, or the stream's constituents.",
    )
    advice = "Measure the current at the turbine's place for 35 days."
    highest = lunar * (1 + _N2 + _NODAL) + solar * (1 + _K2)
    how = "the spring rate, with what perigee and the equinoxes usually add to it"
    return Undated(
        "spring_neap",
        np.outer(peaks, tide).ravel(),
        share / share.sum(),
        "a chart's spring and neap rates",
        Source("the site file", "spring and neap rates", kept=2),
        (finding,),
        (Doubt("Spring and neap rates", _SPEED_ERROR, "speed", advice, "rotor"),),
        Rarest("velocity", highest, how, is_flood=False),
    )
