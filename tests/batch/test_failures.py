"""Whatever goes wrong costs one site at most, and never the outputs of an earlier run."""

import contextlib
import itertools
import json
import os
import signal

import pytest

from headrace.batch import folder as module
from headrace.batch.folder import hold

# Kills the run's own process just before its nth change to the output folder.
KILL_AT = """
import os, signal, sys
run, left = os.getpid(), [{step}]
def hook(event, arguments):
    writes = event == "open" and "w" in str(arguments[1]) and "staging" in str(arguments[0])
    moves = event in ("os.rename", "os.link", "os.remove", "os.rmdir")
    if os.getpid() == run and (writes or moves):
        left[0] -= 1
        if left[0] < 0:
            os.kill(run, signal.SIGKILL)
sys.addaudithook(hook)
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
    done = project.run(site, "--jobs", 1, "--timeout", 3, "--debug", status=1)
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
    assert not any((project.out / ".headrace/staging").iterdir())
    project.run(site)
    assert project.summary("a")["resource"]["mean_speed_m_s"] == 2


def test_a_run_that_is_killed_while_it_writes_recovers(project):
    import xarray as xr

    site = project.site("a.yaml")
    project.run(site)
    project.write("out/a/notes.txt", "mine")
    speeds = []
    for step in (2, 7, 19):
        project.site("a.yaml", f"{1 + step / 100} m/s")
        project.run(site, prelude=KILL_AT.format(step=step), status=-signal.SIGKILL)
        speeds.append(project.summary("a")["resource"]["mean_speed_m_s"])
        assert project.history("a")[-1]["summary"]["resource"]["mean_speed_m_s"] == speeds[-1]
        with xr.open_dataset(project.out / "a/results.nc") as results:
            assert float(results["mean_speed"]) == speeds[-1]
    assert speeds[0] == 1
    assert speeds[1] == 1.07
    project.run(site)
    assert project.summary("a")["resource"]["mean_speed_m_s"] == 1.19
    assert project.files("a")["notes.txt"] == b"mine"


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("linked", [False, True])
@pytest.mark.parametrize("exchanges", [True, False])
def test_a_kill_at_every_step_of_a_replacement(tmp_path, monkeypatch, exchanges, linked):
    old = dict.fromkeys(("report.html", "summary.json", "history.jsonl"), b"old")
    new = dict.fromkeys(("summary.json", "history.jsonl", "results.nc"), b"new")
    if not exchanges:
        monkeypatch.setattr(module, "_exchange", lambda *_: False)
    seen = set()
    for step in itertools.count():
        out, elsewhere = tmp_path / f"out{step}", tmp_path / f"elsewhere{step}"
        live = out / "a"
        out.mkdir()
        (elsewhere if linked else live).mkdir()
        if linked:
            live.symlink_to(elsewhere)
        for name, content in (old | {"notes.txt": b"mine"}).items():
            (live / name).write_bytes(content)
        inode = live.stat().st_ino

        def outputs(live=live):
            return {path.name: path.read_bytes() for path in live.iterdir() if path.stem != "notes"}

        if (child := os.fork()) == 0:
            with contextlib.suppress(BaseException), hold(out) as folder:
                exec(KILL_AT.format(step=step), {})
                folder.replace_site("a", new, ())
                os._exit(0)
            os._exit(1)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -signal.SIGKILL)
        if exchanges or live.exists():
            assert outputs() in (old, new)
        with hold(out):
            assert outputs() in (old, new)
            seen.add(outputs() == new)
        assert (live / "notes.txt").read_bytes() == b"mine"
        assert live.is_symlink() == linked
        assert [path.name for path in (out / ".headrace").glob("*/*")] == []
        if status == 0:
            break
    assert seen == {False, True}
    assert live.stat().st_ino == inode


@pytest.mark.parametrize(
    "arguments",
    [["missing.yaml"], ["logs"], ["a.yaml", "--jobs", "0"], ["a.yaml", "--timeout", "nan"]],
)
def test_wrong_usage_is_status_2_and_writes_nothing(project, arguments):
    project.site("a.yaml")
    assert project.run(*arguments, status=2).stderr
    assert not project.out.exists()
