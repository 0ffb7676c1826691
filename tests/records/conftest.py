"""Fixtures that write a data file and read it back."""

import pytest

from headrace.common.errors import DataError
from headrace.records.files import read_series
from headrace.site.series.files import FileSeries


@pytest.fixture
def data_file(tmp_path):
    """Write text or bytes to a file, and return its path."""

    def write(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def series_in(data_file):
    """The series in a file with this content. Further arguments are the site file's keys."""

    def read(content, name="discharge", readers=(), **keys):
        return read_series(FileSeries(file=data_file(content), **keys), name, readers)

    return read


@pytest.fixture
def refusal_of(series_in):
    """The message with which a file is refused. It always names the file."""

    def refuse(content, name="discharge", **keys):
        with pytest.raises(DataError, match=r"data\.csv") as error:
            series_in(content, name, **keys)
        return str(error.value)

    return refuse
