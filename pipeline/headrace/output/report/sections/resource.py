"""The water: its record, duration curves and ratings."""

from collections.abc import Iterator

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
