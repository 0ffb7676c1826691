"""Headings for a table that has none, from a preamble that describes its columns in turn."""

import re
from collections.abc import Sequence

from headrace.records.cells.headings import Heading
from headrace.records.cells.shapes import plain
from headrace.records.layout.separators import Kind

_NAME = re.compile(
    r"(?i)\W*(name|long_name|column|col|channel|field|variable|parameter|spalte|colonne)"
    r"\W{0,2}\d*\s*[=:]\s*(.+)"
)
_UNIT = re.compile(r"(?i)\W*(?:units?|einheit|unité)\W{0,2}\d*\s*[=:]\s*(.*)")
_NUMBERED = re.compile(r"\W*(\d{1,3})[.:)]?\s+([^\W\d].*?)(?=\s+-?[\d.]+(?:\s|$)|$)")
_AROUND = " \t'\",;"


def legend_headings(above: Sequence[bytes], columns: Sequence[Kind]) -> list[Heading] | None:
    """The headings, if one key, as in "NAME = Speed" or "Column 2: Speed", comes once for each."""
    lines = [plain(line[:300]) for line in above]
    names: dict[str, list[str]] = {}
    for found in filter(None, map(_NAME.fullmatch, lines)):
        names.setdefault(found[1].lower(), []).append(found[2].strip(_AROUND))
    names["numbered"] = _numbered(lines)
    units = [found[1].strip(_AROUND) for found in map(_UNIT.fullmatch, lines) if found]
    every = list(range(len(columns)))
    # Spaces part a date from its time of day, though the two have one name.
    joined = [at for at in every if tuple(columns[max(at - 1, 0) : at + 1]) != ("date", "clock")]
    for places in (every, joined):
        for texts in names.values():
            if len(texts) == len(places) > 1:
                below = [(unit,) for unit in units] if len(units) == len(places) else []
                known = {
                    at: Heading(at, text, *below[number : number + 1])
                    for number, (at, text) in enumerate(zip(places, texts, strict=True))
                }
                return [known.get(at, Heading(at)) for at in every]
    return None


def _numbered(lines: list[str]) -> list[str]:
    """The first list that counts from 1, as in "2  Speed  m/s", without the figures after it."""
    texts: list[str] = []
    for found in map(_NUMBERED.match, lines):
        if found and int(found[1]) == len(texts) + 1:
            texts.append(" ".join(found[2].split()))
        elif len(texts) > 1:
            break
    return texts
