"""The keys for what holds a turbine in place."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from headrace.common import units
from headrace.site.fields.quantities import Force, Length, Quantity
from headrace.site.fields.strict import Strict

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
