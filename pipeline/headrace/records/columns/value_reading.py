"""The numbers in the columns that were chosen, gathered block by block."""

from dataclasses import dataclass, field

import numpy as np

from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats
from headrace.common.units import BEARING, LENGTH, SPEED, Dimension
from headrace.records.cells.gap_codes import MARKED, is_sentinel
from headrace.records.cells.headings import Heading
from headrace.records.cells.numbers import NumberReader
from headrace.records.columns.value_choice import ColumnChoice
from headrace.records.columns.value_units import RowUnits, header_unit
from headrace.records.layout import preamble
from headrace.records.layout.fast_path import CleanRows
from headrace.records.layout.splitting import Block, Parts
from headrace.records.layout.table import Grid
from headrace.site.series.files import FileSeries
from headrace.site.series.forms import SERIES

_ROLES = {
    "east": ("velocity", SPEED),
    "north": ("velocity", SPEED),
    "direction": ("direction", BEARING),
    "depth": ("depth", LENGTH),
}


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
    """A logger states the factor that it has applied, and an archive the one that it has not."""
    return Finding(
        "warning",
        "factor_stated",
        "{path} states a factor of {factor} above its table. The values are used as they stand.",
        f'If they are still to be multiplied, add unit: "{factor} {unit}"; if not, unit: "{unit}".',
        values={"path": path, "factor": factor},
    )
