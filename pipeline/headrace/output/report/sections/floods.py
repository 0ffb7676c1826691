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
