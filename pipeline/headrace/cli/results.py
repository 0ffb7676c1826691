"""What `headrace run` prints when it is done."""

import json
import sys
import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from headrace.batch.portfolio import UNREACHED, Portfolio
from headrace.batch.store.state import BOOK, INDEX, REPORT, WORKBOOK
from headrace.cli.terminal import count_of_notes, explain, print_table, say
from headrace.common.errors import choices
from headrace.output.display import MISSING, Display, significant
from headrace.output.portfolio.index import render_index
from headrace.output.portfolio.listing import Listing, figure_of

# Past this many sites, their tables and warnings are left to the index, or to --verbose.
_MOST_IN_FULL = 12
_MOST_MOVEMENTS = 4


def warm_up() -> None:
    """Load what the end of a run needs, so that it does not add to the run's time."""
    render_index([], [])
    import_module("rich.console")
    import_module("rich.table")


def print_results(portfolio: Portfolio, *, quiet: bool, as_json: bool, verbose: bool) -> bool:
    """Print the results, and the problems. True if anything failed."""
    out, plain = portfolio.out.path, not (quiet or as_json)
    in_full = plain and (verbose or len(portfolio.outcomes) <= _MOST_IN_FULL)
    faulty, has_loads = bool(portfolio.errors), False
    for number, outcome in enumerate(portfolio.outcomes.values()):
        renamed = outcome.folder != outcome.site_file.stem
        if not (in_full or as_json or renamed or outcome.folder in portfolio.overview.troubled):
            continue
        listing = portfolio.listing(outcome)
        faulty |= listing.faulty
        if as_json:
            text = textwrap.indent(json.dumps(listing.summary, indent=2), "  ")
            sys.stdout.write(f"{',' if number else '['}\n{text}")
        if in_full and not listing.failed:
            _print_site(listing, out, verbose=verbose, xlsx=portfolio.options.xlsx)
            has_loads |= any(row["anchor_load_kn"] for row in listing.summary["turbines"])
        if outcome.unstored is not UNREACHED:
            for line in _problems(listing, out, quiet=quiet):
                say(line, error=True)
    if as_json:
        print("\n]", flush=True)
    for error in portfolio.errors:
        say(error, error=True)
    if plain:
        _print_tally(portfolio, has_loads=has_loads)
    return faulty


def _print_tally(portfolio: Portfolio, *, has_loads: bool) -> None:
    out, overview = portfolio.out.path, portfolio.overview
    counts = Counter(outcome.action for outcome in portfolio.outcomes.values())
    tally = ", ".join(f"{count:,} {action}" for action, count in sorted(counts.items()))
    files = [
        f" {label}: {out / name}"
        for label, name in (("Index", INDEX), ("Workbook", BOOK))
        if name in overview.written
    ]
    say()
    if has_loads:
        explain("The anchor load is Hecker and Allen's figure. It does not size the support.")
    if overview.left:
        names = choices(row.name for row in overview.left)
        explain(f"No longer listed, as the site file was moved or deleted: {names}.")
    say(f"Sites: {tally}.{''.join(files)}")


def _problems(listing: Listing, out: Path, *, quiet: bool) -> Iterator[str]:
    file, folder = listing.site_file, out / listing.folder
    for message in listing.problems:
        yield message if message.startswith(f"{file}:") else f"{file}: {message}"
    if listing.failed and listing.has_report:
        yield f"{file}: {folder / REPORT} is stale: it is from {listing.assessed}"
    if listing.folder != Path(file).stem and not quiet:
        yield f"{file}: the name {Path(file).stem} is taken in {out}, so its folder is {folder}"


def _print_site(listing: Listing, out: Path, *, verbose: bool, xlsx: bool) -> None:
    summary, show = listing.summary, listing.show
    unchanged = f", unchanged since {listing.assessed}" if listing.action == "unchanged" else ""
    say()
    say(f"{summary['site']} ({summary['kind']}{unchanged})")
    if summary.get("verdict"):
        explain(f"Verdict: {summary['verdict']}. {listing.why}".rstrip())
    _print_turbines(summary, show)
    if summary["recommended"]:
        label = "Best of these" if summary.get("verdict") == "no" else "Recommended"
        say(f"{label}: {summary['recommended']}")
    for line in (*_remarks(listing, verbose=verbose), *_changes(listing, verbose=verbose)):
        explain(line)
    folder = out / listing.folder
    say(f"Report: {folder / REPORT}" if listing.has_report else f"Outputs: {folder}")
    if xlsx:
        say(f"Workbook: {folder / WORKBOOK}")


def _remarks(listing: Listing, *, verbose: bool) -> Iterator[str]:
    problems, notes = listing.problems, listing.messages("info")
    yield from (f"warning: {text}" for text in listing.messages("warning") if text not in problems)
    if verbose:
        yield from (f"info: {text}" for text in notes)
        yield from (f"next: {step}" for step in listing.next_steps)
    elif notes:
        yield count_of_notes(len(notes))


def _changes(listing: Listing, *, verbose: bool) -> Iterator[str]:
    if listing.action != "assessed" or not listing.changes:
        return
    moved = listing.movements
    if not verbose and len(moved) > _MOST_MOVEMENTS:
        moved[_MOST_MOVEMENTS - 1 :] = [f"{len(moved) - _MOST_MOVEMENTS + 1} more figures"]
    lines = [" ".join(listing.changes["causes"]), *moved]
    yield from (f"changed: {line}" for line in lines if line)


def _print_turbines(summary: Mapping[str, Any], show: Display) -> None:
    turbines, money = summary["turbines"], summary["currency"] or "Cost"

    def column(key: str, unit: str, group: str = "") -> list[str]:
        values = [figure_of(row, group, key) if group else row[key] for row in turbines]
        return [show(value, unit) for value in values]

    def costs(group: str, key: str) -> list[str]:
        return [significant(figure_of(row, group, key)) for row in turbines]

    figures: dict[str, Sequence[str]] = {
        "Mean power": column("mean_power_kw", "kW"),
        "Annual energy": column("annual_energy_kwh", "kWh"),
        "P90": column("p90_kwh", "kWh", "uncertainty"),
        "Anchor load": column("anchor_load_kn", "kN"),
        "Support sized for": column("design_load_kn", "kN", "support"),
        "Fuel saved a year": column("fuel_saved_l", "L", "supply"),
        f"{money}/kWh": costs("economics", "lcoe_per_kwh"),
        f"Whole supply, {money}/kWh": costs("supply", "cost_per_kwh"),
    }
    if any(row.get("supply") for row in turbines):
        # The verdict rests on the cost of the whole supply, and a terminal has no room for both.
        del figures["Mean power"], figures[f"{money}/kWh"]
    shown = {title: cells for title, cells in figures.items() if set(cells) != {MISSING}}
    names = [_title(row) for row in turbines]
    rows = list(zip(names, *shown.values(), strict=True))
    print_table(["Turbine", *shown], rows, numeric=range(1, len(shown) + 1))


def _title(turbine: Mapping[str, Any]) -> str:
    count = f" x {turbine['count']}" if turbine["count"] > 1 else ""
    status = "" if turbine["status"] == "ok" else f" ({turbine['status']})"
    if not status and turbine.get("buildable") is False:
        status = " (not buildable)"
    return f"{turbine['name']}{count}{status}"
