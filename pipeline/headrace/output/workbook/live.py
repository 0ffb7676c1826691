"""Formulae that are written with names, such as "{energy}*{price}", and placed afterwards."""

import math
from dataclasses import dataclass, field
from string import Formatter

from headrace.output.workbook.book import Formula


def column_letters(column: int) -> str:
    """The name of a column that is counted from 0, such as AB."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


@dataclass
class Names:
    """Where single `cells` are, and the `columns` of a table from the `first` row to the `last`.

    A column's name stands for its cell in the formula's own row. With a format it stands for
    "all" its cells, for those "so_far", or for the "last".
    """

    cells: dict[str, str] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    first: int = 0
    last: int = 0

    def knows(self, template: str) -> bool:
        """Whether all that the formula refers to is on the sheet."""
        names = (name for _, name, _, _ in Formatter().parse(template) if name)
        return all(name in self.cells or name in self.columns for name in names)

    def formula(self, template: str, value: float, otherwise: str = "", row: int = 0) -> Formula:
        """The formula in `row`, which shows `otherwise` where its `value` is NaN."""
        pieces = (
            literal + (self._reference(name, part or "", row) if name else "")
            for literal, name, part, _ in Formatter().parse(template)
        )
        return Formula("".join(pieces), float(value) if math.isfinite(value) else otherwise)

    def _reference(self, name: str, part: str, row: int) -> str:
        if name in self.cells:
            return self.cells[name]
        column = self.columns[name]
        own = f"{column}{row + 1}"
        first, last = f"{column}${self.first + 1}", f"{column}${self.last + 1}"
        return {"": own, "all": f"{first}:{last}", "so_far": f"{first}:{own}", "last": last}[part]
