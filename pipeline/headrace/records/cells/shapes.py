"""Columns of text, read a shape at a time.

A cell's shape is its text with every digit turned to 9. A million cells have a handful of shapes,
so each shape is understood once, and the digits of all its cells are then taken by position.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from headrace.common.numeric import Floats, Indices

Cells: TypeAlias = NDArray[np.bytes_]

NINES = bytes.maketrans(b"012345678", b"999999999")
_PLAIN = str.maketrans(
    {
        **dict.fromkeys("\xa0\u2007\u2009\u202f\u3000\t", " "),
        **dict.fromkeys("\u200b\u200e\u200f\ufeff", ""),
        **dict.fromkeys("−–‐‑", "-"),
        "’": "'",
    }
)


@dataclass(frozen=True)
class Shape:
    """The cells at `rows` that share the shape `text`. `example` is the first of them."""

    text: str
    example: str
    rows: Indices | slice
    digits: NDArray[np.uint8]

    def integer(self, start: int, end: int) -> Floats:
        """The whole number that the digits in `text[start:end]` spell, in each cell."""
        total = np.zeros(self.digits.shape[1])
        for digit in self.digits[self.text.count("9", 0, start) : self.text.count("9", 0, end)]:
            total *= 10
            total += digit
        return total


def plain(cell: bytes) -> str:
    """A cell as text, with the typographer's spaces and dashes made plain."""
    return cell.decode(errors="replace").translate(_PLAIN).strip()


def shapes(cells: Cells) -> Iterator[Shape]:
    """The cells, grouped by shape."""
    raw = cells.tobytes()
    matrix = np.frombuffer(raw, np.uint8).reshape(len(cells), cells.itemsize)
    masked = np.frombuffer(raw.translate(NINES), cells.dtype)
    for first, rows in groups(masked):
        places = np.flatnonzero(np.frombuffer(masked[first], np.uint8) == ord("9"))
        digits = matrix[rows].T[places] - np.uint8(ord("0"))
        yield Shape(plain(masked[first]), plain(cells[first]), rows, digits)


def groups(cells: Cells) -> Iterator[tuple[int, Indices | slice]]:
    """For each distinct cell, in order of appearance: its first row, and all its rows."""
    if not len(cells):
        return
    raw = cells.tobytes()
    if raw == raw[: cells.itemsize] * len(cells):
        yield 0, slice(None)
        return
    words = cells.astype(f"S{-(-cells.itemsize // 8) * 8}").view(np.uint64).reshape(len(cells), -1)
    codes = pd.factorize(words[:, 0])[0]
    for word in words.T[1:]:
        if (word != word[0]).any():
            found, kinds = pd.factorize(word)
            codes = pd.factorize(codes * len(kinds) + found)[0]
    # The narrowest type lets NumPy sort by radix.
    order = np.argsort(codes.astype(np.min_scalar_type(codes.max())), kind="stable")
    for rows in np.split(order, np.cumsum(np.bincount(codes))[:-1]):
        yield int(rows[0]), rows


def distinct(cells: Cells) -> Iterator[tuple[str, Indices | slice]]:
    """Each distinct text, with its rows."""
    return ((plain(cells[first]), rows) for first, rows in groups(cells))


def joined(columns: list[Cells]) -> Cells:
    """Several columns as one, with a space between them."""
    result = columns[0]
    for column in columns[1:]:
        result = np.strings.add(np.strings.add(result, b" "), column)
    return result
