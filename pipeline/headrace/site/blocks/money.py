"""The keys for costs and finance."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from headrace import units
from headrace.site.fields.quantities import Quantity
from headrace.site.fields.strict import Strict
from headrace.site.fields.sums import EACH_YEAR, IN_YEARS, CostItem, Costs, Price, YearlyCosts

WholeYears = Annotated[int, Field(ge=1, le=200), IN_YEARS]
Rate = Annotated[float, Quantity(units.RATIO, least=0, most=0.99), EACH_YEAR]
Cable = Annotated[float, Quantity(units.LENGTH, least=0)]

# The keys that only one estimate uses.
_ESTIMATE_KEYS = {"export_cable": "sam", "array_cable": "sam", "works": "ornl"}


class Overhaul(Strict):
    """A cost that comes back after some years."""

    cost: Costs
    """What one overhaul costs. It may also be a share of the capital, such as 15%."""
    every: WholeYears
    """The years of operation from one overhaul to the next. There is none in the last year."""


class Spending(Strict):
    """What a machine costs. A kind of machine names the `bases` that its costs may be counted by.

    They are among unit, project, kW, m2, tonne, kWh, hour, and "kW and hour".
    """

    bases: ClassVar[tuple[str, ...]] = ("unit", "project")

    capital: Costs = ()
    """What is paid at the start."""
    yearly: YearlyCosts = ()
    """What is paid at the end of each year. It may also be a share of the capital, such as 3%."""
    overhaul: Overhaul | None = None
    """A cost that comes back after some years."""
    removal: Costs = ()
    """What is paid at the end of the project's life. It may also be a share of the capital."""

    def items_by_kind(self) -> dict[str, tuple[CostItem, ...]]:
        """The items under each key, with the capital first."""
        return {
            "capital": self.capital,
            "yearly": self.yearly,
            "overhaul": self.overhaul.cost if self.overhaul else (),
            "removal": self.removal,
        }

    @model_validator(mode="after")
    def _items_can_be_counted(self) -> Self:
        if any(item.per == "capital" for item in self.capital):
            raise ValueError("a capital cost cannot be a share of itself; give an amount")
        for kind, items in self.items_by_kind().items():
            if odd := [item.per for item in items if item.per not in (*self.bases, "capital")]:
                choices = f"{', '.join(self.bases[:-1])} or {self.bases[-1]}"
                raise ValueError(f'"{kind}" cannot be counted per {odd[0]}; give it per {choices}')
        return self


class Cost(Spending):
    """What a turbine costs.

    A cost is a number for each unit, or such as "4000 per kW", "900 per m2" of rotor, "300 per
    tonne" of support or "20000 per project". A block of named costs is their sum.
    """

    bases = ("unit", "kW", "m2", "tonne", "project")

    estimate: Literal["sam", "ornl"] | None = None
    """A published estimate of the capital and yearly costs: `sam` for a tidal array, or `ornl` at a
    weir. Costs that are given beside it are added to it."""
    exchange_rate: float | None = Field(default=None, gt=0)
    """What one of the estimate's US dollars is worth in the site's currency. It may allow for
    inflation too."""
    export_cable: Cable | None = None
    """The length of the cable to the shore, for `sam`. Default: 1 km."""
    array_cable: Cable | None = None
    """The whole length of cable between the units, for `sam`. Default: 200 m from each to the
    next."""
    works: Literal["existing_dam", "new_reach", "canal"] | None = None
    """Where the plant is built, for `ornl`. Default: in a canal at a canal site, or else at a dam
    or weir that exists."""

    @model_validator(mode="after")
    def _keys_have_their_estimate(self) -> Self:
        if self.exchange_rate and not self.estimate:
            raise ValueError('"exchange_rate" converts only an "estimate"; remove it')
        for key, estimate in _ESTIMATE_KEYS.items():
            if self.given(key) and self.estimate != estimate:
                raise ValueError(f'"{key}" is only for "estimate: {estimate}"; remove it')
        return self


class Debt(Strict):
    """A loan that is repaid in equal yearly sums."""

    share: Annotated[float, Quantity(units.RATIO, above=0, most=1)]
    """The share of the capital that is borrowed."""
    rate: Rate
    """The real rate of interest."""
    years: WholeYears
    """The years of operation over which the loan is repaid."""


class Finance(Strict):
    """How costs and income are valued, in constant money and before tax."""

    discount_rate: Rate | None = None
    """The real discount rate. Default: the one that matches the fixed charge rate, or else 8%."""
    fixed_charge_rate: Annotated[float, Quantity(units.RATIO, above=0, most=0.99)] | None = None
    """The share of the capital that is charged to each year, for the cost of energy."""
    lifetime: WholeYears = 20
    """The project's life in years."""
    build_years: Annotated[int, Field(ge=0, le=20), IN_YEARS] = 0
    """The years of building, over which the capital is spread before any energy is made."""
    degradation: Annotated[float, Quantity(units.RATIO, least=0, most=0.1), EACH_YEAR] = 0.0
    """The share by which each year's energy is less than that of the year before."""
    price: Price | None = None
    """What one kWh earns."""
    debt: Debt | None = None
    """A loan for part of the capital."""
    currency: str | None = Field(default=None, max_length=12)
    """The currency's name, for display. Default: the one that the site's sums name."""

    @model_validator(mode="after")
    def _debt_is_repaid_in_time(self) -> Self:
        if self.debt and self.debt.years > self.lifetime:
            raise ValueError(
                f"the debt's {self.debt.years} years outlast the lifetime of {self.lifetime}; "
                'lower "debt.years", or raise "lifetime"'
            )
        return self
