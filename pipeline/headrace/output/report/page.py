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
from headrace.output.report.sections.economics import economics_view
from headrace.output.report.sections.loads import flood_plots, loads_view, support_drawings
from headrace.output.report.sections.method import assumptions, method_steps
from headrace.output.report.sections.plugins import plugin_sections, section_failures
from headrace.output.report.sections.quality import remarks
from headrace.output.report.sections.resource import (
    current_rose,
    resource_facts,
    resource_introduction,
    resource_plots,
    tide_plots,
)
from headrace.output.report.sections.supply import supply_view
from headrace.output.report.sections.sweep import sweep_views
from headrace.output.report.sections.turbines import turbines_view
from headrace.output.report.sections.verdict import verdict_view
from headrace.output.report.sections.weir import weir_view
from headrace.output.report.sections.yields import yield_view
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
    # Results may be opened on a machine that lacks their site's templates. The report says so.
    own = Path(options["templates"]) if options["templates"] and not templates else None
    lacks_templates = own is not None and not own.is_dir()
    folder = None if lacks_templates else templates or own
    view = View(results, Display(units or options["units"]), is_strict=folder is None)
    context = _context(view, registry)
    if failures is not None:
        failures += section_failures(context["plugin_sections"])
    context |= {"options": options, "changes": changes, "lacks_templates": lacks_templates}
    page = render("report.html", context, folder)
    return _UNPRINTABLE.sub("\ufffd", page)


def _context(view: View, registry: Registry) -> dict[str, Any]:
    canvas, site, subject = Canvas(view.show), view.site, view.subject
    findings, sweeps = remarks(view), list(sweep_views(view))
    supply, loads, economics = supply_view(view), loads_view(view), economics_view(view)
    from_plugins = list(plugin_sections(view, registry.sections, canvas))
    weir, yields = weir_view(view), yield_view(view)
    chapters = [
        ("resource", "Resource", True),
        ("turbines", "Turbines", True),
        ("weir", "The weir", weir),
        ("yield", "Yield and uncertainty", yields),
        ("supply", "Supplying the load", supply),
        ("models", "Design details", any(section.title for section in from_plugins)),
        ("loads", "Loads and supports", loads),
        ("array", "Array and channel", view.having("unit_x", "blockage")),
        ("sizing", "Sizing", sweeps),
        ("money", "Money", economics),
        ("quality", "Data quality", True),
        ("method", "Method", True),
        ("assumptions", "Assumptions", True),
        ("next", "Next steps", site["next_steps"]),
    ]
    return {
        "view": view,
        "site": site,
        "attrs": view.results.attrs,
        "turbines": view.turbines,
        "lead": view.lead,
        "subject": subject,
        "show": view.show,
        "prose": view.prose,
        "draw": canvas.plot,
        "chapters": [(name, title) for name, title, applies in chapters if applies],
        "verdict": verdict_view(view, findings, sweeps),
        "remarks": findings,
        "resource_introduction": resource_introduction(view),
        "resource_facts": resource_facts(view),
        "resource_plots": [*resource_plots(view), *tide_plots(view)],
        "rose": current_rose(view),
        "comparison": turbines_view(view),
        "weir": weir,
        "yields": yields,
        "supply": supply,
        "plugin_sections": from_plugins,
        "loads": loads,
        "flood_plots": list(flood_plots(view)),
        "support_drawings": list(support_drawings(view)),
        "array_plans": list(array_plans(view)),
        "sweeps": sweeps,
        "economics": economics,
        "method_steps": method_steps(view),
        "site_assumptions": assumptions(view, of_turbines=False),
        "turbine_assumptions": assumptions(view, of_turbines=True),
    }
