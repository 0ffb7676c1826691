"""A site's turbine entry, joined to its model."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from headrace.common.environment import DISABLE_VARIABLE
from headrace.common.errors import quoted, suggest
from headrace.contracts.model import Model, Rotor, has_placeholder_diameter, shared_keys
from headrace.contracts.registry import Registry, failure_text
from headrace.contracts.sweep import Designs, read_sweep, with_required_keys
from headrace.site.blocks.installation import Installation
from headrace.site.fields.strict import Reading, reworded
from headrace.site.reading.document import Faults, Key

Block = TypeVar("Block", bound=BaseModel)


@dataclass(frozen=True)
class Turbine:
    """The shared keys and the model of one entry, with the designs of its sweep."""

    installation: Installation
    model: Model
    designs: Designs | None = None


@dataclass(frozen=True)
class Unusable:
    """An entry that cannot be assessed: `status` is skipped or failed."""

    installation: Installation
    status: str
    reason: str


def validated(block: type[Block], data: object, context: Reading, faults: Faults) -> Block | None:
    """The block, or None with its faults added to `faults`."""
    try:
        return block.model_validate(data, context=context)
    except ValidationError as error:
        faults += [(item["loc"], item["msg"]) for item in reworded(error, block).errors()]
        return None


def build_turbine(
    entry: object, registry: Registry, context: Reading, faults: Faults
) -> Turbine | Unusable | None:
    """Check one entry. Its faults are added to `faults`, with keys from the entry down."""
    if not isinstance(entry, Mapping):
        faults.append(((), f"{quoted(entry)} is not an entry; write {{model: {entry}}}"))
        return None
    keys = shared_keys(registry.models.get(str(entry.get("model"))))
    shared = {key: value for key, value in entry.items() if key in keys}
    installation = validated(Installation, shared, context, faults)
    if installation:
        installation = installation.with_defaults(name=installation.model)
    name = installation.model if installation else entry.get("model")
    if not isinstance(name, str):
        return None
    if name not in registry.models:
        reason = why_absent(name, registry)
        if reason is None:
            faults.append((("model",), unknown_model(name, registry)))
        return Unusable(installation, "failed", reason) if installation and reason else None

    kind = registry.models[name]
    faults += _key_faults(entry, kind)
    own = {key: value for key, value in entry.items() if key in kind.model_fields}
    try:
        model = validated(kind, with_required_keys(own, entry, kind), context, faults)
    except (Exception, SystemExit) as error:  # the plugin's own validators ran
        return Unusable(installation, "failed", failure_text(error)) if installation else None
    if not (installation and model):
        return None
    faults += layout_faults(installation, model)
    return Turbine(installation, model, read_sweep(entry, installation, model, context, faults))


def default_turbines(
    registry: Registry, context: Reading, site: Mapping[str, Any]
) -> Iterator[Turbine | Unusable]:
    """One entry for every installed model, those that are broken included."""
    for name, kind in registry.models.items():
        needed = ("velocity" if need == "speed" else need for need in kind.needs)
        if not kind.is_listed_when_idle and any(site.get(key) is None for key in needed):
            continue
        faults: Faults = []
        turbine = build_turbine({"model": name}, registry, context, faults)
        wanted = [f'"{key}"' for key, item in kind.model_fields.items() if item.is_required()]
        lack = " and ".join(wanted) or "; ".join(message for _, message in faults)
        reason = f'it needs {lack}; list it under "turbines" with its keys'
        yield turbine or Unusable(Installation(model=name, name=name), "skipped", reason)
    broken = {plugin.name: reason for plugin, reason in registry.broken.items()}
    for name, reason in (broken | registry.clashes).items():
        title = f"{name} (broken plugin)" if name in registry.models else name
        yield Unusable(Installation(model=name, name=title), "failed", reason)


def why_absent(name: str, registry: Registry) -> str | None:
    """Why a model may be missing through no fault of the site file."""
    if name in registry.clashes:
        return registry.clashes[name]
    named = [reason for plugin, reason in registry.broken.items() if plugin.name == name]
    if named:
        return named[0]
    if registry.broken:
        reasons = "; ".join(registry.broken.values())
        return f"no working plugin provides the model {quoted(name)}, and {reasons}"
    return None


def unknown_model(name: str, registry: Registry) -> str:
    """What to do about a model's name that no plugin provides."""
    if any(plugin.name == name for plugin in registry.disabled):
        return f"the plugin {quoted(name)} is switched off; take it out of {DISABLE_VARIABLE}"
    off = ", ".join(plugin.name for plugin in registry.disabled)
    note = f" (switched off by {DISABLE_VARIABLE}: {off})" if off else ""
    return f"no installed model is called {quoted(name)}{note}; {suggest(name, registry.models)}"


def _key_faults(entry: Mapping[str, Any], kind: type[Model]) -> Iterator[tuple[Key, str]]:
    known = [*kind.model_fields, *shared_keys(kind)]
    for key in (key for key in entry if key not in known):
        if key in Installation.model_fields:
            yield (key,), f"applies to a rotor in a free stream, and not to {kind.name}; remove it"
        else:
            yield (key,), f"unknown key for the model {kind.name}; {suggest(key, known)}"


def layout_faults(installation: Installation, model: Model) -> Iterator[tuple[Key, str]]:
    """Overlapping rotors. A diameter that follows from the site is checked when it is known."""
    layout = installation.layout
    if layout is None or not isinstance(model, Rotor):
        return
    is_swept = "diameter" in (installation.sweep or ())
    is_known = model.given("diameter") or not (has_placeholder_diameter(model) or is_swept)
    if is_known and (overlap := layout.overlap(installation.count, model.diameter)):
        yield ("layout",), overlap
