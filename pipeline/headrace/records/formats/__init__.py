"""Agencies' formats, registered through the same hook as anyone's reader."""

import pluggy

from headrace.records.formats.ndbc import NdbcAdcp
from headrace.records.formats.netcdf import NetCdf
from headrace.records.formats.noaa import NoaaCurrents
from headrace.records.formats.noaa_predictions import NoaaPredictions
from headrace.records.formats.usgs_files import UsgsJson, UsgsOgc, UsgsRdb
from headrace.records.reader import Reader

HEADRACE_API = 1


@pluggy.HookimplMarker("headrace")
def headrace_readers() -> list[Reader]:
    return [
        NetCdf(),
        UsgsRdb(),
        UsgsJson(),
        UsgsOgc(),
        NoaaPredictions(),
        NoaaCurrents(),
        NdbcAdcp(),
    ]
