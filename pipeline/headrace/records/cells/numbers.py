"""Numbers with any decimal mark or thousands separator, and the codes for a missing reading."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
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

_NINES = (-999, -9999, -99999, -999999, -9999999, -999.9, -999.99, -999.999, -9999.9, -9999.99)
# Current meters mark a bad cell with the least 16-bit number, in mm/s or in what that became.
_INSTRUMENTS = tuple(-count / scale for count in (32_767, 32_768) for scale in (1, 10, 1000))
_SENTINELS = (*_NINES, *_INSTRUMENTS)
# What stands for any code, once it is known to be one.
MARKED = np.inf
# Fill values of NetCDF and of single precision lie beyond this, and no reading does.
_HUGE = 1e19
# Runs of one digit, a Campbell logger's 6,999 and 7,999, and the ends of whole numbers of 16 and 32
# bits. Eight nines or more are rounded. 46,341 is the speed of two components of 32,768.
_CODE = re.compile(
    r"-?(?:99+(?:\.9+)?|999+8|7777+|8888+|[67]999|32\.?7\.?6\.?[78]|65535|46\.?34\.?[01]?\d*"
    r"|2\.147484e\+09|4\.294967e\+09|1e\+(?:0[89]|1\d))|-(?:777|888|9\.99+)"
)
_FAR_BEYOND = 5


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
        """The number that a word stands for: zero for a dry river, or a compass point's bearing."""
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
                is_grouping = mark not in (convention.stated or self.marks)
                verdict: tuple[bool, bool] | None = is_grouping, True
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


def is_sentinel(values: Floats, missing: Iterable[str | float] = ()) -> Flags:
    """Which values are codes for "no reading": the usual ones, and those that the user names."""
    codes = []
    for code in missing:
        try:
            codes.append(float(str(code).replace(",", ".").replace("−", "-")))
        except ValueError:
            continue  # a word, which is no number in any case
    low, high = _extremes(values)
    marked = np.abs(values) > _HUGE if max(high, -low) > _HUGE else np.zeros(values.shape, bool)
    for number in (*codes, *_SENTINELS):
        margin = abs(number) * 1e-7  # the code may have passed through single precision
        if low - margin <= number <= high + margin:
            marked |= (values >= number - margin) & (values <= number + margin)
    return marked


def _extremes(values: Floats) -> tuple[float, float]:
    """The range of the values with zero, passing over NaN."""
    if not np.isnan(low := values.min(initial=0)):  # several times as fast
        return low, values.max(initial=0)
    return np.fmin.reduce(values, None, initial=0), np.fmax.reduce(values, None, initial=0)


def clear_undeclared_codes(values: Floats, name: str, findings: list[Finding]) -> Flags:
    """Blank and mark a code such as 9999 or -99, if it lies far beyond every other value."""
    found = np.zeros(len(values), bool)
    for side in (0, 1):
        while _is_code(top := _extremes(values)[side], values, side, name):
            found |= values == top
            values[found] = np.nan
            message = (
                f"The {name} record has the value {top:.7g}, far beyond all its others. It was "
                "taken as a code for a missing reading."
            )
            findings.append(Finding("info", "missing_code_assumed", message))
    return found


def _is_code(top: float, values: Floats, side: int, name: str) -> bool:
    """Whether the lowest value (`side` 0) or the highest (1) is a code."""
    if not _CODE.fullmatch(f"{top:.7g}"):
        return False
    rest = values[(values != top) & ~np.isnan(values)]
    limit = 360 if name == "direction" else _FAR_BEYOND * abs(_extremes(rest)[side])
    return bool(len(rest)) and abs(top) > limit
