"""Assesses every turbine of a study, and gathers all the figures in one Dataset."""

import json
import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from datetime import UTC, datetime
from functools import cache, partial
from typing import Any

import numpy as np
import xarray as xr

from headrace.assessment.evaluation.figures import DesignFigures
from headrace.assessment.evaluation.machines import evaluate
from headrace.assessment.evaluation.stages import Evaluation
from headrace.assessment.licence import Licence, licence_of
from headrace.assessment.losses import loss_findings
from headrace.assessment.study import Study, describe_sources, input_checksums, package_versions
from headrace.assessment.supply.figures import LoadProfile
from headrace.assessment.supply.offtake import offtake_of
from headrace.assessment.sweeps.search import Search, SweepGrids, search
from headrace.assessment.verdict import Candidate, Recommendation, Verdict, decide
from headrace.common.errors import MissingInputError
from headrace.common.findings import Finding, affects_verdict, finding_row
from headrace.contracts.curve import Curve, curve_data
from headrace.contracts.model import shared_keys
from headrace.contracts.registry import Registry, failure_text
from headrace.contracts.turbine import Turbine, Unusable
from headrace.resource.build import build_resource
from headrace.resource.dataset import Resource
from headrace.resource.description import describe_resource
from headrace.resource.figures import ResourceFigures, Samples
from headrace.resource.profile import has_profile
from headrace.results.dataset import to_dataset
from headrace.results.declaration import TEXT, Figure, Result, declared_figures, figure, part
from headrace.site.blocks.economics import site_currency
from headrace.site.blocks.report import report_attributes
from headrace.site.settings import Setting, settings, site_settings

logger = logging.getLogger(__name__)
FORMAT = 1
# Past this many values in all, the samples are left out, which keeps the file under 20 MB.
MAX_SAMPLE_VALUES = 1_500_000


class TurbineEntry(Result, dims="turbine"):
    """One of the site's turbines, assessed or not."""

    turbine: str = figure(TEXT, "Name of the turbine", "name")
    model: str = figure(TEXT, "Name of its model", "model")
    package: str = figure(TEXT, "Package that provides the model")
    status: str = figure(TEXT, "Status: ok, skipped or failed", "status")
    reason: str = figure(TEXT, "Why it was not assessed", "reason")
    count: int = figure("1", "Number of units", "count")
    buildable: bool | None = figure("1", "0 if a finding rules it out", "buildable")


class TurbineResults(Result):
    """The outcome for one turbine. A failure has no figures, and so never shows as zero energy.

    `settled` is the design that was assessed, with its defaults filled in.
    """

    settled: Turbine | Unusable
    status: str = "ok"
    reason: str = ""
    candidate: Candidate | None = None
    search: Search | None = part(default=None)
    figures: DesignFigures | None = part(default=None)


class SiteResults(Result):
    """The figures of the site as a whole, and the list of its turbines."""

    verdict: Verdict = part()
    resource: ResourceFigures = part()
    licence: Licence | None = part()
    load: LoadProfile | None = part()
    roster: list[TurbineEntry] = part()
    sweeps: Mapping[str, SweepGrids] = part("<N>")


def assess_study(study: Study) -> xr.Dataset:
    """The results Dataset. Raises SiteError if the site's series cannot be put together."""
    site, findings = study.site, list(study.inputs.findings)
    with study.locating_errors():
        resource = build_resource(site, study.inputs, findings)
    findings += [*loss_findings(site, resource), *study.plugin_findings()]
    licence = licence_of(site, resource, findings)
    offtake = offtake_of(site, resource, study.inputs.load, findings)
    width = sum(item.name in resource.arrays for item in fields(Samples)) + len(study.turbines)
    is_small = resource.flow.sizes["sample"] * width <= MAX_SAMPLE_VALUES
    turbines = [
        _assess(partial(evaluate, site, resource, offtake), turbine, position, is_small=is_small)
        for position, turbine in enumerate(study.turbines)
    ]
    choice = Recommendation.among(item.candidate for item in turbines if item.candidate)
    rows = _finding_rows(study, turbines, [*findings, *choice.findings()])
    warnings = sum(affects_verdict(row, choice.best.name if choice.best else None) for row in rows)
    searches = {str(at): item.search for at, item in enumerate(turbines) if item.search}
    results = SiteResults(
        decide(choice, warnings, offtake),
        describe_resource(site, resource, with_samples=is_small),
        licence,
        offtake.profile,
        [_entry(item, study.registry) for item in turbines],
        sweeps={at: found.grids for at, found in searches.items() if found.grids},
    )
    return to_dataset(results, turbines, _attributes(study, resource, turbines, rows))


def _assess(
    evaluation_of: Callable[[Turbine], Evaluation],
    turbine: Turbine | Unusable,
    position: int,
    *,
    is_small: bool,
) -> TurbineResults:
    """Run every stage for one turbine. An error in its plugin does not stop the others."""
    if isinstance(turbine, Unusable):
        return TurbineResults(turbine, turbine.status, turbine.reason)
    try:
        found = search(evaluation_of(turbine), position)
        design = found.evaluation
        figures = design.figures(with_samples=is_small)
        curves = [curve_data(value) for _, value in turbine.model if isinstance(value, Curve)]
        findings = [*(finding for curve in curves for finding in curve.findings), *found.findings]
        findings += [finding for check in design.checks() for finding in check.findings()]
        scores = replace(design.scores, supply=design.valuation.scores)
        name, settled = turbine.installation.name, design.settled_turbine()
    except MissingInputError as error:
        return TurbineResults(turbine, "skipped", str(error))
    except (Exception, SystemExit) as error:
        logger.debug("%s failed", turbine.installation.name, exc_info=True)
        return TurbineResults(turbine, "failed", failure_text(error))
    candidate = Candidate(name, design, figures, scores, design.valuation, findings, found.best)
    if not is_small:  # the stages of a long record are too large to keep for every turbine
        design.forget()
    return TurbineResults(settled, candidate=candidate, search=found, figures=figures)


def _entry(item: TurbineResults, registry: Registry) -> TurbineEntry:
    keys, outcome = item.settled.installation, (item.status, item.reason)
    package = str(registry.providers.get(keys.model, ""))
    buildable = item.candidate.is_buildable if item.candidate else None
    return TurbineEntry(keys.name, keys.model, package, *outcome, keys.count, buildable)


def _settings(turbine: Turbine) -> Iterator[Setting]:
    entry, model = turbine.installation, turbine.model
    yield from settings(model, entry.name)
    unused = dict(entry).keys() - shared_keys(type(model))
    yield from settings(entry, entry.name, {"name", "model", *unused})


def _attributes(
    study: Study,
    resource: Resource,
    turbines: Sequence[TurbineResults],
    findings: list[dict[str, Any]],
) -> dict[str, Any]:
    site = study.site
    profile, ice = has_profile(site, resource), "ice" in resource.record
    resolved = [*site_settings(site, has_profile=profile, has_ice=ice)]
    for item in turbines:
        if item.candidate and isinstance(item.settled, Turbine):
            resolved += _settings(item.settled)
    attributes: dict[str, Any] = {
        "format": FORMAT,
        "site": site.name,
        "kind": site.kind,
        "currency": site_currency(study.document.data),
        "created": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        "site_file": str(study.document.path or ""),
        "settings": json.dumps([vars(setting) for setting in resolved]),
        "findings": json.dumps(findings),
        "sources": json.dumps(describe_sources(study)),
        "inputs": json.dumps(input_checksums(study)),
        "versions": json.dumps(package_versions(study.registry)),
    }
    attributes |= report_attributes(site.report)
    if resource.coverage is not None:
        ends = resource.record["time"].values[[0, -1]]
        attributes["start"], attributes["end"] = np.datetime_as_string(ends, "s", "UTC").tolist()
    return attributes


def _finding_rows(
    study: Study, turbines: Sequence[TurbineResults], of_site: Sequence[Finding]
) -> list[dict[str, Any]]:
    """All findings, errors first. One that several turbines share is listed once."""
    owners: dict[Finding, list[str]] = {finding: [] for finding in of_site}
    for item in turbines:
        own = item.candidate.findings if item.candidate else None
        own = [study.status_finding(item.status, item.reason)] if own is None else own
        for finding in dict.fromkeys(own):
            owners.setdefault(finding, []).append(item.settled.installation.name)
    if not any(item.candidate for item in turbines):
        owners[Finding("warning", "nothing_assessed", "No turbine could be assessed.")] = []
    rows = [finding_row(finding, names) for finding, names in owners.items()]
    return sorted(rows, key=lambda row: ("error", "warning", "info").index(row["level"]))


@cache
def figure_catalogue() -> tuple[list[Figure], list[Figure]]:
    """Every figure that the results can hold: the site's, and those along `turbine`."""
    of_site = [*declared_figures(SiteResults)]
    roster = [item for item in of_site if item.owner is TurbineEntry]
    own = [replace(item, dims=()) for item in roster] + [*declared_figures(TurbineResults)]
    return [item for item in of_site if item.owner is not TurbineEntry], own
