"""A column of quality codes: what it holds, and the stand-ins for readings that it betrays."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from headrace.common.errors import quoted
from headrace.common.findings import MATERIAL, Finding, Level
from headrace.common.numeric import Floats
from headrace.common.text import listed
from headrace.records.cells.gap_codes import MARKED
from headrace.records.cells.headings import Heading

# With more labels than this, or longer ones, a column holds remarks.
_MOST_CODES, _LONGEST_CODE = 40, 30
_REMARKS = frozenset(["comment", "comments"])
_SHOWN = 12
_FEWEST_ALIKE = 5
_NINES = re.compile(r"-?999+(?:\.\d+)?")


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
        """What a code means is its agency's to say, but a river does not keep to one value."""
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
            level: Level = "warning" if len(own) > MATERIAL * len(values) else "info"
            return Finding(level, "placeholder", message, remedy)
        return None

    def key(self, label: str) -> str:
        """What leaves out the rows with this label."""
        column = self.heading if self.heading.text else self.heading.index + 1
        return f"exclude: {{{column}: [{label}]}}"


def review(columns: list[Codes], values: Floats) -> list[Finding]:
    """Show the codes, and mark the placeholders among `values` in place."""
    if not (columns := [column for column in columns if column.are_codes]):
        return []
    counts = "; ".join(column.counted() for column in columns)
    message = f"The quality codes in {columns[0].path}, with their rows, are: {counts}."
    remedy = f"To leave rows out by their code, add {columns[0].key('...')}."
    placeholders = (
        column.placeholder(code, values) for column in columns for code in range(len(column.labels))
    )
    return [Finding("info", "quality_codes", message, remedy), *filter(None, placeholders)]
