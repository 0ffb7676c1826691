"""Which folder each site file writes to. A folder stays with the file that first had it."""

import itertools
import os
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from headrace.batch.folder import INDEX, TABLE
from headrace.batch.history import last_entry
from headrace.batch.state import read_state


@dataclass(frozen=True)
class Owner:
    """Where a site file was: absolute, and from the output folder, in case both have moved."""

    site_file: str
    from_out: str

    def places(self, out: Path) -> tuple[str, str]:
        """Where to look for it now. `out` is resolved."""
        return self.site_file, os.path.normpath(out / self.from_out)

    def found(self, out: Path) -> str | None:
        """Where it is now, or None if it is gone."""
        return next(filter(os.path.lexists, reversed(self.places(out))), None)


def identities(sites: Sequence[Path], out: Path) -> dict[Path, Owner]:
    """Each site file as an owner. Two links to one file are two sites, with their own data."""
    folders = {folder: folder.resolve() for folder in {site.parent for site in sites}}
    near = {
        folder: Path(os.path.relpath(whole, out)) if whole.drive == out.drive else whole
        for folder, whole in folders.items()
    }
    return {
        site: Owner(str(folders[site.parent] / site.name), str(near[site.parent] / site.name))
        for site in sites
    }


def read_owners(out: Path) -> dict[str, Owner]:
    """The owner of each site folder, by the folder's name."""
    owners = {}
    for folder in sorted(out.iterdir()):
        if state := read_state(folder):
            owners[folder.name] = Owner(state.site_file, state.from_out)
        elif entry := last_entry(folder):
            owners[folder.name] = Owner(entry["site_file"], entry["site_file"])
    return owners


def assign_folders(
    sites: dict[Path, Owner], owners: dict[str, Owner], out: Path
) -> dict[Path, str]:
    """A folder for each site: its own from before, else its stem, else its stem and a number."""
    unplaced = {own.site_file: site for site, own in sites.items()}
    folders: dict[Path, str] = {}
    taken = {_folded(INDEX), _folded(TABLE)}
    for way in (0, 1):
        for name, owner in owners.items():
            if _folded(name) not in taken and (site := unplaced.pop(owner.places(out)[way], None)):
                folders[site] = name
                taken.add(_folded(name))
    # A folder whose site file is gone passes to the next of its name, as after a move.
    taken |= {_folded(name) for name, owner in owners.items() if unplaced and owner.found(out)}
    # Plain stems go first, so that a number never takes the name of another site.
    for tries in (1, None):
        for site in [site for site in unplaced.values() if site not in folders]:
            for name in itertools.islice(_candidates(site), tries):
                path = out / name
                if _folded(name) not in taken and (path.is_dir() or not os.path.lexists(path)):
                    folders[site] = name
                    taken.add(_folded(name))
                    break
    return {site: folders[site] for site in sites}


def _candidates(site: Path) -> Iterator[str]:
    stem = site.stem.lstrip(".") or "site"
    yield stem
    yield from (f"{stem}-{number}" for number in itertools.count(2))


def _folded(name: str) -> str:
    """The name as the least discerning file system sees it, so that the folder can be copied."""
    return unicodedata.normalize("NFC", name).casefold().rstrip(". ")
