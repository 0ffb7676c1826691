"""The same work on a real Dask scheduler and two workers, all on loopback."""

import json
import os
import signal
import subprocess
import sys

import pytest

pytest.importorskip("distributed")

LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def scheduler(project, tmp_path):
    """Its address. The workers start in another folder than the project's."""
    file = tmp_path / "scheduler.json"
    environment = os.environ | {"PYTHONPATH": str(project.folder / "packages")}

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOCAL, "--scheduler-file", file]
        return subprocess.Popen(command, cwd=tmp_path, env=environment, start_new_session=True)

    workers = ("--nworkers", "2", "--nthreads", "1", "--local-directory", tmp_path)
    processes = [start("scheduler", "--port", "0"), start("worker", *workers)]
    try:
        project.until(lambda: file.exists() and file.read_text().endswith("}"))
        from distributed import Client

        address = json.loads(file.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address
    finally:
        for process in processes:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def test_a_cluster_gives_the_same_results_and_survives_a_crash(project, scheduler):
    project.recorded_site("sites/a.yaml")
    project.site("sites/b.yaml", "1.5 m/s")
    project.site("sites/c.yaml", "3 kW")
    project.site("sites/d.yaml", does="die")
    local = project.run("sites", "--json", "--out", "local", status=1)
    remote = project.run("sites", "--json", "--scheduler", scheduler, status=1)
    assert remote.stdout == local.stdout
    assert [item["status"] for item in json.loads(remote.stdout)] == ["ok"] * 2 + ["failed"] * 2
    assert "2 unchanged" in project.run("sites/a.yaml", "sites/b.yaml").stdout


def test_a_scheduler_that_is_not_there_leaves_the_outputs(project, tmp_path):
    import socket

    site = project.site("a.yaml")
    project.run(site)
    before = project.files("a")
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        done = project.run(site, "--force", "--scheduler", address, "--timeout", 1, status=1)
    assert f"no Dask scheduler answers at {address}" in done.stderr
    assert project.files("a") == before
