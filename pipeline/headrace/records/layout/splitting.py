"""Lines of a table cut into cells, many at a time.

Each line is cut by itself, so a stray quote or a ragged row harms no other, and every row keeps
its line number for the messages.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from headrace.common.numeric import Flags, Indices
from headrace.records.cells.shapes import Cells, distinct, joined, plain
from headrace.records.cells.vocabulary import SUMMARY
from headrace.records.layout.separators import PADDING, SPACES, WIDE, is_comment

_BLOCK = 1 << 20
_WIDEST = 200
_NEWLINE, _SPACE, _TAB, _QUOTE = b'\n \t"'
_IS_PADDING = np.isin(np.arange(256), list(PADDING))
_MAY_OPEN_COMMENT = np.isin(np.arange(256), list(b"#%!/"))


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
        """One line, whole."""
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
        """Which lines are comments."""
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
        """One array, whole. Its parts are let go."""
        return np.concatenate(self._parts.pop(key))


class LabelCodes:
    """A column of a few labels, gathered block by block as a small number for each row."""

    def __init__(self, column: int) -> None:
        self._column = column
        self._codes: dict[str, int] = {}
        self._parts: list[NDArray[np.unsignedinteger]] = []

    def take(self, lines: Lines, keep: Flags) -> None:
        """Add the rows to `keep`."""
        codes = np.zeros(np.count_nonzero(keep), np.uint32)
        for label, rows in distinct(lines.cells(self._column)[keep]):
            codes[rows] = self._codes.setdefault(label, len(self._codes))
        self._parts.append(codes.astype(np.min_scalar_type(len(self._codes))))

    def whole(self) -> tuple[list[str], NDArray[np.unsignedinteger]]:
        """The labels, and the index of each row's among them."""
        return list(self._codes), np.concatenate(self._parts)
