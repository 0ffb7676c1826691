"""Series from web services, through a local cache."""

from dataclasses import replace

from headrace.common.errors import DataError
from headrace.records.checks.to_series import to_series
from headrace.records.series import Series
from headrace.records.services.cache import Feed, current_rows, with_checksum
from headrace.records.services.noaa import NoaaFeed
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
    return with_checksum(to_series(readings, name, feed.origin))
