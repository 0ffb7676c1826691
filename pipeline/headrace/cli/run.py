"""`headrace run`."""

import json
import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from headrace.cli.terminal import Debug, plain_errors, print_table, say


class Units(StrEnum):
    si = "si"
    us = "us"


def run(  # noqa: C901
    paths: Annotated[list[Path], typer.Argument(help="Site files, or folders of them.")],
    out: Annotated[Path, typer.Option(help="The folder for the outputs.")] = Path("out"),
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no report.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summaries.")] = False,
    units: Annotated[Units | None, typer.Option(help="The units for display.")] = None,
    templates: Annotated[Path | None, typer.Option(help="A folder of templates.")] = None,
    offline: Annotated[bool, typer.Option("--offline", help="Use cached data alone.")] = False,
    quiet: Annotated[bool, typer.Option("--quiet", help="Print only problems.")] = False,
    debug: Debug = False,
) -> None:
    """Assess sites and write their reports."""
    from headrace.assessment.results import assess_study
    from headrace.assessment.study import load_study
    from headrace.output.netcdf import write_netcdf
    from headrace.output.summary import failure_summary, summarise
    from headrace.site.discovery import NoSitesError, find_sites
    from headrace.turbines.registry import load_registry

    try:
        sites = find_sites(paths)
    except NoSitesError as error:
        say(error, error=True)
        raise typer.Exit(2) from None
    summaries = []
    with plain_errors(debug):
        registry = load_registry()
        for site in sites:
            folder = out / site.stem
            folder.mkdir(parents=True, exist_ok=True)
            try:
                results = assess_study(load_study(site, registry, offline=offline))
            except Exception as error:
                if debug:
                    raise
                summary = failure_summary(site.stem, str(error).splitlines())
            else:
                summary = summarise(results)
                write_netcdf(results, folder / "results.nc")
                if not no_report:
                    from headrace.output.report import render_report

                    html = render_report(results, registry, units=units, templates=templates)
                    (folder / "report.html").write_text(html, encoding="utf-8")
            (folder / "summary.json").write_text(json.dumps(summary, indent=2) + os.linesep)
            summaries.append(summary)
            if not (as_json or quiet) and summary["turbines"]:
                keys = ("name", "status", "mean_power_kw", "annual_energy_kwh", "anchor_load_kn")
                print_table(keys, [[row[key] for key in keys] for row in summary["turbines"]])
            for finding in summary["findings"]:
                if finding["level"] == "error" or not (as_json or quiet):
                    say(f"{finding['level']}: {finding['message']}", error=True)
            if not (as_json or quiet):
                say(f"Outputs: {folder}")
    if as_json:
        typer.echo(json.dumps(summaries, indent=2))
    statuses = [row["status"] for item in summaries for row in (item, *item["turbines"])]
    raise typer.Exit(int("failed" in statuses))
