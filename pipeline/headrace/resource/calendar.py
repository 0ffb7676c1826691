"""A dated flow cut into the months of its calendar years."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import xarray as xr

from headrace.common.numeric import MONTH_DAYS, Flags, Floats, Indices, seconds
from headrace.common.unit_table import DAY, YEAR

# A year with less data than this is a part year. It is never taken for a dry one.
WHOLE = 0.9


@dataclass(frozen=True)
class Calendar:
    """Tables are (year, month). `length` is each month's seconds, and `duration` each sample's.

    The samples of the n-th month begin at `first[n]`.
    """

    years: Indices
    first: Indices
    length: Floats
    duration: Floats

    @classmethod
    def of(cls, flow: xr.Dataset) -> Self:
        """The calendar of a flow that has times."""
        time = flow.variables["time"].values
        low, high = time[[0, -1]].astype("datetime64[Y]").astype(np.intp).tolist()
        edges = np.arange(12 * low, 12 * (high + 1) + 1).astype("datetime64[M]")
        return cls(
            np.arange(low, high + 1) + 1970,
            np.searchsorted(time, edges.astype(time.dtype)),
            np.diff(seconds(edges)).reshape(-1, 12),
            flow.variables["duration"].values,
        )

    def reduce(self, how: np.ufunc, values: Floats) -> Floats:
        """One value for each month from those of its samples, and zero where it has none."""
        # Grouping in xarray would loop over the months in Python, and outlast the assessment.
        table = np.zeros(self.length.size)
        filled = np.diff(self.first) > 0
        table[filled] = how.reduceat(values, self.first[:-1][filled])
        return table.reshape(-1, 12)

    def integral(self, values: Floats) -> Floats:
        """Each month's sum of the values times the seconds that they stand for."""
        return self.reduce(np.add, values * self.duration)

    @cached_property
    def held(self) -> Floats:
        """The seconds of each month that have data."""
        return self.reduce(np.add, self.duration)

    @property
    def coverage(self) -> Floats:
        """The share of each year that has data."""
        return np.asarray(np.minimum(self.held.sum(axis=1) / self.length.sum(axis=1), 1))

    @property
    def is_whole(self) -> Flags:
        """Whether each year has data enough to be compared with the others."""
        return self.coverage >= WHOLE

    @property
    def years_of_data(self) -> float:
        """The length of the record without its gaps."""
        return float(self.held.sum() / YEAR)

    @property
    def unseen_share(self) -> float:
        """The share of the calendar that no year has data for. Half a month shows the month."""
        month = MONTH_DAYS * DAY
        return float(np.maximum(month - 2 * self.held.sum(axis=0), 0).sum() / YEAR)
