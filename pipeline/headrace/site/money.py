"""The keys for losses, costs and finance."""

from headrace.site.quantities import Fraction
from headrace.site.strict import Strict

Losses = dict[str, Fraction]


class Finance(Strict):
    """How costs and income are valued."""

    currency: str | None = None
    """The name of the currency, for display."""


class Cost(Strict):
    """What a turbine costs."""

    capital: float
    """The capital cost of each unit."""
