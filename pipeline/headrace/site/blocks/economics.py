"""The keys for costs and finance, and the site's single currency.

The currency checks read the keys as written, since a parsed sum keeps only its amount.
"""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from headrace.common import units
from headrace.site.fields.quantities import Quantity
from headrace.site.fields.strict import Strict
from headrace.site.fields.sums import (
    EACH_YEAR,
    IN_YEARS,
    CostItem,
    Costs,
    Price,
    YearlyCosts,
    currencies_in,
    currency_named,
    is_same_currency,
)

WholeYears = Annotated[int, Field(ge=1, le=200), IN_YEARS]
Rate = Annotated[float, Quantity(units.RATIO, least=0, most=0.99), EACH_YEAR]
Cable = Annotated[float, Quantity(units.LENGTH, least=0)]

# The keys that only one estimate uses.
_ESTIMATE_KEYS = {"export_cable": "sam", "array_cable": "sam", "works": "ornl"}
_Key: TypeAlias = tuple[str | int, ...]

_DOLLARS = "USD"
_LABEL = ("finance", "currency")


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


def site_currency(data: Mapping[str, Any]) -> str:
    """The currency that the site names, or that its sums or its estimates are in, or ""."""
    if (label := block_in(data, "finance").get("currency")) is not None:
        return str(label)
    # A code says more than a sign.
    named = max((name for _, name in _named(data)), key=len, default="")
    return named or (_DOLLARS if any(_estimates(data)) else "")


def money_faults(data: Mapping[str, Any]) -> Iterator[tuple[_Key, str]]:
    """A second currency, and each estimate that the site cannot use."""
    named = list(_named(data))
    ours = currency_named(site_currency(data)) if named else None
    for key, name in named:
        if ours and not is_same_currency(name, ours):
            message = (
                f"is in {name}, but the site is in {ours}; Headrace converts nothing, so give "
                "every sum in one currency"
            )
            yield key, message
    for key, cost in _estimates(data):
        if fault := _site_fault(data, str(cost["estimate"]).lower()) or _rate_fault(cost, ours):
            yield key, fault


def _site_fault(data: Mapping[str, Any], estimate: str) -> str | None:
    if estimate == "sam" and str(data.get("kind")).lower() in ("river", "canal"):
        return '"sam" is for arrays at sea, and not for a river or a canal; give your own costs'
    if estimate == "ornl" and data.get("head") is None:
        return '"ornl" is for a plant at a weir, and the site has no "head"; give your own costs'
    return None


def _rate_fault(cost: Mapping[str, Any], currency: str | None) -> str | None:
    has_rate = cost.get("exchange_rate") is not None
    if currency is None and has_rate:
        return 'has an "exchange_rate", but to no currency; add "currency" under "finance"'
    if currency and not has_rate and not is_same_currency(currency, _DOLLARS):
        return (
            f'is in US dollars, and the site is in {currency}; add "exchange_rate" beside it, '
            f"with what one dollar is worth in {currency}"
        )
    return None


def block_in(data: object, key: str) -> Mapping[str, Any]:
    """The block under `key` as it was written, or an empty one."""
    block = data.get(key) if isinstance(data, Mapping) else None
    return block if isinstance(block, Mapping) else {}


def entries_in(data: Mapping[str, Any]) -> Iterator[tuple[_Key, object]]:
    """Each turbine's entry as it was written, with its place."""
    entries = data.get("turbines")
    for index, entry in enumerate(entries if isinstance(entries, list | tuple) else ()):
        yield ("turbines", index), entry


def _estimates(data: Mapping[str, Any]) -> Iterator[tuple[_Key, Mapping[str, Any]]]:
    for key, entry in entries_in(data):
        if (cost := block_in(entry, "cost")).get("estimate") is not None:
            yield (*key, "cost", "estimate"), cost


def _named(data: Mapping[str, Any]) -> Iterator[tuple[_Key, str]]:
    """Each currency that is written, with its place."""
    finance = block_in(data, "finance")
    if label := finance.get("currency"):
        yield _LABEL, currency_named(str(label))
    yield from _within(finance.get("price"), ("finance", "price"))
    for key, entry in entries_in(data):
        yield from _within(block_in(entry, "cost"), (*key, "cost"))
    demand = block_in(data, "demand")
    for name in ("diesel", "battery"):
        for part in ("fuel_price", "cost"):
            yield from _within(block_in(demand, name).get(part), ("demand", name, part))


def _within(value: object, key: _Key) -> Iterator[tuple[_Key, str]]:
    yield from ((key, name) for name in currencies_in(value))
    for name, item in value.items() if isinstance(value, Mapping) else ():
        yield from _within(item, (*key, name))
