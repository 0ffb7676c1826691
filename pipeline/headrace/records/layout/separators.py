"""What parts the cells of a text file, and what kind of thing each cell holds."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

from headrace.records.cells.dates import date_form
from headrace.records.cells.numbers import spelling
from headrace.records.cells.shapes import NINES, plain

Kind = Literal["empty", "number", "date", "clock", "text"]

# WIDE is two spaces or more, so that a cell may hold single ones; SPACES is any run of them.
WIDE, SPACES = "  ", " "
SEPARATORS = ("\t", ";", "|", ",", WIDE, SPACES)
PADDING = b" \t\"'="
_GAPS = frozenset([b"nan", b"na", b"n/a", b"#n/a", b"null", b"none"])
_COMMENT = re.compile(rb"\s*\"?(?:#(?!N/A|[A-Z/\d]+[!?])|%|!|//)")


def is_comment(line: bytes) -> bool:
    """Whether the line begins as a comment does."""
    return bool(_COMMENT.match(line))


def is_gap_row(line: bytes, separator: str) -> bool:
    """Whether a line holds numbers and marks such as "NaN", with one mark at least."""
    cells = [cell.lower() for cell in split(line, separator)]
    others = (plain(cell.translate(NINES)) for cell in cells if cell not in _GAPS)
    return not _GAPS.isdisjoint(cells) and all(kind_of(c) in ("number", "empty") for c in others)


def split(line: bytes, separator: str) -> list[bytes]:
    """The cells of a line. Quotes that do not pair up protect nothing."""
    parts = line.split(b'"')
    if len(parts) % 2 == 0:
        parts = [line]
    pattern = {WIDE: rb"\s{2,}|\t", SPACES: rb"\s+"}.get(separator) or re.escape(separator.encode())
    parts[::2] = [re.sub(pattern, b"\n", part) for part in parts[::2]]
    marked = b'"'.join(parts)
    if separator in (WIDE, SPACES):
        marked = marked.strip()
    return [cell.strip(PADDING) for cell in marked.split(b"\n")]


@lru_cache(maxsize=4096)
def kind_of(shape: str) -> Kind:
    """What a cell of this shape holds. A date that is all digits counts as a number."""
    if not shape:
        return "empty"
    if "9" not in shape:
        return "text"
    if spelling(shape):
        return "number"
    if found := date_form(shape):
        return "date" if found.has_date else "clock"
    return "text"


def kinds(line: bytes, separator: str) -> tuple[Kind, ...]:
    """The kind of each cell of a line."""
    return _profile(line.translate(NINES), separator)[0]


@lru_cache(maxsize=4096)
def _profile(shape: bytes, separator: str) -> tuple[tuple[Kind, ...], float]:
    """The kinds of the cells, and the share of the line's digits that lie in well-formed ones."""
    cells = [plain(cell) for cell in split(shape, separator)]
    found = tuple(map(kind_of, cells))
    digits = [cell.count("9") for cell, kind in zip(cells, found, strict=True) if kind != "text"]
    is_cut_wrongly = separator in (WIDE, SPACES) and any(
        cell.startswith((";", "|", ",")) or cell.endswith((";", "|", ",")) for cell in cells
    )
    if len(cells) < 2 or is_cut_wrongly or not any(digits):
        return found, 0.0
    # Prose often holds one number; a row holds two things or more.
    return found, sum(digits) / shape.count(b"9") * (1 if sum(map(bool, digits)) > 1 else 0.1)


def find_separator(lines: Iterable[bytes]) -> str | None:
    """The separator that leaves the most lines as whole numbers and dates."""
    counted = Counter(line.translate(NINES) for line in lines)
    # A line of data has more digits than a line of prose, and so more say.
    shapes = [
        (shape, count * min(shape.count(b"9"), 12))
        for shape, count in counted.items()
        if not is_comment(shape)
    ]
    total = sum(weight for _, weight in shapes)
    best, best_score = None, 0.0
    for separator in SEPARATORS:
        score = sum(
            weight * _profile(shape, separator)[1]
            for shape, weight in shapes
            if weight and (separator.encode() in shape or separator in (WIDE, SPACES))
        )
        # Spaces also cut what tabs cut, and the prose around it.
        margin = 1.3 if best == "\t" and separator in (WIDE, SPACES) else 1.02
        if score > best_score * margin:
            best, best_score = separator, score
        if best_score * 1.02 >= total:
            break
    return best
