"""The 50-year level of a site's discharge or speed, from its annual maxima or given peaks."""

from dataclasses import dataclass

import numpy as np

from headrace.findings import Finding
from headrace.numeric import Floats
from headrace.resource.dataset import Resource
from headrace.resource.extremes.frequency import (
    RETURN_YEARS,
    RIVER_SPREAD,
    Floods,
    spread_by_size,
    spread_for,
)
from headrace.resource.extremes.maxima import Maxima, annual_maxima, peaks_are_of
from headrace.resource.rating import TYPICAL_EXPONENT
from headrace.site.schema import Site
from headrace.variables import Variables, variable

# What is added to the highest speed where nothing gives a 50-year one.
RIVER_MARGIN, MARGIN = 0.5, 0.25
_UNITS = {"discharge": "m3/s", "speed": "m/s"}
# The given peaks' median over that of the record's maxima, outside which they are of two rivers.
_LIKE_THE_RECORD = (0.8, 5.0)


@dataclass(frozen=True)
class Flood:
    """The fit to the maxima of the flow's variable `name`. `origin` is that of the maxima."""

    name: str
    origin: str
    fit: Floods

    @property
    def count(self) -> int:
        return len(self.fit.maxima)

    @property
    def rests_on(self) -> str:
        """The maxima, as a phrase."""
        count, plural = ("one", "") if self.count == 1 else (str(self.count), "s")
        if self.origin == "annual_peaks":
            return f"{count} given annual peak{plural}"
        kind = "part" if self.origin == "part_years" else "water"
        return f"the highest {self.name}{plural} of {count} {kind} year{plural}"

    def figures(self) -> Variables:
        """The maxima and the fit, to draw, and the level if it is a discharge."""
        if self.origin == "part_years":
            return {}
        fit, unit, dims = self.fit, _UNITS[self.name], ("maximum",)
        # Gringorten's plotting position.
        ranked = (self.count + 0.12) / (np.arange(self.count, 0, -1) - 0.44)
        periods = 1 + np.geomspace(min(ranked[0] - 1, 0.1), max(ranked[-1], RETURN_YEARS) - 1, 40)
        at_ranks, curve = ([fit.level(period) for period in item] for item in (ranked, periods))
        figures = {
            "annual_maximum": variable(fit.maxima, unit, "highest value of a water year", dims),
            "annual_maximum_period": variable(ranked, "year", "its return period by rank", dims),
            "annual_maximum_fit": variable(at_ranks, unit, "the fit at that period", dims),
            "flood_period": variable(periods, "year", "return period", ("flood_point",)),
            "flood_level": variable(curve, unit, "the fit at that period", ("flood_point",)),
        }
        if self.name != "discharge":
            return figures
        level, low, high = fit.estimate()
        return figures | {
            "design_discharge": variable(level, unit, "50-year discharge"),
            "design_discharge_low": variable(low, unit, "low end of its 90% interval"),
            "design_discharge_high": variable(high, unit, "high end of its 90% interval"),
        }


def fitted(name: str, maxima: Maxima, *, is_river: bool) -> Flood:
    """Only rivers were measured. Elsewhere the prior is the one that the usual margin implies."""
    prior = spread_for(MARGIN) / TYPICAL_EXPONENT
    if is_river:
        prior = spread_by_size(maxima.values) if name == "discharge" else RIVER_SPREAD
    exponent = TYPICAL_EXPONENT if name == "speed" else 1.0
    return Flood(name, maxima.origin, Floods.of(maxima.values, prior, exponent))


def flood_of(
    site: Site, resource: Resource, name: str, peaks: Floats | None, findings: list[Finding]
) -> Flood | None:
    """From the given peaks if they are of `name`, unless the record knows better."""
    own = None
    if resource.basis == "record" and name in resource.record:
        maxima = annual_maxima(resource, resource.record[name].values)
        own = fitted(name, maxima, is_river=site.kind == "river") if maxima else None
    if peaks is None or peaks_are_of(site) != name:
        return own
    if ratio := site.discharge and site.discharge.catchment_ratio:
        message = "The annual peaks are taken to be the gauge's, and are scaled as its flow is."
        findings.append(Finding("info", "peaks_scaled", message))
    is_river = site.kind == "river" or bool(site.river_floods)
    given = fitted(name, Maxima(peaks * (ratio or 1), "annual_peaks"), is_river=is_river)
    return _better(given, own, findings) if own and own.origin == "annual_maxima" else given


def _better(given: Flood, own: Flood, findings: list[Finding]) -> Flood:
    usual, recorded = (float(np.median(flood.fit.maxima)) for flood in (given, own))
    # A few years may all be wet or dry.
    slack = np.exp(2 * given.fit.spread / np.sqrt(min(given.count, own.count)))
    low, high = _LIKE_THE_RECORD
    is_unlike = not low / slack * recorded <= usual <= high * slack * recorded
    if is_unlike:
        unit = _UNITS[given.name]
        message = (
            f"The given annual peaks are usually {{usual:{unit}}}, but the record's years reach "
            f"{{recorded:{unit}}}, so the two do not look like one river's."
        )
        remedy = 'Check the column, the unit and the station of "annual_peaks".'
        values = {"usual": usual, "recorded": recorded}
        findings.append(Finding("warning", "peaks_unlike_record", message, remedy, values=values))
    if (is_unlike or own.count >= given.count) and own.fit.level() > given.fit.level():
        message = "The record's own maxima give a higher flood than the given peaks, and are used."
        findings.append(Finding("info", "peaks_below_record", message))
        return own
    return given
