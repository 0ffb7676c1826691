"""A duration table: values, each with the share of the time that it is exceeded."""

import math
from dataclasses import dataclass

import numpy as np

from headrace.common.errors import DataError
from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.common.text import joined, worded
from headrace.common.unit_table import DAY, YEAR
from headrace.common.units import RATIO
from headrace.records.curves.column_order import Column
from headrace.records.curves.reading import read_table
from headrace.records.series import TableData
from headrace.resource.dataset import ExtremeEstimate, FlowUncertainty
from headrace.resource.rating import ALIASES
from headrace.resource.starting_points.undated import SHOWN, Undated, normal_score, unit_of
from headrace.site.kinds import WaterBody
from headrace.site.series.forms import SERIES
from headrace.site.series.starting_points import DurationTable

_EXCEEDANCE = Column(
    "exceedance",
    RATIO,
    ("exceedence", "exceeded", "time exceeded", "percent", "time", "duration", "probability", "p"),
)
# Rows at 0% and 100% are the extremes of some decades of days, and lie this far from the ends.
_END = 1e-4
_EDGES = np.unique([*np.linspace(0, 1, 2001), 2 * _END, 1 - 2 * _END])
_DAY_IN_50_YEARS = DAY / (50 * YEAR)
_LEAST_ERROR = 0.02
# On log-probability paper: the distance between two rows that show a slope, the slopes that rivers'
# floods have, and the place of a day in three years, since a table may rest on no more.
_APART, _SLOPES, _RAREST_ROW = 0.3, (0.1, 1.6), 3.1


@dataclass(frozen=True)
class _Curve:
    """Rows by rising exceedance. A river's curve is nearly straight on log-probability paper."""

    share: Floats
    values: Floats

    def plain(self, share: Floats) -> Floats:
        """Straight between the rows, and level beyond them."""
        return np.interp(share, self.share, self.values)

    def logarithmic(self, share: Floats) -> Floats:
        """The same on log-probability paper, but towards a row of zero."""
        wet = self.values > 0
        line = np.interp(-_score(share), -_score(self.share[wet]), np.log(self.values[wet]))
        return np.where(share > self.share[wet][-1], self.plain(share), np.exp(line))

    def above(self, share: Floats, *, is_river: bool) -> Floats:
        """The curve carried on above its first row, as it runs up to that row."""
        scores = _score(self.share)
        lower = np.flatnonzero((self.values > 0) & (scores < scores[0] - _APART))
        if not (is_river and lower.size):
            slope = _slope(self.share, self.values)
            return np.asarray(self.values[0] + slope * (share - self.share[0]))
        rows = [0, lower[0]]
        slope = float(np.clip(_slope(scores[rows], np.log(self.values[rows])), *_SLOPES))
        reach = _score(share) - min(scores[0], _RAREST_ROW)
        return np.asarray(self.values[0] * np.exp(slope * reach))


def _score(share: Floats) -> Floats:
    return normal_score(np.where(share <= 0, _END, np.where(share >= 1, 1 - _END, share)))


def _slope(x: Floats, y: Floats) -> float:
    return float((y[1] - y[0]) / (x[1] - x[0])) if x[1] != x[0] else 0.0


def read_duration(spec: DurationTable, name: str, water: WaterBody) -> Undated:
    """The table as equal shares of the year. Beyond its first and last rows it stays level."""
    shown, is_river = SHOWN.get(name, name), water.is_river
    column = Column(shown, SERIES[name].dimension, (name, *ALIASES[name]))
    table = read_table(spec.duration, (_EXCEEDANCE, column))
    curve, notes = _checked(table, shown)
    share, weight = (_EDGES[1:] + _EDGES[:-1]) / 2, np.diff(_EDGES)
    values = curve.logarithmic(share) if is_river else curve.plain(share)
    carried = np.where(share < curve.share[0], curve.above(share, is_river=is_river), values)

    def departure(other: Floats) -> float:
        """Of the mean that the energy follows: a discharge's, or a speed's cube."""
        power = 3 if name == "velocity" else 1
        return abs(math.log((weight @ other**power) / (weight @ values**power))) / power

    # The truth lies between the readings that a table allows, so half of each gap is its error.
    size = math.hypot(departure(carried) / 2, departure(curve.plain(share)) / 2, _LEAST_ERROR)
    advice = f"Get the daily record of the {shown} that the duration table was made from."
    component = FlowUncertainty(
        "Duration table", size, "speed" if name == "velocity" else "discharge", advice
    )
    return Undated(
        "duration",
        values,
        weight,
        f"a duration table of {len(curve.share):,} {shown}s",
        table.source,
        (*table.findings, *notes, _account(curve, shown, unit_of(name))),
        (component,),
        _extreme_estimate(curve, name, is_river=is_river),
        rows=curve.share,
    )


def _checked(table: TableData, shown: str) -> tuple[_Curve, list[Finding]]:
    origin, notes = table.source.origin, []
    share, values = np.unique([table.numbers["exceedance"], table.numbers[shown]], axis=1)
    if 1 < share.max() <= 100 and "%" not in table.source.unit:
        share = share / 100
        message = "The exceedances in the duration table have no unit, and are taken as percent."
        notes.append(Finding("info", "unit_assumed", message))
    if share.min() < 0 or share.max() > 1:
        raise DataError(
            f"{origin}: an exceedance is outside 0 to 100%; give rows of [exceedance, {shown}], "
            "and turn days of the year into percent"
        )
    if values.min() < 0 or not values.any():
        raise DataError(f"{origin}: a {shown} is negative, or all are zero; give them from 0 up")
    if len(share) < 2:
        raise DataError(f"{origin}: a duration table needs two rows or more; add rows")
    if (repeats := share[1:][np.diff(share) == 0]).size:
        raise DataError(f"{origin}: it has two {shown}s at {100 * repeats[0]:g}%; keep one")
    if (rises := np.flatnonzero(np.diff(values) > 0)).size:
        low, high = 100 * share[rises[0] : rises[0] + 2]
        raise DataError(
            f"{origin}: the {shown} rises from {low:g}% to {high:g}%, but a higher {shown} is "
            "exceeded less often; correct the row, or for percentiles give 100% less each"
        )
    if share[0] > 0.5 or share[-1] < 0.5:
        raise DataError(
            f"{origin}: its rows run only from {100 * share[0]:g}% to {100 * share[-1]:g}% of the "
            "time; add rows on both sides of 50%, such as at 5% and 95%"
        )
    return _Curve(share, values), notes


def _account(curve: _Curve, shown: str, unit: str) -> Finding:
    ends = (
        ("highest", curve.share[0], curve.values[0]),
        ("lowest", 1 - curve.share[-1], curve.values[-1]),
    )
    template = f"at {{value:{unit}}} for the {{side}} {{percent:.3g}}% of the time"
    tails = [
        worded(template, value=value, side=side, percent=100 * share)
        for side, share, value in ends
        if share > 0
    ]
    message = "A duration table says nothing of seasons, dry years or floods."
    if tails:
        message += " In the tails beyond its rows the {shown} is held {tails}."
    return Finding(
        "warning",
        "duration_table",
        message,
        "Give the daily record that it was made from, if there is one.",
        values={"shown": shown, "tails": joined(", and ", tails)},
    )


def _extreme_estimate(curve: _Curve, name: str, *, is_river: bool) -> ExtremeEstimate:
    share = np.array([_DAY_IN_50_YEARS if is_river else 0.0])
    value = max(float(curve.above(share, is_river=is_river)[0]), float(curve.values[0]))
    how = "the duration table's curve, carried on to " + (
        "one day in 50 years" if is_river else "its end"
    )
    return ExtremeEstimate(name, value, how, is_flood=is_river)
