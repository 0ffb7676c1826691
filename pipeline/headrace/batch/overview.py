"""Reads the sites' folders back, one at a time, for the terminal, the index and the CSV file."""

import json
from collections.abc import Iterator
from pathlib import Path

from headrace.batch.fingerprint import digest
from headrace.batch.folder import INDEX, TABLE
from headrace.batch.jobs import Failed
from headrace.batch.portfolio import Outcome, Portfolio
from headrace.batch.state import REPORT, SUMMARY, State, read_state
from headrace.errors import HeadraceError
from headrace.output.index import index_row, render_index
from headrace.output.listing import Listing
from headrace.output.table import SummaryTable


def listing_of(out: Path, outcome: Outcome) -> Listing:
    """A site of this run."""
    return _listing(out / outcome.folder, outcome.site_file, outcome.action, outcome.unstored)


def _listing(folder: Path, site_file: Path, action: str, failed: Failed | None = None) -> Listing:
    state = read_state(folder) or State("", "")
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


def _listings(portfolio: Portfolio) -> Iterator[Listing]:
    out = portfolio.out.path
    yield from (listing_of(out, outcome) for outcome in portfolio.outcomes.values())
    for name, site_file in portfolio.others.items():
        if site_file:
            yield _listing(out / name, Path(site_file), "earlier")


def write_overview(portfolio: Portfolio) -> set[str]:
    """Write `index.html` and `summary.csv`, or add to the run's errors.

    Returns the folders of the sites that have a problem.
    """
    troubled = set()
    rows, table, options = [], SummaryTable(), portfolio.options
    for listing in _listings(portfolio):
        rows.append(index_row(listing, options.units))
        table.add(listing)
        if listing.faulty or rows[-1].problems:
            troubled.add(listing.folder)
    gone = [name for name, site_file in portfolio.others.items() if site_file is None]
    try:
        html = render_index(rows, gone, options.templates)
        page = html.encode("utf-8", "backslashreplace")
        portfolio.out.replace_files({TABLE: table.content(), INDEX: page})
    except HeadraceError as error:
        portfolio.errors.append(str(error))
    except OSError as error:
        portfolio.errors.append(
            f"{portfolio.out.path}: {INDEX} and {TABLE} cannot be written ({error.strerror}), so "
            "they are out of date; make room or check the permissions, and run again"
        )
    return troubled
