"""The keys of a search over designs."""

from typing import Annotated, Any

from pydantic import Field, PlainValidator, create_model

from headrace import units
from headrace.site.fields.quantities import Force, Fraction, Quantity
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
