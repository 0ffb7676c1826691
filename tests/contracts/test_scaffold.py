"""`headrace plugin new`. `.ci/plugins` also installs a generated package with pip."""

import ast
import re
import tomllib

import pytest
import yaml
from typer.testing import CliRunner

import headrace
from headrace.cli import app


@pytest.fixture
def new(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, ["plugin", "new", *arguments])


@pytest.mark.parametrize(
    "name",
    ["my_rotor", "My-Rotor", "class", "3blade", "no", "12", "Rötor mk.2", "水車", "turbines"],
)
def test_any_name_gives_a_working_package_with_that_model(new, install, tmp_path, name):
    assert new(name, "--dir", "made").exit_code == 0
    project = tomllib.loads((tmp_path / "made/pyproject.toml").read_text())["project"]
    module = project["entry-points"]["headrace"][name]
    assert re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)+", project["name"])
    assert module.isidentifier()
    assert module != "headrace_turbines"
    assert project["dependencies"] == []
    ast.parse((tmp_path / f"made/tests/test_{module}.py").read_text())

    source = (tmp_path / "made/src" / module / "__init__.py").read_text()
    install(name, package=project["name"], edit=lambda _: source)
    results = headrace.assess(tmp_path / "made/site.yaml")
    assert results["model"].values.tolist() == [name, "betz"]
    assert results["mean_power"].values[0] == pytest.approx(0.3 * 0.81 * 500 * 3.14159 * 8)
    assert CliRunner().invoke(app, ["plugin", "check", name]).exit_code == 0


def test_the_model_is_short_and_imports_only_from_headrace(new, tmp_path):
    new("my_rotor")
    source = (tmp_path / "headrace-my-rotor/src/headrace_my_rotor/__init__.py").read_text()
    imports = [node for node in ast.walk(ast.parse(source)) if "Import" in type(node).__name__]
    assert len(source.splitlines()) <= 30
    assert [node.module for node in imports] == ["headrace"]


@pytest.mark.parametrize("name", ["", " ", "../up", "a/b", 'a"b', "a\n", "_", "x" * 41])
def test_a_name_that_cannot_be_used_writes_nothing(new, tmp_path, name):
    done = new(name)
    assert (done.exit_code, "cannot name a model" in done.output) == (1, True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["betz", "Power-Curve", "headrace", "vortex"])
def test_a_name_that_is_taken_is_refused(new, monkeypatch, name):
    monkeypatch.setenv("HEADRACE_DISABLE_PLUGINS", "vortex")
    done = new(name)
    assert (done.exit_code, "is taken by headrace" in done.output) == (1, True)


@pytest.mark.parametrize("mine", ["site.yaml", "tests"])
def test_nothing_is_overwritten_or_half_written(new, tmp_path, mine):
    (tmp_path / mine).write_text("mine")
    done = new("my_rotor", "--dir", ".")
    assert (done.exit_code, f"{mine} is there already" in done.output) == (1, True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(mine, "mine")]


def test_an_existing_folder_with_other_files_is_used(new, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert new("my_rotor", "--dir", ".").exit_code == 0
    assert (
        yaml.safe_load((tmp_path / "site.yaml").read_text())["turbines"][0]["model"] == "my_rotor"
    )
