"""Flags beside the values: ice, and readings that the provider doubts."""

import re

import numpy as np

from headrace.numeric import Flags
from headrace.records.cells.headings import Heading
from headrace.records.cells.shapes import Cells, distinct, shapes
from headrace.records.cells.vocabulary import word_set, words
from headrace.records.layout.splitting import Lines
from headrace.records.layout.table import Grid

_ICE = word_set("ice iced frozen eis eisstau vereist glace glaces hielo isoppstuving")
_NOT = word_set("no not non free kein frei sans")
_DOUBT = word_set("suspect bad invalid rejected erroneous fail failed douteuse douteux")
_SYMBOL = frozenset(["sym", "symbol", "symbole"])
_YES = frozenset(["1", "true", "yes", "y", "x", "ja", "oui"])
# Environment Canada's symbols. Elsewhere, B is more often a grade between A and C.
_CANADIAN = frozenset(["", "A", "B", "D", "E", "R", "S"])


class FlagReader:
    """Reads the flags that belong to the column `value`."""

    def __init__(self, grid: Grid, value: Heading, used: list[Heading]) -> None:
        self.columns = _flag_columns(grid, value, used)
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

    def read(self, block: Lines) -> tuple[Flags, Flags]:
        """Which rows are flagged as ice, and which as doubtful."""
        ice, doubted = np.zeros(len(block), bool), np.zeros(len(block), bool)
        for heading in self.columns:
            for label, rows in distinct(block.cells(heading.index)):
                is_ticked = heading.has(_ICE) and label.lower() in _YES
                is_symbol = self._b_is_ice[heading] and label.upper() == "B"
                ice[rows] |= is_ticked or is_symbol or _says_ice(label)
                doubted[rows] |= not _DOUBT.isdisjoint(words(label))
        return ice, doubted


def ice_in_values(values: Cells) -> Flags:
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
