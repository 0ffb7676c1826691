"""Detects, by content, any change to what a site's outputs depend on.

This module imports no plugin or numerical library, so a run with nothing to do ends quickly.
"""

import hashlib
import os
import platform
import re
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from headrace.batch.jobs import Options
from headrace.batch.store.state import State
from headrace.common.environment import canonical, switched_off

SWITCHED_OFF = "switched-off plugins"


def digest(content: bytes) -> str:
    """The SHA-256 of some bytes."""
    return hashlib.sha256(content).hexdigest()


def checksum(path: Path) -> str | None:
    """The SHA-256 of a file or of a folder's templates, or None if it cannot be read."""
    try:
        if path.is_file():
            with path.open("rb", buffering=0) as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        if path.is_dir():
            from headrace.site.blocks.report import template_files

            return _joint_checksum(path, template_files(path))
    except OSError:
        pass
    return None


def _joint_checksum(folder: Path, files: Iterable[Path]) -> str:
    lines = sorted(f"{file.relative_to(folder).as_posix()} {checksum(file)}" for file in files)
    return digest(os.fsencode("\n".join(lines)))


def report_options(options: Options) -> dict[str, str] | None:
    """The flags that shape a report or a workbook, or None if neither is made."""
    if not (options.report or options.xlsx):
        return None
    templates = options.templates and checksum(options.templates)
    return {"--units": options.units or "", "--templates": templates or ""}


def is_up_to_date(
    state: State, site_file: Path, folder: Path, flags: dict[str, str] | None
) -> bool:
    """Whether the outputs are whole, and made from today's files, software and report options."""
    basis = state.basis
    return (
        basis is not None
        and flags in (None, basis.options)
        and basis.software == software()
        and basis.site == checksum(site_file)
        # The stem is the default name.
        and Path(state.site_file).stem == site_file.stem
        and all(checksum(site_file.parent / name) == known for name, known in basis.files.items())
        and all(checksum(folder / name) == known for name, known in state.outputs.items())
    )


def software() -> dict[str, str]:
    """The version of Python, of each plugin, and of each library that one requires.

    Headrace is among the plugins. A plugin's version ends with a checksum of its files, since an
    edit to one that is installed from a folder leaves the number as it was.
    """
    return _packages() | {SWITCHED_OFF: ", ".join(sorted(switched_off()))}


@cache
def _packages() -> dict[str, str]:
    tops: dict[metadata.Distribution, set[str]] = {}
    for point in metadata.entry_points(group="headrace"):
        if point.dist:
            tops.setdefault(point.dist, set()).add(point.module.partition(".")[0])
    plugins, required = {}, set()
    for package, modules in tops.items():
        about = package.metadata
        name = canonical(about["Name"])
        own = {"headrace", "headrace_templates"} if name == "headrace" else set()
        code = digest(" ".join(_code_checksums(modules | own)).encode())
        plugins[name] = f"{about['Version']} ({code[:12]})"
        needs = [line for line in about.get_all("Requires-Dist") or () if "extra ==" not in line]
        required |= {canonical(re.split(r"[^\w.-]", line, maxsplit=1)[0]) for line in needs}
    libraries = {name: _version(name) for name in sorted(required - set(plugins))}
    return {"python": platform.python_version(), **libraries, **plugins}


def _code_checksums(modules: Iterable[str]) -> Iterator[str]:
    for module in sorted(modules):
        spec = find_spec(module)
        if spec and spec.submodule_search_locations:
            for folder in map(Path, spec.submodule_search_locations):
                yield _joint_checksum(folder, _package_files(folder))
        elif spec and spec.origin:
            yield checksum(Path(spec.origin)) or ""


def _package_files(folder: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__pycache__"))]
        yield from (Path(parent, name) for name in files if not name.startswith("."))


def _version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return ""
