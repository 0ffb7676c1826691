"""The keys of a series that comes from a web service."""

import re
from datetime import date, datetime
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from headrace import units
from headrace.errors import quoted
from headrace.site.fields.instants import instant
from headrace.site.series.base import Form, series_dimension

_EARLIEST = date(1800, 1, 1)


def _day(value: object) -> date:
    """Pydantic alone would take a year such as 2010 for seconds since 1970."""
    time = instant(value)
    day = time.date()
    if time.time() != datetime.min.time():
        raise ValueError(f'{quoted(value)} is not a day; write it as "2026-01-31"')
    if day < _EARLIEST:
        raise ValueError(f"{quoted(value)} is before any record; give a day from {_EARLIEST} on")
    return day


Day = Annotated[date, BeforeValidator(_day)]


class ServiceSeries(Form):
    """The period of a series that is downloaded."""

    start: Day
    """The first day, such as 2010-01-01."""
    end: Day | None = None
    """The last day. Default: the day of each run."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end and self.end < self.start:
            raise ValueError(f'"end" ({self.end}) is before "start" ({self.start}); swap them')
        return self


class UsgsSeries(ServiceSeries):
    """A series from the USGS Water Data API."""

    usgs: str
    """The station's number, such as "01646500", or with its agency, such as USGS-01646500."""
    interval: Literal["daily", "continuous"] | None = None
    """Daily means, or every reading. Default: continuous for a velocity, else daily."""
    parameter: str | None = None
    """The USGS parameter code. Default: 00060 for discharge, 72255 for velocity, 72199 for
    depth."""
    time_series: str | None = None
    """The identifier of the time series, where several sensors measure the parameter."""
    ice: Literal["downtime", "ignore"] = "downtime"
    """Whether samples that are flagged as ice stop a free-stream turbine."""

    @field_validator("usgs")
    @classmethod
    def _station(cls, value: str) -> str:
        if not re.fullmatch(r"(?:(?i:USGS)-)?\d{8,15}|(?!(?i:USGS)-)[A-Za-z]\w+-[\w.-]+", value):
            raise ValueError(
                f"{quoted(value)} is not a station's number; give its 8 to 15 digits in quotes, "
                'with the zeros that it begins with, such as "01646500"'
            )
        return value

    @field_validator("parameter")
    @classmethod
    def _code(cls, value: str | None) -> str | None:
        if value is not None and not re.fullmatch(r"\d{1,5}", value):
            raise ValueError(f'{quoted(value)} is not a parameter code; give one such as "00060"')
        return value and value.zfill(5)


class NoaaSeries(ServiceSeries):
    """A series from the NOAA CO-OPS API."""

    noaa: str
    """The identifier of a station that measures currents, such as s08010."""
    bin: int | None = Field(default=None, ge=1)
    """The depth bin. Default: the one that NOAA publishes for the station, if it has one."""

    @field_validator("noaa")
    @classmethod
    def _station(cls, value: str, info: ValidationInfo) -> str:
        if series_dimension(info) not in (None, units.SPEED, units.BEARING):
            raise ValueError("NOAA's current stations give a velocity and a direction, no more")
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]{2,15}", value):
            raise ValueError(
                f"{quoted(value)} is not a station that measures currents; give one such as "
                "s08010, since those with digits alone measure the water level"
            )
        return value
