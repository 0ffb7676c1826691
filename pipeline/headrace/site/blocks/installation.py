"""The keys of a turbine entry that all models share: its layout, support, sweep and limits."""

import math
import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    Field,
    GetCoreSchemaHandler,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    create_model,
    field_validator,
    model_validator,
)
from pydantic_core import CoreSchema, InitErrorDetails, PydanticCustomError, core_schema

from headrace.common import units
from headrace.common.errors import quoted
from headrace.common.numeric import Floats
from headrace.site.blocks.economics import Cost
from headrace.site.fields.quantities import (
    Bearing,
    Coefficient,
    Efficiency,
    Force,
    Fraction,
    Length,
    Power,
    Quantity,
    Speed,
)
from headrace.site.fields.strict import Strict, reading

# The wakes' work grows with the square of this.
MAX_UNITS = 500

_DIAMETERS = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))\s*(?:D|diameters?)", re.IGNORECASE)
_GRID_KEYS = ("rows", "columns", "row_spacing", "column_spacing", "staggered")
Coordinate = Annotated[float, Quantity(units.LENGTH)]

LINE_MASS = units.Dimension("mass per length", "kg/m", "20 kg/m")
LINE_STRENGTH = units.Dimension("force per mass per length", "N*m/kg", "25 kN*m/kg")
WAVE_PERIOD = units.Dimension("duration", "s", "10 s", "s")

Factor = Annotated[float, Quantity(units.RATIO, least=1)]
Positive = Annotated[float, Quantity(units.RATIO, above=0)]

_WEIGHT = ("friction", "ballast_density")
_ANY = ("type", "safety_factor", "drag_area")
_LINE = ("anchor", "lines", "own_weight", "chain_mass", "chain_strength", "line_safety_factor")
_KEYS = {
    "gravity": (*_WEIGHT, "base_width", "own_weight"),
    "pile": (),
    "deadweight": (*_WEIGHT, *_LINE, "line_length"),
    "drag": (*_LINE, "holding_capacity", "holding_exponent"),
}
# Where a drag anchor's holding is known. In gravel it needs the user's own figures.
SOFT_BEDS = ("sand", "clay")

MAX_DESIGNS = 100_000
MAX_AXES = 6
# The limits that mean nothing to a machine that is driven by head.
ROTOR_LIMITS = ("max_anchor_load", "max_design_load", "min_bed_clearance", "min_surface_clearance")

Gap = Annotated[float, Quantity(units.LENGTH, least=0)]

# "from" is a keyword, so this block cannot be written as a class.
_RANGE_KEYS: dict[str, Any] = {
    "from": (Any, Field(description="The first value.")),
    "to": (Any, Field(description="The last value.")),
    "steps": (int, Field(ge=1, description="The number of values, both ends included.")),
}
Range = create_model("Range", __base__=Strict, __doc__="Evenly spaced values.", **_RANGE_KEYS)

# The values stay as written here: only the model can say what each key takes.
Sweep = dict[
    str,
    Annotated[
        Any, PlainValidator(lambda value: value, json_schema_input_type=list[float | str] | Range)
    ],
]
MAX_COUNT = 100_000
MAX_ROTORS = 50

# The keys that no model may have as a field. This list never grows: a model's own field keeps any
# other key, so that a key which is added here later breaks no plugin.
RESERVED_KEYS = (
    *("model", "name", "count", "cut_in", "cut_out", "rated_power", "hub_height"),
    *("bearing_efficiency", "generator_efficiency", "drag_coefficient", "yaw", "axis"),
    *("layout", "blockage_correction", "support", "cost", "sweep", "limits"),
)
# The keys that mean nothing to a machine that is driven by head.
FREE_STREAM_KEYS = (
    *("cut_in", "cut_out", "hub_height", "drag_coefficient", "yaw", "axis"),
    *("layout", "blockage_correction", "support", "control", "parked_drag_coefficient"),
    *("rotors", "rotor_gap", "hub_depth", "orientation"),
)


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


class Support(Strict):
    """What holds one unit in place."""

    type: Literal["gravity", "pile", "moored"] = "gravity"
    """The kind of support."""
    anchor: Literal["drag", "deadweight"] | None = None
    """A mooring's anchor. Default: drag in sand or clay, else deadweight."""
    lines: int | None = Field(default=None, ge=1, le=12)
    """The number of a mooring's lines, each with its own anchor. Default: 1."""
    own_weight: Annotated[float, Quantity(units.MASS, least=0)] | None = None
    """The mass in air of the turbine and its frame, taken as steel. It counts towards a gravity
    base's ballast, and a moored unit's buoyancy must carry it. Default: 0."""
    drag_area: Annotated[float, Quantity(units.AREA, least=0)] | None = None
    """The frontal area of a controlled rotor's support or hull, times its drag coefficient.
    Default: that of a column a tenth as wide as the rotor."""
    safety_factor: Factor | None = None
    """The factor on the design load. Default: 2 for a drag anchor, else 1.5."""
    friction: Positive | None = None
    """Between a weight and the bed. Default: 0.5 on sand or clay, 0.3 on gravel or rock."""
    ballast_density: Annotated[float, Quantity(units.DENSITY, least=1100)] | None = None
    """The density of a weight. Default: 2400 kg/m3, which is concrete."""
    base_width: Length | None = None
    """The side of a square gravity base. Default: wide enough that it slides before it tips."""
    line_length: Length | None = None
    """The length of a deadweight's chain. Default: four times the height that it rises."""
    chain_mass: Annotated[float, Quantity(LINE_MASS, above=0)] | None = None
    """The chain's mass in air. Default: the lightest that is strong enough."""
    chain_strength: Annotated[float, Quantity(LINE_STRENGTH, above=0)] | None = None
    """A chain's breaking load for each kg/m. Default: 25 kN, a cautious figure for steel chain."""
    line_safety_factor: Factor | None = None
    """The chain's breaking load over its tension. Default: 3."""
    holding_capacity: Force | None = None
    """H_R, what a drag anchor of 4.536 tonnes (10,000 lb) holds. Default: 561 kN in sand, 388 kN
    in clay. In gravel it must be given."""
    holding_exponent: Annotated[float, Quantity(units.RATIO, least=0.3, most=1.5)] | None = None
    """b, the power of its mass in what it holds. Default: 0.92 in clay, else 0.8."""

    @model_validator(mode="after")
    def _keys_apply(self) -> Self:
        if self.anchor and self.type != "moored":
            raise ValueError('only a mooring has an anchor; set "type: moored", or remove "anchor"')
        kinds: tuple[str, ...] = (self.type,)
        if self.type == "moored":
            kinds = (self.anchor,) if self.anchor else ("drag", "deadweight")
        given = [key for key in type(self).model_fields if self.given(key)]
        for key in given:
            if key not in _ANY and not all(key in _KEYS[k] for k in kinds):
                users = " or ".join(kind for kind, keys in _KEYS.items() if key in keys)
                users = users.replace("deadweight or drag", "moored")
                raise ValueError(
                    f'"{key}" applies to a {users} support or anchor; remove it, or set "type" '
                    'and "anchor" to suit'
                )
        return self


DEFAULT_SUPPORT = Support()


class Waves(Strict):
    """The sea state that the supports of controlled rotors are sized for."""

    height: Length
    """The significant wave height. A parked unit meets a wave 1.86 times as high."""
    period: Annotated[float, Quantity(WAVE_PERIOD, least=1, most=30)]
    """The waves' period, as it is seen from a fixed point."""
    operating_height: Annotated[float, Quantity(units.LENGTH, least=0)] | None = None
    """The height of the wave that a running unit meets. Default: the significant height."""


class Limits(Strict):
    """What a turbine, and each design of its sweep, must keep to."""

    max_anchor_load: Force | None = None
    """The highest anchor load for one unit. The support is sized for the design load instead."""
    max_design_load: Force | None = None
    """The highest load that one unit's support is sized for, with no safety factor."""
    min_capacity_factor: Fraction | None = None
    """The lowest capacity factor, net of wakes and losses."""
    min_bed_clearance: Gap | None = None
    """The least clearance from the bed. Default, a judgement: a quarter of the rotor's
    height at a tidal or ocean site, and a tenth elsewhere."""
    min_surface_clearance: Gap | None = None
    """The least clearance from the lowest surface. Default, a judgement: a quarter of the
    rotor's height at a tidal or ocean site, and a tenth elsewhere."""


NO_LIMITS = Limits()


class Installation(Strict):
    """A turbine entry, apart from its model's own keys."""

    model: str
    """The name of an installed model; `headrace models` lists them."""
    name: str = ""
    """The name in the results. Default: the model's name."""
    count: int = Field(default=1, ge=1, le=MAX_COUNT)
    """The number of units. Default: as many as the layout places, or 1."""
    cut_in: Speed | None = None
    """The speed below which it gives no power."""
    cut_out: Speed | None = None
    """The speed above which it is parked."""
    rated_power: Power | None = None
    """The highest electrical power of one unit, with all its rotors."""
    control: Literal["none", "pitch", "stall"] = "none"
    """How a rotor sheds thrust above its rating. With one, its support is sized for gusts and
    waves; with none, for a solid disc."""
    rotors: int = Field(default=1, ge=1, le=MAX_ROTORS)
    """The number of rotors side by side on one support."""
    rotor_gap: Gap | None = None
    """From tip to tip of the rotors on one support. Default: a tenth of a rotor's width."""
    orientation: Literal["vertical", "horizontal"] | None = None
    """The axis of a cross-flow rotor. A horizontal one lies across the flow, with its `height` as
    its length. Default: vertical."""
    hub_height: Length | None = None
    """The height of the rotor's centre above the bed. Default: half the lowest depth."""
    hub_depth: Length | None = None
    """The depth of the rotor's centre, in place of `hub_height`. The unit floats, and follows the
    surface. On a gravity base or a pile, it is the depth below the lowest surface."""
    bearing_efficiency: Efficiency = 0.9
    """N_B, of the bearings and gears. It is 1 by default for a limit or an electrical curve."""
    generator_efficiency: Efficiency = 0.9
    """N_G, of the generator. It is 1 by default for a limit or an electrical curve."""
    drag_coefficient: Coefficient = 1.0
    """The drag coefficient of the rotor as a solid disc, for the anchor load."""
    parked_drag_coefficient: Coefficient | None = None
    """That of a controlled rotor's parked blades, on the swept area. Default: 0.075 feathered, 0.15
    stopped in stall, and 0.3 for a cross-flow rotor."""
    yaw: Literal["free", "bidirectional", "fixed"] = "free"
    """An axial rotor turns into the flow, faces both ways on a fixed axis, or faces one way.
    A horizontal cross-flow rotor faces both ways by default."""
    axis: Bearing | None = None
    """Where the flow that a rotor without yaw faces goes. Default: the way that yields most."""
    layout: Layout | None = None
    """Where the units stand. Without it they do not interfere."""
    blockage_correction: bool = False
    """Whether to correct power and thrust for the channel's blockage. It needs `width`."""
    support: Support = DEFAULT_SUPPORT
    """What holds each unit in place. Default: a gravity base, or with `hub_depth` a mooring."""
    cost: Cost | None = None
    """What it costs."""
    sweep: Sweep | None = None
    """A list or a range for any numeric keys, to find the best design."""
    limits: Limits | None = None
    """What the turbine, and each design of its sweep, must keep to."""

    @property
    def floats(self) -> bool:
        """Whether its hub follows the surface."""
        support = self.support
        is_open = not (support.given("type") or support.given("base_width"))
        return self.hub_depth is not None and (support.type == "moored" or is_open)

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if self.hub_depth is not None and self.hub_height is not None:
            raise ValueError('has both "hub_height" and "hub_depth"; keep one of them')
        return self

    @model_validator(mode="after")
    def _window_is_open(self) -> Self:
        if self.cut_out is not None and self.cut_out <= (self.cut_in or 0):
            raise ValueError("cut_out is not above cut_in, so it would never run; raise cut_out")
        return self

    @model_validator(mode="after")
    def _layout_places_the_count(self) -> Self:
        if self.layout is None:
            return self
        if not self.given("count"):
            # The block is frozen, and this is the last step in making it.
            self.__dict__["count"] = self.layout.own_count
        if fault := self.layout.fault(self.count):
            kind = PydanticCustomError("worded_layout", "{text}", {"text": fault})
            error = InitErrorDetails(type=kind, loc=("layout",), input=self.layout)
            raise ValidationError.from_exception_data("Installation", [error])
        return self
