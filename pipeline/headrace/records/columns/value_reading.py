"""The values of a series from the columns that were chosen, with the unit that the file states."""

from dataclasses import dataclass, field

import numpy as np

from headrace.errors import DataError, quoted
from headrace.findings import Finding
from headrace.numeric import Flags, Floats
from headrace.records.cells.gap_codes import is_sentinel
from headrace.records.cells.headings import Heading
from headrace.records.cells.numbers import NumberReader
from headrace.records.cells.shapes import distinct
from headrace.records.checks.to_series import settle_unit
from headrace.records.columns.row_selection import unit_column
from headrace.records.columns.value_column import Choice
from headrace.records.layout import preamble
from headrace.records.layout.fast_path import CleanRows
from headrace.records.layout.splitting import Block, Lines, Parts
from headrace.records.layout.table import Grid
from headrace.site.series.files import FileSeries
from headrace.site.series.forms import SERIES
from headrace.units import BEARING, LENGTH, SPEED, Dimension, common_unit, is_unit, unit_factor

_DIMENSIONS = {"east": SPEED, "north": SPEED, "direction": BEARING, "depth": LENGTH}


@dataclass(frozen=True)
class Values:
    """The values in `unit`, and beside them a direction in degrees and a depth in m."""

    values: Floats
    unit: str
    direction: Floats | None
    depth: Floats | None


@dataclass
class _Column:
    heading: Heading
    dimension: Dimension
    unit: str
    reader: NumberReader
    parts: Parts = field(default_factory=Parts)


class ValueReader:
    """Reads the chosen columns block by block. `declared` holds the file's own missing codes."""

    def __init__(self, grid: Grid, choice: Choice, name: str, options: FileSeries) -> None:
        self._grid, self._choice, self._name, self._options = grid, choice, name, options
        self._unit_column = None if choice.main[0].unit else unit_column(grid, choice.main[0])
        self._columns = {role: self._column(role, item) for role, item in choice.columns.items()}
        self._main = [item for item in self._columns.values() if item.heading in choice.main]
        self._row_units: dict[str, int] = {}
        self._parts = Parts()
        self.declared = preamble.declared_missing(grid.preamble)

    def _column(self, role: str, heading: Heading) -> _Column:
        dimension = _DIMENSIONS.get(role) or SERIES[self._name].dimension
        unit = heading.unit_for(dimension)
        if not common_unit(unit or "none", dimension):
            quantity = {SPEED: "velocity", BEARING: "direction"}.get(dimension, self._name)
            above = preamble.stated_unit(self._grid.preamble, quantity, dimension, heading.name)
            # "ML" in the heading, and "ML/day" above it.
            unit = above if not unit or above.startswith(f"{unit}/") else unit
        if not unit and role == "values" and heading.quantity != self._name:
            unit = (
                preamble.sole_unit(self._grid.preamble)
                if len(self._grid.holding("number")) == 1
                else ""
            )
        return _Column(heading, dimension, unit, NumberReader(dimension))

    def units(self) -> dict[Heading, tuple[str, Dimension]]:
        """The unit that each main column is taken to be in, as far as the header shows."""
        given = self._options.unit or ""
        return {item.heading: (item.unit or given, item.dimension) for item in self._main}

    @property
    def labels(self) -> list[Heading]:
        """The columns of text that it looks at."""
        return [self._unit_column] if self._unit_column else []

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
        self._take_units(rows, keep)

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
        self._take_units(block, keep)
        return garbled

    def _take_units(self, block: Lines, keep: Flags) -> None:
        if self._unit_column:
            codes = np.zeros(int(keep.sum()), np.int32)
            for unit, where in distinct(block.cells(self._unit_column.index)[keep]):
                codes[where] = self._row_units.setdefault(unit, len(self._row_units))
            self._parts.add(np.ones(len(codes), bool), unit=codes)

    def finish(self, findings: list[Finding]) -> Values:
        """The values, once every block is in."""
        numbers = {role: self._numbers(column, findings) for role, column in self._columns.items()}
        if self._unit_column:
            self._apply_row_units(
                [numbers[role] for role in numbers if self._columns[role] in self._main]
            )
        direction = self._in_si("direction", numbers)
        values, unit = numbers.get("values"), self._main[0].unit
        if "east" in numbers:
            east, north = self._components(numbers)
            if self._choice.oriented:
                direction = np.where(
                    (east == 0) & (north == 0), np.nan, np.degrees(np.arctan2(east, north)) % 360
                )
            values = np.hypot(east, north) if values is None else values
        assert values is not None
        if self._name == "direction" and "values" not in numbers:
            assert direction is not None
            return Values(direction, "deg", None, None)
        if self._name == "direction" and self._choice.comes_from:
            _, factor = settle_unit(unit or "deg", self._options.unit, BEARING, self._grid.path, [])
            values = np.where(
                self._is_code(values), values, (values + 180 / factor) % (360 / factor)
            )
        elif direction is not None and self._choice.comes_from:
            direction = np.where(np.abs(direction) <= 360, (direction + 180) % 360, np.nan)
        return Values(values, unit, direction, self._in_si("depth", numbers))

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
        return values

    def _is_code(self, values: Floats) -> Flags:
        return is_sentinel(values, (*self._options.missing, *self.declared))

    def _in_si(self, role: str, numbers: dict[str, Floats]) -> Floats | None:
        if role not in numbers:
            return None
        column = self._columns[role]
        known = common_unit(column.unit or "deg", column.dimension)
        return np.where(
            self._is_code(numbers[role]), np.nan, numbers[role] * (known.factor if known else 1)
        )

    def _components(self, numbers: dict[str, Floats]) -> tuple[Floats, Floats]:
        """East and north in east's unit. A missing code in either must not become a speed."""
        east, north = (
            np.where(self._is_code(numbers[role]), np.nan, numbers[role])
            for role in ("east", "north")
        )
        units = [self._columns[role].unit for role in ("east", "north")]
        if all(units) and all(is_unit(unit, SPEED) for unit in units):
            north *= unit_factor(units[1], SPEED) / unit_factor(units[0], SPEED)
        return east, north

    def _apply_row_units(self, columns: list[Floats]) -> None:
        """Bring all rows to the first unit in the column of units."""
        codes, dimension = self._parts.whole("unit"), self._main[0].dimension
        used = np.bincount(codes[np.isfinite(columns[0])], minlength=len(self._row_units)) > 0
        units = [unit for unit, code in self._row_units.items() if unit and used[code]]
        if len(units) > 1 and not all(is_unit(unit, dimension) for unit in units):
            raise DataError(
                f"{self._grid.path}: its rows measure different things, in "
                f"{', '.join(map(quoted, units[:12]))}; choose with where: "
                f"{{{self._unit_column}: ...}}"
            )
        for unit in units[1:]:
            for values in columns:
                rows = (codes == self._row_units[unit]) & ~self._is_code(values)
                values[rows] *= unit_factor(unit, dimension) / unit_factor(units[0], dimension)
        for column in self._main:
            column.unit = units[0] if units else column.unit
