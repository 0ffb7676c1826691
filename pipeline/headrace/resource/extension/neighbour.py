"""A short record from a long one of the same kind, by MOVE.1 in logarithms.

Least squares would shrink floods and droughts towards the mean. This line keeps the variance.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from headrace.numeric import Floats
from headrace.records.series import Series
from headrace.resource.extension.overlap import (
    LEAST_CORRELATION,
    Overlap,
    UnusableError,
    offset_of,
)

_FEWEST_DAYS = 12
# The weight of each cause of error, chosen on half of the MOPEX regions; see docs/extension.md.
_WEIGHT = 0.5
_LEAST_ERROR = 0.02
# By judgement: water that is a day apart has met other streams and other rain on its way.
_ERROR_OF_A_DAYS_LAG = 0.02


@dataclass(frozen=True)
class Line:
    """The site's value from the long record's: straight in the logarithms of their overlap."""

    overlap: Overlap
    slope: float

    @classmethod
    def of(cls, own: Series, long: Series) -> Self:
        """The line of two records. Raises UnusableError if it would mislead."""
        overlap = Overlap.of(own, long)
        if overlap.days < _FEWEST_DAYS:
            raise UnusableError(
                f"a fit needs {_FEWEST_DAYS} days in common, and the two have {overlap.days}"
            )
        if overlap.correlation < LEAST_CORRELATION:
            raise overlap.poor()
        there, here = overlap.logarithms
        return cls(overlap, float(here.std() / there.std()))

    def __call__(self, values: Floats) -> Floats:
        there, here = self.overlap.logarithms
        ratio = (values.clip(0) + offset_of(self.overlap.long)) / np.exp(there.mean())
        estimate = np.exp(here.mean()) * ratio**self.slope - offset_of(self.overlap.own)
        return np.asarray(np.maximum(estimate, 0))

    @property
    def scatter(self) -> float:
        """The standard deviation of a day's logarithm about the line."""
        _, here = self.overlap.logarithms
        return float(here.std()) * math.sqrt(2 * (1 - self.overlap.correlation))

    def error(self, values: Floats) -> float:
        """The standard deviation that the fit leaves in the logarithm of the long-term flow."""
        overlap, (there, _) = self.overlap, self.overlap.logarithms
        level = np.log(values[values > 0] + offset_of(overlap.long))
        of_scatter = self.scatter * math.sqrt(365 / overlap.days)
        # A slope that is off matters as far as the overlap was wetter or drier than the long term.
        of_slope = abs(level.mean() - there.mean()) * math.sqrt(1 - overlap.correlation**2)
        of_range = float(np.abs(level - level.clip(there.min(), there.max())).mean())
        fit = _WEIGHT * math.hypot(of_scatter, self.slope * of_slope, self.slope * of_range)
        return math.hypot(fit, _ERROR_OF_A_DAYS_LAG * overlap.lag, _LEAST_ERROR)
