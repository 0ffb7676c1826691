"""The sizes that costs are counted by, and published cost models in US dollars."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from headrace.common.numeric import Flags, Floats
from headrace.common.text import worded
from headrace.common.unit_table import FOOT
from headrace.site.blocks.economics import Cost

Items = dict[str, Floats]

_EXPORT_CABLE = 1000.0
_CABLE_BETWEEN_UNITS = 200.0
_UNITS_ON_A_CABLE = 10
# Capital = factor × MW^a × feet^b.
_ORNL = {
    "existing_dam": ("Plant at an existing dam", 11_489_245, 0.976, -0.240),
    "new_reach": ("Plant and dam on a new reach", 9_605_710, 0.977, -0.126),
    "canal": ("Plant in a canal", 9_297_820, 0.810, -0.102),
}


@dataclass(frozen=True)
class Sizes:
    """The sizes that costs are counted by: in SI, for one unit, and NaN where they do not apply.

    Each is a number, or an array over designs. `peak` is the rating or else the highest power,
    `capacity` a store's energy, and `running_hours` are for a year. `works` is the default civil
    works of a plant under a head.
    """

    count: ArrayLike = 1
    rating: ArrayLike = math.nan
    area: ArrayLike = math.nan
    support_mass: ArrayLike = math.nan
    peak: ArrayLike = math.nan
    head: ArrayLike = math.nan
    works: str = "existing_dam"
    capacity: ArrayLike = math.nan
    running_hours: ArrayLike = math.nan


@dataclass(frozen=True)
class Estimate:
    """A published cost model, valid for a total `power` in W and either `least_unit` or `heads`.

    `items` returns the capital and yearly costs by name. `assumptions` yields each assumption with
    the key that overrides it.
    """

    source: str
    dollar_year: int
    caution: str
    items: Callable[[Cost, Sizes], tuple[Items, Items]]
    assumptions: Callable[[Cost, Sizes], Iterator[tuple[str, str]]]
    power: tuple[float, float]
    least_unit: float = 0.0
    heads: tuple[float, float] | None = None

    @property
    def credit(self) -> str:
        return f"{self.source}, in US dollars of {self.dollar_year}"

    @property
    def scope(self) -> str:
        """Its range of validity, in words."""
        scope = worded("{low:W} to {high:W} in all", low=self.power[0], high=self.power[1])
        if self.heads:
            low, high = self.heads
            return scope + worded(" under {low:m} to {high:m}", low=low, high=high)
        return scope + worded(" in units of {least:W} or more", least=self.least_unit)

    def fits(self, sizes: Sizes) -> Flags:
        """Whether each design is within its range of validity."""
        fits = _within(_total_power(sizes), self.power)
        if self.heads:
            return fits & _within(np.asarray(sizes.head), self.heads)
        is_large_enough = np.greater_equal(sizes.peak, self.least_unit)
        return np.asarray(fits & np.isfinite(sizes.area) & is_large_enough)

    def misfit(self, sizes: Sizes) -> str:
        """Why it does not apply to one design, or "" if it does."""
        if self.fits(sizes):
            return ""
        if np.isnan(sizes.head if self.heads else sizes.area):
            return f"It is for {'a machine at a weir' if self.heads else 'rotors in a current'}."
        found = worded("{power:W}", power=_total_power(sizes))
        if self.heads:
            found += worded(" under {head:m}", head=sizes.head)
        else:
            found += worded(" in units of {peak:W}", peak=sizes.peak)
        template = "It is offered for {scope}, and this is {found}."
        return worded(template, scope=self.scope, found=found)


def _within(value: Floats, ends: tuple[float, float]) -> Flags:
    return (value >= ends[0] * (1 - 1e-9)) & (value <= ends[1] * (1 + 1e-9))


def _total_power(sizes: Sizes) -> Floats:
    return np.asarray(np.multiply(sizes.count, sizes.peak), float)


def _sam(cost: Cost, sizes: Sizes) -> tuple[Items, Items]:
    """The RM1 curves of SAM's marine cost module, as in NREL-PySAM 7.1.1."""
    size, count = _total_power(sizes) / 1e6, np.asarray(sizes.count)
    on_a_cable = size / count * np.minimum(count, _UNITS_ON_A_CABLE)
    between = _CABLE_BETWEEN_UNITS * (count - 1) if cost.array_cable is None else cost.array_cable
    ashore = _EXPORT_CABLE if cost.export_cable is None else cost.export_cable
    capital = {
        "Structure": 338_981 * size + 936_326,
        "Power take-off": 1_821_066 * size + 602_898,
        "Mooring and foundation": 443_055 * size + 384_877,
        "Development": 2_957_847 * size**0.51,
        "Engineering and management": 78_127 * size + 2_325_517,
        "Assembly and installation": 2_564_748 * size**0.67,
        "Commissioning": 56_103 * size,
        "Site access, port and staging": 75_462 * size,
        "Array cable": (4.4 * on_a_cable + 162.81) * between,
        "Export cable": (4.4 * size + 162.81) * ashore,
        "Onshore substation": 75_000 * size,
        "Offshore substation": 100_000 * size,
        "Other electrical works": 47_966.16 * size + 665_841,
    }
    works = np.asarray(sum(capital.values()))
    capital |= {
        "Contingency": 0.08 * works,
        "Insurance while building": 0.01 * works,
        "Reserve accounts": 0.03 * works,
    }
    return capital, {"Operations": 31_250 * size + 879_282, "Maintenance": 116_803 * size + 317_719}


def _sam_assumptions(cost: Cost, sizes: Sizes) -> Iterator[tuple[str, str]]:
    yield from _rating_assumed(sizes)
    if cost.export_cable is None:
        template = "The estimate has {length:m} of cable to the shore."
        yield worded(template, length=_EXPORT_CABLE), "export_cable"
    if cost.array_cable is None and np.greater(sizes.count, 1):
        template = "The estimate has {length:m} of cable from each unit to the next."
        yield worded(template, length=_CABLE_BETWEEN_UNITS), "array_cable"


def _rating_assumed(sizes: Sizes) -> Iterator[tuple[str, str]]:
    if np.isnan(sizes.rating):
        template = "The estimate takes a unit's highest power, {peak:W}, for its rating."
        yield worded(template, peak=sizes.peak), "rated_power"


def _works(cost: Cost, sizes: Sizes) -> str:
    return cost.works or sizes.works


def _ornl_assumptions(cost: Cost, sizes: Sizes) -> Iterator[tuple[str, str]]:
    yield from _rating_assumed(sizes)
    if cost.works is None:
        yield f"The estimate is for a {_ORNL[_works(cost, sizes)][0].lower()}.", "works"


def _ornl(cost: Cost, sizes: Sizes) -> tuple[Items, Items]:
    """Hydropower Baseline Cost Modeling, version 2 (2015), as HydroGenerate's manual gives it."""
    name, factor, of_size, of_head = _ORNL[_works(cost, sizes)]
    size, feet = _total_power(sizes) / 1e6, np.maximum(np.divide(sizes.head, FOOT), 1e-9)
    capital = factor * size**of_size * feet**of_head
    yearly = np.minimum(225_417 * size**0.547, 0.025 * capital)
    return {name: capital}, {"Operation and maintenance": yearly}


ESTIMATES = {
    "sam": Estimate(
        "NREL's System Advisor Model (marine costs, for the RM1 turbine)",
        2023,
        "It knows only the rating and the cables, and not this rotor, depth or support.",
        _sam,
        _sam_assumptions,
        power=(1e6, 111.5e6),
        least_unit=100e3,
    ),
    "ornl": Estimate(
        "Oak Ridge National Laboratory's baseline cost model for hydropower",
        2014,
        "It knows only the power and the head, and published models differ about twofold.",
        _ornl,
        _ornl_assumptions,
        power=(100e3, 30e6),
        heads=(2.0, 100.0),
    ),
}
