"""Duration tables, distributions that are really such tables, and monthly means."""

import numpy as np
import pytest
from scipy.stats import lognorm

from headrace import SiteError

SQUARE_ROOT = {"rating": {"points": [[1, 1], [4, 2]], "units": ["m3/s", "m/s"]}, "fit": "power_law"}
MEANS = [9, 10, 8, 6, 4, 3, 2, 2, 2.5, 4, 6, 8]
DAYS = [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]


def table(points, unit="m3/s", first="%"):
    return {"duration": {"points": points, "units": [first, unit]}}


def test_a_log_normal_river_is_recovered_from_three_rows(assessed):
    river = lognorm(0.8, scale=10)
    rows = [[share, river.isf(share / 100)] for share in (1, 50, 99)]
    results = assessed(discharge=table(rows), velocity=SQUARE_ROOT)
    curve = results["discharge_duration"].sel(exceedance=[0.1, 0.3, 0.95], method="nearest")
    assert curve.values == pytest.approx(river.isf([0.1, 0.3, 0.95]), rel=0.005)
    held = river.expect(lambda flow: np.clip(flow, rows[2][1], rows[0][1]))
    assert results["mean_discharge"] == pytest.approx(held, rel=0.002)


def test_a_table_states_its_tails_and_invents_no_calendar(assessed, finding):
    results = assessed(discharge=table([[5, 40], [50, 9], [90, 2]]), velocity=SQUARE_ROOT)
    said = finding(results, "duration_table")
    assert "40 m³/s for the highest 5% of the time" in said["message"]
    assert "2 m³/s for the lowest 10% of the time" in said["message"]
    assert said["effect"] == "doubt"
    assert not {"time", "monthly_energy", "yearly_energy", "longest_spell"} & {*results.variables}
    assert results["rests_on"] == "a duration table of 3 discharges"


def test_the_years_behind_a_table_narrow_its_interval(assessed, source_size, finding):
    rows = table([[5, 40], [50, 9], [90, 2]])
    one, many = (
        assessed(discharge=it, velocity=SQUARE_ROOT) for it in (rows, rows | {"years": 30})
    )
    assert source_size(many, "Record length") < source_size(one, "Record length") / 2
    assert many["rests_on"].item().endswith("from 30 years of record")
    assert finding(one, "uncertainty_assumed")
    assert not finding(many, "uncertainty_assumed")


def test_a_table_with_long_tails_is_the_less_sure(assessed, source_size):
    river = lognorm(1, scale=10)
    full, cut = (
        source_size(assessed(discharge=table(rows), velocity=SQUARE_ROOT), "Duration table")
        for shares in ((0.1, 1, 5, 10, 20, 30, 50, 70, 95), (30, 50, 70))
        for rows in [[[share, river.isf(share / 100)] for share in shares]]
    )
    assert cut > 5 * full > 0


def test_a_stream_that_dries_and_a_tide_run_straight_to_zero(assessed):
    dry = assessed(discharge=table([[0, 4], [20, 4], [60, 0], [100, 0]]), velocity=SQUARE_ROOT)
    assert dry["mean_discharge"] == pytest.approx(0.2 * 4 + 0.4 * 2, rel=1e-3)
    tide = assessed(kind="tidal", velocity=table([[0, 3], [100, 0]], "m/s"))
    assert tide["mean_power_density"] == pytest.approx(1025 / 2 * 27 / 4, rel=1e-3)


def test_a_file_may_hold_its_columns_in_either_order_and_bare_percents(assessed, tmp_path):
    (tmp_path / "a.csv").write_text("Flow (l/s),Exceedance\n2000,95\n9000,50\n40000,5\n")
    read = assessed(discharge={"duration": {"file": str(tmp_path / "a.csv")}}, velocity=1)
    typed = assessed(discharge=table([[5, 40], [50, 9], [95, 2]]), velocity=1)
    assert read["mean_discharge"] == pytest.approx(typed["mean_discharge"].item())


@pytest.mark.parametrize(
    ("points", "says"),
    [
        ([[5, 2], [50, 9], [95, 40]], "for percentiles give 100% less each"),
        ([[50, 9]], "two rows or more"),
        ([[5, 9], [50, 4], [50, 3]], "two discharges at 50%"),
        ([[18, 9], [347, 1]], "outside 0 to 100%"),
        ([[5, 9], [95, -1]], "negative"),
        ([[0.05, 40], [0.5, 9], [0.95, 2]], "both sides of 50%"),
    ],
)
def test_a_table_that_is_no_duration_curve_is_refused(assessed, points, says):
    with pytest.raises(SiteError, match=says):
        assessed(discharge=table(points), velocity=1)


def test_a_record_cannot_be_matched_to_a_table(assessed):
    speeds = {"values": [1, 2], "start": "2026-01-01", "step": "1 d"}
    with pytest.raises(SiteError, match=r'this discharge has no times.*velocity as a "rating"'):
        assessed(discharge=table([[5, 40], [95, 2]]), velocity=speeds)


@pytest.mark.parametrize(
    "text",
    [
        "Speed (m/s),Exceedance (%)\n2,5\n1,50\n0.5,45\n",
        "Speed (m/s),Cumulative frequency\n0.5,0.2\n1,0.8\n",
        "Speed (m/s),Time exceeded (%)\n2,5\n0.5,95\n",
        "Speed (m/s),%\n2,5\n1,50\n0.5,95\n",
    ],
)
def test_an_exceedance_is_never_taken_for_a_probability(assessed, tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(SiteError, match='write "duration"'):
        assessed(velocity={"distribution": {"file": str(tmp_path / "a.csv")}})


@pytest.mark.parametrize("shares", [[50, 30, 20], [70, 60, 30], [5000, 2766, 1000]])
def test_falling_percents_and_hours_are_still_a_distribution(assessed, shares):
    points = [[speed, share] for speed, share in zip([1, 2, 3], shares, strict=True)]
    results = assessed(velocity={"distribution": {"points": points, "units": ["m/s", ""]}})
    assert results["mean_speed"] == pytest.approx(np.average([1, 2, 3], weights=shares))


def test_the_shared_exceedances_give_their_energy_as_a_duration_table(assessed, shared):
    rotor = {"model": "hydrokinetic", "diameter": 1, "cut_in": 0.6, "rated_power": "2 kW"}
    speeds = {"duration": {"file": str(shared / "faults/sites/exceedance.csv")}}
    results = assessed(velocity=speeds, depth=1.8, turbines=[rotor])
    assert results["annual_energy"].item() == pytest.approx(2180, rel=0.05)


def test_monthly_means_keep_their_means_and_their_seasons(assessed):
    cube_is_flow = {"rating": {"points": [[1, 1]], "units": ["m3/s", "m/s"]}, "exponent": 1 / 3}
    results = assessed(
        discharge={"monthly": MEANS, "unit": "m3/s"},
        velocity=cube_is_flow,
        losses={"ice": {"jan": "100%"}},
    )
    assert results["mean_discharge"] == pytest.approx(np.average(MEANS, weights=DAYS))
    water = np.multiply(MEANS, DAYS) * (np.arange(12) > 0)
    expected = results["annual_energy"].item() * water / water.sum()
    assert results["monthly_energy"].values[0] == pytest.approx(expected)
    assert not {"time", "yearly_energy", "longest_spell", "firm_power"} & {*results.variables}


def test_a_rivers_days_are_spread_about_the_means_and_a_canals_are_not(assessed, source_size):
    river, canal = (
        assessed(kind=kind, discharge={"monthly": MEANS, "unit": "m3/s"}, velocity=SQUARE_ROOT)
        for kind in ("river", "canal")
    )
    assert canal["max_discharge"] == 10
    assert river["max_discharge"] > 30
    assert source_size(river, "Monthly means") > 0.1


def test_monthly_speeds_gain_no_energy_from_a_spread(assessed):
    speeds = np.sqrt(MEANS) / 2
    results = assessed(velocity={"monthly": [f"{speed} m/s" for speed in speeds]})
    assert results["mean_power_density"] == pytest.approx(500 * np.average(speeds**3, weights=DAYS))
    assert results["design_speed"] > 1.5 * speeds.max()


@pytest.mark.parametrize(
    ("discharge", "says"),
    [
        ({"monthly": MEANS[:11]}, "11 values; give twelve"),
        ({"monthly": [-1, *MEANS[1:]]}, "negative"),
        ({"monthly": MEANS, "unit": "m/s"}, "discharge.unit"),
        (MEANS, "monthly: "),
    ],
)
def test_faulty_means_are_refused(assessed, discharge, says):
    with pytest.raises(SiteError, match=says):
        assessed(discharge=discharge, velocity=1)
