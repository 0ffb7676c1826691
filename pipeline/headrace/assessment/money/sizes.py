"""What costs are counted by."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from headrace.assessment.operation.drivetrain import operate
from headrace.assessment.operation.placed_turbine import Case


@dataclass(frozen=True)
class Sizes:
    """One unit's sizes in SI, for one design or for many. One that it does not have is NaN.

    `peak` is the rating or else the highest power, `capacity` a store's energy, and
    `running_hours` are those of a year.
    """

    count: ArrayLike = 1
    rating: ArrayLike = math.nan
    area: ArrayLike = math.nan
    support_mass: ArrayLike = math.nan
    peak: ArrayLike = math.nan
    head: ArrayLike = math.nan
    in_canal: bool = False
    capacity: ArrayLike = math.nan
    running_hours: ArrayLike = math.nan


def turbine_sizes(
    case: Case, support_mass: ArrayLike = math.nan, ratings: ArrayLike | None = None
) -> Sizes:
    """A turbine's sizes, with its own rating or with each of a sweep's `ratings`."""
    cost, flow = case.installation.cost, case.inflow
    rating = peak = (case.rating or math.nan) if ratings is None else ratings
    head = math.nan
    # Only an estimate needs these, and they take a pass over the samples.
    if cost and cost.estimate:
        if isinstance(rating, float) and math.isnan(rating):
            peak = float(operate(case, flow).power.max())
        if case.rotor is None and flow.has("head"):
            head = flow.mean(flow.head)
    area = case.swept_area
    in_canal = case.site.kind == "canal"
    return Sizes(case.installation.count, rating, area, support_mass, peak, head, in_canal)
