"""The keys of a search over designs."""

from typing import Any

from headrace.site.quantities import Force
from headrace.site.strict import Strict

Sweep = dict[str, Any]


class Limits(Strict):
    """What the best design of a sweep must keep to."""

    max_anchor_load: Force | None = None
    """The highest anchor load for one unit."""
