"""The economics: terms, each turbine's returns and costs, their sensitivity and the cash flow."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from headrace.assessment.economics.income import Income, Sales
from headrace.common.numeric import Floats, Indices
from headrace.output.charts import pens
from headrace.output.charts.plots import Axis, Mark, Plot
from headrace.output.display import MISSING, Scale, hundredths, money_scale, significant
from headrace.output.report.view import TurbineFigures, View, html, paragraph, stored_income
from headrace.results.declaration import MONEY

# Each column of money: its heading, its variable, and its sign as the owners see it.
_COLUMNS = (
    ("Earnings", "cash_revenue", 1),
    ("Capital", "cash_capital", -1),
    ("Yearly cost", "cash_yearly", -1),
    ("Overhaul", "cash_overhaul", -1),
    ("Removal", "cash_removal", -1),
    ("Renewals", "cash_renewals", -1),
    ("Net", "cash_net", 1),
    ("Loan", "cash_loan", 1),
    ("To the owners", "cash_equity", 1),
)
_MOST_TICKS = 7
_KINDS = {
    "capital": "Capital",
    "yearly": "Each year",
    "overhaul": "Each overhaul",
    "removal": "Removal",
}


@dataclass(frozen=True)
class TornadoBar:
    """One input's low and high case. Each of `bars` is (start, end, whether it is better)."""

    factor: str
    inputs: str
    outputs: str
    bars: list[tuple[float, float, bool]]


@dataclass(frozen=True)
class TornadoChart:
    """The sensitivities of a figure whose `base` value is drawn at `centre`, widest first."""

    metric: str
    base: str
    centre: float
    rows: list[TornadoBar]


def tornado_chart(view: View, turbine: TurbineFigures) -> TornadoChart | None:
    ends = {
        side: turbine.rows("sensitivity_factor", f"sensitivity_{side}", f"sensitivity_{side}_label")
        for side in ("low", "high")
    }
    if not ends["low"]:
        return None
    base, is_cost = turbine[turbine["sensitivity_metric"]], turbine["sensitivity_metric"] == "lcoe"
    values = [base, *(row[1] for rows in ends.values() for row in rows if row[1] is not None)]
    scale = Scale(view.per_kwh, 1) if is_cost else money_scale(values, view.currency)

    def place(value: float) -> float:
        return float((value - min(values)) / ((max(values) - min(values)) or 1))

    def swing(*sides: tuple[str, float | None, str]) -> TornadoBar:
        # Labels are in the order of the bars. An undefined LCOE counts as the highest.
        ordered = sorted(sides, key=lambda side: (side[1] is None, side[1] or 0))
        factors, moved, labels = zip(*ordered, strict=True)
        known = [value for value in moved if value is not None]
        bars = [(place(min(v, base)), place(max(v, base)), (v < base) == is_cost) for v in known]
        outputs = " / ".join(map(scale.number, moved))
        return TornadoBar(factors[0], " / ".join(labels), outputs, bars)

    swings = list(map(swing, ends["low"], ends["high"]))
    swings.sort(key=lambda item: -sum(end - start for start, end, _ in item.bars))
    metric = "cost of energy" if is_cost else "break-even capital"
    title = f"{metric} ({scale.unit})" if scale.unit else metric
    return TornadoChart(title, scale(base), place(base), swings)


@dataclass(frozen=True)
class CashTable:
    """Each of `rows` begins with its year, or with a run of years that are all alike."""

    headings: list[str]
    rows: list[list[str]]
    unit: str
    plot: Plot | None
    note: Markup


def cash_table(view: View, turbine: TurbineFigures) -> CashTable | None:
    """The turbine's cash flow at the P50, if its capital cost is known."""
    if turbine["cash_capital"] is None:
        return None
    money = {
        heading: sign * values
        for heading, name, sign in _COLUMNS
        if (values := turbine[name]) is not None and values.any()
    }
    energy, cover = turbine["cash_energy"], turbine["cash_cover_p90"]
    scale, kwh = _table_scale(list(money.values()), view.currency), view.show.scale(energy, "kWh")
    columns = {f"Energy ({kwh.unit})": [kwh.number(value or None) for value in energy]}
    columns |= {heading: [*map(_whole, values * scale.factor)] for heading, values in money.items()}
    if cover is not None:
        columns["Cover at P90"] = [*map(hundredths, cover)]
    firsts = _runs(np.array([energy, *money.values()]))
    lasts = np.append(firsts[1:], len(energy)) - 1
    spans = zip(firsts, lasts, strict=True)
    rows = [[_years(at, last), *(cells[at] for cells in columns.values())] for at, last in spans]
    avoided = ", and less what the diesel alone would need" * (turbine["earning_unit"] == "L")
    note = paragraph(
        "Year 0 is the first payment, and all but the capital falls at the end of its year.",
        "Renewals" in money
        and f"Renewals are what is bought again, less salvage{avoided}. One that falls within a "
        "year is shared between that year's two ends.",
    )
    return CashTable(["Year", *columns], rows, scale.unit, _running_total(view, turbine), note)


def _table_scale(values: list[Floats], currency: str) -> Scale:
    """One unit for all the columns, in which the largest sum has at most six figures."""
    top = float(np.abs(values).max(initial=0))
    word, size = ("million", 1e6) if top >= 1e9 else ("thousand", 1e3) if top >= 1e6 else ("", 1)
    return Scale(f"{word} {currency}".strip(), 1 / size)


def _years(first: int, last: int) -> str:
    return f"{first}–{last}, each" if last > first else str(first)


def _whole(value: float) -> str:
    if abs(value) < 10:
        return significant(value, 2, trim=True) if value else MISSING
    return f"{value:,.0f}".replace("-", "−")


def _runs(columns: Floats) -> Indices:
    """The first year of each run in which no column changes."""
    return np.flatnonzero(np.append(True, (columns[:, 1:] != columns[:, :-1]).any(axis=0)))


def _running_total(view: View, turbine: TurbineFigures) -> Plot | None:
    if turbine["cash_net"] is None:
        return None
    year, total = turbine["cash_year"], np.cumsum(turbine["cash_net"])
    lines = [("Not discounted", total, turbine.pen)]
    if turbine["discount_rate"]:
        present = np.cumsum(turbine["cash_net"] * (1 + turbine["discount_rate"]) ** -year)
        lines.append(("Discounted", present, pens.Pen(turbine.pen.colour, (5, 3), 1.4)))
    if turbine["cash_equity"] is not None:
        equity = np.cumsum(turbine["cash_equity"])
        lines.append(("The owners', after the loan", equity, pens.SECOND))
    scale = money_scale([values for _, values, _ in lines], view.currency)
    marks = [Mark(year, values * scale.factor, pen, label) for label, values, pen in lines]
    caption = "The cash does not come back within its life. "
    if turbine["payback"] is not None:
        caption = f"The cash is back after {turbine.shown('payback')}. "
    caption += f"Discounted, it ends at the net present value, {turbine.shown('npv')}."
    step = next(size for size in (1, 2, 5, 10, 25, 50) if year[-1] <= _MOST_TICKS * size)
    x = Axis("Years from the first payment", ticks=[(at, f"{at:.0f}") for at in year[::step]])
    y = Axis(f"Cash ({scale.unit})" if scale.unit else "Cash")
    return Plot("Running total of the cash at P50", x, y, marks, caption)


class CostRow(NamedTuple):
    """A kind of cost with its total, or an item of one."""

    label: str
    basis: str
    total: str
    is_item: bool = False


@dataclass(frozen=True)
class TurbineEconomics:
    """One turbine in detail. `returns` are (label, at the P50, at the lifetime P90)."""

    turbine: TurbineFigures
    returns: list[tuple[str, str, str]]
    loan: Markup | None
    costs: list[CostRow]
    estimate: Markup | None
    sensitivity: TornadoChart | None
    cash: CashTable | None


@dataclass(frozen=True)
class EconomicsView:
    """The terms, the turbines that are `valued`, and those of them that are shown in detail."""

    terms: Markup
    valued: list[TurbineFigures]
    detailed: list[TurbineEconomics]


def economics_view(view: View) -> EconomicsView | None:
    """The chapter, if any turbine is valued."""
    if not (valued := view.having("discount_rate")):
        return None
    detailed = [
        TurbineEconomics(
            turbine,
            list(_returns(view, turbine)),
            _loan(view, turbine),
            list(_costs(view, turbine)),
            _estimate(view, turbine),
            tornado_chart(view, turbine),
            cash_table(view, turbine) if turbine is view.subject else None,
        )
        for turbine in view.ranked
        if turbine in valued and (turbine is view.subject or _is_itemised(turbine))
    ]
    return EconomicsView(_terms(view, view.foremost(valued)), valued, detailed)


def _is_itemised(turbine: TurbineFigures) -> bool:
    return turbine.is_drawn and not turbine.is_ruled_out and turbine["cost_item_total"] is not None


def _terms(view: View, turbine: TurbineFigures) -> Markup:
    exact, income = view.show.exact, stored_income(view, turbine)
    build, wear = view.setting("finance.build_years"), view.setting("finance.degradation")
    charge, has_price = view.setting("finance.fixed_charge_rate"), math.isfinite(income.price)
    rate = exact(round(turbine["discount_rate"], 4), "share")
    estimated = ", or estimated on request," * bool(view.having("cost_estimate"))
    return paragraph(
        f"Money is for the whole project over {turbine['lifetime']:.0f} years, in constant prices "
        "and before tax.",
        build and f"Building takes {build} year{'s' * (build != 1)} before that.",
        wear and f"The energy falls by {exact(wear, 'share')} each year.",
        charge
        and f"The cost of energy charges {exact(turbine['charge_rate'], 'share')} of the capital "
        "to each year.",
        (has_price or not charge) and f"The discount rate is {rate}.",
        _income(view, income),
        income.equipment_capital
        and has_price
        and "The returns count the battery too, and its upkeep comes out of the earnings.",
        not isinstance(income, Sales)
        and view.having("lcoe")
        and "The cost of energy is for the turbines alone and every kWh that they make, "
        "used or not.",
        f"Only the costs that were given{estimated} are counted.",
    )


def _income(view: View, income: Income) -> str:
    lacking = "so there is no net present value, return or payback."
    is_fuel = income.commodity == "fuel"
    if not income.is_known:
        return f"What the load can use is not known, {lacking}"
    if math.isnan(income.price):
        return f"No price is given{' for the fuel' * is_fuel}, {lacking}"
    if is_fuel:
        price = view.show.exact(income.price * view.fuel_price.factor, view.fuel_price.unit)
        saved = "The earnings are what is saved against the diesel alone"
        return f"{saved}: fuel at {price}, and any upkeep of the set."
    price = view.show.exact(income.price, view.per_kwh)
    if isinstance(income, Sales):
        return f"Energy sells at {price}."
    return f"The energy that the load takes earns {price}, and what is spilled earns nothing."


def _returns(view: View, turbine: TurbineFigures) -> Iterator[tuple[str, str, str]]:
    first = "First year's" if view.setting("finance.degradation") else ""
    energies = turbine.shown("annual_energy"), turbine.shown("lifetime_p90")
    yield f"{first or 'Annual'} energy", *energies
    whose = " of the turbines" if turbine["battery_cost"] else ""
    labels = {
        "lcoe": "Cost of energy",
        "revenue": f"{first or 'Yearly'} earnings",
        "npv": "Net present value",
        "irr": "Internal rate of return",
        "payback": "Simple payback",
        "break_even_capital": "Break-even capital" + whose,
        "equity_irr": "Return on equity",
    }
    for name, label in labels.items():
        if turbine["npv" if name == "payback" else name] is not None:
            absent = "not in its life" if name == "payback" else MISSING
            p50, p90 = turbine.shown(name), turbine.shown(f"{name}_p90")
            yield label, p50.replace(MISSING, absent), p90.replace(MISSING, absent)


def _loan(view: View, turbine: TurbineFigures) -> Markup | None:
    if turbine["min_debt_cover"] is None:
        return None
    return html(
        "A loan of {}, at {}, takes {} a year until year {}. <b>The lowest debt cover is {}</b> at "
        "the P90 of one year, and {} at P50. That is a year's earnings less its costs, over what "
        "is due.",
        turbine.shown("debt"),
        view.show.exact(view.setting("finance.debt.rate"), "share"),
        turbine.shown("debt_service"),
        (view.setting("finance.build_years") or 0) + view.setting("finance.debt.years"),
        *(hundredths(turbine[name]) for name in ("min_debt_cover_p90", "min_debt_cover")),
    )


def _costs(view: View, turbine: TurbineFigures) -> Iterator[CostRow]:
    rows = turbine.rows(*(f"cost_item_{part}" for part in ("name", "kind", "basis", "total")))
    rows = [row for row in rows if turbine["cost_estimate"] or row[2] != "estimate"]
    for kind, title in _KINDS.items():
        own = [
            CostRow(name, basis.replace("m2", "m²"), view.written(total, MONEY), is_item=True)
            for name, of, basis, total in rows
            if of == kind
        ]
        if [item.label for item in own] == [kind]:
            yield own[0]._replace(label=title, is_item=False)
        elif own:
            yield from (CostRow(title, "", turbine.shown(f"{kind}_cost")), *own)
    if rows and turbine["battery_cost"]:
        size, cost = turbine.shown("battery_capacity"), turbine.shown("battery_cost")
        yield CostRow("Battery's capital", size, cost)


def _estimate(view: View, turbine: TurbineFigures) -> Markup | None:
    if not turbine["cost_estimate"]:
        return None
    rate = view.setting("cost.exchange_rate", turbine.name)
    at = f", at {view.show.exact(rate, view.currency)} to the dollar" if rate else ""
    source = turbine["cost_estimate"]
    return html("<b>This is an estimate, not a quotation.</b> It is from {}{}.", source, at)
