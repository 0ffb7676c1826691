"""The floods that the design speed rests on."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from headrace.output.charts.pens import SECOND, WATER
from headrace.output.charts.plots import Axis, Mark, Plot
from headrace.output.report.view import View

_RETURN_PERIODS = (1.1, 2, 5, 10, 20, 50, 100)
_DESIGN_PERIOD = 50


def flood_plots(view: View) -> Iterator[Plot]:
    """The annual maxima on Gumbel paper, with the fit that gives the 50-year level."""
    site = view.site
    if site["annual_maximum"] is None:
        return
    is_discharge = view.results["annual_maximum"].attrs["units"] == "m3/s"
    name, unit = ("discharge", "m3/s") if is_discharge else ("speed", "m/s")
    at, (along, levels) = _gumbel(site["annual_maximum_period"]), _curve(view)
    level = np.interp(_gumbel(_DESIGN_PERIOD), along, levels)
    level = site["design_discharge"] if is_discharge else level
    marks = [
        Mark(along, levels, SECOND, "Fit"),
        Mark(at, site["annual_maximum"], WATER, "Highest of each year", "dots"),
        Mark([_gumbel(_DESIGN_PERIOD)], [level], WATER, "50-year level", "ring"),
    ]
    low, high = min(at[0], _gumbel(1.1)) - 0.2, along[-1] + 0.3
    ticks = [(_gumbel(years), f"{years:g}") for years in _RETURN_PERIODS if _gumbel(years) < high]
    years = "one year" if len(at) == 1 else f"each of {len(at)} years"
    result = f"a 50-year {name} of {view.show(level, unit)}"
    caption = f"The highest {name} of {years} leads to {result}."
    if site["flood_level"] is not None:
        caption += (
            " The fit allows for floods that so few years may have missed, so it rises above the "
            "dots, and the more so the fewer they are."
        )
    yield Plot(
        "Floods and their return period",
        Axis("Return period (years)", low=low, high=high, ticks=ticks),
        Axis(name.capitalize(), unit),
        marks,
        caption,
        f"Dots of the highest {name} of {years} against return period, and a line to {result}.",
    )


def _curve(view: View) -> tuple[np.ndarray, np.ndarray]:
    site = view.site
    if site["flood_level"] is not None:
        return _gumbel(site["flood_period"]), site["flood_level"]
    # The results of 0.1.0 hold a Gumbel fit, which is straight on this paper.
    at, fit = _gumbel(site["annual_maximum_period"]), site["annual_maximum_fit"]
    ends = np.array([at[0], max(at[-1], _gumbel(_DESIGN_PERIOD))])
    return ends, fit[0] + (fit[-1] - fit[0]) * (ends - at[0]) / (at[-1] - at[0])


def _gumbel(years: Any) -> Any:
    return -np.log(-np.log(1 - 1 / years))
