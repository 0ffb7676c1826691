"""A series from a file: by the first reader that recognises it, or else as a table."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from headrace.errors import DataError
from headrace.records.checks.to_series import to_series
from headrace.records.columns.wide_tables import unfolded
from headrace.records.general import read_grid
from headrace.records.layout.table import open_grid
from headrace.records.reader import Reader, Readings, Request
from headrace.records.series import Series
from headrace.records.sources.archives import file_content
from headrace.site.series.files import FileSeries


def read_series(spec: FileSeries, name: str, readers: Sequence[Reader]) -> Series:
    """Read the series `name` (velocity, direction, depth, head or discharge)."""
    path = str(spec.file)
    request = Request(name, path, file_content(spec.file), spec)
    for reader in readers:
        with _blamed_on(reader, path):
            if reader.recognises(request):
                readings = reader.read(request)
                if not isinstance(readings, Readings):
                    raise TypeError(f"it returned {type(readings).__name__}, not Readings")
                named = replace(readings, format=readings.format or _name(reader))
                return to_series(named, name, path, spec)
    # Each copy of a large file is let go before the next step needs room.
    grid = unfolded(open_grid(request.data, path, spec))
    del request
    readings = read_grid(grid, name, spec)
    del grid
    return to_series(readings, name, path, spec)


def _name(reader: Reader) -> str:
    return str(getattr(reader, "name", type(reader).__name__))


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
            f'{path}: the reader "{_name(reader)}" (in {type(reader).__module__}) failed with '
            f"{type(error).__name__}: {error}; check that the file is whole, or report this to "
            "the reader's author"
        ) from error
