"""`history.jsonl`: one line for each assessment of a site."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from headrace.batch.store.state import HISTORY

FORMAT = 1

_PARTS = {"time": str, "site_file": str, "summary": dict, "inputs": dict, "software": dict}


def last_entry(folder: Path) -> dict[str, Any] | None:
    """The latest assessment that can be read from the history in a site's folder."""
    try:
        lines = (folder / HISTORY).read_bytes().splitlines()
    except OSError:
        return None
    return next((entry for _, entry in _entries(lines[::-1]) if _is_assessment(entry)), None)


def extended(folder: Path, entry: Mapping[str, Any]) -> bytes:
    """The history with one more line, and without any line that is not a JSON object."""
    try:
        lines = (folder / HISTORY).read_bytes().splitlines()
    except (FileNotFoundError, IsADirectoryError):
        lines = []
    kept = [line for line, _ in _entries(lines)]
    return b"\n".join([*kept, json.dumps(entry, allow_nan=False).encode(), b""])


def _entries(lines: list[bytes]) -> Iterator[tuple[bytes, dict[str, Any]]]:
    for line in lines:
        try:
            entry = json.loads(line)
        except ValueError:
            continue
        if isinstance(entry, dict):
            yield line, entry


def _is_assessment(entry: Mapping[str, Any]) -> bool:
    whole = all(isinstance(entry.get(key), kind) for key, kind in _PARTS.items())
    return whole and entry.get("format") == FORMAT
