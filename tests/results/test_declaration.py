"""Figures are declared once, and the results are labelled."""

from collections import Counter

import numpy as np
import pytest

import headrace
from headrace.assessment.run import figure_catalogue
from headrace.output.display import Display
from headrace.output.report.view import View
from headrace.results.dataset import to_dataset
from headrace.results.declaration import TEXT, Result, figure, part


class Bill(Result, dims="item"):
    item: list[str] = figure(TEXT, "Item")
    price: list[float] = figure("currency", "Price of the item")


class Crew(Result, stored_as="crew_{field}", dims="trade"):
    trade: str = figure(TEXT, "Trade", indexes=True)
    days: float = figure("1", "Days of work")


class Works(Result):
    crews: list[Crew] = part()


class Machine(Result):
    power: float | None = figure("W", "Power")
    bill: Bill | None = part(default=None)


class Place(Result):
    depth: float = figure("m", "Depth", name="water_depth")
    width: float | None = figure("m", "Width", default=None)


def test_a_declaration_gives_the_variable_and_labels_are_joined_across_turbines():
    machines = [
        Machine(5.0, Bill(["rotor", "cable"], [10.0, 2.0])),
        Machine(None, Bill(["cable", "pile"], [3.0, 7.0])),
    ]
    results = to_dataset(Place(4.0), machines, {})
    assert results["water_depth"].attrs == {"units": "m", "long_name": "Depth"}
    assert "width" not in results
    np.testing.assert_equal(results["power"].values, [5, np.nan])
    np.testing.assert_equal(results["price"].sel(item="cable").values, [2, 3])
    np.testing.assert_equal(results["price"].sel(item="pile").values, [np.nan, 7])


def test_rows_are_stored_as_columns_along_their_dimension():
    results = to_dataset(Works([Crew("diver", 3.0), Crew("welder", 8.0)]), [], {})
    assert results["crew_days"].to_series().to_dict() == {"diver": 3, "welder": 8}


def test_the_report_shows_a_figure_in_its_declared_unit_and_raises_for_an_undeclared_one():
    rotor = {"model": "hydrokinetic", "diameter": "10 ft"}
    results = headrace.assess({"kind": "canal", "velocity": 1, "depth": 9, "turbines": [rotor]})
    (turbine,) = View(results, Display("us")).turbines
    assert turbine.shown("diameter").split() == ["10.0", "ft"]
    assert turbine["npv"] is None
    with pytest.raises(NameError, match="nvp"):
        turbine["nvp"]


def test_a_wrong_or_missing_name_raises():
    with pytest.raises(TypeError, match="powr"):
        Machine(powr=5.0)
    with pytest.raises(TypeError, match="depth"):
        Place()


def test_no_stored_name_or_summary_key_is_declared_twice():
    for figures in figure_catalogue():
        assert [n for n, count in Counter(f.name for f in figures).items() if count > 1] == []
        assert [k for k, n in Counter(f.key for f in figures if f.key).items() if n > 1] == []


def test_results_are_selected_by_time_unit_month_and_cost_item():
    record = {"values": [1.0, 2.0, 1.5], "unit": "m/s", "start": "2024-03-01", "step": "1 day"}
    layout = {"rows": 2, "columns": 1, "row_spacing": "6 D"}
    rotor = {"model": "hydrokinetic", "diameter": 1, "layout": layout}
    cost = {"capital": {"rotor": 9000, "cable": "500 per project"}}
    results = headrace.assess(
        {"kind": "river", "depth": 4, "velocity": record, "turbines": [rotor | {"cost": cost}]}
    ).isel(turbine=0)
    assert results["speed"].sel(time="2024-03-02").item() == 2.0
    assert results["cost_item_total"].sel(cost_item="cable").item() == 500
    assert results["cost_item_total"].sel(cost_item="rotor").item() == 18000
    march = results["energy"].sel(month=3)
    assert march.sel(unit=1, loss_stage="net") == march.sel(unit=2, loss_stage="gross")
    assert march.sel(unit=2, loss_stage="net") < march.sel(unit=1, loss_stage="net")


def test_a_tide_is_selected_by_constituent():
    tide = {"units": ["", "m/s", "degrees"], "points": [["M2", 1.6, 0], ["S2", 0.4, 30]]}
    results = headrace.assess({"kind": "tidal", "depth": 30, "velocity": {"constituents": tide}})
    assert results["constituent_amplitude"].sel(constituent="S2").item() == pytest.approx(0.4)
