"""Columns of quality codes."""

import pytest
from typer.testing import CliRunner

from headrace.cli import app


def table(*rows):
    lines = (f"2020-01-{day:02},{row}\n" for day, row in enumerate(rows, 1))
    return "Date,Flow (m3/s),Quality\n" + "".join(lines)


def by_code(series):
    return {finding.code: finding for finding in series.findings}


def test_codes_are_shown_and_rows_can_be_left_out_by_them(series_in):
    text = table("1,10", "2,10", "3,140", "4,", "5,E")
    shown = by_code(series_in(text))["quality_codes"]
    assert '"10" (2), "140" (1), blank (1) and "E" (1)' in shown.message
    assert 'exclude: {"Quality": [...]}' in shown.remedy
    series = series_in(text, exclude={"quality": [140, "e"]})
    assert series.values.tolist() == [1, 2, 4]
    assert series.source.dropped == {"a code that is excluded": 2}
    assert '"41"' in by_code(series_in(text, exclude={3: 41}))["code_unseen"].message


def test_nines_that_only_one_code_has_are_a_placeholder(series_in):
    series = series_in(table("950,1", "990,1", "9999.5,201", "9999.5,201"))
    assert series.values.tolist() == [950, 990]
    assert len(series_in(table("950,1", "999,1", "999,2", "999,2")).values) == 4


@pytest.mark.parametrize(("code", "is_doubted"), [("255", True), ("D", False)])
def test_another_value_that_only_one_code_has_is_kept_and_doubted(series_in, code, is_doubted):
    series = series_in(table("3,1", "4,1", *[f"0,{code}"] * 6))
    assert len(series.values) == 8
    assert ("placeholder" in by_code(series)) == is_doubted


def test_check_shows_the_codes(tmp_path):
    (tmp_path / "gauge.csv").write_text(table("1,10", "2,140"))
    site = "kind: river\nhead: 2 m\ndischarge: {file: gauge.csv}\nturbines: [{model: vortex}]\n"
    (tmp_path / "site.yaml").write_text(site)
    done = CliRunner().invoke(app, ["check", str(tmp_path / "site.yaml")])
    assert '"10" (1) and "140" (1)' in " ".join(done.stdout.split())
