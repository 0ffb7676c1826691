"""Made-up files with the habits of yearbooks, loggers and programs in several countries."""

import json

import pytest

DAYS, FLOWS = ["2021-04-13", "2021-04-14", "2021-04-15"], [301, 12.5, 40]
MILLISECONDS = [1618272000000 + 86_400_000 * day for day in range(3)]


def table(times=DAYS, values=FLOWS, heading="Date;Flow (m3/s)"):
    return "\n".join([heading, *(f"{t};{v}" for t, v in zip(times, values, strict=True)), ""])


def days(series):
    return series.time.astype("datetime64[D]").astype(str).tolist()


def codes(series):
    return [finding.code for finding in series.findings]


@pytest.mark.parametrize("written", ["e301", "E 301", "*301", "301 A:e", "301_e", "301?"])
def test_an_estimate_keeps_its_value(series_in, written):
    assert series_in(table(values=[written, 12.5, 40])).values.tolist() == FLOWS


@pytest.mark.parametrize(
    "code", [-777, 8888, 7999, -6999, -9.999, -(2**31), 2**32 - 1, 999_999_999]
)
def test_a_loggers_code_far_beyond_the_rest_is_no_reading(series_in, code):
    series = series_in(table(values=[code, 12.5, 40]))
    assert series.values.tolist() == [12.5, 40]
    assert "missing_code_assumed" in codes(series)


@pytest.mark.parametrize("values", [[7999, 2500, 4000], [888, 12.5, 40]])
def test_a_flood_is_no_code(series_in, values):
    assert series_in(table(values=values)).values.tolist() == values


@pytest.mark.parametrize(
    ("form", "hour"),
    [
        *((f"{{}} {month} 2021", 0) for month in ("апреля", "kwietnia", "Nisan")),
        ("{}-APR-21 01.00.00.000 PM", 13),
        ("2021-04-{} 오후 1:00:00", 13),
        ("2021/4/{} 上午 12:00", 0),
        ("2021年04月{}日 07時00分", 7),
        ("{}.04.2021 07:00 - 08:00", 7),
        ("2021-04-{} 07:00-08:00", 15),
    ],
)
def test_dates(series_in, form, hour):
    series = series_in(table([form.format(day) for day in (13, 14, 15)]))
    assert (days(series), series.time[0].item().hour) == (DAYS, hour)


@pytest.mark.parametrize(
    ("heading", "keys"), [("Year", {}), ("Water Year", {"start": "2020-12-30"})]
)
def test_a_water_year_runs_on_into_january(series_in, heading, keys):
    dates = ["2021;12;30", "2021;12;31", "2021;1;1"]
    series = series_in(table(dates, heading=f"{heading};Month;Day;Flow (m3/s)"), **keys)
    assert days(series) == ["2020-12-30", "2020-12-31", "2021-01-01"]
    assert "year_carried" in codes(series)


def test_rows_in_another_order_keep_their_year(series_in):
    dates = ["2021;12;3", "2021;6;2", "2021;1;1"]
    series = series_in(table(dates, heading="Year;Month;Day;Flow (m3/s)"))
    assert days(series) == ["2021-01-01", "2021-06-02", "2021-12-03"]


@pytest.mark.parametrize(
    ("unit", "size"),
    [("hm3/día", 1e6 / 86_400), ("10³ m³/j", 1e3 / 86_400), ("lts/seg", 1e-3), ("m3/sn", 1)],
)
def test_units(series_in, unit, size):
    assert series_in(table(heading=f"Date;Q ({unit})")).values[0] == pytest.approx(301 * size)


def test_a_factor_above_the_table_is_not_passed_over(series_in):
    text = "Multiplier: 0.01\n" + table()
    (finding,) = (item for item in series_in(text).findings if item.code == "factor_stated")
    assert (finding.level, 'unit: "0.01 m3/s"' in finding.text) == ("warning", True)
    assert series_in(text, unit="0.01 m3/s").values[0] == pytest.approx(3.01)


@pytest.mark.parametrize("date", ["2021-04-13;", "2021-04-13 "])
def test_a_period_is_dated_by_its_start(series_in, date):
    times = [f"{date}0{hour}:00-0{hour + 1}:00" for hour in range(3)]
    series = series_in(table(times, heading=f"Date{date[-1]}Time;Flow (m3/s)"))
    assert [time.hour for time in series.time.tolist()] == [0, 1, 2]


@pytest.mark.parametrize(
    ("heading", "first", "step"),
    [
        ("Time (days since 2000-01-01)", 21 * 365 + 6 + 102, 1),
        ("hours since 2021-04-12 12:00", 12, 24),
        ("# Times are in seconds since 2021-04-13\ntime", 0, 86_400),
        ("MJD", 40_587 + MILLISECONDS[0] // 86_400_000, 1),
        ("time", MILLISECONDS[0] * 10**6, 86_400 * 10**9),
    ],
)
def test_a_count_runs_from_the_zero_that_is_stated(series_in, heading, first, step):
    times = [first + step * row for row in range(3)]
    assert days(series_in(table(times, heading=f"{heading};Flow (m3/s)"))) == DAYS


def test_levels_and_flows_in_one_column_are_told_apart(series_in):
    rows = ["Level;1.2", "Flow;12.5", "Flow;40"]
    series = series_in(table(values=rows, heading="Date;Type;Value"), unit="m3/s")
    assert series.values.tolist() == [12.5, 40]


@pytest.mark.parametrize(("name", "is_doubted"), [("Daily max flow", True), ("15 min flow", False)])
def test_maxima_are_not_taken_for_means(series_in, name, is_doubted):
    series = series_in(table(heading=f"Date;{name} (m3/s)"))
    assert ("extremes_only" in codes(series)) == is_doubted


def records(times):
    return [{"time": time, "flow": flow} for time, flow in zip(times, FLOWS, strict=True)]


@pytest.mark.parametrize(
    ("document", "keys"),
    [
        ({"date": dict(enumerate(DAYS)), "flow": dict(enumerate(FLOWS))}, {}),
        ({"flow": dict(zip(MILLISECONDS, FLOWS, strict=True))}, {}),
        ({"columns": ["flow"], "index": MILLISECONDS, "data": [[flow] for flow in FLOWS]}, {}),
        (records([f"/Date({time}+0100)/" for time in MILLISECONDS]), {}),
        (records([f"{day}T00:00:00Z/{day}T23:59:59Z" for day in DAYS]), {}),
        ({"values": FLOWS}, {"start": DAYS[0], "step": "1 day"}),
    ],
)
def test_json(series_in, document, keys):
    series = series_in(json.dumps(document), unit="m3/s", **keys)
    assert (days(series), series.values.tolist()) == (DAYS, FLOWS)


@pytest.mark.parametrize("is_cut", [True, False])
def test_a_saved_reply_that_says_it_was_cut_short(series_in, is_cut):
    text = json.dumps({"exceededTransferLimit": is_cut, "features": records(DAYS)})
    assert ("one_page" in codes(series_in(text, unit="m3/s"))) == is_cut
