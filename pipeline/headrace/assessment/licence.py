"""The abstraction licence at a weir: what a plant under a head may take from the river."""

from collections.abc import Iterator

import numpy as np

from headrace.common.findings import Finding, level_if
from headrace.common.numeric import Floats, exceeded
from headrace.resource.dataset import Resource
from headrace.resource.description import EXCEEDANCE
from headrace.results.declaration import Result, figure
from headrace.site.blocks.licence import exceedance_of
from headrace.site.schema import Site
from headrace.site.series.forms import Constant

# A river floods if it reaches this many times its median flow.
_FLOOD = 3.0
# Under a higher head than this, a flood's few metres of tailwater seldom decide anything.
_LOW_HEAD = 10.0


class Licence(Result):
    """The flows that the licence sets."""

    q95: float = figure("m3/s", "Q95: discharge exceeded 95% of the time", "resource.q95_m3_s")
    hands_off_flow: float = figure(
        "m3/s", "Environmental (hands-off) flow", "resource.environmental_flow_m3_s"
    )
    mean_usable_discharge: float = figure("m3/s", "Mean discharge that may be taken")
    usable_duration: Floats = figure("m3/s", "Its flow duration curve", dims="exceedance")


def licence_of(site: Site, resource: Resource, findings: list[Finding]) -> Licence | None:
    """The licence, at a site with a discharge and a head."""
    findings += _tide_findings(site)
    if "discharge" not in resource.flow:
        return None
    findings += _licence_findings(site, resource)
    if site.head is None:
        return None
    findings += _flood_findings(site, resource)
    usable, weight = usable_discharge(site, resource), resource.arrays["weight"]
    return Licence(
        q95=percentile_flow(resource, 0.95),
        hands_off_flow=hands_off_flow(site, resource),
        mean_usable_discharge=usable @ weight,
        usable_duration=exceeded(usable, weight, EXCEEDANCE),
    )


def percentile_flow(resource: Resource, share: float) -> float:
    """The river's discharge that is exceeded for `share` of the time."""
    flow = resource.arrays
    discharge, weight = flow["discharge"], flow["weight"]
    if "ice" in flow:
        # Ice with no reading is held as zero, and would pass for a dry river.
        read = weight * ~((flow["ice"] > 0) & (discharge == 0))
        weight = read if read.any() else weight
    return float(exceeded(discharge, weight, share))


def hands_off_flow(site: Site, resource: Resource) -> float:
    """The discharge that stays in the river before any is taken."""
    stated = site.environmental_flow
    return percentile_flow(resource, exceedance_of(stated)) if isinstance(stated, str) else stated


def usable_discharge(site: Site, resource: Resource, factor: float = 1.0) -> Floats:
    """The flow available to all units if the river's is scaled. The hands-off flow is not."""
    river: Floats = resource.arrays["discharge"] * factor
    return site.abstraction_share * np.maximum(river - hands_off_flow(site, resource), 0)


def _licence_findings(site: Site, resource: Resource) -> Iterator[Finding]:
    percentile = site.environmental_flow if isinstance(site.environmental_flow, str) else ""
    if site.head is None:
        if percentile or site.given("abstraction_share"):
            message = "The licence bears only on a plant under a head, and not on a rotor."
            yield Finding("info", "licence_unused", message, 'Add "head", or remove its keys.')
    elif percentile and not np.ptp(resource.arrays["discharge"]):
        yield Finding(
            "warning",
            "percentile_of_constant",
            f"The discharge never varies, so its {percentile} is all of it, and none may be taken.",
            'Give a record of the "discharge", or the "environmental_flow" in m3/s.',
        )
    elif percentile:
        yield Finding(
            "info",
            "hands_off_flow",
            "The hands-off flow, {percentile}, is {flow:m3/s}. The licensing body may put it at "
            "another figure.",
            values={"percentile": percentile, "flow": hands_off_flow(site, resource)},
        )


def _tide_findings(site: Site) -> Iterator[Finding]:
    if isinstance(site.head, Constant) and site.water.is_tidal:
        yield Finding(
            "warning",
            "constant_head_in_tide",
            "The head is taken to be {head:m} all the time, but a tide raises and lowers the water "
            "below it. If that is the head at low water, the energy is too high.",
            'Give a record of the "head" over a month or more.',
            values={"head": site.head.value},
        )


def _flood_findings(site: Site, resource: Resource) -> Iterator[Finding]:
    if not isinstance(site.head, Constant) or not site.water.is_inland:
        return
    highest, median = resource.arrays["discharge"].max(), percentile_flow(resource, 0.5)
    if highest > _FLOOD * median:
        yield Finding(
            level_if(site.head.value <= _LOW_HEAD),
            "constant_head_in_flood",
            "The head is taken to be {head:m} at every flow, but the river floods to "
            "{highest:m3/s} from a median of {median:m3/s}. The tailwater then rises and takes "
            "head away, so the energy is likely to be too high.",
            'Write "head: {gross: ..., flood_head: ..., at_discharge: ...}".',
            values={"head": site.head.value, "highest": highest, "median": median},
        )
