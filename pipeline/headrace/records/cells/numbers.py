"""Numbers with any decimal mark and any separator between thousands."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from headrace.common.errors import quoted
from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats
from headrace.common.units import BEARING, DISCHARGE, LENGTH, RATIO, SPEED, Dimension, common_unit
from headrace.records.cells.shapes import Cells, Shape, shapes
from headrace.records.cells.vocabulary import COMPASS, DRY
from headrace.records.questions import MissingKeyError

_NUMBER = re.compile(
    # A yearbook marks an estimate before its value, as in "e301". "E301" is more often a name.
    r"(?:[e*~] ?|E )?(?P<sign>[-+]?) ?(?P<body>[.,]?9(?:[9.,' ]*9)?\.?)"
    r"(?:[eEdD](?P<exponent>[-+]?9{1,3}))? ?(?P<suffix>[^9.,:/+\- ].*)?"
)
_GROUPED = re.compile(r"9{1,3}([.,' ])(?:99\1)*999(?:\1[9]{3})*(?:(?!\1)([.,])9*)?")
_UNGROUPED = re.compile(r"9*(?:([.,])9*)?")
_EITHER = re.compile(r"9{1,3}[.,]999")
# Letters that agencies set after a value: approved, backwater from ice, estimated, provisional.
_FLAG = re.compile(r"[(\[]?(?:[ABEPRe*#?!^]|[AP]?[ :_]?e|\*\*|[Ii]ce|ICE|est\.?)[)\]]?")
_OTHER = {".": ",", ",": "."}
# No reading is this large in SI, so 1,234 m/s is not in thousands.
_CEILINGS: dict[Dimension | None, float] = {SPEED: 9.0, LENGTH: 250.0, DISCHARGE: 400_000.0}


@dataclass(frozen=True)
class Spelling:
    """How a shape spells a number. `mark` is the decimal mark that it uses or implies, and
    `either` is set where that mark might part thousands instead."""

    match: re.Match[str]
    decimals: int
    mark: str
    either: bool


@lru_cache(maxsize=4096)
def spelling(shape: str) -> Spelling | None:
    """How to read cells of this shape, or None if they are not numbers."""
    match = _NUMBER.fullmatch(shape)
    if match is None or len(match["body"]) > 60:
        return None
    body, suffix = match["body"], match["suffix"]
    if suffix and not (_FLAG.fullmatch(suffix) or common_unit(suffix.replace("9", "3"))):
        return None
    if found := _UNGROUPED.fullmatch(body):
        mark = found[1] or ""
        either = bool(_EITHER.fullmatch(body)) and not match["exponent"]
        return Spelling(match, len(body.partition(mark)[2]) if mark else 0, mark, either)
    if found := _GROUPED.fullmatch(body):
        decimals = len(body.rpartition(found[2])[2]) if found[2] else 0
        return Spelling(match, decimals, found[2] or _OTHER.get(found[1], ""), either=False)
    return None


def _value(shape: Shape, spelt: Spelling) -> Floats:
    """The numbers, taking a lone mark as the decimal one."""
    match = spelt.match
    value = shape.integer(*match.span("body"))
    if match["exponent"]:
        power = shape.integer(*match.span("exponent")) * (-1 if "-" in match["exponent"] else 1)
        power = np.clip(power - spelt.decimals, -200, 200)
        value = value * 10 ** np.maximum(power, 0) / 10 ** np.maximum(-power, 0)
    else:
        value /= 10.0**spelt.decimals
    return -value if match["sign"] == "-" else value


@dataclass(frozen=True)
class Numbers:
    """Part of a column. `either` holds the mark of each value, such as 1,234, that may be 1,000
    times as large. `garbled` marks cells that have digits but are no number."""

    values: Floats
    either: NDArray[np.uint8]
    garbled: Flags


@dataclass(frozen=True)
class Convention:
    """What settles a column whose own numbers leave the decimal mark open: the mark that the user
    `stated`, the marks that are used `elsewhere` in the file, the file's separator, and whether
    its cells are padded to a fixed width, which a program does and a spreadsheet does not."""

    stated: str | None = None
    elsewhere: Collection[str] = ()
    separator: str = ""
    is_padded: bool = False


@dataclass
class NumberReader:
    """Reads one column, a part at a time, and gathers what shows its decimal mark.

    Where cells carry their own units, as in "1.2 m/s", all are brought to the first, `unit`.
    `dry` counts those that say so in a word.
    """

    dimension: Dimension | None = None
    unit: str = ""
    dry: int = 0
    marks: set[str] = field(default_factory=set)
    _open: dict[str, str] = field(default_factory=dict)
    _wholes: Counter[bool] = field(default_factory=Counter)

    def read(self, cells: Cells) -> Numbers:
        """The numbers in `cells`, with NaN for all else."""
        count = len(cells)
        result = Numbers(np.full(count, np.nan), np.zeros(count, np.uint8), np.zeros(count, bool))
        for shape in shapes(cells):
            spelt = spelling(shape.text)
            factor = self._factor(shape, spelt) if spelt else None
            if spelt is None or factor is None:
                result.garbled[shape.rows] = "9" in shape.text
                result.values[shape.rows] = self._meaning(shape)
                continue
            result.values[shape.rows] = _value(shape, spelt) * factor
            if spelt.either:
                either = shape.digits[0] != 0
                result.either[shape.rows] = either * ord(spelt.mark)
                if either.any():
                    self._open.setdefault(spelt.mark, shape.example)
                if not either.all():
                    self.marks.add(spelt.mark)
            elif spelt.mark:
                self.marks.add(spelt.mark)
            elif not spelt.match["sign"]:
                self._wholes[len(shape.digits) >= 3] += shape.digits.shape[1]
                if len(shape.digits) > 3:  # a writer that parts thousands would have done so here
                    self._wholes[False] += count
        return result

    def _meaning(self, shape: Shape) -> float:
        """The number that a word stands for. A dry river is no gap: that would overstate it."""
        if self.dimension in (DISCHARGE, SPEED) and shape.text.lower() in DRY:
            self.dry += shape.digits.shape[1]
            return 0.0
        return COMPASS.get(shape.text.upper(), np.nan) if self.dimension is BEARING else np.nan

    def _factor(self, shape: Shape, spelt: Spelling) -> float | None:
        suffix = spelt.match["suffix"]
        if not suffix or _FLAG.fullmatch(suffix):
            return 1.0
        unit = shape.example[-len(suffix) :]
        found = common_unit(unit, self.dimension)
        if found is None:
            return None
        self.unit = self.unit or unit
        first = common_unit(self.unit, self.dimension)
        return found.factor / first.factor if first else None

    def settle(
        self,
        values: Floats,
        either: NDArray[np.uint8],
        convention: Convention,
        subject: str,
        unit: str,
    ) -> list[Finding]:
        """Scale, in place, those of a whole column's values whose mark parts thousands."""
        findings = []
        known = common_unit(unit, self.dimension) if unit else None
        ceiling = _CEILINGS.get(self.dimension, np.inf) / known.factor if known else np.inf
        for mark, example in self._open.items():
            rows = either == ord(mark)
            as_thousands = (values[rows] * 1000).round(6)
            if convention.stated or len(self.marks) == 1:
                verdict: tuple[bool, bool] | None = (
                    mark not in (convention.stated or self.marks),
                    True,
                )
            elif ceiling < 1000 or self.dimension in (BEARING, RATIO) or not rows.any():
                verdict = False, True
            else:
                verdict = self._from_context(mark, convention, as_thousands, ceiling)
            if verdict is None:
                raise MissingKeyError(
                    f"{subject} has numbers such as {quoted(example)}, which may be "
                    f"{example.replace(mark, '.')} or {example.replace(mark, '')}; say which is "
                    'the decimal mark, with decimal: "," or decimal: "."',
                    decimal=".",
                )
            thousands, certain = verdict
            if thousands:
                values[rows] = as_thousands
            if not certain:
                message = (
                    f"{subject} has numbers such as {example}, which was read as "
                    f"{example.replace(mark, '' if thousands else '.')}."
                )
                remedy = f'If that is wrong, add decimal: "{mark if thousands else _OTHER[mark]}".'
                findings.append(Finding("warning", "decimal_assumed", message, remedy))
        return findings

    def _from_context(
        self, mark: str, convention: Convention, as_thousands: Floats, ceiling: float
    ) -> tuple[bool, bool] | None:
        """Whether the mark parts thousands and whether that is certain, or None to ask."""
        if self.marks or (len(self._open) > 1 and len(convention.elsewhere) != 1):
            return None
        if mark == "." and convention.separator == ",":
            return False, True
        # Beside 987, a 1,012 is the next thousand, and not a fall to one.
        among_hundreds = self._wholes[True] > 0 and self._wholes[True] >= self._wholes[False] / 20
        if len(convention.elsewhere) == 1:
            thousands = mark not in convention.elsewhere
            return thousands, thousands == among_hundreds or (thousands and mark == ",")
        if among_hundreds:
            return True, mark == "," and convention.separator == ","
        is_custom = (mark == ",") == (convention.separator == ";")
        if is_custom or convention.is_padded or np.abs(as_thousands).max() > ceiling:
            return False, True
        # Whole numbers are often rounded to tens, while a third decimal is seldom always zero.
        is_rounded = len(as_thousands) >= 10 and (as_thousands % 10 == 0).mean() > 0.9
        if mark == ",":
            return (True, False) if is_rounded else None
        return None if is_rounded else (False, False)


def plain_numbers(cells: Cells) -> Floats:
    """The numbers in a column that has no separators between thousands, such as a year's."""
    return NumberReader().read(cells).values
