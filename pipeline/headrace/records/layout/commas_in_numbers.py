"""Numbers that their own comma has cut in two, in a file with commas between its cells."""

import re

import numpy as np

from headrace.common.errors import DataError, quoted
from headrace.common.numeric import Flags, Indices
from headrace.records.cells.numbers import plain_numbers
from headrace.records.cells.shapes import Cells, plain
from headrace.records.layout.separators import kinds, split
from headrace.records.layout.splitting import Block
from headrace.records.layout.table import Grid

_SPLIT_NUMBER = re.compile(rb"(?:^|,) *[-+]?\d+,\d+(?:\.\d+)? *(?:,|$)")
_MOST_CODES = 20


def check_long_rows(grid: Grid, block: Block, long: Flags) -> None:
    """Refuse a row that a split number has made longer than the header."""
    for row in np.flatnonzero(long)[:100]:
        if _SPLIT_NUMBER.search(block.line(row)) and _is_split(grid, block, row):
            raise DataError(
                f"{grid.path}:{block.first_line + row}: {quoted(plain(block.line(row)))} has "
                "more cells than the header, as if a comma in a number had split it; export the "
                'file with semicolons between cells, or add decimal: "," if it is a decimal mark'
            )


def _is_split(grid: Grid, block: Block, row: int) -> bool:
    """Whole numbers side by side are no sign of it where they are the parts of a date."""
    cells = split(block.line(row), ",")
    if _ends_in_a_remark(grid, block.line(row)):
        return False
    first = next((item.index for item in grid.headings if item.quantity or item.unit), 1)
    return bool(_SPLIT_NUMBER.search(b",".join(cells[min(first, grid.named - 1) :])))


def _ends_in_a_remark(grid: Grid, line: bytes) -> bool:
    """Whether an unusual row's cells are all in place up to words in the last column, so that the
    commas to spare are in those words."""
    found = kinds(line, ",")
    pairs = zip(found[: grid.named - 1], grid.columns, strict=False)
    is_in_place = all(kind == usual or kind in ("empty", "text") for kind, usual in pairs)
    is_unusual = len(found) > np.bincount(grid.sample.counts).argmax()
    is_quoted = b'"' in line and len(split(line.partition(b'"')[0], ",")) == grid.named
    is_words = found[grid.named - 1 : grid.named] == ("text",)
    return is_quoted or bool(is_in_place and is_unusual and is_words)


def check_thousands(grid: Grid, block: Block, rows: Flags, last_column: int) -> None:
    """Refuse an unquoted 1,234 whose tail has a column to fall into."""
    counts = block.counts[rows]
    for heading in grid.holding("number"):
        if heading.index > last_column or heading.index + 1 >= counts.max(initial=0):
            continue
        after = grid.headings[heading.index + 1 : heading.index + 2]
        is_note = any(item.quantity == "note" for item in after)
        if not is_note and counts.min() == counts.max():
            continue
        heads, tails = (block.cells(heading.index + step)[rows] for step in (0, 1))
        found = _split_thousands(heads, tails, counts)
        if found.any() and (is_note or not found.all()):
            row = int(np.flatnonzero(rows)[found.argmax()])
            raise DataError(
                f"{grid.path}:{block.first_line + row}: in {quoted(plain(block.line(row)))}, a "
                f"comma between thousands seems to have split the number under {heading}; export "
                "the file with semicolons between cells, or without thousands separators"
            )


def _split_thousands(heads: Cells, tails: Cells, counts: Indices) -> Flags:
    """The rows where two cells make more sense as one number than as a number and a code."""
    whole = np.strings.partition(tails, b".")[0]
    found: Flags = np.strings.isdigit(whole) & (np.strings.str_len(whole) == 3)
    found &= np.strings.isdigit(heads) & (np.strings.str_len(heads) <= 3) & (heads != b"0")
    if not found.any():
        return found
    if found.all():  # codes are few, and the ends of numbers are many
        return found & (len(np.unique(tails)) > _MOST_CODES)
    values = np.abs(plain_numbers(heads))
    others = np.flatnonzero(~found & (values > 0))
    if not len(others) or values[others].max() >= 1000:
        return np.zeros_like(found)
    near = others[np.maximum(np.searchsorted(others, np.flatnonzero(found)) - 1, 0)]
    joined = values[found] * 1000 + plain_numbers(tails[found])
    is_nearer = joined / values[near] < values[near] / values[found]
    return found & bool((is_nearer & (counts[found] > counts[near])).mean() > 0.5)
