"""A channel, gaugings, a scaled gauge, a chart's rates, and figures that contradict each other."""

import numpy as np
import pytest

import headrace
from headrace import SiteError
from headrace.resource.rating import read_rating
from headrace.site.series.forms import Rated

FLOWS = {"values": [100, 400, 1600], "unit": "m3/s", "start": "2026-01-01", "step": "1 h"}


def channel(roughness=0.03, slope=0.0005):
    return {"channel": {"slope": slope, "roughness": roughness}}


def gauged(points, **keys):
    return {"rating": {"points": points, "units": ["m3/s", "m/s"]}, **keys}


def test_mannings_rectangle_from_its_depth(assessed):
    smooth, rough = (assessed(velocity=channel(n), width=50, depth=3) for n in (0.03, 0.036))
    assert smooth["mean_speed"] == pytest.approx(1.4376, rel=1e-4)
    assert smooth["mean_discharge"] == pytest.approx(215.64, rel=1e-4)
    lost = 1 - rough["mean_power_density"] / smooth["mean_power_density"]
    assert lost == pytest.approx(0.42, abs=0.005)


def test_mannings_rectangle_from_its_discharge_gives_the_depth_too(assessed, source_size):
    results = assessed(velocity=channel(), width=50, discharge=215.64)
    assert results["mean_speed"] == pytest.approx(1.4376, rel=1e-4)
    assert results["mean_depth"] == pytest.approx(3, rel=1e-4)
    assert source_size(results, "Speed by Manning's equation") > 0.12
    assert results["rests_on"].item().endswith("with speeds by Manning's equation")


def test_a_steep_smooth_channel_is_called_supercritical(assessed, finding):
    assert finding(
        assessed(velocity=channel(0.013, 0.01), width=5, depth=1), "supercritical_channel"
    )
    assert not finding(assessed(velocity=channel(), width=5, depth=1), "supercritical_channel")


@pytest.mark.parametrize("keys", [{"exponent": 0.4}, {}])
def test_one_gauging_follows_its_exponent(assessed, finding, keys):
    results = assessed(discharge=FLOWS, velocity=gauged([[400, 1.5]], **keys))
    assert results["speed"].values == pytest.approx([1.5 / 4**0.4, 1.5, 1.5 * 4**0.4])
    assert finding(results, "few_gaugings")["effect"] == "doubt"


def test_gaugings_are_the_surer_the_more_and_the_nearer_they_are(assessed, source_size):
    def size(points, label):
        return source_size(assessed(discharge=FLOWS, velocity=gauged(points, exponent=0.4)), label)

    near, far = size([[900, 2]], "One gauging"), size([[20, 0.44]], "One gauging")
    assert size([[500, 1.6], [900, 2], [1500, 2.4]], "3 gaugings") < near < far / 2


def test_the_power_law_of_usgs_gaugings(shared):
    rows = {"file": shared / "data/rivers/usgs_01096500_gaugings.csv", "columns": ["Q_cms", "V_ms"]}
    rating = read_rating(Rated(rating=rows | {"units": ["m3/s", "m/s"]}), "velocity")
    assert rating.coefficients == pytest.approx((0.2179, 0.4057), rel=0.005)
    assert (len(rating.values), rating.scatter) == (275, pytest.approx(0.315, rel=0.005))


@pytest.mark.parametrize(
    "discharge",
    [
        FLOWS,
        {"value": 700},
        {"monthly": [700] * 12},
        {"duration": {"points": [[5, 900], [95, 500]], "units": ["%", "m3/s"]}},
    ],
)
def test_any_discharge_is_scaled_by_its_catchment(assessed, source_size, discharge):
    speed = gauged([[100, 1], [1600, 4]], fit="power_law")
    gauge = assessed(discharge=discharge, velocity=speed)
    site = assessed(discharge=discharge | {"catchment_ratio": 0.64}, velocity=speed)
    assert site["mean_discharge"] == pytest.approx(0.64 * gauge["mean_discharge"].item())
    assert site["design_speed"] < gauge["design_speed"]
    assert site["mean_speed"] == pytest.approx(0.8 * gauge["mean_speed"].item())
    assert source_size(site, "Scaling by catchment") > 0.03


@pytest.mark.parametrize(("ratio", "level"), [(0.5, "info"), (0.4, "warning"), (2, "warning")])
def test_a_far_gauge_is_a_warning(assessed, finding, ratio, level):
    results = assessed(discharge=FLOWS | {"catchment_ratio": ratio}, velocity=1)
    assert finding(results, "catchment_scaled")["level"] == level


def test_spring_and_neap_rates(assessed, finding, source_size):
    results = assessed(kind="tidal", velocity={"spring": "3 m/s", "neap": "1.5 m/s"})
    hours = np.arange(0, 8766, 0.1)
    tide = 2.25 * np.cos(2 * np.pi * hours / 12.4206) + 0.75 * np.cos(2 * np.pi * hours / 12)
    assert results["mean_power_density"] == pytest.approx(3100, rel=0.02)
    assert results["mean_speed"] == pytest.approx(np.abs(tide).mean(), rel=0.005)
    assert "mixed tide" in finding(results, "spring_neap")["message"]
    assert source_size(results, "Spring and neap rates") > 0.1
    assert not {"time", "monthly_energy", "constituent_phase"} & {*results.variables}


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"velocity": channel(), "depth": 3}, 'add "width"'),
        ({"velocity": channel(), "width": 3}, 'add "discharge" or "depth"'),
        ({"velocity": channel(roughness=35), "width": 3, "depth": 1}, "roughness.*out of range"),
        ({"velocity": {"spring": 3, "neap": 1}}, "kind: tidal"),
        ({"kind": "tidal", "velocity": {"spring": 1, "neap": 3}}, "swap them"),
        ({"kind": "tidal", "velocity": {"neap": 1}}, "spring: is missing"),
        ({"velocity": {"value": 1, "catchment_ratio": 0.8}}, "scales a discharge"),
        ({"discharge": 1, "velocity": gauged([[0, 0], [1, 1]], exponent=0.4)}, "not above zero"),
        ({"discharge": 1, "velocity": gauged([[1, 1]], exponent=0.4, fit="polynomial")}, "remove"),
    ],
)
def test_what_cannot_give_a_flow_is_refused(assessed, keys, says):
    with pytest.raises(SiteError, match=says):
        assessed(**keys)


@pytest.mark.parametrize(
    "keys", [{"velocity": 3}, {"discharge": 900, "velocity": gauged([[100, 1], [1600, 4]])}]
)
def test_no_tide_is_steady(assessed, finding, keys):
    said = finding(assessed(kind="tidal", **keys), "steady_tide")
    assert "spring and neap" in said["parts"][-1]
    assert said["effect"] == "doubt"
    assert not finding(assessed(kind="ocean", **keys), "steady_tide")


@pytest.mark.parametrize(("discharge", "warns"), [(30, True), (400, False), (6000, True)])
def test_a_discharge_that_the_section_contradicts(assessed, finding, discharge, warns):
    results = assessed(width=100, depth=3, velocity=2, discharge=discharge)
    said = finding(results, "discharge_contradicted")
    assert bool(said) == warns
    assert not warns or "speed is 600 m³/s" in said["message"]


@pytest.fixture(scope="module")
def tanana(shared):
    """The keys of the shared site, and the record's discharges in m3/s."""
    import pandas as pd
    import yaml

    text = (shared / "sites/tanana.yaml").read_text().replace("../data", str(shared / "data"))
    flow = pd.read_csv(shared / "data/tanana/discharge_daily.csv", index_col=0, parse_dates=True)
    return yaml.safe_load(text), flow.iloc[:, 0] * 0.3048**3


@pytest.mark.parametrize("start", ["duration", "monthly", "gauging", "low gauging"])
def test_the_tananas_full_record_lies_inside_each_interval(tanana, shared_results, start):
    site, flow = tanana
    rows = [[share, flow.quantile(1 - share / 100)] for share in (5, 10, 30, 50, 70, 90, 95)]
    keys = {
        "duration": {"discharge": {"duration": {"points": rows, "units": ["%", "m3/s"]}}},
        "monthly": {"discharge": {"monthly": flow.groupby(flow.index.month).mean().tolist()}},
        "gauging": {"velocity": gauged([[1240, 1.8]], exponent=0.4)},
        "low gauging": {"velocity": gauged([[515, 1.05]])},
    }
    # With their years stated, the intervals are at their narrowest.
    for name in ("duration", "monthly"):
        keys[name]["discharge"]["years"] = 10
    results, full = headrace.assess(site | keys[start]), shared_results("tanana")
    assert (results["energy_low"] < full["annual_energy"]).all()
    assert (results["energy_high"] > full["annual_energy"]).all()
    assert (results["p90"] / results["p50"] < full["p90"] / full["p50"]).all()
    assert full["max_speed"] < results["design_speed"] < 1.7 * full["design_speed"]


def test_each_design_speed_says_what_it_rests_on(assessed):
    rows = {"points": [[1, 100], [10, 50], [90, 5]], "units": ["%", "m3/s"]}
    keys = {"discharge": {"duration": rows}, "velocity": gauged([[1, 1], [4, 2]], fit="power_law")}
    # The normal scores of 1%, of 10% and of a day in 50 years.
    flood = 100 * 2 ** ((3.869 - 2.326) / (2.326 - 1.282))
    assert assessed(**keys)["design_speed"] == pytest.approx(flood**0.5, rel=0.002)
    assert "one day in 50 years" in assessed(**keys)["design_method"].item()
    assert assessed(**keys, design_margin="20%")["design_speed"] == pytest.approx(12)
    chart = assessed(kind="tidal", velocity={"spring": 3, "neap": 1.5})
    assert chart["design_speed"] == pytest.approx((2.25 * 1.227 + 0.75 * 1.27) * 1.25)
    survey = assessed(velocity=channel(), width=50, depth=3)
    assert survey["design_speed"] > 1.1 * 1.5 * 1.4376
    assert "are estimates" in survey["design_method"].item()
