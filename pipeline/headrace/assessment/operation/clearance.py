"""Whether a rotor fits between the bed and the lowest surface, with room to spare."""

from collections.abc import Iterator

from headrace.assessment.operation.placed_turbine import Case
from headrace.common.findings import Finding
from headrace.site.blocks.installation import NO_LIMITS
from headrace.variables import Variables, text, variable


def clearances(case: Case) -> tuple[float | None, float | None]:
    """From the rotor to the bed and to the lowest surface in m, as far as they are known."""
    hub, depth = case.installation.hub_height, case.resource.lowest_depth
    if hub is None:
        return None, None
    half = case.outline.height / 2
    return hub - half, None if depth is None else depth - hub - half


def geometry_figures(case: Case) -> Variables:
    """A unit's sizes and its place in the water, if it stands in a free stream."""
    if case.rotor is None:
        return {}
    outline, installation = case.outline, case.installation
    limits, draught = installation.limits or NO_LIMITS, installation.hub_depth
    return {
        "diameter": variable(outline.diameter, "m", "diameter of the rotor"),
        "rotor_form": text(outline.form, "disc, upright or horizontal"),
        "rotor_height": variable(outline.height, "m", "height that a rotor takes of the depth"),
        "rotor_width": variable(outline.width, "m", "width of one rotor across the flow"),
        "rotors": variable(outline.rotors, "1", "number of rotors on one support"),
        "unit_width": variable(outline.span, "m", "width of one unit across the flow"),
        "rotor_area": variable(outline.swept_area, "m2", "area that a unit's runners sweep"),
        "capture_area": variable(outline.capture_area, "m2", "area that it takes power from"),
        "hub_height": variable(installation.hub_height, "m", "centre above the bed, at its lowest"),
        "hub_depth": variable(draught if installation.floats else None, "m", "if it floats"),
        "min_bed_clearance": variable(limits.min_bed_clearance, "m", "least room to the bed"),
        "min_surface_clearance": variable(limits.min_surface_clearance, "m", "least room above"),
    }


def fit_findings(case: Case) -> Iterator[Finding]:
    """What rules a rotor out for its depth."""
    if not case.fits:
        yield _does_not_fit(case)
        return
    limits = case.installation.limits or NO_LIMITS
    for side, found in zip(("bed", "surface"), clearances(case), strict=True):
        least = getattr(limits, key := f"min_{side}_clearance") or 0.0
        if found is None or found >= least - 1e-9 * case.outline.height:
            continue
        message = "Its rotor clears the {side} by {found:m}, and needs {least:m}."
        remedy = f'Give it a smaller size, or another "{_place_key(case)}".'
        if not limits.given(key):
            message += " That clearance is Headrace's judgement, not a rule."
            remedy += f' "limits: {{{key}: ...}}" sets your own.'
        side_words = "bed" if side == "bed" else "lowest surface"
        values = {"side": side_words, "found": max(found, 0), "least": least}
        yield Finding(
            "warning", f"{side}_clearance", message, remedy, effect="rules_out", values=values
        )


def _place_key(case: Case) -> str:
    return "hub_depth" if case.installation.given("hub_depth") else "hub_height"


def _does_not_fit(case: Case) -> Finding:
    installation, depth = case.installation, case.resource.lowest_depth
    place = "below the surface" if installation.given("hub_depth") else "above the bed"
    water = "above the bed" if depth is None else "in the lowest depth of {depth:m}"
    centre = getattr(installation, _place_key(case))
    return Finding(
        "warning",
        "rotor_does_not_fit",
        "A rotor {height:m} high, with its centre {centre:m} "
        f"{place}, does not fit {water}. Its energy is counted as if it were always under water.",
        f'Give it a smaller size, or another "{_place_key(case)}".',
        effect="rules_out",
        values={"height": case.outline.height, "centre": centre, "depth": depth},
    )
