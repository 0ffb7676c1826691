"""What a result was made from: the data that was read, its checksums, and the packages."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from headrace.assessment.study import Study
from headrace.contracts.curve import Curve, curve_data
from headrace.contracts.registry import Registry
from headrace.contracts.turbine import Turbine
from headrace.records.series import Series, Source
from headrace.site.series.forms import SERIES

# The libraries whose version could move a figure.
_LIBRARIES = ("headrace", "numpy", "pandas", "pint", "scipy", "utide", "xarray")


def file_checksum(path: Path) -> str:
    """The SHA-256 of a file's content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def input_checksums(study: Study) -> dict[str, str]:
    """The SHA-256 of the site file, of each file that it names, and of each service's data."""
    paths = [*([study.document.path] if study.document.path else []), *study.files]
    fetched = {
        item.origin: item.checksum for item in study.inputs.sources.values() if item.checksum
    }
    return {str(path): file_checksum(path) for path in paths} | fetched


@cache
def _library_versions() -> dict[str, str]:
    return {name: version(name) for name in _LIBRARIES}


def package_versions(registry: Registry) -> dict[str, str]:
    """The versions of Headrace, its numerical libraries and its plugins."""
    return _library_versions() | {plugin.package: plugin.version for plugin in registry.loaded}


def read_account(study: Study) -> list[dict[str, Any]]:
    """For each series and table: where it came from, and what was found in it."""
    records = study.inputs.records | {"load": study.inputs.load}
    rows = [
        _account(name, source, records.get(name)) for name, source in study.inputs.sources.items()
    ]
    for turbine in study.turbines:
        for key, value in turbine.model if isinstance(turbine, Turbine) else ():
            if isinstance(value, Curve):
                rows.append(
                    _account(f"{turbine.installation.name} {key}", curve_data(value).source)
                )
    return rows


def _account(name: str, source: Source, series: Series | None = None) -> dict[str, Any]:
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
