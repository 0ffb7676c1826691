"""Workbooks and Parquet files."""

import io
import sys
from datetime import date, datetime, time

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

from headrace.records.sources import workbooks

TIMES = [datetime(2020, 1, 2), datetime(2020, 1, 2, 0, 10), datetime(2020, 1, 2, 23, 50)]
FLOWS = [1.234, 987, 2.345]
FRAME = pd.DataFrame({"Time": TIMES, "Flow (m³/s)": FLOWS})


def saved(save):
    content = io.BytesIO()
    save(content)
    return content.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Flows")
    for column, heading in enumerate(FRAME.columns):
        sheet.write(2, column + 1, heading)
    for row, (instant, flow) in enumerate(zip(TIMES, FLOWS, strict=True), 3):
        sheet.write(row, 1, instant, xlwt.easyxf(num_format_str="M/D/YY h:mm"))
        sheet.write(row, 2, flow)
    return saved(book.save)


ROWS = [list(FRAME.columns), *zip(TIMES, FLOWS, strict=True)]
FILES = {
    "xlsx": lambda: xlsx(Notes=[["Made up"], ["Station", 42]], Flows=[["Mill Weir"], [], *ROWS]),
    "date and time apart": lambda: xlsx(
        Flows=[["Date", "Time", "Flow (m3/s)"]]
        + [[date(2020, 1, 2), time(t.hour, t.minute), q] for t, q in ROWS[1:]]
    ),
    "CSV in one column": lambda: xlsx(Flows=[[f"{t},{q}"] for t, q in ROWS]),
    "xls": xls,
    "ods": lambda: saved(lambda file: FRAME.to_excel(file, engine="odf", index=False)),
    "parquet": lambda: saved(FRAME.to_parquet),
    "parquet with a zoned index": lambda: saved(
        FRAME.set_index("Time")
        .rename_axis(None)
        .tz_localize("UTC")
        .tz_convert("Asia/Kolkata")
        .to_parquet
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_each_kind_gives_the_same_record(series_in, name):
    series = series_in(FILES[name]())
    assert series.values.tolist() == FLOWS
    assert (series.time == np.array(TIMES, "datetime64[us]")).all()
    assert series.findings == ()


def test_several_sheets_are_asked_about(series_in, refusal_of):
    content = xlsx(Upper=ROWS, Lower=[ROWS[0], (TIMES[0], 7)])
    assert '"Upper", "Lower"' in refusal_of(content)
    assert series_in(content, sheet="lower").values.tolist() == [7]
    assert series_in(content, sheet=3).values.tolist() == [7]
    assert '"Upper"' in refusal_of(content, sheet="Middle")


@pytest.mark.parametrize("cell", ["Z1048576", "XFD1048576", "XFD2", "A900000"])
def test_a_stray_cell_far_away_changes_nothing(series_in, cell):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.active[cell] = "x"
    book.active["CQ700000"].number_format = "0.00"
    assert series_in(saved(book.save)).values.tolist() == FLOWS


def test_a_sheet_past_a_limit_is_not_called_damaged(refusal_of, monkeypatch):
    book = openpyxl.Workbook()
    for place in range(1, 2500):
        book.active.cell(place, place, 1)
    assert "scattered" in refusal_of(saved(book.save))
    monkeypatch.setattr(workbooks, "MAX_CELLS", 5)
    assert "spans 8 cells, and the limit is 5" in refusal_of(xlsx(Flows=ROWS))


def test_parquet_without_pyarrow_says_what_to_install(refusal_of, monkeypatch):
    content = FILES["parquet"]()
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "pip install pyarrow" in refusal_of(content)
