"""Agencies' tables, as they were published."""

import numpy as np
import pytest

from headrace.common.errors import DataError
from headrace.records.checks.plausibility import plausibility
from headrace.records.files import read_series
from headrace.site.series.files import FileSeries

CANADA = "rivers/ca_04JD005_Daily_Flow_ts.csv"


@pytest.mark.parametrize(
    ("file", "keys", "rows", "highest", "first"),
    [
        ("rivers/at_ehyd_207373.csv", {}, 6210, 10_185, "1996-01-01"),
        (CANADA, {"unit": "m3/s"}, 17_898, 382, "1968-01-01"),
        ("rivers/grdc_9104020.day", {}, 792, 2630, "1887-11-01"),
        ("rivers/si_arso.csv", {}, 366, 800, "1980-01-01"),
        ("tanana/discharge_daily.csv", {}, 3653, 2860, "2009-08-01"),
    ],
)
def test_rivers(shared, file, keys, rows, highest, first):
    series = read_series(FileSeries(file=shared / "data" / file, **keys), "discharge", ())
    assert series.source.kept == len(series.values) == rows
    assert series.values.max() == pytest.approx(highest, rel=1e-4)
    assert series.time[0] == np.datetime64(first)
    findings = [*series.findings, *plausibility(series, "discharge", "river")]
    assert [finding for finding in findings if finding.level != "info"] == []


def test_canadas_file_states_no_unit_and_flags_ice(shared):
    file = shared / "data" / CANADA
    with pytest.raises(DataError, match="no unit"):
        read_series(FileSeries(file=file), "discharge", ())
    series = read_series(FileSeries(file=file, unit="m3/s"), "discharge", ())
    assert series.ice.sum() == file.read_bytes().count(b",B\r\n")


def test_title_rows_and_split_dates(shared):
    file = shared / "data/tidal/PUG1527_tacoma_narrows_year.csv"
    series = read_series(FileSeries(file=file, unit="m/s"), "velocity", ())
    assert len(series.values) == 8760
    assert (series.values.mean(), series.values.max()) == pytest.approx((1.240, 3.076), abs=1e-3)
    assert [*series.findings, *plausibility(series, "velocity", "tidal")] == []
