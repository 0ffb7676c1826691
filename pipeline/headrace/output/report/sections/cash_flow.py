"""One turbine's table of years, and the chart of its running total."""

from dataclasses import dataclass

import numpy as np

from headrace.common.numeric import Floats, Indices
from headrace.output.charts import pens
from headrace.output.charts.plots import Axis, Mark, Plot
from headrace.output.display import MISSING, Scale, hundredths, money_scale, significant
from headrace.output.report.view import TurbineFigures, View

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


@dataclass(frozen=True)
class CashTable:
    """Each of `rows` begins with its year, or with a run of years that are all alike."""

    headings: list[str]
    rows: list[list[str]]
    unit: str
    plot: Plot | None


def cash_table(view: View, turbine: TurbineFigures) -> CashTable | None:
    """The turbine's years at P50, if its capital is known."""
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
    rows = [
        [_years(first, last), *(c[first] for c in columns.values())]
        for first, last in zip(firsts, lasts, strict=True)
    ]
    return CashTable(["Year", *columns], rows, scale.unit, _running_total(view, turbine))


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
        lines.append(
            ("The owners', after the loan", np.cumsum(turbine["cash_equity"]), pens.SECOND)
        )
    scale = money_scale([values for _, values, _ in lines], view.currency)
    marks = [Mark(year, values * scale.factor, pen, label) for label, values, pen in lines]
    back = turbine["payback"]
    caption = (
        f"The cash is back after {view.show(back, 'years')}. "
        if back is not None
        else "The cash does not come back within its life. "
    )
    caption += (
        f"Discounted, it ends at the net present value, {view.written(turbine['npv'], 'money')}."
    )
    step = next(size for size in (1, 2, 5, 10, 25, 50) if year[-1] <= _MOST_TICKS * size)
    ticks = [(at, f"{at:.0f}") for at in year[::step]]
    return Plot(
        "Running total of the cash at P50",
        Axis("Years from the first payment", ticks=ticks),
        Axis(f"Cash ({scale.unit})" if scale.unit else "Cash"),
        marks,
        caption,
        f"Line chart of the running total of the cash. {caption}",
    )
