"""What must hold for any site, tried on seeded random combinations of features.

A new feature adds its choices to `random_site`, and anything that it promises as a test.
"""

import io
import json
import math
import random
from functools import cache

import numpy as np
import pytest
import xarray as xr

import headrace
from headrace.assessment.run import figure_catalogue
from headrace.contracts.registry import load_registry
from headrace.output.report.page import render_report
from headrace.output.summary import summarise
from headrace.output.workbook import results_workbook
from headrace.results.netcdf import netcdf_bytes

SEEDS = range(48)
HOURS = 8766


def some(dice, chance=0.4, **options):
    """Each key with this chance, and then with one of its values."""
    return {key: dice.choice(values) for key, values in options.items() if dice.random() < chance}


def seasonal(dice, mean):
    phase, swing = dice.uniform(0, 12), dice.uniform(0.1, 0.6)
    return [round(mean * (1 + swing * math.sin((m - phase) * math.pi / 6)), 3) for m in range(12)]


def daily(dice, mean, unit):
    days = np.arange(dice.choice([400, 1100]))
    noise = np.random.default_rng(dice.randrange(2**32)).normal(0, 0.08, len(days))
    values = mean * np.exp(0.35 * np.sin(days / 58.1) + noise)
    return {
        "values": values.round(3).tolist(),
        "unit": unit,
        "start": "2020-01-01",
        "step": "1 day",
    }


def random_rotor(dice, depth):
    size = round(depth * dice.uniform(0.2, 0.45), 2)
    rotor = dice.choice([{"model": "hydrokinetic"}, {"model": "helical", "height": size}])
    rotor |= {"diameter": size} | some(
        dice,
        cut_in=["0.5 m/s", "0.9 m/s"],
        blockage_correction=[True],
        generator_efficiency=["92%"],
        support=[{"type": "pile"}, {"type": "gravity"}, {"type": "moored"}],
    )
    layout = {"rows": 2, "columns": 2, "row_spacing": "9 D", "column_spacing": "3 D"}
    rotor |= dice.choice([{}, {"count": 3}, {"layout": layout}])
    rating = round(400 * size**2)
    if dice.random() < 0.5:
        rotor |= {"rated_power": f"{rating} W"} | some(dice, control=["pitch", "stall"])
    sweeps = {"diameter": [0.8 * size, size], "rated_power": [f"{rating} W", f"{2 * rating} W"]}
    if sweep := {key: values for key, values in sweeps.items() if dice.random() < 0.35}:
        rotor = {key: value for key, value in rotor.items() if key not in sweep} | {"sweep": sweep}
    return rotor


def random_site(seed):
    dice = random.Random(seed)
    kind = dice.choice(["river", "river", "river", "canal", "tidal"])
    site = {"name": f"Site {seed}", "kind": kind}
    if kind != "tidal" and dice.random() < 0.25:
        flow = dice.uniform(1, 4)
        flows = [flow, {"monthly": seasonal(dice, flow)}, daily(dice, flow, "m3/s")]
        site |= {"head": dice.uniform(2.1, 3), "discharge": dice.choice(flows)}
        models = dice.sample(["screw", "kaplan", "vortex"], 2)
        turbines = [{"model": model} | some(dice, count=[2]) for model in models]
    else:
        speed, depth = dice.uniform(1.1, 2.2), dice.uniform(4, 12)
        speeds = [speed, {"monthly": seasonal(dice, speed)}, daily(dice, speed, "m/s")]
        if kind == "tidal":
            tide = [["M2", 1.1 * speed, 40], ["S2", 0.3 * speed, 75]]
            speeds = [
                {"spring": 1.4 * speed, "neap": 0.8 * speed},
                {"constituents": {"units": ["", "m/s", "deg"], "points": tide}},
            ]
        site |= {"velocity": dice.choice(speeds), "depth": depth}
        site |= some(dice, width=[15 * depth], bed=["sand", "gravel"])
        turbines = [random_rotor(dice, depth) for _ in range(2)]
    ice = {"ice": {"jan": "40%", "feb": "15%"}, "transmission": "2%"}
    site |= some(dice, losses=[{"downtime": "5%"}, {"downtime": "3%", "transmission": "2%"}, ice])
    finance = {"lifetime": dice.choice([15, 25]), "discount_rate": "7%"}
    loan = {"share": "60%", "rate": "5%", "years": 10}
    finance |= some(dice, debt=[loan], degradation=["1%"], build_years=[2])
    demand = {"load": "8 kW", "diesel": {"rated_power": "25 kW", "fuel_price": 1.5}}
    demand |= some(dice, 0.6, battery=[{"capacity": "40 kWh", "cost": {"capital": "350 per kWh"}}])
    site |= dice.choice(
        [
            {},
            {"finance": finance | {"price": dice.uniform(0.1, 0.6)}},
            {"finance": finance, "demand": demand},
        ]
    )
    for number, turbine in enumerate(turbines):
        items = {"machine": dice.randrange(8000, 90000), dice.choice(["cable", "works"]): 4000}
        turbine |= {"name": f"T{number}"} | some(
            dice, 0.7, cost=[{"capital": items, "yearly": 700}]
        )
    return site | {"turbines": turbines}


@cache
def assessed(seed):
    return headrace.assess(random_site(seed))


def figures(node, place=""):
    """A summary's numbers by their places."""
    if isinstance(node, dict):
        return {
            k: v for key, item in node.items() for k, v in figures(item, f"{place}/{key}").items()
        }
    return {place: node} if isinstance(node, int | float) else {}


@pytest.mark.parametrize("seed", SEEDS)
class TestAnySite:
    def test_each_total_is_a_reduction_of_the_energy_array(self, seed):
        results = assessed(seed)
        assert set(results["status"].values) == {"ok"}
        energy = results["energy"]
        totals = energy.sum([dim for dim in energy.dims if dim in ("unit", "month")])
        from_samples = (results["power"] * results["weight"]).sum("sample") * HOURS / 1000
        np.testing.assert_allclose(totals.sel(loss_stage="net"), from_samples)
        np.testing.assert_allclose(results["annual_energy"], from_samples)
        np.testing.assert_allclose(results["gross_energy"], totals.sel(loss_stage="gross"))
        assert (results["p90"] <= results["annual_energy"] * (1 + 1e-9)).all()
        assert not (results["capacity_factor"] > 1 + 1e-9).any()

    def test_every_variable_is_declared_and_every_dimension_labelled(self, seed):
        results = assessed(seed)
        assert set(results.dims) == set(results.indexes)
        declared = {item.name for figures in figure_catalogue() for item in figures}
        for name, item in results.data_vars.items():
            assert {"units", "long_name"} <= item.attrs.keys(), name
            assert name in declared or name.startswith(("sweep", "design")), name

    def test_what_is_recommended_can_be_built_and_pays_if_it_is_a_go(self, seed):
        summary = summarise(assessed(seed))
        for turbine in summary["turbines"]:
            own = [row for row in summary["findings"] if turbine["name"] in row["turbines"]]
            assert turbine["buildable"] == all(row["effect"] != "rules_out" for row in own)
            if turbine["name"] == summary["recommended"]:
                npv = (turbine["economics"] or {}).get("npv")
                assert turbine["buildable"]
                assert summary["verdict"] != "go" or npv is None or npv > 0

    def test_the_npv_is_the_discounted_sum_of_the_stored_cash_flow(self, seed):
        results = assessed(seed)
        if "cash_net" in results:
            factor = (1 + results["discount_rate"]) ** -results["cash_row"]
            present = (results["cash_net"] * factor).sum("cash_row", skipna=False)
            np.testing.assert_allclose(results["npv"], present)

    def test_a_sweeps_best_design_gives_the_same_figures_on_its_own(self, seed):
        site, swept = random_site(seed), summarise(assessed(seed))
        for entry, turbine in zip(site["turbines"], swept["turbines"], strict=True):
            if not (best := (turbine.pop("sweep") or {}).get("best")):
                continue
            if "diameter" in (keys := entry.pop("sweep")):
                entry["diameter"] = best["diameter"]
            if "rated_power" in keys:
                entry["rated_power"] = f"{best['rated_power']} W"
            assert best["annual_energy_kwh"] == pytest.approx(turbine["annual_energy_kwh"])
        alone = summarise(headrace.assess(site))
        for one, other in zip(swept["turbines"], alone["turbines"], strict=True):
            assert figures(one) == pytest.approx(figures(other | {"sweep": None}))

    def test_a_turbines_figures_do_not_depend_on_its_rivals(self, seed):
        site = random_site(seed)
        del site["turbines"][0]
        alone = summarise(headrace.assess(site))["turbines"][0]
        assert alone == summarise(assessed(seed))["turbines"][1]

    def test_the_stored_file_gives_the_same_summary_and_both_documents(self, seed):
        results = assessed(seed)
        stored = xr.load_dataset(io.BytesIO(netcdf_bytes(results)), engine="scipy")
        summary = summarise(stored)
        assert json.dumps(summary, allow_nan=False) == json.dumps(summarise(results))
        if seed % 4 == 0:
            page = render_report(stored, load_registry(), units=("si", "us")[seed % 8 // 4])
            assert f"Site {seed}" in page
            assert " nan" not in page
            assert results_workbook(stored, units="si").startswith(b"PK")
