"""Synthetic sites that between them reach every part of the report."""

from functools import cache
from html.parser import HTMLParser

import numpy as np
import pytest

import headrace
from headrace.contracts.registry import load_registry
from headrace.output.report.page import render_report

HOSTILE = (
    '<img src=x onerror="window.hit=1">',
    "</style></title></svg><script>window.hit=1</script>",
    r"_$\frac{a}{$ & {{ 7*7 }} &amp;",
    "水車 турбина \N{WATER WAVE}",
    "W" * 120,
)


def inline(values, unit, step, start="2020-01-01"):
    rounded = [None if np.isnan(value) else round(float(value), 4) for value in values]
    return {"values": rounded, "unit": unit, "start": start, "step": step}


def _rotor(name, diameter, **keys):
    return {"name": name, "model": "hydrokinetic", "diameter": f"{diameter} m", **keys}


def _river():
    days = np.arange(11 * 365 + 120)
    noise = np.random.default_rng(1)
    wetness = noise.uniform(0.7, 1.4, 12)[days // 365]
    flow = 150 + 600 * wetness * np.sin(np.pi * days / 365.25) ** 4
    flow[900:960] = np.nan
    gauged = noise.uniform(200, 800, 70)
    points = np.column_stack([gauged, 0.09 * gauged**0.5 * noise.lognormal(0, 0.05, 70)])
    cost = {"capital": {"rotor": 40000, "cable": "30000 per project"}, "yearly": "3%"}
    return {
        "name": "Synthetic river",
        "kind": "river",
        "location": {"latitude": 46.5, "longitude": -7.25},
        "depth": "6 m",
        "width": "80 m",
        "bed": "sand",
        "discharge": inline(flow, "m3/s", "1 day", "2010-01-01"),
        "velocity": {"rating": {"points": points.tolist(), "units": ["m3/s", "m/s"]}},
        "losses": {"downtime": "5%"},
        "finance": {"discount_rate": "8%", "lifetime": 20, "price": 0.25, "currency": "EUR"},
        "report": {"author": "A consultancy", "client": "A developer"},
        "turbines": [
            _rotor(
                "array",
                3,
                cut_in="1.2 m/s",
                rated_power="15 kW",
                cost=cost,
                blockage_correction=True,
                layout={"rows": 2, "columns": 3, "row_spacing": "10 D", "column_spacing": "3 D"},
                sweep={
                    "diameter": {"from": "2 m", "to": "7 m", "steps": 11},
                    "rated_power": ["5 kW", "15 kW", "30 kW"],
                },
                limits={"max_anchor_load": "70 kN"},
            ),
            _rotor("piled", 2, support={"type": "pile"}, cost={"capital": 90000}),
            _rotor("dragged", 2.5, support={"type": "moored", "anchor": "drag"}),
            {"model": "helical", "support": {"type": "moored", "anchor": "deadweight"}},
            {"model": "betz", "diameter": "5 m", "count": 6},
            {"model": "vortex"},
        ],
    }


def _tide():
    hours = np.arange(0, 32 * 24, 0.5)
    speed = 1.8 * np.cos(2 * np.pi * hours / 12.4206) + 0.5 * np.cos(2 * np.pi * hours / 12)
    noise = np.random.default_rng(2)
    speed += noise.normal(0.1, 0.1, len(hours))
    towards = np.where(speed > 0, 40, 225) + noise.normal(0, 8, len(hours))
    grid = {"rows": 5, "columns": 6, "row_spacing": "8 D", "column_spacing": "3 D"}
    return {
        "name": "Synthetic tide",
        "kind": "tidal",
        "location": {"latitude": 50},
        "depth": "30 m",
        "velocity": inline(abs(speed), "m/s", "30 min"),
        "direction": inline(towards % 360, "deg", "30 min"),
        "finance": {"price": 0.2},
        "turbines": [_rotor("farm", 12, layout=grid, sweep={"diameter": ["8 m", "12 m", "16 m"]})],
    }


def _hostile():
    cost = {"capital": {HOSTILE[0]: 1000, HOSTILE[4]: 500}}
    sweep = {"diameter": ["1 m", "2 m"]}
    return {
        "name": HOSTILE[1] + HOSTILE[4],
        "kind": "canal",
        "depth": "5 m",
        "velocity": inline([1, 2, 1.5, 0.5], "m/s", "20 days"),
        "losses": {HOSTILE[0]: "1%", HOSTILE[4]: "1%"},
        "finance": {"price": 0.2, "currency": "$<b>$"},
        "report": {"author": HOSTILE[0], "client": HOSTILE[1]},
        "turbines": [
            _rotor(name, 1 + at / 4, cost=cost, **({"sweep": sweep} if at == 4 else {}))
            for at, name in enumerate(HOSTILE)
        ],
    }


def _plain(velocity="1.5 m/s", **keys):
    return {"kind": "river", "depth": "8 m", "velocity": velocity, **keys}


SITES = {
    "river": _river,
    "tide": _tide,
    "hostile": _hostile,
    "constant": lambda: _plain(turbines=[_rotor("pilot", 3), {"model": "betz"}]),
    "weir": lambda: {"kind": "canal", "head": "2 m", "discharge": "3 m3/s"},
    "still": lambda: _plain(
        inline([0, 0, 0], "m/s", "1 h"),
        finance={"price": 0.1},
        turbines=[_rotor("idle", 2, cost={"capital": 5000})],
    ),
    "nothing": lambda: _plain(turbines=[{"model": "vortex"}]),
    "limits": lambda: _plain(turbines=[{"model": "betz"}]),
    "unfit": lambda: _plain(turbines=[_rotor("huge", 12)]),
    "crowd": lambda: _plain(
        inline([1, 2, 1.5, 0.5], "m/s", "20 days"),
        turbines=[_rotor(f"rotor {at}", 1 + at / 10) for at in range(30)],
    ),
}


class Page(HTMLParser):
    """A report's `html`, the `text` that a reader sees, and its `elements` as (tag, attributes)."""

    def __init__(self, html):
        super().__init__()
        self.html, self.elements, self._parts = html, [], []
        self.feed(html)
        self.text = " ".join("".join(self._parts).split())
        self.ids = [found["id"] for _, found in self.elements if "id" in found]

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))
        if tag in ("td", "dd", "dt", "th", "text"):
            self._parts.append(" ")

    def handle_data(self, data):
        if self.lasttag != "style":
            self._parts.append(data)

    def section(self, name):
        """The part of the page with this id."""
        return Page(self.html.split(f'<section id="{name}"')[1].split("</section>")[0])


@cache
def _results(name):
    return headrace.assess(SITES[name]())


@cache
def _page(name, units=None):
    return Page(render_report(_results(name), load_registry(), units=units))


def pytest_generate_tests(metafunc):
    if "any_site" in metafunc.fixturenames:
        metafunc.parametrize("any_site", SITES)


@pytest.fixture(scope="session")
def results_of():
    """The results of a site above, by name. Do not change them."""
    return _results


@pytest.fixture(scope="session")
def page_of():
    """The report of a site above, by name and units."""
    return _page


@pytest.fixture(scope="session")
def rendered():
    """The report of any results, with the arguments of `render_report`."""
    return lambda results, registry=None, **keys: Page(
        render_report(results, registry or load_registry(), **keys)
    )


@pytest.fixture(scope="session")
def village(root):
    """The results of the example with a load."""
    return headrace.assess(root / "sites/village.yaml")


@pytest.fixture(scope="session")
def hostile_names():
    return HOSTILE
