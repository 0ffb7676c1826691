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
