"""Identifies the files that Headrace wrote. No other file is replaced, moved or removed.

A file is Headrace's if it has the recorded checksum or begins like one of its outputs, or if it was
recorded and is now blank or truncated.
"""

import hashlib
import json
import os
import re
import zipfile
from collections.abc import Collection
from pathlib import Path

from headrace.batch.store.state import (
    BOOK,
    HISTORY,
    INDEX,
    OUTPUTS,
    REPORT,
    RESULTS,
    SITE_FILES,
    STATE,
    SUMMARY,
    TABLE,
    WORKBOOK,
    State,
)
from headrace.common.errors import HeadraceError
from headrace.output.portfolio.summary_csv import table_bytes

_OPENING_BYTES = 1 << 16
_PAGE = (
    b'<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
    b'<meta name="viewport" content="width=device-width, initial-scale=1">\n'
    b'<meta name="generator" content="Headrace">\n'
)
_SIGNATURES = {
    REPORT: re.escape(_PAGE),
    INDEX: re.escape(_PAGE) + rb".*<title>Portfolio of \d",
    TABLE: re.escape(table_bytes([]).rstrip()) + rb"\r?\n",
    SUMMARY: rb'\{\s*"format": \d+,\s*"site": [^\n]*\s*"kind": ',
    HISTORY: rb'\{"format": \d+, "time": "[^"]*", "site_file": ',
    STATE: rb'\{"format": \d+, "site_file": ',
    RESULTS: rb"CDF.*\x08currency\0.*\x07created\0.*\x09site_file\0",
}


class InTheWayError(HeadraceError):
    """A file that Headrace did not write has the name of an output."""

    def __init__(self, paths: Collection[Path]) -> None:
        super().__init__(
            "\n".join(
                f"{path} is in the way: Headrace did not write it as it stands, and leaves it "
                "alone; move it, or give another folder with --out"
                for path in paths
            )
        )


def own_outputs(folder: Path, state: State | None, wanted: Collection[str] = ()) -> set[str]:
    """Headrace's files in a site's folder. Raises InTheWayError if another has a `wanted` name."""
    if not folder.is_dir():
        return set()
    recorded = {name: [known] for name, known in state.outputs.items()} if state else {}
    own = {name for name in OUTPUTS if is_own(folder / name, recorded.get(name, ()))}
    if _is_blank(folder / STATE):
        # A power cut can blank the record along with the files that it describes.
        own |= {name for name in SITE_FILES if _is_blank(folder / name)}
    if _is_plain(folder / STATE) and (state or own or is_own(folder / STATE, ())):
        own.add(STATE)
    if others := [folder / name for name in wanted if name not in own]:
        in_the_way = list(filter(os.path.lexists, others))
        if in_the_way:
            raise InTheWayError(in_the_way)
    return own


def is_own(path: Path, recorded: Collection[str]) -> bool:
    """Whether Headrace wrote this. `recorded` are the checksums of what it last wrote there."""
    if not _is_plain(path):
        return False
    # Nobody edits these by hand, so any change to them is damage.
    if recorded and path.name in (RESULTS, HISTORY):
        return True
    with path.open("rb") as file:
        opening = file.read(_OPENING_BYTES)
        if path.name in _SIGNATURES and re.match(_SIGNATURES[path.name], opening, re.DOTALL):
            return True
        file.seek(0)
        return bool(recorded) and (
            hashlib.file_digest(file, "sha256").hexdigest() in recorded
            or _is_corrupt(path, opening)
        )


def _is_plain(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()


def _is_blank(path: Path) -> bool:
    if not _is_plain(path):
        return False
    with path.open("rb") as file:
        return not file.read(_OPENING_BYTES).strip(b"\0")


def _is_corrupt(path: Path, opening: bytes) -> bool:
    """Whether it is blank or cut short, and so cannot be a document of the user's."""
    opening = opening.rstrip(b"\0")
    if path.name in (WORKBOOK, BOOK):
        return b"PK".startswith(opening[:2]) and not zipfile.is_zipfile(path)
    if path.name == SUMMARY:
        try:
            json.loads(path.read_bytes())
        except ValueError:
            return True
        return False
    whole = table_bytes([]) if path.name == TABLE else _PAGE
    return whole.startswith(opening)
