"""The file is read back by a plain xarray, with SciPy's reader."""

import numpy as np
import pytest
import xarray as xr

import headrace
from headrace.output.summary import summarise
from headrace.results.netcdf import netcdf_bytes

CF_KEYS = {"standard_name", "cell_methods"}


@pytest.fixture
def reopened(tmp_path):
    def reopen(results, marked=False):
        (tmp_path / "results.nc").write_bytes(netcdf_bytes(results))
        with xr.open_dataset(tmp_path / "results.nc") as stored:
            stored.load()
        for item in () if marked else stored.variables.values():
            item.attrs = {key: item.attrs[key] for key in item.attrs.keys() - CF_KEYS}
        return stored

    return reopen


def test_every_kind_of_value(reopened):
    made = xr.Dataset(
        {
            "words": (("turbine", "part"), np.array([["", "水車"], ["né", "x" * 9]], object)),
            "blank": ((), np.array("", object)),
            "number": (("turbine",), [np.nan, -np.inf], {"units": "m³/s", "note": ""}),
            "days": ((), 3.0, {"units": "day"}),
            "count": (("turbine",), np.array([1, -2], np.int64)),
            "huge": ((), 2**40),
            "flag": (("three",), [True, False, True]),
            "old": (("three",), np.array(["1758-01-01", "1899", "2026-03-01T01:02"], "M8[us]")),
            "gappy": (("turbine",), np.array(["NaT", "2026-03-01T01:02:03"], "M8[us]")),
            "fine": (("turbine",), np.array(["2020-01-01", "2039-01-01T00:00:00.25"], "M8[us]")),
        },
        coords={"turbine": np.array(["Ærø", "b"], object), "label": ("three", [1.0, 2.0, 3.0])},
        attrs={"format": 1, "site": "Mühle 🌊", "empty": "", "share": 0.5},
    )
    xr.testing.assert_identical(reopened(made), made)


def test_a_name_that_is_no_utf8_is_spelled_out(reopened):
    made = xr.Dataset(
        {"name": xr.Variable((), np.array("a\udcff", object), fastpath=True)},
        attrs={"site": "b\udcff"},
    )
    stored = reopened(made)
    assert (stored["name"].item(), stored.attrs["site"]) == ("a\\udcff", "b\\udcff")


@pytest.mark.parametrize(
    ("kind", "speed", "discharge"),
    [
        ("ocean", "sea_water_speed", None),
        ("river", None, "water_volume_transport_in_river_channel"),
    ],
)
def test_cf_names_are_given_where_they_are_true(reopened, kind, speed, discharge):
    fresh = headrace.assess({"kind": kind, "velocity": 2, "discharge": 900, "depth": 20})
    stored = reopened(fresh, marked=True)
    assert stored["speed"].attrs.get("standard_name") == speed
    assert stored["max_discharge"].attrs.get("standard_name") == discharge
    mean = stored["mean_speed" if speed else "mean_discharge"]
    assert mean.attrs["cell_methods"] == "time: mean"
    assert "standard_name" not in stored["mean_power"].attrs


def test_a_dimension_of_no_length(reopened):
    made = xr.Dataset({"power": (("turbine", "two"), np.empty((0, 2))), "depth": ((), 3.0)})
    xr.testing.assert_identical(reopened(made), made)


@pytest.mark.parametrize("start", ["1880-01-01", "2020-01-01"])
def test_a_site_gives_the_same_summary_and_report(reopened, tmp_path, start):
    velocity = {"values": [1.2, 1.4, 0.9] * 20, "unit": "m/s", "start": start, "step": "1 day"}
    turbines = [{"name": "水車", "model": "hydrokinetic"}, {"model": "vortex"}]
    fresh = headrace.assess(
        {"name": "Mühle", "kind": "river", "depth": 4, "velocity": velocity, "turbines": turbines}
    )
    stored = reopened(fresh)
    xr.testing.assert_identical(stored, fresh)
    assert summarise(stored) == summarise(fresh)
    if start < "1900":
        for name, results in (("fresh", fresh), ("stored", stored)):
            headrace.write_report(results, tmp_path / name)
        assert (tmp_path / "stored").read_bytes() == (tmp_path / "fresh").read_bytes()


@pytest.mark.parametrize("stem", ["tanana", "puget-constituents", "vortex-plant"])
def test_real_sites_come_back_whole(reopened, shared_results, stem):
    xr.testing.assert_identical(reopened(shared_results(stem)), shared_results(stem))
