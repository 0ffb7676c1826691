"""The site files that a command's paths stand for."""

from collections.abc import Iterable
from pathlib import Path

from headrace.common.errors import HeadraceError


class NoSitesError(HeadraceError):
    """A path that is not there, or a folder with no site in it: wrong usage."""


def find_sites(paths: Iterable[Path]) -> list[Path]:
    """Each file, and each folder's own *.yaml and *.yml files, once. Hidden ones are left."""
    found: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise NoSitesError(f"{path}: there is no such file or folder; check the path")
        files = [path]
        if path.is_dir():
            files = sorted(item for item in path.iterdir() if _is_site(item))
        if not files:
            raise NoSitesError(f'{path}: holds no *.yaml or *.yml file; "headrace init" makes one')
        for file in files:
            found.setdefault(file.parent.resolve() / file.name, file)
    return list(found.values())


def _is_site(path: Path) -> bool:
    named = path.suffix.lower() in (".yaml", ".yml") and not path.name.startswith(".")
    return named and not path.is_dir()
