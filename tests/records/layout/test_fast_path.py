"""The fast path gives what the line-by-line reading gives, whatever lies in a large file."""

import numpy as np
import pytest

from headrace.common.errors import DataError
from headrace.records.layout import fast_path

TIMES = np.datetime64("2020-01-01T00:00") + 10 * np.arange(600)
HEADER = "Station,Time,Speed (m/s),Direction,SYM"
ROWS = [f"007,{time},{n / 8},{n % 360},{'B' * (n % 50 == 0)}" for n, time in enumerate(TIMES)]
FAULTS = [
    *(None, "", "#007,2021-01-01T00:00,5,5,", "007,2021-01-01T24:00,5,5,", HEADER),
    *("007,2021-01-01T00:00+01:00,5,5,", "007,,5,5,", "007,2021-02-30T00:00,5,5,"),
    *(
        f"007,2021-01-01T00:00,{cell},5,"
        for cell in ("", "Ice", "1.2.3", "inf", "-999", "1,5", '"5')
    ),
    *("008,2021-01-01T00:00,5,5,", "007,2021-01-01T00:00,5", HEADER.replace("m/s", "knots")),
]


@pytest.mark.parametrize("fault", FAULTS)
def test_both_paths_agree(series_in, monkeypatch, fault):
    text = "\n".join([HEADER, *ROWS[:303], *([] if fault is None else [fault]), *ROWS[303:], ""])

    def outcome():
        try:
            series = series_in(text, "velocity")
        except DataError as error:
            return str(error)
        arrays = (series.time, series.values, series.direction, series.ice)
        return [array.tobytes() for array in arrays], series.source, series.findings

    slow, taken = outcome(), []
    clean = fast_path._clean
    monkeypatch.setattr(fast_path, "_SMALLEST", 0)
    monkeypatch.setattr(fast_path, "_STRETCH", 5000)
    monkeypatch.setattr(
        fast_path, "_clean", lambda *given: taken.append(rows := clean(*given)) or rows
    )
    assert outcome() == slow
    assert any(taken)
