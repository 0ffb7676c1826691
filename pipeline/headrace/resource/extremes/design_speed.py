"""The design speed of the supports: the 50-year current, or a margin where that is unknown."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from headrace.common.findings import Finding
from headrace.common.numeric import Floats, seconds
from headrace.common.text import worded
from headrace.common.unit_table import DAY, YEAR
from headrace.records.series import TableData
from headrace.resource.dataset import Resource
from headrace.resource.directions import tidal_axis
from headrace.resource.extremes.floods import (
    RETURN_YEARS,
    RIVER_SPREAD,
    Flood,
    Gumbel,
    LogNormalFit,
    annual_maxima,
    fitted,
    flood_of,
)
from headrace.resource.figures import DesignCurrent, DesignFlood, Extremes, FloodFrequency
from headrace.resource.rating import Rating
from headrace.site.schema import Site
from headrace.site.series.forms import Constant

# Two lunar days, over which every species of the tide averages out.
_BLOCK = 2 * 24.8412 * 3600
_COVERED = 0.85
_LONGEST_STEP = DAY / 6
# As shares of the tide's root mean square: a rise of the mean current that counts as a flood, and
# a lasting mean current that may be a river's.
_FLOOD, _TRACE = 0.6, 0.02
# A river runs one way. Wind that drives the water back by this share of a surge is no river.
_BACKWARDS = 1 / 3
# A flood of one year in five is missed by a third of the records that are this long.
_ENOUGH_YEARS = 5

# With fewer maxima than this, a margin that the user gives takes the place of the fit.
_FEW_YEARS = 5
_FEWEST_WEEKS = 12
_WEEK = 7 * DAY
# The normal value that is passed once in 50 tries.
_SCORE_OF_50_YEARS = 2.054
# In m/s, by judgement: only a torrent's floods are faster.
_FASTEST_RIVER = 6.0


@dataclass(frozen=True)
class SubtidalCurrent:
    """The current under the tide: its `means` over two days, positive the way that it mostly runs.

    `samples` has that mean for each sample of the record, and `tide` is the root mean square.
    """

    means: Floats
    samples: Floats
    tide: float

    @classmethod
    def of(cls, site: Site, resource: Resource) -> Self | None:
        """None if the record cannot tell the tide from what runs under it."""
        record = resource.record
        if (axis := tidal_axis(site, record, [])) is None:
            return None
        at, duration = seconds(record["time"].values), record["duration"].values
        along = axis.currents(record).real
        block = ((at - at[0]) // _BLOCK).astype(np.intp)
        held = np.bincount(block, duration * (duration <= _LONGEST_STEP))
        if not (kept := held >= _COVERED * _BLOCK).any():
            return None
        mean, square = (
            np.bincount(block, duration * along**power)[kept] / np.bincount(block, duration)[kept]
            for power in (1, 2)
        )
        tide = float(np.median(np.sqrt(np.maximum(square - mean**2, 0))))
        means = mean * np.sign(mean[np.abs(mean).argmax()])
        return cls(means, np.interp(block, np.flatnonzero(kept), means).clip(0), tide)

    @property
    def has_flood(self) -> bool:
        """Whether the current has surged one way for days, by much of the tide's own strength."""
        highest, lowest = self.means.max(), self.means.min()
        return bool(highest - lowest > _FLOOD * self.tide and -lowest < _BACKWARDS * highest)

    @property
    def is_lasting(self) -> bool:
        return bool(abs(np.median(self.means)) > _TRACE * self.tide)


def _river_influence(
    site: Site, resource: Resource, findings: list[Finding]
) -> tuple[bool, SubtidalCurrent | None]:
    """Whether a river's floods reach this site's tide, and the current under that tide."""
    is_tide = site.water.is_tidal or resource.basis == "harmonic"
    if not is_tide or site.river_floods is False:
        return False, None
    is_measured = "time" in resource.record and not resource.is_predicted
    outflow = SubtidalCurrent.of(site, resource) if is_measured else None
    has_seen = bool(outflow and outflow.has_flood)
    if outflow and has_seen:
        findings.append(_seen(outflow))
    is_reached = has_seen or bool(site.river_floods) or site.water.is_river
    years = float(resource.record["duration"].values.sum() / YEAR) if is_measured else 0.0
    is_known = site.design_speed is not None or site.annual_peaks is not None
    if years < _ENOUGH_YEARS * 0.99 and (is_measured or is_reached) and not is_known:
        findings.append(_unseen(is_reached, bool(outflow and outflow.is_lasting)))
    return is_reached, outflow


def _seen(outflow: SubtidalCurrent) -> Finding:
    message = (
        "River floods seem to meet the tide here: for two days on end the water ran one way at a "
        "mean of {surge:m/s}, where the tide's root mean square is {tide:m/s}. So the design speed "
        "allows for a river's rare floods."
    )
    remedy = 'If no river is the cause, set "river_floods: false".'
    values = {"surge": outflow.means.max(), "tide": outflow.tide}
    return Finding("info", "river_floods", message, remedy, values=values)


def _unseen(is_reached: bool, has_trace: bool) -> Finding:
    message = f"With under {_ENOUGH_YEARS} years of measurements, the study "
    if is_reached:
        message += (
            "cannot have seen the river's large floods. The design speed is a rough one, and the "
            "energy of a wet year may differ."
        )
        remedy = 'Give the highest speeds of more years as "annual_peaks", or a "design_speed".'
        return Finding("warning", "floods_unseen", message, remedy)
    message += (
        "may not have seen a river flood. If one can reach this site, it may pass the design speed."
    )
    remedy = 'Say whether one can with "river_floods: true" or "river_floods: false".'
    if not has_trace:
        return Finding("info", "floods_unseen", message, remedy)
    # Headlands and eddies leave a mean current too, so this alone does not hold the verdict back.
    message += " A steady current under the tide could be a river's."
    return Finding("warning", "floods_unseen", message, remedy, effect="none")


@dataclass(frozen=True)
class _DesignSpeed:
    """An estimate from `years` of maxima. `speeds` are its value and its 90% interval."""

    basis: str
    speeds: Floats
    method: str
    frequency: FloodFrequency | None = None
    years: int = 0
    remedy: str = ""


def with_design_speed(
    site: Site, resource: Resource, peaks: TableData | None, findings: list[Finding]
) -> Resource:
    """The resource with its `design_speed`, of the same kind as its `speed`, and its flood."""
    given = peaks.numbers["peak"] if peaks else None
    flood = None
    if not site.water.is_tidal or peaks:
        flood = flood_of(site, resource, "discharge", given, findings)
    drawn = flood.frequency() if flood else None
    discharge = DesignFlood(*flood.fit.estimate()) if flood and drawn else None
    if resource.top_speed is None:
        return replace(resource, extremes=Extremes(drawn, discharge))
    rating = resource.ratings.get("velocity")
    if flood and not rating and peaks:
        message = "No rating turns the annual peaks into speeds, so the design speed is not theirs."
        remedy = 'Give the velocity as a "rating", or a known extreme as "design_speed".'
        findings.append(Finding("warning", "peaks_not_rated", message, remedy))
    if not (flood and rating):
        flood = flood_of(site, resource, "speed", given, findings)
    top = _top_speed(resource, flood)
    design = _with_caveats(_estimate(site, resource, flood, top, findings), resource, top)
    design = _with_estimates(design, resource, flood, top)
    if site.design_speed is None:
        code = f"design_speed_{design.basis}"
        findings.append(Finding("info", code, design.method, design.remedy))
        if site.water.is_inland and design.speeds[0] > max(top, _FASTEST_RIVER):
            findings.append(_implausible(float(design.speeds[0])))
    else:
        design = _given(site.design_speed, design, top, findings)
    speed, low, high = design.speeds
    current = DesignCurrent(low, high, design.basis, design.method)
    extremes = Extremes(design.frequency or drawn, discharge, current)
    return replace(resource, design_speed=float(speed), extremes=extremes)


def _top_speed(resource: Resource, flood: Flood | None) -> float:
    """The highest speed that was measured, predicted or given as a peak."""
    speeds = [resource.top_speed or 0.0, resource.flow["speed"].values.max()]
    if resource.prediction:
        speeds.append(np.abs(resource.prediction.stream).max())
    if flood:
        speeds.append(_as_speeds(flood.fit.maxima, flood, resource).max())
    return float(max(speeds))


def _as_speeds(levels: Floats, flood: Flood, resource: Resource) -> Floats:
    return levels if flood.name == "speed" else resource.ratings["velocity"](levels)


def _estimate(
    site: Site, resource: Resource, flood: Flood | None, top: float, findings: list[Finding]
) -> _DesignSpeed:
    """The highest of the estimates that apply, and at least the margin if none has a whole year."""
    is_reached, outflow = _river_influence(site, resource, findings)
    margin, of_tide = _from_margin(site, resource, top), _from_residual(resource, top)
    of_floods = _from_flood(flood, resource.ratings.get("velocity"), top) if flood else None
    if is_reached and not (flood and flood.origin == "annual_peaks"):
        of_floods = _from_estuary(resource, outflow, top) or of_floods
    if of_floods and of_floods.years < _FEW_YEARS and site.design_margin is not None:
        of_floods = None
    is_sound = of_tide or (of_floods and of_floods.years)
    if is_sound and site.design_margin is not None:
        message = "The record gives a 50-year current, so no margin is added to its highest speed."
        remedy = 'Remove "design_margin", or set the speed itself with "design_speed".'
        findings.append(Finding("info", "design_margin_unused", message, remedy))
    margin = _from_starting_point(site, resource) or margin
    if of_floods and of_floods.basis != "tide_and_floods" and site.water.is_river:
        findings += _few_floods(site, of_floods)
    designs = filter(None, (None if is_sound else margin, of_tide, of_floods))
    return max(designs, key=lambda design: round(float(design.speeds[0]), 9))


def _few_floods(site: Site, design: _DesignSpeed) -> list[Finding]:
    if design.years >= _FEW_YEARS or site.design_speed is not None:
        return []
    remedy = 'Give a longer record, the gauge\'s "annual_peaks", or a known "design_speed".'
    if not design.years:
        message = (
            "The record is too short to have seen a year's floods, so the design speed may be far "
            "too low. On gauged rivers, one year in five passed a figure from three months."
        )
        return [Finding("warning", "floods_unseen", message, remedy)]
    message = (
        f"With the floods of under {_FEW_YEARS} years, much of the design speed is an allowance "
        "for those not yet seen. More years would probably lower it, and lighten the supports."
    )
    return [Finding("warning", "few_floods", message, remedy, effect="none")]


def _from_flood(flood: Flood, rating: Rating | None, top: float) -> _DesignSpeed:
    levels = flood.fit.estimate()
    fit = f"by a log-normal fit to {flood.rests_on}, with an allowance for so short a sample"
    values = {"level": levels[0], "fit": fit}
    if flood.name == "speed" or rating is None:
        method = worded("The 50-year current is {it}, {fit}.", it=_stated(levels, top), **values)
        return _of_floods(flood, levels, method, flood.frequency())
    speeds = _highest_up_to(levels, rating)
    template = "The 50-year discharge is {level:m3/s}, {fit}. The rating turns it into {it}."
    if levels[0] > rating.discharge[-1]:
        template += " The rating stops at {end:m3/s}, and is extrapolated."
    method = worded(template, it=_stated(speeds, top), end=rating.discharge[-1], **values)
    return _of_floods(flood, speeds, method)


def _highest_up_to(floods: Floats, rating: Rating) -> Floats:
    """The highest speed up to each discharge. A river may be fastest just below bankfull."""
    rising = np.outer(floods, np.linspace(0, 1, 201))
    return np.asarray(rating(rising.ravel()).reshape(rising.shape).max(axis=1))


def _of_floods(
    flood: Flood, speeds: Floats, method: str, drawn: FloodFrequency | None = None
) -> _DesignSpeed:
    if flood.origin != "part_years":
        return _DesignSpeed(flood.origin, speeds, method, drawn, flood.count)
    method += " The record has not seen a whole season of floods, so this is only a rough figure."
    return _DesignSpeed(flood.origin, speeds, method)


def _from_estuary(
    resource: Resource, outflow: SubtidalCurrent | None, top: float
) -> _DesignSpeed | None:
    """The lesser of two conservative estimates: a flood fit, and the tide plus the river."""
    if (maxima := annual_maxima(resource, resource.record["speed"].values)) is None:
        return None
    flood = fitted("speed", maxima, is_river=True)
    design = _from_flood(flood, None, top)
    design = replace(design, method="River floods meet the tide. " + design.method)
    if outflow and resource.prediction and (rises := annual_maxima(resource, outflow.samples)):
        river = LogNormalFit.of(rises.values, RIVER_SPREAD).estimate()
        tide = _highest_tide(resource)
        if tide + river[0] < design.speeds[0]:
            template = (
                "River floods meet the tide. The 50-year current is {it}: the highest astronomical "
                "current, {tide:m/s}, plus a 50-year river current of {river:m/s}."
            )
            method = worded(template, it=_stated(tide + river, top), tide=tide, river=river[0])
            design = _of_floods(flood, tide + river, method)
    return replace(design, basis="tide_and_floods")


def _highest_tide(resource: Resource) -> float:
    return float(np.abs(resource.prediction.stream).max()) if resource.prediction else 0.0


def _from_residual(resource: Resource, top: float) -> _DesignSpeed | None:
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
    tide = _highest_tide(resource)
    template = (
        "The 50-year current is {it}. It is the highest astronomical current, {tide:m/s}, plus a "
        "50-year non-tidal current of {rest:m/s} from a Gumbel fit to the maxima of {weeks} weeks. "
        "Storms and river floods of a kind that the record has not seen are not in it."
    )
    it = _stated(tide + extreme, top)
    method = worded(template, it=it, tide=tide, rest=extreme[0], weeks=kept.sum())
    return _DesignSpeed("tide_and_residual", tide + extreme, method)


def _from_starting_point(site: Site, resource: Resource) -> _DesignSpeed | None:
    """The estimate from an undated flow: a river's flood, or the highest current plus a margin."""
    extreme, rating = resource.extreme, resource.ratings.get("velocity")
    if extreme is None or (extreme.name == "discharge" and rating is None):
        return None
    if extreme.is_flood and site.design_margin is not None:
        return None
    speed, margin = extreme.value, 0.0 if extreme.is_flood else _margin(site)
    template = f"No extreme was recorded. In its place stands {extreme.how}, which is "
    if rating:
        speed = float(_highest_up_to(np.array([speed]), rating)[0])
        template += "{flood:m3/s}, and by the rating "
    template += "{speed:m/s}." + " A margin of {margin:.0%} makes that {design:m/s}." * bool(margin)
    design = speed * (1 + margin)
    method = worded(template, flood=extreme.value, speed=speed, margin=margin, design=design)
    remedy = 'A known extreme can be given as "design_speed"'
    remedy += ', or the floods as "annual_peaks".' if extreme.is_flood else "."
    return _DesignSpeed("starting_point", np.array([design, np.nan, np.nan]), method, remedy=remedy)


def _with_estimates(
    design: _DesignSpeed, resource: Resource, flood: Flood | None, top: float
) -> _DesignSpeed:
    """Raise the design speed for the errors of an estimated flow.

    They are independent of the rise from a usual year's maximum, so the two add in quadrature.
    """
    usual = float(_as_speeds(np.exp([flood.fit.centre]), flood, resource)[0]) if flood else top
    error = math.hypot(*(item.in_floods for item in resource.uncertainties if item.of == "speed"))
    (speed, low, high), rating = design.speeds, resource.ratings.get("velocity")
    if not (error and 0 < usual <= speed):
        return design
    raised = usual * math.exp(math.hypot(math.log(speed / usual), _SCORE_OF_50_YEARS * error))
    template = (
        " The speeds in a flood are estimates, uncertain by {error:.0%}, so the design speed is "
        "raised to {raised:m/s}"
    )
    # The error of an unknown exponent is unbounded, but a river's speed is not.
    if rating and rating.uncertainty and raised > _FASTEST_RIVER:
        raised, template = _FASTEST_RIVER, template + ", which only a torrent passes"
    if raised < 1.005 * speed:
        return design
    method = design.method + worded(template + ".", error=error, raised=raised)
    return replace(design, speeds=np.array([raised, low, high * raised / speed]), method=method)


def _margin(site: Site) -> float:
    return site.water.design_margin if site.design_margin is None else site.design_margin


def _from_margin(site: Site, resource: Resource, top: float) -> _DesignSpeed:
    margin = _margin(site)
    basis = "constant" if isinstance(site.velocity, Constant) else resource.basis
    if basis in ("constant", "distribution"):
        lack = f"A {basis} says nothing of rare currents"
    elif resource.calendar is None:
        lack = "A flow without dates says little of rare currents"
    elif resource.is_predicted:
        lack = "A tidal prediction holds no storms"
    elif resource.basis == "harmonic":
        lack = f"A 50-year current needs {_FEWEST_WEEKS} weeks of data"
    else:
        lack = "The record shows too few floods or storms"
    template = (
        "{lack}, so the design speed is the highest speed, {top:m/s}, plus a margin of "
        "{percent:.3g}%: {speed:m/s}."
    )
    speed = top * (1 + margin)
    method = worded(template, lack=lack, top=top, percent=100 * margin, speed=speed)
    remedy = 'A known extreme can be given as "design_speed".'
    return _DesignSpeed("margin", np.array([speed, np.nan, np.nan]), method, remedy=remedy)


def _with_caveats(design: _DesignSpeed, resource: Resource, top: float) -> _DesignSpeed:
    method, remedy = design.method, design.remedy
    if design.speeds[0] < top:
        reached = " The flow itself reaches {top:m/s}, so that is the design speed."
        method += worded(reached, top=top)
    record, step = resource.record, 0.0
    if resource.basis == "record" and design.basis != "annual_peaks":
        # Weighted by time, so that one closely logged summer does not hide years of daily means.
        step = record["weight"].values @ record["duration"].values
    if step >= 0.9 * DAY and np.ptp(record["speed"].values):
        means = "Daily" if step < 2 * DAY else "Such long"
        method += f" {means} means miss the peak of a flood, the more so in a small catchment."
        remedy = remedy or 'If the gauge has a list of peaks, give it as "annual_peaks".'
    return replace(design, speeds=np.maximum(design.speeds, top), method=method, remedy=remedy)


def _given(
    speed: float, estimate: _DesignSpeed, top: float, findings: list[Finding]
) -> _DesignSpeed:
    values = {"speed": speed, "top": top, "estimate": estimate.speeds[0]}
    if speed < top * (1 - 1e-9):
        message = (
            "The design speed that is given, {speed:m/s}, is below the {top:m/s} that the flow "
            "reaches, so supports sized for it would be overloaded."
        )
        remedy = 'Raise or remove "design_speed".'
        findings.append(Finding("warning", "design_speed_too_low", message, remedy, values=values))
    template = "The design speed of {speed:m/s} is given. Without it, it would be {estimate:m/s}."
    method = worded(template, **values)
    return _DesignSpeed("given", np.array([speed, np.nan, np.nan]), method, estimate.frequency)


def _stated(speeds: Floats, top: float) -> str:
    low, high = np.maximum(speeds[1:], top)
    interval = " (90% interval {low:m/s} to {high:m/s})" * bool(speeds[0] >= top)
    return worded("{speed:m/s}" + interval, speed=speeds[0], low=low, high=high)


def _implausible(speed: float) -> Finding:
    message = (
        "The design speed of {speed:m/s} is extrapolated, and only a torrent passes {most:m/s}. A "
        "river that leaves its banks gains little speed, so the supports are probably too heavy."
    )
    remedy = 'Give a known extreme as "design_speed", or a "rating" with a speed in a flood.'
    values = {"speed": speed, "most": _FASTEST_RIVER}
    return Finding("warning", "design_speed_extreme", message, remedy, effect="none", values=values)
