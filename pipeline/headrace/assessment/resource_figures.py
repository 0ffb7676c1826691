"""The resource's own figures: totals, duration curves, the record to draw, and the rating."""

import numpy as np
import xarray as xr

from headrace.common.numeric import Indices, exceeded, seconds
from headrace.resource.dataset import Resource
from headrace.site.schema import Site
from headrace.variables import Variables, text, variable

EXCEEDANCE = np.linspace(0, 1, 201)
UNITS = {"speed": "m/s", "discharge": "m3/s", "head": "m", "depth": "m", "direction": "degree"}
_BUCKETS = 700


def water_figures(site: Site, resource: Resource) -> Variables:
    """All that the results say about the water."""
    figures = {
        "basis": text(resource.basis, "what the long term rests on"),
        "rests_on": text(_rests_on(resource), 'what completes "The figures rest on"'),
        "samples": variable(np.int32(resource.samples), "1", "valid rows that were read"),
        "coverage": variable(resource.coverage, "1", "share of the record's span that has data"),
        "density": variable(site.density, "kg/m3", "density of the water"),
        "lowest_depth": variable(resource.lowest_depth, "m", "lowest depth"),
        "design_speed": variable(resource.design_speed, "m/s", "speed that supports are sized for"),
        "exceedance": variable(EXCEEDANCE, "1", "share of the time", ("exceedance",)),
    }
    return (
        figures
        | _totals(site, resource)
        | _record(resource)
        | _ratings(resource)
        | resource.figures
    )


def _rests_on(resource: Resource) -> str:
    is_fitted = resource.basis == "harmonic" and not resource.is_predicted
    return "a tide fitted to " * is_fitted + ", ".join(resource.rests_on)


def _totals(site: Site, resource: Resource) -> Variables:
    flow = resource.flow.variables
    weight = flow["weight"]
    figures: Variables = {}
    for name in ("speed", "discharge", "head", "depth"):
        if name not in flow:
            continue
        values, unit = flow[name].values, UNITS[name]
        top = max(values.max(), resource.top_speed or 0) if name == "speed" else values.max()
        curve = exceeded(values, weight.values, EXCEEDANCE)
        figures |= {
            f"mean_{name}": variable(np.dot(values, weight.values), unit, f"long-term mean {name}"),
            f"max_{name}": variable(top, unit, f"highest {name}"),
            f"{name}_duration": variable(curve, unit, f"{name} that is exceeded", ("exceedance",)),
        }
    if "speed" in flow:
        density = 0.5 * site.density * (flow["speed"] ** 3 * weight).sum(skipna=False)
        figures["mean_power_density"] = variable(float(density), "W/m2", "mean of ½ρV³")
    return figures


def sample_figures(resource: Resource) -> Variables:
    """The long-term flow, sample by sample."""
    flow = resource.flow.variables
    units = {"weight": "1", **UNITS}
    figures = {
        name: variable(flow[name].values, unit, f"{name} of each long-term sample", ("sample",))
        for name, unit in units.items()
        if name in flow
    }
    if "time" in flow:
        figures["time"] = xr.Variable("sample", flow["time"].values, {"long_name": "time, UTC"})
    return figures


def _record(resource: Resource) -> Variables:
    """The record, thinned for drawing. Peaks and troughs stay, and NaN breaks it at a gap."""
    record = resource.record.variables
    if resource.coverage is None:
        return {}
    names = [name for name in UNITS if name in record and name != "direction"]
    time, at = record["time"].values, seconds(record["time"].values)
    gaps = np.flatnonzero(record["after_gap"].values[1:])
    keep = np.arange(len(time))
    if len(time) > 4 * _BUCKETS:
        gaps = gaps[at[gaps + 1] - at[gaps] > (at[-1] - at[0]) / _BUCKETS]
        first = np.unique(np.searchsorted(at, np.linspace(at[0], at[-1], _BUCKETS + 1)[:-1]))
        peaks = [_peaks(record[name].values, first) for name in names]
        keep = np.unique(np.concatenate([[0, len(time) - 1], gaps, gaps + 1, *peaks]))
    breaks = np.searchsorted(keep, gaps + 1)
    middles = time[gaps] + (time[gaps + 1] - time[gaps]) // 2
    figures = {
        "record_time": xr.Variable(
            "record", np.insert(time[keep], breaks, middles), {"long_name": "time, UTC"}
        )
    }
    for name in names:
        values = np.insert(record[name].values[keep], breaks, np.nan)
        figures[f"record_{name}"] = variable(values, UNITS[name], f"{name}, thinned", ("record",))
    return figures


def _peaks(values: np.ndarray, first: Indices) -> Indices:
    """Where each bucket has its lowest and its highest value."""
    sizes = np.diff(first, append=len(values))
    found = []
    for extreme in (np.minimum, np.maximum):
        places = np.flatnonzero(values == np.repeat(extreme.reduceat(values, first), sizes))
        found.append(places[np.searchsorted(places, first)])
    return np.concatenate(found)


def _ratings(resource: Resource) -> Variables:
    figures: Variables = {}
    for key, rating in resource.ratings.items():
        name = "speed" if key == "velocity" else key
        top = resource.flow["discharge"].values.max()
        shown = slice(None, None, len(rating.values) // 2000 + 1)
        if rating.fit == "manning":  # its rows are computed, and run far beyond any flood
            shown = slice(1)
        else:
            top = max(top, rating.discharge[-1])
        grid = top * np.linspace(0, 1, 101) ** 2
        rows, points, unit = (f"{name}_rating_row",), (f"{name}_rating_point",), UNITS[name]
        figures |= {
            f"{name}_rating_fit": text(rating.fit, "how the rows became a curve"),
            f"{name}_rating_scatter": variable(rating.scatter, "1", "scatter about the fit"),
            f"{name}_rating_row_discharge": variable(rating.discharge[shown], "m3/s", "row", rows),
            f"{name}_rating_row_value": variable(rating.values[shown], unit, "row", rows),
            f"{name}_rating_discharge": variable(grid, "m3/s", "along the curve", points),
            f"{name}_rating_value": variable(rating(grid), unit, "along the curve", points),
        }
        if rating.coefficients:
            figures[f"{name}_rating_coefficients"] = variable(
                rating.coefficients, "1", "of the fit, for SI units", (f"{name}_rating_term",)
            )
    return figures
