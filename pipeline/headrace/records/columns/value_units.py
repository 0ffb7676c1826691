"""The unit that a file states for a column: in its heading, above the table, or in each row."""

from typing import Self

import numpy as np

from headrace.common.errors import DataError, quoted
from headrace.common.numeric import Flags, Floats
from headrace.common.units import LENGTH, Dimension, common_unit, is_unit, unit_factor
from headrace.records.cells.headings import Heading
from headrace.records.cells.shapes import distinct
from headrace.records.cells.vocabulary import EXTREME, MEAN, UNIT, VALUE, quantity_named
from headrace.records.columns.value_choice import ColumnChoice
from headrace.records.layout import preamble
from headrace.records.layout.splitting import LabelCodes, Lines
from headrace.records.layout.table import Grid


def header_unit(
    grid: Grid, heading: Heading, quantity: str, dimension: Dimension, choice: ColumnChoice
) -> str:
    """The unit of a column that holds `quantity`, from its heading or else from the preamble."""
    unit = heading.unit_for(dimension)
    if common_unit(unit or "none", dimension):
        return unit
    above = preamble.unit_of_column(grid.preamble, dimension, heading.name)
    if not above and _is_meant(grid, heading, quantity, dimension, choice):
        above = preamble.stated_unit(grid.preamble, quantity, dimension, heading.name)
    # "ML" in the heading, and "ML/day" above it.
    unit = above if not unit or above.startswith(f"{unit}/") else unit
    if not unit and heading.quantity != quantity and grid.holding("number") == choice.main:
        return preamble.sole_unit(grid.preamble)
    return unit


def _is_meant(
    grid: Grid, heading: Heading, quantity: str, dimension: Dimension, choice: ColumnChoice
) -> bool:
    """Whether what the preamble says of `quantity` can only be about this column, or its like."""
    rivals = [item for item in choice.readings if item != heading and not item.unit]
    if heading.quantity == quantity or heading != choice.columns.get("values"):
        return True
    if heading.quantity in ("discharge", "velocity") and dimension is not LENGTH:
        return True  # a "flow" may be a speed, and a "current" a discharge
    if heading.quantity and (rivals or heading.quantity == "direction"):
        return False
    if heading.name and (MEAN | EXTREME | VALUE).issuperset(heading.name):
        return True
    if any(item.quantity == quantity for item in rivals):
        return False
    is_alone = all(item.quantity for item in rivals)
    return is_alone or not preamble.speaks_of_others(grid.preamble, quantity, dimension)


class RowUnits:
    """A column that gives each row's unit."""

    def __init__(self, heading: Heading, path: str) -> None:
        self.heading, self._path = heading, path
        self._units = LabelCodes(heading.index)

    @classmethod
    def beside(cls, grid: Grid, value: Heading) -> Self | None:
        """The units of the column `value`, if its heading has none and the rows have."""
        heading = None if value.unit else _unit_column(grid, value)
        return cls(heading, grid.path) if heading else None

    def take(self, lines: Lines, keep: Flags) -> None:
        """Gather the units of the rows to `keep`."""
        self._units.take(lines, keep)

    def apply(self, columns: list[Floats], dimension: Dimension) -> str:
        """Bring all rows to the first unit, in place, and return that unit."""
        labels, codes = self._units.whole()
        used = np.bincount(codes[np.isfinite(columns[0])], minlength=len(labels)) > 0
        units = [unit for unit, is_used in zip(labels, used, strict=True) if unit and is_used]
        if len(units) > 1 and not all(is_unit(unit, dimension) for unit in units):
            raise DataError(
                f"{self._path}: its rows measure different things, in "
                f"{', '.join(map(quoted, units[:12]))}; choose with where: {{{self.heading}: ...}}"
            )
        for unit in units[1:]:
            factor = unit_factor(unit, dimension) / unit_factor(units[0], dimension)
            for values in columns:
                values[codes == labels.index(unit)] *= factor
        return units[0] if units else ""


def _unit_column(grid: Grid, value: Heading) -> Heading | None:
    """The only column of units, or the one after the values."""
    found = [item for item in grid.holding("text") if item.has(UNIT)]
    beside = [item for item in grid.holding("text") if item.index == value.index + 1]
    if not found and beside and not beside[0].text:
        labels = [label for label, _ in distinct(grid.sampled(beside[0]))]
        return beside[0] if all(len(text) > 2 and common_unit(text) for text in labels) else None
    if len(found) == 1 and quantity_named(found[0].name) in ("", "note", value.quantity):
        # It belongs to a named column that it follows, and not to one further off.
        before = grid.headings[found[0].index - 1]
        is_anothers = before != value and before in grid.holding("number")
        is_anothers &= before.quantity not in ("", "note", value.quantity) and not before.unit
        return None if is_anothers else found[0]
    own = [item for item in found if value.name and set(value.name) <= set(item.name)]
    return next(iter(own or [item for item in found if item in beside]), None)
