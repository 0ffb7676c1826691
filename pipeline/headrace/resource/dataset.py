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

from collections.abc import Mapping, Sequence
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
    """A predicted tide, in more detail than the samples of its flow.

    `stream` is the astronomical speed in m/s every ten minutes through the nodal cycle, negative on
    the ebb. `along` is the flood-positive current at each sample of the flow. For a measured
    record, `residual` is each sample's excess over the fitted tide (NaN near slack water),
    `speed_error` the relative standard error of the long-term speed, and `steady` the share of the
    speed that is due to the mean current.
    """

    stream: Floats
    along: Floats
    residual: Floats | None = None
    speed_error: float | None = None
    steady: float = 0.0


@dataclass(frozen=True)
class FlowUncertainty:
    """An uncertainty component that arises from estimating the flow.

    `size` is the standard deviation of the logarithm `of` a variable, and `in_floods` its size at
    the highest flows, where it also raises the design speed. `measurement` says how to narrow it.
    """

    label: str
    size: float
    of: Literal["speed", "discharge", "head", "energy"]
    measurement: str
    applies_to: Literal["rotor", "head", "both"] = "both"
    in_floods: float = 0.0


@dataclass(frozen=True)
class ExtremeEstimate:
    """The highest `value` of the series `name`, as estimated from an undated flow.

    `how` is a phrase for the method. If `is_flood`, it replaces the 50-year flood; otherwise it
    still needs a margin.
    """

    name: str
    value: float
    how: str
    is_flood: bool


@dataclass(frozen=True)
class Resource:
    """A site's water resource.

    `flow` is the long term, over which energy is summed. `record` is what was measured or given:
    the same Dataset, unless a tide was fitted. `samples` counts the valid rows, and `top_speed` and
    `lowest_depth` cover them all, including any that alignment dropped. `rests_on` has the phrases
    that describe the data basis.

    A typical year's times are not real, and a predicted record holds tidal predictions. For an
    undated flow, `extreme` estimates its highest value, `stated_years` is the length of the record
    behind it, and `table_rows` are a duration table's exceedances, by variable.
    """

    basis: str
    samples: int
    rests_on: tuple[str, ...] = ()
    flow: xr.Dataset = field(default_factory=xr.Dataset)
    record: xr.Dataset = field(default_factory=xr.Dataset)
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
    extreme: ExtremeEstimate | None = None
    stated_years: float | None = None
    axis: TidalAxis | None = None
    tide: TideFigures | None = None
    extension: Sequence[Extension] = ()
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
        return Calendar.of(self.flow) if "time" in self.flow else None
