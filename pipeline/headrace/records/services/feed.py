"""What the cache needs to know of a service."""

import hashlib
from abc import ABC, abstractmethod
from dataclasses import replace
from datetime import date
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from headrace.records.reader import Readings
from headrace.records.series import Series

# Arrays of one length. "time" is among them, and "provisional" flags values that may be revised.
Columns: TypeAlias = dict[str, NDArray[Any]]


class Feed(ABC):
    """One record of one station, which can be downloaded by whole days.

    `origin` names it for the user, and `identity` is all that decides what a download holds.
    `span` is the most days in one download, and `overlap` the days for which new values change.
    `remedy` is what to check when the service has nothing. `pause` is the seconds between two
    downloads. One that `is_blank_in_outage` says that it has no data when it is out of order.
    """

    origin: str
    identity: tuple[str, ...]
    span: int
    overlap: int
    remedy: str
    pause = 0.0
    is_blank_in_outage = False

    @abstractmethod
    def download(self, first: date, last: date) -> Columns:
        """All rows of these days, or else a ServiceError."""

    @abstractmethod
    def readings(self, rows: Columns) -> Readings:
        """The series that the site asks for."""


def with_checksum(series: Series) -> Series:
    """It is of the data alone, and so the same however and whenever they were downloaded."""
    digest = hashlib.sha256(series.time.astype("<i8").tobytes())
    bins = (series.profile.speed, series.profile.distance) if series.profile else ()
    for values in (series.values, series.ice, series.direction, series.depth, *bins):
        if values is not None:
            digest.update(np.nan_to_num(values.astype("<f8"), nan=np.inf).tobytes())
    return replace(series, source=replace(series.source, checksum=digest.hexdigest()))
