import numpy as np
import pytest

import headrace
from headrace.output.display import Display
from headrace.output.report.sections.weir import weir_view
from headrace.output.report.view import View


@pytest.fixture(scope="module")
def results(root):
    return headrace.assess(root / "sites/weir.yaml")


@pytest.fixture(scope="module")
def river(root):
    return np.loadtxt(
        root / "sites/data/stream_discharge.csv", delimiter=",", skiprows=2, usecols=1
    )


def test_the_section_gives_the_licence_and_each_machine(results, rendered, river):
    text = rendered(results).section("weir").text
    assert f"The first {np.quantile(river, 0.05):.2f} m³/s stays in the river, and 50%" in text
    words = ("50-year flood", "Installed", "Capacity factor", "screw", "kaplan", "vortex")
    assert all(word in text for word in words)


def test_the_charts_hold_the_power_and_the_water_of_the_record(results, river):
    compared, flows = weir_view(View(results, Display())).plots
    for mark in compared.marks:
        gross = float(results["gross_energy"].sel(turbine=mark.label)) / 8.766
        assert np.trapezoid(mark.y, mark.x) == pytest.approx(gross, rel=0.01)
    assert len(compared.marks) == 5
    _, left, taken, *_ = (np.asarray(mark.y) for mark in flows.marks)
    low, median = np.quantile(river, [0.05, 0.5])
    assert (left[100], taken[100]) == pytest.approx(((median + low) / 2, (median - low) / 2), 0.01)


def test_a_river_with_no_head_has_no_such_section(page_of):
    assert "weir" not in page_of("river").ids
