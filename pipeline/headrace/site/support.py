"""The keys for what holds a turbine in place."""

from typing import Literal

from headrace.site.strict import Strict


class Support(Strict):
    """What holds one unit in place."""

    type: Literal["gravity", "pile", "moored"] = "gravity"
    """The kind of support."""


DEFAULT_SUPPORT = Support()
