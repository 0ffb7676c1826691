"""The first screen: the verdict, the recommended turbine's main figures, and their basis."""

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
    """A headline figure with a note."""

    title: str
    value: str
    note: str


@dataclass(frozen=True)
class VerdictView:
    """The first screen. `remarks` are the leading findings that affect the verdict."""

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
    affecting = [item for item in findings if item.affects_verdict]
    shown = affecting if len(affecting) <= _MOST_REMARKS else affecting[: _MOST_REMARKS - 1]
    reason = [view.prose(site["verdict_reason"] or "")]
    if not lead and subject and subject.is_limit and subject["annual_energy"]:
        template = "The highest of the limits, <bdi>{}</bdi>, would give {} a year."
        reason.append(html(template, subject.name, subject.shown("annual_energy")))
    swept = (item for item in sweeps if item.turbine is lead and item.summary["best"])
    reason += [_best_design(view, item) for item in swept]
    others = sum(item.level != "info" for item in findings) - len(shown)
    cards = (_energy, _output, _structure, _cost) if lead else ()
    return VerdictView(
        style=site["verdict"] or ("" if lead else "none"),
        headline=_headline(view, lead) if lead else html("<b>No turbine is recommended.</b>"),
        reason=paragraph(*reason),
        cards=[card for build in cards if lead and (card := build(view, lead))],
        remarks_heading="What could change this" if lead else "What stands in the way",
        remarks=shown,
        note=_note(view, len(affecting), others, are_all_shown=shown == affecting),
    )


def _profitability(view: View, lead: TurbineFigures) -> Profitability:
    """The verdict's own finding. Results up to 0.2.0 hold only the figures behind it."""
    margins = known(lead["npv"]), known(lead["npv_p90"])
    return view.site["profitability"] or profitability(margins, known(lead["break_even_capital"]))


def _headline(view: View, lead: TurbineFigures) -> Markup:
    pays, verdict, supplies = _profitability(view, lead), view.site["verdict"], lead.supplies_load
    is_rejected = verdict == "no" if verdict else pays in ("no", "never")
    role = "best" if is_rejected else "recommended"
    what = html("The {} turbine is <b><bdi>{}</bdi></b>", role, lead.name)
    if lead["diameter"]:
        rotors = "a rotor" if lead["count"] * (lead["rotors"] or 1) == 1 else "rotors"
        what += f", with {rotors} {lead.shown('diameter')} across"
        what += "" if view.is_given("diameter", lead.name) else " (an assumed size)"
    units = "It" if lead["count"] == 1 else f"Its {lead['count']:,} units"
    verb, energy = "make" if supplies else "deliver", lead.shown("annual_energy")
    output = html("{} would {} about <b>{} a year</b>", units, verb, energy)
    if lead["lcoe"] is not None and not supplies:
        output += html(", at <b>{}</b>", lead.shown("lcoe"))
    if lead["fuel_saved"] is not None:
        output += html(", and save <b>{}</b> of diesel", lead.shown("fuel_saved"))
    last = "" if supplies or pays == "unknown" else _at_its_price(view, lead, pays)
    if supplies and lead["spilled_energy"] > 0.01 * lead["annual_energy"]:
        last = f"Of all that is generated, {lead.shown('spilled_energy')} is spilled."
    return paragraph(what + ".", output + ".", last)


def _at_its_price(view: View, lead: TurbineFigures, pays: Profitability) -> str:
    price = f"At a price of {view.show.exact(view.setting('finance.price'), view.per_kwh)}"
    if pays == "never":
        return html("{} <b>it does not pay</b>, even with no capital cost.", price)
    if pays == "no":
        npv = lead.shown("npv")
        return html("{} <b>it does not pay</b>: its net present value is {}.", price, npv)
    back = f" back in {lead.shown('payback')}" if lead["payback"] else ""
    but = ", but its net present value is negative at the cautious P90 yield" * (pays == "at_p50")
    return f"{price} it pays{back}{but}."


def _best_design(view: View, sweep: SweepView) -> Markup:
    total, best = sweep.summary["designs"], sweep.summary["best"]
    allowed = "allowed " * (sweep.summary["feasible"] < total)
    link = html('<a href="#sizing">the best {}of {} designs tried</a>', allowed, f"{total:,}")
    if sweep.assessed_is_best:
        return html("It is {}.", link)
    cost = best.get("cost_per_kwh") or best["lcoe_per_kwh"]
    at = "" if cost is None else f", at {view.show(cost, view.per_kwh)}"
    energy = view.show(best["annual_energy_kwh"], "kWh")
    return html("These figures are not for {}, which gives {} a year{}.", link, energy, at)


def _energy(view: View, lead: TurbineFigures) -> Card:
    note = html("<b>P90: {}</b>, which a year has a 90% chance to pass", lead.shown("p90"))
    return Card("Annual energy (P50)", lead.shown("annual_energy"), note)


def _output(view: View, lead: TurbineFigures) -> Card:
    if lead.supplies_load:
        store = lead["battery_capacity"] and f"a battery of {lead.shown('battery_capacity')}"
        saved = f"; {lead.shown('co2_saved')} less CO₂ a year" if lead["co2_saved"] else ""
        note = f"Of the load, with {store or 'no battery'}{saved}"
        return Card("Renewable share", lead.shown("renewable_share"), note)
    note = f"The use of {lead.shown('homes')} homes"
    if lead["homes"] < 1:
        note = f"{lead.shown('homes', 'share')} of one home's use"
    note += f"; capacity factor {lead.shown('capacity_factor')}" if lead["capacity_factor"] else ""
    return Card("Mean power", lead.shown("mean_power"), note)


def _structure(view: View, lead: TurbineFigures) -> Card | None:
    is_array, load = lead["count"] > 1, lead.shown("design_load")
    if lead["anchor_mass"] is not None:
        each = f"Each of {lead.lines}, a" if lead.lines > 1 else "A"
        note = f"{each} {lead.support_name}, for a design load of {load}"
        return Card("Anchor" + " for each unit" * is_array, lead.shown("anchor_mass"), note)
    if lead["design_load"] is not None:
        moment = f", with a moment of {lead.shown('overturning_moment')}"
        note = f"On a {lead.support_name}{moment if lead['overturning_moment'] else ''}"
        return Card("Design load" + " on each unit" * is_array, load, note)
    if lead["installed_power"] is None:
        return None
    site, note = view.site, "Driven by head"
    if lead["max_taken_discharge"]:
        note = f"Taking up to {lead.shown('max_taken_discharge')}"
        note += f", under a mean head of {site.shown('mean_head')}" if site["mean_head"] else ""
    return Card("Installed power", lead.shown("installed_power"), note)


def _cost(view: View, lead: TurbineFigures) -> Card:
    if lead["supply_cost"] is not None:
        note = html("{} at the lifetime P90", significant(lead["supply_cost_p90"]))
        if lead["diesel_only_cost"] is not None:
            note += html("; <b>{} on diesel alone</b>", significant(lead["diesel_only_cost"]))
        elif lead["earning_unit"] == "kWh" and lead["earning_price"] is not None:
            note += html("; <b>it sells at {}</b>", significant(lead["earning_price"]))
        return Card(f"Cost of supply ({view.per_kwh})", significant(lead["supply_cost"]), note)
    if lead["lcoe"] is not None:
        capital = f"capital {lead.shown('capital_cost')}"
        if lead["lcoe_p90"] is not None:
            capital = f"{significant(lead['lcoe_p90'])} at the lifetime P90; {capital}"
        return Card(f"Cost of energy ({view.per_kwh})", significant(lead["lcoe"]), capital)
    if (lead["break_even_capital"] or 0) > 0:
        priced = "turbines" if lead["battery_cost"] else "project"
        most = f"The most that the {priced} can cost and still pay"
        most += "" if lead["yearly_cost"] else ", with nothing for upkeep"
        return Card("Break-even capital cost", lead.shown("break_even_capital"), most)
    if lead["discount_rate"] is not None:
        return Card("Cost of energy", "Not known", "The costs given are not enough to find it")
    return Card("Cost of energy", "Not known", "No costs are given, and none are assumed")


def _note(view: View, affecting: int, others: int, *, are_all_shown: bool) -> Markup:
    site, lead, sentences = view.site, view.lead, list[str]()
    if lead and (cover := lead["min_debt_cover_p90"]) is not None:
        text = 'The loan\'s <a href="#money">lowest debt cover</a> is {} at the P90 of one year.'
        sentences.append(html(text, hundredths(cover)))
    if others:
        count = f"{others} {'more ' * bool(affecting)}warning{'s' * (others > 1)}"
        bearing = ", with no bearing on the verdict" * are_all_shown
        sentences.append(html('<a href="#quality">Data quality</a> lists {}{}.', count, bearing))
    elif not affecting and site["verdict"] != "go":
        sentences.append("No warning bears on this verdict.")
    basis = view.prose(site["rests_on"] or f"a {_BASES.get(site['basis'], site['basis'])}")
    is_gross = lead and view.has_finding("no_losses")
    gross = ", and allow nothing for downtime or other losses" if is_gross else ""
    return paragraph(
        *sentences,
        f"The figures rest on {basis}{gross}.",
        "They are a feasibility estimate, not a design or a guarantee of yield.",
        site["next_steps"] and html('See the <a href="#next">next steps</a>.'),
    )
