"""Local times, with daylight saving, in a file that names no zone."""

import numpy as np
import pandas as pd
import pytest


def logged(zone, start, end, step="30min"):
    times = pd.date_range(start, end, freq=step, tz=zone).tz_localize(None)
    return "Time,Speed (m/s)\n" + "".join(f"{time},{n / 1000}\n" for n, time in enumerate(times))


def changes(series):
    return [finding for finding in series.findings if finding.code == "clock_change"]


@pytest.mark.parametrize(
    ("zone", "start", "end", "words"),
    [
        ("Europe/Oslo", "2022-10-29", "2022-10-31", "02:00-02:59 comes twice on 2022-10-30"),
        ("Europe/Dublin", "2022-10-29", "2022-10-31", "01:00-01:59 comes twice"),
        ("America/Halifax", "2022-11-05", "2022-11-07", "the first Sunday of November"),
        ("Australia/Hobart", "2022-04-02", "2022-04-04", "the first Sunday of April"),
    ],
)
def test_an_hour_that_comes_twice_is_unfolded_and_names_the_key(series_in, zone, start, end, words):
    text = logged(zone, start, end)
    series = series_in(text, "velocity")
    (finding,) = changes(series)
    assert words in finding.message
    assert '"timezone"' in finding.remedy
    assert series.values == pytest.approx(np.arange(99) / 1000)
    assert set(np.diff(series.time).tolist()) == {np.timedelta64(30, "m").item()}
    assert series_in(text, "velocity", timezone=zone).findings == ()


@pytest.mark.parametrize("step", ["10min", "1h"])
def test_an_hour_that_is_skipped_names_the_key(series_in, step):
    text = logged("America/Vancouver", "2022-03-12", "2022-03-14", step)
    (finding,) = changes(series_in(text, "velocity"))
    assert "02:00-02:59 is missing on 2022-03-13" in finding.message
    assert changes(series_in(text, "velocity", timezone="UTC")) == []


def test_gaps_and_repeats_on_other_nights_are_no_clock_change(series_in):
    lines = logged("UTC", "2022-03-18", "2022-03-29", "1h").splitlines(keepends=True)
    text = "".join(
        line * 2 if "03-21 02" in line else line for line in lines if "20 02" not in line
    )
    assert changes(series_in(text, "velocity")) == []
