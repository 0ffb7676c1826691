"""The turbines side by side: their power curves and power duration."""

from collections.abc import Iterator, Sequence

import numpy as np

from headrace.common.text import listed
from headrace.contracts.model import BETZ_LIMIT, GGS_LIMIT
from headrace.output.charts.pens import GUIDE
from headrace.output.charts.plots import SHARE_OF_TIME, Axis, Mark, Plot
from headrace.output.report.view import TurbineFigures, View

COEFFICIENT_LINES = {"GGS": GGS_LIMIT, "Betz": BETZ_LIMIT}

_DRIVERS = {"speed": "m/s", "discharge": "m3/s", "head": "m"}


def turbine_plots(view: View) -> Iterator[Plot]:
    """The charts in which each turbine is a line."""
    for name, unit in _DRIVERS.items():
        driven = [t for t in view.drawn if t["curve_variable"] == name]
        if any(turbine["curve_power"].any() for turbine in driven):
            yield _power_curves(view, driven, name, unit)
    if varying := [t for t in view.drawn if np.ptp(t["power_duration"]) > 1e-9 * t["mean_power"]]:
        yield _power_duration(view, view.foremost(varying))


def _names(turbines: Sequence[TurbineFigures]) -> str:
    return listed([turbine.label for turbine in turbines])


def _power_axis(title: str, turbines: Sequence[TurbineFigures], name: str) -> tuple[Axis, str]:
    """An axis on which no limit flattens the real turbines, and what the caption says of it."""
    real = max((np.nanmax(t[name]) for t in turbines if not t.is_limit), default=0)
    if real and any(np.nanmax(turbine[name]) > 2.5 * real for turbine in turbines):
        return Axis(title, "W", 0, 1.6 * real), " A limit runs off the top."
    return Axis(title, "W"), ""


def _power_curves(view: View, turbines: Sequence[TurbineFigures], name: str, unit: str) -> Plot:
    marks = [Mark(t[f"curve_{name}"], t["curve_power"], t.pen, t.label) for t in turbines]
    mean = view.site[f"mean_{name}"]
    caption = f"The electrical power of one unit at each {name}, before losses."
    if name == "discharge":
        # One unit gets only its part of the site's discharge, so the site's mean has no place here.
        caption += " The head is held at its mean."
    elif mean is not None and mean <= max(np.nanmax(t[f"curve_{name}"]) for t in turbines):
        what = f"The site's {'' if view.site['basis'] == 'constant' else 'mean '}{name}"
        marks.append(Mark(mean, 0, GUIDE, what, "upright"))
        caption += f" {what} is {view.show(mean, unit)}."
    top = view.show(max(np.nanmax(t["curve_power"]) for t in turbines), "W")
    axis, note = _power_axis("Power of one unit", turbines, "curve_power")
    return Plot(
        "Power curves" if name == "speed" else f"Power against {name}",
        Axis(f"{name.capitalize()} at the unit", unit),
        axis,
        marks,
        caption + note,
        f"Line chart of power against {name} for {_names(turbines)}, up to {top}.",
    )


def _power_duration(view: View, subject: TurbineFigures) -> Plot:
    shares = view.site["exceedance"]
    high, middle = np.interp([0.1, 0.5], shares, subject["power_duration"])
    summary = f"{subject.name} gives at least {view.show(high, 'W')} for 10% of the time"
    if high == 0:
        summary = f"{subject.name} gives power for under 10% of the time"
    elif middle > 0:
        summary += f", and {view.show(middle, 'W')} for half of it"
    axis, note = _power_axis("Net power of all units", view.drawn, "power_duration")
    return Plot(
        "Power duration curves",
        SHARE_OF_TIME,
        axis,
        [Mark(shares, t["power_duration"], t.pen, t.label) for t in view.drawn],
        f"The area under a curve is its energy. Here {summary}.{note}",
        f"Falling curves of power against the share of the time for {_names(view.drawn)}.",
    )
