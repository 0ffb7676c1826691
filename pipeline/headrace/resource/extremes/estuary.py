"""A tidal site that a river's floods reach."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from headrace.common.findings import Finding
from headrace.common.numeric import Floats, seconds
from headrace.common.unit_table import DAY, YEAR
from headrace.resource.dataset import Resource
from headrace.resource.directions import tidal_axis
from headrace.site.schema import Site

# Two lunar days, over which every species of the tide averages out.
_BLOCK = 2 * 24.8412 * 3600
_COVERED = 0.85
_LONGEST_STEP = DAY / 6
# As shares of the tide's root mean square: a rise of the mean current that counts as a flood, and
# a lasting mean current that may be a river's.
_FLOOD, _TRACE = 0.6, 0.02
# A river runs one way. Wind that drives the water back by this share of a surge is no river.
_BACKWARDS = 1 / 3
# A flood of one year in five is missed by a third of the records that are this long.
_ENOUGH_YEARS = 5


@dataclass(frozen=True)
class SubtidalCurrent:
    """The current under the tide: its `means` over two days, positive the way that it mostly runs.

    `samples` has that mean for each sample of the record, and `tide` is the root mean square.
    """

    means: Floats
    samples: Floats
    tide: float

    @classmethod
    def of(cls, site: Site, resource: Resource) -> Self | None:
        """None if the record cannot tell the tide from what runs under it."""
        record = resource.record
        if (axis := tidal_axis(site, record, [])) is None:
            return None
        at, duration = seconds(record["time"].values), record["duration"].values
        along = axis.currents(record).real
        block = ((at - at[0]) // _BLOCK).astype(np.intp)
        held = np.bincount(block, duration * (duration <= _LONGEST_STEP))
        if not (kept := held >= _COVERED * _BLOCK).any():
            return None
        mean, square = (
            np.bincount(block, duration * along**power)[kept] / np.bincount(block, duration)[kept]
            for power in (1, 2)
        )
        tide = float(np.median(np.sqrt(np.maximum(square - mean**2, 0))))
        means = mean * np.sign(mean[np.abs(mean).argmax()])
        return cls(means, np.interp(block, np.flatnonzero(kept), means).clip(0), tide)

    @property
    def has_flood(self) -> bool:
        """Whether the current has surged one way for days, by much of the tide's own strength."""
        highest, lowest = self.means.max(), self.means.min()
        return bool(highest - lowest > _FLOOD * self.tide and -lowest < _BACKWARDS * highest)

    @property
    def is_lasting(self) -> bool:
        return bool(abs(np.median(self.means)) > _TRACE * self.tide)


def river_at(
    site: Site, resource: Resource, findings: list[Finding]
) -> tuple[bool, SubtidalCurrent | None]:
    """Whether a river's floods reach this site's tide, and the current under that tide."""
    is_tide = site.water.is_tidal or resource.basis == "harmonic"
    if not is_tide or site.river_floods is False:
        return False, None
    is_measured = "time" in resource.record and not resource.is_predicted
    outflow = SubtidalCurrent.of(site, resource) if is_measured else None
    has_seen = bool(outflow and outflow.has_flood)
    if outflow and has_seen:
        findings.append(_seen(outflow))
    is_reached = has_seen or bool(site.river_floods) or site.water.is_river
    years = float(resource.record["duration"].values.sum() / YEAR) if is_measured else 0.0
    if years < _ENOUGH_YEARS * 0.99 and (is_measured or is_reached):
        is_known = site.design_speed is not None or site.annual_peaks is not None
        if not is_known:
            findings.append(_unseen(is_reached, bool(outflow and outflow.is_lasting)))
    return is_reached, outflow


def _seen(outflow: SubtidalCurrent) -> Finding:
    message = (
        "River floods seem to meet the tide here: for two days on end the water ran one way at a "
        "mean of {surge:m/s}, where the tide's root mean square is {tide:m/s}. So the design speed "
        "allows for a river's rare floods."
    )
    remedy = 'If no river is the cause, set "river_floods: false".'
    values = {"surge": outflow.means.max(), "tide": outflow.tide}
    return Finding("info", "river_floods", message, remedy, values=values)


def _unseen(is_reached: bool, has_trace: bool) -> Finding:
    message = f"With under {_ENOUGH_YEARS} years of measurements, the study "
    if is_reached:
        message += (
            "cannot have seen the river's large floods. The design speed is a rough one, and the "
            "energy of a wet year may differ."
        )
        remedy = 'Give the highest speeds of more years as "annual_peaks", or a "design_speed".'
        return Finding("warning", "floods_unseen", message, remedy)
    message += (
        "may not have seen a river flood. If one can reach this site, it may pass the design speed."
    )
    remedy = 'Say whether one can with "river_floods: true" or "river_floods: false".'
    if not has_trace:
        return Finding("info", "floods_unseen", message, remedy)
    # Headlands and eddies leave a mean current too, so this alone does not hold the verdict back.
    message += " A steady current under the tide could be a river's."
    return Finding("warning", "floods_unseen", message, remedy, effect="none")
