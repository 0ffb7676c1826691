"""Decides what a site's long term rests on."""

from dataclasses import replace

from headrace.common.findings import Finding, Level
from headrace.common.numeric import exceeded
from headrace.common.text import duration
from headrace.common.unit_table import YEAR
from headrace.resource.dataset import Resource
from headrace.resource.directions import TidalAxis, tidal_axis
from headrace.resource.tides.record import UnfitError, WeakTideError, fitted_resource
from headrace.site.schema import Site

# IEC TS 62600-301 asks for ten years. A few missing days do not matter.
_ENOUGH_YEARS = 9.9


def with_long_term(site: Site, resource: Resource, findings: list[Finding]) -> Resource:
    """The resource with its long-term `flow` and `basis`, and its tidal axis."""
    is_tide = site.water.is_tidal or site.long_term == "harmonic" or resource.basis == "harmonic"
    axis = tidal_axis(site, resource.record, findings) if is_tide else None
    if is_tide and site.long_term != "record" and resource.basis != "harmonic":
        resource = _fitted_if_possible(site, resource, axis, findings)
    if resource.basis == "record":
        findings += _length_findings(site, resource)

    return replace(resource, axis=axis)


def _fitted_if_possible(
    site: Site, resource: Resource, axis: TidalAxis | None, findings: list[Finding]
) -> Resource:
    insists = site.long_term == "harmonic"
    try:
        if resource.basis != "record" or "speed" not in resource.record:
            raise UnfitError("the site has no record of the velocity")
        if axis is None and insists and _never_slack(resource):
            axis = TidalAxis(None)
        if axis is None:
            raise UnfitError("it has neither a direction nor a sign to tell flood from ebb")
        return fitted_resource(site, resource, axis, findings)
    except UnfitError as reason:
        if insists or resource.basis == "record":
            message = f"The flow is used as it stands, with no tide fitted, since {reason}."
            level: Level = "warning" if insists or axis else "info"
            findings.append(Finding(level, "tide_not_fitted", message))
        return replace(resource, is_weakly_tidal=isinstance(reason, WeakTideError))


def _never_slack(resource: Resource) -> bool:
    """A current that never comes near rest does not turn, so its speed is its signed velocity."""
    speed, weight = (resource.record[name].values for name in ("speed", "weight"))
    lowest, usual = exceeded(speed, weight, [0.99, 0.5])
    return bool(lowest > usual / 4)


def _length_findings(site: Site, resource: Resource) -> list[Finding]:
    if resource.calendar is None or resource.is_typical_year:
        return []
    years = resource.calendar.years_of_data
    held = f"The record holds {duration(years * YEAR)} of data"
    if site.water.is_tidal:
        if years >= 0.95:
            return []
        message = (
            f"{held}, short of a year, and stands for the long term as it is. Tides differ from "
            "one fortnight and one season to the next, so its energy may be well off."
        )
    elif years >= _ENOUGH_YEARS:
        return []
    elif not site.water.is_inland:
        message = f"{held}. Under ten years say little of how the current varies between years."
    else:
        message = (
            f"{held}. IEC TS 62600-301 asks for ten years, since a few wet or dry ones can "
            "mislead. The P90 allows for that."
        )
    return [Finding("warning", "short_record", message)]
