"""Blockage and the channel's power, through whole runs."""

import math

import pytest

from headrace.assessment.rotors.channel import blockage_gain

OPEN_WATER = 0.8 * (1 + math.sqrt(0.2)) / 2
# At 5 m deep this is a Froude number of 0.3, and one 4 m by 2.5 m rotor blocks 0.2 of 10 m.
SPEED = 0.3 * math.sqrt(9.80665 * 5)
ROTOR = {"model": "helical", "diameter": 4, "height": 2.5, "thrust_coefficient": 0.8}


@pytest.fixture
def run(summary_of):
    def assessed(site=None, **keys):
        channel = {"velocity": SPEED, "depth": 5, "width": 10} | (site or {})
        given = {key: value for key, value in channel.items() if value is not None}
        summary = summary_of(**given, turbines=[ROTOR | keys])
        (turbine,) = summary["turbines"]
        assert turbine["status"] == "ok", turbine["reason"]
        return turbine | {"findings": {item["code"]: item for item in summary["findings"]}}

    return assessed


def test_width_reports_the_blockage_and_changes_nothing(run):
    turbine = run()
    assert turbine["array"]["blockage"] == pytest.approx(0.2)
    assert turbine["array"]["froude_number"] == pytest.approx(0.3)
    assert turbine["array"]["blockage_gain"] is None
    assert turbine["mean_power_kw"] == run({"width": None})["mean_power_kw"]
    assert turbine["findings"]["blockage"]["level"] == "warning"


def test_correction_reaches_power_and_loads(run):
    site = {"design_speed": SPEED}
    plain, corrected = (
        run(site, blockage_correction=on, drag_coefficient=0.1) for on in (False, True)
    )
    for key in ("gross_energy_kwh", "annual_energy_kwh"):
        assert corrected[key] / plain[key] == pytest.approx(0.6596 / OPEN_WATER, rel=2e-4)
    assert corrected["array"]["blockage_gain"] == pytest.approx(0.6596 / OPEN_WATER - 1, abs=2e-4)
    # test_disc.py derives this factor.
    pushed = blockage_gain(0.8, 0.2, 0.3).thrust[0]
    assert corrected["max_thrust_kn"] == pytest.approx(pushed * plain["max_thrust_kn"])
    assert corrected["anchor_load_kn"] == corrected["max_thrust_kn"]
    assert corrected["support"]["design_load_kn"] == pytest.approx(corrected["max_thrust_kn"])


def test_a_wide_channel_gives_almost_no_gain(run):
    assert 0 < run({"width": 1e5}, blockage_correction=True)["array"]["blockage_gain"] < 1e-4


def test_the_gain_stops_at_the_rating(run):
    rating = run()["mean_power_kw"] * 1.05
    turbine = run(blockage_correction=True, rated_power=f"{rating} kW")
    assert turbine["mean_power_kw"] == pytest.approx(rating)


def test_the_gain_stops_at_the_top_of_a_curve(summary_of):
    curve = {"points": [[0, 0], [1.5, 3], [4, 3]], "units": ["m/s", "kW"]}
    entry = {"model": "power_curve", "diameter": 3, "curve": curve, "blockage_correction": True}
    (turbine,) = summary_of(velocity=2, depth=5, width=10, turbines=[entry])["turbines"]
    assert turbine["mean_power_kw"] == pytest.approx(3)


@pytest.mark.parametrize(
    ("site", "keys", "reason"),
    [
        ({"velocity": 5, "width": 4.5}, {}, "choke"),
        ({}, {"thrust_coefficient": 1.1}, "thrust coefficient reaches 1.1"),
        ({}, {"count": 3}, "wider than the channel"),
        ({}, {"hub_height": 4.5}, "not wholly under water"),
    ],
)
def test_outside_validity_there_is_a_finding_and_no_gain(run, site, keys, reason):
    plain, corrected = (run(site, blockage_correction=on, **keys) for on in (False, True))
    assert corrected["mean_power_kw"] == pytest.approx(plain["mean_power_kw"])
    assert corrected["max_thrust_kn"] == plain["max_thrust_kn"]
    assert reason in corrected["findings"]["blockage_outside_validity"]["message"]


def test_choking_at_the_design_speed_alone_is_a_finding(run):
    assert (
        "blockage_at_design_speed" in run({"design_speed": 6}, blockage_correction=True)["findings"]
    )
    assert (
        "blockage_at_design_speed"
        not in run({"design_speed": 2.5}, blockage_correction=True)["findings"]
    )


@pytest.mark.parametrize("key", ["width", "depth"])
def test_a_correction_without_the_section_names_what_it_needs(run, key):
    finding = run({key: None}, blockage_correction=True)["findings"]["blockage_not_corrected"]
    assert f'"{key}"' in finding["message"]


def test_each_row_of_a_layout_has_its_own_blockage(run):
    """Two units abreast, and a third far behind and out of their wakes."""
    layout = {"coordinates": [[0, 0], [0, 4], [20, 14]], "direction": 90}
    array = run({"width": 20}, layout=layout, blockage_correction=True)["array"]
    pair, single = (
        run({"width": width}, blockage_correction=True)["annual_energy_kwh"] for width in (10, 20)
    )
    assert array["blockage"] == pytest.approx(0.2)
    assert [unit["annual_energy_kwh"] for unit in array["units"]] == pytest.approx(
        [pair, pair, single]
    )
    assert array["wake_loss"] == 0


def test_blockage_follows_the_depth(run):
    depth = {"values": [4, 6, 6, 4], "unit": "m", "start": "2026-01-01", "step": "1 h"}
    array = run({"depth": depth})["array"]
    assert array["max_blockage"] == pytest.approx(0.25)
    assert 0.18 < array["blockage"] < 0.21


def test_a_layout_wider_than_the_channel(run):
    assert "wider_than_channel" in run(layout={"columns": 2, "column_spacing": 6.1})["findings"]
    assert "wider_than_channel" not in run(layout={"columns": 2, "column_spacing": 6})["findings"]


def test_taking_much_of_the_channel_is_a_warning(run):
    narrow, wide = run(), run({"width": 100})
    assert narrow["array"]["channel_share"] == pytest.approx(0.8 * 0.2)
    assert "flow_disturbed" in narrow["findings"]
    assert "flow_disturbed" not in wide["findings"]


def test_the_discharge_serves_where_there_is_no_width(run):
    assert "flow_disturbed" in run({"width": None, "discharge": 50 * SPEED})["findings"]


def test_a_tidal_head_gives_the_garrett_and_cummins_limit(run):
    share = run({"kind": "tidal", "head": 0.5})["array"]["channel_share"]
    taken, bound = 0.5 * 0.8 * 10 * SPEED**3, 9.80665 * 0.5 * 50 * SPEED
    assert 0.20 < taken / share / bound < 0.24
