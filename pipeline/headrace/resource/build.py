"""Builds a site's Resource from its inputs, and chooses the basis of its long term."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from headrace.common.errors import DataError
from headrace.common.findings import Finding, level_if
from headrace.common.numeric import exceeded
from headrace.common.text import duration, listed, percent
from headrace.common.unit_table import YEAR
from headrace.records.checks.plausibility import stated_plausibility
from headrace.records.series import Series
from headrace.resource.basis import DataBasis
from headrace.resource.dataset import Resource, flow_dataset
from headrace.resource.directions import TidalAxis, tidal_axis
from headrace.resource.extension import extended
from headrace.resource.extremes.design_speed import with_design_speed
from headrace.resource.inputs import Inputs
from headrace.resource.record import combine
from headrace.resource.spike_effects import weigh_spikes
from headrace.resource.starting_points.catchment import scaled_to_site
from headrace.resource.starting_points.channel import apply_channel
from headrace.resource.starting_points.contradictions import contradictions
from headrace.resource.starting_points.undated import SHOWN
from headrace.resource.tides.constituents import predicted_tide
from headrace.resource.tides.record import UnfitError, WeakTideError, fitted_resource
from headrace.site.schema import Site
from headrace.site.series.forms import Constituents, Surveyed

# IEC TS 62600-301 asks for ten years. A few missing days do not matter.
_ENOUGH_YEARS = 9.9


def _with_long_term(site: Site, resource: Resource, findings: list[Finding]) -> Resource:
    """The resource with its long-term `flow` and `basis`, and its tidal axis."""
    is_tide = site.water.is_tidal or site.long_term == "harmonic" or resource.basis == "harmonic"
    axis = tidal_axis(site, resource.record, findings) if is_tide else None
    if is_tide and site.long_term != "record" and resource.basis != "harmonic":
        resource = _fitted_if_possible(site, resource, axis, findings)
    if resource.basis == "record":
        findings += _length_findings(site, resource)

    return replace(resource, axis=axis)


def _fitted_if_possible(
    site: Site, resource: Resource, axis: TidalAxis | None, findings: list[Finding]
) -> Resource:
    insists = site.long_term == "harmonic"
    try:
        if resource.basis != "record" or "speed" not in resource.record:
            raise UnfitError("the site has no record of the velocity")
        if axis is None and insists and _never_slack(resource):
            axis = TidalAxis(None)
        if axis is None:
            raise UnfitError("it has neither a direction nor a sign to tell flood from ebb")
        return fitted_resource(site, resource, axis, findings)
    except UnfitError as reason:
        if insists or resource.basis == "record":
            message = f"The flow is used as it stands, with no tide fitted, since {reason}."
            findings.append(Finding(level_if(insists or axis), "tide_not_fitted", message))
        return replace(resource, is_weakly_tidal=isinstance(reason, WeakTideError))


def _never_slack(resource: Resource) -> bool:
    """A current that is never near slack does not reverse, so its speed is its velocity."""
    speed, weight = (resource.record[name].values for name in ("speed", "weight"))
    lowest, usual = exceeded(speed, weight, [0.99, 0.5])
    return bool(lowest > usual / 4)


def _length_findings(site: Site, resource: Resource) -> list[Finding]:
    if resource.calendar is None or resource.is_typical_year:
        return []
    years = resource.calendar.years_of_data
    held = f"The record holds {duration(years * YEAR)} of data"
    if site.water.is_tidal:
        if years >= 0.95:
            return []
        message = (
            f"{held}, short of a year, and stands for the long term as it is. Tides differ from "
            "one fortnight and one season to the next, so its energy may be well off."
        )
    elif years >= _ENOUGH_YEARS:
        return []
    elif not site.water.is_inland:
        message = f"{held}. Under ten years say little of how the current varies between years."
    else:
        message = (
            f"{held}. IEC TS 62600-301 asks for ten years, since a few wet or dry ones can "
            "mislead. The P90 allows for that."
        )
    return [Finding("warning", "short_record", message)]


def build_resource(site: Site, inputs: Inputs, findings: list[Finding]) -> Resource:
    """The site's flow as it was given, its long term, and its design speed."""
    resource = _built(site, inputs, findings)
    weigh_spikes(resource, inputs, lambda calm: _built(site, calm, []), findings)
    return resource


def _built(site: Site, inputs: Inputs, findings: list[Finding]) -> Resource:
    resource = _with_long_term(site, _as_given(site, inputs, findings), findings)
    return with_design_speed(site, resource, inputs.peaks, findings)


def _as_given(site: Site, inputs: Inputs, findings: list[Finding]) -> Resource:
    """The flow as it was measured or given. Raises DataError if its series do not go together."""
    data_basis, read = DataBasis(findings), inputs.records
    inputs = extended(site, scaled_to_site(site, inputs, data_basis), data_basis)
    arrays, resource = _samples(site, inputs, data_basis)
    for name, value in inputs.constants.items():
        arrays[name] = np.broadcast_to(value, len(arrays["weight"]))
    _apply_ratings(site, inputs, arrays, findings)
    if "velocity" in inputs.constants and resource.basis != "constant":
        data_basis.rests_on.append("with a speed that is taken to be constant")
    if isinstance(site.velocity, Surveyed):
        findings += apply_channel(site, site.velocity.channel, arrays, data_basis)
    for name in ("velocity", "discharge", "depth", "head"):
        if getattr(site, name) and name not in inputs.records:
            findings += stated_plausibility(arrays[name], arrays["weight"], name)
    if site.flood_direction is not None and np.any(arrays.get("velocity", 0) < 0):
        arrays.setdefault("direction", np.full(len(arrays["weight"]), site.flood_direction))
    _make_physical(arrays, findings)
    _place_bins(arrays)
    findings += contradictions(site, arrays)
    flow = flow_dataset(arrays)
    top = _extreme(np.nanmax, "velocity", arrays.get("speed"), inputs, read)
    lowest = _extreme(np.nanmin, "depth", _open_water(arrays, "depth"), inputs, read)
    resource = replace(resource, flow=flow, record=flow, ratings=inputs.ratings)
    return data_basis.added_to(replace(resource, top_speed=top, lowest_depth=lowest))


def _samples(site: Site, inputs: Inputs, data_basis: DataBasis) -> tuple[dict[str, Any], Resource]:
    """The arrays of the series that vary, and their Resource, which has no flow yet."""
    findings, table = data_basis.findings, inputs.constituents
    if table and isinstance(site.velocity, Constituents):
        arrays, prediction, tide = predicted_tide(site, site.velocity, table, findings)
        resource = Resource("harmonic", table.source.kept, ("given tidal constituents",))
        resource = replace(resource, prediction=prediction, is_predicted=True, tide=tide)
        return arrays | _steady(site, inputs, "velocity", findings), resource
    if inputs.undated:
        return _undated(site, inputs, data_basis)
    if not inputs.records:
        phrase = "a flow that is taken to be constant"
        return {"weight": np.ones(1)}, Resource("constant", 1, (phrase,))
    record = combine(site, inputs.records, findings)
    is_predicted = any(series.predicted for series in inputs.records.values())
    phrase = f"a record that spans {duration(record.span)}"
    if is_predicted or record.is_typical_year:
        phrase = "predicted tides, not measured ones" if is_predicted else "a typical year"
    phrases, is_typical = (data_basis.record or phrase,), record.is_typical_year
    resource = Resource("record", record.samples, phrases, coverage=record.coverage)
    return record.arrays, replace(resource, is_typical_year=is_typical, is_predicted=is_predicted)


def _undated(site: Site, inputs: Inputs, data_basis: DataBasis) -> tuple[dict[str, Any], Resource]:
    name, first = next(iter(inputs.undated.items()))
    arrays: dict[str, Any] = {"weight": first.weight}
    for key, series in inputs.undated.items():
        arrays[key] = series.values
        # If the velocity is given too, the discharge drives only a plant under a head.
        is_apart = key == "discharge" and "velocity" in inputs.undated
        for item in series.uncertainties:
            data_basis.uncertainties.append(replace(item, applies_to="head") if is_apart else item)
    if first.month is not None:
        arrays["month"] = first.month
    phrase = listed([series.rests_on for series in inputs.undated.values()])
    years = min(getattr(getattr(site, key), "years", None) or 0 for key in inputs.undated) or None
    phrase += f" from {duration(years * YEAR)} of record" if years else ""
    resource = Resource(first.basis, first.source.kept, (phrase,), extreme=first.extreme)
    rows = {SHOWN.get(key, key): series.rows for key, series in inputs.undated.items()}
    resource = replace(resource, stated_years=years, table_rows=rows)
    return arrays | _steady(site, inputs, name, data_basis.findings, first.basis), resource


def _steady(
    site: Site, inputs: Inputs, name: str, findings: list[Finding], basis: str = ""
) -> dict[str, float]:
    """Match other series to an undated one. Only a depth record can be, by taking its mean."""
    others = sorted(inputs.records.keys() - {"depth"})
    others += [key for key, series in inputs.undated.items() if series.basis != basis]
    if others:
        form = "record" if others[0] in inputs.records else "table"
        can_be_rated = name == "discharge" and others[0] != "direction"
        rated = f', or the {others[0]} as a "rating"' if can_be_rated else ""
        raise DataError(
            f"this {name} has no times, so the {others[0]} {form} cannot be matched to it; give "
            f"a constant {others[0]}, or a record of the {name}{rated}"
        )
    if not inputs.records:
        return {}
    arrays = combine(site, inputs.records, []).arrays
    depth = float(np.dot(arrays["depth"], arrays["weight"]))
    message = (
        "The {name} has no times to match the depth record to, so its mean, {depth:m}, is used. "
        "Rotors are still checked against its lowest."
    )
    values = {"name": name, "depth": depth}
    findings.append(Finding("info", "depth_averaged", message, values=values))
    return {"depth": depth}


def _apply_ratings(
    site: Site, inputs: Inputs, arrays: dict[str, Any], findings: list[Finding]
) -> None:
    if "discharge" not in arrays:
        return
    signed = arrays["discharge"]
    # Only a tide runs backwards with power in it. Elsewhere a negative discharge is suspect.
    discharge = arrays["discharge"] = np.abs(signed) if site.water.is_tidal else signed.clip(0)
    for name, rating in inputs.ratings.items():
        arrays[name] = rating(discharge)
        findings += rating.range_findings(name, discharge, arrays["weight"])
    if site.water.is_tidal and "velocity" in inputs.ratings:
        arrays["velocity"] = np.copysign(arrays["velocity"], signed)


def _make_physical(arrays: dict[str, Any], findings: list[Finding]) -> None:
    if "velocity" in arrays:
        velocity = arrays.pop("velocity")
        arrays["speed"] = np.abs(velocity)
        if (backwards := velocity < 0).any():
            arrays["sign"] = np.where(backwards, np.int8(-1), np.int8(1))
            if "direction" in arrays and _is_an_axis(arrays["direction"], backwards):
                arrays["direction"] = arrays["direction"] + 180.0 * backwards
    if "direction" in arrays:
        arrays["direction"] = arrays["direction"] % 360
    for name in ("head", "depth"):
        if name in arrays and (negative := np.asarray(arrays[name]) < 0).any():
            share = percent(float(np.sum(arrays["weight"] * negative)))
            message = f"The {name} is negative for {share} of the time, and is taken as zero then."
            findings.append(Finding("warning", f"negative_{name}", message))
            arrays[name] = np.maximum(arrays[name], 0)


def _is_an_axis(direction: np.ndarray, backwards: np.ndarray) -> bool:
    """Whether the direction stays the flood's when the sign turns, and so is only the axis."""
    heading = np.exp(1j * np.radians(direction))
    return bool((heading[backwards].sum() * heading[~backwards].sum().conjugate()).real >= 0)


def _place_bins(arrays: dict[str, Any]) -> None:
    if "bin_from_bed" in arrays:
        arrays["bin_height"] = arrays.pop("bin_from_bed")
    elif "bin_from_surface" in arrays:
        if "depth" not in arrays:
            raise DataError(
                'the bins are measured down from the surface; add "depth" to place them'
            )
        arrays["bin_height"] = arrays["depth"][:, None] - arrays.pop("bin_from_surface")


def _open_water(arrays: dict[str, Any], name: str) -> Any:
    """The values away from ice, where a missing discharge would pass for a dry river."""
    if name in arrays and "ice" in arrays and not arrays["ice"].all():
        return arrays[name][~arrays["ice"]]
    return arrays.get(name)


def _extreme(
    pick: Any, name: str, aligned: Any, inputs: Inputs, read: Mapping[str, Series]
) -> float | None:
    """`pick` the extreme over the flow and over all rows `read`, including those dropped since."""
    if aligned is None:
        return None
    seen = [aligned, *([read[name].values] if name in read else [])]
    if name in inputs.ratings and "discharge" in inputs.records:
        discharge = inputs.records["discharge"].values
        seen.append(inputs.ratings[name](discharge[~np.isnan(discharge)].clip(0)))
    if name in inputs.records:
        # The flow's own samples hold a zero for ice that has no reading.
        seen[0] = inputs.records[name].values
    extremes = [pick(np.abs(values) if name == "velocity" else values) for values in seen]
    return max(float(pick(extremes)), 0.0)
