"""The table of usual units, held against Pint."""

import pint
import pytest

from headrace import units

# Pint lacks these spellings or reads them otherwise, so each is compared with what it stands for.
MEANING = {
    name: meaning
    for meaning, names in {
        "m": "metro,metros,mètres",
        "ft": "'",
        "s": "sek,seg",
        "m**3": "cbm,mc",
        "acre*ft": "acre-ft,acre-feet,acre ft,acre feet,ac-ft,af",
        "m/s": "mps",
        "knot": "kt,kts,knoten,noeuds,nudos",
        "km/h": "kmh",
        "m**3/s": "cms,cumec,cumecs,m3s,m3ps",
        "ft**3/s": "cfs,cusec,cusecs,ft3s",
        "kft*ft**2/s": "kcfs",
        "l/s": "lps",
        "gallon/min": "gpm",
        "Mgallon/day": "mgd",
        "W": "w",
        "kW": "kw,kwe",
        "N": "n",
        "degree": "°,grad,degrés,grados,graus,degt,deg t,deg true,degree true,degrees true,°t,"
        "° true,true",
        "dimensionless": ",-,1,fraction",
        "percent": "pct",
    }.items()
    for name in names.split(",")
}


@pytest.fixture(scope="module")
def size():
    registry = pint.UnitRegistry()

    def size(name, held):
        if name.startswith(("cubic ", "cu ")):
            return size(name.split(" ", 1)[1], "m") ** 3
        if name.endswith("3") and "/" not in name and name not in MEANING:
            return size(name[:-1], "m") ** 3
        name, held = (MEANING.get(text, text) for text in (name, held))
        name, held = (text.replace("3", "**3").replace("****", "**") for text in (name, held))
        name, held = (text.replace("m2", "m**2").replace("ft2", "ft**2") for text in (name, held))
        return registry.Quantity(1, name).to(held).magnitude

    return size


def test_every_entry_agrees_with_pint(size):
    tables = [*units._USUAL.items(), ("m3", units._VOLUMES)]
    for held, table in tables:
        for name, factor in table.items():
            assert factor == pytest.approx(
                size(name, held), rel=1e-5 if "ac" in name or name == "af" else 1e-12
            ), name


@pytest.mark.parametrize(
    ("text", "dimension", "meaning"),
    [
        ("kn", units.SPEED, "knot"),
        ("kN", units.FORCE, "kN"),
        ("MN", units.FORCE, "MN"),
        ("MW", units.POWER, "MW"),
        ("Ml/d", units.DISCHARGE, "megaliter/day"),
        ("cm s-1", units.SPEED, "cm/s"),
        ("ms-1", units.SPEED, "m/s"),
        ("Feet per second", units.SPEED, "ft/s"),
        ("m³·s⁻¹", units.DISCHARGE, "m**3/s"),
        ("cu. ft/sec", units.DISCHARGE, "ft**3/s"),
        ("10^3 m3/d", units.DISCHARGE, "dam**3/day"),
    ],
)
def test_spellings(size, text, dimension, meaning):
    assert units.common_unit(text, dimension).factor == pytest.approx(size(meaning, dimension.unit))


@pytest.mark.parametrize("text", ["mean", "a", "at", "Mm3/d", "cm/s2", "ms"])
def test_other_words_are_not_usual_units(text):
    assert units.common_unit(text) is None
