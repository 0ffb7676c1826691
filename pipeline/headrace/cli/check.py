"""`headrace check`."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from headrace.cli.run import Offline, Paths, Verbose, sites_of
from headrace.cli.terminal import Debug, DisablePlugin, count_of_notes, explain, plain_errors, say
from headrace.common.environment import restoring_cwd
from headrace.common.errors import SiteError
from headrace.common.text import duration

if TYPE_CHECKING:
    from headrace.contracts.registry import Registry

_FAULTS = ("turbine_failed", "model_name_clash")


def check(
    paths: Paths,
    offline: Offline = False,
    disable_plugin: DisablePlugin = None,
    verbose: Verbose = False,
    debug: Debug = False,
) -> None:
    """Validate sites and their data, and show what was read and each warning."""
    from headrace.contracts.registry import load_registry

    sites = sites_of(paths)
    registry = load_registry()
    sound = True
    for path in sites:
        try:
            with plain_errors(debug), restoring_cwd():
                sound &= _check_site(path, registry, offline=offline, verbose=verbose)
        except typer.Exit:
            sound = False
    raise typer.Exit(0 if sound else 1)


def _check_site(path: Path, registry: "Registry", *, offline: bool, verbose: bool) -> bool:
    from headrace.assessment.run import assess_study
    from headrace.assessment.study import describe_sources, load_study

    try:
        study = load_study(path, registry, offline=offline)
        # Any stage may warn of an input, so only an assessment finds all that a run would.
        findings = json.loads(assess_study(study).attrs["findings"])
    except SiteError as error:
        for line in str(error).splitlines():
            say(line, error=True)
        return False
    sound = not any(row["code"] in _FAULTS for row in findings)
    say(f"{path}: {'ok' if sound else 'has errors'} ({study.site.name}, {study.site.kind})")
    for name, value in study.inputs.constants.items():
        say(f"  {name}: constant, {value:.6g} {_unit(name)}")
    for row in describe_sources(study):
        say(f"  {row['name']}: {row['origin']}")
        for label, fact in _facts(row):
            say(f"    {label:<8} {fact}")
    say(f"  turbines: {', '.join(turbine.installation.name for turbine in study.turbines)}")
    for line in _remarks(findings, study.site.report.units, verbose=verbose):
        explain(f"  {line}")
    return sound


def _remarks(findings: Sequence[Mapping[str, Any]], units: str, *, verbose: bool) -> Iterator[str]:
    """Notes on the data always show. Those on a turbine are counted, unless it is skipped."""
    from headrace.output.display import Display, for_author

    unsaid = 0
    for row in findings:
        minor = row["level"] == "info" and row["turbines"] and row["code"] != "turbine_skipped"
        if minor and not verbose:
            unsaid += 1
        else:
            yield f"{row['level']}: {for_author(row, Display(units))}"
    if unsaid:
        yield count_of_notes(unsaid)


def _unit(name: str) -> str:
    from headrace.site.series.forms import SERIES

    return SERIES[name].dimension.unit


def _facts(row: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    yield from ((key, row[key]) for key in ("format", "column", "unit", "zone") if row[key])
    if "start" in row:
        yield "span", f"{row['start']} to {row['end']}"
    if row.get("step_s"):
        yield "step", duration(row["step_s"])
    dropped = row["dropped"]
    reasons = ", ".join(f"{count:,} with {reason}" for reason, count in dropped.items())
    yield (
        "rows",
        f"{row['kept']:,} kept, {sum(dropped.values()):,} dropped{reasons and f' ({reasons})'}",
    )
    if row.get("lowest") is not None:
        yield "values", f"{row['lowest']:,.6g} to {row['highest']:,.6g} {row['si_unit']}"
