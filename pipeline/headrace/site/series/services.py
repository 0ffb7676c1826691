"""The keys of a series that comes from a web service."""

import re
from datetime import date, datetime
from typing import Annotated, Literal, Self
from urllib.parse import parse_qsl, urlsplit

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from headrace.common import units
from headrace.common.errors import quoted
from headrace.site.fields.quantities import instant
from headrace.site.series.base import Form, series_dimension
from headrace.site.series.files import FileKeys, Table

_EARLIEST = date(1800, 1, 1)
# How an address or a header names a variable of the environment.
VARIABLE = re.compile(r"\$\{([A-Za-z_]\w*)\}", re.ASCII)
_SECRET_NAME = re.compile(
    r"(?i).*(?:(?:api|access|app|subscription)[-_]?key|token|secret|passw(?:or)?d)"
    r"|x-.*(?:key|auth)|(?:proxy-)?authorization|cookie"
)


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


def _usgs_station(value: str) -> str:
    if not re.fullmatch(r"(?:(?i:USGS)-)?\d{8,15}|(?!(?i:USGS)-)[A-Za-z]\w+-[\w.-]+", value):
        raise ValueError(
            f"{quoted(value)} is not a station's number; give its 8 to 15 digits in quotes, "
            'with the zeros that it begins with, such as "01646500"'
        )
    return value


UsgsStation = Annotated[str, AfterValidator(_usgs_station)]


class ServiceSeries(Form):
    """The period of a series that is downloaded."""

    start: Day | None = None
    """The first day, such as 2010-01-01. Default, for USGS daily values only: 30 years back."""
    end: Day | None = None
    """The last day. Default: the day of each run."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise ValueError(f'"end" ({self.end}) is before "start" ({self.start}); swap them')
        return self


class UsgsSeries(ServiceSeries):
    """A series from the USGS Water Data API."""

    usgs: UsgsStation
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

    @field_validator("parameter")
    @classmethod
    def _code(cls, value: str | None) -> str | None:
        if value is not None and not re.fullmatch(r"\d{1,5}", value):
            raise ValueError(f'{quoted(value)} is not a parameter code; give one such as "00060"')
        return value and value.zfill(5)


class NoaaSeries(ServiceSeries):
    """A series from the NOAA CO-OPS API."""

    start: Day
    """The first day, such as 2010-01-01."""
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


def _from_environment(what: str, value: str) -> None:
    """The site file's keys are kept with the results. No error here repeats a value."""
    if "${" in VARIABLE.sub("", value):
        raise ValueError("a variable is not well written; write it as ${NAME}")
    if _SECRET_NAME.fullmatch(what) and value and not VARIABLE.search(value):
        raise ValueError(
            f"its {quoted(what)} is a secret, and would be stored with the results; put it in a "
            "variable of the environment, and write ${NAME} in its place"
        )


class UrlSeries(FileKeys):
    """A series at any web address, which is read as a file is."""

    url: str
    """The address, in quotes. For a secret, write ${NAME}, and set NAME in the environment."""
    headers: dict[str, str] = Field(default_factory=dict)
    """Headers for that address's own host, such as {X-API-Key: "${NAME}"}."""

    @field_validator("url")
    @classmethod
    def _address(cls, value: str) -> str:
        value = value.strip()
        try:
            parts = urlsplit(value)
            is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_sound = False
        if not is_sound or "${" in (parts.hostname or "") or not value.isprintable():
            raise ValueError(
                "only an address that begins with http:// or https:// and its host is fetched; "
                'for a file on this machine, use "file"'
            )
        user = ("password", parts.password or parts.username or "")
        for name, item in (("", value), user, *parse_qsl(parts.query)):
            _from_environment(name, item)
        return value

    @field_validator("headers")
    @classmethod
    def _headers(cls, headers: dict[str, str]) -> dict[str, str]:
        for name, value in headers.items():
            if not (re.fullmatch(r"[\w-]+", name, re.ASCII) and re.fullmatch(r"[ -~]+", value)):
                raise ValueError("a header takes a name and a value in plain ASCII, on one line")
            _from_environment(name, value)
        return headers


class RatingTable(Table):
    """A rating's rows: a table, or the gaugings that the USGS made at one of its stations."""

    usgs: UsgsStation | None = None
    """The station whose gaugings are downloaded, or with `file`, whose gaugings that holds."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.usgs and self.file is None and self.points is None:
            if idle := [key for key in Table.model_fields if self.given(key)]:
                raise ValueError(f'"{idle[0]}" does nothing for gaugings that are downloaded')
        elif (self.file is None) == (self.points is None):
            raise ValueError('give either "file" or "points", or a station as "usgs"')
        return self
