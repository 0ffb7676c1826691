"""What the lines above a table state: its unit, zone, dates, time step and missing values."""

import re
from collections.abc import Iterable, Iterator
from itertools import takewhile

from headrace.common.units import DISCHARGE, DURATION, Dimension, common_unit
from headrace.records.cells.dates import date_form
from headrace.records.cells.vocabulary import (
    QUANTITIES,
    TIME_PARTS,
    UNIT,
    month_number,
    quantity_named,
    word_set,
    words,
)
from headrace.site.fields.quantities import ABBREVIATIONS, zone_named

Lines = Iterable[tuple[int, str]]

_TOKEN = re.compile(r"[^\s,;:=|()\[\]{}\"'#]+")
_LONGEST_UNIT = 5
_MISSING = re.compile(
    r"(?i)missing|no[ _-]?data|no value|fill[ _]?value|null|invalid|rinval|\bgaps?\b|\bnan?\b|"
    r"fehlwert|fehlend|lücke|ausfall|manquant|lacune|faltante|ausente|sin dato|mancant|mangl|saknas"
)
_DECLARES = re.compile(r"(?i)code|indicat|marked|denot|shown as|given as|_value|fill|sentinel|flag")
_CODE = re.compile(r"(?<![\d.:/-])-?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?(?![\d:/%]|-\d|\.\d| ?%)")
_OF_FLAGS = re.compile(r"(?i)column|quality|\bq[ac]\b|\bflags?\b|\bcode \d")
_USUAL_CODE = re.compile(r"-.*|9[9.,]*9[.,]?0*|3276[78]|65535|8888+|.*[eE].*")
_ZONE = re.compile(
    r"(?<![A-Za-z])(?:(?:UTC|GMT) ?[-+−] ?\d\d?(?::?\d\d|\.\d+)?|[A-Z][a-z]+/[A-Z][A-Za-z_/]+|"
    rf"(?:{'|'.join(name for name in ABBREVIATIONS if len(name) > 2)})(?![A-Za-z]))"
)
_ABOUT_ZONE = re.compile(
    r"(?i)time[ _]?zone|zeitzone|zeitbezug|fuseau|zona hor|tidszon|tidssone|\btz|utc[ _]offset|"
    r"\b(?:times|timestamps|dates|zeiten|zeitangaben|heures)\b|\btime(?: is| in|:)"
)
_FACTOR = re.compile(
    r"(?i)\W*(?:\w+\.)?(?:multiplier|(?:scal(?:e|ing)|multiplication|skalierungs)?[ _]?fa[ck]tor"
    r"|facteur)[\s:=;,|]+(10+|0[.,]0*1)(?:[.,]0+)?\W*"
)

_NINES = str.maketrans("012345678", "9" * 9)
_TIME_TOKEN = re.compile(r"[^\s,;=|\"'()\[\]]+")
_LONGEST_DATE = 6
_YEAR = re.compile(
    r"(?<![\d.,/:])(?<!\d-\d\d-)(?:1[89]|20)\d\d(?![\d/:]|[.,]\d|-\d\d-| ?(?:k?m|ft))"
)
_BEFORE_YEAR = re.compile(r"([^\W\d_]{3,10})\W{1,2}(?:de )?\d{4}")
# A line with one of these dates the file, and not its readings.
_OF_THE_FILE = word_set(
    "printed created exported generated retrieved downloaded issued updated modified saved "
    "calibrated calibration copyright erstellt gedruckt stand edite imprime genere"
)
_START = word_set("start starting begin beginning first since beginn anfang debut inicio inizio")
_STEP = word_set(
    "step timestep interval increment intervall zeitschritt intervalle intervalo intervallo dt"
)


def stated_unit(lines: Lines, quantity: str, dimension: Dimension, column: tuple[str, ...]) -> str:
    """The unit that the lines give for a quantity, if they agree on one."""
    found: dict[int, dict[float, str]] = {}
    for _, line in lines:
        fitting = [
            (label, unit, known)
            for label, unit in labelled_units(line)
            if (known := common_unit(unit, dimension))
        ]
        # In "Units: m/s for wind, cm/s for current", the words come after their units.
        if len({known for _, _, known in fitting}) > 1 and not quantity_named(fitting[0][0]):
            continue
        for label, unit, known in fitting:
            if rank := _rank(label, quantity, dimension, column):
                found.setdefault(rank, {}).setdefault(round(known.factor, 12), unit)
    best = list(found[max(found)].values()) if found else []
    return best[0] if len(best) == 1 else ""


def unit_of_column(lines: Lines, dimension: Dimension, column: tuple[str, ...]) -> str:
    """The unit that follows a column's own name, as in "Q_mean (cfs)", if there is only one."""
    found = {
        known.factor: unit
        for _, line in lines
        for label, unit in labelled_units(line)
        if column and label[-len(column) :] == column and (known := common_unit(unit, dimension))
    }
    return found.popitem()[1] if len(found) == 1 else ""


def speaks_of_others(lines: Lines, quantity: str, dimension: Dimension) -> bool:
    """Whether the lines also give the unit, or the name, of a column of something else."""
    for _, line in lines:
        units = list(labelled_units(line))
        others = [label for label, unit in units if not common_unit(unit, dimension)]
        if any(quantity_named(label) not in ("", "note", quantity) for label in others):
            return True
        if not UNIT.isdisjoint(words(line)[:1]) and (others or not units):
            return True
    return False


def sole_unit(lines: Lines) -> str:
    """The unit on a line such as "Unit: cm", whatever it measures: the file may hold something
    other than what is asked of it."""
    found = {
        unit
        for _, line in lines
        for label, unit in labelled_units(line)
        if label and label[-1] in UNIT and len(label) <= 3 and not quantity_named(label)
    }
    return found.pop() if len(found) == 1 else ""


def _rank(
    label: tuple[str, ...], quantity: str, dimension: Dimension, column: tuple[str, ...]
) -> int:
    """Score how likely a unit after these words is to be the column's, from 0."""
    named = quantity_named(label)
    is_declared = not UNIT.isdisjoint(label)
    if column and label[-len(column) :] == column:
        return 3
    if named not in ("", "note", quantity) and dimension is not DISCHARGE:
        return 0
    if is_declared:  # "Altitude units: ft" speaks of something else
        return 2 if named or dimension.name != "length" or len(label) <= 2 else 0
    return int(
        not QUANTITIES.get(quantity, frozenset()).isdisjoint(label) or dimension is DISCHARGE
    )


def labelled_units(line: str) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each unit in a line, with the words before it. The unit of a figure, as in "mean 12 cfs",
    is that figure's alone."""
    line = re.sub(r"(?i)\b(cubic|per)-|-(?=per\b)", r"\1 ", line)
    tokens = _TOKEN.findall(line.replace("CUNIT", " unit ").replace("|*|", " "))
    at = label = 0
    while at < len(tokens):
        for size in range(min(_LONGEST_UNIT, len(tokens) - at), 0, -1):
            unit = " ".join(tokens[at : at + size]).rstrip(".")
            if unit.lower() not in ("in", "", "-", "1", "true") and common_unit(unit):
                is_figure = at > 0 and re.fullmatch(r"[-+]?[\d.]+", tokens[at - 1])
                is_scaled = unit[0].isdigit() and UNIT.isdisjoint(words(" ".join(tokens[:at])))
                has_factor = re.match(
                    r"(?i)(?:x|×|\*|thousands?|millions?)\d*$", "".join(tokens[at + size :][:1])
                )
                is_multiple = re.search(r"(?i)thousand|million|hundred", " ".join(tokens[label:at]))
                if not (is_figure or is_scaled or has_factor or is_multiple):
                    yield words(" ".join(tokens[label:at])), unit
                at += size
                label = label if tokens[at : at + 1] == ["or"] else at
                break
        else:
            at += 1


def stated_factor(lines: Lines) -> str:
    """The power of ten on a line such as "Multiplier: 0.01"."""
    found = (_FACTOR.fullmatch(line) for _, line in lines)
    return next((match[1].replace(",", ".") for match in found if match), "")


def declared_missing(lines: Lines) -> tuple[float, ...]:
    """The numbers that the lines say stand for no reading. "Missing days: 12" declares none."""
    codes: list[float] = []
    for _, line in lines:
        for part in re.split(r"\|\*\||\. ", line.replace("−", "-")):
            if not (subject := _MISSING.search(part)):
                continue
            found = _CODE.findall(part, subject.start()) or _CODE.findall(part)[-1:]
            is_declared = len(found) == 1 and _DECLARES.search(part) and not _OF_FLAGS.search(part)
            codes += [
                float(code.replace(",", "."))
                for code in (found if is_declared else takewhile(_USUAL_CODE.fullmatch, found))
            ]
    return tuple(codes)


def zone_in(text: str) -> str | None:
    """The one zone that a heading or a line names."""
    spaced = re.sub(
        r"(?i)(?:^|_|\b|TZ)(utc|gmt)(?![a-z])", lambda name: f" {name[1].upper()}", text
    )
    found = set(_ZONE.findall(spaced))
    if len(found) > 1:  # as in "MEZ (UTC+1)"
        found = {name for name in found if name[-1].isdigit() or "/" in name}
    try:
        return found.pop() if len(found) == 1 and zone_named(min(found)) else None
    except ValueError:
        return None


def stated_zone(lines: Lines) -> str | None:
    """The zone that the lines give for the times, if they agree on one."""
    found = set()
    for _, line in lines:
        about = _ABOUT_ZONE.search(line)
        if about and not re.search(r"\d:\d\d:\d\d|\d{4}-\d\d-\d\d", line):
            offset = re.fullmatch(r"\W*?([-+]\d\d?(?::?\d\d)?)\W*", line[about.end() :])
            found.add(f"UTC{offset[1]}" if offset else zone_in(line[about.start() :]))
    found.discard(None)
    return found.pop() if len(found) == 1 else None


def date_order(texts: Iterable[str]) -> str | None:
    """The order "dmy", "mdy" or "ymd", from a pattern such as DD/MM/YYYY or %d.%m.%Y."""
    found = set()
    for text in texts:
        pattern = re.sub(r"%-?([dmy])", r"\1\1", text.lower().replace("%e", "%d"))
        for order, form in (
            ("dmy", r"(?:dd?|tt|jj|gg)[-/. ]mm?[-/. ](?:yy|jj|aa)"),
            ("mdy", r"mm?[-/. ]dd?[-/. ]yy"),
            ("ymd", r"(?<!y)yy[-/. ]mm?[-/. ]d"),
        ):
            if re.search(form, pattern):
                found.add(order)
    return found.pop() if len(found) == 1 else None


def _dates_in(line: str) -> Iterator[str]:
    """Each date in a line, with its time of day if it has one."""
    tokens, at = _TIME_TOKEN.findall(re.sub(r"(?<=[^\W\d]):", " ", line[:300])), 0
    while at < len(tokens):
        for size in range(min(_LONGEST_DATE, len(tokens) - at), 0, -1):
            text = " ".join(tokens[at : at + size])
            form = date_form(text.translate(_NINES))
            # A long number is more often a station's, and so is a short one after a date.
            is_bare = form and (text.isdigit() or ("hour" in form.spans and ":" not in text))
            # Any word would pass for the day of the week.
            is_led = date_form(text.partition(" ")[2].translate(_NINES)) and tokens[at].isalpha()
            if form and "day" in form.spans and not is_bare and not is_led:
                yield text
                at += size - 1
                break
        at += 1


def _of_readings(lines: Lines) -> list[str]:
    return [line for _, line in lines if _OF_THE_FILE.isdisjoint(words(line))]


def title_date(lines: Lines) -> str:
    """The date that the lines give for the rows below them, if they give just one."""
    texts = _of_readings(lines)
    starts = [line for line in texts if not _START.isdisjoint(words(line))]
    for candidates in (starts, texts):
        if len(found := {date for line in candidates for date in _dates_in(line)}) == 1:
            return found.pop()
    return ""


def title_year(lines: Lines) -> int | None:
    """The year that the lines give for the rows below them. Of "2019-2020", it is the later."""
    texts = _of_readings(lines)
    plain = [
        line
        for line in texts
        if len(words(line)) == 1 or any(len(w) > 2 and w in TIME_PARTS["year"] for w in words(line))
    ]
    for candidates in (plain, texts):
        found = {int(year) for line in candidates for year in _YEAR.findall(line)}
        if found and max(found) - min(found) <= 1:
            return max(found)
    return None


def title_month(lines: Lines) -> int | None:
    """The month that the lines name just before a year, if they name just one."""
    names = (name for line in _of_readings(lines) for name in _BEFORE_YEAR.findall(line))
    found = set(map(month_number, names)) - {0}
    return found.pop() if len(found) == 1 else None


def stated_start(lines: Lines) -> tuple[str, str | None]:
    """The time at which the lines say that the record starts, if any, and its zone."""
    texts = [line for line in _of_readings(lines) if not _START.isdisjoint(words(line))]
    found = {(date, zone_in(line)) for line in texts for date in _dates_in(line)}
    if len(found) != 1:
        return "", None
    date, zone = found.pop()
    # "Start date" and "Start time" may have a line each.
    clocks = {clock for line in texts for clock in re.findall(r"\d\d?:\d\d\S*(?: [AP]M)?", line)}
    return f"{date} {clocks.pop()}" if ":" not in date and len(clocks) == 1 else date, zone


def stated_step(lines: Lines) -> float | None:
    """The seconds between rows, if the lines agree on them."""
    texts = [line for _, line in lines if not _STEP.isdisjoint(words(line))]
    found = {seconds for line in texts if (seconds := _seconds(line))}
    return found.pop() if len(found) == 1 else None


def _seconds(line: str) -> float:
    """Parse a time step such as "10 min", "(s): 600", "00:10:00" or "0 0 10 0 (day hr min sec)"."""
    if clock := re.search(r"(?<![\d:])(\d+):(\d\d):(\d\d(?:\.\d+)?)(?![\d:])", line):
        return 3600 * float(clock[1]) + 60 * float(clock[2]) + float(clock[3])
    numbers = [float(text.replace(",", ".")) for text in re.findall(r"\d+(?:[.,]\d+)?", line)]
    sizes = [
        0.001 if word == "ms" else known.factor
        for word in re.findall(r"[^\W\d_]+", line)
        if (known := common_unit("s" if word == "ms" else word, DURATION))
    ]
    if len(numbers) != len(sizes):
        return 0.0
    return sum(number * size for number, size in zip(numbers, sizes, strict=True))
