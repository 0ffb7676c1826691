"""Rows that run over lines, and numbers that their own commas cut."""

import pytest

HEADER = "Date,Flow (m3/s),Method,Valid,Comment\n"
ROWS = [f"{1900 + n}-01-13,{n}.5,102,100" for n in range(150)]


@pytest.mark.parametrize(
    "comment",
    [
        '"Gauge out, filled\nby hand"',
        '"Read at 12, then\n\n13/01/2020 reset, 2 times\nand ""checked"", twice"',
        '"Fitted, by "f(a,-5)" and 3,4"',
        "Fitted, by hand",
    ],
)
def test_a_comment_is_one_cell_wherever_it_comes(series_in, comment):
    rows = [*ROWS[:140], f"{ROWS[140]},{comment}", *ROWS[141:], "2060-01-13,1.2.3,1,1"]
    series = series_in(HEADER + "\n".join(rows) + "\n")
    assert series.values.tolist() == [n + 0.5 for n in range(150)]
    assert series.source.dropped == {"a value that cannot be read": 1}
    assert f"line {152 + comment.count(chr(10))}:" in series.findings[0].message


def test_two_stray_quotes_do_not_swallow_the_rows_between_them(series_in):
    rows = [f'{ROWS[0]},"open', ROWS[1], f'{ROWS[2]},shut"', ROWS[3]]
    assert series_in(HEADER + "\n".join(rows)).values.tolist() == [0.5, 1.5, 2.5, 3.5]


@pytest.mark.parametrize("blank", [",", ',""'])
def test_thousands_of_blank_columns_change_nothing(series_in, blank):
    text = "".join(f"{line}{blank * 16_000}\n" for line in (HEADER.strip(), *ROWS[:3]))
    assert series_in(text).values.tolist() == [0.5, 1.5, 2.5]


@pytest.mark.parametrize(
    ("header", "rest"), [("", ""), ("Date,Flow\n", ""), ("Date,Flow,Temp\n", ",7,25")]
)
def test_decimal_commas_between_commas_are_read_once_that_is_said(
    series_in, refusal_of, header, rest
):
    text = f"{header}2020-01-13,1,150{rest}\n2020-01-14,12,5{rest}\n"
    assert 'decimal: ","' in refusal_of(text, unit="m3/s")
    assert series_in(text, unit="m3/s", decimal=",").values.tolist() == [1.15, 12.5]


def test_commas_that_pair_in_two_ways_are_refused(refusal_of):
    text = "Date,Count,Flow\n2020-01-13,7,1,150\n2020-01-14,8,1,250\n"
    assert "more cells than the header" in refusal_of(text, unit="m3/s", decimal=",")
