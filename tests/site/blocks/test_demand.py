"""The `demand` block, and the reading of its load."""

import pytest

from headrace.assessment.study import load_study
from headrace.common.errors import SiteError
from headrace.contracts.registry import load_registry


def study(**demand):
    return load_study({"kind": "river", "velocity": 2, "demand": demand}, load_registry())


def test_a_load_is_found_by_its_name_and_kept_apart_from_the_flow(tmp_path):
    file = tmp_path / "load.csv"
    file.write_text("time,Load,Solar\n2020-01-01 00:00,14,1\n2020-01-01 01:00,13,2\n")
    inputs = study(load={"file": str(file), "unit": "kW"}).inputs
    assert inputs.load.values.tolist() == [14_000, 13_000]
    assert not inputs.records


@pytest.mark.parametrize("load", ["40 kW", {"mean": "40 kW"}, {"mean": "960 kWh/day"}])
def test_a_steady_load(load):
    assert study(load=load).site.demand.load.mean == pytest.approx(40_000)


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        ({}, "demand.load: is missing"),
        ({"load": 40}, "has no unit"),
        ({"load": {"mean": "4 kW", "hourly": [1] * 23}}, "23 values; give 24"),
        ({"load": {"mean": "4 kW", "monthly": [0] * 12}}, "some above"),
        ({"load": {"values": [1, 2], "start": "2020-01-01", "step": "1 h"}}, "unit: kW"),
        ({"load": {"usgs": "01646500", "start": "2020-01-01"}}, "cannot give the load"),
        ({"load": "4 kW", "battery": {"capacity": "200 kW"}}, "is a power"),
        ({"load": "4 kW", "battery": {"capacity": "9 kWh", "initial_charge": 0}}, "is below"),
    ],
)
def test_faults(demand, words):
    with pytest.raises(SiteError, match=words):
        study(**demand)
