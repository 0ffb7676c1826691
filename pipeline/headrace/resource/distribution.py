"""A table of speeds and the share of time at each."""

from dataclasses import replace

from headrace.errors import DataError
from headrace.findings import Finding
from headrace.records.curves.reading import Column, TableData, read_table
from headrace.site.series.forms import Distribution
from headrace.units import RATIO, SPEED

_COLUMNS = (
    Column("speed", SPEED, ("velocity", "v", "u", "current")),
    Column("probability", RATIO, ("frequency", "share", "occurrence", "fraction", "p")),
)


def read_distribution(spec: Distribution) -> TableData:
    """The speeds, with probabilities that sum to one."""
    table = read_table(spec.distribution, _COLUMNS)
    probability = table.numbers["probability"]
    total, origin = float(probability.sum()), table.source.origin
    if probability.min() < 0 or total == 0:
        raise DataError(f"{origin}: a probability is negative, or all are zero; correct the table")
    findings = table.findings
    if abs(total - 1) > 1e-6:
        rounding = min(abs(total - 1), abs(total / 100 - 1)) < 0.02
        message = f"The distribution's probabilities sum to {total:.4g}, and were scaled to 1."
        if not rounding:
            message += " Each row must be the time at its speed, not the time above it."
        findings += (Finding("info" if rounding else "warning", "distribution_scaled", message),)
    numbers = {**table.numbers, "probability": probability / total}
    return replace(table, numbers=numbers, findings=findings)
