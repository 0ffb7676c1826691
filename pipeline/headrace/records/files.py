"""A series from a file."""

from collections.abc import Sequence

import pandas as pd

from headrace.errors import DataError
from headrace.numeric import TIME_TYPE
from headrace.records.reader import Reader
from headrace.records.series import Series, Source
from headrace.site.files import FileSeries
from headrace.site.series import SERIES
from headrace.units import unit_factor


def read_series(spec: FileSeries, name: str, readers: Sequence[Reader]) -> Series:
    """Read the series `name` (velocity, direction, depth, head or discharge)."""
    frame = pd.read_csv(spec.file, index_col=0, parse_dates=True, skipinitialspace=True)
    column = spec.column or frame.columns[0]
    unit = "deg" if name == "direction" else spec.unit or column.partition(", ")[2]
    if not unit:
        raise DataError(f'{spec.file}: no unit is stated; add "unit"')
    values = frame[column].dropna().sort_index() * unit_factor(unit, SERIES[name].dimension)
    source = Source(str(spec.file), "delimited text", column, unit, "UTC", len(values))
    return Series(values.index.to_numpy(TIME_TYPE), values.to_numpy(float), source)
