"""Draws plots and plugins' charts with Matplotlib, as SVG that can stand inside a page."""

import io
import logging
import re
import threading
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from headrace.common.text import NOT_XML
from headrace.contracts.registry import failure_text
from headrace.contracts.sections import Chart
from headrace.output.charts.pens import GRID, INK, MUTED, TURBINES
from headrace.output.charts.plots import Axis, Mark, Plot
from headrace.output.display import Display, significant

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.transforms import Bbox

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MAX_LETTERS = 40

logger = logging.getLogger(__name__)

# A chart is as wide as a phone, and a wider page sets two side by side, so its text is never small.
WIDTH, HEIGHT = 400, 250
_FONT = 12
_LETTER = 0.6 * _FONT
_POINTS_PER_INCH = 72
# Matplotlib's settings are global, and a cluster's worker may render in several threads.
_LOCK = threading.RLock()
# The browser draws the text with its own fonts, and a drawing grows to hold what does not fit.
_HARMLESS = "Glyph .* missing|Matplotlib currently does not support|constrained_layout not applied"
_DECIMALS = re.compile(r"(\.\d\d)\d+")
_FONT_FAMILY = re.compile(r"font-family:[^;]*;? ?")
_PLACES = ("d", "x", "y")


@dataclass(frozen=True)
class DrawnAxis:
    """An axis as it is drawn. Its places are in the units of the results."""

    title: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]


def _drawn_axis(
    axis: Axis, series: Sequence[ArrayLike], show: Display, *, tight: bool = False
) -> DrawnAxis:
    """The axis that covers all of `series`. Unless it is `tight`, it ends on a tick."""
    low, high = _range(axis, series)
    if axis.ticks:
        return DrawnAxis(axis.title, low, high, axis.ticks)
    if axis.unit in ("time", "calendar"):
        return _dates(axis, low, high)
    from matplotlib.ticker import MaxNLocator

    scale = show.scale([low, high], axis.unit)
    locator = MaxNLocator(5, steps=[1, 2, 2.5, 5, 10])
    shown = np.asarray(locator.tick_values(low * scale.factor, high * scale.factor))
    if not tight:
        low = min(low, shown[0] / scale.factor)
        high = shown[-1] / scale.factor if axis.high is None else high
    slack = 1e-9 * (high - low)
    ticks = [
        (at, significant(value if abs(at) > slack else 0, 9, trim=True))
        for value, at in zip(shown, shown / scale.factor, strict=True)
        if low - slack <= at <= high + slack
    ]
    return DrawnAxis(f"{axis.title} ({scale.unit})" if scale.unit else axis.title, low, high, ticks)


def _range(axis: Axis, series: Sequence[ArrayLike]) -> tuple[float, float]:
    values = np.concatenate([np.asarray(part, float).ravel() for part in series])
    values = values[np.isfinite(values)]
    least, most = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    low = least if axis.low is None else min(axis.low, least)
    high = most if axis.high is None else axis.high
    if high - low > 1e-12 * abs(high):
        return low, high
    margin = 0.1 * abs(high) or 1.0
    return (low - margin if axis.low is None else low), high + margin


def _dates(axis: Axis, low: float, high: float) -> DrawnAxis:
    from matplotlib.dates import AutoDateLocator

    start, end = (_EPOCH + timedelta(days) for days in (low, high))
    locator: Any = AutoDateLocator
    places = locator(UTC, minticks=2, maxticks=7).tick_values(start, end)
    inside = [at for at in places if low <= at <= high] or [low, high]
    times = [_EPOCH + timedelta(seconds=round(at * 86400)) for at in inside]
    if axis.unit == "calendar":
        return DrawnAxis(axis.title, low, high, [*zip(inside, _labels(times, "%b"), strict=True)])
    # The title gives what the ticks leave out.
    if any(time.hour or time.minute or time.second for time in times):
        form = "%H:%M:%S" if any(time.second for time in times) else "%H:%M"
        title = f"Time (UTC), from {start.day} {start:%B %Y}"
    elif any(time.day > 1 for time in times):
        form, title = "%d %b", "–".join(dict.fromkeys([str(start.year), str(end.year)]))
    else:
        form, title = "%b %Y" if any(time.month > 1 for time in times) else "%Y", axis.title
    ticks = [*zip(inside, _labels(times, form), strict=True)]
    is_crowded = sum(len(label) for _, label in ticks) > _MAX_LETTERS
    return DrawnAxis(title, low, high, ticks[:: 2 if is_crowded else 1])


def _labels(times: Sequence[datetime], form: str) -> list[str]:
    labels = [time.strftime(form) for time in times]
    return [label.lstrip("0") for label in labels] if form.startswith("%d") else labels


@dataclass(frozen=True)
class Picture:
    """A chart's SVG, or why there is none."""

    svg: Markup | None
    failure: str = ""


class Canvas:
    """Draws the charts of one page, and keeps their ids apart."""

    def __init__(self, show: Display) -> None:
        self._show = show
        self._count = 0

    def plot(self, plot: Plot) -> Picture:
        return self._picture(partial(_plot_file, plot, self._show), plot.alt)

    def chart(self, chart: Chart) -> Picture:
        """Draw a plugin's chart."""
        return self._picture(partial(_chart_file, chart), chart.alt)

    def _picture(self, draw: Callable[[], str], alt: str) -> Picture:
        import matplotlib

        self._count += 1
        try:
            with _LOCK, matplotlib.rc_context(_style()), warnings.catch_warnings():
                warnings.filterwarnings("ignore", _HARMLESS)
                return Picture(inline_svg(draw(), f"c{self._count}-", alt))
        except (Exception, SystemExit) as error:
            logger.debug("a chart failed", exc_info=True)
            return Picture(None, failure_text(error))


def _figure(height: float) -> "Figure":
    from matplotlib.backends.backend_svg import FigureCanvasSVG
    from matplotlib.figure import Figure

    size = (WIDTH / _POINTS_PER_INCH, height / _POINTS_PER_INCH)
    return FigureCanvasSVG(Figure(size, _POINTS_PER_INCH, frameon=False)).figure


def _file(figure: "Figure", bounds: "Bbox | None" = None) -> str:
    figure.savefig(file := io.StringIO(), format="svg", bbox_inches=bounds, metadata={"Date": None})
    return file.getvalue()


def _style() -> Any:
    """The report's look, which no matplotlibrc of the user's changes."""
    import matplotlib
    from matplotlib.rcsetup import cycler

    theirs = matplotlib.rcParams
    undone = {
        key: value
        for key, value in dict.items(matplotlib.rcParamsDefault)
        if not key.startswith("backend") and dict.get(theirs, key) != value
    }
    return undone | {
        "svg.fonttype": "none",
        "svg.hashsalt": "headrace",
        "text.parse_math": False,
        "text.usetex": False,
        "font.family": "DejaVu Sans",
        "font.size": _FONT - 1,
        "text.color": INK,
        "axes.titley": 1.0,
        "axes.titlesize": _FONT,
        "axes.edgecolor": MUTED,
        "axes.labelcolor": MUTED,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.prop_cycle": cycler(color=[pen.colour for pen in TURBINES]),
        "xtick.color": MUTED,
        "ytick.color": MUTED,
        "grid.color": GRID,
        "legend.frameon": False,
        "lines.scale_dashes": False,
        "path.simplify_threshold": 0.05,
    }


def _chart_file(chart: Chart) -> str:
    from matplotlib.ticker import LogFormatter, NullFormatter
    from matplotlib.transforms import Bbox

    chart.draw(figure := _figure(WIDTH * chart.aspect))
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        # A logarithmic axis writes its labels in mathtext, which is off.
        if isinstance(axis.get_major_formatter(), LogFormatter):
            axis.set_major_formatter(lambda value, _: significant(value, trim=True))
            axis.set_minor_formatter(NullFormatter())
    if figure.get_layout_engine() is None and _has_default_margins(figure):
        figure.set_layout_engine("constrained")
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    # What still hangs over the edge, such as a legend beside equal axes, widens the drawing.
    return _file(figure, Bbox.union([figure.bbox_inches, figure.get_tightbbox().padded(0.02)]))


def _has_default_margins(figure: "Figure") -> bool:
    from matplotlib.figure import SubplotParams

    on_grid = bool(figure.axes) and all(axes.get_subplotspec() for axes in figure.axes)
    return on_grid and vars(figure.subplotpars) == vars(SubplotParams())


def _plot_file(plot: Plot, show: Display) -> str:
    figure = _figure(HEIGHT)
    across = [mark.x for mark in plot.marks if mark.kind != "level"]
    x = _drawn_axis(plot.x, across, show, tight=True)
    y = _drawn_axis(plot.y, [mark.y for mark in plot.marks if mark.kind != "upright"], show)
    overhang = _LETTER * max(len(label) for _, label in x.ticks) / 2
    left = max(10 + _LETTER * max(len(label) for _, label in y.ticks), overhang)
    right, bottom, top = max(overhang, 12), 42 if x.title else 24, 26
    box = (left / WIDTH, bottom / HEIGHT, 1 - (left + right) / WIDTH, 1 - (bottom + top) / HEIGHT)
    # Matplotlib's own ticks would take more time than all the rest of a chart.
    axes = figure.add_axes(box, xlim=(x.low, x.high), ylim=(y.low, y.high), frameon=False)
    axes.set_axis_off()
    _draw_axes(axes, x, y)
    words = {"color": MUTED, "size": _FONT}
    figure.text(0, 1 - _FONT / HEIGHT, y.title, words)
    figure.text(box[0] + box[2] / 2, 5 / HEIGHT, x.title, words, ha="center")
    for mark in plot.marks:
        _draw_mark(axes, mark)
    return _file(figure)


def _draw_axes(axes: "Axes", x: DrawnAxis, y: DrawnAxis) -> None:
    across, up = (x.high - x.low) / WIDTH, (y.high - y.low) / HEIGHT
    grid = [(x.low, at, x.high, at) for at, _ in y.ticks]
    base = [(x.low, max(y.low, 0), x.high, max(y.low, 0))]
    base += [(at, y.low, at, y.low - 5 * up) for at, _ in x.ticks]
    for strokes, colour in ((grid, GRID), (base, MUTED)):
        path = np.insert(np.reshape(strokes, (-1, 2, 2)), 2, np.nan, axis=1).reshape(-1, 2)
        axes.plot(*path.T, color=colour, linewidth=0.8, clip_on=False, zorder=0)
    words = {"color": MUTED, "size": _FONT}
    for at, label in x.ticks:
        axes.text(at, y.low - 24 * up, label, words, ha="center")
    for at, label in y.ticks:
        axes.text(x.low - 7 * across, at - 5.5 * up, label, words, ha="right")


def _draw_mark(axes: "Axes", mark: Mark) -> None:
    pen = mark.pen
    x, y = np.asarray(mark.x, float), np.asarray(mark.y, float)
    style = (0, pen.dashes) if pen.dashes else "-"
    line: dict[str, Any] = {"color": pen.colour, "linewidth": pen.width, "linestyle": style}
    if mark.kind == "level":
        x, y = np.array(axes.get_xlim()), np.full(2, y)
    elif mark.kind == "upright":
        x, y = np.full(2, x), np.array(axes.get_ylim())
    elif mark.kind == "area":
        axes.fill([x[0], *x, x[-1]], [0, *y, 0], color=pen.colour, alpha=0.1, linewidth=0)
    elif mark.kind == "solid":
        axes.fill([x[0], *x, x[-1]], [0, *y, 0], color=pen.colour, linewidth=0)
        return
    elif mark.kind == "points":
        line |= {"marker": "o", "markersize": 3.5}
    elif mark.kind == "dots":
        size, alpha = (5, 1) if x.size < 60 else (2.6, 0.55)
        line |= {"linestyle": "", "marker": "o", "markersize": size, "alpha": alpha, "mew": 0}
    elif mark.kind == "ring":
        line |= {"linestyle": "", "marker": "o", "markersize": 11, "mfc": "none", "mew": 1.6}
    # A mark on the frame is drawn whole. Only one that leaves the chart is cut off.
    axes.plot(x, y, clip_on=bool((y > axes.get_ylim()[1]).any()), **line)


def inline_svg(document: str, prefix: str, alt: str) -> Markup:
    """The drawing, sized by its page and set in the page's font. Its ids begin with `prefix`."""
    root = ElementTree.fromstring(NOT_XML.sub("\ufffd", document))
    for element in root.iter():
        element.tag = _local(element.tag)
        element.attrib = {
            _local(name): _attribute(_local(name), value, prefix)
            for name, value in element.attrib.items()
        }
        element.tail = None
        if element.tag not in ("text", "tspan"):
            element.text = None
    for parent in list(root.iter()):
        # Matplotlib's one style rule would reach the whole page.
        parent[:] = [child for child in parent if child.tag not in ("metadata", "style")]
        if parent.tag == "g":
            parent.attrib.pop("id", None)
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": alt}
    return Markup(ElementTree.tostring(root, encoding="unicode"))


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attribute(name: str, value: str, prefix: str) -> str:
    if name in _PLACES:
        return " ".join(_DECIMALS.sub(r"\1", value).split())
    if name == "id":
        return prefix + value
    if name == "href" and value.startswith("#"):
        return f"#{prefix}{value[1:]}"
    return _FONT_FAMILY.sub("", value).replace("url(#", f"url(#{prefix}")
