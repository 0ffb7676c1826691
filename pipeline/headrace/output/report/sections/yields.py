"""The chapter on yield: energy by month and year, the P90, and the uncertainty budget."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from headrace.common.numeric import MONTH_DAYS, MONTH_NAMES
from headrace.common.unit_table import DAY
from headrace.output.display import Scale
from headrace.output.report.view import TurbineFigures, View
from headrace.site.kinds import WATER_BODIES

# More columns than this leave no room for a figure on each.
_LABELLED = 12
# A year that a record only just reaches into, as through its time zone, gets no column.
_SLIVER = 0.02


@dataclass(frozen=True)
class Bar:
    """A column. A `pale` one stands for only part of its period. With no value it is blank."""

    label: str
    value: float | None
    pale: bool = False


@dataclass(frozen=True)
class BarChart:
    """A column chart, with a line across it at `level`. Every `every`th column is named."""

    title: str
    columns: Sequence[Bar]
    scale: Scale
    caption: str
    level: float | None = None

    @property
    def top(self) -> float:
        return max(self.level or 0, *(column.value or 0 for column in self.columns))

    def figure(self, value: float | None) -> str:
        shown = (value or 0) * self.scale.factor
        return f"{shown:.2f}" if 0 < shown < 1 else self.scale.number(value)

    @property
    def every(self) -> int:
        count = len(self.columns)
        return 1 if count <= _LABELLED else next(n for n in (2, 5, 10, 20, 100) if count <= 8 * n)


@dataclass(frozen=True)
class YieldView:
    """`budget` has the uncertainty components of the report's subject, the largest first."""

    rows: list[TurbineFigures]
    has_losses: bool
    is_calibrated: bool
    spell_start: str | None
    charts: list[BarChart]
    budget: list[tuple[Any, ...]]


def yield_view(view: View) -> YieldView | None:
    """The chapter, if the report's subject gives any energy."""
    site, turbine, rows = view.site, view.subject, view.real or view.turbines
    if turbine is None or not turbine["annual_energy"]:
        return None
    gross, net = (sum(row[name] for row in rows) for name in ("gross_energy", "annual_energy"))
    is_record, water = site["basis"] == "record", WATER_BODIES[view.results.attrs["kind"]]
    # The P90 was calibrated on a year or more of river records. Results of 0.1.0 have no verdict.
    is_like = water.is_river and is_record and (view.span or 0) >= 365 * DAY and site["verdict"]
    is_dated = is_record and not view.has_finding("typical_year")
    start, charts = turbine["longest_spell_start"] if is_dated else None, []
    if turbine["monthly_energy"] is not None and np.isfinite(turbine["monthly_energy"]).sum() > 1:
        charts.append(_months(view, turbine))
    if turbine["yearly_energy"] is not None and (site["year_coverage"] > _SLIVER).sum() > 1:
        charts.append(_years(view, turbine))
    names = [f"uncertainty_{name}" for name in ("share", "source", "size", "of", "origin")]
    budget = sorted(turbine.rows(*names, "lifetime_uncertainty_share"), key=lambda row: -row[0])
    return YieldView(rows, gross > 1.000001 * net, bool(is_like), start, charts, budget)


def _known(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _months(view: View, turbine: TurbineFigures) -> BarChart:
    energy = turbine["monthly_energy"]
    scale = view.show.scale(energy, "kWh")
    best, worst = int(np.nanargmax(energy)), int(np.nanargmin(energy))
    caption = (
        f"The best month is {MONTH_NAMES[best]}, with {scale(energy[best])}. The poorest is "
        f"{MONTH_NAMES[worst]}, with {scale(energy[worst])}."
    )
    daily = energy / MONTH_DAYS
    if np.nanmin(daily) > 0.92 * np.nanmax(daily):
        caption = "The yield is steady through the year. Months differ mostly by their length."
    if np.isnan(energy).any():
        caption += " A dash is a month with no data."
    columns = [Bar(name[:3], _known(energy[at])) for at, name in enumerate(MONTH_NAMES)]
    return BarChart("Energy in an average month", columns, scale, caption)


def _years(view: View, turbine: TurbineFigures) -> BarChart:
    whole, recorded = turbine["yearly_energy"], turbine["yearly_recorded_energy"]
    is_predicted = view.site["basis"] == "harmonic"
    columns = [
        Bar(str(year), _known(part if np.isnan(energy) else energy), bool(np.isnan(energy)))
        for year, energy, part in zip(view.site["year"], whole, recorded, strict=True)
    ]
    is_shown = np.isfinite(whole) if is_predicted else view.site["year_coverage"] > _SLIVER
    columns = columns[is_shown.argmax() : np.flatnonzero(is_shown)[-1] + 1]
    scale = view.show.scale(whole, "kWh")
    caption = f"The line is the long-term mean, {scale(turbine['annual_energy'])}."
    if turbine["driest_year"] is not None:
        caption += (
            f" Whole years run from {scale(np.nanmin(whole))} in {turbine['driest_year']:.0f} to "
            f"{scale(np.nanmax(whole))} in {view.site['year'][np.nanargmax(whole)]}."
        )
    if any(column.pale and column.value for column in columns):
        caption += " A pale column is only part of a year."
    title = f"Energy in each {'predicted year' if is_predicted else 'year of the record'}"
    return BarChart(title, columns, scale, caption, turbine["annual_energy"])
