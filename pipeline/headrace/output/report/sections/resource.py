"""The water: its record, duration curves and ratings."""

from collections.abc import Iterator

import numpy as np

from headrace.output.charts.pens import TRACE, WATER
from headrace.output.charts.plots import SHARE_OF_TIME, Axis, Mark, Plot
from headrace.output.report.sections.fits import extension_plot, rating_plot
from headrace.output.report.view import View

_UNITS = {"speed": "m/s", "discharge": "m3/s", "head": "m", "depth": "m"}


def resource_plots(view: View) -> Iterator[Plot]:
    """For each quantity that varies, its record and then its duration curve; then the ratings."""
    for name, unit in _UNITS.items():
        if _varies(view.site[f"record_{name}"]):
            yield _record(view, name, unit)
        if _varies(view.site[f"{name}_duration"]) and name != "depth":
            yield _duration(view, name, unit)
    for name, unit in _UNITS.items():
        if view.site[f"{name}_line_own"] is not None:
            yield extension_plot(view, name, unit)
        if view.site[f"{name}_rating_fit"]:
            yield rating_plot(view, name, unit)


def _varies(values: np.ndarray | None) -> bool:
    return values is not None and np.nanmax(values) - np.nanmin(values) > 1e-9 * np.nanmax(values)


def _record(view: View, name: str, unit: str) -> Plot:
    time, values = view.site["record_time"], view.site[f"record_{name}"]
    span = f"from {view.show(np.nanmin(values), unit)} to {view.show(np.nanmax(values), unit)}"
    caption = f"The {name} runs {span}."
    if view.site[f"{name}_rating_fit"]:
        caption += " It is not measured, but follows from the discharge through the rating."
    elif view.site[f"{name}_line_own"] is not None:
        caption += " Outside the site's own record it is estimated from the long one."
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
    marks = [Mark(shares, values, WATER, kind="area")]
    if (rows := view.site[f"{name}_duration_rows"]) is not None:
        marks.append(Mark(rows, np.interp(rows, shares, values), WATER, kind="dots"))
        note += " The dots are the rows given, and beyond them the curve is held level."
    elif view.site["basis"] == "monthly":
        note += " The curve is estimated from the monthly means."
    return Plot(
        f"{name.capitalize()} duration curve",
        SHARE_OF_TIME,
        Axis(name.capitalize(), unit),
        marks,
        f"The {name} is {summary}.{note}",
        f"Falling curve of {name} against the share of the time: {summary}.",
    )
