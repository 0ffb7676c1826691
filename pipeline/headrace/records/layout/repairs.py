"""Repairs text so that each row is one line, and each number one cell."""

import re
from collections.abc import Iterator

import numpy as np

from headrace.records.cells.shapes import NINES, plain
from headrace.records.layout.splitting import SPACES, kind_of, kinds, split
from headrace.records.layout.table_start import TableStart

_OPENING = 20_000
_BLOCK = 1 << 22
_QUOTED_LINE = re.compile(rb'^"((?:[^"\n]|"")*)"[,;]*$', re.M)
_OPEN_CELL = re.compile(rb'(?:^|[,;\t])\s?"(?:[^"]|"")*$')
_MOST_LINES_IN_CELL = 50
# No table has so many blank cells on end that matter, but a spreadsheet may export thousands.
_BLANK_RUN = 64
_WHOLE = re.compile(rb"[-+]?\d+")


def untangled(text: bytes) -> bytes:
    """Undo what spreadsheets do: blank columns, quotes around a line, and breaks within a cell."""
    text = without_blank_columns(text)
    if b'"' not in text:
        return text
    lines = [line for line in text[:_OPENING].split(b"\n")[:-1][:100] if line and line[:1] != b"#"]
    wrapped = sum(line.startswith(b'"') and bool(_QUOTED_LINE.match(line)) for line in lines)
    if wrapped > len(lines) * 0.8:
        return _QUOTED_LINE.sub(lambda line: line[1].replace(b'""', b'"'), text)
    return _cells_joined(text)


def without_blank_columns(text: bytes) -> bytes:
    """Cut off long runs of blank cells at the lines' ends, and narrow a band that all share."""
    opening = text[: 10 * _OPENING]
    cells = (b",", b";", b"\t", b',""', b';""')
    cell = next((cell for cell in cells if cell * _BLANK_RUN in opening), None)
    if cell is None:
        return text
    run = re.compile(b"%s(?:%s)*+" % (cell * _BLANK_RUN, cell))
    lines = run.sub(lambda found: found[0] * _is_followed(found), text).split(b"\n")
    runs = [run.search(line) for line in lines]
    starts = [
        line.count(cell[:1], 0, found.start() if found else None)
        for line, found in zip(lines, runs, strict=True)
    ]
    ends = [
        at + len(found[0]) // len(cell) for at, found in zip(starts, runs, strict=True) if found
    ]
    if (spare := min(ends, default=0) - max(starts) - 2) > _BLANK_RUN:
        lines = [line.replace(cell * spare, b"", 1) for line in lines]
    return b"\n".join(lines)


def _is_followed(run: re.Match[bytes]) -> bool:
    return run.string[run.end() : run.end() + 1] not in (b"", b"\n")


def _unpaired(text: bytes) -> Iterator[tuple[int, int]]:
    """The start and end of each line that has an odd number of quotes."""
    start = 0
    while start < len(text):
        end = text.find(b"\n", start + _BLOCK) + 1 or len(text)
        codes = np.frombuffer(text, np.uint8, end - start, start)
        edges = np.concatenate([[-1], np.flatnonzero(codes == ord("\n")), [len(codes)]])
        quotes = np.searchsorted(np.flatnonzero(codes == ord('"')), edges)
        for line in np.flatnonzero(np.diff(quotes) % 2).tolist():
            yield start + int(edges[line]) + 1, start + int(edges[line + 1])
        start = end


def _cells_joined(text: bytes) -> bytes:
    """Join rows that a line break splits, padding with blank lines to keep the line numbers."""
    parts, done, opening = [], 0, None
    for start, end in _unpaired(text):
        lines = text[start if opening is None else opening : end].split(b"\n", _MOST_LINES_IN_CELL)
        if 1 < len(lines) <= _MOST_LINES_IN_CELL and _is_one_row(lines):
            parts += [text[done:opening], b" ".join(lines), b"\n" * (len(lines) - 1)]
            done, opening = end, None
        else:
            opening = start if _OPEN_CELL.search(text[start:end]) else None
    return b"".join([*parts, text[done:]]) if parts else text


def _is_one_row(lines: list[bytes]) -> bool:
    """Whether the lines between two quotes are one row, and not several with stray quotes."""
    inside = [*lines[1:-1], lines[-1].partition(b'"')[0]]
    own = re.split(rb"[,;\t]", lines[0])[0].translate(NINES)
    for line in inside:
        first, *others = (cell.translate(NINES) for cell in re.split(rb"[,;\t]", line))
        is_alike = (first and first == own) or kind_of(plain(first)) in ("date", "number")
        if is_alike and any(kind_of(plain(cell)) in ("date", "number") for cell in others):
            return False
    return True


def spaced_cells_mended(text: bytes, table: TableStart) -> bytes:
    """Where spaces part the cells, keep "1 Jan 2020" and "10:00 PM" whole, and hold the place of
    a date that is left out."""
    first = table.sample[0]
    for pattern, whole in (
        (rb"\b(\d\d?)\.? ([A-Za-z]{3,9})\.? (\d{4})\b", rb"\1-\2-\3"),
        (rb"\b([A-Za-z]{3,9})\.? (\d\d?),? (\d{4})\b", rb"\2-\1-\3"),
        (rb"(:\d\d) ([AaPp][Mm])\b", rb"\1\2"),
    ):
        row = re.sub(pattern, whole, first)
        is_better = kinds(row, SPACES).count("text") < kinds(first, SPACES).count("text")
        if table.separator == SPACES and is_better:
            text = re.sub(pattern, whole, text)
    filler = b"-" + table.separator.encode()
    undated = re.compile(rb"^ {0,%d}(?= *\d\d?:\d\d)" % len(filler), re.M)
    is_dated = kinds(first, table.separator)[:2] == ("date", "clock")
    if is_dated and undated.search(text, table.start, table.start + 10 * _OPENING):
        return undated.sub(filler, text)
    return text


def decimal_commas_quoted(text: bytes, table: TableStart, named: int) -> bytes:
    """In a file with commas both between its cells and in its numbers, quote each number.

    That is done only where the rows leave one way to pair the parts. `named` is how many columns
    the header names, if there is one.
    """
    pair = re.compile(rb"(?<![^,\n])( *[-+]?\d+,\d+ *)(?![^,\n])")
    rows = [split(line, ",") for line in table.sample]
    if any(b'"' in line for line in table.sample) or max(map(len, rows)) <= named:
        return text
    for line, cells in zip(table.sample, rows, strict=True):
        runs = "".join("9" if _WHOLE.fullmatch(cell) else " " for cell in cells).split()
        is_plain = all(len(run) <= 2 for run in runs)
        is_all_pairs = not any(len(run) % 2 for run in runs)
        width = len(cells) - len(pair.findall(line))
        if not (is_plain or (is_all_pairs and width == named)) or (named and width > named):
            return text
    return text[: table.start] + pair.sub(rb'"\1"', text[table.start :])
