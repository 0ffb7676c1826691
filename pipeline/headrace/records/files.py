"""A series from a file: by the first reader that recognises it, or else as a general table."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from headrace.common.environment import restoring_cwd
from headrace.common.errors import DataError
from headrace.common.findings import Finding
from headrace.records.checks.plausibility import extremes_only
from headrace.records.checks.to_series import to_series
from headrace.records.columns.flags import FlagReader
from headrace.records.columns.rows import EXCLUDED, RowFilter, Selection
from headrace.records.columns.times import TimeReader
from headrace.records.columns.value_choice import choose_columns
from headrace.records.columns.value_reading import ValueReader, combined
from headrace.records.columns.wide_tables import unfolded
from headrace.records.layout.fast_path import CleanRows, Wanted, stretches
from headrace.records.layout.splitting import Block
from headrace.records.layout.table import Grid, open_grid
from headrace.records.questions import MissingKeyError, asking_once
from headrace.records.reader import Reader, Readings, Request
from headrace.records.series import Series
from headrace.records.sources.archives import file_content, unpacked
from headrace.site.blocks.location import Location
from headrace.site.series.files import FileKeys, FileSeries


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
        self._rows = RowFilter(grid, self._time.headings, self._values.units(), self._selection)

    def parts(self) -> Iterator[CleanRows | Block]:
        """The table's lines, a stretch at a time."""
        labels = [*self._selection.columns, *self._flags.columns, *self._values.labels]
        values = [*self._choice.columns.values()]
        wanted = Wanted(self._time.plain_headings, values, labels, self._values.decimal())
        return stretches(self._grid, wanted)

    def take(self, part: CleanRows | Block) -> None:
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
        """Finish the steps that need a whole column, once every stretch has been read."""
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


def read_series(
    spec: FileSeries, name: str, readers: Sequence[Reader], location: Location | None = None
) -> Series:
    """Read the series `name`, such as velocity or discharge, from its file."""
    path = str(spec.file)
    read = partial(_read, partial(file_content, spec.file), path, name, readers, location)
    return asking_once(read, spec, path)


def read_content(
    data: bytes,
    origin: str,
    keys: FileKeys,
    name: str,
    readers: Sequence[Reader],
    location: Location | None = None,
) -> Series:
    """Read the series `name` from a file's bytes, which `origin` names in messages."""
    given = {key: getattr(keys, key) for key in FileKeys.model_fields}
    spec = FileSeries.model_construct(keys.model_fields_set, file=Path(origin), **given)
    read = partial(_read, partial(unpacked, data, origin), origin, name, readers, location)
    return asking_once(read, spec, origin)


def _read(
    content: Callable[[], bytes],
    path: str,
    name: str,
    readers: Sequence[Reader],
    location: Location | None,
    spec: FileSeries,
) -> Series:
    request, findings = Request(name, path, content(), spec, location), list[Finding]()
    reader = next((item for item in readers if _recognises(item, request, findings)), None)
    if reader:
        with _blamed_on(reader, path):
            series = to_series(_readings_of(reader, request), name, path, spec)
        findings += _unused_keys(spec, series, path)
    else:
        # Each copy of a large file is let go before the next step needs room.
        grid = open_grid(request.data, path, spec)
        del request
        readings, preview = read_grid(grid, name, spec), grid.preview()
        del grid
        try:
            series = to_series(readings, name, path, spec)
        except MissingKeyError as error:
            error.preview = preview
            raise
    return replace(series, findings=(*findings, *series.findings))


def _recognises(reader: Reader, request: Request, findings: list[Finding]) -> bool:
    """Ask a reader whether it knows the format, and skip one that raises."""
    try:
        with restoring_cwd():
            return bool(reader.recognises(request))
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:  # a plugin can raise anything
        message = f"{request.path} was read without one plugin: {_failure(reader, error)}."
        remedy = "Report this to the reader's author, or disable the plugin."
        findings.append(Finding("warning", "reader_failed", message, remedy, effect="none"))
        return False


def _readings_of(reader: Reader, request: Request) -> Readings:
    with restoring_cwd():
        readings = reader.read(request)
    if not isinstance(readings, Readings):
        raise TypeError(f"it returned {type(readings).__name__}, not Readings")
    return replace(readings, format=readings.format or _name(reader))


def _unused_keys(spec: FileSeries, series: Series, path: str) -> Iterator[Finding]:
    """Report the keys that a reader ignores. One that uses the general reader honours "exclude"."""
    for key in ("start", "step", "exclude"):
        if getattr(spec, key) and not (key == "exclude" and EXCLUDED in series.source.dropped):
            message = f'"{key}" did nothing to {path}, which has a format of its own.'
            yield Finding("warning", "key_unused", message, "Remove it.")


def _name(reader: Reader) -> str:
    return str(getattr(reader, "name", type(reader).__name__))


def _failure(reader: Reader, error: BaseException) -> str:
    return (
        f'the reader "{_name(reader)}" (in {type(reader).__module__}) failed with '
        f"{type(error).__name__}: {error}"
    )


@contextmanager
def _blamed_on(reader: Reader, path: str) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        if path in str(error):
            raise
        raise DataError(f"{path}: {error}") from error
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:  # a plugin can raise anything
        raise DataError(
            f"{path}: {_failure(reader, error)}; check that the file is whole, or report this to "
            "the reader's author"
        ) from error
