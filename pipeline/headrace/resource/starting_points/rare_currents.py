"""What a design speed must allow for where the flow is estimated, and not recorded."""

import math

import numpy as np

from headrace.findings import Finding
from headrace.resource.dataset import Resource
from headrace.sentence import worded

# The normal value that is passed once in 50 tries.
_SCORE_OF_50_YEARS = 2.054
# In m/s, by judgement: only a torrent's floods are faster.
_FASTEST_RIVER = 6.0


def rarest_speed(resource: Resource) -> tuple[float, str] | None:
    """The highest speed that a flow with no years points to, and the phrase that leads to it."""
    rarest, rating = resource.rarest, resource.ratings.get("velocity")
    if rarest is None or (rarest.name == "discharge" and rating is None):
        return None
    if rating is None:
        return rarest.value, f"{rarest.how}, which is"
    # A river may be fastest just before it leaves its banks, so every lesser flood counts too.
    speed = float(rating(np.linspace(0, rarest.value, 201)).max())
    template = "{how}, which is {flood:m3/s}, and by the rating"
    return speed, worded(template, how=rarest.how, flood=rarest.value)


def allowing_for_estimates(resource: Resource, speed: float, usual: float) -> tuple[float, str]:
    """The design speed with the errors of the flow's estimates, and a sentence if they raise it.

    They are independent of the chance that takes a current from a `usual` year's highest to
    `speed`, so the two add in squares.
    """
    doubts = [item for item in resource.doubts if item.of == "speed" and item.in_floods]
    if not doubts or not 0 < usual <= speed:
        return speed, ""
    error = math.hypot(*(item.in_floods for item in doubts))
    raised = usual * math.exp(math.hypot(math.log(speed / usual), _SCORE_OF_50_YEARS * error))
    template = (
        " The speeds in a flood are estimates, uncertain by {error:.0%}, so the design speed is "
        "raised to {raised:m/s}"
    )
    rating = resource.ratings.get("velocity")
    # An unknown exponent's error grows without end, and a river's speed does not.
    if rating and rating.looseness and raised > _FASTEST_RIVER:
        raised, template = _FASTEST_RIVER, template + ", which only a torrent passes"
    if raised < 1.005 * speed:
        return speed, ""
    return raised, worded(template + ".", error=error, raised=raised)


def beyond_rivers(speed: float) -> list[Finding]:
    """A warning on a river's design speed, if it is hard to believe."""
    if speed <= _FASTEST_RIVER:
        return []
    message = (
        "The design speed of {speed:m/s} is extrapolated, and only a torrent passes {most:m/s}. A "
        "river that leaves its banks gains little speed, so the supports are probably too heavy."
    )
    remedy = 'Give a known extreme as "design_speed", or a "rating" with a speed in a flood.'
    values = {"speed": speed, "most": _FASTEST_RIVER}
    code = "design_speed_extreme"
    return [Finding("warning", code, message, remedy, effect="none", values=values)]
