"""The keys for costs and finance."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from headrace import units
from headrace.errors import quoted
from headrace.site.fields.quantities import Quantity
from headrace.site.fields.strict import Strict

Basis = Literal["unit", "kW", "m2", "project", "capital"]

_BASES: dict[str, tuple[Basis, float]] = {
    "unit": ("unit", 1),
    "turbine": ("unit", 1),
    "kw": ("kW", 1),
    "mw": ("kW", 1e-3),
    "m2": ("m2", 1),
    "m²": ("m2", 1),
    "project": ("project", 1),
}
_AMOUNT = re.compile(
    r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?)\s*(?:(%)|(?:per\s|/)\s*(\S+))?", re.I
)


@dataclass(frozen=True)
class CostItem:
    """An amount for each unit, kW of rating or m² of rotor, for the project, or of the capital."""

    name: str
    amount: float
    per: Basis

    def __str__(self) -> str:
        figure = f"{self.amount * 100:g}% of the capital"
        if self.per != "capital":
            figure = f"{self.amount:,.12g} per {self.per}"
        return f"{self.name}: {figure}" if self.name else figure


def _item(name: str, value: object) -> CostItem:
    if re.fullmatch(r"(per[\s_-]?)(unit|turbine|kw|mw|m2|project)|kw", name, re.I):
        raise ValueError(f'{quoted(name)} is a basis, not an item; write it as "4000 per kW"')
    match = _AMOUNT.fullmatch(str(value).strip())
    basis = match and _BASES.get((match[3] or "unit").lower())
    if match is None or basis is None:
        raise ValueError(
            f"{quoted(value)} is not a cost; give a number from 0 up with no separators or "
            'currency, such as 60000 for each unit, "4000 per kW", "900 per m2" or "20000 per '
            'project"'
        )
    if match[2]:
        return CostItem(name, float(match[1]) / 100, "capital")
    return CostItem(name, float(match[1]) * basis[1], basis[0])


def _items(value: object) -> tuple[CostItem, ...]:
    named = value if isinstance(value, Mapping) else {"": value}
    return tuple(_item(str(name), amount) for name, amount in named.items())


def _price(value: object) -> object:
    match = _AMOUNT.fullmatch(str(value).strip())
    per = {"kwh": 1, "mwh": 1000}.get((match[3] or "kwh").lower()) if match else None
    if match is None or match[2] or per is None:
        raise ValueError(
            f'{quoted(value)} is not a price; give a number for each kWh, or such as "180 per MWh"'
        )
    return float(match[1]) / per


_Written = float | str
Costs = Annotated[
    Any, PlainValidator(_items, json_schema_input_type=_Written | dict[str, _Written])
]
Price = Annotated[float, BeforeValidator(_price, json_schema_input_type=_Written)]


class Cost(Strict):
    """What a turbine costs.

    A cost is a number for each unit, or such as "4000 per kW", "900 per m2" of rotor or "20000 per
    project". A block of named costs is their sum.
    """

    capital: Costs = ()
    """What is paid at the start."""
    yearly: Costs = ()
    """What is paid at the end of each year. It may also be a share of the capital, such as 3%."""

    @model_validator(mode="after")
    def _capital_stands_alone(self) -> Self:
        if any(item.per == "capital" for item in self.capital):
            raise ValueError("a capital cost cannot be a share of itself; give an amount")
        return self


class Finance(Strict):
    """How costs and income are valued, in constant money and before tax."""

    discount_rate: Annotated[float, Quantity(units.RATIO, least=0, most=0.99)] | None = None
    """The real discount rate. Default: the one that matches the fixed charge rate, or else 8%."""
    fixed_charge_rate: Annotated[float, Quantity(units.RATIO, above=0, most=0.99)] | None = None
    """The share of the capital that is charged to each year, for the cost of energy."""
    lifetime: int = Field(default=20, ge=1, le=200)
    """The project's life in years."""
    price: Price | None = None
    """What one kWh earns."""
    currency: str | None = Field(default=None, max_length=12)
    """The currency's name, for display."""
