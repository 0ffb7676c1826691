"""The effect of a record's outliers on the design speed and on a fitted tide."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from headrace.common.errors import DataError
from headrace.common.findings import MATERIAL, Finding, level_if
from headrace.common.numeric import Indices
from headrace.common.text import worded
from headrace.records.checks.plausibility import REMEDY, described, spike_rows
from headrace.records.series import Series
from headrace.resource.dataset import Resource
from headrace.resource.inputs import Inputs

# A sample is an outlier if its excess over the fitted tide is this many times any other's.
_ALONE = 2.0
# A smaller change of the loads or of the energy is not worth a warning.
_NOTICEABLE = 0.01


def weigh_spikes(
    resource: Resource, inputs: Inputs, build: Callable[[Inputs], Resource], findings: list[Finding]
) -> None:
    """Build the resource again without the spikes, and add the difference to their finding."""
    name = "discharge" if "velocity" in inputs.ratings else "velocity"
    series = inputs.records.get(name)
    if series is None or resource.design_speed is None:
        return
    is_known = any(finding.code == "spikes" for finding in inputs.findings)
    known = spike_rows(series, name) if is_known else np.zeros(0, np.intp)
    rows = np.union1d(known, _beyond_the_tide(resource, series))
    if not len(rows):
        return
    try:
        calm = build(replace(inputs, records=inputs.records | {name: series.without(rows)}))
    except DataError:  # too little is left to compare with
        return
    finding = _with_effect(described(series, name, rows), resource, calm)
    if len(rows) > len(known):
        finding = replace(finding, remedy="If they are faults, delete them from the file.")
    plain = described(series, name, known) if len(known) else None
    findings[:] = [*(item for item in findings if item != plain), finding]


def _beyond_the_tide(resource: Resource, series: Series) -> Indices:
    """Find an outlier that only the tidal fit reveals, such as a spring speed at neaps."""
    residual = resource.prediction.residual if resource.prediction else None
    if residual is None or resource.top_speed is None:
        return np.zeros(0, np.intp)
    excess = np.nan_to_num(residual)
    worst = int(excess.argmax())
    is_alone = np.count_nonzero(excess >= excess[worst] / _ALONE) == 1
    if not is_alone or excess[worst] < MATERIAL * resource.top_speed:
        return np.zeros(0, np.intp)
    return np.flatnonzero(series.time == resource.record["time"].values[worst])


def _with_effect(finding: Finding, kept: Resource, calm: Resource) -> Finding:
    if not (kept.design_speed and calm.design_speed and _mean_cube(calm)):
        return finding
    loads = (kept.design_speed / calm.design_speed) ** 2 - 1
    energy = _mean_cube(kept) / _mean_cube(calm) - 1
    effect = worded(
        " With them{fitted} the design speed is {kept:m/s}, against {calm:m/s} without. That "
        "changes the loads by {loads:+,.0%}, and the flow's long-term energy by {energy:+,.1%}.",
        fitted=" in the tidal fit" if kept.basis == "harmonic" else "",
        kept=kept.design_speed,
        calm=calm.design_speed,
        loads=loads,
        energy=energy,
    )
    largest = max(abs(loads), abs(energy))
    is_warning = largest > _NOTICEABLE or kept.basis == "harmonic" or finding.level == "warning"
    return Finding(
        level_if(is_warning),
        finding.code,
        finding.message + effect,
        REMEDY,
        effect="doubt" if largest > MATERIAL else "none",
    )


def _mean_cube(resource: Resource) -> float:
    return float(resource.flow["weight"].values @ resource.flow["speed"].values ** 3)
