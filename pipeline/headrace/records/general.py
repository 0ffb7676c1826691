"""The general reader: a series from a table of any layout."""

from collections.abc import Iterator

from headrace.common.findings import Finding
from headrace.records.checks.extremes import extremes_only
from headrace.records.columns.currents import combined
from headrace.records.columns.flags import FlagReader
from headrace.records.columns.row_selection import Selection
from headrace.records.columns.sound_rows import SoundRows
from headrace.records.columns.time_reading import TimeReader
from headrace.records.columns.value_choice import choose_columns
from headrace.records.columns.value_reading import ValueReader
from headrace.records.columns.wide_tables import unfolded
from headrace.records.layout.fast_path import CleanRows, Wanted, stretches
from headrace.records.layout.splitting import Block
from headrace.records.layout.table import Grid, open_grid
from headrace.records.questions import MissingKeyError
from headrace.records.reader import Readings, Request
from headrace.site.series.files import FileSeries


def read_general(request: Request) -> Readings:
    """The series that is asked for, for a reader whose format is a table."""
    grid = open_grid(request.data, request.path, request.options)
    return read_grid(grid, request.series, request.options)


def read_grid(grid: Grid, name: str, options: FileSeries) -> Readings:
    """The series `name` from a table that has been found."""
    try:
        long, keys = unfolded(grid, options)
        table = _Columns(long, name, keys)
        for part in table.parts():
            table.take(part)
        return table.readings()
    except MissingKeyError as error:
        error.preview = grid.preview()
        raise


class _Columns:
    """Hands each block of lines to the readers of a table's times, values and flags."""

    def __init__(self, grid: Grid, name: str, options: FileSeries) -> None:
        self._grid, self._name, self._options = grid, name, options
        self._time = TimeReader(grid, options)
        self._choice = choose_columns(grid, self._time.headings, name, options)
        used = [*self._time.headings, *self._choice.columns.values()]
        self._values = ValueReader(grid, self._choice, name, options)
        self._selection = Selection(grid, used, name, options)
        self._flags = FlagReader(grid, self._choice.main, used)
        self._rows = SoundRows(grid, self._time.headings, self._values.units(), self._selection)

    def parts(self) -> Iterator[CleanRows | Block]:
        """The table's lines, a stretch at a time."""
        labels = [*self._selection.columns, *self._flags.columns, *self._values.labels]
        values = [*self._choice.columns.values()]
        wanted = Wanted(self._time.plain_headings, values, labels, self._values.decimal())
        return stretches(self._grid, wanted)

    def take(self, part: CleanRows | Block) -> None:
        """Read the rows in one stretch."""
        if isinstance(part, Block):
            stamps = self._time.read(part)
            keep = self._rows.among(part, stamps)
            self._rows.drop_garbled(self._values.take(part, keep), part)
        else:
            stamps, keep = part.stamps, self._rows.among_clean(part)
            self._values.take_clean(part, keep)
        self._time.take(part, stamps, keep)
        self._flags.take(part, keep)

    def readings(self) -> Readings:
        """Once every stretch is in: settle what needs a whole column."""
        findings: list[Finding] = [*self._grid.findings, *self._choice.findings]
        if self._options.column is None:
            findings += extremes_only(self._choice.main[0], self._name, self._grid.path)
        self._selection.check(findings)
        time, zone = self._time.finish(findings)
        dropped = self._rows.finish(time, findings)
        columns = self._values.finish(findings)
        found = combined(columns, self._choice, self._name, self._options, findings)
        ice = self._flags.finish(found.values, self._name, findings)
        return Readings(
            time,
            found.values,
            found.unit,
            zone,
            column=" and ".join(item.label for item in self._choice.main),
            format=self._grid.format,
            ice=ice,
            direction=found.direction,
            depth=found.depth,
            missing=self._values.declared,
            dropped=dropped,
            findings=tuple(findings),
        )
