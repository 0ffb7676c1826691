"""The keys of a series that comes from a web service."""

from datetime import date

from headrace.site.form import Form


class UsgsSeries(Form):
    """A series from the USGS Water Data API."""

    usgs: str
    """The station's number."""
    start: date
    """The first day."""


class NoaaSeries(Form):
    """A series from the NOAA CO-OPS API."""

    noaa: str
    """The station's identifier."""
    start: date
    """The first day."""
    bin: int | None = None
    """The depth bin."""
