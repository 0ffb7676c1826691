"""Plugins' sections and their models' own figures. A section that fails is shown as failed."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from headrace.common.environment import restoring_cwd
from headrace.common.findings import Finding
from headrace.common.text import capitalised
from headrace.common.unit_table import split_key
from headrace.contracts.registry import failure_text
from headrace.contracts.sections import Chart, Row, Section, SectionBuilder, SectionContext
from headrace.output.charts.canvas import Canvas, Picture
from headrace.output.report.view import TurbineFigures, View

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class PluginSection:
    """A plugin's section with its numbers written out and its charts drawn, or its `failure`.

    One with no title holds a model's own figures.
    """

    turbine: TurbineFigures
    title: str = ""
    paragraphs: Sequence[str] = ()
    rows: Sequence[tuple[str, str]] = ()
    charts: Sequence[tuple[str, Picture]] = ()
    failure: str = ""


def plugin_sections(
    view: View, builders: Sequence[SectionBuilder], canvas: Canvas
) -> Iterator[PluginSection]:
    """Each builder's sections for each turbine. One without a table gets its model's details."""
    for turbine in view.turbines:
        built = [part for builder in builders for part in _built(view, turbine, builder, canvas)]
        details = {k: v for k, v in turbine.parsed("details").items() if v is not None}
        if details and not any(section.rows for section in built):
            rows = [_detail(key, value) for key, value in details.items()]
            yield PluginSection(turbine, rows=[(row.label, _value(view, row)) for row in rows])
        yield from built


def section_failures(sections: Iterable[PluginSection]) -> Iterator[tuple[Finding, str]]:
    """A finding for each section that failed, with its turbine's name."""
    for section in sections:
        if section.failure:
            message = f"{section.title} is missing from the report: {section.failure.rstrip('.')}."
            remedy = "Tell the plugin's author, or switch it off with --disable-plugin."
            failure = Finding("error", "section_failed", message, remedy, effect="none")
            yield failure, section.turbine.name


def _built(
    view: View, turbine: TurbineFigures, builder: SectionBuilder, canvas: Canvas
) -> Iterator[PluginSection]:
    try:
        with restoring_cwd():
            for section in builder(_context(view, turbine)) or ():
                yield _written(view, turbine, section, canvas)
    except (Exception, SystemExit) as error:
        logger.debug("a section for %s failed", turbine.name, exc_info=True)
        title = f"A section from {getattr(builder, '__module__', 'a plugin')}"
        yield PluginSection(turbine, title, failure=failure_text(error))


def _detail(key: str, value: float | str) -> Row:
    name, unit = split_key(key)
    return Row(capitalised(name.replace("_", " ")), value, unit)


def _context(view: View, turbine: TurbineFigures) -> SectionContext:
    length = view.show.scale(1, "m")
    return SectionContext(
        name=turbine.name,
        model=turbine["model"],
        details=turbine.parsed("details"),
        # A copy, so that no plugin can change a figure that the report or another one shows.
        results=view.results.isel(turbine=turbine.index).copy(deep=True),
        colour=turbine.pen.colour,
        length_unit=length.unit,
        length_scale=length.factor,
        show=view.show,
    )


def _written(view: View, turbine: TurbineFigures, section: object, canvas: Canvas) -> PluginSection:
    if not isinstance(section, Section):
        raise TypeError(f"it gave a {type(section).__name__}, where a Section is needed")
    given = section.paragraphs
    return PluginSection(
        turbine,
        _plain(section.title) or "From a plugin",
        [view.prose(_plain(text)) for text in ([given] if isinstance(given, str) else given)],
        [(_plain(row.label), _value(view, row)) for row in section.rows],
        [_drawn(view, chart, canvas) for chart in section.charts],
    )


def _plain(text: object) -> str:
    """A true `str`: a subclass such as Markup would pass through the templates unescaped."""
    return "".join(str(text))


def _value(view: View, row: Row) -> str:
    if isinstance(row.value, str):
        return _plain(f"{row.value} {row.unit}".strip())
    if isinstance(row.value, int) and row.unit in ("", "1"):
        return f"{row.value:,}"
    return _plain(view.show(row.value, row.unit))


def _drawn(view: View, chart: Chart, canvas: Canvas) -> tuple[str, Picture]:
    picture = canvas.chart(replace(chart, alt=view.prose(_plain(chart.alt))))
    return view.prose(_plain(chart.caption)), picture
