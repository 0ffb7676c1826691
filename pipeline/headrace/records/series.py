"""What reading gives: a series in SI, and an account of where it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats, Indices, Times


@dataclass(frozen=True)
class Source:
    """What was read, for `headrace check` and the report.

    `origin` is a file's path, a service with its station, or "the site file". `unit` is the one
    in the data. `dropped` counts the rows that were left out, by reason. `checksum` is the
    SHA-256 of a service's data; files are summed where the site names them.
    """

    origin: str
    format: str
    column: str = ""
    unit: str = ""
    zone: str = ""
    kept: int = 0
    dropped: Mapping[str, int] = field(default_factory=dict)
    checksum: str = ""


@dataclass(frozen=True)
class Profile:
    """Speeds in depth bins: `speed` is (sample, bin) in m/s, with NaN for a bad bin.

    `distance` is each bin's centre in m, up from the bed or down from the surface. It is (bin,)
    or (sample, bin).
    """

    speed: Floats
    distance: Floats
    reference: Literal["bed", "surface"]


@dataclass(frozen=True)
class Series:
    """A record in SI, or in degrees for a direction.

    `time` is UTC as datetime64[us], rising, with no instant twice. `values` are finite, but for
    NaN at a sample that is flagged as `ice` and has no reading. A velocity may be signed.

    A velocity's file may also give the `direction` that the water goes to, the water's `depth`
    (both NaN where unknown), and a `profile`, whose mean over the bins is then in `values`.
    `predicted` marks a tidal prediction, as against a measurement.
    """

    time: Times
    values: Floats
    source: Source
    findings: tuple[Finding, ...] = ()
    ice: Flags | None = None
    direction: Floats | None = None
    depth: Floats | None = None
    profile: Profile | None = None
    predicted: bool = False

    def without(self, rows: Indices) -> "Series":
        """The series with the samples at `rows` left out."""
        arrays = {
            key: getattr(self, key) for key in ("time", "values", "ice", "direction", "depth")
        }
        kept: dict[str, Any] = {
            key: np.delete(array, rows) for key, array in arrays.items() if array is not None
        }
        if profile := self.profile:
            distance = profile.distance
            distance = np.delete(distance, rows, 0) if distance.ndim == 2 else distance
            kept["profile"] = Profile(
                np.delete(profile.speed, rows, 0), distance, profile.reference
            )
        return replace(self, **kept)


def when(instant: np.datetime64) -> str:
    """An instant as a message gives it."""
    return str(np.datetime_as_string(instant, "m")).replace("T", " ").removesuffix(" 00:00")


@dataclass(frozen=True)
class TableData:
    """Finite columns in SI, by `Column.name`, in the order of the rows as they were written."""

    numbers: Mapping[str, Floats]
    source: Source
    findings: tuple[Finding, ...] = ()
    texts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
