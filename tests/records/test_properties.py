"""A series that is written in a random dialect reads back as itself."""

import gzip
import random
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from headrace.common.errors import DataError

reusing_fixtures = settings(
    suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=60
)

TIME_FORMATS = [
    {"Time": "%Y-%m-%dT%H:%M:%SZ"},
    {"Date Time": "%Y-%m-%d %H:%M"},
    {"Timestamp": "%Y%m%d%H%M"},
    {"Datum": "%d.%m.%Y", "Zeit": "%H:%M:%S"},
    {"Date": "%d/%m/%Y %H:%M"},
    {"Date": "%m/%d/%Y", "Time": "%I:%M %p"},
    {"Date": "%d-%b-%Y %H:%M"},
    {"Date": "%d %B %Y", "Time": "%H:%M"},
    {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H", "Minute": "%M"},
]
UNITS = {"m3/s": 1, "m³/s": 1, "cfs": 0.3048**3, "l/s": 0.001}
PREAMBLE = ["Mill Weir", "# Station 0042, opened 1931", "Area: 120,5 km2", "", "Printed 2024-05-01"]


def random_table(chance):
    """A file's text, with the times and the values in SI that it holds."""
    separator = chance.choice([",", ";", "\t", "|", " ; ", ", ", "   ", " "])
    decimal, thousands = chance.choice(
        [(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0")]
    )
    formats, unit = chance.choice(TIME_FORMATS), chance.choice(list(UNITS))
    start = datetime(chance.randint(1850, 2030), chance.randint(1, 12), 13, chance.randint(0, 23))
    step = timedelta(minutes=chance.choice([10, 60, 1440]))
    times = [start + step * index for index in range(chance.choice([3, 20, 300]))]
    values = [round(chance.lognormvariate(5, 2), 2) for _ in times]
    blanks = ["NA", "-9999", "NaN", "-999.0".replace(".", decimal)] + [""] * bool(
        separator.strip(" ")
    )
    present = [index < 2 or chance.random() > 0.1 for index in range(len(times))]
    others = chance.choice([[], ["Stage (m)"], ["Temp (°C)", "Flag"]])
    quote_all = chance.random() < 0.2

    def line(cells):
        return separator.join(
            f'"{cell}"' if quote_all or (separator.strip() and separator.strip() in cell) else cell
            for cell in cells
        )

    def number(value):
        return f"{value:,.2f}".translate({ord(","): thousands, ord("."): decimal})

    rows = [
        line(
            [time.strftime(pattern) for pattern in formats.values()]
            + [number(value) if is_present else chance.choice(blanks)]
            + ["A" if name == "Flag" else number(chance.random()) for name in others]
        )
        for time, value, is_present in zip(times, values, present, strict=True)
    ]
    rows = chance.choice([rows, rows[::-1], chance.sample(rows, len(rows))])
    above = chance.sample(PREAMBLE, chance.randint(0, 4))
    if chance.random() < 0.3:
        above, heading = [f"Unit: {unit}", *above], "Flow"
    else:
        heading = chance.choice(["Flow ({})", "Discharge [{}]", "Q_{}"]).format(unit)
    below = chance.choice([[], [""], ["", "End of report, page 1"]])
    text = "\n".join([*above, line([*formats, heading, *others]), *rows, *below])
    return (
        text,
        np.array(times, "datetime64[us]")[present],
        np.array(values)[present] * UNITS[unit],
        len(rows),
    )


@reusing_fixtures
@given(st.integers(0, 2**32))
def test_any_dialect_reads_back(series_in, seed):
    chance = random.Random(seed)
    text, times, values, rows = random_table(chance)
    content = text.replace("\n", chance.choice(["\n", "\r\n", "\r"])).encode(
        chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    )
    series = series_in(gzip.compress(content) if chance.random() < 0.1 else content)
    assert series.time.tolist() == times.tolist()
    assert series.values == pytest.approx(values, rel=1e-12)
    assert series.source.kept + sum(series.source.dropped.values()) == rows


@reusing_fixtures
@given(st.integers(0, 2**32))
def test_a_damaged_file_is_read_or_refused_and_never_crashes(series_in, seed):
    chance = random.Random(seed)
    content = bytearray(random_table(chance)[0][:1500].encode())
    for _ in range(chance.randint(1, 12)):
        at = chance.randrange(len(content))
        content[at : at + chance.choice([0, 1, 20])] = bytes(
            [chance.choice(b'\n\n",; \t#-:9e(\xff\0')]
        )
    try:
        series = series_in(bytes(content))
    except DataError:
        return
    assert np.isfinite(series.values).sum() == series.source.kept
    assert (np.diff(series.time) > np.timedelta64(0, "us")).all()
