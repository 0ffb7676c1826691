"""The loads: what the supports are sized for, and the figures beside each drawing of one."""

from dataclasses import dataclass

from markupsafe import Markup

from headrace.output.report.view import TurbineFigures, View, html, paragraph


@dataclass(frozen=True)
class LoadsView:
    """The chapter on the `rotors`. `cases` are the columns of their table of load cases."""

    rotors: list[TurbineFigures]
    introduction: list[Markup]
    cases: list[tuple[str, str]]
    governing: dict[str, str]
    note: Markup


def loads_view(view: View) -> LoadsView | None:
    """The chapter, if a rotor was assessed."""
    if not (rotors := view.having("anchor_load")):
        return None
    show, site, method = view.show, view.site, view.site["design_method"] or ""
    controlled = sum(turbine.is_controlled for turbine in rotors)
    speed = html(
        "Supports are sized for a <b>design speed of {}</b>", show(site["design_speed"], "m/s")
    )
    if site["design_speed_low"] is not None and "interval" not in method:
        low, high = (show(site[f"design_speed_{end}"], "m/s") for end in ("low", "high"))
        speed += f", with a 90% interval of {low} to {high}"
    scope = html(
        "<b>This is feasibility sizing, without waves.</b> Turbulence, debris, ice loads, scour "
        "and fatigue are also left to the detailed design."
    )
    if controlled:
        scope = html(
            "<b>This is feasibility sizing.</b> A rotor with pitch or stall control is sized for "
            "gusts{}{}. Debris, ice loads, scour and fatigue are left to the detailed design.",
            " and waves" if view.setting("waves.height") else ", without waves",
            ", and one with no control for a steady current alone" * (controlled < len(rotors)),
        )
    cases = [("Running", "running_load"), ("Parked", "parked_load")]
    debris = [("Raft of debris", "debris_load"), ("Blow of a log", "log_impact")] * bool(
        view.having("debris_load")
    )
    note = paragraph(
        "The design load is the worse of running and parked.",
        controlled < len(rotors)
        and "With no control, a rotor runs with its full thrust up to the design speed, and is "
        "parked as a solid disc.",
        controlled
        and "A controlled rotor runs at its worst speed, in a gust and any operating wave. Parked, "
        "its blades, nacelle and support meet the design speed and any largest wave.",
        debris
        and html(
            "The raft covers the rotor, and the log weighs {}. Both come at the design speed, and "
            "<b>the support is sized for neither</b>.",
            show(450, "kg"),
        ),
    )
    governing = {
        turbine.name: max(("running_load", "parked_load"), key=turbine.__getitem__)
        for turbine in rotors
    }
    return LoadsView(
        rotors, [paragraph(speed + ".", view.prose(method)), scope], cases + debris, governing, note
    )
