"""Reading through the agencies' readers, as a site does."""

from pathlib import Path

import pytest

from headrace.records.files import read_series
from headrace.records.formats import headrace_readers
from headrace.site.series.files import FileSeries


@pytest.fixture
def read(tmp_path):
    """Read a series from a file, a text, or a Dataset. No file's name hints at its format."""

    def read(content, name="velocity", *, engine="h5netcdf", location=None, **keys):
        path = content if isinstance(content, Path) else tmp_path / "download"
        if isinstance(content, str | bytes):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        elif not isinstance(content, Path):
            content.to_netcdf(path, engine=engine)
        return read_series(FileSeries(file=path, **keys), name, headrace_readers(), location)

    return read


@pytest.fixture
def codes():
    """The level of each finding of a series, by its code."""
    return lambda series: {finding.code: finding.level for finding in series.findings}
