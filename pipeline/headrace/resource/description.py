"""Describes a resource for the results: statistics, duration curves, the record and the ratings."""

from dataclasses import fields

import numpy as np

from headrace.common.numeric import Floats, Indices, Times, exceeded, seconds
from headrace.resource.dataset import Resource
from headrace.resource.directions import flood_and_ebb, rose_of
from headrace.resource.figures import (
    SERIES_UNITS,
    RatingCurve,
    ResourceFigures,
    Samples,
    SeriesFigures,
    Statistics,
)
from headrace.site.schema import Site

EXCEEDANCE = np.linspace(0, 1, 201)
_BUCKETS = 700


def describe_resource(site: Site, resource: Resource, *, with_samples: bool) -> ResourceFigures:
    """The resource's figures, with or without each sample of its long-term flow."""
    flow, calendar = resource.arrays, None if resource.is_typical_year else resource.calendar
    record_time, record = _thinned_record(resource)
    series = {
        name: SeriesFigures(
            unit,
            duration=exceeded(flow[name], flow["weight"], EXCEEDANCE),
            duration_rows=resource.table_rows.get(name),
            record=record.get(name),
            rating=_rating_curve(resource, name),
            line=resource.extension_lines.get(name),
        )
        for name, unit in SERIES_UNITS.items()
        if name in flow
    }
    samples = {item.name: flow[item.name] for item in fields(Samples) if item.name in flow}
    is_fitted = resource.basis == "harmonic" and not resource.is_predicted
    return ResourceFigures(
        basis=resource.basis,
        rests_on="a tide fitted to " * is_fitted + ", ".join(resource.rests_on),
        samples=resource.samples,
        coverage=resource.coverage,
        density=site.density,
        lowest_depth=resource.lowest_depth,
        design_speed=resource.design_speed,
        exceedance=EXCEEDANCE,
        statistics=_statistics(site, resource),
        series=series,
        extension=list(resource.extension),
        tide=resource.tide,
        streams=flood_and_ebb(resource.flow, resource.axis) if resource.axis else None,
        rose=rose_of(resource.flow),
        extremes=resource.extremes,
        flow=Samples(**samples) if with_samples else None,
        record_time=record_time,
        month=None if resource.months is None else range(1, 13),
        year=calendar.years.tolist() if calendar else None,
        year_coverage=calendar.coverage if calendar else None,
    )


def _statistics(site: Site, resource: Resource) -> Statistics:
    flow, weight = resource.arrays, resource.arrays["weight"]
    means = {f"mean_{name}": weight @ flow[name] for name in SERIES_UNITS if name in flow}
    highest = {f"max_{name}": flow[name].max() for name in SERIES_UNITS if name in flow}
    if "speed" not in flow:
        return Statistics(**means, **highest)
    is_measured = resource.coverage is not None and not resource.is_predicted
    return Statistics(
        **means,
        **highest | {"max_speed": max(highest["max_speed"], resource.top_speed or 0)},
        max_measured_speed=resource.top_speed if is_measured else None,
        mean_power_density=0.5 * site.density * (weight @ flow["speed"] ** 3),
    )


def _thinned_record(resource: Resource) -> tuple[Times | None, dict[str, Floats]]:
    """The record, thinned for drawing. Peaks and troughs stay, and NaN breaks it at a gap."""
    record = resource.record.variables
    if resource.coverage is None:
        return None, {}
    series = {name: record[name].values for name in SERIES_UNITS if name in record}
    time, at = record["time"].values, seconds(record["time"].values)
    gaps = np.flatnonzero(record["after_gap"].values[1:])
    keep = np.arange(len(time))
    if len(time) > 4 * _BUCKETS:
        gaps = gaps[at[gaps + 1] - at[gaps] > (at[-1] - at[0]) / _BUCKETS]
        first = np.unique(np.searchsorted(at, np.linspace(at[0], at[-1], _BUCKETS + 1)[:-1]))
        peaks = [_peaks(values, first) for values in series.values()]
        keep = np.unique(np.concatenate([[0, len(time) - 1], gaps, gaps + 1, *peaks]))
    breaks = np.searchsorted(keep, gaps + 1)
    middles = time[gaps] + (time[gaps + 1] - time[gaps]) // 2
    thinned = {name: np.insert(values[keep], breaks, np.nan) for name, values in series.items()}
    return np.insert(time[keep], breaks, middles), thinned


def _peaks(values: np.ndarray, first: Indices) -> Indices:
    """Where each bucket has its lowest and its highest value."""
    sizes = np.diff(first, append=len(values))
    found = []
    for extreme in (np.minimum, np.maximum):
        places = np.flatnonzero(values == np.repeat(extreme.reduceat(values, first), sizes))
        found.append(places[np.searchsorted(places, first)])
    return np.concatenate(found)


def _rating_curve(resource: Resource, name: str) -> RatingCurve | None:
    if (rating := resource.ratings.get("velocity" if name == "speed" else name)) is None:
        return None
    top = resource.arrays["discharge"].max()
    shown = slice(None, None, len(rating.values) // 2000 + 1)
    if rating.fit == "manning":  # its rows are computed, and run far beyond any flood
        shown = slice(1)
    else:
        top = max(top, rating.discharge[-1])
    grid = top * np.linspace(0, 1, 101) ** 2
    rows = rating.discharge[shown], rating.values[shown]
    terms = np.array(rating.coefficients) if rating.coefficients else None
    return RatingCurve(
        SERIES_UNITS[name], rating.fit, rating.scatter, *rows, grid, rating(grid), terms
    )
