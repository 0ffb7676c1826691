"""Reads the chosen columns: their numbers, their units, and a speed from its components."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from headrace.common.errors import DataError, quoted
from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats
from headrace.common.units import (
    BEARING,
    LENGTH,
    SPEED,
    Dimension,
    common_unit,
    is_unit,
    unit_factor,
)
from headrace.records.cells.headings import Heading
from headrace.records.cells.numbers import MARKED, NumberReader, clear_undeclared_codes, is_sentinel
from headrace.records.cells.shapes import distinct
from headrace.records.cells.vocabulary import EXTREME, MEAN, UNIT, VALUE, quantity_named
from headrace.records.columns.value_choice import ColumnChoice
from headrace.records.layout import preamble
from headrace.records.layout.fast_path import CleanRows
from headrace.records.layout.splitting import Block, LabelCodes, Lines, Parts
from headrace.records.layout.table import Grid
from headrace.site.series.files import FileSeries
from headrace.site.series.forms import SERIES

_ROLES = {
    "east": ("velocity", SPEED),
    "north": ("velocity", SPEED),
    "direction": ("direction", BEARING),
    "depth": ("depth", LENGTH),
}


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


@dataclass(frozen=True)
class Measured:
    """A whole column in the `unit` that the file states, with MARKED for each missing code."""

    values: Floats
    unit: str


@dataclass
class _Column:
    heading: Heading
    dimension: Dimension
    unit: str
    reader: NumberReader
    parts: Parts = field(default_factory=Parts)


class ValueReader:
    """Reads the chosen columns, by their roles. `declared` holds the file's own missing codes."""

    def __init__(self, grid: Grid, choice: ColumnChoice, name: str, options: FileSeries) -> None:
        self._grid, self._options = grid, options
        self._columns = {}
        for role, heading in choice.columns.items():
            quantity, dimension = _ROLES.get(role) or (name, SERIES[name].dimension)
            unit = header_unit(grid, heading, quantity, dimension, choice)
            self._columns[role] = _Column(heading, dimension, unit, NumberReader(dimension))
        self._main = [item for item in self._columns.values() if item.heading in choice.main]
        self._row_units = RowUnits.beside(grid, choice.main[0])
        self.labels = [self._row_units.heading] if self._row_units else []
        self.declared = preamble.declared_missing(grid.preamble)

    def units(self) -> dict[Heading, tuple[str, Dimension]]:
        """The unit that each main column is taken to be in, as far as the header shows."""
        given = self._options.unit or ""
        return {item.heading: (item.unit or given, item.dimension) for item in self._main}

    def decimal(self) -> str | None:
        """The decimal mark of all the columns, if the sample leaves no doubt of it."""
        marks = set()
        for column in self._columns.values():
            trial = NumberReader(column.dimension)
            trial.read(self._grid.sampled(column.heading))
            column.reader.marks |= trial.marks
            marks |= trial.marks
        if self._grid.decimal or self._grid.dialect.separator == ",":
            return self._grid.decimal or (None if "," in marks else ".")
        return marks.pop() if len(marks) == 1 else None

    def take_clean(self, rows: CleanRows, keep: Flags) -> None:
        """Read the rows to `keep`, whose numbers are read already."""
        for column in self._columns.values():
            values = rows.numbers[column.heading.index]
            column.parts.add(keep, values=values, either=np.zeros(len(rows), np.uint8))
        if self._row_units:
            self._row_units.take(rows, keep)

    def take(self, block: Block, keep: Flags) -> Flags:
        """Read the rows to `keep`. Those whose value is garbled leave `keep`, and are returned."""
        rows = np.flatnonzero(keep)
        garbled, found = np.zeros(len(block), bool), []
        for column in self._columns.values():
            cells = block.cells(column.heading.index)[rows]
            numbers = column.reader.read(cells)
            found.append(numbers)
            if column in self._main and numbers.garbled.any():
                named = [code.encode() for code in self._options.missing]
                garbled[rows] |= numbers.garbled & ~np.isin(cells, named)
        for column, numbers in zip(self._columns.values(), found, strict=True):
            column.parts.add(~garbled[rows], values=numbers.values, either=numbers.either)
        keep &= ~garbled
        if self._row_units:
            self._row_units.take(block, keep)
        return garbled

    def finish(self, findings: list[Finding]) -> dict[str, Measured]:
        """Each role's column, once every block is in."""
        numbers = {role: self._numbers(column, findings) for role, column in self._columns.items()}
        if self._row_units:
            main = [numbers[role] for role in numbers if self._columns[role] in self._main]
            unit = self._row_units.apply(main, self._main[0].dimension)
            for column in self._main:
                column.unit = unit or column.unit
        if (factor := preamble.stated_factor(self._grid.preamble)) and not self._options.unit:
            findings.append(_factor_not_applied(self._grid.path, factor, self._main[0].unit))
        return {role: Measured(numbers[role], item.unit) for role, item in self._columns.items()}

    def _numbers(self, column: _Column, findings: list[Finding]) -> Floats:
        column.unit = column.reader.unit or column.unit
        unit = (self._options.unit if column in self._main else None) or column.unit
        subject = f"{self._grid.path}: {column.heading}"
        values, either = column.parts.whole("values"), column.parts.whole("either")
        if column.reader.dry:
            message = f"{subject} is dry in {column.reader.dry:,} of its rows, which count as 0."
            findings.append(Finding("info", "dry_rows", message))
        if either.any():
            findings += column.reader.settle(values, either, self._grid.convention(), subject, unit)
        values[is_sentinel(values, (*self._options.missing, *self.declared))] = MARKED
        return values


def _factor_not_applied(path: str, factor: str, unit: str) -> Finding:
    """Warn of a stated factor, which a logger has already applied but an archive has not."""
    return Finding(
        "warning",
        "factor_stated",
        "{path} states a factor of {factor} above its table. The values are used as they stand.",
        f'If they are still to be multiplied, add unit: "{factor} {unit}"; if not, unit: "{unit}".',
        values={"path": path, "factor": factor},
    )


@dataclass(frozen=True)
class Values:
    """The values in `unit`, and beside them a direction in degrees and a depth in m."""

    values: Floats
    unit: str
    direction: Floats | None = None
    depth: Floats | None = None


def combined(
    columns: dict[str, Measured],
    choice: ColumnChoice,
    name: str,
    options: FileSeries,
    findings: list[Finding],
) -> Values:
    """The series `name`. A code in any column stays one, and never becomes a speed."""
    main = columns.get("values")
    direction = _in_si(columns.get("direction"), BEARING)
    if direction is not None and choice.comes_from:
        direction = _turned(direction, 180)
    if "east" in columns:
        speed, bearing = _polar(columns["east"], columns["north"], findings)
        if name == "direction":
            return Values(bearing, "deg")
        main, direction = main or speed, bearing if choice.oriented else None
    assert main is not None
    unit = options.unit or main.unit or "deg"
    if name == "direction" and choice.comes_from and is_unit(unit, BEARING):
        return Values(_turned(main.values, 180 / unit_factor(unit, BEARING)), main.unit)
    depth = _in_si(columns.get("depth"), LENGTH)
    if depth is not None:
        clear_undeclared_codes(depth, "depth", findings)
    return Values(main.values, main.unit, direction, depth)


def _in_si(column: Measured | None, dimension: Dimension) -> Floats | None:
    if column is None:
        return None
    known = common_unit(column.unit or "deg", dimension)
    return np.where(column.values == MARKED, np.nan, column.values * (known.factor if known else 1))


def _turned(direction: Floats, half_turn: float) -> Floats:
    """Rotate valid directions by a half turn, and leave the others for the later checks."""
    turned, valid = direction.copy(), np.abs(direction) <= 2 * half_turn
    turned[valid] = (direction[valid] + half_turn) % (2 * half_turn)
    return turned


def _polar(east: Measured, north: Measured, findings: list[Finding]) -> tuple[Measured, Floats]:
    """The speed in the eastward component's unit, and the direction in degrees."""
    marked, notes = np.zeros(len(east.values), bool), list[Finding]()
    for part in (east.values, north.values):
        marked |= part == MARKED
        part[part == MARKED] = np.nan
        marked |= clear_undeclared_codes(part, "velocity", notes)
    findings += dict.fromkeys(notes)
    x, y = east.values, north.values
    if all(part.unit and is_unit(part.unit, SPEED) for part in (east, north)):
        y = y * (unit_factor(north.unit, SPEED) / unit_factor(east.unit, SPEED))
    bearing = np.where((x == 0) & (y == 0), np.nan, np.degrees(np.arctan2(x, y)) % 360)
    return Measured(np.where(marked, MARKED, np.hypot(x, y)), east.unit), bearing
