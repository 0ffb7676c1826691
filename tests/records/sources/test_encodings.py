"""Text in any encoding."""

import pytest

ROWS = "2020-01-13,987.5\n2020-01-14,1012.25\n2020-01-15,1100\n"
FLOWS = [987.5, 1012.25, 1100]


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"],
)
def test_encodings(series_in, encoding):
    series = series_in(("Date,Débit (m³/s)\r\n" + ROWS).encode(encoding), column="Débit")
    assert series.values == pytest.approx(FLOWS)


def test_a_code_page_of_another_script_is_found_or_can_be_named(series_in):
    text = "Река Ока, гидрологический пост у старой мельницы\nДата,Уровень,Расход\n"
    content = (text + ROWS.replace(",", ",1,")).encode("cp1251")
    assert series_in(content, unit="m3/s").source.column == "Расход"
    content = ("Data,Przepływ\n" + ROWS).encode("cp1250")
    assert series_in(content, unit="m3/s", encoding="cp1250").source.column == "Przepływ"
