"""Sites on a plain grid of latitude and longitude, which needs no map tiles."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

WIDTH, HEIGHT = 640, 420
LEFT, RIGHT, TOP, BOTTOM = 92, 628, 12, 386
# In degrees, so that one site, or several on one reach, still get a grid.
_LEAST_SPAN = 0.05
_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 90, 180)
_MOST_LINES = 5


@dataclass(frozen=True)
class Plot:
    """Positions in the drawing: each place's, and each grid line's with its label."""

    points: list[tuple[float, float]]
    meridians: list[tuple[float, str]]
    parallels: list[tuple[float, str]]
    size: tuple[int, int] = (WIDTH, HEIGHT)
    frame: tuple[int, int, int, int] = (LEFT, TOP, RIGHT, BOTTOM)


def plot_places(places: Sequence[tuple[float, float]]) -> Plot:
    """Lay out (latitude, longitude) pairs, with a kilometre as long east as north at the centre."""
    norths = [latitude for latitude, _ in places]
    easts = _unwrapped([longitude for _, longitude in places])
    north, east = (min(norths) + max(norths)) / 2, (min(easts) + max(easts)) / 2
    squeeze = max(math.cos(math.radians(north)), 0.1)
    tall = max(max(norths) - min(norths), _LEAST_SPAN) * 1.2
    wide = max(max(easts) - min(easts), _LEAST_SPAN) * 1.2 * squeeze
    per_north = min((BOTTOM - TOP) / tall, (RIGHT - LEFT) / wide)
    per_east = per_north * squeeze

    def x(longitude: float) -> float:
        return round((LEFT + RIGHT) / 2 + (longitude - east) * per_east, 1)

    def y(latitude: float) -> float:
        return round((TOP + BOTTOM) / 2 - (latitude - north) * per_north, 1)

    meridians = _lines(east, 0.88 * (RIGHT - LEFT) / per_east)
    parallels = _lines(north, 0.94 * (BOTTOM - TOP) / per_north)
    return Plot(
        [(x(e), y(n)) for n, e in zip(norths, easts, strict=True)],
        [(x(line), _label((line + 180) % 360 - 180, "EW")) for line in meridians],
        [(y(line), _label(line, "NS")) for line in parallels if abs(line) <= 90],
    )


def _unwrapped(longitudes: Sequence[float]) -> list[float]:
    """The same longitudes cut at their widest gap, so that neighbours across 180° stay so."""
    ring = sorted(longitude % 360 for longitude in longitudes)
    start = max(zip(ring, [ring[-1] - 360, *ring], strict=False), key=lambda p: p[0] - p[1])[0]
    return [value % 360 + (360 if value % 360 < start else 0) for value in longitudes]


def _lines(centre: float, span: float) -> Iterator[float]:
    step = next((step for step in _STEPS if span / step <= _MOST_LINES), _STEPS[-1])
    first, last = math.ceil((centre - span / 2) / step), math.floor((centre + span / 2) / step)
    return (count * step for count in range(first, last + 1))


def _label(degrees: float, sides: str) -> str:
    size = abs(round(degrees, 2))
    return f"{size:g}°" + ("" if size in (0, 180) else sides[degrees < 0])
