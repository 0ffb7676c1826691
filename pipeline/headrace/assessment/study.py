"""Loads and validates a site with its turbines and data, and records their provenance."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from headrace.common.errors import DataError, SiteError, quoted
from headrace.common.findings import Finding, Level
from headrace.contracts.curve import Curve, curve_data
from headrace.contracts.registry import Registry
from headrace.contracts.turbine import Turbine, Unusable, build_turbine, default_turbines, validated
from headrace.records.series import Series, Source
from headrace.resource.inputs import Inputs, read_inputs
from headrace.site.blocks.installation import Installation
from headrace.site.fields.strict import Reading, Strict
from headrace.site.reading.document import Document, Faults, read_document
from headrace.site.reading.respelling import rename_keys, respell, spelt
from headrace.site.schema import Site, combination_faults
from headrace.site.series.forms import SERIES

SiteSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]

# The libraries whose version could move a figure.
_LIBRARIES = ("headrace", "numpy", "pandas", "pint", "scipy", "utide", "xarray")


@dataclass(frozen=True)
class Study:
    """All that an assessment needs. `files` are those that the site file names."""

    document: Document
    site: Site
    turbines: tuple[Turbine | Unusable, ...]
    inputs: Inputs
    files: tuple[Path, ...]
    registry: Registry

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Turn a DataError from combining the series into a SiteError with its line."""
        try:
            yield
        except DataError as error:
            key = "velocity" if self.site.velocity else "head"
            raise SiteError([self.document.problem((key,), str(error))]) from error

    def plugin_findings(self) -> Iterator[Finding]:
        """Plugins that did not load, and names that two of them claim."""
        for reason in self.registry.broken.values():
            yield Finding("warning", "plugin_failed", f"{reason[0].upper()}{reason[1:]}.")
        for reason in self.registry.clashes.values():
            yield Finding("error", "model_name_clash", f"{reason[0].upper()}{reason[1:]}.")

    def status_finding(self, status: str, reason: str) -> Finding:
        """The finding for a turbine that was not assessed: a warning if the user listed it."""
        reason += "" if reason.endswith(".") else "."
        if status == "failed":
            return Finding("error", "turbine_failed", "It failed: " + reason)
        level: Level = "info" if self.site.turbines is None else "warning"
        return Finding(level, "turbine_skipped", "It is skipped: " + reason)


def load_study(source: SiteSource, registry: Registry, *, offline: bool = False) -> Study:
    """Read a site and its data. Raises SiteError with all the faults that can be found."""
    document = Document(source) if isinstance(source, Mapping) else read_document(Path(source))
    context, notes = Reading(document.folder), list(document.findings)
    _respell(document.data, registry, notes)
    faults: Faults = list(combination_faults(document.data))
    site = validated(Site, document.data, context, faults)
    turbines = tuple(_turbines(document.data, registry, context, faults))
    inputs = Inputs()
    # Data files are still checked under a faulty site file, as far as their own keys are sound.
    if readable := site or _valid_part(document, context, faults):
        inputs = read_inputs(readable, registry.readers, faults, offline=offline or bool(faults))
    if faults or document.problems or site is None:
        raise SiteError([*document.problems, *(document.problem(*fault) for fault in faults)])
    inputs.findings[:0] = notes
    site = site.resolved(document.path.stem if document.path else "site")
    return Study(document, site, turbines, inputs, tuple(dict.fromkeys(context.files)), registry)


def _respell(data: Mapping[str, Any], registry: Registry, findings: list[Finding]) -> None:
    respell(data, [Site], findings)
    entries = data.get("turbines")
    for entry in entries if isinstance(entries, list) else ():
        if not isinstance(entry, dict):
            continue
        rename_keys(entry, ["model"])
        blocks: list[type[Strict]] = [Installation]
        if isinstance(name := spelt(entry.get("model"), registry.models), str):
            entry["model"] = name
            blocks += [registry.models[name]] if name in registry.models else []
        respell(entry, blocks, findings)
        if isinstance(sweep := entry.get("sweep"), dict):
            rename_keys(sweep, [key for block in blocks for key in block.model_fields])


def _valid_part(document: Document, context: Reading, faults: Faults) -> Site | None:
    faulty = {key[0] for key, _ in faults if key}
    sound = {
        key: value
        for key, value in document.data.items()
        if key not in faulty and not (isinstance(value, Mapping) and {"usgs", "noaa"} & {*value})
    }
    return validated(Site, {"kind": "river", **sound}, context, [])


def _turbines(
    data: Mapping[str, Any], registry: Registry, context: Reading, faults: Faults
) -> Iterator[Turbine | Unusable]:
    if (entries := data.get("turbines")) is None:
        yield from default_turbines(registry, context, data)
    names: dict[str, int] = {}
    for index, entry in enumerate(entries if isinstance(entries, list | tuple) else ()):
        own: Faults = []
        turbine = build_turbine(entry, registry, context, own)
        if isinstance(entry, Mapping) and (name := entry.get("name", entry.get("model"))):
            first = names.setdefault(str(name), index)
            if first != index:
                fault = f'turbines[{first}] is also called {quoted(name)}; give each its own "name"'
                own.append((("name",), fault))
        faults += [(("turbines", index, *key), message) for key, message in own]
        if turbine:
            yield turbine


def file_checksum(path: Path) -> str:
    """The SHA-256 of a file's content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def input_checksums(study: Study) -> dict[str, str]:
    """The SHA-256 of the site file, of each file that it names, and of each service's data."""
    paths = [*([study.document.path] if study.document.path else []), *study.files]
    sources = study.inputs.sources.values()
    fetched = {item.origin: item.checksum for item in sources if item.checksum}
    return {str(path): file_checksum(path) for path in paths} | fetched


@cache
def _library_versions() -> dict[str, str]:
    return {name: version(name) for name in _LIBRARIES}


def package_versions(registry: Registry) -> dict[str, str]:
    """The versions of Headrace, its numerical libraries and its plugins."""
    return _library_versions() | {plugin.package: plugin.version for plugin in registry.loaded}


def describe_sources(study: Study) -> list[dict[str, Any]]:
    """For each series and table: where it came from, and what was found in it."""
    records = study.inputs.records | {"load": study.inputs.load}
    sources = study.inputs.sources
    rows = [_source_row(name, source, records.get(name)) for name, source in sources.items()]
    for turbine in study.turbines:
        for key, value in turbine.model if isinstance(turbine, Turbine) else ():
            if isinstance(value, Curve):
                name = f"{turbine.installation.name} {key}"
                rows.append(_source_row(name, curve_data(value).source))
    return rows


def _source_row(name: str, source: Source, series: Series | None = None) -> dict[str, Any]:
    row = {"name": name, **vars(source), "dropped": dict(source.dropped)}
    if series is None:
        return row
    start, end = np.datetime_as_string(series.time[[0, -1]], "s", "UTC").tolist()
    steps = np.diff(series.time) / np.timedelta64(1, "s")
    values = series.values[np.isfinite(series.values)]
    return row | {
        "start": start,
        "end": end,
        "step_s": float(np.median(steps)) if len(steps) else None,
        "lowest": float(values.min()) if len(values) else None,
        "highest": float(values.max()) if len(values) else None,
        "si_unit": SERIES[name.partition(".")[0]].dimension.unit,
    }
