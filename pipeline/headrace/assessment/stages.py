"""Takes one turbine through every stage. Whatever its plugin does, the others go on."""

import json
import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from headrace.assessment.energy.calendar import calendar_figures
from headrace.assessment.energy.cautions import cautions
from headrace.assessment.energy.net_power import Production, produce
from headrace.assessment.energy.totals import (
    chain_figures,
    coefficient_figures,
    curve_figures,
    energy_figures,
)
from headrace.assessment.energy.weir import plant_figures
from headrace.assessment.money.figures import economics_figures
from headrace.assessment.operation.clearance import geometry_figures
from headrace.assessment.operation.licence import for_comparison
from headrace.assessment.operation.placed_turbine import Case, prepare
from headrace.assessment.operation.staging import average_unit
from headrace.assessment.supply.figures import supply_figures
from headrace.assessment.supply.timeline import Timeline
from headrace.assessment.supports.figures import support_figures
from headrace.assessment.supports.loads import load_labels
from headrace.assessment.sweeps.search import search
from headrace.assessment.uncertainty.exceedance import uncertainty_figures
from headrace.common.errors import MissingInputError
from headrace.common.findings import Finding
from headrace.contracts.curve import Curve, curve_data
from headrace.contracts.model import shared_keys
from headrace.contracts.performance import checked_description
from headrace.contracts.registry import failure_text
from headrace.contracts.turbine import Turbine, Unusable
from headrace.resource.dataset import Resource
from headrace.site.schema import Site
from headrace.site.settings import Setting, settings
from headrace.variables import Variables, text, variable

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    """What came of one turbine. Its findings do not yet name it.

    `turbine` is the design that was assessed, with its defaults settled.
    """

    status: str
    reason: str = ""
    figures: Variables = field(default_factory=dict)
    grids: Variables = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    settings: tuple[Setting, ...] = ()
    turbine: Turbine | None = None


def assess_turbine(
    site: Site,
    resource: Resource,
    timeline: Timeline | None,
    turbine: Turbine | Unusable,
    index: int,
) -> Outcome:
    """The turbine's figures, or why there are none. A failure never shows as zero energy."""
    if isinstance(turbine, Unusable):
        return Outcome(turbine.status, turbine.reason)
    try:
        return _assess(site, resource, timeline, turbine, index)
    except MissingInputError as error:
        return Outcome("skipped", str(error))
    except (Exception, SystemExit) as error:
        logger.debug("%s failed", turbine.installation.name, exc_info=True)
        return Outcome("failed", failure_text(error))


def _assess(
    site: Site, resource: Resource, timeline: Timeline | None, turbine: Turbine, index: int
) -> Outcome:
    """The stages, in order. Each may use the figures of those before it."""
    findings = _curve_findings(turbine)
    found = search(
        site, resource, timeline, for_comparison(site, resource, turbine), index, findings
    )
    case = prepare(site, resource, found.turbine, findings)
    production = produce(case, findings)
    figures = found.figures | _energy(case, production, findings)
    figures |= uncertainty_figures(case, production, findings)
    case, support = support_figures(case, production, findings)
    figures |= support
    figures |= supply_figures(timeline, case, found.turbine.battery, figures, findings)
    figures |= economics_figures(case, figures, findings)
    settled = Turbine(case.installation, case.model)
    grids = found.grids | (load_labels() if support else {})
    return Outcome("ok", "", figures, grids, tuple(findings), _settings(case), settled)


def _curve_findings(turbine: Turbine) -> list[Finding]:
    curves = [curve_data(value) for _, value in turbine.model if isinstance(value, Curve)]
    return [finding for curve in curves for finding in curve.findings]


def _energy(case: Case, production: Production, findings: list[Finding]) -> Variables:
    description = checked_description(case.model, average_unit(case))
    findings += description.findings
    figures = _identity(case, description.details) | production.figures
    figures |= energy_figures(case, production) | chain_figures(case, production, description)
    figures |= curve_figures(case) | coefficient_figures(case) | plant_figures(case, findings)
    findings += cautions(case, production, figures)
    return figures | calendar_figures(case, production, findings)


def _identity(case: Case, details: Mapping[str, object]) -> Variables:
    model, rotor = case.model, case.rotor
    plain = {str(key): _plain(value) for key, value in details.items()}
    figures = {
        "details": text(json.dumps(plain), "the model's own figures, as JSON"),
        "citation": text(model.citation, "source of the model"),
        "is_limit": variable(float(model.is_limit), "1", "1 for a limit, 0 for a real machine"),
        "fits": variable(float(case.fits), "1", "0 if the rotor does not fit the lowest depth"),
        "family": text(
            "head" if rotor is None else "cross_flow" if rotor.cross_flow_height else "axial",
            "axial, cross_flow or head",
        ),
    }
    return figures | geometry_figures(case)


def _plain(value: object) -> object:
    """A model's figure as JSON can hold it."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if value is None or isinstance(value, int | float | str) else str(value)


def _settings(case: Case) -> tuple[Setting, ...]:
    name = case.installation.name
    skip = {"name", "model", *dict(case.installation).keys() - shared_keys(type(case.model))}
    return (*settings(case.model, name), *settings(case.installation, name, skip))
