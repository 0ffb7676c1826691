"""The keys that set the size of each source of uncertainty."""

from headrace.site.quantities import Fraction
from headrace.site.strict import Strict


class Uncertainty(Strict):
    """Standard uncertainties, each as a share of its quantity."""

    speed: Fraction = 0.03
    """Of the speed measurement."""
