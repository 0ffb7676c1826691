"""Which column of a small table is which: by name, by unit, or else by position."""

from collections.abc import Sequence
from dataclasses import dataclass

from headrace.common.errors import DataError, choices, quoted
from headrace.common.units import (
    ANGLE,
    BEARING,
    RATIO,
    Dimension,
    common_unit,
    is_unit,
    unit_advice,
)
from headrace.records.cells.headings import Heading
from headrace.records.cells.vocabulary import MEAN, word_set, words

# These need no unit: a plain number, or degrees.
UNDERSTOOD = (RATIO, ANGLE, BEARING)
# With one of these words, a heading is about a quantity and not the quantity itself.
_ABOUT = word_set("std sd unc uncertainty err error dof min max coefficient coeff density")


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
    """A column of constituents' amplitudes has none, and neither has a tip-speed ratio."""
    return "" if column.dimension in (RATIO, None) else Heading(0, column.name).quantity


def _has_unit_of(column: Column, heading: Heading, given: str | None) -> bool:
    if column.dimension is None or _is_named_otherwise(column, heading):
        return False
    return bool(common_unit(given, column.dimension) if given else heading.fits(column.dimension))


def _is_named_otherwise(column: Column, heading: Heading) -> bool:
    """A column of water levels is not a depth, nor one of standard deviations a speed."""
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
