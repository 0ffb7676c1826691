"""The contract of a file reader that a plugin registers."""

from abc import ABC, abstractmethod
from typing import ClassVar

from headrace.records.series import Series
from headrace.site.files import FileSeries


class Reader(ABC):
    """A file format that is recognised by its content."""

    name: ClassVar[str]

    @abstractmethod
    def recognises(self, start: bytes) -> bool:
        """Whether a file that begins with these bytes has this format."""

    @abstractmethod
    def read(self, spec: FileSeries, name: str) -> Series:
        """The series `name` from the file."""
