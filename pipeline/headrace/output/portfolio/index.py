"""`index.html`: the sites ranked by verdict and energy, with what failed or changed."""

import math
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any
from urllib.parse import quote

from headrace.output.portfolio.listing import (
    Listing,
    figure_of,
    relative_change,
    signed,
)
from headrace.output.portfolio.site_map import plot_places
from headrace.output.templating import render
from headrace.output.wording.numbers import MISSING, significant, with_unit

# So that a page opened once a week misses no site that moved.
_RECENT = timedelta(days=7)
_VERDICTS = ("go", "doubtful", "no")
_LABELLED = 10
_LABEL_ROOM = 26


@dataclass(frozen=True)
class Cell:
    """A figure as it is shown, and the number that it sorts by."""

    text: str = MISSING
    value: float | None = None


@dataclass
class Row:
    """All that the page shows of one site. It is small, since a thousand may be held at once."""

    name: str
    kind: str | None
    site_file: str
    folder: str
    link: str | None
    failed: bool
    earlier: bool
    assessed: str
    place: tuple[float, float] | None
    verdict: str | None
    why: str
    turbine: str | None
    energy: Cell
    p90: Cell
    change: Cell
    cost: Cell
    speed: Cell
    problems: list[str]
    warnings: list[str]
    causes: list[str]
    movements: list[str]
    rank: int | None = None
    number: int = 0

    @property
    def standing(self) -> int:
        """The place of its verdict, from the best. A summary of 0.1.0 has none."""
        return _VERDICTS.index(self.verdict or "doubtful")


def index_row(listing: Listing) -> Row:
    """A site's row. A site that failed has no figures, and so no rank."""
    show, summary, best = listing.show, listing.summary, listing.recommended
    changes = (not listing.failed and listing.changes) or {"causes": [], "figures": []}
    latitude, longitude = listing.latitude, listing.longitude

    def cell(value: float | None, unit: str) -> Cell:
        return Cell() if value is None else Cell(show(value, unit), value)

    return Row(
        name=summary["site"],
        kind=summary["kind"],
        site_file=listing.site_file,
        folder=listing.folder,
        link=f"{quote(os.fsencode(listing.folder))}/report.html" if listing.has_report else None,
        failed=listing.failed,
        earlier=listing.action == "earlier",
        assessed=listing.assessed or "",
        place=None if latitude is None or longitude is None else (latitude, longitude),
        verdict=summary.get("verdict"),
        why=listing.why,
        turbine=summary["recommended"],
        energy=cell(best["annual_energy_kwh"] if best else None, "kWh"),
        p90=cell(figure_of(best, "uncertainty", "p90_kwh"), "kWh"),
        change=_energy_change(changes["figures"], summary["recommended"]),
        cost=_cost(figure_of(best, "economics", "lcoe_per_kwh"), summary["currency"]),
        speed=cell((summary["resource"] or {}).get("mean_speed_m_s"), "m/s"),
        problems=listing.problems,
        warnings=listing.messages("warning"),
        causes=changes["causes"],
        movements=listing.movements,
    )


def _energy_change(figures: Sequence[Mapping[str, Any]], turbine: str | None) -> Cell:
    own = (figure for figure in figures if figure["label"] == f"{turbine}: annual energy")
    share = next(map(relative_change, own), None)
    return Cell(signed(share), share) if share else Cell()


def _cost(value: float | None, currency: str | None) -> Cell:
    return Cell() if value is None else Cell(with_unit(significant(value), currency or ""), value)


def render_index(
    rows: Sequence[Row],
    left: Sequence[Row],
    templates: Path | None = None,
    now: datetime | None = None,
) -> str:
    """The page. `left` are the sites whose files no longer exist."""
    ranked = sorted(rows, key=_order)
    for number, row in enumerate(ranked, 1):
        row.number, row.rank = number, None if row.turbine is None else number
    now = now or datetime.now(UTC)
    since = f"{now - _RECENT:%Y-%m-%dT%H:%M:%SZ}"
    moved = [row for row in ranked if (row.causes or row.movements) and row.assessed >= since]
    names = Counter(row.name for row in rows)
    context = {
        "created": f"{now:%Y-%m-%d %H:%M} UTC",
        "rows": ranked,
        "faulty": sorted((row for row in ranked if row.problems), key=lambda row: not row.failed),
        "changed": sorted(moved, key=lambda row: (-abs(row.change.value or 0), not row.movements)),
        "days": _RECENT.days,
        "map": _map([row for row in ranked if row.place]),
        "repeated": {name for name, count in names.items() if count > 1},
        "verdicts": Counter(row.verdict for row in rows if row.verdict),
        "departed": left,
        "gone": [row.folder for row in left],
    }
    return render("index.html.j2", context, templates)


def _order(row: Row) -> tuple[bool, bool, int, float, str]:
    return row.failed, row.turbine is None, row.standing, -(row.energy.value or 0), row.name


def _map(rows: Sequence[Row]) -> dict[str, Any] | None:
    if not rows:
        return None
    plot = plot_places([row.place for row in rows if row.place])
    most = max(row.energy.value or 0 for row in rows) or 1
    largest = 13 if len(rows) <= 100 else 7
    marks: list[dict[str, Any]] = []
    labelled: list[tuple[float, float]] = []
    for row, point in zip(rows, plot.points, strict=True):
        radius = max(largest * math.sqrt(max(row.energy.value or 0, 0) / most), largest / 3.5)
        clear = all(math.dist(point, other) > _LABEL_ROOM for other in labelled)
        if label := bool(row.rank and len(labelled) < _LABELLED and clear):
            labelled.append(point)
        marks.append({"row": row, "point": point, "radius": round(radius, 1), "label": label})
    return {"plot": plot, "marks": marks}
