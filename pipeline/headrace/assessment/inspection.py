"""What can be said of a study before any turbine is run."""

from dataclasses import replace

from headrace.assessment.arrays.plan import plan_of
from headrace.assessment.checked_site import Study
from headrace.assessment.operation.placed_turbine import prepare
from headrace.errors import MissingInputError
from headrace.findings import Finding
from headrace.resource.build import given_resource
from headrace.resource.dataset import Resource
from headrace.turbines.registry import failure_text
from headrace.turbines.turbine import Turbine, Unusable


def inspect_study(study: Study) -> list[Finding]:
    """The findings on its data and plugins, and each turbine that would be skipped or fail."""
    findings = [*study.inputs.findings, *study.plugin_findings()]
    with study.blaming_series():
        resource = given_resource(study.site, study.inputs, findings)
    for turbine in study.turbines:
        status, reason = _prospect(study, resource, turbine)
        if finding := study.status_finding(status, reason):
            named = f"{turbine.installation.name}: " + finding.message
            findings.append(replace(finding, message=named))
    return list(dict.fromkeys(findings))


def _prospect(study: Study, resource: Resource, turbine: Turbine | Unusable) -> tuple[str, str]:
    if isinstance(turbine, Unusable):
        return turbine.status, turbine.reason
    try:
        if turbine.designs is None:  # a sweep may supply the very key that is missing
            case = prepare(study.site, resource, turbine, [])
            plan_of(case, [])
    except MissingInputError as error:
        return "skipped", str(error)
    except Exception as error:
        return "failed", failure_text(error)
    return "ok", ""
