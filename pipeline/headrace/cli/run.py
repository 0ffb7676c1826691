"""`headrace run`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from headrace.cli.terminal import Debug, DisablePlugin, plain_errors, say

# Long enough for ten million samples, or for the first download of years of currents.
DEFAULT_TIMEOUT = 600.0
_LONGEST_TIMEOUT = 1e7


class Units(StrEnum):
    """The units for display."""

    si = "si"
    us = "us"


def _seconds(value: float | None) -> float | None:
    if value is not None and not 0 < value <= _LONGEST_TIMEOUT:
        raise typer.BadParameter(f"give seconds, above 0 and up to {_LONGEST_TIMEOUT:,.0f}")
    return value


Paths = Annotated[
    list[Path], typer.Argument(metavar="PATH", help="Site files, or folders of them.")
]
Out = Annotated[
    Path, typer.Option(metavar="DIR", file_okay=False, help="The folder for the outputs.")
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Write no report.html.")]
Xlsx = Annotated[
    bool, typer.Option("--xlsx", help="Also write results.xlsx for each site, and summary.xlsx.")
]
Verbose = Annotated[bool, typer.Option("--verbose", help="Print all the notes too.")]
Offline = Annotated[bool, typer.Option("--offline", help="Take live data from the cache alone.")]
Jobs = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, help="Sites to assess at once. Default: one for each core."),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Assess on this Dask scheduler's workers.")
]
Timeout = Annotated[
    float,
    typer.Option(
        metavar="SECONDS",
        envvar="HEADRACE_TIMEOUT",
        callback=_seconds,
        help="The time after which a site is stopped, and fails.",
    ),
]
UnitsOption = Annotated[
    Units | None, typer.Option("--units", help="The units for display. Default: the site's own.")
]
Templates = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        exists=True,
        file_okay=False,
        help="Templates that replace the built-in ones.",
    ),
]


def sites_of(paths: list[Path]) -> list[Path]:
    """The site files that the paths stand for. Ends the command with status 2 if there are none."""
    from headrace.site.reading.discovery import NoSitesError, find_sites

    try:
        return find_sites(paths)
    except NoSitesError as error:
        say(error, error=True)
        raise typer.Exit(2) from None


def run(
    paths: Paths,
    out: Out = Path("out"),
    no_report: NoReport = False,
    xlsx: Xlsx = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summaries as JSON.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Assess unchanged sites too.")] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    offline: Offline = False,
    timeout: Timeout = DEFAULT_TIMEOUT,
    units: UnitsOption = None,
    templates: Templates = None,
    disable_plugin: DisablePlugin = None,
    quiet: Annotated[bool, typer.Option("--quiet", help="Print only problems.")] = False,
    verbose: Verbose = False,
    debug: Debug = False,
) -> None:
    """Assess sites and write their reports. A site that has not changed is skipped.

    Exit status: 0 when all was assessed, 1 when a site, a turbine or an output failed, 2 for
    wrong usage, and 3 when another run holds the output folder.
    """
    if quiet and verbose:
        raise typer.BadParameter("give it or --quiet, not both", param_hint="--verbose")
    from headrace.batch.pool import limit_threads

    limit_threads()
    from headrace.batch.jobs import Options
    from headrace.batch.portfolio import Portfolio
    from headrace.batch.store.folder import BusyError, hold
    from headrace.cli.progress import following
    from headrace.cli.results import print_results, warm_up

    options = Options(
        report=not no_report,
        xlsx=xlsx,
        units=units.value if units else None,
        templates=templates,
        offline=offline,
        force=force,
        debug=debug,
        timeout=timeout,
        jobs=jobs,
        scheduler=scheduler,
    )
    with plain_errors(debug):
        sites = sites_of(paths)
        try:
            with hold(out) as folder:
                with following(len(sites), quiet=quiet, as_json=as_json) as observer:
                    portfolio = Portfolio(folder, options, observer, warm_up)
                    portfolio.run(sites)
                faulty = print_results(portfolio, quiet=quiet, as_json=as_json, verbose=verbose)
        except BusyError as error:
            say(error, error=True)
            raise typer.Exit(3) from None
    raise typer.Exit(int(faulty))
