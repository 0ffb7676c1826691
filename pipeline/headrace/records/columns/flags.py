"""Flag and quality-code columns: ice, doubtful readings, and placeholder values."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from headrace.common.errors import quoted
from headrace.common.findings import MATERIAL, Finding, level_if
from headrace.common.numeric import Flags, Floats
from headrace.common.text import listed
from headrace.records.cells.headings import Heading
from headrace.records.cells.numbers import MARKED
from headrace.records.cells.shapes import Cells, distinct, shapes
from headrace.records.cells.vocabulary import VALUE, word_set, words
from headrace.records.layout.splitting import LabelCodes, Lines, Parts
from headrace.records.layout.table import Grid

# With more labels than this, or longer ones, a column holds remarks.
_MOST_CODES, _LONGEST_CODE = 40, 30
_REMARKS = frozenset(["comment", "comments"])
_SHOWN = 12
_FEWEST_ALIKE = 5
_NINES = re.compile(r"-?999+(?:\.\d+)?")

_ICE = word_set("ice iced frozen eis eisstau vereist glace glaces hielo isoppstuving")
_NOT = word_set("no not non free kein frei sans")
_DOUBT = word_set("suspect bad invalid rejected erroneous fail failed douteuse douteux")
_SYMBOL = frozenset(["sym", "symbol", "symbole"])
_YES = frozenset(["1", "true", "yes", "y", "x", "ja", "oui"])
# Environment Canada's symbols. Elsewhere, B is more often a grade between A and C.
_CANADIAN = frozenset(["", "A", "B", "D", "E", "R", "S"])


@dataclass(frozen=True)
class Codes:
    """The `labels` under a heading, and in `codes` the index of each row's among them."""

    path: str
    heading: Heading
    labels: list[str]
    codes: NDArray[np.unsignedinteger]

    @property
    def are_codes(self) -> bool:
        """Whether the column holds codes at all, and not remarks or nothing."""
        longest = max(map(len, self.labels), default=0)
        is_brief = 0 < longest <= _LONGEST_CODE and len(self.labels) <= _MOST_CODES
        return is_brief and not self.heading.has(_REMARKS)

    def counted(self) -> str:
        """Each code with the number of its rows, the commonest first."""
        counts = np.bincount(self.codes, minlength=len(self.labels))
        shown = [
            f"{quoted(self.labels[code]) if self.labels[code] else 'blank'} ({counts[code]:,})"
            for code in np.argsort(-counts, kind="stable")
        ]
        if len(shown) > _SHOWN:
            shown[_SHOWN:] = [f"{len(shown) - _SHOWN} rarer ones"]
        return f"under {self.heading}, {listed(shown)}"

    def placeholder(self, code: int, values: Floats) -> Finding | None:
        """Detect a placeholder: a value that all the rows with one code share, and no others."""
        if len(self.labels) < 2:
            return None
        known, label = np.isfinite(values), self.labels[code]
        rows = known & (self.codes == code)
        own = values[rows]
        if not len(own) or own.min() < own.max() or len(own) == np.count_nonzero(known):
            return None
        is_its_own = np.count_nonzero(values == own[0]) == len(own)
        found = (
            f"In {self.path}, the {len(own):,} rows with {quoted(label)} under {self.heading} all "
            f"hold {own[0]:.7g}"
        )
        if is_its_own and len(own) > 1 and _NINES.fullmatch(f"{own[0]:.7g}"):
            values[rows] = MARKED
            message = f"{found}, which no other row does. It was taken as a placeholder."
            return Finding("info", "missing_code_assumed", message)
        if label.isdecimal() and is_its_own and len(own) >= _FEWEST_ALIKE:
            message = f"{found}, as if that stood for a missing reading. They were used."
            remedy = f"If the code means that there is no reading, add {self.key(label)}."
            level = level_if(len(own) > MATERIAL * len(values))
            return Finding(level, "placeholder", message, remedy)
        return None

    def key(self, label: str) -> str:
        """What leaves out the rows with this label."""
        column = self.heading if self.heading.text else self.heading.index + 1
        return f"exclude: {{{column}: [{label}]}}"


def review(columns: list[Codes], values: Floats) -> list[Finding]:
    """Summarise the quality codes, and mark the placeholders among `values` in place."""
    if not (columns := [column for column in columns if column.are_codes]):
        return []
    counts = "; ".join(column.counted() for column in columns)
    message = f"The quality codes in {columns[0].path}, with their rows, are: {counts}."
    remedy = f"To leave rows out by their code, add {columns[0].key('...')}."
    placeholders = (
        column.placeholder(code, values) for column in columns for code in range(len(column.labels))
    )
    return [Finding("info", "quality_codes", message, remedy), *filter(None, placeholders)]


class FlagReader:
    """Reads the flags that belong to the columns `values`."""

    def __init__(self, grid: Grid, values: list[Heading], used: list[Heading]) -> None:
        self._path, self._value = grid.path, values[0].index
        self.columns = _flag_columns(grid, values[-1], used)
        self._labels = {item: LabelCodes(item.index) for item in self.columns}
        self._parts = Parts()
        legend = re.compile(r"(?i)(?<!\w)B\W{1,5}(?:ice|backwater|glace)")
        is_explained = any(legend.search(line) for _, line in grid.preamble)
        self._b_is_ice = {
            item: is_explained
            or item.has(_SYMBOL)
            or (
                item.has(frozenset(["flag", "flags"]))
                and not item.has(frozenset(["quality", "qc"]))
                and {label for label, _ in distinct(grid.sampled(item))} <= _CANADIAN
            )
            for item in self.columns
        }

    def take(self, lines: Lines, keep: Flags) -> None:
        """Gather the flags of the rows to `keep`."""
        self._parts.add(keep, ice=_ice_in_values(lines.cells(self._value)))
        for labels in self._labels.values():
            labels.take(lines, keep)

    def finish(self, values: Floats, name: str, findings: list[Finding]) -> Flags:
        """Which rows are flagged as ice. Placeholders among `values` are marked in place."""
        ice: Flags = self._parts.whole("ice")
        doubted, columns = np.zeros(len(values), bool), list[Codes]()
        for heading, gathered in self._labels.items():
            labels, codes = gathered.whole()
            ice |= np.array([self._means_ice(heading, label) for label in labels], bool)[codes]
            is_suspect = [not _DOUBT.isdisjoint(words(label)) for label in labels]
            doubted |= np.array(is_suspect, bool)[codes]
            columns += [] if heading.has(_ICE) else [Codes(self._path, heading, labels, codes)]
        findings += review(columns, values)
        if count := np.count_nonzero(doubted & np.isfinite(values)):
            message = (
                f"{self._path} flags {count:,} of its {len(values):,} {name} readings as suspect "
                "or bad. They were used as they stand."
            )
            remedy = 'To leave them out, list their flags under "exclude".'
            level = level_if(count > MATERIAL * len(values))
            findings.append(Finding(level, "flagged", message, remedy))
        return ice

    def _means_ice(self, heading: Heading, label: str) -> bool:
        is_ticked = heading.has(_ICE) and label.lower() in _YES
        return is_ticked or (self._b_is_ice[heading] and label.upper() == "B") or _says_ice(label)


def _ice_in_values(values: Cells) -> Flags:
    """Which cells say "Ice" in place of a value, or have a B after it."""
    ice = np.zeros(len(values), bool)
    if values.view(np.uint8).max(initial=0) > ord("9"):
        for shape in shapes(values):
            ice[shape.rows] = _says_ice(shape.text) or bool(re.search(r"9 ?B$|^B$", shape.text))
    return ice


def _says_ice(label: str) -> bool:
    return not _ICE.isdisjoint(words(label)) and _NOT.isdisjoint(words(label))


def _is_ticks(grid: Grid, heading: Heading) -> bool:
    """Whether an ice column holds flags, and not a thickness."""
    labels = {label for label, _ in distinct(grid.sampled(heading))}
    return grid.columns[heading.index] != "number" or labels <= {"", "0", "1"}


def _flag_columns(grid: Grid, value: Heading, used: list[Heading]) -> list[Heading]:
    """The flags that follow the values, up to the next measurement; or else all that there are."""
    flags = [
        item
        for item in grid.headings
        if item not in used
        and (
            item.quantity == "note"
            or (item.has(frozenset(["state"])) and item.has(VALUE))
            or (item.has(_ICE) and not item.unit and len(item.name) <= 2 and _is_ticks(grid, item))
            or (not item.text and grid.columns[item.index] != "number" and item.index > value.index)
        )
        and not item.has(frozenset(["station", "site"]))
    ]
    measured = [i.index for i in grid.holding("number") if i.index > value.index and i not in flags]
    following = [
        i for i in flags if value.index < i.index < min(measured, default=len(grid.headings))
    ]
    ticks = [item for item in flags if item.has(_ICE) and item not in following]
    return following + ticks if following else flags
