"""The index and the CSV file, from made-up summaries."""

import csv
import io
import math
from collections import defaultdict
from datetime import UTC, datetime

import pytest

from headrace.common.findings import Finding, finding_row
from headrace.output.portfolio.index import index_row, plot_places, render_index
from headrace.output.portfolio.listing import Listing
from headrace.output.portfolio.summary_csv import table_bytes, table_rows
from headrace.output.summary import failure_summary

HOSTILE = '</title><img src=x onerror="window.hit=1">' + "W" * 90
NOW = "2026-03-01T12:00:00Z"


def listing(name, energy, limit=None, warning=None, verdict=None, **keys):
    """A site with a real turbine of this energy, or None for none, and a limit beside it."""
    turbines = [
        defaultdict(type(None), name=turbine, status="ok", annual_energy_kwh=value)
        for turbine, value in (("betz", limit), ("real", energy))
        if value is not None
    ]
    findings = [finding_row(Finding("warning", "weak", warning))] if warning else []
    summary = failure_summary(name, []) | {"status": "ok", "turbines": turbines}
    summary |= {"recommended": None if energy is None else "real", "findings": findings}
    summary |= {"verdict": verdict, "verdict_why": verdict and f"It is {verdict}."}
    return Listing(name, f"{name}.yaml", summary, "assessed", **{"assessed": NOW, **keys})


def failed(name, message):
    return Listing(
        name, "x.yaml", failure_summary(name, [message]), "failed", NOW, None, True, 5, 5
    )


def test_only_recent_changes_are_listed():
    figure = {"label": "real: annual energy", "before": 2000, "after": 1500, "unit": "kWh"}

    def page(assessed):
        changes = {"causes": ["The content of a.csv changed."], "figures": [figure]}
        row = index_row(listing("a", 1500, changes=changes, assessed=assessed))
        return render_index([row], [], now=datetime(2026, 3, 8, tzinfo=UTC))

    assert "2.00\xa0MWh → 1.50\xa0MWh (−25%)" in page(NOW)
    assert "a.csv" in page(NOW)
    assert "a.csv" not in page("2026-02-28T12:00:00Z")


def test_the_verdict_comes_before_the_energy():
    sites = {"huge": (9e6, "no"), "old": (5e3, None), "fair": (8e3, "doubtful"), "small": (9, "go")}
    rows = [index_row(listing(name, kwh, verdict=says)) for name, (kwh, says) in sites.items()]
    page = render_index(rows, [])
    assert {row.name: row.rank for row in rows} == {"small": 1, "fair": 2, "old": 3, "huge": 4}
    assert page.index(">go</span>") < page.index("<bdi>small") < page.index(">It is go.")


def test_no_cell_is_a_formula_and_numbers_stay_numbers():
    names = ["=1+1", "+a", "-a", "@a", " =a", "\t=a", 'a,"b"\n=c']
    sites = [*(listing(name, 12.5, latitude=-33.5) for name in names), failed("broken", "=cmd")]
    content = table_bytes(map(table_rows, sites))
    *rows, last = csv.DictReader(io.StringIO(content.decode(), newline=""))
    assert [row["site"] for row in rows] == [*(f"'{name}" for name in names[:-1]), names[-1]]
    assert {(row["latitude"], row["annual_energy_kwh"]) for row in rows} == {("-33.5", "12.5")}
    assert (last["status"], last["annual_energy_kwh"], last["reason"]) == ("failed", "", "'=cmd")


def test_no_formula_hides_behind_a_semicolon_or_a_control_character():
    assert table_rows(listing("\x1b=1;=2; b", 1)).startswith(b"'=1;'=2; b,")


def test_the_plot_keeps_distances_and_crosses_the_date_line():
    # At 60°, two degrees of longitude are as long as one of latitude.
    plot = plot_places([(59.5, 179), (59.5, -179), (60.5, 179)])
    west, east, north = plot.points
    assert east[0] > west[0]
    assert north[1] < west[1]
    assert math.dist(west, east) == pytest.approx(math.dist(west, north), rel=0.01)
    assert dict(plot.meridians)[(west[0] + east[0]) / 2] == "180°"


@pytest.mark.parametrize("places", [[(0, 0)], [(90, 0), (-90, 360)], [(5, -170), (6, 0), (7, 120)]])
def test_every_place_is_inside_the_frame(places):
    plot = plot_places(places)
    left, top, right, bottom = plot.frame
    assert all(left < x < right and top < y < bottom for x, y in plot.points)
    assert plot.meridians
    assert plot.parallels


def test_in_a_browser_at_the_width_of_a_phone(browser, tmp_path):
    sites = [listing(f"reach {n}", 100.0 + n, latitude=n / 99, longitude=n % 7) for n in range(996)]
    sites += [
        listing("top #1?", 2e6, verdict="go", has_report=True),
        listing("limit only", None, limit=9e9),
    ]
    sites += [listing(HOSTILE, 99, 9e9, HOSTILE, latitude=1, longitude=1), failed("bad", HOSTILE)]
    index = tmp_path / "index.html"
    index.write_text(render_index([index_row(site) for site in sites], []), "utf-8")
    page, faults = browser.new_page(), []
    page.set_viewport_size({"width": 375, "height": 800})
    page.on("request", lambda r: r.url.startswith((index.as_uri(), "data:")) or faults.append(r))
    page.on("console", faults.append)
    page.on("pageerror", faults.append)
    page.goto(index.as_uri())

    def names():
        shown = "tbody tr:not([hidden]) th"
        return page.eval_on_selector_all(shown, "cells => cells.map(c => c.dataset.sort)")

    assert names()[:2] == ["top #1?", "reach 995"]
    assert names()[-3:] == [HOSTILE, "limit only", "bad"]
    assert page.get_attribute("tbody a", "href") == "./top%20%231%3F/report.html"
    for _ in range(2):
        page.click("thead >> text=Annual energy")
    assert names()[:2] == [HOSTILE, "reach 0"]
    assert names()[-3:] == ["top #1?", "limit only", "bad"]
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    page.fill("input", "H 995")
    assert names() == ["reach 995"]
    assert page.evaluate("window.hit") is None
    assert faults == []
    page.close()
