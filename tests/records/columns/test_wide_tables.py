"""Tables with a column for each hour, day or month. All the figures are made up."""

import numpy as np
import pytest


def test_a_column_for_each_day(series_in):
    days = range(1, 32)
    header = "STATION_NUMBER,YEAR,MONTH," + ",".join(f"FLOW{d},FLOW_SYMBOL{d}" for d in days)
    rows = [
        f"99ZZ001,2020,{month}," + ",".join(f"{100 * month + d},{'B' * (d == 2)}" for d in days)
        for month in (1, 2)
    ]
    series = series_in("\n".join([header, *rows]), unit="m3/s")
    assert series.values.tolist() == [*range(101, 132), *range(201, 230)]
    assert series.time[series.ice].astype("datetime64[D]").astype(str).tolist() == [
        "2020-01-02",
        "2020-02-02",
    ]


def test_a_column_for_each_month(series_in):
    header = "Discharge (m3/s)\nYear;Day;Jan;Feb;Mar;Apr;May;Jun;Jul;Aug;Sep;Oct;Nov;Dec\n"
    rows = [f"2021;{d};" + ";".join(f"{m},{d:02}" for m in range(1, 13)) for d in range(1, 32)]
    series = series_in(header + "\n".join(rows))
    assert len(series.values) == 365
    assert series.values[series.time == np.datetime64("2021-03-09")].tolist() == [3.09]


def test_thirty_one_columns_are_days_only_if_the_rows_are_months(series_in):
    header = "Data;" + ";".join(f"Vazao{day:02}" for day in range(1, 32))
    cells = ";".join(f"{day},5" for day in range(1, 32))
    monthly = series_in(f"{header}\n01/02/2021;{cells}\n01/01/2021;{cells}\n", unit="m3/s")
    assert monthly.values.tolist() == [day + 0.5 for day in (*range(1, 32), *range(1, 29))]
    daily = f"{header}\n13/01/2021;{cells}\n14/01/2021;{cells}\n"
    assert series_in(daily, unit="m3/s", column="Vazao07").values.tolist() == [7.5, 7.5]


def test_a_water_year_is_unfolded_and_its_damaged_rows_are_counted(series_in):
    months = "Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep"
    years = ["2001", "2002", "2OO3", "2004", "2005", "Mean", "2001-2005"]
    text = f"Water Year,{months}\n" + "".join(f"{year}{',5.5' * 12}\n" for year in years)
    series = series_in(text, unit="m3/s")
    assert [str(time)[:7] for time in series.time[[0, -1]]] == ["2000-10", "2005-09"]
    assert series.source.dropped == {"no readable time": 12}


def row(*cells, separator=","):
    return separator.join(map(str, cells)) + "\n"


def reading_at(series, time):
    (value,) = series.values[series.time == np.datetime64(time)]
    return value


@pytest.mark.parametrize(
    ("pattern", "first"),
    [
        ("{}", 1),
        ("{}", 0),
        ("{}h", 1),
        ("H{:02}", 1),
        ("{} Uhr", 0),
        ("{}時", 1),
        ("saa {}", 1),
        ("{:02}:00", 0),
        ("{}:00", 1),
        ("Q{} (m3/s)", 1),
    ],
)
@pytest.mark.parametrize("column", [None, 2])
def test_a_column_for_each_hour(series_in, pattern, first, column):
    hours = range(first, first + 24)
    text = row("Tarehe", *map(pattern.format, hours), "Mean")
    text += "".join(row(f"{day}/05/2022", *(day + h / 100 for h in hours), 7) for day in (13, 14))
    series = series_in(text, unit="m3/s", column=column)
    assert len(series.values) == 48
    assert reading_at(series, "2022-05-14T09") == 14.09


def test_half_hours_below_a_date_in_parts(series_in):
    clocks = [f"{n // 2 % 24:02}:{n % 2 * 30:02}" for n in range(1, 49)]
    text = "Unit: m3/s\n" + row("Year", "Month", "Day", *clocks) + row(2022, 5, 3, *range(1, 49))
    series = series_in(text)
    assert (reading_at(series, "2022-05-03T01:30"), reading_at(series, "2022-05-04")) == (3, 48)


@pytest.mark.parametrize(
    ("title", "corner", "months"),
    [
        ("", "Mwezi", ["2021-01-01", "2021-02-01", "2021-03-01"]),
        ("", "", ["Jan-21", "Feb-21", "Mar-21"]),
        ("", "Month", ["2021-01", "2021-02", "2021-03"]),
        ("", "Mwaka,Mwezi", ["2021,1", "2021,2", "2021,3"]),
        ("", "Year,Month", ["2021,Jan", ",Feb", ",Mar"]),
        ("Mill Weir, 1850 km2\nYear: 2021\n", "Mes", ["Enero", "Febrero", "Marzo"]),
        ("2021年\n", "", ["1月", "2月", "3月"]),
        ("", "2021", ["Jan", "Feb", "Mar"]),
    ],
)
def test_a_column_for_each_day_in_any_language(series_in, title, corner, months):
    text = title + row(corner, *range(1, 32))
    for number, month in enumerate(months, 1):
        text += row(month, *(number + day / 100 for day in range(1, 32)))
    series = series_in(text, unit="m3/s")
    assert len(series.values) == 90
    assert reading_at(series, "2021-03-09") == 3.09
    assert series.source.dropped == {}


MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def yearbook(title, year, months=MONTHS, separator=","):
    lines = [row("Day", *months, separator=separator)]
    for day in range(1, 32):
        lines.append(row(day, *(year + m / 100 for m in range(1, 13)), separator=separator))
    return title + "".join(lines) + row("Mean", *[5] * 12, separator=separator)


@pytest.mark.parametrize("months", [MONTHS, range(1, 13)])
@pytest.mark.parametrize("separator", [",", "   "])
def test_each_page_of_a_yearbook_has_the_year_of_its_title(series_in, months, separator):
    pages = (yearbook(f"Flow (m3/s) in {year}\n", year, months, separator) for year in (2019, 2021))
    series = series_in("\n".join(pages))
    assert len(series.values) == 730
    assert (reading_at(series, "2019-12-31"), reading_at(series, "2021-02-01")) == (
        2019.12,
        2021.02,
    )


def test_a_wide_table_with_no_year_asks_for_it_and_not_for_a_column(series_in, refusal_of):
    text = yearbook("Flow (m3/s)\n", 0)
    for keys in ({}, {"column": "Mar"}):
        assert '"start"' in refusal_of(text, **keys)
    assert reading_at(series_in(text, start="2020-01-01"), "2020-02-29") == 0.02


def test_numbered_columns_that_are_series_of_their_own(series_in):
    def table(name):
        header = row("Date", *(f"{name}{n}" for n in range(1, 25)), "Mean")
        return header + "".join(row(f"2022-05-{day}", *range(1, 25), 12.5) for day in (13, 14))

    assert series_in(table("Gauge "), unit="m3/s", column="Gauge 7").values.tolist() == [7, 7]
    assert series_in(table("G"), unit="m3/s", column="G7", unfold=False).values.tolist() == [7, 7]
    assert series_in(table("G"), unit="m3/s", column="Mean").values.tolist() == [12.5, 12.5]


@pytest.mark.parametrize(
    "text",
    [
        "Hour,2021-03-08,2021-03-09,2021-03-10\n00:00,1.5,3.25,1.5\n12:00,1.5,1.5,1.5\n",
        "Month,Day,2020,2021,2022\n3,8,1.5,1.5,1.5\n3,9,1.5,3.25,1.5\n",
        "Day,2020,2021,2022\n08-Mar,1.5,1.5,1.5\n09-Mar,1.5,3.25,1.5\n",
    ],
    ids=["dates", "years", "years beside a day and month"],
)
def test_a_column_for_each_date_or_year(series_in, text):
    series = series_in(text, unit="m3/s")
    assert (len(series.values), reading_at(series, "2021-03-09")) == (6, 3.25)


def test_a_row_of_groups_above_the_hours(series_in):
    hours = [f"{hour:02}:00" for hour in range(24)]
    text = row("When", "Values", *[""] * 23) + row("Date", *hours) + row("2022-05-03", *range(24))
    assert series_in(text, unit="m3/s").values.tolist() == list(range(24))


@pytest.mark.parametrize(
    ("names", "level"),
    [
        ("I II III IV V VI VII VIII IX X XI XII", "info"),
        ("Oca Sub Mrt Nis Mys Haz Tem Agu Eyl Eki Kas Ara", "warning"),
    ],
)
def test_twelve_columns_after_a_year_are_months_in_any_language(series_in, names, level):
    text = row("Yil", *names.split()) + "".join(row(year, *range(21, 33)) for year in (2001, 2002))
    series = series_in(text, unit="m3/s")
    assert (len(series.values), reading_at(series, "2002-04-01")) == (24, 24)
    assert [(finding.code, finding.level) for finding in series.findings] == [("unfolded", level)]
