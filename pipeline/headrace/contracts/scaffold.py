"""Writes a new plugin package from the templates."""

import json
import re
import unicodedata
from importlib import resources
from importlib.util import find_spec
from pathlib import Path

import jinja2

from headrace.common.environment import canonical
from headrace.common.errors import HeadraceError, quoted
from headrace.contracts.hooks import API_VERSION
from headrace.contracts.registry import Registry

_NAME = re.compile(r"[^\W_](?:[\w. -]{0,38}[^\W_])?")
# Each template, and where it goes in the package.
_FILES = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "model.py": "src/{module}/__init__.py",
    "test_model.py": "tests/test_{module}.py",
    "site.yaml": "site.yaml",
}


def write_plugin(name: str, folder: Path | None, registry: Registry) -> Path:
    """Make a package that provides the model `name`, and return its folder. Overwrites nothing."""
    _check_name(name, registry)
    module = _module_name(name)
    package = module.replace("_", "-")
    folder = folder or Path(package)
    names = {"name": name, "module": module, "package": package, "api": API_VERSION}
    # A JSON string is also a string in Python, TOML and YAML.
    names["quoted_name"] = json.dumps(name, ensure_ascii=False)
    files = {
        folder / target.format(module=module): _rendered(template, names)
        for template, target in _FILES.items()
    }
    for path in files:
        _check_free(path)
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(content)
    return folder


def _check_name(name: str, registry: Registry) -> None:
    if not _NAME.fullmatch(name):
        raise HeadraceError(
            f"{quoted(name)} cannot name a model; use up to 40 letters and digits, with hyphens, "
            'underscores, dots or spaces between them, such as "my_rotor"'
        )
    plugins = [*registry.loaded, *registry.disabled, *registry.broken]
    owners = {canonical(key): item for item in plugins for key in (item.name, item.package)}
    owners |= {canonical(model): plugin for model, plugin in registry.providers.items()}
    if owner := owners.get(canonical(name)):
        raise HeadraceError(f"the name {quoted(name)} is taken by {owner}; choose another")


def _module_name(name: str) -> str:
    """A name that Python and pip accept, and that would replace nothing that is installed."""
    unaccented = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    words = re.findall("[a-z0-9]+", "".join(unaccented).casefold())
    module = "_".join(["headrace", *(words or ["plugin"])])
    while find_spec(module):
        module += "_plugin"
    return module


def _rendered(template: str, names: dict[str, object]) -> str:
    source = resources.files("headrace_templates") / "plugin" / f"{template}.jinja"
    page: jinja2.Template = jinja2.Template(
        source.read_text(encoding="utf-8"),
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    return page.render(names)


def _check_free(path: Path) -> None:
    in_the_way = [parent for parent in path.parents if parent.exists() and not parent.is_dir()]
    if path.exists() or path.is_symlink() or in_the_way:
        raise HeadraceError(
            f"{(in_the_way or [path])[0]} is there already, so nothing was written; give a new "
            "folder with --dir"
        )
