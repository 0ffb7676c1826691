"""`headrace init`."""

import shlex
from enum import StrEnum
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from headrace.cli.terminal import Debug, plain_errors, say
from headrace.errors import HeadraceError


class Kind(StrEnum):
    RIVER = "river"
    CANAL = "canal"
    TIDAL = "tidal"
    OCEAN = "ocean"
    WEIR = "weir"


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder; made if need be.")],
    kind: Annotated[Kind, typer.Option(help="The kind of site.")] = Kind.RIVER,
    debug: Debug = False,
) -> None:
    """Write a commented starter site that runs as it is."""
    starter = files("headrace_templates") / "starters" / kind.value
    # The site's stem names its output folder, so two starters must not share one.
    stem = folder.resolve().name.lstrip(".") or "site"
    site = folder / f"{stem}.yaml"
    contents = {
        site if item.name == "site.yaml" else folder / item.name: item.read_bytes()
        for item in starter.iterdir()
    }
    with plain_errors(debug):
        if folder.exists() and not folder.is_dir():
            raise HeadraceError(f"{folder}: is a file; give a folder")
        for path in contents:
            if path.exists() or path.is_symlink():
                raise HeadraceError(f"{path}: is already there, and is kept; give another folder")
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            path.write_bytes(content)
            say(f"Wrote {path}")
    say(f"Next: headrace run {shlex.quote(str(site))}")
