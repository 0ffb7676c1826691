"""A site's inputs to its Resource."""

from dataclasses import replace
from typing import Any

import numpy as np

from headrace.errors import DataError
from headrace.findings import Finding, percent
from headrace.records.checks.plausibility import stated_plausibility
from headrace.resource.dataset import Resource, flow_dataset
from headrace.resource.extremes import with_design_speed
from headrace.resource.inputs import Inputs
from headrace.resource.long_term import with_long_term
from headrace.resource.record import combine
from headrace.resource.tides.constituents import predicted_tide
from headrace.site.schema import Site
from headrace.site.series.tides import Constituents


def build_resource(site: Site, inputs: Inputs, findings: list[Finding]) -> Resource:
    """The site's flow as it was given, its long term, and its design speed."""
    resource = given_resource(site, inputs, findings)
    return with_design_speed(site, with_long_term(site, resource, findings), findings)


def given_resource(site: Site, inputs: Inputs, findings: list[Finding]) -> Resource:
    """The flow as it was measured or given. Raises DataError if its series do not go together."""
    facts: dict[str, Any] = {}
    arrays: dict[str, Any]
    if inputs.distribution:
        table = inputs.distribution.numbers
        occurs = table["probability"] > 0
        arrays = {"velocity": table["speed"][occurs], "weight": table["probability"][occurs]}
        arrays |= _steady(site, inputs, findings)
        basis, samples = "distribution", len(occurs)
    elif inputs.constituents and isinstance(site.velocity, Constituents):
        arrays, facts["prediction"], facts["figures"] = predicted_tide(
            site, site.velocity, inputs.constituents, findings
        )
        arrays |= _steady(site, inputs, findings)
        basis, samples, facts["is_predicted"] = "harmonic", inputs.constituents.source.kept, True
    elif inputs.records:
        record = combine(site, inputs.records, findings)
        arrays, basis, samples = record.arrays, "record", record.samples
        facts = {
            "coverage": record.coverage,
            "is_typical_year": record.is_typical_year,
            "is_predicted": any(series.predicted for series in inputs.records.values()),
        }
    else:
        arrays, basis, samples = {"weight": np.ones(1)}, "constant", 1

    arrays |= {
        name: np.broadcast_to(value, len(arrays["weight"]))
        for name, value in inputs.constants.items()
    }
    _apply_ratings(site, inputs, arrays, findings)
    for name in ("velocity", "discharge", "depth", "head"):
        if getattr(site, name) and name not in inputs.records:
            findings += stated_plausibility(arrays[name], arrays["weight"], name)
    if site.flood_direction is not None and np.any(arrays.get("velocity", 0) < 0):
        arrays.setdefault("direction", np.full(len(arrays["weight"]), site.flood_direction))
    _make_physical(arrays, findings)
    _place_bins(arrays)
    flow = flow_dataset(arrays)
    return replace(
        Resource(basis, flow, flow, samples, ratings=inputs.ratings, **facts),
        top_speed=_extreme(np.nanmax, "velocity", arrays.get("speed"), inputs),
        lowest_depth=_extreme(np.nanmin, "depth", _open_water(arrays, "depth"), inputs),
    )


def _steady(site: Site, inputs: Inputs, findings: list[Finding]) -> dict[str, float]:
    """A record beside a velocity that has no clock. Only a depth can be taken at its mean."""
    if others := sorted(inputs.records.keys() - {"depth"}):
        raise DataError(
            f"this velocity has no times, so the {others[0]} record cannot be matched to it; give "
            f"a constant {others[0]}, or a record of the velocity"
        )
    if not inputs.records:
        return {}
    arrays = combine(site, inputs.records, []).arrays
    depth = float(np.dot(arrays["depth"], arrays["weight"]))
    message = (
        f"The velocity has no times to match the depth record to, so its mean, {depth:.3g} m, is "
        "used. Rotors are still checked against its lowest."
    )
    findings.append(Finding("info", "depth_averaged", message))
    return {"depth": depth}


def _apply_ratings(
    site: Site, inputs: Inputs, arrays: dict[str, Any], findings: list[Finding]
) -> None:
    if "discharge" not in arrays:
        return
    signed = arrays["discharge"]
    # Only a tide runs backwards with power in it. Elsewhere a negative discharge is suspect.
    discharge = arrays["discharge"] = np.abs(signed) if site.kind == "tidal" else signed.clip(0)
    for name, rating in inputs.ratings.items():
        arrays[name] = rating(discharge)
        findings += rating.range_findings(name, discharge, arrays["weight"])
    if site.kind == "tidal" and "velocity" in inputs.ratings:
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


def _extreme(pick: Any, name: str, aligned: Any, inputs: Inputs) -> float | None:
    if name in inputs.records:
        values = inputs.records[name].values
        return max(float(pick(np.abs(values) if name == "velocity" else values)), 0.0)
    if aligned is None:
        return None
    extreme = pick(aligned)
    if name in inputs.ratings and "discharge" in inputs.records:
        discharge = inputs.records["discharge"].values
        rated = inputs.ratings[name](discharge[~np.isnan(discharge)].clip(0))
        extreme = pick([extreme, pick(rated)])
    return float(extreme)
