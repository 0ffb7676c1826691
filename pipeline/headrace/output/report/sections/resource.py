"""The water: its record, duration curves, ratings and floods."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from headrace.output.charts.pens import GUIDE, SECOND, TRACE, WATER
from headrace.output.charts.plots import SHARE_OF_TIME, Axis, Mark, Plot
from headrace.output.report.view import View

_UNITS = {"speed": "m/s", "discharge": "m3/s", "head": "m", "depth": "m"}
_FITS = {
    "interpolate": "straight lines between the rows",
    "power_law": "a power law fitted to the rows",
    "polynomial": "a polynomial fitted to the rows",
}
_RETURN_PERIODS = (1.1, 2, 5, 10, 20, 50, 100)
_DESIGN_PERIOD = 50


def resource_plots(view: View) -> Iterator[Plot]:
    """For each quantity that varies, its record and then its duration curve; then the ratings."""
    for name, unit in _UNITS.items():
        if _varies(view.site[f"record_{name}"]):
            yield _record(view, name, unit)
        if _varies(view.site[f"{name}_duration"]) and name != "depth":
            yield _duration(view, name, unit)
    for name, unit in _UNITS.items():
        if view.site[f"{name}_rating_fit"]:
            yield _rating(view, name, unit)


def _varies(values: np.ndarray | None) -> bool:
    return values is not None and np.nanmax(values) - np.nanmin(values) > 1e-9 * np.nanmax(values)


def _record(view: View, name: str, unit: str) -> Plot:
    time, values = view.site["record_time"], view.site[f"record_{name}"]
    span = f"from {view.show(np.nanmin(values), unit)} to {view.show(np.nanmax(values), unit)}"
    caption = f"The {name} runs {span}."
    if view.site[f"{name}_rating_fit"]:
        caption += " It is not measured, but follows from the discharge through the rating."
    if np.isnan(values).any():
        caption += " Breaks in the line are gaps in the data."
    marks = [Mark(time, values, TRACE if len(time) > 200 else WATER)]
    # A sample with a gap on both sides has no line to stand on.
    known = np.pad(np.isfinite(values), 1)
    if (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any():
        marks.append(Mark(time[alone], values[alone], WATER, kind="dots"))
    is_typical = view.has_finding("typical_year")
    return Plot(
        f"{name.capitalize()} through {'a typical year' if is_typical else 'the record'}",
        Axis("Month", "calendar", None) if is_typical else Axis("Date", "time", None),
        Axis(name.capitalize(), unit),
        marks,
        caption,
        f"Line chart of {name} against time, {span}.",
    )


def _duration(view: View, name: str, unit: str) -> Plot:
    shares, values = view.site["exceedance"], view.site[f"{name}_duration"]
    high, middle, low = (view.show(v, unit) for v in np.interp([0.1, 0.5, 0.9], shares, values))
    summary = f"at least {low} for 90% of the time, {middle} for half of it and {high} for 10%"
    note = " Power grows with the cube of speed, so the left end counts most." * (name == "speed")
    return Plot(
        f"{name.capitalize()} duration curve",
        SHARE_OF_TIME,
        Axis(name.capitalize(), unit),
        [Mark(shares, values, WATER, kind="area")],
        f"The {name} is {summary}.{note}",
        f"Falling curve of {name} against the share of the time: {summary}.",
    )


def _rating(view: View, name: str, unit: str) -> Plot:
    site, show = view.site, view.show
    rows = site[f"{name}_rating_row_discharge"], site[f"{name}_rating_row_value"]
    first, last = rows[0].min(), rows[0].max()
    curve = site[f"{name}_rating_discharge"], site[f"{name}_rating_value"]
    along = np.union1d(curve[0], [first, last])
    values = np.interp(along, *curve)
    within = along[(along >= first) & (along <= last)]
    line = (
        rows if site[f"{name}_rating_fit"] == "interpolate" else (within, np.interp(within, *curve))
    )
    marks = [
        Mark(rows[0], rows[1], SECOND if len(rows[0]) >= 60 else WATER, "Rows given", "dots"),
        Mark(line[0], line[1], WATER, "Rating"),
    ]
    if (beyond := (along <= first) | (along >= last)).sum() > 2:
        marks.append(Mark(along, np.where(beyond, values, np.nan), GUIDE, "Extrapolated"))
    covered = f"{show(first, 'm3/s')} to {show(last, 'm3/s')}"
    fit = _FITS.get(site[f"{name}_rating_fit"], "a curve through the rows")
    caption = f"Discharge becomes {name} by {fit}, which cover {covered}."
    if (scatter := site[f"{name}_rating_scatter"]) is not None:
        caption += f" They scatter by {show(scatter, 'share')} about it."
    return Plot(
        f"Rating: {name} from discharge",
        Axis("Discharge", "m3/s"),
        Axis(name.capitalize(), unit),
        marks,
        caption,
        f"Curve of {name} against discharge, with the given rows from {covered} as dots.",
    )


def flood_plots(view: View) -> Iterator[Plot]:
    """The annual maxima on Gumbel paper, where the design speed rests on them."""
    site = view.site
    if site["annual_maximum"] is None:
        return
    is_discharge = view.results["annual_maximum"].attrs["units"] == "m3/s"
    name, unit = ("discharge", "m3/s") if is_discharge else ("speed", "m/s")
    at, design_at = _gumbel(site["annual_maximum_period"]), _gumbel(_DESIGN_PERIOD)
    fit, ends = site["annual_maximum_fit"], np.array([at[0], max(at[-1], design_at)])
    line = fit[0] + (fit[-1] - fit[0]) * (ends - at[0]) / (at[-1] - at[0])
    marks = [
        Mark(ends, line, SECOND, "Gumbel fit"),
        Mark(at, site["annual_maximum"], WATER, "Highest of each year", "dots"),
    ]
    design = site[f"design_{name}"]
    if design is not None:
        marks.append(Mark([design_at], [design], WATER, "Design value", "ring"))
    low, high = min(at[0], _gumbel(1.1)) - 0.2, ends[1] + 0.3
    ticks = [(_gumbel(years), f"{years:g}") for years in _RETURN_PERIODS if _gumbel(years) < high]
    result = f"a design {name} of {view.show(design, unit)}"
    yield Plot(
        "Floods and their return period",
        Axis("Return period (years)", low=low, high=high, ticks=ticks),
        Axis(name.capitalize(), unit),
        marks,
        f"The highest {name} of each of {len(at)} years leads to {result}. The closer the dots "
        "lie to the line, the more the estimate can be trusted.",
        f"Dots of {len(at)} annual maxima against return period, and a line that gives {result}.",
    )


def _gumbel(years: Any) -> Any:
    return -np.log(-np.log(1 - 1 / years))
