"""One station or one cell out of many. All the Datasets here are synthetic."""

import numpy as np
import pytest
import xarray as xr

from headrace.common.errors import DataError
from headrace.site.blocks.location import Location

HOURS = {"units": "hours since 2020-01-01"}
FLOW = {"units": "m3/s"}
SPEED = {"standard_name": "sea_water_speed", "units": "m/s"}
NAMES = ("n", ["upper", "lower"], {"cf_role": "timeseries_id"})
LAYOUTS = {
    "contiguous": {
        "size": ("n", [3, 2], {"sample_dimension": "obs"}),
        "t": ("obs", [0, 1, 2, 5, 6], HOURS),
        "q": ("obs", [1.0, 2, 3, 10, 20], FLOW),
    },
    "indexed": {
        "owner": ("obs", [0, 1, 0, 1, 0], {"instance_dimension": "n"}),
        "t": ("obs", [0, 5, 1, 6, 2], HOURS),
        "q": ("obs", [1.0, 10, 2, 20, 3], FLOW),
    },
    "incomplete": {
        "t": (("n", "obs"), [[0, 1, 2], [5, 6, np.nan]], HOURS),
        "q": (("n", "obs"), [[1.0, 2, 3], [10, 20, np.nan]], FLOW),
    },
}


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_stations_are_never_merged(read, layout, engine):
    data = xr.Dataset(LAYOUTS[layout] | {"name": NAMES})
    with pytest.raises(DataError, match='"station" one of: upper, lower'):
        read(data, "discharge", engine=engine)
    series = read(data, "discharge", station="lower", engine=engine)
    assert series.values.tolist() == [10, 20]
    assert series.time[0] == np.datetime64("2020-01-01T05:00")


def test_ragged_stations_without_names_go_by_position(read):
    data = xr.Dataset(LAYOUTS["contiguous"])
    with pytest.raises(DataError, match='"station" one of: 1, 2'):
        read(data, "discharge")
    assert read(data, "discharge", station=2).values.tolist() == [10, 20]


def test_ragged_profiles_at_ragged_stations(read):
    data = xr.Dataset(
        {
            "name": NAMES,
            "owner": ("profile", [1, 0, 1], {"instance_dimension": "n"}),
            "size": ("profile", [2, 1, 2], {"sample_dimension": "obs"}),
            "t": ("profile", [0, 0, 1], HOURS),
            "depth": ("obs", [2.0, 4, 2, 2, 4], {"units": "m", "positive": "down"}),
            "s": ("obs", [1.0, 2, 9, 3, 4], SPEED),
        }
    )
    assert read(data, station="lower").profile.speed.tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("label", "station"),
    [
        ({"basin": ("basin", ["a", "b"])}, "B"),
        ({"title": ("basin", ["a", "b"])}, "b"),
        ({"basin": ("basin", [1013500, 1022500])}, "01022500"),
        ({"hru_id": ("basin", [7.0, 9.0])}, "9"),
        ({}, "2"),
    ],
)
def test_a_station_is_chosen_along_any_axis(read, label, station):
    flows = (("basin", "time"), [[1.0, 2], [10, 20]], FLOW)
    data = xr.Dataset({"time": ("time", [0, 1], HOURS), "q": flows} | label)
    assert read(data, "discharge", station=station).values.tolist() == [10, 20]
    for keys in ({}, {"station": "nowhere"}):
        with pytest.raises(DataError, match='give as "station"'):
            read(data, "discharge", **keys)


def test_named_places_with_depths_are_not_taken_for_bins(read):
    data = xr.Dataset(
        {
            "time": ("time", [0, 1], HOURS),
            "mooring": ("mooring", ["east", "west"]),
            "depth": ("mooring", [5.0, 9], {"units": "m", "positive": "down"}),
            "s": (("time", "mooring"), [[1.0, 3], [1, 3]], SPEED),
        }
    )
    with pytest.raises(DataError, match="one of: east, west"):
        read(data)


def grid(kind, land=np.nan):
    """Cells 0.01° apart, at 1 to 6 m/s. The first, at 60° N and 5° W, is land."""
    speed = np.broadcast_to(np.array([[land, 2, 3], [4, 5, 6]]), (2, 2, 3))
    north, east = np.array([60, 60.01]), np.array([355, 355.01, 355.02])
    across, up = np.meshgrid(east, north)
    variables = {
        "regular": {"lat": ("lat", north), "lon": ("lon", east)},
        "curved": {"nav_lat": (("lat", "lon"), up), "nav_lon": (("lat", "lon"), across)},
        "unstructured": {
            "y": ("cell", up.ravel(), {"units": "degrees_north"}),
            "x": ("cell", across.ravel(), {"units": "degrees_east"}),
            "s": (("time", "cell"), speed.reshape(2, 6), SPEED),
        },
    }[kind]
    whole = {"time": ("time", [0, 1], HOURS), "s": (("time", "lat", "lon"), speed, SPEED)}
    return xr.Dataset(whole | variables)


@pytest.mark.parametrize("land", [np.nan, 0])
@pytest.mark.parametrize("kind", ["regular", "curved", "unstructured"])
def test_a_grid_gives_the_nearest_wet_cell_and_its_distance(read, kind, land):
    series = read(grid(kind, land), location=Location(latitude=60, longitude=-5))
    assert series.values.tolist() == [2, 2]
    (finding,) = series.findings
    # At 60°, 0.01° of longitude is half of 1,112 m.
    assert "60.0000° N, 4.9900° W, which is 556 m from the site" in finding.message
    assert finding.level == "warning"


def test_a_site_in_a_wet_cell_gets_only_a_note(read, codes):
    series = read(grid("regular"), location=Location(latitude=60.009, longitude=-4.981))
    assert (series.values.tolist(), codes(series)) == ([6, 6], {"grid_cell": "info"})


@pytest.mark.parametrize(
    ("location", "message"),
    [
        (None, 'grid of 6 cells; add the site\'s "location"'),
        (Location(latitude=60), '"longitude"'),
        (Location(latitude=60, longitude=5), "outside its grid, 554 km"),
    ],
)
def test_a_grid_needs_a_location_on_it(read, location, message):
    with pytest.raises(DataError, match=message):
        read(grid("regular"), location=location)


def test_one_component_of_a_staggered_grid_is_no_speed(read):
    data = grid("regular").rename(s="u")
    data["u"].attrs = {"units": "m/s"}
    with pytest.raises(DataError, match="one component"):
        read(data, column="u", location=Location(latitude=60, longitude=-5))


@pytest.mark.parametrize(
    ("site", "key", "mean"),
    [
        ("04_nortek_fill", "mean_speed_m_s", 1),
        ("18_waterml", "mean_discharge_m3_s", 5.663),
        ("19_basin_axis", "mean_discharge_m3_s", 20),
        ("20_grid", "mean_speed_m_s", 1),
    ],
)
def test_the_known_faults_give_their_right_results(shared, summary_of, site, key, mean):
    summary = summary_of(shared / f"faults/files/{site}.yaml")
    assert summary["resource"][key] == pytest.approx(mean, rel=1e-3)
