"""What the lines above a table say of its times: its date, its year, its start and its step."""

import re
from collections.abc import Iterator

from headrace.common.units import DURATION, common_unit
from headrace.records.cells.dates import date_form
from headrace.records.cells.vocabulary import TIME_PARTS, month_number, word_set, words
from headrace.records.layout.preamble import Lines, zone_in

_NINES = str.maketrans("012345678", "9" * 9)
_TOKEN = re.compile(r"[^\s,;=|\"'()\[\]]+")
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


def _dates_in(line: str) -> Iterator[str]:
    """Each date in a line, with its time of day if it has one."""
    tokens, at = _TOKEN.findall(re.sub(r"(?<=[^\W\d]):", " ", line[:300])), 0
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


def start(lines: Lines) -> tuple[str, str | None]:
    """The time at which the lines say that the record starts, if any, and its zone."""
    texts = [line for line in _of_readings(lines) if not _START.isdisjoint(words(line))]
    found = {(date, zone_in(line)) for line in texts for date in _dates_in(line)}
    if len(found) != 1:
        return "", None
    date, zone = found.pop()
    # "Start date" and "Start time" may have a line each.
    clocks = {clock for line in texts for clock in re.findall(r"\d\d?:\d\d\S*(?: [AP]M)?", line)}
    return f"{date} {clocks.pop()}" if ":" not in date and len(clocks) == 1 else date, zone


def step(lines: Lines) -> float | None:
    """The seconds between rows, if the lines agree on them."""
    texts = [line for _, line in lines if not _STEP.isdisjoint(words(line))]
    found = {seconds for line in texts if (seconds := _seconds(line))}
    return found.pop() if len(found) == 1 else None


def _seconds(line: str) -> float:
    """As in "10 min", "(s): 600", "00:10:00" and "0 0 10 0 (day hr min sec)"."""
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
