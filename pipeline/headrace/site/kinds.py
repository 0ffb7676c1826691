"""What differs between the kinds of site, as one table."""

from dataclasses import dataclass

from headrace.common.unit_table import DAY, HOUR


@dataclass(frozen=True)
class WaterBody:
    """A kind of site. docs/long-term.md gives the sources of its figures."""

    density: float
    # The defaults of a rotor's clearance from bed and surface, as a share of its height, and of the
    # margin on the highest speed where no 50-year current can be estimated. Both are judgements.
    clearance: float
    design_margin: float
    # The usual standard deviation of the speed between years and between seasons, as a share of it.
    between_years: float
    between_seasons: float
    is_inland: bool = False
    # A river has floods that carry debris, and wet and dry spells that last for years.
    is_river: bool = False
    # A tide reverses, and changes within hours.
    is_tidal: bool = False
    # What a plant under a head is built at, for a cost estimate.
    works: str = "existing_dam"

    @property
    def steady_for(self) -> float:
        """The longest interval in seconds over which the flow changes little."""
        return HOUR if self.is_tidal else DAY


FRESH_WATER, SEA_WATER = 1000.0, 1025.0
WATER_BODIES = {
    "river": WaterBody(FRESH_WATER, 0.1, 0.5, 0.12, 0.25, is_inland=True, is_river=True),
    "canal": WaterBody(FRESH_WATER, 0.1, 0.25, 0.04, 0.15, is_inland=True, works="canal"),
    "tidal": WaterBody(SEA_WATER, 0.25, 0.25, 0.03, 0.03, is_tidal=True),
    "ocean": WaterBody(SEA_WATER, 0.25, 0.25, 0.05, 0.10),
}
