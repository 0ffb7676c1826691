"""What the core does for, and about, a plugin's reader; and the limits on any file."""

import gzip
import subprocess
import sys

import numpy as np
import pytest

from headrace import DataError, Profile, Reader, Readings
from headrace.records.files import read_content
from headrace.records.sources import archives
from headrace.site.series.files import FileKeys

TIMES = np.array(["2020-01-03", "2020-01-01", "NaT", "2020-01-02"], "datetime64[s]")


def reader(read):
    class Logger(Reader):
        name = "Acme logger"

        def recognises(self, request):
            return request.start.startswith("ACME")

        def read(self, request):
            return read()

    return Logger()


def test_raw_readings_become_a_clean_series(series_in):
    values = np.array([300, 100, 5, -999.0])
    profile = Profile(np.outer(values, [1, 1]), np.array([1.0, 2]), "bed")
    readings = Readings(TIMES, values, "cm/s", "UTC+1", direction=np.arange(4.0), profile=profile)
    series = series_in(gzip.compress(b"ACME"), "velocity", [reader(lambda: readings)])
    assert series.time.astype("datetime64[h]").astype(str).tolist() == [
        "2019-12-31T23",
        "2020-01-02T23",
    ]
    assert (series.values.tolist(), series.direction.tolist()) == ([1, 3], [1, 0])
    assert series.profile.speed.tolist() == [[1, 1], [3, 3]]
    assert series.source.format == "Acme logger"
    assert series.source.dropped == {"no readable time": 1, "a missing-value code": 1}
    assert values[0] == 300


@pytest.mark.parametrize(
    "read", [lambda: 1 / 0, lambda: None, lambda: Readings(TIMES, np.ones(2), "m3/s"), sys.exit]
)
def test_a_reader_that_fails_is_named(refusal_of, read):
    assert 'the reader "Acme logger"' in refusal_of("ACME", readers=[reader(read)])


def test_a_readers_own_message_gains_the_file(refusal_of):
    def read():
        raise DataError("it is from a later firmware; update the plugin")

    assert refusal_of("ACME", readers=[reader(read)]).endswith("update the plugin")


TABLE = "Date,Q (m3/s)\n" + "2020-01-01,1\n" * 200


@pytest.mark.parametrize(
    "content", [TABLE, gzip.compress(TABLE.encode(), mtime=0)], ids=["plain", "gzip"]
)
def test_the_limit_on_size(refusal_of, monkeypatch, content):
    monkeypatch.setattr(archives, "MAX_BYTES", 1000)
    assert "which is the limit" in refusal_of(content)


def test_the_limit_on_rows(refusal_of, monkeypatch):
    monkeypatch.setattr(archives, "MAX_ROWS", 100)
    assert "the limit is 100" in refusal_of(TABLE)


def test_a_plain_file_loads_no_library_that_it_does_not_need(data_file):
    script = (
        "import sys; from headrace.records.files import read_series, FileSeries;"
        "read_series(FileSeries(file=sys.argv[1]), 'discharge', ());"
        "print({'pint', 'charset_normalizer', 'python_calamine'} & set(sys.modules))"
    )
    file = data_file("Date,Temp (°C),Débit (ft³/s)\n2020-01-01,4,1\n")
    result = subprocess.run([sys.executable, "-c", script, file], capture_output=True, check=True)
    assert result.stdout.strip() == b"set()"


def test_a_reader_that_fails_on_anothers_file_is_passed_over(series_in):
    broken = reader(None)
    broken.recognises = lambda request: 1 / 0
    series = series_in("Date,Q (m3/s)\n2020-01-01,4\n", readers=[broken])
    assert (series.values.tolist(), series.findings[0].code) == ([4], "reader_failed")


def test_a_key_for_tables_does_not_pass_a_reader_in_silence(series_in):
    readers = [reader(lambda: Readings(TIMES, np.ones(4), "m3/s"))]
    assert series_in("ACME", readers=readers, step="1 h").findings[0].code == "key_unused"


def test_bytes_are_read_with_a_files_keys():
    content = gzip.compress(b"Date,a,b\n2020-01-01,4,5000\n", mtime=0)
    series = read_content(content, "the reply", FileKeys(column="b", unit="l/s"), "discharge", ())
    assert (series.values.tolist(), series.source.origin) == ([5], "the reply")


def test_the_limit_on_a_preamble(refusal_of):
    assert "lines stand above its table" in refusal_of("a remark\n" * 20_100 + TABLE * 20)


def test_the_limit_on_a_line(refusal_of):
    assert "line of over" in refusal_of(TABLE + "1," * 150_000 + "\n" + TABLE)
