"""The results as one self-contained HTML file."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from headrace.common.findings import Finding
from headrace.contracts.registry import Registry
from headrace.output.charts.canvas import Canvas
from headrace.output.display import Display
from headrace.output.report.sections.array import array_plans
from headrace.output.report.sections.calendar import calendar_columns
from headrace.output.report.sections.cash_flow import cash_table
from headrace.output.report.sections.floods import flood_plots
from headrace.output.report.sections.method import assumptions
from headrace.output.report.sections.money import sensitivity
from headrace.output.report.sections.plugins import plugin_sections, section_failures
from headrace.output.report.sections.quality import remarks
from headrace.output.report.sections.resource import resource_plots
from headrace.output.report.sections.supply import supply_view
from headrace.output.report.sections.support import support_drawings
from headrace.output.report.sections.sweep import sweep_views
from headrace.output.report.sections.tides import current_rose, tide_plots
from headrace.output.report.sections.turbines import COEFFICIENT_LINES, turbine_plots
from headrace.output.report.sections.weir import weir_plots
from headrace.output.report.view import View, stored_options
from headrace.output.templating import render

# No page can hold these, and a lone surrogate cannot even be written to a file.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0e-\x1f\ud800-\udfff]")


def render_report(
    results: xr.Dataset,
    registry: Registry,
    *,
    units: str | None = None,
    templates: Path | None = None,
    changes: Mapping[str, Any] | None = None,
    failures: list[tuple[Finding, str]] | None = None,
) -> str:
    """The report's HTML. `units` and `templates` take the place of the site's own.

    A plugin's section that fails adds to `failures`, with its turbine's name. Raises TemplateError
    for a fault in a user's template.
    """
    options = stored_options(results)
    view = View(results, Display(units or options["units"]))
    # Results may be opened on a machine that lacks their site's templates. The report says so.
    own = Path(options["templates"]) if options["templates"] and not templates else None
    lacks_templates = own is not None and not own.is_dir()
    context = _context(view, registry)
    if failures is not None:
        failures += section_failures(context["plugin_sections"])
    context |= {"options": options, "changes": changes, "lacks_templates": lacks_templates}
    page = render("report.html", context, None if lacks_templates else templates or own)
    return _UNPRINTABLE.sub("\ufffd", page)


def _context(view: View, registry: Registry) -> dict[str, Any]:
    canvas = Canvas(view.show)
    return {
        "view": view,
        "site": view.site,
        "attrs": view.results.attrs,
        "turbines": view.turbines,
        "lead": view.lead,
        "subject": view.subject,
        "show": view.show,
        "prose": view.prose,
        "draw": canvas.plot,
        "remarks": remarks(view),
        "resource_plots": [*resource_plots(view), *tide_plots(view)],
        "rose": current_rose(view),
        "turbine_plots": list(turbine_plots(view)),
        "weir_plots": list(weir_plots(view)),
        "coefficient_lines": COEFFICIENT_LINES,
        "calendar_columns": list(calendar_columns(view)),
        "plugin_sections": list(plugin_sections(view, registry.sections, canvas)),
        "flood_plots": list(flood_plots(view)),
        "support_drawings": list(support_drawings(view)),
        "array_plans": list(array_plans(view)),
        "sensitivity": sensitivity,
        "supply": supply_view(view),
        "cash_table": cash_table,
        "sweeps": list(sweep_views(view)),
        "site_assumptions": assumptions(view, of_turbines=False),
        "turbine_assumptions": assumptions(view, of_turbines=True),
    }
