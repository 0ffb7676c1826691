"""The loads on a rotor and the support that holds it, as one stage."""

from dataclasses import replace

from headrace.assessment.arrays.plan import Plan, plan_of
from headrace.assessment.energy.net_power import Production
from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.supports.clashes import clash_findings
from headrace.assessment.supports.load_cases import (
    load_cases,
    parked_coefficient,
    support_drag_area,
)
from headrace.assessment.supports.load_notes import load_findings
from headrace.assessment.supports.loads import load_figures
from headrace.assessment.supports.plausibility import shape_findings, weight_findings
from headrace.assessment.supports.sizing import size_support
from headrace.common.findings import Finding
from headrace.site.blocks.support import Support
from headrace.variables import Variables


def support_figures(
    case: Case, production: Production, findings: list[Finding]
) -> tuple[Case, Variables]:
    """The loads and what holds them, and the case with its support's defaults settled."""
    if case.rotor is None:
        return case, {}
    unit = production.unit
    figures = load_figures(case, unit.thrust, load_cases(case, unit.thrust))
    load = float(figures["design_load"])
    findings += load_findings(case, load)
    support, sized = checked_support(case, plan_of(case, []), load, findings)
    findings += weight_findings(case, sized, float(unit.power.max()))
    installation = case.installation
    if installation.control != "none":
        installation = installation.with_defaults(parked_drag_coefficient=parked_coefficient(case))
        support = support.with_defaults(drag_area=support_drag_area(case))
    installation = installation.model_copy(update={"support": support})
    return replace(case, installation=installation), figures | sized


def checked_support(
    case: Case, plan: Plan | None, load: float, findings: list[Finding]
) -> tuple[Support, Variables]:
    """The support for a design `load` in N, with findings on whether it can be built."""
    support, sized = size_support(case, load, findings)
    findings += shape_findings(case, sized)
    if plan:
        findings += clash_findings(case, plan, sized)
    return support, sized
