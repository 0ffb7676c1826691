"""A `cost` block, priced for a design's sizes."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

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


@dataclass(frozen=True)
class CostLine:
    """One cost for the whole project. Its `kind` is its key, and `item` is None in an estimate."""

    kind: str
    name: str
    item: CostItem | None
    total: Floats

    @property
    def basis(self) -> str:
        """The cost as it was given."""
        return str(replace(self.item, name="")) if self.item else "estimate"

    @property
    def share(self) -> float:
        """Its share of the capital, if it was given as one."""
        return self.item.amount if self.item and self.item.per == "capital" else math.nan


def cost_lines(cost: Spending, sizes: Sizes) -> list[CostLine]:
    """Every item. One that lacks its size is NaN, as is an estimate outside its own sizes."""
    lines = list(_estimated(cost, sizes)) if isinstance(cost, Cost) else []
    for kind, items in cost.items_by_kind().items():
        capital = _sum(lines, "capital", math.nan)
        lines += [CostLine(kind, item.name, item, _total(item, sizes, capital)) for item in items]
    return lines


def outlay_of(cost: Spending | None, sizes: Sizes) -> Outlay:
    """The sums of each kind. The capital is NaN where none is given."""
    lines = cost_lines(cost, sizes) if cost else []
    return Outlay(
        _sum(lines, "capital", math.nan),
        _sum(lines, "yearly", 0.0),
        _sum(lines, "overhaul", 0.0),
        _sum(lines, "removal", 0.0),
        overhaul_every=cost.overhaul.every if cost and cost.overhaul else 1,
    )


def _sum(lines: Iterable[CostLine], kind: str, otherwise: float) -> Floats:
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
