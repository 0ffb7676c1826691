"""The keys that shape the report."""

from typing import Literal

from headrace.site.strict import Strict


class ReportOptions(Strict):
    """How the report looks. None of it changes a result."""

    units: Literal["si", "us"] = "si"
    """The units for display."""
