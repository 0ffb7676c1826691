"""What users stored with, or wrote against, a release keeps working.

Each folder holds sites, a cached download and outputs as a release wrote them: `format-1` is from
0.1.0. That of 0.2.0 also has a plugin and a user's template.
"""

import json
import re
import shutil
from pathlib import Path

import pytest
import xarray as xr

import headrace
from headrace.output.summary import summarise
from headrace.output.workbook import results_workbook

HERE = Path(__file__).parent
STORED = [HERE / "format-1", HERE / "release-0.2.0"]
# The address that the cached download is filed under. Offline, nothing is sent to it.
ADDRESS = "http://127.0.0.1:48151"

RELEASED_NAMES = """
    assess write_report check_model hookimpl percent Finding
    HeadraceError SiteError DataError MissingInputError
    Model Rotor Flow Performance Description Curve Column Columns
    Reader Request Readings Profile Section SectionBuilder SectionContext Chart Row
    Quantity Angle Coefficient Discharge Efficiency Force Fraction Length Power
    RotationalSpeed Speed
    ANGLE DISCHARGE FORCE LENGTH POWER RATIO SPEED GRAVITY
"""


@pytest.fixture(params=STORED, ids=lambda path: path.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)


def keys(node, prefix=""):
    """Every path of keys in a JSON value, with the value at its end."""
    if isinstance(node, dict | list):
        for key, item in node.items() if isinstance(node, dict) else enumerate(node):
            yield from keys(item, f"{prefix}/{key}")
    else:
        yield prefix, node


def test_the_public_names_are_those_that_were_released():
    assert sorted(RELEASED_NAMES.split()) == headrace.__all__
    assert all(getattr(headrace, name) is not None for name in headrace.__all__)


def test_stored_results_give_their_summary_and_a_report(stored):
    then = dict(keys(json.loads((stored / "outputs/mill/summary.json").read_text())))
    with xr.open_dataset(stored / "outputs/mill/results.nc") as results:
        now = dict(keys(summarise(results)))
        headrace.write_report(results, stored / "report.html")
    assert {key: now[key] for key in then} == then
    assert "Mill reach" in (stored / "report.html").read_text("utf-8")


def test_a_stored_site_runs_from_its_cache_and_carries_its_history_on(stored, command):
    folder = stored / "outputs/mill"
    history = (folder / "history.jsonl").read_text()
    then = json.loads((folder / "summary.json").read_text())
    variables = {"HEADRACE_CACHE": str(stored / "cache"), "HEADRACE_USGS_URL": ADDRESS}
    flags = ("--offline", "--force", "--no-report", "--json", "--out", "outputs")
    done = command("run", "mill.yaml", *flags, env=variables)
    assert done.returncode == 0, done.stderr

    (now,) = json.loads(done.stdout)
    assert now["resource"]["samples"] == 10
    assert now["resource"]["max_discharge_m3_s"] == pytest.approx(19_000 * 0.3048**3)
    del then["findings"]
    assert dict(keys(then)).keys() <= dict(keys(now)).keys()
    first, second = (folder / "history.jsonl").read_text().splitlines(keepends=True)
    assert first == history
    assert json.loads(second)["changes"]["since"] == json.loads(first)["time"]


@pytest.fixture
def release(tmp_path, monkeypatch):
    """The set of 0.2.0, with its plugin installed and its cache in use."""
    folder = shutil.copytree(STORED[1], tmp_path, dirs_exist_ok=True)
    monkeypatch.syspath_prepend(folder / "plugin")
    monkeypatch.setenv("HEADRACE_CACHE", str(folder / "cache"))
    monkeypatch.setenv("HEADRACE_USGS_URL", ADDRESS)
    return folder


@pytest.mark.parametrize("name", ["mill", "village", "weir"])
def test_a_site_gives_the_figures_and_variables_of_its_release(release, name):
    then = json.loads((release / "outputs" / name / "summary.json").read_text())
    results = headrace.assess(release / f"{name}.yaml", offline=True)
    now = summarise(results)
    for key in ("verdict", "recommended"):
        assert now[key] == then[key]

    def codes(summary):
        return [row["code"] for row in summary.pop("findings") if row["code"] != "cache_used"]

    assert codes(now) == codes(then)
    figures = {key: value for key, value in keys(then) if isinstance(value, int | float)}
    assert {key for key, value in keys(then) if value is None} == {
        key for key, value in keys(now) if value is None
    }
    # The release took Student's t from a series that is good to a thousandth.
    assert {key: dict(keys(now))[key] for key in figures} == pytest.approx(figures, rel=2e-3)
    with xr.open_dataset(release / "outputs" / name / "results.nc") as stored:
        for key, old in stored.variables.items():
            new = results.variables[key]
            assert (new.dims, new.attrs.get("units")) == (old.dims, old.attrs.get("units")), key


@pytest.mark.parametrize("name", ["village", "weir"])
def test_stored_results_of_every_stage_open_whole(release, name):
    folder = release / "outputs" / name
    with xr.open_dataset(folder / "results.nc") as results:
        assert summarise(results) == json.loads((folder / "summary.json").read_text())
        headrace.write_report(results, release / "report.html")
        assert results_workbook(results).startswith(b"PK")
    assert "Cash flow at P50" in (release / "report.html").read_text("utf-8")


def test_a_released_plugin_and_template_work_unedited(release):
    headrace.write_report(headrace.assess(release / "village.yaml"), release / "report.html")
    page = " ".join((release / "report.html").read_text("utf-8").split())
    assert "In the water, with a hub of 0.300 m." in page
    (own,) = re.findall('<p id="own">(.*?)</p>', page)
    assert own == "Ferry village | 1.64 m/s | paddle | 2 | 76.6% | si | None | None | record"
