"""`index.html`, `summary.csv` and `summary.xlsx`, gathered a site at a time."""

import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from headrace.batch.fingerprint import checksum, digest
from headrace.batch.jobs import Failed, Options
from headrace.batch.store.folder import OutputFolder, write_fault
from headrace.batch.store.ownership import InTheWayError, is_own
from headrace.batch.store.state import BOOK, INDEX, REPORT, SUMMARY, TABLE, WORK, State, read_state
from headrace.common.errors import HeadraceError
from headrace.output.portfolio.index import IndexRow, index_row, render_index
from headrace.output.portfolio.listing import Listing
from headrace.output.portfolio.summary_csv import table_bytes, table_cells, table_rows


def read_listing(
    folder: Path,
    site_file: Path,
    action: str,
    units: str | None,
    failed: Failed | None = None,
    state: State | None = None,
) -> Listing:
    """Read a site's listing from its folder, unless it `failed`."""
    state = state or read_state(folder) or State("", "")
    try:
        content = (folder / SUMMARY).read_bytes()
    except OSError:
        content = b""
    if failed is None and digest(content) != state.outputs.get(SUMMARY):
        failed = Failed([f"{site_file}: its outputs are missing or damaged; run it again"])
    display: dict[str, Any] = state.display | ({"units": units} if units else {})
    return Listing(
        folder=folder.name,
        site_file=str(site_file),
        summary=failed.summary(site_file, state.assessed) if failed else json.loads(content),
        action=action,
        assessed=state.assessed,
        changes=state.changes,
        has_report=REPORT in state.outputs and (folder / REPORT).is_file(),
        **display,
    )


class Overview:
    """Accumulates each site's rows, by folder, and writes the portfolio's files.

    `troubled` are the folders with a problem, `left` the sites whose files no longer exist, and
    `written` the files that are up to date.
    """

    def __init__(self, out: OutputFolder, options: Options) -> None:
        self._out, self._options = out, options
        self._rows: dict[str, IndexRow] = {}
        self._lines: dict[str, bytes] = {}
        self._cells: dict[str, list[dict[str, object]]] = {}
        self.troubled: set[str] = set()
        self.left: list[IndexRow] = []
        self.written: list[str] = []
        # The checksums of what was last written at the top of the folder, by name.
        self._ledger = out.path / WORK / "written.json"
        self._recorded: dict[str, list[str]] = {}

    def add(self, listing: Listing) -> None:
        row = index_row(listing)
        if listing.action == "gone":
            self.left.append(row)
            return
        self._rows[listing.folder], self._lines[listing.folder] = row, table_rows(listing)
        if self._options.xlsx:
            self._cells[listing.folder] = table_cells(listing)
        if listing.faulty or row.problems:
            self.troubled.add(listing.folder)

    def write(self, folders: Sequence[str]) -> Iterator[str]:
        """Write each file, with the sites in the order of `folders`. Yields why one was not."""
        self._recorded = self._read_ledger()
        table = table_bytes(self._lines[folder] for folder in folders)
        makers: dict[str, Callable[[], bytes | None]] = {
            TABLE: lambda: table,
            INDEX: lambda: self._page(folders),
        }
        if self._options.xlsx:
            makers[BOOK] = lambda: self._workbook(folders)
        elif self._recorded.get(BOOK) and digest(table) not in self._recorded.get(TABLE, [])[-1:]:
            # It would no longer agree with the rest.
            makers[BOOK] = lambda: None
        for name, make in makers.items():
            path = self._out.path / name
            try:
                self._replace(path, make())
            except HeadraceError as error:
                yield str(error)
            except OSError as error:
                yield f"{path} is out of date: {write_fault(error, path)}"

    def _page(self, folders: Sequence[str]) -> bytes:
        rows = [self._rows[folder] for folder in folders]
        html = render_index(rows, self.left, self._options.templates)
        return html.encode("utf-8", "backslashreplace")

    def _workbook(self, folders: Sequence[str]) -> bytes:
        from headrace.output.workbook import summary_workbook

        return summary_workbook([row for folder in folders for row in self._cells[folder]])

    def _replace(self, path: Path, content: bytes | None) -> None:
        """Write a file, or remove it if there is no `content`, unless it is the user's."""
        own = is_own(path, self._recorded.get(path.name, ()))
        if content is None:
            if own:
                path.unlink()
            return
        if not own and os.path.lexists(path):
            raise InTheWayError([path])
        old, new = checksum(path), digest(content)
        if old != new or path.name not in self._recorded:
            # Both are recorded first, so that the file is known wherever a run is killed.
            self._recorded[path.name] = [*filter(None, [old]), new]
            self._out.replace_file(self._ledger, json.dumps(self._recorded).encode())
        if old != new:
            self._out.replace_file(path, content)
        self.written.append(path.name)

    def _read_ledger(self) -> dict[str, list[str]]:
        with suppress(OSError, ValueError, TypeError):
            return dict(json.loads(self._ledger.read_bytes()))
        # 0.1.0 kept none, and an index from the user's own template need not look like Headrace's.
        index, templates = self._out.path / INDEX, self._options.templates
        styled = templates and any((templates / n).exists() for n in ("base.html", f"{INDEX}.j2"))
        with suppress(OSError):
            if styled and is_own(self._out.path / TABLE, ()):
                return {INDEX: [checksum(index) or ""]}
        return {}
