"""The first screen: the verdict, the recommended turbine's main figures, and what they rest on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from markupsafe import Markup

from headrace.assessment.verdict import Profitability, profitability
from headrace.output.display import hundredths, significant
from headrace.output.report.sections.quality import Remark
from headrace.output.report.sections.sweep import SweepView
from headrace.output.report.view import TurbineFigures, View, html, known, paragraph

_MOST_REMARKS = 6
# Results of 0.1.0 hold only their basis, and no phrase for it.
_BASES = {"harmonic": "harmonic tide", "constant": "constant flow"}


class Card(NamedTuple):
    """One main figure, with a line on it."""

    title: str
    value: str
    note: str


@dataclass(frozen=True)
class VerdictView:
    """The first screen. `remarks` are the first of the findings that bear on the verdict."""

    style: str
    headline: Markup
    reason: Markup
    cards: Sequence[Card]
    remarks_heading: str
    remarks: Sequence[Remark]
    note: Markup


def verdict_view(
    view: View, findings: Sequence[Remark], sweeps: Sequence[SweepView]
) -> VerdictView:
    """The first screen, given all the report's findings and sweeps."""
    site, lead, subject = view.site, view.lead, view.subject
    weighty = [item for item in findings if item.bears_on_verdict]
    shown = weighty if len(weighty) <= _MOST_REMARKS else weighty[: _MOST_REMARKS - 1]
    reason = [view.prose(site["verdict_reason"] or "")]
    if not lead and subject and subject.is_limit and subject["annual_energy"]:
        template = "The highest of the limits, <bdi>{}</bdi>, would give {} a year."
        reason.append(html(template, subject.name, view.show(subject["annual_energy"], "kWh")))
    reason += [
        _best_design(view, item) for item in sweeps if item.turbine is lead and item.summary["best"]
    ]
    others = sum(item.level != "info" for item in findings) - len(shown)
    cards = (_energy, _output, _structure, _cost) if lead else ()
    return VerdictView(
        style=site["verdict"] or ("" if lead else "none"),
        headline=_headline(view, lead) if lead else html("<b>No turbine is recommended.</b>"),
        reason=paragraph(*reason),
        cards=[card for build in cards if lead and (card := build(view, lead))],
        remarks_heading="What could change this" if lead else "What stands in the way",
        remarks=shown,
        note=_note(view, len(weighty), others, are_all_shown=shown == weighty),
    )


def _profitability(view: View, lead: TurbineFigures) -> Profitability:
    """As the verdict found it. Results of 0.2.0 and earlier hold only the figures behind that."""
    margins = known(lead["npv"]), known(lead["npv_p90"])
    return view.site["profitability"] or profitability(margins, known(lead["break_even_capital"]))


def _headline(view: View, lead: TurbineFigures) -> Markup:
    show, pays, supplies = (
        view.show,
        _profitability(view, lead),
        lead["renewable_share"] is not None,
    )
    is_rejected = view.site["verdict"] == "no" or (
        not view.site["verdict"] and pays in ("no", "never")
    )
    what = html(
        "The {} turbine is <b><bdi>{}</bdi></b>",
        "best" if is_rejected else "recommended",
        lead.name,
    )
    if lead["diameter"]:
        rotors = "a rotor" if lead["count"] * (lead["rotors"] or 1) == 1 else "rotors"
        what += f", with {rotors} {show(lead['diameter'], 'm')} across"
        what += "" if view.is_given("diameter", lead.name) else " (an assumed size)"
    units = "It" if lead["count"] == 1 else f"Its {lead['count']:,} units"
    energy, curtailed = lead["annual_energy"], lead["spilled_energy"]
    output = html(
        "{} would {} about <b>{} a year</b>",
        units,
        "make" if supplies else "deliver",
        show(energy, "kWh"),
    )
    if lead["lcoe"] is not None and not supplies:
        output += html(", at <b>{}</b>", show(lead["lcoe"], view.per_kwh))
    if lead["fuel_saved"] is not None:
        output += html(", and save <b>{}</b> of diesel", show(lead["fuel_saved"], "L"))
    last = "" if supplies or pays == "unknown" else _at_its_price(view, lead, pays)
    if supplies and curtailed > 0.01 * energy:
        last = f"Of all that is generated, {show(curtailed, 'kWh')} is spilled."
    return paragraph(what + ".", output + ".", last)


def _at_its_price(view: View, lead: TurbineFigures, pays: Profitability) -> str:
    price = f"At a price of {view.show.exact(view.setting('finance.price'), view.per_kwh)}"
    if pays == "never":
        return html("{} <b>it does not pay</b>, even with no capital cost.", price)
    if pays == "no":
        npv = view.written(lead["npv"], "money")
        return html("{} <b>it does not pay</b>: its net present value is {}.", price, npv)
    back = f" back in {view.show(lead['payback'], 'years')}" if lead["payback"] else ""
    but = ", but its net present value is negative at the cautious P90 yield" * (pays == "at_p50")
    return f"{price} it pays{back}{but}."


def _best_design(view: View, sweep: SweepView) -> Markup:
    counts, best = sweep.summary, sweep.summary["best"]
    allowed = "allowed " * (counts["feasible"] < counts["designs"])
    link = html(
        '<a href="#sizing">the best {}of {} designs tried</a>', allowed, f"{counts['designs']:,}"
    )
    if sweep.assessed_is_best:
        return html("It is {}.", link)
    cost, energy = (
        best.get("cost_per_kwh") or best["lcoe_per_kwh"],
        view.show(best["annual_energy_kwh"], "kWh"),
    )
    at = "" if cost is None else f", at {view.show(cost, view.per_kwh)}"
    return html("These figures are not for {}, which gives {} a year{}.", link, energy, at)


def _energy(view: View, lead: TurbineFigures) -> Card:
    note = html(
        "<b>P90: {}</b>, which a year has a 90% chance to pass", view.show(lead["p90"], "kWh")
    )
    return Card("Annual energy (P50)", view.show(lead["annual_energy"], "kWh"), note)


def _output(view: View, lead: TurbineFigures) -> Card:
    show, homes, battery = view.show, lead["homes"], lead["battery_capacity"]
    if lead["renewable_share"] is not None:
        note = "Of the load, with " + (
            f"a battery of {show(battery, 'J')}" if battery else "no battery"
        )
        note += f"; {show(lead['co2_saved'], 'kg')} less CO₂ a year" if lead["co2_saved"] else ""
        return Card("Renewable share", show(lead["renewable_share"], "share"), note)
    note = (
        f"The use of {significant(homes)} homes"
        if homes >= 1
        else f"{show(homes, 'share')} of one home's use"
    )
    note += (
        f"; capacity factor {show(factor, 'share')}" if (factor := lead["capacity_factor"]) else ""
    )
    return Card("Mean power", show(lead["mean_power"], "W"), note)


def _structure(view: View, lead: TurbineFigures) -> Card | None:
    show, is_array, load = view.show, lead["count"] > 1, view.show(lead["design_load"], "N")
    if lead["anchor_mass"] is not None:
        each = f"Each of {lead.lines}, a" if lead.lines > 1 else "A"
        note = f"{each} {lead.support_name}, for a design load of {load}"
        return Card("Anchor" + " for each unit" * is_array, show(lead["anchor_mass"], "kg"), note)
    if lead["design_load"] is not None:
        moment = lead["overturning_moment"]
        note = f"On a {lead.support_name}" + f", with a moment of {show(moment, 'N m')}" * bool(
            moment
        )
        return Card("Design load" + " on each unit" * is_array, load, note)
    if lead["installed_power"] is None:
        return None
    note, head = "Driven by head", view.site["mean_head"]
    if taken := lead["max_taken_discharge"]:
        note = (
            f"Taking up to {show(taken, 'm3/s')}"
            + f", under a mean head of {show(head, 'm')}" * bool(head)
        )
    return Card("Installed power", show(lead["installed_power"], "W"), note)


def _cost(view: View, lead: TurbineFigures) -> Card:
    if lead["supply_cost"] is not None:
        note = html("{} at the lifetime P90", significant(lead["supply_cost_p90"]))
        if lead["diesel_only_cost"] is not None:
            note += html("; <b>{} on diesel alone</b>", significant(lead["diesel_only_cost"]))
        elif lead["earning_unit"] == "kWh" and lead["earning_price"] is not None:
            note += html("; <b>it sells at {}</b>", significant(lead["earning_price"]))
        return Card(f"Cost of supply ({view.per_kwh})", significant(lead["supply_cost"]), note)
    if lead["lcoe"] is not None:
        cautious = f"{significant(lead['lcoe_p90'])} at the lifetime P90; " * (
            lead["lcoe_p90"] is not None
        )
        capital = f"{cautious}capital {view.written(lead['capital_cost'], 'money')}"
        return Card(f"Cost of energy ({view.per_kwh})", significant(lead["lcoe"]), capital)
    if (lead["break_even_capital"] or 0) > 0:
        priced = "turbines" if lead["battery_cost"] else "project"
        most = f"The most that the {priced} can cost and still pay"
        most += "" if lead["yearly_cost"] else ", with nothing for upkeep"
        return Card(
            "Break-even capital cost", view.written(lead["break_even_capital"], "money"), most
        )
    if lead["discount_rate"] is not None:
        return Card("Cost of energy", "Not known", "The costs given are not enough to find it")
    return Card("Cost of energy", "Not known", "No costs are given, and none are assumed")


def _note(view: View, weighty: int, others: int, *, are_all_shown: bool) -> Markup:
    site, lead, sentences = view.site, view.lead, list[str]()
    if lead and (cover := lead["min_debt_cover_p90"]) is not None:
        template = (
            'The loan\'s <a href="#money">lowest debt cover</a> is {} at the P90 of one year.'
        )
        sentences.append(html(template, hundredths(cover)))
    if others:
        count = f"{others} {'more ' * bool(weighty)}warning{'s' * (others > 1)}"
        bearing = ", with no bearing on the verdict" * are_all_shown
        sentences.append(html('<a href="#quality">Data quality</a> lists {}{}.', count, bearing))
    elif not weighty and site["verdict"] != "go":
        sentences.append("No warning bears on this verdict.")
    basis = view.prose(site["rests_on"] or f"a {_BASES.get(site['basis'], site['basis'])}")
    gross = ", and allow nothing for downtime or other losses" * bool(
        lead and view.has_finding("no_losses")
    )
    return paragraph(
        *sentences,
        f"The figures rest on {basis}{gross}.",
        "They are a feasibility estimate, not a design or a guarantee of yield.",
        site["next_steps"] and html('See the <a href="#next">next steps</a>.'),
    )
