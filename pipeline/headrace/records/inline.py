"""A series that is written out in the site file."""

from datetime import UTC

import numpy as np

from headrace.common.findings import Finding
from headrace.common.units import unit_factor
from headrace.records.series import Series, Source
from headrace.site.series.forms import SERIES, Inline


def inline_series(spec: Inline, name: str) -> Series:
    """The values in SI, on their clock. A null is a gap."""
    dimension = SERIES[name].dimension
    unit = spec.unit or dimension.unit
    values = np.array(spec.values, dtype=float) * unit_factor(unit, dimension)
    start = spec.start.astimezone(UTC).replace(tzinfo=None) if spec.start.tzinfo else spec.start
    step = np.timedelta64(max(round(spec.step * 1e6), 1), "us")
    time = np.datetime64(start, "us") + step * np.arange(len(values))
    valid = np.isfinite(values)
    nulls = int((~valid).sum())

    findings = []
    if spec.unit is None and name != "direction":
        message = f"The {name} values have no unit, and are taken as {unit}."
        findings.append(Finding("info", "unit_assumed", message))
    if nulls:
        message = f"{nulls:,} of the {len(values):,} {name} values are null, and count as gaps."
        findings.append(Finding("info", "rows_dropped", message))
    source = Source(
        "the site file",
        "inline values",
        unit=unit,
        zone=str(spec.start.tzinfo or "UTC"),
        kept=len(values) - nulls,
        dropped={"a null value": nulls} if nulls else {},
    )
    return Series(time[valid], values[valid], source, tuple(findings))
