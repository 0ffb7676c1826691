"""The top level of a site file."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from headrace.common import units
from headrace.site.blocks.demand import Demand, Shaped, demand_faults
from headrace.site.blocks.economics import Finance, block_in, entries_in, money_faults
from headrace.site.blocks.installation import Waves
from headrace.site.blocks.licence import AbstractionShare, HandsOffFlow, licence_faults
from headrace.site.blocks.location import Location
from headrace.site.blocks.losses import Loss
from headrace.site.blocks.report import ReportOptions
from headrace.site.blocks.uncertainty import Peaks, Uncertainty
from headrace.site.fields.quantities import Bearing, Length, Quantity
from headrace.site.fields.strict import Strict
from headrace.site.kinds import FRESH_WATER, WATER_BODIES, WaterBody
from headrace.site.reading.document import Key
from headrace.site.series.base import Level, ShearExponent
from headrace.site.series.forms import Measured, Scalar, SeriesOf, Velocity


class Site(Strict):
    """One place, its water, and the turbines to try there."""

    format: Literal[1] = 1
    """The version of the site file's format."""
    name: str = "site"
    """The name in the report. Default: the file's stem."""
    kind: Literal["river", "canal", "tidal", "ocean"]
    """The kind of water: river, canal, tidal or ocean."""
    location: Location | None = None
    """Where the site is."""
    density: Annotated[float, Quantity(units.DENSITY, least=500, most=2000)] = FRESH_WATER
    """The water's density. It is 1025 kg/m3 by default for a tidal or ocean site."""
    velocity: Annotated[Velocity | None, SeriesOf("velocity")] = None
    """The current. It may be signed, flood positive."""
    direction: Annotated[Scalar | None, SeriesOf("direction")] = None
    """Where the water goes, clockwise from north."""
    flood_direction: Bearing | None = None
    """Roughly where the flood goes. It tells flood from ebb in a record of speed and direction, and
    gives a signed record its axis."""
    depth: Annotated[Scalar | None, SeriesOf("depth")] = None
    """The depth of water."""
    head: Annotated[Scalar | None, SeriesOf("head")] = None
    """The fall across a weir."""
    discharge: Annotated[Scalar | None, SeriesOf("discharge")] = None
    """The flow of the whole river or canal."""
    measured_at: Level = "rotor"
    """What the velocity is: `rotor`, `surface`, `depth_average`, or a height above the bed."""
    shear_exponent: ShearExponent = 1 / 7
    """The exponent of the power law that gives the speed at other heights."""
    width: Length | None = None
    """The channel's width. It turns the blockage check on."""
    bed: Literal["sand", "clay", "gravel", "rock"] | None = None
    """What the bed is made of."""
    environmental_flow: HandsOffFlow = 0.0
    """The discharge that stays in the river, and bypasses a turbine that is driven by head. It may
    be a percentile: Q95 is the flow that is exceeded 95% of the time."""
    abstraction_share: AbstractionShare = 1.0
    """The share of the discharge above the environmental flow that may be taken."""
    long_term: Literal["auto", "record", "harmonic"] = "auto"
    """Whether the long term is the record as it stands, or a tide that is fitted to it."""
    design_speed: Annotated[float, Quantity(units.SPEED, above=0)] | None = None
    """The speed that supports are sized for, at the place of the `velocity`. Default: the estimated
    50-year current."""
    design_margin: Annotated[float, Quantity(units.RATIO, least=0, most=3)] | None = None
    """What is added to the highest speed where the record cannot give a 50-year current. Default:
    50% for a river, else 25%. Given, it also takes the place of a fit to under five years."""
    annual_peaks: Peaks | None = None
    """Each year's highest instantaneous discharge, or speed if the site has no discharge: a list,
    or a table. They give the 50-year flood, since daily means miss the peak."""
    river_floods: bool | None = None
    """Whether a river's floods reach a tidal site. Default: if the record shows one."""
    turbulence_intensity: Annotated[float, Quantity(units.RATIO, least=0, most=0.5)] | None = None
    """The speed's standard deviation over its mean, for controlled rotors' loads. Default: 10%."""
    waves: Waves | None = None
    """The waves that a controlled rotor's support is sized for."""
    losses: dict[str, Loss] = Field(default_factory=dict)
    """Shares of the energy that are lost, under any names, and compounded. One that varies is a
    list of twelve from January, or such as {ice: {jan: 20%, feb: 10%}}."""
    demand: Demand | None = None
    """A load to supply, with its diesel set and battery."""
    finance: Finance | None = None
    """How costs and income are valued."""
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    """The size of each source of uncertainty."""
    report: ReportOptions = Field(default_factory=ReportOptions)
    """How the report looks."""
    turbines: tuple[Any, ...] | None = None
    """The turbines to assess. Default: one of every installed model."""

    @property
    def water(self) -> WaterBody:
        """What follows from the site's kind."""
        return WATER_BODIES[self.kind]

    @property
    def load(self) -> Measured | None:
        """The demand's load where it is a record, which is read as the other series are."""
        load = self.demand.load if self.demand else None
        return None if isinstance(load, Shaped) else load

    def resolved(self, stem: str) -> "Site":
        """The site with the defaults that depend on its other keys."""
        site = self.with_defaults(name=stem, density=self.water.density)
        beside = {key: getattr(self.velocity, key, None) for key in _PROFILE_KEYS}
        return site.model_copy(update={k: v for k, v in beside.items() if v is not None})


_PROFILE_KEYS = ("measured_at", "shear_exponent")


def combination_faults(data: Mapping[str, Any]) -> Iterator[tuple[Key, str]]:
    """Faults between keys. They are judged on the raw data, so no other fault hides them."""
    velocity = data.get("velocity")
    if velocity is None and data.get("head") is None:
        yield ("velocity",), 'is missing; give a "velocity", such as "1.5 m/s", or a "head"'
    for name in ("velocity", "depth", "head"):
        form = data.get(name)
        if isinstance(form, Mapping) and "rating" in form and data.get("discharge") is None:
            yield (name, "rating"), 'a rating needs the discharge; add "discharge"'
    head = data.get("head")
    if isinstance(head, Mapping) and "gross" in head and data.get("discharge") is None:
        yield ("head",), 'a tailwater rises with the discharge; add "discharge"'
    yield from licence_faults(data)
    for key in _PROFILE_KEYS:
        if key in data and isinstance(velocity, Mapping) and key in velocity:
            yield (key,), 'is also given under "velocity"; keep one of them'
    if data.get("turbines") == []:
        yield ("turbines",), "is empty; list a turbine, or remove the key to try every model"
    if data.get("river_floods") is not None and str(data.get("kind")).lower() != "tidal":
        yield ("river_floods",), 'is for "kind: tidal"; remove it'
    yield from _load_faults(data)
    yield from money_faults(data)
    yield from demand_faults(data)


def _load_faults(data: Mapping[str, Any]) -> Iterator[tuple[Key, str]]:
    for name in ("waves", "turbulence_intensity"):
        if data.get(name) is not None and data.get("velocity") is None:
            yield (name,), 'affects the loads of a rotor in a current; add "velocity", or remove it'
    for key, entry in entries_in(data) if (bed := data.get("bed")) in ("gravel", "rock") else ():
        support = block_in(entry, "support")
        is_rated = bed == "gravel" and support.get("holding_capacity") is not None
        if support.get("anchor") == "drag" and not is_rated:
            message = (
                f'a drag anchor holds only in sand or clay, and the bed is {bed}; use "anchor: '
                'deadweight", or a gravity base'
            )
            message += ', or give its "holding_capacity" in gravel' * (bed == "gravel")
            yield (*key, "support", "anchor"), message
