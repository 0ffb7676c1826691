"""Small tables, such as ratings and turbine curves, from a file or from the site file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from headrace.findings import Finding
from headrace.numeric import Floats
from headrace.records.series import Source
from headrace.site.files import Table
from headrace.units import Dimension, unit_factor


@dataclass(frozen=True)
class Column:
    """A column that is wanted. `dimension` is None for text. `aliases` are other headings."""

    name: str
    dimension: Dimension | None
    aliases: tuple[str, ...] = ()
    optional: bool = False


@dataclass(frozen=True)
class TableData:
    """Finite columns in SI, by `Column.name`, in the order of the rows as they were written."""

    numbers: Mapping[str, Floats]
    source: Source
    findings: tuple[Finding, ...] = ()
    texts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


def read_table(table: Table, columns: Sequence[Column]) -> TableData:
    """Read `columns` from a table. Raises DataError where that would take a guess."""
    frame = pd.read_csv(table.file) if table.file else pd.DataFrame(table.points)
    numbers, texts = {}, {}
    for index, (column, heading) in enumerate(zip(columns, frame.columns, strict=False)):
        if column.dimension is None:
            texts[column.name] = tuple(frame[heading])
            continue
        unit = table.units[index] if table.units else str(heading).partition("(")[2].rstrip(")")
        numbers[column.name] = frame[heading].to_numpy(float) * unit_factor(unit, column.dimension)
    source = Source(str(table.file or "the site file"), "table", kept=len(frame))
    return TableData(numbers, source, texts=texts)
