"""The report's section on supplying a load."""

import re

import xarray as xr

import headrace
from headrace.output.summary import summarise
from headrace.results.netcdf import netcdf_bytes


def section(results, folder, **options):
    headrace.write_report(results, folder / "report.html", **options)
    found = re.search(
        r'<section id="supply">.*?</section>', (folder / "report.html").read_text("utf-8"), re.S
    )
    return found and " ".join(found[0].split())


def test_the_example_finds_a_best_design_inside_its_sweep(village):
    summary = summarise(village)
    turbine = summary["turbines"][0]
    assert summary["verdict"] == "go"
    assert 2 < turbine["count"] < 20
    assert 0 < turbine["supply"]["battery_kwh"] < 100
    assert turbine["supply"]["fuel_saved_l"] > turbine["supply"]["diesel_only_fuel_l"] / 2


def test_stored_results_give_every_chart_in_the_readers_units(village, tmp_path):
    (tmp_path / "results.nc").write_bytes(netcdf_bytes(village))
    with xr.open_dataset(tmp_path / "results.nc") as stored:
        text = section(stored, tmp_path, units="us")
    titles = re.findall(r"<h4>(.*?)</h4>", text)
    assert titles[:3] == ["A typical week", "The worst week", "Each month&#39;s share"]
    assert len(titles) == 6
    assert "Fuel saved (US gal)" in text
    assert "could not be drawn" not in text
    assert f"{round(village['fuel_saved'].item() / 3.785411784, -1):,.0f}</td>" in text
    assert f"more than {village['break_even_fuel_price'].item() * 3.785411784:.2f} EUR/US" in text
