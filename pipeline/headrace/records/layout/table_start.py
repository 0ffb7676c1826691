"""Where a table lies in a text: its preamble, its header and its first row."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from headrace.common.errors import DataError
from headrace.records.cells.shapes import NINES, plain
from headrace.records.cells.vocabulary import names_time
from headrace.records.layout.splitting import (
    SPACES,
    WIDE,
    Kind,
    find_separator,
    is_comment,
    is_gap_row,
    kind_of,
    kinds,
    split,
)
from headrace.records.sources.archives import MAX_PREAMBLE, check_line

_HEAD, _SPREAD, _TAIL = 60, 60, 20
# So many rows on end are the table, whatever follows them.
_SURE_RUN = 6
_LONG_RUN = 5 * _SURE_RUN


@dataclass(frozen=True)
class TableStart:
    """`above` holds the lines before the first row, which is at the offset `start`. `sample`
    holds rows from all through the table."""

    separator: str
    above: list[bytes]
    start: int
    sample: list[bytes]


@dataclass(frozen=True)
class _Pattern:
    """What marks a line as a row: a cell of this kind in this column."""

    separator: str
    column: int
    kind: Kind
    texts: int
    seen: dict[bytes, bool] = field(default_factory=dict)

    def matches(self, line: bytes) -> bool:
        shape = line.translate(NINES)
        if shape not in self.seen:
            found = kinds(shape, self.separator)
            is_wordy = self.kind != "date" and found.count("text") > self.texts + len(found) // 2
            has_key = found[self.column : self.column + 1] == (self.kind,)
            is_gap = self.kind == "number" and is_gap_row(shape, self.separator)
            self.seen[shape] = (is_gap or (has_key and not is_wordy)) and not is_comment(shape)
        return self.seen[shape]

    def names_time(self, line: bytes) -> bool:
        """Whether a header has a word such as "date" over this column."""
        return any(
            names_time(plain(cell)) for cell in split(line, self.separator)[self.column :][:1]
        )

    def has_clock(self, line: bytes) -> bool:
        """Whether the line has a time of day, which sets a row apart from a dated title."""
        return b":" in split(line, self.separator)[self.column]


def find_table(
    data: bytes, path: str, separator: str | None = None, *, is_untimed: bool = False
) -> TableStart:
    """Find the table in UTF-8 text. If it `is_untimed`, "1,5" may be one number and no row."""
    head = [line for _, line in islice(_lines(data, path), _HEAD)]
    probe = head + _spread(data, path, sum(map(len, head)) + len(head))
    separator = separator or find_separator(probe)
    if _is_one_column(probe, "" if is_untimed else separator or ""):
        pattern: _Pattern | None = _Pattern("\t", 0, "number", 0)
    else:
        pattern = _find_pattern(probe, separator) if separator else None
    found = _first_row(data, path, pattern) if pattern else None
    if pattern and not found and data.count(b"\n") > MAX_PREAMBLE:
        raise DataError(
            f"{path}: over {MAX_PREAMBLE:,} lines stand above its table, which is the limit; "
            "delete them"
        )
    if pattern is None or found is None:
        raise DataError(
            f"{path}: no table of numbers was found in it; it needs a column of values with at "
            "least one row, and as a rule a column of dates"
        )
    above, start = found
    body = [line for _, line in islice(_lines(data, path, start), _HEAD)]
    body += _spread(data, path, start + sum(map(len, body)) + len(body))
    return TableStart(
        pattern.separator, above, start, [row for row in body if pattern.matches(row)]
    )


def _is_one_column(lines: Sequence[bytes], separator: str) -> bool:
    """Whether the lines at the file's end each hold one number, which no `separator` cuts."""
    shapes = (line.translate(NINES) for line in reversed(lines))
    ending = islice((shape for shape in shapes if b"9" in shape and not is_comment(shape)), _TAIL)
    last = [plain(shape).strip('"') for shape in ending][::-1]
    lone = [kind_of(shape) == "number" and not (separator and separator in shape) for shape in last]
    if sum(lone) < 2:
        return False
    ends = lone[lone.index(True) :]
    return sum(ends) > 0.8 * len(ends) and sum(lone) >= min(len(lone) / 2, _SURE_RUN)


def _lines(data: bytes, path: str, start: int = 0) -> Iterator[tuple[int, bytes]]:
    while start < len(data):
        end = data.find(b"\n", start) + 1 or len(data) + 1
        check_line(end - start, path)
        yield start, data[start : end - 1]
        start = end


def _spread(data: bytes, path: str, start: int) -> list[bytes]:
    """Lines from all through the rest of the file, with the last."""
    lines, step = [], (len(data) - start) // _SPREAD
    while start < len(data):
        end = data.find(b"\n", start) + 1 or len(data) + 1
        check_line(end - start, path)
        lines.append(data[start : end - 1])
        start = max(end, data.rfind(b"\n", end - 1, min(start + step, len(data) - 1)) + 1)
    return lines


def _find_pattern(lines: Sequence[bytes], separator: str) -> _Pattern | None:
    shapes = Counter(line.translate(NINES) for line in lines)
    rows = [
        row
        for shape, count in shapes.items()
        if not is_comment(shape)
        for row in [kinds(shape, separator)] * count
    ]
    dated = [row for row in rows if "date" in row and len(row) > 1]
    numeric = [row for row in rows if row.count("number") > 1]
    valued = [row for row in dated if "number" in row]
    clocked = [row for row in rows if "clock" in row and "number" in row and "date" not in row]
    if not dated and not numeric:  # times that only the user's format can read
        numeric = [row for row in rows if "number" in row and len(row) > 1]
    if not dated and not numeric:
        return None
    kind: Kind = "date" if 2 * len(valued) >= len(numeric) - len(valued) else "number"
    chosen = (valued or dated) if kind == "date" else numeric
    if len(clocked) > len(valued):  # the date is written once a day, or above the rows
        # The rows that have it may then be of another shape than those that lack it.
        as_clocks = {tuple("clock" if cell == "date" else cell for cell in row) for row in valued}
        shifted = {row[1:] for row in valued if row[0] == "date" and separator in (WIDE, SPACES)}
        is_in_rows = clocked[0] in as_clocks | shifted
        kind, chosen = ("date", valued) if is_in_rows else ("clock", clocked)
    counts = Counter(index for row in chosen for index, cell in enumerate(row) if cell == kind)
    column = min(index for index, count in counts.items() if count >= 0.8 * max(counts.values()))
    texts = Counter(row.count("text") for row in chosen).most_common(1)[0][0]
    return _Pattern(separator, column, kind, texts)


def _first_row(data: bytes, path: str, pattern: _Pattern) -> tuple[list[bytes], int] | None:
    """The lines above the table, and the table's offset. A preamble may hold a few lines that
    look like rows, so start from a long run of rows and work back."""
    lines: list[tuple[int, bytes]] = []
    runs: list[list[int]] = [[]]
    for number, (offset, line) in enumerate(islice(_lines(data, path), MAX_PREAMBLE + _LONG_RUN)):
        lines.append((offset, line))
        if pattern.matches(line):
            runs[-1].append(number)
        elif runs[-1] and not is_blank(line):
            runs.append([])
        if len(runs[-1]) >= _LONG_RUN:
            break
    runs = [run for run in runs if run]
    if not runs:
        return None
    texts = [line for _, line in lines]
    main = max(range(len(runs)), key=lambda index: (len(runs[index]), index))
    first = runs[main][0]
    for run in reversed(runs[:main]):
        if _continues(run, first, texts, pattern):
            first = run[0]
    return texts[:first], lines[first][0]


def _continues(run: list[int], first: int, lines: list[bytes], pattern: _Pattern) -> bool:
    """Whether an earlier run of rows belongs to the table that goes on at the line `first`."""
    is_alike = pattern.has_clock(lines[run[-1]]) == pattern.has_clock(lines[first])
    if len(run) >= _SURE_RUN:
        return is_alike or len(run) >= 3 * _SURE_RUN
    between = [line for line in lines[run[-1] + 1 : first] if not is_blank(line)]
    if not set(between).isdisjoint(lines[: run[0]]):  # the header again, on a new page
        return is_alike
    prose = [line for line in between if not is_comment(line)]
    header_like = [line for line in prose if _is_all_words(kinds(line, pattern.separator))]
    above = [line for line in lines[: run[0]] if not is_blank(line)]
    is_headed = bool(above) and _is_all_words(kinds(above[-1], pattern.separator))
    if is_headed and any(map(pattern.names_time, header_like)):
        is_headed = pattern.names_time(above[-1])
    if len(prose) > 3 and not all(b"9" in line.translate(NINES) for line in prose):
        return False
    if not header_like:
        return is_alike or not prose
    same_width = len(kinds(lines[run[-1]], pattern.separator)) == len(
        kinds(lines[first], pattern.separator)
    )
    return is_alike and is_headed and same_width and (pattern.kind == "date" or len(run) > 1)


def _is_all_words(found: tuple[Kind, ...]) -> bool:
    return found.count("text") > 1 and set(found) <= {"text", "empty"}


def is_blank(line: bytes) -> bool:
    """Whether a line holds only separators, or is a rule such as "-----"."""
    return not re.search(r"[^\s,;|\"'=_*+:#-]", plain(line))
