"""Plugins that are really on the path, from their entry points to the outputs."""

import json
import subprocess
import sys

import pytest

import headrace
from headrace.contracts.registry import load_registry

SITE = {"velocity": 2, "depth": 6, "turbines": [{"model": "trial"}, {"model": "betz"}]}


def swap(old, new):
    return {"edit": lambda source: source.replace(old, new)}


def append(text):
    return {"edit": lambda source: source + text}


def describing(answer):
    method = f"    def describe(self, flow):\n        return {answer}\n\n@hookimpl"
    return swap("@hookimpl", method)


def test_a_plugin_is_assessed_with_the_cores_drivetrain(install, summary_of):
    install()
    assert summary_of(**SITE)["turbines"][0]["mean_power_kw"] == pytest.approx(0.2 * 0.81)


@pytest.mark.parametrize(
    ("plugin", "reason"),
    [
        (append("import no_such_library"), "No module named 'no_such_library'"),
        (append("def ("), "SyntaxError"),
        (append("raise SystemExit(3)"), "SystemExit: 3"),
        (swap("API = 1", "API = 2"), "written for plugin API 2, and this Headrace has API 1"),
        (swap("HEADRACE_API = 1", "from headrace import Newer\nHEADRACE_API = 2"), "plugin API 2"),
        (swap("HEADRACE_API = 1", ""), "add HEADRACE_API = 1"),
        (swap("@hookimpl", ""), "put @hookimpl above"),
        (swap("headrace_models", "headrace_model"), "unknown hook 'headrace_model'"),
        (swap("[Trial]", "Trial"), "returned no list"),
        (swap("return [Trial]", "pass"), "returned no list"),
        (swap("[Trial]", "[Trial()]"), "is not a model"),
        (swap("def compute", "def calculate"), "no compute method"),
        (swap('name = "trial"', ""), "has no name"),
        (swap('"trial"', '"trial"\n    cut_in: float = 1'), "which all models share"),
        (swap('"trial"', '"trial"\n    needs = ("velocity",)'), "needs must be a tuple of"),
        (swap('"trial"', '"trial"\n    blades: "Undefined" = 3'), "'Undefined' is not defined"),
        (append("@hookimpl\ndef headrace_readers():\n    return [Reader]"), "is not a reader"),
        (swap("Trial(Rotor):", "Trial(Rotor.__base__):\n    needs = ('speed',)"), "subclass Rotor"),
        (append("Trial.sized_for = lambda self, flow: None"), "return the model"),
        (append("Trial.peak_power = lambda self: 5"), "put @property above it"),
        (append("Trial.peak_power = np.nan"), "give a power in W"),
        ({"change": "power = np.where(flow.speed > 2.9, np.nan, power)"}, "at a speed of 2.9"),
        ({"change": "1 / 0"}, "ZeroDivisionError"),
        ({"change": "raise SystemExit"}, "SystemExit"),
        ({"change": "power = power * np.nan"}, "NaN or infinite power"),
        ({"change": "thrust = thrust / 0"}, "NaN or infinite thrust"),
        ({"change": "power = np.ones(7)"}, "shape (7,)"),
        ({"change": "power = 5.0"}, "shape ()"),
        ({"change": "power = -power"}, "negative power"),
        ({"change": "thrust = None"}, "no thrust"),
        ({"change": "return power"}, "return a Performance"),
        ({"change": "flow.speed[:] = 0"}, "read-only"),
        (describing("{}"), "return a Description"),
        (describing("Description(stages={'a': np.nan})"), "give a share"),
        (describing("Description({'a': flow.speed.repeat(2)})"), "several values"),
        (describing("Description(findings=[Finding('note', 'a', 'b')])"), "whose level is"),
    ],
)
def test_a_broken_plugin_fails_alone_and_says_why(install, summary_of, plugin, reason):
    install(**plugin)
    trial, betz = summary_of(**SITE)["turbines"]
    assert (trial["status"], trial["annual_energy_kwh"]) == ("failed", None)
    assert reason in trial["reason"]
    assert betz["mean_power_kw"] == pytest.approx(16.755, rel=1e-4)


def test_a_plugin_that_does_not_load_is_listed_when_every_model_is_tried(install, summary_of):
    install(**append("1 / 0"))
    status = {item["name"]: item["status"] for item in summary_of(velocity=2, depth=6)["turbines"]}
    assert (status["trial"], status["betz"], status["vortex"]) == ("failed", "ok", "skipped")


def test_two_plugins_with_one_name_is_an_error_that_names_both(install, summary_of):
    install()
    install(package="rival-turbines")
    trial, betz = summary_of(**SITE)["turbines"]
    assert (trial["status"], betz["status"]) == ("failed", "ok")
    assert "acme-turbines 2.5 and rival-turbines 2.5" in trial["reason"]


def test_a_plugin_cannot_replace_a_built_in_model(install):
    install("betz")
    registry = load_registry()
    assert "betz" not in registry.models
    assert "HEADRACE_DISABLE_PLUGINS=acme-turbines" in registry.clashes["betz"]


@pytest.mark.parametrize("off", ["trial", "Acme_Turbines", "helical, acme-turbines"])
def test_a_plugin_that_is_switched_off_is_not_even_imported(install, summary_of, monkeypatch, off):
    install(**append("1 / 0"))
    monkeypatch.setenv("HEADRACE_DISABLE_PLUGINS", off)
    assert not load_registry().broken
    with pytest.raises(headrace.SiteError, match="switched off"):
        summary_of(**SITE)


def test_a_model_whose_name_is_a_number_is_not_lost(install, summary_of):
    install("300")
    (turbine,) = summary_of(velocity=2, depth=6, turbines=[{"model": 300}])["turbines"]
    assert (turbine["model"], turbine["status"]) == ("300", "ok")


def test_a_failure_reaches_the_terminal_the_summary_and_the_report(install, command, tmp_path):
    install(change="raise ValueError('blade <b>off</b>')")
    install("chatty", package="chatty", **append("print('hello')"))
    (tmp_path / "reach.yaml").write_text(json.dumps({"kind": "river", **SITE}))
    done = command("run", "reach.yaml", "--json")
    assert done.returncode == 1
    assert [item["status"] for item in json.loads(done.stdout)[0]["turbines"]] == ["failed", "ok"]
    assert "blade <b>off</b>" in done.stderr
    assert "Traceback" not in done.stderr
    assert "blade &lt;b&gt;off" in (tmp_path / "out/reach/report.html").read_text()


def test_a_broken_section_costs_only_itself(install, tmp_path):
    hook = """
def good(turbine):
    yield Section(f"Notes on {turbine.name}", ["<i>plain</i>"])

@hookimpl
def headrace_sections():
    return [lambda turbine: 1 / 0, good]
"""
    install(**append(hook))
    headrace.write_report(headrace.assess({"kind": "river", **SITE}), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "Notes on trial" in page
    assert "&lt;i&gt;plain" in page
    assert "ZeroDivisionError" in page


def test_the_built_in_plugins_load_without_scipy_or_matplotlib(command):
    done = command("plugin", "check", "hydrokinetic", env={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "headrace_turbines.theory.kirchhoff" in imported
    # Older versions of xarray load SciPy themselves.
    code = "import sys, xarray; print(*sys.modules)"
    by_xarray = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy", "matplotlib"} & imported - set(by_xarray)


def test_every_public_name_loads():
    assert all(getattr(headrace, name) is not None for name in headrace.__all__)
    with pytest.raises(AttributeError):
        _ = headrace.Installation


def test_a_stage_may_have_the_label_of_one_of_the_cores(install):
    install(**describing("Description(stages={'Loss: cable': 0.5})"))
    results = headrace.assess({"kind": "river", "losses": {"cable": 0.1}, **SITE}).isel(turbine=0)
    shares = results["stage_share"].values[results["stage_name"].values == "Loss: cable"]
    assert shares == pytest.approx([0.5, 0.9])
