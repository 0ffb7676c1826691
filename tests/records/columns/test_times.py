"""Dates, times of day and zones."""

import numpy as np
import pytest


def at(*times):
    return np.array(times, "datetime64[us]").tolist()


def table(*times, header="Time"):
    return f"{header};Flow (m3/s)\n" + "".join(f"{t};{n + 1}\n" for n, t in enumerate(times))


@pytest.mark.parametrize(
    "text",
    [
        *("2020-03-14 15:30", "2020-03-14T15:30:00.000", "2020/3/14 15:30:00", "2020.03.14 15:30"),
        *("14/03/2020 15:30", "3/14/2020 3:30 PM", "14.03.2020, 15:30 Uhr", "14-03-2020 15.30"),
        *("14/03/20 15:30", "14-Mar-2020 15:30", "14MAR2020:15:30:00", "14 März 2020 15:30"),
        *("March 14, 2020 3:30 p.m.", "Sat, 14 Mar 2020 15:30:00 GMT", "14 mars 2020 15h30"),
        *(
            "Sat Mar 14 15:30:00 2020",
            "15:30 14/03/2020",
            "2020年3月14日 15:30",
            "14th March 2020 15:30",
        ),
        *("202003141530", "20200314T153000Z", "20200314 1530", "20200314153000"),
        *("2020-03-14T17:30+02:00", "2020-03-14 10:00-0530", "2020-03-14 11:30 EDT"),
        *("43904.645833", "43904,645833", "1584199800", "1584199800000", "737864.645833"),
    ],
)
def test_ways_to_write_a_time(series_in, text):
    assert series_in(table(text)).time.tolist() == at("2020-03-14T15:30")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Date;Time", "14.03.2020;15:30"),
        ("Time;Date", "15:30:00;2020-03-14"),
        ("Date;Time", "20200314;1530"),
        ("Date;Time", "2020-03-14 00:00:00;15:30"),
        ("Date;Time", "43904;0.645833"),
        ("Date;Hour", "2020-03-14;15.5"),
        ("Data;Hora", "14/03/2020;01/01/1900 15:30:00"),
        ("Date;Time;", "3/14/2020;3:30;PM"),
        ("datetime;tz_cd", "2020-03-14 10:30;EST"),
        ("Year;Month;Day;Hour;Minute", "2020;3;14;15;30"),
        ("Day;Month;Year;Time", "14;Mar;2020;15:30"),
        ("#YY;MM;DD;hh;mm", "2020;03;14;15;30"),
        ("Year;DOY;HHMM", "2020;74;1530"),
        ("Date;dateTime", "2020-03-14;2020-03-14T15:30:00"),
        ("Time (UTC+1)", "2020-03-14 16:30"),
        ("Time zone: UTC-8\nTime", "2020-03-14 07:30"),
    ],
)
def test_times_over_several_columns_or_with_a_stated_zone(series_in, header, cells):
    assert series_in(table(cells, header=header)).time.tolist() == at("2020-03-14T15:30")


def test_midnight_noon_and_old_years(series_in):
    times = ("1650-12-31 24:00", "1887-06-13 12:00 AM", "1887-06-13 12:00 PM")
    expected = at("1651-01-01", "1887-06-13", "1887-06-13T12")
    assert series_in(table(*times)).time.tolist() == expected


def test_day_and_month_that_cannot_be_told_apart_are_asked_for(series_in, refusal_of):
    text = table("01/02/2020", "01/03/2020")
    assert '"%d/%m/%Y"' in refusal_of(text)
    assert series_in(text, time_format="%d/%m/%Y").time.tolist() == at("2020-02-01", "2020-03-01")
    assert series_in(text, time_format="%m/%d/%Y").time.tolist() == at("2020-01-02", "2020-01-03")
    hinted = text.replace("Time", "Date (MM/DD/YYYY)")
    assert series_in(hinted).time.tolist() == at("2020-01-02", "2020-01-03")


def test_one_late_row_settles_the_order_for_all(series_in):
    times = [
        f"01/02/2020 {h:02}:{m:02}:{s:02}" for h in range(24) for m in range(60) for s in range(60)
    ]
    series = series_in(table(*times, "01/13/2020 00:00:00"))
    assert series.time[[0, -1]].tolist() == at("2020-01-02", "2020-01-13")


def test_mixed_orders_and_a_wrong_format_are_refused(refusal_of):
    assert "day first" in refusal_of(table("13/01/2020", "01/14/2020", "01/02/2020"))
    days = table(*(f"{day}/01/2020" for day in range(1, 29)))
    assert "do not exist" in refusal_of(days, time_format="%m/%d/%Y")


def test_two_digit_years_form_one_span(series_in):
    series = series_in(table(*(f"31/12/{year % 100:02}" for year in range(1921, 2005))))
    assert [time.year for time in series.time.tolist()] == list(range(1921, 2005))
    series = series_in(table(*(f"20-01-{day}" for day in range(10, 20))))
    assert series.time[0] == np.datetime64("2020-01-10")


def test_a_format_reads_what_nothing_else_can(series_in, refusal_of):
    text = table("14032020", "1042020")
    assert "time_format" in refusal_of(text)
    assert series_in(text, time_format="%d%m%Y").time.tolist() == at("2020-03-14", "2020-04-01")
    series = series_in(table("2020-074 24:00"), time_format="%Y-%j %H:%M")
    assert series.time.tolist() == at("2020-03-15")


def test_time_columns_can_be_named(series_in):
    text = "a;b;c;d;Q (m3/s)\n2020;3;14;15;1\n"
    assert series_in(text, time=["a", "b", "c", 4]).time.tolist() == at("2020-03-14T15")


def test_elapsed_seconds_are_not_dates(refusal_of):
    assert "no dates" in refusal_of(table(40000, 40001, header="Time (s)"))


AUTUMN = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]


@pytest.mark.parametrize("step", [1, -1])
def test_the_hour_that_comes_twice_follows_the_rows(series_in, step):
    header, *rows = table(*(f"2020-10-25 {clock}" for clock in AUTUMN)).splitlines()
    series = series_in("\n".join([header, *rows[::step]]), timezone="Europe/Vienna")
    assert series.values.tolist() == [1, 2, 3, 4, 5, 6]
    assert series.time[0] == np.datetime64("2020-10-24T23:30")
    assert set(np.diff(series.time).tolist()) == {np.timedelta64(30, "m").item()}


def test_a_time_that_the_clocks_skipped_casts_doubt_on_the_zone(series_in):
    series = series_in(table(*(f"2020-03-29 0{h}:30" for h in (1, 2, 3))), timezone="Europe/Vienna")
    assert series.time.tolist() == at("2020-03-29T00:30", "2020-03-29T01:30")
    assert "timezone_doubtful" in [finding.code for finding in series.findings]


def test_a_day_whose_midnight_was_skipped_is_kept(series_in):
    series = series_in(table("2017-10-14", "2017-10-15"), timezone="America/Sao_Paulo")
    assert series.time.tolist() == at("2017-10-14T03", "2017-10-15T03")


def test_a_zone_in_the_times_outranks_the_key(series_in):
    series = series_in(table("2020-03-14T15:30Z"), timezone="UTC+5")
    assert series.time.tolist() == at("2020-03-14T15:30")
    assert [finding.code for finding in series.findings] == ["timezone_unused"]


def test_an_unknown_zone_is_refused(series_in):
    with pytest.raises(ValueError, match="not a time zone"):
        series_in(table("2020-03-14"), timezone="Europe/Atlantis")


def test_records_side_by_side_keep_their_own_dates(series_in, refusal_of):
    text = "Date,Q (m3/s),Date,Depth (m)\n2020-01-01,1,2021-03-01,2\n2020-01-02,1,2021-03-02,2\n"
    assert '3 for "Date"' in refusal_of(text, "depth")
    assert series_in(text, "depth", time=3).time.tolist() == at("2021-03-01", "2021-03-02")


@pytest.mark.parametrize(
    "header", ["TIMESTAMP;Flow_TMx", "TIMESTAMP;Air_TMn", "Date;Time of peak", "Datum;Spitze"]
)
def test_the_time_of_a_maximum_is_not_the_rows_own(series_in, header):
    rows = [f"2020-03-{day + 1} 00:00;2020-03-{day} {day}:40" for day in (14, 15)]
    assert series_in(table(*rows, header=header)).time.tolist() == at("2020-03-15", "2020-03-16")


def test_local_times_with_no_zone_are_pointed_out(series_in):
    series = series_in(table("2020-07-01 10:00", header="Time (PST/PDT)"))
    assert [finding.code for finding in series.findings] == ["timezone_assumed"]
