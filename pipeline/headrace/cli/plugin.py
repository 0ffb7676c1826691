"""`headrace plugin`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from headrace.cli.terminal import Debug, plain_errors, say
from headrace.common.errors import HeadraceError, quoted

app = typer.Typer(help="Make and check turbine plugins.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(metavar="NAME", help="The model's name in a site file.")]


@app.command()
def new(
    name: Name,
    folder: Annotated[
        Path | None,
        typer.Option("--dir", metavar="DIR", help="The package's folder. Default: headrace-NAME."),
    ] = None,
    debug: Debug = False,
) -> None:
    """Write a package that provides the model NAME, with its tests and a site to try it on."""
    from headrace.contracts.registry import load_registry
    from headrace.contracts.scaffold import write_plugin

    with plain_errors(debug):
        made = write_plugin(name, folder, load_registry())
    say(f"Wrote a package in {made}. To install, check and run it:")
    say(f"  cd {shlex.quote(str(made.absolute()))}")
    say("  python -m pip install -e .")
    say(f"  headrace plugin check {shlex.quote(name)}")
    say("  headrace run site.yaml")


@app.command()
def check(
    name: Name,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="One of the model's keys, as in a site file."
        ),
    ] = None,
    debug: Debug = False,
) -> None:
    """Run the contract checks on one installed model."""
    from headrace.contracts.contract import contract_checks, example_model
    from headrace.contracts.registry import load_registry
    from headrace.contracts.turbine import unknown_model, why_absent

    keys = dict(map(_setting, settings or ()))
    with plain_errors(debug):
        registry = load_registry()
        if name not in registry.models:
            raise HeadraceError(why_absent(name, registry) or unknown_model(name, registry))
        checks = list(contract_checks(example_model(registry.models[name], keys)))
    for item in checks:
        say(f"FAILED  {item.rule}: {item.fault}" if item.fault else f"ok      {item.rule}")
    broken = any(item.fault for item in checks)
    say(f"{name}, from {registry.providers[name]}, {'breaks' if broken else 'keeps'} the contract.")
    raise typer.Exit(int(broken))


def _setting(text: str) -> tuple[str, object]:
    import yaml

    key, equals, value = text.partition("=")
    try:
        if equals:
            return key.strip(), yaml.safe_load(value)
    except yaml.YAMLError:
        pass
    raise typer.BadParameter(
        f'{quoted(text)} is not KEY=VALUE with a YAML value, such as "diameter=3 m"',
        param_hint="--set",
    )
