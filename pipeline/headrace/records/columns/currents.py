"""A series out of its columns: components to a speed, with a direction and a depth beside it."""

from dataclasses import dataclass

import numpy as np

from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.common.units import (
    BEARING,
    LENGTH,
    SPEED,
    Dimension,
    common_unit,
    is_unit,
    unit_factor,
)
from headrace.records.cells.gap_codes import MARKED, clear_undeclared_codes
from headrace.records.columns.value_choice import ColumnChoice
from headrace.records.columns.value_reading import Measured
from headrace.site.series.files import FileSeries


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
    """What is no direction is left as it is, for the later checks to find."""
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
