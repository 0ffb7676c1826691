"""The keys of a turbine entry that all models share, with those of its sweep and its limits."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, ValidationError, create_model, model_validator
from pydantic_core import InitErrorDetails, PydanticCustomError

from headrace.common import units
from headrace.site.blocks.economics import Cost
from headrace.site.blocks.layout import Layout
from headrace.site.blocks.support import DEFAULT_SUPPORT, Support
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
from headrace.site.fields.strict import Strict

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


class Limits(Strict):
    """What a turbine, and each design of its sweep, must keep to."""

    max_anchor_load: Force | None = None
    """The highest anchor load for one unit. The support is sized for the design load instead."""
    max_design_load: Force | None = None
    """The highest load that one unit's support is sized for, with no safety factor."""
    min_capacity_factor: Fraction | None = None
    """The lowest capacity factor, net of wakes and losses."""
    min_bed_clearance: Gap | None = None
    """The least room from the rotor to the bed. Default, a judgement: a quarter of the rotor's
    height at a tidal or ocean site, and a tenth elsewhere."""
    min_surface_clearance: Gap | None = None
    """The least room from the rotor to the lowest surface. Default, a judgement: a quarter of the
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
