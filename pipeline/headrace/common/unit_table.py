"""The table of units: the size of each, for input and output, and the field's spellings."""

import math
import re
import unicodedata
from functools import lru_cache

FOOT, POUND, _GALLON = 0.3048, 0.45359237, 0.003785411784
_LBF, _ACRE_FOOT = POUND * 9.80665, 43_560 * FOOT**3
HOUR, DAY = 3600.0, 86_400.0
YEAR = 365.25 * DAY

# Under each SI unit: a symbol, its size, and the lower-case spellings that an input may have for
# it. Those spare a run the loading of Pint, which also lacks some and would misread others: to it,
# "cms" is centimetres. A unit without spellings is read by Pint, or as one unit per another.
_TABLE: dict[str, list[tuple[str, float, str]]] = {
    "m": [
        ("m", 1, "m,meter,meters,metre,metres,metro,metros,mètres"),
        ("cm", 0.01, "cm,centimeter,centimeters,centimetre,centimetres"),
        ("mm", 0.001, "mm,millimeter,millimeters,millimetre,millimetres"),
        ("km", 1000, "km,kilometer,kilometers,kilometre,kilometres"),
        ("ft", FOOT, "ft,foot,feet,'"),
        ("in", FOOT / 12, "in,inch,inches"),
    ],
    "m2": [("m2", 1, "m2"), ("ft2", FOOT**2, "ft2"), ("km2", 1e6, "km2")],
    "m3": [
        ("m3", 1, "cbm,mc,kl,kilolitre,kilolitres,kiloliter,kiloliters"),
        ("L", 0.001, "l,lt,lts,litro,litros,liter,liters,litre,litres,dm3"),
        ("ML", 1000, "megalitre,megalitres,megaliter,megaliters,dam3,tcm"),
        ("Mm3", 1e6, "gl,gigalitre,gigalitres,gigaliter,gigaliters,hm3,mcm"),
        ("ft3", FOOT**3, "cf,cft,cuft"),
        ("US gal", _GALLON, "gal,gallon,gallons"),
        ("kgal", 1e3 * _GALLON, "kgal"),
        ("Mgal", 1e6 * _GALLON, "mgal"),
        ("af", _ACRE_FOOT, "acre-ft,acre-feet,acre-foot,acre ft,acre feet,ac-ft,ac ft,af"),
    ],
    "s": [
        ("s", 1, "s,sec,secs,second,seconds,sek,seg"),
        ("min", 60, "min,minute,minutes"),
        ("h", HOUR, "h,hr,hour,hours"),
        ("days", DAY, "d,day,days"),
        ("year", YEAR, ""),
    ],
    "m/s": [
        ("m/s", 1, "mps"),
        ("ft/s", FOOT, "fps"),
        ("knots", 1852 / HOUR, "kt,kts,knot,knots,knoten,noeuds,nœuds,nudos"),
        ("km/h", 1 / 3.6, "kmh,kph"),
        ("mph", 0.44704, "mph"),
    ],
    "m2/s": [("m2/s", 1, ""), ("ft2/s", FOOT**2, "")],
    "m3/s": [
        ("m3/s", 1, "cms,cumec,cumecs,m3s,m3ps"),
        ("ft3/s", FOOT**3, "cfs,cusec,cusecs,ft3s"),
        ("kcfs", 1000 * FOOT**3, "kcfs"),
        ("L/s", 0.001, "lps"),
        ("gpm", _GALLON / 60, "gpm"),
        ("mgd", 1e6 * _GALLON / DAY, "mgd"),
        ("gpd", _GALLON / DAY, "gpd"),
        ("ft3/d", FOOT**3 / DAY, "cfd"),
        ("ML/d", 1000 / DAY, "mld,tcmd"),
        ("af/d", _ACRE_FOOT / DAY, "afd"),
    ],
    "kg": [
        ("kg", 1, "kg"),
        ("t", 1000, "t,tonne,tonnes"),
        ("lb", POUND, "lb"),
        ("short tons", 2000 * POUND, ""),
    ],
    "kg/m": [("kg/m", 1, ""), ("lb/ft", POUND / FOOT, "")],
    "kg/m3": [("kg/m3", 1, "kg/m3"), ("lb/ft3", POUND / FOOT**3, "")],
    "W": [
        ("W", 1, "w,watt,watts"),
        ("kW", 1000, "kw,kwe,kilowatt,kilowatts"),
        *[("MW", 1e6, ""), ("GW", 1e9, ""), ("TW", 1e12, "")],
    ],
    "W/m2": [("W/m2", 1, ""), ("kW/m2", 1e3, ""), ("W/ft2", FOOT**-2, "")],
    "J": [
        *[("J", 1, ""), ("Wh", HOUR, "wh"), ("kWh", 3.6e6, "kwh")],
        *[("MWh", 3.6e9, ""), ("GWh", 3.6e12, ""), ("TWh", 3.6e15, "")],
    ],
    "N": [
        *[("N", 1, "n,newton,newtons"), ("kN", 1e3, ""), ("MN", 1e6, ""), ("GN", 1e9, "")],
        *[("lbf", _LBF, "lbf"), ("kip", 1e3 * _LBF, "")],
    ],
    "N/m": [("N/m", 1, ""), ("kN/m", 1e3, ""), ("lbf/ft", _LBF / FOOT, "")],
    "N*m": [
        *[("N*m", 1, ""), ("kN*m", 1e3, ""), ("MN*m", 1e6, ""), ("GN*m", 1e9, "")],
        *[("lbf*ft", _LBF * FOOT, ""), ("kip*ft", 1e3 * _LBF * FOOT, "")],
    ],
    "N*m/kg": [
        *[("N*m/kg", 1, ""), ("N per kg/m", 1, ""), ("kN per kg/m", 1e3, "")],
        ("lbf per lb/ft", _LBF * FOOT / POUND, ""),
    ],
    "rad": [
        ("rad", 1, "rad,radian,radians"),
        ("degree", math.pi / 180, "deg,degs,degree,degrees,°,grad,degrés,grados,graus"),
        ("°", math.pi / 180, "degt,deg t,deg true,degree true,degrees true,°t,° true,true"),
    ],
    "rad/s": [("rad/s", 1, "rad/s"), ("rpm", math.pi / 30, "rpm")],
    "1": [("1", 1, ",-,1,fraction,dimensionless"), ("%", 0.01, "%,percent,pct")],
}
SIZE = {symbol: float(size) for rows in _TABLE.values() for symbol, size, _ in rows}
USUAL = {
    si: {name: SIZE[unit] for unit, _, names in rows if names for name in names.split(",")}
    for si, rows in _TABLE.items()
    if any(names for *_, names in rows)
}
# A key of the summary, or of a model's own figures, ends in its unit. Longer endings come first.
_KEY_ENDINGS = {
    **{"_m3_s": "m3/s", "_m2_s": "m2/s", "_m_s": "m/s", "_w_m2": "W/m2", "_kg_m3": "kg/m3"},
    **{"_rad_s": "rad/s", "_m": "m", "_m2": "m2", "_m3": "m3", "_kw": "kW", "_w": "W"},
    **{"_kwh": "kWh", "_knm": "kN*m", "_nm": "N*m", "_kn": "kN", "_n": "N", "_kg": "kg"},
    **{"_rpm": "rpm", "_deg": "degree"},
}
# After a stroke these are durations too. Alone they are other words, or name a column of dates.
_PER = USUAL["s"] | {
    **dict.fromkeys(("sn", "det", "detik", "sekunde", "seconde", "segundo"), 1.0),
    **dict.fromkeys(("std", "stunde", "heure", "hora", "uur"), HOUR),
    **dict.fromkeys(("j", "jour", "tag", "dia", "día", "dag", "døgn", "dygn"), DAY),
    **dict.fromkeys(("giorno", "vrk", "gün", "hari"), DAY),
}
# A volume is read only as a part of a discharge.
_VOLUMES = USUAL.pop("m3") | {
    form.format(name): size**3
    for name, size in USUAL["m"].items()
    for form in ("{}3", "cubic {}", "cu {}")
}
# Lower case would make these a billion times smaller, or more.
_MEGA_VOLUMES = {"ML": SIZE["ML"], "Ml": SIZE["ML"], "Mm3": SIZE["Mm3"]}
_RATES = {"m/s": USUAL["m"], "m3/s": _VOLUMES}
# Here the case of a letter changes the unit.
_BY_CASE = {
    "m/s": {"kn": SIZE["knots"]},
    "W": {"MW": SIZE["MW"]},
    "J": {"MWh": SIZE["MWh"]},
    "N": dict.fromkeys(("kN", "KN", "kn"), SIZE["kN"]) | {"MN": SIZE["MN"]},
}
_FOREIGN = {
    **{"м": "m", "см": "cm", "мм": "mm", "км": "km", "л": "l", "вт": "W", "квт": "kW"},
    **{"с": "s", "сек": "s", "мин": "min", "ч": "h", "час": "h", "сут": "d", "куб": "cu"},
    **{"米": "m", "厘米": "cm", "立方米": "m3", "秒": "s", "日": "d", "天": "d"},
}
_FOREIGN_WORD = re.compile("[а-яА-Я\u4e00-\u9fff]+")
# Spellings with two readings, neither of which may be taken, and what to write instead.
_TWO_READINGS = {
    r"m[lL] ?/.*": 'write "ML/d" for megalitres a day, or give it in "L/s"',
    r"(?:mm|mM|MM)3 ?/.*": 'write "Mm3/d" for million cubic metres a day',
    r"Dm3 ?/.*": 'write "dam3" for a thousand cubic metres, or "dm3" for a litre',
    r"m[wW]h?": 'write "MW" for megawatts',
    r"(?i:tons?)": 'write "tonne" or "short_ton"',
}


@lru_cache(maxsize=4096)
def tidied(unit: str) -> str:
    """One spelling for "m³·s⁻¹", "m^3 per s", "m3_s" and their like."""
    text = re.sub(r"(?<=10)(?=[³⁶])", "^", _mended(unit).replace("º", "°"))
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("куб.м", "куб м")
    text = _FOREIGN_WORD.sub(lambda word: _FOREIGN.get(word[0].lower(), word[0]), text)
    text = " ".join(re.sub(r"(?<=[^\W\d])(?:\^|\*\*)|[{}]", "", text).replace("_", " ").split())
    text = re.sub(r"(?i)[ .*·⋅]?(s|sec|h|d|day)-1$", r"/\1", text)
    text = re.sub(r"(?i) ?/ ?| (?:per|pro|par|por|a) | (?=(?:s|sec)$)", "/", text)
    return re.sub(r"(?<=[a-z])\.", "", text) if text.lower().startswith("cu") else text


def _mended(unit: str) -> str:
    """Undo UTF-8 that was read as a Western code page, as in "mÂ³/s"."""
    return unit.replace("Ã‚", "").replace("Â", "")


def ambiguity_of(unit: str) -> str | None:
    """The remedy for a spelling that has two readings."""
    text = tidied(unit)
    return next((say for form, say in _TWO_READINGS.items() if re.fullmatch(form, text)), None)


def usual_size(text: str, held: str) -> float | None:
    """The size in `held` of a `tidied` unit, if it is one of the usual ones."""
    if text in _BY_CASE.get(held, ()):
        return _BY_CASE[held][text]
    amount, _, time = text.partition("/")
    per = _PER.get(time.lower())
    if held == "m3/s" and per and amount in _MEGA_VOLUMES:
        return _MEGA_VOLUMES[amount] / per
    if ambiguity_of(text):
        return None
    if text.lower() in USUAL.get(held, ()):
        return USUAL[held][text.lower()]
    size = _RATES.get(held, {}).get(amount.lower())
    return size / per if size and per else None


def split_key(key: str) -> tuple[str, str]:
    """A key such as "mean_power_kw" as its name and its unit, which is "" if it has none."""
    ending = next((ending for ending in _KEY_ENDINGS if key.endswith(ending)), "")
    return key.removesuffix(ending), _KEY_ENDINGS.get(ending, "")
