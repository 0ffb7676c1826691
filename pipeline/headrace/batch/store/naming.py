"""Which folder each site file writes to. A folder stays with the file that first had it."""

import itertools
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from headrace.batch.fingerprint import checksum
from headrace.batch.store.history import last_entry
from headrace.batch.store.state import BOOK, INDEX, TABLE, read_state
from headrace.common.errors import HeadraceError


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
    # A copy of a site's folder, or a link to it, names the same owner, and so comes last.
    return dict(sorted(owners.items(), key=lambda pair: not _is_named_after(*pair)))


def assign_folders(
    sites: dict[Path, Owner], owners: dict[str, Owner], out: Path
) -> dict[Path, str]:
    """A folder for each site: its own from before, else its stem, else its stem and a number."""
    unplaced = {own.site_file: site for site, own in sites.items()}
    folders: dict[Path, str] = {}
    taken = {INDEX, TABLE, BOOK}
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


def renamed_sites(new: Sequence[Path], gone: Sequence[Path]) -> dict[Path, Path]:
    """For a site file with no folder yet, the one among `gone` that it had under another name.

    They have the same content, or else the same "name", and no third shares it.
    """
    before = {folder: entry for folder in gone if new and (entry := last_entry(folder))}
    matches: dict[Path, Path] = {}
    sums = {folder: entry.get("site_checksum") for folder, entry in before.items()}
    names = {folder: entry["summary"].get("site") for folder, entry in before.items()}
    for of_site, marks in ((checksum, sums), (_stated_name, names)):
        folders = {folder: mark for folder, mark in marks.items() if folder not in matches.values()}
        sites = {site: of_site(site) for site in new if folders and site not in matches}
        was, now = _by_unique_value(folders), _by_unique_value(sites)
        matches |= {site: was[mark] for mark, site in now.items() if mark in was}
    return matches


def _by_unique_value(marks: Mapping[Path, str | None]) -> dict[str, Path]:
    counts = Counter(marks.values())
    return {mark: path for path, mark in marks.items() if mark and counts[mark] == 1}


def _stated_name(site: Path) -> str | None:
    from headrace.site.reading.document import read_document

    try:
        name = read_document(site).data.get("name")
    except HeadraceError:
        return None
    return name if isinstance(name, str) else None


def _is_named_after(name: str, owner: Owner) -> bool:
    stem = next(_candidates(Path(owner.site_file)))
    return bool(re.fullmatch(rf"{re.escape(stem)}(-\d+)?", name))


def _candidates(site: Path) -> Iterator[str]:
    stem = site.stem.lstrip(".") or "site"
    yield stem
    yield from (f"{stem}-{number}" for number in itertools.count(2))


def _folded(name: str) -> str:
    """Fold a name as a case-insensitive file system would, so that the folder can be copied."""
    return unicodedata.normalize("NFC", name).casefold().rstrip(". ")
