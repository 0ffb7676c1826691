"""`headrace run`."""

import json
from pathlib import Path

import typer


def run(paths: list[Path]) -> None:
    """Assess sites and write their reports."""
    from headrace.api import assess
    from headrace.output.summary import summarise

    typer.echo(json.dumps([summarise(assess(path)) for path in paths], indent=2))
