"""Finds the installed plugins. One that is broken is recorded, and the rest go on."""

import inspect
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib.metadata import EntryPoint, entry_points

import pluggy

from headrace.records.reader import Reader
from headrace.site.installation import Installation
from headrace.turbines import hooks
from headrace.turbines.flow import VARIABLES
from headrace.turbines.model import Model
from headrace.turbines.sections import SectionBuilder

DISABLE_VARIABLE = "HEADRACE_DISABLE_PLUGINS"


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
        """Take in all that a plugin's module provides, or raise and take none of it."""
        _check_api(module)
        manager = pluggy.PluginManager(hooks.GROUP)
        manager.add_hookspecs(hooks)
        manager.register(module, name=plugin.name)
        manager.check_pending()
        models = [model for found in manager.hook.headrace_models() for model in found]
        readers = [reader for found in manager.hook.headrace_readers() for reader in found]
        sections = [section for found in manager.hook.headrace_sections() for section in found]
        for model in models:
            _check_model(model)
        for model in models:
            self._add_model(model, plugin)
        self.readers += readers
        self.sections += sections
        self.loaded.append(plugin)

    def _add_model(self, model: type[Model], plugin: Plugin) -> None:
        first = self.providers.get(model.name)
        if first is None:
            self.models[model.name], self.providers[model.name] = model, plugin
            return
        self.models.pop(model.name, None)
        self.clashes[model.name] = (
            f'the model name "{model.name}" is claimed by both {first} and {plugin}; uninstall '
            f"one, or switch it off with {DISABLE_VARIABLE}={plugin.package}"
        )


def load_registry() -> Registry:
    """Load every plugin but those that the environment switches off, by name or by package."""
    off = {_canonical(name) for name in os.environ.get(DISABLE_VARIABLE, "").split(",")}
    registry = Registry()
    for plugin, point in _installed():
        if off & {_canonical(plugin.name), _canonical(plugin.package)}:
            registry.disabled.append(plugin)
            continue
        try:
            registry.add(plugin, point.load())
        except (Exception, SystemExit) as error:
            registry.broken[plugin] = (
                f'the plugin "{plugin.name}" of {plugin} did not load: {failure_text(error)}'
            )
    return registry


def failure_text(error: BaseException) -> str:
    """An exception from a plugin's code, on one line."""
    return " ".join(f"{type(error).__name__}: {error}".split())


def _installed() -> Iterable[tuple[Plugin, EntryPoint]]:
    packages: dict[object, tuple[str, str]] = {}
    found = []
    for point in entry_points(group=hooks.GROUP):
        if point.dist not in packages:
            metadata = point.dist.metadata if point.dist else {"Name": point.module, "Version": ""}
            packages[point.dist] = metadata["Name"], metadata["Version"]
        found.append((Plugin(point.name, *packages[point.dist]), point))
    return sorted(found, key=lambda pair: (pair[0].package != "headrace", pair[0].package))


def _canonical(name: str) -> str:
    return name.strip().lower().replace("_", "-")


class PluginError(Exception):
    """A plugin that does not keep to the contract."""


def _check_api(module: object) -> None:
    declared = getattr(module, "HEADRACE_API", None)
    if declared is None:
        raise PluginError(
            f"it states no API version; add HEADRACE_API = {hooks.API_VERSION} to its module"
        )
    if declared != hooks.API_VERSION:
        raise PluginError(
            f"it was written for plugin API {declared!r}, and this Headrace has API "
            f"{hooks.API_VERSION}; install versions of the two that match"
        )


def _check_model(model: object) -> None:
    if not (inspect.isclass(model) and issubclass(model, Model)):
        raise PluginError(f"{model!r} is not a model; return subclasses of Rotor or Model")
    title = model.__name__
    if not isinstance(getattr(model, "name", None), str):
        raise PluginError(f'{title} has no name; add name = "..." to the class')
    if inspect.isabstract(model):
        raise PluginError(f"{title} has no compute method; add one")
    if isinstance(model.needs, str) or not set(model.needs) <= set(VARIABLES):
        raise PluginError(f"{title}.needs must be a tuple of: {', '.join(VARIABLES)}")
    if taken := sorted(set(model.model_fields) & set(Installation.model_fields)):
        raise PluginError(f"{title} has the field {taken[0]}, which all models share; rename it")
