"""Charts of one series fitted to another: a rating, or the line that extends a short record."""

import numpy as np

from headrace.output.charts.pens import GUIDE, SECOND, WATER
from headrace.output.charts.plots import Axis, Mark, Plot
from headrace.output.report.view import View

_FITS = {
    "interpolate": "straight lines between the rows",
    "power_law": "a power law fitted to the rows",
    "polynomial": "a polynomial fitted to the rows",
}
# The ticks in each decade of a logarithmic axis that spans more than so many.
_STEPS: tuple[tuple[float, list[float]], ...] = (
    (2.5, [1]),
    (1.6, [1, 3]),
    (0.8, [1, 2, 5]),
    (0, [1, 1.5, 2, 3, 5, 7]),
)


def rating_plot(view: View, name: str, unit: str) -> Plot:
    """The rating that gives `name`, with its rows."""
    site = view.site
    fit, curve = site[f"{name}_rating_fit"], _curve(view, f"{name}_rating")
    if fit == "manning":
        marks = [Mark(*curve, WATER)]
        caption = f"Discharge becomes {name} by Manning's equation. No point of it is measured."
    else:
        rows = site[f"{name}_rating_row_discharge"], site[f"{name}_rating_row_value"]
        is_daily = ("speed", "rating") in site.rows(
            "extension_of", "extension_by"
        ) and name == "speed"
        marks = _rating_marks(rows, curve, fit, "Days measured" if is_daily else "Rows given")
        caption = _rating_caption(view, name, rows[0], is_daily=is_daily)
    return Plot(
        f"Rating: {name} from discharge",
        Axis("Discharge", "m3/s"),
        Axis(name.capitalize(), unit),
        marks,
        caption,
        f"Curve of {name} against discharge. {caption}",
    )


def _curve(view: View, prefix: str) -> tuple[np.ndarray, np.ndarray]:
    return view.site[f"{prefix}_discharge"], view.site[f"{prefix}_value"]


def _rating_marks(
    rows: tuple[np.ndarray, np.ndarray], curve: tuple[np.ndarray, np.ndarray], fit: str, label: str
) -> list[Mark]:
    first, last = rows[0].min(), rows[0].max()
    along = np.union1d(curve[0], [first, last])
    values = np.interp(along, *curve)
    within = along[(along >= first) & (along <= last)]
    line = rows if fit == "interpolate" else (within, np.interp(within, *curve))
    marks = [Mark(rows[0], rows[1], SECOND if len(rows[0]) >= 60 else WATER, label, "dots")]
    if last > first:
        marks.append(Mark(line[0], line[1], WATER, "Rating"))
    if (beyond := (along <= first) | (along >= last)).sum() > 2:
        marks.append(Mark(along, np.where(beyond, values, np.nan), GUIDE, "Extrapolated"))
    return marks


def _rating_caption(view: View, name: str, discharge: np.ndarray, *, is_daily: bool) -> str:
    site, fit = view.site, view.site[f"{name}_rating_fit"]
    if fit == "gaugings":
        exponent = site[f"{name}_rating_coefficients"][1]
        return (
            f"Discharge becomes {name} by a power law through what was gauged. Its exponent of "
            f"{exponent:.3g} is not measured, so the curve is the less sure the farther it runs."
        )
    how = "a power law fitted to the days measured" if is_daily else _FITS.get(fit, "the rows")
    covered = f"{view.show(discharge.min(), 'm3/s')} to {view.show(discharge.max(), 'm3/s')}"
    caption = f"Discharge becomes {name} by {how}, which cover {covered}."
    if (scatter := site[f"{name}_rating_scatter"]) is not None:
        caption += f" They scatter by {view.show(scatter, 'share')} about it."
    return caption


def extension_plot(view: View, name: str, unit: str) -> Plot:
    """The days in common and the line through them, on the logarithmic axes where it is fitted."""
    site = view.site
    dots = site[f"{name}_overlap_long"], site[f"{name}_overlap_own"]
    line, seen = (
        (site[f"{name}_line_long"], site[f"{name}_line_own"]),
        site[f"{name}_line_seen"] > 0,
    )
    # The dotted parts must meet the solid one.
    beyond = ~seen | ~np.roll(seen, 1) | ~np.roll(seen, -1)
    x, y = _logarithm(line[0]), _logarithm(line[1])
    dots_at = _logarithm(dots[0]), _logarithm(dots[1])
    marks = [
        Mark(*dots_at, SECOND, "Days in common", "dots"),
        Mark(x[seen], y[seen], WATER, "Fit"),
    ]
    if not seen.all():
        marks.append(Mark(x, np.where(beyond, y, np.nan), GUIDE, "Extrapolated"))
    caption = (
        f"Each dot is a day's {name} at both places. The line turns the rest of the long "
        "record into the site's, and keeps the spread between floods and droughts."
    )
    return Plot(
        f"Extension of the {name}",
        _logarithmic_axis(view, "In the long record", unit, np.append(x, dots_at[0])),
        _logarithmic_axis(view, "At the site", unit, np.append(y, dots_at[1])),
        marks,
        caption,
        f"Dots of the site's {name} against the long record's, and a line through them.",
    )


def _logarithm(values: np.ndarray) -> np.ndarray:
    return np.asarray(np.log10(np.where(values > 0, values, np.nan)))


def _logarithmic_axis(view: View, title: str, unit: str, places: np.ndarray) -> Axis:
    """Ticks at round figures in the reader's units."""
    scale = view.show.scale(1.0, unit)
    low, high = np.nanmin(places) - 0.05, np.nanmax(places) + 0.05
    steps = next(steps for decades, steps in _STEPS if high - low > decades)
    shown = np.outer(10.0 ** np.arange(-6, 9), steps).ravel()
    ticks = [
        (at, f"{value:,.8g}")
        for value, at in zip(shown, np.log10(shown / scale.factor), strict=True)
        if low <= at <= high
    ]
    return Axis(f"{title} ({scale.unit})", low=low, high=high, ticks=ticks[:: len(ticks) // 7 + 1])
