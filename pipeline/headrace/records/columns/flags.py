"""Flags beside the values: ice, and readings that the provider doubts."""

import re

import numpy as np

from headrace.common.findings import MATERIAL, Finding, Level
from headrace.common.numeric import Flags, Floats
from headrace.records.cells.headings import Heading
from headrace.records.cells.shapes import Cells, distinct, shapes
from headrace.records.cells.vocabulary import VALUE, word_set, words
from headrace.records.columns.quality_codes import Codes, review
from headrace.records.layout.splitting import LabelCodes, Lines, Parts
from headrace.records.layout.table import Grid

_ICE = word_set("ice iced frozen eis eisstau vereist glace glaces hielo isoppstuving")
_NOT = word_set("no not non free kein frei sans")
_DOUBT = word_set("suspect bad invalid rejected erroneous fail failed douteuse douteux")
_SYMBOL = frozenset(["sym", "symbol", "symbole"])
_YES = frozenset(["1", "true", "yes", "y", "x", "ja", "oui"])
# Environment Canada's symbols. Elsewhere, B is more often a grade between A and C.
_CANADIAN = frozenset(["", "A", "B", "D", "E", "R", "S"])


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
            doubted |= np.array([not _DOUBT.isdisjoint(words(text)) for text in labels], bool)[
                codes
            ]
            columns += [] if heading.has(_ICE) else [Codes(self._path, heading, labels, codes)]
        findings += review(columns, values)
        if count := np.count_nonzero(doubted & np.isfinite(values)):
            message = (
                f"{self._path} flags {count:,} of its {len(values):,} {name} readings as suspect "
                "or bad. They were used as they stand."
            )
            level: Level = "warning" if count > MATERIAL * len(values) else "info"
            remedy = 'To leave them out, list their flags under "exclude".'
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
    """A column of the ice's thickness is no flag."""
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
