"""The share of the power that ice and each named loss leave."""

from headrace.assessment.case import Case
from headrace.numeric import Floats

ICE = "Ice"


def kept_shares(case: Case) -> dict[str, Floats | float]:
    """By label, the share that is kept: one number, or one for each sample. They compound."""
    flow = case.resource.flow
    shares: dict[str, Floats | float] = {}
    if case.rotor and "ice" in flow:
        shares[ICE] = 1.0 - flow["ice"].values
    for name, loss in case.site.losses.items():
        shares[f"Loss: {name}"] = 1 - loss
    return shares
