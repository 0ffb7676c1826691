"""`headrace models` and `headrace schema`: what the installed plugins provide."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

from headrace.cli.terminal import Debug, DisablePlugin, explain, plain_errors, print_table, say
from headrace.common.errors import quoted, suggest

if TYPE_CHECKING:
    from headrace.contracts.registry import Registry


def models(
    name: Annotated[str | None, typer.Argument(help="One model, to show in full.")] = None,
    disable_plugin: DisablePlugin = None,
    debug: Debug = False,
) -> None:
    """List the installed models, their packages and parameters."""
    from headrace.contracts.registry import load_registry

    with plain_errors(debug):
        registry = load_registry()
        if name is None:
            _list(registry)
        elif name in registry.models:
            _show(name, registry)
        elif name not in registry.clashes and all(p.name != name for p in registry.broken):
            say(f"no model is called {quoted(name)}; {suggest(name, registry.models)}", error=True)
            raise typer.Exit(2)
    _report_faults(registry)
    raise typer.Exit(1 if name not in registry.models and _faults(registry) else 0)


def schema(disable_plugin: DisablePlugin = None, debug: Debug = False) -> None:
    """Print the JSON Schema of a site file, plugins included."""
    from headrace.contracts.registry import load_registry
    from headrace.contracts.schema import site_schema

    with plain_errors(debug):
        registry = load_registry()
        typer.echo(json.dumps(site_schema(registry.models), indent=2))
    _report_faults(registry)


def _faults(registry: "Registry") -> list[str]:
    return [*registry.broken.values(), *registry.clashes.values()]


def _report_faults(registry: "Registry") -> None:
    for fault in _faults(registry):
        say(f"failed: {fault}", error=True)


def _list(registry: "Registry") -> None:
    rows = [
        (
            name,
            registry.providers[name],
            ", ".join(model.model_fields),
            (model.__doc__ or "").strip().partition("\n")[0],
        )
        for name, model in registry.models.items()
    ]
    print_table(("Model", "Package", "Own keys", "What it is"), rows)
    for plugin in registry.disabled:
        say(f"switched off: {plugin.name} of {plugin}")
    say()
    say('"headrace models NAME" shows the ranges and defaults of its keys.')


def _show(name: str, registry: "Registry") -> None:
    from headrace.contracts.model import shared_keys
    from headrace.contracts.schema import site_schema

    model = registry.models[name]
    blocks = site_schema({name: model})["$defs"]
    entry, shared = blocks[f"model.{name}"], blocks["Installation"]["properties"]
    say(f"{name}, from {registry.providers[name]}")
    explain(" ".join(entry.get("description", "").split()))
    say(f"Needs: {', '.join(model.needs)}.{' It is a limit, never recommended.' * model.is_limit}")
    if model.citation:
        explain(f"Source: {model.citation}")
    _keys("Own key", entry)
    _keys("Shared key", {"properties": {k: shared[k] for k in shared_keys(model)}})


def _keys(heading: str, block: Mapping[str, Any]) -> None:
    from headrace.output.key_tables import key_rows

    say()
    rows = [(row.key, row.takes, row.default, row.description) for row in key_rows(block)]
    print_table((heading, "Takes", "Default", "Meaning"), rows)
