"""A site file as it is pasted and saved."""

import pytest

import headrace

SITE = "kind: river\nvelocity: 1.5 m/s\nturbines: [{model: betz, diameter: 2 m}]\n"


def test_a_pasted_block_with_a_name_that_looks_like_a_number(assess):
    text = f"```yaml\nname: 2.10\n{SITE.replace('river', 'River.')}```\n"
    assert assess(text).attrs["site"] == "2.10"


def test_another_script_is_not_read_as_western(assess):
    with pytest.raises(headrace.SiteError, match="save the file as UTF-8"):
        assess(f"name: Мельница\n{SITE}", "cp1251")


def test_semicolons_in_a_list(assess):
    with pytest.raises(headrace.SiteError, match="parted by commas"):
        assess("kind: river\nvelocity: {values: [1,5; 2,5], start: 2024-03-14, step: daily}\n")
