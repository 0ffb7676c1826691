"""The table of usual units, held against Pint."""

import random

import pint
import pytest

from headrace.common import unit_table, units

# Pint lacks these spellings or reads them otherwise, so each is compared with what it stands for.
MEANING = {
    name: meaning
    for meaning, names in {
        "m": "metro,metros,mètres",
        "ft": "'",
        "s": "sek,seg",
        "m**3": "cbm,mc",
        "dam**3": "tcm",
        "hm**3": "mcm",
        "GL": "gl",
        "ft**3": "cf,cft,cuft",
        "Mgallon": "mgal",
        "gallon/day": "gpd",
        "ft**3/day": "cfd",
        "ML/day": "mld,tcmd",
        "acre*ft/day": "afd",
        "acre*ft": "acre-ft,acre-feet,acre-foot,acre ft,acre feet,ac-ft,ac ft,af",
        "m/s": "mps",
        "knot": "kt,kts,knoten,noeuds,nœuds,nudos",
        "km/h": "kmh",
        "m**3/s": "cms,cumec,cumecs,m3s,m3ps",
        "ft**3/s": "cfs,cusec,cusecs,ft3s",
        "kft*ft**2/s": "kcfs",
        "l/s": "lps",
        "l": "lt,lts,litro,litros",
        "gallon/min": "gpm",
        "Mgallon/day": "mgd",
        "W": "w",
        "kW": "kw,kwe",
        "Wh": "wh",
        "kWh": "kwh",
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
    tables = [*unit_table.USUAL.items(), ("m3", unit_table._VOLUMES)]
    for held, table in tables:
        for name, factor in table.items():
            assert factor == pytest.approx(
                size(name, held), rel=1e-5 if "ac" in name or name.startswith("af") else 1e-12
            ), name


@pytest.mark.parametrize(
    ("text", "dimension", "meaning"),
    [
        ("kn", units.SPEED, "knot"),
        ("kN", units.FORCE, "kN"),
        ("MN", units.FORCE, "MN"),
        ("MW", units.POWER, "MW"),
        ("Ml/d", units.DISCHARGE, "megaliter/day"),
        ("ML/Day", units.DISCHARGE, "megaliter/day"),
        ("Mm3/Day", units.DISCHARGE, "hm**3/day"),
        ("million gallons per day", units.DISCHARGE, "Mgallon/day"),
        ("м³/с", units.DISCHARGE, "m**3/s"),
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


@pytest.mark.parametrize("text", ["mean", "a", "at", "mm3/d", "cm/s2", "ms"])
def test_other_words_are_not_usual_units(text):
    assert units.common_unit(text) is None


def test_every_case_and_spacing_of_a_known_unit_is_right_or_refused():
    """The sizes themselves are held against Pint above."""
    sizes = unit_table
    volumes = {name: size for name, size in sizes._VOLUMES.items() if name != "mm3"}
    rates = {units.SPEED: sizes.USUAL["m"], units.DISCHARGE: volumes | {"ML": 1e3, "Mm3": 1e6}}
    known = [
        (f"{amount}/{time}", kind, size / seconds)
        for kind, amounts in rates.items()
        for amount, size in amounts.items()
        for time, seconds in {"s": 1, "min": 60, "h": 3600, "d": 86_400, "day": 86_400}.items()
    ]
    known += [(n, k, size) for k in units._DIMENSIONS for n, size in sizes.USUAL[k.unit].items()]
    known += [("MW", units.POWER, 1e6), ("MN", units.FORCE, 1e6), ("kN", units.FORCE, 1e3)]
    chance, read = random.Random(1), 0
    for name, kind, size in known:
        mixed = "".join(chance.choice((letter.lower(), letter.upper())) for letter in name)
        for cased in {name, name.lower(), name.upper(), name.title(), mixed}:
            text = cased.replace("/", chance.choice(("/", " / ", "/ ", " per ")))
            if units.is_unit(text, kind):
                read += 1
                assert units.unit_factor(text, kind) == pytest.approx(size), text
    assert read > 3 * len(known)
