"""What a run prints."""

import os
import pty

import pytest


def test_plain_lines_off_a_terminal(project):
    project.site("sites/a.yaml", "2 m/s", more='name: "Mill \\e[2J[bold]"')
    lines = project.run("sites", "--units", "us").stdout
    assert lines.startswith("[1/1] sites/a.yaml: assessed")
    assert "Mill \\x1b[2J[bold] (river)" in lines
    assert "2.54 kW" in lines
    assert "lbf" in lines
    assert "Index: out/index.html" in lines
    assert "\x1b" not in lines


def test_the_verdict_leads_and_notes_wait_for_verbose(project):
    turbines = "[{model: hydrokinetic, diameter: 9 m}, {model: helical}]"
    site = project.write("a.yaml", f"kind: river\nvelocity: 2\ndepth: 3.048\nturbines: {turbines}")
    brief = project.run(site).stdout.partition("a (river)\n")[2]
    notes = [row for row in project.summary("a")["findings"] if row["level"] == "info"]
    assert brief.startswith("Verdict: doubtful. ")
    assert "hydrokinetic (not buildable)" in brief
    assert "Support sized for" in brief
    assert "info:" not in brief
    assert f"{len(notes)} note" in brief
    full = project.run(site, "--verbose", "--units", "us").stdout
    assert full.count("info:") == len(notes)
    assert " 10 ft" in full
    assert " 10\xa0ft" in project.index()


def test_with_a_load_the_table_shows_the_fuel_saved(project):
    demand = "demand: {load: {mean: 40 kW}, diesel: {rated_power: 100 kW, fuel_rate: 0.25}}"
    lines = project.run(project.site("a.yaml", "2 m/s", more=demand)).stdout
    assert "Fuel saved" in lines
    # 2.545 kW all year, at a quarter of a litre for each kWh.
    assert "5,580 L" in lines


def test_a_bar_on_a_terminal(project):
    reader, terminal = pty.openpty()
    attach = f"import os; os.dup2(os.open({os.ttyname(terminal)!r}, os.O_RDWR), 2)"
    sites = [project.site("a.yaml"), project.site("b.yaml")]
    done = project.run(*sites, prelude=attach, TERM="xterm")
    shown = os.read(reader, 1 << 16).decode(errors="replace")
    os.close(reader)
    os.close(terminal)
    assert "Assessing" in shown
    assert "0/2" in shown
    assert "[1/2]" not in done.stdout


@pytest.mark.parametrize("debug", [False, True])
def test_a_traceback_shows_only_with_debug(project, debug):
    done = project.run(project.site("a.yaml", does="raise"), *["--debug"] * debug, status=1)
    assert ("Traceback" in done.stderr) == debug
