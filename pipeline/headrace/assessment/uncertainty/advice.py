"""The measurement that would narrow each source of uncertainty."""

from headrace.resource.dataset import Resource
from headrace.resource.rating import Rating
from headrace.site.schema import Site

# In years: a river's record that few gauges beat.
_LONG_RECORD = 40
ADVICE = {
    "speed": "Measure the speed at the rotor's own place and height, with a calibrated profiler.",
    "head": "Survey the levels above and below the weir, at low flow and in a flood.",
    "discharge": "Check the gauge with gaugings at the site, at low, usual and high flows.",
    "rating": "Measure more points of the rating at the site, at the flows that give most energy.",
    "estimates": "Measure the flow at the site, through a wet and a dry season.",
    "performance": "Ask the maker for a power curve that was measured in water like this site's.",
}


def for_rating(rating: Rating, driver: str) -> str:
    """What would narrow a rating of the speed or the head."""
    if rating.uncertainty:
        return rating.uncertainty.measurement
    return ADVICE["head" if driver == "head" else "rating"]


def for_long_term(site: Site, resource: Resource, *, is_tidal: bool) -> str:
    """What would show more of the long term."""
    if is_tidal:
        if resource.is_predicted or resource.calendar is None:
            return "Measure the current at the turbine's place, for 35 days in each of two seasons."
        return "Measure the current again, in another season and another year."
    if resource.calendar is None:
        if resource.basis == "constant" and site.velocity and site.discharge:
            return "Measure the flow at the turbine's place when it is low, middling and high."
        return "Get a dated record of the flow, of a year or more, from the site or a gauge nearby."
    if not site.water.is_river:
        return "Go on measuring the flow, through more seasons and years."
    if resource.calendar.years_of_data >= _LONG_RECORD:
        return ""
    if "extension_correlation" in resource.figures:
        return "Get more years of the long gauge, or find one with a longer record."
    return "Extend the record with a longer one from a gauge nearby, or go on measuring."
