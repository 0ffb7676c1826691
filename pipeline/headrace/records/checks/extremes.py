"""A column that holds each period's highest or lowest reading, and was the only one to take."""

from headrace.common.findings import Finding
from headrace.records.cells.headings import Heading
from headrace.records.cells.vocabulary import EXTREME, MEAN


def extremes_only(heading: Heading, name: str, path: str) -> list[Finding]:
    """A warning, since the energy follows the means. The "min" of "15 min flow" is no minimum."""
    words = heading.name
    said = (word for before, word in zip(("", *words), words, strict=False) if not before.isdigit())
    if EXTREME.isdisjoint(said) or heading.has(MEAN - {"daily"}):
        return []
    return [
        Finding(
            "warning",
            "extremes_only",
            "The {name} in {path} is taken from {column}, which holds extremes and not means.",
            'Use a record of means. If this column is the one that you want, name it as "column".',
            values={"name": name, "path": path, "column": str(heading)},
        )
    ]
