"""The general reader: a series from any table."""

import io

import pandas as pd

from headrace.records.reader import Readings, Request


def read_general(request: Request) -> Readings:
    """The series that is asked for, from a table of any layout."""
    data = io.BytesIO(request.data)
    if request.data.startswith(b"Source,"):
        frame = pd.read_csv(data, skiprows=2)
        frame.index = pd.DatetimeIndex(pd.to_datetime(frame.iloc[:, :5]))
    else:
        frame = pd.read_csv(data, index_col=0, parse_dates=True, skipinitialspace=True)
    column = request.options.column or frame.columns[0]
    unit = column.partition(", ")[2]
    values = frame[column].to_numpy(float)
    return Readings(frame.index.to_numpy(), values, unit, None, column, "delimited text")
