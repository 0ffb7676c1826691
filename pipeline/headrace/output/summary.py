"""The results as `summary.json` holds them: units in the keys, and null for what does not apply."""

import json
from typing import TYPE_CHECKING, Any

from headrace.common.findings import Finding, finding_row

if TYPE_CHECKING:
    import xarray as xr

FORMAT = 1


def summarise(results: "xr.Dataset") -> dict[str, Any]:
    """The summary of a site that was assessed."""
    # A run that only reports a failure, or that skips every site, needs none of these.
    from headrace.assessment.run import figure_catalogue
    from headrace.results.summary import summary_block

    (of_site, of_turbine), attributes = figure_catalogue(), results.attrs
    variables = results.variables
    values = {str(name): item.values for name, item in variables.items()}
    own = {name: item for name, item in values.items() if "turbine" in variables[name].dims}
    site = summary_block(of_site, values)
    site["resource"] |= {key: attributes.get(key) for key in ("start", "end")}
    return {
        **failure_summary(attributes["site"], [], attributes["kind"]),
        **site,
        "status": "ok",
        "currency": attributes["currency"] or None,
        "turbines": [summary_block(of_turbine, own, at) for at in range(results.sizes["turbine"])],
        "findings": json.loads(attributes["findings"]),
    }


def failure_summary(site: str, messages: list[str], kind: str | None = None) -> dict[str, Any]:
    """The summary of a site that could not be assessed, with an error for each message."""
    errors = [finding_row(Finding("error", "site_failed", message)) for message in messages]
    return {
        "format": FORMAT,
        "site": site,
        "kind": kind,
        "status": "failed",
        "verdict": None,
        "verdict_why": None,
        "recommended": None,
        "currency": None,
        "resource": None,
        "turbines": [],
        "findings": errors,
        "next_steps": [],
    }
