"""The real command, with its standard streams as a script may leave them."""

import os
import subprocess
import sys

import pytest

from headrace.cli.terminal import explain

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these need a POSIX shell")
COMMAND = [sys.executable, "-m", "headrace"]


def test_closed_streams_and_a_closed_pipe_change_nothing(tmp_path):
    (tmp_path / "a.yaml").write_text("kind: river\nvelocity: 1\ndepth: 4\n")
    reader, writer = os.pipe()
    os.close(reader)
    command = ["sh", "-c", '"$@" <&- 2>&-', "sh", *COMMAND, "run", "a.yaml", "--no-report"]
    status = subprocess.call(command, cwd=tmp_path, stdout=writer)
    os.close(writer)
    assert status == 0
    assert ",ok," in (tmp_path / "out/summary.csv").read_text()


def test_what_the_encoding_lacks_is_spelled_out():
    latin = os.environ | {"PYTHONIOENCODING": "latin-1"}
    shown = subprocess.check_output([*COMMAND, "models", "vortex"], env=latin).decode("latin-1")
    assert "Ünsalan" in shown
    assert "\\u03c1gQH" in shown


@pytest.mark.parametrize(
    ("terminal", "shown"), [(True, "info: one two\n    three\n"), (False, "info: one two three\n")]
)
def test_sentences_are_wrapped_only_on_a_terminal(capsys, monkeypatch, terminal, shown):
    monkeypatch.setenv("COLUMNS", "16")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: terminal)
    explain("info: one two three")
    assert capsys.readouterr().out == shown
