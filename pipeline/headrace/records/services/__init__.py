"""Series from web services, through a local cache."""

import hashlib
from dataclasses import replace

import numpy as np

from headrace.errors import DataError
from headrace.records.checks.to_series import to_series
from headrace.records.series import Series
from headrace.records.services.feed import Feed
from headrace.records.services.noaa import NoaaFeed
from headrace.records.services.refresh import current_rows
from headrace.records.services.usgs import UsgsFeed
from headrace.site.series.services import NoaaSeries, UsgsSeries


def fetch_series(spec: UsgsSeries | NoaaSeries, name: str, *, offline: bool) -> Series:
    """The series `name` from its service, or from the cache alone when `offline`."""
    feed: Feed = UsgsFeed(spec, name) if isinstance(spec, UsgsSeries) else NoaaFeed(spec, name)
    try:
        rows, findings = current_rows(feed, spec.start, spec.end, offline=offline)
        readings = feed.readings(rows)
    except DataError as error:
        raise DataError(f"{feed.origin}: {error}") from None
    readings = replace(readings, findings=(*findings, *readings.findings))
    series = to_series(readings, name, feed.origin)
    return replace(series, source=replace(series.source, checksum=_checksum(series)))


def _checksum(series: Series) -> str:
    """Of the data alone, so that it is the same however and whenever they were downloaded."""
    digest = hashlib.sha256(series.time.astype("<i8").tobytes())
    for values in (series.values, series.ice, series.direction):
        if values is not None:
            digest.update(np.nan_to_num(values.astype("<f8"), nan=np.inf).tobytes())
    return digest.hexdigest()
