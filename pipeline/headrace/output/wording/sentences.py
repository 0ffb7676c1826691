"""Sentences from the results, made fit for a reader: their own units, and no local paths."""

import re
from collections.abc import Iterable
from datetime import date
from pathlib import PureWindowsPath

from headrace.numeric import DAY, MONTH_NAMES, YEAR
from headrace.output.wording.numbers import MISSING, SPACE, Display, significant, with_unit

_NUMBER = r"[-−]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:e[-+]?\d+)?"
_UNIT = r"(?:k?W/m[2²]|kg/m[3³]|kg/m|m[3³]/s|m/s|m[2²]|[kM]?N[ ·]m|[kM]?N|kg|tonnes?|t|km|m|kWh)"
# The first number of a range shares the second's unit. After "by" or "factor of" it has none.
_FIRST = (
    rf"(?:(?<=between )(?P<low>{_NUMBER})(?P<and> and )"
    rf"|(?<!by )(?<!factor of )(?P<start>{_NUMBER})(?P<to> to |–| × | by ))"
)
_FIGURE = rf"(?<![\w.,/])(?:{_FIRST})?(?P<number>{_NUMBER})[ {SPACE}](?P<unit>{_UNIT})(?![\w/·])"
# A sentence, or the clause that ends one, that tells the author what to type in the site file.
_KEY = r'"[a-z_]+(?:: [^"]*)?"'
_CLAUSE = r"(?:[^.;]|\.(?=\S))*"
_ORDER = r"(?i:add|check|choose|give|list|name|raise|remove|set|share|take|use)\b"
_ADVICE = re.compile(
    rf"(?:(?<=\.) |; )(?:{_KEY}|(?:{_ORDER}|{_CLAUSE} can be given as){_CLAUSE}{_KEY}){_CLAUSE}"
    r"(?P<stop>\.|$)"
)
_TIMES = (("year", YEAR), ("day", DAY), ("hour", 3600), ("minute", 60), ("second", 1))
_PLAIN_POWERS = str.maketrans("²³", "23")
_RAISED_POWERS = str.maketrans("23", "²³")


def file_name(path: str) -> str:
    """A file's name without its folders, which mean nothing to the reader and may be private."""
    return PureWindowsPath(path).name


def capitalised(text: str) -> str:
    """The text with its first letter raised, and the rest as it was."""
    return text[:1].upper() + text[1:]


def without_advice(text: str) -> str:
    """A finding for the investor, who has no site file to change."""
    return _ADVICE.sub(lambda match: match["stop"] if match[0].startswith(";") else "", text)


class Prose:
    """Rewrites the SI figures in a sentence for display.

    What stands in double quotes is something to type, and stays as it is. So do the `names`
    that the user gave. Each of `paths` is cut down to its file's name.

    A sentence's figure is rounded already. Where it is one of the `known` (value, unit), that
    value is converted instead, so that the sentence agrees with the tables to the last digit.
    """

    def __init__(
        self,
        show: Display,
        names: Iterable[str] = (),
        paths: Iterable[str] = (),
        known: Iterable[tuple[float, str]] = (),
    ) -> None:
        self._show = show
        self._unrounded = {(float(f"{value:.3g}"), unit): value for value, unit in known}
        self._paths = sorted(paths, key=len, reverse=True)
        # Only a name that holds a figure needs shelter. One such as "2" would split a number.
        figured = sorted((name for name in names if re.search(_FIGURE, name)), key=len)
        kept = "|".join([*map(re.escape, reversed(figured)), r'"[^"]*"'])
        self._pattern = re.compile(f"(?P<kept>{kept})|{_FIGURE}")

    def __call__(self, sentence: str) -> str:
        for path in self._paths:
            sentence = sentence.replace(path, file_name(path))
        return self._pattern.sub(self._rewritten, sentence)

    def _rewritten(self, match: re.Match[str]) -> str:
        if match["kept"]:
            return match["kept"]
        first, joint = match["low"] or match["start"], match["and"] or match["to"]
        written = [*([first] if first else []), match["number"]]
        values = [float(number.replace(",", "").replace("−", "-")) for number in written]
        # A small SI figure stays as written: its author chose its digits.
        if self._show.system == "si" and max(values) < 1000 and "e" not in "".join(written):
            numbers, unit = written, match["unit"].translate(_RAISED_POWERS)
        else:
            unit = match["unit"].translate(_PLAIN_POWERS)
            values = [self._unrounded.get((value, unit), value) for value in values]
            scale = self._show.scale(values, unit)
            numbers, unit = [scale.number(value) for value in values], scale.unit
        return with_unit((joint or "").join(numbers), unit)


def long_date(instant: str) -> str:
    """An ISO time as "1 August 2009"."""
    day = date.fromisoformat(instant[:10])
    return f"{day.day} {MONTH_NAMES[day.month - 1]} {day.year}"


def duration(seconds: float | None) -> str:
    """A length of time in the unit that suits it, such as "10 minutes" or "1 day"."""
    if seconds is None:
        return MISSING
    name, size = next((step for step in _TIMES if seconds >= step[1]), _TIMES[-1])
    number = significant(seconds / size, trim=True)
    return with_unit(number, name if number == "1" else f"{name}s")
