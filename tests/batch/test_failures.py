"""Whatever goes wrong costs one site at most, and never the outputs of an earlier run."""

import contextlib
import itertools
import json
import os
import signal

import pytest

from headrace.batch.store import folder as module
from headrace.batch.store.folder import hold

# Kills the run's own process just before its nth change to the output folder.
KILL_AT = """
import os, signal, sys
run, left = os.getpid(), [{step}]
def hook(event, arguments):
    writes = event == "open" and "w" in str(arguments[1]) and ".headrace" in str(arguments[0])
    moves = event in ("os.rename", "os.link", "os.remove", "os.rmdir")
    if os.getpid() == run and (writes or moves):
        left[0] -= 1
        if left[0] < 0:
            os.kill(run, signal.SIGKILL)
sys.addaudithook(hook)
"""
# Time stands still until the plugin hangs, however slow the machine is, and then runs out.
LATE = """
import faulthandler, os, threading, time, types
import headrace.batch.pool as worker
def dump(file):
    while not os.path.exists("pids"):
        time.sleep(0.01)
    faulthandler.dump_traceback(file)
    os.mkdir("late")
faulthandler.dump_traceback_later = lambda _, file: threading.Timer(0, dump, [file]).start()
worker.time = types.SimpleNamespace(monotonic=lambda: 4 * os.path.exists("late"))
"""


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_worker_that_dies_costs_only_its_site(project, jobs):
    for name, does in {"a": "die", "b": "work", "c": "exit", "d": "work"}.items():
        project.site(f"sites/{name}.yaml", does=does)
    done = project.run("sites", "--jobs", jobs, "--json", status=1)
    assert [item["status"] for item in json.loads(done.stdout)] == ["failed", "ok", "failed", "ok"]
    assert "sites/a.yaml: its worker process was killed by SIGKILL" in done.stderr
    assert "sites/c.yaml: its worker process ended with status 0" in done.stderr


def test_a_plugin_that_hangs_is_stopped_with_what_it_started(project):
    site = project.site("a.yaml", does="hang")
    done = project.run(site, "--jobs", 1, "--timeout", 3, "--debug", prelude=LATE, status=1)
    assert "timed out after 3 s" in project.summary("a")["findings"][0]["message"]
    assert 'moody.py", line' in done.stderr
    for pid in project.hung_processes():
        project.until_ended(pid)


def test_a_second_run_exits_with_3_and_a_killed_one_leaves_no_worker(project):
    project.site("good.yaml")
    first = project.start(project.site("a.yaml", does="hang"))
    worker, helper = project.hung_processes()
    try:
        second = project.run("good.yaml", "--json", status=3)
        assert "another run holds" in second.stderr
        assert not (project.out / "good").exists()
        first.kill()
        project.run("good.yaml")
        project.until_ended(worker)
    finally:
        os.kill(helper, signal.SIGKILL)


def test_a_site_that_fails_keeps_its_report_as_stale(project):
    site = project.site("a.yaml")
    project.run(site, report=True)
    good, (entry,) = project.files("a"), project.history("a")
    project.site("a.yaml", "{file: gone.csv}")
    assert "is stale" in project.run(site, status=1).stderr
    for name in ("report.html", "results.nc", "history.jsonl"):
        assert project.files("a")[name] == good[name]
    summary = project.summary("a")
    assert (summary["status"], summary["turbines"]) == ("failed", [])
    assert summary["last_assessed"] == entry["time"]
    assert 'href="./a/report.html">stale report' in project.index()

    project.site("a.yaml")
    project.run(site)
    assert project.files("a")["summary.json"] == good["summary.json"]
    assert "stale" not in project.index()


def test_a_full_disk_leaves_the_earlier_outputs(project):
    site = project.site("a.yaml")
    project.run(site)
    before = project.files("a")
    project.site("a.yaml", "2 m/s")
    # Room for the new summary, but not for the results.
    limit = len(before["results.nc"]) // 2
    full = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}))"
    done = project.run(site, "--json", prelude=full, status=1)
    assert "cannot be written" in done.stderr
    assert json.loads(done.stdout)[0]["status"] == "failed"
    assert project.files("a") == before
    assert not any((project.out / ".headrace/next").iterdir())
    project.run(site)
    assert project.summary("a")["resource"]["mean_speed_m_s"] == 2


def test_a_run_that_is_killed_while_it_writes_recovers(project):
    import xarray as xr

    site = project.site("a.yaml")
    project.run(site)
    speeds = []
    for step in (2, 7, 16):
        project.site("a.yaml", f"{1 + step / 100} m/s")
        project.run(site, prelude=KILL_AT.format(step=step), status=-signal.SIGKILL)
        speeds.append(project.summary("a")["resource"]["mean_speed_m_s"])
        assert project.history("a")[-1]["summary"]["resource"]["mean_speed_m_s"] == speeds[-1]
        with xr.open_dataset(project.out / "a/results.nc") as results:
            assert float(results["mean_speed"]) == speeds[-1]
    assert speeds[0] == 1
    assert speeds[1] == 1.07
    project.run(site)
    assert project.summary("a")["resource"]["mean_speed_m_s"] == 1.16


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("place", ["alone", "shared", "linked", "without exchange"])
def test_a_kill_at_every_step_of_a_replacement(tmp_path, monkeypatch, place):
    old = dict.fromkeys(("report.html", "summary.json", "history.jsonl"), b"old")
    new = dict.fromkeys(("summary.json", "history.jsonl", "results.nc"), b"new")
    mine = {"notes.txt": b"mine"} if place in ("shared", "linked") else {}
    if place == "without exchange":
        monkeypatch.setattr(module, "_exchange", lambda *_: False)
    seen = set()
    for step in itertools.count():
        out, elsewhere = tmp_path / f"out{step}", tmp_path / f"elsewhere{step}"
        live = out / "a"
        out.mkdir()
        (elsewhere if place == "linked" else live).mkdir()
        if place == "linked":
            live.symlink_to(f"../{elsewhere.name}")
        for name, content in (old | mine).items():
            (live / name).write_bytes(content)
        inode = live.stat().st_ino

        def files(live=live):
            return {path.name: path.read_bytes() for path in live.iterdir() if path.is_file()}

        if (child := os.fork()) == 0:
            with contextlib.suppress(BaseException), hold(out) as folder:
                exec(KILL_AT.format(step=step), {})
                folder.replace_site("a", new, old, old)
                os._exit(0)
            os._exit(1)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -signal.SIGKILL)
        assert mine.items() <= files().items()
        assert live.is_symlink() == (place == "linked")
        assert place != "alone" or files() in (old, new)
        with hold(out):
            # A report that is to go may have gone already.
            assert files() == new | mine or files() | {"report.html": b"old"} == old | mine
            seen.add(files() == new | mine)
        assert [*(out / ".headrace").glob("*/*"), *live.glob(".headrace*")] == []
        if status == 0:
            break
    assert seen == {False, True}
    assert live.stat().st_ino == inode


def test_what_a_killed_run_of_the_first_release_had_moved_comes_back(tmp_path):
    for name in ("staging/a/results.xlsx", "staging/a/summary.json", "aside/b/notes.txt"):
        (tmp_path / ".headrace" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / ".headrace" / name).write_text(name)
    with hold(tmp_path):
        found = {path.relative_to(tmp_path).as_posix() for path in tmp_path.glob("[ab]/*")}
    assert found == {"a/results.xlsx", "b/notes.txt"}


def test_a_site_that_waits_behind_one_that_dies_is_still_assessed(project):
    for number in range(8):
        project.site(f"sites/{number}.yaml", does="die" if number in (0, 2) else "work")
    done = project.run("sites", "--jobs", 1, "--json", status=1)
    failed = [item["site"] for item in json.loads(done.stdout) if item["status"] == "failed"]
    assert failed == ["0", "2"]


def test_a_plugin_that_changes_the_folder_costs_nothing(project):
    project.recorded_site("sites/a.yaml", does="wander")
    project.recorded_site("sites/b.yaml")
    project.edit("packages/moody.py", 'print("noise at import")', 'os.chdir("logs")')
    project.run("sites", "--jobs", 1)
    assert project.summary("a")["turbines"] == project.summary("b")["turbines"]


def test_a_reader_that_raises_on_anothers_file_is_passed_over(project):
    site = project.recorded_site("sites/a.yaml", more="depth: {file: lure.csv}")
    project.write("sites/lure.csv", "time,depth (m)\n2020-01-01,4\n2020-01-03,4\n2020-01-05,4\n")
    (project.folder / "sites/flow.csv").rename(project.folder / "sites/lure2.csv")
    project.edit(site, "flow.csv", "lure2.csv")
    assert "no such line" in project.run(site, "--quiet").stderr
    assert project.summary("a")["resource"]["mean_speed_m_s"] == pytest.approx(2)


def test_a_model_that_unlocks_the_flow_costs_only_its_turbine(project):
    site = project.recorded_site("sites/a.yaml", does="unlock")
    project.edit(site, "}]", "}, {name: other, model: moody, diameter: 2 m}]")
    project.run(site, project.recorded_site("sites/b.yaml"), status=1)
    guilty, other = project.summary("a")["turbines"]
    assert guilty["status"] == "failed"
    assert other["annual_energy_kwh"] == project.summary("b")["turbines"][0]["annual_energy_kwh"]


def test_a_section_that_raises_shows_outside_the_report(project):
    site = project.site("a.yaml")
    project.edit(site, "{model", "{name: clumsy, model")
    for _ in range(2):
        done = project.run(site, "--quiet", report=True, status=1)
        assert "clumsy: A section from moody is missing from the report: KeyError" in done.stderr
    summary = project.summary("a")
    assert summary["findings"][0]["code"] == "section_failed"
    assert summary["turbines"][0]["status"] == "ok"
    assert b"section_failed" in project.files("a")["results.nc"]
    assert "no such figure" in project.index()


@pytest.mark.parametrize(
    "arguments",
    [["missing.yaml"], ["logs"], ["a.yaml", "--jobs", "0"], ["a.yaml", "--timeout", "nan"]],
)
def test_wrong_usage_is_status_2_and_writes_nothing(project, arguments):
    project.site("a.yaml")
    assert project.run(*arguments, status=2).stderr
    assert not project.out.exists()
