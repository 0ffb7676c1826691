"""Sites with live data, from the site file to the summary."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest

import headrace
from headrace.common.errors import SiteError
from headrace.output.summary import summarise


def test_a_number_without_quotes_keeps_its_zeros_and_runs_offline(service, command, tmp_path):
    service.add_days("2020-01-01", [100] * 366, monitoring_location_id="USGS-01103025")
    (tmp_path / "weir.yaml").write_text(
        "kind: river\nhead: 2 m\nturbines: [{model: vortex}]\n"
        "discharge: {usgs: 01103025, start: 2020-01-01, end: 2020-12-31}\n"
    )
    done = command("run", "weir.yaml", "--json", "--no-report")
    assert done.returncode == 0, done.stderr
    assert "eopandas" not in done.stderr
    resource = json.loads(done.stdout)[0]["resource"]
    assert resource["mean_discharge_m3_s"] == pytest.approx(2.83168, rel=1e-4)
    offline = summarise(headrace.assess(tmp_path / "weir.yaml", offline=True))
    assert offline["resource"] == resource
    assert len(service.requests) == 1


def test_the_online_examples_run(service, root, summary_of, today):
    today("2017-03-01")
    service.add_days("2016-01-01", [20_000] * 400, monitoring_location_id="USGS-15515500")
    speeds = 80 * np.sin(np.arange(24 * 10) * 2 * np.pi / 12.42)
    service.currents = [
        (datetime(2017, 1, 1) + timedelta(hours=hour), abs(speed), 354 if speed > 0 else 172)
        for hour, speed in enumerate(speeds)
    ]
    summaries = [summary_of(path) for path in sorted((root / "sites/online").glob("*.yaml"))]
    assert [summary["resource"]["samples"] for summary in summaries] == [240, 400]
    assert all(summary["turbines"][0]["annual_energy_kwh"] > 0 for summary in summaries)


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("discharge", {"usgs": 1646500}, "with the zeros"),
        ("discharge", {"usgs": "01646500", "start": 2010}, "is not a day"),
        ("discharge", {"usgs": "01646500", "end": "2019-01-01"}, 'before "start"'),
        ("discharge", {"usgs": "01646500", "parameter": "flow"}, "not a parameter code"),
        ("direction", {"usgs": "01646500"}, 'add "parameter"'),
        ("head", {"usgs": "01646500"}, 'add "parameter"'),
        ("velocity", {"noaa": "9414290"}, "measure the water level"),
        ("depth", {"noaa": "s08010"}, "a velocity and a direction"),
    ],
)
def test_keys_that_cannot_work_are_refused_before_any_request(service, name, keys, message):
    site = {"kind": "river", "velocity": 1, name: {"start": "2020-01-01"} | keys}
    with pytest.raises(SiteError, match=message):
        headrace.assess(site)
    assert service.requests == []
