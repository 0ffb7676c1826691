"""The keys that say how to read a data file."""

from typing import Literal, Self

from pydantic import model_validator

from headrace.site.form import Form, Unit
from headrace.site.quantities import InputFile
from headrace.site.strict import Strict


class FileOptions(Strict):
    """What a file may leave open, whether it holds a series or a table."""

    sheet: str | None = None
    """The sheet of a workbook, by name or by position from 1."""
    missing: tuple[str, ...] | str = ()
    """Further values that mean that there is no reading."""


class FileSeries(FileOptions, Form):
    """A series in a file."""

    file: InputFile
    """The file, from the site file's folder."""
    column: str | None = None
    """The column or variable, by name or by position from 1."""
    unit: Unit | None = None
    """The unit of the values."""
    time: tuple[str, ...] | str | None = None
    """The column that holds the time, or the columns that it is split over."""
    time_format: str | None = None
    """The layout of the times, such as "%d/%m/%Y %H:%M"."""
    timezone: str | None = None
    """The zone of times that state none, such as Europe/Vienna. Default: UTC."""
    station: str | None = None
    """The station, where the file holds several."""
    ice: Literal["downtime", "ignore"] = "downtime"
    """Whether samples that are flagged as ice stop a free-stream turbine."""


class Table(FileOptions):
    """A small table, in a file or written out."""

    file: InputFile | None = None
    """The file, from the site file's folder."""
    points: tuple[tuple[float | str, ...], ...] | None = None
    """The rows, written out."""
    columns: tuple[str, ...] | None = None
    """The columns to take, in order, by name or by position from 1."""
    units: tuple[str, ...] | None = None
    """The unit of each column, in order."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.points is None):
            raise ValueError('give either "file" or "points"')
        return self
