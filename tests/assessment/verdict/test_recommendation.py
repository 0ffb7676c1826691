import pytest

BIG = {"name": "big", "model": "hydrokinetic", "diameter": 4}
SMALL = {"name": "small", "model": "hydrokinetic", "diameter": 2}
LIMIT = {"model": "betz", "diameter": 5, "cost": {"capital": 1}}


@pytest.mark.parametrize(
    ("turbines", "recommended"),
    [
        ([LIMIT, SMALL, BIG], "big"),
        ([LIMIT], None),
        ([SMALL, {**BIG, "diameter": 7}], "small"),
        ([{**SMALL, "cost": {"capital": 100}}, {**BIG, "cost": {"capital": 500}}], "small"),
        ([{**SMALL, "cost": {"capital": 100}}, {**BIG, "cost": {"capital": 300}}], "big"),
        ([{**BIG, "cut_in": 3}], None),
    ],
)
def test_the_recommended_turbine_is_real_fits_and_is_the_best(summary_of, turbines, recommended):
    assert summary_of(velocity=2, depth=6, turbines=turbines)["recommended"] == recommended


@pytest.mark.parametrize(("diameter", "close"), [(3.95, True), (3.5, False)])
def test_a_close_call_is_a_warning(summary_of, diameter, close):
    summary = summary_of(velocity=2, depth=6, turbines=[BIG, {**SMALL, "diameter": diameter}])
    assert any(item["code"] == "close_call" for item in summary["findings"]) == close


@pytest.mark.parametrize(
    ("site", "keys"),
    [
        ({"width": 3}, {}),
        ({}, {"sweep": {"diameter": [3, 4]}, "limits": {"max_anchor_load": "5 kN"}}),
        ({}, {"sweep": {"diameter": [1, 4]}, "limits": {"max_anchor_load": "5 kN"}}),
    ],
)
def test_one_that_is_too_wide_or_breaks_its_limits_is_not_recommended(summary_of, site, keys):
    summary = summary_of(velocity=2, depth=6, turbines=[BIG | keys, SMALL], **site)
    assert summary["recommended"] == "small"


@pytest.mark.parametrize(
    ("cost", "largest", "lead"),
    [
        ({}, 5, "% more than big"),
        ({"cost": {"capital": 100}}, 5, "36.0% below big"),
        ({}, 3, None),
    ],
)
def test_a_sweep_that_would_change_the_verdict_is_a_warning(summary_of, cost, largest, lead):
    swept = SMALL | cost | {"sweep": {"diameter": [2, largest]}}
    summary = summary_of(velocity=2, depth=6, turbines=[BIG | cost, swept])
    found = [item["message"] for item in summary["findings"] if item["code"] == "better_design"]
    assert summary["recommended"] == "big"
    assert [lead in message for message in found] == ([True] if lead else [])
