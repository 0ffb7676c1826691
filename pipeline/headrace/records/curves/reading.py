"""Small tables, such as ratings and turbine curves, from a file or from the site file."""

from collections.abc import Sequence

import numpy as np

from headrace.common.errors import DataError
from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats
from headrace.common.units import RATIO, Dimension, unit_advice
from headrace.records.cells.gap_codes import is_sentinel
from headrace.records.cells.headings import find_heading
from headrace.records.cells.numbers import NumberReader
from headrace.records.cells.shapes import plain
from headrace.records.checks.to_series import dropped_findings, settle_unit
from headrace.records.curves.column_order import UNDERSTOOD, Match, match_columns
from headrace.records.curves.column_order import Column as Column
from headrace.records.curves.written_points import read_points
from headrace.records.layout import preamble
from headrace.records.layout.splitting import Block
from headrace.records.layout.stray_lines import Strays, shifted_rows
from headrace.records.layout.table import Grid, open_grid
from headrace.records.series import Source
from headrace.records.series import TableData as TableData
from headrace.records.sources.archives import file_content
from headrace.records.sources.limits import check_table_size
from headrace.site.series.files import Table


def read_table(table: Table, columns: Sequence[Column]) -> TableData:
    """Read `columns` from a table. Raises DataError where that would take a guess."""
    if table.file is None:
        return read_points(table, columns)
    grid = open_grid(file_content(table.file), str(table.file), table)
    check_table_size(len(grid.data), grid.path)
    if table.columns:
        pool = [find_heading(grid.headings, name, grid.path, "columns") for name in table.columns]
    else:
        pool = grid.holding("number", "text")
    texts = [item for item in pool if grid.columns[item.index] == "text"]
    is_listed = bool(table.columns) or not grid.named
    matches = match_columns(columns, pool, texts, table.units, grid.path, is_listed=is_listed)
    return _from_grid(grid, matches, table)


def _from_grid(grid: Grid, matches: list[Match], table: Table) -> TableData:
    block = Block(grid.data[grid.start :] + b"\n", grid.dialect, len(grid.above) + 1)
    findings: list[Finding] = []
    lines = ~block.comments() & ~block.summaries()
    numbers, units = {}, {}
    for match in matches:
        if dimension := match.column.dimension:
            values, unit = _file_column(grid, block, match, dimension, table, findings)
            numbers[match.column.name] = np.where(lines, values, np.nan)
            units[match.heading] = (unit, dimension)
    texts = {
        match.column.name: [plain(cell) for cell in block.cells(match.heading.index)]
        for match in matches
        if match.column.dimension is None
    }
    needed = [match.column.name for match in matches if not match.column.optional]
    rows = np.logical_or.reduce([np.isfinite(values) for values in numbers.values()])
    whole = np.logical_and.reduce(
        [
            np.isfinite(numbers[name]) if name in numbers else np.array(texts[name]) != ""
            for name in needed
        ]
    )
    strays = Strays(grid, units)
    strays.look(block, whole, rows)
    shifted = shifted_rows(grid, block, whole, max(match.heading.index for match in matches))
    dropped = {
        "a value missing or unreadable": int((rows & ~whole).sum()) + strays.count,
        "cells out of place": int(shifted.sum()),
    }
    dropped = {reason: count for reason, count in dropped.items() if count}
    keep = whole & ~shifted
    if not keep.any():
        raise DataError(f'{grid.path}: no row has a number in each of its columns; check "columns"')
    _check_optional(numbers, keep, matches, block, grid.path)
    kept = int(keep.sum())
    findings += dropped_findings(dropped, kept + sum(dropped.values()), f"table in {grid.path}")
    source = Source(
        grid.path,
        grid.format,
        ", ".join(match.heading.label for match in matches),
        ", ".join(unit for unit, _ in units.values()),
        kept=kept,
        dropped=dropped,
    )
    return TableData(
        {name: values[keep] for name, values in numbers.items()},
        source,
        tuple(findings),
        {name: tuple(cells[row] for row in np.flatnonzero(keep)) for name, cells in texts.items()},
    )


def _file_column(
    grid: Grid,
    block: Block,
    match: Match,
    dimension: Dimension,
    table: Table,
    findings: list[Finding],
) -> tuple[Floats, str]:
    """One column in SI, and the unit that it was in."""
    heading, name = match.heading, match.column.name
    reader = NumberReader(dimension)
    numbers = reader.read(block.cells(heading.index))
    stated = reader.unit or heading.unit_for(dimension)
    if not stated and dimension is not RATIO:
        quantity = "velocity" if name == "speed" else name
        stated = preamble.stated_unit(grid.preamble, quantity, dimension, heading.name)
    given = match.unit
    if not stated and not given:
        if dimension not in UNDERSTOOD:
            raise DataError(
                f'{grid.path}: the {name} in {heading} has no unit; add "units" with one for '
                f"each column, and for this one {unit_advice(dimension)}"
            )
        given = dimension.bare
    subject = f"{grid.path}: the {name} in {heading}"
    unit, factor = settle_unit(stated, given, dimension, subject, findings, key="units")
    values = numbers.values
    if numbers.either.any():
        findings += reader.settle(values, numbers.either, grid.convention(), subject, unit)
    codes: list[str | float] = [*table.missing, *preamble.declared_missing(grid.preamble)]
    return np.where(is_sentinel(values, codes), np.nan, values * factor), unit


def _check_optional(
    numbers: dict[str, Floats], keep: Flags, matches: list[Match], block: Block, path: str
) -> None:
    """A row is not given up for a column that is optional, and a blank there is not made up."""
    for match in matches:
        name = match.column.name
        if name in numbers and (blank := keep & np.isnan(numbers[name])).any():
            raise DataError(
                f"{path}:{block.first_line + int(blank.argmax())}: {match.heading} has no number "
                'here; fill it in, or leave that column out by naming the others under "columns"'
            )
