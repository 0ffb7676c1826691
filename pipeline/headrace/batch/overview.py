"""`index.html` and `summary.csv`, gathered a site at a time."""

import json
from collections.abc import Sequence
from pathlib import Path

from headrace.batch.fingerprint import digest
from headrace.batch.folder import INDEX, TABLE, OutputFolder
from headrace.batch.jobs import Failed, Options
from headrace.batch.state import REPORT, SUMMARY, State, read_state
from headrace.errors import HeadraceError
from headrace.output.portfolio.index import Row, index_row, render_index
from headrace.output.portfolio.listing import Listing
from headrace.output.portfolio.summary_csv import table_bytes, table_rows


def read_listing(
    folder: Path,
    site_file: Path,
    action: str,
    failed: Failed | None = None,
    state: State | None = None,
) -> Listing:
    """A site as its folder has it, unless it `failed`. Its `state` is read if it is not at hand."""
    state = state or read_state(folder) or State("", "")
    try:
        content = (folder / SUMMARY).read_bytes()
    except OSError:
        content = b""
    if failed is None and digest(content) != state.outputs.get(SUMMARY):
        failed = Failed([f"{site_file}: its outputs are missing or damaged; run it again"])
    return Listing(
        folder=folder.name,
        site_file=str(site_file),
        summary=failed.summary(site_file, state.assessed) if failed else json.loads(content),
        action=action,
        assessed=state.assessed,
        changes=state.changes,
        has_report=REPORT in state.outputs and (folder / REPORT).is_file(),
        **state.display,
    )


class Overview:
    """It keeps only each site's rows, by folder. `troubled` are the folders with a problem."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._rows: dict[str, tuple[Row, bytes]] = {}
        self.troubled: set[str] = set()

    def add(self, listing: Listing) -> None:
        """Take a site in."""
        row = index_row(listing, self._options.units)
        self._rows[listing.folder] = row, table_rows(listing)
        if listing.faulty or row.problems:
            self.troubled.add(listing.folder)

    def write(self, out: OutputFolder, folders: Sequence[str], gone: Sequence[str]) -> None:
        """Write both files, with the sites in the order of `folders`. Raises HeadraceError."""
        rows = [self._rows[folder] for folder in folders]
        try:
            html = render_index([row for row, _ in rows], gone, self._options.templates)
            page = html.encode("utf-8", "backslashreplace")
            out.replace_files({TABLE: table_bytes(lines for _, lines in rows), INDEX: page})
        except OSError as error:
            raise HeadraceError(
                f"{out.path}: {INDEX} and {TABLE} cannot be written ({error.strerror}), so they "
                "are out of date; make room or check the permissions, and run again"
            ) from error
