"""Fixtures that all tests share."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

import headrace
from headrace.output.summary import summarise

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_sessionfinish(session):
    """With HEADRACE_NO_SKIPS set, a skipped test fails the run."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("HEADRACE_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("Tests were skipped, and HEADRACE_NO_SKIPS is set.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(autouse=True)
def _own_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("HEADRACE_CACHE", str(tmp_path_factory.mktemp("cache")))


@pytest.fixture(scope="session")
def root():
    """The checkout."""
    return ROOT


@pytest.fixture(scope="session")
def shared():
    """The folder of real records beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the real records in ../shared are not here")
    return SHARED


@pytest.fixture(scope="session")
def summary_of():
    """Assess a site file, or keys given as arguments, and return its summary."""

    def summary(path=None, **keys):
        return summarise(headrace.assess(path or {"kind": "river", **keys}))

    return summary


@pytest.fixture(scope="session")
def shared_results(shared):
    """The results of a site in ../shared/sites by its stem, assessed once. Do not change them."""
    assessed = {}

    def results(stem):
        if stem not in assessed:
            assessed[stem] = headrace.assess(shared / "sites" / f"{stem}.yaml")
        return assessed[stem]

    return results


@pytest.fixture
def command(tmp_path):
    """Run `headrace ...` as a process in the test's own folder."""

    def run(*arguments, env=None):
        return subprocess.run(
            [sys.executable, "-m", "headrace", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | (env or {}),
            capture_output=True,
            text=True,
            check=False,
        )

    return run
