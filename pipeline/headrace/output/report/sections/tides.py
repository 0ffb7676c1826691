"""The tide: its fit against the record, and the current rose."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from headrace.output.charts.pens import WATER, Pen
from headrace.output.charts.plots import Axis, Mark, Plot
from headrace.output.display import significant
from headrace.output.report.view import View

# One hue from light to dark, so that the order of the classes shows in any vision and in grey.
_RAMP = ("#c3dce8", "#96c1d6", "#62a0bd", "#33789b", "#14546f", "#08303f")
_FIT_DAYS = 7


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
        alt = f"Line chart of the predicted current against time, {reach}."
        yield Plot("The predicted tide", *axes, [Mark(time, tide, thin)], caption, alt)
        return
    week = time <= time[0] + _FIT_DAYS
    explained = f"explains {view.show(site['tide_explained'], 'share')} of the record's variance"
    yield Plot(
        "The fitted tide against the record",
        *axes,
        [
            Mark(time[week], measured[week], Pen("#bcc5cd", width=2.8), "Measured"),
            Mark(time[week], tide[week], thin, "Fitted tide"),
        ],
        f"A week from the best-covered part of the record. The fit {explained}. Where the lines "
        "part, something other than the tide is at work, such as wind or river flow.",
        f"Two lines of current against time, measured and fitted. The fit {explained}.",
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
