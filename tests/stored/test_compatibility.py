"""What users stored with, or wrote against, a release keeps working.

A folder `format-N` holds a site, its cached download and its outputs as that format had them.
"""

import json
import shutil
from pathlib import Path

import pytest
import xarray as xr

import headrace
from headrace.output.summary import summarise

STORED = sorted(Path(__file__).parent.glob("format-*"))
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
