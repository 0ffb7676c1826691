"""The flow Dataset that every kind of site becomes, and the Resource that holds it.

A flow has the dimension `sample`, and those of these variables that are known:

weight        the share of a long-term year that the sample stands for; they sum to 1
time          UTC, rising
duration      the seconds of the record that the sample stands for
month         from 0 for January; only in a flow that has months but no times
after_gap     whether a gap comes before the sample
speed         m/s, never negative
sign          -1 where a signed velocity is negative, else 1; only if one is negative
direction     degrees clockwise from north that the water goes to
depth, head   m
discharge     m³/s, never negative
ice           whether a free-stream turbine is stopped by ice
bin_speed     (sample, bin) m/s from a profiler, NaN for a bad bin
bin_height    (sample, bin) m above the bed
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from headrace.common.numeric import Floats, month_index
from headrace.resource.calendar import Calendar
from headrace.resource.directions import TidalAxis
from headrace.resource.figures import Extension, ExtensionLine, Extremes, TideFigures
from headrace.resource.rating import Rating
from headrace.results.dataset import Variable


def flow_dataset(arrays: Mapping[str, Any]) -> xr.Dataset:
    """A flow from its arrays, `weight` among them. A scalar stands for every sample."""
    count = len(arrays["weight"])

    def shaped(values: ArrayLike) -> Variable:
        array = np.asarray(values)
        if array.ndim == 2:
            return xr.Variable(("sample", "bin"), array)
        return xr.Variable("sample", np.broadcast_to(array, count))

    return xr.Dataset({name: shaped(values) for name, values in arrays.items()})


@dataclass(frozen=True)
class Prediction:
    """What a predicted tide knows beyond the samples of its flow.

    `stream` is the astronomical speed in m/s at every ten minutes of the nodal cycle, negative on
    the ebb, and `along` the current along the flood at each sample of the flow.

    `residual` is, for each sample of a measured record, by how much the current outran
    the fitted tide where that was strong, else NaN. `speed_error` is the standard error that the
    record leaves in the long-term speed, as a share of it; it is None for a tide that was given.
    `steady` is the share of the speed that is owed to the mean current of a record.
    """

    stream: Floats
    along: Floats
    residual: Floats | None = None
    speed_error: float | None = None
    steady: float = 0.0


@dataclass(frozen=True)
class FlowUncertainty:
    """An uncertainty component that comes from the way in which the flow was estimated.

    `size` is the standard deviation of the logarithm `of` the speed, discharge or head, or of a
    turbine's energy. It bears on rotors, on plants under a head, or on both. `measurement` is the
    sentence that says what to measure to narrow it. `in_floods` is its size in the highest flows,
    where it bears on the design speed too.
    """

    label: str
    size: float
    of: Literal["speed", "discharge", "head", "energy"]
    measurement: str
    applies_to: Literal["rotor", "head", "both"] = "both"
    in_floods: float = 0.0


@dataclass(frozen=True)
class ExtremeEstimate:
    """The highest `value` of the series `name` that a flow with no times points to.

    `how` says what it is, as a phrase. One that `is_flood` stands in for the 50-year flood, and
    any other still needs a margin.
    """

    name: str
    value: float
    how: str
    is_flood: bool


@dataclass(frozen=True)
class Resource:
    """A site's water.

    `flow` is the long term, on which energy is summed. `record` is what was measured or given,
    and is the same Dataset unless a tide was fitted. `samples` counts the valid rows that were
    read. `top_speed` and `lowest_depth` are over all rows, also those that alignment dropped.
    `is_typical_year` marks a record whose times are not real, and `is_predicted` one that holds
    tidal predictions. `is_weakly_tidal` says that a tide explains little of the record.
    `rests_on` holds the phrases that complete "The figures rest on". `extreme` is for a flow that
    has no years to take maxima from, and `stated_years` is the length of the record behind it.
    `table_rows` are the exceedances of a duration table's rows, by variable.
    """

    basis: str
    flow: xr.Dataset
    record: xr.Dataset
    samples: int
    coverage: float | None = None
    top_speed: float | None = None
    lowest_depth: float | None = None
    ratings: Mapping[str, Rating] = field(default_factory=dict)
    is_typical_year: bool = False
    is_predicted: bool = False
    is_weakly_tidal: bool = False
    design_speed: float | None = None
    prediction: Prediction | None = None
    uncertainties: tuple[FlowUncertainty, ...] = ()
    rests_on: tuple[str, ...] = ()
    extreme: ExtremeEstimate | None = None
    stated_years: float | None = None
    axis: TidalAxis | None = None
    tide: TideFigures | None = None
    extension: Extension | None = None
    extension_lines: Mapping[str, ExtensionLine] = field(default_factory=dict)
    table_rows: Mapping[str, Floats | None] = field(default_factory=dict)
    extremes: Extremes | None = None

    @cached_property
    def arrays(self) -> dict[str, NDArray[Any]]:
        """The long-term flow's variables as plain arrays, for work on each sample."""
        return {str(name): item.values for name, item in self.flow.variables.items()}

    @cached_property
    def months(self) -> np.ndarray | None:
        """Each long-term sample's calendar month, from 0 for January, if that is known."""
        time = self.arrays.get("time")
        return self.arrays.get("month") if time is None else month_index(time)

    @cached_property
    def calendar(self) -> Calendar | None:
        """The months and years of the long-term flow, if it has times."""
        return Calendar.of(self.flow) if "time" in self.flow else None
