"""Logos, users' templates and plugins' sections."""

import base64
import re

import matplotlib
import pytest
import xarray as xr
from markupsafe import Markup

import headrace
from headrace import Chart, Row, Section
from headrace.contracts.registry import Registry
from headrace.output.templating import TemplateError
from headrace.results.netcdf import netcdf_bytes

LOGO = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'


@pytest.fixture
def site(tmp_path):
    """Write a site with these `report` keys and these files beside it, and return its path."""

    def write(report, **files):
        for name, content in files.items():
            path = tmp_path / name.replace("__", "/").replace("_", ".")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        turbines = "turbines: [{model: hydrokinetic, diameter: 10 ft}]"
        text = f"kind: river\nvelocity: 6 ft/s\n{turbines}\nreport: {report}\n"
        (tmp_path / "site.yaml").write_text(text)
        return tmp_path / "site.yaml"

    return write


def test_the_options_and_the_logo_travel_in_the_results(site, tmp_path, rendered):
    keys = "{units: us, paper: letter, author: Us, client: Them, logo: logo.svg}"
    (tmp_path / "results.nc").write_bytes(netcdf_bytes(headrace.assess(site(keys, logo_svg=LOGO))))
    (tmp_path / "logo.svg").unlink()
    with xr.open_dataset(tmp_path / "results.nc") as results:
        page, in_si = rendered(results), rendered(results, units="si")
    assert f"data:image/svg+xml;base64,{base64.b64encode(LOGO).decode()}" in page.html
    assert "Prepared for Them by Us" in page.text
    assert "size: letter" in page.html
    assert "6.00 ft/s" in page.text
    assert "1.83 m/s" in in_si.text


@pytest.mark.parametrize(
    ("keys", "files", "message"),
    [
        ("{logo: logo.png}", {"logo_png": b"words"}, "is not an image"),
        ("{logo: logo.png}", {"logo_png": b"\x89PNG" + bytes(500_000)}, "at most 400 kB"),
        ("{logo: logo.png}", {}, "there is no file"),
        ("{templates: house}", {}, "there is no folder"),
    ],
)
def test_bad_options_are_refused_with_their_line(site, keys, files, message):
    with pytest.raises(headrace.SiteError, match=rf"site\.yaml:4: report\.\w+: .*{message}"):
        headrace.assess(site(keys, **files))


def test_a_folder_overrides_and_wraps_templates(site, tmp_path, rendered):
    path = site(
        "{templates: house}",
        house__custom_css=b":root { --accent: teal; }",
        house__report__footer_html=b'{{ "<Ltd>" }}{% include "default/report/footer.html" %}',
    )
    results = headrace.assess(path)
    page = rendered(results)
    assert "--accent: teal" in page.html
    assert "<Ltd> Assessed on" in page.text
    assert "footer.html" in results.attrs["inputs"]

    (tmp_path / "house").rename(tmp_path / "moved")
    assert "own templates were not found" in rendered(results).text
    assert "<Ltd>" in rendered(results, templates=tmp_path / "moved").text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\n{% if %}", r"footer\.html:2: Expected an expression"),
        (b"\n\n{{ nonsense }}", r"footer\.html:3: 'nonsense' is undefined"),
        (b"{{ 1 / 0 }}", r"footer\.html:1: ZeroDivisionError"),
        (b"{{ 1 | nonsense }}", r"footer\.html:1: No filter named"),
        (b'{% include "absent.html" %}', r'footer\.html:1: there is no template "absent.html"'),
        (b'{% include "report/footer.html" %}', r"footer\.html:1: it includes itself"),
        (b"caf\xe9 ", r"footer\.html: it is not saved as UTF-8"),
    ],
)
def test_a_faulty_template_is_named(results_of, rendered, tmp_path, content, message):
    (tmp_path / "report").mkdir()
    (tmp_path / "report" / "footer.html").write_bytes(content)
    # This one spares each case the time of compiling the whole report.
    (tmp_path / "report.html").write_text('{% include "report/footer.html" %}')
    with pytest.raises(TemplateError, match=message):
        rendered(results_of("nothing"), templates=tmp_path)


def test_a_plugins_section_is_escaped_and_converted(results_of, rendered):
    def draw(figure):
        axes = figure.add_subplot(yscale="log", title=r"$\bad{$ <b> 水")
        axes.plot([1, 2], [10, 1000])

    def build(turbine):
        rows = [Row("Span", 3.048, "m"), Row("Blades", 3), Row(Markup("<b>"), "steel")]
        chart = Chart(draw, "A caption.", 'A "line".')
        length = f"It is {turbine.show(3.048, 'm')} long."
        yield Section(f"Sheet in {turbine.length_unit}", [length], rows, [chart])

    page = rendered(results_of("limits"), Registry(sections=[build]), units="us").section("models")
    assert "Sheet in ft: betz" in page.text
    assert "It is 10.0 ft long. Span 10.0 ft Blades 3 <b> steel" in page.text
    assert r"$\bad{$ <b> 水" in page.text
    assert "1,000" in page.text
    assert "mathdefault" not in page.html


def _raises(*_):
    raise RuntimeError("<broken>")


def _spoils(turbine):
    turbine.results["annual_energy"].values[...] = 0
    turbine.details.clear()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (_raises, "This section failed.* RuntimeError: <broken>"),
        (lambda _: ["words"], "it gave a str, where a Section is needed"),
        (lambda _: [Section("T", rows=[Row("bad", object())])], "This section failed"),
        (lambda _: [Section("T", charts=[Chart(_raises, "c", "a")])], "not be drawn.*<broken>"),
        (lambda _: [Section("T", charts=[Chart(print, "c", "a", -1)])], "not be drawn"),
    ],
)
def test_a_plugin_that_fails_costs_only_its_section(results_of, rendered, build, message):
    builders = [_spoils, build, lambda _: [Section("The next one")]]
    results = results_of("constant")
    page = rendered(results, Registry(sections=builders))
    assert re.search(message, page.text)
    assert "The next one" in page.text
    assert results["annual_energy"].all()


def test_the_users_matplotlib_settings_neither_matter_nor_change(results_of, page_of, rendered):
    expected = page_of("constant").html
    theirs = {"lines.marker": "x", "svg.fonttype": "path", "savefig.bbox": "tight"}
    with matplotlib.rc_context(theirs):
        assert rendered(results_of("constant")).html == expected
        assert matplotlib.rcParams["svg.fonttype"] == "path"
