"""The chapter that compares the turbines: energy, power coefficients, curves and losses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from markupsafe import Markup

from headrace.contracts.flow import DRIVER_UNITS
from headrace.contracts.model import BETZ_LIMIT, GGS_LIMIT
from headrace.output.charts.pens import GUIDE
from headrace.output.charts.plots import SHARE_OF_TIME, Axis, Mark, Plot
from headrace.output.report.view import TurbineFigures, View, html, paragraph


@dataclass(frozen=True)
class Coefficients:
    """The chart of power coefficients up to `top`. Each of `rows` is (turbine, mean, best)."""

    rows: list[tuple[TurbineFigures, float, float]]
    top: float
    caption: str
    lines: ClassVar = {"GGS": GGS_LIMIT, "Betz": BETZ_LIMIT}


@dataclass(frozen=True)
class TurbinesView:
    """Each of `chains` is a turbine, the stages of its efficiency chain, and their caption."""

    introduction: Markup
    energy_caption: str
    coefficients: Coefficients | None
    plots: list[Plot]
    chains: list[tuple[TurbineFigures, list[tuple[Any, ...]], str]]


def turbines_view(view: View) -> TurbinesView:
    chains = [_chain(view, turbine) for turbine in view.detailed if turbine["mean_power"]]
    caption, plots = _energy_caption(view), list(_plots(view))
    return TurbinesView(_introduction(view), caption, _coefficients(view), plots, chains)


def _coefficients(view: View) -> Coefficients | None:
    basis, meaning = "electrical", "turns into electricity, after its drivetrain and its rating"
    if not view.having("max_electrical_coefficient"):  # results of 0.1.0 have only the model's
        basis, meaning = "power", "takes, which for a maker's curve is after its drivetrain"
    mean, best = f"mean_{basis}_coefficient", f"max_{basis}_coefficient"
    rows = [(turbine, turbine[mean], turbine[best]) for turbine in view.having(best)]
    caption = (
        f"The share of the water's power that each rotor {meaning}: over the year, and paler at "
        "its best. The lines are for the bare rotor. No rotor in open water passes Betz; GGS is a "
        "conservative estimate for plane propellers."
    )
    return Coefficients(rows, max(0.7, *(1.05 * row[2] for row in rows)), caption) if rows else None


def _chain(view: View, turbine: TurbineFigures) -> tuple[TurbineFigures, list[Any], str]:
    stages = turbine.rows("stage_name", "stage_power", "stage_share")
    delivered = view.show(turbine["mean_power"] / (stages[0][1] or np.nan), "share")
    caption = f"Of the {view.show(stages[0][1], 'W')} at the top, {delivered} is delivered."
    if len(stages) > 2:
        weakest = min((stage for stage in stages if stage[2] is not None), key=lambda row: row[2])
        caption += f" The weakest stage is “{weakest[0]}”."
    return turbine, stages, caption


def _introduction(view: View) -> Markup:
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


def _energy_caption(view: View) -> str:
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
    energy = "the most, " * (len(rivals) != 1) + most.shown("annual_energy")
    limits = " A limit bounds only an installation of its own size." * has_limits
    return f"{among}, {most.label} gives {energy}.{limits}"


def _plots(view: View) -> Iterator[Plot]:
    for name, unit in DRIVER_UNITS.items():
        driven = [t for t in view.drawn if t["curve_variable"] == name]
        if any(turbine["curve_power"].any() for turbine in driven):
            yield _power_curves(view, driven, name, unit)
    if varying := [t for t in view.drawn if np.ptp(t["power_duration"]) > 1e-9 * t["mean_power"]]:
        yield _power_duration(view, view.foremost(varying))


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
    axis, note = _power_axis("Power of one unit", turbines, "curve_power")
    title = "Power curves" if name == "speed" else f"Power against {name}"
    return Plot(title, Axis(f"{name.capitalize()} at the unit", unit), axis, marks, caption + note)


def _power_duration(view: View, subject: TurbineFigures) -> Plot:
    shares = view.site["exceedance"]
    high, middle = np.interp([0.1, 0.5], shares, subject["power_duration"])
    summary = f"{subject.name} gives at least {view.show(high, 'W')} for 10% of the time"
    if high == 0:
        summary = f"{subject.name} gives power for under 10% of the time"
    elif middle > 0:
        summary += f", and {view.show(middle, 'W')} for half of it"
    axis, note = _power_axis("Net power of all units", view.drawn, "power_duration")
    marks = [Mark(shares, t["power_duration"], t.pen, t.label) for t in view.drawn]
    caption = f"The area under a curve is its energy. Here {summary}.{note}"
    return Plot("Power duration curves", SHARE_OF_TIME, axis, marks, caption)
