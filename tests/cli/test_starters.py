"""The starter of each starting point runs, and its report says what it rests on."""

import pytest
from typer.testing import CliRunner

import headrace
from headrace.cli import app
from headrace.cli.init import Start
from headrace.contracts.registry import load_registry
from headrace.output.report.page import render_report

RESTS_ON = {
    Start.SHORT_RECORD: "1 year of measured discharge, extended to 10 years",
    Start.SPEEDS: "122 days of measured speed, extended to 10 years",
    Start.CATCHMENT: "scaled by 0.8",
    Start.DURATION: "a duration table of 9 discharges",
    Start.MONTHLY: "twelve monthly means",
    Start.GAUGING: "with speeds from one gauging",
    Start.CHANNEL: "with speeds by Manning's equation",
    Start.SPRING_NEAP: "spring and neap rates",
}


def started(folder, start):
    assert CliRunner().invoke(app, ["init", str(folder / "mill"), "--from", start]).exit_code == 0
    return headrace.assess(folder / "mill/mill.yaml")


@pytest.mark.parametrize("start", RESTS_ON)
def test_a_starting_points_starter_runs_as_it_is(tmp_path, start):
    results = started(tmp_path, start)
    assert RESTS_ON[start] in results["rests_on"].item()
    assert results["p90"].sel(turbine=results["recommended"].item()) > 0


@pytest.mark.parametrize(
    ("start", "shown"),
    [
        (Start.SHORT_RECORD, ["Days in common", "In the long record (ft³/s)", "1 day"]),
        (Start.DURATION, ["The dots are the rows given"]),
    ],
)
def test_its_report_shows_what_was_given(tmp_path, start, shown):
    page = render_report(started(tmp_path, start), load_registry(), units="us")
    resource = page.split('<section id="resource"')[1].split("</section>")[0]
    assert [words for words in shown if words not in resource] == []


def test_a_kind_and_a_starting_point_together_are_refused(tmp_path):
    arguments = ["init", str(tmp_path), "--kind", "tidal", "--from", "monthly"]
    assert CliRunner().invoke(app, arguments).exit_code == 2
    assert not any(tmp_path.iterdir())
