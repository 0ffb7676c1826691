"""The sources of uncertainty in one turbine's energy, and the size of each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from headrace.assessment.energy.calendar import yearly_energy
from headrace.assessment.energy.net_power import mean_power_with
from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.uncertainty.advice import ADVICE, for_long_term, for_rating
from headrace.assessment.uncertainty.years import (
    Years,
    left,
    pooled_persistence,
    river_persistence,
    river_spread,
)
from headrace.common.numeric import Floats
from headrace.common.unit_table import DAY, YEAR
from headrace.resource.basis import speed_per_discharge
from headrace.resource.calendar import Calendar
from headrace.resource.dataset import Resource
from headrace.resource.tides.harmonics import NODAL_CYCLE
from headrace.site.series.forms import Constant

Origin = Literal["given", "default", "record"]

RECORD_LENGTH, YEAR_TO_YEAR, NODAL = "Record length", "Year to year", "Nodal cycle"
_LEAST_RATING = 0.05
# In years: a tidal record that holds much of the nodal swing.
_SHOWS_THE_CYCLE = 5
_PERSISTENCE = 0.3
# A part of a year is more often too dry than too wet, and by more: the ratio of the two errors.
_WET_SEASON = 2.5
# Hardly a river has the power of this speed, in m/s, as its mean over the year.
_SWIFT_RIVER = 2.5
Z95 = 1.6448536
# The defaults below are shares of the speed. docs/long-term.md gives their sources.
_BETWEEN_YEARS = {"river": 0.12, "canal": 0.04, "ocean": 0.05, "tidal": 0.03}
_BETWEEN_SEASONS = {"river": 0.25, "canal": 0.15, "ocean": 0.10, "tidal": 0.03}
_NODAL = 0.026
_SHORT_TIDE_DAYS = (1, 7, 15, 30, 180, 365)
_SHORT_TIDE_ERROR = (0.25, 0.15, 0.05, 0.03, 0.01, 0.0)
# A river's speed goes about as the cube root of its discharge.
_DISCHARGE_PER_SPEED = 3.0


@dataclass(frozen=True)
class Source:
    """A standard uncertainty `size`, as a share `of` the speed, discharge, head or energy.

    `lifetime` is the part of it that stays in the mean of the lifetime, and `lasting` says whether
    it stays in the long-term mean. `least_fall` is the share by which a year in ten is known to
    fall short, and `upside` how much larger the error is upwards. `measurement` says what would
    narrow it, where anything can.
    """

    label: str
    size: float
    of: str
    origin: Origin
    lasting: bool = True
    lifetime: float = 1.0
    least_fall: float = 0.0
    upside: float = 1.0
    measurement: str = ""


def as_known(case: Case) -> Case:
    """A rotor in a constant speed gains nothing from the years of the series beside it."""
    if not (case.rotor and isinstance(case.site.velocity, Constant)):
        return case
    flow = case.resource.flow.drop_vars("time", errors="ignore")
    resource = replace(case.resource, basis="constant", flow=flow, record=flow, stated_years=None)
    return replace(case, resource=replace(resource, uncertainties=()))


def sources_of(case: Case, net: Floats, lifetime: float) -> list[Source]:
    """Every source that bears on this turbine."""
    calendar = case.resource.calendar
    is_dated = calendar is not None and not case.resource.is_typical_year
    energies = yearly_energy(calendar, net) if calendar and is_dated else np.zeros(0)
    yearly, persistence = _chance(case, net, energies)
    longer = for_long_term(case.site, case.resource, is_tidal=_kind(case) == "tidal")
    return [
        *(replace(item, measurement=longer) for item in _record_length(case, yearly, persistence)),
        replace(yearly, lasting=False, lifetime=left(lifetime, persistence)),
        *_nodal(case, energies, lifetime),
        *_measurement(case),
        *_doubts(case),
        _keyed(case, "performance", "Turbine performance", "energy"),
    ]


def _doubts(case: Case) -> Iterator[Source]:
    if case.site.uncertainty.estimates is not None:
        yield _keyed(case, "estimates", "Estimates of the flow", "energy")
        return
    for doubt in case.resource.uncertainties:
        if doubt.applies_to in ("both", "rotor" if case.rotor else "head"):
            yield Source(
                doubt.label, doubt.size, doubt.of, "default", measurement=doubt.measurement
            )


def _keyed(case: Case, key: str, label: str, of: str) -> Source:
    keys = case.site.uncertainty
    origin: Origin = "given" if keys.given(key) else "default"
    return Source(label, getattr(keys, key), of, origin, measurement=ADVICE[key])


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
    advice = for_rating(rating, driver)
    if case.site.uncertainty.given("rating"):
        yield replace(_keyed(case, "rating", "Rating scatter", driver), measurement=advice)
    else:
        size = max(rating.scatter or 0, _LEAST_RATING)
        origin: Origin = "record" if size > _LEAST_RATING else "default"
        yield Source("Rating scatter", size, driver, origin, measurement=advice)
    if case.rotor:
        yield replace(gauge, size=_as_speed(case, gauge.size), of="speed")


def _of_flow(case: Case, label: str, share_of_speed: float, origin: Origin = "default") -> Source:
    """A spread of the flow itself, in the variable that drives this turbine."""
    is_tidal = _kind(case) == "tidal"
    of_discharge = share_of_speed * (1 if is_tidal else _DISCHARGE_PER_SPEED)
    if case.rotor:
        is_rated = "velocity" in case.resource.ratings and not is_tidal
        return Source(
            label, _as_speed(case, of_discharge) if is_rated else share_of_speed, "speed", origin
        )
    if not case.inflow.has("discharge"):
        return Source(label, share_of_speed, "head", origin)
    return Source(label, of_discharge, "discharge", origin)


def _as_speed(case: Case, share_of_discharge: float) -> float:
    """A rotor feels the discharge only through the rating."""
    discharge = case.resource.flow["discharge"].values
    stride = len(discharge) // 100_000 + 1
    weight, rating = case.inflow.weight[::stride], case.resource.ratings["velocity"]
    return share_of_discharge * speed_per_discharge(rating, discharge[::stride], weight)


def _kind(case: Case) -> str:
    """The kind of water that this flow varies like."""
    if case.resource.basis == "harmonic":
        return "tidal"
    is_weak = case.site.water.is_tidal and case.resource.is_weakly_tidal
    return "ocean" if is_weak else case.site.kind


def _usual_spread(case: Case) -> Source:
    """How the flow varies between years. A steady current under a tide varies like a river."""
    steady = case.resource.prediction.steady if case.resource.prediction else 0.0
    size = math.hypot(_BETWEEN_YEARS[_kind(case)], steady * _BETWEEN_YEARS["river"])
    return _of_flow(case, YEAR_TO_YEAR, size)


def _chance(case: Case, net: Floats, energies: Floats) -> tuple[Source, float]:
    """The part of the spread between years that is chance, and its persistence."""
    keys, resource, is_river = case.site.uncertainty, case.resource, _kind(case) == "river"
    is_record = resource.basis == "record" and resource.calendar is not None
    prior = river_spread(case, net) if is_river and is_record else None
    if (persistence := keys.persistence) is None:
        persists = _kind(case) in ("river", "tidal") and (is_record or keys.year_to_year is None)
        usual = _PERSISTENCE if persists else 0.0
        persistence = river_persistence(case, prior) if prior else usual
        persistence = pooled_persistence(energies, persistence) if is_record else persistence
    if keys.year_to_year is not None:
        return Source(YEAR_TO_YEAR, keys.year_to_year, "energy", "given"), persistence
    if prior is None:
        spread = _usual_spread(case)
        if not is_record or np.isfinite(energies).sum() < 2 or not net.any():
            return spread, persistence
        less = power_in_flow(case, spread.of, math.exp(-spread.size))
        prior = abs(1 - less / case.inflow.mean(net))
    years = Years.of(energies, prior, persistence)
    return Source(
        YEAR_TO_YEAR, years.spread, "energy", "record", least_fall=years.fall
    ), persistence


def power_in_flow(case: Case, name: str, factor: float) -> float:
    """The mean power with one variable scaled. A head that follows the discharge moves with it."""
    if name == "discharge" and (rating := case.resource.ratings.get("head")):
        discharge = case.resource.flow["discharge"].values
        head = case.inflow.head + rating(discharge * factor) - rating(discharge)
        case = replace(case, inflow=case.inflow.replace(head=head.clip(0)))
    return mean_power_with(case, name, factor)


def _nodal(case: Case, energies: Floats, lifetime: float) -> list[Source]:
    """The nodal cycle repeats, so it averages out sooner than chance does."""
    years = energies[np.isfinite(energies)]
    if _kind(case) != "tidal" or case.site.uncertainty.year_to_year is not None:
        return []
    if case.resource.basis == "harmonic":
        spread = float(years.std(ddof=1) / years.mean()) if years.any() else 0.0
        nodal = Source(NODAL, spread, "energy", "record")
    elif len(years) < _SHOWS_THE_CYCLE:
        nodal = _of_flow(case, NODAL, _NODAL)
    else:
        return []
    return [replace(nodal, lasting=False, lifetime=_nodal_remainder(lifetime))]


def _nodal_remainder(years: float) -> float:
    """How much of the nodal swing stays in the mean of this many years."""
    return abs(float(np.sinc(years * YEAR / NODAL_CYCLE)))


def _record_length(case: Case, yearly: Source, persistence: float) -> list[Source]:
    """How far the record's mean may be from the long term's."""
    resource, given = case.resource, case.site.uncertainty.record_length
    if given is not None:
        return [Source(RECORD_LENGTH, given, "energy", "given")]
    kind = _kind(case)
    years, unseen_share = _measured(resource)
    unseen = _BETWEEN_SEASONS[kind] * unseen_share
    if resource.prediction:
        # However well a tide fits its record, it changes with the seasons and over the years.
        error = resource.prediction.speed_error
        size = math.hypot(error or 0, unseen, _usual_spread(case).size * left(years, persistence))
        return [_of_flow(case, RECORD_LENGTH, size, "default" if error is None else "record")]
    chance = Source(RECORD_LENGTH, yearly.size * left(years, persistence), yearly.of, yearly.origin)
    if kind == "tidal":
        held = resource.calendar.years_of_data if resource.calendar else years
        short = np.interp(math.log(held * YEAR / DAY), np.log(_SHORT_TIDE_DAYS), _SHORT_TIDE_ERROR)
        unseen = math.hypot(max(short, unseen), _NODAL * _nodal_remainder(held))
    if unseen < 1e-6:
        return [chance]
    missing = _of_flow(case, RECORD_LENGTH, unseen)
    if kind == "river":
        return [
            chance,
            replace(missing, label="Seasons not recorded", upside=_upside(case, missing)),
        ]
    if missing.of == chance.of:
        return [replace(missing, size=math.hypot(missing.size, chance.size))]
    return [chance, replace(missing, label="Seasons and tides not recorded")]


def _upside(case: Case, seasons: Source) -> float:
    """A record that is swift already was not made in the dry season."""
    if not case.rotor or not seasons.size:
        return _WET_SEASON
    speed = math.cbrt(case.inflow.mean(case.resource.flow["speed"].values ** 3))
    room = math.log(_SWIFT_RIVER / speed) if speed else math.inf
    return float(np.clip(room / (Z95 * seasons.size), 1, _WET_SEASON))


def _measured(resource: Resource) -> tuple[float, float]:
    """The years of measurements, and the share of the calendar that they miss.

    A flow without dates is taken to be as good as a year's, and a published tide to come from a
    short survey.
    """
    if resource.is_predicted or "time" not in resource.record:
        return resource.stated_years or 1.0, float(resource.is_predicted)
    calendar = Calendar.of(resource.record)
    return calendar.years_of_data, calendar.unseen_share
