"""A series that has no times: values, each with its share of the year."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from headrace.findings import Finding
from headrace.numeric import Floats, Indices
from headrace.records.series import Source
from headrace.resource.dataset import Doubt, Rarest
from headrace.site.series.forms import SERIES
from headrace.variables import Variables

# What the flow and the report call the site file's velocity.
SHOWN = {"velocity": "speed"}


@dataclass(frozen=True)
class Undated:
    """Two with one `basis` have the same samples, and go together rank by rank.

    `rests_on` completes "The figures rest on". `month` is each sample's, from 0 for January, where
    that is known. `rarest` is in the unit of the values.
    """

    basis: str
    values: Floats
    weight: Floats
    rests_on: str
    source: Source
    findings: tuple[Finding, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    rarest: Rarest | None = None
    month: Indices | None = None
    figures: Variables = field(default_factory=dict)

    def scaled(self, factor: float) -> Self:
        """The same shares of the time at other values."""
        rarest = self.rarest and replace(self.rarest, value=self.rarest.value * factor)
        return replace(self, values=self.values * factor, rarest=rarest)


def unit_of(name: str) -> str:
    """The SI unit of a series."""
    return SERIES[name].dimension.unit


def normal_score(share: Floats) -> Floats:
    """The standard normal value that is exceeded for each share of the time."""
    from statistics import NormalDist

    return np.asarray(-np.vectorize(NormalDist().inv_cdf)(share))
