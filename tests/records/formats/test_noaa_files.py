"""NOAA's measured and predicted currents."""

import json

import numpy as np
import pytest

from headrace.common.errors import DataError

KNOT = 1852 / 3600
# Synthetic, with a flood of three hours' rise and two hours' fall.
EVENTS = [("00:00", "slack", 0), ("03:00", "flood", 2), ("05:00", "slack", 0), ("08:00", "ebb", -1)]


def table(events=EVENTS, clock="GMT", day="2026-07-01"):
    rows = (f"{day} {time}, {event}, {speed or '-'}\n" for time, event, speed in events)
    return f"Date_Time ({clock}), Event, Speed (knots)\n{''.join(rows)}"


def reply(events=EVENTS, *, labelled=True):
    items = [
        {"Time": f"2026-07-01 {time}", "Velocity_Major": speed, "meanFloodDir": 50}
        | {"meanEbbDir": 240, "Bin": "1", "Depth": "21"}
        | ({"Type": event} if labelled else {})
        for time, event, speed in events
    ]
    return json.dumps({"current_predictions": {"units": "feet, knots", "cp": items}})


def knots_at(series, *times):
    by_time = dict(zip(series.time, series.values / KNOT, strict=True))
    return [by_time.get(np.datetime64(f"2026-07-01T{time}", "us")) for time in times]


def test_golden_gate(shared, summary_of):
    summary = summary_of(shared / "sites/golden-gate.yaml")
    resource = summary["resource"]
    assert resource["mean_power_density_w_m2"] == pytest.approx(452, rel=0.005)
    assert (resource["samples"], resource["coverage"]) == (2821, 1)
    assert resource["flood_direction_deg"] == pytest.approx(52, abs=1)
    assert resource["ebb_direction_deg"] == pytest.approx(238, abs=1)
    assert not [item for item in summary["findings"] if "time" in item["code"]]


@pytest.mark.parametrize(
    "text", [table(), table().replace("-1", "1"), reply(), reply(labelled=False)]
)
def test_events_are_joined_by_quarters_of_a_sine(read, text):
    series = read(text)
    # sin 30°, the peak, cos 45°, and sin 60°
    expected = [1, 2, 2**0.5, -(3**0.5) / 2]
    assert knots_at(series, "01:00", "03:00", "04:00", "07:00") == pytest.approx(expected)
    assert series.predicted
    assert series.source.kept == 4


def test_two_peaks_without_slack_between_them_are_joined_by_half_a_wave(read):
    series = read(reply([("00:00", "slack", 0), ("03:00", "ebb", -3), ("06:00", "ebb", -1)]))
    assert knots_at(series, "04:00", "04:30") == pytest.approx([-2.5, -2])


def test_missing_events_are_a_gap(read):
    events = [*EVENTS, ("11:00", "slack", 0), ("14:00", "flood", "n/a"), ("17:00", "slack", 0)]
    later = table(day="2026-07-03").partition("\n")[2]
    series = read(table(events) + later)
    assert knots_at(series, "12:00", "15:00", "23:00") == [None] * 3
    assert series.source.dropped == {"no value": 1}


@pytest.mark.parametrize(("clock", "peak"), [("GMT", 3), ("LST/LDT", 7), ("LST", 8)])
def test_the_clock_that_the_file_names_is_used(read, codes, clock, peak):
    series = read(table(clock=clock), timezone="America/New_York")
    assert series.time[series.values.argmax()] == np.datetime64(f"2026-07-01T0{peak}:00")
    assert ("timezone_unused" in codes(series)) == (clock == "GMT")


def test_local_time_without_a_zone_is_warned_of(read, codes):
    assert codes(read(table(clock="LST/LDT")))["timezone_doubtful"] == "warning"


def test_a_twelve_hour_clock(read):
    events = [("09:00 AM", "slack", 0), ("12:00 PM", "flood", 2), ("03:00 PM", "slack", 0)]
    assert knots_at(read(table(events)), "10:00", "14:00") == pytest.approx([1, 1])


def test_predictions_at_even_steps_stay_as_they_are(read):
    rows = (
        f"2026-07-01 0{hour}:00,2.4,{speed},49,225,12\n" for hour, speed in enumerate([60, -50])
    )
    text = "Time, Depth, Velocity_Major, meanFloodDir, meanEbbDir, Bin\n" + "".join(rows)
    with pytest.raises(DataError, match=r"unit: cm/s.*unit: knots"):
        read(text)
    series = read(text, unit="cm/s")
    assert series.values == pytest.approx([0.6, -0.5])
    assert series.direction.tolist() == read(text, "direction").values.tolist() == [49, 225]


def test_a_record_with_the_state_of_the_tide_beside_it_is_not_events(read):
    states = ["slack", *["flood"] * 5, "slack", *["ebb"] * 5]
    rows = (f"2026-07-01 {hour:02}:00,{state},1\n" for hour, state in enumerate(states))
    series = read("time,state,speed (m/s)\n" + "".join(rows))
    assert series.values.tolist() == [1] * 12


def test_the_currents_csv_needs_its_unit_and_brings_its_direction(read, shared):
    path = shared / "data/noaa/currents_cb0102.csv"
    with pytest.raises(DataError, match=r"unit: cm/s.*unit: knots"):
        read(path)
    series = read(path, unit="cm/s")
    assert series.values == pytest.approx([0.173, 0.185, 0.159])
    assert series.direction.tolist() == read(path, "direction").values.tolist() == [285, 286, 280]


def test_southampton_shoal_as_its_site_file_reads_it(read, shared):
    path = shared / "data/noaa/s08010_currents.csv"
    series = read(path, column="Speed", unit="cm/s")
    assert (len(series.values), series.values.max()) == (18_890, pytest.approx(1.325))
    assert series.direction == pytest.approx(
        read(path, "direction", column="Direction").values % 360
    )


BINS = [("2026-07-01 00:00", "10", "90", "1"), ("2026-07-01 00:00", "20", "95", "2")]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"metadata": {}, "data": [dict(zip("tsdb", row, strict=True)) for row in BINS]}),
        "Date Time, Speed, Direction, Bin \n" + "".join(f"{','.join(row)}\n" for row in BINS),
    ],
)
def test_one_of_several_bins_must_be_chosen(read, text):
    with pytest.raises(DataError, match='"bin"'):
        read(text, unit="cm/s")
    series = read(text, unit="cm/s", bin=2)
    assert (series.values.tolist(), series.direction.tolist()) == ([0.2], [95])


def test_mhkits_copy_of_a_reply(read):
    text = json.dumps(
        {key: {"1478606640000": value} for key, value in zip("sdb", (67, 358, 4), strict=True)}
    )
    series = read(text, unit="cm/s")
    assert (series.time[0], series.values[0]) == (np.datetime64("2016-11-08T12:04"), 0.67)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"error": {"message":"No data was found."}}', "NOAA's error \"No data was found"),
        ("Date Time, Speed, Direction, Bin \nError: No data was found.\n", "NOAA's error"),
        (
            "Date Time, Speed, Direction, Direction, Gust, X, R\n2026-07-01 00:00,5,9,N,7,0,0",
            "wind",
        ),
        ('{"data": [{"t":"2026-07-01 00:00", "s":"5", "d":"9", "dr":"N", "g":"7"}]}', "wind"),
    ],
)
def test_replies_that_are_not_currents_are_refused(read, text, message):
    with pytest.raises(DataError, match=message):
        read(text, unit="m/s")


def test_words_in_place_of_predictions_are_passed_on(read):
    reply = '{"current_predictions": {"units": "knots", "cp": "Currents are weak and variable"}}'
    with pytest.raises(DataError, match='NOAA\'s words "Currents are weak and variable"'):
        read(reply)


def test_no_arc_is_drawn_through_a_missing_value(read):
    events = ["00:00 slack -", "03:00 flood 2", "06:00 slack -", "09:00 ebb -77", "12:00 slack -"]
    table = "".join(f"2020-01-01 {event}\n" for event in events)
    values = read(table, unit="m/s", missing=-77).values
    assert (values.min(), values.max()) == pytest.approx((0, 2))
