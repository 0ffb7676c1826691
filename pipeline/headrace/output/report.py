"""The results as one self-contained HTML file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from headrace.turbines.registry import Registry


def render_report(
    results: xr.Dataset,
    registry: Registry,
    *,
    units: str | None = None,
    templates: Path | None = None,
    changes: Mapping[str, Any] | None = None,
) -> str:
    """The report's HTML. `units` and `templates` take the place of the site's own."""
    return "<!doctype html><title>Headrace</title>"
