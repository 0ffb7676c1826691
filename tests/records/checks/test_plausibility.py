"""Findings on values that no real water would give. The series are synthetic."""

import numpy as np
import pytest

from headrace.records.checks.plausibility import plausibility
from headrace.records.series import Series, Source

STEPS = np.arange(2000)
TIDE = 2.5 * np.sin(2 * np.pi * STEPS / 74.5)
# A flood every 100 days, which rises thirtyfold in a day and then recedes.
RIVER = 10 + 300 * 0.6 ** (STEPS % 100) + np.sin(STEPS)


def found(values, name="velocity", kind="tidal"):
    step = np.timedelta64(10, "m") if kind == "tidal" else np.timedelta64(1, "D")
    time = np.datetime64("2020-01-01", "us") + step * STEPS
    return {
        item.code: item for item in plausibility(Series(time, values, Source("", "")), name, kind)
    }


def changed(values, where, value):
    values = values.copy()
    values[where] = value
    return values


def test_sound_records_raise_nothing():
    assert found(TIDE) == found(np.abs(TIDE)) == found(RIVER, "discharge", "river") == {}
    assert found(changed(RIVER, slice(100, 300), 0), "discharge", "river") == {}
    hourly = np.abs(2.5 * np.sin(2 * np.pi * STEPS / 12.42))
    assert found(hourly) == {}


@pytest.mark.parametrize(
    ("values", "name", "kind", "code"),
    [
        (TIDE * 100, "velocity", "tidal", "implausible_speed"),
        (TIDE / 100, "velocity", "tidal", "implausible_speed"),
        (RIVER * 1e4, "discharge", "river", "implausible_discharge"),
        (RIVER / 1e9, "discharge", "river", "implausible_discharge"),
        (changed(RIVER, slice(310, 340), RIVER[310:340] / 1000), "discharge", "river", "unit_jump"),
        (changed(RIVER, slice(1850, None), RIVER[1850:] * 1000), "discharge", "river", "unit_jump"),
        (changed(TIDE, 18, 3.4), "velocity", "tidal", "spikes"),
        (changed(RIVER, 50, -3), "discharge", "river", "negative_discharge"),
        (changed(TIDE, 18, 6), "velocity", "tidal", "spikes"),
        (changed(TIDE, [0, 1], -6), "velocity", "tidal", "spikes"),
        (changed(RIVER, 50, 5000), "discharge", "river", "spikes"),
        (changed(TIDE, slice(100, 300), 1.25), "velocity", "tidal", "stuck_sensor"),
        (changed(RIVER, slice(100, 300), 25), "discharge", "river", "stuck_sensor"),
        (np.abs(TIDE) * 2.5, "direction", "tidal", "implausible_direction"),
    ],
)
def test_each_fault_is_a_warning(values, name, kind, code):
    findings = found(values, name, kind)
    assert list(findings) == [code]
    assert findings[code].level == "warning"


def test_a_stretch_in_another_unit_is_sized_up():
    values = changed(np.full(2000, 6.0) + STEPS % 2, slice(100, 600), 0.0065)
    message = found(values, "discharge", "canal")["unit_jump"].message
    assert "1,000 times too low for the rest of its record in 500 days" in message
    assert "mean is 4.88 m³/s; in line with the rest it would be 6.5 m³/s" in message


def test_the_end_of_a_drought_is_no_change_of_unit():
    monsoon = 0.01 + 40 * 0.97 ** ((STEPS + 65) % 365) * ((STEPS + 65) % 365 < 300)
    assert "unit_jump" not in found(monsoon, "discharge", "river")


def test_a_finding_says_where_to_look():
    assert "6 m/s on 2020-01-01 03:00" in found(changed(TIDE, 18, 6))["spikes"].message
    too_fast = found(changed(TIDE, [5, 6, 7], 9))["implausible_speed"]
    assert "in 3 of 2,000 samples" in too_fast.message


@pytest.mark.parametrize(
    "velocity",
    [
        lambda unit: f"150 {unit}",
        lambda unit: {"distribution": {"points": [[50, 0.5], [150, 0.5]], "units": [unit, "1"]}},
        lambda unit: {"rating": {"points": [[100, 80], [400, 160]], "units": ["m3/s", unit]}},
        lambda unit: {"constituents": {"points": [["M2", 11, 0]], "units": [unit, "deg"]}},
    ],
)
def test_a_wrong_unit_is_noticed_in_every_form_of_velocity(summary_of, velocity):
    def warnings(unit):
        turbines = [{"model": "betz", "diameter": 2}]
        summary = summary_of(velocity=velocity(unit), discharge=200, turbines=turbines)
        return [row["level"] for row in summary["findings"] if row["code"] == "implausible_speed"]

    assert warnings("m/s") == ["warning"]
    assert warnings("cm/s") == []


def test_a_rare_fast_row_of_a_distribution_is_judged_by_its_share_of_the_time(summary_of):
    table = {"points": [[1, 0.99], [9, 0.01]], "units": ["m/s", "1"]}
    summary = summary_of(velocity={"distribution": table}, turbines=[{"model": "betz"}], depth=9)
    (message,) = (row["message"] for row in summary["findings"] if "implausible" in row["code"])
    assert "1.0% of the time" in message
