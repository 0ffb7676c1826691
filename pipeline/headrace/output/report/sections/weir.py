"""A weir: its machines side by side, and the flow that is taken and left."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from headrace.output.charts.pens import GUIDE, SECOND, WATER
from headrace.output.charts.plots import Axis, Mark, Plot
from headrace.output.report.view import Facts, TurbineFigures, View, paragraph

_RIVER = Axis("Share of the time that the river is higher", "share", 0, 1)
# The chart of flows ends near this point of the duration curve, or floods would flatten the rest.
_HIGH_WATER = 0.1


@dataclass(frozen=True)
class WeirView:
    """The chapter on the `plants` at a weir, the most productive first."""

    plants: list[TurbineFigures]
    introduction: Markup
    facts: Facts
    plots: list[Plot]


def weir_view(view: View) -> WeirView | None:
    """The chapter, if a plant under a head draws on a discharge."""
    site, plants, plots = view.site, view.having("river_power"), []
    if site["q95"] is None or not plants:
        return None
    if np.ptp(site["discharge_duration"]):
        drawn = [plant for plant in plants if plant.is_drawn and plant["river_power"].any()]
        plots = [_comparison(view, drawn)] if drawn else []
        plots.append(_taken_and_left(view, view.foremost(plants)))
    is_monthly = site["basis"] == "monthly"
    q95 = "estimated from monthly means" if is_monthly else "exceeded 95% of the time"
    low, high = site.shown("design_discharge_low"), site.shown("design_discharge_high")
    facts = [
        (f"Q95, {q95}", site["basis"] != "constant" and site.shown("q95")),
        ("Hands-off flow", site["hands_off_flow"] and site.shown("hands_off_flow")),
        ("Mean flow that may be taken", site.shown("mean_usable_discharge")),
        ("50-year flood", site.shown("design_discharge")),
        ("Its 90% interval", site["design_discharge_low"] is not None and f"{low} to {high}"),
    ]
    plants.sort(key=lambda plant: -plant["annual_energy"])
    return WeirView(plants, _introduction(view, plants), facts, plots)


def _introduction(view: View, plants: Sequence[TurbineFigures]) -> Markup:
    share, reserved = view.setting("abstraction_share"), view.site.shown("hands_off_flow")
    part = "all" if share == 1 else view.show.exact(share, "share")
    if view.site["hands_off_flow"]:
        licence = f"The first {reserved} stays in the river, and {part} of the rest may be taken."
    elif share == 1:
        licence = "No flow is set aside for the river, though a licence will usually ask for some."
    else:
        licence = f"{part} of the river's flow may be taken."
    return paragraph(
        licence,
        any(plant["count"] > 1 for plant in plants)
        and "Units start one after another, as many as give the most power.",
        view.site["design_discharge"] is None
        and "The 50-year flood cannot be told from these data.",
    )


def _comparison(view: View, plants: Sequence[TurbineFigures]) -> Plot:
    shares, subject = view.site["exceedance"], view.foremost(plants)
    power = subject["river_power"]
    caption = (
        "The power of all units before losses, from floods on the left to droughts on the right. "
        f"Here {subject.name} runs for about {np.mean(power > 0):.0%} of the time."
    )
    head = view.site["head_rating_value"]
    if head is not None and head[-1] < head[0] and power[0] < power.max():
        caption += " In floods the tailwater rises, and the power falls."
    title = "The machines compared" if len(plants) > 1 else "Power from flood to drought"
    marks = [Mark(shares, plant["river_power"], plant.pen, plant.label) for plant in plants]
    return Plot(title, _RIVER, Axis("Power of all units", "W"), marks, caption)


def _taken_and_left(view: View, plant: TurbineFigures) -> Plot:
    site, show = view.site, view.show
    shares, river, taken = site["exceedance"], site["discharge_duration"], plant["river_taken"]
    if taken is None:
        taken, label = site["usable_duration"], "May be taken"
        caption = (
            f"The model of {plant.name} does not say what it takes, so this is the most that the "
            "licence allows."
        )
    else:
        label, mean = f"Taken by {plant.name}", plant["mean_taken_discharge"]
        whole = site["mean_discharge"]
        caption = (
            f"Here {plant.name} takes {show(mean / whole, 'share')} of the river's water, and "
            f"leaves a mean of {show(whole - mean, 'm3/s')}."
        )
    marks = [
        Mark(shares, river, WATER, "The river"),
        Mark(shares, np.maximum(river - taken, 0), SECOND, "Left in the river"),
        Mark(shares, taken, plant.pen, label, "area"),
    ]
    if site["hands_off_flow"]:
        marks.append(Mark(0, site["hands_off_flow"], GUIDE, "Hands-off flow", "level"))
    marks.append(Mark([0.95], [site["q95"]], WATER, "Q95", "ring"))
    top = 1.25 * max(np.interp(_HIGH_WATER, shares, river), plant["max_taken_discharge"] or 0)
    is_cut = 0 < top < river[0]
    caption += " Floods run off the top." if is_cut else ""
    y = Axis("Discharge", "m3/s", 0, top if is_cut else None)
    return Plot("Flow taken and left", _RIVER, y, marks, caption)
