"""A `cost` block, priced for a design's sizes."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from headrace.assessment.economics.cash_flow import Outlay
from headrace.assessment.economics.estimates import ESTIMATES, Sizes
from headrace.common.numeric import KILOWATT_HOUR, Floats
from headrace.site.blocks.economics import Cost, Spending
from headrace.site.fields.sums import CostItem

# For each basis, the sizes that it is counted by, and the size of one of it in SI.
_COUNTED_BY = {
    "project": ((), 1.0),
    "unit": (("count",), 1.0),
    "kW": (("count", "rating"), 1e3),
    "m2": (("count", "area"), 1.0),
    "tonne": (("count", "support_mass"), 1e3),
    "kWh": (("count", "capacity"), KILOWATT_HOUR),
    "hour": (("count", "running_hours"), 1.0),
    "kW and hour": (("count", "rating", "running_hours"), 1e3),
}


class CostLine(NamedTuple):
    """One cost for the whole project. `kind` is its key in the block; an estimate has no `item`."""

    kind: str
    name: str
    item: CostItem | None
    total: Floats


def cost_lines(cost: Spending, sizes: Sizes) -> list[CostLine]:
    """Price every item. The total is NaN if the design lacks its size or an estimate is refused."""
    lines = list(_estimated(cost, sizes)) if isinstance(cost, Cost) else []
    for kind, items in cost.items_by_kind().items():
        capital = total_of(lines, "capital", math.nan)
        lines += [CostLine(kind, item.name, item, _total(item, sizes, capital)) for item in items]
    return lines


def outlay_of(cost: Spending | None, sizes: Sizes) -> Outlay:
    """The total of each kind of cost. The capital is NaN where none is given."""
    total = partial(total_of, cost_lines(cost, sizes) if cost else [])
    every = cost.overhaul.every if cost and cost.overhaul else 1
    capital = total("capital", math.nan)
    return Outlay(capital, total("yearly"), total("overhaul"), total("removal"), every)


def total_of(lines: Iterable[CostLine], kind: str, otherwise: float = 0.0) -> Floats:
    totals = [line.total for line in lines if line.kind == kind]
    return np.asarray(sum(totals) if totals else otherwise, float)


def _total(item: CostItem, sizes: Sizes, capital: Floats) -> Floats:
    if item.per == "capital":
        return item.amount * capital
    names, one = _COUNTED_BY[item.per]
    factors = (np.asarray(getattr(sizes, name), float) for name in names)
    return np.asarray(item.amount * (math.prod(factors, start=np.ones(())) / one))


def _estimated(cost: Cost, sizes: Sizes) -> Iterator[CostLine]:
    if cost.estimate is None:
        return
    estimate = ESTIMATES[cost.estimate]
    rate = np.where(estimate.fits(sizes), cost.exchange_rate or 1.0, np.nan)
    for kind, items in zip(("capital", "yearly"), estimate.items(cost, sizes), strict=True):
        yield from (CostLine(kind, name, None, total * rate) for name, total in items.items())
