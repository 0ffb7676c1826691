"""The share of the power that ice and each named loss leave."""

from collections.abc import Iterator

import numpy as np

from headrace.assessment.case import Case
from headrace.findings import Finding
from headrace.numeric import MONTH_DAYS, Floats, month_index
from headrace.resource.dataset import Resource
from headrace.site.schema import Site

ICE = "Ice"


def kept_shares(case: Case) -> dict[str, Floats | float]:
    """By label, the share that is kept: one number, or one for each sample. They compound."""
    flow = case.resource.flow.variables
    shares: dict[str, Floats | float] = {}
    if case.rotor and "ice" in flow:
        shares[ICE] = 1.0 - flow["ice"].values
    for name, loss in case.site.losses.items():
        shares[f"Loss: {name}"] = 1 - (
            _by_month(loss, case.resource) if isinstance(loss, tuple) else loss
        )
    return shares


def _by_month(loss: tuple[float, ...], resource: Resource) -> Floats | float:
    month = _months(resource)
    return float(np.average(loss, weights=MONTH_DAYS)) if month is None else np.array(loss)[month]


def _months(resource: Resource) -> np.ndarray | None:
    """Each sample's month, if the flow has all twelve. Else its months stand for the others too."""
    flow = resource.flow.variables
    if "time" not in flow:
        return None
    month = month_index(flow["time"].values)
    return month if np.bincount(month, minlength=12).all() else None


def loss_findings(site: Site, resource: Resource) -> Iterator[Finding]:
    """What is assumed about the site's losses."""
    if not site.losses:
        message = (
            "No losses are given, so the energy allows nothing for downtime, fouling or the cable. "
            'Add "losses" for a net figure.'
        )
        yield Finding("info", "no_losses", message)
    monthly = [name for name, loss in site.losses.items() if isinstance(loss, tuple)]
    if monthly and _months(resource) is None:
        message = (
            "The flow does not cover all twelve months, so each monthly loss "
            f"({', '.join(monthly)}) is taken at its mean over the year."
        )
        yield Finding("info", "monthly_losses_averaged", message)
