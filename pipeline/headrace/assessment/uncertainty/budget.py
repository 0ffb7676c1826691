"""The uncertainty components of a turbine's AEP.

A short record says little about its own interannual variability, so that is pooled with a prior.
The constants were fitted to gauged rivers; docs/long-term.md gives their sources.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from headrace.assessment.unit import Unit
from headrace.common.findings import Finding
from headrace.common.numeric import Floats, seconds
from headrace.common.unit_table import DAY, YEAR
from headrace.resource.calendar import Calendar
from headrace.resource.dataset import Resource
from headrace.resource.extremes.floods import student_t_quantile
from headrace.resource.tides.harmonics import NODAL_CYCLE
from headrace.results.declaration import SHARE, TEXT, Result, figure
from headrace.site.kinds import WATER_BODIES

# The prior spread on a river whose daily power has a coefficient of variation of 1 and the usual
# abruptness, and the power of that coefficient that it follows.
_PRIOR_SPREAD, _EXPONENT = {"rotor": 0.31, "head": 0.29}, 0.28
# On one river, a plant under a head varies less than a rotor, and its years persist as much.
_PRIOR_PERSISTENCE = {"rotor": 0.22, "head": 0.32}
_ABRUPTNESS, _USUAL_ABRUPTNESS = (1.5, 5.0), 2.5
# A power that varies less than this shows the turbine's limit, and nothing of the river.
_STEADY = 0.05
_FEWEST_DAYS = 200
# The years that the prior spread counts for, and those that the prior persistence does.
_SPREAD_WEIGHT, _PERSISTENCE_WEIGHT = 5, 40
_FEWEST_YEARS = 5
# The normal distribution's quantiles at 90% and 95%.
Z90, Z95 = 1.2815516, 1.6448536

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

# These are shares of the speed. docs/long-term.md gives their sources.
_NODAL = 0.026
_TIDE_DAYS = (1, 7, 15, 30, 180, 365)
_TIDE_ERROR = (0.25, 0.15, 0.05, 0.03, 0.01, 0.0)
# A river's speed goes about as the cube root of its discharge.
_DISCHARGE_PER_SPEED = 3.0

# In years: a river's record that few gauges beat.
_LONG_RECORD = 40

_DATED = "Get a dated record of the flow, of a year or more, from the site or a gauge nearby."
_TWO_SEASONS = "Measure the current at the turbine's place, for 35 days in each of two seasons."
# The measurement that would narrow each component.
ADVICE = {
    "speed": "Measure the speed at the rotor's own place and height, with a calibrated profiler.",
    "head": "Survey the levels above and below the weir, at low flow and in a flood.",
    "discharge": "Check the gauge with gaugings at the site, at low, usual and high flows.",
    "rating": "Measure more points of the rating at the site, at the flows that give most energy.",
    "estimates": "Measure the flow at the site, through a wet and a dry season.",
    "performance": "Ask the maker for a power curve that was measured in water like this site's.",
}


@dataclass(frozen=True)
class Interannual:
    """Interannual variability. `spread` is the coefficient of variation of the AEP.

    It is widened for its own sampling error. `persistence` is the lag-one autocorrelation, and
    `fall` the shortfall of the driest year in ten, as a share of the mean.
    """

    spread: float
    persistence: float
    fall: float

    @classmethod
    def of(cls, energies: Floats, prior: float, persistence: float) -> Self:
        """From the energies of the record's whole years, and a `prior` spread."""
        years = energies[np.isfinite(energies)]
        count, spread, freedom, fall = len(years), prior, 0.0, 0.0
        if count > 1 and years.any():
            freedom = (count - 1) * (1 - persistence**2) / (1 + persistence**2)
            # Correlated years lie closer to their own mean than to the long-term mean.
            shrinkage = math.sqrt(1 - spread_of_mean(count, persistence) ** 2)
            spread = _pooled(prior, float(years.std() / years.mean()) / shrinkage, freedom)
        if count >= _FEWEST_YEARS and years.any():
            fall = 1 - float(np.quantile(years, 0.1) / years.mean())
        spread *= student_t_quantile(0.9, _SPREAD_WEIGHT + freedom) / Z90
        # The tenth percentile of a gamma distribution, by Wilson and Hilferty's cube.
        tenth = max(1 - spread**2 / 9 - Z90 * spread / 3, 0.01) ** 3
        return cls(spread, persistence, max(fall, 1 - tenth))


def _pooled(prior: float, seen: float, freedom: float) -> float:
    """Pool two spreads in logarithms, so that a long record can overrule the prior either way."""
    if not max(prior, seen):
        return 0.0
    prior, seen = max(prior, seen / 10), max(seen, prior / 10)
    # A sample's logarithm is too low by about half over its degrees of freedom.
    total = _SPREAD_WEIGHT * math.log(prior) + freedom * math.log(seen) + 0.5
    return math.exp(total / (_SPREAD_WEIGHT + freedom))


def spread_of_mean(years: float, persistence: float) -> float:
    """The spread of a mean over `years`, relative to one year's, by Hurst's law."""
    return float(max(years, 1) ** ((math.log2(1 + persistence) - 1) / 2))


def river_spread(unit: Unit, net: Floats) -> float | None:
    """A prior interannual spread from a river's daily record, or None if it cannot give one.

    Flashy rivers vary more between years. Flashiness is the root mean square of the day-to-day
    change in power over its mean magnitude.
    """
    flow, mean = unit.resource.arrays, unit.inflow.mean(net)
    duration, at = flow["duration"], seconds(flow["time"])
    if not mean or duration.sum() < _FEWEST_DAYS * DAY:
        return None
    day = ((at - at[0]) / DAY + 0.25).astype(np.intp)
    held, weight = np.bincount(day, duration), np.bincount(day, unit.inflow.weight)
    daily = np.bincount(day, net * duration) / np.where(held > 0, held, np.nan) / mean
    variation = math.sqrt(np.nansum(weight * (daily - 1) ** 2))
    if variation < _STEADY:
        return None
    changes = np.abs(np.diff(daily))
    changes, abruptness = changes[np.isfinite(changes)], _USUAL_ABRUPTNESS
    if len(changes) >= _FEWEST_DAYS / 2 and changes.any():
        abruptness = np.clip(np.sqrt(np.mean(changes**2)) / changes.mean(), *_ABRUPTNESS)
    return float(_PRIOR_SPREAD[unit.kind] * variation**_EXPONENT * abruptness / _USUAL_ABRUPTNESS)


def river_persistence(unit: Unit, spread: float) -> float:
    """A prior autocorrelation. Rivers that vary more between years have longer droughts."""
    usual = _PRIOR_PERSISTENCE[unit.kind]
    return float(np.clip(usual + 0.65 * math.log(spread / 0.25), 0.15, 0.55))


def pooled_persistence(energies: Floats, prior: float) -> float:
    """Pool the `prior` with the lag-one autocorrelation of the record's whole years."""
    count = int(np.isfinite(energies).sum())
    if count < _FEWEST_YEARS:
        return prior
    apart = energies / (np.nanmean(energies) or 1) - 1
    if np.nanstd(apart) < 1e-6:
        return prior
    # A short series understates the correlation, by about the second term.
    seen = np.nansum(apart[1:] * apart[:-1]) / np.nansum(apart**2) + (1 + 3 * prior) / count
    pooled = (_PERSISTENCE_WEIGHT * prior + count * seen) / (_PERSISTENCE_WEIGHT + count)
    return float(np.clip(pooled, 0, 0.7))


class Component(Result, stored_as="uncertainty_{field}", dims="source"):
    """A row of the uncertainty budget.

    `lasting` says whether it affects the long-term mean, and `lifetime` is the fraction of it that
    remains in the lifetime's mean. `least_fall` is a known shortfall of one year in ten, and
    `upside` the ratio of the upward error to the downward one.
    """

    label: str = figure(TEXT, "Uncertainty component", name="uncertainty_source")
    size: float = figure(SHARE, "Its standard uncertainty")
    of: str = figure(TEXT, "The quantity that it is a share of")
    origin: Origin = figure(TEXT, "Origin of its size: given, default or record")
    measurement: str = figure(TEXT, "The measurement that would narrow it", default="")
    share: float = figure(SHARE, "Its share of one year's variance", default=math.nan)
    lifetime_share: float = figure(
        SHARE, "Its share over the lifetime", name="lifetime_uncertainty_share", default=math.nan
    )
    lasting: bool = True
    lifetime: float = 1.0
    least_fall: float = 0.0
    upside: float = 1.0


class Budget:
    """Builds the uncertainty budget of a unit with the `net` power at each sample.

    `energies` are the record's yearly totals. `response` gives the relative mean power after a
    shift in the logarithm of a flow variable.
    """

    def __init__(
        self, unit: Unit, net: Floats, energies: Floats, response: Callable[[str, float], float]
    ) -> None:
        self.unit, self.net, self.response = unit, net, response
        self.resource = resource = unit.informative_resource
        self.energies = energies if resource.calendar else np.zeros(0)
        self.keys, self.water = unit.site.uncertainty, unit.site.water
        # The kind of water that this flow varies like.
        if resource.basis == "harmonic":
            self.water = WATER_BODIES["tidal"]
        elif self.water.is_tidal and resource.is_weakly_tidal:
            self.water = WATER_BODIES["ocean"]

    def components(self, lifetime: float) -> list[Component]:
        """Every component that applies, for a project of `lifetime` years."""
        (yearly, persistence), advice = self._interannual(), self._long_term_advice()
        length = self._record_length(yearly, persistence)
        return [
            *(replace(item, measurement=advice) for item in length),
            replace(yearly, lasting=False, lifetime=spread_of_mean(lifetime, persistence)),
            *self._nodal(lifetime),
            *self._measurement(),
            *self._estimates(),
            self._keyed("performance", "Turbine performance", "energy"),
        ]

    def findings(self) -> Iterator[Finding]:
        """State what the P90 assumes of an undated flow."""
        resource = self.resource
        if resource.calendar or resource.stated_years or self.keys.given("record_length"):
            return
        basis = resource.basis if resource.basis in ("constant", "distribution") else "flow"
        message = (
            f"The P90 takes the {basis} to be as good as one year of measurements, with the spread "
            "between years that is usual for this kind of site. If it is a guess or a spot "
            "reading, the risk is far larger."
        )
        remedy = 'In that case set "record_length" under "uncertainty".'
        if resource.basis in ("duration", "monthly"):
            remedy += ' If it comes from a longer record, give its "years".'
        yield Finding("info", "uncertainty_assumed", message, remedy)

    def _keyed(self, key: str, label: str, of: str) -> Component:
        origin: Origin = "given" if self.keys.given(key) else "default"
        return Component(label, getattr(self.keys, key), of, origin, ADVICE[key])

    def _estimates(self) -> Iterator[Component]:
        if self.keys.estimates is not None:
            yield self._keyed("estimates", "Estimates of the flow", "energy")
            return
        for item in self.resource.uncertainties:
            if item.applies_to in ("both", self.unit.kind):
                yield Component(item.label, item.size, item.of, "default", item.measurement)

    def _measurement(self) -> Iterator[Component]:
        name, gauge = self.unit.measured, []
        if self.unit.inflow.has(name):
            yield self._keyed(name, f"{name.capitalize()} measurement", name)
        if error := self.unit.discharge_error(self.keys.discharge):
            component = self._keyed("discharge", "Discharge measurement", error[1])
            gauge = [replace(component, size=error[0])]
        # A gauge error that acts through the rating curve is listed after that curve's own.
        yield from (item for item in gauge if item.of != name)
        if rating := self.resource.ratings.get(self.unit.measured_key):
            size = max(rating.scatter or 0, _LEAST_RATING)
            origin: Origin = "record" if size > _LEAST_RATING else "default"
            if self.keys.rating is not None:
                size, origin = self.keys.rating, "given"
            advice = ADVICE["head" if name == "head" else "rating"]
            advice = rating.uncertainty.measurement if rating.uncertainty else advice
            yield Component("Rating scatter", size, name, origin, advice)
        yield from (item for item in gauge if item.of == name)

    def _of_flow(self, label: str, spread: float, origin: Origin = "default") -> Component:
        """Express a spread of the speed in the variable that drives this turbine."""
        is_tidal = self.water.is_tidal
        error = self.unit.discharge_error(spread * (1 if is_tidal else _DISCHARGE_PER_SPEED))
        if error is None or (is_tidal and error[1] == "speed"):
            error = spread, self.unit.measured
        return Component(label, error[0], error[1], origin)

    def _usual_spread(self) -> Component:
        """How the flow varies between years. A steady current under a tide varies like a river."""
        steady = self.resource.prediction.steady if self.resource.prediction else 0.0
        of_river = steady * WATER_BODIES["river"].between_years
        return self._of_flow(YEAR_TO_YEAR, math.hypot(self.water.between_years, of_river))

    def _interannual(self) -> tuple[Component, float]:
        """The random part of the spread between years, and its persistence."""
        keys, water, energies = self.keys, self.water, self.energies
        is_record = self.resource.basis == "record" and self.resource.calendar is not None
        prior = river_spread(self.unit, self.net) if water.is_river and is_record else None
        if (persistence := keys.persistence) is None:
            persists = water.is_river or water.is_tidal
            persists &= is_record or keys.year_to_year is None
            persistence = river_persistence(self.unit, prior) if prior else _PERSISTENCE * persists
            persistence = pooled_persistence(energies, persistence) if is_record else persistence
        if keys.year_to_year is not None:
            return Component(YEAR_TO_YEAR, keys.year_to_year, "energy", "given"), persistence
        if prior is None:
            spread = self._usual_spread()
            if not is_record or np.isfinite(energies).sum() < 2 or not self.net.any():
                return spread, persistence
            prior = abs(1 - self.response(spread.of, -spread.size))
        years = Interannual.of(energies, prior, persistence)
        yearly = Component(YEAR_TO_YEAR, years.spread, "energy", "record", least_fall=years.fall)
        return yearly, persistence

    def _nodal(self, lifetime: float) -> list[Component]:
        """The nodal cycle repeats, so it averages out sooner than chance does."""
        years = self.energies[np.isfinite(self.energies)]
        if not self.water.is_tidal or self.keys.year_to_year is not None:
            return []
        if self.resource.basis == "harmonic":
            spread = float(years.std(ddof=1) / years.mean()) if years.any() else 0.0
            nodal = Component(NODAL, spread, "energy", "record")
        elif len(years) < _SHOWS_THE_CYCLE:
            nodal = self._of_flow(NODAL, _NODAL)
        else:
            return []
        return [replace(nodal, lasting=False, lifetime=_nodal_remainder(lifetime))]

    def _record_length(self, yearly: Component, persistence: float) -> list[Component]:
        """The sampling error of the record's mean, and the error of its missing seasons."""
        resource, given = self.resource, self.keys.record_length
        if given is not None:
            return [Component(RECORD_LENGTH, given, "energy", "given")]
        years, unseen_share = _measured(resource)
        unseen, left = self.water.between_seasons * unseen_share, spread_of_mean(years, persistence)
        if resource.prediction:
            # However well a tide fits its record, it changes with the seasons and over the years.
            error = resource.prediction.speed_error
            size = math.hypot(error or 0, unseen, self._usual_spread().size * left)
            return [self._of_flow(RECORD_LENGTH, size, "default" if error is None else "record")]
        chance = Component(RECORD_LENGTH, yearly.size * left, yearly.of, yearly.origin)
        if self.water.is_tidal:
            held = resource.calendar.years_of_data if resource.calendar else years
            short = np.interp(np.log(held * YEAR / DAY), np.log(_TIDE_DAYS), _TIDE_ERROR)
            unseen = math.hypot(max(short, unseen), _NODAL * _nodal_remainder(held))
        if unseen < 1e-6:
            return [chance]
        missing = self._of_flow(RECORD_LENGTH, unseen)
        if self.water.is_river:
            upside = self._upside(missing)
            return [chance, replace(missing, label="Seasons not recorded", upside=upside)]
        if missing.of == chance.of:
            return [replace(missing, size=math.hypot(missing.size, chance.size))]
        return [chance, replace(missing, label="Seasons and tides not recorded")]

    def _upside(self, seasons: Component) -> float:
        """The skew of a part-year record's error. A fast record cannot be from the dry season."""
        if seasons.of != "speed" or not seasons.size:
            return _WET_SEASON
        speed = math.cbrt(self.unit.inflow.mean(self.resource.arrays["speed"] ** 3))
        headroom = math.log(_SWIFT_RIVER / speed) if speed else math.inf
        return float(np.clip(headroom / (Z95 * seasons.size), 1, _WET_SEASON))

    def _long_term_advice(self) -> str:
        """The measurement that would best narrow the long-term mean."""
        site, resource = self.unit.site, self.resource
        if self.water.is_tidal:
            if resource.is_predicted or resource.calendar is None:
                return _TWO_SEASONS
            return "Measure the current again, in another season and another year."
        if resource.calendar is None:
            if resource.basis == "constant" and site.velocity and site.discharge:
                return "Measure the flow at the turbine's place when it is low, middling and high."
            return _DATED
        if not site.water.is_river:
            return "Go on measuring the flow, through more seasons and years."
        if resource.calendar.years_of_data >= _LONG_RECORD:
            return ""
        if resource.extension:
            return "Get more years of the long gauge, or find one with a longer record."
        return "Extend the record with a longer one from a gauge nearby, or go on measuring."


def _nodal_remainder(years: float) -> float:
    """How much of the nodal swing stays in the mean of this many years."""
    return abs(float(np.sinc(years * YEAR / NODAL_CYCLE)))


def _measured(resource: Resource) -> tuple[float, float]:
    """The years of measurements, and the share of the calendar that they miss.

    A flow without dates is taken to be as good as a year's, and a published tide to come from a
    short survey.
    """
    if resource.is_predicted or "time" not in resource.record:
        return resource.stated_years or 1.0, float(resource.is_predicted)
    calendar = Calendar.of(resource.record)
    return calendar.years_of_data, calendar.unseen_share
