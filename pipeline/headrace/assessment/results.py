"""Assesses a study, and gathers all its figures in one plain Dataset."""

import json
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from headrace.assessment.checked_site import Study
from headrace.assessment.energy.weir import weir_figures
from headrace.assessment.operation.losses import loss_findings
from headrace.assessment.provenance import input_checksums, package_versions, read_account
from headrace.assessment.resource_figures import sample_figures, water_figures
from headrace.assessment.stages import Outcome, assess_turbine
from headrace.assessment.supply.figures import load_figures
from headrace.assessment.supply.timeline import timeline_of
from headrace.assessment.verdict.decision import decision_figures
from headrace.assessment.verdict.defaults import default_sways
from headrace.assessment.verdict.next_steps import next_step_figures
from headrace.assessment.verdict.recommendation import Candidate, Recommendation
from headrace.common.findings import Finding, finding_row
from headrace.common.text import Sentence, stored_parts
from headrace.resource.build import build_resource
from headrace.resource.dataset import Resource
from headrace.resource.profile import has_profile
from headrace.site.blocks.economics import site_currency
from headrace.site.blocks.report import report_attributes
from headrace.site.settings import site_settings
from headrace.variables import Variables, text, variable

FORMAT = 1
# Past this many values in all, the samples are left out, which keeps the file under 20 MB.
MAX_SAMPLE_VALUES = 1_500_000


def assess_study(study: Study) -> xr.Dataset:
    """The results Dataset. Raises SiteError if the site's series cannot be put together."""
    site, findings = study.site, list(study.inputs.findings)
    with study.blaming_series():
        resource = build_resource(site, study.inputs, findings)
    findings += [*loss_findings(site, resource), *study.plugin_findings()]

    variables = water_figures(site, resource) | weir_figures(site, resource, findings)
    timeline = timeline_of(site, resource, study.inputs.load, findings)
    variables |= load_figures(site, timeline, findings)
    samples = sample_figures(resource)
    count = resource.flow.sizes["sample"]
    keeps_samples = count * (len(samples) + len(study.turbines)) <= MAX_SAMPLE_VALUES
    outcomes = []
    for index, turbine in enumerate(study.turbines):
        outcomes.append(outcome := assess_turbine(site, resource, timeline, turbine, index))
        if not keeps_samples:
            outcome.figures.pop("power", None)
        variables |= outcome.grids
    variables |= (samples if keeps_samples else {}) | _roster(study, outcomes)
    variables |= _stacked([outcome.figures for outcome in outcomes])
    verdict, rows = _judged(study, resource, outcomes, findings)
    variables |= verdict
    attributes = _attributes(study, resource, outcomes, rows)
    attributes["sentences"] = json.dumps(_sentences(variables))
    return xr.Dataset(variables | _indexes(variables), attrs=attributes)


def _judged(
    study: Study, resource: Resource, outcomes: Sequence[Outcome], of_site: list[Finding]
) -> tuple[Variables, list[dict[str, Any]]]:
    """The verdict with its next steps, and every finding as the results hold it."""
    names = [turbine.installation.name for turbine in study.turbines]
    assessed = {
        name: Candidate(name, item.figures, item.findings)
        for name, item in zip(names, outcomes, strict=True)
        if item.turbine
    }
    choice = Recommendation.among(assessed.values())
    rows = _all_findings(study, outcomes, [*of_site, *choice.findings()])
    sways = []
    if (best := choice.best) and (turbine := outcomes[names.index(best.name)].turbine):
        sways = default_sways(study.site, resource, turbine, best)
    buildable = [assessed[name].is_buildable if name in assessed else np.nan for name in names]
    figures = {
        "buildable": variable(
            np.array(buildable, float), "1", "0 if a finding rules it out", ("turbine",)
        )
    }
    figures |= choice.figures() | decision_figures(choice, rows)
    return figures | next_step_figures(study.site, choice, sways, rows), rows


def _sentences(variables: Variables) -> dict[str, list[Any]]:
    """The parts of each text that holds a figure. The variables are left with plain strings."""
    found = {}
    for texts in (item.data for item in variables.values() if item.dtype == object):
        for place, sentence in np.ndenumerate(texts):
            if isinstance(sentence, Sentence):
                texts[place] = plain = "".join(sentence)
                found[plain] = stored_parts(sentence)
    return found


def _indexes(variables: Variables) -> Variables:
    """The dimensions' own variables as pandas indexes. From an array, xarray would import Pint."""
    return {
        name: xr.Variable(name, pd.Index(item.data, dtype=item.dtype), item.attrs)
        for name, item in variables.items()
        if item.dims == (name,)
    }


def _roster(study: Study, outcomes: Sequence[Outcome]) -> Variables:
    entries, dims = [turbine.installation for turbine in study.turbines], ("turbine",)
    providers = study.registry.providers
    pairs = zip(study.turbines, outcomes, strict=True)
    counts = np.array(
        [(item.turbine or entry).installation.count for entry, item in pairs], np.int32
    )
    return {
        "turbine": text([entry.name for entry in entries], "name of the turbine", dims),
        "model": text([entry.model for entry in entries], "name of its model", dims),
        "package": text([str(providers.get(e.model, "")) for e in entries], "its plugin", dims),
        "count": variable(counts, "1", "number of units", dims),
        "status": text([item.status for item in outcomes], "ok, skipped or failed", dims),
        "reason": text([item.reason for item in outcomes], "why it was not assessed", dims),
    }


def _stacked(parts: Sequence[Variables]) -> Variables:
    """Each turbine's figures along `turbine`, padded with NaN or "" to the longest."""
    sizes: dict[Any, int] = {}
    for part in parts:
        for item in part.values():
            sizes |= {dim: max(size, sizes.get(dim, 0)) for dim, size in item.sizes.items()}
    stacked: Variables = {}
    for index, part in enumerate(parts):
        for name, item in part.items():
            if name not in stacked:
                shape = (len(parts), *(sizes[dim] for dim in item.dims))
                is_text = item.dtype == object
                blank = np.full(shape, "", object) if is_text else np.full(shape, np.nan)
                stacked[name] = xr.Variable(
                    ("turbine", *item.dims), blank, item.attrs, fastpath=True
                )
            stacked[name].data[(index, *map(slice, item.shape))] = item.data[()]
    return stacked


def _attributes(
    study: Study, resource: Resource, outcomes: Sequence[Outcome], findings: list[dict[str, Any]]
) -> dict[str, Any]:
    site = study.site
    resolved = [
        *site_settings(
            site, has_profile=has_profile(site, resource), has_ice="ice" in resource.record
        )
    ]
    resolved += [setting for outcome in outcomes for setting in outcome.settings]
    attributes: dict[str, Any] = {
        "format": FORMAT,
        "site": site.name,
        "kind": site.kind,
        "currency": site_currency(study.document.data),
        "created": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        "site_file": str(study.document.path or ""),
        "settings": json.dumps([vars(setting) for setting in resolved]),
        "findings": json.dumps(findings),
        "sources": json.dumps(read_account(study)),
        "inputs": json.dumps(input_checksums(study)),
        "versions": json.dumps(package_versions(study.registry)),
    }
    attributes |= report_attributes(site.report)
    if resource.coverage is not None:
        ends = resource.record["time"].values[[0, -1]]
        attributes["start"], attributes["end"] = np.datetime_as_string(ends, "s", "UTC").tolist()
    return attributes


def _all_findings(
    study: Study, outcomes: Sequence[Outcome], of_site: Sequence[Finding]
) -> list[dict[str, Any]]:
    """Errors first. A finding that several turbines share stands once, and names them all."""
    owners: dict[Finding, list[str]] = {finding: [] for finding in of_site}
    for turbine, outcome in zip(study.turbines, outcomes, strict=True):
        status = study.status_finding(outcome.status, outcome.reason)
        for finding in dict.fromkeys([*outcome.findings, *filter(None, [status])]):
            owners.setdefault(finding, []).append(turbine.installation.name)
    if not any(outcome.status == "ok" for outcome in outcomes):
        owners[Finding("warning", "nothing_assessed", "No turbine could be assessed.")] = []
    rows = [finding_row(finding, names) for finding, names in owners.items()]
    return sorted(rows, key=lambda row: ("error", "warning", "info").index(row["level"]))
