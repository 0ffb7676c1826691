import json
import re

import numpy as np
import pytest
import xarray as xr

import headrace
from headrace.output.charts.canvas import Canvas, Picture
from headrace.output.display import Display
from headrace.output.report.sections.economics import tornado_chart
from headrace.output.report.sections.loads import support_drawings
from headrace.output.report.sections.resource import resource_plots
from headrace.output.report.view import Figures, View
from headrace.results.netcdf import netcdf_bytes


def test_every_report_is_whole(page_of, any_site):
    page = page_of(any_site)
    assert 'class="failed"' not in page.html
    assert not re.search(r"\b(nan|inf|Undefined)\b|\bNone\b", page.text)
    drawn = " ".join(str(found) for _, found in page.elements)
    assert not re.search(r"\b(nan|inf|None)\b", drawn)
    assert len(page.ids) == len(set(page.ids))
    targets = re.findall(r'href="#([^"]+)"|url\(#([^)]+)\)', page.html)
    assert {link or url for link, url in targets} <= set(page.ids)


def test_every_chart_has_a_caption_and_a_text_alternative(page_of):
    for name in ("river", "tide", "weir"):
        page = page_of(name)
        tags = [tag for tag, _ in page.elements]
        assert tags.count("figure") == tags.count("figcaption") > 0
        for tag, found in page.elements:
            if tag == "svg" and "aria-hidden" not in found:
                assert found["role"] == "img"
                assert len(found["aria-label"]) > 20


def test_every_variable_that_the_report_asks_for_exists(results_of, village, rendered, monkeypatch):
    """An absent variable reads as "does not apply", so a misspelt one would vanish in silence."""
    asked, read = set(), Figures.__getitem__
    monkeypatch.setattr(Figures, "__getitem__", lambda s, name: asked.add(name) or read(s, name))
    # Drawing takes most of the time, and comes after a chart's variables are read.
    monkeypatch.setattr(Canvas, "_picture", lambda *_: Picture(None))
    sites = [results_of(name) for name in ("river", "tide", "weir")]
    loan = {"price": 0.3, "debt": {"share": "50%", "rate": "5%", "years": 10}}
    estimated = {"model": "hydrokinetic", "rated_power": "1 MW", "cost": {"estimate": "sam"}}
    estimated["control"] = "pitch"
    at_sea = {"kind": "tidal", "velocity": 2, "depth": 40, "finance": loan, "turbines": [estimated]}
    sites += [headrace.assess(at_sea), village]
    for results in sites:
        rendered(results)
    known = {name for results in sites for name in results.variables}
    by_series = re.compile(
        r"record_head|(discharge|head|depth)_rating_fit|"
        r"extension_\w+|\w+_(line_own|duration_rows)"
    )
    assert {name for name in asked - known if not by_series.fullmatch(name)} == set()


def test_the_first_screen_of_hecker_and_allens_pilot(shared_results, rendered):
    results = shared_results("alden-pilot")
    verdict = rendered(results).section("verdict").text
    assert "The recommended turbine is double" in verdict
    assert "231 MWh a year" in verdict  # 4 × 6.587 kW × 8,766 h
    assert "20.3 homes" in verdict
    assert "No costs are given" in verdict
    assert "taken to be constant, and allow nothing for downtime" in verdict
    us = rendered(results, units="us")
    assert "2,810 lbf" in us.section("loads").text
    assert "6.00 ft/s" in us.section("resource").text


def test_the_first_screen_gives_the_p90_the_anchor_the_cost_and_the_warnings(page_of, results_of):
    verdict, array = page_of("river").section("verdict").text, results_of("river").isel(turbine=0)
    assert f"P90: {float(array.p90) / 1000:.3g} MWh" in verdict
    assert f"{float(array.anchor_mass) / 1000:#.3g} t" in verdict
    assert f"{float(array.lcoe):#.3g} EUR/kWh" in verdict
    assert "pays back" in verdict
    assert "rest on a record that spans 11.3 years. They" in verdict
    assert "velocity rating" in verdict
    # This is a warning too, but about a turbine that is out of the running.
    assert "It is skipped" not in verdict


def test_a_project_that_does_not_pay_says_so_first(rendered):
    turbine = {"model": "hydrokinetic", "diameter": 2, "cost": {"capital": 1e7}}
    site = {"kind": "river", "velocity": 1, "finance": {"price": 0.1}, "turbines": [turbine]}
    assert (
        "does not pay: its net present value is −"
        in rendered(headrace.assess(site)).section("verdict").text
    )
    turbine["cost"] = {"yearly": 1e6}
    assert "even with no capital cost" in rendered(headrace.assess(site)).section("verdict").text


def test_advice_on_the_site_file_is_left_to_the_findings(rendered):
    turbine = {"model": "vortex", "pool_diameter": 4}
    page = rendered(headrace.assess({"kind": "canal", "head": 2, "turbines": [turbine]}))
    assert "gives no discharge" in page.section("verdict").text
    assert '"discharge"' not in page.section("verdict").text
    assert '"discharge"' in page.section("quality").text


def test_a_finding_and_a_design_sheet_convert_one_figure_alike(rendered):
    # 4.3466 m³/s is 153.499 ft³/s, but the finding's 4.35 m³/s would be 154.
    turbine = {"model": "vortex", "pool_diameter": 4, "pool_depth": 1, "outlet_diameter": 2.34}
    site = {"kind": "canal", "head": 2, "turbines": [turbine]}
    page = rendered(headrace.assess(site), units="us")
    assert "153 ft³/s" in page.section("verdict").text
    assert "153 ft³/s" in page.section("models").text


def test_the_first_screen_owns_up_to_an_assumed_size_and_counts_every_month(rendered):
    months = {"values": [1, 2] * 6, "unit": "m/s", "start": "2025-01-16", "step": "30 days"}
    site = {"kind": "river", "depth": 4, "velocity": months, "turbines": [{"model": "helical"}]}
    verdict = rendered(headrace.assess(site)).section("verdict").text
    assert "2.00 m across (an assumed size)." in verdict
    assert "spans 360 days" in verdict


@pytest.mark.parametrize(
    ("entry", "is_best"), [({}, True), ({"diameter": 3}, True), ({"diameter": 2}, False)]
)
def test_a_sweep_says_which_design_the_report_is_about(rendered, entry, is_best):
    turbine = {"model": "hydrokinetic", "sweep": {"diameter": [2, 3]}, **entry}
    page = rendered(headrace.assess({"kind": "river", "velocity": 1, "turbines": [turbine]}))
    sizing = page.section("sizing").text
    assert ("It is the best of 2 designs" in page.section("verdict").text) == is_best
    assert ("about that design" in sizing) == is_best
    assert f"Diameter 2 m to 3 m {'' if is_best else '2 m '}3 m Annual" in sizing
    assert ("In this report" in sizing) != is_best


def test_every_finding_is_listed(page_of, results_of, any_site):
    findings = json.loads(results_of(any_site).attrs["findings"])
    tags = [tag for tag, _ in page_of(any_site).section("quality").elements]
    assert tags.count("li") == len(findings)


@pytest.mark.parametrize("name", ["limits", "nothing", "still", "unfit"])
def test_no_verdict_where_no_real_turbine_works(page_of, name):
    verdict = page_of(name).section("verdict").text
    assert "No turbine is recommended" in verdict
    assert "Annual energy" not in verdict


def test_a_turbine_that_cannot_be_built_is_marked_wherever_it_is_compared(rendered):
    rotors = [
        {"model": "hydrokinetic", "name": name, "diameter": size, "cost": {"capital": 9000}}
        for name, size in (("small", 2), ("huge", 12))
    ]
    page = rendered(
        headrace.assess({"kind": "river", "velocity": 2, "depth": 8, "turbines": rotors})
    )
    for name in ("turbines", "yield", "loads", "money"):
        text = page.section(name).text
        assert len(re.findall(r"huge \(?not buildable", text)) == text.count("huge") > 0, name
    assert "In an average year, small gives" in page.section("turbines").text


def test_sections_that_do_not_apply_are_left_out(page_of):
    assert {"loads", "array", "sizing", "money"} <= set(page_of("river").ids)
    assert not {"array", "sizing", "money", "models", "changes"} & set(page_of("constant").ids)
    assert "<figure" not in page_of("constant").section("resource").html
    assert "duration" not in page_of("constant").text
    assert "by month" not in page_of("constant").text
    assert "loads" not in page_of("weir").ids
    assert "Design sheet" in page_of("weir").text
    assert "<figure" not in page_of("nothing").html


def test_a_tide_shows_its_rose_its_fit_and_its_years(page_of):
    text = page_of("tide").text
    for title in ("Current rose", "fitted tide against the record", "each predicted year"):
        assert title in text
    assert "most often flows towards about 040°" in text


def test_skipped_turbines_are_named_with_the_reason(page_of):
    assert "skipped vortex: It needs a head" in page_of("river").section("turbines").text


def test_a_failed_turbine_is_on_the_first_screen_and_has_no_figures(rendered):
    short = {"type": "moored", "anchor": "deadweight", "line_length": "1 m"}
    turbines = [{"model": "hydrokinetic"}, {"model": "helical", "support": short}]
    page = rendered(
        headrace.assess({"kind": "river", "velocity": 2, "depth": 8, "turbines": turbines})
    )
    assert "error helical: It failed" in page.section("verdict").text
    assert page.section("turbines").text.count("helical") == 1
    assert "failed helical: Its chain" in page.section("turbines").text


def test_assumptions_are_marked_given_or_default(page_of):
    text = page_of("river").section("assumptions").text
    assert re.search(r"depth The depth of water\. given 6 m", text)
    assert re.search(r"density The water's density\. default 1,000 kg/m³", text)
    assert re.search(r"given 3 m: see Sizing for array given 2 m for piled", text)


def test_a_turbine_has_one_colour_and_limits_are_dashed(results_of):
    view = View(results_of("river"), Display())
    assert len({turbine.pen.colour for turbine in view.turbines}) == 5
    assert [bool(turbine.pen.dashes) for turbine in view.turbines] == [False] * 4 + [True]
    crowd = View(results_of("crowd"), Display())
    assert crowd.lead in crowd.drawn
    assert len({turbine.pen.colour for turbine in crowd.drawn}) == len(crowd.drawn) == 8


def test_supports_are_drawn_to_scale(results_of):
    drawings = list(support_drawings(View(results_of("river"), Display())))
    assert len(drawings) == 4
    for drawing in drawings:
        at, turbine = drawing.elevation, drawing.elevation.turbine
        heights = [span.bottom - span.top for span in drawing.spans]
        assert sum(heights) == pytest.approx(6 * at.scale, abs=0.2)
        assert heights[1] == pytest.approx(turbine["rotor_height"] * at.scale, abs=0.2)
        if at.chain:
            length = np.hypot(*np.diff(at.chain, axis=0).T).sum()
            assert length == pytest.approx(turbine["line_length"] * at.scale, rel=0.02)
            assert at.chain[0][0] > 0


def test_sensitivity_labels_stand_on_the_side_of_their_bars(results_of):
    view = View(results_of("river"), Display())
    swings = {row.factor: row for row in tornado_chart(view, view.lead).rows}
    # Faster water and cheaper capital both lower the cost, which is to the left.
    assert swings["Speed"].inputs == "+10% / −10%"
    assert swings["Capital cost"].inputs == "−20% / +20%"
    assert [is_better for *_, is_better in swings["Speed"].bars] == [True, False]


def test_a_us_report_has_no_si_figure(page_of):
    for name in ("river", "tide", "weir"):
        text = re.sub(r'"[^"]*"', "", page_of(name, "us").text)
        assert re.findall(r"\d (?:m|m/s|m[3³]/s|kN|kg|t)\b|\((?:m|m/s|m³/s|kN)\)", text) == []


def test_results_that_are_reopened_give_the_same_report(results_of, page_of, rendered, tmp_path):
    for name in ("river", "tide", "hostile", "nothing"):
        (tmp_path / "results.nc").write_bytes(netcdf_bytes(results_of(name)))
        with xr.open_dataset(tmp_path / "results.nc") as reopened:
            assert rendered(reopened).html == page_of(name).html


def test_another_dataset_is_refused(rendered):
    with pytest.raises(headrace.HeadraceError, match="not Headrace's results"):
        rendered(xr.Dataset())


def test_what_changed(results_of, rendered):
    changes = {
        "since": "2026-03-02T06:15:00Z",
        "causes": ["gauge.csv has changed."],
        "figures": [
            {"label": "Annual energy", "before": 20_000, "after": 25_000, "unit": "kWh"},
            {"label": "Anchor load", "before": None, "after": 4448.22, "unit": "N"},
        ],
    }
    text = rendered(results_of("constant"), changes=changes, units="us").section("changes").text
    assert "since 2 March 2026, 06:15 UTC gauge.csv has changed." in text
    assert "Annual energy 20.0 MWh 25.0 MWh +25.0%" in text
    assert "Anchor load – 1,000 lbf –" in text


def test_a_million_samples_stay_small_and_keep_their_peak(tmp_path, rendered):
    speed = np.random.default_rng(3).uniform(0.5, 1.5, 1_000_000)
    speed[654_321:654_326] = 1.5, 1.9, 2.37, 1.9, 1.5
    time = np.datetime64("2020-01-01T00:00") + np.arange(len(speed)).astype("m8[m]")
    cells = np.array([f",{value / 100:.2f}" for value in range(238)])[
        np.rint(speed * 100).astype(int)
    ]
    rows = np.char.add(time.astype("U16"), cells).tolist()
    (tmp_path / "long.csv").write_text("time,speed\n" + "\n".join(rows))
    site = {
        "kind": "river",
        "depth": 8,
        "velocity": {"file": str(tmp_path / "long.csv"), "unit": "m/s"},
    }
    results = headrace.assess(site | {"turbines": [{"model": "hydrokinetic"}]})
    page = rendered(results)
    assert len(page.html.encode()) < 1_500_000
    assert str(tmp_path) not in page.html
    record = next(resource_plots(View(results, Display())))
    assert np.nanmax(record.marks[0].y) == 2.37

    # In the drawing too: the axis ends at 2.5 m/s, and runs from y = 208 up to y = 26.
    line = max((found["d"] for tag, found in page.elements if tag == "path"), key=len)
    top = min(float(y) for y in re.findall(r"[ML] \S+ (\S+)", line))
    assert 2.5 * (208 - top) / (208 - 26) == pytest.approx(2.37, abs=0.005)
