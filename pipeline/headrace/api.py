"""The two calls that take a site to its report."""

import os
from pathlib import Path
from typing import Literal

import xarray as xr

from headrace.assessment.run import assess_study
from headrace.assessment.study import SiteSource, load_study
from headrace.contracts.registry import load_registry


def assess(path_or_mapping: SiteSource, *, offline: bool = False) -> xr.Dataset:
    """Assess a site file, or a mapping of the same keys, and return the results Dataset.

    A mapping's paths are relative to the working folder. With `offline`, live data comes from
    the cache alone. Raises SiteError, which lists every fault that was found.
    """
    return assess_study(load_study(path_or_mapping, load_registry(), offline=offline))


def write_report(
    results: xr.Dataset,
    path: str | os.PathLike[str],
    *,
    units: Literal["si", "us"] | None = None,
    templates: str | os.PathLike[str] | None = None,
) -> None:
    """Render results, fresh or opened from `results.nc`, as one self-contained HTML file.

    `units` and `templates`, a folder of overrides, take the place of the site's own.
    """
    from headrace.output.report.page import render_report

    folder = Path(templates) if templates else None
    html = render_report(results, load_registry(), units=units, templates=folder)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(html, encoding="utf-8")
