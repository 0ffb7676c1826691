"""The chapter on the resource: its figures, record, duration and rating curves, and its tide."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from markupsafe import Markup

from headrace.common.text import capitalised
from headrace.output.charts.pens import GUIDE, SECOND, TRACE, WATER, Pen
from headrace.output.charts.plots import SHARE_OF_TIME, Axis, Mark, Plot
from headrace.output.display import long_date, significant
from headrace.output.report.view import Facts, View, known, paragraph
from headrace.resource.figures import SERIES_UNITS

# By the resource's basis, what the long term is where that has no record behind it.
_UNDATED = {
    "constant": "The flow is taken to be the same all year. No record stands behind it, so the "
    "figures hold only as far as the real flow is that steady.",
    "distribution": "The long term is a given distribution of speeds. It has no dates, so it says "
    "nothing of seasons or of one year against another.",
    "duration": "The long term is a given duration table. It has no dates, so it says nothing of "
    "seasons, of one year against another, or of spells without power.",
    "monthly": "The long term is built from twelve monthly means. They show the seasons, but not "
    "single days, floods or dry years.",
    "spring_neap": "The long term is a tide that turns twice a day, and whose peaks swing between "
    "the given spring and neap rates. A chart gives it no times, so it says nothing of when the "
    "power comes.",
}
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

# One hue from light to dark, so that the order of the classes shows in any vision and in grey.
_RAMP = ("#c3dce8", "#96c1d6", "#62a0bd", "#33789b", "#14546f", "#08303f")
_FIT_DAYS = 7
_ANGLES = {"flood_direction": "%03.0f°", "ebb_direction": "%03.0f°", "direction_asymmetry": "%.0f°"}


def resource_introduction(view: View) -> Markup:
    """What the long term is, and the power that the water carries."""
    site, attrs, basis = view.site, view.results.attrs, view.site["basis"]
    count = rows = f"{site['samples']:,} samples"
    if "start" in attrs:
        rows += f" from {long_date(attrs['start'])} to {long_date(attrs['end'])}"
    if basis in _UNDATED:
        what = _UNDATED[basis]
    elif site["extension_of"]:
        what = f"The long term is the site's own short record, extended with a long one: {rows}."
    elif basis == "harmonic" and site["tide_explained"] is None:
        what = "The long term is the tide that the given constituents predict over the 18.61-year "
        what += "lunar cycle."
    elif basis == "harmonic":
        what = f"A tide is fitted to {rows}, and is predicted over the 18.61-year lunar cycle."
    elif view.has_finding("typical_year"):
        what = f"The long term is a typical year of {count}."
    else:
        what = f"The long term is the record as it stands: {rows}."
    density, mean = site["mean_power_density"], "a mean of " * (basis != "constant")
    carries = f"The water carries {mean}{site.shown('mean_power_density')} of rotor area."
    return paragraph(what, density is not None and carries)


def resource_facts(view: View) -> Facts:
    """The resource's figures, as far as its basis gives them a meaning."""
    site, basis = view.site, view.site["basis"]
    mean, is_tide = "mean " * (basis != "constant"), basis == "harmonic"
    has_streams = basis != "spring_neap"
    # The highest sample of a table or of monthly means is no extreme of the river's.
    has_highest = basis not in ("constant", "duration", "monthly")
    depth_varies = known(site["mean_depth"]) > known(site["lowest_depth"]) * 1.0001
    rows = [
        (f"{mean}speed", "mean_speed", True),
        ("Highest speed" + ", long term" * is_tide, "max_speed", has_highest),
        ("Highest measured speed", "max_measured_speed", is_tide),
        (f"{mean}power density", "mean_power_density", True),
        ("The same, in the record alone", "record_power_density", True),
        (f"{mean}discharge", "mean_discharge", True),
        ("Highest discharge", "max_discharge", has_highest),
        (f"{mean}head", "mean_head", True),
        ("Mean depth", "mean_depth", depth_varies),
        ("Lowest depth" if depth_varies else "Depth", "lowest_depth", True),
        ("Share of the span with data", "coverage", True),
        ("Flood flows towards", "flood_direction", True),
        ("Ebb flows towards", "ebb_direction", True),
        ("Departure from opposite", "direction_asymmetry", True),
        ("Mean speed on the flood", "flood_mean_speed", has_streams),
        ("Mean speed on the ebb", "ebb_mean_speed", has_streams),
        ("Share of the energy on the flood", "flood_energy_share", has_streams),
        ("Share of the energy that is not tidal", "non_tidal_energy_share", True),
    ]
    facts = [
        (capitalised(label), _ANGLES[name] % site[name] if name in _ANGLES else site.shown(name))
        for label, name, applies in rows
        if applies and site[name] is not None
    ]
    for name, sides in (("latitude", "NS"), ("longitude", "EW")):
        if (degrees := view.setting(f"location.{name}")) is not None:
            facts.append((capitalised(name), f"{abs(degrees):g}° {sides[degrees < 0]}"))
    return facts


def resource_plots(view: View) -> Iterator[Plot]:
    """For each quantity that varies, its record and then its duration curve; then the ratings."""
    for name, unit in SERIES_UNITS.items():
        if _varies(view.site[f"record_{name}"]):
            yield _record(view, name, unit)
        if _varies(view.site[f"{name}_duration"]) and name != "depth":
            yield _duration(view, name, unit)
    for name, unit in SERIES_UNITS.items():
        if view.site[f"{name}_line_own"] is not None:
            yield _extension(view, name, unit)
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
    title = f"{name.capitalize()} through {'a typical year' if is_typical else 'the record'}"
    x = Axis("Month", "calendar", None) if is_typical else Axis("Date", "time", None)
    return Plot(title, x, Axis(name.capitalize(), unit), marks, caption)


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
    y, caption = Axis(name.capitalize(), unit), f"The {name} is {summary}.{note}"
    return Plot(f"{y.title} duration curve", SHARE_OF_TIME, y, marks, caption)


def _rating(view: View, name: str, unit: str) -> Plot:
    site, fit = view.site, view.site[f"{name}_rating_fit"]
    curve = site[f"{name}_rating_discharge"], site[f"{name}_rating_value"]
    marks = [Mark(*curve, WATER)]
    caption = f"Discharge becomes {name} by Manning's equation. No point of it is measured."
    if fit != "manning":
        rows = site[f"{name}_rating_row_discharge"], site[f"{name}_rating_row_value"]
        is_daily = name == "speed" and (name, "rating") in site.rows("extension_of", "extension_by")
        marks = _rating_marks(rows, curve, fit, "Days measured" if is_daily else "Rows given")
        caption = _rating_caption(view, name, rows[0], is_daily=is_daily)
    axes = Axis("Discharge", "m3/s"), Axis(name.capitalize(), unit)
    return Plot(f"Rating: {name} from discharge", *axes, marks, caption)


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
    if site[f"{name}_rating_scatter"] is not None:
        caption += f" They scatter by {site.shown(f'{name}_rating_scatter')} about it."
    return caption


def _extension(view: View, name: str, unit: str) -> Plot:
    """The days in common and the line through them, on the logarithmic axes where it is fitted."""
    site = view.site
    dots = site[f"{name}_overlap_long"], site[f"{name}_overlap_own"]
    seen = site[f"{name}_line_seen"] > 0
    # The dotted parts must meet the solid one.
    beyond = ~seen | ~np.roll(seen, 1) | ~np.roll(seen, -1)
    x, y = _logarithm(site[f"{name}_line_long"]), _logarithm(site[f"{name}_line_own"])
    dots_at = _logarithm(dots[0]), _logarithm(dots[1])
    marks = [Mark(*dots_at, SECOND, "Days in common", "dots"), Mark(x[seen], y[seen], WATER, "Fit")]
    if not seen.all():
        marks.append(Mark(x, np.where(beyond, y, np.nan), GUIDE, "Extrapolated"))
    caption = (
        f"Each dot is a day's {name} at both places. The line turns the rest of the long "
        "record into the site's, and keeps the spread between floods and droughts."
    )
    along = _logarithmic_axis(view, "In the long record", unit, np.append(x, dots_at[0]))
    upright = _logarithmic_axis(view, "At the site", unit, np.append(y, dots_at[1]))
    return Plot(f"Extension of the {name}", along, upright, marks, caption)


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


def tide_plots(view: View) -> Iterator[Plot]:
    """A stretch of the harmonic tide, over the measurements where there are any."""
    site = view.site
    if site["fit_tide"] is None:
        return
    time, tide, measured = site["fit_time"], site["fit_tide"], site["fit_measured"]
    axes = Axis("Date", "time", None), Axis("Current, flood positive", "m/s")
    thin = replace(WATER, width=1)
    if measured is None:
        reach = f"up to {view.show(np.nanmax(abs(tide)), 'm/s')}"
        caption = f"The first days that the constituents predict, with currents of {reach}."
        yield Plot("The predicted tide", *axes, [Mark(time, tide, thin)], caption)
        return
    week = time <= time[0] + _FIT_DAYS
    explained = f"explains {site.shown('tide_explained')} of the record's variance"
    yield Plot(
        "The fitted tide against the record",
        *axes,
        [
            Mark(time[week], measured[week], Pen("#bcc5cd", width=2.8), "Measured"),
            Mark(time[week], tide[week], thin, "Fitted tide"),
        ],
        f"A week from the best-covered part of the record. The fit {explained}. Where the lines "
        "part, something other than the tide is at work, such as wind or river flow.",
    )


@dataclass(frozen=True)
class Rose:
    """A current rose of radius 1.

    `petals` are (bearing, radius, colour), to paint in order, and each is `spread` degrees wide.
    `rings` are (radius, label), and `classes` (colour, label).
    """

    petals: list[tuple[float, float, str]]
    spread: float
    rings: list[tuple[float, str]]
    classes: list[tuple[str, str]]
    commonest: float
    emptiest: float


def current_rose(view: View) -> Rose | None:
    """The share of the time in each direction and class of speed."""
    shares, bearings = view.site["rose_share"], view.site["rose_direction"]
    if shares is None:
        return None
    shares = shares[:, : np.flatnonzero(shares.any(axis=0))[-1] + 1]
    firsts = np.arange(0, shares.shape[1], -(-shares.shape[1] // len(_RAMP)))
    classes = np.add.reduceat(shares, firsts, axis=1)
    reach = classes.cumsum(axis=1)
    step = next(s for s in (0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5) if reach.max() <= 3.001 * s)
    rings = step * np.arange(1, np.ceil(reach.max() / step - 1e-9) + 1)
    colours = [_RAMP[round(at)] for at in np.linspace(0, len(_RAMP) - 1, len(firsts))]
    petals = [
        (float(bearing), float(reach[sector, rank] / rings[-1]), colours[rank])
        for sector, bearing in enumerate(bearings)
        for rank in reversed(range(len(firsts)))
        if classes[sector, rank] > 0
    ]
    # The rings are labelled along the diagonal that the petals leave most free.
    diagonals = np.array([45, 135, 225, 315])
    near = np.abs((bearings - diagonals[:, None] + 180) % 360 - 180) <= 25
    return Rose(
        petals,
        360 / len(bearings),
        [(float(ring / rings[-1]), f"{ring:.0%}") for ring in rings],
        list(zip(colours, _class_labels(view, view.site["rose_speed"][firsts]), strict=True)),
        float(bearings[np.argmax(reach[:, -1])]),
        float(diagonals[np.argmin(near @ reach[:, -1])]),
    )


def _class_labels(view: View, edges: np.ndarray) -> list[str]:
    scale = view.show.scale(edges, "m/s")
    words = [significant(edge * scale.factor, trim=True) for edge in edges]
    return [*(f"{low}–{high}" for low, high in pairwise(words)), f"over {words[-1]} {scale.unit}"]
