"""The keys that place several units."""

from headrace.site.strict import Strict


class Layout(Strict):
    """Where the units stand."""

    rows: int = 1
    """The number of rows, one behind another."""
