"""One record, laid out in many ways. All the figures are made up."""

import numpy as np
import pytest

DAYS = np.array(["2020-01-13", "2020-01-14", "2020-01-15"], "datetime64[us]")
FLOWS = [987.5, 1012.25, 1100]
ROWS = "2020-01-13,987.5\n2020-01-14,1012.25\n2020-01-15,1100\n"
CLEAN = "Date,Flow (m3/s)\n" + ROWS


def each_row(pattern):
    return "".join(pattern.format(*row.split(",")) + "\n" for row in ROWS.splitlines())


LAYOUTS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "spaces": CLEAN.replace(",", " "),
    "runs of spaces": CLEAN.replace(",", "    "),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": "Date,Flow (m3/s)\n" + each_row('{},"{}"').replace(".", ","),
    "all quoted": '"Date","Flow (m3/s)"\n' + each_row('"{}","{}"'),
    "whole lines quoted": '"Date,Flow (m3/s)"\n' + each_row('"{},{}"'),
    "thousands": 'Date,Flow (m3/s)\n2020-01-13,987.5\n2020-01-14,"1,012.25"\n2020-01-15,"1,100"',
    "dots in thousands": "Tag;Q [m³/s]\n13.01.2020;987,5\n14.01.2020;1.012,25\n15.01.2020;1.100",
    "spaces in thousands": "Date;Débit (m3/s)\n13/01/2020;987,5\n14/01/2020;1\u202f012,25\n"
    "15/01/2020;1 100\n",
    "apostrophes": "Datum;Q m3/s\n13.1.2020;987.5\n14.1.2020;1'012.25\n15.1.2020;1'100\n",
    "exponents": "Date,Q_m3s\n2020-01-13,9.875E+02\n2020-01-14,1.01225e3\n2020-01-15,11000e-1\n",
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "blank rows": CLEAN.replace("\n", "\n\n,\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "leading blank column": ",Date,Flow (m3/s)\n" + each_row(",{},{}"),
    "capitals and padding": " DATE , FLOW (M3/S) \n" + each_row(" {} ,  {} "),
    "titles": "Mill Weir, daily flows\nPrinted 2024-05-01\n\n" + CLEAN,
    "a dated figure in the preamble": "Station,Mill\n2019-05-05,3\nUnit,m3/s\nDate,Flow\n" + ROWS,
    "separator hint": "sep=,\n" + CLEAN,
    "comments": "# made up\nDate,Flow (m3/s)\n# checked, twice\n" + ROWS + "# 2020-01-16,5\n",
    "commented header": "# made up\n# Date,Flow (m3/s)\n" + ROWS,
    "row of units": "Date,Flow\n,m3/s\n" + ROWS,
    "row of formats and units": "Date,Flow\nyyyy-mm-dd,[m³/s]\n" + ROWS,
    "units above": ",m3/s\nDate,Flow\n" + ROWS,
    "unit on a second line of its cell": 'Date,"Flow\n(m3/s)"\n' + ROWS,
    "rule under the header": "Date        Flow (m3/s)\n----------  -----------\n"
    + each_row("{}  {:>11}"),
    "no header": "Unit: m3/s\n" + ROWS,
    "unit in a title": "Daily mean discharge in cubic metres per second\nDate,Value\n" + ROWS,
    "a figure in the preamble": "Record flood: 90000 cfs\nUnits: cumecs\nDate,Value\n" + ROWS,
    "unit in each cell": "Date,Flow\n" + each_row("{},{} m3/s"),
    "column of units": "Date,Value,Unit\n" + each_row("{},{},m3/s"),
    "footer": CLEAN + "\nSource: made up, 2024\nEnd of report\n",
    "header on each page": CLEAN.replace("2020-01-15", "\nDate,Flow (m3/s)\n2020-01-15"),
    "newest first": "Date,Flow (m3/s)\n" + "\n".join(ROWS.splitlines()[::-1]),
    "value first": "Flow (m3/s),Date\n" + each_row("{1},{0}"),
    "row numbers": ",Date,Flow (m3/s)\n0,2020-01-13,987.5\n1,2020-01-14,1012.25\n2,2020-01-15,1100",
    "row labels from R": '"Date" "Flow (m3/s)"\n' + each_row('"7" {} {}'),
    "other measurements": "Date,Level (m),Flow (m3/s),Temp (°C)\n" + each_row("{},1.2,{},4"),
    "stray quote": "Date,Flow (m3/s),Note\n" + each_row('{},{},6" pipe'),
    "separator in quotes": "Note,Date,Flow (m3/s)\n" + each_row('"a, b",{},{}'),
    "estimates marked": "Date,Flow (m3/s)\n" + each_row("{},{} E"),
    "names with spaces": "Station     Date        Mean flow (m3/s)\n"
    + each_row("Mill Weir   {}  {}"),
    "named months and spaces": "Date Flow (m3/s)\n13 Jan 2020 987.5\n14 Jan 2020 1012.25\n"
    "15 Jan 2020 1100\n",
    "as the UK's flow archive": "file,timestamp,2024-05-01T10:00:00\nstation,id,99001\n"
    "station,name,Mill Weir\ndataType,parameter,Flow\ndataType,units,m3/s\n"
    "data,first,2020-01-13\ndata,last,2020-01-15\n" + ROWS,
    "as Australia's water data": '#"Station Long Name","MILL WEIR"\n#"Parameter","Water Course '
    'Discharge"\n#"Unit","cumec"\n#Timestamp,Value,Quality Code,Interpolation Type\n'
    + each_row("{}T10:00:00.000+10:00,{},10,603"),
    "as Canada's real-time data": " ID,Date,Water Level / Niveau d'eau (m),Grade,Symbol / Symbole,"
    "QA/QC,Discharge / Débit (cms),Grade,Symbol / Symbole,QA/QC\n"
    + each_row("99ZZ001,{}T00:00:00Z,3.2,,,1,{},,,1"),
    "as Canada's archive": "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) "
    "(PARAM = 2)\n ID,PARAM,Date,Value,SYM\n"
    + each_row("99ZZ001,1,{},{},")
    + each_row("99ZZ001,2,{},3.5,"),
    "days of the year": "Daily Discharge (m3/s)\nID,PARAM,YEAR,DD,Value,SYM\n"
    "99ZZ001,1,2020,13,987.5,\n99ZZ001,1,2020,14,1012.25,\n99ZZ001,1,2020,15,1100,\n",
    "as Switzerland's": "Daten ohne Gewähr\n\nStationsname;Stationsnummer;Parameter;Zeitreihe;"
    "Parametereinheit;Gewässer;Zeitstempel;Zeitpunkt_des_Auftretens;Wert;Freigabestatus\n"
    + each_row("Mühle;9999;Abfluss;Tagesmittel;m3/s;Bach;{} 00:00:00;;{};Freigegeben"),
    "as France's": '"Date (TU)","Valeur (en m³/s)","Statut","Qualification","Méthode"\n'
    + each_row('"{}T00:00:00.000Z",{},16,20,8'),
    "as Sweden's": "Stationsnamn;Stationsnummer;Avrinningsområde (km²)\nKvarn;9999;120.5\n\n"
    "Datum (svensk sommartid);Vattenföring (m³/s);Kvalitet;;\n" + each_row("{};{};G;;"),
    "headings of several words between spaces": "Time Water level (m) Mean flow (m3/s)\n"
    + each_row("{} 00:00 2.5 {}"),
    "four rows of headings": '"Time","41","","41",""\n"and","100.00","","141.00",""\n'
    '"Date","Level (Metres)","","Discharge (Cumecs)",""\n"","Mean","Qual","Mean","Qual"\n'
    + each_row("00:00:00 {},1.2,9,{},9"),
    "a date of publication": "date_obs;Q (m3/s);date_prod\n" + each_row("{};{};2024-05-01T10:11"),
    "as ZRXP": "#ZRXPVERSION2300|*|SANR9|*|\n#TZUTC+1|*|RINVAL-777|*|CUNITm3/s|*|\n"
    "#LAYOUT(timestamp,value)|*|\n20200113010000 987.5\n20200114010000 1012.25\n"
    "20200115010000 1100\n",
    "as a Campbell logger": '"TOA5","Mill","CR1000","1234","Std.32","CPU:a.CR1","99","Daily"\n'
    '"TIMESTAMP","RECORD","BattV","Q_Avg"\n"TS","RN","Volts","m^3/s"\n"","","Min","Avg"\n'
    + each_row('"{} 00:00:00",1,12.5,{}'),
    "a spare heading": 'Tag;Mittel;Maximum;Minimum;"Abfluss [m³/s]";Status\n'
    + each_row("{};{};2000;1;roh"),
    "widths below the header": "# q_va  flow, in cubic-metres per-second\nq_dt\tq_va\n10d\t12n\n"
    + each_row("{}\t{}"),
    "columns described in turn": "Column 1: Date\nColumn 2: Level (m)\nColumn 3: Flow (m3/s)\n"
    + each_row("{} 1.5 {}"),
    "as a HOBO logger": '"Plot Title: Mill"\n"#","Date Time, GMT-05:00","Flow, m³/s (LGR S/N: 1)",'
    '"Temp, °C (LGR S/N: 1)"\n1,01/12/20 07:00:00 PM,987.5,4\n2,01/13/20 07:00:00 PM,1012.25,4\n'
    "3,01/14/20 07:00:00 PM,1100,4\n",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_clean_record(series_in, name):
    series = series_in(LAYOUTS[name])
    assert series.values == pytest.approx(FLOWS)
    assert (series.time == DAYS).all()
    assert [finding for finding in series.findings if finding.level != "info"] == []


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("Date,Flow (m3/s)\n", "no table"),
        ("1.2\n1.3\n1.4\n", '"start"'),
        ("<!DOCTYPE html><html>503, 1, 2</html>", "web page"),
        ('{"a": [1, 2]}', "JSON"),
        (bytes(range(256)) * 8, "neither text"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "workbook is damaged"),
        ("Date,Flow (m3/s)\n2020-01-13,\n2020-01-14,-999\n", "no row has both"),
        ("Date,Flow (m3/s)\n" + ROWS.replace(".", ","), "as if a comma in a number"),
        (CLEAN * 3 + "Date,Flow (cfs)\n2020-02-01,5\n", ":13: "),
        (CLEAN * 3 + "Annual peaks\nDay,Peak\n2019-03-01,9000\n", "second table"),
        (f"# Station: A\n{CLEAN}# Station: B\n{CLEAN.replace('2020', '2021')}", "another station"),
        (CLEAN * 3 + "# Unit: l/s\n2020-02-01,5\n", "second table"),
        (CLEAN + "Date,Flow (cfs)\n" + ROWS.replace("-01-", "-02-"), "second table"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_what_is_not_one_table_is_refused(refusal_of, content, words):
    assert words in refusal_of(content)


def test_a_blank_among_aligned_columns_does_not_shift_them(series_in):
    text = (
        "Date        Level   Flow  Temp\n"
        "2020-01-13   1.20   10.5   4.0\n"
        "2020-01-14          11.5   4.1\n"
        "2020-01-15   1.40          4.2\n"
        "2020-01-16   1.50   13.5   4.3\n"
    )
    assert series_in(text, unit="m3/s").values.tolist() == [10.5, 11.5, 13.5]


def test_a_short_row_between_single_spaces_is_left_out(series_in):
    text = "Date Flow Temp\n2020-01-13 10.5 4\n2020-01-14 5\n2020-01-15 12.5 4\n2020-01-16 9 4\n"
    series = series_in(text, unit="m3/s")
    assert series.values.tolist() == [10.5, 12.5, 9]
    assert series.source.dropped == {"cells out of place": 1}


def test_every_row_that_is_dropped_is_counted(series_in):
    rows = [f"2020-01-{day:02},{day}" for day in range(1, 29)]
    rows[0], rows[3], rows[5] = "2020-0l-01,1", "2020-01-04,", "2020-01-06,n/a"
    rows[7], rows[9], rows[11] = "2020-01-08,-9999", "2020-01-10,1.2.3", "2020-02-31,5"
    rows[13], rows[15] = "logger restarted", rows[14]
    series = series_in("Date,Flow (m3/s)\n" + "\n".join(rows))
    assert series.source.kept == len(series.values) == 20
    assert series.source.dropped == {
        "no readable time": 3,
        "no value": 2,
        "a missing-value code": 1,
        "a value that cannot be read": 1,
        "a repeated time": 1,
    }
    messages = " ".join(finding.message for finding in series.findings)
    assert "8 of the 28 rows" in messages
    assert 'line 11: "1.2.3"' in messages


def test_a_download_that_broke_off_loses_its_last_row(series_in):
    series = series_in("Date,Flow (m3/s),Flag\n" + each_row("{},{},A") + "2020-01-16,11")
    assert series.values == pytest.approx(FLOWS)
    assert series.source.dropped == {"its end cut off": 1}


@pytest.mark.parametrize(
    ("end", "is_cut"),
    [
        ("2020-02-01,1", True),
        ("2020-02-01,12.", True),
        ("2020-0", True),
        ("2020-02-01,2.50", False),
        ("Total: 28 days", False),
    ],
)
def test_an_end_that_is_cut_off_has_its_own_warning(series_in, end, is_cut):
    series = series_in("Date,Flow (m3/s)\n" + _daily(["12.25"] * 28) + end)
    assert ("record_cut_off" in [finding.code for finding in series.findings]) == is_cut
    assert not is_cut or series.values.tolist() == [12.25] * 28


def test_headings_that_cannot_be_placed_are_not_used(refusal_of):
    text = "Date Stage Flow rate\n" + each_row("{} 10:00 2.5 {}")
    assert "column 3, column 4" in refusal_of(text, unit="m3/s")


def _daily(cells):
    return "".join(
        f"2020-{1 + n // 28:02}-{1 + n % 28:02},{cell}\n" for n, cell in enumerate(cells)
    )


@pytest.mark.parametrize(
    ("last", "cells"),
    [
        ("Stage", [f"{flow:,}" for flow in range(700, 1100, 13)]),
        ("Flag,Remark", [f"{flow + 0.5:,},A" for flow in range(1400, 900, -13)]),
        ("Remark", [f"{flow:,}" for flow in range(1001, 3000, 37)]),
    ],
)
def test_thousands_that_spill_into_a_spare_column_are_refused(refusal_of, last, cells):
    assert "thousands" in refusal_of(f"Date,Flow (m3/s),{last}\n{_daily(cells)}")


@pytest.mark.parametrize("cells", [["12", "13,130", "14"], ["12,130", "13,130", "14,255"]])
def test_a_code_of_three_digits_is_not_the_end_of_a_number(series_in, cells):
    assert list(series_in(f"Date,Flow (m3/s),Code\n{_daily(cells)}").values) == [12, 13, 14]


@pytest.mark.parametrize(
    "text",
    [
        'Datum;Mittel;"Station: 12";"Durchfluss in m³/s";"Fehlwerte: -777"\n'
        "01.03.2020;1,5\n02.03.2020;2,5\n03.03.2020;-777\n",
        "series,id,daily\nseries,units,m3/s\nseries,period,day (P1D)\nseries,statistic,Mean\n"
        "data,first,2020-03-01\ndata,last,2020-03-02\n2020-03-01,1.5\n2020-03-02,2.5,M\n",
        "Unit: m3/s\nPOS. 1-8 = Date of daily flow CCYYMMDD\nDATE     D AVG F/R  QUAL\n"
        "20200301     1.500     1\n20200302     2.500     1\n",
    ],
    ids=["notes after the names", "grouped settings", "legend"],
)
def test_notes_are_not_taken_for_headings(series_in, text):
    series = series_in(text, **({"unit": "m3/s"} if "F/R" in text else {}))
    assert list(series.values) == [1.5, 2.5]
    assert "no readable time" not in series.source.dropped
