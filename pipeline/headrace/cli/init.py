"""`headrace init`."""

import re
import shlex
from enum import StrEnum
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from headrace.cli.terminal import Debug, plain_errors, say
from headrace.common.errors import HeadraceError


class Kind(StrEnum):
    RIVER = "river"
    CANAL = "canal"
    TIDAL = "tidal"
    OCEAN = "ocean"
    WEIR = "weir"


class Start(StrEnum):
    """What the owner of a site has. Like a Kind, each is the name of a starter's folder."""

    SHORT_RECORD = "short-record"
    SPEEDS = "speeds"
    CATCHMENT = "catchment"
    DURATION = "duration"
    MONTHLY = "monthly"
    GAUGING = "gauging"
    CHANNEL = "channel"
    SPRING_NEAP = "spring-neap"
    USGS = "usgs"
    URL = "url"


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder; made if need be.")],
    kind: Annotated[
        Kind | None, typer.Option(help="The kind of site.", show_default="river")
    ] = None,
    start: Annotated[
        Start | None, typer.Option("--from", help="What you have, in place of --kind.")
    ] = None,
    debug: Debug = False,
) -> None:
    """Write a commented starter site that runs as it is."""
    if kind and start:
        raise typer.BadParameter('give --kind or --from, and edit "kind" in the file if need be')
    # The site's stem names its output folder, so two starters must not share one.
    stem = folder.resolve().name.lstrip(".") or "site"
    site = folder / f"{stem}.yaml"
    contents = {
        site if name == "site.yaml" else folder / name: content
        for name, content in _starter(start or kind or Kind.RIVER).items()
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


def _starter(name: str) -> dict[str, bytes]:
    """The starter's own files, and those of the common data that its keys name."""
    starters = files("headrace_templates") / "starters"
    own = {item.name: item.read_bytes() for item in (starters / name).iterdir()}
    keys = re.sub("#.*", "", own["site.yaml"].decode())
    common = (item for item in (starters / "data").iterdir() if f"file: {item.name}" in keys)
    return own | {item.name: item.read_bytes() for item in common}
