"""A plugin's part of the report. It is all data, so the report escapes it and sets its units."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from headrace.common.text import Amount

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Chart:
    """`draw` fills an empty Matplotlib figure. `aspect` is its height over its width.

    `caption` says what to see in it, and `alt` describes it to one who cannot.
    """

    draw: Callable[["Figure"], None]
    caption: str
    alt: str
    aspect: float = 0.55


@dataclass(frozen=True)
class Row:
    """A line of a section's table. A number is in `unit`, and is shown in the reader's units."""

    label: str
    value: float | str
    unit: str = ""


@dataclass(frozen=True)
class Section:
    """A titled part of the report: paragraphs of plain text, then a table, then charts."""

    title: str
    paragraphs: Sequence[str] = ()
    rows: Sequence[Row] = ()
    charts: Sequence[Chart] = ()


def _in_si(value: float, unit: str) -> str:
    return str(Amount(value, unit))


@dataclass(frozen=True)
class SectionContext:
    """One assessed turbine, as a section builder sees it.

    `results` is the results Dataset at this turbine, and `details` its model's own figures.
    `length_unit` is "m" or "ft", and `length_scale` takes metres to it, for drawings.
    `show(3.0, "m")` writes a figure in the reader's units, for a paragraph or a caption.
    """

    name: str
    model: str
    details: Mapping[str, Any]
    results: "xr.Dataset"
    colour: str
    length_unit: str
    length_scale: float
    show: Callable[[float, str], str] = _in_si


SectionBuilder: TypeAlias = Callable[[SectionContext], Iterable[Section]]
