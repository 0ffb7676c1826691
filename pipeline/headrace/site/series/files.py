"""The keys that say how to read a data file."""

import codecs
from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from headrace.common.errors import quoted
from headrace.common.units import LENGTH
from headrace.site.fields.quantities import Duration, InputFile, Quantity, instant, zone_named
from headrace.site.fields.strict import Strict
from headrace.site.series.base import Form, UnitName


def _known_zone(name: str) -> str:
    zone_named(name)
    return name


def _known_encoding(name: str) -> str:
    try:
        b"0000".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError(f'{quoted(name)} is not an encoding; give one such as "cp1250"') from None
    return codecs.lookup(name).name


def _decimal_mark(mark: object) -> object:
    if mark not in (".", ",", None):
        raise ValueError(f'{quoted(mark)} is not a decimal mark; give "." or ","')
    return mark


def _as_list(value: object) -> object:
    if value is None:
        return ()
    return value if isinstance(value, list | tuple) else (value,)


# A heading, a position or a code may be written as a number, and is held as text.
Label = Annotated[str, WithJsonSchema({"type": ["string", "number"]})]
Zone = Annotated[str, AfterValidator(_known_zone)]
Labels = Annotated[
    tuple[str, ...], BeforeValidator(_as_list, json_schema_input_type=Label | list[Label])
]


class FileOptions(Strict):
    """What a file may leave open, whether it holds a series or a table."""

    sheet: Label | None = None
    """The sheet of a workbook, by name or by position from 1."""
    missing: Labels = ()
    """Further values that mean that there is no reading."""
    decimal: Annotated[Literal[".", ","] | None, BeforeValidator(_decimal_mark)] = None
    """The decimal mark, where numbers such as 1,234 leave it open."""
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    """The encoding of a text file, such as cp1250. Default: found from the file."""


class FileKeys(FileOptions, Form):
    """How to read a series from a file, wherever the file comes from."""

    column: Label | None = None
    """The column or variable, by name or by position from 1."""
    unit: UnitName | None = None
    """The unit of the values."""
    time: Labels = ()
    """The column that holds the time, or the columns that it is split over."""
    time_format: str | None = None
    """The layout of the times, such as "%d/%m/%Y %H:%M"."""
    start: Annotated[datetime, BeforeValidator(instant)] | None = None
    """The time of the first row, where the file has no dates."""
    step: Duration | None = None
    """The time between rows, such as "30 min", where the file has no column of times."""
    timezone: Zone | None = None
    """The zone of times that state none, such as Europe/Vienna. Default: UTC."""
    station: Label | None = None
    """The station, where the file holds several."""
    bin: int | None = Field(default=None, ge=1)
    """The depth bin, where a file has a column of bins and holds several."""
    where: dict[str, Label] | None = None
    """Read only the rows that have these values in these columns, such as {Parameter: Flow}."""
    exclude: dict[str, Labels] | None = None
    """Leave out the rows that have one of these values in these columns, such as
    {Quality: [250, 255]}."""
    unfold: bool = True
    """Whether numbered columns, such as 1 to 24, are read as the hours or days of one series."""
    spikes: Literal["keep", "drop"] = "keep"
    """What to do with one or two samples that stand far above the rest."""
    unit_jumps: Literal["scale", "keep"] = "scale"
    """What to do with a stretch that a factor of a thousand would join to the rest at both ends."""
    instrument_height: Annotated[float, Quantity(LENGTH, least=0)] | None = None
    """The height of an upward-looking current profiler above the bed, where its file does not
    say."""
    ice: Literal["downtime", "ignore"] = "downtime"
    """Whether samples that are flagged as ice stop a free-stream turbine."""
    repeats: Literal["average"] | None = None
    """Take all rows as one series and average those that share a time, however many do."""


class FileSeries(FileKeys):
    """A series in a file."""

    file: InputFile
    """The file, from the site file's folder."""


class Table(FileOptions):
    """A small table, in a file or written out."""

    file: InputFile | None = None
    """The file, from the site file's folder."""
    points: tuple[tuple[float | str, ...], ...] | None = None
    """The rows, written out."""
    columns: tuple[Label, ...] | None = None
    """The columns to take, in order, by name or by position from 1."""
    units: tuple[Label, ...] | None = None
    """The unit of each column, in order."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.points is None):
            raise ValueError('give either "file" or "points"')
        return self
