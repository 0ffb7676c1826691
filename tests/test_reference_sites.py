"""Whole sites against values that were computed apart from Headrace."""

import pytest
import yaml

from headrace.output.summary import summarise

CASES = {
    "alden-pilot": {
        "pilot": {"mean_power_kw": 6.587, "homes": 5.07, "anchor_load_kn": 12.507},
        "double": {"mean_power_kw": 4 * 6.587, "anchor_load_kn": 4 * 12.507},
        "betz": {"mean_power_kw": 13.554, "max_thrust_kn": 11.117},
        "ggs": {"mean_power_kw": 6.888, "max_thrust_kn": 6.673},
        "helical": {"mean_power_kw": 2.222},
    },
    "tanana": {
        "resource": {"samples": 3653, "max_speed_m_s": 2.863, "mean_power_density_w_m2": 1578},
        "catalogue": {"annual_energy_kwh": 4688},
        "generic": {"annual_energy_kwh": 28166, "anchor_load_kn": 28.96},
    },
    "tacoma": {
        "resource": {
            "samples": 8760,
            "coverage": 1,
            "mean_speed_m_s": 1.240,
            "max_speed_m_s": 3.076,
            "mean_power_density_w_m2": 1942,
        },
        "betz": {"mean_power_kw": 361.5},
        "ggs": {"mean_power_kw": 183.7},
        "generic": {"mean_power_kw": 175.7, "anchor_load_kn": 1523},
        "rated": {"mean_power_kw": 152.7},
        "helical": {"mean_power_kw": 27.53},
        "rm1": {"mean_power_kw": 324.6},
    },
    "sam-default": {"rm1": {"gross_energy_kwh": 265.32 * 8766, "annual_energy_kwh": 2_165_323}},
}


@pytest.mark.parametrize("stem", CASES)
def test_site(shared_results, stem):
    summary = summarise(shared_results(stem))
    parts = {"resource": summary["resource"]} | {item["name"]: item for item in summary["turbines"]}
    for name, expected in CASES[stem].items():
        assert {key: parts[name][key] for key in expected} == pytest.approx(expected, rel=0.002)


def test_the_vortex_plant_with_the_papers_runner_as_its_outlet(shared, summary_of):
    site = yaml.safe_load((shared / "sites/vortex-plant.yaml").read_text("utf-8"))
    site["turbines"] = [entry | {"outlet_diameter": "2.34 m"} for entry in site["turbines"]]
    powers = [turbine["mean_power_kw"] for turbine in summary_of(**site)["turbines"]]
    assert powers == pytest.approx([76.73, 41.43], rel=0.002)


def test_a_vortex_plant_has_no_anchor(shared_results):
    for turbine in summarise(shared_results("vortex-plant"))["turbines"]:
        assert (turbine["anchor_load_kn"], turbine["support"]) == (None, None)


def test_sams_cost_of_energy(shared_results):
    assert shared_results("sam-default")["lcoe"].item() == pytest.approx(1.320, abs=0.0005)


def test_the_tanana_is_below_its_rating_half_the_time(shared_results):
    findings = summarise(shared_results("tanana"))["findings"]
    (finding,) = [item for item in findings if item["code"] == "below_rating"]
    assert "52.7% of the time" in finding["message"]


def test_southampton_shoal_on_its_record_does_not_bridge_the_gaps(shared, summary_of):
    velocity = {
        "file": str(shared / "data/noaa/s08010_currents.csv"),
        "column": "Speed",
        "unit": "cm/s",
    }
    resource = summary_of(kind="tidal", depth=14, long_term="record", velocity=velocity)["resource"]
    assert (resource["basis"], resource["samples"]) == ("record", 18_890)
    assert resource["max_speed_m_s"] == pytest.approx(1.325)
    assert 104 <= resource["mean_power_density_w_m2"] <= 110
    assert 0.4 < resource["coverage"] < 0.6


def test_the_brazilian_gaugings_give_their_rating(shared, summary_of):
    table = {
        "file": str(shared / "data/rivers/br_ana_49330000_gaugings.txt"),
        "columns": ["Vazao", "VelMedia"],
        "units": ["m3/s", "m/s"],
    }
    summary = summary_of(depth=10, discharge=3000, velocity={"rating": table})
    assert summary["resource"]["mean_speed_m_s"] == pytest.approx(0.00638 * 3000**0.595, rel=0.01)
    assert any("535 rows" in finding["message"] for finding in summary["findings"])
