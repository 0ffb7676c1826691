"""The chapter on supplying a load: its table, two weeks, months, years and the fuel price."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
from markupsafe import Markup

from headrace.common.numeric import MONTH_NAMES
from headrace.common.text import duration
from headrace.output.charts.pens import GUIDE, INK, MUTED, Pen
from headrace.output.charts.plots import Axis, Mark, Plot
from headrace.output.display import Scale, long_date, significant, statement
from headrace.output.report.view import TurbineFigures, View, paragraph

_TURBINES, _SURPLUS, _BATTERY = Pen("#0072b2"), Pen("#c4e0f2"), Pen("#009e73")
_DIESEL, _UNMET, _LOAD = Pen("#e69f00"), Pen("#882255"), Pen(INK, width=0.9)
_WEEK_POINTS = 336
# A week's chart ends at this many times the peak load, however much is curtailed.
_HEADROOM = 2.5


@dataclass(frozen=True)
class SupplyView:
    """The `turbine` that is shown in detail, of all that are `supplying`.

    Each of `rows` is a label, and then the figures on any diesel alone, at the P50 and at the P90.
    """

    turbine: TurbineFigures
    supplying: list[TurbineFigures]
    has_diesel: bool
    introduction: Markup
    rows: list[list[str]]
    note: Markup
    plots: list[Plot]
    price_plot: Plot | None


def supply_view(view: View) -> SupplyView | None:
    """The chapter, if any turbine has supply figures."""
    if not (supplying := view.having("renewable_share")):
        return None
    turbine, site, show = view.foremost(supplying), view.site, view.show
    rating, battery = view.setting("demand.diesel.rated_power"), turbine["battery_capacity"]
    order = f", then a battery of {show(battery, 'J')}" if battery else ""
    order += f", then a diesel set of {show.exact(rating, 'W')}" if rating else ""
    introduction = paragraph(
        f"The load averages {site.shown('mean_load')} and peaks at {site.shown('peak_load')}.",
        f"It is followed through {duration(site['supply_span'])}, in steps of "
        f"{duration(site['supply_step'])}. The turbines meet it first{order}.",
        *(statement(row, show) for row in view.findings if row["code"] == "downtime_placed"),
    )
    alone = rating and "“Diesel alone” has neither the turbines nor a battery."
    note = paragraph(_cost_note(turbine), alone)
    weeks = [name for name in ("typical", "worst") if turbine[f"{name}_week_start"]]
    plots = [_week(view, turbine, name) for name in weeks] + [_months(turbine), *_years(turbine)]
    rows, prices = list(_rows(view, turbine, has_diesel=bool(rating))), _prices(view, turbine)
    return SupplyView(turbine, supplying, bool(rating), introduction, rows, note, plots, prices)


def _rows(view: View, turbine: TurbineFigures, *, has_diesel: bool) -> Iterator[list[str]]:
    for label, name, alone, unit in (
        ("Cost of a kWh", "supply_cost", turbine["diesel_only_cost"], Scale(view.currency, 1)),
        ("Renewable share", "renewable_share", 0, "share"),
        ("Fuel burnt", "fuel", turbine["diesel_only_fuel"], "L"),
        ("Fuel saved", "fuel_saved", None, "L"),
        ("CO₂ saved", "co2_saved", None, "kg"),
        ("Diesel's hours", "diesel_hours", turbine["diesel_only_hours"], "1"),
        ("Energy spilled", "spilled_energy", None, "kWh"),
        ("Load not met", "unmet_energy", turbine["diesel_only_unmet"], "kWh"),
        ("Break-even fuel price", "break_even_fuel_price", None, view.fuel_price),
    ):
        values: list[Any] = [alone] * has_diesel + [turbine[name], turbine[f"{name}_p90"]]
        if any(value is not None for value in values[:-1]):
            scale = unit if isinstance(unit, Scale) else view.show.scale(values, unit)
            yield [f"{label} ({scale.unit})" if scale.unit else label, *map(scale.number, values)]


def _cost_note(turbine: TurbineFigures) -> str:
    if turbine["supply_cost"] is None:
        unknown = "The turbines have no capital cost, so the cost of a kWh with them is not known."
        return unknown * (turbine["capital_cost"] is None)
    rows = turbine.rows("supply_part_name", "supply_part_cost")
    parts = ", ".join(f"{name.lower()} {significant(cost)}" for name, cost in rows if cost)
    return (
        "The cost is for each kWh that is served, over the project's life, with replacements and "
        f"salvage: {parts}."
    )


def _stack(x: np.ndarray, layers: list[tuple[np.ndarray, Pen, str]]) -> list[Mark]:
    """Layers from the bottom up, less those that are empty. Each is drawn over the one above it."""
    tops = np.cumsum([layer for layer, _, _ in layers], axis=0)
    marks = [
        Mark(x, top, pen, label, "solid")
        for top, (layer, pen, label) in zip(tops, layers, strict=True)
        if layer.max() > 1e-6 * tops.max()
    ]
    return marks[::-1]


def _week(view: View, turbine: TurbineFigures, name: str) -> Plot:
    load, offered, battery, diesel, unmet = (
        turbine[f"{name}_week_{row}"] for row in ("load", "turbines", "battery", "diesel", "unmet")
    )
    diesel = np.minimum(diesel, load)
    direct = np.minimum(offered, load - diesel)
    rows = np.array([direct, np.maximum(battery, 0), diesel, unmet, offered - direct, load])
    shares = rows.sum(axis=1) / (load.sum() or 1)
    rows = rows.reshape(len(rows), -1, -(-len(load) // _WEEK_POINTS)).mean(axis=2)
    days = np.linspace(0, 7, rows.shape[1])
    pens = _TURBINES, _BATTERY, _DIESEL, _UNMET, _SURPLUS
    labels = "Turbines", "Battery", "Diesel", "Not met", "Surplus"
    marks = _stack(days, list(zip(rows[:-1], pens, labels, strict=True)))
    marks.append(Mark(days, rows[-1], _LOAD, "Load"))

    start = date.fromisoformat(turbine[f"{name}_week_start"])
    when = long_date(start.isoformat())
    when = when if view.site["supply_is_dated"] else when.rpartition(" ")[0]
    ticks = [(day, str((start + timedelta(day)).day)) for day in range(8)]
    parts = [f"{labels[at].lower()} {shares[at]:.0%}" for at in range(4) if shares[at] >= 0.005]
    title, why = "A typical week", "Its renewable share is the nearest to the year's"
    if name == "worst":
        most = "takes more from the diesel" if diesel.any() else "has a higher load"
        most = "has more load that is not met" if unmet.any() else most
        title, why = "The worst week", f"No week {most}"
    top = _HEADROOM * load.max()
    x = Axis(f"From {when} ({view.site['supply_zone']})", "1", 0, 7, ticks)
    y = Axis("Power", "W", 0, top if 0 < top < offered.max() else None)
    return Plot(title, x, y, marks, f"{why}. Of its load: {', '.join(parts)}.")


def _months(turbine: TurbineFigures) -> Plot:
    share, unmet = turbine["monthly_renewable_share"], turbine["monthly_unmet_share"]
    layers = [(share, _TURBINES, "Turbines"), (1 - share - unmet, _DIESEL, "Diesel")]
    layers.append((unmet, _UNMET, "Not met"))
    x = (np.arange(12)[:, None] + [-0.42, -0.42, 0.42, 0.42]).ravel()
    columns = [(np.kron(np.nan_to_num(y), [0, 1, 1, 0]), pen, label) for y, pen, label in layers]
    best, worst = int(np.nanargmax(share)), int(np.nanargmin(share))
    caption = (
        f"The turbines meet {share[best]:.0%} of the load in {MONTH_NAMES[best]}, and "
        f"{share[worst]:.0%} in {MONTH_NAMES[worst]}."
        if share[best] - share[worst] >= 0.01
        else f"The turbines meet about {share[best]:.0%} of the load in each month."
    )
    caption += " That counts what passes through the battery." * bool(turbine["battery_capacity"])
    caption += " A blank month has no data." * bool(np.isnan(share).any())
    ticks = [(at, name[0]) for at, name in enumerate(MONTH_NAMES)]
    axes = Axis("", "1", -0.6, 11.6, ticks), Axis("Share of the load", "share", 0, 1)
    return Plot("Each month's share", *axes, _stack(x, columns), caption)


def _years(turbine: TurbineFigures) -> Iterator[Plot]:
    if (years := turbine["yearly_supply_year"]) is None:
        return
    worst, share = turbine["worst_supply_year"], turbine["worst_supply_renewable_share"]
    caption = f"The worst year is {worst:.0f}, when the turbines meet {share:.0%} of the load"
    if turbine["worst_supply_fuel"]:
        caption += f" and the diesel burns {turbine.shown('worst_supply_fuel')}"
    marks = [
        Mark([0], [turbine["renewable_share"]], GUIDE, "Long term", "level"),
        Mark(years, turbine["yearly_supply_renewable_share"], _TURBINES, kind="points"),
        Mark([worst], [share], _TURBINES, "Worst", "ring"),
    ]
    ticks = [(year, f"{year:.0f}") for year in years[:: -(-len(years) // 6)]]
    axes = Axis("", "1", years[0] - 0.5, years[-1] + 0.5, ticks), Axis("Renewable share", "share")
    yield Plot("Each year of the record", *axes, marks, f"{caption}.")


def _prices(view: View, turbine: TurbineFigures) -> Plot | None:
    given, even = view.setting("demand.diesel.fuel_price"), turbine["break_even_fuel_price"]
    if None in (turbine["supply_fixed_cost"], turbine["diesel_only_fixed_cost"]):
        return None
    top = max(2 * (given or 0), 1.25 * min(even or 0, 4 * (given or np.inf))) or 2.0
    prices, price = np.array([0, top]), view.fuel_price

    def line(prefix: str, at: np.ndarray, pen: Pen, label: str) -> Mark:
        cost = turbine[f"{prefix}_fixed_cost"] + turbine[f"{prefix}_fuel_rate"] * at
        return Mark(at * price.factor, cost, pen, label, "line" if len(at) > 1 else "ring")

    marks = [
        line("diesel_only", prices, _DIESEL, "Diesel alone"),
        line("supply", prices, _TURBINES, "With the turbines"),
    ]
    if given is not None:
        marks.append(Mark([given * price.factor], [0], GUIDE, "The price given", "upright"))
    if even and even <= top:
        marks.append(line("supply", np.array([even]), Pen(MUTED), "Break-even"))
    when = f"where fuel costs more than {price(even)}" if even else "at any price of fuel"
    caption = "save no fuel, so no price makes them pay" if even is None else f"pay {when}"
    axes = Axis("Price of fuel", price.unit), Axis("Cost of a kWh", view.per_kwh)
    return Plot("How the price of fuel moves the cost", *axes, marks, f"The turbines {caption}.")
