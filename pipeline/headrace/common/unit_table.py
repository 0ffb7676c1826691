"""The units that water is measured in, as the field spells them."""

import math
import re
import unicodedata
from functools import lru_cache

FOOT, _GALLON, POUND = 0.3048, 0.003785411784, 0.45359237
POUND_FORCE = POUND * 9.80665


def _spelt(*sizes: tuple[float, str]) -> dict[str, float]:
    return {name: size for size, names in sizes for name in names.split(",")}


# The usual units, in lower case and with the field's own spellings. They spare a run the loading
# of Pint, which also lacks some and would misread others: to it, "cms" is centimetres.
_LENGTHS = _spelt(
    (1, "m,meter,meters,metre,metres,metro,metros,mètres"),
    (0.01, "cm,centimeter,centimeters,centimetre,centimetres"),
    (0.001, "mm,millimeter,millimeters,millimetre,millimetres"),
    (1000, "km,kilometer,kilometers,kilometre,kilometres"),
    (FOOT, "ft,foot,feet,'"),
    (FOOT / 12, "in,inch,inches"),
)
_DURATIONS = _spelt(
    (1, "s,sec,secs,second,seconds,sek,seg"),
    (60, "min,minute,minutes"),
    (3600, "h,hr,hour,hours"),
    (86_400, "d,day,days"),
)
# After a stroke these are durations too. Alone they are other words, or name a column of dates.
_PER = _DURATIONS | _spelt(
    (1, "sn,det,detik,sekunde,seconde,segundo"),
    (3600, "std,stunde,heure,hora,uur"),
    (86_400, "j,jour,tag,dia,día,dag,døgn,dygn,giorno,vrk,gün,hari"),
)
_VOLUMES = {
    **{
        form.format(name): size**3
        for name, size in _LENGTHS.items()
        for form in ("{}3", "cubic {}", "cu {}")
    },
    **_spelt(
        (1, "cbm,mc,kl,kilolitre,kilolitres,kiloliter,kiloliters"),
        (0.001, "l,lt,lts,litro,litros,liter,liters,litre,litres,dm3"),
        (1000, "megalitre,megalitres,megaliter,megaliters,dam3,tcm"),
        (1e6, "gl,gigalitre,gigalitres,gigaliter,gigaliters,hm3,mcm"),
        (FOOT**3, "cf,cft,cuft"),
        (_GALLON, "gal,gallon,gallons"),
        (1e3 * _GALLON, "kgal"),
        (1e6 * _GALLON, "mgal"),
        (43_560 * FOOT**3, "acre-ft,acre-feet,acre-foot,acre ft,acre feet,ac-ft,ac ft,af"),
    ),
}
# Lower case would make these a billion times smaller, or more.
_MEGA_VOLUMES = {"ML": 1000.0, "Ml": 1000.0, "Mm3": 1e6}
_RATES = {"m/s": _LENGTHS, "m3/s": _VOLUMES}
USUAL = {
    "m": _LENGTHS,
    "m2": {"m2": 1.0, "ft2": FOOT**2, "km2": 1e6},
    "m/s": _spelt(
        (1, "mps"),
        (FOOT, "fps"),
        (1852 / 3600, "kt,kts,knot,knots,knoten,noeuds,nœuds,nudos"),
        (1 / 3.6, "kmh,kph"),
        (0.44704, "mph"),
    ),
    "m3/s": _spelt(
        (1, "cms,cumec,cumecs,m3s,m3ps"),
        (FOOT**3, "cfs,cusec,cusecs,ft3s"),
        (1000 * FOOT**3, "kcfs"),
        (0.001, "lps"),
        (_GALLON / 60, "gpm"),
        (1e6 * _GALLON / 86_400, "mgd"),
        (_GALLON / 86_400, "gpd"),
        (FOOT**3 / 86_400, "cfd"),
        (1000 / 86_400, "mld,tcmd"),
        (43_560 * FOOT**3 / 86_400, "afd"),
    ),
    "kg/m3": {"kg/m3": 1.0},
    "W": _spelt((1, "w,watt,watts"), (1000, "kw,kwe,kilowatt,kilowatts")),
    "J": _spelt((3600, "wh"), (3.6e6, "kwh")),
    "N": _spelt((1, "n,newton,newtons"), (POUND_FORCE, "lbf")),
    "kg": _spelt((1, "kg"), (1000, "t,tonne,tonnes"), (POUND, "lb")),
    "s": _DURATIONS,
    "rad": _spelt(
        (1, "rad,radian,radians"),
        (math.pi / 180, "deg,degs,degree,degrees,°,grad,degrés,grados,graus"),
        (math.pi / 180, "degt,deg t,deg true,degree true,degrees true,°t,° true,true"),
    ),
    "rad/s": {"rad/s": 1.0, "rpm": math.pi / 30},
    "1": _spelt((1, ",-,1,fraction,dimensionless"), (0.01, "%,percent,pct")),
}
# Here the case of a letter changes the unit.
_BY_CASE = {
    "m/s": {"kn": 1852 / 3600},
    "W": {"MW": 1e6},
    "J": {"MWh": 3.6e9},
    "N": {"kN": 1e3, "KN": 1e3, "kn": 1e3, "MN": 1e6},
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
