"""The share of the power that ice and each named loss leave."""

from collections.abc import Iterator

import numpy as np

from headrace.assessment.unit import Unit
from headrace.common.errors import quoted
from headrace.common.findings import Finding
from headrace.common.numeric import MONTH_DAYS, Floats
from headrace.common.text import percent
from headrace.resource.dataset import Resource
from headrace.site.blocks.losses import MONTHS
from headrace.site.schema import Site

ICE = "ice"
# The largest bias that unevenly weighted months may give a monthly loss.
_UNEVEN = 0.005
# A share above this is more often what is kept, such as an availability, than what is lost.
_LARGE = 0.5


def kept_shares(unit: Unit) -> dict[str, Floats | float]:
    """The fraction of power that passes each loss stage: one number, or one for each sample."""
    site, flow, shares = unit.site, unit.resource.arrays, {}
    if ICE in flow:
        shares[ICE] = 1.0 - flow[ICE] if unit.stops_for_ice else 1.0
    for name, loss in site.losses.items():
        lost = _by_month(loss, site, unit.resource) if isinstance(loss, tuple) else loss
        shares[f"losses.{name}"] = 1 - lost
    return shares


def _by_month(loss: tuple[float, ...], site: Site, resource: Resource) -> Floats | float:
    """Each sample's loss, or the year's mean where the flow's months do not make up a year."""
    mean = float(np.average(loss, weights=MONTH_DAYS))
    if (month := resource.months) is None:
        return mean
    held = np.bincount(month, resource.arrays["weight"], 12)
    # A tidal record is not weighted by season, so one of 14 months would count two of them twice.
    is_uneven = site.water.is_tidal and abs(held @ loss - mean) > _UNEVEN
    return mean if is_uneven or not held.all() else np.array(loss)[month]


def loss_findings(site: Site, resource: Resource) -> Iterator[Finding]:
    if not site.losses:
        message = (
            "No losses are given, so the energy allows nothing for downtime, fouling or the cable."
        )
        yield Finding("info", "no_losses", message, 'Add "losses" for a net figure.')
    yield from _suspect_losses(site)
    averaged = [
        name
        for name, loss in site.losses.items()
        if isinstance(loss, tuple) and isinstance(_by_month(loss, site, resource), float)
    ]
    if averaged:
        message = (
            "The flow does not cover all twelve months evenly, so each monthly loss "
            f"({', '.join(averaged)}) is taken at its mean over the year."
        )
        yield Finding("info", "monthly_losses_averaged", message)


def _suspect_losses(site: Site) -> Iterator[Finding]:
    """Losses that are valid as they are written, but probably not what was meant."""
    for name, loss in site.losses.items():
        least = min(loss) if isinstance(loss, tuple) else loss
        if least > _LARGE:
            taken = f"The loss {quoted(name)} takes {percent(least)} or more of the energy"
            remedy = 'Give what is lost under "losses", not what is kept.'
            yield Finding("warning", "loss_large", f"{taken} all year.", remedy)
    if months := [name for name in site.losses if name.lower() in MONTHS]:
        message = f"A loss is named as a month ({', '.join(months)}), but applies all year."
        remedy = 'Give the months one name under "losses", such as ice: {jan: 20%, feb: 10%}.'
        yield Finding("warning", "loss_named_as_month", message, remedy)
