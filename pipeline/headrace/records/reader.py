"""The contract of a file reader that a plugin registers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats, Times
from headrace.records.series import Profile
from headrace.records.sources.encodings import opening_text, to_utf8
from headrace.site.blocks.location import Location
from headrace.site.series.files import FileSeries


@dataclass(frozen=True)
class Request:
    """What a reader is asked for.

    `series` is velocity, direction, depth, head or discharge. `path` names the file in messages.
    `data` is its content, unpacked. Of the user's `options`, a reader honours `column`, `bin`
    and `station`; Headrace itself applies `unit`, `timezone`, `missing` and `ice`. `location` is
    the site's, if it gives one.
    """

    series: str
    path: str
    data: bytes = field(repr=False)
    options: FileSeries
    location: Location | None = None

    @cached_property
    def start(self) -> str:
        """The first 64 kB as text, for recognising a format. Binary data raises no error."""
        return opening_text(self.data)

    def text(self) -> str:
        """The whole file, decoded, with a line feed at the end of each line."""
        return to_utf8(self.data, self.path, self.options.encoding).data.decode(errors="replace")


@dataclass(frozen=True)
class Readings:
    """A series as its file has it: one entry for each row, in any order.

    `time` is datetime64, with NaT where it cannot be read. `values` has NaN where there is no
    reading. `unit` is the one that the file states, if any. `zone` is the one that `time` is in,
    such as "UTC", "UTC-05:00" or "Europe/Vienna", or None where the file states none.

    `ice` flags samples. For a velocity, `direction` is where the water goes in degrees from
    north, `depth` is in m, and a `profile` has its speeds in `unit` and its distances in m.
    `predicted` marks a tidal prediction. `missing` holds the codes that the file declares for no
    reading. `kept` is the number of rows that were read, where `values` are derived from them and
    are more. `dropped` counts, by reason, the rows that the reader itself left out. `format` is
    shown in place of the reader's name.
    """

    time: Times
    values: Floats
    unit: str = ""
    zone: str | None = None
    column: str = ""
    format: str = ""
    ice: Flags | None = None
    direction: Floats | None = None
    depth: Floats | None = None
    profile: Profile | None = None
    predicted: bool = False
    missing: tuple[float, ...] = ()
    kept: int | None = None
    dropped: Mapping[str, int] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()


class Reader(ABC):
    """A file format that is recognised by its content."""

    name: ClassVar[str]

    @abstractmethod
    def recognises(self, request: Request) -> bool:
        """Whether the file has this format. Every file is offered, so look only at its start."""

    @abstractmethod
    def read(self, request: Request) -> Readings:
        """The series that is asked for. Raise DataError where that would take a guess."""
