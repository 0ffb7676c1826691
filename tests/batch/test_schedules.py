"""Each schedule is read by its scheduler's rules, and must give back the paths as they are."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest
import yaml
from typer.testing import CliRunner

from headrace.cli import app

NAMES = ["sites", "two words", 'it\'s "x"', "100%h $HOME `id`", r"a\%b\\c", "${{ x }};é*"]


@pytest.fixture(params=NAMES)
def place(request, tmp_path, monkeypatch):
    """A folder of sites, with a `headrace` in it that prints its arguments."""
    folder = tmp_path / request.param
    folder.mkdir()
    (folder / "a.yaml").write_text("kind: river\nvelocity: 1\n")
    echo = "import json, os, sys; print(json.dumps([os.getenv('HEADRACE_CACHE'), *sys.argv[1:]]))"
    (folder / "headrace").write_text(f"#!{sys.executable} -S\n{echo}\n")
    (folder / "headrace").chmod(0o755)
    (tmp_path / ".git").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "executable", str(folder / "python"))
    monkeypatch.setenv("HEADRACE_CACHE", str(folder / "cache"))
    monkeypatch.setenv("API_USGS_PAT", "a-secret")
    return folder


def schedule(*arguments, status=0):
    done = CliRunner().invoke(app, ["schedule", *arguments])
    assert done.exit_code == status, done.output
    assert "a-secret" not in done.output
    return done.stdout if status == 0 else done.stderr


def shell(command, **environment):
    done = subprocess.run(
        ["/bin/sh", "-c", command], env=environment, capture_output=True, check=True
    )
    return json.loads(done.stdout)


@pytest.mark.parametrize("unescaped", ["%", "%\\", ""], ids=["cronie", "debian", "busybox"])
def test_cron(place, unescaped):
    (line,) = schedule(place.name, "--at", "4:05", "--weekly", "Monday", "--jobs", "3").splitlines()
    *fields, command = line.split(" ", 5)
    assert fields == ["5", "4", "*", "*", "1"]
    assert "%" not in re.sub(r"\\.", "", command)
    command = re.sub(r"\\(.)", lambda pair: pair[1] if pair[1] in unescaped else pair[0], command)
    run = ["run", str(place), "--jobs", "3", "--out", str(place.parent / "out"), "--quiet"]
    assert shell(command) == [str(place / "cache"), *run]


def test_systemd(place):
    text = schedule(place.name, "--format", "systemd", "--weekly", "sun", "--no-report")
    assert "OnCalendar=Sun *-*-* 02:30:00" in text
    (start,) = re.findall(r"^ExecStart=(.*)", text, re.MULTILINE)
    assert not re.search(r"[%$]", start.replace("%%", "").replace("$$", ""))
    words = shlex.split(start.replace("%%", "%").replace("$$", "$"))
    run = ["run", str(place), "--no-report", "--out", str(place.parent / "out")]
    assert shell(shlex.join(words))[1:] == run
    if shutil.which("systemd-analyze"):
        _, *parts = re.split(r"^# ~/.config/systemd/user/(.*)\n", text, flags=re.MULTILINE)
        for name, unit in zip(parts[::2], parts[1::2], strict=True):
            (place.parent / name).write_text(unit)
        verify = ["systemd-analyze", "verify", "./headrace.service", "./headrace.timer"]
        done = subprocess.run(verify, capture_output=True, text=True, check=False)
        assert "headrace" not in done.stderr


def test_windows(place):
    text = schedule(place.name, "--format", "windows", "--weekly", "tue", "--at", "4:05", "--xlsx")
    assert text.isascii()
    task = ElementTree.fromstring(text)
    assert task.findtext(".//{*}StartBoundary").endswith("T04:05:00")
    assert task.find(".//{*}DaysOfWeek/{*}Tuesday") is not None
    assert task.findtext(".//{*}Command") == f'"{place / "headrace"}"'
    # Microsoft's rule: a backslash is itself, unless it comes before a quote.
    words = re.findall(r'(?:"(?:\\"|[^"])*"|\S)+', task.findtext(".//{*}Arguments"))
    plain = [re.sub(r'\\(")|"', r"\1", word) for word in words]
    assert plain == ["run", str(place), "--xlsx", "--out", str(place.parent / "out"), "--quiet"]


def test_github(place):
    text = schedule(str(place), "--format", "github", "--install", "a @ git+https://h/a.git")
    workflow = yaml.safe_load(text)
    assert workflow[True]["schedule"] == [{"cron": "30 2 * * *"}]
    install, run = (step["run"] for step in workflow["jobs"]["assess"]["steps"] if "run" in step)
    assert shlex.split(install) == ["pip", "install", "a @ git+https://h/a.git"]
    assert "${{" not in run
    _, verb, path, *rest = shell(run, PATH=str(place))
    assert (verb, path.removeprefix("./"), rest) == ("run", place.name, ["--out", "out"])


@pytest.mark.parametrize("place", ["sites"], indirect=True)
def test_what_cannot_be_scheduled_is_refused(place):
    assert "24-hour" in schedule("sites", "--at", "24:00", status=2)
    assert "day of the week" in schedule("sites", "--weekly", "month", status=2)
    assert "no such file" in schedule("missing", status=2)
    assert "line break" in schedule("sites", "--out", "a\n* * * * * b", status=2)
    assert "longer than" in schedule(*["sites/a.yaml"] * 50, status=2)
    assert "variable" in schedule("sites", "--format", "windows", "--out", "%TMP%", status=2)
    assert "outside" in schedule("sites", "--format", "github", "--out", "..", status=2)
