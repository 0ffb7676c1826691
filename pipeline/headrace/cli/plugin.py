"""`headrace plugin`."""

import typer

app = typer.Typer(help="Make and check turbine plugins.", no_args_is_help=True)
