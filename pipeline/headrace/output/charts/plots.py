"""What a chart shows, as plain data in the units of the results."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from headrace.common.text import listed
from headrace.output.charts.pens import Pen


@dataclass(frozen=True)
class Axis:
    """An axis whose values are in `unit`, as `Display` knows it, or "time" for days since 1970.

    It runs from `low` to `high`; None is as far as the marks go. `ticks` name its places.
    """

    title: str
    unit: str = "1"
    low: float | None = 0.0
    high: float | None = None
    ticks: Sequence[tuple[float, str]] = ()


@dataclass(frozen=True)
class Mark:
    """A series. One with a `label` stands in the legend.

    An "area" is a line that is shaded down to zero, and a "solid" is filled so, with no line. A
    "level" lies across the chart at `y`, and an "upright" at `x`.
    """

    x: ArrayLike
    y: ArrayLike
    pen: Pen
    label: str = ""
    kind: Literal["line", "area", "solid", "dots", "points", "ring", "level", "upright"] = "line"


@dataclass(frozen=True)
class Plot:
    """A chart. `caption` says what to see in it."""

    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    caption: str

    @property
    def alt(self) -> str:
        """Its description for a screen reader."""
        named = [mark.label for mark in self.marks if mark.label]
        showing = f", showing {listed(named)}" if named else ""
        return f"Chart of {self.y.title} against {self.x.title or 'time'}{showing}. {self.caption}"


SHARE_OF_TIME = Axis("Share of the time that it is exceeded", "share", 0, 1)
