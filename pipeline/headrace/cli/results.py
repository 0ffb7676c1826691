"""What `headrace run` prints when it is done."""

import json
import sys
import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from headrace.batch.folder import INDEX
from headrace.batch.portfolio import UNREACHED, Portfolio
from headrace.batch.state import REPORT
from headrace.cli.terminal import explain, print_table, say
from headrace.output.portfolio.index import render_index
from headrace.output.portfolio.listing import Listing, figure_of, movement
from headrace.output.wording.numbers import MISSING, SPACE, Display, significant

# Past this many sites, their tables and warnings are left to the index.
_MOST_IN_FULL = 12


def warm_up() -> None:
    """Load what the end of a run needs, so that it does not add to the run's time."""
    render_index([], [])
    import_module("rich.console")
    import_module("rich.table")


def print_results(portfolio: Portfolio, *, quiet: bool, as_json: bool) -> bool:
    """Print the results, and the problems. True if anything failed."""
    out, plain = portfolio.out.path, not (quiet or as_json)
    in_full = plain and len(portfolio.outcomes) <= _MOST_IN_FULL
    faulty = bool(portfolio.errors)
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
            _print_site(listing, out, Display(portfolio.options.units or listing.units))
        if outcome.unstored is not UNREACHED:
            for line in _problems(listing, out, quiet=quiet):
                say(line, error=True)
    if as_json:
        print("\n]", flush=True)
    for error in portfolio.errors:
        say(error, error=True)
    if plain:
        counts = Counter(outcome.action for outcome in portfolio.outcomes.values())
        tally = ", ".join(f"{count:,} {action}" for action, count in sorted(counts.items()))
        say()
        say(f"Sites: {tally}." + ("" if portfolio.errors else f" Index: {out / INDEX}"))
    return faulty


def _problems(listing: Listing, out: Path, *, quiet: bool) -> Iterator[str]:
    file, folder = listing.site_file, out / listing.folder
    for message in listing.problems:
        yield message if message.startswith(f"{file}:") else f"{file}: {message}"
    if listing.failed and listing.has_report:
        yield f"{file}: {folder / REPORT} is stale: it is from {listing.assessed}"
    if listing.folder != Path(file).stem and not quiet:
        yield f"{file}: the name {Path(file).stem} is taken in {out}, so its folder is {folder}"


def _print_site(listing: Listing, out: Path, show: Display) -> None:
    summary = listing.summary
    unchanged = f", unchanged since {listing.assessed}" if listing.action == "unchanged" else ""
    say()
    say(f"{summary['site']} ({summary['kind']}{unchanged})")
    _print_turbines(summary, show)
    if summary["recommended"]:
        say(f"Recommended: {summary['recommended']}")
    for level in ("warning", "info"):
        for message in listing.messages(level):
            if message not in listing.problems:
                explain(f"{level}: {message}")
    if listing.action == "assessed" and listing.changes:
        moved = [movement(figure, show) for figure in listing.changes["figures"]]
        for line in (*listing.changes["causes"], *moved):
            say(f"changed: {line}".replace(SPACE, " "))
    folder = out / listing.folder
    say(f"Report: {folder / REPORT}" if listing.has_report else f"Outputs: {folder}")


def _print_turbines(summary: Mapping[str, Any], show: Display) -> None:
    turbines = summary["turbines"]

    def column(key: str, unit: str, group: str = "") -> list[str]:
        values = [figure_of(row, group, key) if group else row[key] for row in turbines]
        return [show(value, unit).replace(SPACE, " ") for value in values]

    costs = [significant(figure_of(row, "economics", "lcoe_per_kwh")) for row in turbines]
    figures: dict[str, Sequence[str]] = {
        "Mean power": column("mean_power_kw", "kW"),
        "Annual energy": column("annual_energy_kwh", "kWh"),
        "P90": column("p90_kwh", "kWh", "uncertainty"),
        "Anchor load": column("anchor_load_kn", "kN"),
        f"{summary['currency'] or 'Cost'}/kWh": costs,
    }
    shown = {title: cells for title, cells in figures.items() if set(cells) != {MISSING}}
    names = [_title(row) for row in turbines]
    rows = list(zip(names, *shown.values(), strict=True))
    print_table(["Turbine", *shown], rows, numeric=range(1, len(shown) + 1))


def _title(turbine: Mapping[str, Any]) -> str:
    count = f" x {turbine['count']}" if turbine["count"] > 1 else ""
    status = "" if turbine["status"] == "ok" else f" ({turbine['status']})"
    return f"{turbine['name']}{count}{status}"
