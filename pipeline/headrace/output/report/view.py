"""The results as the report's sections and templates read them."""

import json
import math
import re
from collections.abc import Sequence
from datetime import datetime
from functools import cache
from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from markupsafe import Markup

from headrace.assessment.economics.income import YIELDS, Income, Sales, Savings
from headrace.assessment.run import figure_catalogue
from headrace.common.errors import HeadraceError
from headrace.common.text import duration
from headrace.output.charts import pens
from headrace.output.display import MISSING, Display, Prose, Scale, money
from headrace.results.declaration import MONEY, PER_KWH

_SUPPORTS = {
    "gravity": "gravity base",
    "pile": "pile",
    "drag": "drag anchor",
    "deadweight": "deadweight anchor",
}
# Rows of (label, text). The template leaves out one whose text is empty or a dash.
Facts: TypeAlias = Sequence[tuple[str, object]]


class Figures:
    """Stored variables by name: a number, a text, an array or a list of texts.

    A variable that is absent, NaN or empty reads as None. A template may write `site.mean_speed`
    for `site["mean_speed"]`. An undeclared name raises, unless a user's templates are in use.
    """

    def __init__(self, view: "View", values: dict[str, Any], index: int | tuple[()] = ()) -> None:
        self._view, self._values, self._index = view, values, index

    def __getitem__(self, name: str) -> Any:
        if name not in self._values:
            if self._view.is_strict and re.sub(r"^design\d+", "design<N>", name) not in _declared():
                # Not a KeyError, which Jinja would take for an undefined name and go on.
                raise NameError(f"no stage declares the figure {name}")
            return None
        value = np.asarray(self._values[name][self._index])
        if value.dtype.kind in "OU":
            return value.tolist() if any(value.ravel()) else None
        if value.dtype.kind == "M":
            return (value - np.datetime64("1970-01-01")) / np.timedelta64(1, "D")
        if value.ndim == 0:
            return None if math.isnan(value) else value.item()
        return None if np.isnan(value).all() else value

    def shown(self, name: str, unit: str = "") -> str:
        """A figure as the reader sees it, in its declared unit unless another is given."""
        return self._view.written(self[name], unit or _declared()[name])

    def parsed(self, name: str) -> Any:
        return json.loads(self[name] or "null")

    def rows(self, *names: str) -> list[tuple[Any, ...]]:
        """Zip variables along their dimension, keeping the rows in which the first has a value."""
        columns = [self[name] for name in names]
        if columns[0] is None:
            return []
        filled = ([None] * len(columns[0]) if column is None else column for column in columns)
        rows = (tuple(map(_cell, row)) for row in zip(*filled, strict=True))
        return [row for row in rows if row[0] is not None]


@cache
def _declared() -> dict[str, str]:
    """The unit of each declared figure."""
    every = (figure for figures in figure_catalogue() for figure in figures)
    return {figure.name: "count" if figure.kind is int else figure.unit for figure in every}


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return value or None
    return None if value is None or math.isnan(value) else float(value)


class TurbineFigures(Figures):
    """One turbine's variables, with the pen that it has in every chart."""

    def __init__(self, view: "View", values: dict[str, Any], index: int) -> None:
        super().__init__(view, values, index)
        self.index = index
        self.name: str = self["turbine"] or ""
        self.is_limit = bool(self["is_limit"])
        self.pen = pens.SPARE_LIMIT if self.is_limit else pens.SPARE_TURBINE
        self.needs_tag = self.is_limit and "limit" not in self.name.lower().split()
        self.is_ruled_out = self["buildable"] == 0 and not self.is_limit
        self.is_drawn, self.supplies_load = False, self["renewable_share"] is not None
        self.is_controlled = self["control"] in ("pitch", "stall")
        self.lines = int(self["mooring_lines"] or 1)
        self.support_name = _SUPPORTS.get(self["anchor_type"] or self["support_type"], "mooring")

    @property
    def label(self) -> str:
        """Its name in a legend."""
        if self.is_ruled_out:
            return f"{self.name} (not buildable)"
        return f"{self.name} (limit)" if self.needs_tag else self.name


class View:
    """The results, prepared for the report's sections and the workbook.

    `turbines` are those that were assessed, real ones first, and `others` the rest. `lead` is the
    recommended one, if any. `ranked` orders them by importance, and `subject` is its first. Those
    in `drawn` have their own colour, and those in `detailed` get a chart each.
    """

    def __init__(self, results: xr.Dataset, show: Display, *, is_strict: bool = True) -> None:
        self.results, self.show, self.is_strict = results, show, is_strict
        variables = {str(name): item for name, item in results.variables.items()}
        own = {name: item.values for name, item in variables.items() if "turbine" in item.dims}
        shared = {name: item.values for name, item in variables.items() if name not in own}
        self.site = Figures(self, shared)
        listed = [TurbineFigures(self, own, at) for at in range(results.sizes.get("turbine", 0))]
        assessed = [turbine for turbine in listed if turbine["status"] == "ok"]
        self.others = [turbine for turbine in listed if turbine not in assessed]
        self.turbines = sorted(assessed, key=lambda turbine: turbine.is_limit)
        self.real = [turbine for turbine in assessed if not turbine.is_limit]
        self.buildable = [turbine for turbine in self.real if not turbine.is_ruled_out]
        self.lead = next((t for t in self.real if t.name == self.site["recommended"]), None)
        self.ranked = ranked = sorted(self.turbines, key=self._rank)
        self.subject = next(iter(ranked), None)
        _assign_pens(pens.TURBINES, [turbine for turbine in ranked if not turbine.is_limit])
        _assign_pens(pens.LIMITS, [turbine for turbine in ranked if turbine.is_limit])
        self.drawn = [turbine for turbine in self.turbines if turbine.is_drawn]
        self.detailed = [t for t in ranked if t.is_drawn and not t.is_limit] or ranked[:1]
        self.currency: str = results.attrs.get("currency", "")
        self.per_kwh = f"{self.currency}/kWh" if self.currency else "per kWh"
        volume = show.scale(1, "L")
        per_volume = f"{self.currency}/{volume.unit}" if self.currency else f"per {volume.unit}"
        self.fuel_price = Scale(per_volume, 1 / volume.factor)
        self.findings: list[dict[str, Any]] = self.attribute("findings") or []
        self.settings: list[dict[str, Any]] = self.attribute("settings") or []
        sentences, paths = self.attribute("sentences") or {}, self.attribute("inputs") or ()
        self.prose = Prose(show, sentences, paths)

    def _rank(self, turbine: TurbineFigures) -> tuple[bool, bool, bool, float]:
        lesser = turbine is not self.lead, turbine.is_limit, turbine.is_ruled_out
        return *lesser, -turbine["annual_energy"]

    @property
    def span(self) -> float | None:
        """The length of the record in seconds. Its last sample stands for a step, like the rest."""
        if "start" not in self.results.attrs:
            return None
        start, end = (datetime.fromisoformat(self.results.attrs[key]) for key in ("start", "end"))
        steps = (source.get("step_s") for source in self.attribute("sources"))
        step: float = min(filter(None, steps), default=0)
        return (end - start).total_seconds() + step

    def foremost(self, turbines: Sequence[TurbineFigures]) -> TurbineFigures:
        """The most important of these turbines."""
        return min(turbines, key=self._rank)

    def attribute(self, name: str) -> Any:
        """An attribute that holds JSON, or None."""
        return json.loads(self.results.attrs.get(name, "null"))

    def setting(self, key: str, turbine: str = "") -> Any:
        """The resolved value of a key of the site file, or None."""
        found = (row for row in self.settings if (row["turbine"], row["key"]) == (turbine, key))
        return next((row["value"] for row in found), None)

    def is_given(self, key: str, turbine: str = "") -> bool:
        rows = (row for row in self.settings if (row["turbine"], row["key"]) == (turbine, key))
        return all(row["given"] for row in rows)

    def has_finding(self, code: str) -> bool:
        return any(finding["code"] == code for finding in self.findings)

    def having(self, *names: str) -> list[TurbineFigures]:
        """The assessed turbines to which any of the variables applies."""
        return [t for t in self.turbines if any(t[name] is not None for name in names)]

    def applying(self, columns: Sequence[Sequence[str]], rows: Sequence[Figures]) -> list[Any]:
        """Those of the columns, each a heading and a figure's name, that are not empty."""
        return [column for column in columns if any(row[column[1]] is not None for row in rows)]

    def written(self, value: float | str | None, unit: str) -> str:
        """A value in a declared unit, in one that `Display` knows, or as a count or a duration."""
        if isinstance(value, str) or value is None:
            return value or MISSING
        if unit == "count":
            return f"{value:,.0f}"
        if unit == "duration":
            return duration(value) if value else "none"
        if unit in (MONEY, "money"):
            return money(value, self.currency)
        return self.show(value, {PER_KWH: self.per_kwh, "year": "years"}.get(unit, unit))


def _assign_pens(palette: Sequence[pens.Pen], ranked: Sequence[TurbineFigures]) -> None:
    """Give the best turbines pens in the site file's order, so that ranking changes no colour."""
    chosen = sorted(ranked[: len(palette)], key=lambda turbine: turbine.index)
    for turbine, pen in zip(chosen, palette, strict=False):
        turbine.pen, turbine.is_drawn = pen, True


def stored_options(results: xr.Dataset) -> dict[str, Any]:
    """The site's `report` keys, as the results carry them."""
    if "report" not in results.attrs or "status" not in results:
        raise HeadraceError(
            "this Dataset is not Headrace's results; give what headrace.assess returns, or "
            "results.nc opened with xarray.open_dataset"
        )
    options: dict[str, Any] = json.loads(results.attrs["report"])
    return options


def known(value: float | None) -> float:
    """A figure, with NaN for one that does not apply."""
    return math.nan if value is None else value


def stored_income(view: View, turbine: TurbineFigures) -> Income:
    """Rebuild the turbine's income from the results, for the workbook's formulae."""
    if turbine["earning_unit"] is None:
        has_load = view.site["mean_load"] is not None or view.has_finding("no_supply")
        return Income() if has_load else Sales(known(view.setting("finance.price")))
    amount = turbine["earning_amount"]
    other, renewals = turbine["earning_other"], turbine["earning_renewals"]
    other, renewals = (amount * math.nan if row is None else row for row in (other, renewals))
    terms = known(turbine["earning_price"]), turbine["battery_cost"], turbine["earning_unit"]
    return Savings(*terms, amount, other, renewals, YIELDS[: len(amount)])


def html(template: str, *values: object) -> Markup:
    """Trusted markup, with each value escaped in place of a {}."""
    return Markup(template).format(*values)


def paragraph(*sentences: object) -> Markup:
    """Join the sentences that are non-empty text, so that `condition and "..."` can be passed."""
    return Markup(" ").join(text for text in sentences if text and isinstance(text, str))
