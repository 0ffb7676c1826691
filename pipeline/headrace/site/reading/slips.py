"""Slips of typing that YAML reads as something else, found from where its scalars stand."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from headrace.common.errors import quoted
from headrace.common.findings import Finding
from headrace.common.written_numbers import NUMBER, is_number

# The keys whose value is free text, which may well hold a "#".
_TEXT_KEYS = ("name", "author", "client", "file", "column", "sheet", "station", "notes")
_SEMICOLONS = re.compile(r"[-\d.]+(?:; ?[-\d.]+)+")
_GLUED = re.compile(r"([A-Za-z_]{2,}):([^\s/\\].*)")


def _gap(first: Any, second: Any, lines: Sequence[str]) -> str | None:
    """What stands between two events on one line."""
    end, start = first.end_mark, second.start_mark
    return lines[end.line][end.column : start.column] if end.line == start.line else None


def _cuts_a_number(first: Any, second: Any, lines: Sequence[str]) -> bool:
    before, after = (getattr(event, "value", "") for event in (first, second))
    return before[-1:].isdigit() and after[:1].isdigit() and _gap(first, second, lines) == ","


def split_in_list(events: Sequence[Any], lines: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Each place where "1,200" may be one number, in a list whose other commas have a space."""
    for place, event in enumerate(events):
        if _SEMICOLONS.fullmatch(getattr(event, "value", "")) and not event.style:
            yield place, "a list's values are parted by commas; write it as [1.5, 2.5]"
            return
    if not any((_gap(*pair, lines) or "").startswith(", ") for pair in pairwise(events)):
        return
    runs = [[0]]
    for place, pair in enumerate(pairwise(events), 1):
        if _cuts_a_number(*pair, lines):
            runs[-1].append(place)
        else:
            runs.append([place])
    for run in (run for run in runs if len(run) > 1):
        text = ",".join(events[place].value for place in run)
        if (found := NUMBER.match(text)) and "," in found[0] and is_number(found[0]):
            remedy = "write one number with no comma in it, or put a space after each comma"
            yield run[0], f"{quoted(text)} may be one value or {len(run)}; {remedy}"


def split_in_braces(value: Any, key: Any, lines: Sequence[str]) -> str | None:
    """The fault, if what YAML took for a `key` is the rest of the number in `value`."""
    if not _cuts_a_number(value, key, lines):
        return None
    text = f"{value.value},{key.value}"
    return (
        f"between braces the comma in {quoted(text)} ends the value; write the number with no "
        "comma, or put it in quotes"
    )


def glued_key(text: str) -> str | None:
    """The fault, if the text is a key and its value with no space between them."""
    found = _GLUED.fullmatch(text.strip().removeprefix("- ").strip())
    if found is None:
        return None
    return f"a colon needs a space after it; write {quoted(f'{found[1]}: {found[2]}')}"


def cut_by_comment(key: str, event: Any, lines: Sequence[str]) -> Finding | None:
    """A note, if the "#" that ends this text may have been meant as a part of it."""
    if key.lower() not in _TEXT_KEYS or getattr(event, "style", True):
        return None
    end = event.end_mark
    found = re.match(r" (#(?: ?\d|\w).*)", "".join(lines[end.line : end.line + 1])[end.column :])
    if found is None:
        return None
    message = (
        f"On line {end.line + 1} of the site file, YAML took {quoted(found[1])} for a comment, so "
        f"the {key} is {quoted(event.value)}."
    )
    return Finding("info", "comment_in_text", message, "To keep it, put the whole text in quotes.")
