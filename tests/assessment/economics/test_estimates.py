"""SAM's figures are from NREL-PySAM 7.1.1 (MhkCosts, RM1), and ORNL's from its equations."""

import json

import numpy as np
import pytest

import headrace

TIDE = {"kind": "tidal", "velocity": 2.5, "depth": 50}
RM1 = {"model": "hydrokinetic", "diameter": 20, "rated_power": "1115 kW"}
WEIR = {"kind": "river", "head": 3, "discharge": 20}
PLANT = {"model": "vortex", "rated_power": "250 kW"}


def assessed(site, turbine, finance=(), **cost):
    finance = {"discount_rate": "7%", **dict(finance)}
    return headrace.assess({**site, "finance": finance, "turbines": [{**turbine, "cost": cost}]})


def said(results, code):
    rows = json.loads(results.attrs["findings"])
    return " ".join(row["message"] for row in rows if row["code"] == code)


@pytest.mark.parametrize(
    ("count", "capital", "yearly"),
    [(1, 16_075_961, 1_362_080), (10, 69_864_539, 2_847_792), (100, 494_309_173, 17_704_910)],
)
def test_sam(count, capital, yearly):
    found = assessed(TIDE, RM1 | {"count": count}, estimate="sam")
    assert found["capital_cost"].item() == pytest.approx(capital, abs=1)
    assert found["yearly_cost"].item() == pytest.approx(yearly, abs=1)
    assert found.sizes["cost_item"] == 18
    assert found.attrs["currency"] == "USD"
    assert "US dollars of 2023" in said(found, "cost_estimated")
    assert "1,000 m of cable to the shore" in said(found, "estimate_assumed")


def test_sam_with_the_sites_own_cables():
    turbine = RM1 | {"count": 2, "rated_power": "1 MW"}
    found = assessed(TIDE, turbine, estimate="sam", array_cable="1 km", export_cable="1 km")
    assert found["capital_cost"].item() == pytest.approx(21_977_786, abs=1)
    assert not said(found, "estimate_assumed")


@pytest.mark.parametrize(
    ("kind", "works", "capital"),
    [("river", None, 1_715_282), ("river", "new_reach", 1_858_598), ("canal", None, 2_395_608)],
)
def test_ornl(kind, works, capital):
    found = assessed(WEIR | {"kind": kind}, PLANT, estimate="ornl", works=works)
    assert found["capital_cost"].item() == pytest.approx(capital, abs=1)
    assert found["yearly_cost"].item() == pytest.approx(0.025 * capital, abs=1)
    assert "US dollars of 2014" in said(found, "cost_estimated")


def test_ornl_takes_the_lesser_yearly_cost_and_all_the_units():
    found = assessed(WEIR, PLANT | {"rated_power": "2.5 MW", "count": 4}, estimate="ornl")
    assert found["yearly_cost"].item() == pytest.approx(225_417 * 10**0.547)


def test_an_estimate_is_converted_and_own_costs_are_added():
    keys = {"estimate": "sam", "exchange_rate": 0.8, "capital": "1000000 per project"}
    found = assessed(TIDE, RM1, {"currency": "GBP"}, **keys)
    assert found["capital_cost"].item() == pytest.approx(0.8 * 16_075_961 + 1e6, abs=1)
    assert "added to it" in said(found, "cost_estimated")


@pytest.mark.parametrize(
    ("site", "turbine", "estimate", "words"),
    [
        (TIDE, RM1 | {"rated_power": "5 kW"}, "sam", "this is 5,000 W"),
        (TIDE, RM1 | {"rated_power": "5 kW", "count": 300}, "sam", "in units of 5,000 W"),
        (TIDE, RM1 | {"count": 101}, "sam", "in all"),
        (WEIR, PLANT | {"rated_power": "10 kW"}, "ornl", "this is 10,000 W"),
        (WEIR | {"head": 1.2}, PLANT, "ornl", "under 1.2 m"),
        (WEIR | {"velocity": 2, "depth": 50}, RM1, "ornl", "a machine at a weir"),
        (WEIR | {"kind": "tidal"}, PLANT | {"count": 8}, "sam", "rotors in a current"),
    ],
)
def test_an_estimate_is_refused_outside_its_sizes(site, turbine, estimate, words):
    found = assessed(site, turbine, {"price": 0.2}, estimate=estimate, capital=1000)
    assert np.isnan([found[name].item() for name in ("capital_cost", "lcoe", "npv")]).all()
    assert words in said(found, "estimate_refused")
    assert not said(found, "cost_estimated")


@pytest.mark.parametrize(
    ("site", "finance", "cost", "words"),
    [
        (TIDE, {"currency": "EUR"}, {"estimate": "sam"}, 'add "exchange_rate"'),
        (TIDE, {"price": "£0.2"}, {"estimate": "sam"}, "worth in GBP"),
        (TIDE, {}, {"estimate": "sam", "exchange_rate": 0.9}, 'add "currency"'),
        (TIDE | {"kind": "river"}, {}, {"estimate": "sam"}, "not for a river"),
        (TIDE, {}, {"estimate": "ornl"}, 'no "head"'),
        (TIDE, {}, {"estimate": "sam", "works": "canal"}, 'only for "estimate: ornl"'),
        (TIDE, {}, {"capital": 1, "exchange_rate": 2}, 'converts only an "estimate"'),
    ],
)
def test_an_estimate_that_the_site_cannot_use_is_an_error(site, finance, cost, words):
    with pytest.raises(headrace.SiteError, match=words):
        assessed(site, RM1, finance, **cost)
