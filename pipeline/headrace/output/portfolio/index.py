"""`index.html`: the sites ranked and mapped, with what failed or changed."""

import math
import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any
from urllib.parse import quote

from headrace.output.display import MISSING, significant, with_unit
from headrace.output.portfolio.listing import Listing, figure_of, relative_change, signed
from headrace.output.templating import render

WIDTH, HEIGHT = 640, 420
LEFT, RIGHT, TOP, BOTTOM = 92, 628, 12, 386
# In degrees, so that one site, or several on one reach, still get a grid.
_LEAST_SPAN = 0.05
_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 90, 180)
_MOST_LINES = 5
# So that a page opened once a week misses no site that moved.
_RECENT = timedelta(days=7)
_VERDICTS = ("go", "doubtful", "no")
_LABELLED = 10
_LABEL_SPACING = 26


@dataclass(frozen=True)
class SiteMap:
    """Positions in the drawing: each place's, and each grid line's with its label."""

    points: list[tuple[float, float]]
    meridians: list[tuple[float, str]]
    parallels: list[tuple[float, str]]
    size: tuple[int, int] = (WIDTH, HEIGHT)
    frame: tuple[int, int, int, int] = (LEFT, TOP, RIGHT, BOTTOM)


def plot_places(places: Sequence[tuple[float, float]]) -> SiteMap:
    """Lay out (latitude, longitude) pairs, with a kilometre as long east as north at the centre."""
    norths = [latitude for latitude, _ in places]
    easts = _unwrapped([longitude for _, longitude in places])
    north, east = (min(norths) + max(norths)) / 2, (min(easts) + max(easts)) / 2
    squeeze = max(math.cos(math.radians(north)), 0.1)
    tall = max(max(norths) - min(norths), _LEAST_SPAN) * 1.2
    wide = max(max(easts) - min(easts), _LEAST_SPAN) * 1.2 * squeeze
    per_north = min((BOTTOM - TOP) / tall, (RIGHT - LEFT) / wide)
    per_east = per_north * squeeze

    def x(longitude: float) -> float:
        return round((LEFT + RIGHT) / 2 + (longitude - east) * per_east, 1)

    def y(latitude: float) -> float:
        return round((TOP + BOTTOM) / 2 - (latitude - north) * per_north, 1)

    meridians = _lines(east, 0.88 * (RIGHT - LEFT) / per_east)
    parallels = _lines(north, 0.94 * (BOTTOM - TOP) / per_north)
    return SiteMap(
        [(x(e), y(n)) for n, e in zip(norths, easts, strict=True)],
        [(x(line), _label((line + 180) % 360 - 180, "EW")) for line in meridians],
        [(y(line), _label(line, "NS")) for line in parallels if abs(line) <= 90],
    )


def _unwrapped(longitudes: Sequence[float]) -> list[float]:
    """The same longitudes cut at their widest gap, so that neighbours across 180° stay so."""
    ring = sorted(longitude % 360 for longitude in longitudes)
    start = max(zip(ring, [ring[-1] - 360, *ring], strict=False), key=lambda p: p[0] - p[1])[0]
    return [value % 360 + (360 if value % 360 < start else 0) for value in longitudes]


def _lines(centre: float, span: float) -> Iterator[float]:
    step = next((step for step in _STEPS if span / step <= _MOST_LINES), _STEPS[-1])
    first, last = math.ceil((centre - span / 2) / step), math.floor((centre + span / 2) / step)
    return (count * step for count in range(first, last + 1))


def _label(degrees: float, sides: str) -> str:
    size = abs(round(degrees, 2))
    return f"{size:g}°" + ("" if size in (0, 180) else sides[degrees < 0])


@dataclass(frozen=True)
class Cell:
    """A figure as it is shown, and the number that it sorts by."""

    text: str = MISSING
    value: float | None = None


@dataclass
class IndexRow:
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


def index_row(listing: Listing) -> IndexRow:
    """A site's row. A site that failed has no figures, and so no rank."""
    show, summary, best = listing.show, listing.summary, listing.recommended
    changes = (not listing.failed and listing.changes) or {"causes": [], "figures": []}
    latitude, longitude = listing.latitude, listing.longitude

    def cell(value: float | None, unit: str) -> Cell:
        return Cell() if value is None else Cell(show(value, unit), value)

    return IndexRow(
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
    rows: Sequence[IndexRow],
    left: Sequence[IndexRow],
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


def _order(row: IndexRow) -> tuple[bool, bool, int, float, str]:
    return row.failed, row.turbine is None, row.standing, -(row.energy.value or 0), row.name


def _map(rows: Sequence[IndexRow]) -> dict[str, Any] | None:
    if not rows:
        return None
    plot = plot_places([row.place for row in rows if row.place])
    most = max(row.energy.value or 0 for row in rows) or 1
    largest = 13 if len(rows) <= 100 else 7
    marks: list[dict[str, Any]] = []
    labelled: list[tuple[float, float]] = []
    for row, point in zip(rows, plot.points, strict=True):
        radius = max(largest * math.sqrt(max(row.energy.value or 0, 0) / most), largest / 3.5)
        clear = all(math.dist(point, other) > _LABEL_SPACING for other in labelled)
        if label := bool(row.rank and len(labelled) < _LABELLED and clear):
            labelled.append(point)
        marks.append({"row": row, "point": point, "radius": round(radius, 1), "label": label})
    return {"plot": plot, "marks": marks}
