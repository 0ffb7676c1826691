"""The hidden file in a site's folder that says whose outputs these are, and what made them."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

FORMAT = 1

REPORT = "report.html"
SUMMARY = "summary.json"
RESULTS = "results.nc"
WORKBOOK = "results.xlsx"
HISTORY = "history.jsonl"
STATE = ".state.json"
OUTPUTS = (REPORT, SUMMARY, RESULTS, WORKBOOK, HISTORY)
SITE_FILES = (*OUTPUTS, STATE)
# At the top of the output folder.
INDEX = "index.html"
TABLE = "summary.csv"
BOOK = "summary.xlsx"
WORK = ".headrace"


@dataclass(frozen=True)
class Basis:
    """All that a site's outputs depend on.

    `site` is the checksum of the site file, `files` those of the files and template folders that
    it names, from its own folder, and `services` those of its live data. `notices` sums what was
    said of that data, such as its age, and why any plugin did not load; it is empty if nothing
    was. `software` has each package's version, and `options` the flags that shape the report
    and the workbook, or None if there is neither.
    """

    site: str
    files: dict[str, str]
    services: dict[str, str]
    notices: str
    software: dict[str, str]
    options: dict[str, str] | None


@dataclass(frozen=True)
class State:
    """`site_file` is absolute, and `from_out` the same file from the output folder.

    `outputs` has each output's checksum. `basis` is None after a failure. The rest is of the
    last assessment that succeeded: its time, its changes, its keys, and what the index shows.
    """

    site_file: str
    from_out: str
    outputs: dict[str, str] = field(default_factory=dict)
    basis: Basis | None = None
    assessed: str | None = None
    changes: dict[str, Any] | None = None
    settings: dict[str, str] = field(default_factory=dict)
    display: dict[str, Any] = field(default_factory=dict)

    def encoded(self) -> bytes:
        return json.dumps({"format": FORMAT, **vars(self)}, default=vars).encode()


def read_state(folder: Path) -> State | None:
    """The state of a site's folder, or None if it is missing, damaged or of another format."""
    try:
        stored = json.loads((folder / STATE).read_bytes())
        if stored.pop("format") != FORMAT:
            return None
        basis = stored.pop("basis")
        return State(**stored, basis=basis and Basis(**basis))
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        return None


def summary_bytes(summary: dict[str, Any]) -> bytes:
    """The content of `summary.json`."""
    return json.dumps(summary, indent=2, allow_nan=False).encode() + b"\n"
