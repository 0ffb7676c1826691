"""A site is assessed again exactly when something that it rests on has changed."""

import json
import math
import os
import shutil

import pytest


def test_outputs_and_json_are_clean_though_a_plugin_prints(project):
    project.site("sites/a.yaml", "2 m/s")
    project.write("sites/b.yaml", "name: Broken\nkind: canal\nvelocity: 3 kW\n")
    done = project.run("sites", "--json", report=True, status=1)
    good, bad = json.loads(done.stdout)
    assert good == project.summary("a")
    assert bad == project.summary("b")
    assert (bad["site"], bad["kind"], bad["status"]) == ("Broken", "canal", "failed")
    flux = 0.5 * 1000 * math.pi * 2**3
    assert good["turbines"][0]["mean_power_kw"] == pytest.approx(flux * 0.25 * 0.81 / 1000)
    assert "noise on the descriptor" in done.stderr
    assert "sites/b.yaml:3: velocity" in done.stderr
    assert "Traceback" not in done.stderr
    outputs = {"report.html", "summary.json", "results.nc", "history.jsonl", ".state.json"}
    assert set(project.files("a")) == outputs
    assert project.run("sites", "--json", report=True, status=1).stdout == done.stdout


def test_content_decides_and_the_history_names_the_cause(project):
    site = project.recorded_site("sites/a.yaml")
    project.run(site)
    first = project.files("a")
    data = project.folder / "sites/flow.csv"
    os.utime(data, (1, 1))
    assert "unchanged" in project.run(project.folder / site).stdout
    assert project.files("a") == first

    project.edit("sites/flow.csv", "2.0", "4.0")
    os.utime(data, (1, 1))
    assert "(+700%)" in project.run(site).stdout
    assert project.causes("a") == ["The content of flow.csv changed."]
    assert "The content of flow.csv changed." in project.index()
    moved = {item["label"]: item for item in project.history("a")[-1]["changes"]["figures"]}
    energy = moved["moody: annual energy"]
    assert energy["after"] == pytest.approx(8 * energy["before"])

    project.edit(site, "2 m", "3 m")
    project.run(site)
    edit = "turbines.moody.diameter went from 2 m to 3 m"
    assert project.causes("a") == [f"The site file a.yaml changed: {edit}."]

    project.run(site, "--force")
    history = project.history("a")
    assert len(history) == 4
    assert history[-1]["changes"] == {"since": history[-2]["time"], "causes": [], "figures": []}


def test_a_plugins_code_version_and_switch_count(project):
    site = project.site("a.yaml")
    project.run(site)
    project.edit("packages/moody.py", "0.25", "0.125")
    project.run(site)
    assert project.causes("a") == ["The code of moody 1.0 changed."]
    project.edit("packages/moody-1.0.dist-info/METADATA", "1.0", "1.1")
    project.run(site)
    assert project.causes("a") == ["The version of moody went from 1.0 to 1.1."]
    project.run(site, "--disable-plugin", "helical")
    assert project.causes("a") == ["The switched-off plugins went from none to helical."]


def test_a_file_that_changes_during_the_run_is_not_taken_as_assessed(project):
    site = project.recorded_site("sites/a.yaml", does="edit")
    project.run(site)
    assert project.summary("a")["resource"]["mean_speed_m_s"] == pytest.approx(2)
    project.run(site)
    assert project.summary("a")["resource"]["mean_speed_m_s"] == pytest.approx(3)


def test_damaged_outputs_are_made_again(project):
    for name in "abcde":
        project.site(f"sites/{name}.yaml")
    project.run("sites")
    summary = project.summary("a")
    (project.out / "a/summary.json").write_text("{")
    (project.out / "b/results.nc").write_bytes(b"\0" * len(project.files("b")["results.nc"]))
    (project.out / "c/.state.json").write_text("[]")
    with (project.out / "d/history.jsonl").open("a") as history:
        history.write('{"torn')
    (project.out / "index.html").unlink()
    project.run("sites")
    assert project.summary("a") == summary
    assert project.files("b")["results.nc"].startswith(b"CDF")
    assert [len(project.history(name)) for name in "abcde"] == [2, 2, 2, 2, 1]
    assert "5 sites" in project.index()


def test_a_report_is_kept_only_while_it_agrees(project):
    site = project.site("a.yaml")
    project.run(site)
    project.run(site, report=True)
    with_report = project.files("a")
    assert "report.html" in with_report
    project.run(site)
    assert project.files("a") == with_report
    project.site("a.yaml", "2 m/s")
    project.run(site)
    assert "report.html" not in project.files("a")
    assert "report.html" not in project.index()


def test_templates_and_units_make_the_report_again(project):
    # A report of one line keeps this quick.
    stub = (
        "import headrace.output.report.page as report\n"
        "report.render_report = lambda *_, **options: repr(options)"
    )
    project.write("look/custom.css", "")
    project.write("flag/custom.css", "")
    site = project.site("a.yaml", more="report: {templates: look}")

    def assessments(*flags):
        project.run(site, "--templates", "flag", *flags, report=True, prelude=stub)
        return len(project.history("a"))

    assert (assessments(), assessments()) == (1, 1)
    project.write("look/base.html", "new")
    assert assessments() == 2
    project.write("flag/custom.css", "h1 {}")
    assert assessments() == 3
    assert assessments("--units", "us") == 4
    assert b"'units': 'us'" in project.files("a")["report.html"]
    assert b"'since'" in project.files("a")["report.html"]


def test_a_failed_turbine_gives_status_1_when_skipped_too(project):
    site = project.site("a.yaml", does="raise")
    project.run(site, status=1)
    again = project.run(site, "--quiet", status=1)
    assert len(project.history("a")) == 1
    assert again.stdout == ""
    assert "out of sorts" in again.stderr


def test_a_copied_project_keeps_its_folders_and_reads_its_own_data(project):
    project.run(project.recorded_site("sites/a.yaml"))
    for name in ("sites", "out"):
        shutil.copytree(project.folder / name, project.folder / "copy" / name)
    project.out = project.folder / "copy/out"
    assert "unchanged" in project.run("copy/sites", "--out", project.out).stdout
    project.edit("copy/sites/flow.csv", "2.0", "1.0")
    project.run("copy/sites", "--out", project.out)
    assert project.summary("a")["resource"]["mean_speed_m_s"] == pytest.approx(1)


def test_a_rerun_with_nothing_to_do_is_silent_and_light(command, tmp_path):
    (tmp_path / "a.yaml").write_text("kind: river\nvelocity: 1.5 m/s\n")
    flags = ("run", "a.yaml", "--no-report", "--quiet")

    def imported():
        done = command(*flags, env={"PYTHONPROFILEIMPORTTIME": "1"})
        lines = done.stderr.splitlines()
        assert (done.returncode, done.stdout) == (0, "")
        assert all(line.startswith("import time:") for line in lines)
        return {line.rpartition("|")[2].strip() for line in lines}

    first = imported()
    assert "xarray" in first
    assert not first & {"matplotlib", "dask.array"}
    assert not imported() & {"xarray", "pandas"}


def test_a_plugin_that_did_not_load_is_tried_again(project):
    project.edit("packages/moody.py", "import os,", "import undeclared, os,")
    site = project.write("a.yaml", "kind: river\nvelocity: 1\ndepth: 4\n")
    assert "did not load" in project.run(site, "--quiet", status=1).stderr
    assert "unchanged" in project.run(site, status=1).stdout
    project.write("packages/undeclared.py", "")
    project.run(site)
    assert "moody" in [turbine["name"] for turbine in project.summary("a")["turbines"]]
