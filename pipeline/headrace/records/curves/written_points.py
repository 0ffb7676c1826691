"""A small table that is written out in the site file."""

import re
from collections.abc import Sequence

import numpy as np

from headrace.common.errors import DataError
from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.common.units import Dimension, UnitError, parse_quantity, unit_advice, unit_factor
from headrace.records.cells.headings import Heading
from headrace.records.curves.column_order import UNDERSTOOD, Column, Match, match_columns
from headrace.records.series import Source, TableData
from headrace.site.series.files import Table

_QUANTITY = re.compile(r"\s*[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?(?:\s*([^\d\s.,_].*))?\s*")


def read_points(table: Table, columns: Sequence[Column]) -> TableData:
    """Read `columns` from the rows under `points`."""
    points = table.points or ()
    least = sum(not column.optional for column in columns)
    names = ", ".join(column.name for column in columns if not column.optional)
    if not points:
        raise DataError(f'"points" is empty; give rows of [{names}]')
    width = len(table.columns or points[0])
    for number, row in enumerate(points, 1):
        if len(row) != width or not (least <= width <= len(columns) or table.columns):
            raise DataError(
                f'row {number} of "points" has {len(row)} values; give every row as [{names}]'
                + (", with the same further columns in all" if least < len(columns) else "")
            )
    pool = [
        Heading(
            index, table.columns[index] if table.columns else "", (_own_unit(points[0][index]),)
        )
        for index in range(width)
    ]
    texts = [item for item in pool if not all(_is_quantity(row[item.index]) for row in points)]
    texts = texts if any(column.dimension is None for column in columns) else []
    matches = match_columns(columns, pool, texts, table.units, '"points"', is_listed=True)
    numbers, words, units, findings = {}, {}, [], list[Finding]()
    for match in matches:
        cells = [row[match.heading.index] for row in points]
        if match.column.dimension is None:
            words[match.column.name] = tuple(str(cell).strip() for cell in cells)
        else:
            numbers[match.column.name], unit = _points_column(
                cells, match, match.column.dimension, findings
            )
            units.append(unit)
    source = Source("the site file", "points", unit=", ".join(units), kept=len(points))
    return TableData(numbers, source, tuple(findings), words)


def _is_quantity(cell: float | str) -> bool:
    return not isinstance(cell, str) or bool(_QUANTITY.fullmatch(cell))


def _own_unit(cell: float | str) -> str:
    found = _QUANTITY.fullmatch(cell) if isinstance(cell, str) else None
    return found[1] or "" if found else ""


def _points_column(
    cells: list[float | str], match: Match, dimension: Dimension, findings: list[Finding]
) -> tuple[Floats, str]:
    """One column in SI. A value with a unit of its own keeps it; the others take the column's."""
    name = match.column.name
    own = [_own_unit(cell) for cell in cells]
    unit = match.unit or Heading(0, match.heading.text).unit
    if not unit and not all(own):
        if any(own) and any(
            float(cell)
            for cell, text in zip(cells, own, strict=True)
            if not text and _is_quantity(cell)
        ):
            raise DataError(
                f'in "points", only some values of the {name} have a unit; give each its unit, or '
                'add "units"'
            )
        unit = next((text for text in own if text), dimension.bare or "")
        if not unit:
            raise DataError(
                f'in "points", the {name} has no unit; add "units" with one for each column, or '
                f"write after each value {unit_advice(dimension)}"
            )
        if dimension not in UNDERSTOOD and not any(own):
            message = f"The {name} values in the table have no unit, and are taken as {unit}."
            findings.append(Finding("info", "unit_assumed", message))
    values = []
    for number, (cell, text) in enumerate(zip(cells, own, strict=True), 1):
        try:
            is_bare = not text and _is_quantity(cell)
            values.append(
                float(cell) * unit_factor(unit, dimension)
                if is_bare
                else parse_quantity(cell, dimension)
            )
        except UnitError as error:
            raise DataError(f'row {number} of "points", the {name}: {error}') from None
    return np.array(values), unit or own[0]
