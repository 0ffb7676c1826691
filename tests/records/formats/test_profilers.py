"""DOLfYN's output, NDBC's text, and the real profiler records through to a rotor."""

import numpy as np
import pytest
import xarray as xr

from headrace.common.errors import DataError

NDBC = "#YY  MM DD hh mm DEP01 DIR01 SPD01 DEP02 DIR02 SPD02\n#yr  mo dy hr mn m degT cm/s\n"


def dolfyn(**attributes):
    """A synthetic profiler under 10 m of water, with bins each metre and a flow of (3, 4, 1)."""
    velocity = np.broadcast_to(np.reshape([3.0, 4.0, 1.0], (3, 1, 1)), (3, 12, 2))
    return xr.Dataset(
        {
            "vel": (("dir", "range", "time"), velocity, {"units": "m s-1"}),
            "pressure": ("time", [10.05] * 2, {"units": "dbar"}),
            "range": ("range", np.arange(1.0, 13)),
            "time": ("time", [0.0, 600.0], {"units": "seconds since 2020-01-01"}),
        },
        attrs={"coord_sys": "earth", "orientation": "up", "beam_angle": 20} | attributes,
    )


def disc_speed(heights, speed, hub, diameter):
    """The cube-mean over a disc and over time, by thin strips."""
    offsets = np.linspace(-0.5, 0.5, 401) * diameter
    widths = np.sqrt(np.clip(diameter**2 / 4 - offsets**2, 0, None))
    rows = zip(np.broadcast_to(heights, speed.shape), speed, strict=True)
    strips = [np.interp(hub + offsets, z[np.isfinite(s)], s[np.isfinite(s)]) for z, s in rows]
    return np.cbrt(np.average(np.mean(np.power(strips, 3), axis=0), weights=widths))


def signature(path):
    with xr.open_dataset(path) as data:
        return data["range"].values, np.hypot(data["vel"][0], data["vel"][1]).values.T


def imos(path):
    with xr.open_dataset(path) as data:
        return data["HEIGHT_ABOVE_SENSOR"].values + 1, data["CSPD"].values


def buoy(path):
    heights, speed = np.full((2, 1092, 20), np.nan)
    for row, line in enumerate(path.read_text().splitlines()[2:]):
        bins = np.array(line.split()[5:], float).reshape(-1, 3)[::-1]
        heights[row, : len(bins)], speed[row, : len(bins)] = 65 - bins[:, 0], bins[:, 2] / 100
    return heights, speed


@pytest.mark.parametrize(
    ("file", "plain", "keys", "depth", "hub", "diameter"),
    [
        ("dolfyn_sig1000.nc", signature, {}, None, 4, 5),
        ("imos_NRSROT_adcp.nc", imos, {"instrument_height": 1}, None, 15, 16),
        ("ndbc_44029.adcp", buoy, {}, 65, 50, 20),
    ],
)
def test_the_real_records_give_a_rotor_speed(
    shared, summary_of, file, plain, keys, depth, hub, diameter
):
    path = shared / "data/tidal" / file
    turbine = {"model": "betz", "diameter": diameter, "hub_height": hub}
    site = {"kind": "tidal", "long_term": "record", "depth": depth, "turbines": [turbine]}
    summary = summary_of(velocity={"file": str(path)} | keys, **site)
    flux = summary["turbines"][0]["mean_power_kw"] * 1000 * 27 / 16
    speed = np.cbrt(flux / (1025 / 2 * np.pi * diameter**2 / 4))
    assert speed == pytest.approx(disc_speed(*plain(path), hub, diameter), rel=0.005)


def test_imos_flags_and_geometry(read, shared):
    series = read(shared / "data/tidal/imos_NRSROT_adcp.nc")
    assert series.profile.speed.shape == (284, 19)  # the top four bins are flagged throughout
    assert series.depth.mean() == pytest.approx(48, abs=0.1)


def test_side_lobes_are_cut_and_an_unknown_height_is_warned_of(read, codes):
    series = read(dolfyn())
    # 10 m × cos 20° = 9.4 m, which the bin from 8.5 to 9.5 m passes.
    assert series.profile.distance[0].tolist() == list(range(1, 9))
    assert (series.values[0], series.depth[0]) == pytest.approx((5, 10), rel=0.001)
    assert (codes(series)["instrument_height"], codes(series)["bins_dropped"]) == (
        "warning",
        "info",
    )


def test_a_height_that_dolfyn_added_is_not_added_twice(read):
    data = dolfyn(range_offset=1.0)
    data = data.assign_coords(range=data["range"] + 1).assign(depth=("time", [11.0, 11.0]))
    for keys, lowest, depth in [({}, 2, 11), ({"instrument_height": 0.5}, 1.5, 10.5)]:
        series = read(data, **keys)
        assert (series.profile.distance[0, 0], series.depth[0]) == (lowest, depth)


def test_a_profiler_that_looks_down(read):
    matrix = (("earth", "inst", "time"), np.repeat(np.diag([1.0, -1, -1])[..., None], 2, axis=2))
    for data in (dolfyn(orientation="down"), dolfyn(orientation="AHRS").assign(orientmat=matrix)):
        found = read(data).profile
        assert (found.reference, found.distance[0, 0]) == ("surface", pytest.approx(11, abs=0.01))


@pytest.mark.parametrize(
    ("attributes", "direction"),
    [
        ({}, 36.87),
        ({"coord_sys": "principal", "principal_heading": 90}, 36.87),  # 3 east, and 4 to its left
        ({"coord_sys": "principal", "principal_heading": 0}, 306.87),
        ({"coord_sys": "inst"}, None),
    ],
)
def test_coordinate_systems(read, attributes, direction):
    series = read(dolfyn(**attributes))
    assert series.values.tolist() == [5, 5]
    assert series.direction == (direction and pytest.approx([direction] * 2, abs=0.01))


@pytest.mark.parametrize(
    ("attributes", "remedy"),
    [({"coord_sys": "beam"}, "rotate2"), ({"orientation": "horizontal"}, 'one with "bin"')],
)
def test_what_cannot_give_a_profile_is_refused(read, attributes, remedy):
    with pytest.raises(DataError, match=remedy):
        read(dolfyn(**attributes))


def test_pings_out_of_the_water_or_of_low_correlation_are_dropped(read):
    correlation = np.full((4, 12, 2), 90, np.uint8)
    correlation[2, 0, 1] = 20
    data = dolfyn().assign(corr=(("beam", "range", "time"), correlation))
    data["pressure"][0] = 0
    assert read(data).profile.distance.tolist() == [[2, 3, 4, 5, 6, 7, 8]]


def test_a_velocimeter_has_no_profile(read):
    series = read(dolfyn().isel(range=0, drop=True))
    assert (series.values.tolist(), series.profile) == ([5, 5], None)


def test_ndbc_rows_that_lack_bins_keep_their_depths(read):
    text = NDBC + (
        "2022 06 05 02 00 2 90 10 10 90 30\n"
        "2022 06 05 01 00 2 99 99 6 MM MM 10 999 999.0\n"
        "2022 06 05 00 00 2 350 20 6 10 20 10 0 50\n"
    )
    series = read(text)
    assert (series.profile.reference, series.profile.distance[0].tolist()) == (
        "surface",
        [2, 6, 10],
    )
    assert series.values == pytest.approx([0.3, 0.99, 0.2])
    assert np.cos(np.radians(series.direction[0])) == pytest.approx(1)
    assert read(text, bin=3).values == pytest.approx([0.5, 0.3])
    with pytest.raises(DataError, match="gives no discharge"):
        read(text, "discharge")


def test_ndbc_files_of_many_stations(read):
    text = "#STN " + NDBC + "41008 2010 01 15 00 00 2 90 10\n44029 2010 01 15 00 00 2 90 20\n"
    with pytest.raises(DataError, match=r'"station".*41008, 44029'):
        read(text)
    assert read(text, station=44029).values.tolist() == [0.2]


def test_ndbcs_expanded_format(read):
    text = (
        "#YY  MM DD hh mm I Bin Depth Dir Speed Flags\n#yr  mo dy hr mn - - m degT cm/s -\n"
        "2014 09 11 17 00 1 1 5.0 117 60 393333330\n2014 09 11 17 00 1 2 9.0 117 40 393333330\n"
        "2014 09 11 18 00 1 1 5.0 117 70 093333330\n2014 09 11 18 00 1 2 9.0 117 400 193333330\n"
    )
    assert read(text).values == pytest.approx([0.5, 0.7])


def test_an_instruments_depth_is_not_taken_for_the_waters_in_silence(read, shared, codes):
    series = read(shared / "data/tidal/imos_NRSROT_adcp.nc", "depth", column="DEPTH")
    assert codes(series) == {"instrument_depth": "warning"}


@pytest.mark.parametrize(("mark", "missing"), [(-32.768, ()), (-32.767, ()), (-7.5, [-7.5])])
def test_a_marked_cell_is_left_out_before_the_components_are_combined(read, codes, mark, missing):
    data = dolfyn()
    data["vel"] = data["vel"].astype("float32")
    data["vel"][:, 2, 0] = mark
    series = read(data, missing=missing)
    assert series.values == pytest.approx([5, 5])
    assert np.isnan(series.profile.speed).sum() == 1
    assert "marked_readings" in codes(series)


def test_a_code_that_the_user_names_is_left_out_of_a_buoys_mean(read):
    series = read(NDBC + "2020 01 01 00 00 2 90 50 4 90 777\n", missing=777)
    assert series.values.tolist() == [0.5]


def test_the_instruments_clock_takes_the_timezone(read, codes):
    local = read(dolfyn(), timezone="UTC-08:00")
    assert local.time[0] == np.datetime64("2020-01-01T08:00")
    assert "instrument_clock" in codes(read(dolfyn())).keys() - codes(local).keys()


def test_two_beams_look_sideways(read):
    data = dolfyn(n_beams=2)
    del data.attrs["orientation"]
    with pytest.raises(DataError, match="looks sideways"):
        read(data)
    assert read(data, bin=3).values.tolist() == [5, 5]


@pytest.mark.parametrize(
    ("attributes", "is_magnetic"),
    [
        ({}, True),
        ({"filehead_config": '{"USER": {"DECL": 0.0}}'}, True),
        ({"filehead_config": '{"USER": {"DECL": 15.8}}'}, False),
        ({"declination": 0.0}, False),
    ],
)
def test_north_is_magnetic_until_a_declination_is_set(read, codes, attributes, is_magnetic):
    assert ("magnetic_north" in codes(read(dolfyn(**attributes)))) == is_magnetic


@pytest.mark.parametrize(("speed", "moves"), [(0.01, False), (1.0, True)])
def test_a_boat_is_known_by_its_track_over_the_bed(read, codes, speed, moves):
    data = dolfyn().assign(vel_bt=(("dir", "time"), np.full((3, 2), speed)))
    assert ("moving_instrument" in codes(read(data))) == moves


@pytest.mark.parametrize("pressure", [[4_294_967.0, 0.5], [4_294_967.0] * 2, [65_535.0, 0.5]])
def test_a_pressure_that_wrapped_does_not_sink_the_bins(read, pressure):
    found = read(dolfyn(orientation="down").assign(pressure=("time", pressure))).profile
    assert found.distance[:, 0] == pytest.approx([1.25, 1.25], abs=0.26)
