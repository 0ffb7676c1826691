"""Which column of a table holds the series, and which go with it."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from headrace.common.errors import DataError, choices
from headrace.common.findings import Finding
from headrace.common.units import BEARING, LENGTH, SPEED
from headrace.records.cells.headings import Heading, find_heading
from headrace.records.cells.numbers import is_sentinel, plain_numbers
from headrace.records.cells.shapes import distinct
from headrace.records.cells.vocabulary import (
    BIN,
    COMPASS,
    COUNTER,
    EAST,
    EXTREME,
    LOAD,
    MEAN,
    NORTH,
    PARAMETER,
    QUANTITIES,
    STATION,
    STATISTIC,
    TIME_PARTS,
    UNIT,
    VALUE,
    ZONE,
)
from headrace.records.layout.table import Grid
from headrace.records.questions import MissingKeyError
from headrace.site.series.files import FileSeries
from headrace.site.series.forms import SERIES

_LABELS = STATION | BIN | PARAMETER | COUNTER | ZONE | UNIT
_CALENDAR = frozenset(["year", "month", "day", "hour", "minute", "doy", "week"])
_AROUND_COMPONENT = (
    QUANTITIES["velocity"] | MEAN | {"current", "water", "sea", "component", "comp", "of", "true"}
)
_MANY = 12
_ONE_SERIES = (
    '; but if they are the hours, days or months of one series, "column" would take only a part '
    "of it, so head them 1 to 24, 1 to 31 or 1 to 12 instead"
)
_COORDINATES = frozenset(["x", "y", "e", "n", "easting", "northing"])
_COMES_FROM = re.compile(
    r"(?i)(?<![a-z])(?:from|coming|aus|provenance)(?![a-z])"
    r"(?![ _]+(?:the[ _])?(?:true|magnetic|geographic|north|n\b|east|\d))"
)


@dataclass
class ColumnChoice:
    """The columns to read by role: "values", or "east" and "north"; "direction"; "depth".

    `oriented` is False for components along an instrument's own axes, which give no direction.
    `comes_from` is set where the direction is the one that the water comes from. `readings` are
    all the table's columns of measurements.
    """

    columns: dict[str, Heading]
    readings: list[Heading]
    oriented: bool = True
    comes_from: bool = False
    findings: list[Finding] = field(default_factory=list)

    @property
    def main(self) -> list[Heading]:
        """The columns that the values come from."""
        roles = ["values"] if "values" in self.columns else ["east", "north"]
        return [self.columns[role] for role in roles]


def choose_columns(
    grid: Grid, taken: list[Heading], name: str, options: FileSeries
) -> ColumnChoice:
    """The columns for the series `name`, among those that are not `taken` for the time."""
    free = [item for item in grid.headings if item not in taken]
    numeric = [item for item in free if _has_readings(grid, item, options)]
    readings = [item for item in numeric if not _is_label(grid, item) and item.quantity != "note"]
    pair, oriented = _components(numeric) if name in ("velocity", "direction") else ({}, True)
    if options.column is not None:
        chosen = find_heading(grid.headings, options.column, grid.path, "column")
        if chosen in taken:
            raise DataError(
                f'{grid.path}: {chosen} holds the time; under "column", use one of: '
                f"{choices(numeric)}"
            )
        choice = ColumnChoice({"values": chosen}, readings)
        choice.findings += _mistaken(chosen, numeric, name, options, grid.path)
        choice.findings += _named_doubts(chosen, name, pair, grid.path)
    else:
        others = [item for item in numeric if item not in pair.values()]
        likely = [item for item in others if _is_likely(item, name)]
        if pair and not likely and (oriented or name == "velocity"):
            return _with_depth(ColumnChoice(pair, readings, oriented), numeric)
        choice = ColumnChoice({"values": _only(grid, likely, others, free, name)}, readings)
        choice.findings += _named_doubts(choice.main[0], name, {}, grid.path)
    if name == "velocity" and choice.main[0] not in pair.values():
        _add_direction(choice, numeric, pair if oriented else {})
        _with_depth(choice, numeric)
    direction = choice.columns.get("values" if name == "direction" else "direction")
    if direction is not None:
        _orient(choice, direction, grid)
    return choice


def _has_readings(grid: Grid, heading: Heading, options: FileSeries) -> bool:
    if grid.columns[heading.index] == "text" and heading.quantity == "direction":
        return any(label in COMPASS for label, _ in distinct(grid.sampled(heading)))
    if grid.columns[heading.index] != "number":
        return False
    numbers = plain_numbers(grid.sampled(heading))
    return bool((np.isfinite(numbers) & ~is_sentinel(numbers, options.missing)).any())


def _is_likely(heading: Heading, name: str) -> bool:
    """Whether its name or its unit says that the column holds this series."""
    fits = heading.fits(SERIES[name].dimension)
    if fits is False or (heading.quantity == "note" and not fits):
        return False
    if name == "load" and not heading.quantity and heading.has(LOAD):
        return True
    # Nothing else is measured in m3/s, so "Wind River (cfs)" is no wind.
    if heading.quantity == name or (name == "discharge" and fits and not heading.has(STATISTIC)):
        return True
    # A "flow" in m/s is a speed, whatever its name.
    return bool(fits) and heading.quantity in ("", "note", "discharge", "velocity")


def _only(
    grid: Grid, likely: list[Heading], numeric: list[Heading], free: list[Heading], name: str
) -> Heading:
    dimension = SERIES[name].dimension
    # A column that is named for the series, though the sample shows no number in it.
    sparse = [item for item in free if item not in numeric and item.quantity == name]
    sparse = [item for item in sparse if item.fits(dimension) is not False]
    possible = ("", "level") if dimension is LENGTH else ("",)
    neutral = [
        item
        for item in numeric
        if item.quantity in possible
        and item.fits(dimension) is not False
        and not _is_label(grid, item)
    ]
    candidates = likely or sparse or [item for item in neutral if item.has(VALUE)] or neutral
    # Beside a period's highest and lowest, its mean is the reading.
    means = [item for item in candidates if item.has(MEAN) and not item.has(EXTREME)]
    if len(means) == 1 and all(item.has(EXTREME) or item in means for item in candidates):
        candidates = means
    if len(candidates) == 1:
        return candidates[0]
    _check_halves(grid, candidates)
    if candidates:
        raise MissingKeyError(
            f'{grid.path}: several columns could hold the {name}; add "column" with one of: '
            f"{choices(candidates)}{_ONE_SERIES * (len(candidates) >= _MANY)}",
            column=str(candidates[0].index + 1),
        )
    if not numeric:
        raise DataError(
            f"{grid.path}: no column holds numbers beside the time, only blanks, words or codes "
            f"for missing values (in {choices(free) or 'no other column'}); check the file"
        )
    raise MissingKeyError(
        f"{grid.path}: no column has the name or the unit of a {name}; if one of these holds it, "
        f'name it under "column": {choices(numeric)}'
    )


def _check_halves(grid: Grid, candidates: list[Heading]) -> None:
    """Ask for the decimal mark if two unnamed integer columns may be one split number."""
    is_settled = grid.named or grid.decimal or grid.dialect.separator != ","
    if is_settled or "." in grid.convention().elsewhere:
        return
    for first, second in pairwise(candidates):
        head, tail = (np.strings.lstrip(grid.sampled(item), b"-") for item in (first, second))
        is_whole = (
            np.strings.isdigit(head).all() and np.strings.isdigit(np.strings.add(b"0", tail)).all()
        )
        if is_whole and second.index == first.index + 1:
            raise MissingKeyError(
                f"{grid.path}: {first} and {second} may be one number, cut at its decimal comma; "
                'if so add decimal: ",", and if not add decimal: "." and choose a "column"',
                decimal=",",
            )


def _is_label(grid: Grid, heading: Heading) -> bool:
    """Whether a column numbers the rows, or says where or when they are from."""
    if heading.unit or heading.has(VALUE):
        return False
    numbers = plain_numbers(grid.sampled(heading))
    is_whole = not (np.nan_to_num(numbers) % 1).any()
    if not heading.text:
        is_count = len(numbers) > 2 and numbers[0] in (0, 1) and (np.diff(numbers[:50]) == 1).all()
        return heading.index == 0 and bool(is_count)
    is_calendar = heading.has(_CALENDAR) or TIME_PARTS["year"].issuperset(heading.name)
    return is_whole and (heading.has(_LABELS) or is_calendar or not heading.name)


def _components(numeric: list[Heading]) -> tuple[dict[str, Heading], bool]:
    """The two horizontal components of a velocity, and whether they point east and north."""
    usable = [item for item in numeric if item.fits(SPEED) is not False]
    usable = [item for item in usable if item.quantity in ("", "velocity", "discharge")]
    for axes, oriented in (((EAST, NORTH), True), (({"x", "vx", "ux"}, {"y", "vy", "uy"}), False)):
        east, north = (
            [
                item
                for item in usable
                if (rest := set(item.name) - _AROUND_COMPONENT - {"flow"})
                and rest <= axis
                and (item.fits(SPEED) or rest.isdisjoint(_COORDINATES) or item.quantity)
            ]
            for axis in axes
        )
        if len(east) == len(north) == 1 and bool(east[0].unit) == bool(north[0].unit):
            return {"east": east[0], "north": north[0]}, oriented
    return {}, True


def _mistaken(
    chosen: Heading, numeric: list[Heading], name: str, options: FileSeries, path: str
) -> list[Finding]:
    """The user's column is named as something else, while another is named as the series."""
    dimension = SERIES[name].dimension
    named = [item for item in numeric if item.quantity == name and _is_likely(item, name)]
    is_other = chosen.quantity in ("other", "note", "direction", "level") and chosen not in named
    if not named or not is_other or chosen.fits(dimension) or chosen.has(QUANTITIES[name]):
        return []
    remedy = f'"column", use one of: {choices(named)}'
    if options.unit is None and name != "direction":
        raise DataError(f"{path}: {chosen} does not hold a {name}; under {remedy}")
    message = f"{path}: {chosen} is used as the {name}, though it is named as something else."
    return [Finding("warning", "column_doubtful", message, f"If that is a slip, under {remedy}.")]


def _named_doubts(chosen: Heading, name: str, pair: dict[str, Heading], path: str) -> list[Finding]:
    if chosen in pair.values():
        message = f"{path}: {chosen} is only one component of the current."
        remedy = "Remove the column from the site file to use the speed from both."
        return [Finding("warning", "one_component", message, remedy)]
    if chosen.quantity == "level" and name in ("depth", "head"):
        meant = "the bed" if name == "depth" else "the water below the weir"
        message = (
            f"{path}: {chosen} is used as the {name}, though it is named as a level. That is "
            f"right only if it is measured from {meant}."
        )
        return [Finding("warning", "level_used", message)]
    return []


def _add_direction(choice: ColumnChoice, numeric: list[Heading], pair: dict[str, Heading]) -> None:
    """Add the direction that belongs to the chosen speed, if that is plain."""
    speed = choice.main[0]
    speeds = [
        item for item in numeric if _is_likely(item, "velocity") and item not in pair.values()
    ]
    found = [item for item in numeric if item.quantity == "direction" and item != speed]
    found = [item for item in found if item.fits(BEARING) is not False]
    if len(found) > 1 or len(speeds) > 1:
        own = set(speed.name) - _AROUND_COMPONENT
        found = [
            i for i in found if set(i.name) - _AROUND_COMPONENT - QUANTITIES["direction"] == own
        ]
    if len(found) == 1:
        choice.columns["direction"] = found[0]
    elif len(speeds) <= 1:
        choice.columns |= pair


def _with_depth(choice: ColumnChoice, numeric: list[Heading]) -> ColumnChoice:
    """Add a water depth column. A plain "depth" may be the instrument's, and is ignored."""
    found = [
        item
        for item in numeric
        if item.name in (("water", "depth"), ("total", "depth"), ("wassertiefe",))
        and item.fits(LENGTH)
    ]
    if len(found) == 1:
        choice.columns["depth"] = found[0]
    return choice


def _orient(choice: ColumnChoice, direction: Heading, grid: Grid) -> None:
    notes = [
        line
        for _, line in grid.preamble
        if re.search(r"(?i)direction", line) and not re.search(r"(?i)wind|wave", line)
    ]
    heading = " ".join([direction.text, *direction.below])
    said = re.compile(r"(?i)com(?:es|ing) from|from which|flow(?:s|ing) from|direction\W+from\W*$")
    choice.comes_from = bool(_COMES_FROM.search(re.sub(r"From", " from", heading))) or any(
        said.search(line) and not re.search(r"(?i)\bnot\b", line) for line in notes
    )
    if choice.comes_from:
        message = (
            f"{grid.path}: {direction} says where the water comes from. It was turned by 180° to "
            "give where the water goes."
        )
        choice.findings.append(Finding("info", "direction_turned", message))
    if re.search(r"(?i)magnetic|(?<![a-z])mag(?![a-z])", heading):
        message = f"{grid.path}: {direction} is from magnetic north, and was not corrected."
        choice.findings.append(Finding("info", "direction_magnetic", message))
