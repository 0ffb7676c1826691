"""Agencies' formats, registered through the same hook as anyone's reader."""

import pluggy

from headrace.records.formats.netcdf.files import NetCdf
from headrace.records.formats.noaa.currents import NoaaCurrents
from headrace.records.formats.noaa.ndbc import NdbcAdcp
from headrace.records.formats.noaa.predictions import NoaaPredictions
from headrace.records.formats.usgs.files import UsgsJson, UsgsOgc, UsgsRdb
from headrace.records.formats.waterml import WaterMl
from headrace.records.reader import Reader

HEADRACE_API = 1


@pluggy.HookimplMarker("headrace")
def headrace_readers() -> list[Reader]:
    return [
        NetCdf(),
        UsgsRdb(),
        UsgsJson(),
        UsgsOgc(),
        WaterMl(),
        NoaaPredictions(),
        NoaaCurrents(),
        NdbcAdcp(),
    ]
