"""The sources of uncertainty in one turbine's energy, and the size of each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from headrace.assessment.energy.calendar import yearly_energy
from headrace.assessment.operation.placed_turbine import Case
from headrace.numeric import DAY, YEAR, Floats
from headrace.resource.tides.harmonics import NODAL_CYCLE

Origin = Literal["given", "default", "record"]

RECORD_LENGTH, YEAR_TO_YEAR, NODAL = "Record length", "Year to year", "Nodal cycle"
_FEWEST_YEARS = 5
_LEAST_RATING = 0.05
# The defaults below are shares of the speed. docs/long-term.md gives their reasons.
_BETWEEN_YEARS = {"river": 0.08, "canal": 0.04, "ocean": 0.05, "tidal": 0.01}
_BETWEEN_SEASONS = {"river": 0.25, "canal": 0.15, "ocean": 0.10}
_NODAL = 0.026
_PUBLISHED_TIDE = 0.03
_SHORT_TIDE_DAYS = (1, 7, 15, 30, 180, 365)
_SHORT_TIDE_ERROR = (0.25, 0.15, 0.05, 0.03, 0.01, 0.0)
# A river's speed goes about as the cube root of its discharge.
_DISCHARGE_PER_SPEED = 3.0


@dataclass(frozen=True)
class Source:
    """A standard uncertainty `size`, as a share `of` the speed, discharge, head or energy.

    `lifetime` is the part of it that stays in the mean of the lifetime, and `lasting` says whether
    it stays in the long-term mean. `least_fall` is the share by which a year in ten is known to
    fall short. `measurement` says what would narrow it, where anything can.
    """

    label: str
    size: float
    of: str
    origin: Origin
    lasting: bool = True
    lifetime: float = 1.0
    least_fall: float = 0.0
    measurement: str = ""


def sources_of(case: Case, net: Floats, lifetime: float) -> list[Source]:
    """Every source that bears on this turbine."""
    calendar = case.resource.calendar
    is_dated = calendar is not None and not case.resource.is_typical_year
    years = yearly_energy(calendar, net) if calendar and is_dated else np.zeros(0)
    between = _between_years(case, years[np.isfinite(years)], lifetime)
    performance = _keyed(case, "performance", "Turbine performance", "energy")
    return [
        *_record_length(case, between),
        *between,
        *_measurement(case),
        *_doubts(case),
        performance,
    ]


def _doubts(case: Case) -> Iterator[Source]:
    for doubt in case.resource.doubts:
        if doubt.bears_on in ("both", "rotor" if case.rotor else "head"):
            yield Source(
                doubt.label, doubt.size, doubt.of, "default", measurement=doubt.measurement
            )


def _keyed(case: Case, key: str, label: str, of: str) -> Source:
    keys = case.site.uncertainty
    return Source(label, getattr(keys, key), of, "given" if keys.given(key) else "default")


def _measurement(case: Case) -> Iterator[Source]:
    driver = "speed" if case.rotor else "head"
    if case.inflow.has(driver):
        yield _keyed(case, driver, f"{driver.capitalize()} measurement", driver)
    gauge = _keyed(case, "discharge", "Discharge measurement", "discharge")
    if not case.rotor and case.inflow.has("discharge"):
        yield gauge
    rating = case.resource.ratings.get("velocity" if case.rotor else "head")
    if rating is None:
        return
    if case.site.uncertainty.given("rating"):
        yield _keyed(case, "rating", "Rating scatter", driver)
    else:
        size = max(rating.scatter or 0, _LEAST_RATING)
        origin: Origin = "record" if size > _LEAST_RATING else "default"
        yield Source("Rating scatter", size, driver, origin)
    if case.rotor:
        discharge = case.resource.flow["discharge"].values
        stride = len(discharge) // 100_000 + 1
        weight = case.inflow.weight[::stride]
        low, high = (weight @ rating(discharge[::stride] * f) ** 3 for f in (1, 1 + gauge.size))
        yield replace(gauge, size=abs(math.cbrt(high / low) - 1) if low else 0.0, of="speed")


def _of_flow(case: Case, label: str, share_of_speed: float, origin: Origin = "default") -> Source:
    """A spread of the flow itself, in the variable that drives this turbine."""
    if case.rotor:
        return Source(label, share_of_speed, "speed", origin)
    if not case.inflow.has("discharge"):
        return Source(label, share_of_speed, "head", origin)
    factor = 1 if _kind(case) == "tidal" else _DISCHARGE_PER_SPEED
    return Source(label, share_of_speed * factor, "discharge", origin)


def _kind(case: Case) -> str:
    """The kind of water that this flow varies like."""
    if case.resource.basis == "harmonic":
        return "tidal"
    is_weak = case.site.kind == "tidal" and case.resource.is_weakly_tidal
    return "ocean" if is_weak else case.site.kind


def _usual_spread(case: Case) -> float:
    """How the speed varies between years. A steady current under a tide varies like a river."""
    steady = case.resource.prediction.steady if case.resource.prediction else 0.0
    return math.hypot(_BETWEEN_YEARS[_kind(case)], steady * _BETWEEN_YEARS["river"])


def _between_years(case: Case, years: Floats, lifetime: float) -> list[Source]:
    """The spread of single years. The nodal cycle repeats, so it averages out sooner."""
    chance, nodal = _spreads(case, years)
    sources = [replace(chance, lasting=False, lifetime=1 / math.sqrt(lifetime))]
    if nodal:
        sources.append(replace(nodal, lasting=False, lifetime=_nodal_remainder(lifetime)))
    return sources


def _spreads(case: Case, years: Floats) -> tuple[Source, Source | None]:
    """The part of the years' spread that is chance, and the part that is the nodal cycle."""
    if (given := case.site.uncertainty.year_to_year) is not None:
        return Source(YEAR_TO_YEAR, given, "energy", "given"), None
    usual = _of_flow(case, YEAR_TO_YEAR, _usual_spread(case))
    spread = float(years.std(ddof=1) / years.mean()) if len(years) > 1 and years.any() else 0.0
    if case.resource.basis == "harmonic":
        return usual, Source(NODAL, spread, "energy", "record")
    seen = Source(YEAR_TO_YEAR, spread, "energy", "record")
    if len(years) >= _FEWEST_YEARS and years.any():
        # The spread is itself an estimate: this is Student's t over the normal at 90%.
        widened = spread * (1 + 0.66 / (len(years) - 1) + 0.5 / (len(years) - 1) ** 2)
        fall = 1 - float(np.quantile(years, 0.1) / years.mean())
        return replace(seen, size=widened, least_fall=fall), None
    # A few years cannot show that the spread is small, but they can show that it is large.
    larger = seen if spread > 3 * _usual_spread(case) else usual
    return larger, _of_flow(case, NODAL, _NODAL) if _kind(case) == "tidal" else None


def _nodal_remainder(years: float) -> float:
    """How much of the nodal swing stays in the mean of this many years."""
    return abs(float(np.sinc(years * YEAR / NODAL_CYCLE)))


def _record_length(case: Case, between: list[Source]) -> list[Source]:
    """How far the record's mean may be from the long term's."""
    resource, given = case.resource, case.site.uncertainty.record_length
    if given is not None:
        return [Source(RECORD_LENGTH, given, "energy", "given")]
    published = _PUBLISHED_TIDE if resource.is_predicted else 0.0
    if resource.prediction:
        error = resource.prediction.speed_error
        size = math.hypot(error or 0, published)
        return [_of_flow(case, RECORD_LENGTH, size, "default" if error is None else "record")]
    # A constant, a distribution or a typical year is taken to be as good as one year's record.
    calendar = resource.calendar
    years = calendar.years_of_data if calendar else 1.0
    yearly = between[0]
    chance = replace(yearly, size=yearly.size / math.sqrt(max(years, 1)), least_fall=0.0)
    chance = replace(chance, label=RECORD_LENGTH, lasting=True, lifetime=1.0)
    if _kind(case) == "tidal":
        days = math.log(years * YEAR / DAY)
        short = float(np.interp(days, np.log(_SHORT_TIDE_DAYS), _SHORT_TIDE_ERROR))
        unseen = math.hypot(short, _NODAL * _nodal_remainder(years), published)
    else:
        unseen = _BETWEEN_SEASONS[_kind(case)] * (calendar.unseen_share if calendar else 0)
    if unseen < 1e-6:
        return [chance]
    missing = _of_flow(case, RECORD_LENGTH, unseen)
    if missing.of == chance.of:
        return [replace(missing, size=math.hypot(missing.size, chance.size))]
    return [chance, replace(missing, label="Seasons and tides not recorded")]
