"""check, init, models and schema."""

import json
import subprocess
import sys

import jsonschema
import pytest
from typer.testing import CliRunner

import headrace
from headrace.cli import app
from headrace.cli.init import Kind
from headrace.site.reading.document import read_document


def invoke(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(invoke("schema").stdout)
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize("kind", Kind)
def test_each_starter_runs_as_it_is(tmp_path, kind, validator):
    assert invoke("init", tmp_path / "mill", "--kind", kind.value).exit_code == 0
    site = tmp_path / "mill/mill.yaml"
    results = headrace.assess(site)
    assert set(results["status"].values) == {"ok"}
    assert results["annual_energy"].sel(turbine=results["recommended"].item()) > 0
    validator.validate(read_document(site).data)


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "discharge.csv").write_text("mine")
    result = invoke("init", tmp_path)
    assert result.exit_code == 1
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_schema_takes_every_example_and_refuses_a_typo(root, shared, validator):
    for path in [*(root / "sites").rglob("*.yaml"), *(shared / "sites").glob("*.yaml")]:
        validator.validate(read_document(path).data)
    site = {"kind": "river", "velocity": 1}
    assert validator.is_valid({**site, "turbines": [{"model": "helical", "height": 2, "count": 2}]})
    assert not validator.is_valid({**site, "turbines": [{"model": "betz", "height": 2}]})
    assert not validator.is_valid({"kind": "river"})


def test_check_shows_what_was_read(tmp_path):
    rows = "".join(f"2026-01-{day:02},{'' if day == 3 else 100 * day}\n" for day in range(1, 6))
    (tmp_path / "a.csv").write_text(f"date,speed (cm/s)\n{rows}")
    (tmp_path / "a.yaml").write_text("kind: river\ndepth: 3\nvelocity: {file: a.csv}\n")
    result = invoke("check", tmp_path)
    assert result.exit_code == 0
    for fact in ("a.csv", "cm/s", "UTC", "2026-01-05", "1 day", "4 kept, 1 dropped", "1 to 5 m/s"):
        assert fact in result.stdout


def test_check_shows_each_warning_of_a_run(tmp_path, summary_of):
    site = tmp_path / "a.yaml"
    site.write_text(
        "kind: river\ndepth: 3\nlosses: {downtime: 95%}\n"
        "velocity: {values: [1, 1.2, 1.1, 1.4], unit: m/s, start: 2020-01-01, step: 1 day}\n"
        "turbines: [{model: hydrokinetic, diameter: 5 m}]\n"
    )
    warnings = [row for row in summary_of(site)["findings"] if row["level"] == "warning"]
    assert len(warnings) >= 3
    result = invoke("check", site)
    assert result.exit_code == 0
    assert result.stdout.count("warning: ") == len(warnings)
    assert all(row["remedy"] in result.stdout for row in warnings)
    assert list(tmp_path.iterdir()) == [site]


def test_check_goes_on_after_a_bad_site_and_keeps_text_as_text(tmp_path):
    (tmp_path / "a.yaml").write_text("kind: river\n")
    (tmp_path / "b.yaml").write_text('name: "[red]\\e[2J"\nkind: river\nvelocity: 1\n')
    result = invoke("check", tmp_path)
    assert result.exit_code == 1
    assert "a.yaml:1: velocity: is missing" in result.stderr
    assert "[red]\\x1b[2J" in result.stdout
    assert invoke("check", tmp_path / "nowhere").exit_code == 2


def test_models_lists_packages_and_parameters():
    listing = invoke("models").stdout
    assert all(word in listing for word in ("vortex", "headrace 0.", "pitch_angle"))
    assert "rotor_efficiency" in invoke("models", "hydrokinetic").stdout
    unknown = invoke("models", "helicle")
    assert unknown.exit_code == 2
    assert 'did you mean "helical"' in unknown.stderr


def test_a_plugin_can_be_switched_off_by_a_flag(command):
    assert "switched off: vortex" in command("models", "--disable-plugin", "vortex").stdout


def test_the_command_line_loads_without_the_numerical_libraries():
    code = "import sys, headrace.cli; print(*{'numpy', 'pydantic', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_a_river_run_without_a_report_loads_no_library_that_it_does_not_use(root):
    def loaded(code):
        heavy = {"pint", "scipy.stats", "matplotlib", "httpx"}
        code += f"; print(*sorted({heavy} & set(sys.modules)))"
        return subprocess.check_output([sys.executable, "-c", code, root / "sites/river.yaml"])

    run = (
        "import sys; from headrace.batch.pool import load_task; load_task(); import headrace;"
        "headrace.assess(sys.argv[1])"
    )
    assert loaded(run) == loaded("import sys, xarray")
