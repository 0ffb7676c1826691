import json
import math

import numpy as np
import pytest

import headrace

AREA = math.pi  # of a 2 m disc
ROTOR = {"model": "hydrokinetic", "diameter": 2}


def hourly(*values):
    return {"values": list(values), "unit": "m/s", "start": "2026-01-01", "step": "1 h"}


def electrical(speed):
    return 500 * AREA * speed**3 * 16 / 27 * 0.6 * 0.81


def findings(summary, code):
    return [item["message"] for item in summary["findings"] if item["code"] == code]


def test_power_keeps_to_cut_in_cut_out_and_the_rating():
    turbine = {**ROTOR, "cut_in": 1, "cut_out": 3, "rated_power": "5 kW", "count": 2}
    velocity = hourly(0.99, 1, 2, 3, 3.01)
    results = headrace.assess({"kind": "river", "velocity": velocity, "turbines": [turbine]})
    unit = np.array([0, electrical(1), electrical(2), 5000, 0])
    assert results["power"].values[0] == pytest.approx(2 * unit)
    assert results["capacity_factor"].item() == pytest.approx(unit.mean() / 5000)
    assert results["annual_energy"].item() == pytest.approx(2 * unit.mean() * 8.766)
    assert results["max_thrust"].item() == pytest.approx(500 * AREA * 9 * 8 / 9)
    assert results["anchor_load"].item() == pytest.approx(500 * AREA * 3.01**2)


def test_the_chain_runs_from_the_water_to_the_meter():
    site = {"kind": "river", "velocity": 2, "losses": {"cable": "2%"}, "turbines": [ROTOR]}
    chain = headrace.assess(site).isel(turbine=0)
    assert chain["stage_share"].values == pytest.approx([1, 16 / 27, 0.6, 0.9, 0.9, 0.98])
    assert chain["stage_power"].values[[0, -1]] == pytest.approx(
        [4000 * AREA, electrical(2) * 0.98]
    )


def test_losses_compound_and_may_vary_by_month(summary_of):
    days = {
        "values": [2] * 31 + [1] * 334,
        "unit": "m/s",
        "start": "2025-01-01 12:00",
        "step": "1 d",
    }
    losses = {"downtime": "5%", "debris": {"jan": "100%"}}
    (turbine,) = summary_of(velocity=days, losses=losses, turbines=[ROTOR])["turbines"]
    assert turbine["mean_power_kw"] == pytest.approx(electrical(1) * 334.25 / 365.25 * 0.95e-3)


def test_a_monthly_loss_on_one_month_of_record_is_not_spread_over_the_year(summary_of):
    summary = summary_of(velocity=hourly(1, 1), losses={"ice": {"jan": 1}}, turbines=[ROTOR])
    (turbine,) = summary["turbines"]
    assert turbine["annual_energy_kwh"] / turbine["gross_energy_kwh"] == pytest.approx(
        334.25 / 365.25
    )
    assert findings(summary, "monthly_losses_averaged")


def test_flow_outside_a_curve_gets_its_share_of_time_and_energy(summary_of):
    curve = {"points": [[1, 0.1], [2, 1]], "units": ["m/s", "kW"]}
    summary = summary_of(
        velocity=hourly(1, 1, 1, 3),
        turbines=[{"model": "power_curve", "diameter": 2, "curve": curve}],
    )
    (message,) = findings(summary, "outside_curve")
    assert "25.0% of the time" in message
    assert "90.0% of the water's energy" in message


@pytest.mark.parametrize(
    ("keys", "fits"),
    [
        ({}, True),
        ({"diameter": 3.1}, False),
        ({"hub_height": 2.5}, False),
        ({"hub_height": 0.9}, False),
    ],
)
def test_a_rotor_must_fit_the_lowest_depth(summary_of, keys, fits):
    depth = {**hourly(5, 3), "unit": "m"}
    summary = summary_of(velocity=1, depth=depth, turbines=[{**ROTOR, **keys}])
    assert bool(findings(summary, "rotor_does_not_fit")) != fits
    assert (summary["recommended"] is not None) == fits


def test_with_no_turbines_every_model_is_tried_or_skipped_with_its_reason(summary_of):
    summary = summary_of(velocity=2, depth=4)
    turbines = {item["name"]: item for item in summary["turbines"]}
    assert turbines["hydrokinetic"]["mean_power_kw"] == pytest.approx(electrical(2) / 1000)
    assert "half the lowest depth: 2 m" in findings(summary, "diameter_assumed")[0]
    for name, lack in (("vortex", "head"), ("power_curve", "curve")):
        assert turbines[name]["status"] == "skipped"
        assert lack in turbines[name]["reason"]
        assert turbines[name]["annual_energy_kwh"] is None


def test_units_under_one_head_share_the_discharge(summary_of):
    plant = {"model": "vortex", "pool_diameter": 4, "pool_depth": 1, "count": 3}
    summary = summary_of(head=2, discharge=3.5, environmental_flow=0.5, turbines=[plant])
    expected = 9.80665 * 3 * 2 * 0.6 * 0.81
    assert summary["turbines"][0]["mean_power_kw"] == pytest.approx(expected)


def test_still_water_gives_zero_with_a_warning_and_valid_json(summary_of):
    summary = summary_of(velocity=0, depth=4, turbines=[{**ROTOR, "cost": {"capital": 1}}])
    assert summary["turbines"][0]["annual_energy_kwh"] == 0
    assert summary["turbines"][0]["economics"]["lcoe_per_kwh"] is None
    assert "no energy" in findings(summary, "no_lcoe")[0]
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary


def test_every_variable_has_units_and_every_key_its_origin(root):
    results = headrace.assess(root / "sites/river.yaml")
    timeless = [item for item in results.variables.values() if item.dtype.kind != "M"]
    assert all(item.attrs["units"] for item in timeless)
    given = {
        (row["turbine"], row["key"]): row["given"] for row in json.loads(results.attrs["settings"])
    }
    assert given["Axial", "diameter"]
    assert not given["Axial", "support.safety_factor"]
    assert not given["", "density"]
    assert len(json.loads(results.attrs["inputs"])) == 2


def test_thinning_keeps_the_peak_and_breaks_at_a_gap():
    values = [1.0] * 20_000
    values[12_345], values[3000:5000] = 2.5, [None] * 2000
    results = headrace.assess({"kind": "river", "velocity": hourly(*values), "turbines": [ROTOR]})
    drawn = results["record_speed"].values
    assert len(drawn) < 3000
    assert (np.nanmax(drawn), np.isnan(drawn).sum()) == (2.5, 1)
