"""The worker's task: assess one site, and return the content of its files."""

import json
import time
import traceback
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import xarray as xr

from headrace.assessment.run import assess_study
from headrace.assessment.study import Study, load_study
from headrace.batch.changes import LIVE, changes_since, record_extents
from headrace.batch.fingerprint import checksum, digest, report_options, software
from headrace.batch.jobs import Assessed, Failed, Job, Product, Unchanged
from headrace.batch.store import history
from headrace.batch.store.state import REPORT, RESULTS, SUMMARY, WORKBOOK, Basis, summary_bytes
from headrace.common.environment import hiding_dask, restoring_cwd
from headrace.common.errors import HeadraceError
from headrace.common.findings import Finding, finding_row
from headrace.contracts.registry import failure_text, load_registry
from headrace.output.summary import summarise
from headrace.results.netcdf import netcdf_bytes
from headrace.site.kinds import WATER_BODIES
from headrace.site.reading.document import Key, key_text, read_document

_LONGEST_VALUE = 60
_registry = cache(load_registry)


def perform(job: Job) -> Product:
    """Assess a site. Any error becomes the site's failure."""
    try:
        with restoring_cwd():
            return _assess(job)
    except (Exception, SystemExit) as error:
        if job.options.debug:
            traceback.print_exc()
        unexpected = f"{job.site_file}: {failure_text(error)}; run it with --debug to see where"
        text = str(error) if isinstance(error, HeadraceError) else unexpected
        return Failed(text.splitlines() or [unexpected], *_identity(job.site_file))


def _identity(site_file: Path) -> tuple[str | None, str | None]:
    """The name and kind of a faulty site, as far as they can be read."""
    try:
        data = read_document(site_file).data
    except HeadraceError:
        return None, None
    name, kind = data.get("name"), data.get("kind")
    known = isinstance(kind, str) and kind in WATER_BODIES
    return name if isinstance(name, str) else None, kind if known else None


def _assess(job: Job) -> Assessed | Unchanged:
    began, packages = time.time_ns(), software()
    flags = report_options(job.options)
    study = load_study(job.site_file, _registry(), offline=job.options.offline)
    services, notices = _loaded(study)
    if job.unless and (job.unless.services, job.unless.notices) == (services, notices):
        return Unchanged()
    keys = dict(_written_keys(study.document.data))
    records = record_extents(job, study, keys, study.inputs.findings)
    results = assess_study(study)
    summary, sums = summarise(results), _file_checksums(study, results)
    basis = Basis(sums.pop(""), sums, services, notices, packages, flags)
    entry = _entry(job, results, summary, basis) | {"records": records}
    if job.previous:
        entry["changes"] = changes_since(job.previous, entry, job.settings, keys)
    files = _files_of(job, results, summary, entry["changes"])
    # A file that changed while it was read may not be the one that its checksum describes.
    if any(_changed_since(began, path) for path in _inputs(study)):
        basis = replace(basis, site="")
    return Assessed(files, entry, basis, keys, _display(study, results, summary))


def _loaded(study: Study) -> tuple[dict[str, str], str]:
    """The checksums of the live data, and of the notices about it and about broken plugins."""
    live = {name: item for name, item in study.inputs.sources.items() if item.checksum}
    read = {**study.inputs.ratings, **study.inputs.records, "load": study.inputs.load}
    records = [item for name, item in read.items() if item and name in live]
    notices = [finding.text for item in records for finding in item.findings]
    notices += study.registry.broken.values()
    sums = {f"{LIVE}{name} from {item.origin}": item.checksum for name, item in live.items()}
    return sums, digest(json.dumps(notices).encode()) if notices else ""


def _changed_since(began: int, path: Path) -> bool:
    # On Windows, the second is when the file was made.
    known = path.stat()
    return any(began < at <= time.time_ns() for at in (known.st_mtime_ns, known.st_ctime_ns))


def _inputs(study: Study) -> list[Path]:
    return [path for path in (study.document.path, *study.files) if path]


def _file_checksums(study: Study, results: xr.Dataset) -> dict[str, str]:
    """By path from the site file's folder. The site file itself is under the empty name."""
    summed = json.loads(results.attrs["inputs"])
    sums = {"": summed[str(study.document.path)]}
    # The folder stands beside its files, so that a template that is added to it is noticed.
    for path in filter(None, (*study.files, study.site.report.templates)):
        sums[_input_name(path, study)] = summed.get(str(path)) or checksum(path)
    return sums


def _input_name(path: Path, study: Study) -> str:
    folder = study.document.folder
    written = {Path(text).expanduser() for text in _texts(study.document.data) if "/" in text}
    if path.is_absolute() and (path in written or not path.is_relative_to(folder)):
        return str(path)
    return path.relative_to(folder).as_posix()


def _texts(node: object) -> Iterator[str]:
    if isinstance(node, str):
        yield node
    elif isinstance(node, Mapping | list):
        for item in node.values() if isinstance(node, Mapping) else node:
            yield from _texts(item)


def _written_keys(node: object, key: Key = ()) -> Iterator[tuple[str, str]]:
    """Each key of the site file, with its value as the user wrote it."""
    if isinstance(node, Mapping):
        for name, item in node.items():
            yield from _written_keys(item, (*key, name))
    elif key == ("turbines",) and isinstance(node, list):
        # By name, so that adding one does not seem to change those after it.
        for item in node:
            own = {name: value for name, value in item.items() if name != "name"}
            yield from _written_keys(own, (*key, str(item.get("name", item.get("model")))))
    else:
        text = node if isinstance(node, str) else json.dumps(node, ensure_ascii=False)
        short = len(text) <= _LONGEST_VALUE
        yield key_text(key), text if short else f"{digest(ascii(text).encode())[:16]}…"


def _entry(job: Job, results: xr.Dataset, summary: dict[str, Any], basis: Basis) -> dict[str, Any]:
    return {
        "format": history.FORMAT,
        "time": results.attrs["created"],
        "site_file": str(job.site_file.parent.resolve() / job.site_file.name),
        "site_checksum": basis.site,
        "inputs": basis.files | basis.services,
        "software": basis.software,
        "changes": None,
        "summary": {key: value for key, value in summary.items() if key != "findings"},
    }


def _files_of(
    job: Job, results: xr.Dataset, summary: dict[str, Any], changes: Mapping[str, Any] | None
) -> dict[str, bytes]:
    """The report comes first, so that a section that fails shows in the other files."""
    files = {}
    if job.options.report:
        failures: list[tuple[Finding, str]] = []
        files[REPORT] = _report(job, results, changes, failures)
        summary["findings"][:0] = [finding_row(finding, [name]) for finding, name in failures]
        results.attrs["findings"] = json.dumps(summary["findings"])
    if job.options.xlsx:
        from headrace.output.workbook import results_workbook

        files[WORKBOOK] = results_workbook(results, units=job.options.units)
    with hiding_dask():
        return files | {SUMMARY: summary_bytes(summary), RESULTS: netcdf_bytes(results)}


def _report(
    job: Job,
    results: xr.Dataset,
    changes: Mapping[str, Any] | None,
    failures: list[tuple[Finding, str]],
) -> bytes:
    from headrace.output.report.page import render_report

    look: dict[str, Any] = {"units": job.options.units, "templates": job.options.templates}
    html = render_report(results, _registry(), **look, changes=changes, failures=failures)
    return html.encode("utf-8", "backslashreplace")


def _display(study: Study, results: xr.Dataset, summary: Mapping[str, Any]) -> dict[str, Any]:
    """What the index and the terminal need beside the summary."""
    site, parts = study.site, json.loads(results.attrs["sentences"])
    said = (summary["verdict_why"], *summary["next_steps"])
    return {
        "latitude": site.location and site.location.latitude,
        "longitude": site.location and site.location.longitude,
        "units": site.report.units,
        "sentences": {text: parts[text] for text in said if text in parts},
    }
