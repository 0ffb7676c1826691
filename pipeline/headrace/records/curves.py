"""Small tables, such as rating curves and power curves, from a file or from the site file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from headrace.common.errors import DataError, choices, quoted
from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats
from headrace.common.units import (
    ANGLE,
    BEARING,
    RATIO,
    Dimension,
    UnitError,
    common_unit,
    is_unit,
    parse_quantity,
    unit_advice,
    unit_factor,
)
from headrace.records.cells.headings import Heading, find_heading
from headrace.records.cells.numbers import NumberReader, is_sentinel
from headrace.records.cells.shapes import plain
from headrace.records.cells.vocabulary import MEAN, word_set, words
from headrace.records.checks.to_series import dropped_findings, settle_unit
from headrace.records.layout import preamble
from headrace.records.layout.splitting import Block
from headrace.records.layout.stray_lines import StrayLines, shifted_rows
from headrace.records.layout.table import Grid, open_grid
from headrace.records.series import Source, TableData
from headrace.records.sources.archives import check_table_size, file_content
from headrace.site.series.files import Table

# These need no unit: a plain number, or degrees.
UNDERSTOOD = (RATIO, ANGLE, BEARING)
# With one of these words, a heading is about a quantity and not the quantity itself.
_ABOUT = word_set("std sd unc uncertainty err error dof min max coefficient coeff density")

_QUANTITY = re.compile(r"\s*[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?(?:\s*([^\d\s.,_].*))?\s*")


@dataclass(frozen=True)
class Column:
    """A column that is wanted. `dimension` is None for text. `aliases` are other headings."""

    name: str
    dimension: Dimension | None
    aliases: tuple[str, ...] = ()
    optional: bool = False


@dataclass(frozen=True)
class Match:
    """Where a wanted column is, and the unit that the site file gives for it."""

    column: Column
    heading: Heading
    unit: str | None


def match_columns(
    wanted: Sequence[Column],
    pool: list[Heading],
    texts: list[Heading],
    units: Sequence[str] | None,
    origin: str,
    *,
    is_listed: bool,
) -> list[Match]:
    """Find each wanted column in `pool`, of which `texts` hold words.

    `is_listed` says that the pool's order is the user's own, or that it has no names.
    """
    numeric = [item for item in pool if item not in texts]
    own = next((items for items in (pool, numeric) if units and len(items) == len(units)), [])
    given = dict(zip(own, units or (), strict=False))

    found = _by_name(wanted, pool, texts, origin, is_listed=is_listed)

    def usable(column: Column) -> list[Heading]:
        return _usable(column, pool, texts, found)

    for column in (column for column in wanted if column not in found):
        fitting = [item for item in usable(column) if _has_unit_of(column, item, given.get(item))]
        if len(fitting) == 1 and (is_listed or not column.optional):
            found[column] = fitting[0]
    for column in (column for column in wanted if column not in found):
        left = usable(column)
        rivals = [
            c for c in wanted if c not in found and bool(c.dimension) == bool(column.dimension)
        ]
        needed = sum(not rival.optional for rival in rivals)
        is_plain = len(left) == needed or (is_listed and needed <= len(left) <= len(rivals))
        if left and is_plain and (is_listed or not _is_named_otherwise(column, left[0])):
            found[column] = left[0]
        elif not column.optional:
            raise _unclear(column, pool, wanted, origin)
    ordered = {column: found[column] for column in wanted if column in found}
    return [
        Match(column, heading, _unit(column, given.get(heading), list(ordered), units, origin))
        for column, heading in ordered.items()
    ]


def _usable(
    column: Column, pool: list[Heading], texts: list[Heading], found: dict[Column, Heading]
) -> list[Heading]:
    is_text = column.dimension is None
    return [item for item in pool if (item in texts) == is_text and item not in found.values()]


def _by_name(
    wanted: Sequence[Column],
    pool: list[Heading],
    texts: list[Heading],
    origin: str,
    *,
    is_listed: bool,
) -> dict[Column, Heading]:
    found: dict[Column, Heading] = {}
    for closeness in (4, 3, 2, 1):
        for column in (column for column in wanted if column not in found):
            usable = _usable(column, pool, texts, found)
            close = [item for item in usable if _closeness(column, item) == closeness]
            if len(close) == 1:
                found[column] = close[0]
            elif close and not is_listed and not (column.optional and closeness < 3):
                raise _unclear(column, close, wanted, origin)
    return found


def _closeness(column: Column, heading: Heading) -> int:
    """4 for the very name, 3 with "mean" added, 2 among other words, 1 for another language's."""
    if (
        column.dimension
        and column.dimension is not RATIO
        and heading.fits(column.dimension) is False
    ):
        return 0
    names = [words(name) for name in (column.name, *column.aliases)]
    if column.dimension is RATIO and heading.fits(RATIO) is False and heading.name != names[0]:
        return 0
    if heading.name in names or ("".join(heading.name),) in names:
        return 4
    if tuple(word for word in heading.name if word not in MEAN) in names:
        return 3
    for name in names:
        if len("".join(name)) > 1 and set(name) <= set(heading.name):
            return 2 if _ABOUT.isdisjoint(set(heading.name) - set(name)) else 0
    return int(bool(heading.quantity) and heading.quantity == _quantity(column))


def _quantity(column: Column) -> str:
    """The quantity that a column measures, or "" for one such as a tip-speed ratio."""
    return "" if column.dimension in (RATIO, None) else Heading(0, column.name).quantity


def _has_unit_of(column: Column, heading: Heading, given: str | None) -> bool:
    if column.dimension is None or _is_named_otherwise(column, heading):
        return False
    return bool(common_unit(given, column.dimension) if given else heading.fits(column.dimension))


def _is_named_otherwise(column: Column, heading: Heading) -> bool:
    """Whether the heading names another quantity, such as a level where a depth is wanted."""
    if column.dimension is None or heading.quantity in ("", _quantity(column)):
        return False
    return not (heading.quantity in ("velocity", "discharge") and heading.fits(column.dimension))


def _unit(
    column: Column, own: str | None, found: list[Column], units: Sequence[str] | None, origin: str
) -> str | None:
    """`units` may follow the order of the table's columns, or that in which they are wanted."""
    if not units or column.dimension is None:
        return None
    numeric = [item for item in found if item.dimension]
    required = [item for item in numeric if not item.optional]
    with_units = [item for item in numeric if item.dimension not in UNDERSTOOD]
    order = next(
        (items for items in (found, numeric, required, with_units) if len(items) == len(units)),
        None,
    )
    if order is None and own is None:
        names = ", ".join(item.name for item in numeric)
        raise DataError(
            f'{origin}: "units" has {len(units)} entries; give one for each of: {names}'
        )
    options = [own] if own is not None else []
    options += [units[order.index(column)]] if order and column in order else []
    for unit in options:
        if is_unit(unit, column.dimension):
            return unit
    if options and options[0].strip() not in ("", "-"):
        raise DataError(
            f'{origin}: under "units", {quoted(options[0])} does not fit the {column.name}; give '
            f"{unit_advice(column.dimension)}"
        )
    return None


def _unclear(
    column: Column, among: list[Heading], wanted: Sequence[Column], origin: str
) -> DataError:
    names = ", ".join(item.name for item in wanted if not item.optional)
    return DataError(
        f'{origin}: it is not clear which column holds the {column.name}; add "columns" with the '
        f"names of those that hold [{names}], from: {choices(among)}"
    )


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
    strays = StrayLines(grid, units)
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
    """Refuse an optional column with blanks, which can be neither dropped nor filled in."""
    for match in matches:
        name = match.column.name
        if name in numbers and (blank := keep & np.isnan(numbers[name])).any():
            raise DataError(
                f"{path}:{block.first_line + int(blank.argmax())}: {match.heading} has no number "
                'here; fill it in, or leave that column out by naming the others under "columns"'
            )
