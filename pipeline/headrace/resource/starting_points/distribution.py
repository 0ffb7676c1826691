"""A table of speeds and the share of time at each."""

import re

import numpy as np

from headrace.errors import DataError
from headrace.findings import Finding
from headrace.records.curves.reading import Column, TableData, read_table
from headrace.resource.starting_points.undated import Undated
from headrace.site.series.forms import Distribution
from headrace.units import RATIO, SPEED

_COLUMNS = (
    Column("speed", SPEED, ("velocity", "v", "u", "current")),
    Column("probability", RATIO, ("frequency", "share", "occurrence", "fraction", "p")),
)
_ACCUMULATED = re.compile(
    r"exc[eé]d|exceed|cumul|kumul|percentile|quantile|\bc?cdf\b|d[ée]pass|berschreit|superad"
    r"|(?:time|%) +(?:above|below|over|under)|equall?ed|at least|[<>≥≤] *[a-z]",
    re.IGNORECASE,
)
# No rounding brings shares of one year to this sum.
_TOO_MUCH = 1.2


def read_distribution(spec: Distribution) -> Undated:
    """The speeds that occur, with probabilities that sum to one."""
    table = read_table(spec.distribution, _COLUMNS)
    speed, probability = table.numbers["speed"], table.numbers["probability"]
    total, origin = float(probability.sum()), table.source.origin
    if probability.min() < 0 or total == 0:
        raise DataError(f"{origin}: a probability is negative, or all are zero; correct the table")
    is_whole = min(abs(total - 1), abs(total / 100 - 1)) < 0.02
    if _is_accumulated(spec, table, is_whole=is_whole):
        raise DataError(
            f"{origin}: its shares are of the time above or below each speed, and not at it; write "
            '"duration" in place of "distribution", with rows of [exceedance, speed]'
        )
    findings = table.findings
    if abs(total - 1) > 1e-6:
        findings += (
            Finding(
                "info" if is_whole else "warning",
                "distribution_scaled",
                "The distribution's probabilities sum to {total:.4g}, and were scaled to 1.",
                'Each row must be the time at its speed. For the time above it, write "duration".'
                * (not is_whole),
                values={"total": total},
            ),
        )
    occurs, phrase = probability > 0, "a given distribution of speeds"
    weight = probability[occurs] / total
    return Undated("distribution", speed[occurs], weight, phrase, table.source, findings)


def _is_accumulated(spec: Distribution, table: TableData, *, is_whole: bool) -> bool:
    """By its heading, or else by shares that only rise or only fall, and overfill the year."""
    if _ACCUMULATED.search(table.source.column or ", ".join(spec.distribution.columns or ())):
        return True
    share = table.numbers["probability"][np.argsort(table.numbers["speed"])]
    steps = np.diff(share)
    is_monotone = len(share) > 2 and steps.any() and ((steps <= 0).all() or (steps >= 0).all())
    # Hours and counts may sum to anything, so bare numbers are percents only if they end near 100.
    whole = 1 if share.max() <= 1 else 100 if 85 <= share.max() <= 100 else np.inf
    return bool(is_monotone and not is_whole and share.sum() > _TOO_MUCH * whole)
