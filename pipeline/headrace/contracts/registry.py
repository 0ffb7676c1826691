"""Finds the installed plugins. One that is broken is recorded, and the rest go on."""

import inspect
import re
import sys
from collections.abc import Iterable
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass, field
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pluggy

from headrace.common.environment import DISABLE_VARIABLE, canonical, restoring_cwd, switched_off
from headrace.common.errors import HeadraceError
from headrace.common.text import Sentence
from headrace.contracts import hooks
from headrace.contracts.flow import VARIABLES
from headrace.contracts.model import Model, Rotor
from headrace.contracts.sections import SectionBuilder
from headrace.records.reader import Reader
from headrace.site.blocks.installation import RESERVED_KEYS


@dataclass(frozen=True)
class Plugin:
    """An entry point in the group `headrace`, and the package that it comes from."""

    name: str
    package: str
    version: str

    def __str__(self) -> str:
        return f"{self.package} {self.version}"


@dataclass
class Registry:
    """What the plugins provide. `clashes` holds the error for each name that is claimed twice."""

    models: dict[str, type[Model]] = field(default_factory=dict)
    providers: dict[str, Plugin] = field(default_factory=dict)
    readers: list[Reader] = field(default_factory=list)
    sections: list[SectionBuilder] = field(default_factory=list)
    loaded: list[Plugin] = field(default_factory=list)
    disabled: list[Plugin] = field(default_factory=list)
    broken: dict[Plugin, str] = field(default_factory=dict)
    clashes: dict[str, str] = field(default_factory=dict)

    def add(self, plugin: Plugin, module: object) -> None:
        """Register everything that a plugin's module provides, or raise and register nothing."""
        _check_api(getattr(module, "HEADRACE_API", None))
        manager = pluggy.PluginManager(hooks.GROUP)
        manager.add_hookspecs(hooks)
        manager.register(module, name=plugin.name)
        manager.check_pending()
        if not manager.get_hookcallers(module):
            raise PluginError("it has no hook; put @hookimpl above its headrace_models function")
        models = _provided(manager.hook.headrace_models)
        readers = _provided(manager.hook.headrace_readers)
        sections = _provided(manager.hook.headrace_sections)
        _check_provided(models, readers, sections)
        for model in models:
            self._add_model(model, plugin)
        self.readers += readers
        self.sections += sections
        self.loaded.append(plugin)

    def release(self, name: str) -> None:
        """Remove the model of this name, if it is one that yields its name."""
        if name in self.models and self.models[name].yields_its_name:
            del self.models[name], self.providers[name]

    def _add_model(self, model: type[Model], plugin: Plugin) -> None:
        if model.yields_its_name and model.name in self.providers:
            return
        self.release(model.name)
        first = self.providers.get(model.name)
        if first is None:
            self.models[model.name], self.providers[model.name] = model, plugin
            return
        if self.models.get(model.name) is model:
            return
        self.models.pop(model.name, None)
        self.clashes[model.name] = (
            f'the model name "{model.name}" is claimed by both {first} and {plugin}; uninstall '
            f"one, or switch it off with {DISABLE_VARIABLE}={plugin.package}"
        )


def load_registry() -> Registry:
    """Load every plugin but those that the environment switches off, by name or by package."""
    off = switched_off()
    registry = Registry()
    for plugin, point in _installed():
        if off & {canonical(plugin.name), canonical(plugin.package)}:
            registry.disabled.append(plugin)
            continue
        try:
            # What a plugin prints must not get into the JSON on standard output.
            with redirect_stdout(sys.stderr), restoring_cwd():
                registry.add(plugin, _load(point))
        except (Exception, SystemExit) as error:
            # A site that was written for this plugin's model must not get another in its place.
            registry.release(plugin.name)
            registry.broken[plugin] = (
                f'the plugin "{plugin.name}" of {plugin} did not load: {failure_text(error)}'
            )
    return registry


def failure_text(error: BaseException) -> str:
    """An exception from a plugin's code, on one line."""
    if isinstance(said := str(error), Sentence) and "\n" not in said:
        return said
    kind = "" if isinstance(error, HeadraceError) else f"{type(error).__name__}: "
    return " ".join(f"{kind}{error}".split()).removesuffix(":")


def _installed() -> Iterable[tuple[Plugin, EntryPoint]]:
    packages: dict[object, tuple[str, str]] = {}
    found = []
    for point in entry_points(group=hooks.GROUP):
        if point.dist not in packages:
            metadata: Any = point.dist.metadata if point.dist else {}
            packages[point.dist] = metadata.get("Name") or point.module, metadata.get("Version", "")
        found.append((Plugin(point.name, *packages[point.dist]), point))
    return sorted(found, key=lambda pair: (pair[0].package != "headrace", pair[0].package))


class PluginError(HeadraceError):
    """A plugin that does not keep to the contract."""


def _load(point: EntryPoint) -> object:
    try:
        return point.load()
    except Exception:
        # A plugin for another API is likely to fail on its imports, before it states its version.
        if (declared := _api_in_source(point.module)) is not None:
            _check_api(declared)
        raise


def _api_in_source(module: str) -> int | None:
    with suppress(Exception):
        spec = find_spec(module)
        source = Path(spec.origin).read_bytes() if spec and spec.origin else b""
        if found := re.search(rb"^HEADRACE_API\b[^=\n]*= *(\d+)", source, re.MULTILINE):
            return int(found[1])
    return None


def _provided(hook: pluggy.HookCaller) -> list[Any]:
    results = hook()
    if hook.get_hookimpls() and not (results and isinstance(results[0], Iterable)):
        raise PluginError(f"{hook.name} returned no list; return one, even for a single item")
    return [item for found in results for item in found]


def _check_api(declared: object) -> None:
    if declared is None:
        raise PluginError(
            f"it states no API version; add HEADRACE_API = {hooks.API_VERSION} to its module"
        )
    if declared != hooks.API_VERSION:
        raise PluginError(
            f"it was written for plugin API {declared!r}, and this Headrace has API "
            f"{hooks.API_VERSION}; install versions of the two that match"
        )


def _check_provided(models: list[Any], readers: list[Any], sections: list[Any]) -> None:
    for model in models:
        check_class(model)
    for reader in readers:
        if not (isinstance(reader, Reader) and isinstance(getattr(reader, "name", None), str)):
            raise PluginError(f"{reader!r} is not a reader; return instances of Reader with a name")
    for section in sections:
        if not callable(section):
            raise PluginError("headrace_sections returned no function; return ones that build them")


def check_class(model: object) -> None:
    """Raise PluginError unless this is a model class that the core can use."""
    if not (inspect.isclass(model) and issubclass(model, Model)):
        raise PluginError(f"{model!r} is not a model; return subclasses of Rotor or Model")
    title = model.__name__
    if not (isinstance(getattr(model, "name", None), str) and model.name.strip()):
        raise PluginError(f'{title} has no name; add name = "..." to the class')
    if inspect.isabstract(model):
        raise PluginError(f"{title} has no compute method; add one")
    if isinstance(model.needs, str) or not set(model.needs) <= set(VARIABLES):
        raise PluginError(f"{title}.needs must be a tuple of: {', '.join(VARIABLES)}")
    if not issubclass(model, Rotor) and {"head", "discharge"}.isdisjoint(model.needs):
        raise PluginError(f"{title} needs no head or discharge; in a free stream, subclass Rotor")
    if taken := sorted(set(model.model_fields) & set(RESERVED_KEYS)):
        raise PluginError(f"{title} has the field {taken[0]}, which all models share; rename it")
    # A field that pydantic cannot build would otherwise stop the schema of every model.
    model.model_rebuild()
