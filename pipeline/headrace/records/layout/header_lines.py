"""A table's header, from the lines above its first row or from a legend in its preamble."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from headrace.common.units import DURATION, common_unit
from headrace.records.cells.headings import Heading
from headrace.records.cells.shapes import NINES, plain
from headrace.records.cells.vocabulary import TIME, TIME_PARTS, VALUE, names_time, words
from headrace.records.layout.splitting import (
    SPACES,
    WIDE,
    Dialect,
    Kind,
    is_comment,
    kind_of,
    split,
)
from headrace.records.layout.table_start import is_blank

_NAME = re.compile(
    r"(?i)\W*(name|long_name|column|col|channel|field|variable|parameter|spalte|colonne)"
    r"\W{0,2}\d*\s*[=:]\s*(.+)"
)
_UNIT = re.compile(r"(?i)\W*(?:units?|einheit|unité)\W{0,2}\d*\s*[=:]\s*(.*)")
_NUMBERED = re.compile(r"\W*(\d{1,3})[.:)]?\s+([^\W\d].*?)(?=\s+-?[\d.]+(?:\s|$)|$)")
_AROUND = " \t'\",;"

_MOST_ROWS = 5
_LONGEST = 200
# A spreadsheet may name thousands of columns that hold nothing.
_MOST_UNUSED = 1000
_DATE_WORDS = TIME | TIME_PARTS["year"] | VALUE
_FORMAT = re.compile(r"(?i)[ymdhs]{1,4}(?:[-/.: T]+[ymdhns]{1,4})+|ts|rn|utc|gmt|-+")
# A setting, or a mark such as "-- DATA --" or "*END OF HEADER".
_SPACED_SETTING = re.compile(
    rb"(?i)\|\*\|| [=:] |^\s*\w+=|^\s*[-*=$/<]+\s*(?:end|begin|start|data)\b"
)
_SPACED_HEADING = re.compile(r'"[^"]*"|[^\s(\[]+(?: ?(?:\([^)]*\)|\[[^]]*\]))*|\([^)]*\)|\[[^]]*\]')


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


@dataclass(frozen=True)
class Header:
    """`lines` are the numbers, from 0, of the lines that it takes. `width` is how many columns it
    names, or 0 where there is no header. `notes` follow the names on their line, as a preamble."""

    headings: list[Heading]
    lines: list[int]
    width: int
    notes: tuple[str, ...] = ()


def find_header(above: Sequence[bytes], dialect: Dialect, columns: Sequence[Kind]) -> Header:
    """The header for a table whose columns hold these kinds."""
    rows: dict[int, list[str]] = {}
    filled = [number for number, line in enumerate(above) if not is_blank(line)]
    # Comments may stand between the header and the rows, or the header may be one.
    uncommented = [number for number in filled if not is_comment(above[number])]
    for number in sorted({*filled[-_MOST_ROWS:], *uncommented[-_MOST_ROWS:]}):
        cells = _cells(above[number], dialect, columns)
        if cells and _may_head(cells, columns) and not _is_setting(above, number, dialect):
            rows[number] = cells
    named = [number for number, cells in rows.items() if not _is_unit_row(cells)] or list(rows)
    legend = legend_headings(above, columns)
    if legend and not any(_known_words(rows[number]) > 1 for number in named):
        return Header(legend, [], 0)
    if not named:
        return Header([Heading(index) for index in range(len(columns))], [], 0)

    numbered = [number for number, cells in rows.items() if "number" in map(_kind, cells)]

    def merit(number: int) -> tuple[float, int]:
        cells = rows[number]
        covered = sum(
            bool(cell) for cell, kind in zip(cells, columns, strict=False) if kind != "empty"
        )
        strays = sum(
            later not in rows or later in numbered for later in uncommented if later > number
        )
        beyond = sum(map(bool, cells[len(columns) :]))
        score = 2 * covered / sum(kind != "empty" for kind in columns) + min(_known_words(cells), 2)
        score -= strays + (beyond > 0) / 2 + (number in numbered)
        return score - is_comment(above[number]) / 4, number

    best = max(named, key=merit)
    is_doubtful = not _known_words(rows[best]) or any(rows[best][len(columns) :])
    if is_doubtful and any(n > best and n not in rows for n in uncommented):
        return Header([Heading(index) for index in range(len(columns))], [], 0)
    lines = [
        number
        for number in rows
        if (number > best and not is_comment(above[number]))
        or (number >= best - 1 and number != best and _is_unit_row(rows[number]))
    ]
    names, notes = _names_and_notes(rows[best], columns)
    width = max(
        index + 1
        for cells in (names, *(rows[n] for n in lines))
        for index, name in enumerate(cells)
        if name
    )
    headings = [
        Heading(
            index,
            "".join(names[index : index + 1]),
            tuple(cell for number in lines for cell in rows[number][index : index + 1] if cell),
        )
        for index in range(max(width, len(columns)))
    ]
    return Header(headings, sorted([best, *lines]), width, tuple(notes))


def _names_and_notes(cells: list[str], columns: Sequence[Kind]) -> tuple[list[str], list[str]]:
    """Split a header line into column names and any notes that follow them."""
    after = cells[len(columns) :]
    if any(": " in cell for cell in after):
        return _aligned(cells[: len(columns)], columns), after
    if len(after) == 1 and after[0] and columns[-1] == "text":
        last = Heading(0, cells[-2])
        if last.unit and last.quantity and Heading(0, after[0]).quantity in ("", "note"):
            return [*cells[:-2], *after], [last.text]
    return _aligned(cells, columns), []


def _is_setting(above: Sequence[bytes], number: int, dialect: Dialect) -> bool:
    """Whether a line is a legend, as "Q = daily flow" is, or one of a group's settings, as each of
    several lines such as "station,name,Mill Weir" is."""
    line = above[number]
    if dialect.is_spaced:
        return bool(_SPACED_SETTING.search(line))
    group = line.partition(dialect.separator.encode())[0]
    near = above[max(number - 2, 0) : number + 3]
    alike = sum(other.startswith(group + dialect.separator.encode()) for other in near)
    name = plain(group)
    return b"|*|" in line or (alike > 2 and name.isalpha() and not names_time(name))


def _cells(line: bytes, dialect: Dialect, columns: Sequence[Kind]) -> list[str]:
    if is_comment(line) and not re.match(rb'\s*"?[#%]"?[,;\t]', line):
        line = re.sub(rb"[#%!]+|//", lambda mark: b" " * len(mark[0]), line, count=1)
    if dialect.is_spaced:
        cells = _spaced_cells(line[:20_000], dialect, columns)
    else:
        cells = [plain(cell).replace('""', '"') for cell in split(line, dialect.separator)]
    return [" ".join(cell.split())[:_LONGEST] for cell in cells[: len(columns) + _MOST_UNUSED]]


def _spaced_cells(line: bytes, dialect: Dialect, columns: Sequence[Kind]) -> list[str]:
    """Split a space-separated header in the first way that matches the rows."""
    tokens = list(_SPACED_HEADING.finditer(line.decode(errors="replace")))
    for cells in _ways_to_cut(line, [token[0].strip('"') for token in tokens]):
        if fitted := _fitted(cells, columns):
            return fitted
    return _cut_at_gutters(tokens, dialect, columns) if dialect.gutters else []


def _ways_to_cut(line: bytes, single: list[str]) -> Iterator[list[str]]:
    yield [plain(cell) for cell in split(line, WIDE)]
    yield single
    with_units: list[str] = []
    for word in single:
        if with_units and (with_units[-1].endswith(",") or (len(word) > 1 and common_unit(word))):
            with_units[-1] += f" {word}"
        else:
            with_units.append(word)
    yield with_units
    yield [plain(cell) for cell in split(line, SPACES)]
    times = list(takewhile(names_time, with_units))
    # After the time, each heading runs up to its unit.
    rest = re.split(r"(?<=[)\]]) ", " ".join(with_units[len(times) :]))
    for others in (with_units[len(times) :], rest) if times else ():
        yield [*times, *others]
        yield [" ".join(times), *others]


def _fitted(cells: list[str], columns: Sequence[Kind]) -> list[str]:
    """The cells over the columns, or none. One heading may cover a date and its time of day."""
    if "clock" in columns and (at := columns.index("clock")) <= len(cells):
        name = "".join(cells[at : at + 1])
        if TIME.isdisjoint(words(name)) and not _FORMAT.fullmatch(name.strip("()[]")):
            cells = [*cells[:at], "", *cells[at:]]
    if len(cells) == len(columns) - 1 and columns[1] == "date" and names_time(cells[0]):
        return ["", *cells]
    return cells if len(cells) == len(columns) else []


def _cut_at_gutters(
    tokens: list[re.Match[str]], dialect: Dialect, columns: Sequence[Kind]
) -> list[str]:
    cells = [""] * len(columns)
    for token in tokens:
        index = sum(gutter < (token.start() + token.end()) / 2 for gutter in dialect.gutters)
        cells[index] = f"{cells[index]} {token[0]}".strip()
    is_prose = not _is_unit_row(cells) and any(
        token.start() < gutter - 1 and gutter + 1 < token.end() and token[0].isalpha()
        for token in tokens
        for gutter in dialect.gutters
    )
    return [] if is_prose and not all(cells) else cells


def _kind(cell: str) -> Kind:
    return kind_of(cell.encode().translate(NINES).decode())


def _may_head(cells: list[str], columns: Sequence[Kind]) -> bool:
    """Whether the cells could be column names or units, station numbers included."""
    found = [_kind(cell) for cell in cells]
    if len(columns) == 1:
        return len(cells) == 1 and found == ["text"] and ":" not in cells[0] and "=" not in cells[0]
    if len(cells) < 2 or "date" in found or "clock" in found or "text" not in found:
        return False
    if "number" in found:
        return found.count("text") > 2 * found.count("number") or names_time(cells[0])
    # "Station: Mill Weir" and "Unit:;m3/s" belong to the preamble.
    is_note = cells[0].endswith(":") and not names_time(cells[0])
    is_title = sum(map(bool, cells)) == 1 and bool(cells[0]) and columns[0] != "number"
    return not is_note and not is_title


def _is_unit_row(cells: list[str]) -> bool:
    filled = [cell.strip("()[] ") for cell in cells if cell]
    units = [cell for cell in filled if common_unit(cell) and (len(cell) > 1 or cell in "m%°W")]
    units = [cell for cell in units if not common_unit(cell, DURATION)]  # "Day" is a name
    formats = [cell for cell in filled if _FORMAT.fullmatch(cell) and cell not in units]
    return bool(units) and 2 * (len(units) + len(formats)) >= len(filled)


def _known_words(cells: list[str]) -> int:
    """How many cells are short names that a header would hold."""
    headings = [Heading(0, cell) for cell in cells if 0 < len(cell) < 60]
    return sum(
        bool(
            item.quantity not in ("", "note") or item.has(_DATE_WORDS) or (item.unit and item.name)
        )
        for item in headings
    )


def _aligned(names: list[str], columns: Sequence[Kind]) -> list[str]:
    """Names over their columns, where R left out one for its row labels or tabs are doubled."""
    filled = [index for index, kind in enumerate(columns) if kind != "empty"]
    given = [name for name in names if name]
    if len(names) == len(columns) - 1 and columns[-1] != "empty":
        labels_are_dates = columns[0] == "date" and Heading(0, names[0]).quantity not in (
            "",
            "note",
        )
        if (labels_are_dates and not Heading(0, names[0]).has(TIME)) or (
            columns[1] == "date" and columns[0] != "date" and names_time(names[0])
        ):
            return ["", *names]
    if len(given) == len(filled) and names[0] and not all(names[i : i + 1] != [""] for i in filled):
        placed = dict(zip(filled, given, strict=True))
        if "clock" not in columns:
            return [placed.get(index, "") for index in range(len(columns))]
    return names
