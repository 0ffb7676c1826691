"""The turbines side by side: their power curves and power duration."""

from collections.abc import Iterator, Sequence

import numpy as np
from markupsafe import Markup

from headrace.common.text import listed
from headrace.contracts.model import BETZ_LIMIT, GGS_LIMIT
from headrace.output.charts.pens import GUIDE
from headrace.output.charts.plots import SHARE_OF_TIME, Axis, Mark, Plot
from headrace.output.report.view import TurbineFigures, View, html, paragraph

COEFFICIENT_LINES = {"GGS": GGS_LIMIT, "Betz": BETZ_LIMIT}

_DRIVERS = {"speed": "m/s", "discharge": "m3/s", "head": "m"}


def turbines_introduction(view: View) -> Markup:
    """How to read the comparison."""
    net = "" if view.has_finding("no_losses") else ", after losses"
    return paragraph(
        f"Power and energy are for all of a turbine's units{net}.",
        len(view.turbines) > len(view.real)
        and html(
            "A <i>limit</i> is what theory allows an ideal rotor of that size. It frames the "
            "comparison, is drawn grey, dashed or hatched, and is never recommended."
        ),
        view.buildable != view.real
        and html(
            'One that is <i>not buildable</i> is never recommended, and <a href="#quality">Data '
            "quality</a> says why."
        ),
        len(view.drawn) < len(view.turbines)
        and f"The line charts show the {len(view.drawn)} that matter most, which have colours of "
        "their own.",
    )


def energy_caption(view: View) -> str:
    """The caption of the bars of AEP, or "" where there is nothing to compare."""
    turbines, rivals = view.turbines, view.buildable or view.real
    if len(turbines) < 2 or not any(turbine["annual_energy"] for turbine in turbines):
        return ""
    most = max(rivals or turbines, key=lambda turbine: turbine["annual_energy"])
    has_limits, among = len(turbines) > len(view.real), "In an average year"
    if 1 < len(rivals) < len(view.real):
        among = "Of those that can be built"
    elif len(rivals) > 1 and has_limits:
        among = "Of the real turbines"
    energy = "the most, " * (len(rivals) != 1) + view.show(most["annual_energy"], "kWh")
    limits = " A limit bounds only an installation of its own size." * has_limits
    return f"{among}, {most.label} gives {energy}.{limits}"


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
