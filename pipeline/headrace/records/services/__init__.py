"""Series from web services, through a local cache."""

from headrace.errors import DataError
from headrace.records.series import Series
from headrace.site.services import NoaaSeries, UsgsSeries


def fetch_series(spec: UsgsSeries | NoaaSeries, name: str, *, offline: bool) -> Series:
    """The series `name` from its service, or from the cache alone when `offline`."""
    raise DataError("live data cannot be read; download a file")
