"""A series from a file: by the first reader that recognises it, or else as a table."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from headrace.common.environment import restoring_cwd
from headrace.common.errors import DataError
from headrace.common.findings import Finding
from headrace.records.checks.to_series import to_series
from headrace.records.columns.sound_rows import EXCLUDED
from headrace.records.general import read_grid
from headrace.records.layout.table import open_grid
from headrace.records.questions import MissingKeyError, asking_once
from headrace.records.reader import Reader, Readings, Request
from headrace.records.series import Series
from headrace.records.sources.archives import file_content, unpacked
from headrace.site.blocks.location import Location
from headrace.site.series.files import FileKeys, FileSeries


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
    """A reader that fails on another's file is passed over."""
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
    """A reader may hand its table to the general one, which then accounts for "exclude"."""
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
