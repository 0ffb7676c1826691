"""One turbine's energy in each month and each year, as columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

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
        """A column's figure, with no more decimals than there is room for."""
        shown = (value or 0) * self.scale.factor
        return f"{shown:.2f}" if 0 < shown < 1 else self.scale.number(value)

    @property
    def every(self) -> int:
        count = len(self.columns)
        return 1 if count <= _LABELLED else next(n for n in (2, 5, 10, 20, 100) if count <= 8 * n)


def is_p90_calibrated(view: View) -> bool:
    """Whether the trial of the P90 was on records like this one. Results of 0.1.0 had another."""
    is_river = WATER_BODIES[view.results.attrs["kind"]].is_river
    is_record = view.site["basis"] == "record" and (view.span or 0) >= 365 * DAY
    return is_river and is_record and bool(view.site["verdict"])


def calendar_columns(view: View) -> Iterator[BarChart]:
    """The charts of the turbine that the report is about."""
    turbine = view.subject
    if turbine is None or not turbine["annual_energy"]:
        return
    if turbine["monthly_energy"] is not None and np.isfinite(turbine["monthly_energy"]).sum() > 1:
        yield _months(view, turbine)
    if turbine["yearly_energy"] is not None and (view.site["year_coverage"] > _SLIVER).sum() > 1:
        yield _years(view, turbine)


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
    held = np.flatnonzero(
        np.isfinite(whole) if is_predicted else view.site["year_coverage"] > _SLIVER
    )
    columns = columns[held[0] : held[-1] + 1]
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
