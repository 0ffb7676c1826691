"""The words that agencies and loggers head their columns with, in their own languages."""

import re
import unicodedata
from functools import lru_cache


def word_set(text: str) -> frozenset[str]:
    """The words of a text, as a set."""
    return frozenset(text.split())


_FOLDED = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "đ": "d", "ı": "i"})
_WORD = re.compile(r"[^\W\d_]+|\d+")


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """The words of a heading in lower case and without accents: "VelMédia" is vel and media."""
    parted = re.sub(r"(?<=[a-zà-ÿ])(?=[A-Z])", " ", unicodedata.normalize("NFC", text))
    letters = unicodedata.normalize("NFKD", parted.casefold().translate(_FOLDED))
    return tuple(_WORD.findall("".join(c for c in letters if not unicodedata.combining(c))))


STATISTIC = word_set("std stdev stddev sd deviation err error unc uncertainty variance")
# What a heading measures. The first that matches wins, so "flow direction" is a direction and
# "wind speed" is none of ours.
QUANTITIES = {
    "note": word_set(
        "flag flags qc qa qual qcode quality qualite qualitat qualifier qualifiers qualification "
        "grade sym symbol symbole code cd status statut approval remark remarks comment comments "
        "note notes completeness interpolation kvalitet freigabestatus prufstatus methode "
        "continuite"
    ),
    "other": word_set(
        "wind wspd wdir gust wave waves swell sound air temp temperature temperatur temperatura "
        "wassertemperatur pressure salinity conductivity turbidity oxygen ph rain rainfall precip "
        "precipitation niederschlag battery batt volt voltage heading pitch roll tilt vertical "
        "boat ship vessel upward snr correlation lat latitude lon longitude sediment"
    )
    | STATISTIC,
    "direction": word_set(
        "direction directions dir dirn drct bearing richtung stromungsrichtung direccion direcao "
        "direzione richting retning riktning cdir currentdirection"
    ),
    "velocity": word_set(
        "velocity velocities vel speed spd cspd geschwindigkeit fliessgeschwindigkeit "
        "stromungsgeschwindigkeit vitesse velocidad velocidade velocita snelheid stroomsnelheid "
        "hastighet hastighed hitrost currentspeed velmedia скорость 流速"
    ),
    "depth": word_set(
        "depth tiefe wassertiefe profondeur profundidad profundidade profondita diepte dybde djup"
    ),
    "head": word_set("head fallhohe chute salto queda fallhoyde"),
    "level": word_set(
        "level stage height elevation waterlevel wasserstand pegel pegelstand niveau hauteur "
        "nivel cota livello waterstand vannstand vattenstand vedenkorkeus vodostaj уровень 水位"
    ),
    "discharge": word_set(
        "discharge flow flows streamflow flowrate inflow outflow abfluss durchfluss debit debits "
        "caudal vazao portata debiet afvoer vannforing vattenforing vandforing vattenflode "
        "virtaama rennsli pretok protok prutok prietok przeplyw vizhozam qobs debi расход 流量 "
        "유량"
    ),
}
# These mean a quantity only where they are the whole heading.
SYMBOLS = {"q": "discharge", "v": "velocity", "u": "velocity", "current": "velocity"}
LOAD = word_set("load demand consumption verbrauch consommation demanda consumo")
MEAN = word_set(
    "mean avg average ave daily mittel mittelwert tagesmittel moyen moyenne media medio"
)
EXTREME = word_set(
    "max min maximum minimum maxi mini maximo minimo maxima minima peak highest lowest tmx tmn "
    "hochstwert tiefstwert"
)
SUMMARY = word_set("total totals sum mean average summe mittel moyenne")
EAST = word_set("east eastward easting eastern ost est e u ve ue ucur uo veast ew")
NORTH = word_set("north northward northing northern nord n v vn un vcur vo vnorth ns")

TIME = word_set(
    "date dates time times datetime timestamp stamp datum zeit uhrzeit zeitpunkt zeitstempel heure "
    "horodate fecha hora data ora tijd dato tid tidspunkt aika paiva pvm czas cas utc gmt epoch "
    "serial datenum day tag jour yyyy yyyymmdd hhmm ts dt t дата время 日付 日時 时间 日期 "
    "klo kl tarih saat tanggal waktu 일시 날짜"
)
TIME_PARTS = {
    "year": word_set(
        "year yr yyyy yy y jahr annee an ano agno anno jaar ar vuosi rok leto yil tahun год 年 년"
    ),
    "month": word_set(
        "month mon mo mm m monat mois mes mese maand maned manad kuukausi mesec miesiac mesic "
        "bulan месяц 月 월"
    ),
    "day": word_set(
        "day dy dd d tag jour dia giorno dag paiva dan dzien den gun день 日 일 "
        "doy jday julian yday"
    ),
    "hour": word_set(
        "hour hours hr hh h stunde heure hora ora uur time hhmm zeit uhrzeit uhr godz час 時 时 시 "
        "klo kl godzina saat"
    ),
    "minute": word_set("minute minutes min mn mi mm minuto minuut"),
    "second": word_set("second seconds sec ss s sekunde seconde segundo"),
}
ZONE = word_set("tz timezone zone zeitzone fuseau")
UNIT = word_set(
    "unit units uom einheit parametereinheit unite unites unidad unidade unita eenheid enhet "
    "enhed yksikko enota jednotka"
)
STATION = word_set(
    "station stations site gauge gage location stn messstelle stationsname stationsnummer estacao "
    "estacion stazione stasjon sensor id staid stationid siteid name river gewasser riviere rio"
)
BIN = word_set("bin cell")
PARAMETER = word_set("param parameter parametre variable measure grandeur parametro")
COUNTER = word_set("record rec row index no nr num number n id sample scan ensemble unnamed count")
VALUE = word_set(
    "value values val wert messwert valeur valor valore waarde verdi varde result resultat"
)

DRY = word_set("dry zfl trocken sec seco seca asciutto torr")
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
COMPASS = {point: 22.5 * index for index, point in enumerate(_POINTS.split())}

_MONTH_NAMES = (
    "january januar janner janvier enero janeiro gennaio januari ianuarie styczen stycznia ocak "
    "январь января",
    "february februar fevrier febrero fevereiro febbraio februari februarie luty lutego subat "
    "февраль февраля",
    "march marz maerz mrz mars marzo marco maart mrt marts martie maret marzec marca марта",
    "april avril abril aprile aprilie kwiecien kwietnia nisan апрель апреля",
    "may mai mayo maio maggio mei maja mayis маи мая",
    "june juni juin junio junho giugno iunie czerwiec czerwca haziran июнь июня",
    "july juli juillet julio julho luglio iulie lipiec lipca temmuz июль июля",
    "august aout agosto augustus augusti agustus agustos sierpien sierpnia августа",
    "september septembre septiembre setembro settembre septembrie wrzesien wrzesnia eylul "
    "сентябрь сентября",
    "october oktober octobre octubre outubro ottobre octombrie pazdziernika ekim октябрь октября",
    "november novembre noviembre novembro noiembrie listopada kasim ноябрь ноября",
    "december dezember decembre diciembre dezembro dicembre desember decembrie grudzien grudnia "
    "aralik декабрь декабря",
)


@lru_cache(maxsize=256)
def month_number(name: str) -> int:
    """The month from 1 that a name or its first letters stand for, or 0."""
    start = "".join(words(name.lower()))
    found = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if len(start) >= 3 and any(known.startswith(start) for known in names.split())
    ]
    return found[0] if len(found) == 1 else 0


def names_time(text: str) -> bool:
    """Whether a heading says nothing but "date", "time" or the like."""
    return bool(words(text)) and TIME.issuperset(words(text))


def quantity_named(name: tuple[str, ...]) -> str:
    """The key of QUANTITIES that these words name, or the empty string."""
    for quantity, known in QUANTITIES.items():
        if known.intersection(name):
            return quantity
    bare = [word for word in name if word not in MEAN and not word.isdigit()]
    return SYMBOLS.get(bare[0], "") if len(bare) == 1 else ""
