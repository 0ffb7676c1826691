"""A current profiler's bins: their positions, and which of them are valid."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from headrace.common.errors import DataError
from headrace.common.findings import Finding
from headrace.common.numeric import GRAVITY, Floats, Indices, Times
from headrace.common.text import percent
from headrace.records.reader import Readings
from headrace.records.series import Profile

METRES_PER_DECIBAR = 1e4 / (1025 * GRAVITY)
# The wider of the two usual angles, which distrusts the more bins.
USUAL_BEAM_ANGLE = 25.0
_DEEPEST_SEA = 11_000.0
# A pressure sensor in air reads within an atmosphere of zero.
_IN_AIR = -11.0


@dataclass(frozen=True)
class Currents:
    """Speeds by (sample, bin), with the direction that the water goes to, where it is known."""

    time: Times
    speed: Floats
    direction: Floats | None
    unit: str
    column: str


@dataclass(frozen=True)
class PlacedBins:
    """The bins' place in the water as in a `Profile`, with NaN for a bin that is no good."""

    distance: Floats
    from_bed: bool
    depth: Floats | None = None
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class Mount:
    """An instrument: each bin's `rise` above it, which is negative if it looks down, its own
    `submergence` at each sample, and its `height` above the bed. All are in m."""

    rise: Floats
    submergence: Floats | None
    height: float | None
    beam_angle: float


def bearing(east: Floats, north: Floats) -> Floats:
    """Degrees clockwise from north."""
    return np.asarray(np.degrees(np.arctan2(east, north)) % 360)


def possible_depths(metres: Floats, findings: list[Finding]) -> Floats:
    """An instrument's depths, with NaN for those that no water has."""
    impossible = (metres > _DEEPEST_SEA) | (metres < _IN_AIR)
    if impossible.any():
        message = (
            f"{impossible.sum():,} of the profiler's pressures or depths cannot be true, and are "
            "not used to place its bins."
        )
        findings.append(Finding("info", "pressure_unsound", message))
    return np.where(impossible, np.nan, metres)


def place(mount: Mount, is_height_given: bool) -> PlacedBins:
    """Place the bins of an instrument, and strike out those that the surface or the bed spoils."""
    if np.nanmedian(mount.rise) < 0:
        return _looking_down(mount)
    findings = []
    rise = mount.rise
    if mount.submergence is None:
        message = (
            "The profiler's file does not say where the surface was, so bins that echoes from the "
            "surface spoil could not be left out."
        )
        remedy = "Remove those bins from the file, or add the instrument's pressure to it."
        findings.append(Finding("warning", "surface_unknown", message, remedy))
    else:
        rise = _clear_of_boundary(rise, mount.submergence, mount.beam_angle)
        if mount.height is None:
            return PlacedBins(mount.submergence[:, None] - rise, from_bed=False)
    height = mount.height or 0.0
    if not is_height_given:
        source = "as its file implies" if height else "since its file gives no height"
        findings.append(
            Finding(
                "info" if height else "warning",
                "instrument_height",
                "The profiler is taken to stand {height:m} above the bed, {source}. That sets the "
                "height of each bin.",
                'Give "instrument_height" if it stood otherwise.',
                values={"height": height, "source": source},
            )
        )
    depth = None if mount.submergence is None else mount.submergence + height
    return PlacedBins(rise + height, True, depth, tuple(findings))


def _looking_down(mount: Mount) -> PlacedBins:
    findings = []
    drop = -mount.rise
    if mount.submergence is None:
        message = (
            "The profiler looks down, and its file does not say how deep it hung. It is taken to "
            "be at the surface."
        )
        remedy = "Add the instrument's depth or pressure to the file."
        findings.append(Finding("warning", "instrument_height", message, remedy))
    submergence = np.zeros(1) if mount.submergence is None else _filled(mount.submergence)
    depth = None
    if mount.height is None:
        message = (
            "The profiler's file does not say where the bed was. Bins below the site's depth are "
            "not used at the rotor, but those just above it may be spoilt by echoes from the bed."
        )
        remedy = 'Give its height above the bed as "instrument_height".'
        findings.append(Finding("info", "bed_unknown", message, remedy))
    else:
        drop = _clear_of_boundary(drop, np.array([mount.height]), mount.beam_angle)
        depth = submergence + mount.height
    return PlacedBins(submergence[:, None] + drop, False, depth, tuple(findings))


def _filled(depths: Floats) -> Floats:
    """Fill missing pressure readings with the typical value."""
    return np.where(np.isnan(depths), np.nanmedian(depths), depths)


def _clear_of_boundary(reach: Floats, boundary: Floats, beam_angle: float) -> Floats:
    """Mask the bins with side-lobe interference, which begins at cos(angle) of the range."""
    size = np.nanmedian(np.abs(np.diff(reach))) if reach.shape[-1] > 1 else 0.0
    limit = _filled(boundary)[:, None] * np.cos(np.radians(beam_angle)) - size / 2
    return np.where(reach <= limit, reach, np.nan)


def profile_readings(currents: Currents, placed: PlacedBins) -> Readings:
    """The profile, with the mean over its good bins as the velocity."""
    shape = currents.speed.shape
    distance = np.broadcast_to(placed.distance, shape)
    measured = np.isfinite(currents.speed)
    good = measured & (distance >= 0)
    if measured.any() and not good.any():
        raise DataError(
            "none of its bins lies in the water, clear of the surface and the bed; check its "
            'pressure and depths, or take one bin with "bin"'
        )
    findings = list(placed.findings)
    if spoilt := int((measured & ~good).sum()):
        message = (
            f"{percent(spoilt / measured.sum())} of the profiler's readings are left out, since "
            "they lie outside the water, or where echoes from the surface or the bed spoil them."
        )
        findings.append(Finding("info", "bins_dropped", message))
    used = good.any(axis=0)
    speed = np.where(good, currents.speed, np.nan)[:, used]
    direction = None if currents.direction is None else currents.direction[:, used]
    profile = Profile(np.abs(speed), distance[:, used], "bed" if placed.from_bed else "surface")
    return replace(
        mean_readings(replace(currents, speed=speed, direction=direction)),
        column=f"{currents.column}, {used.sum()} bins",
        depth=None if placed.depth is None else np.broadcast_to(placed.depth, shape[0]),
        profile=profile,
        findings=tuple(findings),
    )


def mean_readings(currents: Currents) -> Readings:
    """The mean speed over the bins, and the direction of their summed flow."""
    speed, direction = currents.speed, None
    count = np.isfinite(speed).sum(axis=1)
    mean = np.where(count > 0, np.nansum(speed, axis=1) / np.maximum(count, 1), np.nan)
    if currents.direction is not None:
        angle = np.radians(currents.direction)
        east, north = (np.nansum(np.abs(speed) * part(angle), axis=1) for part in (np.sin, np.cos))
        direction = np.where(np.hypot(east, north) > 0, bearing(east, north), np.nan)
    return Readings(currents.time, mean, currents.unit, "UTC", currents.column, direction=direction)


def one_bin(currents: Currents, number: int) -> Readings:
    """The velocity in one bin alone, counted from 1."""
    count = currents.speed.shape[1]
    if number > count:
        raise DataError(f'it has no bin {number}; give as "bin" a number from 1 to {count}')
    direction = None if currents.direction is None else currents.direction[:, [number - 1]]
    speed, column = currents.speed[:, [number - 1]], f"{currents.column}, bin {number}"
    return mean_readings(replace(currents, speed=speed, direction=direction, column=column))


def by_level(currents: Currents, level: Floats) -> tuple[Currents, Floats]:
    """Give each level a bin of its own, where rows close up over the bins that they lack."""
    known = np.isfinite(level)
    levels, bins = np.unique(level[known], return_inverse=True)
    if not 0 < len(levels) <= 2 * level.shape[1]:  # the levels move with the tide
        return currents, level

    def spread(values: Floats) -> Floats:
        result = np.full((len(level), len(levels)), np.nan)
        result[np.nonzero(known)[0], bins] = values[known]
        return result

    direction = None if currents.direction is None else spread(currents.direction)
    return replace(currents, speed=spread(currents.speed), direction=direction), levels


@dataclass(frozen=True)
class Stacking:
    """Turns a table with one row for each time and bin into arrays by (sample, bin)."""

    time: Times
    sample: Indices
    bin: Indices

    @classmethod
    def of(cls, time: Times) -> "Stacking":
        """The rows that share a time are its bins, in the order of the file."""
        distinct, sample = np.unique(time, return_inverse=True)
        bins = pd.Series(sample).groupby(sample).cumcount().to_numpy()
        bins = np.where(np.isnat(time), 0, bins)
        if len(time) and len(distinct) * (bins.max() + 1) > 20 * len(time) + 1_000_000:
            raise DataError("its rows do not form profiles, since a few times hold most of them")
        return cls(distinct, sample, bins.astype(np.intp))

    def __call__(self, values: Floats) -> Floats:
        stacked = np.full((len(self.time), self.bin.max(initial=0) + 1), np.nan)
        stacked[self.sample, self.bin] = values
        return stacked
