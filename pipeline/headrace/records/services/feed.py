"""What the cache needs to know of a service."""

from abc import ABC, abstractmethod
from datetime import date
from typing import Any, TypeAlias

from numpy.typing import NDArray

from headrace.records.reader import Readings

# Arrays of one length. "time" is among them, and "provisional" flags values that may be revised.
Columns: TypeAlias = dict[str, NDArray[Any]]


class Feed(ABC):
    """One record of one station, which can be downloaded by whole days.

    `origin` names it for the user, and `identity` is all that decides what a download holds.
    `span` is the most days in one download, and `overlap` the days for which new values change.
    `remedy` is what to check when the service has nothing.
    """

    origin: str
    identity: tuple[str, ...]
    span: int
    overlap: int
    remedy: str

    @abstractmethod
    def download(self, first: date, last: date) -> Columns:
        """All rows of these days, or else a ServiceError."""

    @abstractmethod
    def readings(self, rows: Columns) -> Readings:
        """The series that the site asks for."""
