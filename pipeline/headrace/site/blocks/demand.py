"""The keys of a load to supply, with its diesel set and its battery."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from headrace.common import units
from headrace.common.errors import quoted, suggest
from headrace.common.unit_table import SIZE
from headrace.site.blocks.economics import Spending, block_in, entries_in
from headrace.site.fields.quantities import Efficiency, Fraction, Power, Quantity
from headrace.site.fields.strict import Strict
from headrace.site.fields.sums import IN_YEARS, price_per
from headrace.site.series.files import Zone
from headrace.site.series.forms import Constant, Inline, Measured, SeriesOf

# The key under a turbine's `sweep` that varies the battery.
SWEPT_BATTERY = "demand.battery.capacity"

_LITRES = dict.fromkeys(("litre", "liter", "L"), 1.0)
_LITRES |= dict.fromkeys(("gal", "gallon"), SIZE["US gal"] / SIZE["L"])
FuelPrice = Annotated[float, price_per(_LITRES)]


def _shape(count: int, first: str) -> AfterValidator:
    def checked(values: tuple[float, ...]) -> tuple[float, ...]:
        if len(values) != count:
            raise ValueError(f"this list has {len(values)} values; give {count}, from {first}")
        if min(values) < 0 or not any(values):
            raise ValueError("a shape has no value below zero, and some above; mend the list")
        return values

    return AfterValidator(checked)


class Shaped(Strict):
    """A load from its mean and its shapes. Only the ratios within a shape count."""

    mean: Power
    """The mean load over the year."""
    hourly: Annotated[tuple[float, ...], _shape(24, "midnight")] | None = None
    """The load in each hour of the day, from midnight in local time. Default: flat."""
    monthly: Annotated[tuple[float, ...], _shape(12, "January")] | None = None
    """The mean load in each month, from January. Default: flat."""
    timezone: Zone | None = None
    """The zone of the hours, such as America/Anchorage. Default: from the site's longitude, or
    else UTC."""


@dataclass(frozen=True)
class _Load(SeriesOf):
    """A series that may also be a mean with shapes. A constant is a mean with none."""

    def validate(self, value: object, _: object, info: ValidationInfo) -> Any:
        if isinstance(value, Shaped):
            return value
        if isinstance(value, Mapping) and value.keys() & {"mean", "hourly", "monthly"}:
            return Shaped.model_validate(value, context=info.context)
        form = super().validate(value, _, info)
        if form is None:
            raise ValueError('has no value; give one such as "40 kW", or {file: load.csv}')
        if isinstance(form, Inline) and form.unit is None:
            raise ValueError('its values have no unit; add one, such as "unit: kW"')
        return Shaped(mean=form.value) if isinstance(form, Constant) else form


class _Equipment(Spending):
    @model_validator(mode="after")
    def _shares_have_a_capital(self) -> Self:
        bases = {item.per for items in self.items_by_kind().values() for item in items}
        if "capital" in bases and not self.capital:
            raise ValueError('a share of the capital needs one; add "capital", or give a sum')
        return self


class DieselCost(_Equipment):
    """What a diesel set costs, apart from its fuel. Its upkeep may go by its running hours, such as
    {yearly: 0.02 per kW and hour}."""

    bases = ("unit", "kW", "hour", "kW and hour", "project")


class BatteryCost(_Equipment):
    """What a battery costs, such as {capital: 350 per kWh, yearly: 10 per kWh}."""

    bases = ("unit", "kWh", "kW", "project")


class Diesel(Strict):
    """The set that meets what the turbines and the battery do not."""

    rated_power: Power
    """Its highest power."""
    fuel_price: FuelPrice | None = None
    """What one litre costs, delivered, or such as "6 per gallon" (US)."""
    idle_fuel: float | None = Field(default=None, ge=0, le=0.5)
    """The litres that it burns in each running hour for each kW of its rating, whatever the load.
    Default: typical for its size."""
    fuel_rate: float | None = Field(default=None, ge=0.1, le=2)
    """The further litres for each kWh that it gives. Default: typical for its size."""
    min_load: Fraction = 0.0
    """The lowest share of its rating at which it runs. What the load leaves charges the battery."""
    cost: DieselCost | None = None
    """What it costs. With no capital, it is there already and is never bought again."""
    life_hours: float = Field(default=15_000, ge=100)
    """The running hours after which it is bought again."""


class Battery(Strict):
    """The store that takes a surplus, and meets the load before the diesel does."""

    capacity: Annotated[float, Quantity(units.ENERGY, least=0)] | None = None
    """The energy that it holds when full. Leave it out where a sweep is to choose it."""
    round_trip_efficiency: Efficiency = 0.9
    """The share of what it takes that it gives back."""
    min_charge: Annotated[float, Quantity(units.RATIO, least=0, most=0.95)] = 0.2
    """The share of its capacity that is never used."""
    initial_charge: Fraction | None = None
    """The share of its capacity that it holds at the start. Default: `min_charge`."""
    c_rate: float = Field(default=1.0, gt=0, le=100)
    """Its highest power in kW, in or out, for each kWh of its capacity."""
    cost: BatteryCost | None = None
    """What it costs."""
    life_years: Annotated[float, Field(ge=1), IN_YEARS] = 15
    """The years after which it is bought again, unless its cycles run out first."""
    life_cycles: float = Field(default=3000, ge=10)
    """The full cycles after which it is bought again."""

    @model_validator(mode="after")
    def _starts_within_its_range(self) -> Self:
        if self.initial_charge is not None and self.initial_charge < self.min_charge:
            raise ValueError('"initial_charge" is below "min_charge"; raise it, or remove it')
        return self


class Demand(Strict):
    """A load that the turbines supply, away from any grid."""

    load: Annotated[Shaped | Measured, _Load("load")]
    """The load: a series of power in any form, or {mean: 40 kW, hourly: [...], monthly: [...]}."""
    diesel: Diesel | None = None
    """The diesel set."""
    battery: Battery | None = None
    """The battery."""
    downtime: tuple[str, ...] | None = None
    """The names of the `losses` that stop the turbines for whole days. The others lower their
    power. Default: those named for downtime, availability, outages, upkeep, ice or debris."""
    max_unmet: Fraction = 0.01
    """The share of the load that may go unmet, before a warning and in a sweep's best design."""


def demand_faults(data: Mapping[str, Any]) -> Iterator[tuple[tuple[str | int, ...], str]]:
    """Faults between the demand and a site's other keys, as they were written."""
    demand, losses = block_in(data, "demand"), block_in(data, "losses")
    names = demand.get("downtime")
    for name in names if isinstance(names, list | tuple) else ():
        if str(name) not in map(str, losses):
            remedy = suggest(name, map(str, losses)) if losses else 'add it to "losses"'
            yield ("demand", "downtime"), f"{quoted(name)} is not among the losses; {remedy}"
    swept = [key for key, entry in entries_in(data) if SWEPT_BATTERY in block_in(entry, "sweep")]
    battery = block_in(demand, "battery")
    if isinstance(demand.get("battery"), Mapping) and battery.get("capacity") is None and not swept:
        yield ("demand", "battery", "capacity"), 'is missing; add it, such as "200 kWh"'
    for key in swept if block_in(battery, "cost").get("capital") is None else ():
        message = (
            'a free battery is best at its largest; add "battery: {cost: {capital: 350 per kWh}}" '
            'to "demand", with your own price'
        )
        yield (*key, "sweep", SWEPT_BATTERY), message
