"""The messages between a run and its workers. Workers return bytes, and write no files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from headrace.batch.store.state import HISTORY, REPORT, RESULTS, SUMMARY, WORKBOOK, Basis


@dataclass(frozen=True)
class Options:
    """The command's options. `timeout` is in seconds for each site."""

    timeout: float
    report: bool = True
    xlsx: bool = False
    units: str | None = None
    templates: Path | None = None
    offline: bool = False
    force: bool = False
    debug: bool = False
    jobs: int | None = None
    scheduler: str | None = None

    @property
    def outputs(self) -> tuple[str, ...]:
        """The files that each site is to have."""
        return (SUMMARY, RESULTS, HISTORY, *[REPORT] * self.report, *[WORKBOOK] * self.xlsx)


@dataclass(frozen=True)
class Job:
    """One site to assess.

    `previous` is the last line of its history, and `settings` its keys at that time. If `unless` is
    set, its files are unchanged, and it is skipped if its live data and plugins are too.
    """

    site_file: Path
    folder: str
    options: Options
    previous: Mapping[str, Any] | None = None
    settings: Mapping[str, str] = field(default_factory=dict)
    unless: Basis | None = None


@dataclass(frozen=True)
class Assessed:
    """A site's new files by name, its history entry, and the inputs that they depend on."""

    files: dict[str, bytes]
    entry: dict[str, Any]
    basis: Basis
    settings: dict[str, str]
    display: dict[str, Any]


@dataclass(frozen=True)
class Unchanged:
    """A site whose outputs are up to date."""


@dataclass(frozen=True)
class Failed:
    """A site that could not be assessed, and why."""

    messages: list[str]
    name: str | None = None
    kind: str | None = None

    def summary(self, site_file: Path, last_assessed: str | None) -> dict[str, Any]:
        """Its summary. `last_assessed` is the time of the stale outputs that stay beside it."""
        from headrace.output.summary import failure_summary

        made = failure_summary(self.name or site_file.stem, self.messages, self.kind)
        return made | {"last_assessed": last_assessed}


Product: TypeAlias = Assessed | Unchanged | Failed
