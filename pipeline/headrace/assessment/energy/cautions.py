"""Findings on where one turbine's energy rests on something weak."""

from collections.abc import Iterator

from headrace.assessment.energy.net_power import Production
from headrace.assessment.operation.clearance import fit_findings
from headrace.assessment.operation.losses import ICE
from headrace.assessment.operation.placed_turbine import Case
from headrace.common.findings import MATERIAL, Finding
from headrace.common.numeric import Floats, annual_kwh
from headrace.common.text import percent, worded
from headrace.contracts.model import Rotor
from headrace.variables import Variables


def cautions(case: Case, production: Production, figures: Variables) -> Iterator[Finding]:
    """All such findings, given the turbine's figures so far."""
    yield from _off_rating(case, production)
    if case.rotor:
        yield from fit_findings(case)
        yield from _idle_keys(case)
        yield from _off_curve(case, case.rotor)
        yield from above_betz(figures)
        yield from _ice(case, production)
    else:
        yield from above_available(case, production.unit.shaft)
        yield from _shared_water(case)
    if not production.net.any():
        reason, remedy = _idle(case, production)
        message = f"It gives no power here. {reason}".strip()
        yield Finding("warning", "no_energy", message, remedy, effect="rules_out")


def _idle(case: Case, production: Production) -> tuple[str, str]:
    """Why a turbine gives no power, and the remedy."""
    flow = case.inflow
    if production.gross.any():
        return "Ice or the losses take all of it.", 'Check "losses".'
    if production.unit.shaft.any():
        return "The speed is never in its working range.", 'Check "cut_in" and "cut_out".'
    if case.rotor and flow.speed.any():
        return "", "Check its keys and the velocity's unit."
    if case.rotor:
        return "The water never moves.", ""
    if flow.has("discharge") and not flow.discharge.any():
        return "No water is left for it.", 'Check "discharge" and "environmental_flow".'
    return "", "Check its keys, the head and the discharge."


def _shared_water(case: Case) -> Iterator[Finding]:
    site, count = case.site, case.installation.count
    if not case.inflow.has("discharge"):
        if site.environmental_flow:
            message = "With no discharge to take it from, the environmental flow is not counted."
            yield Finding("warning", "environmental_flow_unused", message, 'Add "discharge".')
    elif count > 1:
        message = (
            "Its units start one after another, as many as give the most power. Those that run "
            "share the usable discharge equally, and each has the whole head."
        )
        yield Finding("info", "discharge_shared", message)


def above_available(case: Case, shaft: Floats) -> Iterator[Finding]:
    """What rules out a plant whose `shaft` power is more than its head and discharge hold."""
    water = case.water_power(case.inflow)
    if water is not None and (shaft > water * (1 + 1e-9)).any():
        message = "Its model gives more power than the falling water has. It cannot be right."
        yield Finding("warning", "above_available_power", message, effect="rules_out")


def _idle_keys(case: Case) -> Iterator[Finding]:
    installation = case.installation
    if installation.orientation and case.outline.form == "disc":
        message = "It is an axial rotor, whose axis lies along the flow in any case."
        remedy = '"orientation" applies to a cross-flow rotor; remove it.'
        yield Finding("warning", "orientation_unused", message, remedy, effect="none")
    if installation.rotor_gap is not None and installation.rotors == 1:
        message = "It has one rotor, so the gap between rotors changes nothing."
        yield Finding("info", "rotor_gap_unused", message, 'Add "rotors", or remove "rotor_gap".')
    if installation.hub_depth is not None and not installation.floats:
        message = "It stands on the bed, so its hub's depth is taken from the lowest surface."
        remedy = 'For a floating unit, set the support\'s "type" to moored.'
        yield Finding("info", "hub_does_not_float", message, remedy)


def _off_rating(case: Case, production: Production) -> Iterator[Finding]:
    flow, inflow = case.resource.flow, case.inflow
    driver = "velocity" if case.rotor else "head"
    rating = case.resource.ratings.get(driver)
    total = inflow.mean(production.net)
    if rating is None or total == 0:
        return
    below, above = rating.outside(flow["discharge"].values)
    if (outside := below | above).any():
        share = inflow.mean(production.net * outside) / total
        message = (
            f"The discharge is outside the {driver} rating for {percent(inflow.mean(outside))} of "
            f"the time, which gives {percent(share)} of its energy."
        )
        yield Finding("info", "energy_outside_rating", message)


def _off_curve(case: Case, rotor: Rotor) -> Iterator[Finding]:
    flow = case.inflow
    if rotor.speed_range is None or not flow.speed.any():
        return
    low, high = rotor.speed_range
    cubes = flow.speed**3
    for side, edge, outside in (
        ("below", low, flow.speed < low),
        ("above", high, flow.speed > high),
    ):
        if outside.any():
            share = flow.mean(cubes * outside) / flow.mean(cubes)
            message = worded(
                "The speed is {side} its curve, which stops at {edge:m/s}, for ",
                side=side,
                edge=edge,
            )
            message += (
                f"{percent(flow.mean(outside))} of the time. That flow carries {percent(share)} of "
                "the water's energy, and is counted as no power."
            )
            yield Finding("warning" if share > MATERIAL else "info", "outside_curve", message)


def above_betz(figures: Variables) -> Iterator[Finding]:
    """What to say of a rotor with these power coefficients."""
    share = float(figures.get("share_above_betz", 0))
    if not share:
        return
    message = (
        f"Its power coefficient reaches {float(figures['max_power_coefficient']):.3g}, above the "
        "Betz limit of 0.593, which no bare rotor in open water has been shown to pass. "
        f"Such speeds give {percent(share)} of its energy."
    )
    remedy = "Check its diameter and its units. For a ducted rotor, give the duct's diameter."
    # A curve that is drawn straight from zero passes Betz in water that carries next to nothing.
    if share > 0.01:
        yield Finding("warning", "above_betz", message, remedy, effect="unsound")
    else:
        yield Finding("info", "above_betz", message, remedy)


def _ice(case: Case, production: Production) -> Iterator[Finding]:
    if ICE not in production.steps:
        return
    flow, ice, gross = case.inflow, case.resource.flow["ice"].values > 0, production.gross
    stopped, lost = flow.mean(ice), flow.mean(gross * ice)
    # Ice with no reading counts as still water, which would put its cost at nothing.
    unread = flow.mean(ice & (flow.speed == 0))
    guessed = unread * flow.mean(gross * ~ice) / (flow.mean(~ice) or 1)
    whole, cost = flow.mean(gross) + guessed, lost + guessed
    message = worded(
        "It is stopped by ice for {stopped} of the time. That costs {about}{energy:kWh} a year, "
        "{share} of what it would give with no ice.",
        stopped=percent(stopped),
        about="up to about " if guessed else "",
        energy=annual_kwh(cost),
        share=percent(cost / whole if whole else 0),
    )
    if guessed:
        message += " Ice with no reading is valued at the mean power of the open season."
    yield Finding("warning", "ice_downtime", message, '"ice: ignore" turns this off.')
