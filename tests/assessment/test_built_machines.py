"""The validation page says what the site files of its built machines give."""

import re

import pytest
import yaml

import headrace


@pytest.fixture(scope="module")
def page(root):
    return (root / "docs/validation.md").read_text("utf-8")


@pytest.fixture(scope="module")
def sites(page):
    found = map(yaml.safe_load, re.findall(r"^```yaml\n(.*?)^```", page, re.M | re.S))
    return {site["name"]: site for site in found}


def figure(value):
    return f"{float(f'{value:.3g}'):,.12g}"


def row(page, start):
    return next(line for line in page.splitlines() if line.startswith(f"| {start}"))


@pytest.mark.parametrize(
    ("start", "keys"),
    [("MeyGen, calm", {}), ("MeyGen, in waves", {"waves": {"height": 4, "period": "10 s"}})],
)
def test_meygen(page, sites, start, keys):
    pitched, plain = headrace.assess(sites["MeyGen"] | keys)["anchor_mass"].values / 1000
    whole = pitched + 500
    assert f"{figure(pitched)} t of ballast, {figure(whole)} t in all" in row(page, start)
    assert f"{whole / 1700:.2f} of the whole; {pitched / 1200:.2f} of the ballast" in row(
        page, start
    )
    assert 1 / 1.5 < whole / 1700 < 1.5
    assert f"{figure(plain)} t of ballast" in row(page, "MeyGen, with no control")


def test_rivgen(page, sites):
    found = headrace.assess(sites["RivGen"]).isel(turbine=0)
    assert found["buildable"]
    assert f"anchor of {figure(found['anchor_mass'] / 1000)} t" in row(page, "RivGen")
    assert f"{figure(found['design_load'] / 1000)} kN" in row(page, "RivGen")
    assert f"{figure(found['debris_load'] / 1000)} kN" in page


def test_orbital_o2(page, sites):
    found = headrace.assess(sites["Orbital O2"]).isel(turbine=0)
    assert found["buildable"]
    assert f"chains of {figure(found['chain_mass'])} kg/m" in row(page, "Orbital O2")
    assert f"{figure(found['anchor_mass'] / 1000)} t" in row(page, "Orbital O2")
    assert "support_heavy" in found.attrs["findings"]


def test_ober_grafendorf(page, sites):
    found = headrace.assess(sites["Ober-Grafendorf"]).isel(turbine=0)
    power, energy = float(found["rated_power"]) / 1000, float(found["p50"]) / 1000
    line = row(page, "Ober-Grafendorf")
    assert f"{figure(power)} kW on " in line
    assert f"{figure(energy)} MWh a year" in line
    assert f"{power / 10:.2f} of the power; {energy / 50:.2f} of the energy" in line
