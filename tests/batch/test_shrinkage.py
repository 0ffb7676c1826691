"""A record that holds less than it did is a problem until it is mended or accepted."""

import json

import numpy as np
import pytest


@pytest.fixture
def said(project):
    """What a quiet run says of a record of these days."""
    project.site("a.yaml", "{file: flow.csv}")

    def run(days, *flags, ending=""):
        rows = "".join(f"{np.datetime64('2020-01-01') + day},1.{day % 7},A\n" for day in days)
        for name in ("flow.csv", "other.csv"):
            project.write(name, f"date,speed (m/s),grade\n{rows}{ending}")
        lines = project.run("a.yaml", "--quiet", *flags).stderr.splitlines()
        return "".join(line for line in lines if not line.startswith("noise"))

    return run


def test_it_stays_a_problem_until_the_record_is_whole(project, said):
    assert said(range(80)) == ""
    assert "shrunk to 23 readings, from 2020-01-01 to 2020-01-23. It had 80" in said(range(23))
    assert "has shrunk" in project.index().partition("Needs attention")[2]
    assert project.summary("a")["verdict"] != "go"
    assert "It had 80" in said(range(79))
    assert said(range(81)) == ""


def test_it_can_be_accepted(project, said):
    said(range(80))
    assert "shrunk" in said(range(40), "--force")
    assert said(range(40), "--force") == ""
    project.edit("a.yaml", "flow.csv", "other.csv")
    assert said(range(20)) == ""


def test_a_rolling_window_and_a_few_rows_taken_out_are_no_problem(said):
    said(range(80))
    assert said([*range(10, 40), *range(42, 90)]) == ""


def test_against_a_history_of_the_first_release(project, said):
    said(range(80))
    (entry,) = project.history("a")
    del entry["records"]
    project.write("out/a/history.jsonl", json.dumps(entry) + "\n")
    assert "It had 80" in said(range(23))


def test_an_end_that_is_cut_off_is_a_problem_from_the_first_run(project, said):
    assert "ends in the middle" in said(range(80), ending="2020-03-21,1")
    assert "ends in the middle" in project.index().partition("Needs attention")[2]
