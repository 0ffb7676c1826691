"""Sentences from the results, made fit for a reader: their own units, and no local paths."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import PureWindowsPath
from typing import Any

from headrace.numeric import DAY, MONTH_NAMES, YEAR
from headrace.output.wording.numbers import MISSING, Display, significant, with_unit

_TIMES = (("year", YEAR), ("day", DAY), ("hour", 3600), ("minute", 60), ("second", 1))


def file_name(path: str) -> str:
    """A file's name without its folders, which mean nothing to the reader and may be private."""
    return PureWindowsPath(path).name


def capitalised(text: str) -> str:
    """The text with its first letter raised, and the rest as it was."""
    return text[:1].upper() + text[1:]


def shown_parts(parts: Iterable[Any], show: Display) -> str:
    """A sentence that was stored in parts, with its figures in the reader's units."""
    return "".join(part if isinstance(part, str) else _amount(part, show) for part in parts)


def _amount(part: Mapping[str, Any], show: Display) -> str:
    scale = show.scale(part["value"], part["unit"])
    return with_unit(significant(part["value"] * scale.factor, trim=True), scale.unit)


def statement(finding: Mapping[str, Any], show: Display) -> str:
    """What a stored finding says, without its turbines' names or its remedy."""
    if "parts" in finding:
        return shown_parts(finding["parts"], show)
    # Results of 0.1.0 hold only the finished message.
    return str(finding["message"]).removeprefix(f"{', '.join(finding['turbines'])}: ")


def for_author(finding: Mapping[str, Any], show: Display) -> str:
    """A stored finding in full, for the one who can change the site file."""
    about = f"{', '.join(finding['turbines'])}: " if finding["turbines"] else ""
    return f"{about}{statement(finding, show)} {finding.get('remedy', '')}".rstrip()


@dataclass(frozen=True)
class Prose:
    """Words a text of the results for the report.

    One that is among the `sentences`, which hold their parts, gets the reader's units. Each of
    `paths` is cut down to its file's name. All else stays as it is.
    """

    show: Display
    sentences: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    paths: Iterable[str] = ()

    def __call__(self, text: str) -> str:
        text = shown_parts(self.sentences.get(text, [text]), self.show)
        for path in sorted(self.paths, key=len, reverse=True):
            text = text.replace(path, file_name(path))
        return text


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
