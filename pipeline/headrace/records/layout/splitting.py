"""Finds a text table's separator, and splits its lines into cells.

Each line is cut by itself, so a stray quote or a ragged row harms no other, and every row keeps
its line number for the messages.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from headrace.common.numeric import Flags, Indices
from headrace.records.cells.dates import date_form
from headrace.records.cells.numbers import spelling
from headrace.records.cells.shapes import NINES, Cells, distinct, joined, plain
from headrace.records.cells.vocabulary import SUMMARY

Kind = Literal["empty", "number", "date", "clock", "text"]

# WIDE is two spaces or more, so that a cell may hold single ones; SPACES is any run of them.
WIDE, SPACES = "  ", " "
SEPARATORS = ("\t", ";", "|", ",", WIDE, SPACES)
PADDING = b" \t\"'="
_GAPS = frozenset([b"nan", b"na", b"n/a", b"#n/a", b"null", b"none"])
_COMMENT = re.compile(rb"\s*\"?(?:#(?!N/A|[A-Z/\d]+[!?])|%|!|//)")

_BLOCK = 1 << 20
_WIDEST = 200
_NEWLINE, _SPACE, _TAB, _QUOTE = b'\n \t"'
_IS_PADDING = np.isin(np.arange(256), list(PADDING))
_MAY_OPEN_COMMENT = np.isin(np.arange(256), list(b"#%!/"))


def is_comment(line: bytes) -> bool:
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


@dataclass(frozen=True)
class Dialect:
    """How lines are cut. Where spaces part the cells, a blank cell leaves no trace: a line with
    fewer than `width` cells is then cut at `gutters`, if the columns are aligned."""

    separator: str
    width: int = 0
    gutters: tuple[float, ...] = ()

    @property
    def is_spaced(self) -> bool:
        return self.separator in (WIDE, SPACES)


class Lines(Protocol):
    """Lines whose cells can be had a column at a time."""

    def __len__(self) -> int: ...

    def cells(self, column: int) -> Cells: ...


class Block:
    """Whole lines, of which `data` ends the last. `first_line` is the number of the first."""

    def __init__(self, data: bytes, dialect: Dialect, first_line: int = 1) -> None:
        self.data, self.dialect, self.first_line = data, dialect, first_line
        self._bytes = np.frombuffer(data + bytes(_WIDEST), np.uint8)
        text = self._bytes[: len(data)]
        is_end = text == _NEWLINE
        self.line_ends = np.flatnonzero(is_end)
        self.line_starts = np.concatenate([[0], self.line_ends[:-1] + 1])
        parts = self._separators(text) | is_end
        if dialect.is_spaced:
            edges = np.flatnonzero(np.diff(parts, prepend=True))
            self.starts, self.ends = edges[::2], edges[1::2]
            self.first = np.searchsorted(self.starts, self.line_starts)
        else:
            self.ends = np.flatnonzero(parts)
            self.starts = np.concatenate([[0], self.ends[:-1] + 1])
            self.first = np.concatenate([[0], np.flatnonzero(is_end[self.ends])[:-1] + 1])
        self._columns: dict[int, Cells] = {}
        self.counts: Indices = np.diff(self.first, append=len(self.starts))

    def __len__(self) -> int:
        return len(self.line_ends)

    def line(self, row: int) -> bytes:
        return self.data[self.line_starts[row] : self.line_ends[row]]

    def cell(self, row: int, column: int) -> str:
        """One cell, for a message."""
        return plain(self.cells(column)[row])

    def cells(self, column: int) -> Cells:
        """One column without its padding and quotes, blank where a line is too short."""
        if column not in self._columns:
            self._columns[column] = self._cut(column)
        return self._columns[column]

    def fill_down(self, column: int, rows: Flags, above: bytes) -> bytes:
        """Give a column's blanks among `rows` the cell above them. Returns the last one."""
        cells = np.append(above, self.cells(column)[rows])
        cells = cells[np.maximum.accumulate(np.where(cells != b"", np.arange(len(cells)), 0))]
        self._columns[column] = self.cells(column).astype(cells.dtype)
        self._columns[column][rows] = cells[1:]
        return bytes(cells[-1])

    def joined(self, columns: list[int]) -> Cells:
        """Several columns as one."""
        return joined([self.cells(column) for column in columns])

    def _cut(self, column: int) -> Cells:
        if not len(self.starts):
            return np.zeros(len(self), "S1")
        index, present = self._locate(column)
        starts = self.starts[index]
        lengths = np.where(present, np.minimum(self.ends[index] - starts, _WIDEST), 0)
        width = max(int(lengths.max()), 1)
        # A view in which a cell begins at every byte.
        everywhere: Cells = np.ndarray(len(self.data), f"S{width}", self._bytes, strides=(1,))
        cells = everywhere[starts]
        if lengths.min() < width:
            masks = np.tri(width + 1, width, -1, np.uint8).view(cells.dtype)[:, 0]
            cells.view(np.uint8)[...] *= masks[lengths].view(np.uint8)
        edges = _IS_PADDING[self._bytes[starts]] | _IS_PADDING[self._bytes[starts + lengths - 1]]
        return np.strings.strip(cells, PADDING) if edges.any() else cells

    def comments(self) -> Flags:
        result = np.zeros(len(self), bool)
        if any(mark in self.data for mark in (b"#", b"%", b"!", b"/")):
            first = self._bytes[self.line_starts]
            if _IS_PADDING[first].any():
                first = self.cells(0).view(np.uint8)[:: self.cells(0).itemsize]
            rows = np.flatnonzero(_MAY_OPEN_COMMENT[first])
            result[rows] = [is_comment(self.line(row)) for row in rows.tolist()]
        return result

    def summaries(self) -> Flags:
        """Which lines begin with a word such as "Total"."""
        return np.isin(np.strings.lower(self.cells(0)), [word.encode() for word in SUMMARY])

    def _separators(self, text: NDArray[np.uint8]) -> Flags:
        if not self.dialect.is_spaced:
            found = text == ord(self.dialect.separator)
        else:
            found = text == _SPACE
            if self.dialect.separator == WIDE:
                blank = np.pad(found | (text == _NEWLINE), 1, constant_values=True)
                found &= blank[:-2] | blank[2:]
            found |= text == _TAB
        if b'"' in self.data:
            found &= ~self._quoted(text)
        return np.asarray(found)

    def _quoted(self, text: NDArray[np.uint8]) -> Flags:
        quotes = np.flatnonzero(text == _QUOTE)
        line = np.searchsorted(self.line_ends, quotes)
        paired = np.zeros(len(text), bool)
        paired[quotes[np.bincount(line)[line] % 2 == 0]] = True
        return np.logical_xor.accumulate(paired)

    def _locate(self, column: int) -> tuple[Indices, Flags]:
        """For each line, which of all the block's cells is in `column`, and whether one is."""
        index, present = self.first + column, column < self.counts
        short = self.counts < self.dialect.width
        if self.dialect.gutters and short.any():
            line = np.repeat(np.arange(len(self)), self.counts)
            middle = (self.starts + self.ends) / 2 - self.line_starts[line]
            inside = np.searchsorted(self.dialect.gutters, middle) == column
            found = np.flatnonzero(inside & short[line])
            present = present & ~short
            index[line[found]], present[line[found]] = found, True
        return np.where(present, index, 0), present


def blocks(data: bytes, start: int, dialect: Dialect, first_line: int) -> Iterator[Block]:
    """The lines of `data` from the offset `start`, in blocks that fit the processor's cache."""
    while start < len(data):
        end = data.find(b"\n", start + _BLOCK) + 1 or len(data)
        part = data[start:end]
        block = Block(part if part.endswith(b"\n") else part + b"\n", dialect, first_line)
        yield block
        start, first_line = end, first_line + len(block)


class Parts:
    """Arrays that are gathered block by block."""

    def __init__(self) -> None:
        self._parts: dict[str, list[NDArray[Any]]] = {}

    def add(self, keep: Flags, **arrays: NDArray[Any]) -> None:
        """Add the rows to `keep` of each array."""
        is_all = keep.all()
        for key, values in arrays.items():
            self._parts.setdefault(key, []).append(values if is_all else values[keep])

    def whole(self, key: str) -> NDArray[Any]:
        """Concatenate one array, and free its parts."""
        return np.concatenate(self._parts.pop(key))


class LabelCodes:
    """A column of a few labels, gathered block by block as a small number for each row."""

    def __init__(self, column: int) -> None:
        self._column = column
        self._codes: dict[str, int] = {}
        self._parts: list[NDArray[np.unsignedinteger]] = []

    def take(self, lines: Lines, keep: Flags) -> None:
        codes = np.zeros(np.count_nonzero(keep), np.uint32)
        for label, rows in distinct(lines.cells(self._column)[keep]):
            codes[rows] = self._codes.setdefault(label, len(self._codes))
        self._parts.append(codes.astype(np.min_scalar_type(len(self._codes))))

    def whole(self) -> tuple[list[str], NDArray[np.unsignedinteger]]:
        """The labels, and the index of each row's among them."""
        return list(self._codes), np.concatenate(self._parts)
