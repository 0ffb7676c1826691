"""The gaugings at a USGS station as a rating."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import headrace
from headrace.cli import app
from headrace.common.errors import DataError, SiteError
from headrace.records.services.usgs import fetch_gaugings
from headrace.resource.starting_points.gaugings import station_rating
from headrace.site.series.forms import Rated

FOOT = 0.3048


def gauging(number, flow, speed, **more):
    """A synthetic channel that is 5 m deep."""
    area = flow / speed
    figures = {"flow": (flow, 3), "velocity": (speed, 1), "area": (area, 2), "width": (area / 5, 1)}
    item = {"field_visit_id": f"visit {number}", "time": "2020-01-01T12:00:00+00:00"}
    for name, (value, power) in figures.items():
        item[f"channel_{name}"] = str(value / FOOT**power)
        unit = {"flow": "ft^3/s", "velocity": "ft/s", "area": "ft^2", "width": "ft"}[name]
        item[f"channel_{name}_unit"] = unit
    return item | more


@pytest.fixture(autouse=True)
def _gauged(service):
    flows = [100, 200, 400, 800, 1600, 3200]
    service.gaugings = [gauging(flow, flow, 0.1 * flow**0.4) for flow in flows]


def rating(name="velocity", offline=False, **keys):
    return station_rating(Rated(rating=keys or {"usgs": "01096500"}), name, offline=offline)


def test_the_reference_gaugings(shared):
    file = shared / "data/rivers/usgs_01096500_gaugings.csv"
    found = rating(file=file)
    assert found.coefficients == pytest.approx((0.2179, 0.4057), abs=1e-4)
    assert (len(found.values), found.scatter) == (275, pytest.approx(0.315, abs=1e-3))
    assert "speed at the gauge" in found.findings[-1].message


def test_scatter_that_the_gaugings_show_is_not_counted_twice(service):
    assert rating().uncertainty.level == pytest.approx(0.3)
    service.gaugings += [gauging(speed, 500, speed) for speed in (0.5, 2.5)]
    assert (
        station_rating(
            Rated(rating={"usgs": "01000001"}), "velocity", offline=False
        ).uncertainty.level
        == 0.15
    )


def test_a_real_reply_is_read(service, shared):
    replies = json.loads((shared / "data/usgs/ogc_fixtures.json").read_text())
    service.down = (200, {}, json.dumps(replies["channel-measurements"]))
    rows = fetch_gaugings("05427718", "velocity", offline=False).numbers
    assert rows["discharge"] == pytest.approx(np.array([21.3, 10.6]) * FOOT**3)
    assert rows["velocity"] == pytest.approx(np.array([1.21, 1.12]) * FOOT)
    assert service.requests[0]["monitoring_location_id"] == "USGS-05427718"


def test_channels_are_summed_and_ice_is_left_out(service):
    service.gaugings += [
        gauging("split", 900, 0.1 * 1000**0.4),
        gauging("split", 100, 0.2),
        gauging("winter", 150, 0.1, measurement_type="Ice"),
        gauging("blank", 150, 1, channel_flow=None),
    ]
    found = rating()
    assert found.coefficients == pytest.approx((0.1, 0.4))
    assert (found.source.kept, sum(found.source.dropped.values())) == (7, 2)


def test_a_saved_download_is_read_too(service, tmp_path):
    frame = pd.DataFrame(service.gaugings).assign(monitoring_location_id="USGS-01096500")
    frame.to_csv(tmp_path / "saved.csv", index=False)
    assert rating(file=tmp_path / "saved.csv").coefficients == pytest.approx((0.1, 0.4))


def test_gaugings_are_fetched_weekly_and_outlast_an_outage(service, today):
    checksum = rating().source.checksum
    today("2026-01-21")
    assert rating().source.checksum == checksum
    assert len(service.requests) == 1
    today("2026-01-23")
    service.down = (503, {}, "")
    assert rating().findings[0].code == "service_down"
    assert rating(offline=True).findings[0].code == "cache_used"


@pytest.mark.parametrize(("count", "remedy"), [(0, "check the station"), (3, 'add "exponent')])
def test_too_few_gaugings_are_refused(service, count, remedy):
    service.gaugings = service.gaugings[:count]
    with pytest.raises(DataError, match=remedy):
        rating()


def test_a_key_of_a_file_is_refused_beside_a_station():
    velocity = {"rating": {"usgs": "01096500", "units": ["cfs", "ft/s"]}}
    with pytest.raises(SiteError, match='"units" does nothing'):
        headrace.assess({"kind": "river", "discharge": 9, "velocity": velocity})


def test_a_stations_number_is_enough_and_looks_weak(service, tmp_path):
    flows = 20_000 + 8_000 * np.sin(np.arange(731) / 58)
    service.add_days("2020-01-01", flows, monitoring_location_id="USGS-15515500")
    CliRunner().invoke(app, ["init", str(tmp_path / "mill"), "--from", "usgs"])
    site = tmp_path / "mill/mill.yaml"
    gauged = headrace.assess(site)
    assert "with speeds at the gauge, from 6 USGS gaugings" in gauged["rests_on"].item()
    assert gauged["verdict"].item() != "go"
    own = "{points: [[100, 0.63096], [3200, 2.52383]], units: [m3/s, m/s]}, fit: power_law"
    text = site.read_text()
    site.write_text(
        text.replace('velocity: {rating: {usgs: "15515500"}', "velocity: {rating: " + own)
    )
    measured = headrace.assess(site)
    assert gauged["p50"].item() == pytest.approx(measured["p50"].item(), rel=0.01)
    assert gauged["p90"].item() < 0.7 * measured["p90"].item()
