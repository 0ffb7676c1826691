"""NetCDF by the CF conventions. All the Datasets here are synthetic."""

import numpy as np
import pytest
import xarray as xr

from headrace.common.errors import DataError

EAST = {"standard_name": "eastward_sea_water_velocity", "units": "m s-1"}
NORTH = {"standard_name": "northward_sea_water_velocity", "units": "m s-1"}
SPEED = {"standard_name": "sea_water_speed", "units": "cm/s"}
HOURS = ("time", [0.0, 1.0, 2.0], {"units": "hours since 2020-01-01 00:00:00"})


def dataset(**variables):
    return xr.Dataset({"time": HOURS} | variables)


def profile(level, attributes, name="z", **variables):
    """1, 2 and 3 m/s to the east in three bins, which come before the time."""
    east = np.repeat([[1.0], [2.0], [3.0]], 3, axis=1)
    return dataset(
        u=((name, "time"), east, EAST),
        v=((name, "time"), 0 * east, NORTH),
        **{name: (name, level, {"units": "m"} | attributes)},
        **variables,
    )


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_packed_components_with_fill_values_and_singleton_axes(read, engine):
    def packed(values, attributes):
        packing = {"scale_factor": 0.01, "_FillValue": np.int16(-77)}
        values = np.int16(values).reshape(1, 3, 1, 1)
        return ("depth", "time", "lat", "lon"), values, attributes | packing

    data = dataset(a=packed([30, -77, -100], EAST), b=packed([40, 5, 0], NORTH))
    series = read(data, engine=engine)
    assert series.values == pytest.approx([0.5, 1])
    assert series.direction == pytest.approx([36.87, 270], abs=0.01)
    assert series.time[1] == np.datetime64("2020-01-01T02:00")
    assert series.profile is None
    assert read(data, "direction", engine=engine).values == pytest.approx(series.direction)


@pytest.mark.parametrize(
    ("unit", "count", "expected"),
    [
        ("days since 1950-01-01 00:00:00 UTC", 25064 + 1 / 3, "2018-08-16T08:00"),
        ("Seconds since 1970-01-01T00:00:00Z", 1.6e9, "2020-09-13T12:26:40"),
        ("minutes since 2020-01-01 00:00:00 -08:00", 30, "2020-01-01T08:30"),
        ("d since 2020-01-01", 1.5, "2020-01-02T12:00"),
        ("h since 2020-01-01", 2, "2020-01-01T02:00"),
        ("hrs since 2020-01-01", 2, "2020-01-01T02:00"),
        ("min since 2020-01-01", 2, "2020-01-01T00:02"),
        ("s since 2020-01-01", 2, "2020-01-01T00:00:02"),
        ("days since 1700-1-1", 365, "1701-01-01"),
        ("nanoseconds since 2020-01-01", 5 * 10**9, "2020-01-01T00:00:05"),
    ],
)
def test_times(read, unit, count, expected):
    data = xr.Dataset({"t": ("row", [count], {"units": unit}), "s": ("row", [50.0], SPEED)})
    assert read(data).time[0] == np.datetime64(expected)


def test_a_model_calendar_is_refused(read):
    time = ("time", HOURS[1], HOURS[2] | {"calendar": "360_day"})
    with pytest.raises(DataError, match="360_day calendar"):
        read(dataset(time=time, s=("time", [1.0, 2, 3], SPEED)))


def test_a_direction_that_the_water_comes_from_is_turned(read):
    origin = {"standard_name": "sea_water_velocity_from_direction", "units": "degree"}
    data = dataset(s=("time", [10.0, 20, 30], SPEED), d=("time", [0.0, 90, 270], origin))
    assert (
        read(data).direction.tolist() == read(data, "direction").values.tolist() == [180, 270, 90]
    )


@pytest.mark.parametrize(
    "flags",
    [
        {"flag_values": [1, 2, 4], "flag_meanings": "pass not_evaluated fail"},
        {"flag_values": "1, 2, 4", "flag_meanings": "good probably_good bad_data"},
        {"flag_masks": [1, 2, 4], "flag_meanings": "checked averaged sensor_failed"},
    ],
)
def test_flags_are_read_by_their_meanings(read, codes, flags):
    speed = ("time", [10.0, 20, 30], SPEED | {"ancillary_variables": "q"})
    series = read(dataset(s=speed, q=("time", np.int8([1, 4, 2]), flags)))
    assert series.values == pytest.approx([0.1, 0.3])
    assert "quality_flags" in codes(series)


@pytest.mark.parametrize("limits", [{"valid_max": np.int16(500)}, {"valid_range": [0.0, 50.0]}])
def test_values_outside_the_valid_range_are_dropped(read, limits):
    speed = ("time", np.int16([100, 900, -32767]), SPEED | {"scale_factor": 0.1} | limits)
    assert read(dataset(s=speed)).values == pytest.approx([0.1])


def test_a_discharge_is_found_by_its_unit_and_a_station_by_its_name(read):
    flows = (("time", "n"), [[1.0, 10], [2, 20], [3, 30]], {"units": "m3 s-1"})
    data = dataset(dis24=flows, name=("n", ["Upper", "Lower"], {"cf_role": "timeseries_id"}))
    with pytest.raises(DataError, match='"station" one of: Upper, Lower'):
        read(data, "discharge")
    for engine in ("scipy", "h5netcdf"):
        assert read(data, "discharge", station="lower", engine=engine).values.tolist() == [
            10,
            20,
            30,
        ]


def test_the_wind_is_never_taken_for_the_water(read):
    wind = {"units": "m/s", "long_name": "wind component"}
    with pytest.raises(
        DataError, match='nothing in it is a velocity; give as "column" one of: u, v'
    ):
        read(dataset(u=("time", [5.0] * 3, wind), v=("time", [5.0] * 3, wind)))


def test_of_two_pairs_one_is_chosen_by_either_component(read):
    data = dataset(
        **{name: ("time", [3.0 * n] * 3, EAST) for n, name in enumerate(("u1", "u2"), 1)},
        **{name: ("time", [4.0 * n] * 3, NORTH) for n, name in enumerate(("v1", "v2"), 1)},
    )
    with pytest.raises(DataError, match='add "column", one of: u1, u2'):
        read(data)
    assert read(data, column="v2").values.tolist() == [10] * 3


@pytest.mark.parametrize("shape", [(3, 2, 2), (3, 2, 1)])
def test_a_grid_without_positions_is_refused(read, shape):
    with pytest.raises(DataError, match='2 along "lat"'):
        read(dataset(s=(("time", "lat", "lon"), np.ones(shape), SPEED)))


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_a_file_that_is_cut_off_is_refused(read, engine):
    whole = bytes(dataset(s=("time", [1.0, 2, 3], SPEED)).to_netcdf(engine=engine))
    with pytest.raises(DataError, match="damaged or cut off"):
        read(whole[:-10])


@pytest.mark.parametrize(
    ("level", "attributes", "reference", "expected"),
    [
        ([2, 4, 6], {"standard_name": "height_above_sea_floor"}, "bed", [2, 4, 6]),
        ([2, 4, 6], {"standard_name": "depth"}, "surface", [2, 4, 6]),
        ([-2, -4, -6], {"positive": "up"}, "surface", [2, 4, 6]),
        ([10, 20, 30], {"positive": "down", "units": "ft"}, "surface", [3.048, 6.096, 9.144]),
        ([-1, 1, 3], {"standard_name": "depth"}, "surface", [1, 3]),
    ],
)
def test_bins_are_placed_by_their_coordinate(read, level, attributes, reference, expected):
    found = read(profile(level, attributes)).profile
    assert (found.reference, found.distance[0]) == (reference, pytest.approx(expected))
    assert found.speed[0].tolist() == [1, 2, 3][-len(expected) :]


@pytest.mark.parametrize("attributes", [{"positive": "up"}, {"positive": "up", "units": "1"}])
def test_bins_that_cannot_be_placed_can_be_taken_singly(read, attributes):
    data = profile([0.2, 0.4, 0.6], attributes)
    with pytest.raises(DataError, match=r'take one (bin )?with "bin"'):
        read(data)
    series = read(data, bin=2)
    assert (series.values.tolist(), series.profile) == ([2] * 3, None)


def test_bins_above_a_sensor_follow_its_depth_and_lose_the_side_lobe(read):
    sensor = ("time", [10.0, 10.0, 7.5], {"standard_name": "depth", "units": "m"})
    data = profile([2, 4, 6], {"positive": "up"}, "height_above_sensor", sensor=sensor)
    hanging = read(data).profile
    assert (hanging.reference, hanging.distance[0].tolist()) == ("surface", [8, 6, 4])
    # The third bin reaches 7 m, and the side lobe begins at 7.5 m × cos 25° = 6.8 m.
    assert np.isnan(hanging.speed[:, 2]).tolist() == [False, False, True]
    standing = read(data, instrument_height="1 m")
    assert (standing.profile.reference, standing.profile.distance[0].tolist()) == ("bed", [3, 5, 7])
    assert read(data, "depth", instrument_height=1).values.tolist() == [11, 11, 8.5]


def test_bins_below_a_sensor(read):
    sensor = ((), 1.5, {"standard_name": "depth", "units": "m"})
    found = read(profile([-2, -4, -6], {}, "height_above_sensor", sensor=sensor)).profile
    assert (found.reference, found.distance[0].tolist()) == ("surface", [3.5, 5.5, 7.5])


def test_a_row_for_each_time_and_depth_is_a_profile(read):
    data = xr.Dataset(
        {
            "time": ("row", [0, 0, 0, 1, 1], HOURS[2]),
            "depth": ("row", [2.0, 4, 6, 2, 6], {"units": "m", "positive": "down"}),
            "s": ("row", [10.0, 20, 30, 40, 60], SPEED),
        }
    )
    speed = read(data).profile.speed.ravel()
    assert speed == pytest.approx([0.1, 0.2, 0.3, 0.4, np.nan, 0.6], nan_ok=True)


def test_months_are_blamed_on_the_unit_and_not_the_calendar(read):
    time = ("time", HOURS[1], {"units": "months since 2020-01-01"})
    with pytest.raises(DataError, match='counted in "months"'):
        read(dataset(time=time, s=("time", [1.0, 2, 3], SPEED)))


def test_a_flag_is_a_value_under_its_mask(read):
    meanings = "low_battery quality_good outside_valid_range quality_checked"
    flags = {"flag_masks": [1, 12, 12, 12], "flag_values": [1, 4, 8, 12], "flag_meanings": meanings}
    speed = ("time", [10.0, 20, 30], SPEED | {"ancillary_variables": "q"})
    series = read(dataset(s=speed, q=("time", np.int8([5, 9, 12]), flags)))
    assert series.values == pytest.approx([0.1, 0.3])


@pytest.mark.parametrize(
    ("stored", "attributes"),
    [
        (np.uint8([100, 200, 255]).view("i1"), {"_FillValue": np.int8(-1)}),
        (np.uint8([100, 200, 251]).view("i1"), {"valid_range": np.uint8([0, 250]).view("i1")}),
        (np.int16([100, 200, -1]), {}),
        (np.uint16([100, 200, 65535]), {}),
    ],
)
def test_unsigned_integers_and_their_fill_values(read, stored, attributes):
    speed = ("time", stored, SPEED | {"_Unsigned": "true"} | attributes)
    series = read(dataset(s=speed))
    assert (series.values.tolist(), series.source.dropped) == ([1, 2], {"no value": 1})


@pytest.mark.parametrize(
    ("datum", "depth"), [("sea_surface", [60] * 3), ("reference_ellipsoid", None)]
)
def test_a_depth_below_the_ellipsoid_is_not_the_waters(read, datum, depth):
    floor = ((), 60.0, {"standard_name": f"sea_floor_depth_below_{datum}", "units": "m"})
    found = read(dataset(s=("time", [1.0, 2, 3], SPEED), floor=floor)).depth
    assert (found if found is None else found.tolist()) == depth


@pytest.mark.parametrize(
    ("mark", "missing"), [(-32.768, ()), (-9999, ()), (9999, ()), (-7.77, [-7.77])]
)
def test_a_mark_in_one_component_is_no_speed(read, mark, missing):
    data = dataset(u=("time", [0.6, mark, 0.6], EAST), v=("time", [0.8] * 3, NORTH))
    assert read(data, missing=missing).values == pytest.approx([1, 1])
