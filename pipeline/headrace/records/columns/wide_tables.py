"""Yearbook tables, with a column for each day or each month, unfolded to a row for each day."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from headrace.numeric import Flags
from headrace.records.cells.date_order import settle_times
from headrace.records.cells.dates import PLAIN, calendar_days, read_stamps
from headrace.records.cells.headings import Heading
from headrace.records.cells.numbers import plain_numbers
from headrace.records.cells.shapes import plain
from headrace.records.cells.vocabulary import BIN, PARAMETER, STATION, month_number
from headrace.records.columns.numeric_times import part_columns
from headrace.records.layout.splitting import Block
from headrace.records.layout.table import Grid, grid_of
from headrace.records.layout.table_start import find_table

_WATER_YEAR = (("water", "year"), ("hydrological", "year"), ("hydrologic", "year"), ("wy",))
_SUMMARY = re.compile(rb"[^\dA-Za-z]*[A-Za-z]\D*|.*\d{4} ?(?:-|to) ?\d{4}.*")


def unfolded(grid: Grid) -> Grid:
    """The same table with one row for each day, or the table itself if it has that already."""
    if len(grid.headings) < 13:
        return grid
    parts = part_columns(grid.headings, ["year", "month", "day"])
    months = {month_number(item.text): item for item in grid.headings if month_number(item.text)}
    water_years = [item for item in grid.headings if item.name in _WATER_YEAR]
    if len(months) == 12 and water_years:
        parts.setdefault("year", water_years[0])
    if len(months) == 12 and "year" in parts:
        return _unfold(grid, parts, "month", months, "value")
    by_name: dict[str, dict[int, Heading]] = {}
    for heading in grid.headings:
        if found := re.fullmatch(r"(\D*?)[ _]?(\d\d?)", heading.text):
            by_name.setdefault(found[1], {})[int(found[2])] = heading
    for name, days in by_name.items():
        is_monthly = {"year", "month"} <= set(parts) or _is_dated_by_month(grid)
        are_bins = Heading(0, name).quantity in ("note", "velocity", "direction")
        if set(days) == set(range(1, 32)) and is_monthly and "day" not in parts and not are_bins:
            return _unfold(grid, parts, "day", days, name if Heading(0, name).quantity else "value")
    return grid


def _is_dated_by_month(grid: Grid) -> bool:
    """Whether each row is dated the first of a month. Otherwise 31 columns may be 31 stations."""
    stamps = [read_stamps(grid.sampled(item)) for item in grid.holding("date")[:1]]
    return any(
        (item.day == 1).all() or ((item.month == 1) & (item.day <= 12) & (item.style > PLAIN)).all()
        for item in stamps
    )


def _unfold(
    grid: Grid, parts: dict[str, Heading], across: str, columns: dict[int, Heading], name: str
) -> Grid:
    labels = [
        item
        for item in grid.headings
        if (item.has(STATION | PARAMETER | BIN) or grid.columns[item.index] == "text")
        and item.index < min(column.index for column in columns.values())
    ]
    flags = {
        number: grid.headings[item.index + 1]
        for number, item in columns.items()
        if item.index + 1 < len(grid.headings) and grid.headings[item.index + 1].quantity == "note"
    }
    flag_name = re.sub(r"\d", "", next(iter(flags.values())).text) if flags else "remark"
    header = "\t".join([*(item.text for item in labels), "date", name, flag_name]).encode()
    block = Block(grid.data[grid.start :] + b"\n", grid.dialect)
    dated = _dates(grid, block, parts)
    rows = _rows(block, dated, across, columns, flags, labels, _undated(grid, block, parts, dated))
    text = b"\n".join(
        [*(line.encode().replace(b"\t", b" ") for _, line in grid.preamble), header, *rows]
    )
    layout = find_table(text, grid.path, "\t")
    result = grid_of(
        text, layout, grid.path, f"{grid.format}, a column for each {across}", grid.decimal
    )
    return replace(result, decimal=grid.decimal or next(iter(grid.convention().elsewhere), None))


def _dates(grid: Grid, block: Block, parts: dict[str, Heading]) -> dict[str, np.ndarray]:
    """Each row's year, month and day, of which the columns then replace one."""
    if "year" in parts:
        numbers = {part: plain_numbers(block.cells(item.index)) for part, item in parts.items()}
        if "month" in parts:
            named = [month_number(plain(cell)) for cell in block.cells(parts["month"].index)]
            numbers["month"] = np.where(np.isnan(numbers["month"]), named, numbers["month"])
        ones = np.ones(len(block))
        return {
            part: np.clip(np.nan_to_num(numbers.get(part, ones)), 0, 9999).astype(int)
            for part in ("year", "month", "day")
        }
    stamps = read_stamps(block.cells(grid.holding("date")[0].index))
    # Each row is dated the first of its month, which shows the order.
    order = "dmy" if (stamps.day[stamps.known] == 1).all() else "mdy"
    settle_times(stamps, order, "", grid.path, [])
    return {"year": stamps.year, "month": stamps.month, "day": stamps.day}


def _undated(
    grid: Grid, block: Block, parts: dict[str, Heading], dated: dict[str, np.ndarray]
) -> Flags:
    """The rows whose date is damaged, and not a word such as "Mean" or a span of years."""
    ones = np.ones(len(block), int)
    undated = np.isnat(calendar_days(dated["year"], dated["month"], ones)) & ~block.comments()
    cells = block.cells((parts.get("year") or grid.holding("date")[0]).index)
    for row in np.flatnonzero(undated):
        undated[row] = not _SUMMARY.fullmatch(cells[row])
    return np.asarray(undated)


def _rows(
    block: Block,
    dated: dict[str, np.ndarray],
    across: str,
    columns: dict[int, Heading],
    flags: dict[int, Heading],
    labels: list[Heading],
    undated: Flags,
) -> Iterator[bytes]:
    shared = [block.cells(item.index) for item in labels]
    for number, heading in columns.items():
        # A water year is named for the year that it ends in.
        is_earlier = across == "month" and heading.index < columns[1].index
        year = dated["year"] - is_earlier
        days = calendar_days(**{**dated, "year": year, across: np.full(len(block), number)})
        values = block.cells(heading.index)
        # A reading with no date is passed on, to be counted among the dropped rows.
        kept = ~np.isnat(days) | (undated & np.strings.isdigit(values.astype("S1")))
        dates = np.where(np.isnat(days), b"?", days.astype("S10"))
        flag = block.cells(flags[number].index) if number in flags else np.zeros(len(block), "S1")
        cells = [*shared, dates, values, flag]
        yield from map(b"\t".join, zip(*(column[kept] for column in cells), strict=True))
