"""Times that the rows do not spell out."""

import numpy as np
import pytest

from headrace.records.layout import splitting

TIMES = np.datetime64("2021-06-14T12:00", "us") + np.timedelta64(6, "h") * np.arange(7)
CLOCKS = [str(time)[11:16] for time in TIMES]


def rows(pattern):
    """Seven readings, of which the first of each day has its date."""
    return "".join(
        pattern.format(
            date=str(time)[:10] if n in (0, 2, 6) else "", clock=CLOCKS[n], value=n + 1.5
        )
        for n, time in enumerate(TIMES)
    )


FILES = {
    "once a day": "Date,Time,Flow\n" + rows("{date},{clock},{value}\n"),
    "once a day, aligned": "Date        Time   Flow\n" + rows("{date:10}  {clock}  {value}\n"),
    "once a day, between spaces": "Date Time Flow\n" + rows("{date} {clock} {value}\n"),
    "once a day, in the cell": "Time,Flow\n" + rows("{date} {clock},{value}\n"),
    "once a day, beside hours": "Date,Hour,Flow\n" + rows("{date},{clock:.2},{value}\n"),
    "month in the title": "Mill Weir, June 2021\nDay,Time,Flow\n"
    + "".join(f"{str(time)[8:10]},{CLOCKS[n]},{n + 1.5}\n" for n, time in enumerate(TIMES)),
    "channels in a list": "START TIME : 2021/06/14 12:00\nTIME INCREMENT : 6 h\n 1 Temp C 0 9\n"
    " 2 Flow m3/s 1 8\n 3 Salinity PSU 0 1\n*END OF HEADER\n" + rows(" 7.5  {value}  0.1\n"),
    "on lines between": "Time;Flow\n" + rows("{date}\n{clock};{value}\n").replace("\n\n", "\n"),
    "in the title": "Printed 2024-01-05\nMill Weir, 14 June 2021\n" + rows("{clock};{value}\n"),
    "start and step": "# Start: 14/06/2021 12:00\n# Interval: 6 h\nFlow\n" + rows("{value}\n"),
    "start on two lines": "Start date,2021-06-14\nStart time,12:00:00\nInterval (s),21600\n"
    "Temp,Flow\n" + rows("7.5,{value}\n"),
    "a step in parts": "START : UTC 2021/06/14 12:00:00\nINCREMENT : 0 6 0 (day hr min)\n"
    "! Temp  Flow\n*END\n" + rows("  7.5   {value}\n"),
    "elapsed time": "Start: 2021-06-14 12:00\nTime (h),Flow\n"
    + "".join(f"{6 * n},{n + 1.5}\n" for n in range(7)),
}


@pytest.mark.parametrize("block", [10, 1000])
@pytest.mark.parametrize("name", FILES)
def test_each_gives_the_same_record(series_in, monkeypatch, name, block):
    monkeypatch.setattr(splitting, "_BLOCK", block)
    series = series_in(FILES[name], unit="m3/s")
    assert series.values.tolist() == [n + 1.5 for n in range(7)]
    assert (series.time == TIMES).all()
    assert series.source.dropped == {}


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("1.5\n2.5\nNaN\n4.5\n", {}),
        ("Flow\n1.5\n2.5\n\n4.5\n", {}),
        ("1,5\n2,5\n-999\n4,5\n", {"decimal": ","}),
        ("Temp,Flow\n7,1.5\n7,2.5\n# serviced\n,\n7,4.5\nMean,2.8\n", {}),
        ("NaN\n1.5\n2.5\nNaN\n4.5\n", {"start": "2021-06-14 06:00"}),
        ("1.5\n2.5\nNaN\n4.5\n", {"start": "2021-06-14 14:00", "timezone": "Europe/Vienna"}),
        ("1.5\n2.5\nNaN\n4.5\n", {"start": "2021-06-14T07:00-05:00"}),
    ],
)
def test_start_and_step_in_the_site_file_give_a_gap_its_step(series_in, text, keys):
    series = series_in(text, unit="m3/s", **({"start": "2021-06-14T12:00", "step": "6 h"} | keys))
    assert series.values.tolist() == [1.5, 2.5, 4.5]
    assert (series.time == TIMES[[0, 1, 3]]).all()


def test_steps_stay_even_through_a_clock_change(series_in):
    keys = {"start": "2021-10-31", "step": "30 min", "timezone": "Europe/Vienna", "unit": "m3/s"}
    series = series_in("".join(f"{n}.5\n" for n in range(12)), **keys)
    assert series.values.tolist() == [n + 0.5 for n in range(12)]
    assert set(np.diff(series.time).tolist()) == {np.timedelta64(30, "m").item()}


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        ("Flow\n1.5\n2.5\n", {}, '"start" and the time between rows as "step"'),
        ("Flow\n1.5\n2.5\n", {"start": "2021-06-14"}, 'as "step"'),
        ("Start: 02/03/2021\nStep: 1 h\nFlow\n1.5\n2.5\n", {}, '"start"'),
        ("2021-06-14 and 2021-06-20\n06:00;1.5\n07:00;2.5\n", {}, 'date as "start"'),
        ("02/03/2021\n06:00;1.5\n07:00;2.5\n", {}, "time_format"),
        ("Date,Flow\n2021-06-14,1.5\n", {"start": "2021-06-14", "step": "1 h"}, "its own dates"),
        ("1,5\n2,5\n", {"start": "2021-06-14", "step": "1 h"}, 'decimal: ","'),
    ],
)
def test_what_is_left_open_is_asked_for(refusal_of, text, keys, words):
    assert words in refusal_of(text, unit="m3/s", **keys)
