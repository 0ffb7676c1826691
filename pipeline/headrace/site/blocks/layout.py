"""The keys that place several units."""

import math
import re
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, GetCoreSchemaHandler, ValidationInfo, field_validator, model_validator
from pydantic_core import CoreSchema, core_schema

from headrace.common import units
from headrace.common.errors import quoted
from headrace.common.numeric import Floats
from headrace.site.fields.quantities import Bearing, Quantity
from headrace.site.fields.strict import Strict, reading

# The wakes' work grows with the square of this.
MAX_UNITS = 500

_DIAMETERS = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))\s*(?:D|diameters?)", re.IGNORECASE)
_GRID_KEYS = ("rows", "columns", "row_spacing", "column_spacing", "staggered")


def diameters(value: object) -> float | None:
    """The number in a spacing such as "10 D", or None for anything else."""
    match = _DIAMETERS.fullmatch(value.strip()) if isinstance(value, str) else None
    return float(match[1]) if match else None


@dataclass(frozen=True)
class _LengthOrDiameters(Quantity):
    """A length, held in m, or a number of rotor diameters, held as text."""

    def _read(self, value: object, info: ValidationInfo) -> float | str:
        if (number := diameters(value)) is None:
            try:
                return self.parse(value, in_file=reading(info) is not None)
            except ValueError as error:
                raise ValueError(f'{error}, or rotor diameters, such as "10 D"') from None
        if number < 1:
            raise ValueError(f'{quoted(value)} makes the rotors overlap; give at least "1 D"')
        return f"{number:.12g} D"

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(self._read)


Spacing = Annotated[float | str, _LengthOrDiameters(units.LENGTH, above=0)]
Coordinate = Annotated[float, Quantity(units.LENGTH)]


class Layout(Strict):
    """Where the units stand: in rows across the flow, or at coordinates."""

    rows: int | None = Field(default=None, ge=1, le=MAX_UNITS)
    """The number of rows, one behind another. Default: as many as `count` needs."""
    columns: int | None = Field(default=None, ge=1, le=MAX_UNITS)
    """The number of units side by side in each row. Default: `count` shared among the rows."""
    row_spacing: Spacing | None = None
    """From one row to the next, along the flow: a length, or diameters such as `10 D`."""
    column_spacing: Spacing | None = None
    """From centre to centre within a row: a length, or diameters such as `2.5 D`."""
    staggered: bool = False
    """Whether every second row is moved sideways by half the column spacing."""
    coordinates: tuple[tuple[Coordinate, Coordinate], ...] | None = None
    """Each unit's centre as [east, north], in lengths from any origin, in place of rows."""
    direction: Bearing | None = None
    """The bearing from the first row to the last, and of the flow where the site gives none.
    Default: the site's main direction, or else east."""
    wake_decay: Annotated[float, Quantity(units.RATIO, above=0, most=0.5)] = 0.05
    """Jensen's k: how far each side of a wake spreads for each metre downstream."""

    @field_validator("coordinates", mode="before")
    @classmethod
    def _are_pairs(cls, value: object) -> object:
        value = value.tolist() if isinstance(value, np.ndarray) else value
        if not isinstance(value, list | tuple):
            return value
        if not 1 <= len(value) <= MAX_UNITS:
            raise ValueError(f"has {len(value):,} units; give from 1 to {MAX_UNITS:,}")
        for number, pair in enumerate(value, 1):
            if not isinstance(pair, list | tuple | np.ndarray) or len(pair) != 2:
                raise ValueError(f"unit {number} is not a pair; write [[east, north], ...]")
        return value

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if self.coordinates and (extra := [key for key in _GRID_KEYS if self.given(key)]):
            raise ValueError(f'has both "coordinates" and "{extra[0]}"; keep one of them')
        if not (self.coordinates or self.rows or self.columns):
            raise ValueError('places nothing; add "rows" or "columns", or "coordinates"')
        return self

    @property
    def own_count(self) -> int:
        """The number of units where the entry gives no `count`."""
        return len(self.coordinates or ()) or (self.rows or 1) * (self.columns or 1)

    def fault(self, count: int) -> str | None:
        """Why it cannot place `count` units, with the remedy."""
        if (self.coordinates or (self.rows and self.columns)) and count != self.own_count:
            return f'places {self.own_count} units, but "count" is {count}; remove "count"'
        if count > MAX_UNITS:
            return f"has {count:,} units; give at most {MAX_UNITS:,}"
        if self.coordinates:
            return None
        sizes = self._row_sizes(count)
        if not sizes.all():
            return f'has {self.rows} rows, but "count" is {count}; give fewer rows'
        if len(sizes) > 1 and self.row_spacing is None:
            return f'has {len(sizes)} rows; add "row_spacing", such as "10 D" or "30 m"'
        if (sizes[0] > 1 or self.staggered) and self.column_spacing is None:
            return 'has units side by side; add "column_spacing", such as "2.5 D" or "8 m"'
        return None

    def _row_sizes(self, count: int) -> np.ndarray:
        if self.rows:
            return np.asarray(count // self.rows + (np.arange(self.rows) < count % self.rows))
        columns = self.columns or 1
        return np.minimum(count - columns * np.arange(math.ceil(count / columns)), columns)

    def positions(self, count: int, diameter: float, direction: float = 90.0) -> Floats:
        """Each unit's east and north in m, with rows that follow each other in `direction`."""
        if self.coordinates:
            return np.array(self.coordinates, float)
        sizes = self._row_sizes(count)
        row = np.repeat(np.arange(len(sizes)), sizes)
        column = np.concatenate([np.arange(size) for size in sizes]) + self.staggered * row % 2 / 2
        along = row * _metres(self.row_spacing, diameter)
        left = column * _metres(self.column_spacing, diameter)
        east, north = math.sin(math.radians(direction)), math.cos(math.radians(direction))
        places = np.column_stack([along * east - left * north, along * north + left * east])
        return np.asarray(places.round(9) + 0.0)

    def overlap(self, count: int, diameter: float) -> str | None:
        """Which rotors of this diameter overlap, with the remedy, if any do."""
        places = self.positions(count, diameter) @ np.array([1, 1j])
        apart = np.abs(places[:, None] - places)
        np.fill_diagonal(apart, np.inf)
        first, second = divmod(int(apart.argmin()), count)
        if (least := apart[first, second]) >= diameter * (1 - 1e-6):
            return None
        return (
            f"units {first + 1} and {second + 1} are {least:.4g} m apart, so their {diameter:.4g} "
            "m rotors overlap; put their centres at least one diameter apart"
        )


def _metres(spacing: float | str | None, diameter: float) -> float:
    number = diameters(spacing)
    return float(spacing or 0) if number is None else number * diameter
