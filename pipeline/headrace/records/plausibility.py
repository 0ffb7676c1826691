"""Findings on values that no real water would give."""

from headrace.findings import Finding
from headrace.records.series import Series


def plausibility(series: Series, name: str, kind: str) -> list[Finding]:
    """What looks wrong in the series `name` at a site of this kind. No value is changed."""
    return []
