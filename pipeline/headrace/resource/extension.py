"""Record extension: a short record is regressed on a long one, and carried over its span.

A record of the same kind is extended by MOVE.1 in logarithms, which keeps the variance that least
squares would shrink. A speed, a depth or a head gets a rating curve on the discharge.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from headrace.common.findings import Finding, level_if
from headrace.common.numeric import Flags, Floats, Indices, Times, seconds
from headrace.common.text import duration, percent
from headrace.common.unit_table import DAY, YEAR
from headrace.records.series import Profile, Series
from headrace.resource.basis import DataBasis
from headrace.resource.dataset import FlowUncertainty
from headrace.resource.figures import Extension, ExtensionLine
from headrace.resource.inputs import LONGER, Inputs
from headrace.resource.rating import EXPONENT_ERROR, TYPICAL_EXPONENT, Rating, RatingUncertainty
from headrace.resource.record import usual_step
from headrace.resource.starting_points.undated import SHOWN, unit_of
from headrace.site.schema import Site

# Below this, a far gauge made one year's energy no better on the MOPEX rivers.
LEAST_CORRELATION = 0.7
_LAGS = (-3, -2, -1, 1, 2, 3)
# A lag is taken only from this many days, and where it leaves this share of the misfit or less.
_DAYS_FOR_LAG, _LAG_GAIN = 30, 0.9
# Added to a dry record's values, as a share of their mean, so that each has a logarithm.
_OFFSET = 0.01
_FEWEST_DAYS = 12
# The weight of each cause of error, chosen on half of the MOPEX regions; see docs/extension.md.
_WEIGHT = 0.5
_LEAST_ERROR = 0.02
# A judgement: each day of travel time adds tributaries and rainfall that the gauge misses.
_ERROR_OF_A_DAYS_LAG = 0.02
# Daily flows are so autocorrelated that this many count as one independent sample.
_DAYS_ALIKE = 10
# A speed that stays this close to its curve needs no correlation: the river hardly changed.
_CLOSE = 0.1

# A fit that has not seen this share of the long record's flows is a warning.
_MUCH_BEYOND = 0.2
_SHORT_OVERLAP = 60
_MOST_DOTS = 1500
_LABEL = "Extension from a long record"
# Floods lie at the far end of the line, where its error is this many times that of the usual flows.
_IN_FLOODS = 2.0


class UnusableError(Exception):
    """The long record cannot extend the short one. The text is the reason, as a clause."""


def day_numbers(series: Series) -> Indices:
    """Each sample's day since 1970, in UTC."""
    return series.time.astype("datetime64[D]").astype(np.intp)


def days_averaged(series: Series) -> float:
    """About how many days a record stands for."""
    step = usual_step(series.time) / DAY if len(series.time) > 1 else 1.0
    return len(np.unique(day_numbers(series))) * max(step, 1.0)


def _daily(series: Series, power: int) -> tuple[Indices, Floats]:
    """The days of open water, and the mean of each: of the values, or of their cubes."""
    is_open = np.isfinite(series.values) & (True if series.ice is None else ~series.ice)
    days, place = np.unique(day_numbers(series)[is_open], return_inverse=True)
    sums = np.bincount(place, series.values[is_open].clip(0) ** power, len(days))
    return days, (sums / np.bincount(place)) ** (1 / power)


def offset_of(values: Floats) -> float:
    """The offset that is added before taking logarithms: zero unless the river nearly dries."""
    offset = _OFFSET * float(values.mean()) or 1.0
    return offset if values.min() < offset else 0.0


@dataclass(frozen=True)
class Overlap:
    """Daily means in pairs. The site's day comes `lag` days after the long record's."""

    own: Floats
    long: Floats
    lag: int = 0

    @classmethod
    def of(cls, own: Series, long: Series, power: int = 1) -> "Overlap":
        """The pairs at the lag that fits best. Raises UnusableError if there are none."""
        if (step := usual_step(long.time) / DAY) > 2:
            raise UnusableError(f"it has a value only every {step:,.0f} days, and not daily")
        (own_days, own_means), (days, means) = _daily(own, power), _daily(long, 1)

        def at(lag: int) -> "Overlap":
            _, here, there = np.intersect1d(own_days, days + lag, True, return_indices=True)
            return cls(own_means[here], means[there], lag)

        plain = at(0)
        if not plain.days:
            raise UnusableError("the two have no day of open water in common")
        if plain.days < _DAYS_FOR_LAG:
            return plain
        lagged = [item for item in map(at, _LAGS) if item.days > plain.days / 2]
        best = min(lagged, key=lambda item: item.misfit, default=plain)
        return best if best.misfit < _LAG_GAIN * plain.misfit - 1e-9 else plain

    @property
    def misfit(self) -> float:
        """One less the absolute correlation."""
        return 1 - abs(self.correlation)

    @property
    def days(self) -> int:
        return len(self.own)

    @property
    def logarithms(self) -> tuple[Floats, Floats]:
        """The logarithms of the long record's values and of the site's."""
        return np.log(self.long + offset_of(self.long)), np.log(self.own + offset_of(self.own))

    @property
    def correlation(self) -> float:
        """The correlation of the logarithms, or zero if either is constant."""
        if self.days < 3 or not (np.ptp(self.own) and np.ptp(self.long)):
            return 0.0
        return float(np.clip(np.corrcoef(*self.logarithms)[0, 1], -1, 1))

    def beyond(self, long: Series) -> float:
        """The share of the long record that lies outside the values that the fit saw."""
        _, means = _daily(long, 1)
        return float(np.mean((means < self.long.min()) | (means > self.long.max())))

    def poor(self) -> UnusableError:
        """The error to raise for a low correlation."""
        return UnusableError(
            f"over their {self.days:,} days in common the two hardly move together: their "
            f"correlation is {self.correlation:.2f}, and {LEAST_CORRELATION} is needed"
        )


@dataclass(frozen=True)
class Move1Line:
    """The MOVE.1 line from the long record's values to the site's, in logarithms."""

    overlap: Overlap
    slope: float

    @classmethod
    def of(cls, own: Series, long: Series) -> Self:
        """The line of two records. Raises UnusableError if it would mislead."""
        overlap = Overlap.of(own, long)
        if overlap.days < _FEWEST_DAYS:
            raise UnusableError(
                f"a fit needs {_FEWEST_DAYS} days in common, and the two have {overlap.days}"
            )
        if overlap.correlation < LEAST_CORRELATION:
            raise overlap.poor()
        there, here = overlap.logarithms
        return cls(overlap, float(here.std() / there.std()))

    def __call__(self, values: Floats) -> Floats:
        there, here = self.overlap.logarithms
        ratio = (values.clip(0) + offset_of(self.overlap.long)) / np.exp(there.mean())
        estimate = np.exp(here.mean()) * ratio**self.slope - offset_of(self.overlap.own)
        return np.asarray(np.maximum(estimate, 0))

    @property
    def scatter(self) -> float:
        """The standard deviation of a day's logarithm about the line."""
        _, here = self.overlap.logarithms
        return float(here.std()) * math.sqrt(2 * (1 - self.overlap.correlation))

    def error(self, values: Floats) -> float:
        """The standard deviation that the fit leaves in the logarithm of the long-term flow."""
        overlap, (there, _) = self.overlap, self.overlap.logarithms
        level = np.log(values[values > 0] + offset_of(overlap.long))
        of_scatter = self.scatter * math.sqrt(365 / overlap.days)
        # A slope that is off matters as far as the overlap was wetter or drier than the long term.
        of_slope = abs(level.mean() - there.mean()) * math.sqrt(1 - overlap.correlation**2)
        of_range = float(np.abs(level - level.clip(there.min(), there.max())).mean())
        fit = _WEIGHT * math.hypot(of_scatter, self.slope * of_slope, self.slope * of_range)
        return math.hypot(fit, _ERROR_OF_A_DAYS_LAG * overlap.lag, _LEAST_ERROR)


def speed_rating(speeds: Series, discharge: Series) -> tuple[Rating, Overlap]:
    """A power law that preserves the overlap's energy. Raises UnusableError.

    Its exponent is shrunk towards the typical one by the weight of the evidence.
    """
    overlap = _flowing(replace(speeds, values=np.abs(speeds.values)), discharge, power=3)
    flow, speed = _logs_of(overlap)
    independent = max(overlap.days / _DAYS_ALIKE, 1)
    exponent, error, scatter = TYPICAL_EXPONENT, EXPONENT_ERROR, _CLOSE
    if overlap.days >= _DAYS_ALIKE:
        seen, scatter = _regression(flow, speed)
        if overlap.correlation < LEAST_CORRELATION and scatter > _CLOSE:
            raise overlap.poor()
        evidence = independent * flow.var() / max(scatter, 1e-6) ** 2
        error = 1 / math.sqrt(evidence + EXPONENT_ERROR**-2)
        exponent += (seen - TYPICAL_EXPONENT) * evidence * error**2
    if exponent < 0:
        raise UnusableError("the speed falls as the discharge rises, as it does in a backwater")
    scale = math.cbrt(np.mean(overlap.own**3) / np.mean(overlap.long ** (3 * exponent)))
    uncertainty = RatingUncertainty(
        "Speeds fitted to the gauge",
        "",
        "Go on measuring the speed until the record holds both a flood and a low flow.",
        scatter / math.sqrt(independent),
        error,
        math.exp(flow.mean()),
    )
    order = np.argsort(overlap.long)
    rows = overlap.long[order], overlap.own[order]
    rating = Rating(*rows, "power_law", speeds.source, (scale, exponent), scatter)
    return replace(rating, uncertainty=uncertainty), overlap


def level_rating(levels: Series, discharge: Series, name: str) -> Rating:
    """A depth as a power law, or a head as a straight line. Raises UnusableError."""
    overlap = _flowing(levels, discharge)
    if overlap.days < _DAYS_ALIKE or abs(overlap.correlation) < LEAST_CORRELATION:
        raise overlap.poor()
    order = np.argsort(overlap.long)
    rows = overlap.long[order], overlap.own[order]
    flow, level = _logs_of(overlap)
    exponent, scatter = _regression(flow, level)
    if name == "depth" and exponent > 0:
        scale = math.exp(level.mean() - exponent * flow.mean())
        return Rating(*rows, "power_law", levels.source, (scale, exponent), scatter)
    slope, start = np.polyfit(*rows, 1)
    return Rating(*rows, "polynomial", levels.source, (float(start), float(slope)), scatter)


def _flowing(own: Series, discharge: Series, power: int = 1) -> Overlap:
    overlap = Overlap.of(own, discharge, power)
    flows = overlap.long > 0
    if not overlap.own[flows].any():
        raise UnusableError("the water is still on all the days that the two have in common")
    return Overlap(overlap.own[flows], overlap.long[flows], overlap.lag)


def _logs_of(overlap: Overlap) -> tuple[Floats, Floats]:
    return np.log(overlap.long), np.log(overlap.own + offset_of(overlap.own))


def _regression(x: Floats, y: Floats) -> tuple[float, float]:
    """The slope by least squares, and the scatter about it."""
    x, y = x - x.mean(), y - y.mean()
    slope = float(x @ y / (x @ x)) if np.ptp(x) else 0.0
    return slope, float(np.std(y - slope * x, ddof=2))


@dataclass(frozen=True)
class RecordExtension:
    """The extension of the series `name` from a `long` record, by a `line` or else a rating."""

    name: str
    overlap: Overlap
    long: Series
    extended: Series
    line: Move1Line | None = None

    @property
    def span(self) -> float:
        """The seconds of data that the site has after the fit."""
        return days_averaged(self.extended) * DAY

    def figures(self) -> Extension:
        overlap, method = self.overlap, "line" if self.line else "rating"
        fit = overlap.days, overlap.correlation or np.nan, self.span / YEAR, overlap.lag
        return Extension(SHOWN.get(self.name, self.name), method, *fit, overlap.beyond(self.long))

    def finding(self) -> Finding:
        """A note, or a warning where the overlap is short or has missed much of the flow."""
        overlap, beyond = self.overlap, self.overlap.beyond(self.long)
        shown, days = SHOWN.get(self.name, self.name), duration(overlap.days * DAY)
        how = "fitted to a long record" if self.line else "rated against the discharge"
        message = (
            f"The site's own {shown} is {how} over {days} in common, and so extended to "
            f"{duration(self.span)}."
        )
        if overlap.correlation:
            message += f" Their correlation is {overlap.correlation:.2f}"
            side = "after" if overlap.lag > 0 else "before"
            lag = f", with the site {duration(abs(overlap.lag) * DAY)} {side} the gauge"
            message += f"{lag if overlap.lag else ''}."
        message += f" For {percent(beyond)} of the time the flow is beyond what the fit has seen."
        # A rating has its own warning for flow beyond its rows.
        is_weak = overlap.days < _SHORT_OVERLAP or (bool(self.line) and beyond > _MUCH_BEYOND)
        remedies = ["Go on measuring through a wet and a dry season."] * is_weak
        remedies += ['"long_term: record" uses the measured speeds alone.'] * (not self.line)
        code = "record_extended" if self.line else "rating_from_overlap"
        return Finding(level_if(is_weak), code, message, " ".join(remedies))


def _drawn_line(unit: str, line: Move1Line, long: Series) -> ExtensionLine:
    overlap, flowing = line.overlap, long.values[long.values > 0]
    shown = slice(None, None, overlap.days // _MOST_DOTS + 1)
    low, high = overlap.long.min(), overlap.long.max()
    along = np.union1d(np.geomspace(flowing.min(), flowing.max(), 60), [low, high])
    seen = ((along >= low) & (along <= high)).astype(float)
    return ExtensionLine(unit, overlap.long[shown], overlap.own[shown], along, line(along), seen)


def extended(site: Site, inputs: Inputs, data_basis: DataBasis) -> Inputs:
    """The inputs with each short record carried over the long span, where that can be done."""
    records = dict(inputs.records)
    longer = {name: records.pop(LONGER.format(name), None) for name in ("discharge", "velocity")}
    own = replace(inputs, records=records)
    result = replace(own, records=dict(records), ratings=dict(own.ratings))
    fits = [
        fit
        for name, long in longer.items()
        if long and (fit := _from_neighbour(site, name, records[name], long, data_basis))
    ]
    result.records |= {fit.name: fit.extended for fit in fits}
    if _is_short(result, "velocity", "discharge") and site.water.is_inland:
        if rated := _from_discharge(site, result, data_basis):
            fits.append(rated)
        else:  # the speeds decide the span, so a longer discharge would go unused
            return own
    if not fits:
        return own
    _carry_companions(site, result, fits, records.get("velocity"), data_basis)
    _record_basis(fits, records, data_basis)
    return result


def _is_short(inputs: Inputs, name: str, beside: str) -> bool:
    records = inputs.records
    return name in records and beside in records and _adds_to(records[name], records[beside])


def _adds_to(own: Series, long: Series) -> bool:
    """Whether the long record is longer by at least a month and by at least a quarter."""
    span = float(np.ptp(day_numbers(own)) + 1)
    held = min(days_averaged(own), span)
    return days_averaged(long) >= held + max(held / 4, 30)


def _unused(name: str, reason: object, remedy: str) -> Finding:
    return Finding(
        "warning",
        "extension_not_used",
        "The long record does not extend the site's own {name}, since {reason}. The figures rest "
        "on the short record alone.",
        remedy,
        values={"name": SHOWN.get(name, name), "reason": reason},
    )


def _from_neighbour(
    site: Site, name: str, own: Series, long: Series, data_basis: DataBasis
) -> RecordExtension | None:
    try:
        if site.water.is_tidal:
            raise UnusableError("daily means say nothing of a tide")
        if name == "velocity":
            own, long = (replace(item, values=np.abs(item.values)) for item in (own, long))
        line = Move1Line.of(own, long)
        lag = np.timedelta64(line.overlap.lag, "D")
        estimate = replace(long, time=long.time + lag, values=line(long.values))
        spliced = _spliced(own, estimate)
        if len(spliced.time) == len(own.time):
            raise UnusableError("it has no day that the site's own record lacks")
    except UnusableError as reason:
        remedy = 'Give a long daily record from the same river under "extend_with", or remove it.'
        data_basis.findings.append(_unused(name, reason, remedy))
        return None
    return RecordExtension(name, line.overlap, long, spliced, line)


def _spliced(own: Series, estimate: Series) -> Series:
    """The site's own readings, and the estimate on every day that has none."""
    days = day_numbers(estimate)
    keep = ~np.isin(days, day_numbers(own))
    time = np.concatenate([own.time, estimate.time[keep]])
    order = np.argsort(time)
    values = np.concatenate([own.values, estimate.values[keep]])[order]
    ice = np.concatenate([_ice(own), _ice(estimate)[keep]])[order]
    return _like(own, time[order], values, ice if ice.any() else None)


def _ice(series: Series) -> Flags:
    return np.zeros(len(series.time), bool) if series.ice is None else series.ice


def _like(own: Series, time: Times, values: Floats, ice: Flags | None = None) -> Series:
    """A series with the site's source and new samples. A profile keeps its mean shape."""
    profile = own.profile
    if profile:
        bins = np.ma.masked_invalid(profile.speed)
        plain = np.ma.array(np.broadcast_to(own.values[:, None], bins.shape), mask=bins.mask)
        shape = np.cbrt(((bins**3).sum(axis=0) / (np.abs(plain) ** 3).sum(axis=0)).filled(np.nan))
        distance = np.ma.masked_invalid(np.atleast_2d(profile.distance)).mean(axis=0).filled(np.nan)
        profile = Profile(np.outer(values, shape), distance, profile.reference)
    return Series(time, values, replace(own.source, kept=len(time)), ice=ice, profile=profile)


def _from_discharge(site: Site, inputs: Inputs, data_basis: DataBasis) -> RecordExtension | None:
    """Put the rating, and the speeds that it gives, in the place of the measured ones."""
    speeds, discharge = inputs.records["velocity"], inputs.records["discharge"]
    if site.long_term != "auto":
        message = "The energy rests on the measured speeds alone, and not on the longer discharge."
        remedy = 'Remove "long_term" to fit the speeds to the discharge, and use all of it.'
        data_basis.findings.append(Finding("info", "gauge_not_used", message, remedy))
        return None
    try:
        rating, overlap = speed_rating(speeds, discharge)
    except UnusableError as reason:
        remedy = "Check that the discharge is this river's, and the clocks of both records."
        data_basis.findings.append(_unused("velocity", reason, remedy))
        return None
    rated = _like(speeds, discharge.time, rating(np.nan_to_num(discharge.values).clip(0)))
    inputs.records["velocity"], inputs.ratings["velocity"] = rated, rating
    return RecordExtension("velocity", overlap, discharge, rated)


def _carry_companions(
    site: Site,
    inputs: Inputs,
    fits: list[RecordExtension],
    speeds: Series | None,
    data_basis: DataBasis,
) -> None:
    """Rate or average any other short record, which would otherwise shorten the span."""
    long, inputs.constants = fits[-1].extended, dict(inputs.constants)
    is_replaced = any(fit.name == "velocity" for fit in fits)
    companions = dict(_beside(site, speeds)) if speeds and is_replaced else {}
    for name in inputs.records.keys() - {fit.name for fit in fits}:
        if _adds_to(inputs.records[name], long):
            companions[name] = inputs.records.pop(name)
    for name, series in sorted(companions.items()):
        try:
            if name not in ("depth", "head") or "discharge" not in inputs.records:
                raise UnusableError
            inputs.ratings[name] = level_rating(series, inputs.records["discharge"], name)
            message = f"The short record of the {name} is rated against the discharge too."
            data_basis.findings.append(Finding("info", "companion_rated", message))
        except UnusableError:
            inputs.constants[name] = _mean(series.values, name)
            data_basis.findings.append(_averaged(name, inputs.constants[name]))


def _beside(site: Site, speeds: Series) -> Iterator[tuple[str, Series]]:
    """What the velocity's own file gives beside it, where the site file does not."""
    for name, values in (("direction", speeds.direction), ("depth", speeds.depth)):
        if getattr(site, name) is None and values is not None and np.isfinite(values).any():
            known = np.isfinite(values)
            yield name, Series(speeds.time[known], values[known], speeds.source)


def _mean(values: Floats, name: str) -> float:
    if name == "direction":
        return float(np.degrees(np.angle(np.nanmean(np.exp(1j * np.radians(values))))) % 360)
    return float(np.nanmean(values))


def _averaged(name: str, mean: float) -> Finding:
    return Finding(
        "info" if name == "direction" else "warning",
        "companion_averaged",
        f"The {name} has only a short record, so it is held at its mean of "
        f"{{mean:{unit_of(name)}}} over the long span.",
        f'Give the {name} as a "rating" if it changes with the flow.' * (name in ("depth", "head")),
        values={"mean": mean},
    )


def _record_basis(
    fits: list[RecordExtension], own: dict[str, Series], data_basis: DataBasis
) -> None:
    data_basis.findings += [fit.finding() for fit in fits]
    data_basis.extension = [fit.figures() for fit in fits]
    phrases = []
    for fit in fits:
        shown, held = SHOWN.get(fit.name, fit.name), len(np.unique(day_numbers(own[fit.name])))
        time = own[fit.name].time
        span = float(np.ptp(seconds(time))) + usual_step(time)
        phrases.append(f"{duration(min(held * DAY, span))} of measured {shown}")
        if fit.line:
            data_basis.extension_lines[shown] = _drawn_line(unit_of(fit.name), fit.line, fit.long)
            estimated = max(1 - held * DAY / fit.span, 0)
            advice = f"Go on measuring the {shown} at the site, through a wet and a dry season."
            size = fit.line.error(fit.long.values) * estimated
            error = FlowUncertainty(_LABEL, size, "discharge", advice, in_floods=_IN_FLOODS * size)
            is_speed = fit.name == "velocity"
            data_basis.uncertainties.append(replace(error, of="speed") if is_speed else error)
    long = duration(fits[-1].span)
    data_basis.record = f"{' and '.join(phrases)}, extended to {long} with a long gauge"
