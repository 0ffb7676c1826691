"""The speed that supports are sized for: the 50-year current, or a margin where none can be had."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Self

import numpy as np

from headrace.findings import Finding
from headrace.numeric import DAY, YEAR, Floats, seconds
from headrace.resource.dataset import Resource
from headrace.site.schema import Site
from headrace.variables import Variables, text, variable

RETURN_YEARS = 50
_FEWEST_YEARS = 5
_FEWEST_WEEKS = 12
# A year gives a maximum if its data cover this share of the season of floods.
_SEASON_COVERED = 0.8
_WEEK = 7 * DAY
_TRIALS = 1000
_RIVER_MARGIN, _MARGIN = 0.5, 0.25


@dataclass(frozen=True)
class Gumbel:
    """A Gumbel distribution of block maxima, fitted by L-moments to `count` of them."""

    location: Floats
    scale: Floats
    count: int

    @classmethod
    def of(cls, maxima: Floats) -> Self:
        """The fit along the last axis."""
        count = maxima.shape[-1]
        scale = np.sort(maxima) @ np.linspace(-1, 1, count) / count / np.log(2)
        return cls(maxima.mean(axis=-1) - np.euler_gamma * scale, scale, count)

    def level(self, period: float | Floats) -> Floats:
        """The value that is passed once in `period` blocks."""
        return np.asarray(self.location - self.scale * np.log(-np.log(1 - 1 / period)))

    def estimate(self, period: float) -> Floats:
        """The level, and the two ends of its 90% interval."""
        errors = np.array([0, *_errors(self.count, period)])
        return np.asarray(self.level(period) + self.scale * errors)


@lru_cache
def _errors(count: int, period: float) -> tuple[float, float]:
    """The 5% and 95% quantiles of a level's error, over the fitted scale.

    They do not depend on the true parameters, so they come from fits to seeded standard samples.
    """
    trials = Gumbel.of(np.random.default_rng(0).gumbel(size=(_TRIALS, count)))
    errors = np.sort((-np.log(-np.log(1 - 1 / period)) - trials.level(period)) / trials.scale)
    return errors[_TRIALS // 20], errors[-_TRIALS // 20]


@dataclass(frozen=True)
class _Design:
    """`speeds` are the estimate and the two ends of its interval."""

    basis: str
    speeds: Floats
    method: str
    figures: Variables = field(default_factory=dict)


def with_design_speed(site: Site, resource: Resource, findings: list[Finding]) -> Resource:
    """The resource with its `design_speed`, of the same kind as its `speed`."""
    flood, figures = _flood(site, resource)
    if resource.top_speed is None:
        return replace(resource, figures=resource.figures | figures)
    top = max(resource.top_speed, float(resource.flow["speed"].values.max()))
    if resource.prediction:
        top = max(top, float(np.abs(resource.prediction.stream).max()))
    design = (
        _from_flood(resource, flood, top)
        or _from_speed_maxima(resource, top)
        or _from_residual(resource, top)
        or _from_margin(site, resource, top)
    )
    design = _with_caveats(design, resource, top)
    if site.design_speed is None:
        findings.append(Finding("info", f"design_speed_{design.basis}", design.method))
    else:
        design = _given(site.design_speed, design, top, findings)
    speed, low, high = design.speeds
    figures |= design.figures | {
        "design_speed_low": variable(low, "m/s", "low end of its 90% interval"),
        "design_speed_high": variable(high, "m/s", "high end of its 90% interval"),
        "design_basis": text(design.basis, "what the design speed rests on"),
        "design_method": text(design.method, "how the design speed was found"),
    }
    return replace(resource, design_speed=float(speed), figures=resource.figures | figures)


def _flood(site: Site, resource: Resource) -> tuple[tuple[Floats, int] | None, Variables]:
    """The 50-year discharge with its interval and its number of years, and its figures."""
    maxima = None if site.kind == "tidal" else _annual_maxima(resource, "discharge")
    if maxima is None:
        return None, {}
    estimate = Gumbel.of(maxima).estimate(RETURN_YEARS)
    level, low, high = estimate.clip(0)
    return (estimate, len(maxima)), _maxima_figures(maxima, "m3/s") | {
        "design_discharge": variable(level, "m3/s", "50-year discharge"),
        "design_discharge_low": variable(low, "m3/s", "low end of its 90% interval"),
        "design_discharge_high": variable(high, "m3/s", "high end of its 90% interval"),
    }


def _annual_maxima(resource: Resource, name: str) -> Floats | None:
    """The highest value of each water year that saw its floods, rising; None if they are too few.

    A water year begins with the month of least flow, so that no flood counts in two years.
    """
    calendar = resource.calendar
    if resource.basis != "record" or calendar is None or name not in resource.record:
        return None
    values, held = resource.record[name].values, calendar.held
    if len(calendar.years) < _FEWEST_YEARS or resource.is_predicted or not np.ptp(values):
        return None
    usual = calendar.integral(values).sum(axis=0) / np.maximum(held.sum(axis=0), 1)
    first = int(usual.argmin())

    def by_water_year(table: Floats) -> Floats:
        return np.pad(table.ravel(), (12 - first, first)).reshape(-1, 12)

    # Squaring gives the months of high water most of the say. A month that no year has seen may
    # be the one of floods, and counts as an average one.
    importance = np.where(held.any(axis=0), usual, usual.mean()) ** 2
    shares = np.roll(importance, -first) / importance.sum()
    seen = by_water_year(np.minimum(held / calendar.length, 1))
    peaks = by_water_year(calendar.reduce(np.maximum, values)).max(axis=1)
    ends = np.flatnonzero(seen.any(axis=1))[[0, -1]]
    if (seen[ends] @ shares < _SEASON_COVERED).all():
        # A record that begins and ends in mid-season has one more season in its two ends.
        seen[ends[0]], peaks[ends[0]] = np.minimum(seen[ends].sum(axis=0), 1), peaks[ends].max()
    maxima = np.sort(peaks[seen @ shares >= _SEASON_COVERED])
    return maxima if len(maxima) >= _FEWEST_YEARS else None


def _maxima_figures(maxima: Floats, unit: str) -> Variables:
    count, dims = len(maxima), ("maximum",)
    # Gringorten's plotting position.
    period = (count + 0.12) / (np.arange(count, 0, -1) - 0.44)
    return {
        "annual_maximum": variable(maxima, unit, "highest value of a water year", dims),
        "annual_maximum_period": variable(period, "year", "its return period by rank", dims),
        "annual_maximum_fit": variable(Gumbel.of(maxima).level(period), unit, "Gumbel fit", dims),
    }


def _from_flood(resource: Resource, flood: tuple[Floats, int] | None, top: float) -> _Design | None:
    rating = resource.ratings.get("velocity")
    if rating is None or flood is None:
        return None
    discharges, years = flood
    # A river may be fastest just before it leaves its banks, so every lesser flood counts too.
    rising = np.outer(discharges.clip(0), np.linspace(0, 1, 201))
    speeds = rating(rising.ravel()).reshape(rising.shape).max(axis=1)
    method = (
        f"The 50-year discharge is {_discharge(discharges[0])}, by a Gumbel fit to the maxima of "
        f"{years} water years. The rating turns it into {_stated(speeds, top)}."
    )
    if discharges[0] > rating.discharge[-1]:
        method += f" The rating stops at {_discharge(rating.discharge[-1])}, and is extrapolated."
    return _Design("annual_maxima", speeds, method)


def _from_speed_maxima(resource: Resource, top: float) -> _Design | None:
    if (maxima := _annual_maxima(resource, "speed")) is None:
        return None
    speeds = Gumbel.of(maxima).estimate(RETURN_YEARS)
    method = (
        f"The 50-year current is {_stated(speeds, top)}, by a Gumbel fit to the highest speeds of "
        f"{len(maxima)} years."
    )
    return _Design("annual_maxima", speeds, method, _maxima_figures(maxima, "m/s"))


def _from_residual(resource: Resource, top: float) -> _Design | None:
    prediction, record = resource.prediction, resource.record
    if prediction is None or prediction.residual is None:
        return None
    at = seconds(record["time"].values)
    first = np.flatnonzero(np.diff((at - at[0]) // _WEEK, prepend=-1))
    peaks = np.fmax.reduceat(prediction.residual, first)
    held = np.add.reduceat(record["duration"].values, first)
    kept = np.isfinite(peaks) & (held >= _WEEK / 2)
    if kept.sum() < _FEWEST_WEEKS:
        return None
    extreme = Gumbel.of(peaks[kept]).estimate(RETURN_YEARS * YEAR / held[kept].mean()).clip(0)
    highest = float(np.abs(prediction.stream).max())
    method = (
        f"The 50-year current is {_stated(highest + extreme, top)}. It is the highest astronomical "
        f"current, {highest:#.3g} m/s, plus a 50-year non-tidal current of {extreme[0]:.2g} m/s "
        f"from a Gumbel fit to the maxima of {kept.sum()} weeks. Taking both at once errs on the "
        "safe side, but storms worse than the record's kind are not in it."
    )
    return _Design("tide_and_residual", highest + extreme, method)


def _from_margin(site: Site, resource: Resource, top: float) -> _Design:
    margin = site.design_margin
    if margin is None:
        margin = _RIVER_MARGIN if site.kind == "river" else _MARGIN
    if resource.basis in ("constant", "distribution"):
        lack = f"A {resource.basis} says nothing of rare currents"
    elif resource.is_predicted:
        lack = "A tidal prediction holds no storms"
    elif resource.basis == "harmonic":
        lack = f"A 50-year current needs {_FEWEST_WEEKS} weeks of data"
    else:
        lack = f"A 50-year current needs a varying speed with the peaks of {_FEWEST_YEARS} years"
    speed = top * (1 + margin)
    method = (
        f"{lack}, so the design speed is the highest speed, {top:#.3g} m/s, plus a margin of "
        f'{100 * margin:.3g}%: {speed:#.3g} m/s. A known extreme can be given as "design_speed".'
    )
    return _Design("margin", np.array([speed, np.nan, np.nan]), method)


def _with_caveats(design: _Design, resource: Resource, top: float) -> _Design:
    method = design.method
    if design.speeds[0] < top:
        method += f" The flow itself reaches {top:#.3g} m/s, so that is the design speed."
    if resource.basis == "record" and _usual_step(resource) >= 0.9 * DAY:
        means = "Daily" if _usual_step(resource) < 2 * DAY else "Such long"
        method += f" {means} means miss the peak of a flood, the more so in a small catchment."
    return replace(design, speeds=np.maximum(design.speeds, top), method=method)


def _usual_step(resource: Resource) -> float:
    """The step by time, so that one closely logged summer does not hide years of daily means."""
    return float(resource.record["weight"].values @ resource.record["duration"].values)


def _given(speed: float, estimate: _Design, top: float, findings: list[Finding]) -> _Design:
    if speed < top * (1 - 1e-9):
        message = (
            f"The design speed that is given, {speed:#.3g} m/s, is below the {top:#.3g} m/s that "
            "the flow reaches, so supports sized for it would be overloaded. Raise or remove it."
        )
        findings.append(Finding("warning", "design_speed_too_low", message))
    method = (
        f"The design speed of {speed:#.3g} m/s is given in the site file. Without it, it would be "
        f"{estimate.speeds[0]:#.3g} m/s."
    )
    return _Design("given", np.array([speed, np.nan, np.nan]), method, estimate.figures)


def _stated(speeds: Floats, top: float) -> str:
    low, high = np.maximum(speeds[1:], top)
    interval = f" (90% interval {low:#.3g} to {high:#.3g} m/s)" if speeds[0] >= top else ""
    return f"{speeds[0]:#.3g} m/s{interval}"


def _discharge(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g} m3/s"
