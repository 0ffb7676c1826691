"""Fits a tide to a record that is adequate for it, and predicts the long term."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from headrace.common.findings import MATERIAL, Finding
from headrace.common.numeric import Floats, Indices, seconds
from headrace.common.text import percent
from headrace.common.unit_table import DAY
from headrace.resource.calendar import Calendar
from headrace.resource.dataset import Prediction, Resource, flow_dataset
from headrace.resource.directions import TidalAxis
from headrace.resource.figures import TideFigures
from headrace.resource.tides import harmonics
from headrace.resource.tides.constituents import latitude_of
from headrace.resource.tides.description import fitted_stretch, tidal_ellipses
from headrace.resource.tides.fit import SEASONAL_SWING, ConstituentSet, HarmonicFit, fit_tide
from headrace.site.schema import Site

SHORTEST = 15 * DAY
_LEAST_EXPLAINED = 0.5
_LARGEST_ERROR = 0.15
# The fit has 137 terms.
_FEWEST_SAMPLES = 100
_MOST_SAMPLES = 30_000
# The seasonal constituents are fitted once no more than this share of the calendar is unseen.
_SEASONS_UNSEEN = 0.25
# The non-tidal energy of one month is taken to differ from that of the long term by this share.
_NON_TIDAL_SPREAD = 0.5
_COMPANIONS = ("depth", "head", "discharge")


class UnfitError(Exception):
    """The record is inadequate for a fit. The text is the reason, as a clause."""


class WeakTideError(UnfitError):
    """Most of the record's changes are not tidal."""


def fitted_resource(
    site: Site, resource: Resource, axis: TidalAxis, findings: list[Finding]
) -> Resource:
    """The resource with the fitted tide as its long term. Raises UnfitError."""
    record = resource.record
    at, measured = seconds(record["time"].values), axis.currents(record)
    _check_record(resource, at, measured)
    used, weight = _thinned(record["duration"].values)
    calendar, notes = Calendar.of(record), list[Finding]()
    lines = ConstituentSet.standard(seasonal=calendar.unseen_share <= _SEASONS_UNSEEN)
    fit = fit_tide(at[used], measured[used], weight, latitude_of(site, notes), lines)
    fitted = fit.tide.at(at)
    residual = measured[used] - fitted[used]
    explained = 1 - _variance(residual, weight) / _variance(measured[used], weight)
    _check_fit(fit, explained)

    times, tide = harmonics.sampled(fit.tide)
    like = harmonics.analogues(fitted[used].real, residual.real, weight, tide.real)
    current = _capped(tide + residual[like], max(resource.top_speed or 0, fit.tide.top_speed))
    flow = _flow(record, used[like], axis, times, current)
    non_tidal = 1 - float((np.abs(tide) ** 3).sum() / (np.abs(current) ** 3).sum())
    error = _speed_error(fit, times, current, non_tidal, calendar)
    if error > _LARGEST_ERROR:
        raise UnfitError(f"a fit would leave the long-term speed uncertain by {percent(error)}")

    steady = abs((np.abs(current) * current).sum() * fit.tide.mean) / (np.abs(current) ** 3).sum()
    of_seasons = SEASONAL_SWING * calendar.unseen_share * steady
    findings += [*notes, _fit_finding(resource, fit, explained, non_tidal)]
    findings += [_steady_current(fit)] if 3 * of_seasons > 2 * MATERIAL else []
    density = 0.5 * site.density * record["weight"].values @ record["speed"].values ** 3
    figures = TideFigures(
        tidal_ellipses(fit.tide, ~fit.separated),
        fitted_stretch(record, measured, fitted),
        astronomical_speed=fit.tide.top_speed,
        tide_explained=explained,
        non_tidal_energy_share=non_tidal,
        record_power_density=density,
    )
    excess = None if resource.is_predicted else _excess(measured, fitted)
    error = math.hypot(error, of_seasons)
    prediction = Prediction(harmonics.stream(fit.tide), current.real, excess, error, steady)
    return replace(resource, basis="harmonic", flow=flow, prediction=prediction, tide=figures)


def _check_record(resource: Resource, at: Floats, measured: harmonics.Currents) -> None:
    duration = resource.record["duration"].values
    span = at[-1] - at[0] + (duration[0] + duration[-1]) / 2
    if span < SHORTEST * (1 - 1e-6):
        raise UnfitError("it is shorter than the 15 days that tell spring tides from neaps")
    if resource.is_typical_year:
        raise UnfitError("the times of a typical year are not real ones")
    if "ice" in resource.record:
        raise UnfitError("ice stops the flow for a part of it")
    if len(at) < _FEWEST_SAMPLES:
        raise UnfitError(f"it has fewer than {_FEWEST_SAMPLES} samples")
    if np.abs(measured - measured[0]).max() < 1e-4:
        raise UnfitError("its current never changes")


def _check_fit(fit: HarmonicFit, explained: float) -> None:
    if not fit.is_conditioned:
        raise UnfitError("its gaps or its long steps hide the main constituents from one another")
    if not explained >= _LEAST_EXPLAINED:
        share = percent(max(explained, 0))
        raise WeakTideError(f"a tide explains only {share} of its variance (check its times)")
    power = np.abs(fit.tide.along) ** 2
    if power[harmonics.frequencies(fit.tide.names) > 2.5 / DAY].sum() > power.sum() / 2:
        raise UnfitError("it swings four times a day, as a speed does that has lost its sign")


def _thinned(duration: Floats) -> tuple[Indices, Floats]:
    """The samples to fit, and their weights. They are spread unevenly, so no tide is aliased."""
    if len(duration) <= _MOST_SAMPLES:
        return np.arange(len(duration)), duration / duration.sum()
    held, order = np.cumsum(duration), np.arange(_MOST_SAMPLES)
    moments = (order + order**2 * harmonics.GOLDEN % 1) / _MOST_SAMPLES * held[-1]
    used, counts = np.unique(np.searchsorted(held, moments), return_counts=True)
    return used, counts / _MOST_SAMPLES


def _variance(current: harmonics.Currents, weight: Floats) -> float:
    return max(float(weight @ np.abs(current - weight @ current) ** 2), 1e-18)


def _capped(current: harmonics.Currents, top: float) -> harmonics.Currents:
    """Cap the current at `top`. A large residual on a large tide belongs to the design speed."""
    return np.asarray(current * (top / np.maximum(np.abs(current), top)))


def _flow(
    record: xr.Dataset, like: Indices, axis: TidalAxis, at: Floats, current: harmonics.Currents
) -> xr.Dataset:
    arrays: dict[str, Any] = harmonics.clock_arrays(at) | {"speed": np.abs(current)}
    arrays |= {name: record[name].values[like] for name in _COMPANIONS if name in record}
    if axis.flood is not None:
        arrays["direction"] = (axis.flood + np.degrees(np.angle(current))) % 360
    if "sign" in record:
        arrays["sign"] = np.where(current.real < 0, np.int8(-1), np.int8(1))
    return flow_dataset(arrays)


def _speed_error(
    fit: HarmonicFit, at: Floats, current: harmonics.Currents, non_tidal: float, calendar: Calendar
) -> float:
    """The relative error of the long-term speed, from the constituents and the non-tidal part."""
    of_fit = fit.speed_error(at[::7], current[::7])
    of_weather = _NON_TIDAL_SPREAD * non_tidal / 3 / np.sqrt(12 * calendar.years_of_data)
    return math.hypot(of_fit, of_weather)


def _excess(measured: harmonics.Currents, fitted: harmonics.Currents) -> Floats:
    """The excess over the fitted tide. Near slack water it is a timing error, and is left out."""
    tide = np.abs(fitted)
    return np.asarray(np.where(tide >= np.median(tide), np.abs(measured) - tide, np.nan))


def _steady_current(fit: HarmonicFit) -> Finding:
    message = (
        "Much of the energy comes from a steady current of {mean:m/s}, which is taken to last all "
        "year. If a river or the wind drives it, other seasons will differ."
    )
    remedy, values = "Give a record of a whole year.", {"mean": abs(fit.tide.mean)}
    return Finding("warning", "steady_current", message, remedy, values=values)


def _fit_finding(
    resource: Resource, fit: HarmonicFit, explained: float, non_tidal: float
) -> Finding:
    names = fit.tide.names
    inferred = [name for name in ("P1", "K2", "N2") if not fit.separated[names.index(name)]]
    message = (
        "A tide was fitted to the record and predicted over the 18.61-year nodal cycle. It "
        f"explains {percent(explained)} of the variance."
    )
    if non_tidal >= 0.001:
        message += f" The rest is carried along, and gives {percent(non_tidal)} of the energy."
    if inferred:
        message += f" The record cannot separate {', '.join(inferred)}: inference fills that in."
    record = resource.record
    if varying := [name for name in _COMPANIONS if name in record and np.ptp(record[name].values)]:
        message += f" The {' and '.join(varying)} at each state of the tide is as in the record."
    return Finding("info", "tide_fitted", message)
