"""Argument parsing and terminal output. Each command imports its work only when it runs."""

import typer

from headrace.cli import check, init, models, plugin, run, schedule
from headrace.cli.terminal import steady_streams

app = typer.Typer(
    help="What a river, canal, tidal channel or low weir would yield.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
app.command()(run.run)
app.command()(check.check)
app.command()(init.init)
app.command()(models.models)
app.command()(models.schema)
app.command()(schedule.schedule)
app.add_typer(plugin.app, name="plugin")


def main() -> None:
    """The `headrace` command."""
    steady_streams()
    app(prog_name="headrace")
